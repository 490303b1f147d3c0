"""Why a forecast is what it is, and what if. The values were computed with statsmodels."""

from pathlib import Path

import pandas as pd
import pytest

import pinkcast
from tests.support import cli, error, read, table, write
from tests.support.projects import add_settings, make_project


def test_on_the_agencys_table(samples):
    file = samples / "covariates/var2025_final.csv"
    cli("forecast --out parts --covariates", file)
    parts = pd.read_csv("parts/contributions.csv")
    assert list(parts) == ["term", "value", "factor", "group", "group_factor"]
    assert list(parts.factor) == pytest.approx([32.514, 0.6846, 0.8235, 1.0546], rel=1e-4)
    found = table("forecast --set CPUE=3.0 --covariates", file).set_index("model").loc["m13a"]
    assert [found.forecast, found.lower, found.upper] == pytest.approx(
        [33.966, 21.870, 52.753], abs=1e-3
    )
    assert found.scenario == "CPUE=3.0"


@pytest.mark.parametrize(
    "asked",
    [
        {"model": "m13"},
        {"model": "aicc"},
        {"method": "2012"},
        {"method": "2018"},
        {"method": "2020"},
        {"method": "flat"},
        {"method": "flat", "set": {"CPUE": 0, "ISTI20_JJ": 15}},
    ],
)
def test_the_parts_give_the_forecast_back(tmp_path, asked):
    make_project(tmp_path, None, small=False)
    add_settings('[methods.flat]\nterms = "CPUE + ISTI20_JJ"\ntransform = "none"')
    year = 2024 if asked.get("method") == "2020" else None
    result = pinkcast.make_forecast(year=year, **asked)
    factors = result.contributions.factor
    additive = asked.get("method") in ("flat", "2018")
    assert (factors.sum() if additive else factors.prod()) == pytest.approx(result.forecast)
    assert ("floor at zero" in list(result.contributions.term)) == ("set" in asked)


def test_a_scenario_is_marked_and_replaces_nothing():
    cli("forecast --out real")
    before = read("real/models.csv")
    text = cli("forecast --set cpue=3 --out what").stdout
    assert text.startswith("SCENARIO")
    assert "Before (CPUE=1.29): 19.3 million" in text
    assert "Not ready" not in text
    assert all("scenario" in pd.read_csv(path) for path in Path("what").glob("*.csv"))
    cli("forecast --set CPUE=2 --out what")
    write("mine/models.csv", "mine")
    for folder in ("real", "output/2026", "mine"):
        assert "never replaces" in error(f"forecast --set CPUE=3 --out {folder}")
    assert read("real/models.csv") == before


def test_the_two_forms_of_the_index_follow_each_other():
    last = pinkcast.make_forecast(set={"CPUE": 3}).table.iloc[-1]
    assert last.CPUE_raw == pytest.approx(3 * 1.19)
    assert "does not use" in cli("forecast --model rule --set SEAK_SST_May=8").stderr


@pytest.mark.parametrize(
    "text", ["CPEU=3", "SEAKCatch=3", "Year=3", "CPUE=3,0", "CPUE=nan", "CPUE=300", "vessel=Ark"]
)
def test_bad_settings_are_named(text):
    assert f"--set {text}: " in error(f"forecast --set {text}")
