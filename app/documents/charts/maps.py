"""The map of the regions."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ....data import definitions
from ....regions import Regions
from ....regions.cells import CELL, Water, bounds_of, wet
from ....regions.coast import land, rings_of
from ...rendering.style import COLORS, INK, WIDTH, blank_figure, label
from ...words.labels import plain_part

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch, PathPatch

KM_PER_DEGREE = 111.2
LAND = "#E4E1D8"


def region_map(
    regions: Regions, water: Water, field: xr.DataArray | None = None, height: float = 8.6
) -> Figure:
    """Degrees of longitude are shortened by the cosine of the middle latitude."""
    from matplotlib.lines import Line2D
    from matplotlib.ticker import MaxNLocator

    figure = blank_figure(WIDTH + (field is not None), height)
    axes = figure.add_subplot()
    west, south, east, north = np.add(bounds_of(regions), (-0.4, -0.25, 0.4, 0.25))
    shrink = np.cos(np.radians((south + north) / 2))
    handles = _draw(axes, regions, water, field)
    axes.set(xlim=(west, east), ylim=(south, north), aspect=1 / shrink)
    for axis, sides in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
        axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(partial(_degrees, sides))
    axes.spines[:].set_visible(True)
    _scale_bar(axes, (east - west) * shrink * KM_PER_DEGREE)
    _place_names(axes, shapely.box(west, south, east, north))
    _station_inset(axes, regions, water, field)
    handles.append(Line2D([], [], marker="o", color=INK, linestyle="", label="Survey stations"))
    figure.legend(handles=handles, loc="outside lower center", ncols=min(len(handles), 3))
    if field is not None:
        figure.colorbar(axes.collections[0], ax=axes, shrink=0.6, label=label(field.label, 80))
    return figure


def _halo() -> list[Any]:
    """Keeps lines and text readable over any color of sea."""
    from matplotlib.patheffects import withStroke

    return [withStroke(linewidth=2.2, foreground="white")]


def _degrees(sides: str, value: float, _: int) -> str:
    return f"{abs(value):g}°{sides[int(value >= 0)]}"


def _draw(
    axes: Axes, regions: Regions, water: Water, field: xr.DataArray | None
) -> list[Patch | Line2D]:
    """Larger regions first, so that the smaller ones within them show."""
    from matplotlib.colors import CenteredNorm, to_rgb
    from matplotlib.patches import Patch

    if field is not None:
        look = {"cmap": "RdBu_r", "norm": CenteredNorm()} if field.anomaly else {"cmap": "viridis"}
        axes.pcolormesh(field.longitude, field.latitude, field, rasterized=True, **look)
    axes.add_artist(
        _patch(rings_of(land()), facecolor=LAND, edgecolor="#77736A", lw=0.25, zorder=3)
    )
    colors = dict(zip(regions, cycle(COLORS)))
    dashes = dict(zip(regions, cycle(["-", "--", "-.", ":"])))
    handles: dict[str, Patch | Line2D] = {}
    for name, shape in sorted(regions.items(), key=lambda item: -item[1].area):
        cells = np.array([cell[::-1] for cell in wet(shape, water)]).reshape(-1, 2)
        tint = tuple(0.55 + 0.45 * np.array(to_rgb(colors[name])))
        if field is None:
            corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * CELL / 2
            squares = cells[:, np.newaxis] + corners
            axes.add_artist(_patch(squares, facecolor=tint, edgecolor="white", lw=0.2, zorder=2))
        else:
            axes.plot(*cells.T, ".", color="white", markersize=0.8, markeredgewidth=0, zorder=2)
        edge: dict[str, Any] = {"edgecolor": colors[name], "linestyle": dashes[name], "lw": 1.3}
        axes.add_artist(
            _patch(rings_of(shape), facecolor="none", zorder=4, path_effects=_halo(), **edge)
        )
        handles[name] = Patch(
            facecolor=tint if field is None else "none", label=label(plain_part(name), 28), **edge
        )
    stations = np.array(list(definitions("survey")["stations"].values()))
    axes.plot(*stations.T, "o", color=INK, markersize=3.5, mec="white", mew=0.4, zorder=6.5)
    return [handles[name] for name in regions]


def _patch(rings: Iterable[np.ndarray], **look: Any) -> PathPatch:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    rings = list(rings)
    points = np.concatenate([np.empty((0, 2)), *rings])
    lengths = np.array([*map(len, rings)], dtype=int)
    codes = np.full(len(points), Path.LINETO)
    codes[lengths.cumsum() - lengths], codes[lengths.cumsum() - 1] = Path.MOVETO, Path.CLOSEPOLY
    return PathPatch(Path(points, codes), **look)


def _place_names(axes: Axes, view: shapely.Polygon) -> None:
    look: dict[str, Any] = {"fontsize": 6.5, "path_effects": _halo(), "zorder": 6, "clip_on": True}
    places = definitions("places")
    for name, (x, y) in places["towns"].items():
        if shapely.contains_xy(view, x, y):
            axes.plot(x, y, "s", color="white", mec=INK, markersize=3, zorder=6)
            axes.annotate(name, (x, y), (3, -7), textcoords="offset points", **look)
    for name, (x, y, turn) in places["waters"].items():
        if shapely.contains_xy(view, x, y):
            axes.text(x, y, name, rotation=-turn, ha="center", va="center", style="italic", **look)


def _scale_bar(axes: Axes, map_km: float) -> None:
    km = max(n for n in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000) if n <= max(map_km / 4, 1))
    ends = (0.04, 0.04 + km / map_km)
    look: dict[str, Any] = {"transform": axes.transAxes, "zorder": 6, "path_effects": _halo()}
    axes.plot(ends, (0.03, 0.03), "|-", color=INK, markersize=7, linewidth=1, **look)
    axes.text(sum(ends) / 2, 0.04, f"{km} km", ha="center", fontsize=9, **look)


def _station_inset(axes: Axes, regions: Regions, water: Water, field: xr.DataArray | None) -> None:
    """The stations lie too close together to be named on the main map."""
    stations = definitions("survey")["stations"]
    points = shapely.MultiPoint(list(stations.values()))
    if not shapely.box(*bounds_of(regions)).contains(points):
        return
    west, south, east, north = np.add(points.bounds, (-0.12, -0.05, 0.22, 0.05))
    inset = axes.inset_axes((0.57, 0.745, 0.42, 0.25), zorder=7)
    _draw(inset, regions, water, field)
    inset.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[], anchor="NE")
    inset.set_aspect(1 / np.cos(np.radians(south)))
    inset.spines[:].set_visible(True)
    for name, place in stations.items():
        inset.annotate(
            name,
            place,
            (5, -3),
            textcoords="offset points",
            fontsize=5.5,
            path_effects=_halo(),
            zorder=6,
        )
