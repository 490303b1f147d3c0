"""Mirrors, daily data and plain files, month by month; and what is waited for."""

import datetime as dt
import shutil
import socket
import ssl
import subprocess
import threading
import time
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import pytest
import trustme
import xarray as xr

import pinkcast
from tests.internals import definitions, netcdf
from tests.support import cli, erddap, error, library, read, synthetic, table, unavailable, write
from tests.support.erddap import Erddap, error_body
from tests.support.own_sources import (
    DAILY,
    MONTHLY,
    VARIABLE,
    entry,
    files_entry,
    only_sources,
    packed,
)
from tests.support.projects import add_settings, assert_right_table, covariates, make_project


def test_each_month_comes_from_the_first_address_that_has_it(project, server):
    first = erddap.coral_monthly("2025-04")
    first.stamps = first.stamps[first.stamps.astype("M8[M]") != np.datetime64("2024-05")]
    server.datasets[MONTHLY] = first
    server.files["/202506.nc"] = packed(synthetic.monthly_stamps("2025-06", "2025-06"))
    with Erddap() as mirror:
        mirror.datasets = {"mirror": erddap.coral_mirror("2025-05")}
        monthly = [entry(server), entry(mirror, "mirror", more=", longitude_360 = true")]
        monthly.append(files_entry(server, "{year}{month:02}.nc"))
        only_sources(monthly, [entry(server, DAILY, "CRW_SST")])
        assert "could not" not in cli("refresh").stderr
    assert (len(mirror.grid_requests()), len(server.grid_requests(DAILY))) == (2, 1)
    np.testing.assert_allclose(
        covariates().Sea_SST_MJJ.dropna(),
        [synthetic.sst(y, 6) for y in (2023, 2024, 2025)],
        atol=1e-3,
    )
    found = pd.read_csv("output/2026/sources.csv").set_index(["column", "JYear"])
    assert found.address["Sea_SST_May", 2023] == f"{server.url}/griddap/{MONTHLY}.nc"
    assert found.address["Sea_SST_May", 2024] == f"{mirror.url}/griddap/mirror.nc"
    assert [a.rpartition("/")[2] for a in found.address["Sea_SST_MJJ", 2025].split()] == [
        "mirror.nc",
        "202506.nc",
        "NOAA_DHW.nc",
    ]
    assert list(found.provisional["Sea_SST_MJJ"]) == [False, False, True]


def test_daily_data_stand_in_when_every_monthly_source_fails(project, server):
    del server.datasets[MONTHLY]
    assert "Daily data and the cache are used" in cli("refresh").stderr
    assert_right_table()


def test_daily_files_keep_only_the_box_resume_and_are_not_fetched_again(project, server):
    for day in synthetic.daily_stamps("2025-05-01", "2025-06-30")[2:]:
        server.files[f"/{str(day)[:10]}.nc"] = packed(np.array([day]), "analysed_sst")
    daily = [files_entry(server, "{year}-{month:02}-{day:02}.nc", "analysed_sst")]
    server.datasets[MONTHLY] = erddap.coral_monthly("2025-04")
    only_sources([entry(server)], daily, first_year=2025)
    server.fail(lambda handler: handler.reply(400, b"No"), "06-09")
    assert " MB, of which" in error("refresh")
    server.requests.clear()
    cli("refresh")
    assert not [path for path in server.requests if "2025-05" in path]
    assert list(table("explain Sea_SST_AMJ 2025").days) == [0, 29, 30]
    assert max(path.stat().st_size for path in Path("cache").rglob("*.nc")) < 8000


def test_one_bad_file_costs_only_its_own_day_or_month(project, server):
    for day in synthetic.daily_stamps("2025-05-01", "2025-05-31"):
        server.files[f"/{str(day)[:10]}.nc"] = packed(np.array([day]), "analysed_sst")
    for month in ("2025-04", "2025-06", "2025-07"):
        server.files[f"/{month}.nc"] = packed(synthetic.monthly_stamps(month, month))
    server.files["/2025-05.nc"] = server.files["/2025-06.nc"]
    server.files["/2025-05-10.nc"] = server.files["/2025-05-10.nc"][:900]
    daily = [files_entry(server, "{year}-{month:02}-{day:02}.nc", "analysed_sst")]
    only_sources([files_entry(server, "{year}-{month:02}.nc")], daily, first_year=2025)
    text = cli("refresh").stderr
    assert "for 2025-05.nc, the answer is for the wrong date" in text
    assert "for 2025-05-10.nc, the answer is cut short" in text
    assert "Download it again" not in text  # That is for a file that the user saved.
    assert list(table("explain Sea_SST_AMJJ 2025").days) == [0, 30, 0, 0]


def test_a_month_with_holes_is_asked_of_the_mirror(project, server):
    def holed(*axes):
        values = synthetic.field(*axes).copy()
        values[axes[0].astype("M8[M]") == np.datetime64("2025-05"), :5] = np.nan
        return values

    server.datasets[MONTHLY].field = holed
    server.datasets["mirror"] = erddap.coral_mirror("2025-12")
    only_sources([entry(server), entry(server, "mirror", more=", longitude_360 = true")])
    cli("refresh")
    assert covariates().Sea_SST_May[2025] == pytest.approx(synthetic.sst(2025, 5), abs=1e-3)
    server.requests.clear()
    cli("refresh")
    assert not server.grid_requests()


@pytest.mark.parametrize(("last", "has_mean"), [("2025-05-31", True), ("2025-05-10", False)])
def test_days_that_do_not_say_so_are_never_taken_for_months(project, last, has_mean):
    only_sources([])
    for day in synthetic.daily_stamps("2025-05-01", last):
        write(f"inputs/sst/{str(day)[8:10]}.nc", packed(np.array([day])))
    assert ("has only 10 of 31 days" not in cli("refresh --offline").stderr) == has_mean
    assert (2025 in covariates().filter(like="Sea_SST_May").dropna(how="all").index) == has_mean


def test_nceis_own_file_serves(samples, project, server):
    file = samples / "sst/ersst.v5.202103.nc"
    server.files["/ersst.v5.202103.nc"] = file.read_bytes()
    only_sources(
        [], ersst=[files_entry(server, "ersst.v5.{year}{month:02}.nc", "sst")], first_year=2021
    )
    add_settings("[seasons]\nMarch = [3]")
    cli("refresh")
    with netCDF4.Dataset(file) as real:
        cell = real["sst"][0, 0, list(real["lat"][:]).index(56), list(real["lon"][:]).index(224)]
    assert covariates().Sea_ERSST_March[2021] == pytest.approx(cell, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{ url = "http://h/{year.real}.nc", variable = "sst" }', "may hold only {year}"),
        ('{ url = "file:///{year}.nc", variable = "sst" }', "is not an address"),
        ('{ url = "http://h/a.nc", id = "a", variable = "sst" }', "or url for plain files"),
    ],
)
def test_bad_addresses(project, text, message):
    only_sources([text])
    assert message in error("sources")


def test_one_server_means_no_other_host(project, server):
    shipped = pinkcast.sources(pinkcast.init_project("fresh")).address
    assert {"www.ncei.noaa.gov", "www.star.nesdis.noaa.gov"} <= {
        url.split("/")[2] for url in shipped
    }
    assert all(url.startswith(server.url) for url in table("sources").address)
    server.datasets.clear()
    assert "could not be brought up to date" in error("refresh")


def test_a_busy_server_gets_over_a_minute(project, server, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    only_sources([entry(server)], network="")
    server.fail(lambda handler: handler.reply(503, error_body(503, "Wait a minute")), times=6)
    assert "Waiting 32 s before try 7 of 7" in cli("refresh").stderr
    assert sum(waits) > 60
    assert_right_table()


def test_a_silent_host_costs_two_time_outs(project, server):
    add_settings("timeout = 0.3")
    server.fail(lambda handler: handler.rfile.read(1), when="", times=99)
    assert "no answer within 0.3 s" in error("refresh")
    assert len(server.requests) == 2


def test_a_silent_host_is_named_at_once_and_left_for_its_mirror(project, server):
    with Erddap() as silent:
        silent.fail(lambda handler: handler.rfile.read(1), when="", times=99)
        ersst = [entry(silent, "nceiErsstv5", "sst")]
        only_sources([entry(silent), entry(server)], network="timeout = 0.5", ersst=ersst)
        said = cli("refresh").stderr
        assert len(silent.requests) == 1
    assert said.index("was not used: no answer") < said.index(f"Asking {server.url.split('/')[2]}")
    assert covariates().Sea_SST_MJJ.notna().any()


@pytest.mark.parametrize(("stalls", "files"), [(1, 0), (2, 4)])
def test_a_host_that_has_answered_is_left_only_after_two_stalls(project, server, stalls, files):
    with Erddap() as other:
        for month in ("2025-04", "2025-05", "2025-06", "2025-07"):
            other.files[f"/{month}.nc"] = packed(synthetic.monthly_stamps(month, month))
        monthly = [entry(server), files_entry(other, "{year}-{month:02}.nc")]
        only_sources(monthly, network="timeout = 0.5\nwait = 0")
        server.fail(lambda handler: handler.rfile.read(1), "[(2025-", times=stalls)
        cli("refresh")
    assert len(other.files.keys() & other.requests) == files
    assert covariates().Sea_SST_May[2025] == pytest.approx(synthetic.sst(2025, 5), abs=1e-3)


def test_a_busy_host_is_waited_for_once(project, server):
    with Erddap() as busy:
        busy.fail(lambda handler: handler.reply(503, b"Busy"), when="", times=99)
        only_sources([entry(busy), entry(busy, "other"), entry(server)])
        cli("refresh")
        assert len(busy.requests) == 7 + 1


def test_stars_files_are_sought_under_both_paths():
    for addresses in map(definitions("sst")["sources"]["SST"].get, ("monthly", "daily")):
        assert [own["url"].split("/")[4] for own in addresses if "url" in own] == ["socd", "sod"]


def test_a_redirect_to_a_dead_host_leaves_its_sender_open(project, server):
    with Erddap() as gone:
        pass
    server.fail(lambda handler: handler.reply(302, b"", {"Location": gone.url}), MONTHLY, times=99)
    assert "to which it redirects" in cli("refresh").stderr
    assert_right_table()
    assert server.grid_requests("nceiErsstv5")


def test_a_connection_cut_during_tls_is_no_certificate_fault(project):
    with socket.create_server(("127.0.0.1", 0)) as listener:

        def hang_up():
            while True:
                try:
                    with listener.accept()[0] as connection:
                        connection.recv(4096)
                except OSError:
                    return

        threading.Thread(target=hang_up, daemon=True).start()
        text = error("refresh --server", f"https://127.0.0.1:{listener.getsockname()[1]}")
    assert "the connection was dropped" in text
    assert "certificate" not in text


@pytest.mark.skipif(
    not Path("/etc/ssl").is_dir() or Path("/Library").is_dir(),
    reason="OpenSSL's store is the system's only on Linux.",
)
def test_the_systems_certificates_are_trusted(project, monkeypatch):
    if not shutil.which("openssl"):
        unavailable("The openssl program is not installed.")
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"):
        monkeypatch.delenv(name, raising=False)
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    store = write("store/own.pem", authority.cert_pem.bytes()).parent
    subprocess.run(["openssl", "rehash", store], check=True)
    monkeypatch.setenv("SSL_CERT_DIR", str(store.resolve()))
    with Erddap(context) as secure:
        cli("refresh --server", secure.url)
    assert_right_table()


def test_sources_test_says_what_works_and_what_to_change(project, server):
    recent = dt.date.today().replace(day=1) - dt.timedelta(40)
    server.files[f"/{recent:%Y%m}.nc"] = b"CDF\x01"
    only_sources([entry(server), entry(server, "gone"), files_entry(server, "{year}{month:02}.nc")])
    assert "answers" not in table("sources")
    assert server.requests == []
    found = table("sources --test").fillna({"last_month": ""})
    assert list(found.last_month) == ["2025-12", "", f"{recent:%Y-%m}"]
    assert "correct it under [sources]" in found.remedy[1]
    assert sum("csv0" in path for path in server.requests) == 2
    server.fail(lambda handler: handler.reply(403, b"No"), when="", times=99)
    result = cli("sources --test", status=1)
    assert "FAILS: HTTP 403" in result.stdout
    assert "SST has no working address" in result.stderr


def test_files_saved_by_hand(project):
    for day in synthetic.daily_stamps("2025-05-01", "2025-06-03"):
        write(
            f"inputs/sst/star/coraltemp_{str(day)[:10]}.nc", packed(np.array([day]), "analysed_sst")
        )
    write("inputs/sst/copy.nc", Path("inputs/sst/star/coraltemp_2025-05-09.nc").read_bytes())
    write("inputs/sst/january.nc", packed(synthetic.monthly_stamps("2025-01", "2025-01")))
    text = cli("refresh --offline --verbose").stderr
    assert "january.nc: skipped" in text
    assert "2025-06 has only 3 of 30 days" in text
    assert covariates().Sea_SST_May[2025] == pytest.approx(synthetic.sst(2025, 5), abs=1e-3)
    assert list(table("explain Sea_SST_May 2025").days) == [31]


@pytest.mark.parametrize(
    ("name", "attributes"),
    [
        ("a.nc", {"title": "NOAA ERSSTv6"}),
        ("ersst.v6.202505.nc", {}),
        ("a.nc", {"product_version": "Version 6"}),
    ],
)
def test_version_6_never_fills_the_columns_of_version_5(project, name, attributes):
    grid = synthetic.grid(
        synthetic.monthly_stamps("2025-05", "2025-05"),
        np.arange(50.0, 62, 2),
        np.arange(218.0, 232, 2),
        "sst",
    )
    grid.assign_attrs(attributes).to_netcdf(f"inputs/sst/{name}")
    assert "[sources.ERSST6]" in error("refresh --offline")
    add_settings('[sources.ERSST6]\nresolution = 2\nweights = "area"')
    cli("refresh --offline")
    assert list(covariates().filter(like="ERSST").dropna(axis=1, how="all")) == ["Sea_ERSST6_May"]


@pytest.mark.parametrize("mapped", [False, True])
def test_a_path_that_is_not_ascii_is_never_given_to_the_library(server, monkeypatch, mapped):
    """On Windows it could not open one."""
    real = netCDF4.Dataset

    def as_on_windows(path, *more, **named):
        assert str(path).isascii()
        return real(path, *more, **named)

    folder = make_project(Path("Zoë"), server)
    write(folder / "inputs/sst/a.nc", packed(synthetic.monthly_stamps("2023-04", "2023-07")))
    monkeypatch.setattr(netCDF4, "Dataset", as_on_windows)
    monkeypatch.setattr(netcdf, "MAPPED_BYTES", 0 if mapped else 10**9)
    cli("refresh --project", folder)
    assert covariates(folder=folder).Sea_SST_May[2023] == pytest.approx(
        synthetic.sst(2023, 5), abs=1e-3
    )


@pytest.mark.slow
def test_a_locked_output_leaves_every_other_as_it_was(monkeypatch):
    pinkcast.init_project(".")
    cli("run --offline --method 2012")
    before = {path: path.read_bytes() for path in Path("output/2026").rglob("*.*")}
    write("inputs/harvest/h.csv", "Year,Harvest\n2025,25\n")
    move = Path.replace

    def locked(part, target):
        if target.name == "models.csv":
            raise PermissionError(13, "Access is denied")
        return move(part, target)

    monkeypatch.setattr(Path, "replace", locked)
    assert "models.csv: cannot be written" in error("run --offline --method 2012")
    assert {path: path.read_bytes() for path in Path("output/2026").rglob("*.*")} == before


@pytest.fixture
def independent_erddap(samples):
    """xpublish-erddap on loopback, serving the real grids."""
    uvicorn, xpublish = library("uvicorn"), library("xpublish")

    cells = pd.read_csv(samples / "sst/crw_cells_2022_apr_jul.csv")
    cells["time"] = pd.to_datetime(cells[["year", "month"]].assign(day=16))
    coral = cells.set_index(["time", "latitude", "longitude"]).SST.to_xarray()
    axes = {"latitude": synthetic.LATITUDE[::-1], "longitude": synthetic.LONGITUDE}
    coral = coral.reindex(axes, method="nearest", tolerance=0.001).assign_attrs(units="degree_C")
    coarse = xr.load_dataset(samples / "sst/ersst_1854_2021.nc")[["sst"]].drop_encoding()
    served = {MONTHLY: coral.to_dataset(name=VARIABLE), "nceiErsstv5": coarse}
    app = xpublish.Rest(served, plugins={"erddap": library("xpublish_erddap").ErddapPlugin()}).app
    running = uvicorn.Server(uvicorn.Config(app, log_level="critical"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=running.run, args=([listener],), daemon=True)
        thread.start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/erddap"
        running.should_exit = True
        thread.join(10)


@pytest.mark.slow
def test_from_init_to_the_report_against_an_erddap_that_others_wrote(samples, independent_erddap):
    cli("init .")
    write("pinkcast.toml", read("pinkcast.toml").replace("# wait = 1", "wait = 0"))
    found = table("sources --test --server", independent_erddap)
    assert list(found.last_month.dropna()) == ["2022-07", "2021-12"]
    assert "19.3 million fish" in cli("run --strict --server", independent_erddap).stdout
    theirs = pd.read_csv(samples / "covariates/var2022_final.csv", index_col="JYear").filter(
        like="_SST_"
    )
    np.testing.assert_allclose(
        covariates().loc[2022, theirs.columns].astype(float), theirs.loc[2022], atol=1e-5
    )
    by_file = table("sst", samples / "sst/ersst_1854_2021.nc").set_index("JYear").loc[1997:]
    np.testing.assert_allclose(covariates().loc[:2021, by_file.columns], by_file, atol=1e-6)
    assert "their correlation was" in read("output/2026/environment.html")
