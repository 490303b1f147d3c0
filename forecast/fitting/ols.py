"""Least squares: one fit, and many refits at once.

NumPy makes the fits that are repeated by the thousand. What a reader will quote, such as a
coefficient or a test, comes from statsmodels, through `Fit.scaled_results`.

Both libraries' pseudo-inverses silently drop a column that is far smaller than the others. So each
is given only columns of length 1, whose rank has been checked.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ...base.messages import some, spans
from .design import Design, NewCategory, NotEstimable
from .distribution import Predictive, in_fish
from .methods import Model

RANK_TOLERANCE = 1e-7
"""Columns of unit length count as collinear below this singular value, much as in R's lm."""


@dataclass(frozen=True)
class Fit:
    """A model fitted to the years before its target."""

    model: Model
    design: Design
    ahead: Design
    """The forecast year's row."""
    logged: bool

    @property
    def target(self) -> np.ndarray:
        return np.asarray(self.ahead.x[0])

    @cached_property
    def y(self) -> np.ndarray:
        return np.log(self.design.harvest) if self.logged else self.design.harvest

    @cached_property
    def _lengths(self) -> np.ndarray:
        return lengths_of(self.design.shifted)

    @cached_property
    def scaled(self) -> np.ndarray:
        """The matrix that is fitted. No covariate's unit or origin shows in it."""
        return np.asarray(self.design.shifted / self._lengths)

    @cached_property
    def scaled_target(self) -> np.ndarray:
        return np.asarray(self.ahead.shifted[0] / self._lengths)

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.pinv(self.scaled)

    @cached_property
    def scaled_estimates(self) -> np.ndarray:
        return np.asarray(self._inverse @ self.y)

    @property
    def to_units(self) -> np.ndarray:
        """The matrix that turns the coefficients of `scaled` into those of the covariates."""
        return np.asarray(self.design.shift / self._lengths)

    @cached_property
    def estimates(self) -> np.ndarray:
        return np.asarray(self.to_units @ self.scaled_estimates)

    @property
    def scaled_results(self) -> Any:
        """The same fit by statsmodels."""
        return least_squares(self.y, self.scaled)

    @property
    def results(self) -> Any:
        """That fit in the covariates' own units, with named terms and harvest years."""
        from statsmodels.regression.linear_model import OLS, OLSResults, RegressionResultsWrapper

        x = pd.DataFrame(self.design.x, self.design.years, self.design.names)
        model = OLS(pd.Series(self.y, x.index), x, hasconst=True)
        # This is what model.fit() sets, but from the inverse that drops no column.
        model.pinv_wexog = inverse = self.to_units @ self.scaled_results.model.pinv_wexog
        model.rank, model.wexog_singular_values = x.shape[1], np.linalg.svd(x, compute_uv=False)
        model.normalized_cov_params = inverse @ inverse.T
        return RegressionResultsWrapper(OLSResults(model, inverse @ self.y, inverse @ inverse.T))

    @cached_property
    def residuals(self) -> np.ndarray:
        return np.asarray(self.y - self.scaled @ self.scaled_estimates)

    @property
    def df(self) -> int:
        return len(self.y) - len(self.design.names)

    @property
    def variance(self) -> float:
        return float(self.residuals @ self.residuals / self.df)

    @property
    def prediction(self) -> float:
        return float(self.scaled_target @ self.scaled_estimates)

    @property
    def leverage(self) -> float:
        """x'(X'X)⁻¹x of the forecast's row: how far it lies from the fitted years, all told."""
        return float(((self.scaled_target @ self._inverse) ** 2).sum())

    @cached_property
    def hats(self) -> np.ndarray:
        """The leverage of each fitted year."""
        return np.asarray((self.scaled * self._inverse.T).sum(axis=1))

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

    @property
    def p_value(self) -> float:
        """Of the overall F test, against the mean alone."""
        slopes, explained = len(self.design.names) - 1, self.y - self.residuals - self.y.mean()
        if not slopes:
            return np.nan
        return float(fdtrc(slopes, self.df, explained @ explained / slopes / self.variance))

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
            "p_value": self.p_value,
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


def lengths_of(x: np.ndarray) -> np.ndarray:
    """Of the columns of a matrix, or of a stack of matrices. A column of zeros counts as 1."""
    lengths = np.hypot.reduce(x, axis=-2, initial=0)  # A sum of squares could overflow.
    return np.where(lengths > 0, lengths, 1)


def least_squares(y: np.ndarray, x: np.ndarray) -> Any:
    """A statsmodels result for `x`, which has an intercept and full rank, scaled to length 1."""
    from statsmodels.regression.linear_model import OLS

    return OLS(y, x / lengths_of(x), hasconst=True).fit()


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
    if not training.any():
        raise NotEstimable("there is no earlier year to fit")
    ahead = np.flatnonzero(design.years == year)[:1]
    # The column of a level that has not occurred is dropped. A covariate's own column never is.
    seen = design.x[training].any(axis=0) | design.shifted[training].any(axis=0)
    seen |= [name == ":".join(term) for name, term in zip(design.names, design.terms, strict=True)]
    if (new := design.x[ahead].any(axis=0) & ~seen).any():
        raise NewCategory(f"{design.names[new.argmax()]} has no earlier year")
    fit = Fit(model, design.part(training, seen), design.part(ahead, seen), logged)
    n, p = fit.design.x.shape
    if n <= p:
        raise NotEstimable(f"{n} years are too few for {p} coefficients")
    if not full_rank(fit.scaled):
        raise NotEstimable(_why_singular(fit))
    if logged and (empty := fit.design.harvest <= 0).any():
        years = spans(fit.design.years[empty])
        raise NotEstimable(f'the harvest of {years} is 0, which has no log; try transform = "none"')
    if fit.variance * fit.df < 1e-20:
        raise NotEstimable("it fits every year exactly, which leaves no error to estimate")
    return fit


def full_rank(x: np.ndarray) -> bool:
    smallest = np.linalg.svd(x / lengths_of(x), compute_uv=False)[-1]
    return bool(len(x) >= x.shape[1] and smallest > RANK_TOLERANCE)


def _why_singular(fit: Fit) -> str:
    """Name the first column that the earlier ones determine, and those that do."""
    x, names = fit.scaled, fit.design.names
    last = next(j for j in range(len(names)) if not full_rank(x[:, : j + 1]))
    others = [j for j in range(1, last) if full_rank(np.delete(x[:, : last + 1], j, axis=1))]
    cause = f"it follows from {some(names[j] for j in others)}"
    if not others:
        cause = "it is the same in every fitted year"
    return f"{names[last]} is collinear with the other terms: {cause}"


def refit(x: np.ndarray, y: np.ndarray, masks: np.ndarray, targets: np.ndarray) -> Predictions:
    """Fit the rows in each mask and predict its target row, all in one batched SVD.

    A column that is zero in a mask and in its target, such as a later vessel's, is dropped.
    For a design, `x` is its `shifted`.
    """
    stack = masks[:, :, np.newaxis] * x
    seen, lengths = stack.any(axis=1), lengths_of(stack)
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


def leave_one_out(fit: Fit) -> np.ndarray:
    """Each fitted year's prediction in millions, from a fit without it."""
    x = fit.scaled
    refits = refit(x, fit.y, ~np.eye(len(x), dtype=bool), x)
    return np.asarray(fit.in_fish(refits.value, refits.variance))
