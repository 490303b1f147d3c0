"""Months from plain NetCDF files. Each file is global, so only the box is kept of it."""

import calendar
import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import TypeVar

import numpy as np

from ...base.messages import PinkcastError, count, note
from ..sst.grids import MAX_MISSING_DAYS, Box, cropped, doubled_months, joined, month_list
from ..sst.netcdf import SIGNATURES
from ..sst.quantities import OtherQuantity
from ..sst.seasons import Month, label
from ..sst.sources import Dataset
from .answers import Download, check_grid, load
from .client import Client, host_of
from .failures import DownloadError, Fault, without_remedy
from .receipts import receipt

SEARCHED_MONTHS = 36
MAX_BAD_FILES = 5
"""With more bad files than this, the address is taken to be wrong."""
WEEKS = 4
"""With this many times in a month, the files are weekly rather than doubled."""
Found = TypeVar("Found")


def download_months(
    client: Client,
    dataset: Dataset,
    months: Sequence[Month],
    daily: bool,
    box: Box,
    resolution: float,
    progress: Callable[[int, int], None],
    offered: set[Month],
    doubled: set[Month],
) -> Iterator[Download]:
    """Each month that the files have, the newest year first. If they have none, that is an error.

    A bad file counts as a missing one. `offered` gains the months that a fault has cost, and
    `doubled` those that a file has twice.
    """
    newest_first = sorted(months, key=lambda month: -month[0])
    files = {month: _files(dataset, month, daily) for month in newest_first}
    order = {url: n for n, url in enumerate(dict.fromkeys(u for us in files.values() for u in us))}
    seen: set[str] = set()
    faults: dict[str, DownloadError] = {}

    def announce(url: str, size: int) -> None:
        if not seen:
            note(
                f"Downloading {count(len(order), 'file')} from {host_of(dataset.url)}: about "
                f"{size * len(order) / 1e6:,.1f} MB, of which only the regions' area is kept."
            )
        seen.add(url)

    def verified(url: str, content: bytes) -> Download:
        announce(url, len(content))
        margin = 0.501 * resolution * np.array([-1, -1, 1, 1])
        try:
            raw = load(content, dataset.variable, tuple(np.add(box, margin).tolist()))
            check_grid(raw, box, resolution)
            if not any(dataset.file_for(day) == url for day in raw.stamps.astype("M8[D]").tolist()):
                raise PinkcastError(f"the answer is for the wrong date, {raw.stamps[0]}")
        except OtherQuantity:
            raise
        except PinkcastError as error:
            file = url.rpartition("/")[2]
            raise PinkcastError(f"for {file}, {without_remedy(error)}") from error
        return Download(raw, [receipt(url, content)])

    @lru_cache(maxsize=1)
    def fetch(url: str) -> Download | None:
        progress(order[url], len(order))
        get = partial(client.get, url, partial(verified, url), sized=partial(announce, url))
        try:
            return _unless_absent(get)
        except DownloadError as error:
            faults[url] = error
            if not error.unusable or len(faults) > MAX_BAD_FILES:
                raise
        return None

    lost: list[DownloadError] = []
    for month, urls in files.items():
        answer = None
        try:
            answer = _month(month, urls, fetch, daily, doubled)
        finally:
            if not answer and (own := [faults[url] for url in urls if url in faults]):
                lost += own
                if seen.intersection(urls) and not own[0].refused:
                    offered.add(month)
        if answer:
            yield answer
    progress(len(order), len(order))
    if lost:
        raise lost[0]
    if not seen:
        text = f"HTTP 404 for each file that was asked for, from {label(months[0])} on"
        raise DownloadError(text, Fault.ADDRESS, status=404)


def last_month(client: Client, dataset: Dataset) -> Month:
    """The newest month with a file, by asking for only the first bytes of each in turn."""

    def verified(content: bytes) -> bool:
        if not content.startswith(SIGNATURES):
            raise PinkcastError("the answer is not a NetCDF file")
        return True

    day, tried = dt.date.today(), set()
    for _ in range(SEARCHED_MONTHS):
        day = day.replace(day=1) - dt.timedelta(1)
        if (url := dataset.file_for(day)) not in tried:
            tried.add(url)
            if _unless_absent(partial(client.get, url, verified, peek=True)):
                return day.year, day.month
    raise DownloadError(
        f"HTTP 404, no file in the last {SEARCHED_MONTHS} months", Fault.ADDRESS, status=404
    )


def _files(dataset: Dataset, month: Month, daily: bool) -> list[str]:
    """Latest first, so that a month that is not yet whole costs little."""
    days = range(calendar.monthrange(*month)[1] if daily else 1, 0, -1)
    return list(dict.fromkeys(dataset.file_for(dt.date(*month, day)) for day in days))


def _month(
    month: Month,
    urls: list[str],
    fetch: Callable[[str], Download | None],
    daily: bool,
    doubled: set[Month],
) -> Download | None:
    parts: list[Download] = []
    for asked, url in enumerate(urls, 1):
        if answer := fetch(url):
            steps = np.flatnonzero([m == month for m in month_list(answer.raw.stamps)])
            if doubled_months(answer.raw.stamps[steps], daily) and (daily or steps.size < WEEKS):
                doubled.add(month)
                return None
            if steps.size:
                parts.append(
                    replace(answer, raw=cropped(answer.raw, steps=slice(steps[0], steps[-1] + 1)))
                )
        if asked - len(parts) > MAX_MISSING_DAYS:
            return None
    if not parts:
        return None
    return Download(
        joined([part.raw for part in parts]), [r for part in parts for r in part.requests]
    )


def _unless_absent(get: Callable[[], Found]) -> Found | None:
    try:
        return get()
    except DownloadError as error:
        if error.status != 404:
            raise
    return None
