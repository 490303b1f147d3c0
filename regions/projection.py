"""Shapes between a file's CRS and degrees."""

from collections.abc import Sequence

import geopandas
import pyproj
from shapely.geometry.base import BaseGeometry

from ..base.arguments import argument
from ..base.messages import PinkcastError

DEGREES = "EPSG:4326"
# An edge that is straight in one CRS curves in another, so it is cut into pieces first.
PIECE_METERS = 2000
PIECE_DEGREES = 0.05


def in_degrees(shapes: Sequence[BaseGeometry | None], crs: object, file: str) -> list[BaseGeometry]:
    system = crs_of(crs, file)
    series = geopandas.GeoSeries(list(shapes), crs=system)
    if system.is_projected:
        if abs(series.total_bounds).max() <= 360:
            raise PinkcastError(
                f"{file}: its CRS is {system.name}, but its coordinates look like degrees. "
                f"Import it with {argument('crs', 'EPSG:4326')}."
            )
        series = series.segmentize(PIECE_METERS / system.axis_info[0].unit_conversion_factor)
    return list(series.to_crs(DEGREES))


def crs_of(crs: object, file: str) -> pyproj.CRS:
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError as error:
        raise PinkcastError(
            f'{file}: the CRS "{crs}" is not known. Give a code such as EPSG:3338.'
        ) from error
