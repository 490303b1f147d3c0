"""The subregion of each fish ticket, and the harvest of each subregion."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ...base.messages import note, spans
from ...data import definitions
from ..sheets.spelling import key, readings
from ..tables.columns import InputTable
from ..tables.layouts import fits
from .fish_counts import FIRST_YAKUTAT_DISTRICT

PLACES = ("district", "area", "subregion")
SOUTH, NORTH, YAKUTAT = "SSEAK", "NSEAK", "Yakutat"
NORTHERN_PARTS = ("NSEI", "NSEO")


@dataclass(frozen=True)
class Place:
    subregion: str | None
    """None where the row's district is in none, or is not that of its area."""
    district: int | None = None
    area: int | None = None
    """The last two digits, which are 00 where a ticket names only the district."""


def places_of(table: InputTable) -> list[Place]:
    """From a row's district, area and subregion. A district that does not exist says nothing."""
    columns = [name for name in PLACES if name in table.columns]
    known: dict[tuple[object, ...], Place | None] = {}
    places = []
    for found in zip(*map(table.cells, columns), strict=True):
        cells = tuple(cell for _, cell in found)
        if cells not in known:
            known[cells] = _place(cells, columns[0] == "district")
        if known[cells] is None:
            table.reject(
                found[0][0],
                f'"{table.heading(columns[0])}" is "{cells[0] or ""}". Give the number of a '
                "district that exists and fits its area, or a subregion, so that Yakutat can be "
                "left out.",
            )
        places.append(known[cells] or Place(None))
    return places


def _place(cells: Sequence[object], starts_with_district: bool) -> Place | None:
    first, *rest = cells
    district, area = _code(first)
    if district is None:
        name = subregion_named(first)
        return Place(name) if name else _by_area(rest)
    rules = definitions("districts")
    is_short = _within(district + 100, rules["short"])
    if starts_with_district and is_short:
        district += 100
    if not (is_short or _exists(district)):
        return _by_area(rest)
    areas = [number for number, _ in map(_code, rest) if number and _exists(number)]
    if len({number >= FIRST_YAKUTAT_DISTRICT for number in (district, *areas)}) > 1:
        return None
    if district >= FIRST_YAKUTAT_DISTRICT:
        return Place(YAKUTAT, district)
    for number, digits in map(_code, rest):
        if number is not None and number < 100 and digits is None:
            area = number
        elif number not in (None, district):
            return Place(None, district)
        elif digits is not None:
            area = digits
    subregion = _holder(district, rules["districts"])
    if area is not None:
        subregion = _holder(100 * district + area, rules["areas"]) or subregion
    elif _is_divided(district):
        subregion = next(
            (name for name in map(subregion_named, rest) if name in NORTHERN_PARTS), NORTH
        )
    return Place(subregion, district, area)


def _exists(district: int) -> bool:
    rules = definitions("districts")
    beyond = FIRST_YAKUTAT_DISTRICT <= district <= rules["last"]
    return beyond or _holder(district, rules["districts"]) is not None


def _by_area(cells: Sequence[object]) -> Place | None:
    """The place of a row whose district is blank or unknown, by its statistical area."""
    return _place(cells, False) if cells and _exists(_code(cells[0])[0] or 0) else None


def _code(cell: object) -> tuple[int | None, int | None]:
    """The district and area in 113, "113 - Sitka", 11351, "11,351", 113-51, "113 51" or 113.51."""
    if isinstance(cell, str) and re.fullmatch(r"[\d.]+[eE]\+?\d+", cell):
        cell = readings(cell).get("point")
    if isinstance(cell, float):
        cell = int(cell) if cell.is_integer() else f"{cell:.2f}"
    text = re.sub(r"^(\d\d)[,. ](\d{3})$", r"\1\2", str("" if cell is None else cell).strip())
    if not (found := re.match(r"\D*0*(\d{1,3})(?:[\W_]{0,3}0?(\d\d)(?!\d))?", text)):
        return None, None
    return int(found[1]), int(found[2]) if found[2] else None


def subregion_named(cell: object) -> str | None:
    aliases = definitions("columns")["harvest"]
    for name in (SOUTH, NORTH, *NORTHERN_PARTS):
        if key(cell) in map(key, [name, *aliases[name]]):
            return name
    return YAKUTAT if fits(str(cell), "^yak") else None


def _within(number: int, ranges: Iterable[Sequence[int]]) -> bool:
    return any(first <= number <= last for first, last in ranges)


def _holder(number: int, subregions: Mapping[str, Sequence[Sequence[int]]]) -> str | None:
    return next((name for name, ranges in subregions.items() if _within(number, ranges)), None)


def _is_divided(district: int | None) -> bool:
    areas = definitions("districts")["areas"].values()
    return any(first // 100 == district for ranges in areas for first, _ in ranges)


def subregion_totals(
    table: InputTable, tickets: Mapping[int, Sequence[tuple[Place, float]]], has_yakutat: bool
) -> dict[tuple[int, str], float]:
    """The sums that the tickets of each harvest year settle, by year and subregion.

    A northern part with no ticket caught nothing only if the export is seen to reach it: it has
    the south and the other part that year, and that part in another year, or Yakutat.
    """
    reached = {place.subregion for rows in tickets.values() for place, _ in rows}
    totals, remarks = {}, defaultdict(list)
    for year, rows in sorted(tickets.items()):
        found = {place.subregion for place, _ in rows}
        if None in found:
            remarks[
                "a district is in no subregion, or is not that of its statistical area, so the "
                "subregions are left blank"
            ].append(year)
            continue
        present = found | set(NORTHERN_PARTS if NORTH in found else ())
        absent = [name for name in (SOUTH, *NORTHERN_PARTS) if name not in present]
        if len(absent) == 1 and SOUTH in present and (has_yakutat or absent[0] in reached):
            remarks[f"{absent[0]} has no tickets, and is assumed to have caught none"].append(year)
            present.add(absent.pop())
        parts = {name: [name] for name in (SOUTH, *NORTHERN_PARTS) if name in present}
        if found - {SOUTH}:
            parts[NORTH] = [NORTH, *NORTHERN_PARTS]
            if not _tells_the_north_apart([place for place, _ in rows]):
                parts = {name: own for name, own in parts.items() if name not in NORTHERN_PARTS}
                remarks[
                    "tickets lack the statistical area, so NSEICatch and NSEOCatch are left blank"
                ].append(year)
        if absent:
            _doubt_coverage(table, year, absent)
        for name, own in parts.items():
            totals[year, name] = math.fsum(fish for place, fish in rows if place.subregion in own)
    for remark, years in remarks.items():
        note(f"{table.where}: in {spans(years)}, {remark}.")
    return totals


def _tells_the_north_apart(places: Sequence[Place]) -> bool:
    northern = [place for place in places if place.subregion != SOUTH]
    divided = [place for place in northern if _is_divided(place.district)]
    if any(place.subregion == NORTH for place in northern):
        return False
    if divided:
        return any(place.area != 0 for place in divided)
    return any(place.area or place.district is None for place in northern)


def _doubt_coverage(table: InputTable, year: int, absent: list[str]) -> None:
    text = (
        f"the {year} harvest has no tickets from {' or '.join(absent)}, so the export may cover "
        "only part of the region."
    )
    north_is_short = sum(name in absent for name in NORTHERN_PARTS) == 1
    columns = ["SEAKCatch", "NSEAKCatch"] if north_is_short else ["SEAKCatch"]
    if absent == ["NSEO"]:  # It may have caught nothing, and is a small part of the whole.
        columns = ["NSEAKCatch"]
    table.doubt(
        "missing-subregion",
        text,
        columns,
        [year - 1],
        " or ".join(absent),
        remedy="Export every district, or add a row with 0 fish where none were caught.",
    )
