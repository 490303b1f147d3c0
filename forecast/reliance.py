"""What a headline relies on."""

import pandas as pd

from ..data import SstIndex, sst_index
from .fitting.design import Columns, kept_rows, needed_columns
from .fitting.formula import Factor, parse_factor
from .fitting.methods import Model, basic_models, candidates_of, left_out_rows, models_of
from .fitting.ols import Fit
from .replay import AICC_MARGIN, ENSEMBLES
from .result import Forecast


def headline_fits(result: Forecast) -> list[Fit]:
    """The headline's regression, or an ensemble's with the heaviest first. Smoothing has none."""
    models, names = result.models, [result.model]
    if "weight" in models:
        members = models[models.weight > 0]
        names = [*members.sort_values("weight", ascending=False, kind="stable").model]
    return [result.fits[name] for name in names if name in result.fits]


def headline_models(result: Forecast) -> set[str]:
    """The headline's name, and those of its members."""
    return {result.model, *(fit.model.name for fit in headline_fits(result))}


def headline_factors(result: Forecast) -> list[Factor]:
    """The columns, logs and lags that the headline uses, in the order of `headline_fits`."""
    models = [fit.model for fit in headline_fits(result)] or basic_models(result.definition)[:1]
    names = dict.fromkeys(name for model in models for name in needed_columns(model))
    return [*map(parse_factor, names)]


def headline_indices(result: Forecast) -> list[SstIndex]:
    """The sea temperature indices that the headline uses."""
    indices = (sst_index(x.column, result.sst_sources) for x in headline_factors(result))
    return list(dict.fromkeys(filter(None, indices)))


def headline_products(result: Forecast) -> list[str]:
    """The sea temperature products whose indices the headline uses."""
    return list(dict.fromkeys(index.source for index in headline_indices(result)))


def this_years_columns(result: Forecast) -> list[str]:
    """The columns whose value for the forecast's own year the headline uses."""
    return [factor.column for factor in headline_factors(result) if not factor.lag]


def own_hindcasts(result: Forecast) -> pd.DataFrame:
    """The past years that the headline's model could forecast."""
    return result.hindcasts[result.hindcasts.model == result.model].dropna(subset="forecast")


def models_behind(result: Forecast) -> list[Model]:
    """The headline's model and, unless it was pinned, all that it was chosen or averaged from."""
    method, table = result.definition, result.table
    if method.kind == "smoothing":
        return basic_models(method)[:1]
    if method.kind == "stepwise":
        indices = result.fits[result.model].model.terms[0] if result.pinned else method.indices
        terms = tuple((name,) for name in (*indices, *candidates_of(method, table.columns)))
        return [Model(result.model, 0, terms, leave_out=left_out_rows(method.leave_out))]
    models = models_of(method, table.columns)
    if result.model in ENSEMBLES:
        return [m for m in models if m.candidate and m.family == len(method.families) - 1]
    return [result.fits[result.model].model] if result.pinned else models


def cells_used(result: Forecast) -> set[tuple[str, int]]:
    """The columns and juvenile years, known or not, that the headline or its category would use."""
    columns = Columns(result.table)
    years = columns.years - 1
    cells = {(result.definition.response, year) for year in years[:-1].tolist()}
    for model in models_behind(result):
        kept = years[kept_rows(columns, model)].tolist()
        for factor in map(parse_factor, needed_columns(model)):
            cells |= {(factor.column, year - factor.lag) for year in kept}
        cells |= {(name, year) for name, _ in model.leave_out for year in years.tolist()}
    return cells


def kept_by_the_rule(result: Forecast) -> pd.DataFrame:
    """The models among which the rule took the lowest MAPE. Empty if the rule did not choose."""
    method, models = result.definition, result.models
    if result.pinned or result.model != result.rule_choice or method.kind == "smoothing":
        return models[:0]
    if method.kind == "stepwise":
        names = [f"SEAK_{index}" for index in method.indices]
        return models[models.model.isin(names)]
    if method.rule == "aicc-then-mape":
        return models[models.delta_aicc <= AICC_MARGIN]
    return models if method.rule == "lowest-mape" else models[:0]
