"""Which grid cells a region holds.

A cell belongs to a region when its center lies inside. A center exactly on the edge is outside.
"""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..base.storage import sha256_of
from . import ONE_AT_A_TIME, Regions
from .coast import is_inland

CELL = 0.05
"""Degrees between the centers of the Coral Reef Watch grid."""
DIGITS = 4
"""Coordinates are rounded to this, because float32 turns -134.325 into -134.32501."""

OFF_CENTER = 0.001
"""Degrees by which a coordinate may miss its cell's center."""

GridCell = tuple[float, float]
"""Latitude and longitude of a center."""
Water = Mapping[GridCell, bool]
"""For each cell that a grid covers, whether it has data."""


@dataclass(frozen=True)
class Weights:
    """A region's cells, on a lattice that has no edges."""

    latitude: np.ndarray
    longitude: np.ndarray
    weight: np.ndarray


@lru_cache(maxsize=256)
def cell_weights(
    shape: BaseGeometry,
    step: float = CELL,
    origin: GridCell = (CELL / 2, CELL / 2),
    by_area: bool = False,
) -> Weights:
    """The cells of `shape` on the lattice of centers `origin + n * step`.

    Each has weight 1, or with `by_area` the area on the sphere that it shares with the shape.
    """
    latitude, longitude = lattice(shape, step, origin)
    if by_area:
        half = step / 2
        cells = shapely.box(longitude - half, latitude - half, longitude + half, latitude + half)
        shared = shapely.segmentize(shapely.intersection(cells, shape), 0.01)
        weight = shapely.area(shapely.transform(shared, _equal_area))
    else:
        with ONE_AT_A_TIME:
            shapely.prepare(shape)
            weight = shapely.contains_xy(shape, longitude, latitude).astype(float)
    inside = weight > 0
    return Weights(latitude[inside], longitude[inside], weight[inside])


def lattice(
    shape: BaseGeometry, step: float = CELL, origin: GridCell = (CELL / 2, CELL / 2)
) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes of every center in and just around the bounds of `shape`."""
    if shape.is_empty:
        return np.empty(0), np.empty(0)
    west, south, east, north = shape.bounds

    def centers(low: float, high: float, first: float) -> np.ndarray:
        steps = np.arange(np.floor((low - first) / step), np.ceil((high - first) / step) + 1)
        return np.round(first + steps * step, DIGITS)

    x, y = np.meshgrid(centers(west, east, origin[1]), centers(south, north, origin[0]))
    return y.ravel(), x.ravel()


def bounds_of(regions: Regions) -> tuple[float, float, float, float]:
    """West, south, east and north of all the regions together."""
    west, south, east, north = shapely.total_bounds(list(regions.values())).tolist()
    return west, south, east, north


def cell_set(shape: BaseGeometry) -> set[GridCell]:
    """Every 0.05° cell of a region, land included."""
    cells = cell_weights(shape)
    return set(zip(cells.latitude.tolist(), cells.longitude.tolist(), strict=True))


def unknown(cells: Set[GridCell], water: Water) -> set[GridCell]:
    """Those that no grid covers, and that lie near enough to the sea to be water."""
    if not (beyond := list(cells - water.keys())):
        return set()
    return set(compress(beyond, ~is_inland(*np.array(beyond).T)))


def not_land(cells: Set[GridCell], water: Water) -> set[GridCell]:
    return {cell for cell in cells if water.get(cell)} | unknown(cells, water)


def count_beyond(shape: BaseGeometry, water: Water) -> int:
    """How many of a region's cells beyond the grid may be water. With no grid, none is beyond."""
    return len(unknown(cell_set(shape), water)) if water else 0


def wet(shape: BaseGeometry, water: Water) -> set[GridCell]:
    """A region's cells with data. Those beyond the grid are unknown; with no grid, all count."""
    return {cell for cell in cell_set(shape) if water.get(cell, not water)}


def is_center(cell: GridCell) -> bool:
    return all(abs(coordinate % CELL - CELL / 2) < OFF_CENTER for coordinate in cell)


@lru_cache(maxsize=256)
def fingerprint(shape: BaseGeometry) -> str:
    """Equal for two shapes that hold the same 0.05° cells, however they are drawn."""
    text = ";".join(f"{y:.3f},{x:.3f}" for y, x in sorted(cell_set(shape)))
    return sha256_of(text.encode("ascii"))[:16]


def cell_square(latitude: float, longitude: float) -> BaseGeometry:
    """The 0.05° cell around a point."""
    west, south = np.floor(longitude / CELL), np.floor(latitude / CELL)
    return shapely.box(*np.round(np.array([west, south, west + 1, south + 1]) * CELL, DIGITS))


def _equal_area(points: np.ndarray) -> np.ndarray:
    return np.column_stack([points[:, 0], np.sin(np.radians(points[:, 1]))])
