"""What a file shows beside its values is used, or is a doubt. The new season is synthetic."""

import math

import pytest

import pinkcast
from tests.support import damage, error, synthetic, write
from tests.support.damage import HARVEST, HAULS, ISTI
from tests.support.projects import add_settings

HEADER, *ROWS = damage.season_hauls()
CATCHES = [row[-1] for row in ROWS]


@pytest.fixture(autouse=True)
def clean_project(isolated):
    pinkcast.init_project(".")
    for name, rows in damage.clean_files().items():
        write(name, synthetic.csv_text(rows))


def doubts():
    return pinkcast.make_forecast(year=2027, model="m13a").doubts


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
        (ISTI, "Year,June (3 m),July\n2026,9.2,10.6\n", '"June (3 m)" is of another depth'),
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
        (HAULS, hauls("Pink (expanded)"), "Pink (expanded)"),
        (HAULS, [hauls()[0], [*[None] * 7, "kg"], *ROWS], 'heading says "kg"'),
        (HARVEST, "Harvest to date\nYear,SEAKCatch\n2025,21.26\n2026,16.4\n", "to date"),
        (HARVEST, "Year,Harvest\n2026 a/,16.4\n\na/ Through August 10.\n", "Through August"),
        (HARVEST, "Year,Harvest,Notes\n2026,16.4,season incomplete\n", "season incomplete"),
        (HARVEST, "Year,Harvest (seine)\n2026,16.4\n", "(seine)"),
        (HARVEST, "Year,Harvest\n2026,28.3\nSource:,Kodiak season summary\n", "Kodiak season"),
        (ISTI, "Year,June,July\n2026,9.7,10.6\nMeasured at 3 m\n", "at 3 m"),
    ],
    ids=range(10),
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
    ],
    ids=range(9),
)
def test_ordinary_words_pass(name, content):
    put(name, content)
    assert doubts() == ()
