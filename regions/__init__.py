"""Region polygons: read, write, check, turn into cell weights, edit."""

from shapely.geometry.base import BaseGeometry

Regions = dict[str, BaseGeometry]
"""Polygons by name, in degrees of longitude (-180 to 180) and latitude."""
