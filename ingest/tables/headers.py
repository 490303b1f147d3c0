"""A header as people write it: in one row or two, with gaps, and over several tables at once."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from ..sheets.raw_sheets import Row
from ..sheets.spelling import is_missing, readings, year_in

TITLE_ROWS = 3


class ColumnHeading(NamedTuple):
    own: str
    group: str = ""
    """The label over it and its neighbors, such as June over Pink, Chum and Coho."""
    alone: bool = False
    """Whether that label stands over this column alone, so that `own` may be only its unit."""

    @property
    def full(self) -> str:
        return f"{self.group} {self.own}".strip()

    @property
    def spellings(self) -> list[str]:
        return [self.full, self.own, *([self.group] if self.alone else [])]


def headings_at(rows: Sequence[Row], position: int) -> list[ColumnHeading | None]:
    """Each column's heading, if this row is the last of a header. None for a blank."""
    number, cells = rows[position]
    if _heads_groups(rows, position):
        return []
    above: list[Any] = []
    if position and rows[position - 1][0] == number - 1 and not _has_numbers(rows[position - 1][1]):
        above = rows[position - 1][1]
    width = max(len(cells), len(above))
    own, upper = ([*map(_text, row), *[""] * (width - len(row))] for row in (cells, above))
    if position and _heads_groups(rows, position - 1):
        # A heading that is merged over both rows is stored in the upper one.
        own, upper = map(
            list,
            zip(*((a, b) if a else (b, "") for a, b in zip(own, upper, strict=True)), strict=True),
        )
    headings: list[ColumnHeading | None] = [None] * width
    for run in runs([bool(text) for text in own]):
        labels = [upper[index] for index in run if upper[index]]
        group = labels[0] if len(labels) == 1 and _is_one_of_several(upper) else ""
        for index in run:
            group = upper[index] or group
            alone = bool(upper[index]) and (index == run[-1] or bool(upper[index + 1]))
            headings[index] = ColumnHeading(own[index], group, alone and not _has_numbers(cells))
    return headings


def unheaded_years(
    rows: Sequence[Row], position: int, headings: Sequence[ColumnHeading | None]
) -> list[int]:
    """The columns of years that have no heading, just before a column that has one."""
    below = rows[position + 1][1] if position + 1 < len(rows) else []
    return [
        index
        for index, cell in enumerate(below[: max(len(headings) - 1, 0)])
        if headings[index] is None and (beside := headings[index + 1]) and year_in(cell)
        if not (readings(beside.own) and len(beside.own) < 5)
    ]


def title_over(rows: Sequence[Row], position: int, span: slice) -> str:
    texts: list[str] = []
    for _, cells in reversed(rows[max(position - TITLE_ROWS, 0) : position]):
        if _has_numbers(cells[span]):
            break
        texts[:0] = filter(None, map(_text, cells[span]))
    return " ".join(texts)


def runs(filled: Sequence[bool]) -> list[list[int]]:
    """The stretches of columns between blank headings."""
    return [list(run) for full, run in groupby(range(len(filled)), filled.__getitem__) if full]


def letter(index: int) -> str:
    """As a spreadsheet names its columns."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _heads_groups(rows: Sequence[Row], position: int) -> bool:
    """Whether a row's labels span the headings of the next, which leaves its first cell blank."""
    if position + 1 == len(rows) or rows[position + 1][0] != rows[position][0] + 1:
        return False
    upper, lower = rows[position][1], rows[position + 1][1]
    if _has_numbers(lower) or _has_numbers(upper):
        return False
    top, bottom = (
        {i for i, cell in enumerate(row) if not is_missing(cell)} for row in (upper, lower)
    )
    spanning = any(i in bottom and i + 1 in bottom - top for i in top)
    return spanning and len(top) > 1 and min(top) < min(bottom)


def _is_one_of_several(upper: Sequence[str]) -> bool:
    return sum(map(bool, upper)) > 1


def _has_numbers(cells: Sequence[Any]) -> bool:
    return any(readings(cell) for cell in cells)


@lru_cache(maxsize=16384, typed=True)
def _text(cell: Any) -> str:
    whole = isinstance(cell, float) and cell.is_integer()
    return "" if cell is None else " ".join(str(int(cell) if whole else cell).split())
