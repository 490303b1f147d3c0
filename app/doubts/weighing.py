"""Whether a concern matters: how far the other value lies, and how far it moves the headline."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from ...base.doubts import Concern, Replacement
from ...forecast import reliance
from ...forecast.result import Forecast
from ...ingest.values import Cell, is_near
from ..planning.plan import forecast_if
from .ids import is_accepted
from .reference import Ledger

MINOR_MOVE = 0.01
MAX_REFITS = 12
"""The effect is worked out for at most this many doubts that block whatever it is."""

Swaps = tuple[Replacement, ...]


@dataclass
class Weight:
    concern: Concern
    affects: bool = False
    minor: bool = False
    other: Forecast | None = None
    """The forecast with the other values, where those are known."""
    swaps: Swaps = ()


def weighed(ledger: Ledger, result: Forecast, found: Sequence[Concern]) -> list[Weight]:
    used, models = reliance.cells_used(result), reliance.headline_models(result)
    outcomes: dict[Swaps, Forecast | None] = {}
    weights, candidates, refits = [], [], 0
    for concern in found:
        affects = concern.model in models if concern.model else bool(concern.cells & used)
        # Had the file been read, the forecast might have been of a later year.
        affects |= concern.unread and not ledger.plan.request.year
        weight = Weight(concern, affects, swaps=_swaps(ledger, concern, used))
        slight = is_slight(ledger, concern, concern.cells & used)
        if affects and weight.swaps and (slight or (refits := refits + 1) <= MAX_REFITS):
            if weight.swaps not in outcomes:
                outcomes[weight.swaps] = forecast_if(ledger.plan, weight.swaps)
            weight.other = outcomes[weight.swaps]
            if slight and not is_accepted(ledger, concern):
                candidates.append(weight)
        weights.append(weight)
    _admit(ledger, result, candidates)
    return weights


def is_slight(ledger: Ledger, concern: Concern, cells: Collection[Cell]) -> bool:
    """Whether each of those cells has another value that is known, and that lies near ours.

    A tie in a new year is never slight, because its value is printed and frozen.
    """
    if concern.kind == "conflicting-files" and not ledger.tied.isdisjoint(cells):
        return False
    swaps, sources = _swaps(ledger, concern, cells), ledger.plan.settings.sources
    known = {(column, year) for column, year, _ in swaps}
    return (
        bool(swaps)
        and known.issuperset(cell for cell in cells if cell in ledger.values)
        and all(is_near(c, ledger.values[c, year].value, x, sources) for c, year, x in swaps)
    )


def _swaps(ledger: Ledger, concern: Concern, cells: Collection[Cell]) -> Swaps:
    others = {(column, year): value for column, year, value in concern.instead}
    for year in concern.years if "CPUE_raw" in concern.columns else ():
        # The uncalibrated index goes with the calibrated one, in proportion.
        ours, raw = (ledger.series[column].get(year) for column in ("CPUE", "CPUE_raw"))
        if ours and raw and ("CPUE", year) in others:
            others.setdefault(
                ("CPUE_raw", year), float(others["CPUE", year]) * float(raw) / float(ours)
            )
    return tuple((*c, value) for c, value in others.items() if c in cells and c in ledger.values)


def _admit(ledger: Ledger, result: Forecast, candidates: Iterable[Weight]) -> None:
    """Mark doubts as minor, smallest effect first, while their combined effect stays minor."""
    together: Swaps = ()
    moves = sorted(((_move(result, w.other), w) for w in candidates), key=lambda pair: pair[0])
    for move, weight in moves:
        if move < MINOR_MOVE and together:
            move = _move(result, forecast_if(ledger.plan, together + weight.swaps))
        if move < MINOR_MOVE:
            weight.minor, together = True, together + weight.swaps


def _move(result: Forecast, other: Forecast | None) -> float:
    """The largest change of the forecast or a bound, as a share; infinite for another category."""
    if other is None or other.category != result.category:
        return math.inf
    pairs = [(getattr(result, x), getattr(other, x)) for x in ("forecast", "lower", "upper")]
    changed = [(a, b) for a, b in pairs if a != b and not (math.isnan(a) and math.isnan(b))]
    return max((abs(b / a - 1) if a > 0 and b >= 0 else math.inf for a, b in changed), default=0)
