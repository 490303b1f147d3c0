"""Frozen forecasts."""

import hashlib
import shutil
import subprocess
from pathlib import Path

import docx
import pytest

import pinkcast
from tests.internals import definitions
from tests.support import ROOT, cli, error, read, sweep, table, write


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


@pytest.mark.parametrize("flags", ["--model m17a", "--method 2027 --model m13a", "--mape-years 6"])
@pytest.mark.parametrize("kept_flags", sweep([True, False], [True]))
@pytest.mark.slow
def test_another_forecast_than_the_reported_one_is_refused(flags, kept_flags):
    pinkcast.init_project(".")
    cli(f"forecast --out output/2026 {flags}")
    if not kept_flags:
        rewrite(Path("output/2026/pinkcast-files.json"), '"flags"', '"unknown"', False)
    if flags == "--mape-years 6":
        write("inputs/extra/t.csv", "JYear,CPUE\n2022,1.51\n")
        assert "have changed since that report" in error("freeze")
    else:
        command = error("freeze").splitlines()[-1].split(maxsplit=2)[-1]
        reported = table("forecast " + flags).query("selected").iloc[0]
        assert table(f"forecast {command}").query("selected").iloc[0].equals(reported)
    assert not Path("issued").exists()


def test_a_frozen_forecast_does_not_depend_on_the_packages_methods(monkeypatch):
    pinkcast.init_project(".")
    shutil.copytree(ROOT / "tests/issued_1", "issued/2026")
    shutil.copytree(ROOT / "tests/issued_2", "issued/2025")
    methods = definitions("methods")
    monkeypatch.setitem(methods, "2026", methods["2026"] | {"pins": {}, "level": 0.9})
    monkeypatch.setitem(methods, "2027", {"terms": "CPUE"})
    found = pinkcast.verify()
    assert found[["model", "intact", "reproduced"]].to_numpy().tolist() == [
        ["m9a", True, True],
        ["m13a", True, True],
    ]


def test_a_result_that_is_not_reproduced_is_still_shown(frozen):
    rewrite(frozen / "provenance.json", '"value": 1.29,', '"value": 1.39,', True)
    shown = cli("verify", status=1)
    assert "The files are intact, but" in shown.stderr
    assert "Restore" not in shown.stderr
    row = pinkcast.verify().iloc[0]
    assert (row.intact, row.reproduced, round(row.forecast, 1)) == (True, False, 19.3)


def test_a_score_says_if_its_harvest_is_in_doubt(frozen):
    for fish, doubted in (("22", False), ("220", True)):
        write("inputs/harvest/h.csv", f"Year,Harvest\n2026,{fish}\n")
        assert ("harvest that is in doubt" in cli("verify").stderr) == doubted


def test_line_endings(frozen):
    shutil.copytree(ROOT / "tests/issued_2", "issued/2025")
    for path in Path("issued").rglob("*.*"):
        write(path, path.read_bytes().replace(b"\n", b"\r\n"))
    new, old = pinkcast.verify().itertuples()
    assert (new.problem, old.intact, round(old.forecast, 1)) == ("", False, 19.3)
    assert "Only the line endings of 5 files" in old.problem
    rewrite(Path("issued/2025/covariates.csv"), ",1.66,", ",1.67,", False)
    assert "covariates.csv has changed" in pinkcast.verify().problem[0]


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed.")
def test_a_clone_with_autocrlf_changes_nothing():
    def git(line):
        options = "-c core.autocrlf=true -c user.name=x -c user.email=x@example.org"
        subprocess.run(f"git {options} {line}".split(), check=True, capture_output=True)

    pinkcast.init_project("ours")
    shutil.copytree(ROOT / "tests/issued_1", "ours/issued/2026")
    write("ours/cache/big.nc", b"0")
    for line in ("-C ours init", "-C ours add .", "-C ours commit -m x", "clone ours theirs"):
        git(line)
    assert pinkcast.verify("theirs").problem.tolist() == [""]
    assert not Path("theirs/cache").exists()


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


@pytest.mark.slow
def test_a_reissue_keeps_both_and_is_what_the_project_remembers():
    pinkcast.init_project(".")
    assert "none to reissue" in error("freeze --reissue Typo")
    write("inputs/harvest/h.csv", "Year,Harvest\n2025,21.365\n")
    first = pinkcast.freeze()
    kept = {path: path.read_bytes() for path in first.rglob("*.*")}
    assert "--reissue" in error("freeze --model m5a")
    assert "needs a reason" in error("freeze --reissue", " ")
    write("inputs/extra/own.csv", "JYear,Murres\n2025,4\n")
    cli("freeze --model m5a --reissue", "The team chose <m5a>")
    assert kept == {path: path.read_bytes() for path in first.rglob("*.*")}
    found = table("verify").fillna({"reason": ""})
    assert found[["year", "issue", "model", "reason", "intact", "reproduced"]].values.tolist() == [
        [2026, 1, "m13a", "", True, True],
        [2026, 2, "m5a", "The team chose <m5a>", True, True],
    ]
    assert "2026-2 corrects the issue before it: The team chose <m5a>" in cli("verify").stdout
    Path("inputs/extra/own.csv").unlink()
    assert "Source: issued/2026-2." in cli("explain Murres 2025").stdout
    cli("report")
    (record,) = [
        t for t in docx.Document("output/2026/report.docx").tables if "Frozen" in t._tbl.xml
    ]
    earlier, row = [[cell.text for cell in row.cells] for row in record.rows[1:]]
    assert (earlier[2], earlier[-1].startswith("superseded")) == ("19.3", True)
    assert (row[2], row[-1].endswith("reissued: The team chose <m5a>")) == ("19.0", True)
    assert pinkcast.freeze(reissue="Once more").name == "2026-3"


def test_an_added_file_is_no_damage(frozen):
    write(frozen / "as sent/announcement.pdf", b"%PDF")
    write("issued/2026-11/notes.txt", "A folder of the user's own")
    shown = cli("verify --format csv")
    assert "added later, and are not checked: as sent/announcement.pdf" in shown.stderr
    assert len(shown.stdout.splitlines()) == 2
    assert "Warning" not in shown.stderr.replace("Warning: The project has had no refresh", "")


@pytest.mark.parametrize("command", ["refresh --offline", "freeze"])
def test_what_a_killed_freeze_left_is_cleared_away(frozen, command):
    write("issued/.2027-0a1b2c3d/figures/.fit.png.0a1b2c3d.part", b"")
    write("issued/.mine/notes.txt", "")
    cli(command, status=int(command == "freeze"))
    assert sorted(path.name for path in Path("issued").iterdir()) == [".mine", "2026"]
