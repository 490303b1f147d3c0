"""Why a forecast is high or low, in the few causes that a reader tells apart."""

import operator
from dataclasses import replace
from typing import TYPE_CHECKING

from ..forecast.contributions import FLOOR
from ..forecast.fitting.formula import parse_factor
from ..ingest.survey.catch import COVARIATES
from .labels import capital, is_temperature, plain
from .wording import line_of, listed

if TYPE_CHECKING:
    from ..forecast.result import Forecast

SURVEY, TEMPERATURE = "survey index", "sea temperature"


def drivers(result: "Forecast") -> tuple[float, dict[str, float]]:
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


def why(result: "Forecast") -> str:
    start, causes = drivers(result)
    effects = [f"the {name} {_effect(size, result.additive)}" for name, size in causes.items()]
    subject = "the recent trend" if result.definition.kind == "smoothing" else "a typical year"
    return f"{capital(subject)} would give {start:.1f} million; {listed(effects)}."


def _cause(result: "Forecast", factor: str) -> str:
    if factor == "odd_even_factor":
        return f"{line_of(result)} year"
    parsed = parse_factor(factor)
    if parsed.lag:
        return plain(replace(parsed, logs=0).name)
    if is_temperature(factor):
        return TEMPERATURE
    if parsed.column not in COVARIATES:
        return plain(parsed.column)
    return SURVEY if "CPUE" in set(result.contributions.term) else "survey catch"


def _effect(size: float, additive: bool) -> str:
    change = round(size, 1) if additive else round(100 * (size - 1))
    amount = f"{abs(change):.1f} million" if additive else f"{abs(change)}%"
    return f"{'raises' if change > 0 else 'lowers'} it by {amount}" if change else "barely moves it"
