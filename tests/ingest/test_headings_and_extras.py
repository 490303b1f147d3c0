"""Spellings of one heading, and the shapes and codes of yearly tables. All data are synthetic."""

from pathlib import Path

import pandas as pd
import pytest

import pinkcast
from tests.internals import climate_columns, parse_index
from tests.support import cli, error, write

CASES = Path(__file__).parent / "cases"
MURRES = "".join(f"{year},{year * 7 % 11 + 1}\n" for year in range(1997, 2026))


def extra(content, name="own.csv", settings=""):
    pinkcast.init_project(".")
    write("pinkcast.toml", f"format = 1\n{settings}\n")
    write(f"inputs/extra/{name}", content)


def case(name):
    return (CASES / name).read_text(encoding="utf-8")


def value(column, year):
    return pinkcast.explain(column, year).parts.value[0]


def test_underscored_indices_are_the_methods_candidates():
    result = pinkcast.make_forecast(method="2018", covariates=CASES / "underscored_indices.csv")
    assert round(result.forecast, 1) == 25.8


def test_a_method_finds_its_columns_in_any_spelling():
    methods = """
        [methods.exact]
        terms = "CPUE + log(Murre_count)"
        candidates = ["ISTI20_JJ", "NSEAK_SST_M*"]
        leave_out = { Year = [2021] }
        [methods.loose]
        terms = "cpue + log(murre count)"
        candidates = ["isti_jj", "nseak sst m*"]
        leave_out = { year = [2021] }
    """
    extra("JYear,Murre count\n" + MURRES, settings=methods)
    exact, loose = (pinkcast.make_forecast(method=name) for name in ("exact", "loose"))
    assert set(loose.models.model) == {"m1", "m2", "m_NSEAK_SST_May", "m_NSEAK_SST_MJJ"}
    pd.testing.assert_frame_equal(exact.models, loose.models)
    assert value("MURRECOUNT", 2025) == 2025 * 7 % 11 + 1
    assert "Murre_count" in cli("forecast --method loose --set murrecount=3").output
    assert pinkcast.compare("murre count", against="m13a").candidate.tolist() == ["Murre_count"]


def test_a_harvest_is_no_term_in_any_spelling():
    extra("JYear,x\n2020,1\n", settings='[methods.mine]\nterms = "seak_catch"')
    assert "not known until the harvest" in error("forecast --method mine")


def test_a_pattern_keeps_to_whole_words():
    extra("JYear,Bay_ERSST_May,bay sst may\n" + MURRES.replace("\n", ",8\n"))
    assert "Bay_ERSST_May" not in {*pinkcast.compare("*_sst_may", against="m13a").candidate}


@pytest.mark.parametrize(
    "headings", [("Murre count", "murre_count"), ("murre_count", "Murre count")]
)
def test_two_files_give_one_column_whatever_their_names(headings):
    extra(f"JYear,{headings[0]}\n2020,4\n", "a.csv")
    extra(f"JYear,{headings[1]}\n2021,5\n", "b.csv")
    found = [pinkcast.explain("murre count", year).parts.iloc[0] for year in (2020, 2021)]
    assert [(row["column"], row.value) for row in found] == [("Murre_count", 4), ("Murre_count", 5)]


def test_two_spellings_that_disagree_are_a_conflict():
    extra("JYear,Murre count\n2020,4\n", "a.csv")
    extra("JYear,murre_count\n2020,9\n", "b.csv")
    assert "b.csv and a.csv disagree" in cli("check").stdout


def test_a_near_name_is_pointed_out_and_the_remedy_works():
    extra("JYear,x\n2020,1\n", settings='[methods.mine]\nterms = "CPUE + ISTI20_MJJ"')
    write("t.csv", case("underscored_indices.csv"))
    text = error("forecast --method mine --covariates t.csv")
    assert "The table has ISTI:" in text
    assert "name it ISTI20_MJJ" in text
    write("t.csv", case("underscored_indices.csv").replace("ISTI", "ISTI20_MJJ"))
    assert pinkcast.make_forecast(method="mine", covariates="t.csv").year == 2050


def test_a_table_without_a_catch_index_is_told_of_hauls():
    pd.read_csv(CASES / "underscored_indices.csv").drop(columns=["CPUEcal", "CPUEcal_loc"]).to_csv(
        "t.csv", index=False
    )
    for method in ("2026", "2018", "2012"):
        assert "--hauls" in error(f"forecast --method {method} --covariates t.csv")


@pytest.mark.parametrize(
    "content",
    [
        case("year_with_bracket.csv"),
        "year [survey],CPUE\n2026,1.5\n2027,2.0\n",
        "Year of return,CPUE\n2027,1.5\n2028,2.0\n",
    ],
)
def test_a_heading_says_which_year_it_holds(content):
    extra(content)
    assert [value("CPUE", year) for year in (2026, 2027)] == [1.5, 2.0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (case("regions_long.csv"), 'that differ in "region"'),
        ("JYear,name,value\n2026,a,1\n2026,b,2\n", 'that differ in "name"'),
        ("Year,site,x\n2026,1,1\n2026,2,3\n", "Keep one row for each year"),
        ("Year,Month,x\n2026,1,1\n2026,2,3\n", "is a monthly table"),
        (case("index_99_99.dat"), "is a monthly table"),
        (case("pdo_yyyymm.csv"), "is a monthly table"),
    ],
)
def test_other_shapes_are_refused_without_a_question(content, cause):
    extra(content)
    text = error("check")
    assert cause in text
    assert "year_is" not in text


@pytest.mark.parametrize(
    ("others", "last", "is_real"),
    [
        ([0.3, -1.2, 0.8], 99.99, False),
        ([0.3, -1.2, 0.8], -9.99, False),
        ([12, 40, 31], 999, False),
        ([12, 40, 31, 18], -9.99, False),
        ([1.5, 2.5], 1e20, False),
        ([98.2, 97.5, 99.1], 99.99, True),
        ([400, 1500, 820], 999, True),
        ([-12.5, 3, -7], -9.99, True),
        ([8.1, 8.2, 8.3], 9.99, True),
    ],
)
def test_a_code_is_told_from_a_value_by_its_column(others, last, is_real):
    rows = "".join(f"{2010 + n},{x}\n" for n, x in enumerate(others))
    extra(f"JYear,x\n{rows}2020,{last}\n")
    if is_real:
        assert value("x", 2020) == last
    else:
        assert "has no value for 2020" in error("explain x 2020")


@pytest.mark.parametrize("name", ["pdo_yyyymm.csv", "pdo_erddap.csv", "pdo_starred_years.txt"])
def test_providers_layouts_of_an_index(name):
    found = {v.cell: v.value for v in climate_columns("pdo", case(name), name)}
    assert found["PDOwin", 2021] == pytest.approx(-0.42)
    assert found["PDOsum", 2021] == pytest.approx(-0.30)


def test_only_the_last_year_may_stop_short():
    whole = "2020" + " 0.25" * 12 + "\n"
    assert parse_index(whole + "2021* 0.10 0.20\n", "x")[2021, 2] == 0.2
    assert parse_index("2021,2,0.5\n20210315,0.6", "x") == {(2021, 2): 0.5, (2021, 3): 0.6}
    for text in ("2021 0.10 0.2\n", "2021 0.10\n2022" + " 0.25" * 12, "202113,0.5"):
        with pytest.raises(pinkcast.PinkcastError, match="line 2"):
            parse_index(whole + text, "x")


@pytest.mark.parametrize("text", ["", 'format = "1"', "first_year = 1997", "format = 0"])
def test_only_a_later_format_needs_an_upgrade(text):
    write("pinkcast.toml", text)
    message = error("forecast")
    assert "format = 1" in message
    assert "Upgrade" not in message


def test_init_restores_lost_regions():
    pinkcast.init_project(".")
    Path("regions.geojson").unlink()
    assert "`pinkcast init .` restores it" in error("regions list")
    cli("init .")
    cli("regions list")


@pytest.mark.parametrize(("ours", "needed"), [("CPUE_June", "CPUE"), ("NSEAKCatch", "SEAKCatch")])
def test_a_column_of_ours_is_never_to_be_renamed(ours, needed):
    table = pinkcast.covariate_table().drop(columns="CPUE_raw").rename(columns={needed: ours})
    table.to_csv("t.csv", index=False)
    assert "same series as" not in cli("forecast --method 2023 --covariates t.csv", status=1).stderr
    table.rename(columns={ours: "CPUE_mine"}).to_csv("t.csv", index=False)
    advice = cli("forecast --method 2023 --covariates t.csv", status=1).stderr
    assert ("name it CPUE" in advice) == (needed == "CPUE")
