"""What is left from last year is doubted only where it could mislead."""

from pathlib import Path

import pytest

import pinkcast
from tests.support import cli, write


@pytest.mark.parametrize(
    ("date", "stale"),
    [
        ("2024-11-19", True),
        ("2025-01-20", True),
        ('"November 19, 2024"', True),
        ("2025-05-31", True),
        ("2025-06-01", False),
        ("2025-11-18", False),
        ('"Autumn 2025"', False),
        ("2026-01-20", False),
    ],
)
def test_a_date_before_the_survey_is_a_doubt(date, stale):
    pinkcast.init_project(".")
    write("pinkcast.toml", f"format = 1\n[report]\ndate = {date}\n")
    doubts = pinkcast.make_forecast(year=2026).doubts
    assert [(d.kind, d.blocks) for d in doubts] == ([("stale-text", True)] if stale else [])


@pytest.mark.slow
def test_the_harvest_of_an_issued_year_alarms_a_forecast_but_nothing_else():
    pinkcast.freeze(pinkcast.init_project("."))
    write("inputs/harvest/new.csv", "Year,Harvest\n2026,18000000\n")
    assert pinkcast.refresh(offline=True).doubts == ()
    status = pinkcast.status(year=2027)
    assert not (status.doubts or len(status.key_values) or pinkcast.check().doubts)
    (doubt,) = pinkcast.make_forecast().doubts
    assert "`pinkcast status --year 2027`" in doubt.message


def test_a_pinned_model_without_a_forecast_is_doubted_in_an_issued_year_too():
    pinkcast.freeze(pinkcast.init_project("."))
    own = 'terms = "CPUE"\ncandidates = ["Zooplankton"]\npins = { 2026 = "m2" }'
    write("pinkcast.toml", f'format = 1\n[years.2026]\nmethod = "own"\n[methods.own]\n{own}\n')
    (doubt,) = [doubt for doubt in pinkcast.check().doubts if doubt.kind == "fallback"]
    assert "The pinned model m2 gives no forecast" in doubt.message


@pytest.mark.slow
def test_a_frozen_years_documents_are_out_of_date_only_if_its_data_are_corrected():
    pinkcast.run(pinkcast.init_project("."), offline=True)
    pinkcast.freeze()
    notice = Path("output/2026/OUT_OF_DATE.txt")
    write("inputs/harvest/new.csv", "Year,Harvest\n2025,21.4\n2026,18\n")
    for year in (None, 2026):
        assert not pinkcast.refresh(offline=True, year=year).warnings
        assert not notice.exists()
    write("inputs/extra/t.csv", "JYear,CPUE\n2025,2.5\n")
    assert "OUT_OF_DATE.txt" in pinkcast.refresh(offline=True).warnings[0]
    assert notice.exists()


@pytest.mark.slow
def test_a_forecast_that_differs_from_the_frozen_one_says_so_in_one_line():
    pinkcast.freeze(pinkcast.init_project("."))
    assert "frozen" not in cli("forecast").stderr + cli("forecast --set CPUE=3").stderr
    for command in ("forecast", "run --offline"):
        lines = [x for x in cli(f"{command} --model m5a").stderr.split("\n") if "frozen" in x]
        assert len(lines) == 1
        assert lines[0].endswith("issued/2026: 19.3 million (12.6 to 29.7), average, by m13a.")
