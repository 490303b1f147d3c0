"""Asking an ERDDAP griddap data set for exact times, and checking what comes back.

ERDDAP moves a requested value to the nearest step without saying so.
"""

import re
from contextlib import suppress
from urllib.parse import quote

import numpy as np

from ...base.messages import PinkcastError
from ..sst.grids import Box, RawGrid, joined, step_fault
from ..sst.quantities import OtherQuantity
from ..sst.sources import Dataset
from .answers import Download, check_grid, load
from .client import Client
from .failures import DownloadError
from .receipts import receipt


def time_axis(client: Client, dataset: Dataset, expected: bool = True) -> np.ndarray:
    """A data set that is `expected` on its server is waited for, if the server does not know it."""
    return client.get(f"{address(dataset)}.csv0?time", _parse_axis, reloads=expected)


def address(dataset: Dataset) -> str:
    return dataset.url or f"{_server(dataset)}/griddap/{dataset.id}"


def grid_url(dataset: Dataset, first: str, last: str, box: Box) -> str:
    from erddapy.core.url import get_download_url

    west, south, east, north = box
    turn = 360 if dataset.longitude_360 and east < 0 else 0
    ranges = {
        "time": (first, last),
        **({} if dataset.depth is None else {"depth": (dataset.depth, dataset.depth)}),
        "latitude": (round(south, 4), round(north, 4)),
        "longitude": (round(west + turn, 4), round(east + turn, 4)),
    }
    url = get_download_url(
        _server(dataset),
        dataset_id=dataset.id,
        protocol="griddap",
        response="nc",
        variables=[dataset.variable],
        dim_names=list(ranges),
        constraints={
            f"{axis}{operator}": value
            for axis, (low, high) in ranges.items()
            for operator, value in ((">=", low), ("<=", high), ("_step", 1))
        },
    )
    start, _, query = url.partition("?")
    return f"{start}?{quote(query, safe='():')}"


def download(
    client: Client, dataset: Dataset, stamps: np.ndarray, box: Box, resolution: float
) -> Download:
    """The grid at consecutive `stamps` of the time axis, in halves if the server finds it large."""
    url = grid_url(dataset, f"{stamps[0]}Z", f"{stamps[-1]}Z", box)

    def verified(content: bytes) -> Download:
        raw = load(content, dataset.variable)
        _check(raw, stamps, box, resolution)
        return Download(raw, [receipt(url, content)])

    try:
        return client.get(url, verified)
    except DownloadError as error:
        if error.status != 413 or len(stamps) == 1:
            raise
    first, second = (
        download(client, dataset, half, box, resolution) for half in np.array_split(stamps, 2)
    )
    return Download(joined([first.raw, second.raw]), first.requests + second.requests)


def _server(dataset: Dataset) -> str:
    """The address up to /erddap, which is added to a bare host."""
    server = dataset.server.rstrip("/").removesuffix("/index.html")
    return server if server.count("/") > 2 else f"{server}/erddap"


def _parse_axis(content: bytes) -> np.ndarray:
    lines = content.decode("ascii", "replace").split()
    if lines and all(re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z", x) for x in lines):
        with suppress(ValueError):
            axis = np.sort(np.array([line[:19] for line in lines], dtype="M8[s]"))
            if fault := step_fault(axis):
                raise OtherQuantity("the answer", fault)
            return axis
    raise PinkcastError("the list of times is cut short or unreadable")


def _check(raw: RawGrid, stamps: np.ndarray, box: Box, resolution: float) -> None:
    """Check the answer's own axes, since ERDDAP silently gives the nearest steps that it has."""
    if not np.array_equal(raw.stamps, stamps):
        if raw.period and len(raw.stamps) == len(stamps):
            cause = f"by its time bounds, its step of {stamps[0]} is of another {raw.period}"
            raise OtherQuantity(raw.name, cause)
        got = f"{raw.stamps[0]} to {raw.stamps[-1]}" if len(raw.stamps) else "nothing"
        raise PinkcastError(
            f"the answer is for the wrong dates: {got}, not {stamps[0]} to {stamps[-1]}"
        )
    check_grid(raw, box, resolution)
