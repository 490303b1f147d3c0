"""The report's charts."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...forecast.diagnostics import Diagnostics
from ...forecast.fitting.distribution import CATEGORIES
from ...forecast.result import Forecast
from ..drivers import drivers, start_of
from ..labels import capital, is_temperature, plain, plain_part, short_label
from ..project.snapshot import survey_years
from ..rendering import style
from ..rendering.style import BLUE, GREY, INK, MILLIONS, RED, WIDTH, label, one_panel
from ..wording import interval


def harvest_and_forecast(result: Forecast, diagnostics: Diagnostics | None) -> Figure:
    figure, axes = one_panel(4)
    table = survey_years(result.table)
    axes.bar(table.Year, table[result.definition.response], color=GREY, label="Harvest")
    if diagnostics:
        line, name = diagnostics.years.set_index("Year").fitted, f"Fitted by {label(result.model)}"
    else:
        line, name = _own_hindcasts(result).set_index("Year").forecast, "Forecast a year ahead"
    axes.plot(table.Year, line.reindex(table.Year), "o-", color=BLUE, label=name)
    text = f"{result.year} forecast: {result.rounded}\n({interval(result)})"
    axes.vlines(result.year, result.lower, result.upper, color=RED, linewidth=2)
    axes.plot(result.year, result.forecast, "D", color=RED, markersize=7, label=text, clip_on=False)
    top = axes.set_ylim(0, None)[1]
    edges = np.array([0, *result.category_limits, max(top, result.category_limits[-1])])
    for limit in result.category_limits:
        axes.axhline(limit, color="#888888", linewidth=0.6, linestyle=":", zorder=0)
    side = axes.secondary_yaxis("right")
    side.set_ticks((edges[:-1] + edges[1:]) / 2, CATEGORIES, fontsize=9, color="#555555")
    side.tick_params(length=0)
    side.spines["right"].set_visible(False)
    axes.set_xlim(table.Year.min() - 1, result.year + 1)
    axes.set_ylabel(MILLIONS)
    style.year_axis(axes)
    style.legend_above(figure, axes)
    return figure


def forecasts_by_model(result: Forecast) -> Figure:
    models = result.models
    figure, axes = one_panel(1.3 + 0.19 * len(models))
    rows = np.arange(len(models))
    colours = np.where(models.selected, RED, BLUE).tolist()
    axes.hlines(rows, models.lower, models.upper, colors=colours)
    for chosen, marker, colour, name in (
        (models.selected, "D", RED, "Headline"),
        (~models.selected, "o", BLUE, "Other models"),
    ):
        axes.plot(
            models.forecast[chosen], rows[chosen], marker, color=colour, label=name, clip_on=False
        )
    axes.axvline(result.forecast, color=RED, linewidth=0.6, linestyle=":")
    covariates = models.get("covariate", [""] * len(models))
    names = [
        f"{m} ({short_label(c)})" if c and c not in m else m
        for m, c in zip(models.model, covariates, strict=True)
    ]
    axes.set_yticks(rows, [label(name, 64) for name in names], fontsize=8.5)
    axes.set(ylim=(len(models) - 0.4, -0.6), xlim=(0, None))
    axes.set_xlabel(f"Forecast of the {result.year} harvest (millions of fish)")
    axes.grid(axis="x", color="#EEEEEE")
    style.legend_above(figure, axes)
    return figure


def contributions(result: Forecast) -> Figure:
    """From a typical year to the forecast, a cause at a time."""
    start, causes = drivers(result)
    ends = (np.cumsum if result.additive else np.cumprod)([start, *causes.values()])
    figure, axes = one_panel(0.9 + 0.3 * (len(causes) + 2))
    names = [start_of(result), *causes, f"{result.year} forecast"]
    widths = np.array([start, *np.diff(ends), result.forecast])
    colours = [GREY, *np.where(widths[1:-1] < 0, style.ORANGE, BLUE), RED]
    lefts, rows = np.array([0, *ends[:-1], 0]), np.arange(len(names))
    axes.barh(rows, widths, 0.65, lefts, color=colours)
    sizes = [f"{x:+z.1f}" if result.additive else f"{x - 1:+z.0%}" for x in causes.values()]
    texts, rights = [f"{start:.1f}", *sizes, result.rounded], lefts + widths.clip(0)
    for row, text, right in zip(rows, texts, rights, strict=True):
        axes.text(right, float(row), f" {text.replace('-', '−')}", va="center")
    axes.set_yticks(rows, [label(capital(name)) for name in names])
    axes.set(xlim=(min(0, ends.min()), 1.12 * rights.max()), xlabel=MILLIONS)
    axes.invert_yaxis()
    return figure


def past_forecasts(rows: pd.DataFrame, harvests: pd.Series, result: Forecast) -> Figure:
    figure, axes = one_panel(3.3)
    shown = harvests[harvests.index >= rows.Year.min()]
    axes.bar(shown.index, shown, color=GREY, label="Harvest")
    looks = {
        "NOAA": ("NOAA", "^", style.GREEN, -0.2),
        "ADF&G": ("ADF&G", "s", style.PINK, 0.2),
        "Joint": ("Joint forecast", "o", BLUE, 0),
        "Ours": ("Our own", "v", INK, 0.25),
        "Replay": ("Today's calculation", "o", BLUE, 0),
    }
    for issuer, own in rows.groupby("issuer", sort=False):
        name, marker, colour, shift = looks[issuer]
        axes.vlines(own.Year + shift, own.lower, own.upper, color=colour, linewidth=1)
        axes.plot(own.Year + shift, own.forecast, marker, color=colour, label=name)
    axes.vlines(result.year, result.lower, result.upper, color=RED, linewidth=2)
    axes.plot(result.year, result.forecast, "D", color=RED, markersize=6, label="This forecast")
    axes.set_ylabel(MILLIONS)
    style.year_axis(axes)
    style.legend_above(figure, axes, 6)
    return figure


def observed_against_fitted(found: Diagnostics) -> Figure:
    figure, axes = one_panel(4.6, 5.2)
    years = found.years
    top = 1.08 * max(years.observed.max(), years.fitted.max())
    axes.axline((0, 0), slope=1, color="#888888", linewidth=0.8, label="Perfect fit")
    for parity, marker, colour in ((0, "o", BLUE), (1, "^", RED)):
        line = years[years.Year % 2 == parity]
        name = f"{'Odd' if parity else 'Even'} years"
        axes.plot(line.fitted, line.observed, marker, color=colour, markersize=5, label=name)
    axes.set(xlim=(0, top), ylim=(0, top), aspect=1)
    axes.set(
        xlabel="Fitted harvest (millions of fish)", ylabel="Observed harvest (millions of fish)"
    )
    worst = years.loc[(years.observed - years.fitted).abs().nlargest(4).index]
    _name_points(axes, worst.fitted / top, worst.observed / top, worst.Year)
    style.legend_above(figure, axes)
    return figure


def residuals(found: Diagnostics, covariates: pd.DataFrame) -> Figure:
    """By year, against the fitted harvest, and against each numeric covariate."""
    years = found.years
    against = {"Harvest year": years.Year, "Fitted harvest (millions of fish)": years.fitted}
    for name, values in covariates.items():
        unit = " (°C)" * (is_temperature(name) and "log(" not in name)
        against[fill(label(capital(plain(name)), 80) + unit, 40)] = values
    rows = -(-len(against) // 2)
    figure = Figure((WIDTH, 2.4 * rows))
    for position, (name, values) in enumerate(against.items(), 1):
        axes = figure.add_subplot(rows, 2, position)
        axes.axhline(0, color="#888888", linewidth=0.8)
        axes.plot(values, years.std_residual, "o", color=BLUE)
        axes.set_xlabel(name)
    style.year_axis(figure.axes[0])
    figure.supylabel("Standardized residual", fontsize=10)
    return figure


def influence(found: Diagnostics) -> Figure:
    figure = Figure((WIDTH, 4.4))
    years = found.years
    panels = (
        ("Cook's distance", years.cooks_distance, found.cooks_cutoff),
        ("Leverage (hat value)", years.hat, found.hat_cutoff),
    )
    for axes, (name, values, cutoff) in zip(figure.subplots(2, sharex=True), panels, strict=True):
        above = values > cutoff
        axes.bar(years.Year, values, color=np.where(above, RED, GREY))
        axes.axhline(cutoff, color=INK, linewidth=0.8, linestyle="--", label="Cut-off")
        for year, value in zip(years.Year[above], values[above], strict=True):
            axes.annotate(
                str(year),
                (year, value),
                (0, 3),
                textcoords="offset points",
                rotation=90,
                ha="center",
                fontsize=8,
            )
        axes.set(ylabel=name, ylim=(0, 1.35 * max(values.max(), cutoff)))
    style.year_axis(axes)
    style.legend_above(figure, axes)
    return figure


def hindcasts(result: Forecast) -> Figure:
    figure, axes = one_panel()
    own = _own_hindcasts(result)
    if result.definition.kind != "stepwise":
        own = own.tail(max(15, len(result.mape_years)))
    axes.bar(own.Year, own.observed, color=GREY, label="Harvest")
    name = f"{label(result.model)}, without that year"
    if own.lower.notna().any():
        axes.vlines(own.Year, own.lower, own.upper, color=BLUE)
        name = f"Forecast a year ahead, with {100 * result.definition.level:g}% interval"
    axes.plot(own.Year, own.forecast, "o", color=BLUE, markersize=5, label=name)
    axes.set_ylabel(MILLIONS)
    style.year_axis(axes)
    style.legend_above(figure, axes)
    return figure


def record(forecasts: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    figure, axes = one_panel()
    harvests = forecasts.drop_duplicates("Year")
    axes.bar(harvests.Year, harvests.observed, color=GREY, label="Harvest")
    groups = list(forecasts.groupby("strategy", sort=False))
    for n, (strategy, rows) in enumerate(groups):
        shift = 0.17 * (n - (len(groups) - 1) / 2)
        colour = (BLUE, style.GREEN, RED, INK)[n - len(groups)]
        axes.plot(
            rows.Year + shift,
            rows.forecast,
            style.MARKERS[n],
            color=colour,
            label=label(names[strategy]),
        )
    axes.set_ylabel(MILLIONS)
    style.year_axis(axes)
    style.legend_above(figure, axes, 3)
    return figure


def sst_series(
    table: pd.DataFrame, regions: Sequence[str], seasons: Sequence[str], source: str
) -> Figure:
    rows = -(-len(seasons) // 2)
    figure = Figure((WIDTH, 0.4 + 2.4 * rows))
    for position, season in enumerate(seasons, 1):
        axes = figure.add_subplot(rows, 2, position)
        for region, marker in zip(regions, cycle(style.MARKERS)):
            values = table.get(f"{region}_{source}_{season}", table.JYear * np.nan)
            axes.plot(
                table.JYear,
                values,
                marker=marker,
                markersize=2.5,
                linewidth=1,
                label=label(capital(plain_part(region)), 20),
            )
        axes.set(title=label(plain_part(season)), ylabel="SST (°C)")
        style.year_axis(axes, "Juvenile year" if position > len(seasons) - 2 else "")
    style.legend_above(figure, axes)
    return figure


def products(table: pd.DataFrame, usual: str, others: Sequence[str]) -> Figure:
    """One index from each product, by year."""
    figure, axes = one_panel(3)
    for name, marker in zip([usual, *others], cycle(style.MARKERS)):
        axes.plot(
            table.JYear,
            table[name],
            marker=marker,
            linewidth=1,
            label=label(capital(plain(name)), 64),
        )
    axes.set_ylabel("SST (°C)")
    style.year_axis(axes, "Juvenile year")
    style.legend_above(figure, axes, 1)
    return figure


def _own_hindcasts(result: Forecast) -> pd.DataFrame:
    return result.hindcasts[result.hindcasts.model == result.model]


def _name_points(axes: Axes, xs: pd.Series, ys: pd.Series, names: pd.Series) -> None:
    """Positions are shares of the axes. A label that would touch an earlier one is left out."""
    placed: list[tuple[float, float]] = []
    for x, y, name in zip(xs, ys, names, strict=True):
        if all(abs(x - px) > 0.1 or abs(y - py) > 0.04 for px, py in placed):
            side = -1 if y > x else 1
            align = "right" if y > x else "left"
            axes.text(
                x + 0.02 * side,
                y,
                str(name),
                transform=axes.transAxes,
                fontsize=8,
                ha=align,
                va="center",
            )
            placed.append((x, y))
