"""How the forecast is made, in plain words from the method and the headline's model."""

from collections.abc import Iterable, Iterator

import pandas as pd

from ....forecast.fitting.design import needed_columns
from ....forecast.fitting.ols import Fit
from ....forecast.reliance import headline_factors, headline_fits, headline_products
from ....forecast.result import Forecast
from ....ingest.survey.catch import COVARIATES
from ...words import wording
from ...words.forecast_causes import say
from ...words.labels import plain
from ...words.wording import sentences, year_spans
from ..shared import past_years
from ..shared.credits import Citations, run_by

EARLIER_WORK = {
    "regression": ("wertheimer2006", "murphy2019", "miller2022"),
    "stepwise": ("wertheimer2006", "orsi2016"),
}


def survey(result: Forecast, cited: Citations) -> str:
    """The survey, and each measure of its catch that the announcement names."""
    index = past_years.index_rank(result)
    named = [*([index.column] if index else []), *(x.column for x in headline_factors(result))]
    measures = [name for name in dict.fromkeys(named) if name in COVARIATES and name != "vessel"]
    trawl = say("survey.trawl", run_by=run_by(result.year - 1), cited=cited("orsi2000"))
    return sentences(trawl, *(say(f"survey.{name}") for name in measures))


def model(result: Forecast) -> str:
    if result.definition.kind == "smoothing":
        index = plain(result.definition.indices[0], result)
        return say("model.smoothing", line=wording.line_of(result), index=index, noun=result.noun)
    fits = headline_fits(result)
    return sentences(*(_ensemble(result, fits) if len(fits) > 1 else _regression(result, fits[0])))


def terms(result: Forecast) -> str:
    """All that the headline uses, as a list in words."""
    return _listed(result, [factor.name for factor in headline_factors(result)])


def model_count(result: Forecast) -> int:
    """An ensemble is not itself one of the models compared."""
    return len(result.fits or result.models)


def choice(result: Forecast) -> str:
    method, n = result.definition, model_count(result)
    if result.model not in result.fits or n == 1:
        return ""
    scored = pd.notna(result.models.set_index("model").mape[result.model])
    if result.pinned:
        key = "judgment"
    elif method.kind == "stepwise":
        key = "stepwise"
    else:
        key = method.rule if scored or method.rule == "lowest-aicc" else "plain"
    return say(f"choice.{key}", n=n, years=year_spans(result.mape_years))


def sources(result: Forecast, cited: Citations) -> str:
    """Where the approach and the sea temperatures come from."""
    products = headline_products(result)
    texts = [say("model.SST")] if "SST" in products else []
    if "ERSST" in products:
        texts.append(say("model.ERSST", cited=cited("huang2017")))
    if works := EARLIER_WORK.get(result.definition.kind):
        texts.append(say("model.lineage", cited=cited(*works)))
    return sentences(*texts)


def _regression(result: Forecast, fit: Fit) -> Iterator[str]:
    yield say(
        "model.regression" if fit.model.terms else "model.constant",
        n=len(fit.design.years),
        years=year_spans(fit.design.years),
        response=_response(result),
        terms=terms(result),
        noun=result.noun,
    )
    for term in fit.model.terms:
        first, *others = sorted(term, key=lambda name: name in ("vessel", "odd_even_factor"))
        if others:
            rest = _listed(result, others)
            yield say("model.interaction", first=_listed(result, [first]), others=rest)


def _ensemble(result: Forecast, fits: list[Fit]) -> Iterator[str]:
    weights = say(f"weights.{result.model}")
    yield say(
        "model.ensemble", n=len(fits), response=_response(result), weights=weights, noun=result.noun
    )
    used = [factor.name for factor in headline_factors(result)]
    shared = [name for name in used if all(name in needed_columns(fit.model) for fit in fits)]
    if shared:
        yield say("model.shared", terms=_listed(result, shared))
    if extras := [name for name in used if name not in shared]:
        key = "model.extras" if len(extras) > 1 else "model.one_extra"
        yield say(key, n=len(extras), term=_listed(result, extras[:1]))


def _response(result: Forecast) -> str:
    name = plain(result.definition.response)
    return say("model.term" if result.additive else "model.logged", name=name)


def _listed(result: Forecast, factors: Iterable[str]) -> str:
    return wording.listed(
        say("model.odd_even_factor")
        if factor == "odd_even_factor"
        else say("model.term", name=plain(factor, result))
        for factor in factors
    )
