"""A source that stops is noticed, and one that only lags is not. All data are synthetic."""

import datetime as dt
import re

import numpy as np
import pytest
import xarray as xr

import pinkcast
from tests.support import ROOT, cli, erddap, error, read, synthetic, table, write
from tests.support.own_sources import MONTHLY, entry, files_entry, only_sources, packed
from tests.support.projects import add_settings, covariates, make_project


@pytest.fixture(autouse=True)
def set_today(monkeypatch):
    """The server's data end in December 2025, and at first today is in the next February."""

    def set_to(day):
        monkeypatch.setattr(
            "pinkcast.ingest.download.lateness.today", lambda: dt.date.fromisoformat(day)
        )

    set_to("2026-02-01")
    return set_to


def alarms(**given):
    return [text for text in pinkcast.refresh(**given).warnings if "by now" in text]


def test_a_source_that_ended_two_years_ago(project, server):
    server.datasets["nceiErsstv5"] = erddap.ersst("2023-12")
    for _ in range(2):
        (text,) = alarms()
        assert text.startswith("NOAA ERSSTv5 ends in 2023-12, so it lacks")
        assert "May 2024, MJJ 2024, AMJ 2024, AMJJ 2024 and 4 more" in text
    found = table("sources --test").dropna(subset="overdue")
    assert found[["source", "answers", "last_month"]].values.tolist() == [
        ["ERSST", True, "2023-12"]
    ]
    assert cli("sources --test").stdout.count("OUT OF DATE: its last month is 2023-12") == 1
    add_settings("[sources.ERSST]\nmonthly = []")
    assert alarms() == []


def test_a_source_that_ended_before_the_first_year(project, server):
    server.datasets["nceiErsstv5"] = erddap.ersst("2020-02")
    assert "ERSSTv5 ends in 2020-02" in "".join(alarms())


@pytest.mark.parametrize(
    ("day", "late"),
    [
        ("2025-08-01", None),
        ("2025-09-30", None),
        ("2025-10-01", "MJJ 2025, AMJJ 2025"),
    ],
)
def test_a_season_is_due_two_months_after_its_end(project, server, set_today, day, late):
    server.datasets["nceiErsstv5"] = erddap.ersst("2025-06")
    set_today(day)
    assert re.findall(r"by now: (.*?)\.", "".join(alarms())) == ([late] if late else [])


def test_daily_data_make_up_for_a_monthly_set_that_lags(project, server):
    server.datasets[MONTHLY] = erddap.coral_monthly("2024-12")
    assert alarms() == alarms(offline=True) == []
    assert table("sources --test").overdue.isna().all()


def test_offline_a_cache_is_judged_and_saved_grids_count(project, set_today):
    assert alarms() == []
    set_today("2026-11-01")
    coral, coarse = alarms(offline=True)
    assert "Coral Reef Watch has no month here after 2025-07" in coral
    assert "without --offline" in coarse
    write("inputs/sst/a.nc", packed(synthetic.monthly_stamps("2026-04", "2026-07")))
    assert alarms(offline=True) == [coarse]


def test_offline_what_was_never_downloaded_has_not_stopped(project, set_today):
    set_today("2030-11-01")
    write("inputs/sst/old.nc", packed(synthetic.monthly_stamps("2023-04", "2023-07")))
    assert alarms(offline=True) == []


def test_a_file_that_is_not_yet_due_is_no_failure(project, server, set_today):
    server.files["/all.2025.nc"] = packed(synthetic.monthly_stamps("2025-01", "2025-12"))
    only_sources([files_entry(server, "all.{year}.nc")], first_year=2025)
    set_today("2026-05-02")
    cli("refresh")
    assert "could not be brought" not in cli("refresh").stderr
    set_today("2026-11-01")
    assert "HTTP 404 for each file" in error("refresh")


@pytest.mark.parametrize("saved", [False, True])
def test_a_climate_index_that_stops(project, server, set_today, saved):
    text = "".join(f"{year}{' 0.5' * 12}\n" for year in (2023, 2024))
    server.files["/pdo.dat"] = text.encode()
    place = server.url.replace("erddap", "pdo.dat")
    if saved:
        place = write("inputs/extra/pdo.dat", text).as_posix()
    only_sources([entry(server)])
    add_settings(f'[climate]\npdo = "{place}"')
    for offline in (False, True):
        (found,) = alarms(offline=offline)
        assert re.match("The PDO ends in 2024-12, .*: PDOwin 2025, PDOsum 2025", found)
    assert ("no address has PDOwin 2025" in cli("sources --test").stdout) != saved
    set_today("2025-05-31")
    assert alarms() == []


@pytest.mark.slow
def test_the_manuals_ersst_version_6_leads_to_a_forecast(tmp_path, server):
    blocks = re.findall(r"(?s)```toml\n(.*?)```", read(ROOT / "docs" / "settings.md"))
    (block,) = [block for block in blocks if "[sources.ERSST6]" in block]
    axes = np.arange(50.0, 64, 2), np.arange(218.0, 234, 2)
    for stamp in synthetic.monthly_stamps("1997-04", "2025-07", 15):
        if (day := stamp.item()).month in (4, 5, 6, 7):
            grid = synthetic.grid(np.array([stamp]), *axes, "sst") * 0 + xr.DataArray(
                synthetic.sst(day.year, day.month, 57) + np.sin(day.year * day.month) / 5
            )
            grid = grid.rename(latitude="lat", longitude="lon").expand_dims(lev=[0.0], axis=1)
            server.files[f"/pub/data/cmb/ersst/v5/v6/ersst.v6.{day:%Y%m}.nc"] = bytes(
                grid.assign_attrs(title="NOAA ERSSTv6").to_netcdf(engine="scipy")
            )
    make_project(tmp_path, None, small=False)
    only_sources([], first_year=1997)
    add_settings(block.replace("https://www.ncei.noaa.gov", server.url.removesuffix("/erddap")))
    assert alarms() == []
    assert covariates().NSEAK_ERSST6_May[2025] == pytest.approx(7.5 + np.sin(10125) / 5, abs=1e-5)
    result = pinkcast.make_forecast(sst="ERSST6")
    assert (result.year, result.sst) == (2026, "ERSST6")
    assert "NSEAK_ERSST6_May" in result.coefficients.to_csv()
    assert "_SST_" not in result.coefficients.to_csv()
