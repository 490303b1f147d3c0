"""What a grid says about itself decides whether it is read, and as which month. All synthetic."""

from pathlib import Path

import numpy as np
import pytest
import shapely
import xarray as xr

import pinkcast
from tests.support import cli, error, synthetic, table, write
from tests.support.own_sources import MONTHLY, entry, files_entry, only_sources
from tests.support.projects import add_settings, covariates

CASES = Path(__file__).parents[1] / "cases"
MONTHS = np.arange("2024-03", "2024-10", dtype="M8[M]").astype("M8[D]").astype(float)
SST = "sst --regions sea.geojson"
VARIABLE = "sea_surface_temperature"


@pytest.fixture
def sea():
    write("sea.geojson", synthetic.geojson(Sea=shapely.box(*synthetic.OPEN_SEA)))


def grid(title="", times=MONTHS[:-1] + 15, bounds=None, level=None, name="sst", **attributes):
    """March is 4 °C, and each later step 2 °C more, so May is 8."""
    axes = {"latitude": synthetic.LATITUDE[18:28], "longitude": synthetic.LONGITUDE[14:28]}
    values = np.ones((len(times), 10, 14)) * (4 + 2 * np.arange(len(times)))[:, None, None]
    data = xr.Dataset({name: (("time", *axes), values, attributes)}, {"time": times, **axes})
    data.time.attrs["units"] = "days since 1970-01-01"
    if bounds is not None:
        data["edges"] = ("time", "nv"), np.transpose(bounds)
        data.time.attrs["bounds"] = "edges"
    if level:
        data = data.assign_coords(k=((), *level))
    return data.assign_attrs(title=f"Coral Reef Watch {title}")


@pytest.mark.parametrize("name", ["month_end_stamps.nc", "ncss_header.csv", "date_as_integer.nc"])
def test_cases_that_are_read(name):
    found = table("sst", CASES / name)
    assert [*found.Icy_Strait_SST_May, *found.Icy_Strait_SST_MJJ] == pytest.approx([8, 10])


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("monthly_maximum.nc", "", "is a maximum"),
        ("monthly_maximum.nc", f"--variable {VARIABLE}", "is a maximum"),
        ("anomaly_named_sst.nc", "", "is an anomaly"),
        ("anomaly_column.csv", "", "is an anomaly"),
        ("anomaly_column.csv", f"--variable {VARIABLE}_anomaly", "is an anomaly"),
        ("thetao_50m.nc", "--variable thetao", "depth of 50 m"),
        ("weekly.nc", "", "weekly grids are not read"),
    ],
)
def test_cases_that_are_refused(name, flags, cause):
    assert cause in error(f"sst {flags}", CASES / name)


@pytest.mark.parametrize(
    ("declared", "cause"),
    [
        ({"cell_methods": "time: minimum within days time: mean over days"}, "a minimum"),
        ({"cell_methods": "area: mean time: standard_deviation"}, "a standard deviation"),
        ({"cell_methods": "time: mean within years time: mean over years"}, "a climatology"),
        ({"standard_name": f"{VARIABLE} standard_error"}, "an error estimate"),
        ({"standard_name": "air_temperature"}, "an air temperature"),
        ({"standard_name": "sea_water_potential_temperature_at_sea_floor"}, "a bottom"),
        ({"long_name": "Long Term Mean of SST"}, "a climatology"),
        ({"title": "Sea Surface Temperature, Monthly Maximum Composite"}, "a maximum"),
        ({"title": "SST anomaly and error, CoralTemp"}, "an anomaly"),
        ({"title": "SST, Monthly Maximum", "cell_methods": "area: mean"}, "a maximum"),
        ({"title": "SST Forecast (CFSv2)"}, "a forecast"),
        ({"title": "Climatology for 1985-2012"}, "a climatology"),
        ({"title": "Monthly error of SST"}, "an error estimate"),
        ({"title": "SST Annual Mean Composite"}, "over a year"),
        ({"level": (-30.0, {"positive": "up"})}, "depth of 30 m"),
        ({"level": (0.05, {"axis": "Z", "units": "km"})}, "depth of 50 m"),
        ({"level": (2.0, {"standard_name": "height"})}, "2 m above"),
        ({"bounds": (MONTHS[:-1] - 30, MONTHS[1:] + 30)}, "over 91 days"),
        ({"bounds": (MONTHS[:-1] + 14, MONTHS[1:] + 14)}, "nor a calendar month"),
    ],
)
def test_other_quantities_are_refused_with_the_cause(sea, declared, cause):
    grid(**declared).to_netcdf("grid.nc")
    assert cause in error(SST, "grid.nc")


@pytest.mark.parametrize(
    "declared",
    [
        {"title": "SST and SST Anomaly, Monthly"},
        {"title": "SST, anomaly and error"},
        {"title": "SST, annual update"},
        {"title": "Pink salmon forecast inputs: monthly SST, error checked"},
        {"title": "SST for a study of maximum returns"},
        {"title": "Minimum data set", "cell_methods": "time: mean"},
        {"title": "Daily SST"},
        {"title": "Daily SST", "times": MONTHS[:-1], "name": "CRW_SST"},
        {"title": "Daily SST", "times": MONTHS[1:] - 1},
        {"cell_methods": "time: mean within days time: mean over days"},
        {"cell_methods": "time: lat: lon: mean (comment: maximum of 3 days missing)"},
        {"long_name": "Monthly mean of weekly bias-corrected SST"},
        {"level": (500.0, {"positive": "down", "units": "centimeters"})},
        {"bounds": (MONTHS[:-1], MONTHS[1:] - 1), "title": "Daily SST"},
        {"bounds": (MONTHS[:-1], MONTHS[:-1])},
        {"bounds": np.full((2, 6), 9.97e36)},
        {"bounds": (MONTHS[:-1], np.minimum(MONTHS[1:], MONTHS[-2] + 9))},
        {"bounds": (MONTHS[:-1], MONTHS[1:]), "times": MONTHS[1:]},
    ],
)
def test_means_raise_no_false_alarm(sea, declared):
    grid(**declared).to_netcdf("grid.nc")
    assert list(table(SST, "grid.nc").Sea_SST_May) == [8]


@pytest.mark.parametrize(
    "name",
    [
        "valid_range.nc",
        "daily_title.nc",
        "forecast_title.nc",
        "months_since_year.nc",
        "short_headings.csv",
    ],
)
def test_structure_outranks_words(name):
    found = table("sst", CASES / f"sst_{name}")
    assert [*found.SEAK_ERSST_May, *found.SEAK_ERSST_MJJ] == pytest.approx([9, 10], abs=1e-5)


@pytest.mark.parametrize(
    ("dtype", "may", "flag", "declared"),
    [
        ("i2", 80, 253, {"valid_range": np.int16([1, 250])}),
        ("i2", 80, 253, {"valid_range": [1.0, 250.0]}),
        ("i2", 80, 253, {"valid_range": [-2.0, 20.0]}),
        ("i2", 80, 253, {"valid_max": np.int16(250)}),
        ("i2", 80, 2, {"valid_min": np.int16(5)}),
        ("i1", -96, -2, {"_Unsigned": "true", "valid_max": np.int8(-6), "scale_factor": 0.05}),
        ("f4", 8, 35, {"valid_range": [-2.0, 30.0], "scale_factor": 1}),
        ("f4", 8, 8, {"valid_range": [270.0, 320.0], "scale_factor": 1}),
    ],
)
def test_flags_outside_the_valid_range(dtype, may, flag, declared):
    data, region = synthetic.ashore(grid(**{"scale_factor": 0.1, **declared}))
    write("sea.geojson", region)
    data.sst.values = np.full(data.sst.shape, may, dtype)
    data.sst.values[:, 5, 7] = flag
    data.to_netcdf("grid.nc")
    assert list(table(SST, "grid.nc").Sea_SST_May) == pytest.approx([8])


def test_the_title_of_a_text_grid():
    cells = (CASES / "sst_short_headings.csv").read_text(encoding="utf-8")
    assert "is a maximum" in error("sst", write("a.csv", f"Monthly maximum SST\n{cells}"))
    titled = write("b.csv", "SST for the salmon forecast\n" + cells.replace("\n", ",remark\n"))
    assert list(table("sst", titled).SEAK_ERSST_May) == pytest.approx([9])


def test_single_days_are_no_monthly_means(sea):
    grid("Daily SST", times=MONTHS[:-1] + 14.5).to_netcdf("grid.nc")
    assert "no season is complete" in error(SST, "grid.nc")


def test_a_title_alone_can_be_overruled_and_is_never_passed_over_quietly(project):
    times = np.arange("2026-03", "2026-09", dtype="M8[M]").astype("M8[D]").astype(float)
    grid("SST Forecast", times).to_netcdf("inputs/grid.nc")
    (doubt,) = [x for x in pinkcast.make_forecast().doubts if "grid.nc" in x.message]
    assert doubt.blocks and "SST Forecast" in doubt.message and 'variable = "sst"' in doubt.message
    result = cli("sst --variable sst --format csv inputs/grid.nc")
    assert "because you named it" in result.stderr and "2026,8" in result.stdout


def test_the_mean_is_taken_from_beside_its_maximum(sea):
    data = grid(cell_methods="time: maximum")
    data["sst_mean"] = data.sst.dims, data.sst.values - 1
    data.to_netcdf("grid.nc")
    xr.decode_cf(data).rename(sst="sstMax").to_dataframe().to_csv("grid.csv")
    for file, maximum in (("grid.nc", "sst"), ("grid.csv", "sstMax")):
        assert list(table(SST, file).Sea_SST_May) == [7]
        assert "is sst_mean" in error(f"{SST} --variable {maximum}", file)


def test_the_depth_of_an_export(sea):
    rows = xr.decode_cf(grid()).to_dataframe()
    rows.assign(**{"depth (m)": 0}).to_csv("top.csv")
    rows.assign(**{"depth (m)": 20}).to_csv("deep.csv")
    assert list(table(SST, "top.csv").Sea_SST_May) == [8]
    assert "depth of 20 m" in error(SST, "deep.csv")


def test_an_address_of_maxima_is_asked_once_and_passed_over(project, server):
    maxima = bytes(grid(name=VARIABLE, cell_methods="time: maximum").to_netcdf(engine="scipy"))
    server.datasets["highs"] = server.datasets[MONTHLY]
    for address in ("highs.nc", "/max"):
        server.fail(lambda handler: handler.reply(200, maxima), address, times=99)
    files = files_entry(server, "max{year}{month:02}.nc")
    only_sources([entry(server, "highs"), files, entry(server)], [])
    assert cli("refresh").stderr.count(f'was not used: "{VARIABLE}" is a maximum') == 2
    assert len(server.grid_requests("highs")) == sum("/max" in r for r in server.requests) == 1
    assert covariates().Sea_SST_MJJ.dropna().iloc[0] == pytest.approx(
        synthetic.sst(2023, 6), abs=1e-3
    )


def doubts_of(name, data):
    """The doubts on a grid for 2026 in inputs/sst/, which must be read whatever they are."""
    shifted = data.assign_coords(time=data.time.copy(data=data.time.values + 730))
    if name.endswith(".csv"):
        xr.decode_cf(shifted).to_dataframe().to_csv(f"inputs/sst/{name}")
    else:
        shifted.to_netcdf(f"inputs/sst/{name}")
    cli("refresh --offline")
    assert pinkcast.covariate_table().set_index("JYear").Sea_SST_May[2026] == 8
    return [x.message for x in pinkcast.make_forecast().doubts if name in x.message]


@pytest.mark.parametrize(
    ("name", "declared", "words"),
    [
        ("a.nc", {"title": "Daily SST", "times": MONTHS[:-1]}, '"Coral Reef Watch Daily SST"'),
        ("a.nc", {"long_name": "Daily temperature"}, "only one day of each month"),
        ("a.nc", {"name": "CRW_SST"}, 'by the words "CRW_SST"'),
        ("sst_daily.csv", {}, 'by the words "sst_daily"'),
        ("ct5km_sst-max_v3.1.nc", {}, "may be a maximum, by the file's name"),
        ("SSTmin2026.csv", {}, "may be a minimum, by the file's name"),
        ("sst.clim.nc", {}, "may be a climatology, by the file's name"),
        ("a.nc", {"title": "SST, Monthly Maximum"}, "is a maximum, by the title"),
    ],
)
def test_a_grid_that_only_words_speak_against_is_read_and_doubted(project, name, declared, words):
    (doubt,) = doubts_of(name, grid(**declared))
    assert words in doubt


@pytest.mark.parametrize(
    ("name", "declared"),
    [
        ("ct5km_sst-mean_v3.1.nc", {}),
        ("sst_forecast_2027.nc", {}),
        ("sst_mask.csv", {}),
        ("daily_to_monthly.nc", {}),
        ("from Max.nc", {"cell_methods": "time: mean"}),
        ("a.nc", {"title": "Monthly means of daily SST"}),
        ("a.nc", {"title": "Daily SST", "long_name": "Monthly SST"}),
        ("a.nc", {"title": "Daily SST", "bounds": (MONTHS[:-1] + 730, MONTHS[1:] + 730)}),
    ],
)
def test_ordinary_words_raise_no_doubt(project, name, declared):
    assert doubts_of(name, grid(**declared)) == []


def test_the_setting_outranks_a_grids_words(project):
    add_settings('[files."sst-max.nc"]\nnotes = "ignore"')
    assert doubts_of("sst-max.nc", grid("Daily SST")) == []


def test_a_file_may_be_named_for_its_other_variable(project):
    data = grid()
    assert doubts_of("sst_anomaly.nc", data.assign(sst_anomaly=data.sst - 8)) == []


def test_monthly_files_of_maxima_are_one_doubt_that_stops_the_forecast():
    pinkcast.init_project(".")
    for stamp in synthetic.monthly_stamps("2026-04", "2026-07"):
        synthetic.grid(np.array([stamp])).to_netcdf(f"inputs/sst/sst-max_{str(stamp)[:7]}.nc")
    write("inputs/extra/new.csv", "JYear,CPUE\n2026,2.5\n")
    (doubt,) = [x for x in pinkcast.make_forecast(year=2027).doubts if "maximum" in x.message]
    assert doubt.blocks and "sst-max_2026-04.nc" in doubt.message
    assert "may be a maximum" in cli("sst inputs/sst/*.nc").stderr
