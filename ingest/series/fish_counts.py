"""What yearly totals and fish tickets share: units, plausible sizes, and harvest or escapement."""

from collections.abc import Iterable

import numpy as np

from ...base.messages import PinkcastError, spans
from ...data import definitions
from ..sheets.spelling import key
from ..tables.advice import ask
from ..tables.columns import InputTable
from ..tables.evidence import UNITS, Word, agrees_with_known, has_our_heading, nearest_word
from ..tables.layouts import fits

FIRST_YAKUTAT_DISTRICT: int = definitions("districts")["yakutat"]
PLAUSIBLE_MILLIONS = (0.5, 250)
"""A regional harvest outside this is assumed to be in the wrong unit."""


def unit_of(
    table: InputTable,
    name: str,
    numbers: np.ndarray,
    plausible: tuple[float, float],
    hint: str | None,
) -> str:
    """The first unit that is plausible, of the setting's, the heading's, `hint`, millions and fish.

    Thousands are never guessed from size alone: a part of the region, in fish, looks the same.
    """
    known, stated = numbers[numbers > 0], _in_heading(table, name)
    if not known.size:
        return "millions"
    typical = float(np.median(known))
    for unit in filter(None, [table.options.unit, stated, hint, "millions", "fish"]):
        if plausible[0] <= typical / UNITS[unit] <= plausible[1]:
            return unit
    subject = f'{table.where}: "{table.heading(name)}" is about {typical:,.6g}'
    if not plausible[0] <= typical / UNITS["thousands"] <= plausible[1]:
        return table.options.unit or stated or ("fish" if typical > plausible[1] else "millions")
    choices = {"thousands": f"{typical / UNITS['thousands']:g} million"}
    problem = (
        f"{subject}, which does not fit the whole region, either as fish or as millions. If it is "
        "only part of the harvest, get all of it. Otherwise:"
    )
    raise PinkcastError(ask(problem, table.path, "unit", choices))


def _in_heading(table: InputTable, name: str) -> str | None:
    heading = f"{table.groups.get(name, '')} {table.heading(name)}"
    if fits(heading, "million"):
        return "millions"
    return "thousands" if fits(heading, r"thousand|\b1,?000s?\b") else None


def doubt_smaller_unit(table: InputTable, name: str) -> None:
    """For a harvest that is read as millions by its size alone. 45 "thousands" may be a part."""
    if (stated := table.options.unit or _in_heading(table, name)) not in (None, "millions"):
        table.doubt(
            "other-unit",
            f'"{table.heading(name)}" is read as millions, since it is too small to be the whole '
            f"harvest in {stated}.",
            ["*Catch"],
            remedy=f"Get the whole harvest. If this is it, {table.advice('unit', 'millions')}.",
        )


def is_headed_escapement(table: InputTable, name: str) -> bool:
    headings = (table.heading(name), table.label(name))
    said = next((text for text in headings if _says_harvest(text) or _says_escapement(text)), "")
    return _says_escapement(said) and not _says_harvest(said)


def word_of_escapement(table: InputTable, name: str) -> Word | None:
    """Words that call a column escapement, if its heading says neither that nor harvest."""
    heading = f"{table.label(name)} {table.heading(name)}"
    if "kind" in table.columns or _says_harvest(heading) or _says_escapement(heading):
        return None
    return nearest_word(table, _says_escapement, _says_harvest)


def _says_harvest(text: str) -> bool:
    """Fish tickets count "animals"."""
    return fits(text, "harvest|catch|landed|landing|ticket|animals")


def _says_escapement(text: str) -> bool:
    return fits(text, "escap")


def refuse_weights(table: InputTable) -> None:
    """Refuse a table of weights, as shown by a heading, the units under it, or its title."""
    weight, number = r"\b(lbs?|pounds|kg|tons|tonnes|weight)\b", r"number|\bfish\b|animals"
    above = [row for n, row in table.sheet.rows if table.rows and n < table.rows[0][0]]
    for name, index in table.columns.items():
        units = [str(row[index]) for row in above[-1:] if index < len(row)]
        for text in (text for text in (table.heading(name), *units) if fits(text, weight)):
            raise PinkcastError(f'{table.where}: "{text}" is a weight. Export numbers of fish.')
        counted = has_our_heading(table) or fits(f"{table.title} {table.heading(name)}", number)
        titled = name in ("total", "fish") and fits(table.title, weight) and not counted
        if titled and not agrees_with_known(table):
            raise PinkcastError(
                f'{table.where}: "{table.title}" is a weight. Export numbers of fish. If it has '
                'those, name their column "Number of fish".'
            )


def doubt_rows(
    table: InputTable, code: str, year: int, rows: Iterable[int], fault: str, remedy: str
) -> None:
    """Doubt the harvest that follows a juvenile year, and name its rows."""
    text = f"the {year + 1} harvest {fault} in rows {spans(rows)}."
    table.doubt(code, text, ["*Catch"], [year], remedy=remedy)


def reject_implausible(table: InputTable, millions: list[float]) -> None:
    low, high = PLAUSIBLE_MILLIONS
    for (row, _), harvest in zip(table.rows, millions, strict=True):
        if harvest < low or harvest > high:
            table.reject(
                row,
                f"a harvest of {harvest:g} million is outside {low:g} to {high:g} million. "
                "Give every year in the same unit, and leave an unknown year blank.",
            )


def row_kinds(table: InputTable) -> np.ndarray:
    """Whether each row is of harvest or of escapement."""
    kinds = []
    texts = table.texts("kind", required="kind" in table.columns)
    for (row, _), text in zip(table.rows, texts, strict=True):
        kinds.append("Escapement" if key(text).startswith("esc") else "Catch")
        if text and not key(text).startswith(("esc", "harvest", "catch")):
            table.reject(
                row, f'"{table.heading("kind")}" is "{text}". Write harvest or escapement.'
            )
    return np.array(kinds)
