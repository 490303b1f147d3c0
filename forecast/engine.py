"""Run any method for any year that the data allow."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..base.arguments import argument
from ..base.doubts import Concern, voice
from ..base.messages import PinkcastError, in_any_unit, some, warn
from .fitting.design import Columns, as_of, lacking, needed_columns
from .fitting.methods import Method, basic_models
from .regression import regression_forecast
from .reliance import headline_factors
from .result import Forecast
from .smoothing import smoothing_forecast
from .stepwise import stepwise_forecast


def forecast_with(
    table: pd.DataFrame,
    method: Method,
    year: int,
    pin: str | None = None,
    hauls: pd.DataFrame | None = None,
) -> Forecast:
    """The forecast of `year`, from the table cut off as of that year."""
    known = as_of(table, year)
    if known.empty or known.Year.iloc[-1] != year:
        raise PinkcastError(
            f"There are no data for juvenile year {year - 1}, so {year} cannot be forecast. "
            f"Add that year's inputs, or choose another {argument('year')}."
        )
    if method.response not in known:
        raise PinkcastError(
            f"The table has no {method.response}. Add a column {method.response}, or a file with "
            "the subregions' harvests, in inputs/harvest/."
        )
    if known[method.response].iloc[:-2].count() == 0:
        raise PinkcastError(
            f"There are too few harvests before {year}. Add a column {method.response} to the "
            f"table, or choose another {argument('year')}."
        )
    if method.kind == "stepwise":
        result = stepwise_forecast(known, method, year, pin, hauls)
    elif method.kind == "smoothing":
        result = smoothing_forecast(known, method, year, pin)
    else:
        result = regression_forecast(known, method, year, pin)
    if (fit := result.fits.get(result.model)) and not fit.logged and fit.prediction < 0:
        warn(f"Model {result.model} predicts {fit.prediction:.1f} million, which is shown as 0.")
    if outside := beyond_their_range(result, result.model):
        text = f"The {year} forecast extrapolates beyond the fitted years: {outside}."
        voice(Concern("extrapolation", text, model=result.model))
    return replace(result, pinned=result.model == (pin or method.pins.get(year)))


def latest_year(table: pd.DataFrame, method: Method) -> int | None:
    """The last harvest year for which any model has its covariates."""
    columns = Columns(table)
    models = basic_models(method)
    years = (y for y in columns.years[::-1] if any(not lacking(columns, m, y) for m in models))
    return next(map(int, years), None)


def beyond_their_range(result: Forecast, model: str) -> str:
    """A model's covariates that lie outside the fitted years' values, in words."""
    fit = result.fits.get(model)
    columns = Columns(result.table)
    earlier = np.isin(columns.years, fit.design.years) if fit else columns.years < result.year
    outside = []
    for name in needed_columns(fit.model) if fit else [x.name for x in headline_factors(result)]:
        values = columns.values(name)
        if values.dtype != object:
            value, low, high = values[-1], np.nanmin(values[earlier]), np.nanmax(values[earlier])
            if not low <= value <= high:
                value, low, high = (in_any_unit(x, 2) for x in (value, low, high))
                outside.append(f"{name} is {value}, against {low} to {high}")
    return some(outside, 3, "; ")
