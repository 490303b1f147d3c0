"""The engine behind the regression methods: a harvest, usually logged, on each model's terms."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..base.arguments import argument
from ..base.doubts import Concern, voice
from ..base.messages import PinkcastError, some, spans, warn
from .fitting.design import (
    HARVEST,
    Columns,
    NewCategory,
    NotEstimable,
    advice_on,
    check_factors,
    design_of,
    kept_rows,
    lacking,
    needed_columns,
)
from .fitting.distribution import Predictive
from .fitting.methods import Method, Model, candidates_of, models_of
from .fitting.ols import Fit, fit_model
from .fitting.scores import metrics, two_years_earlier
from .replay import (
    AICC_MARGIN,
    ENSEMBLES,
    Replay,
    choose,
    ensemble_weights,
    replay,
)
from .result import Forecast, check_pin, model_table

RULES = {
    "aicc-then-mape": f"the lowest MAPE among the models whose AICc is within {AICC_MARGIN} of the "
    "best one fitted to the same years",
    "lowest-mape": "the lowest MAPE",
    "lowest-aicc": "the lowest AICc",
}
WEIGHTS = {"equal": "equal", "aicc": "Akaike (AICc)", "inverse-error": "inverse-MAPE"}


def regression_forecast(
    table: pd.DataFrame, method: Method, year: int, pin: str | None
) -> Forecast:
    """`pin` names a model or an ensemble; "rule" sets aside the method's own pin."""
    columns = Columns(table)
    models = models_of(method, table.columns)
    fits, left_out = fit_all(columns, method, models, year)
    for pattern in method.candidates:
        if pattern[0] != "*" and not candidates_of(replace(method, candidates=[pattern]), table):
            warn(f'The candidate "{pattern}" matches no column, so it adds no model.')
    past = replay(columns, method, models)
    j = len(columns.years) - 1
    chosen = choose(past, j, method.rule)
    rule_choice = None if chosen is None else models[chosen].name
    selected, reason = _select(method, year, pin, rule_choice, fits, left_out)
    bounds = past.bounds(method.mape_bias_corrected)
    rows = _model_rows(past, bounds, fits, rule_choice)
    hindcasts = _hindcasts(past, [model.name for model in models], bounds)
    if selected in ENSEMBLES:
        predictive, row, own = _ensemble(past, selected, rows)
        rows.insert(0, row)
        hindcasts = pd.concat([hindcasts, own], ignore_index=True)
    else:
        predictive = fits[selected].predictive(method.bounds_bias_corrected)
    window = tuple(past.years[past.window(j)].tolist())
    _warn_of_window(method, window, rows)
    return Forecast(
        year=year,
        model=selected,
        reason=reason,
        rule_choice=rule_choice,
        models=model_table(pd.DataFrame(rows), selected),
        regressions=fits,
        hindcasts=hindcasts,
        table=table,
        left_out=left_out,
        definition=method,
        predictive=predictive,
        mape_years=window,
        fits=fits,
    )


def fit_all(
    columns: Columns, method: Method, models: list[Model], year: int
) -> tuple[dict[str, Fit], dict[str, str]]:
    """The models that can forecast `year`, and the reason for each that cannot."""
    fits, left_out, hint = {}, {}, ""
    for model in models:
        try:
            check_factors(columns, model, year)
            design = design_of(columns, model, method.response)
            fits[model.name] = fit_model(model, design, year, method.logged)
        except NotEstimable as error:
            left_out[model.name] = str(error)
            if isinstance(error, NewCategory):
                hint = (
                    " A category that is new in the forecast year, such as a new vessel, has no "
                    "coefficient yet. Use a model without that term."
                )
    by_reason = defaultdict(list)
    for name, reason in left_out.items():
        by_reason[reason].append(name)
    reasons = [f"{some(names, 4)}: {reason}" for reason, names in by_reason.items()]
    gaps = [lacking(columns, model, year) for model in models if model.name in left_out]
    advice = advice_on(columns, (name for gap in gaps for name in gap), year)
    if not fits:
        remedy = f" Add the missing data, correct the terms, or choose another {argument('year')}."
        if advice:
            remedy = f"{advice} Or choose another {argument('method')} or {argument('year')}."
        raise PinkcastError(
            f"No model can forecast {year} ({some(reasons, 3, '; ')}).{remedy}{hint}"
        )
    if reasons:
        text = f"Models left out. {some(reasons, 6, '; ')}.{advice}{hint}"
        if all(gaps):
            voice(Concern("missing", text, [name for gap in gaps for name in gap], [year - 1]))
        else:
            warn(text)
    warn_of_gaps(columns, list(fits.values()), year, method.response)
    return fits, left_out


def warn_of_gaps(columns: Columns, fits: list[Fit], year: int, response: str = HARVEST) -> None:
    """Name the years that a model could not use, from the first with a fit or a survey."""
    first = min([*(fit.design.years[0] for fit in fits), *columns.years[columns.known("CPUE")][:1]])
    span = (columns.years >= first) & (columns.years < year)
    if (unknown := span & ~columns.known(response)).any():
        text = (
            f"There is no {response} for {spans(columns.years[unknown])}, so the models are fitted "
            "without it. Add the harvest to inputs/harvest/."
        )
        voice(Concern("missing", text, [response], (columns.years[unknown] - 1).tolist()))
    gaps: dict[tuple[int, ...], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for fit in fits:
        usable = span & columns.known(response) & kept_rows(columns, fit.model)
        for name in needed_columns(fit.model):
            if (missing := usable & ~columns.known(name)).any():
                gaps[tuple((columns.years[missing] - 1).tolist())][name].append(fit.model.name)
    for years, by_column in gaps.items():
        names = dict.fromkeys(model for models in by_column.values() for model in models)
        text = (
            f"There is no {some(by_column)} for juvenile years {spans(years)}, so these models are "
            "fitted to fewer years, and their AICc is not compared with fuller fits: "
            f"{some(names)}."
        )
        voice(Concern("missing", text, list(by_column), years))


def _select(
    method: Method,
    year: int,
    pin: str | None,
    rule_choice: str | None,
    fits: dict[str, Fit],
    left_out: dict[str, str],
) -> tuple[str, str]:
    rule = f"The selection rule picks {rule_choice or 'no model'}. It takes {RULES[method.rule]}."
    if pin in ENSEMBLES:
        return pin, f"The ensemble with {WEIGHTS[pin]} weights was asked for. {rule}"
    if pin not in (None, "rule"):
        check_pin(pin, [*fits, *ENSEMBLES, "rule"], left_out)
        return pin, f"Model {pin} is pinned by the user. {rule}"
    if pin is None and (own := method.pins.get(year)):
        if own in fits:
            return own, f"Model {own} is the forecast team's pinned choice for {year}. {rule}"
        text = f"The pinned model {own} gives no forecast, so the selection rule chooses instead."
        voice(Concern("pin-without-forecast", text))
    if rule_choice is None:
        raise PinkcastError(
            f"Too few years come before {year} for the selection rule to judge any model. "
            f"Lower {argument('mape_years')}, or pin one with {argument('model')}: {some(fits)}."
        )
    return rule_choice, rule


def _scores(past: Replay, bounds: tuple[np.ndarray, ...]) -> dict[str, np.ndarray]:
    window = past.window(len(past.years) - 1)
    forecast, lower, upper = (bound[:, window] for bound in bounds)
    naive = two_years_earlier(past.years, past.observed)[window]
    return metrics(forecast, lower, upper, past.observed[window], naive, past.method.level)


def _model_rows(
    past: Replay, bounds: tuple[np.ndarray, ...], fits: dict[str, Fit], rule_choice: str | None
) -> list[dict[str, Any]]:
    j = len(past.years) - 1
    scores = {"delta_aicc": past.delta_aicc(j), **_scores(past, bounds)}
    scores |= {f"mape_{length}": past.mape(j, length) for length in past.method.other_mape_years}
    rows = []
    for i, model in enumerate(past.models):
        if fit := fits.get(model.name):
            forecast, lower, upper = fit.predictive(past.method.bounds_bias_corrected).summary(
                past.method.level
            )
            written = [past.method.families[model.family].terms, model.candidate]
            rows.append(
                {
                    "model": model.name,
                    "terms": " + ".join(filter(None, written)),
                    "forecast": forecast,
                }
                | {"lower": lower, "upper": upper, "rule_choice": model.name == rule_choice}
                | {"family": model.family + 1, "covariate": model.candidate or ""}
                | fit.statistics()
                | {name: values[i] for name, values in scores.items()}
                | {"loocv_mape": fit.loocv_mape(past.method.mape_bias_corrected)}
            )
    return sorted(rows, key=lambda row: np.nan_to_num(row["mape"], nan=np.inf))


def _hindcasts(past: Replay, names: list[str], bounds: tuple[np.ndarray, ...]) -> pd.DataFrame:
    i, j = np.nonzero(~np.isnan(bounds[0]) & ~np.isnan(past.observed))
    forecast, lower, upper = (bound[i, j] for bound in bounds)
    return pd.DataFrame(
        {"model": np.array(names)[i], "Year": past.years[j], "forecast": forecast}
        | {"lower": lower, "upper": upper, "observed": past.observed[j]}
    )


def _ensemble(
    past: Replay, kind: str, rows: list[dict[str, Any]]
) -> tuple[Predictive, dict[str, Any], pd.DataFrame]:
    """The ensemble's distribution, row and hindcasts. Each of `rows` is given its weight."""
    method, last = past.method, len(past.years) - 1
    weights = [ensemble_weights(past, j, kind) for j in range(last + 1)]
    if (final := weights[last]) is None:
        raise PinkcastError(
            f"The {kind} ensemble has no member: it averages the models that add a candidate to "
            "the method's last set of terms. Add candidates, or choose a model."
        )
    by_name = dict(zip((model.name for model in past.models), final, strict=True))
    for row in rows:
        row["weight"] = by_name[row["model"]]
    history = np.full((3, 1, last + 1), np.nan)
    for j, earlier in enumerate(weights):
        if earlier is not None:
            history[:, 0, j] = past.mixture(j, earlier, method.mape_bias_corrected).summary(
                method.level
            )
    predictive = past.mixture(last, final)
    row = {"model": kind, "terms": f"{WEIGHTS[kind]} weights on {np.count_nonzero(final)} models"}
    row |= dict(zip(("forecast", "lower", "upper"), predictive.summary(method.level), strict=True))
    scores = {name: values[0] for name, values in _scores(past, tuple(history)).items()}
    own = {**row, "rule_choice": False, "covariate": "", **scores}
    return predictive, own, _hindcasts(past, [kind], tuple(history))


def _warn_of_window(method: Method, window: tuple[int, ...], rows: list[dict[str, Any]]) -> None:
    if len(window) < method.mape_years:
        warn(
            f"MAPE covers only {len(window)} years, not {method.mape_years}: no more can be "
            "forecast."
        )
    if window and (unscored := [row["model"] for row in rows if np.isnan(row["mape"])]):
        warn(
            f"These models cannot be estimated for every year of {spans(window)}, so they have no "
            f"MAPE: {some(unscored)}."
        )
