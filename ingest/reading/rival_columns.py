"""Another column whose heading names the same thing, such as "Juv pink" beside "Pink"."""

import math
import statistics
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ...data import definitions
from ..sheets.spelling import is_missing, readings
from ..tables.columns import InputTable
from ..tables.evidence import agrees_with_known
from ..tables.headers import ColumnHeading
from ..tables.layouts import (
    Layout,
    amount_words,
    consists_of,
    has_word,
    is_elsewhere,
    other_quantity,
    says,
    words_in,
)
from ..tables.other_readings import Variant
from ..tables.workbooks import amounts_of
from ..values import half_unit

ENOUGH_ROWS = 5
"""In fewer rows, any column may seem to be computed from another."""

Numbers = Sequence[float]


def rival_columns(table: InputTable, layout: Layout) -> Iterator[Variant]:
    """The table with each such column in place of ours. Where that is blank, ours stays."""
    ours = {name: i for i, name in amounts_of(table).items() if name in layout.aliases}
    ours |= {name: table.columns[name] for name in table.columns.keys() & {"minutes"}}
    others = table.unread_columns()
    others |= {i: table.header[i] for x, i in table.columns.items() if x not in layout.aliases}
    for index, heading in others.items():
        if layout.named_by(ColumnHeading(heading)):  # The layout has already chosen among those.
            continue
        for name in (name for name in ours if name not in table.options.columns):
            if not _is_rival(table, layout, name, index):
                continue
            cells = zip(table.rows, table.column(index), strict=True)
            filled = {n: cell for (n, _), cell in cells if not is_missing(cell)}
            other = table.with_cells(name, filled)
            if len(filled) == len(table.rows):  # It may have a unit of its own.
                other.columns = {x: i for x, i in other.columns.items() if i != index} | {
                    name: index
                }
            if agrees_with_known(other) or not agrees_with_known(table):
                shown = f'"{table.heading(name)}" is read, and not "{heading}"'
                lines = [(f"columns.{name}", text) for text in (table.heading(name), heading)]
                yield Variant(other, shown, lines)


def _is_rival(table: InputTable, layout: Layout, name: str, index: int) -> bool:
    heading = table.header[index]
    revises = _revises(table, name, index)
    ours, theirs = _numbers(table, table.columns[name]), _numbers(table, index)
    same = has_word(heading, layout.choices.get(name, {}).get("same")) or _is_alike(ours, theirs)
    if not (revises or (same and not _is_something_else(layout, name, heading))):
        return False
    given = [x for x in theirs if not math.isnan(x)]
    is_count = name == "catch" and not any(x % 1 > 0 for x in ours)
    if not given or (is_count and any(x % 1 for x in given)):
        return False
    if len(given) >= ENOUGH_ROWS and {*given} <= {0, 1}:
        return False
    return not (_is_scaled(table, ours, theirs) or (not revises and _follows(table, ours, theirs)))


def _revises(table: InputTable, name: str, index: int) -> bool:
    """As "Corrected catch" does, or a bare "Revised" just after our column."""
    revised, plain = definitions("warning_words")["revised"], amount_words(name).get("plain", "")
    words, ours = {*words_in(table.header[index])}, {*words_in(table.heading(name))}
    return (
        any(consists_of([word], revised) for word in words - ours)
        and consists_of(words - ours, revised, plain)
        and (bool(words & ours) or index == table.columns[name] + 1 or name == "catch")
    )


def _is_alike(ours: Numbers, theirs: Numbers) -> bool:
    """Whether it repeats so many of our numbers that it is the same thing, under any heading.

    If it is never the larger, it may be a part of ours, such as the fish that were kept.
    """
    pairs = [*zip(ours, theirs, strict=True)]
    shared, distinct = {a for a, b in pairs if a == b > 0}, {a for a in ours if a > 0}
    return len(shared) >= max(ENOUGH_ROWS, len(distinct) / 3) and any(b > a for a, b in pairs)


def _is_something_else(layout: Layout, name: str, heading: str) -> bool:
    return bool(
        layout.rules_out(name, heading)
        or other_quantity(name, heading)
        or has_word(heading, definitions("warning_words")["about"])
        or says(heading, "lesser")
        or is_elsewhere(heading)
    )


def _numbers(table: InputTable, index: int) -> list[float]:
    return [next(iter(readings(cell).values()), math.nan) for cell in table.column(index)]


def _is_scaled(table: InputTable, ours: Numbers, theirs: Numbers) -> bool:
    """Whether it is ours in another unit, or for a standard duration or distance."""
    efforts = [
        _numbers(table, table.columns[x]) for x in table.columns.keys() & {"minutes", "distance"}
    ]
    for effort in ([1.0] * len(ours), *efforts):
        rows = zip(ours, theirs, effort, strict=True)
        pairs = [(a / per, b) for a, b, per in rows if per > 0 and not math.isnan(a + b)]
        if len(ratios := [b / a for a, b in sorted(pairs) if a > 0]) >= ENOUGH_ROWS:
            ratio = statistics.median(ratios[len(ratios) // 2 :])  # The least rounded ones.
            if all(
                abs(a * ratio - b) <= (half_unit(b) if b % 1 else 0.51) + b / 200 for a, b in pairs
            ):
                return True
    return False


def _follows(table: InputTable, ours: Numbers, theirs: Numbers) -> bool:
    """Whether it is ours plus another column, ours up to a limit, or any curve of ours."""
    pairs = sorted((a, b) for a, b in zip(ours, theirs, strict=True) if not math.isnan(a + b))
    if len(pairs) < ENOUGH_ROWS:
        return False
    rest, limit = [b - a for a, b in zip(ours, theirs, strict=True)], max(b for _, b in pairs)
    rising = all(b <= d and (a < c or b == d) for (a, b), (c, d) in pairwise(pairs))
    return (
        any(rest == _numbers(table, index) for index in table.unread_columns())
        or all(b == min(a, limit) for a, b in pairs)
        or (rising and 2 * sum(a != b for a, b in pairs) > sum(a > 0 for a, _ in pairs))
    )
