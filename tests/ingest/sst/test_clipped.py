"""Sea that a grid leaves blank is missing, not land. Only the samples are real."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import pinkcast
from tests.internals import OFFSHORE, is_open_sea, shipped_regions
from tests.support import cli, error, synthetic, table, write
from tests.support.own_sources import MONTHLY
from tests.support.projects import assert_right_table, covariates, make_project

CASES = Path(__file__).parents[1] / "cases"
STAMPS = synthetic.monthly_stamps("2025-04", "2025-07")
VARIABLE = "sea_surface_temperature"
OUTER_COAST = shapely.box(-136.6, 56.0, -134.9, 57.2)
INLET = shapely.box(-130.7, 55.2, -130.6, 55.4)
"""Eight cells, each with some land. The synthetic grid has a temperature in them all."""


@pytest.fixture
def real(samples):
    return pd.read_csv(samples / "sst/crw_cells_2022_apr_jul.csv", index_col=0)


def within(cells, shape):
    return cells[shapely.contains_xy(shape, cells.longitude, cells.latitude)]


def indices(cells, **regions):
    cells.to_csv("cells.csv", index=False)
    return "sst cells.csv --regions", write("own.geojson", synthetic.geojson(**regions))


def test_a_tenth_of_the_open_sea_gives_no_index():
    grid, regions = CASES / "sst_clipped.nc", CASES / "offshore.geojson"
    refusal = error("sst --regions", regions, grid)
    assert 'does not cover region "Offshore"' in refusal and "360 cells of sea" in refusal
    assert "only part" in error("regions cells --regions", regions, "--grid", grid)
    values = xr.load_dataset(grid)[VARIABLE]
    assert pinkcast.regional_means(values, pinkcast.load_regions(regions)).sst.isnull().all()


def test_every_cell_of_open_sea_has_a_temperature_in_the_real_grids(real, samples):
    x, y = (axis.ravel() for axis in np.meshgrid(real.longitude.unique(), real.latitude.unique()))
    sea = is_open_sea(y, x, OFFSHORE)
    assert sea.sum() > 5000
    assert {*zip(y[sea], x[sea], strict=True)} <= {*zip(real.latitude, real.longitude, strict=True)}
    coarse = xr.load_dataset(samples / "sst/ersst.v5.202103.nc", decode_times=False).sst.squeeze()
    x, y = (axis.ravel() for axis in np.meshgrid(coarse.lon - 360, coarse.lat))
    assert (sea := is_open_sea(y, x, 1)).sum() > 30
    assert coarse.notnull().values.ravel()[sea].all()


def test_the_agencys_cells_alone_cover_its_regions_but_not_the_outer_coast(real):
    agency = within(real, shapely.union_all([*shipped_regions().values()]))
    inner = shapely.box(-135.5, 57.5, -134.5, 58.3) & shipped_regions()["NSEAK"]
    command = indices(agency, Outer=OUTER_COAST, Inner=inner, **shipped_regions())
    found = table(*command)
    assert found.filter(like="Outer").isna().all(axis=None)
    assert found.Inner_SST_May[0] == pytest.approx(
        within(real, inner).query("month == 5").SST.mean()
    )
    assert found.NSEAK_SST_May[0] == pytest.approx(7.622693, abs=1e-6)


@pytest.mark.parametrize("is_clipped", [False, True])
def test_a_real_coast_is_land_even_in_a_grid_that_is_clipped_to_the_region(real, is_clipped):
    shape = shapely.box(-134.5, 55.5, -132, 57)
    own = within(real, shape)
    found = table(*indices(own if is_clipped else real, Own=shape))
    assert found.Own_SST_May[0] == pytest.approx(own.query("month == 5").SST.mean())


def test_a_clip_at_the_head_of_lynn_canal(real):
    south = real.assign(SST=real.SST.where(real.latitude < 59))
    lynn = shapely.box(-135.6, 58.5, -134.8, 59.5)
    assert 'does not cover region "Lynn"' in error(*indices(south, Lynn=lynn))
    grid = south.rename(columns={"month": "time"}).set_index(["time", "latitude", "longitude"])
    grid = grid.SST.to_xarray().reindex(latitude=synthetic.LATITUDE, longitude=synthetic.LONGITUDE)
    means = pinkcast.regional_means(grid, shipped_regions()).sst.sel(time=5).to_series()
    assert means.notna().to_dict() == {
        "Icy_Strait": True,
        "Chatham": True,
        "NSEAK": False,
        "SEAK": False,
    }


def test_a_region_and_a_grid_that_are_cut_alike_are_not_the_shipped_region(real):
    cut = shipped_regions()["NSEAK"] & shapely.box(-140, 54, -130, 59.35)
    _, regions = indices(real.assign(SST=real.SST.where(real.latitude < 59.35)), NSEAK=cut)
    assert table("regions list --grid cells.csv --regions", regions).state.tolist() == ["edited"]


def test_the_agencys_count_shows_a_lost_cell_by_the_shore(real):
    icy = shipped_regions()["Icy_Strait"]
    cells = within(real, icy)
    shore = cells[~is_open_sea(cells.latitude.values, cells.longitude.values, OFFSHORE)].iloc[0]
    rest = real[(real.latitude != shore.latitude) | (real.longitude != shore.longitude)]
    assert "at least 1 cell of sea" in error(*indices(rest, Wider=icy.buffer(0.1)))


@pytest.mark.parametrize("others", [{}, shipped_regions()], ids=["alone", "beside others"])
def test_the_download_fills_in_for_a_clipped_grid(project, others):
    write("regions.geojson", synthetic.geojson(Sea=shapely.box(*synthetic.OPEN_SEA), **others))
    grid = synthetic.grid(STAMPS, synthetic.LATITUDE[18:28], synthetic.LONGITUDE[14:28])
    grid.where(grid.latitude < 55.05).to_netcdf("inputs/sst/clipped.nc")
    assert "does not cover" in cli("refresh --offline").stderr
    assert "Sea_SST_May" not in covariates().dropna(axis=1, how="all")
    cli("refresh")
    assert_right_table()


def test_the_download_fills_in_for_the_agencys_regions(tmp_path, server):
    make_project(tmp_path, server, 2025, small=False)
    cli("refresh")
    whole = covariates()
    grid = synthetic.grid(STAMPS)
    grid.where(grid.latitude > 56.5).to_netcdf("inputs/sst/clipped.nc")
    shutil.rmtree("cache")
    cli("refresh")
    assert covariates().SEAK_SST_May[2025] == pytest.approx(whole.SEAK_SST_May[2025], abs=1e-5)


@pytest.mark.parametrize("south", [55.3, 55.0], ids=["half", "none"])
def test_another_years_download_shows_that_shore_cells_are_sea(project, server, south):
    write("regions.geojson", synthetic.geojson(Sea=INLET))
    grid = synthetic.grid(STAMPS)
    grid.where(grid.latitude < south).to_netcdf("inputs/sst/clipped.nc")
    cli("refresh")
    assert covariates().Sea_SST_May[2025] == pytest.approx(synthetic.sst(2025, 5, 55.3), abs=1e-4)


def test_a_grid_with_extra_cells_does_not_make_the_download_short(tmp_path, server):
    make_project(tmp_path, server, 2024, small=False)
    synthetic.grid(STAMPS).fillna(8).to_netcdf("inputs/sst/filled.nc")
    assert "lacks some cells" not in cli("refresh").stderr
    assert set(table("explain NSEAK_SST_May 2024").cells) == {1344}


def test_a_whole_grid_saves_its_download(project, server):
    write("regions.geojson", synthetic.geojson(Sea=INLET))
    synthetic.grid(STAMPS).to_netcdf("inputs/sst/whole.nc")
    cli("refresh")
    assert not [path for path in server.grid_requests(MONTHLY) if "(2025-" in path]
