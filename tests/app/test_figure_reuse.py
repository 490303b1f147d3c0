"""A figure is reused only if it is the very one that would be drawn."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
import shapely

import pinkcast
from tests.support import synthetic, write
from tests.support.pictures import DOT
from tests.support.projects import add_settings

FIGURES = Path("output/2026/figures")


@pytest.fixture
def drawn(monkeypatch):
    """A project with a report. Gives a function that runs again, and names the charts drawn."""
    charts = []

    def image(draw):
        charts.append(draw.func.__name__)
        return DOT

    def run(**flags):
        charts.clear()
        pinkcast.run(offline=True, **flags)
        return set(charts)

    for module in ("drawing", "blocks"):
        monkeypatch.setattr(f"pinkcast.app.rendering.{module}.image", image)
    pinkcast.init_project(".")
    write("pinkcast.toml", "format = 1\n")
    assert len(run()) == 13
    return run


@pytest.mark.slow
def test_only_what_changed_is_drawn_again(drawn):
    assert drawn() == set()
    write("words.md", "The forecast is {forecast} million.\n")
    add_settings('[report]\ntext = "words.md"')
    assert drawn() == set()
    write(FIGURES / "regions.png", b"touched up")
    (FIGURES / "sst.png").unlink()
    assert drawn() == {"region_map", "sst_series"}
    write("inputs/harvest/revised.csv", "Year,SEAKCatch\n2025,21.5\n")
    again = drawn()
    sheet = pd.read_excel("output/2026/tables.xlsx", "covariates", index_col="Year")
    assert sheet.SEAKCatch[2025] == 21.5
    assert {"harvest_and_forecast", "residuals", "record", "past_forecasts"} <= again
    assert not {"region_map", "sst_series"} & again


@pytest.mark.slow
def test_a_setting_a_region_or_a_version_draws_again(drawn, monkeypatch):
    add_settings('[forecast.pins]\n2026 = "m11"')
    assert {"harvest_and_forecast", "contributions", "influence"} <= drawn()
    regions = pinkcast.load_regions() | {"Sea": shapely.box(*synthetic.OPEN_SEA)}
    write("regions.geojson", synthetic.geojson(**regions))
    assert "region_map" in drawn()
    monkeypatch.setattr("pinkcast.base.version.__version__", "9.9")
    assert len(drawn()) == 13


@pytest.mark.slow
@pytest.mark.draws
def test_reused_figures_equal_those_of_a_new_drawing():
    def figures():
        return {path.name: path.read_bytes() for path in FIGURES.iterdir()}

    pinkcast.write_report()
    pinkcast.write_report(model="m11")
    reused = figures()
    shutil.rmtree("output")
    pinkcast.write_report(model="m11")
    assert reused == figures()
