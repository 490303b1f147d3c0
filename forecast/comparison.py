"""Whether a candidate covariate forecasts better than a reference model, beyond chance."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtr

from ..base.arguments import argument
from ..base.messages import PinkcastError, count, some
from ..base.names import matching
from ..data import CALENDAR, is_outcome
from .backtests import half_interval, scored_columns
from .diagnostics import SIGNIFICANCE
from .fitting.design import (
    Columns,
    NotEstimable,
    complete_rows,
    design_of,
    rows_without_log,
    source_columns,
)
from .fitting.formula import Term, parse_factor, parse_terms, respelt_terms
from .fitting.methods import Method, Model
from .fitting.ols import Fit, fit_model
from .replay import replay

COLUMNS = [
    *("candidate", "n", "coefficient", "p", "delta_aicc", "mape"),
    *("difference", "difference_lower", "difference_upper", "verdict"),
]
MIN_SCORED = 5
MAX_CANDIDATES = 2000
THE_HARVEST_ITSELF = 0.9995
"""A correlation that only a copy of the harvest reaches, in whatever unit or rounding."""
OUTCOME = "it is itself an outcome, not known until the harvest"
UNCLEAR = "no clear difference"


@dataclass(frozen=True, kw_only=True)
class Comparison:
    table: pd.DataFrame
    """One row for each candidate, with the `COLUMNS`, the best first."""
    reference: str
    terms: str
    """The terms of the reference's family, which each candidate is added to."""
    mape: float
    years: Sequence[int]
    """The reference's own score and years. A candidate with gaps is scored on fewer."""
    scored: Mapping[str, Sequence[int]]
    left_out: Mapping[str, str]

    @property
    def conclusion(self) -> str:
        names, better = self.table.candidate, self.table.candidate[self.table.verdict == "better"]
        if len(names) == 1:
            verb = "is" if len(better) else "is not"
            return f"{names.iloc[0]} {verb} clearly better than {self.reference}."
        if not len(better):
            return f"None of the {len(names)} is clearly better than {self.reference}."
        verb = "is" if len(better) == 1 else "are"
        return (
            f"{len(better)} of the {len(names)} {verb} clearly better than {self.reference}: "
            f"{some(better)}."
        )


def compare_candidates(
    table: pd.DataFrame,
    method: Method,
    reference: Model,
    asked: Sequence[str] = (),
    first_year: int | None = None,
) -> Comparison:
    """Each is added to the terms of the reference's family, and both are replayed a year ahead.

    The verdict is that of a paired t test of their absolute percent errors, with Holm's correction.
    """
    columns = Columns(table)
    years = scored_columns(columns, replay(columns, method, [reference]), first_year)
    (own,) = _errors(columns, method, [reference], years)
    if (known := ~np.isnan(own)).sum() < MIN_SCORED:
        raise PinkcastError(
            f"Model {reference.name} can be scored on {count(known.sum(), 'year')}, and a "
            f"comparison needs {MIN_SCORED}. Choose an earlier {argument('first_year')}, or "
            f"another {argument('against')}."
        )
    candidates, left_out = _candidates(asked, columns, method, reference)
    rows, scored = [], {}
    for name, terms in candidates.items():
        try:
            row, scored[name] = _compared(columns, method, reference, terms, years)
            rows.append({"candidate": name, **row})
        except NotEstimable as error:
            left_out[name] = str(error)
    if not rows:
        reasons = some((f"{name}: {why}" for name, why in left_out.items()), 4, "; ")
        raise PinkcastError(f"Nothing can be compared with {reference.name} ({reasons}).")
    found = pd.DataFrame(rows)
    side = np.where(found.difference < 0, "better", "worse")
    found["verdict"] = np.where(holm(found.pop("paired_p").to_numpy()), side, UNCLEAR)
    found = found[COLUMNS].sort_values("difference", kind="stable", ignore_index=True)
    span = columns.years[years[known]].tolist()
    return Comparison(
        table=found,
        reference=reference.name,
        terms=method.families[reference.family].terms,
        mape=own[known].mean(),
        years=span,
        scored=scored,
        left_out=left_out,
    )


def holm(p_values: np.ndarray) -> np.ndarray:
    """Which tests hold together: from the smallest p up, until one exceeds its share."""
    order, holds = np.argsort(p_values), np.zeros(len(p_values), dtype=bool)
    limits = SIGNIFICANCE / np.arange(len(p_values), 0, -1)
    holds[order] = np.logical_and.accumulate(p_values[order] <= limits)
    return holds


def _candidates(
    asked: Sequence[str], columns: Columns, method: Method, reference: Model
) -> tuple[dict[str, tuple[Term, ...]], dict[str, str]]:
    """The terms that each adds, and why any other is left out."""
    there = [name for name in columns.names if columns.has(name)]
    others = [name for name in there if name not in (*CALENDAR, *source_columns(reference))]
    everything = [name for name in others if name != method.response]
    candidates, left_out = {}, {}
    for text in _matches(asked, there) if asked else everything:
        if is_outcome(text):
            left_out[text] = OUTCOME
        elif added := tuple(term for term in parse_terms(text) if term not in reference.terms):
            candidates[" + ".join(map(":".join, added))] = added
        else:
            left_out[text] = f"{reference.name} has it already"
    if len(candidates) > MAX_CANDIDATES:
        raise PinkcastError(
            f"That makes {len(candidates):,} candidates, beyond the limit of {MAX_CANDIDATES:,}. "
            "Name fewer."
        )
    return candidates, left_out


def _matches(asked: Iterable[str], there: Sequence[str]) -> Iterator[str]:
    for text in asked:
        try:
            yield from _terms_meant(text.strip(), there)
        except ValueError as error:
            raise PinkcastError(f'"{text}": {error}.') from error


def _terms_meant(text: str, there: Sequence[str]) -> list[str]:
    """A column, its log or lag, or a pattern for those; or else terms joined by + and :."""
    if "*" not in text or ":" in text or "+" in text:
        text = respelt_terms(text, there)
    if is_outcome(bare := text.removeprefix("log(").rstrip(")")) and bare in there:
        return [bare]
    if ":" in text or "+" in text:
        for name in (parse_factor(f).column for term in parse_terms(text) for f in term):
            if name not in there:
                raise _no_column(name, there)
        return [text]
    factor = parse_factor(text)
    found = matching(factor.column, there)
    if not (found := [name for name in found if "*" not in text or name not in CALENDAR]):
        raise _no_column(factor.column, there)
    return [
        name if is_outcome(name) and not factor.lag else replace(factor, column=name).name
        for name in found
    ]


def _no_column(name: str, there: Sequence[str]) -> ValueError:
    return ValueError(
        f"the table has no such values. Try {some(get_close_matches(name, there) or there)}"
    )


def _compared(
    columns: Columns, method: Method, reference: Model, added: tuple[Term, ...], years: np.ndarray
) -> tuple[dict[str, float], list[int]]:
    """A candidate's row and its scored years. Every model here has the years that both have."""
    shared = parse_terms(method.families[reference.family].terms)
    candidate = replace(reference, terms=(*shared, *added), candidate=None)
    if faults := rows_without_log(columns, candidate):
        raise NotEstimable(f"{next(iter(faults))} has values with no log")
    gaps = columns.years[~(complete_rows(columns, candidate) & complete_rows(columns, reference))]
    out = (*reference.leave_out, *(("Year", year) for year in gaps.tolist()))
    models = [
        replace(reference, terms=t, leave_out=out) for t in (candidate.terms, reference.terms)
    ]
    ours, theirs = _errors(columns, method, models, years)
    both = ~np.isnan(ours + theirs)
    fit, rival, plain = (
        _fitted(columns, method, model) for model in (*models, replace(models[1], terms=shared))
    )
    if both.sum() < MIN_SCORED:
        raise NotEstimable(
            f"{count(both.sum(), 'year')} to score are too few; it needs {MIN_SCORED}"
        )
    own = [n for n, term in enumerate(fit.design.terms) if term in added]
    if _is_the_harvest(fit.design.x[:, own], fit.design.harvest):
        raise NotEstimable("it is the harvest itself, under another name")
    differences = (ours - theirs)[both]
    mean, half = differences.mean(), half_interval(differences[np.newaxis])[0]
    error = differences.std(ddof=1) / np.sqrt(len(differences))
    statistic = (plain.variance * plain.df / fit.variance - fit.df) / max(len(own), 1)
    return {
        "n": len(fit.y),
        "coefficient": fit.estimates[own[0]] if len(own) == 1 else np.nan,
        "p": fdtrc(len(own), fit.df, max(statistic, 0)),
        "delta_aicc": fit.statistics()["aicc"] - rival.statistics()["aicc"],
        "mape": ours[both].mean(),
        "difference": mean,
        "difference_lower": mean - half,
        "difference_upper": mean + half,
        # The reference in another unit differs from it only by rounding.
        "paired_p": 2 * stdtr(len(differences) - 1, -abs(mean) / error) if error > 1e-6 else 1.0,
    }, columns.years[years[both]].tolist()


def _errors(columns: Columns, method: Method, models: list[Model], years: np.ndarray) -> np.ndarray:
    """Each model's absolute percent error in each year, without the bias correction."""
    past = replay(columns, method, models)
    observed = np.where(past.observed > 0, past.observed, np.nan)[years]
    return np.asarray(100 * abs(past.in_fish(past.centres(False))[:, years] / observed - 1))


def _fitted(columns: Columns, method: Method, model: Model) -> Fit:
    """Fit a model to every year with a harvest. A copy of the last row is a dummy forecast row."""
    design = design_of(columns, model, method.response)
    if not (known := np.flatnonzero(~np.isnan(design.harvest))).size:
        raise NotEstimable("it has no year with a harvest")
    year = int(design.years[-1]) + 1
    longer = replace(
        design,
        x=np.vstack([design.x, design.x[known[-1]]]),
        years=np.append(design.years, year),
        harvest=np.append(design.harvest, np.nan),
    )
    return fit_model(model, longer, year, method.logged)


def _is_the_harvest(x: np.ndarray, harvest: np.ndarray) -> bool:
    scales = [harvest, np.log(harvest)] if (harvest > 0).all() else [harvest]
    return bool(
        (abs(np.corrcoef(x.T, scales)[: x.shape[1], x.shape[1] :]) > THE_HARVEST_ITSELF).any()
    )
