"""What was unusual about a forecast's data, and still is once its doubts are settled.

A frozen value raises no doubt again, so a report that is written later cannot go by doubts alone.
"""

from collections.abc import Iterable, Sequence

from ...base.doubts import Doubt
from ...data import definitions
from ...ingest.published import published_cells
from ...ingest.sheets.spelling import MONTHS
from ...ingest.survey.catch import JUNE, JUNE_INDEX
from ...ingest.survey.vessels import fleet
from ...ingest.values import Value, agrees
from ..project.memory import traced
from ..project.snapshot import Snapshot
from .plan import ForecastPlan


def accepted_doubts(plan: ForecastPlan, today: Sequence[Doubt]) -> list[Doubt]:
    """Today's accepted doubts, and those that this year was frozen with if their values stand."""
    found = {doubt.id: doubt for doubt in today if doubt.accepted}
    values = {value.cell: value.value for value in plan.snapshot.values}
    for past in (past for past in plan.memory.issues if past.issue.year == plan.year):
        for doubt in (x for x in past.accepted if x.id in plan.settings.accepted and x.JYear):
            cell = doubt.column, doubt.JYear or 0
            if cell in values and cell in past.figures and agrees(values[cell], past.figures[cell]):
                found.setdefault(doubt.id, doubt)
    return list(found.values())


def lost_months(plan: ForecastPlan) -> dict[int, str]:
    """For each survey up to this year's that has no catches in one month, that month.

    An outlook has none: it is made before its survey is over.
    """
    if plan.method.outlook:
        return {}
    indices = [x for x in plan.snapshot.values if x.column == "CPUE" and x.year < plan.year]
    months = {index.year: _lost_month(*traced(plan, index)) for index in indices}
    return {year: month for year, month in months.items() if month}


def _lost_month(index: Value, snapshot: Snapshot) -> str:
    year, months = index.year, definitions("survey")["months"]
    if index.from_hauls:
        made = {haul["month"] for haul in snapshot.hauls if haul["JYear"] == year}
        return next((MONTHS[month - 1] for month in months if month not in made), "")
    for concern in snapshot.concerns:
        its_own = year in concern.years and {*concern.files} & {*index.source.files}
        if concern.code == "no-monthly-index" and its_own:
            return MONTHS[(JUNE if JUNE_INDEX in concern.columns else max(months)) - 1]
    return ""


def with_own_factors(plan: ForecastPlan, vessels: Iterable[str]) -> list[str]:
    """Those of these vessels whose factor the team set, rather than took from the calibration."""
    wanted, shipped = set(vessels), fleet(plan.fleet.calibration).factors
    return [x for x, k in plan.fleet.factors.items() if x in wanted and k != shipped.get(x)]


def from_own_tables(plan: ForecastPlan, columns: Iterable[str]) -> list[Value]:
    """The values that came in a table of the user's, and are not merely the published ones."""
    wanted, published = set(columns), published_cells()
    return [
        value
        for value in plan.snapshot.values
        if value.column in wanted and value.year < plan.year
        if not (value.cell in published and agrees(value.value, published[value.cell]))
        if traced(plan, value)[0].source.row is not None
    ]
