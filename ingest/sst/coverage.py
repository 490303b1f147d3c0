"""Which cells are sea, and whether a grid has all those of a region."""

from collections.abc import Iterable

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...data import PUBLISHED_SOURCE
from ...regions.cells import GridCell, cell_set, not_land
from ...regions.files import shipped_regions
from .layers import Layer


def water_cells(layers: Iterable[Layer]) -> dict[GridCell, bool]:
    """For each 0.05° cell that a grid covers, whether it ever has data."""
    cells: dict[GridCell, bool] = {}
    seen = set()
    for layer in layers:
        if layer.source == PUBLISHED_SOURCE:
            wet = ~np.isnan(layer.grid.values).all(axis=0)
            x, y = np.meshgrid(layer.grid.longitude.values, layer.grid.latitude.values)
            if (mask := (x[0, 0], y[0, 0], wet.shape, wet.tobytes())) not in seen:
                seen.add(mask)
                places = zip(y.ravel().tolist(), x.ravel().tolist(), strict=True)
                for cell, water in zip(places, wet.ravel().tolist(), strict=True):
                    cells[cell] = water or cells.get(cell, False)
    return cells


def is_shipped(name: str, shape: BaseGeometry, layers: Iterable[Layer] = ()) -> bool:
    """Whether a region has the cells of the shipped one, apart from cells known to be land."""
    original = shipped_regions().get(name)
    if original is None:
        return False
    if shape == original or not (changed := cell_set(shape) ^ cell_set(original)):
        return True
    return not not_land(changed, water_cells(layers))
