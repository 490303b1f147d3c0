"""Where this year stands among the past ones, as figures and phrases."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ....data import in_celsius
from ....forecast.fitting.distribution import CATEGORIES, category_of
from ....forecast.reliance import this_years_columns
from ....forecast.result import Forecast
from ....ingest.survey.catch import INDICES
from ...words import wording

RECENT_YEARS = 10
CLOSE = 0.05
"""Two harvests within this share of each other are called close."""


@dataclass(frozen=True)
class Rank:
    column: str
    value: float
    phrase: str
    """Such as "the 7th lowest of 29"."""
    since: int
    used: bool


def index_rank(result: Forecast) -> Rank | None:
    """The survey index's rank. A calibrated index is preferred, as it compares across vessels."""
    used = [name for name in this_years_columns(result) if name in INDICES and name != "CPUE_raw"]
    return _rank(result, [*used, "CPUE", "CPUE_raw"], "lowest", "highest")


def temperature_rank(result: Forecast) -> Rank | None:
    used = [name for name in this_years_columns(result) if in_celsius(name, result.sst_sources)]
    return _rank(result, [*used, "ISTI20_JJ", "NSEAK_SST_May"], "coldest", "warmest")


def harvests(result: Forecast) -> pd.Series:
    """The known harvests, by year."""
    return result.table.set_index("Year")[result.definition.response].dropna()


def recent_harvests(result: Forecast) -> pd.Series:
    """The last ten known harvests of the forecast's line, odd or even, by year."""
    known = harvests(result)
    return known[(result.year - known.index) % 2 == 0].tail(RECENT_YEARS)


def survey_vessel(result: Forecast) -> str:
    """The vessel of the forecast's own survey, or an empty text."""
    vessel = result.table.iloc[-1].get("vessel")
    return "" if pd.isna(vessel) else str(vessel)


def same_vessel(result: Forecast, index: Rank) -> pd.Series:
    """The index in this vessel's earlier years, by juvenile year."""
    earlier = _earlier(result, index)
    if not (vessel := survey_vessel(result)):
        return earlier[index.column].head(0)
    return earlier[index.column][earlier.vessel == vessel]


def same_line(result: Forecast, index: Rank) -> pd.Series:
    """The index in this line's earlier years, by juvenile year."""
    earlier = _earlier(result, index)
    return earlier[index.column][(result.year - earlier.Year) % 2 == 0]


def is_low(result: Forecast, index: Rank) -> bool:
    return bool(index.value <= result.table[index.column].median())


def similar_harvests(result: Forecast, index: Rank) -> pd.Series:
    """The harvests that followed an index at least as low, or as high, as this year's."""
    earlier = _earlier(result, index).set_index("Year")
    gap = (earlier[index.column] - index.value).round(9)
    similar = gap <= 0 if is_low(result, index) else gap >= 0
    return earlier[result.definition.response][similar].dropna()


def nearest_harvests(result: Forecast, index: Rank) -> pd.Series:
    """The harvests that followed the third of the earlier indices that are nearest to this one."""
    earlier = _earlier(result, index).dropna(subset=result.definition.response)
    nearest = (earlier[index.column] - index.value).abs().nsmallest(len(earlier) // 3, keep="all")
    return earlier[result.definition.response][nearest.index]


def interval_categories(result: Forecast) -> Sequence[str]:
    if pd.isna(result.lower):
        return ()
    first, last = (
        CATEGORIES.index(category_of(bound, result.category_limits))
        for bound in (result.lower, result.upper)
    )
    return CATEGORIES[first : last + 1]


def near_limit(result: Forecast) -> float | None:
    limit = min(result.category_limits, key=lambda limit: abs(result.forecast - limit))
    return limit if abs(result.forecast - limit) <= CLOSE * limit else None


def _earlier(result: Forecast, index: Rank) -> pd.DataFrame:
    table = result.table[result.table.Year < result.year]
    return table.dropna(subset=index.column).set_index("JYear")


def _rank(result: Forecast, columns: list[str], low: str, high: str) -> Rank | None:
    table = result.table.set_index("JYear")
    for column in columns:
        values = table[column].dropna() if column in table else pd.Series()
        if len(values) > 1 and values.index[-1] == result.year - 1:
            phrase, used = wording.standing(values, low, high), this_years_columns(result)
            return Rank(column, values.iloc[-1], phrase, values.index[0], column in used)
    return None
