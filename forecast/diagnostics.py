"""Whether a fitted model can be trusted, and which years it leans on, by statsmodels."""

import warnings
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..base.display import Summarized
from ..base.messages import PinkcastError, some, spans
from .fitting.formula import Term, variables_of
from .fitting.ols import RANK_TOLERANCE, Fit, full_rank, least_squares, lengths_of

SIGNIFICANCE = 0.05
CURVATURE = "curvature"
TUKEY = "Tukey nonadditivity"
WITHOUT_CANDIDATE = "F against the model without it"


class FTest(NamedTuple):
    """Whether a model fits better than a simpler one that it contains."""

    fuller: str
    simpler: str
    statistic: float
    df: int
    residual_df: int
    p_value: float


@dataclass(frozen=True, repr=False)
class Diagnostics(Summarized):
    """Years are harvest years."""

    model: str
    years: pd.DataFrame
    """Residuals and influence, and the forecast when the year is left out."""
    tests: pd.DataFrame
    """test, term, statistic, p_value."""
    hat_cutoff: float
    cooks_cutoff: float
    overall: FTest | None = None
    """Against the mean alone."""
    against: FTest | None = None
    """Against another model, if one was named."""

    def _facts(self) -> dict[str, object]:
        return {
            "model": f"{self.model}, on {len(self.years)} years",
            "influential": some(self.influential) or "none",
            "high leverage": some(self.high_leverage) or "none",
            "outliers": some(self.outliers) or "none",
        }

    @property
    def influential(self) -> list[int]:
        """The years whose Cook's distance is above its cutoff."""
        return list(self.years.Year[self.years.cooks_distance > self.cooks_cutoff].tolist())

    @property
    def high_leverage(self) -> list[int]:
        return list(self.years.Year[self.years.hat > self.hat_cutoff].tolist())

    @property
    def durbin_watson(self) -> float:
        """Near 2 where successive residuals are unrelated; lower where they run together."""
        return float(self.tests.statistic[self.tests.test == "Durbin-Watson"].iloc[0])

    @property
    def outliers(self) -> list[int]:
        """The years that fail the Bonferroni test at 5%."""
        return list(self.years.Year[self.years.bonferroni_p < SIGNIFICANCE].tolist())


def diagnose_fit(fit: Fit, other: Fit | None = None) -> Diagnostics:
    """Cut-offs: 2p/n for hat values, and 4/(n - k - 1) for Cook's distance, where p = k + 1.

    `other` is a model to test it against. Either one may be the simpler.
    """
    from statsmodels.stats.stattools import durbin_watson

    (n, p), results = fit.scaled.shape, fit.scaled_results
    years = _by_year(fit, results)
    tests = [
        *_outlier_test(years),
        *_curvature_tests(fit),
        *_tukey_test(fit),
        ("Durbin-Watson", "residuals", durbin_watson(results.resid), np.nan),
        *_candidate_test(fit),
    ]
    against = _nested_test(fit, other) if other else None
    if against:
        models = f"{against.fuller} against {against.simpler}"
        tests.append(("F of nested models", models, against.statistic, against.p_value))
    table = pd.DataFrame(tests, columns=["test", "term", "statistic", "p_value"])
    overall = _f_test(fit, "the mean", fit.scaled[:, :1]) if p > 1 else None
    return Diagnostics(fit.model.name, years, table, 2 * p / n, 4 / (n - p), overall, against)


def _by_year(fit: Fit, results: Any) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):  # What is undefined is blanked below.
        influence = results.get_influence()
        studentized, _, bonferroni_p = results.outlier_test(method="bonf").T
        without = fit.in_fish(
            influence.params_not_obsi @ fit.scaled_target, influence.sigma2_not_obsi
        )
        cooks, standardized = influence.cooks_distance[0], influence.resid_studentized_internal
    # A year that alone fixes a coefficient has a hat value of 1, and no residual to judge. Without
    # it, there is a forecast only if that coefficient plays no part.
    free = influence.hat_matrix_diag < 1 - 1e-9
    spare = abs(fit.scaled_target @ results.model.pinv_wexog) < 1e-9
    testable = free & (results.df_resid > 1)
    without = np.where(testable | (spare & ~free), without, np.nan)
    forecast = fit.in_fish(fit.scaled_target @ results.params, results.scale)
    return pd.DataFrame(
        {
            "Year": fit.design.years,
            "JYear": fit.design.years - 1,
            "observed": fit.design.harvest,
            "fitted": fit.in_fish(results.fittedvalues, results.scale),
            "residual": results.resid,
            "hat": influence.hat_matrix_diag,
            "cooks_distance": np.where(free, cooks, np.nan),
            "std_residual": np.where(free, standardized, np.nan),
            "studentized": np.where(testable, studentized, np.nan),
            "bonferroni_p": np.where(testable, bonferroni_p, np.nan),
            "forecast_without": without,
            "forecast_change": without - forecast,
        }
    )


Test = tuple[str, str, float, float]


def _outlier_test(years: pd.DataFrame) -> list[Test]:
    worst = years.loc[years.studentized.dropna().abs().nlargest(1).index]
    return [
        ("Bonferroni outlier", str(row.Year), row.studentized, row.bonferroni_p)
        for row in worst.itertuples()
    ]


def _curvature_tests(fit: Fit) -> list[Test]:
    """The t test of each numeric term's square, added in turn. A factor's square is itself.

    An interaction or a power is tested only if the model lacks its simpler terms.
    """
    tests = []
    for term in dict.fromkeys(fit.design.terms[1:]):
        values = fit.design.shifted[:, [own == term for own in fit.design.terms]].sum(axis=1)
        covered = any(_is_within(other, term) for other in fit.model.terms)
        if not covered and (curved := _with_square(fit, values)):
            tests.append((CURVATURE, ":".join(term), curved.tvalues[-1], curved.pvalues[-1]))
    return tests


def _is_within(simpler: Term, term: Term) -> bool:
    return Counter(variables_of(simpler)) < Counter(variables_of(term))


def _tukey_test(fit: Fit) -> list[Test]:
    """The t of the squared fitted values. Its p is normal, as in R's car::residualPlots."""
    if not (curved := _with_square(fit, fit.scaled @ fit.scaled_estimates)):
        return []
    return [(TUKEY, "fitted values", curved.tvalues[-1], 2 * ndtr(-abs(curved.tvalues[-1])))]


def _with_square(fit: Fit, values: np.ndarray) -> Any:
    """The fit with the square of values that it holds already, or None if there is no such fit."""
    moved = (values - values[0])[:, np.newaxis]
    wider = np.hstack([fit.scaled, (moved / lengths_of(moved)) ** 2])
    return least_squares(fit.y, wider) if fit.df > 1 and full_rank(wider) else None


def _candidate_test(fit: Fit) -> list[Test]:
    """The F test against the same fit without its candidate, or its stepwise indicators."""
    added = [name for name in (fit.model.candidate, *fit.model.indicators) if name]
    kept = [term not in [(name,) for name in added] for term in fit.design.terms]
    if all(kept):
        return []
    test = _f_test(fit, "", fit.scaled[:, kept])
    return [(WITHOUT_CANDIDATE, ", ".join(added), test.statistic, test.p_value)]


def _nested_test(fit: Fit, other: Fit) -> FTest:
    fuller, simpler = sorted((fit, other), key=lambda own: own.df)
    refusal = f"There is no F test of {fit.model.name} against {other.model.name}, because"
    if apart := {*fit.design.years} ^ {*other.design.years}:
        raise PinkcastError(
            f"{refusal} only one of them is fitted to {spans(apart)}. Choose models that are "
            "fitted to the same years."
        )
    if not np.array_equal(fit.y, other.y):
        raise PinkcastError(f"{refusal} they are of different harvests. Choose two of one region.")
    x, inner = fuller.scaled, simpler.scaled
    outside = np.linalg.norm(inner - x @ np.linalg.pinv(x) @ inner, axis=0) > RANK_TOLERANCE
    if outside.any():
        term = ":".join(simpler.design.terms[outside.argmax()])
        raise PinkcastError(
            f"{refusal} they are not nested: {simpler.model.name} has {term}, which "
            f"{fuller.model.name} lacks. Compare their AICc, which `pinkcast forecast` gives."
        )
    if fuller.df == simpler.df:
        raise PinkcastError(f"{refusal} they are the same model. Choose one with fewer terms.")
    return _f_test(fuller, simpler.model.name, inner)


def _f_test(fit: Fit, name: str, simpler: np.ndarray) -> FTest:
    statistic, p_value, df = fit.scaled_results.compare_f_test(least_squares(fit.y, simpler))
    return FTest(fit.model.name, name, float(statistic), int(df), fit.df, float(p_value))
