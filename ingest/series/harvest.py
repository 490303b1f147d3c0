"""Harvest and escapement in millions of fish, from yearly totals or fish tickets."""

import math
import re
from collections import defaultdict
from itertools import compress
from pathlib import Path

import numpy as np

from ...base.doubts import Concern, concerns
from ...base.messages import PinkcastError, count, note, raise_problems, some, spans, warn
from ...data import definitions
from ..tables.columns import Table, column_values
from ..tables.file_options import FileOptions, ask
from ..tables.layouts import Layout, read_table
from ..tables.spelling import key, readings
from ..values import Value

FIRST_YAKUTAT_DISTRICT = 181
PINK_CODE = "440"
UNITS = {"fish": 1e6, "thousands": 1e3, "millions": 1.0}
PLAUSIBLE_MILLIONS = (0.5, 250)
"""A regional harvest outside this is taken for a mistake of unit."""
SUBREGIONS = ("NSEI", "NSEO", "NSEAK", "SSEAK")


def read_harvest(path: Path, options: FileOptions) -> list[Value]:
    """Columns SEAKCatch and, where the file has them, `<subregion>Catch` and `...Escapement`."""
    aliases = definitions("columns")
    table = read_table(
        path,
        options,
        Layout("fish tickets", aliases["tickets"], [["Year"], ["fish"], ["district", "area"]]),
        Layout(
            "yearly harvests",
            aliases["harvest"],
            [["Year"], ["total", *SUBREGIONS, "escapement"]],
            bare=["Year", "total"],
        ),
    )
    if "species" in table.columns:
        table.keep_named(
            "species", lambda n: "pink" in key(n) or key(n).startswith(PINK_CODE), "species"
        )
    for name in table.columns:
        if re.search(r"(?i)\b(lbs?|pounds|kg|tons|tonnes|weight)\b", table.heading(name)):
            raise PinkcastError(
                f'{table.where}: "{table.heading(name)}" is a weight. Export numbers of fish.'
            )
    values = _ticket_totals(table) if table.layout == "fish tickets" else _yearly_totals(table)
    if not values:
        raise PinkcastError(f"{table.where}: holds no harvest of pink salmon. Check the export.")
    return values


def _ticket_totals(table: Table) -> list[Value]:
    place = "district" if "district" in table.columns else "area"
    districts = [_district(table, row, cell, place) for row, cell in table.cells(place)]
    yakutat = sum(district >= FIRST_YAKUTAT_DISTRICT for district in districts)
    table.keep([district < FIRST_YAKUTAT_DISTRICT for district in districts], "Yakutat or beyond")
    tickets = defaultdict(list)
    rows = defaultdict(list)
    blank, labels = {}, {}
    unit = table.options.unit or "fish"
    numbers = table.numbers("fish", low=0, counts=unit == "fish")
    for (row, cells), year, fish in zip(table.rows, table.years("Year"), numbers, strict=True):
        rows[year].append(tuple(map(str, cells)))
        if math.isnan(fish):
            blank[row] = year
        else:
            tickets[year].append(fish)
            labels[row] = f"{table.where} {year - 1}"
    if doubled := [y for y, found in rows.items() if 10 < 2 * len(set(found)) <= len(found)]:
        table.problems.append(
            f"{table.where}: the rows of {spans(doubled)} are there twice, which would double the "
            "harvest. Remove the second copy."
        )
    table.leave_out(blank, "no number of fish")
    table.finish(["Year", place, "species", "fish"], labels)
    if yakutat:
        note(f"{table.where}: left out {count(yakutat, 'row')} from Yakutat and beyond.")
    if blank:
        warn(f"{table.where}: rows {spans(blank)} have no number of fish, and add nothing.")
    for year in set(blank.values()):
        _doubt(
            table, year - 1, [row for row in blank if blank[row] == year], "has no number of fish"
        )
    totals = {year: math.fsum(fish) / UNITS[unit] for year, fish in sorted(tickets.items())}
    low, high = PLAUSIBLE_MILLIONS
    raise_problems(
        f"{table.where}: the rows of {year} add up to {total:g} million, which is outside {low:g} "
        f"to {high:g} million. Export the whole season in numbers of fish, or remove those rows."
        for year, total in totals.items()
        if not low <= total <= high
    )
    return [Value(year - 1, "SEAKCatch", total, table.where) for year, total in totals.items()]


def _doubt(table: Table, year: int, rows: list[int], fault: str) -> None:
    message = f"The {year + 1} harvest {fault} in {table.where}, row {spans(rows)}. Correct that."
    concerns.add(Concern("doubtful-input", message, ["*Catch"], [year], table.path.name, fault))


def _district(table: Table, row: int, cell: object, column: str) -> int:
    """A district such as 101 or "101 - Ketchikan", or the start of a statistical area, 101-21."""
    whole = [number for number in readings(cell).values() if number.is_integer()]
    digits = re.match(r"\D*(\d+)", str(int(whole[0]) if whole else cell or ""))
    if digits is None:
        table.reject(
            row,
            f'"{table.heading(column)}" is "{cell or ""}". Give its number, '
            "so that Yakutat can be left out.",
        )
        return 0
    return int(digits[1][:3])


def _yearly_totals(table: Table) -> list[Value]:
    headerless = not any(table.header)
    years = [year - 1 for year in table.years("Year")]
    kinds = _kinds(table)
    used = [name for name in ("total", *SUBREGIONS, "escapement") if name in table.columns]
    numbers = {name: np.array(table.numbers(name, low=0)) for name in used}
    if table.problems:
        raise PinkcastError(*table.problems)
    unit = _per_million(table, used[0], numbers[used[0]])
    millions = {name: column / _stated_unit(table, name, unit) for name, column in numbers.items()}
    if headerless:
        _check_bare_columns(table, millions["total"])
    if "NSEAK" not in millions and {"NSEI", "NSEO"} <= millions.keys():
        millions["NSEAK"] = millions["NSEI"] + millions["NSEO"]
    if {"NSEAK", "SSEAK"} <= millions.keys():
        parts = millions["NSEAK"] + millions["SSEAK"]
        off = abs(millions.setdefault("total", parts) - parts) > 0.15
        if rows := [row for (row, _), wrong in zip(table.rows, off, strict=True) if wrong]:
            warn(f"{table.where}: the subregions do not add up to the total in rows {spans(rows)}.")
        for (row, _), year in compress(zip(table.rows, years, strict=True), off):
            _doubt(table, year, [row], "has subregions that do not add up to its total")
    values = []
    for name, column in millions.items():
        region = name if name in SUBREGIONS else "SEAK"
        labels = np.full(len(kinds), "Escapement") if name == "escapement" else kinds
        for kind in ("Catch", "Escapement"):
            cells = np.where(labels == kind, column, np.nan)
            if region + kind == "SEAKCatch":
                reject_implausible(table, cells.tolist())
            values += column_values(table, region + kind, years, cells.round(9).tolist())
    table.finish_with(values, ["Year", "kind", "species", *used])
    return values


def reject_implausible(table: Table, millions: list[float]) -> None:
    low, high = PLAUSIBLE_MILLIONS
    for (row, _), harvest in zip(table.rows, millions, strict=True):
        if harvest < low or harvest > high:
            table.reject(
                row,
                f"a harvest of {harvest:g} million is outside {low:g} to {high:g} million. "
                "Give every year in the same unit, and leave an unknown year blank.",
            )


def _kinds(table: Table) -> np.ndarray:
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


def _stated_unit(table: Table, name: str, default: float) -> float:
    """How many of a column's units make a million, if a setting or its heading says."""
    heading = table.heading(name).lower()
    if table.options.unit:
        return UNITS[table.options.unit]
    if re.search(r"thousand|\b1,?000s?\b", heading):
        return UNITS["thousands"]
    return UNITS["millions"] if "million" in heading else default


def _per_million(table: Table, name: str, numbers: np.ndarray) -> float:
    known = numbers[numbers > 0]
    typical = float(np.median(known)) if known.size else 1.0
    by_size = math.nan
    if typical <= PLAUSIBLE_MILLIONS[1]:
        by_size = UNITS["millions"]
    elif typical > PLAUSIBLE_MILLIONS[1] * UNITS["thousands"]:
        by_size = UNITS["fish"]
    if math.isnan(unit := _stated_unit(table, name, by_size)):
        raise PinkcastError(
            f'{table.where}: "{table.heading(name)}" is about {typical:,.0f}, which is neither '
            "fish nor millions for the whole region. " + ask(table.path, "unit", "thousands")
        )
    return unit


def _check_bare_columns(table: Table, millions: np.ndarray) -> None:
    """Without a header, any further numbers must be the same harvest in another unit."""
    for (row, cells), harvest in zip(table.rows, millions, strict=True):
        others = [cell for cell in cells[table.columns["total"] + 1 :] if readings(cell)]
        if not math.isnan(harvest) and not all(
            any(
                abs(number / unit - harvest) < 0.1
                for number in readings(cell).values()
                for unit in UNITS.values()
            )
            for cell in others
        ):
            table.reject(
                row,
                f"has no header, and its numbers differ ({some(filter(None, cells[1:]))}). "
                'Add a header row that names the columns "Year" and "Harvest".',
            )
            return
