"""The gate: every check is run, and what they find is weighed against the headline."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from ...base.doubts import Concern, Doubt, concerns
from ...base.messages import PinkcastError, collect_warnings, warn
from ...forecast.fitting.design import HARVEST
from ...forecast.june import uses_june
from ...forecast.reliance import headline_factors, headline_models
from ...forecast.result import Forecast
from ...ingest.survey.catch import JUNE_INDEX
from ...ingest.values import Cell
from ..planning.plan import ForecastPlan, Request, Unreviewed, forecast_of, plan_for
from ..project.memory import ProjectState
from ..words import wording
from . import (
    copy_doubts,
    lost_offers,
    model_doubts,
    setting_doubts,
    temperature_doubts,
    value_doubts,
)
from .causes import follows_from, said_once
from .ids import doubt_id, ids_of
from .reference import Ledger
from .stale_text import stale_texts
from .weighing import Weight, is_slight, weighed

Reviewed = list[tuple[Doubt, Concern]]


def reviewed_forecast(plan: ForecastPlan, made: Unreviewed | None = None) -> Forecast:
    """The forecast with its doubts. A warning that would repeat a doubt is dropped.

    `made` is this plan's forecast, if there is one already.
    """
    with collect_warnings() as warnings:
        if made:
            result, remarks = made
            for text in result.warnings:
                warn(text)
        else:
            with concerns.gather() as remarks:
                result = forecast_of(plan)
        reviewed = review(plan, result)
        foreseen = model_doubts.foreseen_gaps(plan)
        for remark in remarks:
            cells = remark.cells - foreseen if remark.kind == "missing" else remark.cells
            if remark.cells and not cells:
                continue
            alike = [
                concern
                for doubt, concern in reviewed
                if concern.kind == remark.kind and (doubt.affects_headline or not remark.model)
            ]
            if not (alike and cells <= {cell for c in alike for cell in c.cells}):
                warn(remark.text)
    return replace(result, doubts=tuple(d for d, _ in reviewed), warnings=tuple(warnings))


def review(
    plan: ForecastPlan,
    result: Forecast | None,
    handed_on: Callable[[Cell], bool] | None = None,
    *,
    gives_forecast: bool = True,
) -> Reviewed:
    """Each doubt with its concern. Blocking ones come first, with the largest effect on top.

    Values that are `handed_on` may feed anyone's headline, so a doubt of them is minor only if the
    other value lies near.
    """
    ledger = Ledger(plan, gives_forecast)
    headline = headline_models(result) if result else set()
    found = said_once(ledger, _checked(ledger, result), headline)
    weights = [Weight(concern) for concern in found]
    if result:
        weights = weighed(ledger, result, found)
    for weight in weights if handed_on else ():
        cells = [*filter(handed_on, weight.concern.cells)]
        if cells and not weight.concern.model:
            weight.affects, weight.minor = True, is_slight(ledger, weight.concern, cells)
    if result and not handed_on:  # These block the documents, but not an export.
        weights += [Weight(concern, affects=True) for concern in stale_texts(plan, result)]
        weights += [Weight(concern, affects=True) for concern in plan.memory.damage]
    ranked = {}
    for weight in weights:
        doubt = _doubt(ledger, result, weight)
        order = not doubt.affects_headline, not doubt.blocks, -_size(result, weight.other)
        ranked[doubt.id] = order, doubt, weight.concern
    return [(doubt, concern) for _, doubt, concern in sorted(ranked.values(), key=lambda x: x[0])]


def quiet_forecast(state: ProjectState, request: Request) -> tuple[ForecastPlan, Forecast | None]:
    """For commands that give no forecast, and must work where none can be made."""
    with collect_warnings(quiet=True):
        plan = plan_for(state, request)
        with suppress(PinkcastError):
            return plan, forecast_of(plan)
    return plan, None


def doubts_in(state: ProjectState, year: int | None = None) -> Reviewed:
    return review(*quiet_forecast(state, Request(year=year)), gives_forecast=False)


def known_ids(plan: ForecastPlan, result: Forecast | None) -> dict[str, list[str]]:
    """Every id that may be accepted, including those of the concerns that one doubt joins.

    With each go the ids of what it explains, which would be raised if its cause were removed.
    """
    ledger = Ledger(plan)
    checked = _checked(ledger, result)
    return {
        name: [doubt_id(ledger, other) for other in checked if follows_from(other, concern)]
        for concern in (*checked, *(concern for _, concern in review(plan, result)))
        for name in ids_of(ledger, concern)
    }


def _checked(ledger: Ledger, result: Forecast | None) -> Sequence[Concern]:
    modules = (lost_offers, setting_doubts, value_doubts, copy_doubts, temperature_doubts)
    checks = [check for module in modules for check in module.CHECKS]
    found = [c for check in checks for c in check(ledger) if not _is_routine(ledger, c)]
    if result:
        found += [concern for check in model_doubts.CHECKS for concern in check(ledger, result)]
    return list({ids_of(ledger, concern)[0]: concern for concern in found}.values())


def _is_routine(ledger: Ledger, concern: Concern) -> bool:
    """Whether it is a slight difference in June's index, which the method does not use."""
    return (
        {column for column, _ in concern.cells} == {JUNE_INDEX}
        and not uses_june(ledger.plan.method)
        and is_slight(ledger, concern, concern.cells)
    )


def _doubt(ledger: Ledger, result: Forecast | None, weight: Weight) -> Doubt:
    concern, name = weight.concern, doubt_id(ledger, weight.concern)
    reason = ledger.plan.settings.accepted.get(name, "").strip()
    message, effect = concern.message if reason else concern.text, concern.effect
    if result and weight.other:
        message += f" With {concern.instead_is}, {wording.effect(result, weight.other)}."
        effect = 100 * (weight.other.forecast / result.forecast - 1) if result.forecast else None
    leading = [HARVEST]
    if result:
        leading = [result.definition.response, *(x.column for x in headline_factors(result))]
    column = min(concern.affected, key=lambda name: name not in leading, default="")
    return Doubt(
        id=name,
        kind=concern.kind,
        column="" if concern.model else column,
        JYear=concern.years[0] if len(concern.years) == 1 else None,
        source=", ".join(concern.files),
        message=message,
        affects_headline=weight.affects,
        accepted=reason,
        blocks=weight.affects and not (weight.minor or reason),
        effect_percent=effect,
        code=concern.code,
    )


def _size(result: Forecast | None, other: Forecast | None) -> float:
    """How far the forecast and the category limits would move, in millions, if that is known."""
    if not (result and other):
        return math.inf
    pairs = zip(other.category_limits, result.category_limits, strict=True)
    return abs(other.forecast - result.forecast) + sum(abs(a - b) for a, b in pairs)
