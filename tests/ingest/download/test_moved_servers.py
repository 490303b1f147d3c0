"""When the ERDDAP servers have gone, and only global files are left. All synthetic."""

import datetime as dt
import logging
import tomllib

import pytest
import shapely

import pinkcast
from tests.internals import shipped_regions
from tests.support import cli, error, read, synthetic, table, write
from tests.support.erddap import Erddap, coral_daily
from tests.support.own_sources import DAILY, MONTHLY, entry, files_entry, only_sources
from tests.support.projects import add_settings, assert_right_table, covariates, make_project

READY = "The coming forecast now has the temperatures that it needs"
TODAY = dt.date.today()
NEW_YEARS = list(range(TODAY.year - (TODAY.month <= 4), 2025, -1))
"""Those since the last published figures, the newest first."""
BOM = "\ufeff".encode()
PAGE = b"<!DOCTYPE html><html><body>This service has been retired.</body></html>"


@pytest.fixture
def files(tmp_path, server):
    """A project with the shipped regions, whose one address has a file for each month."""
    make_project(tmp_path, server, small=False)
    for stamp in synthetic.monthly_stamps("2023-01", f"{TODAY:%Y-%m}"):
        if 4 <= stamp.item().month <= 7:
            content = synthetic.grid(stamp.reshape(1)).to_netcdf(engine="scipy")
            server.files[f"/{str(stamp)[:7]}.nc"] = bytes(content)
    only_sources([address := files_entry(server, "{year}-{month:02}.nc")])
    return address


def years_asked(server):
    return list(dict.fromkeys(int(path[1:5]) for path in server.requests if path in server.files))


def refresh_until_ready():
    """Press Ctrl+C as soon as the note appears."""

    def interrupt(record):
        if READY in record.getMessage():
            raise KeyboardInterrupt
        return True

    (logger := logging.getLogger("pinkcast")).addFilter(interrupt)
    try:
        assert "Aborted" in cli("refresh", status=1).stderr
    finally:
        logger.removeFilter(interrupt)


def test_the_newest_year_comes_first_and_is_enough_to_go_on_offline(files, server):
    published = pinkcast.covariate_table().set_index("JYear").NSEAK_SST_AMJ
    refresh_until_ready()
    assert years_asked(server) == NEW_YEARS
    assert "Warning" not in cli("refresh --offline").stderr
    found = pinkcast.covariate_table().set_index("JYear").NSEAK_SST_AMJ
    assert found.loc[:2025].equals(published.loc[:2025]) and found[2026] > 0
    server.requests.clear()
    cli("refresh")
    assert years_asked(server) == [2025, 2024, 2023]


def test_a_new_month_comes_from_daily_data_before_the_earlier_years(files, server):
    del server.files["/2026-07.nc"]
    server.datasets[DAILY] = coral_daily(f"{TODAY}")
    only_sources([files], [entry(server, DAILY, "CRW_SST")])
    refresh_until_ready()
    assert (years_asked(server), len(server.grid_requests(DAILY))) == (NEW_YEARS, 1)


def test_it_is_not_said_while_a_new_month_is_lacking(files, server):
    del server.files["/2026-07.nc"]
    assert READY not in cli("refresh").stderr
    assert years_asked(server) == [*NEW_YEARS, 2025, 2024, 2023]


@pytest.mark.parametrize("name", ["Sea", "NSEAK"])
def test_a_region_without_published_figures_needs_every_year(files, server, name):
    regions = shipped_regions() | {name: shapely.box(*synthetic.OPEN_SEA)}
    write("regions.geojson", synthetic.geojson(**regions))
    assert READY not in cli("refresh").stderr
    assert years_asked(server) == [*NEW_YEARS, 2025, 2024, 2023]


def test_a_region_whose_download_was_stopped_is_doubted_for_its_earlier_years(files, server):
    def doubted():
        return [x for x in pinkcast.make_forecast(year=2026).doubts if x.kind == "missing"]

    edited = shipped_regions()["NSEAK"] | shapely.box(*synthetic.OPEN_SEA)
    write("regions.geojson", synthetic.geojson(**shipped_regions() | {"NSEAK": edited}))
    for stamp in synthetic.monthly_stamps("2012-01", "2022-12"):
        grid = synthetic.grid(stamp.reshape(1))
        server.files[f"/{str(stamp)[:7]}.nc"] = bytes(grid.to_netcdf(engine="scipy"))
    only_sources([files], first_year=2012)
    cli("refresh")
    assert doubted() == []
    only_sources([files], first_year=1997)
    cli("refresh --offline")
    (doubt,) = doubted()
    assert doubt.blocks and "NSEAK_SST_AMJ" in doubt.message and "1997-2011" in doubt.message


def test_another_product_that_the_method_uses_is_needed_too(files, server):
    only_sources([files], ersst=[files_entry(server, "gone{year}{month:02}.nc", "sst")])
    add_settings('[forecast]\nmethod = "e"\n[methods.e]\nbased_on = "2026"\nsst = "ersst"')
    add_settings('terms = "CPUE + NSEAK_SST_May"')
    said = error("refresh")
    assert "ERSSTv5 could not be brought up to date" in said and READY not in said


@pytest.fixture
def retired(project, server):
    with Erddap() as host:
        ersst = entry(host, "nceiErsstv5", "sst", ", depth = 0.0, longitude_360 = true")
        daily = [entry(own, DAILY, "CRW_SST") for own in (host, server)]
        only_sources([entry(host), entry(server)], daily, ersst=[ersst])
        yield host


def lines_for(source, text):
    start = text.index(f"[sources.{source}]\n")
    end = text.index("\n]\n", text.index("daily = [", start) if source == "SST" else start)
    return text[start : end + 3]


@pytest.mark.parametrize("command", ["refresh", "sources --test"])
@pytest.mark.parametrize(
    ("status", "page"), [(200, PAGE), (200, BOM + PAGE), (404, PAGE), (410, b"")]
)
def test_a_notice_page_gives_the_lines_for_the_settings(retired, server, command, status, page):
    retired.fail(lambda handler: handler.reply(status, page), when="", times=99)
    said = cli(command).output
    assert "may have moved" in said and "sign-in" not in said
    assert said.count("[sources.SST]\n") == 1
    coral, ersst = lines_for("SST", said), lines_for("ERSST", said)
    assert tomllib.loads(coral)["sources"]["SST"]["monthly"] == [
        {"server": server.url, "id": MONTHLY, "variable": "sea_surface_temperature"}
    ]
    ersst = ersst.replace("# ", "").replace("NEW-HOST", server.url.split("/")[2])
    write("pinkcast.toml", read("pinkcast.toml").partition("[sources")[0] + coral + ersst)
    retired.requests.clear()
    assert "may have moved from" not in cli("refresh --force").stderr
    assert_right_table()
    assert (retired.requests, covariates().Sea_ERSST_May.count()) == ([], 3)


def test_a_page_from_every_host_is_a_sign_in(retired, server):
    for host in (retired, server):
        host.fail(lambda handler: handler.reply(200, PAGE), when="", times=99)
    assert "moved" not in error("refresh")
    said = cli("sources --test", status=1).stdout
    assert "may want a sign-in" in said and "moved" not in said


def test_the_lines_hold_no_password(retired, server):
    write("pinkcast.toml", read("pinkcast.toml").replace("//", "//ann:secret@"))
    retired.fail(lambda handler: handler.reply(200, PAGE), when="", times=99)
    lines = table("sources --test").settings[0]
    assert "NAME:PASSWORD@" in lines and "secret" not in lines
