"""Rows of fish tickets, or of any other parts of the harvest, summed by year without Yakutat."""

import math
from collections import defaultdict

from ...base.messages import PinkcastError, count, note, raise_problems, spans
from ..tables.columns import InputTable
from ..tables.evidence import UNITS
from ..tables.layouts import fits
from ..values import Value
from .coverage import has_places, withheld_rows
from .fish_counts import (
    PLAUSIBLE_MILLIONS,
    doubt_rows,
    is_headed_escapement,
    row_kinds,
    word_of_escapement,
)
from .subregions import PLACES, YAKUTAT, Place, places_of, subregion_totals

WHOLES = ({"NSEAK", "SSEAK"}, {"NSEI", "SSEAK"}, {"NSEI", "NSEO", "SSEAK"})
"""The sets of subregions that can stand for the region. The outside's harvest may be nothing."""


def ticket_totals(table: InputTable) -> list[Value]:
    _refuse_escapement(table)
    table.keep(row_kinds(table) == "Catch", "escapement")
    places, yakutat = _southeast_places(table)
    unit = table.options.unit or ("millions" if fits(table.heading("fish"), "million") else "fish")
    tickets = _by_year(table, places, unit)
    if yakutat:
        note(f"{table.where}: left out {count(yakutat, 'row')} from Yakutat and beyond.")
    totals = {
        year: math.fsum(fish for _, fish in found) / UNITS[unit]
        for year, found in sorted(tickets.items())
    }
    low, high = PLAUSIBLE_MILLIONS
    raise_problems(
        f"{table.where}: the rows of {year} add up to {total:g} million, which is outside {low:g} "
        f"to {high:g} million. Export the whole season in numbers of fish, or remove those rows."
        for year, total in totals.items()
        if not low <= total <= high
    )
    parts = subregion_totals(table, tickets, bool(yakutat)) if has_places(table) else {}
    millions = {(year, "SEAK"): total for year, total in totals.items()}
    millions |= {cell: fish / UNITS[unit] for cell, fish in parts.items()}
    return [
        Value(year - 1, f"{name}Catch", total, table.source())
        for (year, name), total in millions.items()
    ]


def _refuse_escapement(table: InputTable) -> None:
    if (word := word_of_escapement(table, "fish")) or is_headed_escapement(table, "fish"):
        overrule = f' This is because {word}. If it is the harvest, name its column "Harvest".'
        raise PinkcastError(
            f"{table.where}: holds escapement by area, not harvest. Give yearly totals."
            + (overrule if word else "")
        )


def _southeast_places(table: InputTable) -> tuple[list[Place], int]:
    """Leave out Yakutat and beyond. Returns each other row's place, and how many were left out."""
    everywhere = places_of(table) if has_places(table) else [Place(None)] * len(table.rows)
    table.keep([found.subregion != YAKUTAT for found in everywhere], "Yakutat or beyond")
    places = [found for found in everywhere if found.subregion != YAKUTAT]
    if everywhere and not places:
        raise PinkcastError(
            f"{table.where}: holds no harvest of pink salmon in Southeast Alaska, only that of "
            "Yakutat or other regions. Export Southeast's districts."
        )
    return places, len(everywhere) - len(places)


def _by_year(
    table: InputTable, places: list[Place], unit: str
) -> dict[int, list[tuple[Place, float]]]:
    """Each harvest year's tickets. A confidential one counts as 0, and a blank one not at all."""
    withheld = set(withheld_rows(table, ["fish"], "confidential-tickets", "so it is a lower bound"))
    numbers, years = table.numbers("fish", low=0, counts=unit == "fish"), table.years("Year")
    _check_subregions(table, places, years)
    tickets, rows, blank, labels = defaultdict(list), defaultdict(list), {}, {}
    for (row, cells), year, place, fish in zip(table.rows, years, places, numbers, strict=True):
        if row in withheld:
            tickets[year].append((place, 0.0))
            continue
        rows[year].append(tuple(map(str, cells)))
        if math.isnan(fish):
            blank[row] = year
        else:
            tickets[year].append((place, fish))
            labels[row] = f"{table.where} {year - 1}"
    if doubled := [y for y, found in rows.items() if 10 < 2 * len(set(found)) <= len(found)]:
        table.problems.append(
            f"{table.where}: the rows of {spans(doubled)} are there twice, which would double the "
            "harvest. Remove the second copy."
        )
    table.leave_out(withheld, "confidential")
    table.leave_out(blank, "no number of fish")
    table.finish(["Year", *PLACES, "species", "fish"], labels)
    for year in sorted(set(blank.values())):
        own = [row for row in blank if blank[row] == year]
        remedy = "Fill them in, or they count as no fish."
        doubt_rows(table, "blank-tickets", year - 1, own, "has no number of fish", remedy)
    return {year: found for year, found in tickets.items() if year in rows}


def _check_subregions(table: InputTable, places: list[Place], years: list[int]) -> None:
    named = defaultdict(set)
    for year, place in zip(years, places, strict=True):
        if place.subregion and place.district is None:
            named[year].add(place.subregion)
    table.problems += [
        f"{table.where}: {year} has the subregions {', '.join(sorted(found))}, which would leave "
        "out fish or count them twice. Give the north and the south, each once."
        for year, found in named.items()
        if found not in WHOLES
    ]
