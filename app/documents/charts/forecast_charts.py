"""Charts of the forecast, and of those that were issued before it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ....forecast.diagnostics import Diagnostics
from ....forecast.fitting.distribution import CATEGORIES
from ....forecast.reliance import own_hindcasts
from ....forecast.result import Forecast
from ...project.snapshot import survey_years
from ...rendering import style
from ...rendering.style import BLUE, GRAY, INK, MILLIONS, RED, label, one_panel
from ...words.forecast_causes import causes_of, start_of
from ...words.labels import capital

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDE: dict[str, Any] = {"color": BLUE, "linewidth": 3, "markersize": 7.5, "zorder": 4}
NARROW: dict[str, Any] = {"color": INK, "linewidth": 0.9, "markersize": 4.5, "zorder": 5}


def harvest_and_forecast(result: Forecast, diagnostics: Diagnostics | None) -> Figure:
    table = survey_years(result.table)
    figure, axes = style.harvest_panel(2.9, table.set_index("Year")[result.definition.response])
    if diagnostics:
        line, name = diagnostics.years.set_index("Year").fitted, "Fitted by the model"
    else:
        line, name = own_hindcasts(result).set_index("Year").forecast, "Forecast a year ahead"
    axes.plot(table.Year, line.reindex(table.Year), "o-", color=BLUE, label=name)
    _mark_forecast(axes, result, 7)
    top = axes.set_ylim(0, None)[1]
    edges = np.array([0, *result.category_limits, max(top, result.category_limits[-1])])
    for limit in result.category_limits:
        axes.axhline(limit, color="#888888", linewidth=0.6, linestyle=":", zorder=0)
    side = axes.secondary_yaxis("right")
    side.set_ticks((edges[:-1] + edges[1:]) / 2, CATEGORIES, fontsize=9, color="#555555")
    side.tick_params(length=0)
    side.spines["right"].set_visible(False)
    axes.set_xlim(table.Year.min() - 1, result.year + 1)
    style.legend_above(figure, axes)
    return figure


def contributions(result: Forecast) -> Figure:
    """From a typical year to the forecast, a cause at a time."""
    start, causes = causes_of(result)
    ends = (np.cumsum if result.additive else np.cumprod)([start, *causes.values()])
    names = [(start_of(result),), *causes, (f"{result.year} {result.noun}",)]
    figure, axes = one_panel(0.9 + 0.15 * len(names) * max(2, *map(len, names)))
    widths = np.array([start, *np.diff(ends), result.forecast])
    colors = [GRAY, *np.where(widths[1:-1] < 0, style.ORANGE, BLUE), RED]
    lefts, rows = np.array([0, *ends[:-1], 0]), np.arange(len(names))
    axes.barh(rows, widths, 0.65, lefts, color=colors)
    sizes = [f"{x:+z.1f}" if result.additive else f"{x - 1:+z.0%}" for x in causes.values()]
    texts, rights = [f"{start:.1f}", *sizes, result.rounded], lefts + widths.clip(0)
    for row, text, right in zip(rows, texts, rights, strict=True):
        axes.text(right, float(row), f" {text.replace('-', '−')}", va="center")
    axes.set_yticks(rows, [capital("\nwith ".join(map(label, own))) for own in names])
    axes.set(xlim=(min(0, ends.min()), 1.12 * rights.max()), xlabel=MILLIONS)
    axes.invert_yaxis()
    return figure


def past_forecasts(rows: pd.DataFrame, harvests: pd.Series, result: Forecast) -> Figure:
    """Each forecast stands on its year's bar. Of two in one year, the narrow one is in front."""
    figure, axes = style.harvest_panel(2.8, harvests[harvests.index >= rows.Year.min()])
    looks = {
        "NOAA": ("NOAA", "^", NARROW),
        "ADF&G": ("ADF&G", "s", WIDE | {"markerfacecolor": "white"}),
        "Joint": ("Joint", "o", WIDE),
        "Ours": ("Our own", "v", NARROW),
        "Replay": ("This method", "o", WIDE),
    }
    for issuer, own in rows.groupby("issuer", sort=False):
        name, marker, look = looks[issuer]
        line = {key: look[key] for key in ("color", "linewidth")}
        axes.vlines(own.Year, own.lower, own.upper, zorder=look["zorder"] - 2, **line)
        axes.plot(own.Year, own.forecast, marker, label=name, **look)
    _mark_forecast(axes, result, 6)
    style.legend_above(figure, axes, 6)
    return figure


def _mark_forecast(axes: Axes, result: Forecast, size: int) -> None:
    name = f"{result.year} {result.noun}"
    axes.vlines(result.year, result.lower, result.upper, color=RED, linewidth=2)
    axes.plot(result.year, result.forecast, "D", color=RED, ms=size, label=name, clip_on=False)
