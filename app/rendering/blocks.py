"""The blocks that a document is made of. All their text is plain, never markup."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..words.wording import cell_text
from .style import image

UNBROKEN_ROWS = 12
"""A longer table may go on to the next page, so that it leaves no page half empty."""

Run = tuple[str, bool, bool]
"""Text, and whether it is bold and italic."""


class Emphasized(str):
    """Text of which some parts are bold or italic."""

    runs: Sequence[Run] = ()


def runs_of(text: str) -> Sequence[Run]:
    return text.runs if isinstance(text, Emphasized) else [(text, False, False)]


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    """0 is the title."""


@dataclass(frozen=True)
class Byline:
    """Under the title. With the title, the date also runs at the head of every later page."""

    date: str = ""
    authors: Sequence[str] = ()
    contact: Sequence[str] = ()


@dataclass(frozen=True)
class Equation:
    """A formula in plain text, set apart from its paragraph."""

    text: str


@dataclass(frozen=True)
class References:
    items: Sequence[str]


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: bool = False


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]
    warning: bool = False


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    bold_rows: Sequence[int] = ()
    name: str = ""
    """The name by which a user's text or Word file asks for it."""


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    draw: Callable[[], Any] = field(repr=False)
    alt: str = ""
    """What it shows, for a reader who cannot see it: its finding, not its caption again."""
    drawn: list[bytes] = field(default_factory=list, repr=False)
    """Its PNG, once there is one."""

    @property
    def png(self) -> bytes:
        self.drawn[:] = self.drawn or [image(self.draw)]
        return self.drawn[0]


Block = Heading | Byline | Paragraph | Equation | Bullets | References | Table | Figure


def table_block(
    caption: str,
    frame: pd.DataFrame,
    columns: Mapping[str, Any],
    bold: Sequence[bool] | pd.Series = (),
    name: str = "",
) -> Table:
    """`columns` gives a heading, or for numbers (heading, decimals). Empty ones are left out."""
    shown = {
        column: (spec, 0) if isinstance(spec, str) else spec
        for column, spec in columns.items()
        if column in frame and (frame[column].notna() & (frame[column] != "")).any()
    }
    cells = [
        [_text(value, decimals) for value in frame[key]] for key, (_, decimals) in shown.items()
    ]
    return Table(
        caption,
        [heading for heading, _ in shown.values()],
        list(zip(*cells, strict=True)),
        [not isinstance(columns[key], str) for key in shown],
        [row for row, marked in enumerate(bold) if marked],
        name,
    )


def _text(value: object, decimals: int) -> str:
    text = cell_text(value, decimals)
    return text.replace("-", "−") if isinstance(value, float) else text
