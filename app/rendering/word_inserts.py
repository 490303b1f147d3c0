"""Figures, tables and notices for a user's Word file. They need none of its styles."""

import copy
import posixpath
import re
from collections.abc import Iterator
from html import escape
from itertools import count
from typing import Any

from docx.image.image import Image
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.shape import CT_Inline
from docx.shared import Inches

from ...base.messages import printable
from .blocks import Figure, Table
from .word_document import MAX_HEIGHT, NO_GAP, TEXT_WIDTH
from .word_package import CONTENT_TYPES, Package, Story, W, xml_bytes
from .word_tables import margins_xml, rows_xml, text_xml, widths_of

_PER_INCH = {"": 1440, "in": 1, "cm": 2.54, "mm": 25.4, "pt": 72, "pc": 6, "pi": 6}
_RELATIONS = "http://schemas.openxmlformats.org/package/2006/relationships"
_IMAGE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/image"
_VML_SHAPES = [f"{{urn:schemas-microsoft-com:vml}}{n}" for n in ("shape", "rect", "roundrect")]
PADDING = 0.2
"""Inches that the margins of a cell or a text box take."""
LEAST_ROOM = 0.5


def put_figure(package: Package, story: Story, paragraph: Any, after: Any, figure: Figure) -> None:
    """Insert a picture right after the text element `after`, scaled to fit."""
    size, (width, height) = Image.from_blob(figure.png), _room(package, paragraph)
    scale = min(1, width / size.width.inches, height / size.height.inches)
    inline: Any = CT_Inline.new_pic_inline(
        1,  # Renumbered once all the pictures are in.
        _relation(package.parts, story.part, figure),
        f"{figure.name}.png",
        Inches(size.width.inches * scale),
        Inches(size.height.inches * scale),
    )
    inline.docPr.set("descr", printable(figure.alt or figure.caption))
    inline.attrib.update(NO_GAP)
    after.addnext(drawing := _element("drawing"))
    drawing.append(inline)
    # Lines of an exact height would show only a strip of it.
    spacing = paragraph.get_or_add_pPr().get_or_add_spacing()
    spacing.attrib.update({f"{W}line": "240", f"{W}lineRule": "auto"})


def put_table(package: Package, paragraph: Any, run: Any, block: Table) -> None:
    """Insert a table before the paragraph. That stays, since a cell must end with one."""
    widths = widths_of(block, _room(package, paragraph)[0])
    spacing = '{keep}<w:spacing w:before="20" w:after="20" w:line="240" w:lineRule="auto"/>'
    paragraphs = {
        numeric: f'{spacing}<w:ind w:left="0" w:firstLine="0"/><w:jc w:val="{side}"/>'
        for numeric, side in ((True, "right"), (False, "left"))
    }
    rows = rows_xml(block, widths, paragraphs, '<w:sz w:val="16"/>')
    rule = 'w:val="single" w:sz="4" w:space="0" w:color="808080"'
    borders = "".join(f"<w:{side} {rule}/>" for side in ("top", "bottom", "insideH"))
    grid = "".join(f'<w:gridCol w:w="{width.twips}"/>' for width in widths)
    total = sum(width.twips for width in widths)
    table = _element(
        "tbl",
        f'<w:tblPr><w:tblW w:type="dxa" w:w="{total}"/><w:tblBorders>{borders}</w:tblBorders>'
        f'<w:tblLayout w:type="fixed"/>{margins_xml(block)}'
        '<w:tblLook w:val="06A0" w:firstRow="1" w:firstColumn="1"/>'
        f'<w:tblDescription w:val="{escape(printable(block.caption))}"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{rows}",
    )
    if (font := run.find(f"{W}rPr/{W}rFonts")) is not None:
        for properties in table.iter(f"{W}rPr"):
            properties.insert(0, copy.deepcopy(font))
    if getattr(paragraph.getprevious(), "tag", "") == f"{W}tbl":  # Word would join the two.
        paragraph.addprevious(_element("p"))
    paragraph.addprevious(table)


def put_notice(package: Package, lines: list[str]) -> None:
    """Insert lines at the top of the first page."""
    looks = '<w:rPr><w:b/><w:color w:val="A33F00"/></w:rPr>'
    package.stories[0].root.find(f"{W}body")[:0] = [
        _element("p", f"<w:r>{looks}{text_xml(line)}</w:r>") for line in lines
    ]


def _element(tag: str, content: str = "") -> Any:
    return parse_xml(f"<w:{tag} {nsdecls('w')}>{content}</w:{tag}>")


def _relation(parts: dict[str, bytes], part: str, figure: Figure) -> str:
    """Add the picture to the package, and give the id by which that part refers to it."""
    folder, name = posixpath.split(part)
    pictures = (f"media/{figure.name}-{number}.png" for number in count(1))
    picture = next(p for p in pictures if parts.get(f"{folder}/{p}", figure.png) == figure.png)
    parts[posixpath.join(folder, picture)] = figure.png
    types = parse_xml(parts[CONTENT_TYPES])
    if not any(entry.get("Extension", "").lower() == "png" for entry in types):
        png = {"Extension": "png", "ContentType": "image/png"}
        types.insert(0, types.makeelement(types.tag.replace("}Types", "}Default"), png))
        parts[CONTENT_TYPES] = xml_bytes(types)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    relations = parse_xml(parts.get(listing, f'<Relationships xmlns="{_RELATIONS}"/>'))
    taken = {relation.get("Id") for relation in relations}
    key = next(f"rId{number}" for number in count(1) if f"rId{number}" not in taken)
    facts = {"Id": key, "Type": _IMAGE, "Target": picture}
    relations.append(relations.makeelement(f"{{{_RELATIONS}}}Relationship", facts))
    parts[listing] = xml_bytes(relations)
    return key


def _room(package: Package, paragraph: Any) -> tuple[float, float]:
    """The width and height, in inches, that its page, column, cells and text box leave."""
    sizes = [_page_room(package, paragraph), *_frames(paragraph)]
    indents = sum(
        max(0, _inches(paragraph.find(f"{W}pPr/{W}ind"), side))
        for side in ("left", "start", "right", "end", "firstLine")
    )
    width = min(width for width, _ in sizes) - indents
    return max(width, LEAST_ROOM), max(min(height for _, height in sizes), LEAST_ROOM)


def _page_room(package: Package, paragraph: Any) -> tuple[float, float]:
    """The room in a paragraph's section. A header or a footnote must fit every section."""
    sections = paragraph.xpath("(w:pPr/w:sectPr | following::w:sectPr)[1]")
    widths = []
    for section in sections or package.stories[0].root.iter(f"{W}sectPr"):
        margins, columns = section.find(f"{W}pgMar"), section.find(f"{W}cols")
        if paper := _inches(section.find(f"{W}pgSz"), "w"):
            width = paper - sum(_inches(margins, side) for side in ("left", "right", "gutter"))
            number = max(1, round(_inches(columns, "num") * _PER_INCH[""])) if sections else 1
            widths.append((width - (number - 1) * (_inches(columns, "space") or 0.5)) / number)
    return min(widths, default=TEXT_WIDTH), MAX_HEIGHT


def _frames(paragraph: Any) -> Iterator[tuple[float, float]]:
    for outer in paragraph.iterancestors():
        if outer.tag == f"{W}tc":
            yield _cell_width(outer) - PADDING, MAX_HEIGHT
        elif (extent := outer.find(qn("wp:extent"))) is not None:
            width, height = (float(extent.get(key)) / Inches(1) for key in ("cx", "cy"))
            yield width - PADDING, height - PADDING
        elif outer.tag in _VML_SHAPES:
            style = dict(re.findall(r"([\w-]+):\s*([^;]+)", outer.get("style", "")))
            width, height = (_length(style.get(key, "")) for key in ("width", "height"))
            yield (width or TEXT_WIDTH) - PADDING, (height or MAX_HEIGHT) - PADDING


def _cell_width(cell: Any) -> float:
    """A cell's own width if it gives a length, or else the width of its columns."""

    def span(other: Any) -> int:
        return round(_inches(other.find(f"{W}tcPr/{W}gridSpan"), "val") * _PER_INCH[""]) or 1

    own = cell.find(f"{W}tcPr/{W}tcW")
    if _inches(own, "w") and own.get(f"{W}type", "dxa") == "dxa":
        return _inches(own, "w")
    start = sum(map(span, cell.itersiblings(f"{W}tc", preceding=True)))
    grid = next(cell.iterancestors(f"{W}tbl")).findall(f"{W}tblGrid/{W}gridCol")
    width = sum(_inches(column, "w") for column in grid[start : start + span(cell)])
    return width if width > LEAST_ROOM else TEXT_WIDTH / len(cell.getparent().findall(f"{W}tc"))


def _inches(element: Any, attribute: str) -> float:
    return 0 if element is None else _length(element.get(f"{W}{attribute}", ""))


def _length(text: str) -> float:
    """In inches, or 0 for what is no length. A bare number is in twentieths of a point."""
    found = re.fullmatch(r"(-?\d*\.?\d+)(in|cm|mm|pt|pc|pi|)", text.strip())
    return float(found[1]) / _PER_INCH[found[2]] if found else 0
