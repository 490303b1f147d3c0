"""Catch indices from tidy hauls."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ...data import definitions
from ..sheets.spelling import MONTHS
from ..values import Value, ValueSource, wide

FIRST_MONTH: int = min(definitions("survey")["months"])
JUNE = 6
JUNE_INDEX = "CPUE_June"
INDICES = ["CPUE", "CPUE_loc", "CPUE_ttd", "CPUE_ttd_loc", "CPUE_raw", JUNE_INDEX]
INDEX_RANGE = (0, 15)
CALIBRATED = ("CPUE", "CPUE_loc", JUNE_INDEX)
"""Those that the vessel's factor multiplies."""
COVARIATES = [*INDICES, "adj_raw_pink_log", "vessel"]


def resting_on(months: Iterable[int]) -> list[str]:
    """The covariates that the hauls of these months go into."""
    has_june = JUNE in set(months)
    return [column for column in COVARIATES if has_june or column != JUNE_INDEX]


def cruise_name(year: int, month: int) -> str:
    return f"{MONTHS[month - 1]} {year}"


def adjusted_catch(hauls: pd.DataFrame) -> pd.Series:
    """As if each haul had lasted the standard 20 minutes."""
    return hauls.catch * definitions("survey")["standard_minutes"] / hauls.minutes


def with_logs(hauls: pd.DataFrame) -> pd.DataFrame:
    """Add each haul's transect and its terms in the indices.

    logged = ln(catch * 20 / minutes + 1); CPUE = logged * k; CPUE_ttd = ln(catch / distance + 1)
    """
    logged = np.log1p(adjusted_catch(hauls))
    return hauls.assign(
        transect=hauls.station.str[:2],
        logged=logged,
        CPUE=logged * hauls.k,
        CPUE_raw=logged,
        CPUE_ttd=np.log1p(hauls.catch / hauls.distance),
    )


def catch_indices(hauls: pd.DataFrame, species: str = "pink") -> pd.DataFrame:
    """One row for each year.

    CPUE is the higher of the monthly means, and CPUE_se the standard error of that mean.
    CPUE_raw is the same as CPUE without the vessel's factor k. CPUE_June is June's mean.
    The `_loc` indices average the two transects' means in the peak month, and need both.
    The `_ttd` indices have their own peak month, and need a distance for every haul of the year.
    """
    rows = []
    for year, season in with_logs(hauls).groupby("JYear"):
        peak = peak_month(season, "CPUE")
        largest = season.loc[season.logged.idxmax()]
        row = {
            "JYear": year,
            "vessel": largest.vessel,
            "CPUE": peak.CPUE.mean(),
            f"adj_raw_{species}_log": largest.logged,
            "CPUE_loc": _transect_mean(peak, "CPUE"),
            "CPUE_ttd": np.nan,
            "CPUE_ttd_loc": np.nan,
            "peak_month": peak.month.iloc[0],
            "hauls": len(peak),
            "CPUE_se": peak.CPUE.sem(),
            "CPUE_raw": peak_month(season, "CPUE_raw").CPUE_raw.mean(),
            JUNE_INDEX: season.CPUE[season.month == JUNE].mean(),
        }
        if season.distance.notna().all():
            peak = peak_month(season, "CPUE_ttd")
            row |= {
                "CPUE_ttd": peak.CPUE_ttd.mean(),
                "CPUE_ttd_loc": _transect_mean(peak, "CPUE_ttd"),
            }
        rows.append(row)
    return pd.DataFrame(rows)


def index_table(hauls: pd.DataFrame | None, given: Sequence[Value], species: str) -> pd.DataFrame:
    """As `catch_indices`, with the given indices for the years that have no hauls."""
    tables = [] if hauls is None else [catch_indices(hauls, species)]
    if rest := [value for value in given if hauls is None or value.year not in {*hauls.JYear}]:
        tables.append(wide(rest))
    columns = ["JYear", "vessel", "CPUE", f"adj_raw_{species}_log", *INDICES[1:4]]
    columns += ["peak_month", "hauls", "CPUE_se", "CPUE_raw", JUNE_INDEX]
    return pd.concat(tables).sort_values("JYear", ignore_index=True).reindex(columns=columns)


def peak_month(season: pd.DataFrame, index: str) -> pd.DataFrame:
    return season[season.month == season.groupby("month")[index].mean().idxmax()]


def averaged_hauls(season: pd.DataFrame, index: str) -> pd.DataFrame:
    """Those of a year that an index is the mean of, each with its `term`."""
    if index == JUNE_INDEX:
        return season.assign(term=season.CPUE)[season.month == JUNE]
    return peak_month(season.assign(term=season[index]), index)


def peak_hauls(hauls: pd.DataFrame) -> pd.DataFrame:
    """The terms that each year's indices average: JYear, transect, index, value."""
    return pd.concat(
        peak_month(season, index).assign(index=index, value=season[index])[
            ["JYear", "transect", "index", "value"]
        ]
        for _, season in with_logs(hauls).groupby("JYear")
        for index in ("CPUE", "CPUE_ttd")
        if season[index].notna().all()
    )


def catch_values(hauls: pd.DataFrame) -> list[Value]:
    sources = {
        year: ValueSource("file", tuple(sorted(set(names))))
        for year, names in hauls.groupby("JYear").file
    }
    return [
        Value(int(row["JYear"]), column, row[column], sources[row["JYear"]], from_hauls=True)
        for row in catch_indices(hauls).to_dict("records")
        for column in COVARIATES
        if pd.notna(row[column])
    ]


def _transect_mean(peak: pd.DataFrame, index: str) -> float:
    means = peak.groupby("transect")[index].mean()
    return means.mean() if len(means) == 2 else np.nan
