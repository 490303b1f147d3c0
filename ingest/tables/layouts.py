"""The one table reader: finds the sheet, the header row, the columns and the rows of data."""

import re
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any
from unicodedata import normalize

from ...base.messages import PinkcastError, some, warn
from .columns import Table, is_excel_error
from .file_options import FileOptions, ask
from .sheets import NoStoredValue, Row, Sheet, read_sheets
from .spelling import dates_in, is_missing, key, readings, year_in

HEADER_ROWS = 100
_SUMMARY = r"(grand |sub-?)?(totals?|averages?|avg|mean|median|sum|min|max|st\.? ?dev|sd|count)"
_FOOTER = re.compile(rf"(?i)\b{_SUMMARY}\b|^\(blank\)$|^(#|notes?\b|source\b)")
# Brackets that say how a value was derived are no unit: "Pink (Cobb units)" is not a raw catch.
_UNIT = re.compile(r"(?i)[(\[](?!.*\b(cobb|adj|cal|ln|log|per|anom|pred|fore)).*[)\]]")
_SUBTOTAL = re.compile(r"(?i)(.* )?(grand |sub-?)?(totals?|average|mean):?")


@dataclass(frozen=True)
class Layout:
    """What one kind of table looks like.

    `aliases` are the headings of each quantity. Of each group in `needs`, one quantity must be
    there; the first group holds what starts a row of data, usually the year. A row with one of
    `marks` filled in is data, whatever else it lacks. With `open_ended`, other headings become
    columns under their own names. `bare` names the columns of a table that has no header.
    """

    name: str
    aliases: Mapping[str, Sequence[str]]
    needs: Sequence[Sequence[str]]
    marks: Sequence[str] = ()
    open_ended: bool = False
    bare: Sequence[str] = ()


def read_table(path: Path, options: FileOptions, *layouts: Layout) -> Table:
    """The table of the first layout that the file holds."""
    every_sheet = read_sheets(path, options.encoding)
    sheets = _chosen_sheets(path, options, every_sheet)
    known = {name for layout in layouts for name in layout.aliases}
    if unknown := [name for name in options.columns if name not in known]:
        raise PinkcastError(
            f'{path.name}: the setting for columns names "{unknown[0]}", which is not read from '
            f"such a file. Use one of {', '.join(sorted(known))}."
        )
    for find in (_table_under_header, _table_without_header):
        for layout in layouts:
            tables = [table for sheet in sheets if (table := find(path, options, sheet, layout))]
            if tables := [table for table in tables if table.rows or table.problems] or tables:
                table = _only_table(tables)
                table.other_sheets = [sheet for sheet in every_sheet if sheet is not table.sheet]
                return table
    raise _no_table(path, options, sheets, layouts)


def _chosen_sheets(path: Path, options: FileOptions, sheets: list[Sheet]) -> list[Sheet]:
    if options.sheet is None or not sheets or sheets[0].name is None:
        return sheets
    if chosen := [sheet for sheet in sheets if key(sheet.name) == key(options.sheet)]:
        return chosen
    names = some((sheet.name for sheet in sheets), 20)
    raise PinkcastError(f'{path.name}: has no sheet "{options.sheet}". Choose one of {names}.')


def _only_table(tables: list[Table]) -> Table:
    first = tables[0]
    if any(table.rows != first.rows or table.header != first.header for table in tables):
        raise PinkcastError(
            f"{first.path.name}: the sheets {some(table.sheet.name for table in tables)} each "
            f"hold a table of {first.layout}. " + ask(first.path, "sheet", str(first.sheet.name))
        )
    if not first.rows and not first.problems:
        raise PinkcastError(f"{first.where}: has a header but no rows of data. Get the file again.")
    return first


def _matches(header: list[Any], layout: Layout, options: FileOptions) -> dict[int, str]:
    """The quantity in each column that has a known heading."""
    names = {
        key(alias): name
        for name, aliases in layout.aliases.items()
        if name not in options.columns
        for alias in (name, *aliases)
    }
    names |= {key(heading): name for name, heading in options.columns.items()}
    found = {}
    for index, cell in enumerate(header):
        if isinstance(cell, str):
            without_unit = "" if layout.open_ended else _UNIT.sub("", normalize("NFKC", cell))
            name = names.get(key(cell)) or names.get(key(without_unit))
            if name in layout.aliases:
                found[index] = str(name)
    return found


def _lacks(names: Any, layout: Layout) -> list[Sequence[str]]:
    return [group for group in layout.needs if not any(name in names for name in group)]


def _table_under_header(
    path: Path, options: FileOptions, sheet: Sheet, layout: Layout
) -> Table | None:
    for position, (number, header) in enumerate(sheet.rows[:HEADER_ROWS]):
        matches = _matches(header, layout, options)
        if _lacks(matches.values(), layout) or sum(cell is not None for cell in header) < 2:
            continue
        table = Table(path, options, sheet, layout.name, header, {}, [])
        _assign_columns(table, number, matches, layout)
        _collect_rows(table, sheet.rows[position + 1 :], layout)
        return table
    return None


def _assign_columns(table: Table, row: int, matches: dict[int, str], layout: Layout) -> None:
    """Blank headings part a sheet into blocks. A block that repeats a column is a side table."""
    runs = groupby(range(len(table.header)), lambda index: table.header[index] is not None)
    blocks = [list(indices) for filled, indices in runs if filled]

    def names(block: list[int]) -> set[str]:
        return {matches[index] for index in block if index in matches}

    main = max(blocks, key=lambda block: (-len(_lacks(names(block), layout)), len(names(block))))
    for block in blocks:
        if block is not main and names(block) & names(main) and names(block) != names(main):
            continue
        for index in block:
            name = matches.get(index) or (str(table.header[index]) if layout.open_ended else None)
            if name is not None and table.columns.setdefault(name, index) != index:
                _reject_twins(table, row, name, str(table.header[index]), layout)
    for name, heading in table.options.columns.items():
        if name not in table.columns:
            table.reject(row, f'has no column "{heading}". Correct the setting columns.{name}.')


def _reject_twins(table: Table, row: int, name: str, other: str, layout: Layout) -> None:
    first = table.heading(name)
    remedy = "Rename or remove one of them."
    if key(first) != key(other) and name in layout.aliases:
        remedy = ask(table.path, f"columns.{name}", first)
    table.reject(row, f'both "{first}" and "{other}" could be the column for {name}. {remedy}')
    raise PinkcastError(*table.problems)


def _table_without_header(
    path: Path, options: FileOptions, sheet: Sheet, layout: Layout
) -> Table | None:
    """Years in the first column with numbers beside them, and at most a title above."""
    for position, (_, cells) in enumerate(sheet.rows[:HEADER_ROWS] if layout.bare else []):
        filled = [index for index, cell in enumerate(cells) if cell is not None]
        if year_in(cells[filled[0]]) and len(cells) > filled[0] + 1:
            table = Table(path, options, sheet, layout.name, [None] * len(cells), {}, [])
            table.columns = dict(zip(layout.bare, range(filled[0], len(cells)), strict=False))
            _collect_rows(table, sheet.rows[position:], layout)
            return table
        if len(filled) > 1 and any(key(cell) in ("year", "jyear") for cell in cells):
            break
    return None


def _collect_rows(table: Table, rows: list[Row], layout: Layout) -> None:
    start = next(name for name in layout.needs[0] if name in table.columns)
    needed = [name for group in layout.needs[1:] for name in group if name in table.columns]
    needed = needed or list(table.columns)
    unlabelled: list[Row] = []
    for number, row in rows:
        cells = {name: row[i] if i < len(row) else None for name, i in table.columns.items()}
        first = cells[start]
        filled = {name: cell for name, cell in cells.items() if not is_missing(cell)}
        if _starts_data(first, start):
            if any(isinstance(c, str) and _SUBTOTAL.fullmatch(c) for c in _labels(cells, layout)):
                table.left_out[number] = "a subtotal"
                continue
        elif key(first) == key(table.heading(start)):
            if _ends_table(table, number, row, layout):
                break
            continue
        elif _is_footer(row, filled, layout):
            table.left_out[number] = "a total or a note"
            continue
        elif not any(_holds_value(filled.get(name)) for name in needed):
            if _ends_table(table, number, row, layout, only_headers=True):
                break
            continue
        elif first is None and not any(name in filled for name in layout.marks):
            unlabelled.append((number, row))
            continue
        # Rows without a year are totals at the end of a table, but faults within it.
        table.rows += [*unlabelled, (number, row)]
        unlabelled = []
    for number, _ in unlabelled:
        table.left_out[number] = "numbers with no year, taken for a total"
        warn(f"{table.place(number)}: has numbers but no year, so it is left out as a total.")
    if table.sheet.separator not in (None, " "):
        _check_widths(table)


def _starts_data(cell: Any, name: str) -> bool:
    if name == "date":
        return bool(dates_in(cell))
    return year_in(cell) is not None if name.endswith("Year") else bool(readings(cell))


def _labels(cells: dict[str, Any], layout: Layout) -> list[Any]:
    return [cell for name, cell in cells.items() if name in layout.aliases]


def _is_footer(row: list[Any], filled: dict[str, Any], layout: Layout) -> bool:
    """A labelled total or a note. A comment beside a row of data does not make it one."""
    label = next((cell for cell in row if isinstance(cell, str) and not readings(cell)), "")
    marked = layout.marks and all(name in filled for name in layout.marks)
    return bool(_FOOTER.search(label)) and not marked


def _holds_value(cell: Any) -> bool:
    broken = isinstance(cell, NoStoredValue) or (isinstance(cell, str) and is_excel_error(cell))
    return broken or bool(readings(cell))


def _ends_table(
    table: Table, number: int, row: list[Any], layout: Layout, only_headers: bool = False
) -> bool:
    """Whether a row of text heads another table. A repeat of this table's header does not."""
    matches = _matches(row, layout, table.options)
    if only_headers and not any(name in layout.needs[0] for name in matches.values()):
        return False
    if all(i < len(row) and key(row[i]) == key(table.header[i]) for i in table.columns.values()):
        return False
    if sum(cell is not None for cell in row) < 2:
        return False
    if _lacks(matches.values(), layout):
        warn(f"{table.place(number)}: another table starts here. It and all below are left out.")
        table.left_out |= {n: "another table" for n, _ in table.sheet.rows if n >= number}
    else:
        table.reject(number, "a second table with other columns starts here. Give it its own file.")
    return True


def _check_widths(table: Table) -> None:
    """A row that is too long has shifted; a last row that is too short was cut off."""
    width = len(table.header)
    widths = [len(row) for _, row in table.rows]
    usual = max(width, statistics.mode(widths or [0]))
    for number, row in table.rows:
        if len(row) > usual or any(readings(cell) for cell in row[width:]):
            table.reject(
                number,
                f"has {len(row)} cells where the table has {width}, so its columns may have "
                f'shifted. Put quotation marks around any value with "{table.sheet.separator}".',
            )
    if len(widths) > 1 and widths[-1] < min(*widths[:-1], width):
        table.reject(
            table.rows[-1][0],
            f"has only {widths[-1]} of {width} cells, so the file looks cut short. "
            "Get it again, or complete the row.",
        )


def _no_table(
    path: Path, options: FileOptions, sheets: list[Sheet], layouts: Sequence[Layout]
) -> PinkcastError:
    """Name what the nearest miss lacks."""
    misses = [
        (_lacks(matches.values(), layout), len(matches), sheet, row)
        for layout in reversed(layouts)
        for sheet in sheets
        for row in sheet.rows[:HEADER_ROWS]
        if (matches := _matches(row[1], layout, options))
    ]
    if not misses:
        wanted = "; ".join(" or ".join(group) for group in layouts[-1].needs)
        return PinkcastError(
            f"{path.name}: holds no table of {layouts[-1].name}. Check that it is the right file, "
            f"with a header row that has: {wanted}."
        )
    lacking, _, sheet, (number, header) = min(misses, key=lambda miss: (len(miss[0]), -miss[1]))
    place = path.name + (f", sheet {sheet.name}" if sheet.name else "") + f", row {number}"
    if not lacking:
        return PinkcastError(f"{place}: has only one column. Check the file's separator.")
    return PinkcastError(
        f"{place}: has no column for {', '.join(group[0] for group in lacking)}. "
        f"Its headings are {some(filter(None, header), 20)}. "
        + ask(path, f"columns.{lacking[0][0]}", "HEADING")
    )
