"""A forecast taken apart: that of a typical year, and what each term does to it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from .fitting.design import Columns
from .fitting.formula import Term, factor_named
from .fitting.ols import Fit

FLOOR = "floor at zero"
COLUMNS = ["term", "value", "factor", "group", "group_factor"]


def regression_parts(
    table: pd.DataFrame, members: Mapping[str, Fit], weights: pd.Series
) -> pd.DataFrame:
    """A typical year has every term at its mean over the fitted years.

    An ensemble's forecast is a weighted mean on the fitted scale, and so are its parts.

    Terms that share a variable, as do a, b and a:b, are one group. Each one's part depends on
    where the variables have their zero, so only the group's part means anything.
    """
    groups = _groups(term for name in weights.index for term in members[name].design.terms)
    parts, joint = defaultdict[Term, float](float), defaultdict[Term, float](float)
    for name, weight in (weights / weights.sum()).items():
        fit = members[name]
        typical = weight * (fit.y.mean() + fit.logged * fit.variance / 2)
        parts[()] = joint[()] = parts[()] + typical
        own = (fit.target - fit.design.x.mean(axis=0)) * fit.estimates
        scaled = (fit.scaled_target - fit.scaled.mean(axis=0)) * fit.scaled_estimates
        for j, term in enumerate(fit.design.terms[1:], 1):
            parts[term] += weight * own[j]
            joint[groups[term]] += weight * scaled[j]
    columns = Columns(table)
    rows = [
        (_name(term), _value(columns, term), x, _name(groups[term]), joint[groups[term]])
        for term, x in parts.items()
    ]
    if not fit.logged and (total := sum(joint.values())) < 0:
        rows.append((FLOOR, None, -total, FLOOR, -total))
    found = pd.DataFrame(rows, columns=COLUMNS)
    if fit.logged:
        with np.errstate(over="ignore"):  # Within a group, two huge parts may cancel.
            found[["factor", "group_factor"]] = np.exp(found[["factor", "group_factor"]])
    return found


def smoothing_parts(table: pd.DataFrame, index: str, trend: float, forecast: float) -> pd.DataFrame:
    rows = [("trend", None, trend), (index, table[index].iloc[-1], forecast / trend)]
    return pd.DataFrame([(term, value, x, term, x) for term, value, x in rows], columns=COLUMNS)


def _groups(terms: Iterable[Term]) -> dict[Term, Term]:
    """For each term, the first one that it is linked to by shared variables."""
    series = {term: {factor_named(name).series for name in term} for term in terms}
    for own in list(series.values()):
        linked = [term for term in series if series[term] & own]
        series |= dict.fromkeys(linked, set[str]().union(*(series[term] for term in linked)))
    return {term: next(x for x in series if series[x] == series[term]) for term in series}


def _name(term: Term) -> str:
    return ":".join(term) or "typical year"


def _value(columns: Columns, term: Term) -> float | str | None:
    values = [columns.values(name)[-1] for name in term]
    if len(values) < 2:
        return values[0] if values else None
    return ":".join(x if isinstance(x, str) else f"{x:.10g}" for x in values)
