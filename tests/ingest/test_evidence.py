"""Weaker evidence about a file never overrules stronger evidence. Every number is invented."""

import io
import itertools
import re
import shutil
from pathlib import Path

import openpyxl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import pinkcast
from tests.internals import choose, definitions, load_inputs, open_project
from tests.support import cli, damage, error, sweep, synthetic, table, write
from tests.support.printed import printed

CASES = Path(__file__).parent / "cases"


def harvest(file):
    return table("harvest", file).set_index("Year").SEAKCatch[2026]


@pytest.mark.parametrize("name", ["harvest_backslash.xlsx", "harvest_part_case.xlsx"])
def test_a_workbooks_parts_in_any_spelling(name):
    assert harvest(CASES / name) == 18.5


def test_a_footnote_mark_is_no_digit():
    assert table("cpue", CASES / "hauls_footnote.xlsx").CPUE[0] == printed("2.302")
    assert harvest(write("h.csv", "Year,Harvest²\n2026¹,18.5³")) == 18.5
    raised, book = InlineFont(vertAlign="superscript"), openpyxl.Workbook()
    for texts in (["Year", "Harvest"], ["2026", "18.5"]):
        book.active.append([CellRichText(text, TextBlock(raised, "1")) for text in texts])
    book.active.append([2025, CellRichText(TextBlock(InlineFont(b=True), "2"), "1.26")])
    book.save(content := io.BytesIO())
    assert table("harvest", write("h.xlsx", content.getvalue())).SEAKCatch.tolist() == [21.26, 18.5]


@pytest.mark.parametrize(
    "name",
    [
        "tickets_place_name.csv",
        "tickets_bad_district.csv",
        "harvest_status_word.csv",
        "harvest_state_column.csv",
        "harvest_source_title.csv",
        "harvest_Yakutat_removed.csv",
    ],
)
def test_codes_and_headings_outrank_words(name):
    assert harvest(CASES / name) == 18.5
    assert "Warning" not in cli("harvest", CASES / name).stderr


@pytest.mark.parametrize("district", ["18", "#DIV/0!", "0", "99", "401", "999"])
def test_a_district_that_does_not_exist(district):
    rows = f"Year,District,Number of Fish\n2026,101,9000000\n2026,112,9500000\n2026,{district},9\n"
    assert f'"District" is "{district}"' in error("harvest", write("t.csv", rows))


def test_yakutat_with_an_exponent_is_not_district_one():
    rows = "Year,District,Number of Fish\n2026,1.01E+02,9e6\n2026,112,9.5e6\n2026,1.83E+02,4e5\n"
    assert harvest(write("t.csv", rows)) == 18.5


@pytest.mark.parametrize(
    ("refused", "quoted", "overruled"),
    [
        ("Kodiak harvest\nYear,Harvest\n2026,18.5", "Kodiak harvest", ("Harvest", "SEAKCatch")),
        ("Pounds landed\nYear,Harvest\n2026,18.5", "Pounds landed", ("Harvest", "Number of fish")),
    ],
)
def test_a_refusal_by_words_quotes_them_and_can_be_overruled(refused, quoted, overruled):
    message = error("harvest", write("h.csv", refused))
    assert quoted in message and f'"{overruled[1]}"' in message
    assert harvest(write("h.csv", refused.replace(*overruled))) == 18.5


@pytest.mark.parametrize(
    ("title", "warns"),
    [
        ("Harvest excluding Yakutat and hatchery chum", False),
        ("From the statewide fish ticket database", False),
        ("Southeast harvest of all gears combined", False),
        ("Statewide harvest including Southeast", True),
        ("Southeast Alaska and British Columbia combined", True),
    ],
)
def test_a_title_that_names_others_too(title, warns):
    said = cli("harvest", write("h.csv", f"{title}\nYear,Harvest\n2026,18.5")).stderr
    assert (f'its title says "{title}"' in said) == ("Warning" in said) == warns


def test_published_years_outrank_a_title():
    """The harvests of 2024 and 2025 are ADF&G's."""
    assert harvest(write("h.csv", "Kodiak\nYear,Harvest\n2024,20.1\n2025,21.26\n2026,18.5")) == 18.5
    assert "Kodiak" in error("harvest", write("h.csv", "Kodiak\nYear,Harvest\n2024,20.1\n2025,9"))


def test_folders_named_for_something_else():
    pinkcast.init_project(".")
    shutil.copytree(CASES / "loose", "inputs", dirs_exist_ok=True)
    covariates = pinkcast.covariate_table().set_index("JYear")
    assert covariates.CPUE[2026] == printed("2.302")
    assert (covariates.SEAKCatch[2025], covariates.ISTI20_JJ[2026]) == (18.5, printed("9.8"))


def test_hauls_with_positions_are_no_grid():
    pinkcast.init_project(".")
    header, *hauls = damage.season_hauls()
    rows = [[*header, "lat", "lon", "temp"], *([*haul, 58.2, -135.3, 10.1] for haul in hauls)]
    write("inputs/hauls.csv", synthetic.csv_text(rows))
    assert pinkcast.check().rows.read_as.iloc[0] == "hauls"


def _words_in(rules):
    """The plain words of our own patterns and lists."""
    if isinstance(rules, str):
        return re.findall(r"[a-z]{3,}(?: [a-z]{2,})*", re.sub(r"\\\w", "|", rules.lower()))
    parts = rules.values() if isinstance(rules, dict) else rules
    return [word for part in parts for word in _words_in(part)]


LISTS = [definitions("columns")[name] for name in ("coverage", "species", "stages", "choices")]
WORDS = sorted({*_words_in([*LISTS, definitions("skipped")]), "yakutat", "escapement", "pounds"})
PHRASES = st.lists(st.sampled_from(WORDS), min_size=1, max_size=3).map(" ".join)
TICKETS = [[2026, n, "Pink", fish] for n, fish in [(101, 9_000_000), (112, 9_500_000), (183, 9)]]
FILES = {
    "tickets": (
        [["Year", "District", "Species", "Number of animals"], *TICKETS],
        "SEAKCatch",
        True,
    ),
    "hauls": (damage.season_hauls(), "CPUE", True),
    "our harvest": ([["Year", "SEAKCatch"], [2026, 18.5], [2027, 30.5]], "SEAKCatch", True),
    "our temperature": ([["JYear", "ISTI20_JJ"], [2026, 9.8], [2027, 9.1]], "ISTI20_JJ", True),
    "bare harvest": ([["Year", "Harvest"], [2026, 18.5], [2027, 30.5]], "SEAKCatch", False),
    "bare temperature": ([["JYear", "June", "July"], [2026, 9.2, 10.4]], "ISTI20_JJ", False),
}
"""The rows, the column that they give, and whether codes or our own headings show what they are."""


def _loaded(name, rows, column):
    """A loose file's values, and whether anything is doubted."""
    shutil.rmtree("inputs")
    write(f"inputs/{name}.csv", synthetic.csv_text(rows))
    inputs = load_inputs(open_project("."))
    values = choose(inputs.offers).values
    return {x.year: x.value for x in values if x.column == column}, bool(inputs.concerns)


@pytest.mark.parametrize("kind", sweep(list(FILES), ["tickets"]))
def test_no_words_change_a_value_or_skip_a_file_without_a_doubt(kind):
    pinkcast.init_project(".")
    (header, *rows), column, coded = FILES[kind]
    clean, doubted = _loaded("a", [header, *rows], column)
    assert clean and not doubted
    maybe = st.just("") | PHRASES

    @settings(
        max_examples=40,
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        report_multiple_bugs=False,
    )
    @given(maybe, maybe, maybe, maybe, st.lists(maybe, min_size=3, max_size=3))
    def holds(folder, name, title, heading, cells):
        wordy = [[*row, cell] for row, cell in zip(rows, itertools.cycle(cells))]
        lines = [[f"The {title}"], [*header, f"{heading} text"], *wordy]
        values, doubted = _loaded(f"my {folder} files/a {name}", lines, column)
        assert values == clean or doubted
        lists = [*definitions("warning_words")["scenario"].values()]
        lists += [definitions("skipped")["results"]]
        is_workings = any(re.search(x, text) for x in lists for text in (folder, name, title))
        # A column that is headed as one of ours is no free word.
        if coded and not (heading or is_workings):
            assert values == clean

    holds()
