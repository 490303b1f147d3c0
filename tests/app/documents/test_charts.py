"""Each chart plots the values of the table that it shows, and nothing else."""

import math
from collections import defaultdict
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.collections import LineCollection, QuadMesh
from matplotlib.lines import AxLine

import pinkcast
from tests.internals import FIGURE_FILES, Request, environment_content, facts_for, open_project
from tests.support import synthetic, write

CATEGORIES = ["poor", "weak", "average", "strong", "excellent"]
LIMITS = [11, 19, 33, 48]
"""As in ADF&G's announcement for 2026."""
REGIONS = {
    "Icy_Strait": "Icy Strait",
    "Chatham": "Chatham Strait",
    "NSEAK": "Northern Southeast Alaska",
    "SEAK": "Southeast Alaska",
}
SEASONS = {"May": "May", "MJJ": "May–July", "AMJ": "April–June", "AMJJ": "April–July"}


def rows(*columns):
    """As sorted points, without those that are not drawn."""
    table = np.column_stack(np.broadcast_arrays(*(np.array(c, dtype=float) for c in columns)))
    return sorted(table[~np.isnan(table).any(axis=1)].round(6).tolist())


def plotted(axes):
    """All of a panel's data: its series by their legend, and the rest by their shape."""
    found = defaultdict(list)
    for line in axes.lines:
        if isinstance(line, AxLine):
            found[line.get_label()] += rows(*line.get_xy1(), line.get_slope())
        elif line.get_transform() is axes.get_yaxis_transform("grid"):
            found["levels"] += rows(line.get_ydata()[0])
        elif line.get_transform() is axes.get_xaxis_transform("grid"):
            found["levels"] += rows(line.get_xdata()[0])
        else:
            name = "points" if line.get_label().startswith("_") else line.get_label()
            found[name] += rows(*line.get_data())
    for bars in axes.containers:
        for bar in bars:
            (x, y), (across, up) = bar.get_center(), (bar.get_width(), bar.get_height())
            upright = bars.orientation == "vertical"
            start, size = (bar.get_y(), up) if upright else (bar.get_x(), across)
            found["bars"] += rows(x if upright else y, start, start + size)
    for lines in (c for c in axes.collections if isinstance(c, LineCollection)):
        for (x0, y0), (x1, y1) in (ends for ends in lines.get_segments() if len(ends) == 2):
            found["intervals"] += rows(x0, y0, y1) if x0 == x1 else rows(y0, x0, x1)
    return {name: sorted(points) for name, points in found.items() if points}


def ticks(axis):
    return {
        text.get_text(): at
        for text, at in zip(axis.get_ticklabels(), axis.get_ticklocs(), strict=True)
    }


def texts(axes):
    return [text.get_text().strip() for text in axes.texts]


def check_forecast(figure, shown):
    (axes,), harvests = figure.axes, shown.harvests.loc[1998:]
    assert plotted(axes) == {
        "bars": rows(harvests.index, 0, harvests),
        "Fitted by the model": rows(shown.years.Year, shown.years.fitted),
        "2026 forecast": rows(2026, shown.headline.forecast),
        "intervals": rows(2026, shown.headline.lower, shown.headline.upper),
        "levels": rows(LIMITS),
    }
    places = ticks(axes.child_axes[0].yaxis)
    assert [np.searchsorted(LIMITS, places[name]) for name in CATEGORIES] == [0, 1, 2, 3, 4]


def check_contributions(figure, shown):
    (axes,), (typical, *factors) = figure.axes, shown.contributions.factor
    ends = np.cumprod([typical, *factors])
    assert plotted(axes) == {
        "bars": rows(range(5), [0, *ends[:-1], 0], [*ends, shown.headline.forecast])
    }
    assert ticks(axes.yaxis) == {
        "Typical year": 0,
        "Survey index": 1,
        "Even-year line": 2,
        "Sea temperature": 3,
        "2026 forecast": 4,
    }
    changes = [f"{factor - 1:+.0%}".replace("-", "−") for factor in factors]
    assert texts(axes) == [f"{typical:.1f}", *changes, "19.3"]


def check_past_forecasts(figure, shown):
    joint = pd.read_csv(FIGURE_FILES["official_forecasts"]).assign(issuer="Joint")
    past = pd.concat([pd.read_csv(FIGURE_FILES["earlier_forecasts"]), joint[joint.Year < 2026]])
    harvests, now = shown.harvests.loc[2004:], shown.headline
    assert plotted(figure.axes[0]) == {
        "bars": rows(harvests.index, 0, harvests),
        **{name: rows(own.Year, own.forecast) for name, own in past.groupby("issuer")},
        "2026 forecast": rows(2026, now.forecast),
        "intervals": rows(past.Year, past.lower, past.upper) + rows(2026, now.lower, now.upper),
    }


def check_models(figure, shown):
    (axes,), models = figure.axes, shown.models
    x, others = models.model.map(ticks(axes.xaxis)), models.model != "m13a"
    assert plotted(axes) == {
        "This forecast": rows(x[~others], shown.headline.forecast),
        "Other models": rows(x[others], models.forecast[others]),
        "intervals": rows(x, models.lower, models.upper),
        "levels": rows(shown.headline.forecast),
    }


def check_observed_fitted(figure, shown):
    (axes,), years = figure.axes, shown.years.set_index("Year")
    even, odd = years[years.index % 2 == 0], years[years.index % 2 == 1]
    assert plotted(axes) == {
        "Perfect fit": rows(0, 0, 1),
        "Even years": rows(even.fitted, shown.harvests[even.index]),
        "Odd years": rows(odd.fitted, shown.harvests[odd.index]),
    }
    assert axes.texts
    for text in axes.texts:
        named = years.loc[int(text.get_text()), ["fitted", "observed"]] / axes.get_xlim()[1]
        assert math.dist(text.get_position(), named) < 0.03


def check_residuals(figure, shown):
    years = shown.years
    table = shown.table.set_index("Year").loc[years.Year]
    against = {
        "Harvest year": years.Year,
        "Fitted harvest (millions of fish)": years.fitted,
        "Survey index": table.CPUE,
        "Northern Southeast Alaska sea temperature in April–June (°C)": table.NSEAK_SST_AMJ,
    }
    assert {axes.get_xlabel().replace("\n", " "): plotted(axes) for axes in figure.axes} == {
        name: {"points": rows(x, years.std_residual), "levels": rows(0)}
        for name, x in against.items()
    }


def check_influence(figure, shown):
    """The cutoffs are 4/(n - p) and 2p/n, with 28 years and 4 coefficients."""
    years = shown.years
    panels = {"Cook's distance": (years.cooks_distance, 4 / 24), "Leverage": (years.hat, 8 / 28)}
    for axes, (name, (values, cutoff)) in zip(figure.axes, panels.items(), strict=True):
        assert axes.get_ylabel() == name
        assert plotted(axes) == {"bars": rows(years.Year, 0, values), "levels": rows(cutoff)}
        assert texts(axes) == [*map(str, years.Year[values > cutoff])]


def check_hindcasts(figure, shown):
    own = shown.hindcasts.query("model == 'm13a' and Year >= 2011")
    assert plotted(figure.axes[0]) == {
        "bars": rows(own.Year, 0, shown.harvests[own.Year]),
        "Forecast a year ahead, with 80% interval": rows(own.Year, own.forecast),
        "intervals": rows(own.Year, own.lower, own.upper),
    }


def check_record(figure, shown):
    names = {"m13a": "Model m13a", "rule": "Selection rule", "official": "Official forecast"}
    names["two-years-earlier"] = "Harvest two years earlier"
    found, harvests = plotted(figure.axes[0]), shown.harvests.loc[2011:]
    assert {name: [[round(x), *y] for x, *y in points] for name, points in found.items()} == {
        "bars": rows(harvests.index, 0, harvests),
        **{names[name]: rows(own.Year, own.forecast) for name, own in shown.backtest},
    }


def check_sst(figure, shown):
    table = shown.table
    assert {axes.get_title("left"): plotted(axes) for axes in figure.axes} == {
        title: {
            name: rows(table.JYear, table[f"{region}_SST_{season}"])
            for region, name in REGIONS.items()
        }
        for season, title in SEASONS.items()
    }


def check_temperature_correlation(figure, shown):
    (axes,), columns = figure.axes, ["ISTI20_JJ"]
    regions = ("Chatham", "Icy_Strait", "NSEAK", "SEAK")
    columns += [f"{region}_SST_{season}" for region in regions for season in SEASONS]
    expected = np.corrcoef(shown.table[columns].to_numpy().T)[np.tril_indices(17, -1)]
    np.testing.assert_allclose(axes.collections[0].get_array().compressed(), expected)
    assert texts(axes) == [f"{r:.2f}" for r in expected]
    assert ticks(axes.yaxis)["Icy Strait, May   6"] == 5


def check_survey_temperature(figure, shown):
    assert plotted(figure.axes[0]) == {
        f"Survey temperature in {months}": rows(shown.table.JYear, shown.table[column])
        for months, column in {"May–July": "ISTI20_MJJ", "June–July": "ISTI20_JJ"}.items()
    }


def check_products(figure, shown):
    table = shown.table
    assert plotted(figure.axes[0]) == {
        "NOAA Coral Reef Watch": rows(table.JYear, table.NSEAK_SST_AMJ),
        "NOAA ERSSTv5": rows(table.JYear, table.NSEAK_SST_AMJ - 0.5),
    }


def check_comparison(figure, shown):
    (axes,), table = figure.axes, shown.comparison
    y = (table.candidate + np.where(table.caution == "", "", " *")).map(ticks(axes.yaxis))
    assert plotted(axes) == {
        **{
            name.capitalize(): rows(own.difference, y[own.index])
            for name, own in table.groupby("verdict")
        },
        "intervals": rows(y, table.difference_lower, table.difference_upper),
        "levels": rows(0),
    }


def check_regions(figure, shown):
    """Each outline, in the color that the legend gives it, and a station."""
    (legend,), axes = figure.legends, figure.axes[0]
    outlines = {
        patch.get_edgecolor(): patch.get_path().vertices for patch in [*axes.artists, *axes.patches]
    }
    keys = dict(zip(texts(legend), legend.legend_handles, strict=True))
    for region, shape in pinkcast.load_regions().items():
        drawn = outlines[keys[REGIONS[region]].get_edgecolor()]
        assert {*map(tuple, drawn)} == {*map(tuple, shapely.get_coordinates(shape))}
    assert [-135.529, 58.221] in plotted(axes)["points"]  # Station ISA.


CHECKS = {name[6:]: check for name, check in globals().items() if name.startswith("check_")}


class Shown:
    """The tables that are written beside the published 2026 forecast's documents."""

    def __init__(self):
        folder = pinkcast.write_report().folder
        self.table, self.models, self.years, self.hindcasts, self.contributions, backtest = (
            pd.read_csv(folder / f"{name}.csv")
            for name in (
                *("covariates", "models", "diagnostics"),
                *("hindcasts", "contributions", "backtest"),
            )
        )
        self.backtest = backtest.groupby("strategy")
        self.headline = self.models.set_index("model").loc["m13a"]
        self.harvests = pd.read_csv(FIGURE_FILES["harvest"], index_col="Year").SEAKCatch
        self.figures = pinkcast.report_figures() | {"products": second_product()}
        self.comparison, self.figures["comparison"] = captured(
            lambda: pinkcast.compare(against="m1a", out="compared")
        )


def second_product():
    """The figure for a synthetic ERSST index that is half a degree colder."""
    given = facts_for(open_project(None), Request())[1]
    colder = [
        replace(value, column="NSEAK_ERSST_AMJ", value=value.value - 0.5)
        for value in given.snapshot.values
        if value.column == "NSEAK_SST_AMJ"
    ]
    snapshot = replace(given.snapshot, values=[*given.snapshot.values, *colder])
    blocks = environment_content(replace(given, snapshot=snapshot))
    return next(b for b in blocks if getattr(b, "name", "") == "products").draw()


def captured(task):
    """A task's result, and the one figure that it drew."""
    figures = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("matplotlib.figure.Figure.savefig", lambda f, *_, **__: figures.append(f))
        return task(), *figures


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("published"))
        return Shown()


def test_every_chart_has_a_check(shown):
    assert set(shown.figures) == set(CHECKS)


@pytest.mark.parametrize("name", CHECKS)
def test_a_chart_plots_its_table(shown, name):
    CHECKS[name](shown.figures[name], shown)


def faults(axes):
    """For each thing that is plotted: its setter, its true value, and a wrong one."""
    for line in axes.lines:
        if isinstance(line, AxLine):
            yield line.set_slope, line.get_slope(), 2
        else:
            x, y = (np.array(values, dtype=float) for values in line.get_data())
            yield line.set_data, (x, y), (x + 1, y + 1)
    for bar in (bars[0] for bars in axes.containers):
        yield bar.set_xy, bar.get_xy(), np.add(bar.get_xy(), 1)
    for lines in (c for c in axes.collections if isinstance(c, LineCollection)):
        segments = [ends for ends in lines.get_segments() if len(ends)]
        yield lines.set_segments, segments, [ends + 1 for ends in segments]
    for mesh in (c for c in axes.collections if isinstance(c, QuadMesh)):
        yield mesh.set_array, mesh.get_array(), mesh.get_array() / 2


@pytest.mark.parametrize("name", [name for name in CHECKS if name != "regions"])
def test_a_planted_fault_fails_the_check(shown, name):
    figure = shown.figures[name]
    planted = [fault for axes in figure.axes for fault in faults(axes)]
    assert planted
    for put, right, wrong in planted:
        put(wrong)
        with pytest.raises(AssertionError):
            CHECKS[name](figure, shown)
        put(right)


def test_a_forecast_without_a_fit_shows_its_hindcasts():
    result = pinkcast.make_forecast(method="2012")
    own = result.hindcasts.query("model == 'average'")
    found = plotted(pinkcast.report_figures(method="2012")["forecast"].axes[0])
    assert found["Forecast a year ahead"] == rows(own.Year, own.forecast)
    assert found["2026 forecast"] == rows(2026, result.forecast)


def test_a_map_colors_each_cell_by_its_temperature():
    grid = synthetic.grid(synthetic.monthly_stamps("2025-05", "2025-05"))
    grid.to_netcdf("grid.nc")
    _, figure = captured(lambda: pinkcast.map_regions("may.png", season="May", grid="grid.nc"))
    mesh = figure.axes[0].collections[0]
    corners = mesh.get_coordinates()
    x, y = np.moveaxis((corners[1:, 1:] + corners[:-1, :-1]) / 2, -1, 0)
    field = grid.sea_surface_temperature[0]
    right = field.sel(latitude=y[:, 0].data, longitude=x[0].data, method="nearest", tolerance=1e-3)
    assert mesh.get_array().count() > 2663
    np.testing.assert_allclose(mesh.get_array().filled(np.nan), right, atol=1e-5)


def test_the_models_figure_is_cut_and_marks_what_it_cuts():
    pinkcast.init_project(".")
    write("inputs/extra/new.csv", "JYear,CPUE\n2025,4\n")
    given = {"method": "2027", "model": "m13a"}
    models = pinkcast.make_forecast(**given).models.set_index("model")
    (axes,) = pinkcast.report_figures(**given)["models"].axes
    top, x = axes.get_ylim()[1], pd.Series(ticks(axes.xaxis))
    assert models.upper["m13a"] < top < models.upper.max() / 2
    assert plotted(axes)["Goes off the scale"] == rows(x[models.index[models.upper > top]], top)
    assert sorted(texts(axes)) == sorted(f"{y:,.0f}" for y in models.forecast if y > top)


@pytest.mark.parametrize("earlier", [True, False])
@pytest.mark.slow
def test_the_hauls_figure_shows_each_catch_with_its_date(earlier):
    header, *hauls = synthetic.haul_rows([2023, 2024, 2025])
    hauls.insert(0, [2025, 25099, "2025-07-30", 7, "ISA", "Medeia", 12, 777])  # A second pass.
    table = pd.DataFrame(hauls, columns=header)
    table[(table.JYear == 2025) | earlier].to_csv("hauls.csv", index=False)
    figure = pinkcast.report_figures(hauls="hauls.csv")["hauls"]
    for axes, (month, cruise) in zip(figure.axes, table.groupby("Month"), strict=True):
        own = cruise[cruise.JYear == 2025].sort_values(["Station", "Date"])
        found = plotted(axes)
        assert [[round(x), y] for x, y in found["Haul"]] == [
            [synthetic.STATIONS.index(station), catch]
            for station, catch in zip(own.Station, own["Raw Pink"], strict=True)
        ]
        days = sorted(zip(axes.get_xticks(), axes.get_xticklabels(), strict=True))
        name = {6: "Jun", 7: "Jul"}[month]
        assert [day.get_text()[:6] for _, day in days] == [f"{name} {d[-2:]}" for d in own.Date]
        assert ("bars" in found) == earlier
        past = cruise[cruise.JYear < 2025].groupby("Station")["Raw Pink"]
        assert all(
            bar in found["bars"] for bar in rows(range(8), past.min(), past.max()) if earlier
        )
    assert "Jul 30\n12 min" in [day.get_text() for _, day in days]
    assert "hauls" not in pinkcast.report_figures(hauls="hauls.csv", year=2023)


def test_the_comparison_explains_intervals_that_exclude_zero():
    def notes(*columns):
        figure = captured(lambda: pinkcast.compare(columns, out="compared"))[1]
        return " ".join(figure.get_supxlabel().split())

    assert '8 intervals exclude 0, yet the verdict is "no clear difference"' in notes()
    assert notes("SEAK_SST_MJJ") == (
        "Each candidate replaces NSEAK_SST_AMJ in m13a. The other terms stay: CPUE + "
        "odd_even_factor."
    )


def test_one_wild_candidate_does_not_flatten_the_comparison():
    table = pinkcast.covariate_table()
    table["wild"] = table.ISTI20_JJ.where(table.JYear != 2020, -20)
    compared = partial(pinkcast.compare, ["wild", "ISTI20_JJ"], covariates=table, out="compared")
    found, figure = captured(compared)
    assert found.difference_upper.max() > 1000
    assert figure.axes[0].get_xlim()[1] == 200
    assert "Off the scale, wholly or in part: wild." in figure.get_supxlabel()
