"""The coastline, which is for drawing only: it masks no cell."""

from functools import cache

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .. import data
from .checks import anticlockwise


@cache
def land() -> BaseGeometry:
    return shapely.from_geojson((data.FOLDER / "coast" / "land.geojson").read_bytes())


def rings_of(shape: BaseGeometry) -> list[np.ndarray]:
    """Outlines anticlockwise and holes clockwise, as drawing programs need them."""
    parts = anticlockwise(shape)
    return [shapely.get_coordinates(ring) for part in parts for ring in shapely.get_rings(part)]
