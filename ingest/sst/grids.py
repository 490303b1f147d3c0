"""The one grid form: monthly °C over time, latitude and longitude.

Time is the month's first day. Both axes ascend, longitude runs from -180 to 180, and land is NaN.
The coordinate `days` counts the days averaged, and is 0 where the product itself is monthly.
"""

import calendar
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from ...base.messages import BadFile, PinkcastError, warn
from .seasons import Month, label

MAX_MISSING_DAYS = 3
CELSIUS = (-3, 40)
STEPS_PER_READ = 31
MONTHLY_GAP = np.timedelta64(14, "D")
"""A monthly mean's stamp lies further than this from its neighbors."""

Box = tuple[float, float, float, float]
"""West, south, east, north."""
Period = Literal["day", "month"]


@dataclass(frozen=True)
class RawGrid:
    """A grid as its file has it. `read` takes slices of time, latitude and longitude."""

    name: str
    stamps: np.ndarray
    latitude: np.ndarray
    longitude: np.ndarray
    read: Callable[[tuple[slice, slice, slice]], np.ndarray]
    _: KW_ONLY
    variable: str
    units: str = ""
    title: str = ""
    about: str = ""
    """The file's other words: what it calls its variables, or a text file's heading lines."""
    version: str = ""
    period: Period | None = None
    """What each step is a mean of, where the file's time bounds say."""
    seems_monthly: bool = False
    """Whether its times or its variable's names say monthly. They outrank its title."""
    objection: str = ""
    """Why its title suggests that it is not the mean temperature, if it does."""


def degrees(axis: np.ndarray) -> np.ndarray:
    """Coordinates from -180 to 180, without the noise of float32."""
    return np.round((np.asarray(axis, dtype=float) + 180) % 360 - 180, 4)


def spacing(latitude: np.ndarray, longitude: np.ndarray) -> float | None:
    """The cell size in degrees, if the cells are square and there is more than one."""
    sizes = []
    for axis in (latitude, longitude):
        gaps = np.diff(np.unique(degrees(axis)))
        if gaps.size:
            sizes.append(float(gaps[gaps < 1.5 * gaps.min()].mean()))
    if not sizes or abs(sizes[0] - sizes[-1]) > 0.01 * sizes[0]:
        return None
    size = sum(sizes) / len(sizes)
    return round(size, 3) if abs(round(size, 3) - size) < 2e-5 else size


def month_list(stamps: np.ndarray) -> list[Month]:
    return [(1970 + n // 12, n % 12 + 1) for n in stamps.astype("M8[M]").astype(int).tolist()]


def is_daily(stamps: np.ndarray) -> bool:
    """Whether the steps are shorter than months, as days and weeks are.

    A monthly set may have a doubled month, so the surplus times must outnumber the months whose
    one time stands well apart.
    """
    times = np.unique(stamps)
    _, firsts, counts = np.unique(times.astype("M8[M]"), return_index=True, return_counts=True)
    apart = np.concatenate([[True], np.diff(times) > MONTHLY_GAP, [True]])
    lone = (counts == 1) & apart[firsts] & apart[firsts + 1]
    return bool(len(times) - len(firsts) > lone.sum())


def step_fault(stamps: np.ndarray) -> str | None:
    """Why the times are neither days nor months, if they are too far apart for days."""
    gaps = np.diff(np.unique(stamps)) / np.timedelta64(1, "D")
    if len(gaps) < 2 or (days := round(np.median(gaps))) < 2 or not is_daily(stamps):
        return None
    kind = "weekly grids" if days == 7 else "such grids"
    return f"its times are {days} days apart, and {kind} are not read" if days < 28 else None


def doubled_months(stamps: np.ndarray, daily: bool) -> set[Month]:
    """Those with the same time twice or, in a monthly set, with any two times."""
    months = month_list(stamps)
    steps = Counter(zip(months, stamps.tolist() if daily else months, strict=True))
    return {month for (month, _), times in steps.items() if times > 1}


def make_grid(
    values: np.ndarray,
    months: list[Month],
    latitude: np.ndarray,
    longitude: np.ndarray,
    days: Collection[int],
) -> xr.DataArray:
    time = np.array([label(month) for month in months], dtype="M8[M]").astype("M8[ns]")
    axes = {
        "time": pd.Index(time),
        "latitude": pd.Index(latitude),
        "longitude": pd.Index(longitude),
    }
    # Given bare arrays, xarray imports dask.array to test their type, which takes 0.3 s.
    sst = xr.Variable(list(axes), values, fastpath=True)
    counts = xr.Variable("time", np.array(days, dtype=int), fastpath=True)
    return xr.DataArray(sst, {**axes, "days": counts}, list(axes), name="sst")


def monthly_grid(
    raw: RawGrid, daily: bool, box: Box | None = None, months: Collection[int] = range(1, 13)
) -> xr.DataArray:
    """Read the calendar `months` within `box`, a few time steps at once, so memory stays small.

    A cell's monthly mean of daily data needs all but `MAX_MISSING_DAYS` of the month's days.
    A doubled month is left out, since nothing tells which of its grids is right.
    """
    doubled = doubled_months(raw.stamps, daily)
    latitude, longitude = degrees(raw.latitude), degrees(raw.longitude)
    rows, columns = _cells_in(raw, box)
    steps: dict[Month, list[int]] = {}
    for step, month in enumerate(month_list(raw.stamps)):
        if month[1] in months and month not in doubled:
            steps.setdefault(month, []).append(step)
    found = sorted(steps)
    values = np.empty((len(found), rows.size, columns.size), dtype=np.float32)
    days = np.zeros(len(found), dtype=int)
    if daily:
        for index, month in enumerate(found):
            block = np.concatenate(list(_blocks(raw, steps[month], rows, columns)))
            values[index], days[index] = _daily_mean(raw, month, block, raw.stamps[steps[month]])
    else:
        start = 0
        for block in _blocks(raw, [steps[month][0] for month in found], rows, columns):
            values[start : start + len(block)] = block
            start += len(block)
    return make_grid(values, found, latitude[rows], longitude[columns], days)


def cropped(raw: RawGrid, box: Box | None = None, steps: slice = slice(None)) -> RawGrid:
    """Some time steps within a box, in memory, with both axes ascending."""
    rows, columns = _cells_in(raw, box)
    block = raw.read(
        (steps, slice(rows.min(), rows.max() + 1), slice(columns.min(), columns.max() + 1))
    )
    values = block[:, rows - rows.min()][:, :, columns - columns.min()]
    axes = {"latitude": degrees(raw.latitude)[rows], "longitude": degrees(raw.longitude)[columns]}
    return replace(
        raw,
        stamps=raw.stamps[steps],
        read=values.__getitem__,
        latitude=axes["latitude"],
        longitude=axes["longitude"],
    )


def joined(parts: Sequence[RawGrid]) -> RawGrid:
    """Cropped grids of the same cells, as one in order of time. A time counts once."""
    first, everything = parts[0], (slice(None), slice(None), slice(None))
    steps: dict[np.datetime64, np.ndarray] = {}
    for part in parts:
        same = all(
            np.array_equal(getattr(part, n), getattr(first, n))
            for n in ("latitude", "longitude", "units")
        )
        for stamp, values in zip(part.stamps, part.read(everything), strict=True):
            if not (
                same and np.array_equal(steps.setdefault(stamp, values), values, equal_nan=True)
            ):
                raise PinkcastError(
                    f"{part.name}: has other cells or units than {first.name}, or other values for "
                    "a day that is there already. Keep one download of each day, of one area."
                )
    stamps = np.array(sorted(steps))
    return replace(first, stamps=stamps, read=np.stack([steps[s] for s in stamps]).__getitem__)


def _cells_in(raw: RawGrid, box: Box | None) -> tuple[np.ndarray, np.ndarray]:
    latitude, longitude = degrees(raw.latitude), degrees(raw.longitude)
    west, south, east, north = box or (-180, -90, 180, 90)
    rows, columns = _within(latitude, south, north), _within(longitude, west, east)
    if not (rows.size and columns.size):
        fault = f"covers {extent(latitude, longitude)}, which is outside the regions"
        raise BadFile(raw.name, fault, "Download the right area.")
    return rows, columns


def extent(latitude: np.ndarray, longitude: np.ndarray) -> str:
    return (
        f"latitude {latitude.min():g} to {latitude.max():g}, "
        f"longitude {longitude.min():g} to {longitude.max():g}"
    )


def _within(axis: np.ndarray, low: float, high: float) -> np.ndarray:
    """The positions of the coordinates in a range, in ascending order of coordinate."""
    values, positions = np.unique(axis, return_index=True)
    return positions[(values >= low) & (values <= high)]


def _blocks(
    raw: RawGrid, steps: list[int], rows: np.ndarray, columns: np.ndarray
) -> Iterator[np.ndarray]:
    window = slice(rows.min(), rows.max() + 1), slice(columns.min(), columns.max() + 1)
    picks = _picker(rows - rows.min()), _picker(columns - columns.min())
    for run in np.split(steps, np.flatnonzero(np.diff(steps) != 1) + 1):
        for start in range(0, len(run), STEPS_PER_READ):
            part = run[start : start + STEPS_PER_READ]
            block = raw.read((slice(part[0], part[-1] + 1), *window))
            yield _celsius(raw, block[:, picks[0]][:, :, picks[1]], raw.stamps[part])


def _picker(positions: np.ndarray) -> slice | np.ndarray:
    """A slice where one will do, which saves a copy."""
    for step in (1, -1):
        if (np.diff(positions) == step).all():
            return slice(None, None, step)
    return positions


def _celsius(raw: RawGrid, block: np.ndarray, stamps: np.ndarray) -> np.ndarray:
    """Convert, and refuse what cannot be sea temperature. Undeclared fill values become NaN."""
    if np.fmin.reduce(block, axis=None) <= -99 or np.fmax.reduce(block, axis=None) >= 999:
        block = np.where((block <= -99) | (block >= 999), np.nan, block)
    if np.count_nonzero(block == 0) > 3:
        zeros = np.count_nonzero(block == 0, axis=(1, 2))
        zeroed = (zeros > 3) & (zeros > 0.2 * np.count_nonzero(block == block, axis=(1, 2)))
        if zeroed.any():
            raise BadFile(
                raw.name,
                f"has many cells that are exactly 0 at {stamps[zeroed][0].astype('M8[D]')}, so it "
                "is damaged or has 0 for land",
                "Download it again.",
            )
    units = raw.units.lower().replace("degrees", "").replace("degree", "").replace("deg", "")
    units = units.strip(" _°.").removesuffix("s")
    if units in ("k", "kelvin") or (not units and np.fmin.reduce(block, axis=None) > 200):
        block = block.astype(float) - 273.15
    elif units in ("f", "fahrenheit"):
        block = (block.astype(float) - 32) / 1.8
    for value in (np.fmin.reduce(block, axis=None), np.fmax.reduce(block, axis=None)):
        if value < CELSIUS[0] or value > CELSIUS[1]:
            raise BadFile(
                raw.name,
                f'"{raw.variable}" comes to {value:g} °C, which is not a sea temperature',
                f'Check the variable, its units ("{raw.units}") and its fill value.',
            )
    return block


def _daily_mean(
    raw: RawGrid, month: Month, block: np.ndarray, stamps: np.ndarray
) -> tuple[np.ndarray, int]:
    present = ~np.isnan(block)
    dates = stamps.astype("M8[D]")
    days = np.sum([present[dates == date].any(axis=0) for date in np.unique(dates)], axis=0)
    length = calendar.monthrange(*month)[1]
    enough = days >= length - MAX_MISSING_DAYS
    if days.any() and not enough.any():
        warn(
            f"{raw.name}: {label(month)} has only {days.max()} of {length} days, so it has no "
            f"mean. At most {MAX_MISSING_DAYS} days may be missing."
        )
    total = np.nansum(block, axis=0, dtype=float)
    return np.where(enough, total / np.maximum(present.sum(axis=0), 1), np.nan), max(days.max(), 1)
