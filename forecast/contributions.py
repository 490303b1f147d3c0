"""A forecast taken apart: that of a typical year, and what each term does to it."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import pandas as pd

from .fitting.design import Columns
from .fitting.formula import Term
from .fitting.ols import Fit

FLOOR = "floor at zero"
COLUMNS = ["term", "value", "factor"]


def regression_parts(
    table: pd.DataFrame, members: Mapping[str, Fit], weights: pd.Series
) -> pd.DataFrame:
    """A typical year has every term at its mean over the fitted years.

    An ensemble's forecast is a weighted mean on the fitted scale, and so are its parts.
    """
    parts: dict[Term, float] = defaultdict(float)
    for name, weight in (weights / weights.sum()).items():
        fit = members[name]
        means = fit.design.x.mean(axis=0)
        parts[()] += weight * (means @ fit.estimates + fit.logged * fit.variance / 2)
        for term, part in zip(fit.design.terms, (fit.target - means) * fit.estimates, strict=True):
            parts[term] += weight * part
    columns = Columns(table)
    rows = [
        (":".join(term) or "typical year", _value(columns, term), np.exp(x) if fit.logged else x)
        for term, x in parts.items()
    ]
    if not fit.logged and (total := sum(parts.values())) < 0:
        rows.append((FLOOR, None, -total))
    return pd.DataFrame(rows, columns=COLUMNS)


def smoothing_parts(table: pd.DataFrame, index: str, trend: float, forecast: float) -> pd.DataFrame:
    rows = [("trend", None, trend), (index, table[index].iloc[-1], forecast / trend)]
    return pd.DataFrame(rows, columns=COLUMNS)


def _value(columns: Columns, term: Term) -> float | str | None:
    values = [columns.values(name)[-1] for name in term]
    if len(values) < 2:
        return values[0] if values else None
    return ":".join(x if isinstance(x, str) else f"{x:.10g}" for x in values)
