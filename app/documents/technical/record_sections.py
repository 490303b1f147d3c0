"""What the report says about past forecasts: the replayed ones, and the frozen ones."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from ....forecast.backtests import NAIVE, OFFICIAL, Backtest
from ....forecast.fitting.design import HARVEST
from ....forecast.reliance import headline_fits, own_hindcasts
from ....forecast.replay import ENSEMBLES
from ....forecast.result import Forecast
from ....ingest.published import official_forecasts
from ...rendering.blocks import Block, Figure, Heading, Paragraph, Table, table_block
from ...words import wording
from ...words.labels import capital
from ..charts import model_charts
from ..shared.facts import Facts
from .technical_words import model_name, paragraph, say, why_left_out

SHOWN_HINDCASTS = 15
REFERENCES = {OFFICIAL: "the official forecast", NAIVE: "the harvest two years earlier"}


def replayed(facts: Facts) -> Iterator[Block]:
    result, record = facts.result, facts.record
    own = own_hindcasts(result)
    if len(own) or record:
        yield Heading("Past performance")
    if len(own):
        yield from _hindcasts(result, own)
    if record:
        yield from _strategies(result, record)


def chance_allows(years: int, level: float) -> tuple[int, int]:
    """The central 95% of the number of years that a true interval would hold."""
    low, high = np.searchsorted(bdtr(np.arange(years + 1), years, level), [0.025, 0.975])
    return int(low), int(high)


def _hindcasts(result: Forecast, own: pd.DataFrame) -> Iterator[Block]:
    basis, model = "the other years", model_name(result)
    if result.definition.kind != "stepwise":
        basis, own = "earlier years", own.tail(max(SHOWN_HINDCASTS, len(result.mape_years)))
    worst = own.iloc[(own.forecast - own.observed).abs().argmax()]
    facts = {"year": worst.Year, "forecast": worst.forecast, "observed": worst.observed}
    finding = say("record.worst", model=model, **facts)
    yield Paragraph(finding)
    yield Figure(
        "hindcasts",
        say("record.hindcasts", model=model, basis=basis),
        partial(model_charts.hindcasts, own, result.definition.percent),
        finding,
    )


def _strategies(result: Forecast, record: Backtest) -> Iterator[Block]:
    names = {result.model: capital(model_name(result).removeprefix("the "))}
    names |= {"2012": "Smoothing model", "rule": "Selection rule"}
    names |= {OFFICIAL: "Official forecast", NAIVE: "Harvest two years earlier"}
    scores = record.scores.assign(period=record.scores.period.str.replace("-", "–"))
    gaps = why_left_out(result, record.years, headline_fits(result))
    yield paragraph(*_caveats(result, set(scores.strategy)), gaps)
    findings = []
    for (period, reference), rows in scores.groupby(["period", "reference"], sort=False):
        if verdicts := [*_verdicts(result, rows)]:
            yield paragraph(*verdicts)
        caption = say("record.table", years=period, reference=REFERENCES[reference])
        name = "skill_official" if reference == OFFICIAL else "skill"
        yield _score_table(caption, name, rows, names, result.definition.level)
        best = rows.strategy[rows.mape.round(1) == round(rows.mape.min(), 1)]
        strategies = wording.listed(names[s][0].lower() + names[s][1:] for s in best)
        findings.append(
            say("record.best", years=period, mape=rows.mape.min(), strategies=strategies)
        )
    if (scores.strategy != scores.reference).any():
        yield Paragraph(wording.DIFFERENCES)
    yield paragraph(*findings)
    draw = partial(model_charts.record, record.forecasts, names)
    yield Figure("record", say("record.figure"), draw, " ".join(findings))


def _caveats(result: Forecast, scored: set[str]) -> Iterator[str]:
    yield say("record.replayed")
    if result.definition.kind == "stepwise":
        yield say("record.baselines")
    elif scored <= set(REFERENCES):
        yield say("record.gaps")
    elif {result.model, "rule"} <= scored and result.model in result.fits and len(result.fits) > 1:
        yield say("record.flattered", model=model_name(result))
    if result.definition.response == HARVEST:
        official = official_forecasts()
        for row in official[official.Year == result.year].itertuples():
            bounds = {"lower": row.lower, "upper": row.upper}
            yield say("record.official", year=row.Year, forecast=row.forecast, **bounds)


def _verdicts(result: Forecast, rows: pd.DataFrame) -> Iterator[str]:
    # A single model's record is flattered, so the rule's stands for it. An ensemble has its own.
    own = result.model if result.model in ENSEMBLES else "rule"
    for row in rows[rows.strategy.isin([own, "2012"]) & (rows.years > 1)].itertuples():
        verdict = "is not clearly different from"
        if row.difference_upper < 0 or row.difference_lower > 0:
            verdict = "is clearly better than" if row.difference < 0 else "is clearly worse than"
        subject = "the selection rule" if row.strategy == "rule" else model_name(result)
        facts = {"years": row.period, "subject": subject, "reference": REFERENCES[row.reference]}
        other = row.mape - row.difference
        yield say("record.verdict", mape=row.mape, verdict=verdict, other=other, **facts)
        if pd.notna(row.coverage):
            low, high = chance_allows(row.years, result.definition.level)
            facts |= {"total": row.years, "allowed": _range((low, high), " to ")}
            yield say("record.coverage", level=result.definition.percent, held=_held(row), **facts)
            if not low <= _held(row) <= high:
                yield say("record.too_few" if _held(row) < low else "record.too_many")


def _held(row: Any) -> int:
    """The number of years whose harvest was within the interval."""
    return round(row.coverage * row.years / 100)


def _range(ends: tuple[int, int], link: str = "–") -> str:
    return link.join(map(str, dict.fromkeys(ends)))


def _score_table(
    caption: str, name: str, rows: pd.DataFrame, names: dict[str, str], level: float
) -> Table:
    counts = [
        (f"{_held(row)} of {row.years}", _range(chance_allows(row.years, level)))
        if pd.notna(row.coverage)
        else ("", "")
        for row in rows.itertuples()
    ]
    scores = wording.score_table(rows)
    scores[["held", "allowed"]] = counts
    scores["strategy"] = scores.strategy.map(names)
    scores["difference"] = scores.difference.str.replace("-", "−")
    columns = {"strategy": "Strategy", "mape": ("MAPE (%)", 1), "mae": ("MAE (millions)", 1)}
    columns |= {"held": ("Years within interval", 0), "allowed": ("Years expected", 0)}
    columns |= {"difference": ("Difference in MAPE", 0)}
    return table_block(caption, scores, columns, name=name)


def frozen_forecasts(frozen: pd.DataFrame) -> Iterator[Block]:
    if len(frozen):
        yield Heading("Frozen forecasts", 2)
        yield table_block(
            say("record.frozen"),
            frozen.assign(
                miss=100 * abs(frozen.forecast / frozen.observed - 1),
                note=[*map(_frozen_note, frozen.hindsight, frozen.superseded, frozen.reason)],
            ),
            {"Year": "Year", "date": "Frozen", "forecast": ("Forecast", 1), "lower": ("Lower", 1)}
            | {"upper": ("Upper", 1), "observed": ("Harvest", 1), "miss": ("Absolute error (%)", 1)}
            | {"note": "Note"},
            name="frozen",
        )


def _frozen_note(hindsight: bool, superseded: bool, reason: str) -> str:
    notes = [superseded and "superseded", hindsight and "frozen after its season opened"]
    return "; ".join(note for note in (*notes, reason and f"reissued: {reason}") if note)
