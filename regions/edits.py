"""Edits to a set of regions. Each returns a new set, so that the old one serves as the undo."""

from collections.abc import Iterable, Sequence

import shapely
from shapely.geometry.base import BaseGeometry

from ..base.messages import PinkcastError, raise_problems
from . import Regions, checks
from .cells import GridCell, cell_square

Outline = Sequence[Sequence[float]]
"""Points as (longitude, latitude)."""


def draw(regions: Regions, name: str, outline: Outline, add: bool) -> Regions:
    """Add or remove the area inside an outline."""
    if len(outline) < 3:
        raise PinkcastError("An area needs at least three corners.")
    if not (area := shapely.Polygon(outline)).is_valid:
        raise PinkcastError(
            "That outline crosses or touches itself, so it was not used. Take corners back with "
            "Ctrl+Z, or press Esc and draw it again."
        )
    return _change(regions, name, area, add)


def paint(regions: Regions, name: str, cells: Iterable[GridCell], add: bool) -> Regions:
    """Add or remove the cells around these places."""
    painted = _change(regions, name, outline_of(cells), add)
    return {**painted, name: painted[name].simplify(0)}


def reshape(regions: Regions, name: str, polygons: Sequence[Sequence[Outline]]) -> Regions:
    """Give a region these rings, each polygon's outline first."""
    parts = [
        shapely.Polygon(rings[0], [hole for hole in rings[1:] if len(hole) >= 3])
        for rings in polygons
        if rings and len(rings[0]) >= 3
    ]
    if not (shape := checks.joined(parts)).is_valid:
        raise PinkcastError(
            f"The edges of {name} would cross or touch, so it stays as it was. Zoom in if vertices "
            "overlap. To join or split its parts, use Draw area or Cut area."
        )
    return _with(regions, name, shape)


def copy(regions: Regions, name: str, new_name: str) -> Regions:
    _check_new_name(regions, new_name)
    return {**regions, new_name: regions[name]}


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


def outline_of(cells: Iterable[GridCell]) -> BaseGeometry:
    """The polygon that holds exactly these cells."""
    return shapely.union_all([cell_square(*cell) for cell in cells]).simplify(0)


def _change(regions: Regions, name: str, area: BaseGeometry, add: bool) -> Regions:
    shape = checks.repair(regions[name].union(area) if add else regions[name].difference(area))
    return _with(regions, name, shape)


def _with(regions: Regions, name: str, shape: BaseGeometry) -> Regions:
    if not shape.is_empty and (problem := checks.shape_problem(name, shape)):
        raise PinkcastError(problem)
    return {**regions, name: shape}


def _check_new_name(names: Iterable[str], name: str) -> None:
    if name in names:
        raise PinkcastError(f'There is already a region "{name}". Choose another name.')
    raise_problems(text[0].upper() + text[1:] for text in checks.name_problems([*names, name]))
