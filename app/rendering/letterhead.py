"""An empty Word document with pinkcast's own styles, or those of the user's template."""

import copy
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from .word_template import open_template, strip_to_letterhead

TABLE_STYLE = "Light List Accent 1"
STYLES = (
    *("Normal", "Title", "Heading 1", "Heading 2", "List Bullet", "Caption", TABLE_STYLE),
    *("Lead", "Warning", "Table Text", "Table Number", "Byline", "Equation", "Reference"),
)


def empty_document(template: Path | None) -> Any:
    """The template's headers, footers, page and styles, and ours for any style that it lacks."""
    own = _plain_document()
    if template is None:
        return own
    document = open_template(template)
    for name in STYLES:
        if not _adopt(own.styles[name], document):
            _lend(own.styles[name], document)
    return document


def _adopt(ours: Any, document: Any) -> bool:
    """Give our spelling to the template's style of this name. False if it has none of our type.

    Word ignores case and aliases in a style's name, and python-docx does not.
    """
    name, adopted = ours.element.name_val, None
    for theirs in document.styles.element.style_lst:
        if (theirs.name_val or "").partition(",")[0].strip().lower() != name.lower():
            continue
        if adopted is None and (theirs.type or WD_STYLE_TYPE.PARAGRAPH) == ours.type:
            theirs.name_val, adopted = name, theirs.styleId
        elif theirs.styleId == adopted:
            theirs.getparent().remove(theirs)
        else:
            theirs.name_val = f"{name} ({theirs.styleId})"
    return adopted is not None


def _lend(style: Any, document: Any) -> None:
    """Copy one of our styles into a template. Word leaves unused styles out of a file."""
    element = copy.deepcopy(style.element)
    for part in element.xpath(".//w:numPr | w:basedOn | w:link | w:next | .//w:rFonts"):
        part.getparent().remove(part)
    while document.styles.element.get_by_id(element.styleId) is not None:
        element.styleId += "0"
    document.styles.element.append(element)
    lent = document.styles[style.name]
    if style.base_style is not None and style.base_style.name in document.styles:
        lent.base_style = document.styles[style.base_style.name]
    if style.name == "List Bullet":
        indents = lent.paragraph_format
        indents.left_indent, indents.first_line_indent = Inches(0.25), Inches(-0.25)


def _plain_document() -> Any:
    document: Any = docx.Document()
    strip_to_letterhead(document)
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
    for side, color in (("bottom", "17405C"), ("insideH", "D5D9DD")):
        look = {qn("w:val"): "single", qn("w:sz"): "4", qn("w:color"): color}
        style.xpath(".//w:tblBorders")[0].append(OxmlElement(f"w:{side}", look))
    for shading in style.xpath(".//w:shd"):
        shading.attrib.clear()
        shading.attrib.update({qn("w:val"): "clear", qn("w:fill"): "17405C"})
