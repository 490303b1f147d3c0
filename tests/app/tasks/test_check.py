"""`check` shows what will block `run`. The files and the server are synthetic."""

import shutil
from pathlib import Path

import pytest

import pinkcast
from tests.support import ROOT, cli, erddap, error, write
from tests.support.projects import add_settings, make_project

NEXT_STEP = "Run `pinkcast refresh` next."


@pytest.fixture
def season(server):
    make_project(Path(), server, 2025, small=False)
    shutil.copytree(ROOT / "docs/example/2026", "inputs", dirs_exist_ok=True)


@pytest.fixture
def not_downloaded(season):
    Path("inputs/extra/sst_2026.csv").unlink()


@pytest.mark.parametrize(
    "command", ["check", "check --model m13a", "check --method june", "status --year 2027"]
)
def test_before_a_download_it_points_to_refresh(not_downloaded, command):
    shown = cli(command).stdout
    assert NEXT_STEP in shown
    assert "SEAKCatch 2025 is 22.9" in shown
    for premature in ("Not ready", "pinkcast accept", "would be", "rests on"):
        assert premature not in shown


def test_before_a_download_it_still_names_what_no_download_brings(not_downloaded):
    Path("inputs/harvest/harvest_2026.csv").unlink()
    shown = cli("check").stdout
    assert "There is no SEAKCatch for 2026" in shown
    assert NEXT_STEP in shown


def test_a_pinned_model_with_no_sea_temperature_waits_for_no_download(not_downloaded):
    assert "Not ready to announce: 1 open doubt" in cli("check --model m2a").stdout


def test_a_script_still_sees_that_the_temperatures_block(not_downloaded):
    assert "missing" in {doubt.kind for doubt in pinkcast.check().doubts if doubt.blocks}


def test_temperatures_that_a_refresh_did_not_bring_are_a_doubt(not_downloaded, server):
    server.datasets = {"NOAA_DHW_monthly": erddap.coral_monthly("2025-12")}
    server.datasets["NOAA_DHW"] = erddap.coral_daily("2025-12-31")
    add_settings("[sources.ERSST]\nmonthly = []")
    cli("refresh")
    shown = cli("check").stdout
    assert "There is no Chatham_SST_AMJ" in shown
    assert NEXT_STEP not in shown


def test_temperatures_that_are_never_downloaded_are_a_doubt(not_downloaded):
    add_settings("[sources.SST]\nmonthly = []\ndaily = []")
    assert "There is no Chatham_SST_AMJ" in cli("check").stdout


@pytest.mark.parametrize(
    ("given", "blocking"),
    [
        ({}, {"SEAKCatch", "ISTI20_JJ"}),
        ({"model": "m13a"}, {"SEAKCatch"}),
        ({"method": "2012"}, {"SEAKCatch"}),
        ({"year": 2024}, set()),
    ],
)
def test_its_doubts_are_those_of_the_same_forecast(season, given, blocking):
    write("inputs/isti/old.csv", "Year,May,June,July\n2024,8,11,13\n")
    doubts = pinkcast.check(**given).doubts
    assert {doubt.column for doubt in doubts if doubt.blocks} == blocking
    assert doubts == pinkcast.make_forecast(**given).doubts


def test_the_command_to_accept_has_its_flags(season):
    shown = cli("check --year 2027 --model m13a").stdout
    assert '"your reason" --year 2027 --model m13a' in shown
    assert NEXT_STEP not in shown


def test_a_forecast_that_cannot_be_made_is_an_error_only_if_it_was_named(not_downloaded):
    assert 'no model "m99"' in error("check --model m99")
    assert "2029 cannot be forecast" in error("check --year 2029")
    add_settings('[forecast]\npins = { 2027 = "m99" }')
    assert "The 2027 forecast cannot be made yet. This method has no" in cli("check").stderr


def test_doubts_still_block_when_the_pinned_model_gives_no_forecast(season):
    Path("inputs/isti/isti_2026.csv").unlink()
    add_settings('[forecast]\npins = { 2027 = "m2a" }')
    shown = cli("check")
    assert "Model m2a gives no forecast" in shown.stderr
    assert "Not ready to announce: 2 open doubts" in shown.stdout


def test_an_acceptance_that_another_forecast_needs_is_not_called_spare(season):
    Path("inputs/isti/isti_2026.csv").unlink()
    add_settings('[forecast]\npins = { 2027 = "m13a" }')
    (doubt,) = [x for x in pinkcast.check(model="rule").doubts if x.kind == "missing"]
    pinkcast.accept(doubt.id, reason="Not measured", model="rule")
    assert "no longer applies" not in cli("check").stderr
