"""What may be wrong with hauls that can be read. Each oddity casts doubt on its year's indices."""

from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np
import pandas as pd

from ...base.doubts import Concern, voice
from ...base.messages import count, some, spans
from ...data import definitions
from ..sheets.spelling import MONTHS, readings
from ..tables.columns import InputTable
from .catch import JUNE, adjusted_catch, cruise_name, resting_on, with_logs
from .vessels import fleet

CRUISE_SLACK_DAYS = 14
"""A cruise may start or end this far outside its month."""
DAYS_BETWEEN_CRUISES = 7
"""Hauls closer than this are of one cruise. Since 1997, June's and July's lie 19 or more apart."""
USUAL_MINUTES = (5, 45)
"""Since 1997 the hauls have lasted 10 to 33 minutes."""
LONE_CATCH = 10
"""Since 1997 no year's largest catch has been this many times its second largest."""
SMALL_SCHOOL = 30
"""June 2023 caught 26 fish in one haul, and none in the others."""
ZEROS_IN_A_ROW = 4
LARGE_CATCHES = 3.5
"""Mean ln(catch + 1). Since 1997 the hauls beside such a run have averaged 3.20 at most."""


def check_dates(table: InputTable, cruises: pd.DataFrame) -> None:
    """`cruises` has each row's JYear, month and date, for the cruises of every month."""
    rows = cruises.assign(row=[n for n, _ in table.rows]).query("JYear > 0 and month > 0")
    rows = rows[rows.date != ""]
    dates = np.array(list(rows.date), "M8[D]")
    starts = ((rows.JYear.to_numpy(int) - 1970) * 12 + rows.month.to_numpy(int) - 1).astype("M8[M]")
    rows = rows.assign(day=dates.astype(int), late=(dates - starts.astype("M8[D]")).astype(int))
    rows["counts"] = rows.month.isin(definitions("survey")["months"])
    far = rows[rows.counts & ~rows.late.between(-CRUISE_SLACK_DAYS, 30 + CRUISE_SLACK_DAYS)]
    for year, season in far.groupby("JYear"):
        places = (
            f"row {h.row} ({h.date} in {cruise_name(h.JYear, h.month)})"
            for h in season.itertuples()
        )
        text = (
            f"the date is far from the cruise in {some(places, 4)}. The year and month columns are "
            "used."
        )
        table.doubt(
            "far-date", text, resting_on(season.month), [year], remedy="Check that they are right."
        )
    for year, season in rows.sort_values("day").groupby("JYear"):
        for _, trip in season.groupby((season.day.diff() > DAYS_BETWEEN_CRUISES).cumsum()):
            if trip.month.nunique() > 1 and trip.counts.any():
                _doubt_split(table, int(year), trip)


def check_catches(table: InputTable, hauls: pd.DataFrame) -> None:
    hauls = hauls.dropna(subset="catch")
    second = hauls.groupby("JYear").catch.transform(lambda fish: fish.nlargest(2).min())
    lone = hauls.catch > (LONE_CATCH * (second + 1)).clip(lower=SMALL_SCHOOL)
    odd_length = ~hauls.minutes.between(*USUAL_MINUTES)
    for code, odd, fault in (
        ("lone-catch", lone, "one catch is far above all the others"),
        ("fractional-catch", hauls.catch % 1 > 0, "the raw catch is not a whole number"),
        ("odd-duration", odd_length, "the duration is far from 20 minutes"),
    ):
        for year, season in hauls[odd].groupby("JYear"):
            rows = (
                f"row {x.row} ({x.catch:g} fish in {x.minutes:g} min)" for x in season.itertuples()
            )
            text = f"{fault} in {some(rows, 4)}, in {year}."
            table.doubt(code, text, resting_on(season.month), [year], remedy="Check the entry.")
    _check_derived_columns(table, hauls)


def check_seasons(hauls: pd.DataFrame) -> None:
    """Entries that look unreal, and years with two vessels, in all files together."""
    for year, season in with_logs(hauls).groupby("JYear"):
        for month, cruise in season.groupby("month"):
            if len(zeros := _unfilled(cruise)):
                text = (
                    f"{cruise_name(year, month)} has {len(zeros)} zeros in a row "
                    f"({zeros.file.iloc[0]}, rows {spans(zeros.row)}), although its other catches "
                    "are large."
                )
                facts = MONTHS[month - 1], int(year), len(zeros)
                voice(
                    survey_concern(
                        "run-of-zeros",
                        text,
                        season,
                        [month],
                        *facts,
                        remedy="Check that those rows were filled in.",
                    )
                )
        for code, fault in islice(_signs_of_a_paste(season), 1):
            text = f"In the hauls of {year}, {fault}."
            months = [] if code == "empty-july" else [JUNE]
            voice(
                survey_concern(
                    code,
                    text,
                    season,
                    months,
                    float(season.minutes.median()),
                    remedy="Check that they are the real entries.",
                )
            )
        if len(vessels := sorted(set(season.vessel))) > 1:
            text = (
                f"The hauls of {year} are from {' and '.join(vessels)}. Each has its own "
                "calibration; the year's vessel is the one with the largest catch."
            )
            voice(
                survey_concern(
                    "two-vessels",
                    text,
                    season,
                    season.month,
                    " and ".join(vessels),
                    remedy="Check the names.",
                )
            )


def survey_concern(
    code: str,
    text: str,
    season: pd.DataFrame,
    months: Iterable[int],
    *facts: str | float,
    remedy: str,
) -> Concern:
    """About the indices that those months go into. `season` is one year's hauls from all files."""
    years, files = [int(season.JYear.iloc[0])], sorted(set(season.file))
    return Concern(code, text, resting_on(months), years, files, remedy=remedy, facts=facts)


def _unfilled(cruise: pd.DataFrame) -> pd.DataFrame:
    """A run of zeros, in the order of the rows, that the other hauls make hard to believe."""
    if (cruise.catch == 0).sum() < ZEROS_IN_A_ROW:
        return cruise[:0]
    cruise = cruise.sort_values(["file", "sheet", "row"])
    empty = cruise.catch == 0
    for _, run in cruise[empty].groupby((~empty).cumsum()):
        if len(run) >= ZEROS_IN_A_ROW and cruise.logged.drop(run.index).mean() > LARGE_CATCHES:
            return run
    return cruise[:0]


def _signs_of_a_paste(season: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Or of a template that was not filled in. Each is a check's code, and its fault in words."""
    catches = [
        sorted(zip(rows.station, rows.catch, strict=True)) for _, rows in season.groupby("month")
    ]
    last = season.catch[season.month == max(definitions("survey")["months"])]
    if len(last) and not last.any():
        yield "empty-july", "July has no fish at all"
    if len(catches) == 2 and catches[0] == catches[1] and season.catch.nunique() > 2:
        yield "same-catches", "June and July have the very same catches"
    if (season.catch == season.minutes).all():
        yield "catch-is-duration", "every catch equals its duration"
    if abs((usual := season.minutes.median()) - definitions("survey")["standard_minutes"]) > 5:
        yield "odd-usual-duration", f"the usual duration is {usual:g} minutes, not 20"


def _check_derived_columns(table: InputTable, hauls: pd.DataFrame) -> None:
    adjusted = adjusted_catch(hauls)
    pooled = hauls.vessel.map(fleet().factors).astype(float)
    for name, ours, rounding in (
        ("adjusted", adjusted, 0.51),
        ("logged", np.log1p(adjusted), 0.011),
        ("calibrated", np.log1p(adjusted) * pooled, 0.011),
    ):
        theirs = {row: list(readings(cell).values()) for row, cell in table.cells(name)}
        differences = {
            row: f"row {row} ({theirs[row][0]:g} against {value:.4g})"
            for row, value in zip(hauls.row, ours, strict=True)
            if theirs[row] and all(abs(number - value) > rounding for number in theirs[row])
        }
        for year, season in hauls[hauls.row.isin(differences)].groupby("JYear"):
            text = (
                f'"{table.heading(name)}" disagrees with the value from raw catch, duration and '
                f"vessel in {some(map(differences.get, season.row), 3)}. The computed value is "
                "used."
            )
            table.doubt(
                "derived-column",
                text,
                resting_on(season.month),
                [year],
                table.heading(name),
                remedy="Check which is right.",
            )


def _doubt_split(table: InputTable, year: int, trip: pd.DataFrame) -> None:
    parts = [
        f"{count(len(rows), 'haul')} under {MONTHS[month - 1]} (rows {spans(rows.row)})"
        for month, rows in trip.groupby("month")
    ]
    first, last = trip.date.min(), trip.date.max()
    text = (
        f"the hauls of {first} to {last} look like one cruise, but there are "
        f"{' and '.join(parts)}{'' if trip.counts.all() else ', and only June and July count'}."
    )
    table.doubt(
        "split-cruise",
        text,
        resting_on(trip.month),
        [year],
        first,
        last,
        remedy="Give each haul its cruise's month, whatever its date.",
    )
