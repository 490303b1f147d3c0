"""Where a harvest's rows are from, confidential cells, and advice. Every number is invented."""

from pathlib import Path

import pytest

import pinkcast
from tests.support import cli, error, table, write
from tests.support.synthetic import workbook

CASES = Path(__file__).parent / "cases"
BLUE = (CASES / "blue_sheet.csv").read_text("utf-8")


def harvests(file):
    return table("harvest", file).SEAKCatch.tolist()


def test_the_public_downloads():
    assert "not the commercial harvest of all" in error("harvest", CASES / "other_region.csv")
    assert harvests(CASES / "statewide.csv") == [17, 37]
    assert harvests(CASES / "confidential.csv") == [17]
    text = error("harvest", CASES / "blue_sheet.csv")
    assert "row 1: has no column for Year" in text
    assert "columns.Year" not in text
    header, *rows = BLUE.splitlines()
    dated = "\n".join([f"Year,{header}", *(f"2026,{row}" for row in rows)])
    assert harvests(write("h.csv", dated)) == [16.5]


@pytest.mark.parametrize(
    "content",
    [
        "Year,Area,Harvest\n2030,Kodiak,20\n2030,Southeast,9\n2030,Statewide,29",
        "Year,Where,Harvest\n2030,PWS,20\n2030,SEAK,9\n2030,Yakutat,0.6",
        "Year,Region,Harvest\n2030,1,9\n2030,2,40",
        "Year,Region,Harvest\n2030,Southeast,9\n2030,Sakhalin,40",
        "Year,Region,Harvest\n2030,NSE,2\n2030,SSE,7\n2030,Southeast,9",
        "Year,Region,Harvest\n2030,NSE,2000000\n2030,SSE,7000000\n2030,Kodiak,5000000",
        "Year,Region,Area name,Harvest\n2030,Southeast,Southeast,9\n2030,Southeast,Yakutat,0.6",
        "Year,Fishing district,Harvest\n2030,101,7000000\n2030,112,2000000\n2030,225,8000000",
        "Year,Gear,Harvest\n2030,Purse seine,8000000\n2030,Troll,1000000",
        "Year,Gear,Harvest\n2030,Purse seine,8\n2030,All gear,9",
        "Year,Fishery,Harvest\n2030,Commercial,9\n2030,Sport,0.6",
        "Year,Salmon,Harvest\n2030,Chum,12\n2030,Pink,9",
        "Year,Harvest,Notes\n2030,9,Less than Kodiak",
        "Year,Kodiak,Southeast,Total\n2030,20,9,29",
        workbook(Kodiak=[["Year", "Harvest"], [2030, 20]], SEAK=[["Year", "Harvest"], [2030, 9]]),
    ],
    ids=range(15),
)
def test_southeast_alone_is_read(content):
    assert harvests(write("h.csv", content)) == [9]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("h", "Year,Area,Harvest\n2030,Kodiak,20", "Kodiak"),
        ("h", "Year,Management area,Harvest\n2030,Ketchikan,20", "Ketchikan"),
        ("h", "Year,Region,Harvest\n2030,Yakutat,0.6", "Yakutat"),
        ("h", "Year,District,Harvest\n2030,225,20000000", "other regions"),
        ("h", "Cook Inlet pink salmon\nYear,Harvest\n2030,20", 'says "Cook Inlet'),
        ("PWS_pinks", "Year,Harvest\n2030,20", "its name says"),
        ("h", "Year,Kodiak,Chignik,Total\n2030,20,2,22", "its header says"),
        ("h", "Year,Gear,Harvest\n2030,Purse seine,8", "leave out fish or count them twice"),
        (
            "h",
            "Year,Gear,Harvest\n2030,Seine,8\n2030,Seine total,8",
            "leave out fish or count them twice",
        ),
    ],
)
def test_what_is_not_southeasts_whole_is_refused(name, content, message):
    assert message in error("harvest", write(f"{name}.csv", content))


def test_a_row_for_southeast_and_yakutat_is_doubted():
    file = write("h.csv", "Year,Area,Harvest\n2030,Southeast/Yakutat,9")
    assert "is said to include Yakutat" in cli("harvest", file).stderr


def test_confidential_cells_are_one_doubt():
    rows = ["Year,District,Number"]
    for year in (2026, 2027):
        rows += [f"{year},101,7000000", f"{year},112,2000000", f"{year},183,**"]
        rows += [f"{year},116,{mark}" for mark in ("CONFIDENTIAL", "**", "C", "masked")]
    pinkcast.init_project(".")
    assert harvests(write("inputs/harvest/h.csv", "\n".join(rows))) == [9, 9]
    said = [d.message for d in pinkcast.make_forecast().doubts if "confidential" in d.message]
    assert len(said) == 1
    assert "in 8 rows (5-8, 12-15), so it is a lower bound" in said[0]


def test_only_choices_that_work_are_offered():
    text = error("harvest", write("h.csv", "Year,Humpies,Skipper\n2030,9,Smith"))
    assert 'columns.total = "Humpies"' in text
    assert 'columns.total = "Skipper"' not in text


def test_a_question_gives_way_to_the_real_refusal():
    text = error("harvest", write("h.csv", "Year,Region,Harvest,Catch\n2030,Kodiak,9,8"))
    assert "not the commercial harvest" in text
    assert "Choose" not in text
