"""The interval of method 2018: resample each year's hauls, and refit."""

import numpy as np
import pandas as pd

from .ols import Fit


def resampled_index(
    hauls: pd.DataFrame, years: np.ndarray, by_transect: bool, draws: int, seed: int
) -> np.ndarray:
    """A catch index for each draw and year, from hauls drawn within year, or year and transect."""
    generator = np.random.default_rng(seed)
    index = np.empty((draws, len(years)))
    haul_years, transects, values = (hauls[c].to_numpy() for c in ("JYear", "transect", "value"))
    for column, year in enumerate(years):
        season = haul_years == year - 1
        groups = [season & (transects == name) for name in sorted(set(transects[season]))]
        pools = [np.sort(values[group]) for group in (groups if by_transect else [season])]
        means = [
            pool[generator.integers(len(pool), size=(len(pool), draws))].mean(axis=0)
            for pool in pools
        ]
        index[:, column] = np.mean(means, axis=0)
    return index


def refitted_predictions(fit: Fit, column: int, index: np.ndarray) -> np.ndarray:
    """The prediction when one column takes each row of `index`, whose last entry is the target's.

    The other columns stay the same, so they are projected out once (Frisch-Waugh-Lovell).
    """
    others, target = np.delete(fit.scaled, column, axis=1), np.delete(fit.scaled_target, column)
    solve = np.linalg.pinv(others)
    y, x = fit.y, index[:, :-1]
    on_others = x @ solve.T
    residual = x - on_others @ others.T
    slope = residual @ y / (residual**2).sum(axis=1)
    return np.asarray(target @ solve @ y + slope * (index[:, -1] - on_others @ target))
