"""The texts that a user's own words or Word file may name."""

from collections.abc import Sequence

import pandas as pd

from ....forecast.fitting.distribution import CATEGORIES, millions
from ....forecast.reliance import headline_fits
from ....forecast.result import Forecast
from ...words import wording
from ...words.forecast_causes import why
from ...words.labels import plain
from ...words.wording import sentences, year_spans
from ..shared import past_years
from ..shared.caveats import Caveats
from ..shared.credits import byline
from ..shared.facts import Facts
from ..shared.past_years import Rank
from . import method_summary, outlook, past_record


def text_fields(facts: Facts) -> dict[str, str]:
    """Each text field's value. It is empty if this forecast has none."""
    result, decimals, heading = facts.result, facts.options.decimals, byline(facts.options)
    return {
        "title": facts.correction.titled(outlook.title(result)),
        "correction": facts.correction.text,
        "date": heading.date,
        "authors": _on_one_line(heading.authors),
        "contact": _on_one_line(heading.contact),
        "year": str(result.year),
        "survey_year": str(result.year - 1),
        "parent_year": str(result.year - 2),
        "line": wording.line_of(result),
        "survey_line": "even" if result.year % 2 else "odd",
        **outlook.headline_numbers(result, decimals),
        "level": result.definition.percent,
        "forecast_sentence": outlook.lead(result, decimals),
        "caveats": sentences(*facts.caveats.sentences),
        **_categories(result, facts.caveats),
        **_harvests(result, decimals),
        **_index(result, past_years.index_rank(result), facts.caveats, decimals),
        **_temperature(result),
        "why": why(result, decimals),
        **_method(result),
        "model_reason": facts.plan.reason,
        "record_sentence": past_record.misses(past_record.past_forecasts(facts)),
    }


def _on_one_line(lines: Sequence[str]) -> str:
    return ("; " if any("," in line for line in lines) else ", ").join(lines)


def _categories(result: Forecast, caveats: Caveats) -> dict[str, str]:
    ranges = dict(zip(CATEGORIES, wording.category_ranges(result), strict=True))
    limits = zip(CATEGORIES[1:], result.category_limits, strict=True)
    years = wording.category_years(result)
    return {
        "category": result.category,
        "category_range": ranges[result.category],
        "category_years": year_spans(years),
        "category_year_count": str(len(years)),
        **{f"{name}_from": f"{limit:g}" for name, limit in limits},
        "interval_categories": wording.listed(past_years.interval_categories(result)),
        "interval_sentence": outlook.interval(result, caveats),
        "limit_sentence": outlook.near_limit(result),
    }


def _harvests(result: Forecast, decimals: int) -> dict[str, str]:
    recent, known = past_years.recent_harvests(result), past_years.harvests(result)
    mean, parent = recent.mean(), known.get(result.year - 2, float("nan"))

    def side(harvest: float) -> str:
        return "" if pd.isna(harvest) else outlook.harvest_side(result, harvest, decimals)

    return {
        "recent_average": millions(mean, decimals),
        "recent_years": outlook.first_to_last(recent),
        "recent_side": side(mean),
        "parent_harvest": millions(parent, decimals),
        "parent_side": side(parent),
        "last_harvest": millions(known.get(result.year - 1, float("nan")), decimals),
        "comparison_sentence": outlook.comparison(result, decimals),
    }


def _index(result: Forecast, index: Rank | None, caveats: Caveats, decimals: int) -> dict[str, str]:
    none = pd.Series(dtype=float)
    vessel = past_years.same_vessel(result, index) if index else none
    line = past_years.same_line(result, index) if index else none
    similar = past_years.similar_harvests(result, index) if index else none
    return {
        "index": f"{index.value:.2f}" if index else "",
        "index_rank": index.phrase if index else "",
        "index_sentence": outlook.index_standing(result, index, caveats) if index else "",
        "vessel": past_years.survey_vessel(result),
        "vessel_years": year_spans(vessel.index),
        **_earlier_indices("vessel", index, vessel),
        "line_years": outlook.first_to_last(line),
        **_earlier_indices("line", index, line),
        "similar_indices": outlook.direction(result, index) if index else "",
        "similar_count": str(len(similar)) if index else "",
        "similar_range": outlook.harvest_range(similar, decimals),
        "similar_mean": millions(similar.mean(), decimals),
        "similar_sentence": outlook.similar(result, index, caveats, decimals) if index else "",
    }


def _earlier_indices(group: str, index: Rank | None, values: pd.Series) -> dict[str, str]:
    texts = ["", "", ""]
    if index and len(values):
        side = outlook.index_side(index, values)
        texts = [f"{values.mean():.2f}", outlook.index_range(values), side]
    return dict(zip([f"{group}_mean", f"{group}_range", f"{group}_side"], texts, strict=True))


def _temperature(result: Forecast) -> dict[str, str]:
    warmth = past_years.temperature_rank(result)
    return {
        "temperature": f"{warmth.value:.1f}" if warmth else "",
        "temperature_name": plain(warmth.column, result) if warmth else "",
        "temperature_rank": warmth.phrase if warmth else "",
        "temperature_sentence": outlook.temperature(result),
    }


def _method(result: Forecast) -> dict[str, str]:
    fits = headline_fits(result)
    return {
        "method": result.method,
        "model": result.model,
        "model_terms": method_summary.terms(result),
        "model_count": str(method_summary.model_count(result)),
        "fitted_years": year_spans(year for fit in fits for year in fit.design.years),
        "scored_years": year_spans(result.mape_years),
        "method_sentence": sentences(method_summary.model(result), method_summary.choice(result)),
    }
