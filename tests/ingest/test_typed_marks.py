"""Typed footnote marks, and what R adds to a climate index. All data here are synthetic."""

from pathlib import Path

import pytest

from tests.internals import PinkcastError, parse_index, sheets
from tests.support import error, table, write


def harvests(last, header="Year,Harvest"):
    found = table("harvest", write("h.csv", f'{header}\n2025,"21,000,000"\n{last}\na/ Revised.\n'))
    return dict(zip(found.Year, found.SEAKCatch, strict=True))


MARKS = [" a/", "a/", " a/ b/", " a/b/", " a/, c/", " 1/", " (a)", "[1]", "*", "* b/"]


@pytest.mark.parametrize("mark", [*MARKS, " a", "a", " a,b", " (1)", " (Preliminary) a/"])
def test_a_marked_year(mark):
    assert harvests(f'"2026{mark}","17,400,000"') == {2025: 21, 2026: 17.4}


@pytest.mark.parametrize("mark", MARKS)
def test_a_marked_number(mark):
    assert harvests(f'2026,"17,400,000{mark}"') == {2025: 21, 2026: 17.4}


@pytest.mark.parametrize("header", ["Year a/,Harvest b/ c/", "Year,Harvest (fish)1/"])
def test_a_marked_heading(header):
    assert harvests("2026,17400000", header) == {2025: 21, 2026: 17.4}


@pytest.mark.parametrize("year", ["2024/25", "1990s", "2026/", "20261/", "2027f", "2026 dec"])
def test_what_is_no_year(year):
    file = write("h.csv", f"Year,Harvest\n2022,18\n{year},17\n2025,21\n")
    assert "four-digit year" in error("harvest", file)


@pytest.mark.parametrize("number", ["17 k", "20 m", "20 (m)", "20 m/", "12a", "17 1/2", "17 (2)"])
def test_what_is_no_number(number):
    assert "not a number" in error("harvest", write("h.csv", f"Year,Harvest\n2025,{number}\n"))


def test_other_text_stays_as_it_is():
    cells = ["n/a", "w/", "net w/", "a/", "12a", "12 (a)", "6/7/", "6/7/2024", "1/2", "data/"]
    write("t.csv", ",".join(cells))
    assert sheets.read_sheets(Path("t.csv"))[0].rows == [(1, cells)]


LONG = """"","time","PDO","index"
"1","UTC","Normalized",""
"2","2020-01-01T00:00:00Z","-0.5","PDO"
"1999","2020-02-01T00:00:00Z","0.25","PDO"
"2000","2020-03-01T00:00:00Z",NA,"PDO"
"2001","2020-04-01T00:00:00Z","1.25","PDO"
"""
MONTHS = {(2020, 1): -0.5, (2020, 2): 0.25, (2020, 4): 1.25}
WIDE = '"","Year","Jan","Feb"\n"1",2020,-0.5,0.25,NA,1.25' + ",NA" * 8 + "\n"


@pytest.mark.parametrize("quoted", [True, False])
@pytest.mark.parametrize(
    "text",
    [
        LONG,
        LONG.replace(',"PDO"\n', "\n"),
        LONG.replace(",", ";").replace(".", ","),
        LONG.replace(",", " "),
        '"","Name","Year","Month","PDO"\n"1","PDO",2020,1,-0.5\n"2","PDO",2020,2,0.25\n'
        '"3","PDO",2020,4,1.25\n',
        "2020-01-01,-0.5,cool phase\n2020-02-01,0.25,warm\n2020-04-01,1.25,warm\n",
        WIDE,
        WIDE.replace("NA\n", 'NA,"PDO"\n'),
    ],
    ids=range(8),
)
def test_an_index_saved_by_r(text, quoted):
    assert parse_index(text if quoted else text.replace('"', ""), "pdo") == MONTHS


@pytest.mark.parametrize(
    "text",
    [
        LONG[: LONG.index('5","PDO"', LONG.index("1.25"))],
        LONG.replace('"0.25"', '"x"'),
        LONG.replace('"0.25",', ""),
        LONG.replace("2020-02", "2020-13"),
        LONG.replace("2020-01", "2O20-01"),
        LONG.replace('"PDO"\n', '"0.1"\n'),
        WIDE.replace(",0.25", ""),
        WIDE.replace("0.25", "x"),
        WIDE + '"2",2021,0.5,0.2',
    ],
    ids=range(9),
)
def test_a_damaged_index_saved_by_r(text):
    with pytest.raises(PinkcastError, match="is neither a date and a value"):
        parse_index(text, "pdo")
