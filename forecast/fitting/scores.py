"""How good a run of forecasts was. An error is the observed harvest minus the forecast."""

import numpy as np

METRICS = ("me", "mpe", "mae", "rmse", "mse", "mape", "meape", "mase", "coverage", "interval_score")


def metrics(
    forecast: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    observed: np.ndarray,
    naive: np.ndarray,
    level: float,
) -> dict[str, np.ndarray]:
    """Scores over the last axis, which is years. A missing forecast leaves no score at all.

    mpe, mape, meape and coverage are in percent. mase is the mean absolute error over that of
    `naive`, in the years that it has. The interval score (Gneiting and Raftery 2007) is the
    width, plus 2 / (1 - level) times the distance by which the harvest fell outside.
    """
    if not observed.size:
        return dict.fromkeys(METRICS, np.full(forecast.shape[:-1], np.nan))
    error = observed - forecast
    paired = ~np.isnan(naive)
    percent = 100 * error / observed
    miss = np.maximum(lower - observed, 0) + np.maximum(observed - upper, 0)
    return {
        "me": error.mean(axis=-1),
        "mpe": percent.mean(axis=-1),
        "mae": abs(error).mean(axis=-1),
        "rmse": np.sqrt((error**2).mean(axis=-1)),
        "mse": (error**2).mean(axis=-1),
        "mape": abs(percent).mean(axis=-1),
        "meape": np.median(abs(percent), axis=-1),
        "mase": abs(error[..., paired]).sum(axis=-1)
        / (abs(observed - naive)[paired].sum() or np.nan),
        "coverage": 100 * np.where(np.isnan(miss), np.nan, miss == 0).mean(axis=-1),
        "interval_score": (upper - lower + 2 / (1 - level) * miss).mean(axis=-1),
    }


def two_years_earlier(years: np.ndarray, harvest: np.ndarray) -> np.ndarray:
    """The parent year's harvest or, where that is missing, the line's last known one."""
    lines, parents = [np.nan, np.nan], []
    for year, fish in zip(years.tolist(), harvest.tolist(), strict=True):
        parents.append(lines[year % 2])
        lines[year % 2] = lines[year % 2] if np.isnan(fish) else fish
    return np.array(parents)
