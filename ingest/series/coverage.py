"""Which rows are Southeast's commercial harvest, by what a table says of places and fisheries."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from ...base.doubts import Concern, voice
from ...base.file_names import name_of
from ...base.messages import PinkcastError, count, note, some, spans
from ...data import definitions
from ..tables.columns import InputTable
from ..tables.headers import runs
from ..tables.layouts import fits
from ..tables.spelling import is_missing, key, readings, year_in
from .subregions import PLACES, YAKUTAT, subregion_named

Column = tuple[int, str, list[str]]
"""Its index, its heading, and its text in each row."""


@lru_cache(maxsize=4096)
def says(text: str, words: str) -> bool:
    """Whether a text has one of a list of words, under [coverage] in columns.toml."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z])(?=\d)", " ", text)
    return any(fits(x, definitions("columns")["coverage"][words]) for x in (text, spaced))


def find_species_column(table: InputTable) -> None:
    """One whose every value names a species, whatever its heading."""
    names = rf"\b({'|'.join(definitions('columns')['species_names'].values())})s?\b"
    for index, _, texts in _labels(table):
        if any(texts) and all(fits(text, names) for text in set(texts) if text):
            table.columns.setdefault("species", index)


def keep_southeast(table: InputTable) -> None:
    """Leave out the rows of other places and fisheries, and refuse a table that has no others."""
    shown = any(name in table.columns for name in PLACES)
    if not table.rows:
        return
    for index, heading, _ in list(_labels(table)):
        texts = _texts(table, index)
        names = set(texts) - {""}
        foreign = {x for x in names if _is_elsewhere(x) or says(x, "not_commercial")}
        if index not in table.columns.values():
            foreign |= {x for x in names if says(x, "yakutat_alone")}
        ours = {x for x in names - foreign if says(x, "southeast") or subregion_named(x)}
        if says(heading, "region_heading") and not _has_districts(table, index):
            if index not in table.columns.values():
                ours |= {x for x in names if says(x, "region_number")}
            if index not in table.columns.values() or not all(map(subregion_named, ours)):
                foreign = names - ours
        if names and foreign == names and ("" not in texts or says(heading, "region_heading")):
            raise _not_southeast(table, f'"{heading}" is {some(sorted(names))}')
        if foreign:
            note(f'{table.where}: left out the rows whose "{heading}" is {some(sorted(foreign))}.')
            if ours and says(heading, "region_heading") and not _has_districts(table, index):
                for (row, _), text in zip(table.rows, texts, strict=True):
                    if not text:
                        table.reject(row, f'"{heading}" is blank. Fill it in.')
            table.keep([x not in foreign for x in texts], "not Southeast's commercial harvest")
        shown = shown or bool(ours)
        _use_places(table, index, heading, ours)
    _check_titles(table, shown)


def _is_elsewhere(text: str) -> bool:
    return says(text, "elsewhere") and not says(text, "southeast")


def _has_districts(table: InputTable, index: int) -> bool:
    """Whether numbers, in this column or another, say where each row is."""
    places = (table.columns[name] for name in PLACES if name in table.columns)
    return any(re.search(r"\d", text) for i in places for text in set(_texts(table, i))) or (
        all(re.match(r"\D*\d{3}", text) for text in set(_texts(table, index)))
    )


def _use_places(table: InputTable, index: int, heading: str, ours: set[str]) -> None:
    """A column of subregions or districts parts the harvest; one that says Southeast does not."""
    texts = _texts(table, index)
    wholes = {x for x in ours if not subregion_named(x)}
    if wholes and not _has_districts(table, index):
        years = [year_in(cell) for _, cell in table.cells("Year")]
        given = {year for year, text in zip(years, texts, strict=True) if text in wholes}
        table.keep(
            [x in wholes or year not in given for year, x in zip(years, texts, strict=True)],
            "a part of Southeast's row, or Yakutat",
        )
    left = set(_texts(table, index))
    if left and left <= wholes:
        table.columns = {n: i for n, i in table.columns.items() if i != index or n not in PLACES}
    elif index not in table.columns.values() and not any(n in table.columns for n in PLACES):
        numbered = says(heading, "region_heading") and _has_districts(table, index)
        if numbered or any(map(subregion_named, left)):
            table.columns["area" if numbered else "subregion"] = index


def _check_titles(table: InputTable, shown: bool) -> None:
    """The nearest words that name a place decide, unless the rows say where they are."""
    quantity = next((name for name in ("fish", "total") if name in table.columns), None)
    others = some(x for x in _own_headings(table).values() if x and _is_elsewhere(x))
    texts = {
        "heading": table.heading(quantity) if quantity else "",
        "label": table.groups.get(quantity or "", ""),
        "header": others if quantity else "",
        "title": table.title,
        "sheet": table.sheet.name or "",
        "name": table.path.stem,
    }
    for part, text in [*texts.items(), *(("folder", name) for name in table.folders)]:
        if shown or says(text, "southeast"):
            return
        if _is_elsewhere(text) or (says(text, "yakutat_alone") and part != "header"):
            raise _not_southeast(table, f'its {part} says "{text[:80]}"')


def doubt_lesser_harvest(table: InputTable) -> None:
    """For a table of one figure a year: its words may say that this is a part, or a supposition."""
    if says(table.heading("total"), "southeast"):
        return
    texts = {"title": table.title, "sheet": table.sheet.name or "", "name": table.path.stem}
    for part, text in texts.items():
        if says(text, "supposed") or (says(text, "lesser") and not says(text, "inclusive")):
            message = (
                f"{table.where}: is read as the whole harvest of Southeast, in fish, but its "
                f'{part} says "{text[:80]}". Get the whole harvest. If this is it, head its column '
                '"SEAKCatch".'
            )
            voice(
                Concern("doubtful-input", message, ["SEAKCatch"], (), [name_of(table.path)], "part")
            )
            return


def _not_southeast(table: InputTable, evidence: str) -> PinkcastError:
    return PinkcastError(
        f"{table.where}: {evidence}, so this is not the commercial harvest of all Southeast "
        "Alaska. Get the harvest of the whole Southeast region."
    )


def rows_are_parts(table: InputTable) -> bool:
    """Whether a year's rows are to be summed, as those of places or of gears are."""
    placed = any(name in table.columns for name in PLACES)
    by_gear = False
    for index, heading, texts in list(_labels(table)):
        names = set(texts) - {""}
        if (names and 2 * sum(says(x, "gear") for x in names) >= len(names)) or (
            says(heading, "gear_heading") and any(says(x, "gear") for x in names)
        ):
            by_gear |= _settle_gears(table, index, heading, placed)
    if not placed:
        _doubt_yakutat(table)
    return placed or by_gear


def _settle_gears(table: InputTable, index: int, heading: str, placed: bool) -> bool:
    """Take the row for all gear where there is one. Otherwise the gears must make up a whole."""
    places = [table.columns[n] for n in ("Year", "JYear", "kind", *PLACES) if n in table.columns]
    groups = list(zip(*(_texts(table, i) for i in places), strict=True))
    gears = _texts(table, index)
    totalled = {group for group, x in zip(groups, gears, strict=True) if says(x, "all_gear")}
    table.keep(
        [says(x, "all_gear") or g not in totalled for g, x in zip(groups, gears, strict=True)],
        "a part of the row for all gear",
    )
    by_year = defaultdict(list)
    for year, gear in zip(_harvest_years(table), _texts(table, index), strict=True):
        if not says(gear, "all_gear"):
            by_year[year].append(gear)
    if placed:
        if len(names := {x for own in by_year.values() for x in own}) == 1 and not totalled:
            fault = f'is of "{names.pop()}" alone'
            _doubt(table, list(by_year), fault, "Export every gear.")
        return False
    for year, own in by_year.items():
        whole = len(own) > 1 and any(says(x, "main_gear") for x in own)
        if not whole or len(set(map(key, own))) < len(own) or any(fits(x, "total") for x in own):
            raise PinkcastError(
                f'{table.where}: in {year}, "{heading}" is {some(own)}, which do not make up the '
                "harvest once. Give every gear once and no subtotal, or one row for all gear."
            )
    return bool(by_year)


def _doubt_yakutat(table: InputTable) -> None:
    """Rows of "Southeast/Yakutat" hold both, unless another column parts them."""
    named = [texts for _, _, texts in _labels(table) if all(says(x, "southeast") for x in texts)]
    joint = [all(says(x, "with_yakutat") for x in row) for row in zip(*named, strict=True)]
    if any(joint) and YAKUTAT not in table.columns:
        years = [year for year, both in zip(_harvest_years(table), joint, strict=True) if both]
        _doubt(table, years, "is said to include Yakutat", "Export it by district.")


def withheld_rows(table: InputTable, names: Sequence[str], consequence: str) -> list[int]:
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
        remedy = f"See {count(len(found), 'row')}: {spans(found, 6)}. Ask ADF&G for the full total."
        _doubt(table, list(found.values()), f"has confidential cells, {consequence}", remedy)
    return list(found)


def _is_withheld(cell: Any) -> bool:
    return isinstance(cell, str) and not readings(cell) and says(cell, "confidential")


def _doubt(table: InputTable, harvest_years: Sequence[int], fault: str, remedy: str) -> None:
    if years := sorted({year for year in harvest_years if year}):
        text = f"{table.where}: the harvest of {spans(years)} {fault}. {remedy}"
        juvenile = [year - 1 for year in years]
        voice(Concern("doubtful-input", text, ["*Catch"], juvenile, [name_of(table.path)], fault))


def _harvest_years(table: InputTable) -> list[int]:
    name = "JYear" if "JYear" in table.columns else "Year"
    lag = int(name == "JYear" or table.options.year_is == "juvenile")
    return [year + lag if (year := year_in(cell)) else 0 for _, cell in table.cells(name)]


def _labels(table: InputTable) -> Iterator[Column]:
    """The columns that may say where or what a row is: not its counts, and not remarks."""
    taken = {index for name, index in table.columns.items() if name not in PLACES}
    for index, heading in _own_headings(table).items():
        if index not in taken and not says(heading or "", "remark_heading"):
            texts = _texts(table, index)
            if says(heading or "", "region_heading") or not all(map(readings, set(texts) - {""})):
                yield index, heading or f"column {index + 1}", texts


def _own_headings(table: InputTable) -> dict[int, str | None]:
    """Without those of a side table, which stands beyond a column with no heading."""
    headed = [bool(heading) or not any(table.header) for heading in table.header]
    own = (run for run in runs(headed) if not set(run).isdisjoint(table.columns.values()))
    inside = range(len(headed))[table.span]
    return {index: table.header[index] for run in own for index in run if index in inside}


def _texts(table: InputTable, index: int) -> list[str]:
    cells = (row[index] if index < len(row) else None for _, row in table.rows)
    return ["" if is_missing(cell) else str(cell) for cell in cells]
