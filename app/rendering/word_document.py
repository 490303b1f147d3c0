"""A document as a Word file, with real headings, tables and numbered captions."""

import datetime as dt
import io
from collections import Counter
from collections.abc import Sequence
from html import escape
from itertools import zip_longest
from pathlib import Path
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.image.image import Image
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Length

from ...base.messages import printable
from .blocks import (
    Block,
    Bullets,
    Byline,
    Equation,
    Figure,
    Heading,
    Paragraph,
    References,
    Table,
    runs_of,
)
from .letterhead import TABLE_STYLE, empty_document
from .style import WIDTH as FIGURE_WIDTH
from .word_markup import renumber_pictures
from .word_tables import margins_xml, rows_xml, widths_of
from .word_template import xml_parts

TEXT_WIDTH = 6.5
MAX_HEIGHT = 5.5
"""Inches, which leaves room on its page for a figure's caption and its text."""
NO_GAP = dict.fromkeys(("distT", "distB", "distL", "distR"), "0")
"""Around a picture. LibreOffice would otherwise push it into the right margin."""
SHORT_TEXT = 400
"""Characters. A paragraph this short stays with the table that it leads to."""


def docx_bytes(content: Sequence[Block], template: Path | None = None) -> bytes:
    document = empty_document(template)
    about, footer = document.core_properties, document.sections[0].footer
    about.author, about.last_modified_by, about.title = "pinkcast", "pinkcast", ""
    about.created = about.modified = dt.datetime.now(dt.UTC)
    if footer.is_linked_to_previous:
        footer.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
        _field(footer.paragraphs[0], "PAGE", "1")
    if template is None:
        _running_header(document, content)
    bullet = "" if document.styles["List Bullet"].element.xpath(".//w:numPr") else "•\t"
    numbers: Counter[str] = Counter()
    for block, following in zip_longest(content, content[1:]):
        match block:
            case Heading(text, level):
                document.add_heading(printable(text), level)
                document.core_properties.title = document.core_properties.title or printable(text)
            case Paragraph(text, lead):
                paragraph = _paragraph(document, text, "Lead" if lead else None)
                paragraph.paragraph_format.keep_with_next = isinstance(
                    following, Figure | Equation | Bullets
                ) or (isinstance(following, Table) and len(text) < SHORT_TEXT)
            case Byline(date, authors, contact):
                contacts = [f"Contact: {line}" for line in contact[:1]] + list(contact[1:])
                if lines := [*filter(None, [", ".join(authors), date]), *contacts]:
                    _paragraph(document, "\n".join(lines), "Byline")
            case Equation(text):
                _paragraph(document, text, "Equation")
            case References(items):
                for item in items:
                    _paragraph(document, item, "Reference")
            case Bullets(items, warning):
                for item in items:
                    _paragraph(document, item, "Warning" if warning else "List Bullet", bullet)
            case Table(caption=""):
                _table(document, block)
            case Table():
                _caption(
                    document, "Table", numbers, block.caption
                ).paragraph_format.keep_with_next = True
                _table(document, block)
            case Figure():
                _figure(document, block)
                _caption(document, "Figure", numbers, block.caption)
    renumber_pictures(part.element for part in xml_parts(document))
    document.save(file := io.BytesIO())
    return file.getvalue()


def _running_header(document: Any, content: Sequence[Block]) -> None:
    """The title and the date, on every page but the first. A template brings its own header."""
    page = document.sections[0]
    page.different_first_page_header_footer = True
    dates = [block.date for block in content if isinstance(block, Byline) and block.date]
    titles = [block.text for block in content[:1] if isinstance(block, Heading)]
    page.header.paragraphs[0].text = printable(" · ".join([*titles, *dates]))


def _paragraph(document: Any, text: str, style: str | None, bullet: str = "") -> Any:
    paragraph = document.add_paragraph(bullet, style)
    for part, bold, italic in runs_of(text):
        run = paragraph.add_run(printable(part))
        run.bold, run.italic = bold or None, italic or None
    return paragraph


def _text_width(document: Any) -> float:
    page = document.sections[0]
    if not page.page_width:
        return TEXT_WIDTH
    return Length(page.page_width - (page.left_margin or 0) - (page.right_margin or 0)).inches


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _field(paragraph: Any, instruction: str, shown: str, bold: bool = False) -> None:
    run, field = paragraph.add_run(shown), _element("fldSimple", instr=instruction)
    run.bold = bold
    paragraph._p.append(field)
    field.append(run._r)


def _caption(document: Any, kind: str, numbers: Counter[str], text: str) -> Any:
    """Numbered by a field, so that Word renumbers when the team adds or removes one."""
    numbers[kind] += 1
    paragraph = document.add_paragraph(style="Caption")
    paragraph.add_run(f"{kind} ").bold = True
    _field(paragraph, f"SEQ {kind} \\* ARABIC", str(numbers[kind]), bold=True)
    paragraph.add_run(f". {printable(text)}")
    return paragraph


def _figure(document: Any, figure: Figure) -> None:
    size = Image.from_blob(figure.png)
    scale = min(
        min(_text_width(document), TEXT_WIDTH) / FIGURE_WIDTH, MAX_HEIGHT / size.height.inches
    )
    paragraph = document.add_paragraph(style="Table Text")
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True
    picture = paragraph.add_run().add_picture(
        io.BytesIO(figure.png), Inches(size.width.inches * scale)
    )
    picture._inline.docPr.set("descr", printable(figure.alt or figure.caption))
    picture._inline.attrib.update(NO_GAP)


def _table(document: Any, block: Table) -> None:
    widths = widths_of(block, _text_width(document))
    table = document.add_table(0, len(block.header), TABLE_STYLE)
    table.autofit = False
    look = table._tbl.tblPr.find(qn("w:tblLook"))
    look.attrib.update({qn("w:firstColumn"): "1", qn("w:val"): "04A0"})
    look.addprevious(parse_xml(margins_xml(block)))
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    paragraphs = {
        numeric: f'<w:pStyle w:val="{escape(document.styles[name].style_id)}"/>{{keep}}'
        for numeric, name in ((True, "Table Number"), (False, "Table Text"))
    }
    rows = rows_xml(block, widths, paragraphs)
    table._tbl.extend(parse_xml(f"<w:tbl {nsdecls('w')}>{rows}</w:tbl>"))
    document.add_paragraph(style="Table Text")
