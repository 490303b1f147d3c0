"""Whether a fitted model can be trusted, and which years it leans on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import fdtrc, stdtr

from ..base.display import Summarized
from ..base.messages import some
from .fitting.ols import Fit, full_rank, leave_one_out

SIGNIFICANCE = 0.05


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

    def _facts(self) -> dict[str, object]:
        return {
            "model": f"{self.model}, on {len(self.years)} years",
            "influential": some(self.influential) or "none",
            "high leverage": some(self.high_leverage) or "none",
            "outliers": some(self.outliers) or "none",
        }

    @property
    def influential(self) -> list[int]:
        """The years whose Cook's distance is above its cut-off."""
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


def diagnose_fit(fit: Fit) -> Diagnostics:
    """Cut-offs: 2p/n for hat values, and 4/(n - k - 1) for Cook's distance, where p = k + 1."""
    n, p = fit.design.x.shape
    # A year that alone fixes a coefficient has a hat value of 1, and no residual to judge.
    free = np.where(fit.hats < 1 - 1e-9, 1 - fit.hats, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        standardized = fit.residuals / np.sqrt(fit.variance * free)
        cooks = standardized**2 * fit.hats / (p * free)
        studentized = standardized * np.sqrt((n - p - 1) / (n - p - standardized**2))
    without = leave_one_out(fit, np.tile(fit.target, (n, 1)))
    years = pd.DataFrame(
        {
            "Year": fit.design.years,
            "JYear": fit.design.years - 1,
            "observed": fit.design.harvest,
            "fitted": fit.in_fish(fit.y - fit.residuals, fit.variance),
            "residual": fit.residuals,
            "hat": fit.hats,
            "cooks_distance": cooks,
            "std_residual": standardized,
            "studentized": studentized,
            "bonferroni_p": np.minimum(2 * n * stdtr(n - p - 1, -abs(studentized)), 1),
            "forecast_without": without,
            "forecast_change": without - fit.in_fish(fit.prediction, fit.variance),
        }
    )
    steps = (np.diff(fit.residuals) ** 2).sum() / (fit.residuals**2).sum()
    serial = ("Durbin-Watson", "residuals", steps, np.nan)
    tests = [*_outlier_test(years), *_curvature_tests(fit), serial, *_f_test(fit)]
    table = pd.DataFrame(tests, columns=["test", "term", "statistic", "p_value"])
    return Diagnostics(fit.model.name, years, table, 2 * p / n, 4 / (n - p))


Test = tuple[str, str, float, float]


def _outlier_test(years: pd.DataFrame) -> list[Test]:
    worst = years.loc[years.studentized.dropna().abs().nlargest(1).index]
    return [
        ("Bonferroni outlier", str(row.Year), row.studentized, row.bonferroni_p)
        for row in worst.itertuples()
    ]


def _curvature_tests(fit: Fit) -> list[Test]:
    """The t test of each numeric term's square, added in turn."""
    x, tests = fit.design.x, []
    for term in dict.fromkeys(fit.design.terms[1:]):
        block = x[:, [own == term for own in fit.design.terms]].sum(axis=1)
        wider = np.column_stack([x, block**2])
        # A factor's square is itself, and an interaction is tested only without its main effect.
        covered = any(set(other) < set(term) for other in fit.model.terms)
        if not covered and len(x) > wider.shape[1] and full_rank(wider):
            *_, t, p_value = fit.on(wider).t_tests()[-1]
            tests.append(("curvature", ":".join(term), t, p_value))
    return tests


def _f_test(fit: Fit) -> list[Test]:
    """Against the same years' fit without the candidate, or without a stepwise fit's indicators."""
    added = [(name,) for name in (fit.model.candidate, *fit.model.indicators) if name]
    kept = [term not in added for term in fit.design.terms]
    if all(kept):
        return []
    simpler, extra = fit.on(fit.design.x[:, kept]), kept.count(False)
    statistic = (simpler.variance * simpler.df / fit.variance - fit.df) / extra
    p_value = fdtrc(extra, fit.df, statistic)
    return [
        ("F against the model without it", ", ".join(str(t[0]) for t in added), statistic, p_value)
    ]
