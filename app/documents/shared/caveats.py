"""What a reader should know before relying on this forecast. Routine revisions are not among it."""

from collections.abc import Iterator
from typing import NamedTuple

from ....forecast.engine import beyond_their_range
from ....forecast.reliance import headline_factors, this_years_columns
from ....forecast.result import Forecast
from ....ingest.survey.catch import CALIBRATED, COVARIATES, JUNE_INDEX
from ...doubts.listing import plain_doubt
from ...planning.circumstances import accepted_doubts, lost_months, with_own_factors
from ...planning.plan import ForecastPlan
from ...words.forecast_causes import say
from ...words.wording import listed

PUBLIC_KINDS = ("incomplete-survey", "provisional", "missing", "edited-region", "new-region")
PUBLIC_CODES = ("two-vessels", "mixed-calibration", "confidential-tickets", "close-call")
"""The accepted doubts that the public is told of, beside those with a sentence of their own."""
LOST_CRUISE = ("no-cruise", "no-monthly-index")


class Caveats(NamedTuple):
    sentences: list[str]
    lost_month: str
    interval_holds: bool
    """False where the interval cannot be expected to hold as often as its level says."""


def caveats_of(plan: ForecastPlan, result: Forecast) -> Caveats:
    year = result.year - 1
    lost = lost_months(plan).get(year, "")
    used = {"", result.definition.response, *(factor.column for factor in headline_factors(result))}
    lowered = bool(lost and {*this_years_columns(result)} & {*COVARIATES} - {"vessel", JUNE_INDEX})
    beyond = any(x.code == "extrapolation" and x.affects_headline for x in result.doubts)
    beyond |= result.model in result.fits and bool(beyond_their_range(result, result.model))
    texts = [say("caveats.lost_month", month=lost, year=year)] if lost else []
    texts += [say("caveats.too_low", noun=result.noun)] if lowered else []
    texts += _vessels(plan, result)
    texts += [say("caveats.beyond", noun=result.noun)] if beyond else []
    for doubt in accepted_doubts(plan, result.doubts):
        is_public = doubt.kind in PUBLIC_KINDS or doubt.code in PUBLIC_CODES
        is_said = doubt.code in LOST_CRUISE and doubt.JYear == year
        if is_public and doubt.affects_headline and doubt.column in used and not is_said:
            texts.append(plain_doubt(doubt, result))
    return Caveats(list(dict.fromkeys(texts)), lost, not (lowered or beyond))


def _vessels(plan: ForecastPlan, result: Forecast) -> Iterator[str]:
    """A change of vessel this year, and the factors that the team set."""
    used, year = {factor.column for factor in headline_factors(result)}, result.year - 1
    if "vessel" not in result.table or used.isdisjoint(COVARIATES):
        return
    vessels = result.table.set_index("JYear").vessel.dropna()
    if year in vessels and len(vessels) > 1 and vessels.iloc[-2] != vessels[year]:
        key = "other_vessel" if vessels[year] in {*vessels.iloc[:-1]} else "new_vessel"
        yield say(f"caveats.{key}", year=year, vessel=vessels[year], before=vessels.iloc[-2])
    own = [f"the {name}" for name in with_own_factors(plan, vessels)]
    if own and not used.isdisjoint(CALIBRATED):
        yield say("caveats.own_factor", vessels=listed(own))
