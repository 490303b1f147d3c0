"""The user's own Word file, with its fields filled. Parts that have none stay as they are."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...base.messages import printable, raise_problems, warn
from ..rendering.blocks import Figure, Table
from ..rendering.word_inserts import put_figure, put_notice, put_table
from ..rendering.word_markup import (
    has_comments,
    has_tracked_changes,
    make_rich_text,
    renumber_pictures,
    unbind,
)
from ..rendering.word_package import (
    Package,
    Story,
    W,
    paragraph_texts,
    pieces_of,
    read_package,
    text_of,
    xml_bytes,
    zipped,
)
from ..words.field_syntax import FIELD, fault_of, has_value, name_of

_PROPERTIES = "docProps/core.xml"
_PRESERVE = "{http://www.w3.org/XML/1998/namespace}space"


def filled_file(
    path: Path,
    texts: Mapping[str, str],
    blocks: Mapping[str, Figure | Table],
    notice: Sequence[str] = (),
) -> bytes:
    """`blocks` has keys such as figure:fit. The lines of `notice` go at its head."""
    package = read_package(path, "announcement")
    _warn_of_review_marks(package, path.name)
    problems, changed = [], []
    for story in package.stories:
        for number, paragraph in _numbered(story):
            if FIELD.search(text := text_of(paragraph)):
                changed.append(story.root)
                place = f"{path.name}, {_place(story, paragraph, number, text)}"
                faults = _fill(package, story, paragraph, texts, blocks)
                problems += [f"{place}: {fault}" for fault in faults]
    properties, faults = _filled_properties(package, texts)
    problems += [f"{path.name}, its properties: {fault}" for fault in faults]
    raise_problems(dict.fromkeys(problems))  # Word keeps two copies of a text box.
    if notice:
        put_notice(package, list(notice))
        changed.append(package.stories[0].root)
    changed += renumber_pictures(story.root for story in package.stories)
    rewritten = {x.part: xml_bytes(x.root) for x in package.stories if x.root in changed}
    return zipped(package.parts | rewritten | properties)


def _filled_properties(
    package: Package, texts: Mapping[str, str]
) -> tuple[dict[str, bytes], list[str]]:
    """The part with the file's title, subject and so on, if it has fields, and any errors."""
    from docx.oxml import parse_xml

    faults = []

    def fill(found: re.Match[str]) -> str:
        if has_value(name := name_of(found), texts):
            return printable(texts[name])
        if re.fullmatch(r"[a-z_]+", name):  # Programs keep their own codes in braces here.
            faults.append(fault_of(found, texts, ()))
        return found[0].removeprefix("\\")

    if b"{" not in package.parts.get(_PROPERTIES, b""):
        return {}, []
    for node in (root := parse_xml(package.parts[_PROPERTIES])):
        node.text = node.text and FIELD.sub(fill, node.text)
    return {_PROPERTIES: xml_bytes(root)}, faults


def fields_in(path: Path) -> set[str]:
    texts = paragraph_texts(read_package(path, "announcement"))
    return {name_of(found) for text in texts for found in FIELD.finditer(text)}


def _warn_of_review_marks(package: Package, name: str) -> None:
    checks = {"comments": has_comments, "tracked changes": has_tracked_changes}
    roots = [story.root for story in package.stories]
    if found := [marks for marks, check in checks.items() if any(map(check, roots))]:
        warn(
            f"{name}: still has {' and '.join(found)}, which readers of the announcement would "
            "see. Clear them on Word's Review tab, and run this again."
        )


def _numbered(story: Story) -> Iterator[tuple[int, Any]]:
    """Each paragraph with its number. One in a text box has that of the box's anchor."""
    number = 0
    for paragraph in list(story.root.iter(f"{W}p")):
        number += next(paragraph.iterancestors(f"{W}p"), None) is None
        yield number, paragraph


def _place(story: Story, paragraph: Any, number: int, text: str) -> str:
    around = {outer.tag for outer in paragraph.iterancestors()}
    frames = {f"{W}tc": "in a table", f"{W}txbxContent": "in a text box"}
    words = " ".join(text.split())
    start = words if len(words) <= 40 else f"{words[:40]}..."
    inside = [name for tag, name in frames.items() if tag in around]
    return ", ".join([story.kind, *inside, f'paragraph {number} ("{start}")'])


def _fill(
    package: Package,
    story: Story,
    paragraph: Any,
    texts: Mapping[str, str],
    blocks: Mapping[str, Figure | Table],
) -> list[str]:
    """Fill a paragraph's fields. Returns an error for each one that could not be filled."""
    text = text_of(paragraph)
    faults = []
    for found in reversed(list(FIELD.finditer(text))):  # So that earlier positions hold.
        name = name_of(found)
        if found[0].startswith("\\"):
            _replace(paragraph, *found.span(), found[0][1])
        elif has_value(name, texts):
            _replace(paragraph, *found.span(), printable(texts[name]))
        elif name in blocks and found[0] == text.strip():
            node, block = _replace(paragraph, *found.span(), ""), blocks[name]
            for control in node.iterancestors(f"{W}sdt"):
                make_rich_text(control)
            if isinstance(block, Figure):
                put_figure(package, story, paragraph, node, block)
            else:
                put_table(package, paragraph, node.getparent(), block)
        else:
            faults.append(fault_of(found, texts, blocks))
    return faults[::-1]


def _replace(paragraph: Any, start: int, end: int, value: str) -> Any:
    """The value goes where the field begins, and takes that run's formatting."""
    position, touched = 0, list[Any]()
    for node, text in pieces_of(paragraph):
        if node.tag == f"{W}t" and position < end and start < position + len(text):
            before, after = text[: max(start - position, 0)], text[end - position :]
            node.text = before + ("" if touched else value) + after
            node.set(_PRESERVE, "preserve")
            touched.append(node)
        position += len(text)
    first = touched[0]
    first.text, *lines = first.text.split("\n")
    for line in reversed(lines):
        first.addnext(more := first.makeelement(f"{W}t", {_PRESERVE: "preserve"}))
        more.text = line
        first.addnext(first.makeelement(f"{W}br"))
    for control in first.iterancestors(f"{W}sdt"):
        unbind(control)
    return first
