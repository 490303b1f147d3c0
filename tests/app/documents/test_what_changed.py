"""The technical report says of a revision what the screen says."""

import re

import pytest

import pinkcast
from tests.support import cli, read, write

FLAGS = "--method 2027 --model m13"


@pytest.fixture(autouse=True)
def revised():
    """m13 uses CPUE_raw, which follows a revised CPUE without being listed as a change."""
    pinkcast.refresh(pinkcast.init_project("."), offline=True)
    write("inputs/extra/revised.csv", "JYear,CPUE\n2025,2.5\n")


def said():
    return re.findall(r"Before these changes.*? million\.", read("output/2026/report.html"))


def test_the_report_has_the_screens_two_forecasts():
    screen = cli(f"run --offline {FLAGS}").stdout
    sides = re.search(r"2026: (\S+) million \(m13\) before, (\S+) million", screen).groups()
    assert [*map(float, sides)] == pytest.approx([24.6, 40.8], abs=0.05)
    assert said() == [
        "Before these changes, model m13 gave 24.6 million for 2026. It now gives 40.8 million."
    ]


@pytest.mark.slow
def test_another_headline_than_the_refreshs_is_made_from_the_earlier_table():
    pinkcast.refresh(offline=True)
    write("inputs/notes.md", "This changes no value, but makes a new table.")
    pinkcast.refresh(offline=True)
    cli(f"report {FLAGS}")
    assert "m13 gave 24.6 million for 2026. It now gives 40.8" in said()[0]


def test_a_change_of_model_is_named():
    write("inputs/extra/revised.csv", "JYear,CPUE\n2024,0.5\n")
    screen = cli("run --offline --model rule").stdout
    old, new = re.search(r"\((\w+)\) before, \S+ million \((\w+)\) after", screen).groups()
    assert old != new
    assert re.search(f"model {old} was chosen.* Model {new} now gives", said()[0])


def test_a_revision_that_leaves_the_forecast_as_it_was_gets_no_sentence():
    write("inputs/extra/revised.csv", "JYear,ISTI20_JJ\n2024,10.3\n")
    cli(f"run --offline {FLAGS}")
    assert "Revised: 1 value for 2024" in read("output/2026/report.html")
    assert said() == []
