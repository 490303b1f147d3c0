"""Charts of sea temperature."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ....data import SstIndex
from ...rendering import style
from ...rendering.style import WIDTH, label, one_panel
from ...words.labels import plain_part

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def sst_series(
    table: pd.DataFrame, regions: Sequence[str], seasons: Sequence[str], source: str
) -> Figure:
    rows = -(-len(seasons) // 2)
    figure = style.blank_figure(WIDTH, 0.6 + 1.7 * rows)
    for position, season in enumerate(seasons, 1):
        axes = figure.add_subplot(rows, min(len(seasons), 2), position)
        for region, marker in zip(regions, cycle(style.MARKERS)):
            values = table.get(SstIndex(region, source, season).column, table.JYear * np.nan)
            axes.plot(
                table.JYear,
                values,
                marker=marker,
                markersize=2.5,
                linewidth=1,
                label=label(plain_part(region), 26),
            )
        axes.set(title=label(plain_part(season)), ylabel="SST (°C)")
        style.year_axis(axes, "Juvenile year" if position > len(seasons) - 2 else "")
    style.legend_above(figure, axes)
    return figure


def by_year(table: pd.DataFrame, titles: Mapping[str, str], quantity: str) -> Figure:
    """A line for each column in `titles`, which gives its name in the legend."""
    figure, axes = one_panel(3)
    for name, marker in zip(titles, cycle(style.MARKERS)):
        axes.plot(
            table.JYear,
            table[name],
            marker=marker,
            linewidth=1,
            label=label(titles[name]),
        )
    axes.set_ylabel(f"{quantity} (°C)")
    style.year_axis(axes, "Juvenile year")
    style.legend_above(figure, axes, 2)
    return figure


def correlations(matrix: np.ndarray, titles: Sequence[str]) -> Figure:
    """The matrix's lower triangle. A row has a name and a number, and a column only the number."""
    n = len(titles)
    figure, axes = one_panel(0.5 + 0.2 * n)
    shown = np.where(np.tri(n, k=-1, dtype=bool), matrix, np.nan)
    axes.pcolormesh(range(n), range(n), shown, cmap="RdBu", vmin=-1, vmax=1)
    for row, column in np.argwhere(~np.isnan(shown)).tolist():
        r = shown[row, column]
        text, color = f"{r:z.2f}".replace("-", "−"), "white" if abs(r) > 0.6 else "black"
        size = min(9, 120 / n)
        axes.text(
            column, row, text, color=color, size=size, ha="center", va="center", in_layout=False
        )
    names = [f"{label(title, 44)}  {number:2}" for number, title in enumerate(titles, 1)]
    axes.set_yticks(range(n), names, size=8)
    axes.set_xticks(range(n - 1), map(str, range(1, n)), size=8)
    axes.set(xlim=(-0.5, n - 1.5), ylim=(n - 0.5, -0.5), frame_on=False)
    axes.tick_params(length=0)
    return figure
