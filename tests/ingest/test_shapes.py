"""Tables in the shapes that the agencies' files have. Those in cases/ are synthetic."""

import io
import json
import re
import shlex
from math import log
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import pinkcast
from tests.support import cli, error, table, write
from tests.support.printed import printed
from tests.support.synthetic import csv_text, haul_rows, workbook

CASES = Path(__file__).parent / "cases"
MONTHS = ["Year", "May", "June", "July"]


def column(command, file, name):
    return table(command, file)[name].tolist()


@pytest.mark.parametrize(
    ("command", "file", "name", "expected"),
    [
        ("cpue", "long_zero_hauls.csv", "CPUE", "1.279"),
        ("cpue", "long_life_stage.csv", "CPUE", "1.352"),
        ("cpue", "long_life_stage.csv", "adj_raw_pink_log", "1.609"),
        ("cpue", "pink_and_raw_pink.csv", "CPUE", "2.558"),
        ("cpue", "station_with_pass.csv", "CPUE", "2.558"),
        ("isti", "isti_harvest_year.csv", "JYear", "2018 2019 2020 2021"),
        ("isti", "depth_sheets.xlsx", "ISTI20_MJJ", "9.000 9.000"),
        ("isti", "side_by_side_temperatures.csv", "ISTI20_MJJ", "9.000 9.000"),
        ("harvest", "escapement_in_fish.csv", "SEAKEscapement", "9.500 15.100 10.400"),
        ("harvest", "escapement_in_fish.csv", "SEAKCatch", "9.100 47.200 17.500"),
        ("harvest", "total_with_yakutat.csv", "SEAKCatch", "9.000 47.000 17.500"),
        ("harvest", "escapement_only.csv", "SEAKEscapement", "9.500 15.100 10.400"),
        ("harvest", "harvest_by_subregion.csv", "SEAKCatch", "39.004 14.003"),
        ("harvest", "pivot.csv", "SEAKCatch", "9.000 47.000"),
        ("harvest", "no_year_heading.csv", "SEAKCatch", "8.500 47.000"),
        ("harvest", "no_year_heading.csv", "SEAKEscapement", "8.000 13.000"),
        ("sst", "ersst_to_134w.csv", "JYear", "2021"),
    ],
)
def test_cases(command, file, name, expected):
    assert column(command, CASES / file, name) == [*map(printed, expected.split())]


@pytest.mark.parametrize("file", ["year_juv.csv", "isti_mjj_heading.csv"])
def test_covariate_headings(file):
    row = table("forecast --method 2023 --covariates", CASES / file).set_index("model").loc["m2"]
    assert [row.forecast, row.lower, row.upper] == [*map(printed, ("54.3", "42.3", "69.6"))]


def test_what_is_not_there_is_said():
    text = error("forecast --method 2023 --covariates", CASES / "logged_harvest.csv")
    assert "has no column SEAKCatch" in text
    assert "SEAKCatch_log looks like its logarithm" in text
    assert table("harvest", CASES / "escapement_only.csv").SEAKCatch.isna().all()
    found = table("sst", CASES / "ersst_to_134w.csv").iloc[0]
    assert 8 < found.Icy_Strait_ERSST_May < 8.4
    assert pd.isna(found.SEAK_ERSST_May)
    assert 'only part of region "SEAK"' in cli("sst", CASES / "ersst_to_134w.csv").stderr
    assert (
        'took "Raw_Pink" for catch, not "Pink"'
        in cli("cpue", CASES / "pink_and_raw_pink.csv").stderr
    )


@pytest.mark.parametrize(
    ("content", "harvest"),
    [
        ("Year,Total harvest (all areas),Yakutat\n2030,9150000,150000\n", 9),
        ("Row Labels,18310,NSE,SSE,Grand Total\n2030,150000,2000000,7000000,9150000\n", 9),
        ("Year,NSE,SSE,Yakutat,Total\n2030,2,7,0.15,9.15\n", 9),
        ("Year,NSE,SSE,Yakutat,Total\n2030,2,7,0.15,9\n", 9),
        ("Year,Harvest,Yakutat\n2021,48.73,0.2\n", 48.53),
        ("Year,Harvest,,,Escapement\n,NSE,SSE,Total,Total\n2030,2,7,9,5\n", 9),
        (",Escapement,,Harvest,\nYear,SSE,Total,SSE,Total\n2030,3,5,7,9\n", 9),
        ("Escapement\nYear,Total\n2030,5\n\nHarvest\nYear,Total\n2030,9\n", 9),
        ("Row Labels,101,183,Grand Total\n2030,9000000,150000,9150000\n", 9),
        ("Year,District,Species,Number\n2030,101,Pink,7000000\n2030,102,Humpy,2000000\n", 9),
        (workbook(Pink=[["Year", "Harvest"], [2030, 9]], Chum=[["Year", "Harvest"], [2031, 5]]), 9),
        ("Year,Chum,Pink,Grand Total\n2030,5,9,14\n", 9),
        ("Year,Harvest\n2021,48528\n2022,18299\n2030,9000\n", 9),
        ("Year,Sub Region,Pink\n2030,NSE,2000000\n2030,SSE,7000000\n2030,Yakutat,150000\n", 9),
    ],
    ids=range(14),
)
def test_the_last_harvest(content, harvest):
    assert column("harvest", write("h.csv", content), "SEAKCatch")[-1] == pytest.approx(harvest)


@pytest.mark.parametrize(
    ("command", "content", "message"),
    [
        ("harvest", "Year,Harvest,Yakutat\n2030,9.15,0.15\n", "nothing shows whether"),
        (
            "harvest",
            "Year,Sub Region,Pink\n2030,SSE,7000000\n",
            "leave out fish or count them twice",
        ),
        ("harvest", "Year,Harvest,\n,Seine,Gillnet\n2030,7,2\n", "has no column for total"),
        (
            "harvest",
            "Species,Chum\n\nRow Labels,Sum of Number\n2030,9000000\n",
            "pink salmon alone",
        ),
        ("harvest", "Row Labels,Sum of Pounds\n2030,90000000\n", "has no column for total"),
        ("harvest", "Year,Harvest\n,(pounds)\n2030,90000000\n", "is a weight"),
        ("harvest", "Harvest in pounds\nYear,Harvest\n2030,90000000\n", "is a weight"),
        ("harvest", "Brood year,Harvest\n2030,9\n", "has no column for Year"),
        ("harvest", "Year,Harvest\n2030,9\n\nForecast\n2031,25\n", "marked as a forecast"),
        ("harvest", "Year,District,Number\n2030,101,9000000\n,112,2000000\n", "is blank"),
        ("harvest", "Year,2030,2031\nHarvest,9,12\n", "years run across"),
        ("cpue", "Raw catch\n,June,,July,\nYear,Pink,Chum,Pink,Chum\n2030,3,2,6,3\n", "calibrated"),
        ("isti", "Year,Depth,June,July\n2030,10,11,13\n", "at 20 m"),
        ("isti", "3 m temperatures\nYear,June,July\n2030,11,13\n", "top 20 m"),
        ("isti", "Year,ISTI20_MJJ\n2019,8.92\n2020,9.91\n", "--year-is harvest"),
        (
            "cpue",
            (CASES / "long_life_stage.csv").read_text("utf-8").replace("Adult", ""),
            "Write juvenile",
        ),
        (
            "cpue",
            (CASES / "long_zero_hauls.csv").read_text("utf-8").replace("Pink", "Pnik", 1),
            "a typo for pink",
        ),
        (
            "cpue",
            (CASES / "long_zero_hauls.csv").read_text("utf-8").replace("Pink", "Coho"),
            "no row for juvenile",
        ),
    ],
    ids=range(18),
)
def test_weak_evidence_is_refused(command, content, message):
    assert message in error(command, write("t.csv", content))


@pytest.mark.parametrize(
    ("headings", "pink", "other"),
    [
        ("Species code,Life stage", "440,J", "450,J"),
        ("Species,Kind", "Pink,Juv", "Pink,Adult"),
        ("Species,Age", "Humpy,0", "Pink,1"),
    ],
)
def test_other_names_for_species_and_stages(headings, pink, other):
    rows = [f"2030,7,{n},ISA,Cobb,20,{kind},9" for n, kind in enumerate([pink, other], 1)]
    file = write(
        "h.csv", "\n".join([f"JYear,Month,Haul,Station,Vessel,Duration,{headings},Count", *rows])
    )
    assert column("cpue", file, "CPUE") == [pytest.approx(log(10) / 2)]


def test_the_published_figures_tell_what_year_means():
    figures = pinkcast.covariate_table()
    for name in ("Year", "JYear"):
        rows = figures[[name, "SEAKCatch", "CPUE"]].rename(columns={name: "Year"})
        rows.to_csv("t.csv", index=False)
        assert pinkcast.make_forecast(method="2023", covariates="t.csv").year == 2026
        found = table("harvest t.csv").set_index("Year").SEAKCatch
        assert found[2023] == 48.45
    assert column("harvest", write("h.csv", "JYear,Harvest\n2030,9\n"), "Year") == [2031]


def test_cruises_on_their_own_sheets_are_joined():
    header, *rows = haul_rows([2030])
    parts = write("h.xlsx", workbook(June=[header, *rows[:8]], July=[header, *rows[8:]]))
    assert table("cpue", parts).equals(table("cpue", write("h.csv", csv_text([header, *rows]))))


def advice(text):
    """Each suggestion's flag and setting."""
    return re.findall(r"(?m)^  (?:(--.*?)  or  )?(\S+ = (?:\"[^\"]*\"|\d+))", text)


@pytest.mark.parametrize(
    ("command", "content", "name", "results"),
    [
        ("harvest", "Year,Harvest,Catch\n2030,48,3\n", "SEAKCatch", [48, 3]),
        ("harvest", "Year,Millions,Millions\n2030,48,3\n", "SEAKCatch", [48, 3]),
        ("harvest", 'Year,"Pinks ""landed"" $5!",Forecast\n2030,48,3\n', "SEAKCatch", [48]),
        ("harvest", "Year,Harvest\n2030,48452\n", "SEAKCatch", [48.452]),
        (
            "harvest",
            workbook(**{f"My {n}'s": [["Year", "Pink"], [2030, n]] for n in (4, 5)}),
            "SEAKCatch",
            [4, 5],
        ),
        ("isti", "Year,June,July,,Year,June,July\n2030,9,11,,2030,8,10\n", "ISTI20_JJ", [10, 9]),
        ("isti", "Year,ISTI20_MJJ\n2019,8.92\n2020,9.91\n", "JYear", [2019, 2018]),
        (
            "cpue",
            "JYear,Month,Station,Vessel,Duration,Humpies,Adj\n2030,7,ISA,Cobb,20,6,9\n",
            "CPUE",
            [log(7)],
        ),
    ],
    ids=range(8),
)
def test_following_each_suggestion_gives_its_value(command, content, name, results):
    file = write("my file.csv", content)
    suggestions = advice(error(command, file))
    assert suggestions
    by_flag = [table(command, file, *shlex.split(flag))[name][0] for flag, _ in suggestions]
    for (_, line), value in zip(suggestions, by_flag, strict=True):
        write("pinkcast.toml", f"format = 1\n[files.{json.dumps(file.name)}]\n{line}\n")
        assert table(command, file)[name][0] == value
    assert by_flag == pytest.approx(results)


def test_advice_names_only_flags_that_the_command_has():
    write("t.csv", "Year,SEAKCatch,CPUE\n2030,20,2\n")
    text = error("forecast --covariates t.csv")
    assert "--" not in text
    assert [line for _, line in advice(text)] == ['year_is = "juvenile"', 'year_is = "harvest"']


def test_noaas_workbook_gives_the_index_as_it_is(samples):
    file = samples / "survey/cpue_workbook_2022.xlsx"
    found = table("cpue", file).set_index("JYear")
    assert list(found.index) == list(range(1997, 2023))
    assert (found.CPUE[2022], found.vessel[2022]) == (printed("1.448"), "Medeia")
    assert (found.CPUE[1998], found.CPUE[2009]) == (5.62, 2.33)
    assert table("cpue --species chum", file).CPUE.iloc[-1] == printed("2.083")
    assert "has no column" in error("cpue --sheet", "July Catch", file)
    for folder in ("hauls", "extra"):
        write(f"{folder}/inputs/{folder}/noaa.xlsx", file.read_bytes())
        text = cli("explain CPUE 2022 --project", pinkcast.init_project(folder)).stdout
        assert "CPUE is 1.44" in text
        assert "used as given" in text


def test_another_edition_of_noaas_workbook():
    rows = [
        ["Table 3. Calibrated ln(CPUE+1)"],
        [None, None, None, "June", None, None, None, "July"],
        ["Year", "Vessel", "Chum", "Pink", "Coho", None, "Chum", "Pink", "Coho"],
        [2025, "Medeia", 3, 0.2, 4, None, 3, 1.29, 4],
        [2026, "Medeia", 3, 0.4, 4, None, "--", "--", "--"],
        ["Average", None, 3, 0.3, 4, None, 3, 1.29, 4],
        [],
        ["June SECM", None, "Pink Salmon"],
        [None, "Duration", "Station", "Catch"],
        [1, 20, 9, 4],
    ]
    pinkcast.init_project(".")
    assert column("cpue", write("inputs/hauls/n.xlsx", workbook(Index=rows)), "CPUE") == [1.29, 0.4]
    assert any(
        "July 2026 has no index" in doubt.message for doubt in pinkcast.make_forecast().doubts
    )


HARVESTS = {2030: 9.125, 2031: 47.25, 2032: 17.5}
ESCAPED = {2030: 4.5, 2031: 15.25, 2032: 10.75}


@st.composite
def harvest_sheets(draw):
    """The same harvests, among escapement and Yakutat, in many arrangements and units."""

    def series(values, headings):
        size = draw(st.sampled_from([1, 1000, 1_000_000]))
        return [draw(st.sampled_from(headings)), *(round(x * size, 3) for x in values.values())]

    def block(columns):
        years = [draw(st.sampled_from(["Year", "Row Labels", "Harvest year", None])), *HARVESTS]
        return [list(row) for row in zip(years, *draw(st.permutations(columns)), strict=True)]

    own = [series(HARVESTS, ["Harvest", "SEAK minus Yakutat", "Pink harvest", "Humpies"])]
    if own[0][0] == "SEAK minus Yakutat" and draw(st.booleans()):
        own.append(series({y: x + 0.5 for y, x in HARVESTS.items()}, ["Grand Total", "Harvest"]))
    place = draw(st.sampled_from(["none", "column", "beside", "above", "below", "sheet"]))
    if place == "column":
        own.append(series(ESCAPED, ["Escapement", "SEAK escapement index"]))
    ours = [
        [draw(st.sampled_from(["Harvest", "Pink salmon", None])), *[None] * len(own)],
        *block(own),
    ]
    other = [["Escapement", None], *block([series(ESCAPED, ["Total", "Grand Total", "Index"])])]
    ours += draw(st.sampled_from([[], [["Average", *[24.6] * len(own)]]]))
    rows = {
        "beside": [[*a, None, *b] for a, b in zip(other, ours, strict=False)],
        "above": [*other, [], *ours],
        "below": [*ours, [], *other],
    }.get(place, ours)
    rows = [[*[None] * margin, *row] for margin in [draw(st.integers(0, 2))] for row in rows]
    if place == "sheet" or draw(st.booleans()):
        return workbook(**({"Other": other} if place == "sheet" else {}), Data=rows)
    return csv_text(rows, draw(st.sampled_from(",\t"))).encode()


def test_any_layout_gives_the_same_values_or_a_refusal():
    outcomes = []

    @settings(
        max_examples=200,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(harvest_sheets())
    def check(content):
        try:
            found = pinkcast.harvest_totals(write("t.csv", content)).set_index("Year")
        except pinkcast.PinkcastError:
            return outcomes.append("refused")
        if "SEAKEscapement" in found:
            assert found.SEAKEscapement.to_dict() == pytest.approx(ESCAPED)
        if found.SEAKCatch.isna().all():
            return outcomes.append("escapement alone")
        assert found.SEAKCatch.to_dict() == pytest.approx(HARVESTS)
        return outcomes.append("read")

    check()
    assert outcomes.count("read") > len(outcomes) / 4


@st.composite
def statewide_sheets(draw):
    """The same harvests in parts, among other regions, confidential cells and hidden sheets."""
    heading = draw(st.sampled_from(["Region", "Area", "Management Area", "Where"]))
    ours = draw(st.sampled_from(["Southeast", "SEAK", "Southeast Alaska"]))
    others = draw(st.sets(st.sampled_from(["Kodiak", "Prince William Sound", "Statewide"])))
    mask = draw(st.sampled_from([None, "CONFIDENTIAL", "**", "C"]))
    part, names = draw(
        st.sampled_from([("District", [101, 112, 116]), ("Gear", ["Seine", "Gillnet", "Troll"])])
    )
    rows = [["Year", heading, part, "Number of fish"]]
    for year, total in HARVESTS.items():
        own = [[ours, names[0], int(total * 1e6) - 500_000], [ours, names[1], 500_000]]
        own += [[ours, names[2], mask]] if mask else []
        own += [[name, 225 if part == "District" else "Seine", 3e7] for name in sorted(others)]
        rows += [[year, *row] for row in draw(st.permutations(own))]
    if draw(st.booleans()):
        return csv_text(rows).encode()
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(Data=rows, Old=[["Year", "Harvest"], [2029, 30], [2030, 31]]))
    )
    book["Old"].sheet_state = draw(st.sampled_from(["hidden", "veryHidden"]))
    size = (len(rows) - 1) // len(HARVESTS)
    for first in range(2, len(rows), size) if draw(st.booleans()) else ():
        book["Data"].merge_cells(f"A{first}:A{first + size - 1}")
    book.save(content := io.BytesIO())
    return content.getvalue()


@settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
@given(statewide_sheets())
def test_what_does_not_belong_never_counts(content):
    found = pinkcast.harvest_totals(write("t.csv", content)).set_index("Year")
    assert found.SEAKCatch.to_dict() == pytest.approx(HARVESTS)
