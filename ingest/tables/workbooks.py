"""What a workbook's hidden parts, merged cells and date system mean for a table in it."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import Any, TypeVar

from ...base.file_names import name_of
from ...base.messages import PinkcastError, note, some, spans, warn
from ..sheets.raw_sheets import Sheet
from ..sheets.spelling import date_from_1904, readings, year_in
from ..sheets.xlsx import rows_under
from ..values import Value, with_derived
from .advice import ask
from .columns import InputTable

Item = TypeVar("Item")

LABELS = {
    *("JYear", "Year", "month", "date", "haul", "station", "vessel", "minutes", "distance"),
    *("species", "stage", "depth", "district", "area", "subregion", "region", "kind"),
    *("latitude", "longitude"),
}
"""Quantities that describe a row, so that several rows may share one. The others are amounts."""
ONLY_CHECKED = {"adjusted", "logged", "calibrated", "peak_index"}
"""Amounts that are compared with ours, and give no value."""


def visible_first(sheets: Sequence[Sheet]) -> list[list[Sheet]]:
    return [[sheet for sheet in sheets if sheet.hidden == hidden] for hidden in (False, True)]


def load_as_shown(
    table: InputTable, load: Callable[[InputTable], Mapping[Hashable, Item]]
) -> Mapping[Hashable, Item]:
    """Run `load`, and report any hidden or merged cells that make it differ from Excel's view."""
    _check_hidden_sheets(table)
    _reject_merged_amounts(table)
    if table.sheet.dates_from_1904 and (column := table.columns.get("date")) is not None:
        table.rows = [
            (number, [date_from_1904(x) if i == column else x for i, x in enumerate(cells)])
            for number, cells in table.rows
        ]
    items = load(table)
    _doubt_hidden_rows(table, list(items.values()))
    _doubt_hidden_columns(table, list(items.values()))
    return items


def _check_hidden_sheets(table: InputTable) -> None:
    if table.options.sheet is not None:
        return
    if table.sheet.hidden:
        problem = (
            f"{name_of(table.path)}: its only table of {table.layout} is on the hidden sheet "
            f'"{table.sheet.name}". If that is the one to read, unhide it or name it.'
        )
        raise PinkcastError(ask(problem, table.path, "sheet", {str(table.sheet.name): ""}))
    if hidden := [f'"{s.name}"' for s in table.other_sheets if s.hidden and s.rows]:
        noun = "sheets" if hidden[1:] else "sheet"
        note(f"{name_of(table.path)}: left out the hidden {noun} {some(hidden)}.")


def amounts_of(table: InputTable) -> dict[int, str]:
    return {i: name for name, i in table.columns.items() if name not in LABELS | ONLY_CHECKED}


def _reject_merged_amounts(table: InputTable) -> None:
    """Reject an amount merged over several rows or columns: it cannot be given to either."""
    amounts = amounts_of(table)
    for merge in table.sheet.markup.merges:
        under, left = rows_under(merge, table.rows), merge.columns.start
        if not under or not any(map(readings, under[0][1][left : left + 1])):
            continue
        names = [name for index, name in amounts.items() if index in merge.columns]
        headed = sum(map(bool, table.header[left : merge.columns.stop]))
        if names and (len(under) > 1 or headed > 1):
            table.reject(
                under[0][0],
                f'"{table.heading(names[0])}" has one number in the merged cells {merge.name}. '
                "Unmerge them, and give each cell its own number.",
            )


def _doubt_hidden_rows(table: InputTable, items: Sequence[Any]) -> None:
    if hidden := {number for number, _ in table.rows} & table.sheet.markup.hidden_rows:
        subject, them = ("rows {} are", "them") if len(hidden) > 1 else ("row {} is", "it")
        text = f"{subject.format(spans(sorted(hidden)))} hidden or filtered out, but counted."
        remedy = f"Show {them} to keep {them}, or else delete {them}."
        doubt_items(table, "hidden-rows", text, items_from(table, items, hidden), remedy=remedy)


def items_from(table: InputTable, items: Sequence[Any], rows: Collection[int]) -> list[Any]:
    """The values, or the tables of hauls, that some rows went into."""
    # A sum has no row of its own. It is filed under the year before its rows' harvest year.
    summed = {(year_in(cell) or 0) - 1 for row, cell in table.cells("Year") if row in rows}
    values = [item for item in items if isinstance(item, Value)]
    own = [v for v in values if v.source.row in rows] or [v for v in values if v.year in summed]
    return own or values or [frame[frame.row.isin(rows)] for frame in items]


def _doubt_hidden_columns(table: InputTable, items: Sequence[Any]) -> None:
    for index, name in amounts_of(table).items():
        if index in table.sheet.markup.hidden_columns and any(
            cell is not None for _, cell in table.cells(name)
        ):
            text = f'the column "{table.heading(name)}" is hidden, but is read.'
            own = [item for item in items if isinstance(item, Value) and item.column == name]
            remedy = "Show it to keep it, or else delete it."
            doubt_items(table, "hidden-column", text, own or items, name, remedy=remedy)


def doubt_items(
    table: InputTable, code: str, text: str, items: Sequence[Any], *facts: str, remedy: str
) -> None:
    """Doubt some values, or the indices of some tables of hauls."""
    values = [item for item in items if isinstance(item, Value)]
    years = {value.year for value in values} or {int(y) for frame in items for y in frame.JYear}
    columns = sorted({column for value in values for column in with_derived(value.column)})
    if years:
        table.doubt(code, text, columns or ["*"], sorted(years), *facts, remedy=remedy)
    else:
        warn(f"{table.where}: {text} {remedy}")
