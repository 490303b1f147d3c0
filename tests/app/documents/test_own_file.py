"""The user's own Word file, fields, and last year's words. All the files here are synthetic."""

import io
import re
import zipfile
from pathlib import Path

import docx
import pytest
from docx.shared import Inches
from matplotlib.figure import Figure as Drawing

import pinkcast
from tests.internals import (
    blocks,
    docx_bytes,
    filled_file,
    gives_forecast,
    plain_figures,
    read_own_words,
)
from tests.support import cli, error, read, table, write
from tests.support.projects import add_settings
from tests.support.word import parts, run, word_file

TEXTS = {"year": "2026", "forecast": "19 <&>", "contact": "One\nTwo", "lower": ""}
BLOCKS = {
    "figure:fit": blocks.Figure(
        "fit", "Caption", lambda: Drawing((6.5, 3)).add_subplot().figure, "The finding"
    ),
    "table:t": blocks.Table("Caption", ["Year", "Fish"], [["2024", "20"]], [False, True]),
}


def text_box(text):
    box = (
        "<w:pict><v:shape style='width:144pt;height:2in'><v:textbox><w:txbxContent>"
        f"<w:p>{run(text)}</w:p></w:txbxContent></v:textbox></v:shape></w:pict>"
    )
    return (
        f"<w:r><mc:AlternateContent><mc:Choice Requires='v'>{box}</mc:Choice>"
        f"<mc:Fallback>{box}</mc:Fallback></mc:AlternateContent></w:r>"
    )


def words(part):
    return re.sub("<[^>]*>", "", part.decode()).strip()


def test_fields_are_filled_wherever_word_splits_them_and_nothing_else_changes():
    def change(document):
        document.add_table(1, 1).cell(0, 0).add_table(1, 1).cell(0, 0).text = "|{year}"
        document.sections[0].first_page_header.paragraphs[0].text = "Head {year}"
        document.sections[0].footer.paragraphs[0].text = "No field"

    path = word_file(
        run("In {ye", "<w:b/>") + "<w:proofErr/><w:bookmarkStart/>"
        f"<w:del><w:r><w:delText>x</w:delText></w:r></w:del><w:ins>{run('a')}</w:ins>"
        + run(r"r} \{{forecast}\}"),
        f"<w:hyperlink>{run('|{year}')}</w:hyperlink><w:sdt><w:sdtPr><w:dataBinding/></w:sdtPr>"
        f"<w:sdtContent>{run('|{contact}')}</w:sdtContent></w:sdt>",
        run("|{ye") + text_box("[{year}]") + run("ar}"),
        change=change,
    )
    before = path.read_bytes()
    content = filled_file(path, TEXTS, {})
    old, new = parts(before), parts(content)
    assert path.read_bytes() == before
    assert list(old) == list(new)
    assert {n for n in old if old[n] != new[n]} == {"word/document.xml", "word/header1.xml"}
    body = new["word/document.xml"]
    assert words(body) == "In 2026x {19 &lt;&amp;&gt;}|2026|OneTwo|2026[2026][2026]|2026"
    assert words(new["word/header1.xml"]) == "Head 2026"
    assert b"dataBinding" not in body
    first = docx.Document(io.BytesIO(content)).paragraphs[0].runs[0]
    assert (first.text, first.bold) == ("In 2026", True)


@pytest.mark.draws
def test_figures_fit_and_tables_need_no_style_with_fractional_measures():
    def change(document):
        cell = document.add_table(1, 2).cell(0, 1)
        cell.text = "{figure:fit}"
        cell._tc.tcPr.tcW.set(f"{{{cell._tc.nsmap['w']}}}w", "2880.0")
        document.sections[0].header.paragraphs[0].text = "{Figure: fit}"
        margins = document.sections[0]._sectPr.pgMar
        margins.attrib.update(dict.fromkeys(margins.attrib, "2160.0000000000002"))
        for key in [key for key in margins.attrib if key.endswith("gutter")]:
            margins.set(key, "0")

    path = word_file(run("{figure:fit}"), run("{table:t}"), change=change)
    content = filled_file(path, TEXTS, BLOCKS, ["DRAFT"])
    document = docx.Document(io.BytesIO(content))
    widths = [shape.width / Inches(1) for shape in document.inline_shapes]
    assert widths == pytest.approx([8.5 - 3, 2 - 0.2], abs=0.01)
    assert document.inline_shapes[0]._inline.docPr.get("descr") == "The finding"
    assert len(document.sections[0].header.part.rels) == 1
    assert document.paragraphs[0].text == "DRAFT"
    made = document.tables[0]
    assert [[c.text for c in row.cells] for row in made.rows] == [["Year", "Fish"], ["2024", "20"]]
    assert "tblHeader" in made._tbl.xml
    assert "Style" not in made._tbl.xml
    as_template = docx.Document(io.BytesIO(docx_bytes(list(BLOCKS.values()), path)))
    assert as_template.sections[0].left_margin == Inches(1.5)


@pytest.mark.parametrize(
    ("paragraph", "message"),
    [
        (run("{forcast}"), r"body, paragraph 2 .*Did you mean \{forecast\}"),
        (text_box("{year.__class__}"), "in a text box, paragraph 2 .*is not a field"),
        (run("{year"), "is not a field"),
        (run("{lower}"), "has no value"),
        (run("See {figure:fit}"), "must stand alone"),
    ],
)
def test_a_bad_field_is_named_once_with_its_place(paragraph, message):
    with pytest.raises(pinkcast.PinkcastError, match=message) as raised:
        filled_file(word_file(run("{year}"), paragraph), TEXTS, BLOCKS)
    assert len(raised.value.problems) == 1


@pytest.mark.parametrize("size", [0, 50_000_001])
def test_what_is_no_word_file_or_too_large_is_refused(size):
    path = word_file(run("{year}")) if size else write("ours.docx", "Not Word")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as package:
        package.writestr("padding", bytes(size))
    with pytest.raises(pinkcast.PinkcastError, match="announcement takes a Word file of up to 50"):
        filled_file(path, TEXTS, {})


def test_in_markdown_a_figure_stands_alone():
    with pytest.raises(pinkcast.PinkcastError, match=r"line 3: .* must stand alone"):
        read_own_words(write("words.md", "{table:t}\n\nSee {figure:fit}."), TEXTS)


@pytest.mark.parametrize(
    ("text", "figures"),
    [
        ("The 2027 harvest forecast of 67 million.", ["2027", "67 million"]),
        ("We expect 66.8 (July 2027), or 67,000,000.", ["66.8", "2027", "67,000,000"]),
        ("A strong run is expected in 2027. It is 67.0 million.", ["2027", "67.0 million"]),
        ("In {year}, {forecast} million.", []),
        ("Orsi et al. 2027, Piston (2027), (Piston and Heinl 2027; Murphy 2027).", []),
        ("Piston, A. W. 2027. A title. Call 907-555-2027, or write to Box 2027.", []),
        ("167 million, 2.67 million, 67 boats, 12027, 0.2027, 66.8% and 66.85 km", []),
    ],
)
def test_plain_figures(text, figures):
    assert plain_figures(text, 2027, 66.79) == figures


@pytest.mark.parametrize(
    ("text", "gives"),
    [
        ("It is {forecast} million.", True),
        ("{ Forecast_sentence } It was 11.8 million in 2020.", True),
        ("It is {category}.\n{figure:forecast}", True),
        ("The 2026 forecast is 19 million fish (13 to 30 million).", True),
        ("The {year} forecast rises to 19.3 million, from 2024's.", True),
        ("We expect 19,300,000 fish (Orsi et al. 2000).", True),
        ("2026 forecast\nWe expect 19 million. The 2024 harvest was 20 million.", True),
        ("The 2026 forecast is 29 million. The 2024 harvest was 19 million.", False),
        ("2020 forecast\nWe expect 19 million.", False),
        ("", False),
        ("The 2020 forecast is 11.8 million.", False),
        ("The {year} forecast is 11.8 million, from {lower} to {upper}.", False),
        ("The forecast is 11,800,000.\n{figure:forecast}", False),
        ("The 2020 forecast is 19 million.", False),
        ("The 2026 forecast is 12 million, which is weak (11 to 19 million).", False),
        (r"In 2026, type \{forecast\}.", False),
    ],
)
def test_what_counts_as_giving_the_forecast(text, gives):
    assert gives_forecast(text, 2026, 19.33) == gives


def test_in_a_first_season_an_announcement_without_this_forecast_blocks():
    pinkcast.init_project(".")
    add_settings('[report]\nannouncement = "ours.docx"')
    word_file(run("The 2020 harvest is forecast to be 11.8 million fish."))
    assert "never gives the 2026 forecast of 19.3 million" in error("freeze")
    assert "1 open doubt: stale-" in cli("forecast --strict", status=1).stderr
    cli("export data.csv --strict")
    word_file(run("The 2026 harvest is forecast to be 19.3 million fish."))
    assert "ours.docx" not in cli("report --strict").stderr
    assert not pinkcast.make_forecast(set={"CPUE": 3}).doubts


@pytest.mark.slow
@pytest.mark.draws
def test_from_this_years_file_to_next_years_doubt():
    def stale(year):
        doubts = pinkcast.make_forecast(year=year).doubts
        return [doubt for doubt in doubts if doubt.kind == "stale-text" and doubt.blocks]

    pinkcast.init_project(".")
    add_settings('[report]\nannouncement = "ours.docx"\ntext = "words.md"')
    word_file(run("The 2025 forecast is {category}."), run("{figure:forecast}"))
    write("words.md", "{nothing}")
    listed = table("report --fields --year 2025").set_index("field")
    assert (listed.value["{year}"], listed.kind["{figure:forecast}"]) == ("2025", "figure")
    assert not Path("output/2025").exists()
    write("words.md", "We wrote this in 2025.\n\n{figure:forecast}\n")
    folder = pinkcast.freeze(year=2025)
    assert (folder / "own_announcement.docx").read_bytes() == Path("ours.docx").read_bytes()
    assert "{" not in docx.Document(folder / "announcement.docx").paragraphs[0].text
    assert "not the announcement" in read(folder / "announcement.html")
    assert "figure:forecast" not in read(folder / "report.html")
    assert not stale(2025)

    word_file(run("The 20") + run("25 forecast is {category}. "), run("{figure:forecast}"))
    write("words.md", "We wrote this\r\nin 2025.\r\n\r\n{figure:forecast}")
    doubts = stale(2026)
    assert sorted(doubt.source for doubt in doubts) == ["ours.docx", "words.md"]
    assert set(doubts) <= set(pinkcast.check().doubts)
    assert doubts[0].id in error("freeze")
    cli("export data.csv --strict")
    assert "open doubts" in cli("run --offline --strict", status=1).stderr
    assert docx.Document("output/2026/announcement.docx").paragraphs[0].text == "DRAFT"
    pinkcast.accept([d.id for d in doubts if d.source == "words.md"], reason="It is history")
    assert [doubt.source for doubt in stale(2026)] == ["ours.docx"]
    word_file(run("The {year} forecast, {forecast} million, follows that of 2025."))
    assert not stale(2026)


def test_fields_in_the_files_properties_are_filled():
    def change(document):
        document.core_properties.title = "{year} forecast & outlook"
        document.core_properties.comments = "Copy {8F3A-11}"

    content = filled_file(word_file(run("Text"), change=change), {"year": "2027"}, {})
    properties = docx.Document(io.BytesIO(content)).core_properties
    assert (properties.title, properties.comments) == ("2027 forecast & outlook", "Copy {8F3A-11}")
    with pytest.raises(pinkcast.PinkcastError, match="its properties"):
        filled_file(word_file(run("Text"), change=change), {}, {})
