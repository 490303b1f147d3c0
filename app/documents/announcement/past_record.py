"""The forecasts of earlier years, against the harvests that followed."""

from functools import partial

import pandas as pd

from ....forecast.backtests import OFFICIAL
from ....forecast.fitting.design import HARVEST
from ....forecast.fitting.distribution import millions
from ....forecast.reliance import own_hindcasts
from ....ingest.published import earlier_forecasts
from ...rendering.blocks import Figure
from ...words import wording
from ...words.forecast_causes import say
from ...words.wording import sentences, year_spans
from ..charts import forecast_charts
from ..shared import past_years
from ..shared.facts import Facts
from ..shared.forecast_figures import for_charts


def past_forecasts(facts: Facts) -> pd.DataFrame:
    """The forecasts that were issued or, if there are none, this model's own hindcasts."""
    plan, result, harvests = facts.plan, facts.result, past_years.harvests(facts.result)
    issued = pd.concat([earlier_forecasts(), plan.issued[OFFICIAL].assign(issuer="Joint")])
    issued = issued[issued.Year.isin(harvests.index) & (result.definition.response == HARVEST)]
    frozen = plan.own_record[plan.own_record.Year.isin(harvests.index)]
    if facts.options.official and len(issued):
        frozen = frozen[:0]
    parts = [part for part in (issued, frozen.assign(issuer="Ours")[list(issued)]) if len(part)]
    replay = own_hindcasts(result).assign(issuer="Replay")
    if result.outlook:  # The record of the issued forecasts is not an outlook's.
        years = result.outlook_record.years if result.outlook_record else ()
        parts = [replay[replay.Year.isin(years)]]
    rows = pd.concat(parts or [replay], ignore_index=True)
    return rows.assign(observed=rows.Year.map(harvests)).dropna(subset="observed")


def misses(rows: pd.DataFrame) -> str:
    """Each issuer's record in words. A joint record replaces the two agencies' separate ones."""
    issuers = list(dict.fromkeys(rows.issuer))
    if "Joint" in issuers:
        issuers = [issuer for issuer in issuers if issuer in ("Joint", "Ours")]
    return sentences(*(_misses(issuer, rows[rows.issuer == issuer]) for issuer in issuers))


def figure(facts: Facts, rows: pd.DataFrame) -> Figure:
    result, decimals = facts.result, facts.options.decimals
    worst = rows.iloc[int((rows.forecast - rows.observed).abs().argmax())]
    alt = say(
        "record.alt",
        misses=misses(rows),
        year=int(worst.Year),
        forecast=millions(worst.forecast, decimals),
        harvest=millions(worst.observed, decimals),
    )
    key = "record.replayed" if worst.issuer == "Replay" else "record.issued"
    draw = partial(
        forecast_charts.past_forecasts, rows, past_years.harvests(result), for_charts(result)
    )
    return Figure("past_forecasts", say(key, subject=wording.subject(result)), draw, alt)


def _misses(issuer: str, rows: pd.DataFrame) -> str:
    held = rows.observed.between(rows.lower, rows.upper).sum()
    key = "held" if len(rows) > 1 else "held_once" if held else "not_held_once"
    bounded = rows[["lower", "upper"]].notna().all(axis=None)
    return say(
        "record.misses" if len(rows) > 1 else "record.miss",
        whose=say(f"record.{issuer}"),
        years=year_spans(rows.Year),
        miss=f"{(rows.forecast / rows.observed - 1).abs().mean():.0%}",
        held=say(f"record.{key}", held=held, n=len(rows)) if bounded else "",
    )
