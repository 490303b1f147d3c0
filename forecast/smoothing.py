"""Method 2012: exponential smoothing within the odd or even line, adjusted by a catch index."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.arguments import argument
from ..base.messages import PinkcastError, warn
from .fitting.design import HARVEST, Columns, Design, NotEstimable, advice_on, design_of
from .fitting.distribution import Predictive
from .fitting.methods import Method, Model
from .fitting.ols import fit_model, refit
from .fitting.scores import metrics, two_years_earlier
from .result import Forecast, check_pin, model_table

MIN_YEARS = 4


@dataclass(frozen=True)
class Smoothed:
    constant: float
    trend: float
    adjusted: float
    predictive: Predictive
    """Of the mean of the two forecasts."""
    errors: Design
    """The trend's relative errors, in place of a harvest, against the index."""


def smooth(harvest: list[float], constant: float) -> list[float]:
    """f[t] = c * H[t-2] + (1 - c) * f[t-2]. A line starts at its first harvest, and skips gaps."""
    trend = [math.nan] * len(harvest)
    for t in range(2, len(harvest)):
        parent, before = harvest[t - 2], trend[t - 2]
        if math.isnan(before) or math.isnan(parent):
            trend[t] = parent if math.isnan(before) else before
        else:
            trend[t] = constant * parent + (1 - constant) * before
    return trend


def smoothed_forecast(columns: Columns, index: str, j: int) -> Smoothed:
    """The forecast for row j, from the harvests before it."""
    from scipy.optimize import minimize_scalar

    if not columns.has(index) or not columns.known(index)[j]:
        raise NotEstimable(f"no {index} for juvenile year {columns.years[j] - 1}")
    harvest = np.append(columns.values(HARVEST)[:j].astype(float), np.nan)
    series = harvest.tolist()
    constant = minimize_scalar(
        lambda c: np.nansum((harvest - smooth(series, c)) ** 2), bounds=(0, 1), method="bounded"
    ).x
    trend = np.array(smooth(series, constant))
    design = design_of(columns, _adjustment(index))
    design = design.part(np.isin(design.years, columns.years[: j + 1][~np.isnan(trend)]))
    rows = np.isin(columns.years[: j + 1], design.years)
    x, trend, harvest = design.shifted, trend[rows], harvest[rows]
    known = ~np.isnan(harvest)
    if known.sum() < MIN_YEARS or not rows[-1]:
        raise NotEstimable(f"fewer than {MIN_YEARS} earlier years have both a harvest and {index}")
    relative = harvest / trend - 1
    adjusted = trend * (1 + refit(x, relative, np.tile(known, (len(x), 1)), x).value)
    average = (trend + adjusted) / 2
    if not (average > 0).all():
        raise NotEstimable(f"the adjustment by {index} gives no positive harvest")
    df = known.sum() - 1
    rmse = np.sqrt((np.log(harvest / average)[known] ** 2).sum() / df)
    return Smoothed(
        float(constant),
        trend[-1],
        adjusted[-1],
        Predictive.single(np.log(average[-1]), rmse, df),
        replace(design, harvest=relative),
    )


def _adjustment(index: str) -> Model:
    return Model("adjusted", 0, ((index,),))


def smoothing_forecast(table: pd.DataFrame, method: Method, year: int, pin: str | None) -> Forecast:
    columns, index = Columns(table), method.indices[0]
    last = len(table) - 1
    try:
        final = smoothed_forecast(columns, index, last)
    except NotEstimable as error:
        raise PinkcastError(
            f"This method cannot forecast {year}: {error}."
            f"{advice_on(columns, [index], year) or ' Add data.'} "
            f"Or choose another {argument('year')}."
        ) from error
    if pin not in (None, "rule"):
        check_pin(pin, ["average"], dict.fromkeys(("trend", "adjusted"), "it has no interval"))
    observed = columns.values(HARVEST).astype(float)
    if np.isnan(observed[last - 2]):
        warn(f"There is no harvest for the parent year {year - 2}, so the trend stops earlier.")
    naive = two_years_earlier(columns.years, observed)
    replays = {}
    for j in np.flatnonzero(~np.isnan(observed)).tolist():
        with suppress(NotEstimable):
            replays[j] = _three(smoothed_forecast(columns, index, j), method.level)
    window = list(replays)[-method.mape_years :]
    terms = {
        "average": "mean of trend and adjusted",
        "trend": f"exponential smoothing, c = {final.constant:.2f}",
        "adjusted": f"trend, corrected by {index}",
    }
    rows = []
    for name, (forecast, lower, upper) in _three(final, method.level).items():
        past = np.array([replays[j][name] for j in window]).reshape(-1, 3).T
        scores = metrics(past[0], past[1], past[2], observed[window], naive[window], method.level)
        rows.append(
            {"model": name, "terms": terms[name], "forecast": forecast, "lower": lower}
            | {"upper": upper, "rule_choice": name == "average", "c": final.constant}
            | {metric: float(value) for metric, value in scores.items()}
        )
    hindcasts = pd.DataFrame(
        [(n, columns.years[j], *replays[j][n], observed[j]) for n in terms for j in replays],
        columns=["model", "Year", "forecast", "lower", "upper", "observed"],
    )
    adjustment = fit_model(_adjustment(index), final.errors, year, logged=False)
    return Forecast(
        year=year,
        model="average",
        reason=f"The method gives equal weight to the trend and to the trend corrected by {index}.",
        rule_choice="average",
        models=model_table(pd.DataFrame(rows), "average"),
        regressions={"adjusted": adjustment},
        hindcasts=hindcasts,
        table=table,
        left_out={},
        definition=method,
        predictive=final.predictive,
        mape_years=tuple(columns.years[window].tolist()),
    )


def _three(result: Smoothed, level: float) -> dict[str, tuple[float, float, float]]:
    return {
        "average": result.predictive.summary(level),
        "trend": (result.trend, np.nan, np.nan),
        "adjusted": (result.adjusted, np.nan, np.nan),
    }
