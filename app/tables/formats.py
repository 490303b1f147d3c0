"""Tables as CSV, JSON, xlsx and NetCDF."""

import io
import json
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...base.messages import printable


def to_csv(table: pd.DataFrame) -> str:
    """At full precision. Text that a spreadsheet would run as a formula gets a leading '."""

    def guarded(cell: Any) -> Any:
        return re.sub(r"^(?=\s*[=+@-])", "'", printable(cell)) if isinstance(cell, str) else cell

    safe = table.copy()
    for name in table.select_dtypes(exclude=["number", "bool"]):
        safe[name] = pd.Series([guarded(cell) for cell in table[name]], table.index, dtype=object)
    return str(safe.to_csv(index=False, lineterminator="\n"))


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs only where there is more than ASCII."""
    text = to_csv(table)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return list(table.astype(object).where(table.notna(), None).to_dict("records"))


def to_json(table: pd.DataFrame) -> str:
    return "[\n" + ",\n".join(map(json.dumps, records(table))) + "\n]\n"


def xlsx_bytes(tables: Mapping[str, pd.DataFrame]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.worksheets[0])
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        rows = [list(table.columns), *(list(row.values()) for row in records(table))]
        for row, cells in enumerate(rows, 1):
            for column, value in enumerate(cells, 1):
                cell = sheet.cell(
                    row, column, printable(value) if isinstance(value, str) else value
                )
                if isinstance(value, str):
                    cell.data_type = "s"  # Text such as "=1+1" stays text.
        for column, values in enumerate(zip(*rows, strict=True), 1):
            longest = max(len(cell) if isinstance(cell, str) else 9 for cell in values)
            sheet.column_dimensions[get_column_letter(column)].width = min(longest + 3, 60)
            sheet.cell(1, column).font = Font(bold=True)
        sheet.freeze_panes = "B2"
    book.save(content := io.BytesIO())
    return content.getvalue()


def netcdf_bytes(table: pd.DataFrame, columns: pd.DataFrame, about: Mapping[str, str]) -> bytes:
    """NetCDF-3, along JYear if there is one row for each. `columns` describes the variables."""
    import xarray as xr

    yearly = "Year" in table
    dataset = xr.Dataset(attrs={"Conventions": "CF-1.8", **about})
    for name, units, description, sources in columns.itertuples(index=False):
        values = table[name].to_numpy()
        if values.dtype.kind not in "fib":
            values = table[name].fillna("").map(lambda x: printable(str(x))).to_numpy(dtype=object)
        attributes = {"long_name": description, "units": units, "source": printable(sources)}
        dataset[name] = (
            "JYear" if yearly else "record",
            values,
            {k: v for k, v in attributes.items() if v},
        )
    return bytes(dataset.to_netcdf(engine="scipy"))
