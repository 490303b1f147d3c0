"""The agencies' real files, unedited."""

import logging

import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
import xarray as xr

import pinkcast
from tests.internals import FIGURE_FILES, climate_columns, parse_index
from tests.support import cli, error, read, sweep, synthetic, table, write
from tests.support.printed import printed

SPECIES = ["pink", "chum", "sockeye", "coho", "chinook"]


def test_the_agencys_cells_give_its_16_indices(samples):
    ours = table("sst", samples / "sst/crw_cells_2022_apr_jul.csv").set_index("JYear")
    theirs = pd.read_csv(samples / "covariates/var2022_final.csv", index_col="JYear")
    assert ours.shape == (1, 16)
    np.testing.assert_allclose(ours, theirs.loc[[2022], ours.columns], rtol=0, atol=1e-5)


def test_ersst_gives_16_indices_for_every_year(samples):
    file = samples / "sst/ersst_1854_2021.nc"
    ours = table("sst", file).set_index("JYear")
    assert list(ours.index) == list(range(1854, 2022))
    assert ours.notna().sum().tolist() == [168] * 16
    cells = xr.load_dataset(file).sst.sel(time="2015-05", latitude=58, longitude=[224, 226])
    assert cells.min() < ours.Icy_Strait_ERSST_May[2015] < cells.max()
    assert "few cells: Icy_Strait 2" in cli("sst", file).stderr


def test_a_false_calendar_lands_in_the_right_months(samples):
    false, true = (
        table("sst", samples / f"sst/ersst_{n}.nc").set_index("JYear")
        for n in ("false_calendar", "1854_2021")
    )
    # NOAA has revised only the years from 2008.
    np.testing.assert_allclose(false.loc[1950:2007], true.loc[1950:2007], rtol=0, atol=1e-4)


def test_a_grid_of_another_ocean_is_refused(samples):
    assert "outside the regions" in error("sst", samples / "sst/crw_monthly_2022_atlantic.nc")


def test_a_real_erddap_answer_equals_xarrays_reading(samples):
    file = samples / "sst/crw_monthly_2022_atlantic.nc"
    write("sea.geojson", synthetic.geojson(Sea=shapely.box(-76.5, 35, -74, 36.5)))
    grid = xr.load_dataset(file).sea_surface_temperature
    may = grid.sel(time="2022-05", latitude=slice(36.5, 35), longitude=slice(-76.5, -74))
    assert may.isnull().any()
    assert table("sst --regions sea.geojson", file).Sea_SST_May[0] == pytest.approx(may.mean())


def test_a_real_netcdf_cut_short_is_refused(samples):
    write("cut.nc", (samples / "sst/ersst_1854_2021.nc").read_bytes()[:-400])
    assert "cut short" in error("sst cut.nc")


def test_hauls_give_both_published_indices_for_29_years(samples):
    ours = table("cpue", samples / "survey/hauls_1997_2025.csv")
    published = pd.read_csv(FIGURE_FILES["juvenile_years"], dtype=str)
    assert list(ours.JYear) == list(range(1997, 2026))
    assert list(ours.vessel) == list(published.vessel)
    for name in ("CPUE", "adj_raw_pink_log"):
        assert list(ours[name]) == [printed(text) for text in published[name]]


@pytest.mark.parametrize(
    ("name", "years"), [("hauls_workbook_2024.xlsx", 28), ("hauls_2020_layout.csv", 24)]
)
@pytest.mark.slow
def test_the_layouts_agree(samples, name, years):
    whole, other = (table("cpue", samples / "survey" / n) for n in ("hauls_1997_2025.csv", name))
    columns = ["JYear", "vessel", "CPUE", "adj_raw_pink_log", "CPUE_loc", "peak_month", "hauls"]
    pd.testing.assert_frame_equal(other[columns], whole[columns][:years])


@pytest.mark.slow
def test_overlapping_haul_files_count_each_haul_once(samples):
    names = ("hauls_1997_2025.csv", "hauls_2020_layout.csv", "hauls_workbook_2024.xlsx")
    files = [samples / "survey" / name for name in names]
    together, alone = table("cpue", *files), table("cpue", files[0])
    pd.testing.assert_frame_equal(together[["CPUE", "hauls"]], alone[["CPUE", "hauls"]])
    assert together.CPUE_ttd[1] == printed("5.32")


@pytest.mark.filterwarnings("ignore::UserWarning:openpyxl")
@pytest.mark.parametrize("species", sweep(SPECIES, ["pink"]))
def test_the_workbook_equals_its_summary_sheet(samples, species):
    file, column = samples / "survey/hauls_workbook_2024.xlsx", SPECIES.index(species)
    sheet = openpyxl.load_workbook(file, data_only=True, read_only=True)["CPUE Summary"]
    summary = {
        int(row[0]): max(
            x for x in (row[1 + column], row[7 + column]) if isinstance(x, int | float)
        )
        for row in sheet.iter_rows(values_only=True)
        if isinstance(row[0], int | float)
    }
    ours = table("cpue", file, "--species", species).set_index("JYear").CPUE
    # The workbook calibrates the Steller by 1.19/1.13, which the published 1.0531 rounds.
    ours[2008] *= 1.0531 / (1.19 / 1.13)
    assert ours.to_dict() == pytest.approx(summary, abs=1e-6)


def test_survey_temperature(samples):
    ours = table("isti", samples / "survey/isti_workbook_2024.xlsx").set_index("JYear")
    assert ours.ISTI20_MJJ[1997] == printed("9.27532")


@pytest.mark.parametrize(
    ("name", "year", "millions"),
    [
        ("fish_tickets_2024.xlsx", 2021, "48.528192"),
        ("annual_2025.csv", 1998, "42.448749"),
        ("harvest_and_escapement_1960_2018.csv", 1989, "18.2"),
    ],
)
def test_harvest(samples, name, year, millions):
    assert table("harvest", samples / "harvest" / name).set_index("Year").SEAKCatch[
        year
    ] == printed(millions)


@pytest.mark.parametrize("year", [2022, 2024, 2025])
def test_every_covariate_table_loads(samples, year):
    assert (
        pinkcast.make_forecast(covariates=samples / f"covariates/var{year}_final.csv").year
        == year + 1
    )


def test_the_summer_pdo_is_the_2018_papers(samples):
    values = climate_columns("pdo", read(samples / "climate/pdo_psl.csv"), "pdo")
    ours = pd.Series({value.year: value.value for value in values if value.column == "PDOsum"})
    assert (
        pd.read_csv(FIGURE_FILES["2018_juvenile_years"], index_col="JYear").PDOsum.corr(ours) > 0.95
    )


def test_the_mei_is_read_to_its_last_month(samples):
    text = read(samples / "climate/mei_v2.txt")
    assert parse_index(text, "mei")[1979, 1] == float(text.split("\n")[1].split()[1])
    assert max(map(abs, parse_index(text, "mei").values())) < 4


@pytest.mark.slow
def test_all_the_real_files_in_one_project_raise_few_warnings(samples, caplog):
    pinkcast.init_project(".")
    for pattern, kind in (
        ("survey/hauls_1997*", "hauls"),
        ("survey/hauls_2020*", "hauls"),
        ("survey/hauls_workbook*", "hauls"),
        ("survey/isti*", "isti"),
        ("harvest/*", "harvest"),
    ):
        for file in samples.glob(pattern):
            write(f"inputs/{kind}/{file.name}", file.read_bytes())
    done = pinkcast.refresh(offline=True)
    warnings = [r.message for r in caplog.records if r.levelno == logging.WARNING]
    assert len(warnings) <= 8, "\n".join(warnings)
    assert "SEAKCatch 1989 is 18.2" in done.doubts[0].message
    assert pinkcast.make_forecast().forecast == printed("19.3")
