"""The coastline, which is for drawing only: it masks no cell."""

from functools import cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .. import data


@cache
def land() -> BaseGeometry:
    return shapely.from_geojson((data.FOLDER / "coast" / "land.geojson").read_bytes())


def rings_of(shape: BaseGeometry) -> list[np.ndarray]:
    """Outlines counterclockwise and holes clockwise, as drawing programs need them."""
    parts = shapely.get_parts(shape)
    rings, owners = shapely.get_rings(parts, return_index=True)
    outer = np.diff(owners, prepend=-1) != 0
    rings = np.where(shapely.is_ccw(rings) == outer, rings, shapely.reverse(rings))
    ends = shapely.get_num_coordinates(rings).cumsum()
    return np.split(shapely.get_coordinates(rings), ends)[:-1]
