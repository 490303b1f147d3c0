"""The published figures that ship with pinkcast."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from operator import truediv

import numpy as np
import pandas as pd

from .. import data
from .values import PUBLISHED, Value, ValueSource

FIGURES = data.FOLDER / "figures"
FIGURE_FILES = {path.stem: path for path in FIGURES.glob("*.csv")}


@cache
def published_values() -> tuple[Value, ...]:
    """The yearly covariates, and the harvests since 1960."""
    harvests = (
        Value(int(row["Year"]) - 1, "SEAKCatch", float(row["SEAKCatch"]), PUBLISHED)
        for row in _rows("harvest")
    )
    values = _values("juvenile_years", PUBLISHED)
    vessels = data.definitions("survey")["vessels"]
    factors = {name: truediv(*vessel["k"]["pooled"]) for name, vessel in vessels.items()}
    return (*harvests, *values, *raw_indices(values, factors, {}))


@cache
def published_cells() -> Mapping[tuple[str, int], float | str]:
    """The same, by column and juvenile year."""
    return {value.cell: value.value for value in published_values()}


def raw_indices(
    values: Sequence[Value],
    factors: Mapping[str, float],
    known: Mapping[tuple[str, int], float | str],
) -> list[Value]:
    """CPUE / k, for each year with a CPUE, no CPUE_raw, and a vessel in `values` or `known`."""
    own = {value.cell: value.value for value in values}
    cells = {**known, **own}
    return [
        Value(v.year, "CPUE_raw", round(float(v.value) / k, 10), v.source, derived=True)
        for v in values
        if v.column == "CPUE" and ("CPUE_raw", v.year) not in own
        if (k := factors.get(str(cells.get(("vessel", v.year)))))
    ]


def edition_values(edition: int) -> list[Value]:
    """The table of one paper, as that paper printed it, after the harvests of earlier years."""
    values = _values(f"{edition}_juvenile_years", ValueSource("published", year=edition))
    return [*earlier_harvests(values), *values]


def edition_hauls(edition: int) -> pd.DataFrame:
    """That paper's peak-month hauls, in the form of `catch.peak_hauls`."""
    hauls = pd.read_csv(FIGURE_FILES[f"{edition}_hauls"], encoding="utf-8")
    return pd.concat(
        pd.DataFrame(
            {
                "JYear": hauls.JYear,
                "transect": hauls.station.str[:2],
                "index": index,
                "value": np.log1p(hauls[column]),
            }
        ).dropna()
        for index, column in (("CPUE", "calibrated_catch"), ("CPUE_ttd", "catch_per_distance"))
    )


def earlier_harvests(values: Iterable[Value]) -> list[Value]:
    """The published harvests from before a table starts, which the categories need."""
    first = min(value.year for value in values)
    return [v for v in published_values() if data.is_outcome(v.column) and v.year < first]


def official_forecasts() -> pd.DataFrame:
    return pd.read_csv(FIGURE_FILES["official_forecasts"], encoding="utf-8")


def earlier_forecasts() -> pd.DataFrame:
    """Those of the years when NOAA and ADF&G each issued one."""
    return pd.read_csv(FIGURE_FILES["earlier_forecasts"], encoding="utf-8")


def issued_forecasts(later: pd.DataFrame | None = None) -> dict[str, pd.DataFrame]:
    """Each run of forecasts that were really issued, by its name as a strategy.

    `later` has more official forecasts. Where a year has a published one too, that is kept.
    """
    joint, earlier = official_forecasts(), earlier_forecasts()
    if later is not None and len(later):
        joint = (
            pd.concat([joint, later]).drop_duplicates("Year").sort_values("Year", ignore_index=True)
        )
    return {"official": joint} | {
        f"{name}-then-joint": pd.concat([earlier[earlier.issuer == issuer], joint])[list(joint)]
        for name, issuer in (("noaa", "NOAA"), ("adfg", "ADF&G"))
    }


def _values(name: str, source: ValueSource) -> list[Value]:
    return [
        Value(int(row["JYear"]), column, text if column == "vessel" else float(text), source)
        for row in _rows(name)
        for column, text in row.items()
        if text and column != "JYear"
    ]


def _rows(name: str) -> list[dict[str, str]]:
    with FIGURE_FILES[name].open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
