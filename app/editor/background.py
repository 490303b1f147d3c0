"""What no edit changes on the editor's map: the coast, the names, the stations and the grid."""

import base64
import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TypedDict

import numpy as np
import shapely
import xarray as xr
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.image import imsave

from ...base.messages import PinkcastError
from ...data import PUBLISHED_SOURCE, definitions
from ...ingest.sst.fields import season_field
from ...ingest.sst.layers import Layer
from ...ingest.sst.seasons import Seasons
from ...regions.cells import CELL
from ...regions.coast import land, rings_of

COLOR_MAP = "RdYlBu_r"


class Field(TypedDict):
    label: str
    image: str
    bounds: list[float]
    """West, south, east and north."""
    range: list[float]
    colors: list[str]


class Background(TypedDict):
    land: list[object]
    edge: list[object]
    """The outline of what the Coral Reef Watch grids cover."""
    stations: Mapping[str, list[float]]
    places: Mapping[str, Mapping[str, list[float]]]
    seasons: list[str]
    fields: dict[str, Field]


def background(layers: Sequence[Layer], seasons: Seasons) -> Background:
    fields = {}
    for season in seasons:
        with suppress(PinkcastError):
            if (field := season_field(layers, seasons, season)).count():
                fields[season] = _pictured(field)
    return {
        "land": [ring.tolist() for ring in rings_of(land())],
        "edge": [ring.tolist() for ring in _edge(layers)],
        "stations": definitions("survey")["stations"],
        "places": definitions("places"),
        "seasons": list(seasons),
        "fields": fields,
    }


def _edge(layers: Sequence[Layer]) -> list[np.ndarray]:
    grids = [layer.grid for layer in layers if layer.source == PUBLISHED_SOURCE]
    boxes = [shapely.box(*_bounds(grid)) for grid in grids]
    return rings_of(shapely.union_all(boxes, grid_size=CELL)) if boxes else []


def _bounds(grid: xr.DataArray) -> list[float]:
    """The outer edges of its cells: west, south, east and north."""
    x, y, half = grid.longitude.values, grid.latitude.values, CELL / 2
    return [*map(float, (x.min() - half, y.min() - half, x.max() + half, y.max() + half))]


def _pictured(field: xr.DataArray) -> Field:
    """One pixel for each cell."""
    axes = {}
    for name in ("latitude", "longitude"):
        low, high = float(field[name].min()), float(field[name].max())
        axes[name] = np.linspace(low, high, round((high - low) / CELL) + 1)
    values = field.reindex(axes, method="nearest", tolerance=CELL / 4).values
    low, high = np.nanpercentile(values, [1, 99]).tolist()
    low, high = np.floor(low * 2) / 2, np.floor(high * 2 + 1) / 2
    imsave(png := io.BytesIO(), values, low, high, COLOR_MAP, "png", "lower")
    return {
        "label": field.label,
        "image": f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode('ascii')}",
        "bounds": _bounds(field),
        "range": [low, high],
        "colors": [*map(to_hex, colormaps[COLOR_MAP](np.linspace(0, 1, 9)))],
    }
