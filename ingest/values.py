"""One value of the covariate table, with its source."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

import pandas as pd

from ..data import is_outcome

PUBLISHED = "published"


@dataclass(frozen=True)
class Value:
    year: int
    """The juvenile year. A harvest is filed under the year before it."""
    column: str
    value: float | str
    source: str
    provisional: bool = False


def year_label(column: str, juvenile_year: int) -> int:
    """The year by which people know a value: a harvest by its own, all else by the juveniles'."""
    return juvenile_year + is_outcome(column)


def show(value: float | str | None) -> str:
    return f"{round(value, 6):.10g}" if isinstance(value, float) else str(value)


def same_but_for_rounding(a: float | str, b: float | str) -> bool:
    """Whether the number with fewer decimals is the other one, rounded."""
    if isinstance(a, str) or isinstance(b, str):
        return a == b
    decimals = min(
        -int(Decimal(f"{number:.9f}").normalize().as_tuple().exponent) for number in (a, b)
    )
    return abs(a - b) <= 0.5001 * 10 ** -max(decimals, 1)


def wide(values: Iterable[Value]) -> pd.DataFrame:
    """One row for each juvenile year that has a value. Of two values for a cell, the later wins."""
    columns: dict[str, dict[int, float | str]] = {}
    for value in values:
        columns.setdefault(value.column, {})[value.year] = value.value
    return pd.DataFrame(columns).sort_index().rename_axis("JYear").reset_index()
