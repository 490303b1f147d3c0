"""Why a forecast is high or low, in the few causes that a reader tells apart."""

import operator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ...data import in_celsius, prose, sst_index
from ...forecast.contributions import FLOOR
from ...forecast.fitting.distribution import millions
from ...forecast.fitting.formula import parse_factor
from ...ingest.survey.catch import COVARIATES
from .labels import plain
from .wording import line_of, listed

if TYPE_CHECKING:
    from ...forecast.result import Forecast

say = partial(prose, "announcement")


def causes_of(result: "Forecast") -> tuple[float, dict[str, float]]:
    """The starting point, and each cause's factor or, in an additive model, its millions."""
    first, *rows = result.contributions.itertuples()
    join, causes = operator.add if result.additive else operator.mul, dict[str, float]()
    for row in rows:
        names = [FLOOR] if row.term == FLOOR else [_cause(result, f) for f in row.term.split(":")]
        name = " with the ".join(dict.fromkeys(names))
        causes[name] = join(causes[name], row.factor) if name in causes else row.factor
    return first.factor, causes


def start_of(result: "Forecast") -> str:
    return "recent trend" if result.definition.kind == "smoothing" else "typical year"


def why(result: "Forecast", decimals: int = 1) -> str:
    """What raises and lowers the forecast, as a sentence."""

    def effect(cause: str, size: float) -> str:
        change = round(size, decimals) if result.additive else round(100 * (size - 1))
        amount = f"{abs(change):.{decimals}f} million" if result.additive else f"{abs(change)}%"
        verb = "raises" if change > 0 else "lowers" if change else "barely"
        return say(f"causes.{verb}", cause=cause, amount=amount)

    start, causes = causes_of(result)
    return say(
        "causes.why" if causes else "causes.unmoved",
        start=say("causes.trend" if result.definition.kind == "smoothing" else "causes.typical"),
        millions=millions(start, decimals),
        effects=listed(effect(cause, size) for cause, size in causes.items()),
    )


def _cause(result: "Forecast", factor: str) -> str:
    if factor == "odd_even_factor":
        return f"{line_of(result)} year"
    parsed = parse_factor(factor)
    if parsed.lag:
        return plain(replace(parsed, logs=0).name, result.sst_sources)
    if sst_index(parsed.column, result.sst_sources):
        return "sea temperature"
    if in_celsius(parsed.column, result.sst_sources):
        return "survey temperature"
    if parsed.column not in COVARIATES:
        return plain(parsed.column)
    # The vessel's terms belong with the catch index that they calibrate.
    factors = [
        parse_factor(f)
        for term in result.contributions.term[1:]
        if term != FLOOR
        for f in term.split(":")
    ]
    indices = [
        f.column for f in factors if f.column in COVARIATES and f.column != "vessel" and not f.lag
    ]
    return plain(indices[0] if parsed.column == "vessel" and indices else parsed.column)
