"""Seasons: lists of calendar months, in order."""

from collections.abc import Iterable, Mapping, Sequence

Seasons = Mapping[str, Sequence[int]]
Month = tuple[int, int]
"""A year and a month."""


def season_months(season: Sequence[int], year: int) -> list[Month]:
    """The months of a year's season. One that crosses New Year belongs to the year it ends in."""
    return [(year - (month > season[-1]), month) for month in season]


def months_of(seasons: Seasons, years: Iterable[int]) -> set[Month]:
    return {m for year in years for season in seasons.values() for m in season_months(season, year)}


def calendar_months(seasons: Seasons) -> set[int]:
    return {month for season in seasons.values() for month in season}


def label(month: Month) -> str:
    return f"{month[0]}-{month[1]:02}"
