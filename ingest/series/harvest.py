"""Harvest and escapement in millions of fish, from yearly totals or fish tickets."""

import math
from itertools import compress
from pathlib import Path

import numpy as np

from ...base.doubts import Concern, concerns
from ...base.file_names import name_of
from ...base.messages import PinkcastError, note, raise_problems, some, warn
from ...data import definitions
from ..reading.reader import read_values
from ..sheets.spelling import readings
from ..tables.columns import InputTable, column_values
from ..tables.evidence import UNITS, Word, juvenile_years, published_unit
from ..tables.file_options import FileOptions
from ..tables.layouts import Layout, choices_for, fits
from ..tables.species import doubt_species, rows_of_species, shows_species
from ..values import Value
from .coverage import (
    doubt_lesser_harvest,
    find_species_column,
    has_districts,
    keep_southeast,
    rows_are_parts,
    shows_southeast,
    withheld_rows,
)
from .fish_counts import (
    PLAUSIBLE_MILLIONS,
    doubt_rows,
    doubt_smaller_unit,
    is_headed_escapement,
    refuse_weights,
    reject_implausible,
    row_kinds,
    unit_of,
    word_of_escapement,
)
from .subregions import PLACES
from .tickets import ticket_totals
from .yakutat import without_yakutat

SUBREGIONS = ("NSEI", "NSEO", "NSEAK", "SSEAK")
COUNTS = ("total", *SUBREGIONS, "escapement", *(f"{name}_escapement" for name in SUBREGIONS))
PLAUSIBLE_PART = (0.02, 150.0)
"""Millions, for the usual size of a subregion's harvest or of an escapement."""
ROUNDING = 0.15

Millions = dict[str, np.ndarray]


def read_harvest(path: Path, options: FileOptions) -> list[Value]:
    """Columns SEAKCatch and, where the file has them, `<subregion>Catch` and `...Escapement`."""
    return read_values(path, options, harvest_layouts(), _values)


def harvest_layouts() -> list[Layout]:
    tickets, aliases = definitions("columns")["tickets"], dict(definitions("columns")["harvest"])
    for name in ("total", *SUBREGIONS):
        areas = [name, *aliases[name]]
        neutral = [area for area in areas if not fits(area, "harvest|catch")]
        twin = "escapement" if name == "total" else f"{name}_escapement"
        for quantity, words in (
            (name, ("harvest", "catch")),
            (twin, ("escapement", "escapement index")),
        ):
            pairs = [
                text for a in neutral for word in words for text in (f"{a} {word}", f"{word} {a}")
            ]
            aliases[quantity] = [*aliases.get(quantity, []), *pairs]
    return [
        Layout(
            "fish tickets",
            tickets,
            [["Year"], ["fish"], PLACES],
            details=PLACES,
            choices={**choices_for("tickets"), "table": choices_for("harvest")["table"]},
            shown=_shown,
        ),
        Layout(
            "yearly harvests",
            aliases,
            [["Year", "JYear"], COUNTS],
            bare=["Year", "total"],
            choices=choices_for("harvest"),
            shown=_shown,
        ),
    ]


def _shown(table: InputTable) -> str:
    told = {"pink": shows_species(table, "pink"), "Southeast": shows_southeast(table)}
    return " ".join(word for word, shown in told.items() if shown)


def _values(table: InputTable) -> list[Value]:
    find_species_column(table)
    if "species" in table.columns:
        names, own = table.texts("species", required=True), rows_of_species(table, "pink")
        for (row, _), name, wanted in zip(table.rows, names, own, strict=True):
            table.left_out |= {} if wanted else {row: f'the species is "{name}"'}
        table.leave_out([], "")
    keep_southeast(table)
    doubt_species(table, "pink", ["*Catch"])
    refuse_weights(table)
    summed = rows_are_parts(table)
    if not has_districts(table):
        _refuse_forecasts(table)
    old, new = ("total", "fish") if summed else ("fish", "total")
    if old in table.columns:
        table.columns[new], table.groups[new] = table.columns.pop(old), table.groups.get(old, "")
    doubt_lesser_harvest(table, of_totals=table.columns.keys() & {*COUNTS} == {"total"})
    if summed and not {"Year", "fish"} <= table.columns.keys():
        raise PinkcastError(
            f"{table.where}: has rows for parts of the harvest. Give them the columns "
            '"Harvest year" and "Number of fish", or give one row for each year.'
        )
    values = ticket_totals(table) if summed else _yearly_totals(table)
    if not values:
        raise PinkcastError(f"{table.where}: holds no harvest of pink salmon. Check the export.")
    return values


def _refuse_forecasts(table: InputTable) -> None:
    rows, pattern = dict(table.sheet.rows), r"^(forecast|projected|predicted)\w*:?$"
    for number, cells in table.rows:
        above = [cell for cell in rows.get(number - 1, [])[table.span] if cell is not None]
        labels = [
            *cells[table.span],
            *(above if len(above) == 1 and number > table.rows[0][0] else []),
        ]
        for word in [cell for cell in labels if isinstance(cell, str) and fits(cell, pattern)][:1]:
            table.reject(
                number,
                f'is marked as a forecast, not a harvest. Remove the row, or the word "{word}".',
            )


def _yearly_totals(table: InputTable) -> list[Value]:
    kinds = row_kinds(table)
    used = [name for name in COUNTS if name in table.columns]
    withheld_rows(table, used, "confidential-totals", "which are left blank")
    words = {name: word_of_escapement(table, name) for name in used if "escapement" not in name}
    escaped = {name for name in used if words.get(name, True)}
    if "kind" not in table.columns:
        escaped |= {name for name in used if is_headed_escapement(table, name)}
    millions, units = _in_millions(table, used, escaped)
    if not any(table.header):
        _check_bare_columns(table, millions["total"])
    columns = _by_kind_and_region(millions, kinds, escaped)
    harvests = columns["Catch"]
    series = {"SEAKCatch": harvests["SEAK"].tolist()} if "SEAK" in harvests else {}
    years = juvenile_years(table, series, "harvest")
    if word := next(filter(None, words.values()), None):
        _doubt_escapement(table, word, years)
    if "SEAK" in harvests:
        harvests["SEAK"] = without_yakutat(table, harvests, years, UNITS[units["total"]])
    values = []
    for kind, regions in columns.items():
        _add_up(table, regions, years, kind)
        if kind == "Catch" and "SEAK" in regions:
            reject_implausible(table, regions["SEAK"].tolist())
        for region, column in regions.items():
            values += column_values(table, region + kind, years, column.round(9).tolist())
    table.finish_with(values, ["Year", "JYear", "kind", "species", *used])
    if values and "SEAK" not in harvests:
        names = some(dict.fromkeys(value.column for value in values))
        note(f"{table.where}: has {names}, and no harvest of the whole region.")
    return values


def _in_millions(
    table: InputTable, used: list[str], escaped: set[str]
) -> tuple[Millions, dict[str, str]]:
    """Each column, and the unit that it was written in."""
    written = table.years("Year" if "Year" in table.columns else "JYear")
    numbers = {name: np.array(table.numbers(name, low=0)) for name in used}
    raise_problems(table.problems)
    units: dict[str, str] = {}
    for name in used:
        plausible, hint = PLAUSIBLE_PART, next(iter(units.values()), None)
        is_whole_harvest = name == "total" and name not in escaped
        if is_whole_harvest:
            plausible, hint = PLAUSIBLE_MILLIONS, published_unit(written, numbers[name].tolist())
        units[name] = unit_of(table, name, numbers[name], plausible, hint)
        if is_whole_harvest and units[name] == "millions" and hint != "millions":
            doubt_smaller_unit(table, name)
    return {name: numbers[name] / UNITS[units[name]] for name in used}, units


def _by_kind_and_region(
    millions: Millions, kinds: np.ndarray, escaped: set[str]
) -> dict[str, Millions]:
    """A column may be of escapement throughout, or each row may say which kind it is."""
    columns: dict[str, Millions] = {"Catch": {}, "Escapement": {}}
    for name, numbers in millions.items():
        region = name.removesuffix("_escapement") if name.startswith(SUBREGIONS) else "SEAK"
        for kind, regions in columns.items():
            rows = np.where(name in escaped, "Escapement", kinds) == kind
            if rows.any():
                regions[region] = np.where(rows, numbers, regions.get(region, np.nan))
    return columns


def _add_up(table: InputTable, regions: Millions, years: list[int], kind: str) -> None:
    if "NSEAK" not in regions and {"NSEI", "NSEO"} <= regions.keys():
        regions["NSEAK"] = regions["NSEI"] + regions["NSEO"]
    if {"NSEAK", "SSEAK"} <= regions.keys():
        parts = regions["NSEAK"] + regions["SSEAK"]
        off = abs(regions.setdefault("SEAK", parts) - parts) > (
            math.inf if table.options.sums else ROUNDING
        )
        for (row, _), year in compress(zip(table.rows, years, strict=True), off):
            if kind == "Catch":
                fault = "has subregions that do not add up to its total"
                remedy = f"Check which is right, or {table.advice('sums', 'ignore')}."
                doubt_rows(table, "subregions-disagree", year, [row], fault, remedy)
            else:
                warn(f"{table.place(row)}: the subregions' escapements do not add up to the total.")


def _doubt_escapement(table: InputTable, word: Word, years: list[int]) -> None:
    """Treat it as a skipped harvest file, which matters if nothing else supplies those years."""
    text = f"{table.where}: is read as escapement, because {word}."
    files = [name_of(table.path)]
    concerns.add(
        Concern(
            "read-as-escapement",
            text,
            ["SEAKCatch"],
            years,
            files,
            unread=True,
            remedy='Name its columns "Escapement" or "Harvest", whichever it holds.',
        )
    )


def _check_bare_columns(table: InputTable, millions: np.ndarray) -> None:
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
