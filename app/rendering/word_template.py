"""A Word template, stripped to its styles, page, headers and footers.

Only what is listed here is kept, so that a template's past is never published with a document.
"""

import copy
import io
import re
from pathlib import Path
from typing import Any

import docx
from docx.opc.constants import RELATIONSHIP_TYPE as RT
from docx.opc.part import XmlPart
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from lxml import etree

from ...base.messages import warn
from .word_markup import accept_changes, unbind
from .word_package import W, not_word, read_package, zipped

KEPT_PARTS = (RT.OFFICE_DOCUMENT, RT.STYLES, RT.NUMBERING, RT.THEME, RT.FONT_TABLE, RT.SETTINGS)
"""Any other part stays only if a kept one uses it, as the page uses a header, and that a logo."""
KEPT_SETTINGS = (
    *("displayBackgroundShape", "embedTrueTypeFonts", "mirrorMargins", "gutterAtTop"),
    *("defaultTabStop", "autoHyphenation", "evenAndOddHeaders"),
)
"""In the order that Word requires."""
CURRENT_WORD = {
    f"{W}name": "compatibilityMode",
    f"{W}uri": "http://schemas.microsoft.com/office/word",
    f"{W}val": "15",
}
"""Without this setting, Word opens a file in compatibility mode."""
_MEASURED = ("pgMar", "pgSz", "cols", "col", "ind", "spacing", "tab", "sz", "tblW", "tblInd")
_HIDDEN = "//w:r[w:rPr/w:vanish[not(@w:val = '0' or @w:val = 'false')]]/w:t"
_STORED_ELSEWHERE = re.compile(r"\s*(DOCPROPERTY|DOCVARIABLE|REF)\b", re.IGNORECASE)


def open_template(path: Path) -> Any:
    parts = read_package(path, "template").parts
    try:
        document: Any = docx.Document(io.BytesIO(zipped(parts)))
        body = document.element.body
        has_content = "".join(body.itertext()).strip() or body.findall(f".//{qn('w:drawing')}")
        strip_to_letterhead(document)
    except (KeyError, ValueError, SyntaxError) as error:
        raise not_word(path, "template") from error
    if has_content:
        warn(
            f"{path.name}: what is on its page is not used, since it could be last year's. "
            "Put the letterhead in its header, and your paragraphs under [report] text."
        )
    return document


def strip_to_letterhead(document: Any) -> None:
    body, settings = document.element.body, document.settings.element
    page = document.sections[0]._sectPr if document.sections else body.get_or_add_sectPr()
    body[:] = [copy.deepcopy(page)]
    etree.strip_elements(body, f"{W}printerSettings")
    shown = {
        "first": document.sections[0].different_first_page_header_footer,
        "even": document.settings.odd_and_even_pages_header_footer,
    }
    for reference in body.xpath(".//w:headerReference | .//w:footerReference"):
        if not shown.get(reference.get(f"{W}type"), True):
            reference.getparent().remove(reference)
    settings[:] = [kept for name in KEPT_SETTINGS for kept in settings.findall(f"{W}{name}")]
    settings.append(compatibility := OxmlElement("w:compat"))
    compatibility.append(OxmlElement("w:compatSetting", CURRENT_WORD))
    package = document.part.package
    _drop_unused(package, used=set())
    for part in xml_parts(document):
        accept_changes(part.element)
        for hidden in part.element.xpath(_HIDDEN):
            hidden.getparent().remove(hidden)
        _fix_text(part.element)
        _round_measures(part.element)
        _drop_unused(part, used=set(part.element.xpath("//@*")))


def xml_parts(document: Any) -> list[Any]:
    return [part for part in document.part.package.iter_parts() if isinstance(part, XmlPart)]


def _drop_unused(owner: Any, used: set[str]) -> None:
    for key, relation in list(owner.rels.items()):
        if key not in used and relation.reltype not in KEPT_PARTS:
            del owner.rels[key]


def _fix_text(root: Any) -> None:
    """Keep the text of controls and fields whose source, such as a property, is dropped."""
    for control in root.iter(f"{W}sdt"):
        unbind(control)
    start = None
    for node in root.iter(f"{W}fldSimple", f"{W}fldChar", f"{W}instrText"):
        start = start if node.tag == f"{W}instrText" else node
        if start is not None and _STORED_ELSEWHERE.match(node.get(f"{W}instr") or node.text or ""):
            start.set(f"{W}fldLock", "1")


def _round_measures(root: Any) -> None:
    """Google Docs writes fractions where the format has whole numbers."""
    for element in root.iter(*(f"{W}{tag}" for tag in _MEASURED)):
        for key, value in element.items():
            if re.fullmatch(r"-?\d*\.\d+([eE]-?\d)?", value):
                element.set(key, str(round(float(value))))
