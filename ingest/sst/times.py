"""The day or month that each step of a NetCDF time axis stands for."""

import re
from dataclasses import dataclass, field
from typing import Any

import netCDF4
import numpy as np

from ...base.messages import BadFile, PinkcastError
from .grids import MAX_MISSING_DAYS, Period
from .packing import coordinates, packing

DAY = np.timedelta64(1, "D")
MEAN_MONTH = np.timedelta64(2_629_746, "s")


@dataclass(frozen=True)
class Steps:
    stamps: np.ndarray
    period: Period | None = None
    faults: dict[int, str] = field(default_factory=dict)
    """The steps that are neither a day nor a calendar month, and what each is."""


def time_steps(dataset: Any, time: Any, name: str) -> Steps:
    """Bounds decide, since a stamp may lie anywhere in its period, even at the very end.

    Bounds that are absent, unfilled or of no length say nothing.
    """
    stamps = _stamps(time, np.ravel(coordinates(time, name)), name)
    if packing(time, name) != (1, 0) and (stamps != stamps.astype("M8[h]")).any():
        raise BadFile(
            name,
            "cannot be used, since its times are packed with a scale_factor, which has rounded "
            "them, perhaps into another month",
            "Save it again with the times unpacked.",
        )
    key = str(getattr(time, "climatology", "") or getattr(time, "bounds", ""))
    bounds = dataset.variables.get(key or f"{time.name}_bnds")
    if bounds is None or bounds.size != 2 * stamps.size or not stamps.size:
        return Steps(stamps)
    ends = coordinates(bounds, name)
    ends = ends.T if bounds.dimensions[1:] == time.dimensions else ends
    try:
        ends = _stamps(bounds if "since" in _units(bounds) else time, np.ravel(ends), name)
    except PinkcastError:
        return Steps(stamps)
    start, end = np.sort(ends.reshape(-1, 2), axis=1).T
    if not (known := start < end).any():
        return Steps(stamps)
    middle = start + (end - start) // 2
    month = middle.astype("M8[M]")
    first, after = month.astype("M8[s]"), (month + np.timedelta64(1, "M")).astype("M8[s]")
    # Many files end a month on its last day, or run from its first noon to its last.
    monthly = (start > first - DAY) & (end < after + DAY)
    monthly &= end - start >= after - first - (MAX_MISSING_DAYS + 1) * DAY
    daily = known & (end - start <= DAY + np.timedelta64(1, "m"))
    if monthly.any():
        daily[:] = False
    stamps = np.where(monthly & (stamps.astype("M8[M]") != month), first, stamps)
    stamps = np.where(known & ~monthly & ((stamps < start) | (stamps >= end)), middle, stamps)
    kind = "a climatology" if hasattr(time, "climatology") else "a mean"
    faults = {
        step: f"is {kind} over {(end[step] - start[step]) / DAY:.0f} days, from "
        f"{start[step].astype('M8[D]')} to {end[step].astype('M8[D]')} by its time bounds, which "
        "is neither a day nor a calendar month"
        for step in np.flatnonzero(known & ~monthly & ~daily).tolist()
    }
    return Steps(stamps, "month" if monthly.any() else "day" if daily.any() else None, faults)


def is_stamped_monthly(stamps: np.ndarray) -> bool:
    """Whether each of several months has one time, at its start, middle or end.

    Daily products are stamped at noon, so times that are all noon may be a choice of days.
    """
    months, days = stamps.astype("M8[M]"), stamps.astype("M8[D]")
    usual = np.isin((days - months) // DAY + 1, (1, 15, 16)) | (
        (days + DAY).astype("M8[M]") > months
    )
    at_noon = stamps - days == np.timedelta64(12, "h")
    return bool(1 < len(stamps) == len(np.unique(months)) and usual.all() and not at_noon.all())


def _units(time: Any) -> str:
    return str(getattr(time, "units", ""))


def _stamps(time: Any, values: np.ndarray, name: str) -> np.ndarray:
    units = _units(time)
    try:
        if not (np.abs(values) < 1e20).all():
            raise ValueError("a time is missing")
        if "since" not in units:
            return np.array([_written_date(int(value)) for value in values], "M8[s]")
        if re.match(r"seconds since 1970-01-01([T ]00:00(:00)?Z?)?$", units):
            # ERDDAP's times are always ordinary epoch seconds, whatever calendar they claim.
            return values.astype("int64").astype("M8[s]")
        if start := re.match(r"months? since (\d{4})\b(?:-(\d\d?))?(?:-(\d\d?))?", units):
            first = np.datetime64(f"{start[1]}-{start[2] or 1:0>2}")
            return _months_after(first, int(start[3] or 1), values, name)
        dates: Any = netCDF4.num2date(values, units, getattr(time, "calendar", "standard"))
        months = np.array([f"{date.year:04}-{date.month:02}" for date in np.ravel(dates)], "M8[M]")
        seconds = [(d.day - 1) * 86400 + d.hour * 3600 + d.minute * 60 for d in np.ravel(dates)]
        # A 360-day calendar has a 30th of February, which must not become March.
        last = (months + np.timedelta64(1, "M")).astype("M8[s]") - np.timedelta64(1, "s")
        return np.minimum(months.astype("M8[s]") + np.array(seconds, "m8[s]"), last)
    except (ValueError, TypeError, OverflowError) as error:
        remedy = (
            "Download it again."
            if "since" in units
            else 'They need units such as "days since 1970-01-01", or the form 20240531.'
        )
        fault = f'cannot read its times, which have the units "{units}"'
        raise BadFile(name, fault, remedy) from error


def _months_after(first: np.datetime64, day: int, months: np.ndarray, name: str) -> np.ndarray:
    """The times that lie so many months after a day of the month `first`.

    Some programs count calendar months, and others 30.44 days. Four months after December 31 is
    April 30 for the former, and May 1 for the latter. Such a file is refused. Both agree that 4.5
    is in May. In whole months from a 1st, everyone means calendar months.
    """
    passed, length = (day - 1) * DAY, (first + np.timedelta64(1, "M")).astype("M8[D]") - first
    counted = first + np.floor(months + passed / length).astype(int).astype("m8[M]")
    measured = first + passed + months.astype(float) * MEAN_MONTH
    unclear = (counted != measured.astype("M8[M]")) & ((day > 1) | (months % 1 != 0))
    if unclear.any():
        raise BadFile(
            name,
            f"has times in months since {first + passed}, so {months[unclear][0]:g} may mean "
            f"{counted[unclear][0]} or {measured[unclear][0].astype('M8[M]')}",
            'Save it again with units such as "days since 1970-01-01".',
        )
    return np.asarray(measured if day > 1 else counted.astype("M8[s]"))


def _written_date(number: int) -> str:
    """From YYYYMMDD or YYYYMM."""
    if not (parts := re.fullmatch(r"((?:18|19|20)\d\d)(\d\d)(\d\d)?", str(number))):
        raise ValueError("not a date")
    return f"{parts[1]}-{parts[2]}-{parts[3] or '01'}"
