"""Charts of the models, their fit and their record."""

from __future__ import annotations

from collections.abc import Mapping
from textwrap import fill
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ....forecast.diagnostics import Diagnostics
from ...rendering import style
from ...rendering.style import BLUE, GRAY, INK, RED, WIDTH, label, one_panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def scale_limit(models: pd.DataFrame) -> float | None:
    """Where to cut the scale, if some model would dwarf the headline and the usual forecast."""
    highest = models[["forecast", "upper"]].max(axis=1)
    limit = 2 * max(highest[models.selected].iloc[0], models.forecast.median())
    return float(limit) if 0 < limit < highest.max() else None


def forecasts_by_model(models: pd.DataFrame, year: int) -> Figure:
    figure, axes = one_panel(3.4)
    places, limit = np.arange(len(models)), scale_limit(models)
    top = limit or np.inf
    colors = np.where(models.selected, RED, BLUE).tolist()
    axes.vlines(places, models.lower.clip(upper=top), models.upper.clip(upper=top), colors=colors)
    for chosen, marker, color, name in (
        (models.selected, "D", RED, "This forecast"),
        (~models.selected & (models.forecast <= top), "o", BLUE, "Other models"),
    ):
        axes.plot(
            places[chosen], models.forecast[chosen], marker, color=color, label=name, clip_on=False
        )
    if limit:
        _mark_cuts(axes, models, limit)
    axes.axhline(models.forecast[models.selected].iloc[0], color=RED, linewidth=0.6, linestyle=":")
    axes.set_xticks(
        places,
        [label(name, 24) for name in models.model],
        fontsize=min(8.5, 380 / len(models)),
        rotation=90 if len(models) > 4 else 0,
    )
    axes.set(xlim=(-0.6, len(models) - 0.4), ylim=(0, limit))
    axes.set_ylabel(f"Forecast for {year}\n(millions of fish)")
    style.legend_above(figure, axes)
    return figure


def _mark_cuts(axes: Axes, models: pd.DataFrame, limit: float) -> None:
    """An arrow for each model that leaves the scale, with its forecast if that is cut off too."""
    cut = np.flatnonzero((models.upper > limit) | (models.forecast > limit))
    axes.plot(cut, [limit] * len(cut), "^", color=INK, label="Goes off the scale", clip_on=False)
    for place in np.flatnonzero(models.forecast > limit).tolist():
        _label_above(axes, f"{models.forecast.iloc[place]:,.0f}", place, limit)


def observed_against_fitted(found: Diagnostics) -> Figure:
    figure, axes = one_panel(3.4, 4.6)
    years = found.years
    top = 1.08 * max(years.observed.max(), years.fitted.max())
    axes.axline((0, 0), slope=1, color="#888888", linewidth=0.8, label="Perfect fit")
    for parity, marker, color in ((0, "o", BLUE), (1, "^", RED)):
        line = years[years.Year % 2 == parity]
        name = f"{'Odd' if parity else 'Even'} years"
        axes.plot(line.fitted, line.observed, marker, color=color, markersize=5, label=name)
    axes.set(xlim=(0, top), ylim=(0, top), aspect=1)
    axes.set(
        xlabel="Fitted harvest (millions of fish)", ylabel="Observed harvest (millions of fish)"
    )
    worst = years.loc[(years.observed - years.fitted).abs().nlargest(4).index]
    _name_points(axes, pd.DataFrame({"x": years.fitted, "y": years.observed}) / top, worst.Year)
    style.legend_above(figure, axes)
    return figure


def residuals(found: Diagnostics, covariates: Mapping[str, pd.Series]) -> Figure:
    """By year, against the fitted harvest, and against each covariate, under its axis's label."""
    years = found.years
    against = {"Harvest year": years.Year, "Fitted harvest (millions of fish)": years.fitted}
    against |= covariates
    across = 2 if len(against) <= 4 else 3
    rows = -(-len(against) // across)
    figure = style.blank_figure(WIDTH, max(2.2, 1.7 * rows))
    for position, (name, values) in enumerate(against.items(), 1):
        axes = figure.add_subplot(rows, across, position)
        axes.axhline(0, color="#888888", linewidth=0.8)
        axes.plot(values, years.std_residual, "o", color=BLUE)
        axes.set_xlabel(fill(name, 80 // across), fontsize=9)
    style.year_axis(figure.axes[0])
    figure.supylabel("Standardized residual", fontsize=10)
    return figure


def influence(found: Diagnostics) -> Figure:
    figure = style.blank_figure(WIDTH, 3.3)
    years = found.years
    panels = (
        ("Cook's distance", years.cooks_distance, found.cooks_cutoff),
        ("Leverage", years.hat, found.hat_cutoff),
    )
    for axes, (name, values, cutoff) in zip(figure.subplots(2, sharex=True), panels, strict=True):
        above = values > cutoff
        axes.bar(years.Year, values, color=np.where(above, RED, GRAY))
        axes.axhline(cutoff, color=INK, linewidth=0.8, linestyle="--", label="Cutoff")
        for year, value in zip(years.Year[above], values[above], strict=True):
            _label_above(axes, str(year), year, value)
        axes.set(ylabel=name, ylim=(0, 1.5 * max(values.max(), cutoff)))
    style.year_axis(axes)
    style.legend_above(figure, axes)
    return figure


def hindcasts(own: pd.DataFrame, level: str) -> Figure:
    figure, axes = style.harvest_panel(3, own.set_index("Year").observed)
    name = "Forecast without that year"
    if own.lower.notna().any():
        axes.vlines(own.Year, own.lower, own.upper, color=BLUE)
        name = f"Forecast a year ahead, with {level} interval"
    axes.plot(own.Year, own.forecast, "o", color=BLUE, markersize=5, label=name)
    style.legend_above(figure, axes)
    return figure


def record(forecasts: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    figure, axes = style.harvest_panel(3.2, forecasts.groupby("Year")["observed"].first())
    groups = list(forecasts.groupby("strategy", sort=False))
    for n, (strategy, rows) in enumerate(groups):
        shift = 0.17 * (n - (len(groups) - 1) / 2)
        color = (BLUE, style.GREEN, RED, INK)[n - len(groups)]
        axes.plot(
            rows.Year + shift,
            rows.forecast,
            style.MARKERS[n],
            color=color,
            label=label(names[strategy]),
        )
    style.legend_above(figure, axes, 3)
    return figure


def _label_above(axes: Axes, text: str, x: float, y: float) -> None:
    axes.annotate(
        text, (x, y), (0, 4), textcoords="offset points", rotation=90, ha="center", fontsize=8
    )


def _name_points(axes: Axes, points: pd.DataFrame, named: pd.Series) -> None:
    """Label the rows in `named`, each on the side where it covers the fewest points and labels.

    `points` has x and y as shares of the axes.
    """
    taken = [*zip(points.x, points.y, strict=True)]
    for row, name in named.items():
        x, y = points.x[row], points.y[row]
        outward = -1 if y > x else 1  # Away from the line of perfect fit.
        sides = [(outward, 0), (0, -1), (0, 1), (-outward, 0)]
        middles = [(x + 0.07 * across, y + 0.045 * up) for across, up in sides]
        covered = [
            sum(abs(a - x) < 0.065 and abs(b - y) < 0.035 for a, b in taken) for x, y in middles
        ]
        best = covered.index(min(covered))
        across, up = sides[best]
        align = {"ha": ("center", "left", "right")[across], "va": ("center", "bottom", "top")[up]}
        axes.text(
            x + 0.02 * across,
            y + 0.025 * up,
            str(name),
            align,
            transform=axes.transAxes,
            fontsize=8,
        )
        x, y = middles[best]
        taken += [(x - 0.04, y), (x + 0.04, y)]
