"""What a file in inputs/ holds, as far as its content shows."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, replace
from functools import cache, partial
from pathlib import Path

from ...base.messages import PinkcastError
from ...base.storage import read_bytes
from ...data import definitions, sst_index
from ..published import published_cells
from ..reading.reader import among, first_tables, sheets_of
from ..series.harvest import harvest_layouts
from ..sheets.raw_sheets import Sheet, read_sheets
from ..sheets.spelling import MONTHS, dates_in, is_missing, key, readings, year_in
from ..sst.csv_export import grid_header
from ..sst.netcdf import SIGNATURES
from ..survey.haul_layouts import IN_PART, survey_layouts
from ..survey.temperature import BY_MONTH, has_survey_degrees, isti_layouts
from ..tables.columns import InputTable
from ..tables.evidence import (
    Word,
    agrees_with_known,
    has_our_heading,
    nearest_word,
    published_unit,
    says_scenario,
    words_about,
)
from ..tables.file_options import FileOptions
from ..tables.finder import tables_with_headers
from ..tables.headers import ColumnHeading
from ..tables.layouts import Layout, fits, has_word
from ..tables.species import other_species

DATA_ENDINGS = ".csv .tsv .csvp .xlsx .xlsm .xls .xlsb .ods .nc .nc4 .zip .gz"
"""A file that is named so, and cannot be opened, is damaged data rather than something else."""
GLANCE = 300
"""The rows of each sheet that show whether it is about the forecast."""


@dataclass(frozen=True)
class Likeness:
    """What a file looks like."""

    kind: str | None = None
    """An input folder."""
    clear: bool = False
    """Whether its content leaves no real doubt of that kind."""
    whole: bool = False
    """Whether it holds nothing that a reader of that kind would pass over."""
    _: KW_ONLY
    data: bool = True
    """Whether it may be about the forecast at all."""
    years: Sequence[int] = ()
    """The juvenile years that it seems to hold."""
    word: Word | None = None
    """The words that make it unclear, if nothing else does."""
    workings: bool = False
    """Whether that word calls it a calculation, rather than data of something else."""
    evident: bool = False
    """Whether more than headings such as "June" or "Pink" show its kind."""
    unopened: bool = False
    """Whether it is a spreadsheet that cannot be opened, and has not been saved in another form."""


def is_grid(path: Path, options: FileOptions) -> bool:
    """Whether it is NetCDF, or a table of places and times that is not one of hauls."""
    with suppress(PinkcastError):
        if read_bytes(path, 4) in SIGNATURES:
            return True
        header, hauls = grid_header(path, ["sst"], options), survey_layouts()[0]
        found = hauls.matches([*map(ColumnHeading, header.cells)], options).values()
        return bool(header.columns.keys() & {"time", "year"}) and not {*hauls.marks} <= {*found}
    return False


def likeness(path: Path, options: FileOptions) -> Likeness:
    in_name = [int(year) for year in re.findall(r"(?<!\d)(?:19|20)\d\d(?=\D|$|[01]\d)", path.stem)]
    if is_grid(path, options):
        return Likeness("sst", clear=True, whole=True, years=in_name)
    try:
        sheets = sheets_of(path, options)
    except PinkcastError:
        if path.suffix.lower() not in DATA_ENDINGS.split() and path.stat().st_size < 10**7:
            return Likeness(data=False)
        names = definitions("skipped")["names"]
        kind = next((kind for kind in names if fits(path.name, names[kind])), None)
        saved = any(path.with_suffix(x).exists() for x in {".xlsx", ".csv"} - {path.suffix})
        unopened = kind != "sst" and fits(path.suffix, "xls|ods") and not saved
        years = [year - (kind == "harvest") for year in in_name]
        return Likeness(kind, years=years, unopened=unopened)
    for kind, layouts in layouts_by_kind().items():
        with suppress(PinkcastError):
            if not (first := first_tables(path, options, sheets, layouts)):
                continue
            layout, tables = first
            if found := _table_likeness(kind, layout, tables[0]):
                return _with_words(found, layout, tables)
    stations = [
        cells for sheet in sheets for _, cells in sheet.rows if any(map(_is_station, cells))
    ]
    years = _years_in(stations, "hauls") or in_name
    if years and len(stations) >= len(definitions("survey")["stations"]):
        return Likeness("hauls", years=years)
    return Likeness(data=any(_is_about_years(s) or _has_our_headings(s) for s in sheets))


def sheets_by_kind(path: Path, options: FileOptions, folder: str | None) -> dict[str, list[str]]:
    """A workbook's sheets under each kind of data that it holds, if that is more than one.

    The first kind is its folder's, or else its first sheet's. It has the sheets of no clear kind.
    """
    try:
        sheets = read_sheets(path, options.encoding)
    except PinkcastError:
        return {}
    shown = [sheet for sheet in sheets if sheet.rows and not sheet.hidden]
    kinds: dict[str | None, str] = {}
    plain = replace(options, sheet=None, table=None)
    for sheet in shown if len(shown) > 1 else ():
        with among([sheet.name]):
            looks = likeness(path, plain)
        if folder == "extra" and looks.kind != "hauls":  # That folder takes any yearly table.
            kinds |= {sheet.name: folder} if _is_yearly(path, plain, sheet) else {}
        elif looks.kind and (looks.evident or looks.kind == folder):
            kinds[sheet.name] = looks.kind
    order = sorted(dict.fromkeys(kinds.values()), key=lambda kind: kind != folder)
    return {
        kind: [str(sheet.name) for sheet in sheets if kinds.get(sheet.name, order[0]) == kind]
        for kind in (order if len(order) > 1 else ())
    }


def _is_yearly(path: Path, options: FileOptions, sheet: Sheet) -> bool:
    layout = Layout("years", definitions("columns")["covariates"], [["JYear", "Year"]])
    tables = tables_with_headers(path, options, sheet, layout)
    years = [year_in(x) for table in tables[:1] for _, x in table.cells(table.year_column)]
    return bool(years) and len(set(years)) == len(years)


@cache
def layouts_by_kind() -> dict[str, list[Layout]]:
    """The layouts to try, in order. A covariate table has harvests too, so it comes before them."""
    columns = {name: [] for name, _ in published_cells()} | definitions("columns")["covariates"]
    telling = [name for name in columns if name.startswith("CPUE") or sst_index(name, ())]
    aliases = columns | {"index": [], "weight_values": [], "ISTI": []}
    hauls = survey_layouts()
    return {
        "hauls": [*hauls, *filter(None, [hauls[0].in_part])],
        "extra": [Layout("covariates", aliases, [["JYear", "Year"], telling])],
        "isti": isti_layouts(),
        "harvest": harvest_layouts(),
    }


def _table_likeness(kind: str, layout: Layout, table: InputTable) -> Likeness | None:
    """Hauls and tickets are clear by their headings. A yearly table may be anyone's calculation."""
    years = _years_held(kind, layout, table)
    if layout.details or kind == "hauls":
        return Likeness(kind, clear=layout.name != IN_PART, whole=True, years=years, evident=True)
    if kind == "isti" and not has_survey_degrees(table):
        return None
    if not any(table.header):
        harvests = [next(iter(readings(cell).values()), 0) for _, cell in table.cells("total")]
        known = published_unit([year_in(cell) or 0 for _, cell in table.cells("Year")], harvests)
        in_fish = bool(harvests) and min(harvests) > 1e6
        return Likeness(kind, bool(known), True, years=years) if known or in_fish else None
    unread = _unread_numbers(table)
    if kind == "isti":
        unread = [text for text in unread if key(text)[:3] not in ("aug", "ist", "ave", "mea")]
    evident = _is_evident(kind, table)
    if layout.name == BY_MONTH and not evident:
        return None
    clear = len(unread) <= len(table.columns)
    return Likeness(kind, clear, not unread, years=years, evident=evident)


def _is_evident(kind: str, table: InputTable) -> bool:
    words = [*(word.text for word in words_about(table)[:2]), *map(table.heading, table.columns)]
    if "month" in table.columns:  # Anyone's temperatures have a year and a month.
        return any(map(_says("survey_temperatures"), [*words, table.path.stem]))
    named = any(fits(text, definitions("skipped")["names"][kind]) for text in words)
    return named or has_our_heading(table) or agrees_with_known(table)


def _with_words(looks: Likeness, layout: Layout, tables: Sequence[InputTable]) -> Likeness:
    """Words make a file unclear only if they speak against each of its tables."""
    others = [_word_of_another(str(looks.kind), table) for table in tables]
    if all(others):
        return replace(looks, clear=False, word=others[0])
    is_raw = bool(layout.details) or looks.kind == "hauls"
    workings = [_word_of_workings(table, is_raw) for table in tables]
    if all(workings):
        return replace(looks, clear=False, word=workings[0], workings=True)
    return looks


def _word_of_another(kind: str, table: InputTable) -> Word | None:
    """Words that name another species, or temperatures that are not the survey's."""
    if kind != "isti":
        return other_species(table, "pink")
    word = nearest_word(table, _says("other_temperatures"), _says("survey_temperatures"))
    return None if has_our_heading(table) or word == Word("folder", "sst") else word


def _word_of_workings(table: InputTable, is_raw: bool) -> Word | None:
    """Words that call it a scratch copy, a scenario or a model's results.

    Those have our headings and the true history too, so neither counts in their favor. No model
    writes hauls or tickets, so "query results" says nothing against such a raw table.
    """
    found = [word for word in words_about(table) if says_scenario(word, is_data=False)]
    if not is_raw:
        found += [Word("header", x) for x in _unread_numbers(table) if _says("fitted")(x)]
        found += [word for word in words_about(table) if _says("results")(word.text)]
    return next(iter(found), None)


def _says(words: str) -> Callable[[str], bool]:
    return partial(has_word, pattern=definitions("skipped")[words])


def _unread_numbers(table: InputTable) -> list[str]:
    """The headings of its other columns of numbers. Columns of text say nothing of a file."""
    unread = table.unread_columns().items()
    return [heading for index, heading in unread if any(map(readings, table.column(index)))]


def _years_held(kind: str, layout: Layout, table: InputTable) -> list[int]:
    """The juvenile years of the rows that have a value."""
    dated = [index for name, index in table.columns.items() if name in layout.needs[0]]
    values = [index for index in table.columns.values() if index not in dated]
    rows = {
        tuple(row[index] for index in dated if index < len(row))
        for _, row in table.rows
        if any(index < len(row) and not is_missing(row[index]) for index in values)
    }
    return _years_in([*rows], kind)


def _years_in(rows: Sequence[Sequence[object]], kind: str) -> list[int]:
    """The juvenile years in some rows. Of two years in one row, it is the earlier."""

    def years_of(row: Sequence[object]) -> Iterator[int]:
        for cell in row:
            dates = () if readings(cell) else dates_in(cell).values()
            yield from filter(None, [year_in(cell), *(date.year for date in dates)])

    found = ({year for year in years_of(row) if 1950 < year < 2100} for row in rows)
    return sorted({min(own) - (kind == "harvest" and len(own) == 1) for own in found if own})


def _is_station(cell: object) -> bool:
    return (
        isinstance(cell, str)
        and cell.upper().rstrip("0123456789") in definitions("survey")["stations"]
    )


def is_monthly(path: Path, options: FileOptions) -> bool:
    """Whether a table's first column is of months, as 202101 or as dates."""
    sheets = read_sheets(path, options.encoding)
    firsts = [cells[0] for sheet in sheets for _, cells in sheet.rows[:GLANCE]]
    return sum(map(_is_month, firsts)) > max(len(firsts) / 2, 2)


def _is_month(cell: object) -> bool:
    return bool(
        re.fullmatch(r"(1[89]|20)\d\d[-/]?(0[1-9]|1[0-2])", str(cell))
        or (dates_in(cell) and not readings(cell))
    )


def _has_our_headings(sheet: Sheet) -> bool:
    """Whether it has two headings that we read, or numbers by month."""
    rows = [cells for _, cells in sheet.rows[:GLANCE] if sheet.separator != " "]
    months = sum(cells[0] in MONTHS and any(map(readings, cells)) for cells in rows)
    headers = ([ColumnHeading(str(cell)) for cell in cells] for cells in rows[:10])
    layouts = [layout for own in layouts_by_kind().values() for layout in own]
    found = (
        set(layout.matches(header, FileOptions()).values())
        for header in headers
        for layout in layouts
    )
    return months > 1 or any(len(names) > 1 for names in found)


def _is_about_years(sheet: Sheet) -> bool:
    """Whether some row has a number, and beside it a year, a month or a station."""
    for _, cells in sheet.rows[:GLANCE]:
        filled = [cell for cell in cells if cell is not None]
        numbers = sum(bool(readings(cell)) for cell in filled)
        prose = sheet.separator == " " and numbers < len(filled) / 2
        marks = [cell for cell in filled if year_in(cell) or _is_station(cell) or _is_month(cell)]
        if marks and not prose and any(readings(cell) for cell in filled if cell is not marks[0]):
            return True
    return False
