"""Marks in a Word file that a reader does not see: revisions, bindings and pictures' ids."""

from collections.abc import Iterable
from itertools import count
from typing import Any

from docx.oxml.ns import qn
from lxml import etree

from .word_package import W

_INSERTED = [f"{W}{tag}" for tag in ("ins", "moveTo", "cellIns")]
_DELETED = [f"{W}{tag}" for tag in ("del", "moveFrom", "cellDel")]
_REFORMATTED = [
    f"{W}{owner}Change"
    for owner in ("rPr", "pPr", "sectPr", "tblPr", "tblPrEx", "tblGrid", "trPr", "tcPr")
]
_COMMENTS = [f"{W}comment{part}" for part in ("Reference", "RangeStart", "RangeEnd")]
_MOVES = [f"{W}move{way}Range{end}" for way in ("From", "To") for end in ("Start", "End")]
_PLAIN_CONTROLS = [f"{W}{tag}" for tag in ("text", "comboBox", "dropDownList", "date")]


def has_comments(root: Any) -> bool:
    return any(True for _ in root.iter(*_COMMENTS))


def has_tracked_changes(root: Any) -> bool:
    return any(True for _ in root.iter(*_INSERTED, *_DELETED, *_REFORMATTED))


def accept_changes(root: Any) -> None:
    """Accept every tracked change, and take out the comments' anchors."""
    for row in root.xpath(".//w:tr[w:trPr/w:del]"):
        gone = row if len(row.getparent().findall(f"{W}tr")) > 1 else row.getparent()
        gone.getparent().remove(gone)
    etree.strip_elements(root, *_DELETED, *_REFORMATTED, *_COMMENTS, *_MOVES)
    etree.strip_tags(root, *_INSERTED)


def unbind(control: Any) -> None:
    """Keep a content control's text. Word would replace it with a property or a prompt."""
    for properties in control.findall(f"{W}sdtPr"):
        etree.strip_elements(properties, "{*}dataBinding", f"{W}showingPlcHdr", f"{W}placeholder")


def make_rich_text(control: Any) -> None:
    """Only a rich-text content control may hold a table or a picture."""
    for properties in control.findall(f"{W}sdtPr"):
        etree.strip_elements(properties, *_PLAIN_CONTROLS)


def renumber_pictures(roots: Iterable[Any]) -> list[Any]:
    """Give a new id to each picture that repeats one. Returns the roots that changed.

    Word may repair a file in which two pictures share an id, even if one is in a header.
    """
    pictures = [(root, picture) for root in roots for picture in root.iter(qn("wp:docPr"))]
    taken, seen, changed = {picture.get("id") for _, picture in pictures}, set(), []
    free = (key for key in map(str, count(1)) if key not in taken)
    for root, picture in pictures:
        if picture.get("id") in seen:
            picture.set("id", next(free))
            changed.append(root)
        seen.add(picture.get("id"))
    return changed
