"""The announcement's sentences on the forecast, and on where this year stands among past ones.

Each function gives an empty text where this forecast has nothing to say.
"""

import pandas as pd

from ....forecast.fitting.distribution import CATEGORIES, millions
from ....forecast.reliance import headline_factors, headline_fits
from ....forecast.result import Forecast
from ....ingest.survey.catch import COVARIATES, JUNE_INDEX
from ...words import wording
from ...words.forecast_causes import say, temperature_effect
from ...words.labels import plain
from ...words.wording import sentences, year_spans
from ..shared import past_years
from ..shared.caveats import Caveats
from ..shared.past_years import Rank

NUMBERS = ("one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
CLOSE_INDEX = 0.1
AS_A_MULTIPLE = 2
"""From this ratio up, a forecast is so many times a harvest, and not a percent above it."""


def first_to_last(values: pd.Series) -> str:
    """The years of a series that has only every other year."""
    return "–".join(dict.fromkeys(map(str, [*values.index[:1], *values.index[-1:]])))


def index_range(values: pd.Series) -> str:
    return "–".join(dict.fromkeys([f"{values.min():.2f}", f"{values.max():.2f}"]))


def harvest_range(values: pd.Series, decimals: int) -> str:
    return " to ".join(dict.fromkeys(millions(x, decimals) for x in (values.min(), values.max())))


def headline_numbers(result: Forecast, decimals: int) -> dict[str, str]:
    """The forecast and its bounds, each printed so that it stays in its category."""
    values = {"forecast": result.forecast, "lower": result.lower, "upper": result.upper}
    return {name: millions(x, decimals, result.category_limits) for name, x in values.items()}


def title(result: Forecast) -> str:
    return say("title", year=result.year, subject=wording.subject(result), noun=result.noun)


def lead(result: Forecast, decimals: int) -> str:
    numbers = headline_numbers(result, decimals)
    bounds = say("outlook.bounds", interval=wording.interval_name(result), **numbers)
    return say(
        "outlook.early_lead" if result.outlook else "outlook.lead",
        year=result.year,
        subject=wording.subject(result),
        category=result.category,
        forecast=numbers["forecast"],
        interval="" if pd.isna(result.lower) else f" {bounds}",
    )


def near_limit(result: Forecast) -> str:
    if (limit := past_years.near_limit(result)) is None:
        return ""
    place = result.category_limits.index(limit)
    below, above = CATEGORIES[place : place + 2]
    return say("outlook.near_limit", below=below, above=above, limit=f"{limit:g}", noun=result.noun)


def interval(result: Forecast, caveats: Caveats) -> str:
    if not (names := past_years.interval_categories(result)):
        return ""
    key = "outlook.categories" if len(names) > 1 else "outlook.one_category"
    span = say(key, interval=wording.interval_name(result), categories=wording.listed(names))
    meaning = "prediction" if caveats.interval_holds else "unsure"
    return say(
        f"outlook.{meaning if result.predictive else 'sampling'}",
        span=span,
        times=100 * result.definition.level,
    )


def comparison(result: Forecast, decimals: int) -> str:
    """The forecast against the recent harvests of its line, the parent year's, and the record."""
    recent, parts = past_years.recent_harvests(result), []
    if (n := len(recent)) > 1:
        unbroken = recent.index[0] == result.year - 2 * n
        parts.append(
            say(
                "outlook.recent" if unbroken else "outlook.recent_with_gaps",
                side=_how_far(result, recent.mean(), decimals),
                number=NUMBERS[n - 1],
                line=wording.line_of(result),
                years=first_to_last(recent),
                mean=millions(recent.mean(), decimals),
            )
        )
    if (parent := recent.get(result.year - 2)) is not None:
        side, harvest = _how_far(result, parent, decimals), millions(parent, decimals)
        parts.append(say("outlook.parent", side=side, harvest=harvest, year=result.year - 2))
    both = say("outlook.comparison", noun=result.noun, comparisons=" and ".join(parts))
    return sentences(
        both if parts else "",
        say("outlook.no_parent", year=result.year - 2) if parent is None else "",
        _record_harvest(result, decimals),
    )


def _how_far(result: Forecast, harvest: float, decimals: int) -> str:
    """As in "close to", "32% below" or "3.1 times"."""
    side = harvest_side(result, harvest, decimals)
    if side == say("sides.close") or not harvest:
        return side
    ratio = result.forecast / harvest
    if ratio >= AS_A_MULTIPLE:
        return say("sides.times", ratio=ratio)
    return f"{abs(ratio - 1):.0%} {side}"


def _record_harvest(result: Forecast, decimals: int) -> str:
    harvests = past_years.harvests(result)
    if not (end := _record(result.forecast, harvests, decimals)):
        return ""
    year = harvests.idxmax() if end == "high" else harvests.idxmin()
    return say(f"outlook.record_{end}", harvest=millions(harvests[year], decimals), year=year)


def _record(value: float, earlier: pd.Series, decimals: int) -> str:
    """Either "high" or "low" if it is beyond all the earlier values as printed, or else empty."""
    shown, low, high = (float(f"{x:.{decimals}f}") for x in (value, earlier.min(), earlier.max()))
    return "high" if shown > high else "low" if shown < low else ""


def harvest_side(result: Forecast, harvest: float, decimals: int) -> str:
    """Above, below or close. It is close wherever the rounded numbers show no difference."""
    shown = float(headline_numbers(result, decimals)["forecast"])
    agree = (shown - float(millions(harvest, decimals))) * (result.forecast - harvest) > 0
    return _side(result.forecast, harvest, past_years.CLOSE) if agree else say("sides.close")


def index_side(index: Rank, earlier: pd.Series) -> str:
    return _side(index.value, earlier.mean(), CLOSE_INDEX)


def index_standing(result: Forecast, index: Rank, caveats: Caveats) -> str:
    """The index against all years, this vessel's and this line's."""
    if _lacks_a_month(index, caveats):
        name, value = plain(index.column), f"{index.value:.2f}"
        return say("index.one_month", name=name, value=value, month=caveats.lost_month)
    rank = say(
        "index.rank",
        name=plain(index.column),
        value=f"{index.value:.2f}",
        rank=index.phrase,
        since=index.since,
    )
    return sentences(rank, _against_vessel(result, index), _against_line(result, index))


def index_use(result: Forecast, index: Rank) -> str:
    if index.used:
        return ""
    columns = {factor.column for factor in headline_factors(result)} - {"vessel"}
    return say(
        "index.other_form" if columns & set(COVARIATES) else "index.unused", noun=result.noun
    )


def direction(result: Forecast, index: Rank) -> str:
    return say("index.low" if past_years.is_low(result, index) else "index.high")


def _lacks_a_month(index: Rank, caveats: Caveats) -> bool:
    return bool(caveats.lost_month) and index.column != JUNE_INDEX


def similar(result: Forecast, index: Rank, caveats: Caveats, decimals: int) -> str:
    if _lacks_a_month(index, caveats):
        return say("index.not_comparable")
    harvests, key = past_years.similar_harvests(result, index), "index.similar"
    if wording.is_middling(result.table[index.column].dropna()):
        harvests, key = past_years.nearest_harvests(result, index), "index.nearest"
    return say(
        {0: "index.none_similar", 1: "index.similar_once"}.get(len(harvests), key),
        n=len(harvests),
        direction=direction(result, index),
        range=harvest_range(harvests, decimals),
        mean=millions(harvests.mean(), decimals),
    )


def temperature(result: Forecast) -> str:
    if not (warmth := past_years.temperature_rank(result)):
        return ""
    use = "weighed" if len(headline_fits(result)) > 1 else "used"
    standing = say(
        f"temperature.{use if warmth.used else 'unused'}",
        year=result.year - 1,
        name=plain(warmth.column, result),
        value=f"{warmth.value:.1f}",
        rank=warmth.phrase,
        since=warmth.since,
        noun=result.noun,
    )
    return sentences(standing, temperature_effect(result))


def _against_vessel(result: Forecast, index: Rank) -> str:
    if not (vessel := past_years.survey_vessel(result)):
        return ""
    if (earlier := past_years.same_vessel(result, index)).empty:
        return say("index.new_vessel", vessel=vessel)
    return _against("vessel", index, earlier, vessel=vessel, years=year_spans(earlier.index))


def _against_line(result: Forecast, index: Rank) -> str:
    if (earlier := past_years.same_line(result, index)).empty:
        return ""
    years = first_to_last(earlier.rename(lambda juvenile_year: juvenile_year + 1))
    return _against("line", index, earlier, line=wording.line_of(result), years=years)


def _against(key: str, index: Rank, earlier: pd.Series, **facts: str) -> str:
    end = _record(index.value, earlier, 2)
    return say(
        f"index.{key}{'_once' if len(earlier) == 1 else '_record' if end else ''}",
        end=end,
        side=index_side(index, earlier),
        mean=f"{earlier.mean():.2f}",
        range=index_range(earlier),
        **facts,
    )


def _side(value: float, other: float, close: float) -> str:
    if abs(value - other) <= close * abs(other):
        return say("sides.close")
    return say("sides.above" if value > other else "sides.below")
