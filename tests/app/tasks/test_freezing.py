"""Frozen forecasts."""

import hashlib
import shutil
from pathlib import Path

import docx
import pytest

import pinkcast
from tests.support import ROOT, cli, error, read, table, write


@pytest.fixture
def frozen():
    """The fixture was frozen with the published figures, and so with no real data of a user's."""
    shutil.copytree(ROOT / "tests/issued_1", pinkcast.init_project(".") / "issued/2026")
    return Path("issued/2026")


def rewrite(path, old, new, checksum):
    before = path.read_bytes()
    assert old.encode() in before
    after = write(path, before.replace(old.encode(), new.encode())).read_bytes()
    if checksum:
        sums = path.with_name("SHA256SUMS")
        write(sums, read(sums).replace(*(hashlib.sha256(x).hexdigest() for x in (before, after))))


def test_from_freezing_to_the_record():
    pinkcast.init_project(".")
    write("inputs/harvest/new.csv", "Year,Harvest\n2024,40\n")
    assert "open doubt" in error("freeze")
    assert not Path("issued").exists()
    write("inputs/harvest/new.csv", "Year,Harvest\n2026,25\n")
    cli("report --year 2026 --model m5a")
    write("output/2026/announcement.html", "As I edited it")
    cli("freeze --year 2026 --model m5a")
    assert read("issued/2026/edited/announcement.html") == "As I edited it"
    assert "never overwritten" in error("freeze --year 2026")
    assert "never changed" in error("forecast --year 2026 --out issued/2026")
    write("pinkcast.toml", 'format = 1\n[forecast]\nmethod = "2012"')
    row = table("verify").iloc[0]
    assert (row.model, row.intact, row.within, row.hindsight) == ("m5a", True, True, True)
    assert row.percent_error == pytest.approx(100 * (25 - 19.0) / 25, abs=0.3)
    write("inputs/extra/next.csv", "JYear,CPUE\n2026,2\n")
    cli("report")
    rows = [
        [c.text for c in t.rows[-1].cells] for t in docx.Document("output/2027/report.docx").tables
    ]
    assert ["19.0", "25.0"] in [row[2:6:3] for row in rows]


def test_freezing_another_forecast_than_the_reported_one_warns():
    pinkcast.init_project(".")
    cli("forecast --out output/2026")
    assert "gives 19.33 million by m13a" in cli("freeze --method 2012").stderr


def test_a_stored_forecast_still_verifies(frozen):
    write(frozen / "Thumbs.db", "")
    row = table("verify").iloc[0]
    assert (row.intact, round(row.forecast, 1)) == (True, 19.3)


@pytest.mark.parametrize(
    ("file", "old", "new", "checksum", "message"),
    [
        ("regions.geojson", "Chatham", "Chathan", False, "regions.geojson has changed"),
        ("forecast.json", '"forecast": 19.', '"forecast": 29.', True, "forecast was 29."),
        ("forecast.json", "{", "[", True, "is damaged"),
        ("provenance.json", '"value": 1.29,', '"value": 2.29,', True, "now comes to"),
        ("covariates.csv", ",1.29,", ",2.29,", True, "covariates.csv does not agree"),
        ("SHA256SUMS", "forecast.json", "other", False, "forecast.json has no checksum"),
    ],
)
def test_any_change_is_named(frozen, file, old, new, checksum, message):
    rewrite(frozen / file, old, new, checksum)
    assert message in cli("verify", status=1).stderr
