"""Method 2018: harvest, not logged, on a catch index and indicators chosen stepwise."""

from collections.abc import Callable
from functools import cache
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from ..base.arguments import argument
from ..base.messages import PinkcastError, some, warn
from .fitting.bootstrap import refitted_predictions, resampled_index
from .fitting.design import HARVEST, Columns, NotEstimable, advice_on, design_of, lacking
from .fitting.methods import Method, Model, candidates_of, left_out_rows
from .fitting.ols import Fit, fit_model, information, leave_one_out
from .fitting.scores import metrics, two_years_earlier
from .regression import warn_of_gaps
from .result import Forecast, check_pin, model_table

MAX_CANDIDATES = 60
MAX_KEPT = 16
"""Each further indicator doubles the number of subsets."""

Indicators = tuple[str, ...]


def stepwise_forecast(
    table: pd.DataFrame, method: Method, year: int, pin: str | None, hauls: pd.DataFrame | None
) -> Forecast:
    """`hauls` has the terms that each index averages: JYear, transect, index, value."""
    columns = Columns(table)
    fits, left_out, rows, hindcasts = {}, {}, [], []
    choices = {}
    for response in method.responses:
        region = response.removesuffix("Catch")
        for index in (*method.indices, *method.other_indices):
            name = f"{region}_{index}"
            try:
                fits[name] = fit = _select_indicators(columns, method, name, response, index, year)
            except NotEstimable as error:
                left_out[name] = str(error)
                continue
            row, jackknife = _describe(columns, method, fit, response, hauls, year)
            rows.append({**row, "region": region})
            hindcasts.append(jackknife)
        own = [row for row in rows if row["region"] == region]
        final = [row for row in own if fits[row["model"]].model.terms[0][0] in method.indices]
        if final:
            choices[response] = min(final, key=lambda row: row["mape"])["model"]
            warn_of_gaps(columns, [fits[row["model"]] for row in own], year, response)
    _check_gaps(columns, method, year, pin, choices, left_out)
    selected = choices[HARVEST] if pin in (None, "rule") else str(pin)
    check_pin(selected, [row["model"] for row in rows if row["region"] == "SEAK"], left_out)
    rule = (
        f"The selection rule picks {choices.get(HARVEST, 'no model')}. It takes the lowest "
        f"jackknife MAPE among the models on {' or '.join(method.indices)}."
    )
    for row in rows:
        row["rule_choice"] = row["model"] in choices.values()
    rows.sort(key=lambda row: (row["region"] != "SEAK", row["mape"]))
    return Forecast(
        year=year,
        model=selected,
        reason=rule if pin in (None, "rule") else f"Model {pin} is pinned by the user. {rule}",
        rule_choice=choices.get(HARVEST),
        models=model_table(pd.DataFrame(rows), selected),
        regressions=fits,
        hindcasts=pd.concat(hindcasts, ignore_index=True),
        table=table,
        left_out=left_out,
        definition=method,
        predictive=None,
        mape_years=tuple(fits[selected].design.years.tolist()),
        fits=fits,
    )


def _check_gaps(
    columns: Columns,
    method: Method,
    year: int,
    pin: str | None,
    choices: dict[str, str],
    left_out: dict[str, str],
) -> None:
    reasons = "; ".join(f"{name}: {reason}" for name, reason in left_out.items())
    advice = advice_on(columns, (*method.indices, *method.other_indices), year)
    if HARVEST not in choices and pin in (None, "rule"):
        raise PinkcastError(
            f"This method cannot forecast {year} without {' or '.join(method.indices)} ({reasons})."
            f"{advice or ' Add the missing data.'} Or choose another {argument('year')}."
        )
    if left_out:
        warn(f"Models left out. {reasons}.{advice}")


def _select_indicators(
    columns: Columns, method: Method, name: str, response: str, index: str, year: int
) -> Fit:
    """Step both ways by AIC from the fullest model, then take the subset with the lowest AICc."""

    def model(indicators: Indicators) -> Model:
        terms = tuple((column,) for column in (index, *indicators))
        return Model(
            name, 0, terms, leave_out=left_out_rows(method.leave_out), indicators=indicators
        )

    @cache
    def fit(indicators: Indicators) -> Fit:
        design = design_of(columns, model(indicators), response)
        return fit_model(model(indicators), design, year, logged=False)

    @cache
    def score(indicators: Indicators, criterion: str) -> float:
        try:
            statistics = fit(indicators).statistics()
        except NotEstimable:
            return np.inf
        return np.inf if np.isnan(statistics["aicc"]) else statistics[criterion]

    if not columns.has(response):
        raise NotEstimable(f"the table has no {response}")
    if lacking(columns, model(()), year):
        raise NotEstimable(f"no {index} for juvenile year {year - 1}")
    needed = np.isin(columns.years, [*fit(()).design.years, year])
    wanted = candidates_of(method, columns.names)
    if len(wanted) > MAX_CANDIDATES:
        raise PinkcastError(
            f"pinkcast.toml: this stepwise method has {len(wanted)} candidates, beyond the limit "
            f"of {MAX_CANDIDATES}. Name fewer."
        )
    whole = tuple(c for c in wanted if columns.has(c) and columns.known(c)[needed].all())
    if gaps := [column for column in wanted if column not in whole]:
        warn(
            f"These indicators lack some or all years, and are not tried: {some(gaps, 12)}."
            + advice_on(columns, gaps, year)
        )
    stepped = _step(whole, lambda indicators: score(indicators, "aic"))
    if len(stepped) > MAX_KEPT:
        raise PinkcastError(
            f"pinkcast.toml: stepwise selection keeps {len(stepped)} of this method's candidates, "
            f"and the search of all their subsets has a limit of {MAX_KEPT}. Name fewer candidates."
        )
    return fit(_best_subset(fit(stepped)))


def _best_subset(fit: Fit) -> Indicators:
    """The indicators with the lowest AICc, from cross-products, with no fit for each subset."""
    names, x, (n, p) = fit.model.indicators, fit.scaled, fit.scaled.shape
    owns = np.array([[term == (name,) for term in fit.design.terms] for name in names], dtype=bool)
    owns = owns.reshape(len(names), p)
    bits = np.arange(2 ** len(names))[:, np.newaxis] >> np.arange(len(names)) & 1 > 0
    scores = []
    for batch in np.array_split(bits, 1 + len(bits) // 4096):
        kept = ~(~batch @ owns)
        products = np.where(kept[:, :, np.newaxis] & kept[:, np.newaxis], x.T @ x, np.eye(p))
        slopes = np.linalg.solve(products, (kept * (fit.y @ x))[:, :, np.newaxis])[:, :, 0]
        ssr = ((fit.y - slopes @ x.T) ** 2).sum(axis=1)
        scores.append(information(ssr, n, kept.sum(axis=1))[1])
    return tuple(compress(names, bits[np.nan_to_num(np.concatenate(scores), nan=np.inf).argmin()]))


def _step(indicators: Indicators, aic: Callable[[Indicators], float]) -> Indicators:
    """With too few years for the full model, the search starts from the index alone."""
    current = indicators if np.isfinite(aic(indicators)) else ()
    while True:
        neighbors = [
            tuple(name for name in indicators if (name in current) != (name == changed))
            for changed in indicators
        ]
        best = min([current, *neighbors], key=aic)
        if best == current:
            return current
        current = best


def _describe(
    columns: Columns, method: Method, fit: Fit, response: str, hauls: pd.DataFrame | None, year: int
) -> tuple[dict[str, Any], pd.DataFrame]:
    """A model's row, and its jackknife predictions."""
    years, observed = fit.design.years, fit.design.harvest
    jackknife = leave_one_out(fit)
    naive = two_years_earlier(columns.years, columns.values(response).astype(float))
    none = np.full(len(years), np.nan)
    scores = metrics(
        jackknife, none, none, observed, naive[np.isin(columns.years, years)], method.level
    )
    lower, upper = _interval(fit, method, hauls, year)
    row = (
        {"model": fit.model.name, "terms": fit.model.formula, "forecast": max(fit.prediction, 0.0)}
        | {"lower": lower, "upper": upper}
        | fit.statistics()
        | {name: float(value) for name, value in scores.items()}
        | {"loocv_mape": float(scores["mape"])}
    )
    return row, pd.DataFrame(
        {"model": fit.model.name, "Year": years, "forecast": jackknife}
        | {"lower": none, "upper": none, "observed": observed}
    )


def _interval(fit: Fit, method: Method, hauls: pd.DataFrame | None, year: int) -> list[float]:
    index = fit.model.terms[0][0]
    years = np.append(fit.design.years, year)
    if hauls is not None:
        hauls = hauls[hauls["index"] == index.removesuffix("_loc")]
    if hauls is None or not np.isin(years - 1, hauls.JYear).all():
        warn(f"The interval for {index} needs every year's hauls, so it is left blank.")
        return [np.nan, np.nan]
    draws = resampled_index(hauls, years, index.endswith("_loc"), method.draws, method.seed)
    predictions = refitted_predictions(fit, fit.design.names.index(index), draws)
    shares = [(1 - method.level) / 2, (1 + method.level) / 2]
    return list(np.maximum(np.quantile(predictions, shares), 0).tolist())
