"""Telling data from the rest of what people copy into inputs/, and where a data file belongs."""

import re
from contextlib import suppress
from pathlib import Path

from ...base.messages import PinkcastError, note
from ...base.storage import read_bytes
from ...data import definitions
from ...ingest.accounts import Account, accounts
from ...ingest.series.harvest import harvest_layouts
from ...ingest.sst.csv_export import grid_header
from ...ingest.sst.netcdf import SIGNATURES
from ...ingest.survey.hauls import survey_layouts
from ...ingest.survey.temperature import isti_layouts
from ...ingest.tables.advice import WrongKind, skip_advice
from ...ingest.tables.file_options import FileOptions
from ...ingest.tables.headers import Heading
from ...ingest.tables.layouts import Layout
from ...ingest.tables.reader import find_tables
from ...ingest.tables.sheets import Sheet, read_sheets
from ...ingest.tables.spelling import MONTHS, dates_in, key, readings, year_in

DATA_ENDINGS = (
    ".csv",
    ".tsv",
    ".csvp",
    ".xlsx",
    ".xlsm",
    ".xls",
    ".ods",
    ".nc",
    ".nc4",
    ".zip",
    ".gz",
)
"""A file that is named so, and cannot be opened, is damaged data rather than something else."""
GLANCE = 300
"""The rows of each sheet that show whether it is about the forecast."""


def skipped_by_name(path: Path, options: FileOptions) -> bool:
    if options.skip:
        skip(path, "skip = true in pinkcast.toml")
    elif (
        path.suffix.lower()[1:] in definitions("skipped")["endings"]
        or path.stem.lower() == "readme"
    ):
        skip(path, "a document or a script")
    else:
        return False
    return True


def skip(path: Path, reason: str) -> None:
    note(f"{path.name}: skipped ({reason}).")
    accounts.add(Account(str(path), unit="file", left_out={1: f"skipped: {reason}"}))


def sort_out(path: Path, options: FileOptions, folder: str | None, error: PinkcastError) -> None:
    """For a file that `folder` could not read: skip it, or raise the error that helps most."""
    kind = _kind(path, options)
    if kind == "no data":
        return skip(path, "it holds no data of the forecast")
    if kind not in (None, folder) and (
        isinstance(error, WrongKind) or _foreign(path, options, kind, folder)
    ):
        now = (
            f"not in inputs/{folder}/" if folder else "and is in none of the folders that are read"
        )
        raise PinkcastError(
            f"{path.name}: belongs in inputs/{kind}/, {now}. Move it there, unless it only looks "
            "like such data."
        ) from error
    if kind is not None:
        raise error
    first, *rest = error.problems
    raise PinkcastError(
        first + ("\n" if "\n" in first else " ") + skip_advice(path), *rest
    ) from error


def _foreign(path: Path, options: FileOptions, kind: str, folder: str | None) -> bool:
    """Whether a file's errors come from its being read as what it is not."""
    if "sst" in (kind, folder) or (folder, kind) == ("extra", "hauls"):
        return True
    if folder != "extra":
        return False
    layouts = harvest_layouts() if kind == "harvest" else isti_layouts()
    layout, (table, *_) = find_tables(
        path, FileOptions(), read_sheets(path, options.encoding), layouts
    )
    return layout.name == "fish tickets" or sum(map(bool, table.header)) <= len(table.columns) + (
        kind == "isti"
    )


def is_monthly(path: Path, options: FileOptions) -> bool:
    """Whether a table's first column is of months, as 202101 or as dates."""
    with suppress(PinkcastError):
        firsts = [
            cells[0]
            for sheet in read_sheets(path, options.encoding)
            for _, cells in sheet.rows[:GLANCE]
        ]
        return sum(map(_is_month, firsts)) > max(len(firsts) / 2, 2)
    return False


def _is_month(cell: object) -> bool:
    return bool(
        re.fullmatch(r"(1[89]|20)\d\d[-/]?(0[1-9]|1[0-2])", str(cell))
        or (dates_in(cell) and not readings(cell))
    )


def _kind(path: Path, options: FileOptions) -> str | None:
    """An input folder; "no data"; or None for what may be data, but is of no kind that we know."""
    with suppress(PinkcastError):
        if read_bytes(path, 4) in SIGNATURES or grid_header(
            path, ["sst"], options
        ).columns.keys() & {"time", "year"}:
            return "sst"
    try:
        sheets = read_sheets(path, options.encoding)
    except PinkcastError:
        return (
            None
            if path.suffix.lower() in DATA_ENDINGS or path.stat().st_size > 10**7
            else "no data"
        )
    covariates = definitions("columns")["covariates"]
    kinds = {
        "hauls": survey_layouts(),
        "extra": [Layout("covariates", covariates, [["JYear", "Year"], ["CPUE", "CPUE_raw"]])],
        "isti": isti_layouts(),
        "harvest": harvest_layouts(),
    }
    for kind, layouts in kinds.items():
        with suppress(PinkcastError):
            _, tables = find_tables(path, FileOptions(), sheets, layouts)
            if any(tables[0].header) or _in_fish(tables[0].rows[0][1]):
                return kind
    layouts = [layout for layouts in kinds.values() for layout in layouts]
    return (
        None
        if any(_is_about_years(s) or _has_our_headings(s, layouts) for s in sheets)
        else "no data"
    )


def _has_our_headings(sheet: Sheet, layouts: list[Layout]) -> bool:
    """Whether it has two headings that we read, or numbers by month."""
    rows = [cells for _, cells in sheet.rows[:GLANCE] if sheet.separator != " "]
    months = sum(cells[0] in MONTHS and any(map(readings, cells)) for cells in rows)
    headers = ([Heading(str(cell)) for cell in cells] for cells in rows[:10])
    found = (
        set(layout.matches(header, FileOptions()).values())
        for header in headers
        for layout in layouts
    )
    return months > 1 or any(len(names) > 1 for names in found)


def _in_fish(cells: list[object]) -> bool:
    return any(number > 1e6 for cell in cells for number in readings(cell).values())


def _is_about_years(sheet: Sheet) -> bool:
    """Whether some row has a number, and beside it a year, a month or a station."""
    stations = tuple(map(key, definitions("survey")["stations"]))
    for _, cells in sheet.rows[:GLANCE]:
        filled = [cell for cell in cells if cell is not None]
        numbers = sum(bool(readings(cell)) for cell in filled)
        prose = sheet.separator == " " and numbers < len(filled) / 2
        marks = [
            c
            for c in filled
            if year_in(c) or (key(c)[:3] in stations and len(key(c)) < 5) or _is_month(c)
        ]
        if marks and not prose and any(readings(cell) for cell in filled if cell is not marks[0]):
            return True
    return False
