"""One value of the covariate table, with its source."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from decimal import Decimal
from typing import Literal

import pandas as pd

from ..data import SourceNames, in_celsius, year_label

PRINTED = 0.011
"""The published figures have two decimals, and some were rounded twice."""
LAST_DIGITS = 1e-5
"""Relative. Two programs that work out one value may differ by this much."""
NEAR_SHARE = 0.05
NEAR_DEGREES = 0.1


def issue_name(year: int | None, issue: int) -> str:
    """The name of a frozen forecast's folder: 2027, and then 2027-2."""
    return str(year) if issue == 1 else f"{year}-{issue}"


@dataclass(frozen=True)
class ValueSource:
    """Where a value came from. Its text is for people, and is never read back."""

    kind: Literal["published", "issued", "file", "download", "scenario"]
    files: tuple[str, ...] = ()
    """The names of the files, or of the data sets that were downloaded."""
    sheet: str = ""
    row: int | None = None
    year: int | None = None
    """The year of a frozen forecast, or of a paper that has its own table."""
    issue: int = 1
    """Which of that year's frozen forecasts."""

    @property
    def name(self) -> str:
        """Without the sheet and the row."""
        if self.kind == "published":
            return f"published for {self.year}" if self.year else "published"
        if self.kind == "issued":
            return f"issued/{issue_name(self.year, self.issue)}"
        return "--set" if self.kind == "scenario" else ", ".join(self.files)

    @property
    def place(self) -> str:
        """Within the file."""
        parts = {"sheet": self.sheet, "row": self.row}
        return ", ".join(f"{part} {which}" for part, which in parts.items() if which)

    def __str__(self) -> str:
        return f"{self.name}, {self.place}" if self.place else self.name


PUBLISHED = ValueSource("published")


@dataclass(frozen=True)
class Value:
    year: int
    """The juvenile year. A harvest is filed under the year before it."""
    column: str
    value: float | str
    source: ValueSource
    _: KW_ONLY
    provisional: bool = False
    derived: bool = False
    """Worked out from the same source's other values, as CPUE_raw is from a given CPUE."""
    address: str = field(default="", compare=False)
    """The addresses that served a download, separated by spaces."""
    from_hauls: bool = field(default=False, compare=False)
    """If so, it has the project's calibration. An index that came as given has the pooled one."""

    @property
    def cell(self) -> "Cell":
        return self.column, self.year


Cell = tuple[str, int]
"""A column of the covariate table, and a juvenile year."""


def show(value: float | str | None) -> str:
    return f"{round(value, 6):.10g}" if isinstance(value, float) else str(value)


def brief(value: float | str | None) -> str:
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def half_unit(number: float) -> float:
    """How far a number may be from what was rounded to it. A whole one counts as having .0."""
    decimals = -int(Decimal(f"{number:.9f}").normalize().as_tuple().exponent)
    return 0.5001 * 10.0 ** -max(decimals, 1)


def same_but_for_rounding(a: float | str, b: float | str) -> bool:
    """Whether the number with fewer decimals is the other one, rounded."""
    if isinstance(a, str) or isinstance(b, str):
        return a == b
    return math.isclose(a, b, rel_tol=LAST_DIGITS) or abs(a - b) <= max(half_unit(a), half_unit(b))


def agrees(value: float | str, reference: float | str) -> bool:
    if isinstance(value, str) or isinstance(reference, str):
        return value == reference
    return abs(value - reference) <= max(half_unit(value), PRINTED)


def is_near(column: str, ours: float | str, other: float | str, sources: SourceNames = ()) -> bool:
    """Whether the other value differs by no more than a routine revision does."""
    if isinstance(ours, str) or isinstance(other, str):
        return ours == other
    limit = NEAR_DEGREES if in_celsius(column, sources) else NEAR_SHARE * abs(ours)
    return abs(other - ours) <= limit + 1e-9


def stated(value: Value) -> str:
    return f"{value.column} {year_label(value.column, value.year)} is {brief(value.value)}"


def wide(values: Iterable[Value]) -> pd.DataFrame:
    """One row for each juvenile year that has a value. Of two values for a cell, the later wins."""
    columns: dict[str, dict[int, float | str]] = {}
    for value in values:
        columns.setdefault(value.column, {})[value.year] = value.value
    return pd.DataFrame(columns).sort_index().rename_axis("JYear").reset_index()


def with_derived(column: str) -> list[str]:
    """A column, and any that is derived from it."""
    return [column, "CPUE_raw"] if column == "CPUE" else [column]
