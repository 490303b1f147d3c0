import re

import numpy as np
import pytest
import statsmodels.formula.api as smf

import pinkcast
from tests.support import cli, error, read, synthetic, table, write


def settings(text):
    pinkcast.init_project(".")
    write("pinkcast.toml", f"format = 1\n{text}\n")


def test_every_example_in_a_new_projects_settings_is_valid():
    cli("init .")
    examples = re.sub(r"(?m)^# (?=\[|\S+ = |\"New)", "", read("pinkcast.toml"))
    write("pinkcast.toml", examples)
    write("inputs/extra/meiv2.data", "2025" + " 0.1" * 12 + "\n")
    assert len(table("forecast --method mine")) == 6
    cli("init .")
    assert read("pinkcast.toml") == examples


def test_a_users_own_method():
    settings(
        """[forecast]\nmethod = "mine"\npins = { 2026 = "m2" }
        [methods.mine]\nterms = "CPUE"\ncandidates = ["birds", "NSEAK_*"]
        leave_out = { Year = [2021] }\nlevel = 0.9\nmape_years = 8\nrule = "lowest-aicc"
        """
    )
    write(
        "inputs/extra/b.csv",
        "JYear,birds\n" + "".join(f"{y},{y * y % 17}\n" for y in range(1997, 2026)),
    )
    result, data = pinkcast.make_forecast(), pinkcast.covariate_table()
    fit = smf.ols("np.log(SEAKCatch) ~ CPUE + birds", data[data.Year != 2021]).fit()
    upper = fit.get_prediction(data[-1:]).summary_frame(alpha=0.1).obs_ci_upper.iloc[0]
    assert result.upper == pytest.approx(np.exp(upper + fit.scale / 2))
    assert result.mape_years == (2017, 2018, 2019, 2020, 2022, 2023, 2024, 2025)
    assert result.rule_choice == result.models.model[result.models.aicc.idxmin()]


def test_a_pin_is_shown_beside_the_rules_choice():
    settings('[forecast]\nmethod = 2026\npins = { 2026 = "m9a" }')
    assert re.search("m9a is pinned by the user.* picks m5a", cli("forecast").stdout)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("frist_year = 2000", "frist_year: is not a setting"),
        ("[network]\ntimeot = 3", "network.timeot: is not a setting"),
        ('[files."a.csv"]\nshet = "x"', "shet: is not a setting"),
        ('[methods.a]\nterms = "CPUE"\nlevl = 0.9', "methods.a.levl: is not a setting"),
        ('[methods.a]\nterms = "CPUE"\nlevel = 80', "level is a share"),
        ('[methods.a]\nterms = "open(1)"', "is not a column name"),
        ('[methods.a]\nbased_on = "a"', "does not lead to another method"),
        ("[methods.2026]\nlevel = 0.9", "is a published method"),
        ("[seasons]\nMay = [4, 5]", "is a published season"),
        ("[seasons]\nOdd = [5, 4, 13]", "must list months"),
        ("[sources.X]\nweights = 'area'", "resolution: is missing"),
        ("[vessels]\nBoat = -1", "from 0.1 to 10"),
        ("seasons = 3", "under a line [seasons]"),
        ("first_year = “1997”", "line 2"),
    ],
)
def test_bad_settings_name_their_place(text, message):
    settings(text)
    assert message in error("forecast")


def test_a_later_format_is_refused_and_notepads_encodings_are_read():
    write("pinkcast.toml", "format = 2")
    assert "Upgrade pinkcast" in error("regions list")
    settings("")
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        write("pinkcast.toml", 'format = 1 # °C\r\n[forecast]\r\nmethod = "2012"\r\n', encoding)
        assert pinkcast.make_forecast().method == "2012"


def test_another_calibration_is_not_mixed_with_the_published_one_in_silence():
    settings('[survey]\ncalibration = "species"')
    assert "has the pooled calibration" in cli("check").stdout


def test_a_folder_that_is_no_project(monkeypatch):
    assert "is not a project" in error("forecast --project nowhere")
    settings("")
    monkeypatch.chdir("inputs")
    assert "inside the project" in error("forecast")


@pytest.mark.parametrize(
    ("options", "message"), [({"unit": "tons"}, "Choose fish or"), ({"shet": "A"}, "Use sheet")]
)
def test_bad_file_settings_from_python_name_the_choices(options, message):
    with pytest.raises(pinkcast.PinkcastError, match=message):
        pinkcast.harvest_totals(write("h.csv", "Year,Harvest\n2025,21\n"), **options)


def own_method(text):
    pinkcast.init_project(".")
    write("pinkcast.toml", f"format = 1\n[methods.mine]\n{text}\n")


def test_a_left_out_vessel_may_have_any_spelling():
    own_method('terms = "CPUE"\nleave_out = { vessel = ["Stellar"] }')
    assert table("forecast --method mine").n.tolist() == [27]
    pinkcast.covariate_table().drop(columns="vessel").to_csv("t.csv", index=False)
    assert "leaves years out by vessel" in error("forecast --method mine --covariates t.csv")


@pytest.mark.parametrize("rows", ['vessel = ["Stella"]', "Year = [2201]", "JYear = [202]"])
def test_leaving_out_what_does_not_exist_is_an_error(rows):
    own_method(f'terms = "CPUE"\nleave_out = {{ {rows} }}')
    assert "does not exist" in error("forecast --method mine")


def test_a_smoothing_method_is_backtested_on_its_own_index():
    own_method('based_on = "2012"\nindices = ["adj_raw_pink_log"]')
    replayed = table("backtest --method mine --strategy 2012").set_index("Year").forecast
    assert replayed[2020] == pytest.approx(
        pinkcast.make_forecast(method="mine", year=2020).forecast
    )
    assert replayed[2020] != pytest.approx(
        pinkcast.make_forecast(method="2012", year=2020).forecast
    )


@pytest.mark.parametrize("spelling", ["center", "centre"])
def test_a_source_weighted_by_cell_centers_in_either_spelling(spelling):
    pinkcast.init_project(".")
    write("pinkcast.toml", f'format = 1\n[sources.SST]\nweights = "{spelling}"\n')
    synthetic.grid(synthetic.monthly_stamps("2025-04", "2025-07")).to_netcdf("inputs/sst/grid.nc")
    assert len(pinkcast.sst_indices("inputs/sst/grid.nc")) == 1
