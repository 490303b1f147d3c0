"""Checks that a new year's temperatures fit each other, as they did in the other years."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.doubts import Concern
from ...base.messages import some
from ...data import SstIndex, definitions
from ...forecast.fitting.ols import refit
from . import copy_doubts
from .reference import Ledger
from .value_doubts import MIN_HISTORY

STEP_DEVIATIONS = 4
"""In the real years since 1997, at most 3.6."""
FAR_RESIDUAL = 4.5
"""Studentized. In those years at most 3.4 between regions, and 2.6 for the survey."""
ROUNDING = 0.02
"""°C. A misfit this small can come from two decimals alone."""
EQUAL_OR_SWAPPED = (-2, 0.1)
"""°C. ISTI20_JJ less ISTI20_MJJ has been 0.43 to 1.16. Further off, one is doubted as unusual."""
SPRING = ("April", "May", "June", "July")


@dataclass(frozen=True)
class Misfit:
    year: int
    columns: Sequence[str]
    """Every column that took part."""
    fault: str
    size: float
    """As a multiple of its limit."""


def misfits(ledger: Ledger) -> Iterator[Concern]:
    """One concern for each year, since one slip fails several checks. Copies are left out."""
    copied = {cell for check in copy_doubts.CHECKS for c in check(ledger) for cell in c.cells}
    by_year = defaultdict(list)
    for check in (
        _regions_move_together,
        _spring_warms,
        _survey_warms,
        _survey_and_satellite_agree,
    ):
        for misfit in check(ledger):
            if copied.isdisjoint((column, misfit.year) for column in misfit.columns):
                by_year[misfit.year].append(misfit)
    for year, found in by_year.items():
        found.sort(key=lambda misfit: -misfit.size)
        columns = list(dict.fromkeys(column for misfit in found for column in misfit.columns))
        files = list(dict.fromkeys(ledger.values[column, year].source.name for column in columns))
        yield Concern(
            "temperatures-disagree",
            f"The temperatures of {year} do not fit each other ({some(files, 3)}): "
            f"{some((misfit.fault for misfit in found), 2, '; ')}. The mistake may be in any of "
            f"{some(columns, 8)}.",
            columns,
            [year],
            files,
            remedy="Check their digits, and that each is under its own heading.",
        )


def _spring_warms(ledger: Ledger) -> Iterator[Misfit]:
    """A region's four indices give its four months, and so three steps."""
    for region, source in dict.fromkeys((x.region, x.source) for x in ledger.sst_indices.values()):
        columns = [SstIndex(region, source, name).column for name in ("May", "MJJ", "AMJ", "AMJJ")]
        years, rows, new_years = _whole_rows(ledger, columns)
        may, mjj, amj, amjj = rows.T
        april, july = 4 * amjj - 3 * mjj, 4 * amjj - 3 * amj
        steps = np.diff([april, may, 3 * amj - april - may, july], axis=0)
        for year in new_years:
            own, others = steps[:, years == year][:, 0], steps[:, years != year]
            limits = np.maximum(STEP_DEVIATIONS * others.std(axis=1, ddof=1), 10 * ROUNDING)
            sizes = abs(own - others.mean(axis=1)) / limits
            if sizes[n := sizes.argmax()] > 1:
                fault = (
                    f"the four {region}_{source} indices imply a step of {own[n]:+.1f} °C from "
                    f"{SPRING[n]} to {SPRING[n + 1]}, against {others[n].min():+.1f} to "
                    f"{others[n].max():+.1f} in other years"
                )
                yield Misfit(year, columns, fault, sizes[n])


def _survey_warms(ledger: Ledger) -> Iterator[Misfit]:
    """May is the coldest month, so the mean without it is the higher."""
    columns = ["ISTI20_MJJ", "ISTI20_JJ"]
    years, rows, new_years = _whole_rows(ledger, columns)
    for year in new_years:
        mjj, jj = rows[years == year][0]
        if EQUAL_OR_SWAPPED[0] < jj - mjj < EQUAL_OR_SWAPPED[1]:
            fault = (
                f"ISTI20_JJ is {jj:.2f} and ISTI20_MJJ {mjj:.2f}, as if May were as warm as summer"
            )
            yield Misfit(year, columns, fault, 1)


def _regions_move_together(ledger: Ledger) -> Iterator[Misfit]:
    """Only the region that fits worst is named, since its slip upsets the others' fits too."""
    for season in definitions("sst")["seasons"]:
        columns = [f"{region}_SST_{season}" for region in definitions("sst")["water_cells"]]
        found = [m for c in columns for m in _regressed(ledger, c, columns, "the other regions")]
        yield from {m.year: m for m in sorted(found, key=lambda m: m.size)}.values()


def _survey_and_satellite_agree(ledger: Ledger) -> Iterator[Misfit]:
    columns = ["ISTI20_JJ", "Icy_Strait_SST_MJJ"]
    yield from _regressed(ledger, columns[0], columns, "the satellite's temperatures")


def _regressed(ledger: Ledger, name: str, columns: Sequence[str], whose: str) -> Iterator[Misfit]:
    """One of the columns on the rest, fitted to the other years."""
    years, rows, new_years = _whole_rows(ledger, columns)
    position = columns.index(name)
    x, y = np.where(np.arange(len(columns)) == position, 1.0, rows), rows[:, position]
    for year in new_years:
        own = years == year
        fit = refit(x, y, ~own[np.newaxis], x[own])
        value, implied = y[own][0], fit.value[0]
        if (size := abs(value - implied) / max(FAR_RESIDUAL * fit.scale[0], ROUNDING)) > 1:
            fault = f"{name} is {value:.2f}, where {whose} imply {implied:.2f}"
            yield Misfit(year, columns, fault, size)


def _whole_rows(ledger: Ledger, columns: Sequence[str]) -> tuple[np.ndarray, np.ndarray, list[int]]:
    """The years that have all the columns, their rows and, if they are enough, the new years."""
    series = [ledger.series.get(column, {}) for column in columns]
    years = [y for y in sorted(series[0]) if all(isinstance(s.get(y), float) for s in series)]
    new = [year for year in years if any((column, year) in ledger.new for column in columns)]
    rows = np.array([[own[year] for own in series] for year in years]).reshape(-1, len(columns))
    return np.array(years), rows, new if len(years) > MIN_HISTORY else []


CHECKS = (misfits,)
