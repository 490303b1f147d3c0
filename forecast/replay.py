"""Every model's one-step-ahead forecast of every year, and choosing or weighting among them.

Column j of a replay comes from harvests before year j alone, and each choice for year j looks
only at earlier columns' errors. The forecast and the backtest both choose through this module.
"""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from scipy.special import stdtrit

from .fitting.design import Columns, NotEstimable, complete_rows, design_of, rows_without_log
from .fitting.distribution import Predictive, in_fish
from .fitting.methods import Method, Model, Rule
from .fitting.ols import Predictions, refit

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
    fitted: np.ndarray
    """For each model and year, whether later fits of the model use that year."""

    def centers(self, bias_corrected: bool) -> np.ndarray:
        return self.fits.value + (bias_corrected and self.method.logged) * self.fits.variance / 2

    def in_fish(self, value: Any) -> Any:
        return in_fish(value, self.method.logged)

    def bounds(self, bias_corrected: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Forecasts with or without the bias correction, and the bounds as they are issued."""
        centers = self.centers(self.method.bounds_bias_corrected)
        df, positions = np.unique(self.fits.df, return_inverse=True)
        t = stdtrit(df, (1 + self.method.level) / 2)[positions].reshape(centers.shape)
        half = t * self.fits.scale
        forecasts = self.in_fish(self.centers(bias_corrected))
        return forecasts, self.in_fish(centers - half), self.in_fish(centers + half)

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
        forecasts = self.in_fish(self.centers(self.method.mape_bias_corrected)[:, window])
        return np.asarray(100 * abs(forecasts / self.observed[window] - 1).mean(axis=1))

    def peers(self, j: int) -> list[np.ndarray]:
        """Groups of models that are fitted to the same years, and to all of their family's."""
        rows, groups = self.fits.rows[:, j], defaultdict(list)
        families = np.array([model.family for model in self.models])
        most = {family: np.fmax.reduce(rows[families == family]) for family in set(families)}
        for i, family in enumerate(families):
            if rows[i] == most[family]:
                groups[self.fitted[i, :j].tobytes()].append(i)
        return sorted(map(np.array, groups.values()), key=lambda group: -rows[group[0]])

    def delta_aicc(self, j: int) -> np.ndarray:
        """AICc above the lowest of a model's peers, whatever their families."""
        delta, aicc = np.full(len(self.models), np.nan), self.fits.aicc[:, j]
        for group in self.peers(j):
            delta[group] = aicc[group] - np.fmin.reduce(aicc[group])
        return delta

    def pool(self, j: int) -> np.ndarray:
        """The members of an ensemble: the last family's models with a candidate covariate."""
        last = len(self.method.families) - 1
        members = [model.family == last and model.candidate is not None for model in self.models]
        return np.array(members) & ~np.isnan(self.fits.value[:, j])

    def mixture(self, j: int, weights: np.ndarray, bias_corrected: bool = True) -> Predictive:
        """The members' weighted mean on the fitted scale, and their issued distributions."""
        used, method = weights > 0, self.method
        parts = (self.centers(method.bounds_bias_corrected), self.fits.scale, self.fits.df)
        center, scale, df = (part[used, j] for part in parts)
        shares = weights[used] / weights[used].sum()
        point = shares @ self.centers(bias_corrected)[used, j]
        return Predictive(center, scale, df, shares, point, method.logged)


def replay(columns: Columns, method: Method, models: Sequence[Model]) -> Replay:
    shape = (len(models), len(columns.years))
    arrays = {field.name: np.full(shape, np.nan) for field in fields(Predictions)}
    fitted = np.zeros(shape, dtype=bool)
    for row, model in enumerate(models):
        with suppress(NotEstimable):
            design = design_of(columns, model, method.response)
            if len(design.years):
                known, y = ~np.isnan(design.harvest), design.harvest
                y = np.log(np.where(y > 0, y, np.nan)) if method.logged else y
                earlier = (design.years < design.years[:, np.newaxis]) & known
                refits = refit(design.shifted, y, earlier, design.shifted)
                positions = np.searchsorted(columns.years, design.years)
                fitted[row, positions] = known
                # From its first value that has no log, a model gives no forecast.
                faults = [np.zeros(shape[1], bool), *rows_without_log(columns, model).values()]
                for name, array in arrays.items():
                    array[row, positions] = getattr(refits, name)
                    array[row, np.cumsum(np.any(faults, axis=0)) > 0] = np.nan
    observed = columns.values(method.response).astype(float)
    supplied = np.zeros((len(method.families), len(columns.years)), dtype=bool)
    for model in models:
        supplied[model.family] |= complete_rows(columns, model)
    return Replay(method, models, columns.years, observed, Predictions(**arrays), supplied, fitted)


def gaps_in(supplied: np.ndarray) -> np.ndarray:
    """The years in which any row lacks data, after its first year with them."""
    return np.asarray((~supplied & np.logical_or.accumulate(supplied, axis=1)).any(axis=0))


def choose(past: Replay, j: int, rule: Rule, among: np.ndarray | None = None) -> int | None:
    """The model that a rule picks for column j, or None if it has nothing to go by."""
    allowed = ~np.isnan(past.fits.value[:, j]) if among is None else among
    scores = past.delta_aicc(j) if rule == "lowest-aicc" else past.mape(j)
    if rule == "aicc-then-mape":
        allowed = allowed & (past.delta_aicc(j) <= AICC_MARGIN)
    elif rule == "lowest-aicc":
        allowed = allowed & np.isin(np.arange(len(allowed)), past.peers(j)[:1])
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
