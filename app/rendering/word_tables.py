"""A table's widths and rows in Word, for our own documents and for a user's file alike."""

from collections.abc import Mapping, Sequence
from html import escape

from docx.oxml.ns import nsdecls
from docx.shared import Inches

from ...base.messages import printable
from .blocks import UNBROKEN_ROWS, Table

MANY_COLUMNS = 9
"""A table with this many has narrower margins in its cells."""
_WIDTHS = dict.fromkeys("mwMW%", 0.1) | dict.fromkeys("fijlrtI .,()", 0.038)


def rows_xml(
    block: Table, widths: Sequence[Inches], paragraphs: Mapping[bool, str], font: str = ""
) -> str:
    """The rows as one text, since python-docx is slow to make cells one by one.

    `paragraphs` has the properties of a number's cell (True) and of a text's (False), with {keep}
    where a row is kept with the next. `font` follows the bold in each run's properties.
    """
    rows = []
    for index, texts in enumerate([block.header, *block.rows]):
        keep = "<w:keepNext/>" if index in _held_rows(block) else ""
        # Bold is always stated, since a table's style would show the first column in bold.
        strong = not index or index - 1 in block.bold_rows
        cells = "".join(
            f'<w:tc><w:tcPr><w:tcW w:type="dxa" w:w="{width.twips}"/></w:tcPr><w:p>'
            f"<w:pPr>{paragraphs[numeric].replace('{keep}', keep)}</w:pPr>"
            f'<w:r><w:rPr><w:b w:val="{int(strong)}"/>{font}</w:rPr>{text_xml(text)}</w:r>'
            "</w:p></w:tc>"
            for text, numeric, width in zip(texts, block.numeric, widths, strict=True)
        )
        heads = "" if index else "<w:tblHeader/>"
        rows.append(f"<w:tr><w:trPr><w:cantSplit/>{heads}</w:trPr>{cells}</w:tr>")
    return "".join(rows)


def text_xml(text: str) -> str:
    return f'<w:t xml:space="preserve">{escape(printable(text))}</w:t>'


def _held_rows(block: Table) -> Sequence[int]:
    """The rows kept on a page with the next; 0 is the header. A long table keeps only its ends."""
    rows = len(block.rows)
    return range(rows) if rows <= UNBROKEN_ROWS else (0, 1, rows - 1)


def _margin(block: Table) -> Inches:
    return Inches(0.035 if len(block.header) >= MANY_COLUMNS else 0.075)


def margins_xml(block: Table) -> str:
    sides = (f'<w:{side} w:w="{_margin(block).twips}" w:type="dxa"/>' for side in ("left", "right"))
    return f"<w:tblCellMar {nsdecls('w')}>{''.join(sides)}</w:tblCellMar>"


def widths_of(block: Table, room: float) -> list[Inches]:
    """Each column gets room for its longest word, and the rest goes where lines would wrap."""
    least, wanted, margins = [], [], 2 * _margin(block).inches
    for heading, *cells in zip(block.header, *block.rows, strict=True):
        words = [word for text in cells for word in text.split()]
        least.append(min(max(map(_inches, ["", *heading.split(), *words])) + margins, 1.9))
        wanted.append(max(least[-1], min(max(map(_inches, ["", *cells])) + margins, 4)))
    share = min(1, max(room - sum(least), 0) / (sum(wanted) - sum(least) or 1))
    widths = [low + share * (high - low) for low, high in zip(least, wanted, strict=True)]
    return [Inches(width * room / sum(widths)) for width in widths]


def _inches(text: str) -> float:
    """About what this text needs in bold 8-point Arial."""
    return 0.02 + sum(_WIDTHS.get(letter, 0.082 if letter.isupper() else 0.066) for letter in text)
