"""Why a forecast is high or low, in the few causes that a reader tells apart."""

import operator
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...data import in_celsius, prose, sst_index
from ...forecast.contributions import FLOOR
from ...forecast.fitting.distribution import millions
from ...forecast.fitting.formula import parse_factor, variables_of
from ...forecast.reliance import headline_fits
from ...ingest.survey.catch import COVARIATES
from .labels import plain
from .wording import line_of, listed

if TYPE_CHECKING:
    from ...forecast.result import Forecast

say = partial(prose, "announcement")
MOST_NAMED = 3


def causes_of(result: "Forecast") -> tuple[float, dict[tuple[str, ...], float]]:
    """The starting point, and each cause's factor or, in an additive model, its millions.

    Causes that interact have only a joint effect, and so share a key.
    """
    parts = result.contributions
    join, causes = operator.add if result.additive else operator.mul, dict[tuple[str, ...], float]()
    pair = _index_and_vessel(_factors(parts.term[1:]))
    for group, rows in parts[1:].groupby("group", sort=False):
        factors = [own for f in _factors(rows.term) for own in (pair if f in pair else [f])]
        names = (*dict.fromkeys(FLOOR if group == FLOOR else _cause(result, f) for f in factors),)
        size = rows.group_factor.iloc[0]
        causes[names] = join(causes[names], size) if names in causes else size
    return parts.factor.iloc[0], causes


def _factors(terms: Iterable[str]) -> list[str]:
    return [factor for term in terms for factor in term.split(":")]


def _index_and_vessel(factors: list[str]) -> list[str]:
    """The vessel's terms calibrate the first catch index, so the two are told as one cause."""
    if "vessel" not in factors:
        return []
    others = (f for f in factors if f not in ("vessel", FLOOR))
    return [*[f for f in others if parse_factor(f).series in COVARIATES][:1], "vessel"]


def start_of(result: "Forecast") -> str:
    return "recent trend" if result.definition.kind == "smoothing" else "typical year"


def why(result: "Forecast", decimals: int = 1) -> str:
    """What raises and lowers the forecast. A cause whose effect rounds to 0 is left out."""
    start, causes = causes_of(result)
    effects: list[str] = []
    for names, size in causes.items():
        change = round(size, decimals) if result.additive else round(100 * (size - 1))
        amount = f"{abs(change):.{decimals}f} million" if result.additive else f"{abs(change)}%"
        if change:
            key = ("raises" if change > 0 else "lowers") + ("_jointly" if names[1:] else "")
            cause = listed(f"the {name}" for name in names)
            it = "it" if effects else f"the {result.noun}"
            effects.append(say(f"causes.{key}", cause=cause, it=it, amount=amount))
    return say(
        "causes.why" if effects else "causes.unmoved",
        start=_start(result, causes),
        millions=millions(start, decimals),
        effects=listed(effects),
    )


def _start(result: "Forecast", causes: Iterable[tuple[str, ...]]) -> str:
    if result.definition.kind == "smoothing":
        return say("causes.trend")
    others = (FLOOR, _cause(result, "odd_even_factor"), plain("vessel"))
    measured = [name for names in causes for name in names if name not in others]
    # With a product or a square, an average year is not the year with each variable's average.
    terms = [term for fit in headline_fits(result) for term in fit.model.terms]
    if any(variables_of(term)[1:] for term in terms) or not 0 < len(measured) <= MOST_NAMED:
        return say("causes.usual")
    return say("causes.typical", causes=listed(measured))


def temperature_effect(result: "Forecast") -> str:
    """Which way this year's temperature acts. Empty unless all of the headline's terms agree."""
    signs = set()
    for fit in headline_fits(result):
        for term, estimate in zip(fit.design.terms, fit.estimates, strict=True):
            factors = [*map(parse_factor, term)]
            if any(in_celsius(x.column, result.sst_sources) and not x.lag for x in factors):
                is_slope = len(variables_of(term)) == 1 and not factors[0].as_levels
                signs.add(np.sign(estimate) if is_slope else 0)
    if signs not in ({1}, {-1}):
        return ""
    return say("temperature.effect", size="larger" if signs == {1} else "smaller")


def _cause(result: "Forecast", factor: str) -> str:
    if factor == "odd_even_factor":
        return f"{line_of(result)}-year line"
    parsed = parse_factor(factor)
    if parsed.lag:
        return plain(parsed.series, result)
    if sst_index(parsed.column, result.sst_sources):
        return "sea temperature"
    if in_celsius(parsed.column, result.sst_sources):
        return "survey temperature"
    return plain(parsed.column, result)
