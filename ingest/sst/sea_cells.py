"""Which cells are sea, and whether a grid has all those of a region."""

from collections.abc import Iterable
from functools import cache

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...data import PUBLISHED_SOURCE, definitions
from ...regions.cells import GridCell, Water, cell_set, not_land, wet
from ...regions.files import shipped_regions
from .grids import spacing
from .layers import Layer
from .means import blank_cells, blank_sea, footprint
from .sources import Source


def water_cells(layers: Iterable[Layer], source: str = PUBLISHED_SOURCE) -> dict[GridCell, bool]:
    """For each cell that a source's grids cover, whether it ever has data.

    A user's file may have been clipped, so it does not cover the open sea that it leaves blank.
    """
    cells: dict[GridCell, bool] = {}
    seen = set()
    for layer in layers:
        if layer.source == source:
            grid, blank = layer.grid, blank_cells(layer.grid.values)
            x, y = np.meshgrid(grid.longitude.values, grid.latitude.values)
            mask = x[0, 0], y[0, 0], blank.shape, blank.tobytes(), layer.by_hand
            if mask not in seen:
                seen.add(mask)
                covered = np.ones_like(blank)
                if layer.by_hand and blank.any() and (step := spacing(y[:, 0], x[0])):
                    rows, columns = np.nonzero(blank)
                    covered[rows, columns] = ~blank_sea(grid, blank, rows, columns, step)
                places = zip(y[covered].tolist(), x[covered].tolist(), strict=True)
                for cell, is_blank in zip(places, blank[covered].tolist(), strict=True):
                    cells[cell] = not is_blank or cells.get(cell, False)
    return cells


def lacking_sea(layer: Layer, name: str, shape: BaseGeometry, source: Source, water: Water) -> int:
    """How many of a region's cells a grid leaves blank, though they are known to be sea.

    They are known by another grid or by the coastline, as in `water`. The agency's counts show
    some more: a region around all of Icy Strait must have its 70 cells.
    """
    grid = layer.grid
    cells = footprint(grid, name, shape, source.weights == "area", source.resolution)
    y, x = grid.latitude.values[cells.rows], grid.longitude.values[cells.columns]
    blank = blank_cells(grid.values[:, cells.rows, cells.columns])
    blanks = set(zip(y[blank].tolist(), x[blank].tolist(), strict=True))
    lacking = sum(water.get(cell, True) for cell in blanks)
    for usual, near_the_sea, inland in _shipped_cells() if layer.source == PUBLISHED_SOURCE else ():
        possible = near_the_sea.union(filter(water.get, inland))
        lacking = max(lacking, usual - len(possible - blanks))
    return lacking


@cache
def _shipped_cells() -> list[tuple[int, set[GridCell], set[GridCell]]]:
    """For each shipped region: the agency's count, its cells near the sea, and its other cells."""
    found = []
    for name, shape in shipped_regions().items():
        near_the_sea = not_land(cells := cell_set(shape), {})
        found.append((definitions("sst")["water_cells"][name], near_the_sea, cells - near_the_sea))
    return found


def is_shipped(name: str, shape: BaseGeometry, layers: Iterable[Layer] = ()) -> bool:
    """Whether a region has the cells of the shipped one, apart from cells known to be land."""
    original = shipped_regions().get(name)
    if original is None:
        return False
    if shape == original or not (changed := cell_set(shape) ^ cell_set(original)):
        return True
    water = water_cells(layers)
    if len(wet(original, water)) < definitions("sst")["water_cells"][name]:
        water = dict.fromkeys(filter(water.get, water), True)  # A clipped grid shows no land.
    return not not_land(changed, water)
