"""What may be wrong with hauls that can be read. Each oddity casts doubt on its year's indices."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ...base.doubts import Concern, voice
from ...base.file_names import name_of
from ...base.messages import count, some, spans
from ...data import definitions
from ..tables.columns import InputTable
from ..tables.spelling import MONTHS, readings
from .catch import JUNE, cruise_name, resting_on, with_logs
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
EMPTY_JULY = "July has no fish at all"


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
        fault = "the date is far from the cruise"
        places = (
            f"row {h.row} ({h.date} in {cruise_name(h.JYear, h.month)})"
            for h in season.itertuples()
        )
        text = (
            f"{table.where}: {fault} in {some(places, 4)}. The year and month columns are used; "
            "check that they are right."
        )
        _doubt("doubtful-input", text, year, season.month, [name_of(table.path)], fault)
    for year, season in rows.sort_values("day").groupby("JYear"):
        for _, trip in season.groupby((season.day.diff() > DAYS_BETWEEN_CRUISES).cumsum()):
            if trip.month.nunique() > 1 and trip.counts.any():
                _doubt_split(table, int(year), trip)


def check_catches(table: InputTable, hauls: pd.DataFrame) -> None:
    hauls = hauls.dropna(subset="catch")
    second = hauls.groupby("JYear").catch.transform(lambda fish: fish.nlargest(2).min())
    lone = hauls.catch > (LONE_CATCH * (second + 1)).clip(lower=SMALL_SCHOOL)
    for odd, fault in (
        (hauls[lone], "one catch is far above all the others"),
        (hauls[hauls.catch % 1 > 0], "the raw catch is not a whole number"),
        (hauls[~hauls.minutes.between(*USUAL_MINUTES)], "the duration is far from 20 minutes"),
    ):
        _doubt_rows(table, odd, fault)
    _check_derived_columns(table, hauls)


def check_seasons(hauls: pd.DataFrame) -> None:
    """Entries that look unreal, and years with two vessels, in all files together."""
    for year, season in with_logs(hauls).groupby("JYear"):
        files = sorted(set(season.file))
        for month, cruise in season.groupby("month"):
            if len(zeros := _unfilled(cruise)):
                fault = f"{cruise_name(year, month)} has {len(zeros)} zeros in a row"
                text = (
                    f"{fault} ({zeros.file.iloc[0]}, rows {spans(zeros.row)}), although its other "
                    "catches are large. Check that those rows were filled in."
                )
                _doubt("doubtful-input", text, year, [month], files, fault)
        if fault := _sameness(season):
            text = f"In the hauls of {year}, {fault}. Check that they are the real entries."
            months = [] if fault == EMPTY_JULY else [JUNE]
            _doubt("doubtful-input", text, year, months, files, fault)
        if season.vessel.nunique() > 1:
            vessels = " and ".join(sorted(set(season.vessel)))
            text = (
                f"The hauls of {year} are from {vessels}. Each has its own calibration; the year's "
                "vessel is the one with the largest catch. Check the names."
            )
            _doubt("doubtful-input", text, year, season.month, files, vessels)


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


def _sameness(season: pd.DataFrame) -> str:
    """Signs of a template that was not filled in, or of a paste."""
    catches = [
        sorted(zip(rows.station, rows.catch, strict=True)) for _, rows in season.groupby("month")
    ]
    last = season.catch[season.month == max(definitions("survey")["months"])]
    if len(last) and not last.any():
        return EMPTY_JULY
    if len(catches) == 2 and catches[0] == catches[1] and season.catch.nunique() > 2:
        return "June and July have the very same catches"
    if (season.catch == season.minutes).all():
        return "every catch equals its duration"
    if abs(season.minutes.median() - definitions("survey")["standard_minutes"]) > 5:
        return f"the usual duration is {season.minutes.median():g} minutes, not 20"
    return ""


def _check_derived_columns(table: InputTable, hauls: pd.DataFrame) -> None:
    adjusted = hauls.catch * definitions("survey")["standard_minutes"] / hauls.minutes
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
            fault = (
                f'"{table.heading(name)}" disagrees with the value from raw catch, duration and '
                "vessel"
            )
            text = (
                f"{table.where}: {fault} in {some(map(differences.get, season.row), 3)}. "
                "The latter is used. Check which is right."
            )
            _doubt("doubtful-input", text, year, season.month, [name_of(table.path)], fault)


def _doubt_split(table: InputTable, year: int, trip: pd.DataFrame) -> None:
    parts = [
        f"{count(len(rows), 'haul')} under {MONTHS[month - 1]} (rows {spans(rows.row)})"
        for month, rows in trip.groupby("month")
    ]
    days = f"{trip.date.min()} to {trip.date.max()}"
    text = (
        f"{table.where}: the hauls of {days} look like one cruise, but there are "
        f"{' and '.join(parts)}{'' if trip.counts.all() else ', and only June and July count'}. "
        "Give each haul its cruise's month, whatever its date."
    )
    _doubt("incomplete-survey", text, year, trip.month, [name_of(table.path)], days)


def _doubt_rows(table: InputTable, hauls: pd.DataFrame, fault: str) -> None:
    for year, season in hauls.groupby("JYear"):
        text = f"{table.where}: {fault} in rows {spans(season.row)}, in {year}. Check the entry."
        _doubt("doubtful-input", text, year, season.month, [name_of(table.path)], fault)


def _doubt(
    kind: str, message: str, year: int, months: Iterable[int], files: list[str], detail: str
) -> None:
    voice(Concern(kind, message, resting_on(months), [int(year)], files, detail))
