"""Whether Word would open the documents, and what they publish. All inputs here are synthetic."""

import copy
import io
import re

import docx
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.opc.constants import CONTENT_TYPE as CT
from docx.opc.constants import RELATIONSHIP_TYPE as RT
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml.ns import nsdecls

import pinkcast
from tests.internals import blocks, docx_bytes, filled_file
from tests.support import sweep, write
from tests.support.pictures import DOT
from tests.support.projects import add_settings
from tests.support.word import element, faults, parts, repeats, run, word_file

FIGURE = blocks.Figure("fit", "Caption", None, "The finding")
TABLE = blocks.Table("Caption", ["Year", "Fish"], [["2024", "20"]], [False, True])
CONTENT = [blocks.Heading("Title", 0), blocks.Heading("Part"), FIGURE, TABLE]
FIELDS = {"forecast": "19.3"}, {"figure:fit": FIGURE, "table:t": TABLE}
BY = "w:author='SECRET reviewer' w:date='2020-01-01T00:00:00Z'"
COMMENT = "<w:r><w:commentReference w:id='0'/></w:r>"
DELETION = f"<w:del w:id='1' {BY}><w:r><w:delText>SECRET words</w:delText></w:r></w:del>"
INSERTION = f"<w:ins w:id='2' {BY}>{run('Our letterhead')}</w:ins>"
REFORMATTED = run(".", f"<w:rPrChange w:id='3' {BY}><w:rPr/></w:rPrChange>")
BINDING = "w:xpath='/a' w:storeItemID='{6C3C8BC8-F283-45AE-878A-BAB7291924A1}'"


def with_logos(document):
    for story in (document.sections[0].header, document.sections[0].footer):
        story.paragraphs[0].add_run().add_picture(io.BytesIO(DOT))


def with_a_past(document):
    """As last year's announcement is, once it has been reviewed."""
    with_logos(document)
    page, package = document.sections[0], document.part.package
    header = page.header._element
    header.append(element("p", DELETION + INSERTION + REFORMATTED + COMMENT))
    field = f"<w:fldSimple w:instr='DOCPROPERTY Office'>{run('Juneau')}</w:fldSimple>"
    bound = f"<w:sdtPr><w:dataBinding {BINDING}/></w:sdtPr><w:sdtContent>{run('I')}</w:sdtContent>"
    header.append(element("p", f"{field}<w:sdt>{bound}</w:sdt>"))
    page.header.paragraphs[0].add_run("SECRET and hidden").font.hidden = True
    page.first_page_header.paragraphs[0].text = "SECRET, since it is switched off"
    document.add_picture(io.BytesIO(DOT + b"SECRET figure"))
    page.header.part.get_or_add_image(io.BytesIO(DOT + b"SECRET logo that was deleted"))
    document.add_section().header.is_linked_to_previous = False
    document.sections[1].header.paragraphs[0].text = "SECRET second section"
    comments = (
        f"<w:comments {nsdecls('w')}><w:comment w:id='0' {BY}><w:p/></w:comment></w:comments>"
    )
    part = Part(PackURI("/word/comments.xml"), CT.WML_COMMENTS, comments.encode(), package)
    document.part.relate_to(part, RT.COMMENTS)
    document.part.relate_to("https://example.org/SECRET", RT.HYPERLINK, is_external=True)
    about = document.core_properties
    about.last_modified_by = about.subject = about.keywords = "SECRET editor"
    document.settings.odd_and_even_pages_header_footer = True
    document.settings.element.insert(1, element("trackRevisions", ""))


def with_other_spellings(document):
    styles = document.styles
    for name, spelling in {
        "Heading 1": "Heading 1",
        "Normal": "normal",
        "Title": "TITLE,t",
    }.items():
        styles[name].font.name = "Georgia"
        styles[name].element.name_val = spelling
    styles.element.append(copy.deepcopy(styles["Caption"].element))
    styles.add_style("Reference", WD_STYLE_TYPE.CHARACTER)
    styles.add_style("Plomb", WD_STYLE_TYPE.PARAGRAPH).style_id = "Lead"


def control(kind, content):
    properties = f"<w:sdtPr><w15:dataBinding {BINDING}/>{kind}</w:sdtPr>"
    return f"{properties}<w:sdtContent>{content}</w:sdtContent>"


def with_controls(document):
    with_logos(document)
    document.element.body[:0] = [
        element("sdt", control("<w:text/>", f"<w:p>{run('{table:t}')}</w:p>")),
        element("p", f"<w:sdt>{control('<w:comboBox/>', run('{figure:fit}'))}</w:sdt>"),
        element("p", f"<w:sdt>{control('<w:text/>', run('{forecast}'))}</w:sdt>"),
    ]


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Each kind of report's folder, written when it is first asked for."""
    made = {}

    def folder(kind):
        if kind not in made:
            pinkcast.init_project(".")
            write("pinkcast.toml", "format = 1\n[report]\ndate = 2025-11-17\n")
            if kind in ("draft", "own"):
                write("inputs/isti/t.csv", "JYear,ISTI20_JJ\n2023,12.9\n")
                write("inputs/harvest/h.csv", "Year,Harvest\n2023,44.84\n")
            if kind == "letterhead":
                word_file(change=lambda file: (with_a_past(file), with_other_spellings(file)))
                add_settings('template = "ours.docx"')
            if kind == "own":
                word_file(
                    *map(run, pinkcast.report_fields().query("value != ''").field),
                    change=with_logos,
                )
                add_settings('announcement = "ours.docx"')
            made[kind] = pinkcast.write_report(out=tmp_path_factory.mktemp(kind)).folder
        return made[kind]

    return folder


KINDS, DOCUMENTS = ("plain", "draft", "letterhead"), ("announcement", "report", "environment")
CASES = [*(f"{kind}/{name}" for kind in KINDS for name in DOCUMENTS), "own/announcement"]


@pytest.mark.parametrize("case", sweep(CASES, ["letterhead/report"]))
def test_microsofts_validator_finds_no_fault(folders, case):
    kind, name = case.split("/")
    content = (folders(kind) / f"{name}.docx").read_bytes()
    assert faults(content) == []
    assert (b"DRAFT" in parts(content)["word/document.xml"]) == (kind in ("draft", "own"))


def test_the_checks_find_planted_faults():
    def change(document):
        with_logos(document)
        document.styles.add_style("HEADING 1", WD_STYLE_TYPE.PARAGRAPH)

    *invalid, picture, style = faults(word_file(run("") + "<w:pPr/>", change=change).read_bytes())
    assert any("pPr" in fault for fault in invalid)
    assert (picture, style) == ("picture 1", "style heading 1")


def test_a_template_gives_its_letterhead_and_none_of_its_past(caplog):
    path = word_file(change=with_a_past)
    assert sum(b"SECRET" in part for part in parts(path.read_bytes()).values()) == 8
    files = parts(content := docx_bytes(CONTENT, path))
    assert "what is on its page is not used" in caplog.text
    assert [name for name, part in files.items() if b"SECRET" in part] == []
    assert [name for name in files if re.search("comments|thumbnail|customXml", name)] == []
    assert b"trackRevisions" not in files["word/settings.xml"]
    document = docx.Document(io.BytesIO(content))
    header = document.sections[0].header
    assert header._element.xpath("string()").split() == ["Our", "letterhead.JuneauI"]
    assert [part.blob for part in header.part.related_parts.values()] == [DOT]
    assert header._element.xpath("//w:fldSimple/@w:fldLock | //w:dataBinding") == ["1"]
    assert document.settings.odd_and_even_pages_header_footer
    assert repeats(content) == []


def test_a_first_page_letterhead_is_kept():
    def change(document):
        document.sections[0].different_first_page_header_footer = True
        document.sections[0].first_page_header.paragraphs[0].add_run("Ours").font.hidden = False

    page = docx.Document(io.BytesIO(docx_bytes(CONTENT, word_file(change=change)))).sections[0]
    assert page.first_page_header.paragraphs[0].text == "Ours"


def test_a_templates_styles_are_found_however_they_are_spelled():
    content = docx_bytes(
        [*CONTENT, blocks.References(["A"])], word_file(change=with_other_spellings)
    )
    assert repeats(content) == []
    document = docx.Document(io.BytesIO(content))
    assert [p.style.font.name for p in document.paragraphs[:2]] == ["Georgia", "Georgia"]
    assert document.paragraphs[-1].style.name == "Reference"


@pytest.mark.parametrize("template", [None, word_file])
def test_no_document_opens_in_compatibility_mode(template):
    settings = docx.Document(io.BytesIO(docx_bytes(CONTENT, template and template()))).settings
    assert settings.element.xpath("//*[@w:name='compatibilityMode']/@w:val") == ["15"]


def test_a_filled_control_is_unbound_and_can_hold_its_content():
    content = filled_file(word_file(change=with_controls), *FIELDS)
    body = docx.Document(io.BytesIO(content)).element.body
    kinds = [[x.tag.partition("}")[2] for x in own] for own in body.xpath("//w:sdtPr")]
    assert kinds == [[], [], ["text"]]
    assert faults(content) == []


@pytest.mark.parametrize(
    ("marks", "named"),
    [
        (COMMENT, "comments"),
        (DELETION, "tracked changes"),
        (INSERTION, "tracked changes"),
        (REFORMATTED + COMMENT, "comments and tracked changes"),
    ],
)
def test_review_marks_in_the_users_announcement_get_a_warning(caplog, marks, named):
    def change(document):
        document.sections[0].footer._element.append(element("p", marks))

    filled_file(word_file(run("{forecast}"), change=change), *FIELDS)
    assert f"ours.docx: still has {named}, which" in caplog.text


def test_an_announcement_without_review_marks_gets_no_warning(caplog):
    def change(document):
        document.settings.element.insert(1, element("trackRevisions", ""))

    content = filled_file(word_file(run("{forecast}"), change=change), *FIELDS)
    assert docx.Document(io.BytesIO(content)).paragraphs[0].text == "19.3"
    assert not caplog.text
