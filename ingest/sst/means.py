"""The mean of a grid over each region."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from shapely.geometry.base import BaseGeometry

from ...base.messages import PinkcastError
from ...regions import Regions
from ...regions.cells import CELL, DIGITS, cell_weights
from ...regions.coast import is_inland
from .grids import degrees, extent, spacing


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
    step: float | None = None,
    subject: str = "The grid",
) -> Footprint:
    """Refuse a region that the grid covers only in part: that mean would look right, and not be.

    A Coral Reef Watch grid may lack cells that lie inland.
    """
    latitude, longitude = degrees(grid.latitude.values), degrees(grid.longitude.values)
    step = step or spacing(latitude, longitude)
    if step is None:
        raise PinkcastError("The grid needs more than one cell, and square cells.")
    origin = (round(latitude[0] % step, DIGITS), round(longitude[0] % step, DIGITS))
    cells = cell_weights(shape, step, origin, by_area)
    rows, columns = _find(latitude, cells.latitude, step), _find(longitude, cells.longitude, step)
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


def weighted_mean(values: Any, cells: Footprint) -> tuple[Any, Any]:
    """The mean at each time, and how many cells had data. A dask array stays lazy."""
    top, left = cells.rows.min(), cells.columns.min()
    window = values[:, top : cells.rows.max() + 1, left : cells.columns.max() + 1]
    picks = (cells.rows - top) * window.shape[2] + cells.columns - left
    inside = window.reshape(window.shape[0], -1)[:, picks]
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
        `sst` and `cells`, by time and region. A time that lacks some of a region's cells is NaN.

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
    means, counts = [], []
    for name, shape in regions.items():
        cells = footprint(grid, name, shape, by_area)
        if not cells.weight.size:
            raise PinkcastError(f'Region "{name}" holds no cell center. Make it larger.')
        mean, count = weighted_mean(values, cells)
        means.append(np.where(count == count.max(), mean, np.nan))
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
