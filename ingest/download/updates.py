"""Bringing the cache up to date: only the months and the area that it lacks."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from ...base.messages import PinkcastError, some, warn
from ..sst.grids import MAX_MISSING_DAYS, Box, month_list, monthly_grid
from ..sst.seasons import Month, Seasons, label, months_of
from ..sst.sources import Dataset, Source
from . import cache, erddap
from .client import Client, DownloadError

Progress = Callable[[str, int, int], None]
"""Called with a data set's name, the requests done, and their total."""


@dataclass(frozen=True)
class Need:
    bounds: Box
    seasons: Seasons
    first_year: int
    by_hand: Mapping[Month, bool]
    """The months that a user's files supply, and whether each is only from daily data."""
    force: bool = False


@dataclass
class _Job:
    source: Source
    folder: Path
    need: Need
    client: Client
    progress: Progress
    pieces: list[cache.Piece]
    started: dt.datetime


def update_source(
    name: str,
    source: Source,
    folder: Path,
    need: Need,
    client: Client,
    progress: Progress,
    hand_folder: Path,
) -> None:
    """Fetch monthly grids, and daily ones for the months that the monthly product lacks.

    A failure is an error for a required source whose cache lacks something, and else a warning.
    """
    job = _Job(
        source, folder, need, client, progress, cache.read_pieces(folder), dt.datetime.now(dt.UTC)
    )
    for daily, datasets in ((False, source.monthly), (True, source.daily)):
        past = {m for m in _wanted(job, job.started.year, daily) if m < _month(job.started)}
        if not datasets or (daily and not any(_lacking(job, month, daily) for month in past)):
            continue
        errors = _from_mirrors(job, datasets, daily)
        if not errors:
            continue
        lacking = sorted(month for month in past if _lacking(job, month, daily))
        offered = any(".nc?" in error.url for error in errors)
        text = _failure(job, source.title or name, datasets, errors, lacking, hand_folder)
        if source.required and lacking and (offered or not daily):
            raise PinkcastError(
                f"{text}\nThe last table is unchanged. Run the command again later, when it "
                "resumes, or add --offline to go on with what is here."
            )
        warn(text)
        return


def _month(time: dt.datetime) -> Month:
    return time.year, time.month


def _wanted(job: _Job, last_year: int, daily: bool) -> set[Month]:
    months = months_of(job.need.seasons, range(job.need.first_year, last_year + 1))
    by_hand = job.need.by_hand
    return {month for month in months if month not in by_hand or (by_hand[month] and not daily)}


def _request_box(job: _Job) -> Box:
    """The least box whose corners snap to the outermost cells that the regions need."""
    west, south, east, north = job.need.bounds
    inset = 0.0 if job.source.weights == "area" else job.source.resolution / 2
    x, y = min(inset, (east - west) / 4), min(inset, (north - south) / 4)
    low = [math.floor((edge + 1e-12) * 1e4) / 1e4 for edge in (west + x, south + y)]
    high = [math.ceil((edge - 1e-12) * 1e4) / 1e4 for edge in (east - x, north - y)]
    return low[0], low[1], high[0], high[1]


def _lacking(job: _Job, month: Month, daily: bool) -> list[Box]:
    """The parts of the area that the cache lacks for a month, or holds only in a stale copy."""
    oldest = dt.datetime.min.replace(tzinfo=dt.UTC)
    if job.need.force:
        oldest = job.started
    elif job.source.revised_from is not None and month[0] >= job.source.revised_from:
        oldest = job.started - dt.timedelta(job.client.network.stale_days)
    fresh = [p for p in job.pieces if dt.datetime.fromisoformat(p.date) >= oldest]
    parts = cache.uncovered(_request_box(job), [p for p in fresh if not p.daily], month)
    if daily and parts:
        return cache.uncovered(_request_box(job), [p for p in fresh if p.daily], month)
    return parts


def _from_mirrors(job: _Job, datasets: Sequence[Dataset], daily: bool) -> list[DownloadError]:
    """Each data set takes up where the one before failed. Returns their errors if all failed."""
    errors = []
    for dataset in datasets:
        try:
            requests = _plan(job, erddap.time_axis(job.client, dataset), daily)
            for done, (stamps, box) in enumerate(requests):
                job.progress(dataset.id, done, len(requests))
                _fetch(job, dataset, stamps, box, daily)
            if requests:
                job.progress(dataset.id, len(requests), len(requests))
            return []
        except DownloadError as error:
            errors.append(error)
    return errors


def _plan(job: _Job, axis: np.ndarray, daily: bool) -> list[tuple[np.ndarray, Box]]:
    """One request for each run of months within a year, or for each month of daily data."""
    steps: dict[Month, list[int]] = defaultdict(list)
    for step, month in enumerate(month_list(axis)):
        steps[month].append(step)
    if not daily and len(steps) < len(axis):
        raise DownloadError("it has several times a month; list it under daily, not monthly")
    by_box: dict[Box, list[Month]] = defaultdict(list)
    for month in sorted(_wanted(job, max(steps)[0], daily) & steps.keys()):
        boxes = _lacking(job, month, daily)
        if boxes and (not daily or _enough_days(axis, steps[month], month)):
            for box in boxes:
                by_box[box].append(month)
    requests = []
    for box, months in by_box.items():
        runs = groupby(enumerate(months), lambda x: x if daily else (x[1][0], x[1][1] - x[0]))
        for _, run in runs:
            requests.append((axis[[step for _, month in run for step in steps[month]]], box))
    return requests


def _enough_days(axis: np.ndarray, steps: list[int], month: Month) -> bool:
    start = np.datetime64(label(month))
    days = np.arange(start, start + np.timedelta64(1, "M"), dtype="M8[D]")
    if axis[-1] < days[-1]:
        return False
    if (missing := len(days) - len(steps)) > MAX_MISSING_DAYS:
        warn(
            f"The daily data lack {missing} days of {label(month)}, so that month has no mean. "
            f"At most {MAX_MISSING_DAYS} days may be missing."
        )
    return missing <= MAX_MISSING_DAYS


def _fetch(job: _Job, dataset: Dataset, stamps: np.ndarray, box: Box, daily: bool) -> None:
    resolution = job.source.resolution
    answer = erddap.download(job.client, dataset, stamps, box, resolution)
    grid = monthly_grid(answer.raw, daily)
    # A strip beside the cached area may be all land. The whole area cannot be.
    if box == _request_box(job):
        empty = np.isnan(grid.values).all(axis=(1, 2))
        if empty.any():
            months = some(map(label, month_list(grid.time.values[empty])))
            warn(f"{dataset.id} has no data for the regions' area in {months}.")
            grid = grid[~empty]
    if grid.sizes["time"]:
        job.pieces = cache.store(
            job.folder, job.pieces, grid, dataset.id, answer.requests, resolution
        )


def _failure(
    job: _Job,
    title: str,
    datasets: Sequence[Dataset],
    errors: list[DownloadError],
    lacking: list[Month],
    hand_folder: Path,
) -> str:
    lines = [f"{title} could not be brought up to date."]
    lines += [
        f"  {dataset.id} at {dataset.server}: {error}."
        for dataset, error in zip(datasets, errors, strict=True)
    ]
    if not lacking:
        return "\n".join([*lines, "The cache already holds every past month, and is used."])
    day = 0 if datasets is job.source.daily else 14  # The 1st would snap to the month before.
    first = np.datetime64(label(lacking[0]), "D") + np.timedelta64(day, "D")
    url = erddap.grid_url(datasets[0], f"{first}T00:00:00Z", "last", _request_box(job))
    return "\n".join(
        [
            *lines,
            f"To get {label(lacking[0])} to {label(lacking[-1])} by hand, open this address and "
            f"save the file in {hand_folder}. If it times out, take a few years at a time.",
            f"  {url}",
        ]
    )
