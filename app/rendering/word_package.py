"""A user's Word file as its parts, and the paragraphs and words in them."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...base.messages import PinkcastError
from ...base.storage import read_bytes

MAX_BYTES = 50_000_000
MAX_TEXT_BYTES = 10_000_000
"""The limit on the XML that holds the words, which is some hundreds of pages."""
W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
CONTENT_TYPES = "[Content_Types].xml"
_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.{}+xml"
_STORIES = {
    _TYPE.format("document.main"): "body",
    **{_TYPE.format(kind): kind for kind in ("header", "footer", "footnotes", "endnotes")},
}


@dataclass(frozen=True)
class Story:
    """A part that holds text."""

    part: str
    kind: str
    """body, header, footer, footnotes or endnotes."""
    root: Any


@dataclass(frozen=True)
class Package:
    parts: dict[str, bytes]
    stories: list[Story]
    """The body first."""


def read_package(path: Path, setting: str) -> Package:
    """A .dotx is read as a .docx. `setting` is the key of [report] that names the file."""
    content = read_bytes(path, MAX_BYTES + 1)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as source:
            if max(len(content), sum(m.file_size for m in source.infolist())) > MAX_BYTES:
                raise ValueError("too large")
            parts = {name: source.read(name) for name in source.namelist()}
        # All that sets a .dotx apart.
        parts[CONTENT_TYPES] = parts[CONTENT_TYPES].replace(b".template.main+", b".document.main+")
        return Package(parts, _stories(parts))
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError),
        *(KeyError, ValueError, SyntaxError),
    ) as error:
        raise not_word(path, setting) from error


def not_word(path: Path, setting: str) -> PinkcastError:
    return PinkcastError(
        f"{path.name}: [report] {setting} takes a Word file of up to {MAX_BYTES // 10**6} MB "
        f"({MAX_TEXT_BYTES // 10**6} MB of it text), without macros or a password. Save it again "
        "as a plain Word Document (.docx) or Template (.dotx)."
    )


def _stories(parts: Mapping[str, bytes]) -> list[Story]:
    from docx.oxml import parse_xml

    kinds = {}
    for entry in parse_xml(parts[CONTENT_TYPES]):
        if kind := _STORIES.get(entry.get("ContentType", "")):
            # The body may have its type from the default for .xml.
            kinds[entry.get("PartName", "word/document.xml").lstrip("/")] = kind
    names = sorted(kinds.keys() & parts.keys(), key=lambda name: (kinds[name] != "body", name))
    if sum(len(parts[name]) for name in names) > MAX_TEXT_BYTES:
        raise ValueError("too much text")
    stories = [Story(name, kinds[name], parse_xml(parts[name])) for name in names]
    if not stories or stories[0].root.find(f"{W}body") is None:
        raise ValueError("no body")
    return stories


def xml_bytes(root: Any) -> bytes:
    from docx.opc.oxml import serialize_part_xml

    return bytes(serialize_part_xml(root))


def zipped(parts: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(file := io.BytesIO(), "w") as target:
        for name, content in parts.items():
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def pieces_of(paragraph: Any) -> Iterator[tuple[Any, str]]:
    """Its elements of text, each with its text; not those of its text boxes, nor deleted ones."""
    for node in paragraph.iter(f"{W}t", f"{W}tab", f"{W}br", f"{W}noBreakHyphen"):
        owner = next(node.iterancestors(f"{W}p", f"{W}pPr", f"{W}del", f"{W}moveFrom"))
        if owner is paragraph:
            other = "-" if node.tag == f"{W}noBreakHyphen" else "\t"
            yield node, (node.text or "") if node.tag == f"{W}t" else other


def text_of(paragraph: Any) -> str:
    return "".join(text for _, text in pieces_of(paragraph))


def paragraph_texts(package: Package) -> set[str]:
    """Its paragraphs, as a set: saving again may rename its headers and double its text boxes."""
    texts = (text_of(p) for story in package.stories for p in story.root.iter(f"{W}p"))
    return {" ".join(text.split()) for text in texts} - {""}
