"""The Icy Strait Temperature Index: means of the survey's monthly 0-20 m temperatures, in °C."""

import math
import statistics
from pathlib import Path

from ...base.messages import PinkcastError
from ...data import definitions
from ..sheets.raw_sheets import read_sheets
from ..sheets.spelling import readings
from ..tables.columns import InputTable, column_values
from ..tables.evidence import Word, has_our_heading, juvenile_years
from ..tables.file_options import FileOptions
from ..tables.layouts import Layout, choices_for, fits, other_quantity
from ..tables.notes import doubt_notes
from ..tables.reader import find_tables, read_values
from ..values import Value

CELSIUS = (0, 25)
COLDEST_SUMMER = 7
"""June and July are usually warmer than this, and no catch index has been as high."""


def read_isti(path: Path, options: FileOptions) -> list[Value]:
    """An index with a month missing has no value. A file without months may give the indices."""
    return read_values(path, options, isti_layouts(), _indices)


def holds_temperatures(path: Path, options: FileOptions) -> bool:
    """Columns headed June and July may be catch indices too: their words and values tell."""
    sheets = read_sheets(path, options.encoding)
    try:
        _, (table, *_) = find_tables(path, FileOptions(sheet=options.sheet), sheets, isti_layouts())
    except PinkcastError:
        return False
    cells = [cell for month in ("June", "July") for _, cell in table.cells(month)]
    numbers = [number for cell in cells for number in readings(cell).values()]
    words = " ".join([table.title, *map(table.heading, table.columns)])
    warm = COLDEST_SUMMER < statistics.median(numbers or [0]) <= CELSIUS[1]
    return warm or fits(words, r"\bISTI|\btemp|°C")


def isti_layouts() -> list[Layout]:
    aliases, choices = definitions("columns")["isti"], choices_for("isti")
    years, indices = ["JYear", "Year"], definitions("survey")["temperature_indices"]
    return [
        Layout("monthly temperatures", aliases, [years, ["June"], ["July"]], choices=choices),
        Layout(
            "survey temperatures",
            aliases,
            [years, ["June", *indices], ["July", *indices]],
            choices=choices,
            shown=lambda table: "Southeast, both transects, 20 m" if has_our_heading(table) else "",
        ),
    ]


def _indices(table: InputTable) -> list[Value]:
    indices = definitions("survey")["temperature_indices"]
    if "depth" not in table.columns:
        doubt_notes(table, [*indices], "means of the top 20 m", _is_of_another_depth)
    else:
        depths = table.texts("depth", required=True)
        table.keep(
            [fits(depth or "", r"\b20(\D|$)") for depth in depths], "a depth other than 20 m"
        )
    if table.layout == "monthly temperatures":
        used = list(dict.fromkeys(month for months in indices.values() for month in months))
        monthly = {month: table.numbers(month, *CELSIUS) for month in used}
        columns = {
            name: [math.fsum(row) / len(row) for row in zip(*map(monthly.get, months), strict=True)]
            for name, months in indices.items()
        }
    else:
        used = list(indices)
        monthly = columns = {name: table.numbers(name, *CELSIUS) for name in indices}
    for name, temperatures in monthly.items():
        for (row, _), temperature in zip(table.rows, temperatures, strict=True):
            if temperature == 0:
                table.reject(
                    row, f'"{table.heading(name)}" is 0. If it was not measured, leave it blank.'
                )
    years = juvenile_years(table, columns, usual="juvenile")
    values = [
        v for name, cells in columns.items() for v in column_values(table, name, years, cells)
    ]
    table.finish_with(values, ["JYear", "Year", *used])
    if not values:
        raise PinkcastError(
            f"{table.where}: no year has an index, or both June and July, at 20 m. Complete the "
            "file."
        )
    return values


def _is_of_another_depth(word: Word) -> bool:
    return word.part in ("footer", "comment") and bool(other_quantity("June", word.text))
