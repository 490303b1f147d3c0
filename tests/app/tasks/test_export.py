"""The data for other people's models."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import pinkcast
from tests.support import cli, error, read, synthetic, write


def test_the_agencys_table(samples):
    cli("export var.csv --layout agency")
    ours, theirs = (pd.read_csv(f) for f in ("var.csv", samples / "covariates/var2025_final.csv"))
    pd.testing.assert_frame_equal(ours, theirs, rtol=0, atol=0.0101, check_dtype=False)
    assert list(ours.weight_values) == list(theirs.weight_values)


@pytest.fixture(scope="module")
def refreshed(tmp_path_factory):
    folder = pinkcast.init_project(tmp_path_factory.mktemp("refreshed"))
    write(folder / "inputs/hauls/é.xlsx", synthetic.workbook(Pinks=synthetic.haul_rows([2025])))
    grid = synthetic.grid(synthetic.monthly_stamps("2025-04", "2025-07"))
    grid.to_netcdf(folder / "inputs/sst/a.nc")
    pinkcast.refresh(folder, offline=True)
    return folder


@pytest.mark.parametrize("layout", ["covariates", "agency", "monthly", "hauls"])
@pytest.mark.slow
def test_every_format_holds_the_same_table(refreshed, layout):
    shutil.copytree(refreshed, ".", dirs_exist_ok=True)
    for ending in ("csv", "xlsx", "nc"):
        pinkcast.export(f"out.{ending}", layout=layout)
    table, grid = pd.read_csv("out.csv"), xr.load_dataset("out.nc")
    pd.testing.assert_frame_equal(pd.read_excel("out.xlsx"), table, check_dtype=False)
    for name in table.select_dtypes("number").dropna(axis=1, how="all"):
        np.testing.assert_allclose(grid[name].astype(float), table[name])
    if layout == "monthly":
        assert read("out.csv").startswith("source,region,year,month,sst,cells,provisional\n")
        assert set(table.cells[table.region == "Chatham"]) == {313}
    elif layout == "hauls":
        np.testing.assert_allclose(table.adjusted, table.catch * 20 / table.minutes)
        np.testing.assert_allclose(table.calibrated, (table.adjusted + 1) ** table.k - 1)
        assert table[["file", "sheet", "row"]].iloc[0].tolist() == ["é.xlsx", "Pinks", 2]
    else:
        assert grid.NSEAK_SST_May.units == "degree_Celsius"
        assert grid.CPUE.source == "published; é.xlsx"
        columns = pd.read_excel("out.xlsx", 1).set_index("column")
        assert columns.units["SEAKCatch"] == "millions of fish"


def test_doubts_missing_data_and_inputs():
    pinkcast.init_project(".")
    harvest = write("inputs/harvest/new.csv", "Year,Harvest\n2024,40\n2026,25\n")
    assert "differs-2024" in cli("export a.csv --layout agency --strict", status=1).stdout
    assert pd.read_csv("a.csv").set_index("Year").SEAKCatch.isna().tolist()[-2:] == [False, True]
    assert "no hauls" in error("export b.csv --layout hauls")
    assert "no monthly SST" in error("export b.csv --layout monthly")
    assert "no such data" in error("export b.csv --year 2040")
    assert "one of the extensions" in error("export b.txt")
    assert "never changed" in error("export", harvest)
    assert not list(Path().glob("b.*"))


def test_results_show_themselves_briefly_and_escaped():
    pinkcast.init_project(".")
    write("pinkcast.toml", 'format = 1\n[methods."<b>"]\nterms = "CPUE"')
    own = pinkcast.make_forecast(method="<b>")
    assert "&lt;b&gt;" in own._repr_html_()
    for result in (own, pinkcast.backtest(), pinkcast.diagnose(), pinkcast.refresh(offline=True)):
        assert repr(result).startswith(f"<{type(result).__name__} ")
        assert len(repr(result)) < 400
        assert "<b>" not in result._repr_html_()


def test_fits_and_figures():
    fit = pinkcast.make_forecast().statsmodels_result("m13a")
    assert (round(fit.rsquared_adj, 2), fit.params.index[1]) == (0.76, "CPUE")
    with pytest.raises(pinkcast.PinkcastError, match="no model"):
        pinkcast.make_forecast().statsmodels_result("m99")
    figures = pinkcast.report_figures(method="2012")
    assert figures["forecast"].axes[0].get_ylabel() == "Harvest (millions of fish)"
    assert not Path("output").exists()


def test_strict_covers_every_exported_value_and_nothing_is_lost():
    pinkcast.init_project(".")
    write("a.csv", "my own work")
    write("inputs/extra/a.csv", "JYear,ISTI20_JJ\n2025,13.5\n")
    cli("forecast --strict --out results")
    assert "ISTI20_JJ" in cli("export a.csv --strict", status=1).stdout
    assert [read(path) for path in Path("backups").rglob("a.csv")] == ["my own work"]
    assert "own results" in error("export results/models.csv")
    write("inputs/extra/a.csv", "JYear,ISTI20_JJ\n2026,10\n")
    assert "blanks in" in cli("export b.csv --layout agency --year 2027 --strict", status=1).stdout
