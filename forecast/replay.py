"""Every model's one-step-ahead forecast of every year, and choosing or weighting among them.

Column j of a replay comes from harvests before year j alone, and each choice for year j looks
only at earlier columns' errors. The forecast and the backtest both choose through this module.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields

import numpy as np
from scipy.special import stdtrit

from .design import HARVEST, Columns, NotEstimable, complete_rows, design_of
from .distribution import Predictive
from .methods import Method, Model, Rule
from .ols import Predictions, refit

AICC_MARGIN = 2
ENSEMBLES = ("equal", "aicc", "inverse-error")


@dataclass(frozen=True)
class Replay:
    method: Method
    models: Sequence[Model]
    years: np.ndarray
    observed: np.ndarray
    fits: Predictions
    """Each array has a row for each model and a column for each year."""
    supplied: np.ndarray
    """For each family and year, whether any of its models has its covariates."""

    def centres(self, bias_corrected: bool) -> np.ndarray:
        return self.fits.value + bias_corrected * self.fits.variance / 2

    def bounds(self, bias_corrected: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Forecasts with or without the bias correction, and the bounds as they are issued."""
        centres = self.centres(True)
        df, positions = np.unique(self.fits.df, return_inverse=True)
        t = stdtrit(df, (1 + self.method.level) / 2)[positions].reshape(centres.shape)
        half = t * self.fits.scale
        return np.exp(self.centres(bias_corrected)), np.exp(centres - half), np.exp(centres + half)

    def window(self, j: int, length: int | None = None) -> np.ndarray:
        """The last years before column j that have a harvest and a forecast from any model.

        A gap in a family's data is passed over, so that the family can still be scored.
        """
        scored = ~np.isnan(self.observed[:j]) & ~np.isnan(self.fits.value[:, :j]).all(axis=0)
        scored &= ~gaps_in(self.supplied[self.supplied[:, j]])[:j]
        return np.flatnonzero(scored)[-(length or self.method.mape_years) :]

    def mape(self, j: int, length: int | None = None) -> np.ndarray:
        """Each model's MAPE in percent; NaN for one that could not forecast the whole window."""
        window = self.window(j, length)
        if not window.size:
            return np.full(len(self.models), np.nan)
        forecasts = np.exp(self.centres(self.method.mape_bias_corrected)[:, window])
        return np.asarray(100 * abs(forecasts / self.observed[window] - 1).mean(axis=1))

    def delta_aicc(self, j: int) -> np.ndarray:
        """AICc above the family's lowest, among the models fitted to all the family's years."""
        delta = np.full(len(self.models), np.nan)
        families = np.array([model.family for model in self.models])
        rows, aicc = self.fits.rows[:, j], self.fits.aicc[:, j]
        for family in set(families):
            same = (families == family) & (rows == np.fmax.reduce(rows[families == family]))
            if same.any():
                delta[same] = aicc[same] - np.fmin.reduce(aicc[same])
        return delta

    def pool(self, j: int) -> np.ndarray:
        """The members of an ensemble: the last family's models with a candidate covariate."""
        last = len(self.method.families) - 1
        members = [model.family == last and model.candidate is not None for model in self.models]
        return np.array(members) & ~np.isnan(self.fits.value[:, j])

    def mixture(self, j: int, weights: np.ndarray) -> Predictive:
        used = weights > 0
        parts = (self.centres(True), self.fits.scale, self.fits.df)
        centre, scale, df = (part[used, j] for part in parts)
        return Predictive(centre, scale, df, weights[used] / weights[used].sum())

    def summary(
        self, j: int, weights: np.ndarray, bias_corrected: bool
    ) -> tuple[float, float, float]:
        """As `bounds`, for one year of a weighted mixture."""
        mixture = self.mixture(j, weights)
        point = np.exp(mixture.weight @ self.centres(bias_corrected)[weights > 0, j])
        return float(point), *mixture.summary(self.method.level)[1:]


def replay(columns: Columns, method: Method, models: Sequence[Model]) -> Replay:
    shape = (len(models), len(columns.years))
    arrays = {field.name: np.full(shape, np.nan) for field in fields(Predictions)}
    for row, model in enumerate(models):
        with suppress(NotEstimable):
            design = design_of(columns, model)
            if len(design.years):
                earlier = (design.years < design.years[:, np.newaxis]) & ~np.isnan(design.harvest)
                refits = refit(design.x, np.log(design.harvest), earlier, design.x)
                positions = np.searchsorted(columns.years, design.years)
                for name, array in arrays.items():
                    array[row, positions] = getattr(refits, name)
    observed = columns.values[HARVEST].astype(float)
    supplied = np.zeros((len(method.families), len(columns.years)), dtype=bool)
    for model in models:
        supplied[model.family] |= complete_rows(columns, model)
    return Replay(method, models, columns.years, observed, Predictions(**arrays), supplied)


def gaps_in(supplied: np.ndarray) -> np.ndarray:
    """The years in which any row lacks data, after its first year with them."""
    return np.asarray((~supplied & np.logical_or.accumulate(supplied, axis=1)).any(axis=0))


def choose(past: Replay, j: int, rule: Rule, among: np.ndarray | None = None) -> int | None:
    """The model that a rule picks for column j, or None if it has nothing to go by."""
    allowed = ~np.isnan(past.fits.value[:, j]) if among is None else among
    scores = past.delta_aicc(j) if rule == "lowest-aicc" else past.mape(j)
    if rule == "aicc-then-mape":
        allowed = allowed & (past.delta_aicc(j) <= AICC_MARGIN)
    scores = np.where(allowed, scores, np.nan)
    return None if np.isnan(scores).all() else int(np.nanargmin(scores))


def ensemble_weights(past: Replay, j: int, kind: str) -> np.ndarray | None:
    """Equal weights, Akaike weights, or weights in inverse proportion to MAPE."""
    if kind == "aicc":
        weights = np.exp(-past.delta_aicc(j) / 2)
    elif kind == "inverse-error":
        weights = 1 / past.mape(j)
    else:
        weights = np.ones(len(past.models))
    weights = np.where(past.pool(j), np.nan_to_num(weights), 0)
    return weights / weights.sum() if weights.any() else None
