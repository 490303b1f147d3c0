"""Any table with one row for each year: the agency's covariate tables, and extra series."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ...base.messages import PinkcastError, note, spans, warn
from ...data import definitions, is_outcome
from ..survey.given_indices import with_raw_index
from ..survey.vessels import Fleet
from ..tables.columns import Table, column_values
from ..tables.file_options import FileOptions, ask
from ..tables.layouts import Layout, read_table
from ..tables.spelling import key, readings
from ..values import Value
from .harvest import reject_implausible

NOT_COVARIATES = ("JYear", "Year", "odd_even_factor", "index", "weight_values")
FILL_VALUES = (-99.0, -99.9, -99.99, -999.0, -9999.0)
RANGES = {r"_(ER)?SST_|^ISTI": (-2, 25), r"^CPUE(_raw|_loc|_ttd|_ttd_loc)?$|^adj_raw_": (0, 15)}
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "source", "sources")
_TEXT_COLUMN_SHARE = 0.5


def read_yearly(
    path: Path, options: FileOptions, vessels: Fleet, known_columns: Iterable[str] = ()
) -> list[Value]:
    """Each column of numbers or of categories. `known_columns` are recognised in any spelling."""
    aliases = {name: [] for name in known_columns} | definitions("columns")["covariates"]
    layout = Layout("yearly values", aliases, [["JYear", "Year"]], open_ended=True)
    table = read_table(path, options, layout)
    years = _juvenile_years(table)
    values: list[Value] = []
    names: dict[str, str] = {}
    for heading in table.columns:
        name = _column_name(heading)
        if key(name) in map(key, NOT_COVARIATES):
            continue
        if names.setdefault(name.lower(), heading) != heading:
            table.problems.append(
                f'{table.where}: "{names[name.lower()]}" and "{heading}" would both be the column '
                f"{name}. Rename one."
            )
        elif name == "vessel":
            texts = [text and (vessels.name_of(text) or text) for text in table.texts(heading)]
            values += column_values(table, name, years, texts)
        elif heading in aliases or _holds_numbers(table, heading):
            values += column_values(table, name, years, _numbers(table, heading, name))
        elif key(name) not in REMARKS and not is_outcome(name):
            values += column_values(table, name, years, _levels(table, heading))
        else:
            note(f'{table.where}: left out "{heading}", which holds remarks.')
            del names[name.lower()]
    table.finish_with(values, ["JYear" if "JYear" in table.columns else "Year", *names.values()])
    if not values:
        raise PinkcastError(f"{table.where}: has no values beside its years. Check the file.")
    return with_raw_index(table, values, vessels)


def _levels(table: Table, heading: str) -> list[str | None]:
    """Each category in its first spelling, whatever its case. "None" is one, not a gap."""
    index = table.columns[heading]
    texts = [
        row[index] if index < len(row) and str(row[index] or "").lower() == "none" else text
        for (_, row), text in zip(table.rows, table.texts(heading), strict=True)
    ]
    spellings: dict[str, str] = {}
    return [text and spellings.setdefault(text.casefold(), text) for text in texts]


def _column_name(heading: str) -> str:
    name = re.sub(r"[^A-Za-z0-9_]+", "_", heading).strip("_")
    return name if name[:1].isalpha() else f"x{name}"


def _juvenile_years(table: Table) -> list[int]:
    if "JYear" in table.columns:
        years = table.years("JYear")
        if "Year" in table.columns:
            for (row, _), year, later in zip(table.rows, years, table.years("Year"), strict=True):
                if year and later and later != year + 1:
                    table.reject(
                        row, f"JYear is {year} and Year is {later}. Year must be JYear + 1."
                    )
        return years
    meaning = table.options.year_is
    if meaning is None and key(table.heading("Year")) != "year":
        meaning = "harvest"
    if meaning is None:
        raise PinkcastError(
            f"{table.where}: \"Year\" may be the juveniles' year or the harvest's. Head it JYear "
            'or "harvest year". Or: ' + ask(table.path, "year_is", "juvenile")
        )
    return [year - (meaning == "harvest") for year in table.years("Year")]


def _holds_numbers(table: Table, heading: str) -> bool:
    cells = [cell for _, cell in table.cells(heading) if cell is not None]
    words = [cell for cell in cells if isinstance(cell, str) and cell[0] != "#"]
    return sum(not readings(word) for word in words) <= _TEXT_COLUMN_SHARE * len(cells)


def _numbers(table: Table, heading: str, name: str) -> list[float]:
    filled = [
        row for row, cell in table.cells(heading) if set(readings(cell).values()) & {*FILL_VALUES}
    ]
    if filled:
        warn(
            f'{table.where}: "{heading}" has a code such as -999 in rows {spans(filled)}; read '
            "as blank."
        )
        index = table.columns[heading]
        rows = [(n, [*row[:index], None] if n in filled else row) for n, row in table.rows]
        table = replace(table, rows=rows)
    limits = next((limits for pattern, limits in RANGES.items() if re.search(pattern, name)), ())
    numbers = table.numbers(heading, *limits)
    if name == "SEAKCatch":
        in_fish = all(number > 1e5 for number in numbers if not math.isnan(number))
        numbers = [number / 1e6 if in_fish else number for number in numbers]
        reject_implausible(table, numbers)
    return numbers
