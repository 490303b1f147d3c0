"""Missing hauls are doubted where they could change the index. Each real survey is tried as new."""

import math

import pandas as pd
import pytest

import pinkcast
from tests.support import damage, sweep, synthetic, write
from tests.support.printed import printed

MOVES = {2000: "-0.15", 2002: "0.06", 2014: "-0.07", 2016: "0.02"}
"""What filling up the short stations does to the index before calibration."""
NW_EXPLORER = 1.3566
UNEVEN_JUNES = {2001, 2010, 2014, 2016, 2023}
"""Counted in the real hauls: a station has fewer than another of its transect."""


@pytest.fixture(autouse=True)
def own_project(isolated):
    pinkcast.init_project(".")
    for name, rows in damage.clean_files().items():
        write(name, synthetic.csv_text(rows))


@pytest.fixture(scope="module")
def real(samples):
    names = ("hauls_1997_2025.csv", "hauls_2026.csv")
    hauls = pd.concat(pd.read_csv(samples / "survey" / name) for name in names)
    return hauls[
        ["JYear", "haul_number", "month", "station", "vessel", "trawl_duration", "raw_pink"]
    ]


def survey_doubts(**request):
    found = pinkcast.make_forecast(**{"model": "m13a"} | request).doubts
    # Most hauls of 2010 lasted 10 minutes, which is worth confirming.
    found = [doubt for doubt in found if "duration is 10 minutes" not in doubt.message]
    return [d for d in found if d.kind in ("incomplete-survey", "doubtful-input")]


def with_hauls(change):
    header, *rows = damage.season_hauls()
    write(damage.HAULS, synthetic.csv_text([header, *change(rows)]))
    return [doubt for doubt in survey_doubts() if doubt.affects_headline]


@pytest.mark.parametrize(
    "year", sweep([y for y in range(1997, 2027) if y != 2009], [1998, 1999, 2010, 2014, 2017, 2023])
)
def test_each_real_survey_as_if_it_were_new(real, year):
    real[year == real.JYear].assign(JYear=2026).to_csv(damage.HAULS, index=False)
    found = [doubt for doubt in survey_doubts() if doubt.affects_headline]
    assert len(found) == (year in MOVES)
    if year in MOVES:
        result = pinkcast.make_forecast(model="m13a")
        slope = result.coefficients.query("model == 'm13a' and term == 'CPUE'").estimate.iloc[0]
        move = math.log1p(found[0].effect_percent / 100) / slope
        assert move * (NW_EXPLORER if year > 2010 else 1) == printed(MOVES[year])
        assert found[0].blocks == (year != 2016)


@pytest.mark.parametrize("year", sweep([y for y in range(1997, 2027) if y != 2009], [2011, 2014]))
def test_each_real_june_as_if_it_were_new(real, year):
    real[real.JYear < 2026].to_csv("inputs/hauls/past.csv", index=False)
    june = real[(year == real.JYear) & (real.month == 6)]
    june.assign(JYear=2026).to_csv(damage.HAULS, index=False)
    found = [d for d in survey_doubts(method="june", model=None) if d.affects_headline]
    assert ["unequal numbers" in doubt.message for doubt in found] == [True] * (
        year in UNEVEN_JUNES
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: rows[1:],
        lambda rows: [[*rows[0][:-1], None], *rows[1:]],
        lambda rows: [row for row in rows if row[3:5] != [6, "UCD"]],
        lambda rows: rows[8:],
    ],
    ids=["a haul", "a blank catch", "a station", "a pass"],
)
def test_what_a_lesser_june_lacks_does_not_affect_the_forecast(change):
    def lesser(rows):
        return change([[*row[:-1], min(row[-1], 5) if row[3] == 6 else row[-1]] for row in rows])

    assert with_hauls(lesser) == []


def test_a_june_that_could_be_the_peak_does():
    def lacking(rows):
        rows = [[*row[:-1], 10] for row in rows]
        rows[0][-1], rows[1][-1], rows[2][-1] = 100, 0, 9
        return [row for row in rows if row[3:5] != [6, "UCD"]]

    (doubt,) = with_hauls(lacking)
    assert (doubt.blocks, "June 2026 lacks UCD" in doubt.message) == (True, True)


@pytest.mark.parametrize("peak", ["July", "June, but only just"])
def test_a_lost_july_pass_blocks(peak):
    def lost(rows):
        if peak != "July":
            rows = [[*row[:-1], 12 + n % 2 if row[3] == 6 else 10] for n, row in enumerate(rows)]
            rows[16][-1] = 30
        return rows[:-8]

    (doubt,) = with_hauls(lost)
    assert doubt.blocks
    assert "July 2026 has only 8 hauls, against 16" in doubt.message


@pytest.mark.parametrize(("zeros", "others", "doubted"), [(4, 40, 1), (3, 40, 0), (4, 30, 0)])
def test_rows_that_were_not_filled_in(zeros, others, doubted):
    """ln(41) is 3.71, and ln(31) is 3.43."""

    def unfilled(rows):
        july = [[*row[:-1], others if n < 16 - zeros else 0] for n, row in enumerate(rows[16:])]
        return [*rows[:16], *july]

    found = with_hauls(unfilled)
    assert [(d.blocks, "4 zeros in a row" in d.message) for d in found] == [(True, True)] * doubted


def test_a_pass_of_blank_catches_is_one_doubt():
    (doubt,) = with_hauls(lambda rows: [*rows[:-8], *([*row[:-1], None] for row in rows[-8:])])
    assert (doubt.blocks, "the catch is blank" in doubt.message) == (True, True)
