"""A file of survey hauls, as one tidy row for each haul that counts."""

import datetime as dt
import math
import re
from collections import Counter
from collections.abc import Hashable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import pandas as pd

from ...base.file_names import name_of
from ...base.messages import PinkcastError, count, note, spans, warn
from ...data import definitions
from ..reading.notes import doubt_notes, note_says
from ..reading.reader import read_items
from ..sheets.spelling import MONTHS, dates_in, month_in, readings
from ..tables.advice import DATE_ORDERS, WrongKind, ask
from ..tables.columns import InputTable
from ..tables.evidence import Word, juvenile_years
from ..tables.file_options import FileOptions
from ..tables.layouts import fits, other_quantity
from ..tables.species import doubt_species
from ..values import Value, same_but_for_rounding
from . import haul_doubts
from .catch import COVARIATES
from .given_indices import GIVEN, given_values
from .haul_layouts import survey_layouts
from .species_rows import find_stage_column, keep_juveniles
from .stations import keep_survey_stations, station_of
from .temperature import holds_temperatures
from .vessels import Fleet

MINUTES = (1, 180)
MEASURED = ["month", "station", "vessel", "minutes", "catch"]


def read_survey(
    path: Path, options: FileOptions, vessels: Fleet, species: str, *, in_part: bool = False
) -> pd.DataFrame | list[Value]:
    """The file's hauls or, if it has none but NOAA's table of indices, that table's values.

    Hauls have the columns JYear, date, haul, the `MEASURED` ones, distance, k, and file, sheet
    and row, which `place` puts in words. A blank catch is NaN. With `in_part`, the file may lack a
    column, as `indices_with` allows.
    """

    def load(table: InputTable) -> Mapping[Hashable, Any]:
        if table.layout == GIVEN:
            doubt_species(table, species, COVARIATES)
            _doubt_notes(table, species, told_apart=False)
            return {value.cell: value for value in given_values(table, vessels)}
        return dict(iter(_hauls(table, vessels, species).groupby(["JYear", "month"])))

    def same(a: Any, b: Any) -> bool:
        if isinstance(a, Value):
            return same_but_for_rounding(a.value, b.value)
        ours, theirs = (sorted(x[MEASURED].dropna().to_numpy().tolist()) for x in (a, b))
        return ours == theirs

    layouts = survey_layouts(species)
    if in_part:
        layouts = [layouts[0].in_part or layouts[0]]
    try:
        items = read_items(path, options, layouts, load, same)
    except WrongKind as error:
        if holds_temperatures(path, options):
            raise WrongKind(
                f"{name_of(path)}: holds temperatures, not hauls or catch indices. Read it with "
                "`pinkcast isti`, or keep it in a project's inputs/isti/."
            ) from error
        raise
    return joined(items)


def joined(items: list[Any]) -> pd.DataFrame | list[Value]:
    """Values stay as they are, and the hauls of each cruise become one table."""
    return items if isinstance(items[0], Value) else pd.concat(items, ignore_index=True)


def lacking_columns(hauls: Any) -> list[str]:
    """Those that hauls which were read `in_part` have no values of."""
    return [x for x in MEASURED if (hauls[x].isna() | (hauls[x] == "")).all()]


def _hauls(table: InputTable, vessels: Fleet, species: str) -> pd.DataFrame:
    survey, path = definitions("survey"), table.path
    told = f"{table.heading('catch')} {table.sheet.name} {table.title} {path.stem}".lower()
    if (
        species != "pink"
        and species not in told
        and "species" not in table.columns
        and not table.options.columns
    ):
        problem = f"{table.where}: nothing shows that the catch is of {species} salmon. If it is:"
        raise PinkcastError(ask(problem, path, "columns.catch", {table.heading("catch"): ""}))
    doubt_species(table, species, COVARIATES)
    whole = table.copy()
    if "station" in table.columns:
        keep_survey_stations(table)
    find_stage_column(table)
    told_apart = "stage" in table.columns or fits(" ".join(map(str, table.header)), "juv|adult")
    _doubt_notes(whole, species, told_apart)
    if {"species", "stage"} & table.columns.keys():
        keep_juveniles(table, species)
    dates = _dates(table)
    months, years = _cruises(table, dates)
    days = [_day(found, *cruise) for (_, found), *cruise in zip(dates, years, months, strict=True)]
    cruises = pd.DataFrame({"JYear": years, "month": months, "date": days})
    wanted = [month in survey["months"] for month in months]
    haul_doubts.check_dates(table, cruises)
    table.keep(wanted, "not a June or July cruise")
    hauls = cruises.loc[wanted].reset_index(drop=True)
    hauls["haul"] = [_haul_number(text) for text in table.texts("haul")]
    hauls["station"] = [station_of(text or "", table.options) for text in table.texts("station")]
    hauls["vessel"] = _vessels(table, vessels)
    hauls["k"] = [vessels.factors.get(vessel, math.nan) for vessel in hauls.vessel]
    hauls["catch"] = table.numbers("catch", low=0, counts=True)
    table.rows = _with_plain_minutes(table).rows
    hauls["minutes"] = table.numbers("minutes", *MINUTES)
    hauls["distance"] = table.numbers("distance", low=0)
    hauls["distance"] = hauls.distance.where(hauls.distance > 0)
    hauls["row"] = [number for number, _ in table.rows]
    hauls["file"] = name_of(path)
    hauls["sheet"] = table.sheet.name or ""
    hauls["place"] = [table.place(row) for row in hauls.row]
    for (row, minutes), catch in zip(table.cells("minutes"), hauls.catch, strict=True):
        if minutes is None and "minutes" in table.columns and not math.isnan(catch):
            table.reject(row, f'"{table.heading("minutes")}" is blank. Fill in the minutes.')
    hauls = _without_repeats(table, hauls)
    table.leave_out(hauls.row[hauls.catch.isna()], "the catch is blank")
    table.finish([table.year_column, "haul", "date", *MEASURED, "distance"])
    haul_doubts.check_catches(table, hauls)
    if hauls.catch.isna().all():
        raise PinkcastError(
            f"{table.where}: has no catch of {species} salmon in June or July at the stations "
            f"{', '.join(survey['stations'])}. Check that it is the right file."
        )
    return hauls


def _doubt_notes(table: InputTable, species: str, told_apart: bool) -> None:
    """Words about adults or weights count unless the table has other columns for those."""
    has_weights = other_quantity("catch", " ".join(map(str, table.header))) == "a weight"

    def against(word: Word) -> bool:
        weighed = word.part == "title" and other_quantity("catch", word.text) == "a weight"
        return (
            (weighed and not (has_weights or fits(word.text, "number|count| and ")))
            or note_says(word, "part_of_catch")
            or (note_says(word, "older_fish") and not told_apart)
        )

    doubt_notes(table, COVARIATES, f"numbers of juvenile {species} salmon", against)


def _cruises(
    table: InputTable, dates: list[tuple[int, set[dt.date]]]
) -> tuple[list[int], list[int]]:
    """Each haul's cruise month and juvenile year; 0 where a cell was rejected."""
    if "month" in table.columns:
        months = [month_in(cell) or 0 for _, cell in table.cells("month")]
        for (row, cell), month in zip(table.cells("month"), months, strict=True):
            if not month:
                table.reject(row, f'the month is "{cell or ""}". Give the cruise\'s month, 1-12.')
    elif "date" in table.columns:
        warn(
            f"{table.where}: has no month column, so the dates decide. A cruise that ran into the "
            "next month is then split, which changes CPUE. Add a column of cruise months."
        )
        months = [_from_date(table, row, found, "month") for row, found in dates]
    else:
        raise PinkcastError(
            f"{table.where}: has no column for the month or the date. Add one named Month, with "
            "each haul's cruise month."
        )
    return months, _juvenile_years(table, dates)


def _dates(table: InputTable) -> list[tuple[int, set[dt.date]]]:
    """Each row's possible dates, narrowed by the order that the column's clear dates share."""
    found = [(row, dates_in(cell)) for row, cell in table.cells("date")]
    orders = {order for _, dates in found if len(dates) == 1 for order in dates}
    if table.options.dates:
        orders = {table.options.dates}
    unreadable = [row for row, cell in table.cells("date") if cell and not dates_in(cell)]
    if unreadable and "month" in table.columns:
        warn(f"{table.where}: cannot read the date in rows {spans(unreadable)}, to check it.")
    return [
        (row, {date for order, date in dates.items() if order in orders} or set(dates.values()))
        for row, dates in found
    ]


def _from_date(table: InputTable, row: int, dates: set[dt.date], part: str) -> int:
    values = {getattr(date, part) for date in dates}
    if len(values) == 1:
        return values.pop()
    if values:
        problem = f"the date may be {' or '.join(map(str, sorted(dates)))}."
        table.ask(row, problem, "dates", DATE_ORDERS)
    else:
        table.reject(row, "the date is blank or cannot be read. Write it as YYYY-MM-DD.")
    return 0


def _juvenile_years(table: InputTable, dates: list[tuple[int, set[dt.date]]]) -> list[int]:
    """`Year` is the survey's year in some files and the harvest's in others; dates tell which."""
    if "JYear" in table.columns:
        return table.years("JYear")
    if "Year" not in table.columns:
        return [_from_date(table, row, found, "year") for row, found in dates]
    years = table.years("Year")
    lags = Counter(
        year - min(found).year for year, (_, found) in zip(years, dates, strict=True) if found
    )
    meaning = table.options.year_is
    if meaning is None and max(lags[0], lags[1]) > 0.75 * lags.total():
        meaning = "juvenile" if lags[0] > lags[1] else "harvest"
        if meaning == "harvest":
            note(
                f'{table.where}: "{table.heading("Year")}" is the harvest year, as the dates show.'
            )
    if meaning is not None or not years:
        return [year and year - (meaning == "harvest") for year in years]
    largest: dict[int, float] = {}
    for year, (_, cell) in zip(years, table.cells("catch"), strict=True):
        largest[year] = max([largest.get(year, 0), *readings(cell).values()])
    return juvenile_years(table, {"adj_raw_pink_log": [math.log1p(largest[y]) for y in years]})


def _day(dates: set[dt.date], year: int, month: int) -> str:
    """Of a date's readings, the one nearest to its cruise. Empty if there is none."""
    middle = dt.date(year or 1, month or 1, 15)
    return str(min(sorted(dates), key=lambda date: abs(date - middle), default=""))


def _with_plain_minutes(table: InputTable) -> InputTable:
    """With 20 for a duration typed as 0:20, 20:00 or 0:20:00. Excel stores each as a time."""
    minutes = {}
    for row, cell in table.cells("minutes"):
        if isinstance(cell, dt.timedelta):
            hours, seconds = divmod(round(cell.total_seconds()), 3600)
            cell = f"{hours}:{seconds // 60:02}:{seconds % 60:02}"
        if time := re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?(\.\d+)?", str(cell)):
            a, b, c = (int(part or 0) for part in time.groups()[:3])
            as_hours = 60 * a + b + c / 60
            minutes[row] = as_hours if as_hours <= MINUTES[1] else a + b / 60
    return table.with_cells("minutes", minutes) if minutes else table


def _haul_number(text: str | None) -> str:
    whole = [number for number in readings(text).values() if number.is_integer()]
    return str(int(whole[0])) if whole else (text or "").upper()


def _vessels(table: InputTable, vessels: Fleet) -> list[str]:
    texts = table.texts("vessel", required="vessel" in table.columns)
    unknown: dict[str, list[int]] = {}
    for (row, _), text in zip(table.rows, texts, strict=True):
        if text and not vessels.name_of(text):
            unknown.setdefault(text, []).append(row)
    for text, rows in unknown.items():
        more = f" (and in {count(len(rows) - 1, 'more row')})" if rows[1:] else ""
        close = get_close_matches(text.title(), vessels.factors, 1, 0.75)
        typo = f"If you mean {close[0]}, correct it. Otherwise, add" if close else "Add"
        table.reject(
            rows[0],
            f'vessel "{text}"{more} has no calibration. {typo} it under [vessels] in '
            f"pinkcast.toml. Known vessels: {', '.join(vessels.factors)}.",
        )
    return [vessels.name_of(text or "") or "" for text in texts]


def describe(haul: Any) -> str:
    return (
        f"{haul.catch:g} fish in {haul.minutes:g} min at {haul.station}, "
        f"{MONTHS[haul.month - 1]}, {haul.vessel}"
    )


def identities(haul: Any) -> list[tuple[object, ...]]:
    """What makes two numbered rows the same haul.

    Numbers may restart with each cruise, so in another month the date and station must agree too.
    """
    on_its_day = [(haul.JYear, haul.haul, haul.date, haul.station)] if haul.date else []
    return [(haul.JYear, haul.haul, haul.month), *on_its_day] if haul.haul else []


def _without_repeats(table: InputTable, hauls: pd.DataFrame) -> pd.DataFrame:
    copies = (hauls.haul != "") & hauls.duplicated(["JYear", "haul", *MEASURED, "distance"])
    if copies.any():
        warn(
            f"{table.where}: rows {spans(hauls.row[copies])} repeat earlier hauls; each counts "
            "once."
        )
        table.leave_out(hauls.row[copies], "repeats an earlier haul")
    seen: dict[tuple[object, ...], Any] = {}
    for haul in hauls[~copies].itertuples():
        earlier = [seen.setdefault(identity, haul) for identity in identities(haul)]
        if first := next((other for other in earlier if other is not haul), None):
            table.reject(
                haul.row,
                f"haul {haul.haul} of {haul.JYear} has {describe(haul)}, but row {first.row} "
                f"gives it {describe(first)}. Remove or renumber one.",
            )
    return hauls[~copies]
