"""Asking an ERDDAP griddap data set for exact times, and checking what comes back."""

import re
import tempfile
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import quote

import numpy as np

from ...base.messages import PinkcastError, collect_warnings
from ...base.storage import write_files
from ..sst.grids import Box, RawGrid, degrees, monthly_grid, spacing
from ..sst.netcdf import SIGNATURES, open_netcdf
from ..sst.sources import Dataset
from .client import Client, DownloadError
from .receipts import Receipt, receipt

ANSWER = "the answer"


@dataclass(frozen=True)
class Download:
    raw: RawGrid
    requests: list[Receipt]


def time_axis(client: Client, dataset: Dataset) -> np.ndarray:
    return client.get(f"{_server(dataset)}/griddap/{dataset.id}.csv0?time", _parse_axis)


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
    address, _, query = url.partition("?")
    return f"{address}?{quote(query, safe='():')}"


def download(
    client: Client, dataset: Dataset, stamps: np.ndarray, box: Box, resolution: float
) -> Download:
    """The grid at consecutive `stamps` of the time axis, in halves if the server finds it large."""
    url = grid_url(dataset, f"{stamps[0]}Z", f"{stamps[-1]}Z", box)

    def verified(content: bytes) -> Download:
        raw = _load(content, dataset.variable)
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
    everything = (slice(None), slice(None), slice(None))
    values = np.concatenate([first.raw.read(everything), second.raw.read(everything)])
    return Download(
        replace(first.raw, stamps=stamps, read=values.__getitem__), first.requests + second.requests
    )


def _server(dataset: Dataset) -> str:
    """The address up to /erddap, which is added to a bare host."""
    server = dataset.server.rstrip("/").removesuffix("/index.html")
    return server if server.count("/") > 2 else f"{server}/erddap"


def _parse_axis(content: bytes) -> np.ndarray:
    lines = content.decode("ascii", "replace").split()
    if lines and all(re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z", x) for x in lines):
        with suppress(ValueError):
            return np.unique(np.array([line[:19] for line in lines], dtype="M8[s]"))
    raise PinkcastError("the list of times is cut short or unreadable")


def _load(content: bytes, variable: str) -> RawGrid:
    if not content.startswith(SIGNATURES):
        raise PinkcastError("the answer is not a NetCDF file")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "answer.nc")
        write_files({path: content})
        with open_netcdf(path, [variable], ANSWER) as raw:
            return replace(raw, read=raw.read((slice(None), slice(None), slice(None))).__getitem__)


def _check(raw: RawGrid, stamps: np.ndarray, box: Box, resolution: float) -> None:
    """The server snaps to its nearest steps without a word, so trust only the answer's own axes."""
    if not np.array_equal(raw.stamps, stamps):
        got = f"{raw.stamps[0]} to {raw.stamps[-1]}" if len(raw.stamps) else "nothing"
        raise PinkcastError(
            f"the answer is for the wrong dates: {got}, not {stamps[0]} to {stamps[-1]}"
        )
    step = spacing(raw.latitude, raw.longitude)
    if step is not None and abs(step - resolution) > 0.01 * resolution:
        raise PinkcastError(f"the answer has {step:g}° cells, not {resolution:g}°")
    reach = 0.51 * resolution
    for axis, low, high in ((raw.longitude, *box[::2]), (raw.latitude, *box[1::2])):
        if degrees(axis).min() - reach > low or degrees(axis).max() + reach < high:
            raise PinkcastError("the answer covers only part of the area that was asked for")
    with collect_warnings(quiet=True):
        monthly_grid(raw, daily=True)  # Raises on values that are no sea temperature.
