"""The chart of `pinkcast compare`."""

import textwrap
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from ....base.messages import count, printable
from ....forecast.comparison import UNCLEAR, Comparison, footnotes
from ...rendering import style

MOST_SHOWN = 60
LOOKS = {"better": ("D", style.GREEN), UNCLEAR: ("o", style.BLUE), "worse": ("s", style.RED)}


def differences(found: Comparison) -> Figure:
    shown = found.table.head(MOST_SHOWN)
    lines = [line for text in _notes(found) for line in textwrap.wrap(printable(text), 108)]
    figure, axes = style.one_panel(1.4 + 0.22 * len(shown) + 0.16 * len(lines))
    axes.axvline(0, color=style.INK, linewidth=0.8)
    for verdict, rows in shown.groupby("verdict", sort=False):
        marker, colour = LOOKS[verdict]
        axes.hlines(rows.index, rows.difference_lower, rows.difference_upper, color=colour)
        axes.plot(rows.difference, rows.index, marker, color=colour, label=verdict.capitalize())
    names = [style.label(row.candidate) + " *" * bool(row.caution) for row in shown.itertuples()]
    axes.set_yticks(np.arange(len(shown)), names)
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
    excludes_zero = shown.difference_lower * shown.difference_upper > 0
    if number := (excludes_zero & (shown.verdict == UNCLEAR)).sum():
        yield (
            f"{count(number, 'interval')} {'excludes' if number == 1 else 'exclude'} 0, yet the "
            f'verdict is "{UNCLEAR}". Each interval takes its candidate alone, and 1 in 20 '
            f"excludes 0 by chance. The verdict allows for trying {total:,} candidates, so it "
            "needs stronger evidence (Holm's correction)."
        )
    yield from footnotes(shown)
