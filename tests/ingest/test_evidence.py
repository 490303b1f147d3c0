"""A weaker kind of evidence about a file never overrules a stronger one. Every number is invented."""

import io
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from tests.support import table, write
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
