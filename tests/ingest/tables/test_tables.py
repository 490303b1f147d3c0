"""Each kind of table, saved in the ways that people save them."""

import io
import random
import zipfile

import pandas as pd
import pytest

from tests.internals import PinkcastError, climate_values, parse_index, sheets
from tests.support import cli, error, sweep, table, write
from tests.support.synthetic import csv_text, haul_rows, workbook

ISTI = [
    ["Year", "May", "June", "July", "August"],
    [2023, 7.5, 9.25, 11.75, 12],
    [2024, None, 9.5, 10.5, 12],
    [2025, 6.5, 9.5, 11.0, 12],
]
HARVEST = [["Year", "Harvest"], [2022, 18_299_132], [2023, 48_452_000], [2024, 20_100_500]]
TICKETS = [
    ["Year", "District", "Species Name", "Harvest Type", "Number Of Animals"],
    [2023, 101, "Pink salmon", "State managed", 30_000_000],
    [2023, 114, "Pink salmon", "Hatchery", 1_250_500],
    [2023, 114, "Chum salmon", "Hatchery", 9_000_000],
    [2023, 183, "Pink salmon", "State managed", 700_000],
    [2024, 104, "Pink salmon", "State managed", 19_000_001],
]
COVARIATES = [
    ["JYear", "SEAKCatch", "CPUEcal", "ISTI20_MJJ"],
    *([2000 + n, 20.5 + n * 7 % 23, 1.25 + n * 3 % 7 / 2, 8.5 + n * 5 % 9 / 4] for n in range(16)),
]
KINDS = {
    "hauls": ("cpue", haul_rows([2019, 2020])),
    "isti": ("isti", ISTI),
    "harvest": ("harvest", HARVEST),
    "tickets": ("harvest", TICKETS),
    "covariates": ("forecast --method 2023 --covariates", COVARIATES),
}


def cells(rows, change):
    return [rows[0], *([change(cell) for cell in row] for row in rows[1:])]


def european(rows):
    return csv_text(
        cells(rows, lambda c: str(c).replace(".", ",") if isinstance(c, float) else c), ";"
    )


def grouped(rows, mark):
    return cells(
        rows, lambda c: f"{c:,}".replace(",", mark) if isinstance(c, int) and c > 99_999 else c
    )


def dressed(rows):
    """With a title, a note, an empty row, a side table and footers."""
    width = len(rows[0])
    side = [[None, "Region", "Share"], [None, "North", 0.4], [None, "South", 0.6]]
    body = [[*row, *(side[n] if n < 3 else [None] * 3)] for n, row in enumerate(rows)]
    footers = [["Average", *[12.5] * (width - 1)], ["Grand Total", *[99] * (width - 1)]]
    return [
        ["Données préliminaires"],
        ["Sent 3 October"],
        [],
        *body[:2],
        [],
        *body[2:],
        [],
        *footers,
    ]


WAYS = {
    "byte-order mark": lambda rows: csv_text(rows).encode("utf-8-sig"),
    "utf-16 tabs": lambda rows: csv_text(rows, "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": lambda rows: csv_text([["Température °C – été"], *rows]).encode("cp1252"),
    "old mac lines": lambda rows: csv_text(rows).replace("\n", "\r"),
    "decimal commas": european,
    "thousands": lambda rows: csv_text(grouped(rows, ",")),
    "european thousands": lambda rows: european(grouped(rows, ".")),
    "shouted": lambda rows: csv_text(
        [[f" {name.upper().replace(' ', '_')} " for name in rows[0]], *rows[1:]]
    ),
    "NA": lambda rows: csv_text(cells(rows, lambda cell: "NA" if cell is None else cell)),
    "dressed csv": lambda rows: csv_text(dressed(rows)),
    "dressed workbook": lambda rows: workbook(Notes=[["See the next sheet"]], Data=dressed(rows)),
    "numbers as text": lambda rows: workbook(
        Data=cells(rows, lambda c: c if c is None else str(c))
    ),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", KINDS)
def test_saving_another_way_changes_nothing(kind, way):
    command, rows = KINDS[kind]
    expected = table(command, write("clean.csv", csv_text(rows)))
    pd.testing.assert_frame_equal(
        table(command, write("saved.csv", WAYS[way](rows))), expected, check_exact=True
    )


@pytest.mark.parametrize("seed", sweep(range(8), range(3)))
@pytest.mark.parametrize("kind", KINDS)
def test_order_encoding_and_separator_change_nothing(kind, seed):
    (command, rows), draw = KINDS[kind], random.Random(seed)
    expected = table(command, write("clean.csv", csv_text(rows)))
    order = draw.sample(range(len(rows[0])), len(rows[0]))
    shuffled = [[row[i] for i in order] for row in [rows[0], *draw.sample(rows[1:], len(rows) - 1)]]
    text = csv_text(shuffled, draw.choice(",;\t|"))
    write("saved.csv", text, draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))
    pd.testing.assert_frame_equal(table(command, "saved.csv"), expected, check_exact=True)


def test_a_missing_may_is_not_a_mean_of_two_months():
    found = table("isti", write("isti.csv", csv_text(ISTI)))
    assert found.ISTI20_MJJ.fillna(-1).tolist() == [9.5, -1, 9.0]
    assert found.ISTI20_JJ.tolist() == [10.5, 10.0, 10.25]


@pytest.mark.parametrize("degrees", [48.2, -1, 0])
def test_an_impossible_temperature_is_an_error(degrees):
    assert "isti.csv, row 5" in error(
        "isti", write("isti.csv", csv_text([*ISTI, [2026, 7, degrees, 11, 12]]))
    )


def test_tickets_are_pink_salmon_without_yakutat():
    assert table("harvest", write("t.csv", csv_text(TICKETS))).SEAKCatch.tolist() == [
        31.2505,
        19.000001,
    ]


@pytest.mark.parametrize(
    "text", ["2023,48452000\n2024,20100500\n", "Year,Catch (millions)\n2023,48.452\n2024,20.1005\n"]
)
def test_harvest_in_fish_or_millions(text):
    assert table("harvest", write("h.csv", text)).to_numpy().tolist() == [
        [2023, 48.452],
        [2024, 20.1005],
    ]


@pytest.mark.parametrize("text", ["1.401", "1,401"])
def test_a_count_of_fish_is_whole(text):
    rows = [*TICKETS[:2], [2023, 102, "Pink salmon", "Hatchery", text]]
    assert table("harvest", write("t.xlsx", workbook(A=rows))).SEAKCatch.tolist() == [30.001401]


def test_a_temperature_is_not_in_the_thousands():
    write("t.csv", "Year;June;July\n2023;9,125;10,375\n")
    assert table("isti t.csv").ISTI20_JJ.tolist() == [9.75]


def test_a_stray_byte_does_not_garble_utf_8():
    write("h.csv", b"\xff\n" + "Year,Récolte\n2023,48.4\n".encode())
    assert table("harvest h.csv --column total=Récolte").SEAKCatch.tolist() == [48.4]


def test_subregions_and_escapement():
    write(
        "h.csv",
        "year,data,SSE,NSE\n2023,harvest,30000000,18000000\n2023,escapement,9000000,7000000\n",
    )
    row = table("harvest h.csv").iloc[0]
    assert (row.SEAKCatch, row.NSEAKCatch, row.SEAKEscapement) == (48, 18, 16)


@pytest.mark.parametrize(
    ("content", "asks", "answer"),
    [
        ("Year,Harvest\n2023,48452\n", "--unit", "--unit thousands"),
        ("Year;Harvest\n2023;48,452\n", "--decimal", "--decimal comma"),
        ("Year,Harvest,Catch\n2023,48.452,3\n", "--column", "--column total=Harvest"),
        ("Year,Pinks caught\n2023,48.452\n", "--column", '--column "total=Pinks caught"'),
        (
            workbook(A=[HARVEST[0], [2023, 40]], B=[HARVEST[0], [2023, 48.452]]),
            "--sheet",
            "--sheet B",
        ),
    ],
    ids=["unit", "decimal", "two columns", "no column", "sheet"],
)
def test_two_readings_name_the_setting_that_decides(content, asks, answer):
    assert asks in error("harvest", write("h.csv", content))
    assert table(f"harvest h.csv {answer}").SEAKCatch.tolist() == [48.452]


def test_it_says_which_sheet_and_columns_it_used():
    text = cli("harvest", write("h.xlsx", workbook(Notes=[["x"]], Totals=HARVEST))).stderr
    assert "h.xlsx, sheet Totals: read 3 rows; columns Year, Harvest." in text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"<html>Sign in</html>", "is not a table"),
        (b"\xd0\xcf\x11\xe0old", "Save it from Excel as .xlsx"),
        (workbook(A=HARVEST)[:-300], "damaged or cut short"),
        ("Year,Harvest\n2023,48.4\n2023,40.1\n", "Keep one row for each year"),
        ("Year,Harvest\n2023,48.4\n2024,20,100,500\n", "columns may have shifted"),
        ("Year,Harvest\n2022,18.3\n2023,48.4\n2024,20100500\n", "same unit"),
        ("Year,Harvest (pounds)\n2023,148400000\n", "is a weight"),
    ],
    ids=range(8),
)
def test_bad_files_name_their_cause(content, message):
    assert message in error("harvest", write("h.csv", content))


def test_limits(monkeypatch):
    assert "200,000 rows" in error(
        "harvest", write("h.csv", "Year,Harvest\n" + "2023,1\n" * 200_001)
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b" " * 2_000_000)
    monkeypatch.setattr(sheets, "MAX_UNPACKED_BYTES", 1_000_000)
    assert "1 MB when unpacked" in error("harvest", write("h.xlsx", content.getvalue()))
    monkeypatch.setattr(sheets, "MAX_BYTES", 1_000_000)
    assert "limit of 1 MB" in error("harvest h.csv")


def test_climate_formats_give_the_same_winter():
    months = [
        (year, month, year - 2020 + month / 10) for year in (2020, 2021) for month in range(1, 13)
    ]
    dated = (
        "Date, PDO\n"
        + "".join(f"{y}-{m:02}-01, {v:.2f}\n" for y, m, v in months)
        + "2022-01-01, -9999\n"
    )
    rows = [
        f"{year} " + " ".join(f"{v:.2f}" for y, _, v in months if y == year)
        for year in (2020, 2021)
    ]
    wide = "\n".join(
        ["ERSST PDO Index:", "Year Jan Feb", *rows, "2022" + " 99.99" * 12, "-999.00", "A footer"]
    )
    for text in (dated, wide):
        (value,) = climate_values(parse_index(text, "pdo"), {"PDOwin": [11, 12, 1, 2, 3]}, "pdo")
        assert (value.year, value.value) == (2021, pytest.approx((1.1 + 1.2 + 1.1 + 1.2 + 1.3) / 5))
    with pytest.raises(PinkcastError, match="line 4"):
        parse_index(wide[: wide.index("1.50")], "pdo")


def test_tickets_that_sum_to_no_harvest_are_refused():
    write("t.csv", csv_text([TICKETS[0], [2023, 101, "Pink salmon", "Hatchery", 2000]]))
    assert "add up to 0.002 million" in error("harvest t.csv")


@pytest.mark.parametrize("remark", ["final; from tickets", "a|b", "a\tb"])
def test_a_remark_in_every_row_is_not_the_separator(remark):
    write("h.csv", f"Pinks\nYear,Harvest,Notes\n2023,47.8,{remark}\n2024,20.1,{remark}\n")
    assert table("harvest h.csv").SEAKCatch.tolist() == [47.8, 20.1]


def test_commas_in_every_line_of_a_semicolon_file_are_not_the_separator():
    write(
        "h.csv", "Pinks, all gear\nYear;Harvest, millions\n2023;47,8\n2024;20,1\nFinal, revised\n"
    )
    assert table("harvest h.csv").SEAKCatch.tolist() == [47.8, 20.1]
