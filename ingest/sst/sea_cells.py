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
    blanks = blank_cells(grid.values[:, cells.rows, cells.columns]).tolist()
    is_blank = dict(zip(zip(y.tolist(), x.tolist(), strict=True), blanks, strict=True))
    lacking = sum(blank and water.get(cell, True) for cell, blank in is_blank.items())
    for other, outline in shipped_regions().items() if layer.source == PUBLISHED_SOURCE else ():
        possible = _near_the_sea(outline).union(filter(water.get, cell_set(outline)))
        at_most = sum(not is_blank.get(cell) for cell in possible)
        lacking = max(lacking, definitions("sst")["water_cells"][other] - at_most)
    return lacking


@cache
def _near_the_sea(shape: BaseGeometry) -> set[GridCell]:
    return not_land(cell_set(shape), {})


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
