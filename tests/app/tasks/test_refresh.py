"""What a refresh downloads, keeps and reports."""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import pinkcast
from tests.internals import FIGURE_FILES
from tests.support import cli, erddap, error, read, synthetic, table, write
from tests.support.printed import printed
from tests.support.projects import add_settings, assert_right_table, covariates, make_project

MONTHLY, DAILY, ERSST = "NOAA_DHW_monthly", "NOAA_DHW", "nceiErsstv5"
TABLE = Path("output/2026/covariates.csv")


def counts(server):
    found = [len(server.grid_requests(name)) for name in (MONTHLY, DAILY, ERSST)]
    server.requests.clear()
    return found


def warmer(stamps, latitude, longitude):
    return synthetic.field(stamps, latitude, longitude) + 0.25


def test_request_counts_for_the_first_the_repeated_and_the_next_years_refresh(project, server):
    assert "Downloading NOAA_DHW_monthly" in cli("refresh").stderr
    assert "[(2023-04-15T23:00:00Z):1:(2023-07-16T00:00:00Z)]" in server.grid_requests()[0]
    assert counts(server) == [3, 0, 3]
    assert_right_table()
    assert "Nothing differs" in cli("refresh").stdout
    assert counts(server) == [0, 0, 0]
    server.datasets |= {MONTHLY: erddap.coral_monthly("2026-09"), ERSST: erddap.ersst("2026-09")}
    cli("refresh")
    assert counts(server) == [1, 0, 1]
    assert_right_table(range(2023, 2027))
    assert "The data for 2027 are not complete, so 2026 is used" in cli("forecast").stderr
    assert "harvests of 1998-2027" in error("refresh --offline --year 2040")
    cli("refresh --force")
    assert counts(server) == [4, 0, 4]
    assert not server.overlapped
    assert len(list(Path("cache").rglob("*.nc"))) == 8


def test_a_region_that_grows_downloads_only_the_new_strip(project, server):
    cli("refresh")
    server.requests.clear()
    write("regions.geojson", synthetic.geojson(Sea=shapely.box(-136.4, 55.0, -136.0, 55.4)))
    cli("refresh")
    requests = server.grid_requests(MONTHLY)
    assert len(requests) == 3
    assert all("[(55.2):1:(55.375)]" in request for request in requests)
    assert covariates().Sea_SST_May[2025] == pytest.approx(synthetic.sst(2025, 5, 55.2), abs=1e-5)


def test_stale_ersst_is_fetched_again_and_its_revision_reported(project, server):
    cli("refresh")
    server.requests.clear()
    server.datasets[ERSST] = erddap.ersst(field=warmer)
    add_settings("stale_days = 0")
    changes = table("refresh")
    assert counts(server) == [0, 0, 3]
    assert list(changes.change) == ["revised"] * 12
    np.testing.assert_allclose(changes.new - changes.old, 0.25, atol=1e-5)


def test_daily_data_stand_in_until_the_monthly_arrive(project, server):
    daily = erddap.coral_daily(field=warmer)
    daily.stamps = daily.stamps[daily.stamps != np.datetime64("2025-06-10T12:00:00")]
    server.datasets |= {MONTHLY: erddap.coral_monthly("2025-05"), DAILY: daily}
    cli("refresh")
    assert counts(server) == [3, 2, 3]
    assert covariates().Sea_SST_MJJ[2025] == pytest.approx(
        synthetic.sst(2025, 6) + 0.5 / 3, abs=1e-5
    )
    sources = pd.read_csv("output/2026/sources.csv")
    assert set(sources.column[sources.provisional]) == {
        "Sea_SST_MJJ",
        "Sea_SST_AMJ",
        "Sea_SST_AMJJ",
    }
    assert list(table("explain Sea_SST_MJJ 2025").days) == [0, 29, 31]
    cli("refresh")
    assert counts(server) == [0, 0, 0]
    server.datasets[MONTHLY] = erddap.coral_monthly()
    assert table("refresh").old_source.str.endswith("(provisional)").tolist() == [True] * 3
    assert_right_table()
    assert not pd.read_csv("output/2026/sources.csv").provisional.any()


def test_a_month_with_too_few_days_stays_missing(project, server):
    daily = erddap.coral_daily("2025-07-20")
    daily.stamps = np.delete(daily.stamps, slice(-30, -26))
    server.datasets |= {MONTHLY: erddap.coral_monthly("2025-05"), DAILY: daily}
    assert "lack 4 days of 2025-06" in cli("refresh").stderr
    assert covariates().loc[2025, ["Sea_SST_May", "Sea_SST_AMJ"]].isna().tolist() == [False, True]


def test_a_gap_in_the_time_axis_is_not_filled_by_its_neighbor(project, server):
    stamps = server.datasets[ERSST].stamps
    server.datasets[ERSST].stamps = stamps[stamps != np.datetime64("2024-04-15")]
    assert "lack 2024-04" in cli("refresh").stderr
    assert covariates().loc[2024, ["Sea_ERSST_May", "Sea_ERSST_AMJ"]].isna().tolist() == [
        False,
        True,
    ]


def test_offline_rebuilds_the_same_bytes(project, server):
    write("inputs/hauls/h.csv", synthetic.csv_text(synthetic.haul_rows([2025])))
    cli("refresh")
    online = TABLE.read_bytes()
    shutil.rmtree("output")
    server.requests.clear()
    cli("refresh --offline")
    assert (TABLE.read_bytes(), server.requests) == (online, [])


def test_a_hand_download_replaces_those_months_requests(project, server):
    synthetic.grid(synthetic.monthly_stamps("2023-01", "2024-12")).to_netcdf("inputs/sst/own.nc")
    cli("refresh")
    assert counts(server) == [1, 0, 3]
    assert_right_table()
    assert "Source: own.nc" in cli("explain Sea_SST_May 2024").stdout


def test_changes_give_old_values_sources_and_forecasts_and_tables_are_kept():
    pinkcast.init_project(".")
    write("inputs/harvest/h.csv", "Year,Harvest\n2025,22.0\n")
    first = cli("refresh --offline").stdout
    assert "Compared with the published figures" in first
    assert "Forecast for 2026: 19.33 million (m13a) before, 19.3" in first
    write("inputs/harvest/h.csv", "Year,Harvest\n2025,22.9\n2026,25\n")
    assert table("refresh --offline").astype(object).fillna("").to_numpy().tolist() == [
        ["revised", "SEAKCatch", 2024, 2025, 22.0, 22.9, "h.csv, row 2", "h.csv, row 2", ""],
        ["new", "SEAKCatch", 2025, 2026, "", 25.0, "", "h.csv, row 3", ""],
    ]
    assert table("refresh --offline").empty
    assert len(pd.read_csv("output/2026/changes.csv")) == 2
    kept = sorted(Path("output/history").glob("*/covariates.csv"))
    assert [pd.read_csv(path, index_col="Year").SEAKCatch[2025] for path in kept] == [22.0, 22.9]


def test_odd_values_are_doubts_and_not_flags_too():
    pinkcast.init_project(".")
    write("inputs/isti/t.csv", "Year,May,June,July\n2026,,19,21\n")
    synthetic.grid(synthetic.monthly_stamps("2025-04", "2025-07")).to_netcdf("inputs/sst/own.nc")
    done = pinkcast.refresh(offline=True)
    assert set(done.changes.flag) == {""}
    found = {doubt.kind: doubt.message for doubt in done.doubts}
    assert "ISTI20_JJ 2026 is 20 (t.csv, row 2), which is far outside" in found["unusual"]
    assert "but the published figure is" in found["differs-from-published"]


def test_provenance_and_explain(project, server):
    hauls = write("inputs/hauls/h.csv", synthetic.csv_text(synthetic.haul_rows([2025])))
    cli("refresh")
    record = json.loads(read("output/2026/provenance.json"))
    assert (record["version"], record["settings"]["first_year"]) == (pinkcast.__version__, 2023)
    assert record["inputs"][0]["sha256"] == hashlib.sha256(hauls.read_bytes()).hexdigest()
    download = record["downloads"][2]
    assert download["sha256"] == hashlib.sha256(server.answer(download["url"])[1]).hexdigest()
    text = cli("explain sea_sst_amj 2025").stdout
    assert download["url"] in text
    assert record["regions"][0]["fingerprint"] in text
    months = table("explain Sea_SST_AMJ 2025")
    assert (list(months.month), list(months.cells)) == ([4, 5, 6], [32] * 3)
    assert table("explain CPUE 2025").term.mean() == pytest.approx(covariates().CPUE[2025])
    assert "21.26" in cli("explain SEAKCatch 2025").stdout
    assert "Try Sea_SST_AMJ" in error("explain Sea_SST_AJM 2025")
    assert "only for 1997-2025" in error("explain CPUE 1990")


def test_seasons_sources_climate_and_extras_need_no_code(project, server):
    server.datasets["other"] = erddap.Dataset(
        "temp",
        synthetic.monthly_stamps("2020-01", "2025-12"),
        np.arange(50.125, 60, 0.25),
        np.arange(-139.875, -130, 0.25),
    )
    lines = [f"{y}-{m:02}-01, {m / 10}\n" for y in range(2020, 2026) for m in range(1, 13)]
    server.files["/pdo.csv"] = "".join(["Date, PDO\n", *lines]).encode()
    write(
        "inputs/extra/mei.data", "".join(f"{y}" + " 0.1 0.2 0.3" * 4 + "\n" for y in (2024, 2025))
    )
    write("inputs/extra/birds.csv", "JYear,Murre count\n2024,17\n2025,19\n")
    pdo = server.url.replace("/erddap", "/pdo.csv")
    add_settings(
        f"""[seasons]\nWinter = [12, 1, 2]
        [climate]\npdo = "{pdo}"\nmei = "inputs/extra/mei.data"
        [sources.OI]\nresolution = 0.25
        monthly = [{{ server = "{server.url}", id = "other", variable = "temp" }}]"""
    )
    cli("refresh")
    row = covariates().loc[2025]
    winter = (synthetic.sst(2024, 12) + synthetic.sst(2025, 1) + synthetic.sst(2025, 2)) / 3
    expected = {"Sea_SST_Winter": winter, "Sea_OI_May": synthetic.sst(2025, 5, 55.125)}
    expected |= {"PDOwin": 2.9 / 5, "PDOsum": 0.7, "MEIwin": 0.9 / 4, "Murre_count": 19}
    assert row[list(expected)].to_dict() == pytest.approx(expected, abs=1e-5)
    before = TABLE.read_bytes()
    server.files["/pdo.csv"] = b"<html>Moved</html>"
    assert "The cached copy is used" in cli("refresh").stderr
    assert TABLE.read_bytes() == before


def test_check_reports_every_problem_and_errors_stop_a_refresh(project):
    cli("refresh")
    before, rows = TABLE.read_bytes(), synthetic.haul_rows([2025])
    rows[2][7], rows[6][6] = -1, 0
    write("inputs/hauls/h.xlsx", synthetic.workbook(Pinks=rows))
    write("inputs/hauls/~$h.xlsx", b"\0lock")
    write("inputs/isti/t.csv", "Year,May,June,July\n2025,7,49,11\n")
    write("inputs/stray.csv", "Year,Harvest\n2025,22\n")
    write("inputs/harvest/odd.csv", "Fang,Jahr\n21.26,2025\n")
    for command in ("check", "refresh"):
        text = error(command)
        assert text.count("Error: ") == 4
        for place in (
            "h.xlsx, sheet Pinks, row 3",
            "h.xlsx, sheet Pinks, row 7",
            "t.csv, row 2",
            "odd.csv",
        ):
            assert place in text
    assert "stray.csv: is read as harvests" in error("check")
    assert TABLE.read_bytes() == before


def test_a_forecast_never_uses_a_table_older_than_the_inputs():
    pinkcast.init_project(".")
    cli("refresh --offline")
    before = table("forecast")
    write("inputs/harvest/h.csv", "Year,Harvest\n2025,40\n")
    assert "changed since the last refresh" in cli("forecast").stderr
    assert not table("forecast").equals(before)


@pytest.mark.slow
def test_a_rehearsal_of_the_next_year(tmp_path, server):
    """Synthetic SST and hauls for one year more than the published figures have."""
    make_project(tmp_path, server, 1997, small=False)
    year = int(pd.read_csv(FIGURE_FILES["juvenile_years"]).JYear.max()) + 1
    assert set(table("status --year", year + 1).state) == {"missing"}
    server.datasets |= {
        MONTHLY: erddap.coral_monthly(f"{year}-05"),
        ERSST: erddap.ersst(f"{year}-09"),
    }
    server.datasets[DAILY] = erddap.coral_daily(f"{year}-09-30")
    write("inputs/hauls/new.xlsx", synthetic.workbook(Pinks=synthetic.haul_rows([year])))
    write("inputs/isti/new.csv", f"Year,May,June,July\n{year},7.1,9.4,10.8\n")
    write("inputs/harvest/new.csv", f"Year,Harvest\n{year},17500000\n")
    result = cli("run")
    assert f"The {year + 1} Southeast Alaska" in result.stdout
    assert "pinned" not in result.stdout
    models = pd.read_csv(f"output/{year + 1}/models.csv")
    assert len(models) + len(pd.read_csv(f"output/{year + 1}/left_out.csv")) == 36
    assert covariates(year + 1).ISTI20_JJ[year] == pytest.approx(10.1)
    assert set(table("status --year", year + 1).state) == {"ready", "provisional"}
    shown = cli("forecast --model m13a")
    assert ("is provisional" in shown.stdout, "provisional" in shown.stderr) == (True, False)


@pytest.mark.slow
def test_from_http_to_the_forecast_on_the_real_grids(samples, server, tmp_path):
    cells = pd.read_csv(samples / "sst/crw_cells_2022_apr_jul.csv")
    coral = cells.set_index(["month", "latitude", "longitude"]).SST.to_xarray()
    coarse = xr.load_dataset(samples / "sst/ersst_1854_2021.nc").sst

    def real_coral(stamps, latitude, longitude):
        months = stamps.astype("M8[M]").astype(int) % 12 + 1
        places = {"latitude": latitude.astype(float), "longitude": longitude.astype(float)}
        return coral.sel(month=months).reindex(places, method="nearest", tolerance=0.001).values

    def real_ersst(stamps, latitude, longitude):
        return coarse.sel(time=stamps).reindex(latitude=latitude, longitude=longitude).values

    monthly = erddap.coral_monthly("2022-07", field=real_coral)
    monthly.stamps = monthly.stamps[-4:]
    server.datasets = {MONTHLY: monthly, ERSST: erddap.ersst("2021-12", real_ersst)}
    make_project(tmp_path, None, 1997, small=False)
    write("inputs/hauls/hauls.csv", (samples / "survey/hauls_1997_2025.csv").read_bytes())
    result = cli("run --server", server.url)
    assert "19.3 million fish" in result.stdout
    assert "disagrees" not in result.stderr
    ours = covariates()
    theirs = pd.read_csv(samples / "covariates/var2022_final.csv", index_col="JYear").filter(
        like="_SST_"
    )
    np.testing.assert_allclose(
        ours.loc[2022, theirs.columns].astype(float), theirs.loc[2022], rtol=0, atol=1e-5
    )
    by_file = table("sst", samples / "sst/ersst_1854_2021.nc").set_index("JYear").loc[1997:]
    np.testing.assert_allclose(ours.loc[:2021, by_file.columns], by_file, rtol=0, atol=1e-6)
    assert ours.CPUE[1997] == printed("2.477744")
