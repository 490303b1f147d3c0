"""What if: the forecast with other values for the forecast year."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

from ...base.arguments import argument
from ...base.messages import PinkcastError, collect_warnings, note, some, warn
from ...base.names import spelled_as
from ...data import CALENDAR, in_celsius, is_outcome
from ...forecast.reliance import this_years_columns
from ...forecast.result import Forecast
from ...ingest.survey.catch import COVARIATES, INDEX_RANGE, JUNE_INDEX
from ...ingest.values import Value, ValueSource
from ..doubts.review import reviewed_forecast
from ..doubts.stale_text import NOT_GIVEN
from ..planning.plan import ForecastPlan, forecast_of
from ..words.wording import scenario_text

SOURCE = ValueSource("scenario")
LIMITS = {"catch index": INDEX_RANGE, "temperature in °C": (-3, 40)}


def scenario_forecast(plan: ForecastPlan, asked: Mapping[str, float | str]) -> Forecast:
    changes = dict(_checked(plan, name, value) for name, value in asked.items())
    baseline = None
    with suppress(PinkcastError), collect_warnings(quiet=True):
        baseline = forecast_of(plan)
    linked = _linked(plan, changes) | changes
    values = [Value(plan.year - 1, name, value, SOURCE) for name, value in linked.items()]
    cells = {value.cell for value in values}
    snapshot = replace(
        plan.snapshot,
        values=[*(value for value in plan.snapshot.values if value.cell not in cells), *values],
        losers=[loser for loser in plan.snapshot.losers if loser.value.cell not in cells],
    )
    # The real hauls say nothing of the sampling error of an index that was set.
    hauls = None if changes.keys() & COVARIATES else plan.hauls
    result = reviewed_forecast(replace(plan, snapshot=snapshot, hauls=hauls))
    if linked.keys().isdisjoint(this_years_columns(result)):
        warn(f"Model {result.model} does not use {some(changes)}, so the headline stays as it is.")
    doubts = tuple(x for x in result.doubts if x.source != SOURCE.name and x.code != NOT_GIVEN)
    result = replace(result, scenario=changes, baseline=baseline, doubts=doubts)
    return replace(result, models=result.models.assign(scenario=scenario_text(result)))


def _checked(plan: ForecastPlan, name: str, given: float | str) -> tuple[str, float | str]:
    table, place = plan.snapshot.table, f"{argument('set')} {name}={given}"
    columns = [column for column in table if column not in CALENDAR and not is_outcome(column)]
    if (column := spelled_as(name, columns)) not in columns:
        choices = get_close_matches(name, columns, 3) or columns
        raise PinkcastError(
            f"{place}: that is not a covariate that can be set. Try {some(choices)}."
        )
    if table[column].dtype.kind not in "fi":
        levels = [*(plan.fleet.factors if column == "vessel" else table[column].dropna().unique())]
        level: str | None = spelled_as(str(given).strip(), map(str, levels))
        if column == "vessel":
            level = plan.fleet.name_of(str(given))
        if level not in levels:
            raise PinkcastError(f"{place}: choose from {some(levels, 12)}.")
        return column, str(level)
    number = math.nan
    with suppress(TypeError, ValueError):
        number = float(given)
    if not math.isfinite(number):
        raise PinkcastError(f"{place}: give a number, with a point for decimals, such as 3.0.")
    kind = "catch index" if column in COVARIATES else ""
    if in_celsius(column, plan.settings.sources):
        kind = "temperature in °C"
    low, high = LIMITS.get(kind, (number, number))
    if not low <= number <= high:
        raise PinkcastError(f"{place}: a {kind} lies between {low} and {high}. Check its scale.")
    return column, number


def _linked(plan: ForecastPlan, changes: Mapping[str, float | str]) -> dict[str, float]:
    """CPUE is CPUE_raw times the vessel's factor, so that one follows the other."""
    cells = {v.column: v.value for v in plan.snapshot.values if v.year == plan.year - 1}
    before = plan.fleet.factors.get(str(cells.get("vessel")))
    cells |= changes
    k, linked = plan.fleet.factors.get(str(cells.get("vessel"))), {}
    if k and "CPUE" in changes and "CPUE_raw" not in changes:
        linked["CPUE_raw"] = float(cells["CPUE"]) / k
    elif k and "CPUE" not in changes and changes.keys() & {"CPUE_raw", "vessel"}:
        linked |= {"CPUE": float(cells["CPUE_raw"]) * k} if "CPUE_raw" in cells else {}
    elif k and {"CPUE", "CPUE_raw"} <= changes.keys():
        note("CPUE and CPUE_raw are both set, so the vessel's calibration no longer links them.")
    if k and before and k != before and JUNE_INDEX in cells.keys() - changes.keys():
        linked[JUNE_INDEX] = float(cells[JUNE_INDEX]) * k / before
    for name, value in linked.items():
        note(f"{name} follows, by the vessel's calibration: it is {value:.3f}.")
    return linked
