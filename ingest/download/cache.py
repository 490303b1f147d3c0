"""Verified downloads on disk.

Each piece is one NetCDF file of monthly grids, written once. It holds its own provenance, and its
name ends in its checksum, so there is no index to fall out of step and damage always shows.
"""

import io
import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from pathlib import Path

import numpy as np
import shapely
import xarray as xr
from scipy.io import netcdf_file

from ...base.messages import warn
from ...base.storage import discard, read_bytes, sha256_of, write_files
from ..sst.grids import Box, make_grid, month_list
from ..sst.layers import Layer
from ..sst.seasons import Month, label
from .receipts import Receipt


@dataclass(frozen=True, eq=False)
class Piece:
    path: Path
    dataset: str
    requests: list[Receipt]
    grid: xr.DataArray
    months: list[Month]
    daily: bool
    box: Box
    """The outer edges of its cells."""

    @property
    def address(self) -> str:
        """The address that it came from, without its query."""
        return self.requests[-1]["url"].partition("?")[0]

    @cached_property
    def filled(self) -> dict[Month, int]:
        """How many cells have data."""
        counts = np.count_nonzero(~np.isnan(self.grid.values), axis=(1, 2))
        return dict(zip(self.months, counts.tolist(), strict=True))

    @property
    def date(self) -> str:
        return self.requests[-1]["date"]


def read_pieces(folder: Path) -> list[Piece]:
    """Oldest first. A damaged file is deleted, so that the next refresh fetches it again."""
    pieces = []
    for path in sorted(folder.glob("[!.]*.nc")):
        content = read_bytes(path)
        if path.stem.endswith(checksum(content)):
            pieces.append(_piece(path, content))
        else:
            warn(f"The cache file {path.name} is damaged, and is dropped to be downloaded again.")
            discard(path)
    return sorted(pieces, key=lambda piece: piece.date)


def store(
    folder: Path,
    pieces: list[Piece],
    grid: xr.DataArray,
    dataset: str,
    requests: list[Receipt],
    resolution: float,
) -> list[Piece]:
    """Add a piece, and then delete those that newer ones wholly replace."""
    about = json.dumps({"dataset": dataset, "requests": requests, "resolution": resolution})
    units = {"units": "days since 1970-01-01", "dtype": "int32"}
    content = bytes(
        grid.assign_attrs(units="degree_C")
        .to_dataset()
        .assign_attrs(pinkcast=about)
        .to_netcdf(engine="scipy", encoding={"time": units})
    )
    path = folder / f"{label(month_list(grid.time.values)[0])}_{checksum(content)}.nc"
    write_files({path: content})
    pieces = [*pieces, _piece(path, content)]
    for old in [piece for piece in pieces if set(piece.months) & set(pieces[-1].months)]:
        newer = [p for p in pieces[pieces.index(old) + 1 :] if old.daily or not p.daily]
        if all(not uncovered(old.box, newer, month) for month in old.months):
            pieces.remove(old)
            discard(old.path)
    return pieces


def uncovered(box: Box, pieces: Iterable[Piece], month: Month) -> list[Box]:
    """The parts of a box that no piece holds for a month."""
    parts = [box]
    for piece in pieces:
        if month in piece.months:
            parts = [rest for part in parts for rest in _outside(part, piece.box)]
    return parts


def has_holes(piece: Piece, month: Month, pieces: Iterable[Piece]) -> bool:
    """Whether a month lacks over 1% of the cells that its data set has in other months."""
    if month not in piece.filled:
        return False
    alike = [p for p in pieces if (p.dataset, p.box) == (piece.dataset, piece.box)]
    return piece.filled[month] < 0.99 * max(max(p.filled.values()) for p in alike)


def cached_layers(source: str, pieces: list[Piece], resolution: float) -> list[Layer]:
    """Join the pieces that share months, newer over older."""
    groups: dict[tuple[Piece, ...], list[Month]] = defaultdict(list)
    for daily, month in sorted(
        {(piece.daily, month) for piece in pieces for month in piece.months}
    ):
        groups[tuple(p for p in pieces if p.daily == daily and month in p.months)].append(month)
    return [
        Layer(
            source,
            grid,
            tuple(sorted({piece.dataset for piece in group})),
            by_hand=False,
            address=" ".join(dict.fromkeys(piece.address for piece in group)),
        )
        for group, months in groups.items()
        for grid in _mosaics(group, months, resolution)
    ]


def checksum(content: bytes) -> str:
    return sha256_of(content)[:16]


def _piece(path: Path, content: bytes) -> Piece:
    with netcdf_file(io.BytesIO(content)) as file:
        about = json.loads(file.pinkcast)
        time, latitude, longitude, days, sst = (
            file.variables[name].data.astype(kind)
            for name, kind in (
                ("time", "M8[D]"),
                ("latitude", float),
                ("longitude", float),
                ("days", int),
                ("sst", np.float32),
            )
        )
    months, half = month_list(time), about["resolution"] / 2
    edges = np.round(
        [longitude[0] - half, latitude[0] - half, longitude[-1] + half, latitude[-1] + half], 4
    )
    grid = make_grid(sst, months, latitude, longitude, days)
    return Piece(
        path, about["dataset"], about["requests"], grid, months, days.any(), tuple(edges.tolist())
    )


def _outside(box: Box, held: Box) -> list[Box]:
    west, south, east, north = box
    left, low = max(west, held[0]), max(south, held[1])
    right, high = min(east, held[2]), min(north, held[3])
    if left >= right or low >= high:
        return [box]
    strips = [
        (west, south, east, low),
        (west, high, east, north),
        (west, low, left, high),
        (right, low, east, high),
    ]
    return [strip for strip in strips if strip[0] < strip[2] and strip[1] < strip[3]]


def _mosaics(
    group: tuple[Piece, ...], months: list[Month], resolution: float
) -> list[xr.DataArray]:
    """One grid for each largest rectangle that the pieces fill, so a gap never passes for land."""
    whole = shapely.union_all([shapely.box(*piece.box) for piece in group]).bounds
    boxes = [whole]
    if uncovered(whole, group, months[0]):
        boxes = _filled_rectangles(group, months[0])
    return [_mosaic(group, months, box, resolution) for box in boxes]


def _filled_rectangles(group: tuple[Piece, ...], month: Month) -> list[Box]:
    xs = sorted({edge for piece in group for edge in piece.box[::2]})
    ys = sorted({edge for piece in group for edge in piece.box[1::2]})
    filled = [
        (west, south, east, north)
        for west, east in combinations(xs, 2)
        for south, north in combinations(ys, 2)
        if not uncovered((west, south, east, north), group, month)
    ]
    return [a for a in filled if all(a == b or _outside(a, b) for b in filled)]


def _mosaic(
    group: tuple[Piece, ...], months: list[Month], box: Box, resolution: float
) -> xr.DataArray:
    west, south, east, north = box
    latitude = np.arange(south + resolution / 2, north, resolution).round(4)
    longitude = np.arange(west + resolution / 2, east, resolution).round(4)
    values = np.full((len(months), len(latitude), len(longitude)), np.nan, dtype=np.float32)
    for piece in group:
        steps = [piece.months.index(month) for month in months]
        rows = np.rint((piece.grid.latitude.values - latitude[0]) / resolution).astype(int)
        columns = np.rint((piece.grid.longitude.values - longitude[0]) / resolution).astype(int)
        in_rows = (rows >= 0) & (rows < len(latitude))
        in_columns = (columns >= 0) & (columns < len(longitude))
        part = piece.grid.values[steps][:, in_rows][:, :, in_columns]
        values[:, rows[in_rows, np.newaxis], columns[in_columns]] = part
    return make_grid(values, months, latitude, longitude, piece.grid.days.values[steps])
