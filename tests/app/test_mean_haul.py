"""The heading adj_raw_pink_log, which is the mean haul in the agency's table for 2027."""

import re
import shutil

import pandas as pd
import pytest

import pinkcast
from tests.support import cli, error, write
from tests.support.projects import add_settings

M7 = "vessel + {} + odd_even_factor + Icy_Strait_SST_May"
COPIED = M7.format("adj_raw_pink_log")
LEFT_OUT = 'leave_out = { vessel = ["Steller", "Chellissa"] }'


def codes(**request):
    return [doubt.code for doubt in pinkcast.make_forecast(**request).doubts if doubt.blocks]


@pytest.fixture
def season(samples):
    """The agency's table for 2027, and the hauls."""
    pinkcast.init_project(".")
    shutil.copy(samples / "covariates/var2026_final.csv", "inputs/extra")
    for name in ("hauls_1997_2025.csv", "hauls_2026.csv"):
        shutil.copy(samples / "survey" / name, "inputs/hauls")


def test_a_copied_model_is_stopped_and_its_doubt_gives_the_agencys_forecast(season):
    add_settings(f'[methods.mine]\nterms = "{COPIED}"\n{LEFT_OUT}')
    screen = cli("forecast --method mine --strict", status=1).stdout
    assert "is 67.8 million" in screen
    other = re.search(r"With CPUE_raw, the forecast would be (\S+) million", screen)
    assert float(other[1]) == pytest.approx(111.7, abs=0.15)  # The agency rounds its indices.
    assert "two-meanings" not in codes(method="2026", model="m7")


def test_the_table_for_2027_is_the_one_that_the_agencys_scripts_read(season, samples):
    cli("export var.csv --layout agency --method 2027")
    ours, theirs = map(pd.read_csv, ("var.csv", samples / "covariates/var2026_final.csv"))
    pd.testing.assert_frame_equal(ours, theirs, atol=0.011)


@pytest.fixture
def exported():
    """A project with the published figures as a table for the scripts of 2027."""
    table = pinkcast.export("var.csv", layout="agency", method="2027").table
    pinkcast.init_project(".")
    shutil.move("var.csv", "inputs/extra")
    return table


def test_terms_with_that_heading_are_doubted_until_they_are_accepted(exported):
    doubt, *_ = pinkcast.make_forecast(terms=COPIED).doubts
    assert (doubt.code, doubt.blocks, doubt.source) == ("two-meanings", True, "var.csv")
    assert "replace adj_raw_pink_log with CPUE_raw" in doubt.message
    pinkcast.accept(doubt.id, reason="We mean the largest haul.", terms=COPIED)
    assert "two-meanings" not in codes(terms=COPIED)


def test_other_terms_and_the_published_methods_pass(exported):
    add_settings('[methods.longer]\nbased_on = "2026"\nmape_years = 6')
    for request in [{"terms": M7.format("CPUE_raw")}, {"method": "longer", "model": "m7"}, {}]:
        assert "two-meanings" not in [x.code for x in pinkcast.make_forecast(**request).doubts]
    assert "mean haul" not in cli("forecast --method longer").stderr


def test_without_such_a_table_there_is_only_a_note():
    assert "two-meanings" not in codes(terms=COPIED)
    assert "which here is CPUE_raw" in cli("forecast --terms", COPIED).stderr


def test_the_exported_heading_holds_the_mean_and_says_so(exported):
    """By hand: the Medeia's published 1.29, over its k of 1 / 1.19."""
    assert list(exported)[3:7] == ["ISTI20_JJ", "adj_raw_pink_log", "vessel", "CPUE"]
    assert list(exported)[-1] == "index"
    assert exported.adj_raw_pink_log.iloc[-1] == pytest.approx(1.29 * 1.19)
    cli("export var.xlsx --layout agency --method 2027")
    columns = pd.read_excel("var.xlsx", "columns").set_index("column")
    assert "without the vessel's calibration" in columns.description["adj_raw_pink_log"]


def test_only_the_flag_changes_the_layout():
    pinkcast.init_project(".")
    write("pinkcast.toml", 'format = 1\n[forecast]\nmethod = "2027"\n')
    assert "add --method 2027" in cli("export var.csv --layout agency").stderr
    usual = pd.read_csv("var.csv")
    assert "weight_values" in usual
    assert list(pinkcast.export("var.csv", layout="agency", method="2026").table) == list(usual)
    add_settings('[methods.mine]\nbased_on = "2027"\nterms = "CPUE"')
    assert "scripts of 2026, since" in cli("export var.csv --layout agency --method mine").stderr
    assert "has no ISTI20_MJJ" in error("export var.csv --layout agency --method 2023")
    assert "only with --layout agency" in error("export var.csv --method 2027")
