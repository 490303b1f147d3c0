"""Four further strategies, defined before any of them was scored.

A strategy is kept if, on the published figures, its MAPE is at least one point below the selection
rule's over both 2011-2025 and 2019-2025. None has a setting that is tuned on those scores.
"""

from collections.abc import Callable

import numpy as np

from pinkcast.forecast.design import Columns, NotEstimable
from pinkcast.forecast.distribution import Predictive
from pinkcast.forecast.ols import refit
from pinkcast.forecast.replay import Replay, ensemble_weights

DISCOUNT = 0.7
"""The weight that a residual keeps from one generation to the next."""


def mean_temperature(columns: Columns, past: Replay, j: int) -> Predictive:
    """CPUE + odd_even_factor + the mean of all the standardized candidate temperatures."""
    return _regression(columns, past, j, with_line=True)[0]


def drifting_line(columns: Columns, past: Replay, j: int) -> Predictive:
    """The same, with the line's discounted mean residual in place of a fixed odd-even effect."""
    fit, residuals = _regression(columns, past, j, with_line=False)
    line = residuals[:j][::-1][1::2]
    weights = DISCOUNT ** np.arange(len(line)) * ~np.isnan(line)
    return _shifted(fit, np.nansum(weights * line) / (1 + weights.sum()))


def parent_residual(columns: Columns, past: Replay, j: int) -> Predictive:
    """mean_temperature, plus the parent year's residual times the residuals' lag-2 correlation."""
    fit, residuals = _regression(columns, past, j, with_line=True)
    correlation = np.nansum(residuals[2:j] * residuals[: j - 2]) / np.nansum(residuals[:j] ** 2)
    return _shifted(fit, np.clip(correlation, 0, 1) * np.nan_to_num(residuals[j - 2]))


def mape_point(columns: Columns, past: Replay, j: int) -> Predictive:
    """The equal ensemble, with each member at exp(mean - variance), which minimizes MAPE."""
    if (weights := ensemble_weights(past, j, "equal")) is None:
        raise NotEstimable
    mixture = past.mixture(j, weights, bias_corrected=False)
    return _shifted(mixture, -(mixture.scale**2))


TRIALS: dict[str, Callable[[Columns, Replay, int], Predictive]] = {
    "mean-temperature": mean_temperature,
    "drifting-line": drifting_line,
    "parent-residual": parent_residual,
    "mape-point": mape_point,
}


def _regression(
    columns: Columns, past: Replay, j: int, with_line: bool
) -> tuple[Predictive, np.ndarray]:
    members = [model for model, used in zip(past.models, past.pool(j), strict=True) if used]
    if not members:
        raise NotEstimable
    temperatures = np.column_stack([columns.values[str(m.candidate)] for m in members])
    cpue, y = columns.values["CPUE"], np.log(past.observed)
    rows = (np.arange(len(y)) < j) & ~np.isnan(y + cpue + temperatures.sum(axis=1))
    scores = (temperatures - temperatures[rows].mean(axis=0)) / temperatures[rows].std(axis=0)
    parts = [np.ones(len(y)), cpue, scores.mean(axis=1), past.years % 2][: 3 + with_line]
    x = np.nan_to_num(np.column_stack(parts))
    fits = refit(x, y, np.tile(rows, (len(y), 1)), x)
    residuals = np.where(rows, y - fits.value, np.nan)
    return Predictive.single(fits.value[j], fits.scale[j], fits.df[j]), residuals


def _shifted(fit: Predictive, shift: float | np.ndarray) -> Predictive:
    return Predictive(fit.centre + shift, fit.scale, fit.df, fit.weight)
