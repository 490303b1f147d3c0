"""Catch indices that come ready-made, without their hauls."""

from collections.abc import Mapping
from dataclasses import replace

from ...base.doubts import Concern, concerns
from ...base.messages import note, spans, warn
from ..published import published_cells, raw_indices
from ..tables.columns import Table
from ..values import Value
from .vessels import Fleet, fleet

LARGEST = "adj_raw_pink_log"
RAW_AGREEMENT = 0.02
"""Both indices are printed to two decimals. The largest haul has always been 1 or more above."""


def with_raw_index(table: Table, values: list[Value], vessels: Fleet) -> list[Value]:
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
        note(
            f"{table.where}: {LARGEST} holds CPUE_raw, not the largest haul: times the vessel's k, "
            "it equals CPUE. It is read as CPUE_raw."
        )
        values = [replace(v, column="CPUE_raw") if v.column == LARGEST else v for v in values]
        values = list({(value.column, value.year): value for value in values}.values())
    doubted = [] if sum(as_raw.values()) > len(as_raw) / 2 else [(LARGEST, as_raw, True, "equals")]
    for column, found, wrong, verb in [
        *doubted,
        ("CPUE_raw", matches("CPUE_raw", given), False, "is not"),
    ]:
        if years := [year for year, same in found.items() if same == wrong]:
            text = (
                f"{table.where}: {column} {verb} CPUE / k in {spans(years)}. CPUE_raw is the peak "
                f"month's mean, and {LARGEST} the largest haul. Check which this column holds."
            )
            warn(text)
            columns = [column] if wrong else ["CPUE", column]
            concerns.add(Concern("doubtful-input", text, columns, years, table.path.name))
    return [*values, *raw_indices(values, factors, published)]
