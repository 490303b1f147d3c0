"""Offers what a file would give if the rest of it were believed.

There are four sorts: another column, marked rows, the file's own sums, and another table.
"""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from ...base.file_names import name_of
from ..tables.advice import settle_advice
from ..tables.columns import InputTable
from ..tables.layouts import Layout
from ..tables.other_readings import Line, Rival, Variant, rivals
from ..tables.workbooks import doubt_items
from .marks import without_marked_rows
from .rival_columns import rival_columns
from .sums import IGNORE_SUMS, own_sums

Items = Mapping[Hashable, Any]


class ReadTable(NamedTuple):
    whole: InputTable
    """As it was before any row was left out."""
    used: Collection[int]
    """The rows that counted."""
    items: Items


def offer_rivals(
    read: Sequence[ReadTable],
    others: Iterable[InputTable],
    layout: Layout,
    tried: Callable[[InputTable], Items],
    same: Callable[[Any, Any], bool],
) -> None:
    """`others` are the file's other tables of the same data, and `tried` reads any table."""
    items = {name: item for table in reversed(read) for name, item in table.items.items()}

    def offer(variant: Variant, other: Items, rest: Items) -> None:
        if not all(name in items and same(items[name], item) for name, item in other.items()):
            shown = f"{variant.table.where}: {variant.shown}"
            rivals.add(Rival(shown, variant.lines, [*{**rest, **other}.values()]))

    for table, used, own in read:
        rest = {name: item for name, item in items.items() if name not in own}
        for variant in chain(
            rival_columns(table, layout),
            without_marked_rows(table, layout),
            own_sums(table, layout, used, [*own.values()]),
            layout.variants(table),
        ):
            offer(variant, other := tried(variant.table), rest)
            if len(variant.table.rows) < len(table.rows):
                _doubt_losses(variant, [own[name] for name in own if name not in other])
    for table in others:
        offer(_in_place_of(read[0].whole, table, layout), tried(table), {})


def _doubt_losses(variant: Variant, lost: Sequence[Any]) -> None:
    """Doubt what rests on marked rows alone, and so has no other value."""
    if lost:
        remedy = (
            f"Correct the file, or {settle_advice(name_of(variant.table.path), variant.lines)}."
        )
        doubt_items(variant.table, "marked-rows", f"{variant.shown}.", lost, remedy=remedy)


def _in_place_of(ours: InputTable, other: InputTable, layout: Layout) -> Variant:
    is_part = bool(layout.in_part and other.layout == layout.in_part.name)
    is_summary = not is_part and other.layout != layout.name
    if other.sheet.name == ours.sheet.name:
        shown = f"the table at row {other.header_row} disagrees with the one that is read"
        return Variant(other, shown, IGNORE_SUMS if is_summary else [("table", 1)])
    lines: list[Line] = [*IGNORE_SUMS] if is_summary else [("sheet", str(ours.sheet.name))]
    lines += [] if is_part else [("sheet", str(other.sheet.name))]
    return Variant(other, f'disagrees with the sheet "{ours.sheet.name}", which is read', lines)
