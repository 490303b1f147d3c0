"""Least squares: one fit, and many refits at once.

NumPy makes the fits that are repeated by the thousand. What a reader will quote, such as a
coefficient or a test, comes from statsmodels, through `Fit.results`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...base.messages import spans
from .design import Design, NotEstimable
from .distribution import Predictive, in_fish
from .methods import Model

RANK_TOLERANCE = 1e-7
"""Columns of unit length count as collinear below this singular value, much as in R's lm."""


@dataclass(frozen=True)
class Fit:
    """A model fitted to the years before its target."""

    model: Model
    design: Design
    target: np.ndarray
    logged: bool

    @property
    def results(self) -> Any:
        """The same fit by statsmodels, with named terms and harvest years."""
        x = pd.DataFrame(self.design.x, self.design.years, self.design.names)
        return least_squares(pd.Series(self.y, x.index), x)

    @cached_property
    def y(self) -> np.ndarray:
        return np.log(self.design.harvest) if self.logged else self.design.harvest

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.pinv(self.design.x)

    @cached_property
    def estimates(self) -> np.ndarray:
        return np.asarray(self._inverse @ self.y)

    @cached_property
    def residuals(self) -> np.ndarray:
        return np.asarray(self.y - self.design.x @ self.estimates)

    @property
    def df(self) -> int:
        return len(self.y) - len(self.estimates)

    @property
    def variance(self) -> float:
        return float(self.residuals @ self.residuals / self.df)

    @property
    def prediction(self) -> float:
        return float(self.target @ self.estimates)

    @property
    def leverage(self) -> float:
        """x'(X'X)⁻¹x of the forecast's row: how far it lies from the fitted years, all told."""
        return float(((self.target @ self._inverse) ** 2).sum())

    @cached_property
    def hats(self) -> np.ndarray:
        """The leverage of each fitted year."""
        return np.asarray((self.design.x * self._inverse.T).sum(axis=1))

    @property
    def extrapolates(self) -> bool:
        return bool(self.leverage > self.hats.max() + 1e-9)

    def predictive(self, bounds_bias_corrected: bool) -> Predictive:
        bias = self.logged * self.variance / 2
        return Predictive.single(
            self.prediction + bounds_bias_corrected * bias,
            np.sqrt(self.variance * (1 + self.leverage)),
            self.df,
            self.prediction + bias,
            self.logged,
        )

    def in_fish(self, value: Any, variance: Any) -> Any:
        """From the fitted scale to millions: bias-corrected if logged, else floored at zero."""
        return in_fish(value + self.logged * variance / 2, self.logged)

    def deleted(self) -> tuple[np.ndarray, np.ndarray]:
        """For each year, its residual and the residual variance in a fit without it.

        Both follow from the hat values. They are NaN for a year that alone fixes a coefficient.
        """
        free = np.where((self.hats < 1 - 1e-9) & (self.df > 1), 1 - self.hats, np.nan)
        squares = self.variance * self.df - self.residuals**2 / free
        return self.residuals / free, squares / max(self.df - 1, 1)

    def loocv_mape(self, bias_corrected: bool) -> float:
        """Each year forecast from all the others, over the years that can be."""
        residuals, variances = self.deleted()
        forecasts = self.in_fish(self.y - residuals, bias_corrected * variances)
        errors = abs(forecasts / self.design.harvest - 1)[~np.isnan(residuals)]
        return float(100 * errors.mean()) if errors.size else np.nan

    def statistics(self) -> dict[str, float]:
        (n, p), ssr = self.design.x.shape, self.variance * self.df
        aic, aicc = information(ssr, n, p)
        return {
            "adj_r2": 1 - self.variance / self.y.var(ddof=1),
            "aicc": float(aicc),
            "n": n,
            "r2": 1 - ssr / (n * self.y.var()),
            "aic": float(aic),
            "bic": aic + (p + 1) * (np.log(n) - 2),
            "sigma": np.sqrt(self.variance),
            "leverage": self.leverage,
            "max_leverage": self.hats.max(),
        }


@dataclass(frozen=True)
class Predictions:
    """One entry for each refit. All are NaN where the refit cannot be estimated."""

    value: np.ndarray
    variance: np.ndarray
    """The residual variance."""
    scale: np.ndarray
    """The standard error of a new observation."""
    df: np.ndarray
    aicc: np.ndarray
    rows: np.ndarray


def least_squares(y: Any, x: Any) -> Any:
    """A statsmodels result. `x` has the intercept's column."""
    from statsmodels.regression.linear_model import OLS

    return OLS(y, x, hasconst=True).fit()


def information(ssr: Any, n: Any, p: Any) -> tuple[Any, Any]:
    """AIC and AICc. The variance counts as a parameter, as in R; statsmodels' AIC is 2 lower."""
    k = p + 1
    aic = n * (np.log(2 * np.pi * ssr / n) + 1) + 2 * k
    return aic, aic + 2 * k * (k + 1) / np.where(n - k - 1 > 0, n - k - 1, np.nan)


def fit_model(model: Model, design: Design, year: int, logged: bool = True) -> Fit:
    """Raise NotEstimable, where statsmodels would answer with a pseudo-inverse."""
    if year not in design.years:
        raise NotEstimable(f"the method leaves out {year} itself")
    training = (design.years < year) & ~np.isnan(design.harvest)
    x, target = design.x[training], design.x[design.years == year][0]
    seen = x.any(axis=0)
    if not training.any():
        raise NotEstimable("there is no earlier year to fit")
    if new := [
        name for name, x0, ok in zip(design.names, target, seen, strict=True) if x0 and not ok
    ]:
        raise NotEstimable(f"{new[0]} has no earlier year")
    names = [name for name, ok in zip(design.names, seen, strict=True) if ok]
    terms = [term for term, ok in zip(design.terms, seen, strict=True) if ok]
    x = x[:, seen]
    if len(x) <= len(names):
        raise NotEstimable(f"{len(x)} years are too few for {len(names)} coefficients")
    if not full_rank(x):
        culprit = next(name for p, name in enumerate(names, 1) if not full_rank(x[:, :p]))
        raise NotEstimable(f"{culprit} is collinear with the other terms")
    harvest = design.harvest[training]
    if logged and (harvest <= 0).any():
        years = spans(design.years[training][harvest <= 0])
        raise NotEstimable(f'the harvest of {years} is 0, which has no log; try transform = "none"')
    fit = Fit(model, Design(names, terms, x, design.years[training], harvest), target[seen], logged)
    if fit.variance * fit.df < 1e-20:
        raise NotEstimable("it fits every year exactly, which leaves no error to estimate")
    return fit


def full_rank(x: np.ndarray) -> bool:
    lengths = np.linalg.norm(x, axis=0)
    return bool(
        len(x) >= x.shape[1]
        and lengths.all()
        and np.linalg.svd(x / lengths, compute_uv=False)[-1] > RANK_TOLERANCE
    )


def refit(x: np.ndarray, y: np.ndarray, masks: np.ndarray, targets: np.ndarray) -> Predictions:
    """Fit the rows in each mask and predict its target row, all in one batched SVD.

    A column that is zero in a mask and in its target, such as a later vessel's, is dropped.
    """
    stack = masks[:, :, np.newaxis] * x
    lengths = np.linalg.norm(stack, axis=1)
    seen = lengths > 0
    lengths[~seen] = 1
    u, s, vt = np.linalg.svd(stack / lengths[:, np.newaxis], full_matrices=False)
    kept = s > RANK_TOLERANCE
    n, p = masks.sum(axis=1), seen.sum(axis=1)
    response = np.where(masks, y, 0)
    projection = np.einsum("kni,kn->ki", u, response) * kept
    ssr = ((response - np.einsum("kni,ki->kn", u, projection)) ** 2).sum(axis=1)
    direction = np.einsum("kij,kj->ki", vt, targets / lengths) / np.where(kept, s, np.inf)
    estimable = (kept.sum(axis=1) == p) & (n > p) & ~((targets != 0) & ~seen).any(axis=1)
    rows = np.where(estimable & (ssr >= 1e-20), n, np.nan)
    variance = ssr / (rows - p)
    return Predictions(
        np.where(np.isnan(rows), np.nan, (direction * projection).sum(axis=1)),
        variance,
        np.sqrt(variance * (1 + (direction**2).sum(axis=1))),
        rows - p,
        information(ssr, rows, p)[1],
        rows,
    )


def leave_one_out(fit: Fit, targets: np.ndarray) -> np.ndarray:
    """The prediction in millions for each target, without the year in the same position."""
    x = fit.design.x
    refits = refit(x, fit.y, ~np.eye(len(x), dtype=bool), targets)
    return np.asarray(fit.in_fish(refits.value, refits.variance))
