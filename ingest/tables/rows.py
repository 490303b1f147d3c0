"""Which rows under a header are data, and where the table ends."""

import re
import statistics
from collections.abc import Sequence
from typing import Any

from ...base.messages import note, warn
from ..sheets.raw_sheets import NoStoredValue, Row
from ..sheets.spelling import dates_in, is_missing, key, readings, year_in
from .columns import InputTable, is_excel_error
from .headers import ColumnHeading
from .layouts import Layout

_SUMMARY = r"(grand |sub-?)?(totals?|averages?|avg|mean|median|sum|min|max|st\.? ?dev|sd|count)"
_FOOTER = re.compile(rf"(?i)\b{_SUMMARY}\b|^all\b|^\(blank\)$|^(#|notes?\b|source\b)")
_SUBTOTAL = re.compile(r"(?i)(.* )?(grand |sub-?)?(totals?|average|mean):?")

UNLABELED = "numbers with no year, assumed to be a total"
ANOTHER_TABLE = "another table"


def collect_rows(
    table: InputTable, rows: Sequence[Row], layout: Layout, header: Sequence[Any]
) -> int:
    """Fill the table, and return how many of `rows` are its own. `header` is as written."""
    start = next(name for name in layout.needs[0] if name in table.columns)
    needed = [name for group in layout.needs[1:] for name in group if name in table.columns]
    needed = needed or list(table.columns)
    first_cells = [_cell(row, table.columns[start]) for _, row in rows]
    starting = [_starts_data(cell, start) for cell in first_cells]
    last = max((n for n, starts in enumerate(starting) if starts), default=len(rows))
    unlabeled: list[Row] = []
    end, signs = len(rows), (*layout.marks, *layout.details)
    for position, (number, row) in enumerate(rows):
        cells = {name: _cell(row, index) for name, index in table.columns.items()}
        if not (starting[position] or any(_holds_value(cells[name]) for name in needed)):
            following = first_cells[position + 1 : position + 2]
            if _ends_table(table, row, layout, header, start, following, position > last):
                end = position
                break
        elif reason := _summary_kind(row[table.span], cells, layout, starting[position]):
            table.left_out[number] = reason
            table.totals.append((number, row))
        elif cells[start] is None and all(is_missing(cells.get(name)) for name in signs):
            unlabeled.append((number, row))
        else:
            # Rows without a year are totals at the end of a table, but faults within it.
            table.rows += [*unlabeled, (number, row)]
            unlabeled = []
    table.totals += unlabeled
    for number, _ in unlabeled:
        table.left_out[number] = UNLABELED
    table.left_out |= {number: ANOTHER_TABLE for number, _ in rows[end:]}
    if table.sheet.separator not in (None, " "):
        _check_widths(table)
    return end


def note_skipped_rows(table: InputTable) -> None:
    """Say what was passed over that could have been data."""
    others = [n for n, reason in table.left_out.items() if reason == ANOTHER_TABLE]
    for number, reason in table.left_out.items():
        if reason == UNLABELED:
            warn(f"{table.place(number)}: has numbers but no year, so it is left out as a total.")
    if others:
        note(f"{table.place(others[0])}: another table starts here, and is not a part of this one.")


def _ends_table(
    table: InputTable,
    row: list[Any],
    layout: Layout,
    header: Sequence[Any],
    start: str,
    following: list[Any],
    past_the_data: bool,
) -> bool:
    """Whether a row of text heads another table."""
    if sum(cell is not None for cell in row[table.span]) < 2:
        return False
    if all(key(_cell(row, i)) == key(_cell(header, i)) for i in table.columns.values()):
        # A header that is repeated goes on with its table, unless the years start again.
        years = {year_in(cell) for _, cell in table.cells(start)}
        return not layout.marks and any(year_in(cell) in years for cell in following)
    headings = [None if cell is None else ColumnHeading(str(cell)) for cell in row]
    found = set(layout.matches(headings, table.options).values())
    unheaded = _cell(row, table.columns[start]) is None and len(found) > 1
    return past_the_data or unheaded or not found.isdisjoint(layout.needs[0])


def _cell(row: Sequence[Any], index: int) -> Any:
    return row[index] if index < len(row) else None


def _starts_data(cell: Any, name: str) -> bool:
    if name == "date":
        return bool(dates_in(cell))
    return year_in(cell) is not None if name.endswith("Year") else bool(readings(cell))


def _summary_kind(row: list[Any], cells: dict[str, Any], layout: Layout, has_year: bool) -> str:
    """Empty for a row of data. A comment beside such a row does not make it a note."""
    if has_year:
        labels = (x for name, x in cells.items() if name in layout.aliases and isinstance(x, str))
        return "a subtotal" if any(map(_SUBTOTAL.fullmatch, labels)) else ""
    label = next((cell for cell in row if isinstance(cell, str) and not readings(cell)), "")
    marked = layout.marks and not any(is_missing(cells.get(name)) for name in layout.marks)
    return "a total or a note" if _FOOTER.search(label) and not marked else ""


def _holds_value(cell: Any) -> bool:
    broken = isinstance(cell, NoStoredValue) or (isinstance(cell, str) and is_excel_error(cell))
    return broken or bool(readings(cell))


def _check_widths(table: InputTable) -> None:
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
