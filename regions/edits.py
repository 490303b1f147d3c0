"""Edits to a set of regions. Each returns a new set, so that the old one serves as the undo."""

from collections.abc import Iterable, Sequence

import shapely
from shapely.geometry.base import BaseGeometry

from ..base.messages import PinkcastError, raise_problems
from . import Regions, checks
from .cells import Cell, cell_square


def draw(regions: Regions, name: str, outline: Sequence[Sequence[float]], add: bool) -> Regions:
    """Add or remove the area inside an outline of (longitude, latitude) points."""
    if len(outline) < 3:
        raise PinkcastError("An area needs at least three corners.")
    return _change(regions, name, checks.repair(shapely.Polygon(outline)), add)


def toggle_cell(regions: Regions, name: str, latitude: float, longitude: float) -> Regions:
    square = cell_square(latitude, longitude)
    return _change(regions, name, square, add=not regions[name].contains(square.centroid))


def create(regions: Regions, name: str) -> Regions:
    _check_new_name(regions, name)
    return {**regions, name: shapely.Polygon()}


def rename(regions: Regions, name: str, new_name: str) -> Regions:
    _check_new_name([other for other in regions if other != name], new_name)
    return {new_name if key == name else key: shape for key, shape in regions.items()}


def delete(regions: Regions, name: str) -> Regions:
    if list(regions) == [name]:
        raise PinkcastError("The last region cannot be deleted. Make another one first.")
    return {key: shape for key, shape in regions.items() if key != name}


def outline_of(cells: Iterable[Cell]) -> BaseGeometry:
    """The polygon that holds exactly these cells."""
    return shapely.union_all([cell_square(*cell) for cell in cells]).simplify(0)


def _change(regions: Regions, name: str, area: BaseGeometry, add: bool) -> Regions:
    shape = checks.repair(regions[name].union(area) if add else regions[name].difference(area))
    if not shape.is_empty and (problem := checks.shape_problem(name, shape)):
        raise PinkcastError(problem)
    return {**regions, name: shape}


def _check_new_name(names: Iterable[str], name: str) -> None:
    if name in names:
        raise PinkcastError(f'There is already a region "{name}". Choose another name.')
    raise_problems(text[0].upper() + text[1:] for text in checks.name_problems([*names, name]))
