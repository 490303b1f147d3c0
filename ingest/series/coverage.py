"""Which rows are Southeast's commercial harvest, by what a table says of places and fisheries."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

from ...base.messages import PinkcastError, count, note, some, spans
from ..reading.notes import doubt_notes, note_says
from ..sheets.spelling import is_missing, key, readings, year_in
from ..tables.columns import InputTable
from ..tables.evidence import (
    Word,
    agrees_with_known,
    has_our_heading,
    nearest_word,
    says_scenario,
    words_about,
)
from ..tables.headers import runs
from ..tables.layouts import fits, is_elsewhere, says, without_exclusions
from ..tables.species import shows_species, species_in
from .subregions import PLACES, YAKUTAT, subregion_named

Column = tuple[int, str, list[str]]
"""Its index, its heading, and its text in each row."""


def find_species_column(table: InputTable) -> None:
    for index, _, texts in _columns_of(table, "species_heading", _names_a_species):
        if any(texts) and all(_names_a_species(text) for text in set(texts) if text):
            table.columns.setdefault("species", index)


def keep_southeast(table: InputTable) -> None:
    """Leave out the rows of other places and fisheries, and refuse a table that has no others.

    District numbers settle the place, unless a column is headed as the region itself.
    """
    shown = False
    for index, heading, texts in _columns_of(table, "region_heading", _names_a_place):
        if all(re.match(r"\D*\d{3}", text) for text in set(texts)) and not has_places(table):
            table.columns["area"] = index
        elif says(heading, "whole_region_heading") or not has_districts(table):
            _leave_out(table, index, heading, partial(_is_other_region, heading))
            shown |= not has_districts(table) and _use_places(table, index, heading)
    for index, heading, _ in _columns_of(table, "fishery_heading", _names_a_use):
        years = set(_harvest_years(table))
        _leave_out(table, index, heading, partial(_is_other_fishery, has_districts(table)))
        lost = [*years - set(_harvest_years(table))]
        text = f'is left out for what "{heading}" says.'
        _doubt(table, "other-fishery", lost, text, heading, remedy="Check those rows.")
    if not (shown or shows_southeast(table)) and (word := _word_of_elsewhere(table)):
        raise _not_southeast(table, str(word), overrule=True)
    _doubt_words(table, shown)


def shows_southeast(table: InputTable) -> bool:
    """By its districts or subregions, or by the heading of its harvest."""
    counts = (table.heading(name) for name in ("fish", "total") if name in table.columns)
    return has_places(table) or any(says(heading, "southeast") for heading in counts)


def has_places(table: InputTable) -> bool:
    return any(name in table.columns for name in PLACES)


def has_districts(table: InputTable) -> bool:
    places = [table.columns[name] for name in PLACES if name in table.columns]
    cells = (cell for index in places for cell in table.column(index))
    return any(re.search(r"\d", _text(cell)) for cell in cells)


def _is_southeast(text: str) -> bool:
    return (says(text, "southeast") or says(text, "region_number")) and not subregion_named(text)


def _is_other_region(heading: str, text: str) -> bool:
    numbered = says(heading, "whole_region_heading") and len(text) == 1
    return is_elsewhere(text) or (numbered and not _is_southeast(text))


def _is_other_fishery(coded: bool, text: str) -> bool:
    return says(text, "not_commercial") or (_is_foreign(text) and not coded)


@lru_cache(maxsize=4096)
def _names_a_place(text: str) -> bool:
    return bool(says(text, "southeast") or says(text, "elsewhere") or subregion_named(text))


def _names_a_use(text: str) -> bool:
    return says(text, "not_commercial") or fits(text, "commercial")


@lru_cache(maxsize=4096)
def _names_a_species(text: str) -> bool:
    return bool(species_in(text))


def _names_a_gear(text: str) -> bool:
    return says(text, "gear") or says(text, "all_gear") or fits(text, "other|hatchery|test")


def _leave_out(table: InputTable, index: int, heading: str, foreign: Callable[[str], bool]) -> None:
    texts = _texts(table, index)
    if not (names := sorted(filter(foreign, set(texts)))):
        return
    if set(texts) <= {*names, ""}:
        raise _not_southeast(table, f'"{heading}" is {some(names)}')
    note(f'{table.where}: left out the rows whose "{heading}" is {some(names)}.')
    for (row, _), text in zip(table.rows, texts, strict=True):
        if not text and says(heading, "region_heading") and not has_districts(table):
            table.reject(row, f'"{heading}" is blank. Fill it in.')
    table.keep([text not in names for text in texts], "not Southeast's commercial harvest")


def _use_places(table: InputTable, index: int, heading: str) -> bool:
    """Take a year's row for all Southeast, or else its subregions. Returns whether it has any."""
    rows = [*zip(_harvest_years(table), _texts(table, index), strict=True)]
    whole = {year for year, text in rows if _is_southeast(text)}
    table.keep(
        [_is_southeast(text) or year not in whole for year, text in rows],
        "another area, or a part of Southeast's row",
    )
    left = set(_texts(table, index)) - {""}
    if any(map(subregion_named, left)):
        if not has_places(table):
            table.columns["subregion"] = index
        return True
    table.columns = {n: i for n, i in table.columns.items() if i != index or n not in PLACES}
    unknown = sorted(text for text in left if not _is_southeast(text))
    if unknown and not (shows_southeast(table) or agrees_with_known(table)):
        raise _not_southeast(table, f'"{heading}" is {some(unknown)}', overrule=True)
    return bool(whole)


def _word_of_elsewhere(table: InputTable) -> Word | None:
    """In the headings of its numbers, in a column that says it of every row, or around it."""
    labels = dict(_labels(table))
    headings = [text or "" for i, text in _own_headings(table).items() if i not in labels]
    found = [Word("header", text) for text in headings if is_elsewhere(text)]
    found += [Word("label", text) for text in map(table.label, table.groups) if _is_foreign(text)]
    found += [
        word for word, rows in _free_words(table, _is_foreign) if len(rows) == len(table.rows)
    ]
    if found:
        return None if agrees_with_known(table) else found[0]
    return nearest_word(table, _is_foreign, lambda text: says(text, "southeast"))


def _is_foreign(text: str) -> bool:
    return is_elsewhere(text) or says(text, "yakutat_alone")


def _doubt_words(table: InputTable, shown: bool) -> None:
    """Doubt rows that free words call another harvest. Such words never remove a row."""
    if has_our_heading(table) or table.columns.keys().isdisjoint(["fish", "total"]):
        return
    placed, pink = shown or shows_southeast(table), shows_species(table, "pink")

    def is_other(text: str) -> bool:
        part = (_is_foreign(text) or says(text, "gear")) and not placed
        return part or says(text, "not_commercial") or not (pink or {*species_in(text)} <= {"pink"})

    for word, years in _free_words(table, is_other):
        if not agrees_with_known(table):
            remedy = "If that column says what each row is, name it Region, Species or Fishery."
            _doubt(
                table,
                "other-rows",
                years,
                f"counts every row, although {word}.",
                word.text,
                remedy=remedy,
            )


def _free_words(
    table: InputTable, wanted: Callable[[str], object]
) -> Iterator[tuple[Word, list[int]]]:
    """Short cells of the columns that are not read, with the harvest years of their rows."""
    years = _harvest_years(table)
    for index, heading in _labels(table):
        if _is_headed(table, index, heading):
            continue
        if not _tells_apart(table, texts := _texts(table, index)):
            short = (x for x in set(texts) if len(x.split()) <= 3 and key(x) != "alaska")
            if found := sorted(filter(wanted, short)):
                rows = [year for year, text in zip(years, texts, strict=True) if text in found]
                yield Word(f'column "{heading}"', found[0]), rows


def _is_supposed(word: Word) -> bool:
    return says_scenario(word) or says(word.text, "projected")


def doubt_lesser_harvest(table: InputTable, *, of_totals: bool) -> None:
    """Doubt a table whose words call it a projection, a part of the harvest, or another one.

    Its codes, its headings and the known figures outrank words about a place or a species. They
    cannot show that the last season was over.
    """
    placed = shows_southeast(table)
    if of_totals and not placed and not table.options.notes:
        word = next(filter(_is_supposed, words_about(table)[:3]), None)
        if word := word or nearest_word(table, _is_lesser, lambda text: False):
            text = f"is read as the whole harvest of Southeast, in fish, but {word}."
            remedy = (
                f"Get the real, whole harvest. If this is it, {table.advice('notes', 'ignore')}."
            )
            table.doubt("partial-harvest", text, ["SEAKCatch"], remedy=remedy)
            return

    def against(word: Word) -> bool:
        if note_says(word, "unfinished") or _is_supposed(word):
            return True
        text = without_exclusions(word.text)
        is_part = says(text, "gear") and not says(text, "inclusive")
        other = of_totals and word.part != "comment" and (is_part or note_says(word, "run"))
        if word.part == "footer":
            other |= _is_foreign(text) and not (placed or fits(text, "yakutat"))
            other |= not (shows_species(table, "pink") or "pink" in (species_in(text) or ["pink"]))
        return other and not agrees_with_known(table)

    doubt_notes(table, ["*Catch"], "the whole harvest of Southeast", against)


def _is_lesser(text: str) -> bool:
    """Whether words speak of a part of the harvest, or of Southeast plus another region."""
    text = without_exclusions(text)
    joint = says(text, "elsewhere") and says(text, "joint")
    return joint or (says(text, "lesser") and not says(text, "inclusive"))


def _not_southeast(table: InputTable, evidence: str, overrule: bool = False) -> PinkcastError:
    return PinkcastError(
        f"{table.where}: {evidence}, so this is not the commercial harvest of all Southeast "
        "Alaska. Get the harvest of the whole Southeast region."
        + (' If this is the whole harvest, name its column "SEAKCatch".' if overrule else "")
    )


def rows_are_parts(table: InputTable) -> bool:
    """Whether a year's rows are to be summed, as those of places or of gears are."""
    placed, by_gear = has_places(table), False
    for index, heading, texts in _columns_of(table, "fishery_heading", _names_a_gear):
        if any(says(text, "gear") for text in set(texts)):
            by_gear |= _settle_gears(table, index, heading, placed)
    if not placed:
        _doubt_yakutat(table)
    return placed or by_gear


def _settle_gears(table: InputTable, index: int, heading: str, placed: bool) -> bool:
    """Take the row for all gear where there is one. Otherwise the gears must make up a whole."""
    places = [table.columns[n] for n in ("Year", "JYear", "kind", *PLACES) if n in table.columns]
    groups = list(zip(*(_texts(table, i) for i in places), strict=True))
    gears = _texts(table, index)
    totaled = {group for group, x in zip(groups, gears, strict=True) if says(x, "all_gear")}
    table.keep(
        [says(x, "all_gear") or g not in totaled for g, x in zip(groups, gears, strict=True)],
        "a part of the row for all gear",
    )
    by_year = defaultdict(list)
    for year, gear in zip(_harvest_years(table), _texts(table, index), strict=True):
        if not says(gear, "all_gear"):
            by_year[year].append(gear)
    if placed:
        if len(names := {x for own in by_year.values() for x in own}) == 1 and not totaled:
            text = f'is of "{min(names)}" alone.'
            _doubt(table, "one-gear", by_year, text, *names, remedy="Export every gear.")
        return False
    for year, own in by_year.items():
        whole = len(own) > 1 and any(says(x, "main_gear") for x in own)
        if not whole or len(set(map(key, own))) < len(own) or any(fits(x, "total") for x in own):
            raise PinkcastError(
                f'{table.where}: in {year}, "{heading}" is {some(own)}, which would leave out fish '
                "or count them twice. Give every gear once and no subtotal, or one row for all "
                "gear."
            )
    return bool(by_year)


def _doubt_yakutat(table: InputTable) -> None:
    """Doubt rows labeled "Southeast/Yakutat", unless another column separates the two."""
    columns = (_texts(table, index) for index, _ in _labels(table))
    named = [texts for texts in columns if all(says(x, "southeast") for x in texts)]
    joint = [all(says(x, "with_yakutat") for x in row) for row in zip(*named, strict=True)]
    if any(joint) and YAKUTAT not in table.columns:
        years = [year for year, both in zip(_harvest_years(table), joint, strict=True) if both]
        _doubt(
            table,
            "with-yakutat",
            years,
            "is said to include Yakutat.",
            remedy="Export it by district.",
        )


def withheld_rows(table: InputTable, names: Sequence[str], code: str, effect: str) -> list[int]:
    """Blank the confidential cells of these columns, with one doubt for them all."""
    indices = {table.columns[name] for name in names}
    found = {}
    for position, year in enumerate(_harvest_years(table)):
        number, cells = table.rows[position]
        masked = [i for i in indices if i < len(cells) and _is_withheld(cells[i])]
        if masked:
            found[number] = year
            table.rows[position] = number, [None if i in masked else x for i, x in enumerate(cells)]
    if found:
        text = (
            f"has confidential cells in {count(len(found), 'row')} ({spans(found, 6)}), {effect}."
        )
        _doubt(table, code, found.values(), text, remedy="Ask ADF&G for the full total.")
    return list(found)


def _is_withheld(cell: Any) -> bool:
    return isinstance(cell, str) and not readings(cell) and says(cell, "confidential")


def _doubt(
    table: InputTable, code: str, years: Iterable[int], text: str, *facts: str, remedy: str
) -> None:
    """`years` are harvest years, with 0 for one that cannot be read."""
    if known := sorted(set(years) - {0}):
        juvenile = [year - 1 for year in known]
        table.doubt(
            code,
            f"the harvest of {spans(known)} {text}",
            ["*Catch"],
            juvenile,
            *facts,
            remedy=remedy,
        )


def _harvest_years(table: InputTable) -> list[int]:
    name = table.year_column
    lag = int(name == "JYear" or table.options.year_is == "juvenile")
    return [year + lag if (year := year_in(cell)) else 0 for _, cell in table.cells(name)]


def _columns_of(table: InputTable, headed: str, named: Callable[[str], bool]) -> Iterator[Column]:
    """The columns with such a heading, or whose cells are such names and tell the rows apart."""
    for index, heading in list(_labels(table)):
        texts = _texts(table, index)
        if says(heading, headed) or (all(map(named, texts)) and _tells_apart(table, texts)):
            yield index, heading, texts


def _is_headed(table: InputTable, index: int, heading: str) -> bool:
    kinds = ("region_heading", "species_heading", "fishery_heading")
    return index in table.columns.values() or any(says(heading, kind) for kind in kinds)


def _tells_apart(table: InputTable, texts: Sequence[str]) -> bool:
    if has_districts(table):
        return False
    keys = [_texts(table, i) for i, heading in _labels(table) if _is_headed(table, i, heading)]
    keys += [_texts(table, table.columns[n]) for n in ("species", "kind") if n in table.columns]
    rows = [*zip(_harvest_years(table), *keys, strict=True)]
    return len(set(zip(rows, texts, strict=True))) > len(set(rows))


def _labels(table: InputTable) -> Iterator[tuple[int, str]]:
    """The columns that may say where or what a row is: not its counts, and not remarks."""
    taken = {index for name, index in table.columns.items() if name not in PLACES}
    for index, heading in _own_headings(table).items():
        if index not in taken and not says(heading or "", "remark_heading"):
            cells = set(table.column(index))
            has_text = not all(is_missing(cell) or readings(cell) for cell in cells)
            if has_text or says(heading or "", "region_heading"):
                yield index, heading or f"column {index + 1}"


def _own_headings(table: InputTable) -> dict[int, str | None]:
    """The table's headings, without those of a side table beyond a blank heading."""
    headed = [bool(heading) or not any(table.header) for heading in table.header]
    own = (run for run in runs(headed) if not set(run).isdisjoint(table.columns.values()))
    inside = range(len(headed))[table.span]
    return {index: table.header[index] for run in own for index in run if index in inside}


def _texts(table: InputTable, index: int) -> list[str]:
    return [*map(_text, table.column(index))]


@lru_cache(maxsize=4096, typed=True)
def _text(cell: Any) -> str:
    return "" if is_missing(cell) else str(cell)
