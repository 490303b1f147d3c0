"""The chart of `pinkcast compare`."""

import textwrap
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from ....base.messages import printable, some
from ....forecast.comparison import UNCLEAR, Comparison, footnotes
from ...rendering import style

MOST_SHOWN = 60
WIDEST = 200
"""Points of MAPE at which the scale is cut, so that one wild candidate does not hide the rest."""
LOOKS = {"better": ("D", style.GREEN), UNCLEAR: ("o", style.BLUE), "worse": ("s", style.RED)}


def differences(found: Comparison) -> Figure:
    shown = found.table.head(MOST_SHOWN)
    lines = [line for text in _notes(found) for line in textwrap.wrap(printable(text), 108)]
    figure, axes = style.one_panel(1.4 + 0.22 * len(shown) + 0.16 * len(lines))
    axes.axvline(0, color=style.INK, linewidth=0.8)
    for verdict, rows in shown.groupby("verdict", sort=False):
        marker, color = LOOKS[verdict]
        axes.hlines(rows.index, rows.difference_lower, rows.difference_upper, color=color)
        axes.plot(rows.difference, rows.index, marker, color=color, label=verdict.capitalize())
    names = [style.label(row.candidate) + " *" * bool(row.caution) for row in shown.itertuples()]
    axes.set_yticks(np.arange(len(shown)), names)
    if shown.difference_upper.max() > WIDEST:
        axes.set_xlim(max(shown.difference_lower.min() - 5, -WIDEST), WIDEST)
    axes.set_ylim(len(shown) - 0.4, -0.6)
    axes.set_xlabel(
        f"MAPE minus that of {style.label(found.reference)} (points), with its 95% interval\n"
        "Left of 0 is better"
    )
    figure.supxlabel("\n".join(lines), x=0.01, ha="left", fontsize=9)
    style.legend_above(figure, axes)
    return figure


def _notes(found: Comparison) -> Iterator[str]:
    """What a reader needs who has only the figure."""
    total, shown = len(found.table), found.table.head(MOST_SHOWN)
    yield found.question
    if total > len(shown):
        yield f"The best {len(shown)} of {total:,} candidates are shown."
    if len(cut := shown.candidate[shown.difference_upper > WIDEST]):
        yield f"Off the scale, wholly or in part: {some(cut, 4)}."
    yield from footnotes(shown, total)
