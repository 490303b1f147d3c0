"""Tables as text that fits the window."""

import math
import shutil
import textwrap
from collections.abc import Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pandas as pd

MIN_WIDTH = 80
NARROWEST_TEXT = 24
"""A column of text is never folded to fewer characters than this."""
GAP = "  "


class Column(NamedTuple):
    cells: list[str]
    """The first is the heading."""
    is_text: bool

    @property
    def width(self) -> int:
        return max(map(len, self.cells))

    @property
    def least_width(self) -> int:
        return min(self.width, NARROWEST_TEXT) if self.is_text else self.width


def aligned(table: "pd.DataFrame", digits: int | Mapping[str, int]) -> str:
    """Long texts are folded. If that is not enough, the columns are shared among several tables."""
    from ..words.wording import cell_text

    columns = []
    for name, values in table.items():
        decimals = digits if isinstance(digits, int) else digits.get(name, 1)
        cells = [name, *(cell_text(value, decimals) for value in values)]
        columns.append(Column(cells, is_text=values.dtype.kind not in "fiu"))
    window = max(shutil.get_terminal_size().columns, MIN_WIDTH)
    return "\n\n".join(_text(part, window) for part in _parts(columns, window))


def _parts(columns: list[Column], window: int) -> list[list[Column]]:
    """The fewest equal parts that fit, each led by the first column."""
    first, *rest = columns
    parts = [columns]
    for number in range(2, len(columns)):
        if all(_total([column.least_width for column in part]) <= window for part in parts):
            break
        ends = [math.ceil(len(rest) * n / number) for n in range(number + 1)]
        parts = [[first, *rest[start:end]] for start, end in pairwise(ends)]
    return parts


def _text(columns: list[Column], window: int) -> str:
    widths = [column.width for column in columns]
    for _ in range(_total(widths) - window):
        widest = max(range(len(columns)), key=lambda n: widths[n] - columns[n].least_width)
        widths[widest] = max(widths[widest] - 1, columns[widest].least_width)
    lines = []
    for row in zip(*(column.cells for column in columns), strict=True):
        folded = [_folded(cell, width) for cell, width in zip(row, widths, strict=True)]
        for texts in zip_longest(*folded, fillvalue=""):
            cells = (
                text.ljust(width) if column.is_text else text.rjust(width)
                for text, width, column in zip(texts, widths, columns, strict=True)
            )
            lines.append(GAP.join(cells).rstrip())
    return "\n".join(lines)


def _folded(text: str, width: int) -> list[str]:
    return [text] if len(text) <= width else textwrap.wrap(text, width, break_on_hyphens=False)


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + len(GAP) * (len(widths) - 1)
