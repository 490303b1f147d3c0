"""An empty Word document with pinkcast's own styles, or those of the user's template."""

import copy
import io
import re
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from ...base.messages import warn
from .word_package import W, not_word, read_package, zipped

TABLE_STYLE = "Light List Accent 1"
STYLES = (
    *("Normal", "Title", "Heading 1", "Heading 2", "List Bullet", "Caption", TABLE_STYLE),
    *("Lead", "Warning", "Table Text", "Table Number", "Byline", "Equation", "Reference"),
)
_MEASURED = ("pgMar", "pgSz", "cols", "col", "ind", "spacing", "tab", "sz", "tblW", "tblInd")


def empty_document(template: Path | None) -> Any:
    """The template's headers, footers, page and styles, and ours for any style that it lacks."""
    own = _plain_document()
    if template is None:
        return own
    document = _opened(template)
    body = document.element.body
    first = copy.deepcopy(document.sections[0]._sectPr)
    if "".join(body.itertext()).strip() or body.findall(f".//{qn('w:drawing')}"):
        warn(
            f"{template.name}: what is on its page is not used, since it could be last year's. "
            "Put the letterhead in its header, and your paragraphs under [report] text."
        )
    body[:] = [first]
    for name in STYLES:
        if name not in document.styles:
            _lend(own.styles[name], document)
    return document


def _opened(template: Path) -> Any:
    parts = read_package(template, "template").parts
    try:
        document: Any = docx.Document(io.BytesIO(zipped(parts)))
        for root in (document.element, document.styles.element):
            _round_measures(root)
    except (KeyError, ValueError, SyntaxError) as error:
        raise not_word(template, "template") from error
    if not document.sections:
        document.element.body.get_or_add_sectPr()
    return document


def _round_measures(root: Any) -> None:
    """Google Docs writes fractions where the format has whole numbers."""
    for element in root.iter(*(f"{W}{tag}" for tag in _MEASURED)):
        for key, value in element.items():
            if re.fullmatch(r"-?\d*\.\d+([eE]-?\d)?", value):
                element.set(key, str(round(float(value))))


def _lend(style: Any, document: Any) -> None:
    """Copy one of our styles into a template. Word leaves unused styles out of a file."""
    element = copy.deepcopy(style.element)
    for part in element.xpath(".//w:numPr | w:basedOn | w:link | w:next | .//w:rFonts"):
        part.getparent().remove(part)
    document.styles.element.append(element)
    lent = document.styles[style.name]
    if style.base_style is not None and style.base_style.name in document.styles:
        lent.base_style = document.styles[style.base_style.name]
    if style.name == "List Bullet":
        indents = lent.paragraph_format
        indents.left_indent, indents.first_line_indent = Inches(0.25), Inches(-0.25)


def _plain_document() -> Any:
    document: Any = docx.Document()
    page, styles = document.sections[0], document.styles
    page.left_margin = page.right_margin = Inches(1)
    for name, base in (
        ("Lead", "Normal"),
        ("Warning", "List Bullet"),
        ("Table Text", "Normal"),
        ("Table Number", "Table Text"),
        ("Byline", "Normal"),
        ("Equation", "Normal"),
        ("Reference", "Normal"),
    ):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles[base]
    styles["Normal"].font.name = "Arial"
    for name, size in (
        ("Title", 16),
        ("Lead", 13),
        ("Normal", 10),
        ("Caption", 9),
        ("Header", 8),
        ("Reference", 8.5),
        ("Table Text", 8),
    ):
        styles[name].font.size = Pt(size)
    styles["Lead"].font.bold, styles["Caption"].font.bold = True, False
    styles["Warning"].font.color.rgb = RGBColor(0xA3, 0x3F, 0x00)
    styles["Caption"].font.color.rgb = RGBColor(0x33, 0x33, 0x33)
    styles["Caption"].paragraph_format.space_before = Pt(6)
    styles["Caption"].paragraph_format.space_after = Pt(6)
    styles["Normal"].paragraph_format.space_after = Pt(7)
    styles["Normal"].paragraph_format.line_spacing = 1.08
    styles["Normal"].paragraph_format.widow_control = True
    styles["Title"].paragraph_format.space_after = Pt(8)
    styles["Heading 1"].paragraph_format.space_before = Pt(14)
    styles["Equation"].font.name = "Cambria"
    styles["Equation"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    hanging = styles["Reference"].paragraph_format
    hanging.left_indent, hanging.first_line_indent, hanging.space_after = Pt(18), Pt(-18), Pt(3)
    _rule_tables(styles[TABLE_STYLE].element)
    cells = styles["Table Text"].paragraph_format
    cells.space_before, cells.space_after, cells.line_spacing = Pt(1), Pt(1), 1
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    return document


def _rule_tables(style: Any) -> None:
    """Hairlines between the rows, and none between the columns, as in a journal."""
    for part in style.xpath("w:tblStylePr[starts-with(@w:type, 'band')] | .//w:tblBorders/*"):
        part.getparent().remove(part)
    for side, colour in (("bottom", "17405C"), ("insideH", "D5D9DD")):
        look = {qn("w:val"): "single", qn("w:sz"): "4", qn("w:color"): colour}
        style.xpath(".//w:tblBorders")[0].append(OxmlElement(f"w:{side}", look))
    for shading in style.xpath(".//w:shd"):
        shading.attrib.clear()
        shading.attrib.update({qn("w:val"): "clear", qn("w:fill"): "17405C"})
