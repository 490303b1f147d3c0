"""Rows that their file marks as not to be used: struck through, flagged, or commented as void."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain

from ...base.messages import spans
from ...data import definitions
from ..tables.columns import InputTable
from ..tables.layouts import Layout, consists_of, fits, words_in
from ..tables.other_readings import Variant

MARKED = "marked as not to be used"


def marked_rows(table: InputTable, layout: Layout) -> dict[str, list[int]]:
    """The rows under each mark. A mark is in words that go on from "rows 3-5 are"."""
    read = {index for name, index in table.columns.items() if name in layout.aliases}
    rows, found = dict(table.rows), defaultdict(set)
    for row, mark in chain(_marks_on_cells(table, read), _marks_in_columns(table, read)):
        if row in rows:
            found[mark].add(row)
    return {mark: sorted(own) for mark, own in found.items()}


def _marks_on_cells(table: InputTable, read: set[int]) -> Iterator[tuple[int, str]]:
    markup = table.sheet.markup
    yield from ((row, "struck through") for row, column in markup.struck if column in read)
    for (row, column), text in markup.comments.items():
        if column in read and _is_void(table, text):
            yield row, f'commented "{text[:60]}"'


def _marks_in_columns(table: InputTable, read: set[int]) -> Iterator[tuple[int, str]]:
    width = max((len(cells) for _, cells in table.rows), default=0)
    for index in (i for i in range(width)[table.span] if i not in read):
        heading = str(table.header[index] or "") if index < len(table.header) else ""
        texts, flag = [*map(str, table.column(index))], _flag_against(heading)
        marks = {text for text in set(texts) if fits(text, flag) or _is_void(table, text)}
        if marks and not fits(heading, _words("not_the_row")):
            under = f' under "{heading}"' if heading else ""
            for (row, _), text in zip(table.rows, texts, strict=True):
                if text in marks:
                    yield row, f'marked "{text[:60]}"{under}'


def without_marked_rows(table: InputTable, layout: Layout) -> Iterator[Variant]:
    if table.options.marked_rows or not (marks := marked_rows(table, layout)):
        return
    other = table.copy()
    other.leave_out((row for rows in marks.values() for row in rows), MARKED)
    texts = [
        f"rows {spans(rows, 8)} are {mark}" if rows[1:] else f"row {rows[0]} is {mark}"
        for mark, rows in marks.items()
    ]
    shown = f"{', and '.join(texts[:3])}{', and so on' if texts[3:] else ''}, but counted"
    yield Variant(other, shown, [("marked_rows", "keep"), ("marked_rows", "drop")])


def _words(name: str) -> str:
    return str(definitions("warning_words")["marks"][name])


def _flag_against(heading: str) -> str | None:
    """The cells that rule a row out: N under "Use for index", or Y under "Exclude"."""
    words = [
        word
        for word in words_in(heading.replace("'", ""))
        if not consists_of([word], _words("filler"))
    ]
    if not words or not consists_of(words, _words("use"), _words("omit")):
        return None
    return _words("no" if consists_of(words, _words("use")) else "yes")


def _is_void(table: InputTable, text: str) -> bool:
    """Whether a comment rules out its row. On a haul, "CTD failed, do not use" is about the CTD."""
    if not fits(text, _words("void")):
        return False
    is_other = fits(text, _words("not_the_row")) and not fits(text, r"\b(haul|tow|void|catch)")
    return not (is_other and "catch" in table.columns)
