"""Any table with one row for each year: the agency's covariate tables, and extra series."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...base.file_names import name_of
from ...base.messages import PinkcastError, collect_warnings, note, some, spans, warn
from ...base.names import name_key
from ...base.storage import read_text
from ...data import CALENDAR, definitions, is_outcome
from ..published import published_cells
from ..reading.notes import doubt_notes, note_says
from ..reading.reader import read_values
from ..sheets.spelling import key, month_in, readings, year_in
from ..survey.catch import COVARIATES, INDEX_RANGE
from ..survey.given_indices import with_raw_index
from ..survey.vessels import Fleet
from ..tables.advice import WrongKind
from ..tables.columns import InputTable, column_values, decimal_mark
from ..tables.evidence import juvenile_years
from ..tables.file_options import FileOptions
from ..tables.layouts import Layout, choices_for
from ..tables.species import doubt_species
from ..values import Value
from .climate import parse_index
from .fish_counts import reject_implausible
from .missing_codes import missing_codes

NOT_COVARIATES = (*CALENDAR, "index", "weight_values")
RANGES = {r"_(ER)?SST_|^ISTI": (-2, 25), r"^CPUE(_raw|_loc|_ttd|_ttd_loc)?$|^adj_raw_": INDEX_RANGE}
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "source", "sources")
_TEXT_COLUMN_SHARE = 0.5


def read_yearly(
    path: Path, options: FileOptions, vessels: Fleet, known_columns: Iterable[str] = ()
) -> list[Value]:
    """Each column of numbers or of categories. `known_columns` are recognized in any spelling."""
    aliases = {name: [] for name in known_columns} | definitions("columns")["covariates"]
    choices = dict(choices_for("covariates"))
    for name, rule in definitions("year_headings").items():
        choices[name] = {**choices.get(name, {}), **rule}
    layout = Layout(
        "yearly values",
        aliases,
        [["JYear", "Year"]],
        open_ended=True,
        choices=choices,
    )
    try:
        return read_values(path, options, [layout], lambda table: _values(table, vessels, aliases))
    except WrongKind as error:
        if _is_monthly_index(path):
            raise monthly_table(path) from error
        raise


def _is_monthly_index(path: Path) -> bool:
    with suppress(PinkcastError):
        return bool(parse_index(read_text(path), name_of(path)))
    return False


def _require_yearly(table: InputTable) -> None:
    """Refuse any other shape before asking what its years mean."""
    if len({month_in(heading) for heading in table.columns} - {None}) == 12:
        raise monthly_table(table.path)
    years = [year_in(x) for _, x in table.cells(table.year_column)]
    clashes = {
        heading: found
        for heading in table.columns
        if key(heading) not in map(key, (*NOT_COVARIATES, *REMARKS))
        if (found := _years_with_two_values(table, heading, years))
    }
    if not clashes:
        return
    if "month" in map(key, table.columns):
        raise monthly_table(table.path)
    repeated = set[int]().union(*clashes.values())
    labels = [f'"{table.heading(name)}"' for name in clashes if not _holds_numbers(table, name)]
    if labels and 2 * len(repeated) > len(set(years)):
        raise PinkcastError(
            f"{table.where}: has several rows for {spans(repeated)} that differ in "
            f"{some(labels)}. Keep one row for each year, and give each series a column of its "
            "own, with a "
            "PivotTable or R's pivot_wider."
        )
    if "JYear" not in table.columns and not table.options.year_is:
        raise PinkcastError(
            f"{table.where}: has rows for {spans(repeated)} that differ in {some(clashes)}. "
            "Keep one row for each year."
        )


def _years_with_two_values(table: InputTable, heading: str, years: list[int | None]) -> set[int]:
    seen = defaultdict(set)
    for year, (_, cell) in zip(years, table.cells(heading), strict=True):
        if year and cell is not None:
            seen[year].add(next(iter(readings(cell).values()), key(cell)))
    return {year for year, cells in seen.items() if len(cells) > 1}


def _values(table: InputTable, vessels: Fleet, aliases: Collection[str]) -> list[Value]:
    _require_yearly(table)
    years = _juvenile_years(table)
    values: list[Value] = []
    names: dict[str, str] = {}
    for heading in table.columns:
        name = _column_name(heading)
        if key(name) in map(key, NOT_COVARIATES):
            continue
        if names.setdefault(name_key(name), heading) != heading:
            table.problems.append(
                f'{table.where}: "{names[name_key(name)]}" and "{heading}" would both be the '
                f"column {name}. Rename one."
            )
        elif name == "vessel":
            texts = [text and (vessels.name_of(text) or text) for text in table.texts(heading)]
            values += column_values(table, name, years, texts)
        elif heading in aliases or _holds_numbers(table, heading):
            values += column_values(table, name, years, _numbers(table, heading, name, years))
        elif key(name) not in REMARKS and not is_outcome(name):
            values += column_values(table, name, years, _levels(table, heading))
        else:
            note(f'{table.where}: left out "{heading}", which holds remarks.')
            del names[name_key(name)]
    table.finish_with(values, [table.year_column, *names.values()])
    if not values:
        raise PinkcastError(f"{table.where}: has no values beside its years. Check the file.")
    doubt_species(table, "pink", [*COVARIATES, "SEAKCatch"])
    has_harvest = "SEAKCatch" in table.columns
    doubt_notes(table, ["*"], "final values", lambda x: has_harvest and note_says(x, "unfinished"))
    return with_raw_index(table, values, vessels)


def _levels(table: InputTable, heading: str) -> list[str | None]:
    """Each category in its first spelling, whatever its case. "None" is one, not a gap."""
    cells = zip(table.column(table.columns[heading]), table.texts(heading), strict=True)
    texts = [cell if str(cell or "").lower() == "none" else text for cell, text in cells]
    spellings: dict[str, str] = {}
    return [text and spellings.setdefault(text.casefold(), text) for text in texts]


def _column_name(heading: str) -> str:
    name = re.sub(r"[^A-Za-z0-9_]+", "_", heading).strip("_")
    return name if name[:1].isalpha() else f"x{name}"


def monthly_table(path: Path) -> PinkcastError:
    inputs = [folder for folder in path.parents if folder.name.lower() == "inputs"]
    place = (path.relative_to(inputs[0].parent) if inputs else path).as_posix()
    return PinkcastError(
        f"{name_of(path)}: is a monthly table, and inputs/extra/ takes yearly ones. Give one row "
        "for each JYear, with a column for each season's mean. If it is the PDO or the MEI as its "
        f'provider has it, set pdo or mei = "{place}" under [climate] in '
        "pinkcast.toml."
    )


def _juvenile_years(table: InputTable) -> list[int]:
    if {"JYear", "Year"} <= table.columns.keys():
        pairs = zip(table.rows, table.years("JYear"), table.years("Year"), strict=True)
        for (row, _), year, later in pairs:
            if year and later and later != year + 1:
                table.reject(row, f"JYear is {year} and Year is {later}. Year must be JYear + 1.")
    series = {}
    if "JYear" not in table.columns:
        known, trial = {column for column, _ in published_cells()} - {"vessel"}, table.copy()
        with collect_warnings(quiet=True):
            series = {name: _numbers(trial, name, name) for name in table.columns if name in known}
    return juvenile_years(table, series)


def _holds_numbers(table: InputTable, heading: str) -> bool:
    cells = [cell for _, cell in table.cells(heading) if cell is not None]
    words = [cell for cell in cells if isinstance(cell, str) and cell[0] != "#"]
    return sum(not readings(word) for word in words) <= _TEXT_COLUMN_SHARE * len(cells)


def _numbers(table: InputTable, heading: str, name: str, years: Sequence[int] = ()) -> list[float]:
    cells = table.cells(heading)
    mark = table.options.decimal or decimal_mark(cell for _, cell in cells) or "point"
    written = {
        row: found.get(mark, next(iter(found.values())))
        for row, cell in cells
        if (found := readings(cell))
    }
    filled, unsure = missing_codes(written, harvest=is_outcome(name))
    if doubted := [year for (row, _), year in zip(cells, years, strict=False) if row in unsure]:
        text = (
            f'"{heading}" is {written[unsure[0]]:g} in rows {spans(unsure)}, far from its other '
            "values."
        )
        table.doubt(
            "missing-value-code",
            text,
            [name],
            doubted,
            remedy="If that is a code for a missing value, leave the cell blank.",
        )
    if filled:
        warn(
            f'{table.where}: "{heading}" has a missing-value code such as {written[filled[0]]:g} '
            f"in rows {spans(filled)}; read as blank."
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
