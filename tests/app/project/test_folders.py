"""Linked input folders, and output folders that say what is out of date."""

from pathlib import Path

import pytest

import pinkcast
from tests.internals import csv_export
from tests.support import cli, error, link, read, sweep, synthetic, table, write
from tests.support.projects import add_settings, make_project

OUT = Path("output/2026")


def test_a_linked_folder_is_read_once():
    pinkcast.init_project(".")
    write("share/h.csv", "Year,Harvest\n2025,21.26\n")
    link("inputs/harvest/share", "share")
    link("share/circle", "inputs")
    assert "Checked 1 file:" in cli("check").stdout
    assert "is an input" in error("forecast --out share")
    Path("share").rename("gone")
    assert "is a link to something that is not there" in error("check")


@pytest.mark.slow
def test_an_output_folder_is_consistent_or_says_what_is_not():
    pinkcast.init_project(".")
    cli("run --offline")
    cli("refresh --offline")
    assert not (OUT / "OUT_OF_DATE.txt").exists()
    write(OUT / "report.docx", b"my own edits")
    write(OUT / "notes.txt", "mine")
    write("inputs/harvest/h.csv", "Year,Harvest\n2025,25\n")
    assert "OUT_OF_DATE.txt" in cli("refresh --offline").stderr
    listed = set(read(OUT / "OUT_OF_DATE.txt").split("\n"))
    assert {"report.docx", "tables.xlsx", "models.csv", "figures/forecast.png"} <= listed
    assert not {"covariates.csv", "notes.txt"} & listed
    assert (OUT / "report.docx").read_bytes() == b"my own edits"
    cli("report --method 2012")
    assert not (OUT / "OUT_OF_DATE.txt").exists()
    assert not (OUT / "diagnostics.csv").exists()
    assert [path.read_bytes() for path in (OUT / "kept").iterdir()] == [b"my own edits"]
    assert read(OUT / "notes.txt") == "mine"
    cli("forecast --out", OUT)
    assert "report.html" in read(OUT / "OUT_OF_DATE.txt")


def test_a_report_of_the_first_release_is_marked_out_of_date():
    write(OUT / "report.html", "old")
    cli("refresh")
    assert "\nreport.html\n" in read(OUT / "OUT_OF_DATE.txt")


def test_a_years_whole_folder_stops_nothing():
    pinkcast.init_project(".")
    others = {
        "hauls/forecast.R": "x <- read.csv('a.csv')",
        "hauls/notes.txt": "Sent on 3 October 2026 by the survey crew.\nJuly had 16 hauls in all.",
        "harvest/contacts.csv": "Office,Phone\nNorth,5550100\n",
        "sst/map.png": b"\x89PNG",
        "sst/packing.csv": "Item,Count\nNets,2\n",
        "2026/results.xlsx": synthetic.workbook(Models=[["model", "AICc"], ["m1", 23.2]]),
        "empty.txt": "",
    }
    for name, content in {**others, "harvest/h.csv": "Year,Harvest\n2025,21.26\n"}.items():
        write(f"inputs/{name}", content)
    found = table("check")
    assert set(found.file[found.reason.str.startswith("skipped", na=False)]) == {
        f"inputs/{name}" for name in others
    }
    assert pinkcast.make_forecast(strict=True).year == 2026


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("harvest", "Year,Harvest\n2025,21.26\n"),
        ("hauls", synthetic.csv_text(synthetic.haul_rows([2026]))),
        ("isti", "Year,May,June,July\n2026,7,9,11\n"),
        (
            "sst",
            synthetic.grid(
                synthetic.monthly_stamps("2025-04", "2025-07"),
                synthetic.LATITUDE[19:27],
                synthetic.LONGITUDE[15:27],
            )
            .to_dataframe()
            .to_csv(),
        ),
    ],
    ids=range(4),
)
@pytest.mark.parametrize(
    "folder",
    sweep(["hauls", "isti", "harvest", "sst", "extra", "2026"], ["harvest", "2026"]),
)
@pytest.mark.slow
def test_a_file_is_read_as_what_it_is_wherever_it_lies(folder, kind, content):
    tables = []
    for place in dict.fromkeys([kind, folder]):
        project = make_project(Path(place), None, 2025)
        write(project / "inputs" / place / "t.csv", content)
        tables.append(pinkcast.covariate_table(project).dropna(axis=1, how="all"))
        assert ("(read as " in cli("check --project", project).stdout) == (place != kind)
    assert tables[0].equals(tables[-1])


@pytest.mark.parametrize(
    "content",
    [b"PK\x03\x04cut", "Fang,Jahr\n21.26,2025\n", "", "2026\nDistrict,Number\n101,5\n"],
    ids=range(4),
)
def test_data_that_cannot_be_read_are_an_error_until_skipped(content):
    pinkcast.init_project(".")
    write("inputs/harvest/t.csv", content)
    assert 'skip = true under [files."t.csv"]' in error("check")
    add_settings('[files."t.csv"]\nskip = true')
    assert "skipped: skip = true" in cli("check").stdout


@pytest.mark.parametrize(
    "content",
    [
        "Date,NPI\n202101,1008\n202102,1009\n202103,1007\n",
        "JYear,Month,NPI\n2021,1,1008\n2021,2,1009\n",
    ],
)
def test_a_monthly_table_is_called_so(content):
    pinkcast.init_project(".")
    write("inputs/extra/npi.csv", content)
    assert "is a monthly table" in error("check")


def test_a_grid_in_text_is_parsed_once_while_it_is_unchanged(monkeypatch):
    make_project(Path(), None, 2025)
    grid = synthetic.grid(synthetic.monthly_stamps("2025-04", "2025-07"))
    rows = grid.sel(latitude=slice(54.9, 55.3), longitude=slice(-136.5, -135.9)).to_dataframe()
    rows.to_csv("inputs/sst/cells.csv")
    monkeypatch.setattr(csv_export, "CHUNK_ROWS", 50)
    first = pinkcast.refresh(offline=True).table
    assert first.Sea_SST_May.iloc[-1] == pytest.approx(synthetic.sst(2025, 5), abs=1e-5)
    with monkeypatch.context() as patch:
        patch.setattr(csv_export, "read_grid_csv", lambda *_: pytest.fail("parsed again"))
        assert pinkcast.refresh(offline=True).table.equals(first)
    (copy,) = Path("cache/parsed").iterdir()
    copy.write_bytes(copy.read_bytes()[:-500] + bytes(500))
    assert pinkcast.refresh(offline=True).table.equals(first)
    (rows + 1).to_csv("inputs/sst/cells.csv")
    assert pinkcast.refresh(offline=True).table.Sea_SST_May.iloc[-1] == pytest.approx(
        first.Sea_SST_May.iloc[-1] + 1
    )
    assert len(list(Path("cache/parsed").iterdir())) == 1


@pytest.mark.parametrize("command", ["run", "refresh", "forecast"])
@pytest.mark.slow
def test_no_file_that_we_never_wrote_is_lost(command):
    names = ["covariates.csv", "sources.csv", "changes.csv", "provenance.json", "models.csv"]
    names += ["report.html", "figures/forecast.png", "OUT_OF_DATE.txt", "tests.csv"]
    for name in names:
        write(f"mine/{name}", f"My own {name}")
    cli(command, "--out", "mine")
    found = {path.read_bytes() for path in Path("mine").rglob("*.*")}
    assert {f"My own {name}".encode() for name in names} <= found
    copies = set(Path("mine/kept").iterdir())
    cli(command, "--out", "mine", "--year", 2025)
    assert set(Path("mine/kept").iterdir()) == copies


def test_a_map_keeps_the_file_that_it_replaces():
    write("map.svg", "My own map")
    pinkcast.map_regions("map.svg")
    assert [read(path) for path in Path("backups").rglob("*.svg")] == ["My own map"]


@pytest.mark.parametrize("change", ["data", "pin"])
@pytest.mark.parametrize("moves", [1, 2, 3, 6, 12, 30])
@pytest.mark.slow
def test_a_killed_run_leaves_no_old_document_that_passes_for_new(monkeypatch, change, moves):
    pinkcast.init_project(".")
    pinkcast.run(offline=True)
    old = (OUT / "announcement.html").read_bytes()
    if change == "data":
        write("inputs/extra/t.csv", "JYear,CPUE\n2025,2.5\n")
    allowed, replace = iter(range(moves)), Path.replace

    def replace_until_killed(path, target):
        if next(allowed, None) is None:
            raise SystemExit
        return replace(path, target)

    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(Path, "replace", replace_until_killed)
        pinkcast.run(offline=True, model="m1a")
    assert "\nannouncement.docx\n" in read(OUT / "OUT_OF_DATE.txt")
    pinkcast.run(offline=True, model="m1a")
    assert not (OUT / "OUT_OF_DATE.txt").exists()
    assert (OUT / "announcement.html").read_bytes() != old
