"""The user's Markdown as blocks. Nothing in it is evaluated, fetched or passed on as markup."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from ...base.messages import PinkcastError, raise_problems, warn
from ...base.storage import decode, read_bytes
from ..rendering.blocks import Block, Bullets, Emphasized, Heading, Paragraph, Run, Table
from ..words.field_syntax import BLOCK_KINDS, FIELD, fault_of, has_value, name_of
from ..words.own_text import is_notice, public_and_private
from .shared.facts import OwnWords

MAX_BYTES = 100_000
ROOM_IN_WORDS = 450
"""About what fits in the announcement's three pages, beside its own content."""
_MARK = "\ufdd0"
"""A character that no text has. It marks a figure or a table while the Markdown is parsed."""


@dataclass(frozen=True)
class Wanted(Paragraph):
    """A placeholder for a figure or a table. Its `text` is the field's name."""

    place: str = ""


def read_own_words(path: Path, figures: Mapping[str, str]) -> OwnWords:
    """`figures` has each placeholder's text, which is empty if this forecast has none."""
    public, private = public_and_private(_text(path))
    if (words := len(public.split())) > ROOM_IN_WORDS:
        warn(f"{path.name}: with its {words:,} words, the announcement may pass three pages.")

    def blocks_of(text: str) -> Iterator[Block]:
        filled, wanted = _filled(text, figures, path.name)
        return _with_wanted(_blocks(filled), wanted)

    return replace(_parted(blocks_of(public)), for_reviewers=[*blocks_of(private)])


def has_notice(path: Path | None) -> bool:
    """Whether the text has a notice of its own. This needs no forecast to fill its fields."""
    with suppress(PinkcastError):
        return bool(path and _parted(_blocks(_text(path))).notice)
    return False


def _text(path: Path) -> str:
    """Without its comments. They keep their lines, so that errors name the right one."""
    content = read_bytes(path, MAX_BYTES + 1)
    text = decode(content, path.name) if len(content) <= MAX_BYTES else "\0"
    if "\0" in text or text.startswith("{\\rtf"):
        raise PinkcastError(
            f"{path.name}: [report] text takes plain text of up to {MAX_BYTES // 1000} kB. Save "
            "your paragraphs as Markdown; a Word file goes under [report] announcement."
        )
    text = "\n".join(text.replace(_MARK, "").splitlines())
    return re.sub(r"(?s)<!--.*?-->", lambda comment: "\n" * comment[0].count("\n"), text)


def _parted(blocks: Iterator[Block]) -> OwnWords:
    body: list[Block] = []
    notice: list[Block] = []
    part = body
    for block in blocks:
        if isinstance(block, Heading):
            part = notice if is_notice(block.text) else body
        if part is body or not isinstance(block, Heading):
            part.append(block)
    return OwnWords(body, notice)


def _with_wanted(blocks: Iterator[Block], wanted: list[Wanted]) -> Iterator[Block]:
    left = dict(enumerate(wanted))
    for block in blocks:
        alone = isinstance(block, Paragraph) and re.fullmatch(rf"{_MARK}(\d+){_MARK}", block.text)
        yield left.pop(int(alone[1])) if alone else block
    raise_problems(
        f"{field.place}: {{{field.text}}} must stand alone in its paragraph, between blank lines."
        for field in left.values()
    )


def _filled(text: str, figures: Mapping[str, str], file: str) -> tuple[str, list[Wanted]]:
    problems, wanted = [], []

    def fill(found: re.Match[str]) -> str:
        name = name_of(found)
        if found[0].startswith("\\") or has_value(name, figures):
            return figures.get(name, found[0])
        place = f"{file}, line {text.count(chr(10), 0, found.start()) + 1}"
        if name.startswith(BLOCK_KINDS):
            wanted.append(Wanted(name, place=place))
            return f"{_MARK}{len(wanted) - 1}{_MARK}"
        problems.append(f"{place}: {fault_of(found, figures, ())}")
        return ""

    filled = FIELD.sub(fill, text)
    raise_problems(problems)
    return re.sub(r"(?<=\d)\*(?=\d)", r"\\*", filled), wanted  # 5*3 is no emphasis.


def _blocks(text: str) -> Iterator[Block]:
    from markdown_it import MarkdownIt
    from markdown_it.token import Token

    # Indented text is a paragraph, as people mean it, and a line such as [1]: ... is not dropped.
    parser = (
        MarkdownIt("commonmark", {"html": False}).disable(["code", "reference"]).enable("table")
    )
    items: list[str] = []
    rows: list[list[str]] = []
    depth, number = 0, ""
    for before, token in pairwise([Token("", "", 0), *parser.parse(text)]):
        if token.type.startswith("bullet_list"):
            depth += token.nesting
            if not depth:
                yield Bullets(items)
                items = []
        elif token.type == "tr_open":
            rows.append([])
        elif token.type == "table_close":
            yield Table("", rows[0], rows[1:], [False] * len(rows[0]))
            rows = []
        elif token.type == "list_item_open" and token.info:
            number = f"{token.info}{token.markup} "
        elif token.type in ("inline", "fence"):
            runs = [(number, False, False), *_runs(token)]
            words = Emphasized("".join(part for part, *_ in runs))
            words.runs, number = runs, ""
            if rows:
                rows[-1].append(str(words))
            elif depth:
                items.append(words)
            elif before.type == "heading_open":
                yield Heading(str(words), 1 if before.tag in ("h1", "h2") else 2)
            else:
                yield Paragraph(words)


def _runs(token: Any) -> Iterator[Run]:
    depth, address, shown = {"strong": 0, "em": 0}, "", ""
    for part in token.children or [token]:
        text = " " if part.type.endswith("break") else part.content
        if part.tag in depth:
            depth[part.tag] += part.nesting
        elif part.type == "link_open":
            address = part.attrs["href"]
        elif part.type == "link_close" and shown != address.removeprefix("mailto:"):
            text = f" ({address})"
        if shown := text:
            yield text, depth["strong"] > 0, depth["em"] > 0
