"""Words in and around a table that speak against its values. They are only a doubt."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile

from ...data import definitions
from ..sheets.raw_sheets import Row
from ..sheets.spelling import dates_in, key, readings, year_in
from ..tables.columns import InputTable
from ..tables.evidence import Word, says_scenario, words_about
from ..tables.finder import HEADER_ROWS
from ..tables.layouts import (
    amount_words,
    consists_of,
    has_word,
    other_quantity,
    without_exclusions,
    words_in,
)
from ..tables.rows import ANOTHER_TABLE


def doubt_notes(
    table: InputTable, columns: Sequence[str], what: str, against: Callable[[Word], object]
) -> None:
    """Doubt a table that is read as `what`, if a heading or the words around it say otherwise."""
    if table.options.notes or not table.rows:
        return

    def is_against(word: Word) -> bool:
        is_scenario = word.part in ("title", "footer", "sheet") and says_scenario(word)
        disowns = word.part in ("title", "footer") and note_says(word, "disowned")
        return is_scenario or disowns or bool(against(word))

    for word in [*_unfit_headings(table), *filter(is_against, _notes(table))][:1]:
        table.doubt(
            "words-against",
            f"is read as {what}, but {word}.",
            columns,
            remedy=f"Get the right file. If this is it, {table.advice('notes', 'ignore')}.",
        )


def note_says(word: Word, words: str) -> bool:
    """Whether a sentence of it has one of a list of words, under [notes] in warning_words.toml."""
    pattern = definitions("warning_words")["notes"][words]
    return any(has_word(sentence, pattern) for sentence in re.split(r"[.;] ", word.text))


def _unfit_headings(table: InputTable) -> Iterator[Word]:
    """Brackets that hold no unit of the amount, and a label or unit of another quantity."""
    revised = definitions("warning_words")["revised"]
    below = [row for n, row in table.sheet.rows if table.header_row < n < table.rows[0][0]][:1]
    for name, index in table.columns.items():
        if not (words := amount_words(name)) or name in table.options.columns:
            continue
        heading = table.heading(name)
        inside = " ".join(re.findall(r"[(\[](.*)[)\]]", without_exclusions(heading)))
        if not consists_of(words_in(inside), words["plain"], revised, "[a-e]"):
            yield Word("heading", heading)
        beside = [table.label(name), *(str(row[index]) for row in below if index < len(row))]
        yield from (Word("heading", x) for x in beside if other_quantity(name, x))


def _notes(table: InputTable) -> Iterator[Word]:
    """The words that may be about its last year. A note that names only earlier years is not."""
    years = {n: year_in(x) for n, x in table.cells(table.year_column)}
    years |= {n: d.year for n, x in table.cells("date") for d in dates_in(x).values()}
    last = max(filter(None, years.values()), default=0)
    newest = {n: row for n, row in table.rows if years.get(n) == last}
    found = [*words_about(table)[:3], *_lines_around(table)]
    found += [Word("heading", table.heading(name)) for name in table.columns if amount_words(name)]
    found += _definitions(table)
    if len(newest) == 1:  # A comment on one of several rows is not about the year.
        texts = [cell for row in newest.values() for cell in row[table.span]]
        texts += [x for (n, _), x in table.sheet.markup.comments.items() if n in newest]
        found += [Word("comment", x) for x in texts if isinstance(x, str)]
    for word in found:
        named = [*map(int, re.findall(r"\b(?:19|20)\d\d\b", word.text))]
        if max(named, default=last) >= last or has_word(word.text, r"since|from|after|present"):
            yield word


def _definitions(table: InputTable) -> Iterator[Word]:
    """What another sheet says beside one of its amounts' headings, as a "Read me" does."""
    headings = {key(table.heading(name)) for name in table.columns if amount_words(name)}
    for sheet in table.other_sheets:
        for _, cells in sheet.rows[:HEADER_ROWS]:
            texts = [cell for cell in cells if cell is not None]
            if len(texts) == 2 and key(texts[0]) in headings and isinstance(texts[1], str):
                yield Word(f'sheet "{sheet.name}"', texts[1])


def _lines_around(table: InputTable) -> Iterator[Word]:
    """The lines of text above its header and among or below its rows, up to another table."""
    own = {n for n, _ in (*table.rows, *table.totals)}
    rows = [(n, cells[table.span]) for n, cells in table.sheet.rows if n not in own]
    above = takewhile(_is_text, (row for row in reversed(rows) if row[0] < table.header_row))
    later = [row for row in rows if row[0] > table.rows[0][0]]
    later = [row for row in later if table.left_out.get(row[0], ANOTHER_TABLE) == ANOTHER_TABLE]
    below = [*takewhile(_is_text, later)]
    if len(below) < len(later):  # The lines just over the next table are its title and header.
        below = [
            row
            for n, row in enumerate(below[:-1])
            if row[0] + len(below) - n < later[len(below)][0]
        ]
    for part, lines in (("title", above), ("footer", below)):
        yield from (Word(part, " ".join(str(x) for x in cells if x)) for _, cells in lines)


def _is_text(row: Row) -> bool:
    return all(year_in(cell) or not readings(cell) for cell in row[1])
