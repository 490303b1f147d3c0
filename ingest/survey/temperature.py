"""The Icy Strait Temperature Index: means of the survey's monthly 0-20 m temperatures, in °C."""

import math
import statistics
from collections.abc import Iterator
from pathlib import Path

from ...base.messages import PinkcastError, spans
from ...data import definitions
from ..reading.notes import doubt_notes
from ..reading.reader import find_tables, read_values
from ..reading.sums import IGNORE_SUMS
from ..sheets.raw_sheets import read_sheets
from ..sheets.spelling import MONTHS, month_in, readings
from ..tables.columns import InputTable, column_values
from ..tables.evidence import ENOUGH_YEARS, Word, has_our_heading, juvenile_years
from ..tables.file_options import FileOptions
from ..tables.layouts import Layout, choices_for, fits, other_quantity
from ..tables.other_readings import Variant
from ..values import Value, half_unit

BY_MONTH = "temperatures with a row for each month"
CELSIUS = (0, 25)
SURVEY_DEGREES = (7, 14)
"""°C. June and July have lain well within this since 1997, and no catch index has reached it."""
_MEAN = r"^((isti\d*|mean|average|avg|index|m?jj|(may|june?)\W+july?|temp\w*|20 ?m|deg|°?c)\b\W*)+$"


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
    words = " ".join([table.title, *map(table.heading, table.columns)])
    return has_survey_degrees(table) or fits(words, r"\bISTI|\btemp|°C")


def has_survey_degrees(table: InputTable) -> bool:
    """Whether most of its numbers could be the survey's temperatures."""
    names = ("June", "July", "temperature", *definitions("survey")["temperature_indices"])
    cells = [cell for name in names for _, cell in table.cells(name)]
    numbers = [number for cell in cells for number in readings(cell).values()]
    low, high = SURVEY_DEGREES
    return sum(low <= number <= high for number in numbers) > len(numbers) / 2


def isti_layouts() -> list[Layout]:
    aliases, choices = definitions("columns")["isti"], choices_for("isti")
    years, indices = ["JYear", "Year"], definitions("survey")["temperature_indices"]
    by_month = {name: aliases[name] for name in (*years, "depth")} | definitions("columns")[
        "isti_by_month"
    ]
    return [
        Layout(
            "monthly temperatures",
            aliases,
            [years, ["June"], ["July"]],
            choices=choices,
            variants=_own_means,
        ),
        Layout(BY_MONTH, by_month, [years, ["month"], ["temperature"]], choices=choices),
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
    if table.layout == "survey temperatures":
        used = list(indices)
        columns = {name: table.numbers(name, *CELSIUS) for name in indices}
    else:
        used = list(dict.fromkeys(month for months in indices.values() for month in months))
        if table.layout == BY_MONTH:
            monthly, used = _spread_months(table, used), ["month", "temperature"]
        else:
            monthly = {month: table.numbers(month, *CELSIUS) for month in used}
        columns = {
            name: [
                math.fsum(row) / len(row) for row in zip(*(monthly[x] for x in months), strict=True)
            ]
            for name, months in indices.items()
        }
    for name in used:
        for row, cell in table.cells(name):
            if _degrees(cell) == 0:
                table.reject(
                    row, f'"{table.heading(name)}" is 0. If it was not measured, leave it blank.'
                )
    years = juvenile_years(table, columns, usual="juvenile")
    values = [
        v for name, cells in columns.items() for v in column_values(table, name, years, cells)
    ]
    if table.layout == BY_MONTH:  # Each of a year's rows is used if its first is.
        firsts = {year: row for (row, _), year in reversed([*zip(table.rows, years, strict=True)])}
        labels = {
            n: table.place(firsts[year]) for (n, _), year in zip(table.rows, years, strict=True)
        }
        table.finish(["JYear", "Year", *used], labels)
    else:
        table.finish_with(values, ["JYear", "Year", *used])
    if not values:
        raise PinkcastError(
            f"{table.where}: no year has an index, or both June and July, at 20 m. Complete the "
            "file, or remove it if a month was not sampled."
        )
    return values


def _spread_months(table: InputTable, names: list[str]) -> dict[str, list[float]]:
    """For each of these months, its temperature in each row's year."""
    months = [month_in(cell) for _, cell in table.cells("month")]
    for (row, cell), month in zip(table.cells("month"), months, strict=True):
        if not month:
            table.reject(row, f'the month is "{cell or ""}". Give its name or its number.')
    table.keep([MONTHS[(month or 1) - 1] in names for month in months], "not May, June or July")
    months = [month_in(cell) for _, cell in table.cells("month")]
    years, degrees = table.years(table.year_column), table.numbers("temperature", *CELSIUS)
    spread = {}
    for name in names:
        own = [
            x if month == month_in(name) else None for month, x in zip(months, degrees, strict=True)
        ]
        by_year = {v.year: float(v.value) for v in column_values(table, name, years, own)}
        spread[name] = [by_year.get(year, math.nan) for year in years]
    return spread


def _is_of_another_depth(word: Word) -> bool:
    """A name or a title may well say SST, for the satellite's columns beside the survey's."""
    is_shared = word.part in ("name", "sheet") or fits(word.text, "isti")
    return not is_shared and bool(other_quantity("June", word.text))


def _own_means(table: InputTable) -> Iterator[Variant]:
    """The table with the July that a mean beside the months would need.

    Months of 7.1, 9.2 and 11.6 beside an ISTI of 8.967 would need a July of 10.6. A column that is
    seldom their mean in three or more years is of something else.
    """
    indices = definitions("survey")["temperature_indices"]
    others, columns = table.unread_columns(), dict(table.columns)
    for index in (i for i, heading in others.items() if fits(heading, r"^aug\w*( \(|$)")):
        columns["August"] = index  # The index once took in August.
    means = {columns[name]: [indices[name]] for name in indices if name in columns}
    for index, heading in others.items():
        if fits(heading, _MEAN) and ("May" in columns or not fits(heading, "mjj|may|^isti$")):
            means[index] = [*indices.values(), MONTHS[4:8]]
    for index, seasons in [] if table.options.sums else means.items():
        whole = [[columns[x] for x in months] for months in seasons if columns.keys() >= {*months}]
        gaps = filter(None, (_gaps(table, index, months) for months in whole))
        found = min(gaps, key=lambda gap: sum(map(abs, gap.values())), default={})
        wrong = {row: gap for row, gap in found.items() if gap}
        if wrong and (len(found) < ENOUGH_YEARS or 2 * len(wrong) < len(found)):
            julys = dict(table.cells("July"))
            needed = {row: _degrees(julys[row]) + gap for row, gap in wrong.items()}
            rows = f"row{'s' if len(wrong) > 1 else ''} {spans(wrong)}"
            shown = f'"{table.header[index]}" is not the mean of the months in {rows}'
            yield Variant(table.with_cells("July", needed), shown, IGNORE_SUMS)


def _gaps(table: InputTable, mean: int, months: list[int]) -> dict[int, float]:
    """For each row that has them all, what the months' sum lacks. It is 0 within rounding."""
    gaps = {}
    for (row, _), *cells in zip(table.rows, *map(table.column, [mean, *months]), strict=True):
        stated, *degrees = map(_degrees, cells)
        if not math.isnan(gap := stated - statistics.fmean(degrees)):
            rounding = half_unit(stated) + min(map(half_unit, degrees))
            gaps[row] = gap * len(degrees) if abs(gap) > rounding else 0
    return gaps


def _degrees(cell: object) -> float:
    return min(readings(cell).values(), default=math.nan)
