"""The few new values that the headline rests on, listed for a person to check."""

import math
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from ...base.doubts import Replacement
from ...data import year_label
from ...forecast.fitting.design import Columns, NotEstimable, design_of
from ...forecast.fitting.ols import fit_model
from ...forecast.reliance import headline_factors
from ...forecast.result import Forecast
from ..planning.plan import ForecastPlan, forecast_if, with_values
from ..words.wording import rank_phrase

COLUMNS = ["column", "year", "value", "source", "rank", "sd", "effect_percent"]
MOST = 6
"""An ensemble has many covariates, and only those of its heaviest members are shown."""


def key_values(plan: ForecastPlan, result: Forecast) -> pd.DataFrame:
    """The headline's covariates and the last harvest, and what one more standard deviation does.

    The model is held fixed, so the effect never comes from a change of model.
    """
    factors = headline_factors(result)[:MOST]
    cells = [(factor.column, result.year - 1 - factor.lag) for factor in factors]
    values = {value.cell: value for value in plan.snapshot.values}
    rows = []
    for column, year in dict.fromkeys([*cells, (result.definition.response, result.year - 2)]):
        if not ((value := values.get((column, year))) and isinstance(value.value, float)):
            continue
        series = result.table.set_index("JYear")[column].loc[:year].dropna()
        other = _same_model(plan, result, (column, year, value.value + series.std()))
        effect = 100 * (other / result.forecast - 1) if result.forecast else None
        shown = (column, year_label(column, year), value.value, str(value.source))
        rows.append((*shown, rank_phrase(series, "lowest", "highest"), series.std(), effect))
    return pd.DataFrame(rows, columns=COLUMNS).astype({"effect_percent": float})


def _same_model(plan: ForecastPlan, result: Forecast, instead: Replacement) -> float:
    """The headline model's forecast with another value, or NaN. A regression is refitted alone."""
    method, fit = result.definition, result.fits.get(result.model)
    if not (fit and method.kind == "regression"):
        other = forecast_if(replace(plan, pin=result.model), [instead])
        return other.forecast if other else math.nan
    with suppress(NotEstimable):
        design = design_of(
            Columns(with_values(result.table, [instead])), fit.model, method.response
        )
        refit = fit_model(fit.model, design, result.year, fit.logged)
        return float(refit.in_fish(refit.prediction, refit.variance))
    return math.nan
