"""Linked input folders, and output folders that say what is out of date."""

from pathlib import Path

import pytest

import pinkcast
from tests.support import cli, error, read, write

OUT = Path("output/2026")


def test_a_linked_folder_is_read_once():
    pinkcast.init_project(".")
    write("share/h.csv", "Year,Harvest\n2025,21.26\n")
    try:
        Path("inputs/harvest/share").symlink_to(Path("share").resolve(), target_is_directory=True)
        Path("share/circle").symlink_to(Path("inputs").resolve(), target_is_directory=True)
    except OSError:
        pytest.skip("This account may not make links.")
    assert "Checked 1 file:" in cli("check").stdout
    assert "is an input" in error("forecast --out share")
    Path("share").rename("gone")
    assert "is a link to something that is not there" in error("check")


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
