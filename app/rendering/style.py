"""One style for every figure: the Okabe-Ito colors, which color-blind readers can tell apart.

Here and in the charts, matplotlib is imported on use: a report that reuses its figures needs none.
"""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from cycler import cycler

from ...base.messages import printable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BLUE, RED, GREEN = "#0072B2", "#D55E00", "#009E73"
ORANGE, PINK, SKY = "#E69F00", "#CC79A7", "#56B4E9"
GRAY, INK = "#C4C9CE", "#222222"
COLORS = (BLUE, RED, GREEN, ORANGE, PINK, SKY, INK)
MARKERS = "os^Dv<>"
WIDTH = 7.5
MILLIONS = "Harvest (millions of fish)"
_QUICK: dict[str, Any] = {"png": {"pil_kwargs": {"compress_level": 3}}}
_SETTINGS = {
    "axes.prop_cycle": cycler(color=COLORS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.axisbelow": True,
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.markersize": 4,
    "figure.dpi": 150,
    "text.parse_math": False,  # A name with $ signs stays text.
}


@contextmanager
def styled() -> Iterator[None]:
    import matplotlib.style

    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def image(draw: Callable[..., Figure], *data: Any, kind: str = "png") -> bytes:
    import matplotlib

    with styled():
        figure = draw(*data)
        if layout := figure.get_layout_engine():
            # Left to savefig, the layout costs a whole extra drawing.
            layout.execute(figure)
            matplotlib.rcParams["figure.constrained_layout.use"] = False
            figure.set_layout_engine(None)
        figure.savefig(content := io.BytesIO(), format=kind, **_QUICK.get(kind, {}))
    return content.getvalue()


def blank_figure(width: float, height: float) -> Figure:
    from matplotlib.figure import Figure

    return Figure((width, height))


def one_panel(height: float = 3.8, width: float = WIDTH) -> tuple[Figure, Axes]:
    figure = blank_figure(width, height)
    return figure, figure.add_subplot()


def harvest_panel(height: float, harvests: pd.Series) -> tuple[Figure, Axes]:
    """With a bar for each harvest, by its year."""
    figure, axes = one_panel(height)
    axes.bar(harvests.index, harvests, color=GRAY, label="Harvest")
    axes.set_ylabel(MILLIONS)
    year_axis(axes)
    return figure, axes


def year_axis(axes: Axes, label: str = "Harvest year") -> None:
    from matplotlib.ticker import MaxNLocator

    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlabel(label)


def legend_above(figure: Figure, axes: Axes, columns: int = 4) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=columns)


def label(text: str, limit: int = 40) -> str:
    """A user's text, on one line and short enough to leave the plot its room."""
    text = " ".join(printable(text).split())
    return text if len(text) <= limit else text[: limit - 1] + "…"
