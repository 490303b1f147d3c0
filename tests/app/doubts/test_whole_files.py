"""What a file shows beside its values is used, or is a doubt. The new season is synthetic."""

import copy
import datetime as dt
import io
import math
import re
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

import pinkcast
from tests.support import cli, damage, error, synthetic, write
from tests.support.damage import HARVEST, HAULS, ISTI
from tests.support.projects import add_settings
from tests.support.shown_damage import INNOCENT, SHOWN

HEADER, *ROWS = damage.season_hauls()
CATCHES = [row[-1] for row in ROWS]


@pytest.fixture(autouse=True)
def clean_project(isolated):
    pinkcast.init_project(".")
    for name, rows in damage.clean_files().items():
        write(name, synthetic.csv_text(rows))


def doubts():
    found = pinkcast.make_forecast(year=2027, model="m13a").doubts
    return tuple(doubt for doubt in found if doubt.kind != "extrapolation")


def value(column="CPUE", year=2026):
    return pinkcast.covariate_table().set_index("JYear")[column][year]


def index_of(rows):
    """By hand. July is the peak, and every haul lasts 20 minutes."""
    july = [math.log1p(row[7]) for row in rows if row[3] == 7]
    return sum(july) / len(july) / 1.19


def hauls(catch="Pink", rows=ROWS, above=(), below=(), **columns):
    """The season's hauls, with more columns and lines."""
    table = [[*HEADER[:-1], catch, *columns]]
    table += [[*row, *(cells[n] for cells in columns.values())] for n, row in enumerate(rows)]
    return [*([line] for line in above), *table, *below]


def put(name, rows):
    write(name, rows if isinstance(rows, str) else synthetic.csv_text(rows))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (HAULS, hauls("Pink (g)"), '"Pink (g)" is a weight'),
        (HAULS, hauls("Pink [adults]"), '"Pink [adults]" is of older fish'),
        (HAULS, hauls("Pink (%)"), "is a share"),
        (ISTI, "Year,June (3 m),July (3 m)\n2026,9.2,10.6\n", '"June (3 m)" is of another depth'),
        (HARVEST, "Year,Harvest ($)\n2026,18400000\n", "is an amount of money"),
    ],
    ids=range(5),
)
def test_a_heading_of_another_quantity_is_not_ours(name, content, cause):
    put(name, content)
    assert cause in error("check")


def test_a_weight_beside_the_catch_is_passed_over():
    put(HAULS, hauls("Count", **{"Pink (g)": [31 * x for x in CATCHES]}))
    assert doubts() == () and value() == pytest.approx(index_of(ROWS))


@pytest.mark.parametrize(
    ("name", "content", "quoted"),
    [
        (HAULS, hauls(above=["SECM 2026: ADULT pink salmon"]), "ADULT pink salmon"),
        (HAULS, hauls(below=[["Juveniles and adults combined"]]), "adults combined"),
        (HAULS, hauls("Pink (subsample)"), "Pink (subsample)"),
        (HAULS, [hauls()[0], [*[None] * 7, "kg"], *ROWS], 'heading says "kg"'),
        (HARVEST, "Harvest to date\nYear,SEAKCatch\n2025,21.26\n2026,16.4\n", "to date"),
        (HARVEST, "Year,Harvest\n2026 a/,16.4\n\na/ Through August 10.\n", "Through August"),
        (HARVEST, "Year,Harvest,Notes\n2026,16.4,season incomplete\n", "season incomplete"),
        (HARVEST, "Year,Harvest (seine)\n2026,16.4\n", "(seine)"),
        (HARVEST, "Year,Harvest\n2026,28.3\nSource:,Kodiak season summary\n", "Kodiak season"),
        (ISTI, "Year,June,July\n2026,9.7,10.6\nMeasured at 3 m\n", "at 3 m"),
        (ISTI, "At the surface, not the top 20 m\nYear,June,July\n2026,9.7,10.6\n", "surface"),
        (HAULS, hauls(above=["SUPERSEDED - do not use"]), "SUPERSEDED"),
        (HAULS, hauls(above=["Catch in kilograms"]), "kilograms"),
        (HARVEST, "Purse seine only\nYear,Harvest\n2026,16.4\n", "seine only"),
        (HARVEST, "Year,Harvest\n2026,28.3\nThis is the total run\n", "total run"),
    ],
    ids=range(15),
)
def test_words_against_a_new_year_are_a_doubt_that_quotes_them(name, content, quoted):
    put(name, content)
    (doubt,) = doubts()
    assert doubt.code == "words-against" and quoted in doubt.message
    assert doubt.blocks == (name != ISTI)  # The pinned model has no survey temperature.
    add_settings(f'[files."{name}"]\nnotes = "ignore"')
    assert doubts() == ()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        (HAULS, hauls("Pink (# of fish)", above=["Survey for the forecast of adult returns"])),
        (HAULS, hauls("Pink (juv.)", below=[["Adults were released, and are not counted."]])),
        (HAULS, hauls(Comments=["2 adult pinks"] * len(ROWS))),
        (HARVEST, "Harvest, 1960 to date\nYear,Harvest (millions of fish)\n2026,18.4\n"),
        (HARVEST, "As of October 15\nYear,Harvest (prelim.)\n2026,18.4\nExcludes Yakutat\n"),
        (HARVEST, "Year,Harvest\n2025,21.26\n2026,18.4\nThe 2025 tickets are incomplete.\n"),
        (HARVEST, "Year,Harvest\n2025,21.26\n2026,18.4\nFor Kodiak, ask that office.\n"),
        (HARVEST, "Year,Harvest\n2026,18.4\n\nKodiak\nYear,Harvest\n2026,9\n"),
        (ISTI, "Year,June (°C),July (0-20 m)\n2026,9.7,10.6\nFrom 1 m to 20 m\n"),
        (ISTI, "Surface trawl survey\nYear,June,July\n2026,9.7,10.6\nNot the satellite's SST\n"),
        (HAULS, hauls(above=["Catches and weights"], below=[["Excluded: August"]])),
        (HARVEST, "Seine and gillnet\nYear,Harvest,Notes\n2026,18.4,chum set a record\n"),
    ],
    ids=range(12),
)
def test_ordinary_words_pass(name, content):
    put(name, content)
    assert doubts() == ()


LATER = [*CATCHES[:-3], 150, 90, 240]
CORRECTED = [[*row[:-1], catch] for row, catch in zip(ROWS, LATER, strict=True)]


def settled_by(line, name):
    """Put in one of the lines that the doubt offers, after which there is none."""
    (doubt,) = doubts()
    assert doubt.blocks and line in doubt.message
    add_settings(f'[files."{name}"]\n{line}')
    assert doubts() == ()


@pytest.mark.parametrize(
    "heading", ["Juv pink", "PinkQC", "Pink lab", "Recount", "Corrected", "From deck sheet"]
)
@pytest.mark.parametrize("right", [ROWS, CORRECTED], ids=["ours", "theirs"])
def test_another_column_of_the_same_thing_is_weighed(heading, right):
    put(HAULS, hauls(rows=CORRECTED))
    other = pinkcast.make_forecast(year=2027, model="m13a").forecast
    put(HAULS, hauls(**{heading: LATER}))
    (doubt,) = doubts()
    assert f'"Pink" is read, and not "{heading}"' in doubt.message
    assert f'With "{heading}", the forecast would be {other:.1f} million' in doubt.message
    settled_by(f'columns.catch = "{"Pink" if right is ROWS else heading}"', HAULS)
    assert value() == pytest.approx(index_of(right))


def test_a_column_of_corrections_may_be_mostly_blank():
    put(HAULS, hauls(**{"Pink corrected": [*[None] * 29, *LATER[-3:]]}))
    assert f"against {index_of(CORRECTED):.6f}" in doubts()[0].message
    assert f"Not used: {index_of(CORRECTED):.6f}" in cli("explain CPUE 2026").stdout
    assert 'not "Pink corrected"' in cli("cpue", HAULS).stderr


@pytest.mark.parametrize(
    ("name", "content", "line"),
    [
        (HARVEST, "Year,Harvest,Final harvest\n2026,18.4,24\n", 'columns.total = "Final harvest"'),
        (HARVEST, "Year,SEAKCatch,Revised\n2025,21.26,\n2026,18.4,24\n", 'total = "Revised"'),
        (ISTI, "Year,June,July,July corrected\n2026,9.7,10.6,11\n", 'July = "July corrected"'),
        ("inputs/extra/e.csv", "JYear,CPUE_ttd,CPUE_ttd rev\n2026,2.1,2.6\n", '"CPUE_ttd rev"'),
    ],
    ids=range(4),
)
def test_a_yearly_table_has_rival_columns_too(name, content, line):
    put(name, content)
    (doubt,) = doubts()
    assert doubt.code == "rival-in-file" and line in doubt.message
    add_settings(f'[files."{name}"]\n' + re.findall(r'columns\S+ = ".*?"', doubt.message)[-1])
    assert "rival-in-file" not in {doubt.code for doubt in doubts()}


def test_columns_that_are_computed_or_of_something_else_pass():
    adults = [n % 3 for n in range(32)]
    columns = {
        "Adult pink": adults,
        "All pink": [a + b for a, b in zip(CATCHES, adults, strict=True)],
        "Pink hourly": [3 * x for x in CATCHES],
        "Pink to lab": [min(x, 20) for x in CATCHES],
        "Bagged": [min(x, 20 + n) for n, x in enumerate(CATCHES)],
        "Pink root": [round(x**0.5) for x in CATCHES],
        "Pink present": [int(x > 5) for x in CATCHES],
        "Pink condition": [x + 0.5 for x in LATER],
        **dict.fromkeys(["Pink measured", "Pink wt", "Juvenile chum", "Juv herring"], LATER[::-1]),
        **dict.fromkeys(["Pink hatchery", "Jellyfish catch", "Planned minutes"], LATER[::-1]),
    }
    put(HAULS, hauls(**columns))
    put(HARVEST, "Year,Harvest,Seine harvest,Harvest last year,Harvest rank\n2026,18.4,16,21,40\n")
    put(ISTI, "Year,June,July,June anomaly,July SD,July 3 m\n2026,9.7,10.6,0.2,0.4,12.8\n")
    assert doubts() == () and value() == pytest.approx(index_of(ROWS))


def test_a_column_that_is_not_the_published_one_in_past_years_is_another_quantity():
    put(HARVEST, "Year,Harvest,Odd harvest\n2024,20.12,7\n2025,21.26,8\n2026,18.4,9\n")
    assert doubts() == ()


EXTRA = [
    [2026, 790 + n, "2026-07-28", 7, code, "Medeia", 20, 0]
    for n, code in enumerate(synthetic.STATIONS)
]


def last_eight(mark, otherwise=None):
    return [*[otherwise] * len(ROWS), *[mark] * len(EXTRA)]


@pytest.mark.parametrize(
    "columns",
    [
        {"Comments": last_eight("VOID - codend open", "fog")},
        {"Notes": last_eight("Net torn; do not use")},
        {"": last_eight("bad tow")},
        {"Include?": last_eight("no", "yes")},
        {"UseInIndex": last_eight(0, 1)},
        {"Exclude": last_eight("x")},
    ],
    ids=range(6),
)
def test_rows_that_are_flagged_or_void_are_weighed(columns):
    put(HAULS, hauls(rows=[*ROWS, *EXTRA], **columns))
    assert "rows 34-41 are marked" in doubts()[0].message
    assert value() == pytest.approx(index_of([*ROWS, *EXTRA]))
    settled_by('marked_rows = "drop"', HAULS)
    assert value() == pytest.approx(index_of(ROWS))


@pytest.mark.parametrize(
    ("part", "mark", "shown"),
    [("font", Font(strike=True), "struck through"), ("comment", Comment("Void", "A"), "Void")],
    ids=["struck", "comment"],
)
def test_a_workbook_marks_rows_in_its_own_ways(part, mark, shown):
    path = write(HAULS, synthetic.workbook(Hauls=hauls(rows=[*ROWS, *EXTRA])))
    book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()))
    for row in range(34, 42):
        setattr(book.active.cell(row, 8), part, copy.copy(mark))
    book.save(path)
    assert shown in doubts()[0].message
    settled_by('marked_rows = "keep"', HAULS)
    assert value() == pytest.approx(index_of([*ROWS, *EXTRA]))


def test_a_value_that_rests_on_a_marked_row_alone_is_doubted():
    put(HARVEST, "Year,Harvest,Notes\n2025,21.26,\n2026,18.4,superseded\n")
    assert doubts()[0].code == "marked-rows"
    settled_by('marked_rows = "keep"', HARVEST)


def test_marks_about_something_else_pass():
    remarks = ["fog", "CTD failed, do not use", "replaces void tow 12", "jellyfish discarded"]
    remarks += ["bad weather", "first try aborted", "adults excluded", "avoided gillnets"]
    flags = dict.fromkeys(["CTD done", "Use for diet", "Rain", "Exclude"], "YN" * 16)
    put(HAULS, hauls(Comments=remarks * 4, **flags | {"Exclude": "N" * 32}))
    assert doubts() == ()


def test_a_struck_out_remark_does_not_mark_its_row():
    Path(HAULS).unlink()
    path = write("inputs/hauls/h.xlsx", synthetic.workbook(Hauls=hauls(Comments=["fog"] * 32)))
    book = openpyxl.load_workbook(path)
    for row in range(20, 34):
        book.active.cell(row, 9).font = Font(strike=True)
    book.save(path)
    assert doubts() == ()


def test_the_other_column_of_a_file_that_the_user_put_second_is_no_doubt():
    put(HAULS, hauls(**{"Pink corrected": [3 * x + n % 5 for n, x in enumerate(CATCHES)]}))
    put("inputs/hauls/final.csv", hauls(rows=[[*row[:-1], row[-1] + 2] for row in ROWS]))
    add_settings('[files."final.csv"]\npriority = 1')
    assert doubts() == ()


@pytest.mark.parametrize(("share", "doubted"), [(0, False), (0.005, True)])
def test_a_total_that_is_off_by_a_few_fish(share, doubted):
    put(HAULS, hauls(below=[total("Total", round((1 + share) * sum(CATCHES)))]))
    assert [doubt.code for doubt in doubts()] == ["own-sum"] * doubted


@pytest.mark.parametrize(("suffix", "near"), [(" rep", True), ("-b", True), ("", False)])
def test_hauls_at_nearly_our_stations_are_weighed(suffix, near):
    others = [[*row[:4], row[4] + suffix if near else "IPA", *row[5:]] for row in EXTRA]
    put(HAULS, hauls(rows=[*ROWS, *others]))
    assert value() == pytest.approx(index_of(ROWS))
    if near:
        settled_by('similar_stations = "keep"', HAULS)
        assert value() == pytest.approx(index_of([*ROWS, *EXTRA]))
    assert doubts() == ()


def total(label, number):
    return [label, *[None] * 6, number]


JUNE, JULY = sum(CATCHES[:16]), sum(CATCHES[16:])


@pytest.mark.parametrize(
    "rows",
    [
        [*ROWS, total("Total", JUNE + JULY + 90)],
        [*ROWS, total(None, JUNE + JULY + 90)],
        [total("Grand total", JUNE + JULY + 90), *ROWS],
        [*ROWS[:16], total("June total", JUNE), *ROWS[16:], total("July total", JULY + 90)],
        [*ROWS, total("Mean", round((JUNE + JULY + 90) / 32, 1))],
        [*ROWS, [f"Total pink salmon in 2026: {JUNE + JULY + 90}"]],
    ],
    ids=range(6),
)
def test_a_total_row_that_does_not_add_up_is_a_doubt(rows):
    put(HAULS, hauls(rows=rows))
    assert doubts()[0].code == "own-sum"
    settled_by('sums = "ignore"', HAULS)


@pytest.mark.parametrize(
    "rows",
    [
        [
            *ROWS[:16],
            total("Total", JUNE),
            *ROWS[16:],
            total("Total", JULY),
            total("Sum", JUNE + JULY),
        ],
        [*ROWS, total("June total", JUNE), total("July mean", round(JULY / 16))],
        [*ROWS, [*EXTRA[0][:4], "IPA", "Medeia", 20, 70], total("Total", JUNE + JULY + 70)],
        [*ROWS, [*EXTRA[0][:4], "IPA", "Medeia", 20, 70], total("Total", JUNE + JULY)],
        [*ROWS, total("Max", max(CATCHES)), total("Total, 1997-2026", 99_999), total(None, 2.3)],
        [*ROWS, total("All hauls", JUNE + JULY), ["Total hauls: 32"], ["Total catch: 900"]],
    ],
    ids=range(6),
)
def test_right_totals_pass(rows):
    put(HAULS, hauls(rows=rows))
    assert doubts() == ()


def test_a_column_of_totals_is_checked_if_it_adds_up_elsewhere():
    put(HAULS, hauls(Chum=[4] * 32, Total=[x + 4 for x in CATCHES]))
    assert doubts() == ()
    put(HAULS, hauls(Chum=[4] * 32, Total=[x + n for n, x in enumerate(CATCHES)]))
    assert doubts() == ()
    put(HAULS, hauls(Chum=[4] * 32, Total=[x + 4 for x in LATER]))
    assert "not the sum of the columns before it in rows 31-33" in doubts()[0].message


@pytest.mark.parametrize(
    "rows",
    [
        "Year,District,Number\n2026,101,9000000\n2026,112,9000000\n2026,116,400000\nTotal,,{}\n",
        "Year,Number of fish\n2025,21260000\n2026,18400000\nTotal,{}\n",
    ],
    ids=["tickets", "years"],
)
def test_a_harvests_total_gives_another_value(rows):
    right = 18_400_000 + 21_260_000 * ("2025" in rows)
    put(HARVEST, rows.format(right))
    assert doubts() == ()
    put(HARVEST, rows.format(right + 9_000_000))
    assert re.search(r"SEAKCatch 2026 is 18.4 .*against 27.4", doubts()[0].message)
    settled_by('sums = "ignore"', HARVEST)


@pytest.mark.parametrize(
    ("table", "doubted"),
    [
        ("May,June,July,ISTI\n2026,7.4,9.7,10.6,9.233", False),
        ("May,June,July,Mean\n2026,7.4,9.7,10.6,10.2", False),
        ("May,June,July,Aug,ISTI\n2026,7.4,9.7,10.6,11.1,9.7", False),
        ("June,July,ISTI\n2026,9.7,10.6,9.23", False),
        ("May,June,July,ISTI\n2026,7.4,9.7,10.6,9.033", True),
        ("June,July,ISTI20_JJ\n2026,9.7,10.6,9.85", True),
    ],
)
def test_a_mean_beside_the_months_must_be_theirs(table, doubted):
    put(ISTI, f"Year,{table}\n")
    assert len(found := doubts()) == doubted
    assert all("is not the mean of the months in row 2" in doubt.message for doubt in found)


@pytest.mark.parametrize(("mjj", "doubted"), [(10.15, True), (10.9, True), (9.4, False)])
def test_the_index_without_may_is_the_higher(mjj, doubted):
    put(ISTI, f"Year,ISTI20_MJJ,ISTI20_JJ\n2026,{mjj},10.15\n")
    assert any("as if May were as warm" in doubt.message for doubt in doubts()) == doubted


def without(heading, rows):
    index = rows[0].index(heading)
    return [[*row[:index], *row[index + 1 :]] for row in rows]


@pytest.mark.parametrize("lacking", HEADER[4:7])
@pytest.mark.parametrize("place", ["sheet", "file"])
def test_hauls_that_lack_a_column_are_weighed_against_those_that_are_read(place, lacking):
    def send(rows):
        other = without(lacking, hauls(rows=rows))
        if place == "file":
            put("inputs/from NOAA/later.csv", other)
        else:
            write(HAULS, synthetic.workbook(Hauls=hauls(), Later=other))

    send(ROWS)
    assert doubts() == ()
    send(CORRECTED)
    assert f"against {index_of(CORRECTED):.6f}" in doubts()[0].message
    if place == "file":
        assert "because it has no column for" in doubts()[0].message
        settled_by("skip = true", "later.csv")
    else:
        settled_by('sheet = "Hauls"', HAULS)


@pytest.mark.parametrize("line", ['sums = "ignore"', 'sheet = "Summary"'])
def test_a_summary_sheet_must_agree_with_the_hauls(line):
    def send(rows):
        means = index_of([[*x[:3], 7, *x[4:]] for x in ROWS[:16]]), index_of(rows)
        table = [["Year", "June pink", "July pink"], [2026, *(round(x, 2) for x in means)]]
        write(HAULS, synthetic.workbook(Summary=table, Hauls=hauls()))

    send(ROWS)
    assert doubts() == ()
    send(CORRECTED)
    assert 'sheet Summary: disagrees with the sheet "Hauls"' in doubts()[0].message
    settled_by(line, HAULS)


def test_other_counts_by_station_are_no_hauls():
    plankton = [["Date", "Station", "Count"], *([row[2], row[4], 900] for row in ROWS)]
    put("inputs/from NOAA/plankton.csv", plankton)
    write(HAULS, synthetic.workbook(Hauls=hauls(), Plankton=plankton))
    assert doubts() == ()


def test_a_spreadsheet_that_cannot_be_opened_may_correct_a_new_year():
    write("inputs/from NOAA/hauls 2026 corrected.xls", b"\xd0\xcf\x11\xe0")
    assert doubts()[0].code == "unread-file"
    put("inputs/from NOAA/hauls 2026 corrected.csv", hauls())
    assert doubts() == ()


TEMPERATURES = [["Year", "June", "July"], [2026, 9.7, 10.6]]


@pytest.mark.parametrize("folder", ["isti", "hauls", "harvest", "from NOAA"])
def test_each_kind_of_data_in_a_workbook_is_read(folder):
    for name in (HAULS, HARVEST, ISTI):
        Path(name).unlink()
    sheets = {"Read me": [["Sent in October"]], "Hauls": hauls(), "ISTI": TEMPERATURES}
    sheets["Fishery"] = [["Year", "Harvest"], [2026, 18.4]]
    write(f"inputs/{folder}/all.xlsx", synthetic.workbook(**sheets))
    assert doubts() == ()
    found = value(), value("ISTI20_JJ"), value("SEAKCatch", 2025)
    assert found == pytest.approx((index_of(ROWS), 10.15, 18.4))
    rows = pinkcast.check().rows
    assert {*rows.sheet[rows.state == "used"]} >= {"Hauls", "ISTI", "Fishery"}


def test_a_workbooks_second_kind_meets_the_other_files():
    Path(ISTI).unlink()
    write("inputs/isti/all.xlsx", synthetic.workbook(ISTI=TEMPERATURES, H=hauls(rows=CORRECTED)))
    assert "disagree: haul 713 has" in error("check")
    add_settings('[files."all.xlsx"]\nsheet = "ISTI"')
    assert doubts() == () and value() == pytest.approx(index_of(ROWS))


def test_a_choice_between_two_sheets_of_hauls_leaves_the_other_kinds_read():
    Path(ISTI).unlink()
    write(HAULS, synthetic.workbook(Field=hauls(), Lab=hauls(rows=CORRECTED), ISTI=TEMPERATURES))
    add_settings(f'[files."{HAULS}"]\nsheet = "Lab"')
    assert (value(), value("ISTI20_JJ")) == pytest.approx((index_of(CORRECTED), 10.15))


def test_a_sheet_of_workings_is_no_second_kind():
    sheets = {
        "Hauls": hauls(),
        "Mean catch": [["Year", "Pink"], [2026, 25.3]],
        "Tows made": [["Year", "June", "July"], [2026, 8, 8]],
    }
    write(HAULS, synthetic.workbook(**sheets))
    assert doubts() == () and (value("SEAKCatch", 2025), value("ISTI20_JJ")) == (18.4, 10.15)


BY_MONTH = "Year,Month,Temp (°C)\n2026,May,7.4\n2026,6,9.7\n2026,Jul,10.6\n2026,August,11\n"


@pytest.mark.parametrize("name", [ISTI, "inputs/from NOAA/ISTI 2026.csv"])
def test_temperatures_may_have_a_row_for_each_month(name):
    Path(ISTI).unlink()
    put(name, BY_MONTH)
    assert (value("ISTI20_MJJ"), value("ISTI20_JJ")) == pytest.approx((27.7 / 3, 10.15))
    rows = pinkcast.check().rows
    assert rows["count"][(rows.file == name) & (rows.state == "used")].sum() == 3


def test_monthly_temperatures_must_be_the_surveys_and_one_to_a_month():
    put("inputs/from NOAA/dock.csv", BY_MONTH.replace("9.7", "12"))
    assert doubts() == () and value("ISTI20_JJ") == 10.15
    put(ISTI, BY_MONTH + "2026,June,9.1\n")
    assert "June for 2026 is 9.1, but row 3 gives 9.7" in error("check")


@pytest.mark.parametrize(
    "twenty", ["0:20", "20:00", "00:20:00", dt.time(0, 20), dt.time(20), dt.timedelta(minutes=20)]
)
def test_a_duration_may_be_typed_as_a_time(twenty):
    write(HAULS, synthetic.workbook(H=hauls(rows=[[*x[:6], twenty, x[7]] for x in ROWS])))
    assert doubts() == () and value() == pytest.approx(index_of(ROWS))


@pytest.mark.slow
def test_the_benchmarks_mistakes_are_stopped_and_its_extras_are_not():
    shown = [*damage.trials(range(2 * len(SHOWN)), SHOWN)]
    assert not [trial for trial in shown if trial.outcome == "passed" and not trial.harmless]
    innocent = damage.trials(range(2 * len(INNOCENT)), INNOCENT)
    assert {(trial.outcome, round(trial.move, 9)) for trial in innocent} == {("passed", 0)}


@pytest.mark.slow
def test_the_agencys_files_show_nothing_against_themselves(samples):
    """These commands warn of every rival, whether or not its year has a published figure."""
    files = {
        "cpue": [
            "survey/hauls_workbook_2024.xlsx",
            "survey/hauls_2020_layout.csv",
            "survey/hauls_2026.csv",
        ],
        "isti": ["survey/isti_workbook_2024.xlsx"],
        "harvest": ["harvest/fish_tickets_2024.xlsx", "harvest/annual_2025.csv"],
    }
    for command, name in ((x, name) for x in files for name in files[x]):
        said = cli(command, samples / name).stderr
        assert not re.search(
            r'is read, and not|disagrees with the sheet|"ignore"|, but counted|mean of the', said
        ), said


@pytest.mark.parametrize("more", [0, 90])
def test_sums_by_month_on_another_sheet_are_checked(more):
    pivot = [["Month", "Hauls", "Total pink"], ["June", 16, JUNE], ["July", 16, JULY + more]]
    means = [["Month", "Pink"], ["June", 2], ["July", 20]]
    numbered = [[row[0], n, *row[2:]] for n, row in enumerate(ROWS, 1)]
    write(HAULS, synthetic.workbook(Hauls=hauls(rows=numbered), Pivot=pivot, Means=means))
    texts = [doubt.message for doubt in doubts()]
    assert len(texts) == bool(more)
    assert all(
        f'"Pivot" gives {JULY + 90} in row 3, but those rows add up to {JULY}' in x for x in texts
    )


def test_a_read_me_may_say_what_a_column_is():
    for meaning, doubted in (("Juveniles in the haul", False), ("Number of adults", True)):
        write(HAULS, synthetic.workbook(Hauls=hauls(), Key=[["Pink", meaning]]))
        assert any(f'sheet "Key" says "{meaning}"' in x.message for x in doubts()) == doubted


def test_a_list_of_corrections_is_weighed_haul_by_haul():
    for rows, doubted in ((ROWS, False), (CORRECTED, True)):
        changes = without("Vessel", hauls("New pink", rows[-3:]))
        write(HAULS, synthetic.workbook(Hauls=hauls(), Changes=changes))
        assert [f"{index_of(CORRECTED):.6f}" in x.message for x in doubts()] == [True] * doubted
