"""How far the sampling error of this year's survey index moves the forecast."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd
from scipy.special import stdtrit

from ....base.messages import count
from ....forecast.reliance import this_years_columns
from ....ingest.survey.catch import JUNE_INDEX, averaged_hauls, with_logs
from ...planning.plan import forecast_if
from ...rendering.blocks import Block, Heading, Paragraph
from ...words.labels import plain
from ..shared.facts import Facts
from .technical_words import paragraph, say

MEANS = ("CPUE", "CPUE_raw", JUNE_INDEX)
ROUNDING = 0.005
"""An index further than this from its hauls' mean was given by another source."""


def sampling_error(facts: Facts) -> Iterator[Block]:
    result = facts.result
    yield Heading("The survey's sampling error")
    if result.definition.kind == "stepwise":
        key = "sampling.no_interval" if pd.isna(result.lower) else "sampling.whole"
        yield Paragraph(
            say(key, level=result.definition.percent, lower=result.lower, upper=result.upper)
        )
        return
    indices = [index for index in MEANS if index in this_years_columns(result)]
    if not indices:
        yield Paragraph(say("sampling.no_mean", survey_year=result.year - 1, noun=result.noun))
    for index in indices:
        yield _effect(facts, index)


def _effect(facts: Facts, index: str) -> Paragraph:
    result, year = facts.result, facts.result.year - 1
    value, details = result.table[index].iloc[-1], {"index": plain(index), "survey_year": year}
    terms = _terms(facts, index)
    if terms is None or terms.empty or abs(terms.mean() - value) > ROUNDING:
        return Paragraph(say("sampling.no_hauls", **details))
    error, plan = terms.sem(), replace(facts.plan, pin=result.model)
    half = stdtrit(len(terms) - 1, (1 + result.definition.level) / 2) * error
    ends = [forecast_if(plan, [(index, year, end)]) for end in (value - half, value + half)]
    forecasts = sorted(end.forecast for end in ends if end)
    if len(forecasts) < 2:
        return Paragraph(say("sampling.unknown", **details))
    details |= {"value": value, "error": error, "hauls": count(len(terms), "haul")}
    details |= {"level": result.definition.percent, "low": forecasts[0], "high": forecasts[1]}
    return paragraph(say("sampling.effect", **details, noun=result.noun), say("sampling.included"))


def _terms(facts: Facts, index: str) -> pd.Series | None:
    """The terms that this year's index is the mean of."""
    snapshot, year = facts.plan.snapshot, facts.result.year - 1
    if not any(haul["JYear"] == year for haul in snapshot.hauls):
        return None
    hauls = snapshot.haul_table
    return averaged_hauls(with_logs(hauls[year == hauls.JYear]), index).term
