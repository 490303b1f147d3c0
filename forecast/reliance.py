"""What a headline relies on, and the concerns that only a fitted model can raise."""

from collections.abc import Iterator

from ..base.doubts import Concern
from .engine import basic_models, beyond_their_range
from .fitting.design import Columns, kept_rows, needed_columns, source_columns
from .fitting.formula import parse_factor
from .fitting.methods import Model, candidates_of, left_out_rows, models_of
from .replay import ENSEMBLES
from .result import Forecast

FAR_RESIDUAL = 3.5
"""Studentized. The largest of the published harvests' is well below this."""


def models_behind(result: Forecast) -> list[Model]:
    """The headline's model and, unless it was pinned, all that it was chosen or averaged from."""
    method, table = result.definition, result.table
    if method.kind == "smoothing":
        return basic_models(table, method)[:1]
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


def headline_models(result: Forecast) -> list[str]:
    """The models whose own forecasts make up the headline."""
    models = result.models
    return [result.model, *(models.model[models.weight > 0] if "weight" in models else [])]


def extrapolations(result: Forecast) -> Iterator[Concern]:
    """By leverage, which also sees a new combination of values that are each quite usual."""
    forecasts = dict(zip(result.models.model, result.models.forecast, strict=True))
    for name, forecast in forecasts.items():
        fit = result.fits.get(name)
        if fit and fit.extrapolates:
            columns, formula = source_columns(fit.model), fit.model.formula
            why = f"its leverage is {fit.leverage:.2f}, against at most {fit.hats.max():.2f}"
            why += f" ({outside})" if (outside := beyond_their_range(result, name)) else ""
        elif not result.fits and name == result.model and (why := beyond_their_range(result, name)):
            columns, formula = list(result.definition.indices[:1]), ""
        else:
            continue
        yield Concern(
            "extrapolation",
            f"Model {name} extrapolates beyond the fitted years to give {forecast:.1f} million: "
            f"{why}. Check this year's values, and compare the other models.",
            columns,
            [result.year - 1],
            detail=formula,
            model=name,
        )


def surprising_harvests(result: Forecast) -> Iterator[tuple[int, float, float]]:
    """Year, harvest and fitted value, where the headline's model misses by very much."""
    fit = next((result.fits[name] for name in headline_models(result) if name in result.fits), None)
    if fit is None:
        return
    residuals, variances = fit.deleted()
    far = residuals * fit.residuals > FAR_RESIDUAL**2 * variances
    fitted = fit.in_fish(fit.y - residuals, variances)
    yield from zip(
        fit.design.years[far].tolist(), fit.design.harvest[far], fitted[far], strict=True
    )
