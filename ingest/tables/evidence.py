"""Evidence about a table. A weaker kind never overrules a stronger one.

The user's settings come first, then codes and headings, then agreement with the known figures, and
last free words. The known figures also show what a bare "Year" means, and a column's unit.
"""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from functools import cache
from typing import NamedTuple

from ...base.collectors import holding
from ...base.messages import PinkcastError, note, spans
from ...data import definitions
from ..published import published_cells
from ..sheets.spelling import key, readings, year_in
from ..values import PRINTED, Cell
from .advice import ask
from .columns import InputTable
from .layouts import has_word

AGREEMENT = 0.01
"""Relative. Another region, species or gear is seldom so near by chance."""
ENOUGH_YEARS = 3
CLOSE = 0.4
"""Standard deviations of the published column. Other years' values lie about 1 away."""
LAGS = {"juvenile": 0, "harvest": 1}
UNITS = {"fish": 1e6, "thousands": 1e3, "millions": 1.0}

Series = Mapping[str, Sequence[float]]
"""Numbers for each row of a table, under the name of their published column."""

_issued: ContextVar[Mapping[Cell, float | str] | None] = ContextVar("issued", default=None)


class Word(NamedTuple):
    """Free words about a table, and where they stand."""

    part: str
    text: str

    def __str__(self) -> str:
        return f'its {self.part} says "{self.text[:80]}"'


def words_about(table: InputTable) -> list[Word]:
    """The words around a table, nearest first: its title, sheet, file and folders."""
    own = {"title": table.title, "sheet": table.sheet.name or "", "name": table.path.stem}
    return [*map(Word._make, own.items()), *(Word("folder", name) for name in table.folders)]


def says_scenario(word: Word, *, is_data: bool = True) -> bool:
    """Whether the words say that a table's numbers are made up.

    It takes more to say so of a table that `is_data`, as by its folder, than of a loose one.
    """
    words = definitions("warning_words")["scenario"]
    if has_word(word.text, words["plain"]):
        return True
    if is_data:
        return word.part != "name" and has_word(word.text, words["outright"])
    return has_word(word.text, words["everyday"])


def nearest_word(
    table: InputTable, theirs: Callable[[str], object], ours: Callable[[str], object]
) -> Word | None:
    """The nearest words that say that the table is of something else, unless nearer ones deny it.

    They count for nothing if its values agree with the known figures.
    """
    for word in words_about(table):
        if ours(word.text):
            break
        if theirs(word.text):
            return None if agrees_with_known(table) else word
    return None


def has_our_heading(table: InputTable, *names: str) -> bool:
    """Whether it has one of these columns, or else any published one, under that very name."""
    names = names or tuple({column for column, _ in published_cells()} - {"vessel"})
    return not {key(table.heading(name)) for name in table.columns}.isdisjoint(map(key, names))


def knowing(issued: Mapping[Cell, float | str]) -> AbstractContextManager[object]:
    """Within the block, these figures are known as well as the published ones."""
    return holding(_issued, issued)


def agrees_with_known(table: InputTable) -> bool:
    """Whether most of its years that have a published or issued figure are that figure."""
    known = {**published_cells(), **(_issued.get() or {})}
    lags = [0] if "JYear" in table.columns else LAGS.values()
    for column, numbers in _figures(table):
        for lag in lags:
            near = [
                math.isclose(
                    x, float(known[column, year - lag]), rel_tol=AGREEMENT, abs_tol=PRINTED
                )
                for year, x in numbers.items()
                if (column, year - lag) in known
            ]
            if 2 * sum(near) > len(near):
                return True
    return False


def _figures(table: InputTable) -> Iterator[tuple[str, dict[int, float]]]:
    """Roughly what it would give for the published columns, by the years as they are written."""
    years = [year_in(x) for _, x in table.cells(table.year_column)]

    def by_year(*names: str) -> Iterable[tuple[int, list[float]]]:
        found = defaultdict(list)
        for name in table.columns.keys() & names:
            for year, (_, cell) in zip(years, table.cells(name), strict=True):
                if year and (numbers := readings(cell)):
                    found[year].append(next(iter(numbers.values())))
        return found.items()

    harvests = by_year("total", "fish", "SEAKCatch")
    for size in UNITS.values():
        yield "SEAKCatch", {year: sum(fish) / size for year, fish in harvests}
    yield "adj_raw_pink_log", {y: math.log1p(max(0, *fish)) for y, fish in by_year("catch")}
    yield "CPUE", {year: index for year, (index, *_) in by_year("CPUE")}
    yield "ISTI20_JJ", {year: statistics.fmean(both) for year, both in by_year("June", "July")}


def juvenile_years(table: InputTable, series: Series, usual: str | None = None) -> list[int]:
    """Each row's juvenile year; 0 where it was rejected. `usual` is Year's usual meaning."""
    if "JYear" in table.columns:
        return table.years("JYear")
    years = table.years("Year")
    meaning: str | None = table.options.year_is
    if meaning is None and any(
        word in table.heading("Year").lower() for word in ("harvest", "return", "forecast")
    ):
        meaning = "harvest"
    meaning = meaning or meaning_of_year(table, years, series, usual)
    return [year and year - LAGS[meaning] for year in years]


def meaning_of_year(
    table: InputTable, years: Sequence[int], series: Series, usual: str | None
) -> str:
    distances, compared = _distances(years, series)
    best, other = sorted(LAGS, key=distances.__getitem__)
    telling = best != usual and distances[best] < CLOSE and compared >= ENOUGH_YEARS - 1
    if telling and 3 * distances[best] < distances[other] and compared >= ENOUGH_YEARS:
        note(
            f'{table.where}: "{table.heading("Year")}" is the {best} year, as the published '
            "figures show."
        )
        return best
    if usual and not (telling and 2.5 * distances[best] < distances[other]):
        return usual
    shown = {
        meaning: f"the surveys of {spans(year - lag for year in years if year)}"
        for meaning, lag in LAGS.items()
    }
    problem = (
        f"{table.where}: \"{table.heading('Year')}\" may be the juveniles' year or the harvest's. "
        'Name it "JYear" or "harvest year". Or:'
    )
    raise PinkcastError(*table.problems, ask(problem, table.path, "year_is", shown))


def published_unit(years: Sequence[int], harvests: Sequence[float]) -> str | None:
    """The unit in which at least two of these harvests, and most, are the published ones."""
    published = published_cells()
    ratios = [
        number / float(published["SEAKCatch", year - 1])
        for year, number in zip(years, harvests, strict=True)
        if number > 0 and ("SEAKCatch", year - 1) in published
    ]
    for unit, size in UNITS.items():
        if sum(abs(ratio / size - 1) < 0.05 for ratio in ratios) >= max(2, len(ratios) / 2):
            return unit
    return None


def _distances(years: Sequence[int], series: Series) -> tuple[dict[str, float], int]:
    """For each meaning, how far the values lie from the published ones; and in how many years."""
    published = published_cells()
    cells = [
        (column, year, number)
        for column, numbers in series.items()
        for year, number in zip(years, numbers, strict=True)
        if number == number and all((column, year - lag) in published for lag in LAGS.values())
    ]
    distances = {
        meaning: _mean(
            abs(x - float(published[c, year - lag])) / _spread(c) for c, year, x in cells
        )
        for meaning, lag in LAGS.items()
    }
    return distances, len({year for _, year, _ in cells})


def _mean(numbers: Iterable[float]) -> float:
    return statistics.fmean(list(numbers) or [0])


@cache
def _spread(column: str) -> float:
    return statistics.stdev(
        float(x) for (name, _), x in published_cells().items() if name == column
    )
