"""Catch indices that come ready-made, without their hauls."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...base.doubts import Concern, concerns, voice
from ...base.file_names import name_of
from ...base.messages import PinkcastError, note, raise_problems, spans
from ...data import definitions
from ..published import published_cells, raw_indices
from ..sheets.spelling import MONTHS
from ..tables.columns import InputTable, column_values
from ..values import Value, brief, with_derived
from .catch import INDEX_RANGE, JUNE, JUNE_INDEX
from .vessels import Fleet, fleet

GIVEN = "catch indices by month"
LARGEST = "adj_raw_pink_log"
TWO_MEANINGS = "two-meanings"
RAW_AGREEMENT = 0.02
"""Both indices are printed to two decimals. The largest haul has always been 1 or more above."""


def given_values(table: InputTable, vessels: Fleet) -> list[Value]:
    """From NOAA's yearly table of calibrated means: June's, and as CPUE the higher month's."""
    survey, years = definitions("survey"), table.years("JYear")
    months = {
        month: table.numbers(f"{MONTHS[month - 1]}_index", *INDEX_RANGE)
        for month in survey["months"]
    }
    indices = np.fmax.reduce(list(months.values())).tolist()
    names = [text and (vessels.name_of(text) or text) for text in table.texts("vessel")]
    names = [name if index == index else None for name, index in zip(names, indices, strict=True)]
    values = [
        *column_values(table, "CPUE", years, indices),
        *column_values(table, JUNE_INDEX, years, months[JUNE]),
        *column_values(table, "vessel", years, names),
    ]
    raise_problems(table.problems)  # Or a long table of another kind gets a concern for each row.
    for n, peak in enumerate(table.numbers("peak_index", *INDEX_RANGE)):
        place, year = table.place(table.rows[n][0]), years[n]
        if abs(peak - indices[n]) > RAW_AGREEMENT:
            text = (
                f"{place}: the peak of {year} is {peak:.4g}, but its higher month has "
                f"{indices[n]:.4g}, which is used."
            )
            _doubt(
                "peak-disagrees", text, table, year, of_june=True, remedy="Check which is right."
            )
        for month, means in months.items():
            if np.isnan(means[n]) and [year, month] not in survey["cruises_not_made"]:
                text = (
                    f"{place}: {MONTHS[month - 1]} {year} has no index, so CPUE rests on only part "
                    "of the survey."
                )
                _doubt(
                    "no-monthly-index", text, table, year, of_june=month == JUNE, remedy="Add it."
                )
    table.finish_with(values, ["JYear", "vessel", "June_index", "July_index"])
    if not values:
        raise PinkcastError(f"{table.where}: has no index for June or July. Complete the file.")
    note(f"{table.where}: holds no whole hauls, so its calibrated index is used as it is.")
    return with_raw_index(table, values, vessels)


def _doubt(
    code: str, text: str, table: InputTable, year: int, *, of_june: bool, remedy: str
) -> None:
    columns = [*with_derived("CPUE"), *([JUNE_INDEX] if of_june else [])]
    voice(Concern(code, text, columns, [year], [name_of(table.path)], remedy=remedy))


def with_raw_index(table: InputTable, values: list[Value], vessels: Fleet) -> list[Value]:
    """Tell CPUE_raw by its values, whatever its heading, or else derive it from the pooled CPUE."""
    factors, published = vessels.factors | fleet().factors, published_cells()
    others = [value for value in values if value.column != "CPUE_raw"]
    given = {value.year: float(value.value) for value in raw_indices(others, factors, published)}
    raw = {year: x for (column, year), x in published.items() if column == "CPUE_raw"} | given

    def matches(column: str, expected: Mapping[int, float | str]) -> dict[int, bool]:
        return {
            v.year: abs(float(v.value) - float(expected[v.year])) <= RAW_AGREEMENT
            for v in values
            if v.column == column and v.year in expected
        }

    as_raw = matches(LARGEST, raw)
    if sum(as_raw.values()) > len(as_raw) / 2:
        text = f"{table.where}: {LARGEST} holds CPUE_raw, not the largest haul"
        note(f"{text}: times the vessel's k, it equals CPUE. It is read as CPUE_raw.")
        # It doubts none of this table's values. It matters only to a formula with that name.
        concerns.add(Concern(TWO_MEANINGS, f"{text}.", [LARGEST], files=[name_of(table.path)]))
        values = [replace(v, column="CPUE_raw") if v.column == LARGEST else v for v in values]
        values = list({value.cell: value for value in values}.values())
    doubted = [] if sum(as_raw.values()) > len(as_raw) / 2 else [(LARGEST, as_raw, True, "equals")]
    for column, found, wrong, verb in [
        *doubted,
        ("CPUE_raw", matches("CPUE_raw", given), False, "is not"),
    ]:
        if years := [year for year, same in found.items() if same == wrong]:
            first = next(v for v in values if v.cell == (column, years[0]))
            text = (
                f"{column} {verb} CPUE / k in {spans(years)} ({first.source.place}: "
                f"{brief(first.value)}, where CPUE gives {brief(raw[years[0]])}). CPUE_raw is the "
                f"peak month's mean, and {LARGEST} the largest haul."
            )
            columns = [column] if wrong else ["CPUE", column]
            table.doubt(
                "raw-index-disagrees",
                text,
                columns,
                years,
                remedy="Check CPUE and the vessel, and which of the two this column holds.",
            )
    return [*values, *raw_indices(values, factors, published)]
