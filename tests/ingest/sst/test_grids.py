import netCDF4
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import pinkcast
from tests.support import cli, error, synthetic, table, write

STAMPS = synthetic.monthly_stamps("2021-01", "2022-12")
VARIABLE = "sea_surface_temperature"
SST = "sst --regions sea.geojson"


@pytest.fixture(autouse=True)
def sea():
    write("sea.geojson", synthetic.geojson(Sea=shapely.box(*synthetic.OPEN_SEA)))


def small(stamps=STAMPS, **more):
    return synthetic.grid(stamps, synthetic.LATITUDE[18:28], synthetic.LONGITUDE[14:28], **more)


def assert_right(found):
    assert list(found.JYear) == [2021, 2022]
    assert list(found.Sea_SST_May) == pytest.approx([7.51, 7.21], abs=1e-4)
    assert list(found.Sea_SST_AMJJ) == pytest.approx([8.11, 7.81], abs=1e-4)


def in_kelvin(grid):
    return (grid[VARIABLE].astype(float) + 273.15).assign_attrs(units="K").to_dataset()


FORMS = {
    "plain": lambda g: g,
    "short names": lambda g: g.rename(
        latitude="lat", longitude="lon", **{VARIABLE: "analysed_sst"}
    ),
    "descending": lambda g: g.isel(latitude=slice(None, None, -1), time=slice(None, None, -1)),
    "transposed": lambda g: g.transpose("longitude", "time", "latitude"),
    "0 to 360": lambda g: g.assign_coords(longitude=(g.longitude + 360).astype("float32")),
    "a depth": lambda g: g.expand_dims(lev=[0.0], axis=1),
    "stamped on the 1st": lambda g: g.assign_coords(time=g.time - np.timedelta64(15, "D")),
    "kelvin": in_kelvin,
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("version", ["NETCDF3_CLASSIC", "NETCDF4"])
def test_every_form_of_netcdf_gives_the_same(form, version):
    FORMS[form](small()).to_netcdf("grid.nc", format=version)
    assert_right(table(SST, "grid.nc"))


@pytest.mark.parametrize(
    "encoding",
    [{"_FillValue": -327.68}, {"dtype": "int16", "scale_factor": 0.0005, "_FillValue": -32768}],
)
def test_fill_values_are_land(encoding):
    grid, region = synthetic.ashore(small())
    write("sea.geojson", region)
    grid[VARIABLE][:, :, 4:6] = np.nan
    grid.to_netcdf("grid.nc", encoding={VARIABLE: encoding})
    assert_right(table(SST, "grid.nc"))


def test_a_false_calendar_is_ignored():
    grid = small().assign_coords(time=STAMPS.astype(float))
    grid.time.attrs = {"units": "seconds since 1970-01-01T00:00:00Z", "calendar": "360_day"}
    grid.to_netcdf("grid.nc")
    assert_right(table(SST, "grid.nc"))


def test_times_in_months():
    grid = small().assign_coords(time=np.arange(24) + 0.5)
    grid.time.attrs = {"units": "months since 2021-01-01", "calendar": "360_day"}
    grid.to_netcdf("grid.nc")
    assert_right(table(SST, "grid.nc"))


def erddap_csv():
    rows = small().to_dataframe().to_csv(date_format="%Y-%m-%dT%H:%M:%SZ", lineterminator="\n")
    return rows.replace("\n", "\nUTC,degrees_north,degrees_east,degree_C\n", 1)


def test_erddaps_csv():
    assert_right(table(SST, write("grid.csv", erddap_csv())))


@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ",", "encoding": "utf-16"}])
def test_the_agencys_csv(style):
    rows = small().to_dataframe().reset_index().rename(columns={VARIABLE: "SST"})
    rows = rows.assign(year=rows.time.dt.year, month=rows.pop("time").dt.month)
    rows.sample(frac=1, random_state=0).to_csv("cells.csv", **style)
    assert_right(table(SST, "cells.csv"))


def test_daily_data_may_lack_three_days_but_not_four():
    days = synthetic.daily_stamps("2021-05-01", "2021-05-31")
    grid = small(days, variable="CRW_SST")
    grid["CRW_SST"] += xr.DataArray(np.arange(31) / 10, dims="time")
    grid.isel(time=slice(3, None)).to_netcdf("three.nc")
    grid.isel(time=slice(4, None)).to_netcdf("four.nc")
    assert table(SST, "three.nc").Sea_SST_May[0] == pytest.approx(7.51 + 1.65, abs=1e-4)
    assert "only 27 of 31 days" in error(SST, "four.nc")


def test_a_season_that_lacks_a_month_has_no_value():
    small(np.delete(STAMPS, 18)).to_netcdf("grid.nc")
    assert table(SST, "grid.nc").iloc[1].isna().to_dict() == {
        "JYear": False,
        "Sea_SST_May": False,
        "Sea_SST_MJJ": True,
        "Sea_SST_AMJ": False,
        "Sea_SST_AMJJ": True,
    }
    assert "lack 2022-07" in cli(SST, "grid.nc").stderr


def test_a_grid_of_part_of_a_region_is_refused():
    small().isel(longitude=slice(0, 8)).to_netcdf("grid.nc")
    assert 'covers only part of region "Sea"' in error(SST, "grid.nc")


def test_a_shipped_region_with_too_few_cells_is_refused():
    grid = synthetic.grid(STAMPS[3:7])
    grid.where(grid.latitude > 56.5).to_netcdf("grid.nc")
    assert "not the usual 313" in error("sst grid.nc")


def test_a_region_with_no_cell_is_refused():
    small().to_netcdf("grid.nc")
    write("sea.geojson", synthetic.geojson(Sea=shapely.box(-136.21, 55.09, -136.19, 55.11)))
    assert 'Region "Sea" has no cell with data' in error(SST, "grid.nc")
    grid, region = synthetic.ashore(small())
    write("sea.geojson", region)
    grid.where(grid.latitude < 55).to_netcdf("grid.nc")
    assert 'Region "Sea" has no cell with data' in error(SST, "grid.nc")


@pytest.mark.parametrize("version", ["NETCDF3_CLASSIC", "NETCDF3_64BIT", "NETCDF4"])
@pytest.mark.parametrize("kept", [0.01, 0.5, 0.99])
def test_a_netcdf_cut_short_is_refused(version, kept, tmp_path):
    small().to_netcdf("grid.nc", format=version, unlimited_dims=["time"] if kept == 0.5 else [])
    content = (tmp_path / "grid.nc").read_bytes()
    assert "cut short" in error(SST, write("cut.nc", content[: int(len(content) * kept)]))


def test_a_csv_cut_short_gives_no_number_for_its_last_month():
    text = erddap_csv()
    write("cut.csv", text[: text.index("2022-07-16T00:00:00Z,55.125")])
    assert table(SST, "cut.csv").Sea_SST_MJJ.isna().tolist() == [False, True]
    assert "lacks some cells in 2022-07" in cli(SST, "cut.csv").stderr


def test_anomalies_are_not_taken_for_temperatures():
    small(variable="CRW_SSTANOMALY").to_netcdf("grid.nc")
    assert "is an anomaly" in error(SST, "grid.nc")


def test_coarse_cells_are_weighted_by_shared_area():
    write("sea.geojson", synthetic.geojson(Sea=shapely.box(-135.5, 55.2, -133.5, 55.8)))
    grid = synthetic.grid(STAMPS, np.array([54.0, 56, 58]), np.array([222.0, 224, 226, 228]), "sst")
    (grid * 0 + xr.DataArray([1.0, 4, 8, 20], dims="longitude")).to_netcdf("ersst.nc")
    assert table(SST, "ersst.nc").Sea_ERSST_May[0] == pytest.approx(0.25 * 4 + 0.75 * 8)


def test_only_coarse_cells_count_for_less_toward_the_pole():
    """On a sphere, a band's area goes with the difference between the sines of its edges."""
    write("sea.geojson", synthetic.geojson(Sea=shapely.box(-139.5, 53, -137.5, 57)))
    grid = synthetic.grid(STAMPS, np.array([54.0, 56, 58]), np.array([218.0, 220, 222, 224]), "sst")
    (grid * 0 + xr.DataArray([10.0, 4, 20], dims="latitude")).to_netcdf("ersst.nc")
    south, north = 0.819152 - 0.798636, 0.838671 - 0.819152  # The sines of 53°, 55° and 57°.
    expected = (10 * south + 4 * north) / (south + north)  # 7.075, and not 7.
    assert table(SST, "ersst.nc").Sea_ERSST_May[0] == pytest.approx(expected, abs=5e-4)

    write("sea.geojson", synthetic.geojson(Sea=shapely.box(-139.5, 53, -139, 55)))
    fine = synthetic.grid(STAMPS, 53.025 + np.arange(40) / 20, -139.475 + np.arange(10) / 20)
    (fine * 0 + xr.where(fine.latitude < 54, 10.0, 4.0)).to_netcdf("fine.nc")
    assert table(SST, "fine.nc").Sea_SST_May[0] == pytest.approx(7, abs=1e-6)


@pytest.mark.slow
def test_regional_means_stay_lazy_on_a_distributed_cluster():
    distributed = pytest.importorskip("distributed")
    grid = synthetic.grid(STAMPS)[VARIABLE]
    regions = pinkcast.load_regions() | pinkcast.load_regions("sea.geojson")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster), distributed.get_task_stream() as tasks:
        lazy = pinkcast.regional_means(grid.chunk(time=5, latitude=50), regions)
        assert lazy.sst.chunks is not None
        computed = lazy.compute()
    assert tasks.data
    xr.testing.assert_allclose(computed, pinkcast.regional_means(grid, regions))
    assert computed.sst.sel(region="Sea", time=pd.Timestamp("2021-05-16")) == pytest.approx(7.51)
    assert computed.cells[0].values.tolist() == [70, 313, 1344, 2663, 32]


def with_times(values, **attributes):
    grid = small().assign_coords(time=values)
    grid.time.attrs = attributes
    grid.to_netcdf("grid.nc")


@pytest.mark.parametrize(
    ("origin", "first"), [("2020-12-31", 0.5), ("2020-12-15 00:00", 1), ("2020-12-01", 1)]
)
def test_months_since_any_day(origin, first):
    with_times(np.arange(24) + first, units=f"months since {origin}")
    assert_right(table(SST, "grid.nc"))


def test_months_that_may_be_either_of_two_are_refused():
    """Two calendar months on is February 28, and two mean months on is March 1."""
    with_times(np.arange(1, 25), units="months since 2020-12-31")
    assert "so 2 may mean 2021-02 or 2021-03" in error(SST, "grid.nc")
    with_times(np.arange(1, 25) - 0.01, units="months since 2020-12-01")
    assert "so 2.99 may mean 2021-02 or 2021-03" in error(SST, "grid.nc")


@pytest.mark.parametrize("scale", [np.float32(0.01), 0.5, "0.5"])
def test_packed_axes(scale):
    days = (STAMPS.astype("M8[M]") - np.datetime64("2021-01-01")).astype(int)
    packed = {"scale_factor": scale, "add_offset": 366.0, "units": "days since 2020-01-01"}
    grid = small().assign_coords(time=("time", np.rint(days / float(scale)).astype("i4"), packed))
    thousandths = np.rint(1000 * grid.latitude.values).astype("i4")
    grid = grid.assign_coords(latitude=("latitude", thousandths, {"scale_factor": 0.001}))
    grid.to_netcdf("grid.nc")
    assert_right(table(SST, "grid.nc"))


def test_times_that_packing_has_rounded_are_refused():
    days = (STAMPS.astype("M8[M]") - np.datetime64("2021-01-01")).astype(int)
    with_times((days // 0.37).astype("i2"), units="days since 2021-01-01", scale_factor=0.37)
    assert "its times are packed" in error(SST, "grid.nc")


def as_integers(**attributes):
    grid = small()
    stored = np.rint(1e4 * grid[VARIABLE].values.astype(float)).astype("i4")
    stored[:, 0] = 999_999
    grid[VARIABLE] = grid[VARIABLE].dims, stored
    grid.to_netcdf("grid.nc")
    with netCDF4.Dataset("grid.nc", "a") as file:
        file[VARIABLE].setncatts(attributes)


@pytest.mark.parametrize("units", ["kelvins", "Degrees Kelvin", "degK", "deg. K"])
def test_packing_that_is_stored_as_text(units):
    as_integers(scale_factor="1e-4f", add_offset="273.15", missing_value="999999", units=units)
    assert_right(table(SST, "grid.nc"))


@pytest.mark.parametrize("scale", ["0,001", "none", 0.0, [0.001, 0.01]])
def test_a_scale_that_is_no_number_is_refused(scale):
    as_integers(scale_factor=scale, add_offset=8.0)
    assert "cannot be unpacked, since its scale_factor is" in error(SST, "grid.nc")


def test_of_two_grids_of_one_year_the_one_that_reaches_the_later_month_wins():
    (small(synthetic.monthly_stamps("2021-04", "2021-06")) + 1).to_netcdf("june.nc")
    small(synthetic.monthly_stamps("2021-04", "2021-07")).to_netcdf("july.nc")
    assert table(SST, "june.nc", "july.nc").Sea_SST_May[0] == pytest.approx(7.51, abs=1e-4)
