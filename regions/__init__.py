"""Region polygons: read, write, check, turn into cell weights, edit."""

import threading

from shapely.geometry.base import BaseGeometry

Regions = dict[str, BaseGeometry]
"""Polygons by name, in degrees of longitude (-180 to 180) and latitude."""

ONE_AT_A_TIME = threading.Lock()
"""Held while a shared shape is searched. A prepared shape crashes if two threads use it at once,
as the editor's would."""
