"""The coastline. It masks no cell: it only tells where a grid needs none, or must have one."""

from functools import cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .. import data
from . import ONE_AT_A_TIME

INLAND = 0.075
"""Degrees from a cell's center that must all be land: the cell and its eight neighbors.
Coral Reef Watch gives a temperature up to 0.07° from this coastline's sea, so none of the
8,031 real water cells of Southeast is that far inland."""
LYNN_CANAL = (59.5, -137.2)
"""It has no cell with a temperature north and east of this, though Skagway's shore is near."""
GULF = (-150, 45, -134, 59)
"""West, south, east and north. It has no land but what the coastline's map shows."""


@cache
def land() -> BaseGeometry:
    return shapely.from_geojson((data.FOLDER / "coast" / "land.geojson").read_bytes())


@cache
def _shore() -> BaseGeometry:
    shapely.prepare(shore := land().boundary)
    return shore


def is_inland(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Which cells are too far inland to have a temperature. None beyond the coastline's map is."""
    x, y = longitude, latitude
    around = shapely.box(x - INLAND, y - INLAND, x + INLAND, y + INLAND)
    with ONE_AT_A_TIME:
        on_land, near_sea = shapely.contains_xy(land(), x, y), shapely.intersects(_shore(), around)
    past_the_sea = (y > LYNN_CANAL[0]) & (x > LYNN_CANAL[1])
    return np.asarray(on_land & (~near_sea | past_the_sea))


def is_open_sea(latitude: np.ndarray, longitude: np.ndarray, reach: float) -> np.ndarray:
    """Which points have no land within `reach` degrees. None beyond the known waters does."""
    x, y = longitude, latitude
    sea = np.zeros(len(x), dtype=bool)
    for west, south, east, north in (land().bounds, GULF):
        north = min(north, LYNN_CANAL[0])  # The fjords beyond may be ice.
        sea |= (west < x - reach) & (x + reach < east) & (south < y - reach) & (y + reach < north)
    with ONE_AT_A_TIME:
        shapely.prepare(land())
        sea[sea] = ~shapely.contains_xy(land(), x[sea], y[sea])
        cells = shapely.box(x[sea] - reach, y[sea] - reach, x[sea] + reach, y[sea] + reach)
        sea[sea] = ~shapely.intersects(_shore(), cells)
    return sea


def rings_of(shape: BaseGeometry) -> list[np.ndarray]:
    """Outlines counterclockwise and holes clockwise, as drawing programs need them."""
    parts = shapely.get_parts(shape)
    rings, owners = shapely.get_rings(parts, return_index=True)
    outer = np.diff(owners, prepend=-1) != 0
    rings = np.where(shapely.is_ccw(rings) == outer, rings, shapely.reverse(rings))
    ends = shapely.get_num_coordinates(rings).cumsum()
    return np.split(shapely.get_coordinates(rings), ends)[:-1]
