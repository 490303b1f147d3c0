"""Subregions from fish tickets. The small files are synthetic."""

import shutil

import pytest

import pinkcast
from tests.support import cli, write

COLUMNS = ["SSEAKCatch", "NSEICatch", "NSEOCatch", "NSEAKCatch"]


def totals(header, *rows):
    """The last year's south, inside, outside and north. Rows end in millions."""
    write("t.csv", "\n".join([f"Year,{header},Number", *(f"{row}000000" for row in rows)]))
    last = pinkcast.harvest_totals("t.csv").reindex(columns=COLUMNS).iloc[-1]
    return last.astype(object).where(last.notna(), None).tolist()


@pytest.mark.parametrize("form", ["{}{}", "{}-{}", "{} {}", "{}.{}", "{}{}.0", "{} - {} Bay"])
def test_areas_in_any_spelling(form):
    fish = {(108, 10): 1, (109, 10): 2, (113, 50): 4, (113, 51): 8, (113, 59): 16, (113, 60): 32}
    fish |= {(157, 10): 64, (183, 10): 5}
    rows = [f"2024,{form.format(*area)},{n}" for area, n in fish.items()]
    assert totals("Stat Area", *rows) == [1, 26, 100, 126]


@pytest.mark.parametrize(
    ("header", "places", "expected"),
    [
        ("District", ["101", "112", "113"], [1, None, None, 6]),
        ("District", ["1", "12", "13"], [1, None, None, 6]),
        ("District,Stat Area", ["101,", "113,51", "113,41"], [1, 2, 4, 6]),
        ("District,Stat Area", ["101,10111", "113,11351", "113,"], [1, None, None, 6]),
        ("District,Stat Area", ["101,10100", "112,11200", "113,11300"], [1, None, None, 6]),
        ("District,Stat Area", ["101,11351", "112,11211", "113,11341"], [None] * 4),
        ("District,Stat Area", ["152,15200", "112,11211", "154,15400"], [1, 2, 4, 6]),
        ("District,Subregion", ["101,SSE", "113,NSE inside", "113,NSE outside"], [1, 2, 4, 6]),
        ("Subregion", ["Southern Southeast", "NSE inside", "NSEO"], [1, 2, 4, 6]),
        ("Subregion", ["SSE", "NSE", "Yakutat"], [1, None, None, 2]),
    ],
)
def test_what_each_kind_of_place_settles(header, places, expected):
    rows = [f"2024,{place},{n}" for place, n in zip(places, (1, 2, 4), strict=True)]
    assert totals(header, *rows) == expected
    assert "only part" not in cli("harvest t.csv").stderr


WHOLE = ["2023,10111,1", "2023,11211,2", "2023,11341,4"]


@pytest.mark.parametrize(
    ("rows", "expected", "doubted"),
    [
        ([*WHOLE, "2024,10111,5", "2024,11211,3"], [5, 3, 0, 3], False),
        (["2024,10111,5", "2024,11211,3", "2024,11341,"], [5, 3, 0, 3], False),
        (["2024,10111,5", "2024,11211,3"], [5, 3, None, 3], True),
        ([*WHOLE, "2024,10111,5"], [5, None, None, None], True),
        ([*WHOLE, "2024,11211,3", "2024,11341,1"], [None, 3, 1, 4], True),
    ],
)
def test_a_part_of_the_region_is_no_zero(rows, expected, doubted):
    assert totals("Stat Area", *rows) == expected
    assert ("only part of the region" in cli("harvest t.csv").stderr) == doubted


@pytest.mark.slow
def test_real_tickets_agree_with_the_agency_and_carry_the_north_past_2018(samples):
    tickets = samples / "harvest" / "fish_tickets_2024.xlsx"
    yearly = samples / "harvest" / "harvest_and_escapement_1960_2018.csv"
    ours, theirs = (
        pinkcast.harvest_totals(f).set_index("Year")[COLUMNS] for f in (tickets, yearly)
    )
    # District 152 had 72 fish in 2024.
    assert ours.loc[2024].tolist()[:3] == pytest.approx(
        [16.1895 + 72e-6, 0.9771, 2.7029 - 72e-6], abs=5e-5
    )
    # The yearly file's totals for 2017 and 2018 fall short of the published ones.
    assert (ours - theirs).loc[2014:2016].abs().to_numpy().max() < 0.023
    # District 152 had 412 fish in 2015. The agency has one fish outside that we have inside.
    assert (1e6 * (ours - theirs).loc[2015]).round().tolist() == [0, 1, -1, 0]
    pinkcast.init_project(".")
    for file in (tickets, yearly):
        shutil.copy(file, "inputs/harvest")
    blocking = [doubt.message for doubt in pinkcast.make_forecast().doubts if doubt.blocks]
    assert [message[:14] for message in blocking] == ["SEAKCatch 1989"]
    write("pinkcast.toml", 'format = 1\n[methods.north]\nterms = "CPUE"\nresponse = "NSEAKCatch"\n')
    north = pinkcast.covariate_table().set_index("Year").NSEAKCatch
    assert north[2024] == pytest.approx(2.7029 + 0.9771 - 72e-6, abs=1e-4)
    assert pinkcast.make_forecast(method="north", year=2025).forecast > 0
