"""Tables as the bytes of CSV and xlsx files."""

import io
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...base.doubts import Doubt
from ...base.messages import printable
from ...ingest.covariates.changes import change_table
from ...ingest.values import Value
from ..project.output_folder import Origin, fingerprint
from ..project.snapshot import PROVENANCE, Snapshot, survey_years
from ..words.wording import scenario_text

if TYPE_CHECKING:
    from ...forecast.result import Forecast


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


def data_tables(snapshot: Snapshot, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The covariates in `table`, each one's source, and what last changed."""
    cells = table.set_index("JYear").notna().to_dict()
    sources = [
        (v.year, v.year + 1, v.column, v.value, str(v.source), v.provisional, v.address)
        for v in snapshot.values
        if cells[v.column].get(v.year)
    ]
    columns = ["JYear", "Year", "column", "value", "source", "provisional", "address"]
    return {
        "covariates": survey_years(table),
        "sources": pd.DataFrame(sources, columns=columns),
        "changes": change_table(snapshot.comparison),
    }


def forecast_tables(result: "Forecast") -> dict[str, pd.DataFrame]:
    from ...forecast.fitting.distribution import CATEGORIES

    limits, chances = result.category_limits, result.chances
    categories = pd.DataFrame(
        {"category": CATEGORIES, "from": (0, *limits), "below": (*limits, None)}
        | {"chance": [chances.get(name) for name in CATEGORIES]}
    )
    tables = {
        "models": result.models,
        "contributions": result.contributions,
        "coefficients": result.coefficients,
        "hindcasts": result.hindcasts,
        "categories": categories,
        "left_out": pd.DataFrame(result.left_out.items(), columns=["model", "reason"]),
        "doubts": doubt_table(result.doubts),
    }
    if mark := scenario_text(result):
        return {name: table.assign(scenario=mark) for name, table in tables.items()}
    return tables


def doubt_table(doubts: Sequence[Doubt]) -> pd.DataFrame:
    table = pd.DataFrame(map(vars, doubts), columns=list(Doubt.__dataclass_fields__))
    return table.astype(
        {"JYear": "Int64", "affects_headline": bool, "blocks": bool, "effect_percent": float}
    )


def origin_of(snapshot: Snapshot, result: "Forecast | None" = None) -> Origin:
    table = fingerprint([_as_fingerprinted(value) for value in snapshot.values])
    if result is None:
        return Origin(table)
    doubts = [(doubt.id, doubt.accepted) for doubt in result.doubts]
    return Origin(
        table,
        fingerprint(result.year, result.model, result.definition, doubts, *result.scenario.items()),
    )


def _as_fingerprinted(value: Value) -> dict[str, object]:
    """The same in every release, so that an upgrade puts no result out of date."""
    fields = ("year", "column", "value", "source", "provisional", "derived", "address")
    return {name: getattr(value, name) for name in fields} | {"source": str(value.source)}


def table_files(
    folder: Path, tables: Mapping[str, pd.DataFrame], snapshot: Snapshot
) -> dict[Path, bytes]:
    """Each table as CSV, and last the provenance."""
    return csv_files(folder, tables) | {folder / PROVENANCE: snapshot.to_json()}


def csv_files(folder: Path, tables: Mapping[str, pd.DataFrame]) -> dict[Path, bytes]:
    return {folder / f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
