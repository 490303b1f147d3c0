"""The announcement, and the user's own words and letterhead."""

import html
import re
import zipfile
from pathlib import Path

import docx
import pandas as pd
import pytest
from docx.shared import Inches

import pinkcast
from tests.internals import ordinal, rank_phrase, read_own_words
from tests.support import cli, error, read, write
from tests.support.projects import add_settings, make_project


def words(name="announcement", year=2026):
    return "\n".join(p.text for p in docx.Document(f"output/{year}/{name}.docx").paragraphs)


def test_2026_in_plain_words():
    cli("report")
    page = re.sub("<[^>]*>", "", read("output/2026/announcement.html").partition("<main>")[2])
    for text in (words(), html.unescape(page)):
        for phrase in (
            "average, at 19.3 million fish",
            "1.29, was the 7th lowest of 29",
            "last ten even years (18.3 million in 2006–2024)",
            "for 2019–2025 differed from the harvest by an average of 32%",
            "not the official forecast",
        ):
            assert phrase in text
        assert not re.search(r"CPUE|SST|m\d+a|_|DRAFT|MAPE", text)


@pytest.mark.parametrize(
    ("values", "phrase"),
    [
        ([2, 3, 1], "the lowest of 3"),
        ([2, 1, 3], "the highest of 3"),
        ([1, 3, 2], "the 2nd lowest of 3"),
        ([1, 2, 4, 5, 3, 4], "tied for the 2nd highest of 6"),
        ([1, 2, 1], "tied for the lowest of 3"),
        ([1, 1], "the same in all 2"),
    ],
)
def test_ranks(values, phrase):
    assert rank_phrase(pd.Series(values), "lowest", "highest") == phrase


def test_ordinals():
    found = " ".join(map(ordinal, [2, 3, 11, 12, 13, 21, 22, 111]))
    assert found == "2nd 3rd 11th 12th 13th 21st 22nd 111th"


@pytest.mark.slow
def test_a_draft_with_the_users_words_and_letterhead(tmp_path):
    make_project(tmp_path, None, small=False)
    add_settings('[report]\ntext = "words.md"\ntemplate = "letter.dotx"')
    write("inputs/harvest/new.csv", "Year,Harvest\n2024,40\n")
    text = "# Outlook\nWe expect **{forecast}** million <script>x</script> ![a](http://h/a.png)\n"
    write("words.md", f"{text}\n- {{{{ index_rank }}}} \\{{\n\n# Notice\nIssued by us.\n", "utf-16")
    letter = docx.Document()
    letter.sections[0].header.paragraphs[0].text = "Our letterhead"
    letter.sections[0].left_margin = Inches(2)
    letter.styles["Normal"].font.name = "Georgia"
    letter.add_paragraph("Last year's 99 million")
    letter.add_section()
    for name in ("Title", "Heading 1", "Caption", "List Bullet", "Light List Accent 1"):
        letter.styles[name].delete()
    letter.save("letter.docx")
    with zipfile.ZipFile("letter.docx") as source, zipfile.ZipFile("letter.dotx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"document.main+", b"template.main+"))
    forecast = pinkcast.run(offline=True).forecast.forecast
    assert words().startswith("DRAFT")
    assert words().index("harvest for 2024 differs") < words().index("is forecast to be")
    for name in ("announcement", "report"):
        assert f"We expect {forecast:.1f} million <script>x</script> a" in words(name)
        assert "the 7th lowest of 29 {" in words(name)
        assert "Issued by us." in words(name)
        assert not re.search("not the official|99 million", words(name))
        page = read(f"output/2026/{name}.html")
        assert f"<b>{forecast:.1f}</b>" in page
        assert not re.search('<script|src="http', page)
        document = docx.Document(f"output/2026/{name}.docx")
        assert document.sections[0].header.paragraphs[0].text == "Our letterhead"
        assert document.styles["Normal"].font.name == "Georgia"
    before = Path("output/2026/report.docx").read_bytes()
    write("letter.dotx", "not Word")
    assert "letter.dotx: [report] template takes a Word file" in error("report")
    assert Path("output/2026/report.docx").read_bytes() == before


@pytest.mark.parametrize(
    "bad", ["{forcast}", "{forecast.__class__}", "{{7*7}}", "{forecast", "{lower}", "{}"]
)
def test_an_unknown_placeholder_is_an_error(bad):
    with pytest.raises(pinkcast.PinkcastError, match=r"words\.md, line 2: "):
        read_own_words(write("words.md", f"Fine.\r\n{bad}"), {"forecast": "1", "lower": ""})


def test_products_comments_and_tables():
    text = "5*3 and 2*4 <!-- not {this} -->\n\n| A | B |\n|---|---|\n| 1 | {year} |"
    paragraph, table = read_own_words(write("words.md", text), {"year": "2026"}).body
    assert (paragraph.text, table.header, table.rows) == (
        "5*3 and 2*4",
        ["A", "B"],
        [["1", "2026"]],
    )


def test_an_index_that_the_model_does_not_use_says_so():
    cli("report --year 2018")
    assert "and not this index itself" in words(year=2018)
    assert "NOAA's forecasts for 2004–2017" in words(year=2018)
