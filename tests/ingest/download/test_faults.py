"""Each fault ends with the right table, or with a clear error and the old table intact."""

import errno
import gzip
import os
import random
import re
import shutil
import ssl
import subprocess
import sys
import threading
import time
from pathlib import Path
from urllib.request import urlopen

import network_guard as guard
import numpy as np
import pytest
import trustme

from tests.support import cli, erddap, error, sweep, synthetic, under_wine, write
from tests.support.erddap import Erddap, error_body
from tests.support.projects import add_settings, assert_right_table, make_project

MONTHLY = "NOAA_DHW_monthly"
TABLE = Path("output/2026/covariates.csv")
COMMAND = [sys.executable, "-m", "pinkcast", "refresh"]


def status(code, message, **headers):
    return lambda handler: handler.reply(code, error_body(code, message), headers)


def other_answer(old, new):
    return lambda handler: handler.reply(*handler.server.answer(re.sub(old, new, handler.path)))


def hang_up(handler):
    handler.close_connection = True


def stall(handler):
    """Says nothing until the client gives up."""
    handler.rfile.read(1)
    handler.close_connection = True


def zeroed(handler):
    body = handler.true_body()
    handler.reply(200, body[:-600] + bytes(600))


RETRIED = {
    "408": status(408, "Request Timeout"),
    "429": status(429, "Too Many Requests"),
    "502": lambda handler: handler.reply(502, b"<html>Bad Gateway</html>"),
    "503": status(503, "Service Unavailable"),
    "500 temporary": status(500, "There was a (temporary?) problem."),
    "404 reloading": status(404, f"Not Found: Currently unknown datasetID={MONTHLY}"),
    "stall": stall,
    "hang-up": hang_up,
    "dropped midway": lambda handler: handler.reply(200, handler.true_body(), finish=False),
    "html as 200": lambda handler: handler.reply(200, b"<!DOCTYPE html><p>Sign in"),
    "cut short": lambda handler: handler.reply(200, handler.true_body()[:-40]),
    "zeroed": zeroed,
    "wrong dates": other_answer(r"\(202\d", "(2019"),
    "wrong area": other_answer(r"\(55\.", "(56."),
}
FINAL = {
    "400": status(400, "Bad Request: Query error"),
    "400 from a proxy": lambda handler: handler.reply(400, b"Bad Request."),
    "404 no results": status(404, "Not Found: Your query produced no matching results. {0}={1}"),
    "500 wrong query": status(500, "destinationVariableName=x wasn't found in datasetID=y"),
    "403": status(403, "Forbidden: Your IP address is on this ERDDAP's request blacklist."),
}


@pytest.fixture
def old_table(project, server):
    """With no daily data to fall back on."""
    del server.datasets["NOAA_DHW"]
    cli("refresh --offline")
    return TABLE.read_bytes()


def with_mirror(first, second):
    variable = 'variable = "sea_surface_temperature"'
    write(
        "pinkcast.toml",
        f"""format = 1\nfirst_year = 2023\n[network]\nwait = 0\nattempts = 2
        [sources.ERSST]\nmonthly = []\n[sources.SST]\ndaily = []\nmonthly = [
        {{ server = "{first}", id = "{MONTHLY}", {variable} }},
        {{ server = "{second}", id = "mirror", {variable}, longitude_360 = true }}]""",
    )


@pytest.mark.parametrize(
    "fault", sweep(RETRIED, ["429", "404 reloading", "hang-up", "html as 200", "wrong dates"])
)
def test_a_passing_fault_is_retried(project, server, fault):
    add_settings("timeout = 2" if fault == "stall" else "")
    server.fail(RETRIED[fault], after=1)
    cli("refresh")
    assert len(server.grid_requests(MONTHLY)) == 4
    assert_right_table()


@pytest.mark.parametrize(
    "fault",
    sweep(RETRIED | FINAL, ["503", "dropped midway", "zeroed", "403"]),
)
@pytest.mark.slow
def test_a_lasting_fault_leaves_the_old_table_and_the_next_run_resumes(old_table, server, fault):
    add_settings("timeout = 2" if fault == "stall" else "")
    tries = 2 if fault == "stall" else 3 if fault in RETRIED else 1
    server.fail((RETRIED | FINAL)[fault], after=1, times=tries)
    text = error("refresh")
    assert "could not be brought up to date" in text
    assert "{0}" not in text
    assert TABLE.read_bytes() == old_table
    assert len(server.grid_requests(MONTHLY)) == 1 + tries
    assert len(list(Path("cache").rglob("*.nc"))) == 1
    server.requests.clear()
    cli("refresh")
    assert len(server.grid_requests(MONTHLY)) == 2
    assert_right_table()


@pytest.mark.parametrize(
    "fault",
    sweep(
        ["503", "404 reloading", "404 no results", "403", "cut short"],
        ["404 no results", "cut short"],
    ),
)
def test_a_mirror_takes_over(project, server, fault):
    with Erddap() as mirror:
        mirror.datasets = {"mirror": erddap.coral_mirror()}
        with_mirror(server.url, mirror.url)
        server.fail((RETRIED | FINAL)[fault], after=1, times=99)
        cli("refresh")
    assert len(mirror.grid_requests()) == 2
    assert_right_table()


def test_a_blacklisted_host_is_never_asked_again(old_table, server):
    server.fail(FINAL["403"], when="")
    assert "email" in error("refresh")
    assert len(server.requests) == 1


def test_retry_after_is_heeded(project, server):
    server.fail(status(429, "Slow down", **{"Retry-After": "1"}), when="")
    cli("refresh")
    assert server.times[1] - server.times[0] >= 1
    assert_right_table()


def test_too_much_data_is_asked_for_in_halves(project, server):
    server.fail(status(413, "Payload Too Large"))
    cli("refresh")
    assert len(server.grid_requests(MONTHLY)) == 5
    assert_right_table()


def test_redirects_are_followed_but_not_in_a_circle(old_table, server):
    server.fail(lambda handler: handler.reply(302, b"", {"Location": handler.path}), times=6)
    assert "in a loop" in error("refresh")
    assert TABLE.read_bytes() == old_table
    with Erddap() as other:
        base = other.url.removesuffix("/erddap")
        server.fail(
            lambda handler: handler.reply(302, b"", {"Location": base + handler.path}), times=9
        )
        cli("refresh")
    assert len(other.requests) == 3
    assert_right_table()


def test_a_time_axis_cut_short_is_retried(project, server):
    server.fail(lambda handler: handler.reply(200, handler.true_body()[:-500]), when="csv0")
    cli("refresh")
    assert not server.grid_requests("NOAA_DHW")
    assert_right_table()


def test_an_empty_month_is_not_cached(project, server):
    server.datasets[MONTHLY].field = lambda *axes: synthetic.field(*axes) * np.nan
    assert "has no data for the regions' area" in cli("refresh").stderr
    server.datasets[MONTHLY].field = synthetic.field
    cli("refresh")
    assert_right_table()
    assert "provisional" not in cli("explain Sea_SST_May 2025").stdout


def test_without_ersst_the_forecast_still_runs(project, server):
    del server.datasets["nceiErsstv5"]
    assert "Warning: NOAA ERSSTv5 could not be brought up to date" in cli("refresh").stderr
    assert_right_table()
    assert "million fish" in cli("forecast").stdout


def test_the_printed_address_gives_a_file_that_serves(old_table, server):
    server.fail(RETRIED["503"], times=3)
    text = error("refresh")
    assert str(Path("inputs", "sst")) in text
    with urlopen(re.search(r"http\S+\.nc\?\S+", text)[0]) as answer:
        write("inputs/sst/by_hand.nc", gzip.decompress(answer.read()))
    cli("refresh --offline")
    assert_right_table()


def test_a_server_that_is_down(old_table):
    with Erddap() as gone:
        pass
    assert "cannot connect" in error("refresh --server", gone.url)
    assert TABLE.read_bytes() == old_table


def test_the_proxy_setting_is_honored(project, server, monkeypatch):
    with Erddap() as proxy:
        monkeypatch.setenv("HTTP_PROXY", proxy.url.removesuffix("/erddap"))
        cli("refresh")
    assert (len(server.requests), len(proxy.grid_requests())) == (0, 6)
    assert_right_table()


@pytest.mark.skipif(under_wine(), reason="Wine cannot verify certificates.")
@pytest.mark.parametrize("variable", ["REQUESTS_CA_BUNDLE", "SSL_CERT_FILE"])
def test_the_certificate_setting_is_honored(old_table, monkeypatch, variable):
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"):
        monkeypatch.delenv(name, raising=False)
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    with Erddap(context) as secure:
        assert "certificate cannot be verified" in error("refresh --server", secure.url)
        monkeypatch.setenv(variable, str(write("own.pem", authority.cert_pem.bytes())))
        cli("refresh --server", secure.url)
    assert_right_table()


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-8], lambda b: b[:-90] + b"\x41" + b[-89:], lambda b: b""]
)
def test_a_damaged_cache_file_is_fetched_again(project, server, damage):
    cli("refresh")
    file = sorted(Path("cache").glob("SST*/*.nc"))[1]
    file.write_bytes(damage(file.read_bytes()))
    server.requests.clear()
    assert "is damaged" in cli("refresh").stderr
    assert len(server.grid_requests()) == 1
    assert_right_table()


@pytest.mark.parametrize("writes", sweep([0, 1, 4, 6, 10, 13], [0, 6, 13]))
@pytest.mark.slow
def test_a_full_disk(old_table, monkeypatch, writes):
    room = iter(range(writes))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        assert "The disk is full" in error("refresh")
    assert TABLE.read_bytes() == old_table
    assert not list(Path().rglob("*.part"))
    cli("refresh")
    assert_right_table()


@pytest.mark.slow
def test_an_output_that_is_open_in_excel(old_table, monkeypatch):
    original = Path.open

    def held(path, mode="r", *more, **named):
        if path.name == "changes.csv" and mode != "rb":
            raise PermissionError(errno.EACCES, "Permission denied")
        return original(path, mode, *more, **named)

    monkeypatch.setattr(Path, "open", held)
    assert "changes.csv: cannot be written. If it is open in Excel" in error("refresh")
    assert TABLE.read_bytes() == old_table


@pytest.mark.slow
def test_a_second_refresh_is_refused(project, server):
    started, release = threading.Event(), threading.Event()

    def hold(handler):
        started.set()
        release.wait(100)
        handler.reply(200, handler.true_body())

    server.fail(hold)
    with subprocess.Popen(COMMAND, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as first:
        try:
            assert started.wait(100)
            assert "Another refresh is running" in error("refresh")
        finally:
            release.set()
    assert first.returncode == 0
    assert_right_table()


def start_refresh(folder, server):
    """A real process, once it has asked for its first grid."""
    server.requests.clear()
    process = subprocess.Popen(
        COMMAND, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while not server.grid_requests() and process.poll() is None:
        time.sleep(0.002)
    return process


def wait_for_output(folder, process):
    while not any(folder.glob("output/history/0002*")) and not any(
        folder.glob("output/2026/.*.part")
    ):
        if process.poll() is not None:
            return


@pytest.mark.slow
def test_a_process_killed_at_20_seeded_moments(tmp_path, server):
    """Two in three die while downloading or computing, and the third while writing its outputs."""
    start = make_project(tmp_path / "start", server, 2016)
    cli("refresh --offline --project", start)
    whole = shutil.copytree(start, tmp_path / "whole")
    with start_refresh(whole, server) as process:
        began = time.monotonic()
        wait_for_output(whole, process)
        duration = time.monotonic() - began
    old, new = ((folder / TABLE).read_bytes() for folder in (start, whole))
    assert old != new
    moments, killed = random.Random(20), 0
    for n in range(20):
        folder = shutil.copytree(start, tmp_path / f"killed{n}")
        with start_refresh(folder, server) as process:
            if n % 3 == 0:
                wait_for_output(folder, process)
            time.sleep(moments.random() * (duration if n % 3 else 0.02))
            process.kill()
        killed += process.returncode != 0
        assert (folder / TABLE).read_bytes() in (old, new)
        assert "damaged" not in cli("refresh --project", folder).stderr
        assert (folder / TABLE).read_bytes() == new
        assert not list(folder.rglob("*.part"))
        assert len(list(folder.glob("output/history/*/provenance.json"))) == 2
    assert killed >= 10


def test_the_guard_refuses_other_hosts():
    """Raising the audit event alone makes no connection."""
    with pytest.raises(guard.ForbiddenConnection):
        sys.audit("socket.connect", None, ("example.invalid", 443))
    assert guard.refused.pop() == "example.invalid"
