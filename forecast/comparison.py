"""Whether a candidate covariate forecasts better than a reference model, beyond chance."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import fdtrc, ndtri, stdtr

from ..base.arguments import argument
from ..base.messages import PinkcastError, count, some
from .backtests import half_interval, scored_columns
from .candidates import named_candidates
from .diagnostics import SIGNIFICANCE
from .fitting.design import (
    Columns,
    NotEstimable,
    complete_rows,
    design_of,
    lacking,
    needed_columns,
    rows_without_log,
)
from .fitting.formula import Term
from .fitting.methods import Method, Model
from .fitting.ols import Fit, fit_model
from .replay import replay

COLUMNS = [
    *("candidate", "n", "coefficient", "p", "delta_aicc", "mape"),
    *("difference", "difference_lower", "difference_upper", "verdict", "caution", "level"),
]
MIN_SCORED = 5
THE_HARVEST_ITSELF = 0.9995
"""A correlation that only a copy of the harvest reaches, in whatever unit or rounding."""
CLOSEST_REAL = 0.76
"""The highest correlation of a published covariate with the log of the harvest: that of CPUE."""
TOO_GOOD = 0.98
"""The share of the other terms' residual variance that no measured covariate would explain."""
TOO_CLOSE = "follows the harvest suspiciously closely"
CHECK_IT = (
    "Check that it is known before the harvest, and is not made from it or filed under the wrong "
    "year."
)
UNCLEAR = "no clear difference"


class Caution(NamedTuple):
    """A reason not to take a candidate's verdict as it stands."""

    label: str
    text: str


@dataclass(frozen=True, kw_only=True)
class Comparison:
    table: pd.DataFrame
    """One row for each candidate, with the `COLUMNS`, the best first."""
    reference: str
    terms: str
    """The terms that each candidate is added to."""
    replaces: str | None
    """The reference's own covariate, if a candidate takes its place."""
    candidates: Mapping[str, tuple[Term, ...]]
    """The terms that each row of the table adds, in its order."""
    mape: float
    years: Sequence[int]
    """The reference's own score and years. A candidate with gaps is scored on fewer."""
    scored: Mapping[str, Sequence[int]]
    left_out: Mapping[str, str]
    cautions: Mapping[str, Sequence[Caution]]

    @property
    def replacing(self) -> list[str]:
        """The candidates that take that covariate's place. One that names it keeps it."""
        if self.replaces is None:
            return []
        return [name for name, terms in self.candidates.items() if (self.replaces,) not in terms]

    @property
    def question(self) -> str:
        """What the candidates' models are, in words."""
        if self.replaces is None:
            return f"Each candidate is added to all of {self.reference}'s terms: {self.terms}."
        if not self.replacing:
            return f"Each candidate is added to {self.terms}."
        keeping = ", unless it includes it" if len(self.replacing) < len(self.table) else ""
        return (
            f"Each candidate replaces {self.replaces} in {self.reference}{keeping}. "
            f"The other terms stay: {self.terms}."
        )

    @property
    def conclusion(self) -> str:
        names, better = self.table.candidate, self.table.candidate[self.table.verdict == "better"]
        if len(names) == 1:
            verb = "is" if len(better) else "is not"
            subject = names.iloc[0] if self.replacing else f"With {names.iloc[0]} added, the model"
            text = f"{subject} {verb} clearly better than {self.reference}."
        elif len(better):
            verb = "is" if len(better) == 1 else "are"
            text = f"{len(better)} of the {len(names)} {verb} clearly better than "
            text += f"{self.reference}: {some(better)}."
        else:
            none = "Neither" if len(names) == 2 else f"None of the {len(names)}"
            text = f"{none} is clearly better than {self.reference}."
        doubted = [
            f"{better[n]} {text}" for n, text in self.table.caution[better.index].items() if text
        ]
        return f"{text} But {some(doubted, 4, '; ')}." if doubted else text


def compare_candidates(
    table: pd.DataFrame,
    method: Method,
    reference: Model,
    asked: Sequence[str],
    *,
    year: int,
    first_year: int | None = None,
    added: bool = False,
) -> Comparison:
    """Each candidate's model and the reference are replayed a year ahead.

    A candidate takes the place of the reference's own covariate or, if `added`, joins it.
    The verdict is that of a paired t test of their absolute percent errors, with Holm's correction.
    `year` is the harvest that is to be forecast.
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
    base = reference if added else without_candidate(reference)
    candidates, left_out = named_candidates(asked, columns, method, reference, base)
    rows, scored, cautions = [], {}, {}
    for name, terms in candidates.items():
        try:
            row, span, closeness = _compared(columns, method, reference, base, terms, years)
        except NotEstimable as error:
            left_out[name] = str(error)
        else:
            cautions[name] = [*closeness, *_lateness(columns, replace(base, terms=terms), year)]
            scored[name], caution = span, " and ".join(x.label for x in cautions[name])
            rows.append({"candidate": name, **row, "caution": caution})
    if not rows:
        reasons = some((f"{name}: {why}" for name, why in left_out.items()), 4, "; ")
        raise PinkcastError(f"Nothing can be compared with {reference.name} ({reasons}).")
    found = pd.DataFrame(rows)
    side = np.where(found.difference < 0, "better", "worse")
    found["verdict"] = np.where(holm(found.pop("paired_p").to_numpy()), side, UNCLEAR)
    found = found[COLUMNS].sort_values("difference", kind="stable", ignore_index=True)
    return Comparison(
        table=found,
        reference=reference.name,
        terms=reference.formula if added else method.families[reference.family].terms,
        replaces=None if added else reference.candidate,
        candidates={name: candidates[name] for name in found.candidate},
        mape=own[known].mean(),
        years=columns.years[years[known]].tolist(),
        scored=scored,
        left_out=left_out,
        cautions=cautions,
    )


def compare_values(
    table: pd.DataFrame, method: Method, model: Model, column: str, values: pd.Series
) -> tuple[dict[str, float], list[int]]:
    """A model's MAPE with other values in one column, its difference, and the scored years."""
    shared = table[column].notna() & values.notna()
    ours, theirs = (
        Columns(table.assign(**{column: x.where(shared)})) for x in (values, table[column])
    )
    years = scored_columns(theirs, replay(theirs, method, [model]), None)
    (new,), (old,) = (_errors(side, method, [model], years) for side in (ours, theirs))
    both = ~np.isnan(new + old)
    return _paired(new[both], old[both]), theirs.years[years[both]].tolist()


def footnotes(shown: pd.DataFrame, tried: int) -> Iterator[str]:
    """What a reader of some of a comparison's rows needs. Cautions are marked with an asterisk."""
    for caution, names in shown[shown.caution != ""].groupby("caution", sort=False).candidate:
        yield f"* {some(names, 4)}: {caution}."
    excludes_zero = shown.difference_lower * shown.difference_upper > 1e-9
    if number := (excludes_zero & (shown.verdict == UNCLEAR)).sum():
        yield (
            f"{count(number, 'interval')} {'excludes' if number == 1 else 'exclude'} 0, yet the "
            f'verdict is "{UNCLEAR}". Each interval is for one candidate, and 1 in 20 excludes 0 '
            f"by chance. The verdict allows for trying {tried:,} candidates, so it needs stronger "
            "evidence (Holm's correction)."
        )


def without_candidate(model: Model) -> Model:
    """The model with its family's terms alone."""
    terms = tuple(term for term in model.terms if term != (model.candidate,))
    return replace(model, terms=terms, candidate=None)


def holm(p_values: np.ndarray) -> np.ndarray:
    """Which tests hold together: from the smallest p up, until one exceeds its share."""
    order, holds = np.argsort(p_values), np.zeros(len(p_values), dtype=bool)
    limits = SIGNIFICANCE / np.arange(len(p_values), 0, -1)
    holds[order] = np.logical_and.accumulate(p_values[order] <= limits)
    return holds


def _compared(
    columns: Columns,
    method: Method,
    reference: Model,
    base: Model,
    added: tuple[Term, ...],
    years: np.ndarray,
) -> tuple[dict[str, float | str], list[int], list[Caution]]:
    """A candidate's row, scored years and cautions. Each model has the years that both have."""
    candidate = replace(base, terms=(*base.terms, *added))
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
        _fitted(columns, method, model) for model in (*models, replace(models[1], terms=base.terms))
    )
    own = [n for n, term in enumerate(fit.design.terms) if term in added]
    statistic = (plain.variance * plain.df / fit.variance - fit.df) / max(len(own), 1)
    name = fit.design.names[own[0]] if len(own) == 1 else ""
    row: dict[str, float | str] = {
        "n": len(fit.y),
        "coefficient": fit.estimates[own[0]] if name else np.nan,
        "level": name if name and name != ":".join(fit.design.terms[own[0]]) else "",
        "p": fdtrc(len(own), fit.df, max(statistic, 0)),
        "delta_aicc": fit.statistics()["aicc"] - rival.statistics()["aicc"],
        **_paired(ours[both], theirs[both]),
    }
    return row, columns.years[years[both]].tolist(), [*_closeness(fit, own, plain)]


def _paired(ours: np.ndarray, theirs: np.ndarray) -> dict[str, float]:
    """Our mean error, and its difference from theirs in the same years."""
    if (n := len(ours)) < MIN_SCORED:
        raise NotEstimable(f"{count(n, 'year')} to score are too few; it needs {MIN_SCORED}")
    differences = ours - theirs
    mean, half = differences.mean(), half_interval(differences[np.newaxis])[0]
    error = differences.std(ddof=1) / np.sqrt(n)
    return {
        "mape": ours.mean(),
        "difference": mean,
        "difference_lower": mean - half,
        "difference_upper": mean + half,
        # The same covariate in another unit differs only by rounding.
        "paired_p": 2 * stdtr(n - 1, -abs(mean) / error) if error > 1e-6 else 1.0,
    }


def _errors(columns: Columns, method: Method, models: list[Model], years: np.ndarray) -> np.ndarray:
    """Each model's absolute percent error in each year, without the bias correction."""
    past = replay(columns, method, models)
    observed = np.where(past.observed > 0, past.observed, np.nan)[years]
    return np.asarray(100 * abs(past.in_fish(past.centers(False))[:, years] / observed - 1))


def _fitted(columns: Columns, method: Method, model: Model) -> Fit:
    """Fit a model to every year with a harvest. A copy of the last row is a dummy forecast row."""
    design = design_of(columns, model, method.response)
    if not (known := np.flatnonzero(~np.isnan(design.harvest))).size:
        raise NotEstimable("it has no year with a harvest")
    longer = design.part(np.append(known, known[-1]))
    longer.years[-1] += 1
    return fit_model(model, longer, longer.years[-1], method.logged)


def _closeness(fit: Fit, own: list[int], plain: Fit) -> Iterator[Caution]:
    """Whether a candidate follows the harvest as only something made from it would.

    A short series can do so by chance: CPUE reached 0.93 in its first 15 years. So the
    correlation must be above the closest real one's at the 1% level, by Fisher's z.
    `own` are the candidate's columns in `fit`, and `plain` is the fit without them.
    """
    x, harvest = fit.scaled[:, own], fit.design.harvest
    scales = {"the harvest": harvest}
    if (harvest > 0).all():
        scales["the log of the harvest"] = np.log(harvest)
    pairs = [(np.corrcoef(column, y)[0, 1], name) for column in x.T for name, y in scales.items()]
    r, scale = max(pairs, key=lambda pair: abs(pair[0]), default=(0.0, ""))
    explained = 1 - (fit.variance * fit.df) / (plain.variance * plain.df)
    if abs(r) > THE_HARVEST_ITSELF:
        raise NotEstimable("it is the harvest itself, under another name")
    if (np.arctanh(abs(r)) - np.arctanh(CLOSEST_REAL)) * np.sqrt(len(x) - 3) > ndtri(0.99):
        text = f"has a correlation of {r:.3f} with {scale}, where the survey index has about"
        yield Caution(TOO_CLOSE, f"{text} {CLOSEST_REAL}. {CHECK_IT}")
    elif explained > TOO_GOOD:
        text = f"explains {explained:.1%} of what the other terms leave unexplained."
        yield Caution(TOO_CLOSE, f"{text} {CHECK_IT}")


def _lateness(columns: Columns, own: Model, year: int) -> Iterator[Caution]:
    """Whether a candidate's terms lack what the forecast of `year` would need."""
    end = f"(juvenile year {year - 1}), so a model with it cannot forecast that year."
    if lacking(columns, own, year):
        yield Caution(label := f"has no value for the {year} forecast", f"{label} {end}")
        return
    for values in map(columns.values, needed_columns(own)):
        now, earlier = values[columns.years == year], values[columns.years < year]
        if values.dtype == object and not set(now) <= set(earlier):
            yield Caution(label := f"has a new category for the {year} forecast", f"{label} {end}")
