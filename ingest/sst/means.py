"""The mean of a grid over each region."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from shapely.geometry.base import BaseGeometry

from ...base.messages import PinkcastError
from ...data import definitions
from ...regions import Regions
from ...regions.cells import CELL, DIGITS, Weights, cell_weights
from ...regions.coast import is_inland, is_open_sea
from ...regions.files import shipped_regions
from .grids import degrees, extent, spacing

OFFSHORE = 0.0125
"""Degrees. In Southeast, Coral Reef Watch has a temperature in all of the nearly 6,000 cells whose
centers are this far from land."""


@dataclass(frozen=True)
class Footprint:
    """Where a region's cells lie in a grid."""

    rows: np.ndarray
    columns: np.ndarray
    weight: np.ndarray


def footprint(
    grid: xr.DataArray,
    name: str,
    shape: BaseGeometry,
    by_area: bool,
    step: float,
    subject: str = "The grid",
) -> Footprint:
    """Refuse a region that the grid covers only in part: that mean would look right, and not be.

    A Coral Reef Watch grid may lack cells that lie inland.
    """
    latitude, longitude = degrees(grid.latitude.values), degrees(grid.longitude.values)
    cells, rows, columns = _placed(grid, shape, step, by_area)
    held = (rows >= 0) & (columns >= 0)
    missing = ~held
    if missing.any() and step == CELL and not by_area:
        missing[~held] = ~is_inland(cells.latitude[~held], cells.longitude[~held])
    if outside := np.count_nonzero(missing):
        west, south, east, north = shape.bounds
        raise PinkcastError(
            f"{subject} covers {'only part' if held.any() else 'none'} of region "
            f'"{name}": '
            f"{outside:,} of its {len(rows):,} cells are missing. The grid has "
            f"{extent(latitude, longitude)}; the region needs "
            f"{extent(np.array([south, north]), np.array([west, east]))}."
        )
    return Footprint(rows[held], columns[held], cells.weight[held])


def _placed(
    grid: xr.DataArray, shape: BaseGeometry, step: float, by_area: bool = False
) -> tuple[Weights, np.ndarray, np.ndarray]:
    """A region's cells, and their rows and columns in a grid, which are -1 beyond it."""
    latitude, longitude = degrees(grid.latitude.values), degrees(grid.longitude.values)
    origin = (round(latitude[0] % step, DIGITS), round(longitude[0] % step, DIGITS))
    cells = cell_weights(shape, step, origin, by_area)
    return cells, _find(latitude, cells.latitude, step), _find(longitude, cells.longitude, step)


def blank_cells(values: Any) -> Any:
    """By latitude and longitude, the cells that never have a temperature."""
    return np.isnan(values).all(axis=0)


def blank_sea(
    grid: xr.DataArray, blank: Any, rows: np.ndarray, columns: np.ndarray, step: float
) -> Any:
    """Which of some cells are `blank` though the coastline has them at sea. It may be lazy.

    The agency's count outranks the coastline: where a shipped region has all its water cells, its
    other cells are land.
    """
    y, x = degrees(grid.latitude.values)[rows], degrees(grid.longitude.values)[columns]
    reach = OFFSHORE if step == CELL else max(step, CELL) / 2  # Or else the whole cell.
    found = _picked(blank, rows, columns) & is_open_sea(y, x, reach)
    for name, shape in shipped_regions().items() if step == CELL else ():
        _, own_rows, own_columns = _placed(grid, shape, step)
        if (held := (own_rows >= 0) & (own_columns >= 0)).any():
            water = (~_picked(blank, own_rows[held], own_columns[held])).sum()
            width = grid.sizes["longitude"]
            inside = np.isin(rows * width + columns, (own_rows * width + own_columns)[held])
            found = found & ~((water >= definitions("sst")["water_cells"][name]) & inside)
    return found


def _picked(values: Any, rows: np.ndarray, columns: np.ndarray) -> Any:
    """Some cells, along the last axis, in a way that suits dask too."""
    top, left = rows.min(), columns.min()
    window = values[..., top : rows.max() + 1, left : columns.max() + 1]
    picks = (rows - top) * window.shape[-1] + columns - left
    return window.reshape(*window.shape[:-2], -1)[..., picks]


def weighted_mean(values: Any, cells: Footprint) -> tuple[Any, Any]:
    """The mean at each time, and how many cells had data. A dask array stays lazy."""
    inside = _picked(values, cells.rows, cells.columns)
    present = ~np.isnan(inside)
    count, known = present.sum(axis=1), np.where(present, inside, 0)
    if (cells.weight == 1).all():  # Twice as fast, for the many cells of a fine grid.
        area, total = count, known.sum(axis=1, dtype=float)
    else:
        area, total = (present * cells.weight).sum(axis=1), (known * cells.weight).sum(axis=1)
    return total / np.where(area > 0, area, np.nan), count


def regional_means(grid: xr.DataArray, regions: Regions, by_area: bool = False) -> xr.Dataset:
    """The mean of a grid over each region. A dask array stays lazy.

    Args:
        grid: °C over time, latitude and longitude, with land as NaN.
        regions: Polygons by name, as from `load_regions`.
        by_area: Weight each cell by the area that it shares with the region, as for a coarse grid.

    Returns:
        `sst` and `cells`, by time and region. A time that lacks some of a region's sea is NaN.

    Example:
        >>> import xarray as xr
        >>> grid = xr.load_dataset("grid.nc").sea_surface_temperature
        >>> means = pinkcast.regional_means(grid, pinkcast.load_regions())
        >>> int(means.cells.sel(region="Chatham").max())
        313
    """
    if not (isinstance(grid, xr.DataArray) and isinstance(regions, Mapping)):
        raise PinkcastError(
            "Give one variable of the grid, such as grid.sea_surface_temperature, and the regions "
            "as pinkcast.load_regions returns them."
        )
    short = {"lat": "latitude", "lon": "longitude"}
    grid = grid.rename({old: new for old, new in short.items() if old in grid.dims})
    axes = ("time", "latitude", "longitude")
    grid = grid.squeeze([dim for dim, n in grid.sizes.items() if dim not in axes and n == 1])
    if set(grid.dims) != set(axes):
        raise PinkcastError(f"The grid must have the dimensions {', '.join(axes)}.")
    values = grid.transpose(*axes).data
    if (step := spacing(grid.latitude.values, grid.longitude.values)) is None:
        raise PinkcastError("The grid needs more than one cell, and square cells.")
    blank, means, counts = blank_cells(values), [], []
    for name, shape in regions.items():
        cells = footprint(grid, name, shape, by_area, step)
        if not cells.weight.size:
            raise PinkcastError(f'Region "{name}" holds no cell center. Make it larger.')
        mean, count = weighted_mean(values, cells)
        clipped = blank_sea(grid, blank, cells.rows, cells.columns, step).any()
        for other, usual in definitions("sst")["water_cells"].items():
            if step == CELL and shape == shipped_regions()[other]:
                clipped |= count.max() < usual
        means.append(np.where((count == count.max()) & ~clipped, mean, np.nan))
        counts.append(count)
    return xr.Dataset(
        {
            "sst": (("time", "region"), np.stack(means, axis=1)),
            "cells": (("time", "region"), np.stack(counts, axis=1)),
        },
        {"time": grid.time.values, "region": list(regions)},
    )


def _find(axis: np.ndarray, wanted: np.ndarray, step: float) -> np.ndarray:
    """The position of each wanted coordinate, or -1."""
    order = np.argsort(axis)
    positions = order[np.searchsorted(axis[order], wanted - step / 10).clip(max=len(axis) - 1)]
    return np.where(abs(axis[positions] - wanted) <= step / 10, positions, -1)
