"""The chart of `pinkcast compare`."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ....forecast.comparison import UNCLEAR
from ...rendering import style

MOST_SHOWN = 60
LOOKS = {"better": ("D", style.GREEN), UNCLEAR: ("o", style.BLUE), "worse": ("s", style.RED)}


def differences(table: pd.DataFrame, reference: str) -> Figure:
    shown = table.head(MOST_SHOWN)
    figure, axes = style.one_panel(1.5 + 0.22 * len(shown))
    axes.axvline(0, color=style.INK, linewidth=0.8)
    for verdict, rows in shown.groupby("verdict", sort=False):
        marker, colour = LOOKS[verdict]
        axes.hlines(rows.index, rows.difference_lower, rows.difference_upper, color=colour)
        axes.plot(rows.difference, rows.index, marker, color=colour, label=verdict.capitalize())
    axes.set_yticks(np.arange(len(shown)), [style.label(name) for name in shown.candidate])
    axes.set_ylim(len(shown) - 0.4, -0.6)
    axes.set_xlabel(
        f"MAPE minus that of {style.label(reference)} (points), with its 95% interval\n"
        f"Left of 0 is better. The verdicts allow for trying {len(table):,}"
        + (f", of which the best {len(shown)} are shown." if len(table) > len(shown) else ".")
    )
    style.legend_above(figure, axes)
    return figure
