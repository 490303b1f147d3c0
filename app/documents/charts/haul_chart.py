"""The year's hauls, drawn so that someone who was on the boat can recognize them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ....data import definitions
from ....ingest.sheets.spelling import MONTHS
from ....ingest.survey.catch import cruise_name
from ...rendering import style
from ...rendering.style import BLUE, GRAY

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PALE = "#E6E9EC"
SPREAD = 0.8
"""The share of a station's width that its passes take."""


def catches(hauls: pd.DataFrame, earlier: pd.DataFrame, largest: pd.Series) -> Figure:
    """A panel for each month. `hauls` are in the order in which they were made.

    Behind them is the range of the `earlier` hauls, or else of the earlier years' `largest`.
    """
    months = hauls.groupby("month")
    figure = style.blank_figure(style.WIDTH, 0.4 + 2.6 * months.ngroups)
    top = 4 * np.nanmax([10, *hauls.catch, *(earlier.catch if len(earlier) else largest)])
    keys: dict[str, Artist] = {}
    for position, (month, own) in enumerate(months, 1):
        axes = figure.add_subplot(months.ngroups, 1, position)
        _earlier_hauls(axes, earlier[earlier.month == month])
        if earlier.empty and len(largest):
            name = "Range of earlier years' largest catches"
            axes.axhspan(largest.min(), largest.max(), color=PALE, label=name)
        _cruise(axes, own)
        _catch_axis(axes, top)
        axes.set_title(cruise_name(own.JYear.iloc[0], month))
        keys |= {name: key for key, name in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend([*keys.values()], [*keys], loc="outside upper center", ncols=3)
    return figure


def _places(hauls: pd.DataFrame) -> pd.Series:
    """Each haul's station, counted from the left."""
    return hauls.station.map([*definitions("survey")["stations"]].index)


def _earlier_hauls(axes: Axes, hauls: pd.DataFrame) -> None:
    if hauls.empty:
        return
    by_station = hauls.catch.groupby(_places(hauls))
    bands = (0, 1, PALE, "Range in earlier years"), (0.25, 0.75, GRAY, "Their middle half")
    for start, end, color, name in bands:
        low, high = by_station.quantile(start), by_station.quantile(end)
        axes.bar(low.index, high - low, 0.9, low, color=color, label=name)


def _cruise(axes: Axes, hauls: pd.DataFrame) -> None:
    stations, passes = definitions("survey")["stations"], hauls.groupby("station")
    share = (passes.cumcount() + 0.5) / passes.catch.transform("size")
    x = _places(hauls) + SPREAD * (share - 0.5)
    axes.plot(x, hauls.catch, "o", color=BLUE, markersize=5, label="Haul", clip_on=False)
    turn = 90 if passes.size().max() > 2 else 0
    for place, catch in zip(x, hauls.catch, strict=True):
        axes.annotate(
            f"{round(catch, 1):,g}",
            (place, catch),
            (0, 5),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            rotation=turn,
        )
    days = [*map(_when, hauls.date, passes.cumcount() + 1, hauls.minutes)]
    axes.set_xticks(x, days, rotation=90, fontsize=8)
    axes.set_xlim(-0.5, len(stations) - 0.5)
    names = axes.secondary_xaxis("top")
    names.set_ticks(range(len(stations)), [*stations], fontsize=9)
    names.tick_params(length=0)
    names.spines["top"].set_visible(False)


def _when(date: str, number: int, minutes: float) -> str:
    """A haul's day or else its pass, and its duration if that was not the standard one."""
    day = f"{MONTHS[int(date[5:7]) - 1][:3]} {int(date[8:10])}" if date else f"Pass {number}"
    standard = minutes == definitions("survey")["standard_minutes"]
    return day if standard else f"{day}\n{minutes:.3g} min"


def _catch_axis(axes: Axes, top: float) -> None:
    """Logarithmic, but with a place for 0."""
    axes.set_yscale("function", functions=(np.arcsinh, np.sinh))
    marks = [0, *(10**power for power in range(int(np.log10(top)) + 1))]
    axes.set_yticks(marks, [f"{mark:,}" for mark in marks])
    axes.set(ylim=(-0.4, top), ylabel="Juvenile pink salmon")
