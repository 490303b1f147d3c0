import datetime as dt
import math
import statistics

import pandas as pd
import pytest

import pinkcast
from tests.support import cli, error, table, write
from tests.support.synthetic import csv_text, haul_rows, workbook

BY_HAND = """\
JYear,Month,Date,Station,Vessel,Duration,Raw Pink,TTD
2020,6,2020-06-20,ISA,Medeia,20,1,1
2020,6,2020-06-20,UCA,Medeia,20,0,1
2020,7,2020-07-30,ISA,Medeia,10,4,2
2020,7,2020-07-31,ISB,Medeia,20,0,1
2020,7,2020-08-01,UCA,Medeia,40,6,1.5
2020,8,2020-08-25,ISA,Medeia,20,900,1
2020,7,2020-07-30,ABM,Medeia,20,900,1
"""


def hauls(rows=None, name="hauls.csv"):
    return write(name, csv_text(rows or haul_rows([2020])))


def changed(row, column, value):
    rows = haul_rows([2020])
    rows[row - 1][rows[0].index(column)] = value
    return rows


def test_every_index_by_hand():
    row = table("cpue", write("hauls.csv", BY_HAND)).iloc[0]
    ln9, ln4, ln3, ln5 = map(math.log, (9, 4, 3, 5))
    assert (row.peak_month, row.hauls, row.vessel) == (7, 3, "Medeia")
    assert row.adj_raw_pink_log == pytest.approx(ln9)
    assert pytest.approx((ln9 + ln4) / 3 / 1.19) == row.CPUE
    assert row.CPUE_se == pytest.approx(statistics.stdev([ln9, 0, ln4]) / 1.19 / 3**0.5)
    assert row.CPUE_loc == pytest.approx((ln9 / 2 + ln4) / 2 / 1.19)
    assert row.CPUE_ttd == pytest.approx((ln3 + ln5) / 3)
    assert row.CPUE_ttd_loc == pytest.approx((ln3 / 2 + ln5) / 2)


@pytest.mark.parametrize(
    ("vessel", "calibration", "k"),
    [
        ("R/V Medeia", "species", 1 / 1.13),
        ("Stellar", "pooled", 1 / 1.0531),
        ("Steller", "mixed-species", 1.18 / 1.13),
        ("NWEx", "species", 1 / 1.4351),
        ("nw exp", "pooled", 1 / 1.3566),
        ("Chellissa", "mixed-pooled", 1 / 1.5113),
        ("Cobb", "mixed-species", 1),
    ],
)
def test_calibrations(vessel, calibration, k):
    write("hauls.csv", BY_HAND.replace("Medeia", vessel))
    assert table("cpue hauls.csv --calibration", calibration).CPUE[0] == pytest.approx(
        k * math.log(36) / 3
    )


def test_a_misspelled_vessel_is_not_taken_for_a_new_one():
    assert "If you mean Medeia, correct it." in error(
        "cpue", write("a.csv", BY_HAND.replace("Medeia", "Medea"))
    )
    assert "If you mean" not in error(
        "cpue", write("b.csv", BY_HAND.replace("Medeia", "Alaskan Dream"))
    )


def test_a_new_vessel_needs_a_calibration():
    write("hauls.csv", BY_HAND.replace("Medeia", "New Boat"))
    assert 'hauls.csv, row 2: vessel "New Boat" (and in 4 more rows) has no calibration' in error(
        "cpue hauls.csv"
    )
    write("pinkcast.toml", 'format = 1\n[vessels]\n"New Boat" = 0.5')
    assert table("cpue hauls.csv").CPUE[0] == pytest.approx(math.log(36) / 6)


@pytest.mark.parametrize("lag", [0, 1])
def test_dates_tell_what_year_means(lag):
    rows = [["Year" if row[0] == "JYear" else row[0] + lag, *row[1:]] for row in haul_rows([2020])]
    assert list(table("cpue", hauls(rows)).JYear) == [2020]


def test_year_without_dates_is_asked_about():
    hauls([["Year" if row[0] == "JYear" else row[0], *row[3:]] for row in haul_rows([2020])])
    assert "--year-is" in error("cpue hauls.csv")
    assert list(table("cpue hauls.csv --year-is harvest").JYear) == [2019]


def test_mixed_date_spellings_stand_in_for_the_month_with_a_warning():
    rows = haul_rows([2020])
    spellings = ["%Y-%m-%d", "%m/%d/%Y", "%d-%b-%y", "%B %d, %Y", "%Y%m%d", "%m/%d/%y %H:%M"]
    expected = table("cpue", hauls(rows))
    for n, row in enumerate(rows):
        if n:
            row[2] = dt.date.fromisoformat(row[2]).strftime(spellings[n % 6])
        del row[3]
    pd.testing.assert_frame_equal(table("cpue", hauls(rows)), expected)
    assert "the dates decide" in cli("cpue hauls.csv").stderr


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("Raw Pink", -3, "is negative"),
        ("Raw Pink", "12O", "not a number"),
        ("Raw Pink", "#REF!", "is #REF!"),
        ("Raw Pink", "=A1+1", "formula with no stored value"),
        ("Duration", 0, "outside 1 to 180"),
        ("Duration", None, "is blank"),
        ("Month", "sometime", "the month is"),
        ("Haul Number", 20060, "Remove or renumber one"),
    ],
)
def test_errors_name_the_file_sheet_and_row(column, value, message):
    text = error("cpue", write("hauls.xlsx", workbook(Pinks=changed(5, column, value))))
    assert "hauls.xlsx, sheet Pinks, row 5: " in text
    assert message in text


@pytest.mark.parametrize("blank", [None, "NA", "--"])
def test_a_blank_catch_is_not_zero(blank):
    write("hauls.csv", BY_HAND.replace("ISB,Medeia,20,0", f"ISB,Medeia,20,{blank or ''}"))
    assert table("cpue hauls.csv").CPUE[0] == pytest.approx(math.log(36) / 2 / 1.19)
    assert "catch is blank in rows 5" in cli("cpue hauls.csv").stderr


def test_doubts_are_warnings_and_derived_columns_are_not_used():
    expected = table("cpue", hauls())
    rows = [
        [*row, "Adj Raw Pink" if row[0] == "JYear" else 5000]
        for row in changed(3, "Date", "2002-06-21")
    ]
    pd.testing.assert_frame_equal(table("cpue", hauls(rows)), expected)
    text = cli("cpue", hauls(rows[:-1])).stderr
    assert "far from the cruise in row 3" in text
    assert '"Adj Raw Pink" disagrees' in text
    assert "July 2020 lacks UCD" in text


def test_a_calibrated_catch_is_not_taken_for_the_raw_one():
    assert "has no column for catch" in error(
        "cpue", hauls(changed(1, "Raw Pink", "Pink (Cobb units)"))
    )


def test_a_years_file_adds_to_earlier_years_and_repeats_count_once():
    expected = table("cpue", hauls(haul_rows([2019, 2020, 2021])))
    old, new = hauls(haul_rows([2019, 2020]), "b.csv"), hauls(haul_rows([2020, 2021]), "a.csv")
    pd.testing.assert_frame_equal(table("cpue", old, new), expected)
    pd.testing.assert_frame_equal(table("cpue", new, old), expected)
    twice = haul_rows([2019, 2020, 2021]) + haul_rows([2020])[1:]
    pd.testing.assert_frame_equal(table("cpue", hauls(twice)), expected)


def test_the_file_that_ends_later_wins_and_both_values_are_shown():
    later = hauls(changed(2, "Raw Pink", 7777) + haul_rows([2021])[1:], "a.csv")
    earlier = hauls(changed(2, "Raw Pink", 5555), "b.csv")
    assert table("cpue", earlier, later).equals(table("cpue", later))
    text = cli("cpue", earlier, later).stderr
    assert "7777 fish" in text
    assert "5555 fish" in text


def test_a_tie_needs_a_priority():
    files = (
        hauls(changed(2, "Raw Pink", 7777), "a.csv"),
        hauls(changed(2, "Raw Pink", 5555), "b.csv"),
    )
    assert "priority = 1" in error("cpue", *files)
    write("pinkcast.toml", 'format = 1\n[files."b.csv"]\npriority = 1')
    assert table("cpue", *files).equals(table("cpue b.csv"))


@pytest.mark.parametrize("dated", [True, False])
def test_numbers_may_restart_with_each_cruise(dated):
    expected = table("cpue", hauls())
    header, *rows = haul_rows([2020])
    rows = [[row[0], n % 8 + 1, row[2] if dated else None, *row[3:]] for n, row in enumerate(rows)]
    june, july = hauls([header, *rows[:8]], "june.csv"), hauls([header, *rows[8:]], "july.csv")
    pd.testing.assert_frame_equal(table("cpue", june, july), expected)
    pd.testing.assert_frame_equal(table("cpue", hauls([header, *rows]), july), expected)


def test_a_haul_that_moved_to_another_month_is_not_counted_twice():
    assert "disagree: haul 20060" in error("cpue", hauls(), hauls(changed(2, "Month", 7), "b.csv"))


def test_a_long_table_of_another_kind_raises_no_concern_for_each_row(caplog):
    """The time to gather them grows with the square of the rows."""
    write("t.csv", "JYear,July_index\n" + "".join(f"2025,{n / 100}\n" for n in range(300)))
    with pytest.raises(pinkcast.PinkcastError, match="Keep one row for each year"):
        pinkcast.catch_indices("t.csv")
    assert "has no index" not in caplog.text


def test_rows_that_ask_the_same_question_get_its_choices_once():
    rows = "".join(f"6/7/2026,{n},ISA,Medeia,20,{n}\n" for n in (1, 2, 3))
    text = error("cpue", write("h.csv", f"Date,Haul,Station,Vessel,Minutes,Pink\n{rows}"))
    assert (text.count("the date may be"), text.count('dates = "day-first"')) == (3, 1)
