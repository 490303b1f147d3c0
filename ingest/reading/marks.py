"""Rows that their file marks as not to be used: struck through, flagged, or commented as void."""

from collections import defaultdict
from collections.abc import Iterator

from ...base.messages import spans
from ...data import definitions
from ..tables.columns import InputTable
from ..tables.layouts import Layout, consists_of, fits, words_in
from ..tables.other_readings import Variant

MARKED = "marked as not to be used"


def marked_rows(table: InputTable, layout: Layout) -> dict[str, list[int]]:
    """The rows under each mark. A mark is in words that go on from "rows 3-5 are"."""
    rows, read = (
        {n for n, _ in table.rows},
        {i for x, i in table.columns.items() if x in layout.aliases},
    )
    inside, markup = range(len(table.header))[table.span], table.sheet.markup
    found = defaultdict(set)
    for row, column in markup.struck:
        if row in rows and column in read:
            found["struck through"].add(row)
    for (row, column), text in markup.comments.items():
        if row in rows and column in read and _is_void(text):
            found[f'commented "{text[:60]}"'].add(row)
    width = max((len(cells) for _, cells in table.rows), default=0)
    for index in (i for i in range(width)[table.span] if i not in read):
        heading, cells = (
            str(table.header[index] or "") if index in inside else "",
            table.column(index),
        )
        if fits(heading, _words("not_the_row")):
            continue
        flag = _flag_against(heading)
        marks = {x for x in {*map(str, cells)} if fits(x, flag) or _is_void(x)}
        for (row, _), cell in zip(table.rows, cells, strict=True) if marks else ():
            if str(cell) in marks:
                found[
                    f'marked "{str(cell)[:60]}"' + (f' under "{heading}"' if heading else "")
                ].add(row)
    return {mark: sorted(own) for mark, own in found.items()}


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


def _is_void(text: str) -> bool:
    """Whether a comment rules out its row. "CTD failed, do not use" is about the CTD."""
    subject = text.partition(",")[0]
    is_other = fits(subject, _words("not_the_row")) and not fits(text, r"\b(haul|tow|void)")
    return fits(text, _words("void")) and not is_other
