"""Bringing the cache up to date: only the months and the area that it lacks."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import groupby
from pathlib import Path

import numpy as np

from ...base.arguments import argument, call
from ...base.messages import PinkcastError, note, some, warn
from ...regions import Regions
from ...regions.cells import CELL, bounds_of, cell_set, not_land
from ..sst.grids import MAX_MISSING_DAYS, Box, doubled_months, is_daily, month_list, monthly_grid
from ..sst.seasons import Month, Seasons, label, months_of
from ..sst.sources import Dataset, Source
from . import cache, erddap, plain_files
from .answers import Download
from .client import Client
from .failures import DownloadError, Fault
from .lateness import is_due
from .moves import NEW_LINES, has_moved, host_name, settings_without

NOT_MONTHLY = "it has several times a month; list it under daily, not monthly"
Progress = Callable[[str, int, int], None]
"""Called with a data set's name, the requests done, and their total."""
Address = tuple[bool, Dataset]
"""Whether it is daily, and the data set."""


@dataclass(frozen=True)
class Need:
    regions: Regions
    seasons: Seasons
    first_year: int
    by_hand: Mapping[Month, bool]
    """The months that a user's files supply, and whether each is only from daily data."""
    force: bool = False
    spare_years: Collection[int] = ()
    """The years that the coming forecast can do without."""

    @cached_property
    def bounds(self) -> Box:
        return bounds_of(self.regions)

    @cached_property
    def sea(self) -> Box:
        """Around the regions' 0.05° cells that may be water."""
        if not (cells := not_land(set().union(*map(cell_set, self.regions.values())), {})):
            return self.bounds
        latitudes, longitudes = zip(*cells, strict=True)
        edge = CELL / 4
        west, east = min(longitudes) - edge, max(longitudes) + edge
        return west, min(latitudes) - edge, east, max(latitudes) + edge


@dataclass(kw_only=True)
class Job:
    """One source's update. `begin` does the part that is urgent, and `finish` does the rest."""

    name: str
    source: Source
    folder: Path
    need: Need
    client: Client
    progress: Progress
    pieces: list[cache.Piece]
    started: dt.datetime = field(default_factory=lambda: dt.datetime.now(dt.UTC))
    put_off: Sequence[Address] = ()
    """The addresses that have not yet been asked for the spare years."""
    errors: list[tuple[bool, Dataset, DownloadError]] = field(default_factory=list)
    """Each data set that failed, and whether it is a daily one."""
    moved: list[Dataset] = field(default_factory=list)
    """Those of them that the user has been told may have moved."""
    offered: set[Month] = field(default_factory=set)
    """The months that a data set listed before it failed."""
    absent: set[Month] = field(default_factory=set)
    """The months that may simply not exist yet: a data set that worked did not have them."""
    doubled: dict[str, set[Month]] = field(default_factory=lambda: defaultdict(set))
    """By data set, the wanted months that it has twice."""
    ends: list[Month] = field(default_factory=list)
    """The last month of each time axis that was read."""

    @property
    def addresses(self) -> list[Address]:
        return [(False, x) for x in self.source.monthly] + [(True, x) for x in self.source.daily]


def begin(job: Job) -> None:
    """Ask each data set in turn for the months that are still lacking, the daily ones last.

    Global files are slow to come. From the first such address on, the spare years are put off.
    """
    for position, (daily, dataset) in enumerate(job.addresses):
        if dataset.url and any(y in job.need.spare_years for y, _ in _lacking_months(job, daily)):
            job.put_off, errors = job.addresses[position:], list(job.errors)
            for address in job.put_off:
                _ask_for_lacking(job, address, job.need.spare_years)
            job.errors = errors  # `finish` asks these addresses again for whatever they lacked.
            break
        _ask_for_lacking(job, (daily, dataset))
    _announce_moves(job)


def has_what_is_needed(job: Job) -> bool:
    return all(year in job.need.spare_years for year, _ in _without_a_mean(job))


def finish(job: Job, hand_folder: Path) -> Month | None:
    """It is an error if a required source lacks a month that a server had, or may have had.

    Returns the last month that any server listed, if one was asked.
    """
    for address in job.put_off:
        _ask_for_lacking(job, address)
    _announce_moves(job)
    _announce_failures(job, job.source.title or job.name, hand_folder)
    return max(job.ends, default=None)


def _ask_for_lacking(job: Job, address: Address, but_years: Collection[int] = ()) -> None:
    (daily, dataset), client, addresses = address, job.client, job.addresses
    if months := [month for month in _lacking_months(job, daily) if month[0] not in but_years]:
        later = {other.host for _, other in addresses[addresses.index(address) :]} - {dataset.host}
        client.has_other_host = bool(later - client.closed_hosts.keys())
        # Under --server a mirror's name is only a guess at what that server has.
        is_mirror = dataset != (job.source.daily if daily else job.source.monthly)[0]
        _ask(job, dataset, months, daily, not (is_mirror and client.network.server))
        client.has_other_host = False


def _without_a_mean(job: Job) -> list[Month]:
    return sorted(set(_lacking_months(job, False)) & set(_lacking_months(job, True)))


def _announce_moves(job: Job) -> None:
    moved = [dataset for _, dataset, error in job.errors if has_moved(error, job.client)]
    if moved and moved != job.moved:
        job.moved = moved
        warn(
            f"{job.source.title or job.name} may have moved from "
            f"{some(dict.fromkeys(map(host_name, moved)))}: a web page came in place of the data, "
            f"while other addresses answer. {NEW_LINES}\n"
            + settings_without(job.name, job.source, moved, job.client)
        )


def _announce_failures(job: Job, title: str, hand_folder: Path) -> None:
    lacking = _without_a_mean(job)
    _announce_doubled(job, lacking)
    lost = [month for month in lacking if month in job.offered or month not in job.absent]
    unserved = [m for m in _lacking_months(job, False) if m not in job.absent or m in job.offered]
    if not job.errors or not (lost or (unserved and not all(daily for daily, *_ in job.errors))):
        return
    text = _failure(job, title, lost, hand_folder)
    if job.source.required and lost:
        raise PinkcastError(
            f"{text}\nThe last table is unchanged. Run the command again later to resume, or add "
            f"{argument('offline', True)} to go on with what is here. "
            f"`{call('sources', test=True)}` tries each address."
        )
    warn(text)


def _announce_doubled(job: Job, lacking: list[Month]) -> None:
    for name, months in job.doubled.items():
        if lost := sorted(months.intersection(lacking)):
            warn(
                f"{name} has {some(map(label, lost))} more than once, and no other address gave "
                "a value instead. Its other months are used. Refresh again later."
            )
        elif months:
            note(
                f"{name} has {some(map(label, sorted(months)))} more than once, so another address "
                "is used."
            )


def _lacking_months(job: Job, daily: bool) -> list[Month]:
    past = (month for month in _wanted(job, job.started.year, daily) if month < _month(job.started))
    return sorted(month for month in past if _lacking(job, month, daily))


def _ask(job: Job, dataset: Dataset, months: list[Month], daily: bool, expected: bool) -> None:
    progress, resolution = partial(job.progress, dataset.name), job.source.resolution
    doubled = job.doubled[dataset.name]
    try:
        if dataset.url:
            box = _request_box(job)
            for answer in plain_files.download_months(
                job.client, dataset, months, daily, box, resolution, progress, job.offered, doubled
            ):
                _keep(job, dataset, answer, box, daily)
            last = max((m for piece in job.pieces for m in piece.months), default=months[-1])
        else:
            note(f"Asking {host_name(dataset)} which months {dataset.id} has.")
            axis = erddap.time_axis(job.client, dataset, expected)
            if not daily and is_daily(axis):
                raise DownloadError(NOT_MONTHLY, Fault.ADDRESS)
            twice = doubled_months(axis, daily).intersection(months)
            doubled |= twice
            requests = _plan(job, axis, [month for month in months if month not in twice], daily)
            job.ends.append(last := month_list(axis)[-1])
            planned = {month for stamps, _ in requests for month in month_list(stamps)}
            job.offered |= planned
            for done, (stamps, box) in enumerate(requests):
                progress(done, len(requests))
                _keep(
                    job,
                    dataset,
                    erddap.download(job.client, dataset, stamps, box, resolution),
                    box,
                    daily,
                )
            if requests:
                progress(len(requests), len(requests))
            job.offered -= planned
    except DownloadError as error:
        if dataset.url and error.status == 404 and not is_due(months[0]):
            job.absent.update(months)
        else:
            job.errors.append((daily, dataset, error))
            note(f"{dataset.name} at {host_name(dataset)} was not used: {error}.")
    else:
        job.absent |= {month for month in months if not daily or month >= last} | doubled


def _month(time: dt.datetime) -> Month:
    return time.year, time.month


def _wanted(job: Job, last_year: int, daily: bool) -> set[Month]:
    months = months_of(job.need.seasons, range(job.need.first_year, last_year + 1))
    by_hand = job.need.by_hand
    return {month for month in months if month not in by_hand or (by_hand[month] and not daily)}


def _request_box(job: Job) -> Box:
    """The least box whose corners snap to the outermost cells that the regions need."""
    west, south, east, north = job.need.bounds
    inset = 0.0 if job.source.weights == "area" else job.source.resolution / 2
    x, y = min(inset, (east - west) / 4), min(inset, (north - south) / 4)
    low = [math.floor((edge + 1e-12) * 1e4) / 1e4 for edge in (west + x, south + y)]
    high = [math.ceil((edge - 1e-12) * 1e4) / 1e4 for edge in (east - x, north - y)]
    return low[0], low[1], high[0], high[1]


def _lacking(job: Job, month: Month, daily: bool) -> list[Box]:
    """The parts of the area that the cache lacks for a month, or holds only in a stale copy."""
    oldest = dt.datetime.min.replace(tzinfo=dt.UTC)
    if job.need.force:
        oldest = job.started
    elif job.source.revised_from is not None and month[0] >= job.source.revised_from:
        oldest = job.started - dt.timedelta(job.client.network.stale_days)
    fresh = [
        p
        for p in job.pieces
        if dt.datetime.fromisoformat(p.date) >= oldest and not cache.has_holes(p, month, job.pieces)
    ]
    parts = _uncovered(job, [p for p in fresh if not p.daily], month)
    return _uncovered(job, [p for p in fresh if p.daily], month) if daily and parts else parts


def _uncovered(job: Job, pieces: list[cache.Piece], month: Month) -> list[Box]:
    """Nothing, if the regions have outgrown the pieces only over land."""
    parts = cache.uncovered(box := _request_box(job), pieces, month)
    same_cells = job.source.resolution == CELL and job.source.weights != "area"
    if parts not in ([], [box]) and same_cells and not cache.uncovered(job.need.sea, pieces, month):
        return []
    return parts


def _plan(
    job: Job, axis: np.ndarray, months: list[Month], daily: bool
) -> list[tuple[np.ndarray, Box]]:
    """One request for each run of months within a year, or for each month of daily data."""
    steps: dict[Month, list[int]] = defaultdict(list)
    for step, month in enumerate(month_list(axis)):
        steps[month].append(step)
    by_box: dict[Box, list[Month]] = defaultdict(list)
    for month in sorted(set(months) & steps.keys()):
        boxes = _lacking(job, month, daily)
        if boxes and (not daily or _enough_days(axis, steps[month], month)):
            for box in boxes:
                by_box[box].append(month)
    requests = []
    for box, wanted in by_box.items():
        runs = groupby(enumerate(wanted), lambda x: x if daily else (x[1][0], x[1][1] - x[0]))
        for _, run in runs:
            requests.append((axis[[step for _, month in run for step in steps[month]]], box))
    return requests


def _enough_days(axis: np.ndarray, steps: list[int], month: Month) -> bool:
    start = np.datetime64(label(month))
    days = np.arange(start, start + np.timedelta64(1, "M"), dtype="M8[D]")
    if axis[-1] < days[-1]:
        note(f"The daily data end on {axis[-1].astype('M8[D]')}, so that month has no mean yet.")
        return False
    if (missing := len(days) - len(steps)) > MAX_MISSING_DAYS:
        warn(
            f"The daily data lack {missing} days of {label(month)}, so that month has no mean. "
            f"At most {MAX_MISSING_DAYS} days may be missing."
        )
    return missing <= MAX_MISSING_DAYS


def _keep(job: Job, dataset: Dataset, answer: Download, box: Box, daily: bool) -> None:
    resolution = job.source.resolution
    if word := job.source.other_version(answer.raw.title, answer.raw.version):
        raise DownloadError(
            f"it is {word}, not {job.source.title}; give it a source of its own",
            Fault.OTHER_PRODUCT,
        )
    if not daily and is_daily(answer.raw.stamps):
        raise DownloadError(NOT_MONTHLY, Fault.ADDRESS)
    if not daily and answer.raw.period == "day":
        raise DownloadError("it holds single days, not monthly means", Fault.ADDRESS, refused=True)
    grid = monthly_grid(answer.raw, daily)
    # A strip beside the cached area may be all land. The whole area cannot be.
    if box == _request_box(job):
        empty = np.isnan(grid.values).all(axis=(1, 2))
        if empty.any():
            months = some(map(label, month_list(grid.time.values[empty])))
            warn(f"{dataset.name} has no data for the regions' area in {months}.")
            grid = grid[~empty]
    if grid.sizes["time"]:
        job.pieces = cache.store(
            job.folder, job.pieces, grid, dataset.name, answer.requests, resolution
        )


def _failure(job: Job, title: str, lost: list[Month], hand_folder: Path) -> str:
    lines = [f"{title} could not be brought up to date."]
    lines += [
        f"  {dataset.name} at {dataset.server or host_name(dataset)}: {error}."
        for _, dataset, error in job.errors
    ]
    if not lost:
        return "\n".join([*lines, "Daily data and the cache are used until a later refresh."])
    ours = [f for f in job.errors if f[2].fault != Fault.OTHER_PRODUCT and not f[2].refused]
    if not ours:
        return "\n".join(lines)
    daily, dataset, _ = min(ours, key=lambda failure: failure[1] in job.moved)
    first = dt.date(*lost[0], 1 if daily else 15)  # The 1st would snap to the month before.
    how = "open this address and save the file in {}. If it times out, take a few years at a time."
    if dataset.url:
        url, how = dataset.file_for(first), "save this file, and those of the later dates, in {}."
    else:
        url = erddap.grid_url(dataset, f"{first}T00:00:00Z", "last", _request_box(job))
    wanted = f"To get {label(lost[0])} to {label(lost[-1])} by hand, "
    return "\n".join([*lines, wanted + how.format(hand_folder), f"  {url}"])
