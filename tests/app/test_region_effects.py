"""What edited and added regions do."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
import statsmodels.formula.api as smf
from scipy import stats

import pinkcast
from tests.internals import shipped_regions
from tests.support import cli, error, synthetic, table, write
from tests.support.projects import add_settings, covariates, make_project

SOUTH = [[-135.3, 55.8], [-133.8, 55.8], [-133.8, 57.0], [-135.3, 57.0]]


def cut_chatham():
    shapes = dict(shipped_regions())
    return shapes | {"Chatham": shapes["Chatham"].difference(shapely.Polygon(SOUTH))}


def test_chatham_cut_at_57_on_the_real_grid(samples):
    grid = samples / "sst/crw_cells_2022_apr_jul.csv"
    listed = pd.read_csv(samples / "sst/region_cells.csv").query("region == 'Chatham' and Y > 57")
    cells = pd.read_csv(grid).round({"latitude": 3, "longitude": 3})
    kept = cells.merge(listed.round(3), left_on=["longitude", "latitude"], right_on=["X", "Y"])
    expected = kept[kept.month <= 6].groupby("month").SST.mean().mean()
    write("cut.geojson", synthetic.geojson(**cut_chatham()))
    assert table("sst --regions cut.geojson", grid).Chatham_SST_AMJ[0] == pytest.approx(
        expected, abs=1e-6
    )
    changes = table("regions diff --regions cut.geojson --grid", grid).set_index("region")
    assert changes.loc["Chatham"].tolist() == [313, len(listed), 0, 313 - len(listed), 0]


def test_an_edited_region_never_uses_the_published_figures():
    pinkcast.init_project(".")
    write("regions.geojson", synthetic.geojson(**cut_chatham()))
    write("inputs/extra/old.csv", "JYear,Chatham_SST_May\n2025,7.5\n")
    assert "cannot use the published SST" in cli("refresh --offline").stderr
    assert covariates().filter(like="Chatham").isna().all(axis=None)
    result = pinkcast.make_forecast()
    assert (result.model, "m5a" in result.left_out) == ("m13a", True)
    assert [doubt.kind for doubt in result.doubts] == ["edited-region"]


def test_a_new_region_flows_through_and_published_models_keep_their_numbers(with_grids):
    before = table("forecast").set_index("model")
    write(
        "regions.geojson",
        synthetic.geojson(A_bay=shapely.box(*synthetic.OPEN_SEA), **shipped_regions()),
    )
    cli("refresh --offline")
    after = table("forecast").set_index("model")
    assert covariates().filter(like="A_bay_SST_").shape == (29, 4)
    assert (len(after), after.covariate["m_A_bay_SST_May_a"]) == (44, "A_bay_SST_May")
    pd.testing.assert_frame_equal(
        after.loc[before.index, ["terms", "forecast"]], before[["terms", "forecast"]]
    )


def test_diff_gives_cells_indices_and_forecasts(with_grids):
    old = table("forecast").set_index("model")
    write("regions.geojson", synthetic.geojson(**cut_chatham()))
    new, models = (
        table("forecast").set_index("model"),
        table("regions diff --show models").set_index("model"),
    )
    assert models.loc["m5a"].tolist() == [
        old.forecast["m5a"],
        new.forecast["m5a"],
        old.mape["m5a"],
        new.mape["m5a"],
    ]
    assert "m9a" not in models.index
    indices = table("regions diff --show indices")
    assert (len(indices), (indices.change > 0).all()) == (4 * 29, True)
    shown = cli("regions diff --verbose").stdout
    assert "Change in each index" in shown
    best = pinkcast.compare("Chatham_SST_*").iloc[0]
    assert "Chatham is not clearly better than model m13a." in shown
    assert f"would have missed by {best.mape:.1f}% on average" in shown
    assert table("regions diff regions.geojson").lost.sum() == 0


def test_maps(with_grids):
    for name, flags in (
        ("plain", ""),
        ("sst", "--season AMJ"),
        ("anomaly", "--season AMJ --anomaly"),
    ):
        cli(f"regions map {name}.png {flags}")
    assert len({path.read_bytes() for path in Path().glob("*.png")}) == 3
    assert "complete: 1997-2025" in error("regions map --season AMJ --sst-year 1980")


def test_diff_never_shows_another_models_forecast_as_the_effect():
    pinkcast.init_project(".")
    shapes = dict(shipped_regions())
    write("regions.geojson", synthetic.geojson(**shapes | {"NSEAK": shapes["NSEAK"].buffer(-0.1)}))
    assert "After: m13a gives no forecast" in cli("regions diff").stdout


def errors(rows, column):
    """Each year's absolute percent error, by statsmodels."""
    formula = f"np.log(SEAKCatch) ~ CPUE + odd_even_factor + {column}"
    for year, own in rows[rows.Year.between(2011, 2025)].groupby("Year"):
        forecast = np.exp(smf.ols(formula, rows[rows.Year < year]).fit().predict(own))
        yield 100 * abs(forecast / own.SEAKCatch - 1).iloc[0]


def edited(name, shape):
    write("regions.geojson", synthetic.geojson(**dict(shipped_regions()) | {name: shape}))


@pytest.mark.parametrize(("region", "model"), [("NSEAK", "m13a"), ("Chatham", "m5a")])
@pytest.mark.slow
def test_diff_compares_one_model_and_season_before_and_after(with_grids, region, model):
    before = pinkcast.covariate_table()
    edited(region, shipped_regions()[region].difference(shapely.box(-138, 55, -130, 57.5)))
    after, lines = pinkcast.covariate_table(), pinkcast.diff_regions().lines

    def figures(season):
        old, new = (np.array([*errors(x, f"{region}_SST_{season}")]) for x in (before, after))
        return [
            old.mean(),
            new.mean(),
            (new - old).mean(),
            *stats.ttest_rel(new, old).confidence_interval(),
        ]

    def shown(start):
        (line,) = (line for line in lines if line.startswith(start))
        return pytest.approx([*map(float, re.findall(r"[+-]?\d+\.\d+", line))], abs=0.051)

    assert figures("AMJ") == shown(f"With {region} in April\N{EN DASH}June, model {model} would")
    assert figures("May") == shown("  May:")
    assert lines[2].startswith("The headline's model, m13a, uses the temperature of NSEAK in April")
    assert ("no edit of Chatham moves its forecast" in lines[2]) == (region == "Chatham")
    assert (lines[0][8:] == lines[1][7:]) == (region == "Chatham")


@pytest.mark.parametrize(
    ("south", "verdict"), [(True, "The edit helped."), (False, "The edit hurt.")]
)
@pytest.mark.slow
def test_an_edit_that_clearly_matters_is_called_so(tmp_path, south, verdict):
    """The made-up sea has the harvest's unexplained part in its south, and noise in its north."""
    rows = pinkcast.covariate_table()
    signal = smf.ols("np.log(SEAKCatch) ~ CPUE + odd_even_factor", rows).fit().resid
    noise = np.random.default_rng(5).normal(0, 0.5, 29)
    stamps = synthetic.monthly_stamps("1997-01", "2025-12")
    grid = synthetic.grid(stamps[[n % 12 in (3, 4, 5, 6) for n in range(len(stamps))]])
    by_time = [np.repeat(x, 4)[:, None, None] for x in (np.append(signal, 0), noise)]
    sea = grid.sea_surface_temperature
    sea.values = sea.values * 0 + 8 + np.where(grid.latitude.values[:, None] < 55.1, *by_time)
    make_project(tmp_path, None, 1997, small=False)
    grid.to_netcdf("inputs/sst/grid.nc")
    halves = [shapely.box(-136.4, 55.1, -136, 55.2), shapely.box(-136.4, 55, -136, 55.1)]
    write("old.geojson", synthetic.geojson(Sea=halves[not south], **shipped_regions()))
    edited("Sea", halves[south])
    assert f"Did the edit of Sea help? {verdict}" in "\n".join(
        pinkcast.diff_regions("old.geojson").lines
    )
    assert "It is new, so it is compared with model m13a." in "".join(pinkcast.diff_regions().lines)


def test_water_beyond_the_grid_is_one_warning_with_the_right_reason(with_grids):
    edited("NSEAK", shipped_regions()["NSEAK"] | shapely.box(-137.5, 57, -137.3, 57.1))
    shown = cli("regions diff")
    (warning,) = (line for line in shown.stderr.splitlines() if line.startswith("Warning"))
    assert 'Region "NSEAK" has 8 cells beyond the grid' in warning
    assert "`pinkcast refresh`" in warning
    assert "After: m13a gives no forecast until a grid covers NSEAK." in shown.stdout
    assert "too few" not in shown.stdout


@pytest.mark.slow
def test_a_warning_with_another_cause_is_still_given(with_grids):
    add_settings("[seasons]\nASO = [7, 8, 9]")
    edited("NSEAK", shipped_regions()["NSEAK"] | shapely.box(-137.5, 57, -137.3, 57.1))
    assert "these seasons are incomplete" in cli("regions diff").stderr


@pytest.mark.slow
def test_an_ensemble_is_not_said_to_ignore_a_new_region(with_grids):
    add_settings('[forecast]\npins = { 2026 = "equal" }')
    edited("Sea", shapely.box(*synthetic.OPEN_SEA))
    before, after, basis, *rest = pinkcast.diff_regions().lines
    assert (before[8:] != after[7:], "no edit" in basis) == (True, False)
    assert any(line.startswith("The headline is an ensemble, so the rule's") for line in rest)


def test_a_season_replaces_an_index_that_is_among_the_terms(with_grids):
    add_settings(
        '[forecast]\nmethod = "mine"\n[methods.mine]\n'
        'terms = "CPUE + odd_even_factor + NSEAK_SST_AMJ"'
    )
    edited("Twin", shipped_regions()["NSEAK"])
    text = "\n".join(pinkcast.diff_regions().lines)
    assert "The difference is +0.00 points" in text
    (shown,) = re.findall(r"  May: (\S+)% against", text)
    expected = np.mean([*errors(pinkcast.covariate_table(), "NSEAK_SST_May")])
    assert float(shown) == pytest.approx(expected, abs=0.051)


@pytest.mark.slow
def test_the_headline_that_takes_over_is_given(with_grids):
    shapes = dict(shipped_regions())
    write("regions.geojson", synthetic.geojson(North=shapes.pop("NSEAK"), **shapes))
    now = pinkcast.make_forecast()
    assert (
        pinkcast.diff_regions()
        .lines[1]
        .endswith(f"The headline is now {now.forecast:.2f} million, by {now.model}.")
    )


@pytest.mark.slow
def test_a_frozen_index_is_not_called_missing_when_its_grid_is_gone(with_grids):
    edited("Sea", shapely.box(*synthetic.OPEN_SEA))
    doubts = [doubt.id for doubt in pinkcast.make_forecast().doubts if doubt.blocks]
    pinkcast.accept(doubts, reason="Synthetic")
    pinkcast.freeze()
    Path("inputs/sst/grid.nc").unlink()
    shown = cli("regions diff")
    assert ("no index" in shown.output, "With Sea in April" in shown.stdout) == (False, True)
