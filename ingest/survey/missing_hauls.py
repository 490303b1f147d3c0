"""Hauls that a survey lacks, and which of its indices they could change."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ...base.doubts import Concern, concerns, voice
from ...base.messages import spans
from ...data import definitions
from ..sheets.spelling import MONTHS
from ..values import ValueSource
from .catch import (
    COVARIATES,
    INDICES,
    JUNE,
    JUNE_INDEX,
    catch_values,
    cruise_name,
    with_logs,
)
from .haul_doubts import survey_concern

LOST_PASS = 0.6
"""A share of the other month's hauls. Since 1997 the peak month has had at least 8 of 12."""

Tallies = Mapping[int, Counter[str]]
"""Each month's number of hauls at each station."""


def check_for_missing_hauls(hauls: pd.DataFrame, blanks: pd.DataFrame) -> None:
    """Raise concerns about all the files' hauls together. `blanks` are the rows with no catch."""
    survey = definitions("survey")
    for year, season in with_logs(hauls).groupby("JYear"):
        tallies = {m: Counter(season.station[season.month == m]) for m in survey["months"]}
        for month, tally in tallies.items():
            missed = [station for station in survey["stations"] if station not in tally]
            if missed and (tally or [year, month] not in survey["cruises_not_made"]):
                voice(_missed_stations(season, month, missed))
        whole = {m: tally for m, tally in tallies.items() if len(tally) == len(survey["stations"])}
        # Many real years are uneven, so this is not said where it cannot be weighed.
        concern = _lost_pass(season, whole) or _short_stations(season, whole)
        if concern and not _only_blank(tallies, blanks[year == blanks.JYear]):
            concerns.add(concern)
    for (file, sheet, year), rows in blanks.groupby(["file", "sheet", "JYear"]):
        text = (
            f"{ValueSource('file', (file,), sheet)}: the catch is blank in rows {spans(rows.row)}, "
            f"in {year}. Those hauls are left out."
        )
        spared = _spared(with_logs(hauls[year == hauls.JYear]), set(rows.month), len(rows))
        voice(
            replace(
                survey_concern(
                    "blank-catch",
                    text,
                    rows,
                    rows.month,
                    remedy="Enter 0 for a haul with no fish, and delete one that was not made.",
                ),
                spares=spared,
            )
        )


def _missed_stations(season: pd.DataFrame, month: int, missed: list[str]) -> Concern:
    year, names, spared = int(season.JYear.iloc[0]), ", ".join(missed), _spared(season, [month])
    code, what = "missing-stations", f"lacks {names}"
    if month not in set(season.month):
        code, what = "no-cruise", "has no hauls"
    whose = "that month's mean rests" if spared else "the catch indices rest"
    text = f"{cruise_name(year, month)} {what}, so {whose} on only part of the survey."
    concern = survey_concern(
        code, text, season, [month], MONTHS[month - 1], year, names, remedy="Add the rest."
    )
    return replace(concern, spares=spared)


def _only_blank(tallies: Tallies, blanks: pd.DataFrame) -> bool:
    """Whether the rows with no catch, which have a doubt of their own, are all that is missing."""
    rows = [tally + Counter(blanks.station[blanks.month == m]) for m, tally in tallies.items()]
    totals = [tally.total() for tally in rows if tally]
    return min(totals) >= LOST_PASS * max(totals) and not any(_shortfalls(x) for x in rows if x)


def _spared(season: pd.DataFrame, months: Collection[int], least: int = 0) -> list[str]:
    """The columns that these months' gaps cannot change: all but June's index, if neither can peak.

    Each missing haul, of which there are `least` or more, is given its month's largest catch.
    """
    peak = season.groupby("month").CPUE.mean().max()
    for month in months:
        own, other = season[season.month == month], season[season.month != month]
        missing = max(_shortfalls(Counter(own.station)).total(), least)
        if len(own) < LOST_PASS * len(other):
            missing = max(missing, len(other) - len(own))
        if own.empty or (own.CPUE.sum() + missing * own.CPUE.max()) / (len(own) + missing) >= peak:
            return []
    return [column for column in COVARIATES if column != JUNE_INDEX]


def _shortfalls(tally: Counter[str]) -> Counter[str]:
    """The hauls that each station lacks within its transect. Icy Strait often had more passes."""
    stations = definitions("survey")["stations"]
    passes = {own: max(1, *(tally[s] for s in stations if s[:2] == own[:2])) for own in stations}
    return Counter(passes) - tally


def _lost_pass(season: pd.DataFrame, tallies: Tallies) -> Concern | None:
    year = int(season.JYear.iloc[0])
    for month, tally in tallies.items():
        others = len(season) - tally.total()
        if tally.total() < LOST_PASS * others and not _spared(season, [month]):
            text = (
                f"{cruise_name(year, month)} has only {tally.total()} hauls, against {others} in "
                "the other month."
            )
            return survey_concern(
                "missing-pass",
                text,
                season,
                [month],
                _for_id(tallies),
                remedy="Check that a pass of the stations is not missing.",
            )
    return None


def _short_stations(season: pd.DataFrame, tallies: Tallies) -> Concern | None:
    """Uneven stations. The other values come from filling each gap with its station's mean."""
    if not (added := [*_fillers(season, tallies)]):
        return None
    ours = {value.cell: value.value for value in catch_values(season)}
    filled = catch_values(pd.concat([season, *added], ignore_index=True))
    indices = [value for value in filled if value.column in INDICES]
    moved = [v for v in indices if not math.isclose(float(v.value), float(ours[v.cell]))]
    if not moved:
        return None
    stations = definitions("survey")["stations"]
    counts = "; ".join(
        f"{MONTHS[month - 1]} {' '.join(str(tally[station]) for station in stations)}"
        for month, tally in tallies.items()
    )
    text = (
        f"In {season.JYear.iloc[0]} the stations {', '.join(stations)} have unequal numbers of "
        f"hauls ({counts})."
    )
    return replace(
        survey_concern(
            "uneven-stations",
            text,
            season,
            [JUNE],
            _for_id(tallies),
            remedy="Check that none is missing, repeated or misnamed.",
        ),
        instead=[(*value.cell, value.value) for value in moved],
        instead_is="each missing haul set to its station's mean",
        spares=sorted({*COVARIATES} - {value.column for value in moved}),
    )


def _fillers(season: pd.DataFrame, tallies: Tallies) -> Iterator[pd.DataFrame]:
    """For each haul that a station lacks, one whose terms are the means of that station's."""
    minutes = definitions("survey")["standard_minutes"]
    for month, tally in tallies.items():
        for station in _shortfalls(tally).elements():
            own = season[(season.month == month) & (season.station == station)]
            catch, per_distance = np.expm1([own.logged.mean(), own.CPUE_ttd.mean()])
            distance = catch / per_distance if catch else own.distance.iloc[0]
            yield own[:1].assign(catch=catch, minutes=minutes, distance=distance)


def _for_id(tallies: Tallies) -> str:
    """Stored ids depend on this form, so no message uses it."""
    stations = definitions("survey")["stations"]
    return "; ".join(
        " ".join([MONTHS[month - 1], *(str(tally[name]) for name in stations)])
        for month, tally in tallies.items()
    )
