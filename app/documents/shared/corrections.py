"""What a document says on its first page if another forecast of its year was issued before it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ....forecast.fitting.distribution import millions
from ....forecast.result import Forecast
from ....ingest.survey.catch import FIRST_MONTH
from ...planning.plan import ForecastPlan, is_as_issued, issues_like
from ...project.memory import Frozen
from ...project.settings import ReportSettings
from ...rendering.blocks import Block, Emphasized, Paragraph
from ...words.forecast_causes import say
from ...words.wording import quoted
from .credits import date_text, day_text


class Correction(NamedTuple):
    text: str = ""
    """Empty for a year's first issue."""
    date: str = ""
    """The date of a reissue. Empty for a forecast that differs from the issued one, but is not."""

    def titled(self, title: str) -> str:
        return say("correction.title", title=title) if self.date else title

    def dated(self, options: ReportSettings) -> ReportSettings:
        return replace(options, date=self.date or options.date)

    def blocks(self) -> Iterator[Block]:
        if self.text:
            words = Emphasized(self.text)
            words.runs = [(self.text, True, False)]
            yield Paragraph(words)


class Reissue(NamedTuple):
    """A correction that is being frozen."""

    reason: str
    frozen: str


def correction_of(plan: ForecastPlan, result: Forecast, reissue: Reissue | None) -> Correction:
    if not (issues := issues_like(plan, result)):
        return Correction()
    last = issues[-1].issue
    if reissue:
        date = _date(plan.settings.report.date, reissue.frozen, issues)
        return _replacing(issues, date, reissue.reason)
    if not is_as_issued(result, last):
        return Correction(say("correction.unissued", year=result.year, **_facts(issues)))
    if last.issue == 1:
        return Correction()
    return _replacing(issues[:-1], _date_of_last(issues), last.reason)


def _replacing(issues: Sequence[Frozen], date: str, reason: str) -> Correction:
    replaced = say("correction.replaced", **_facts(issues)) if issues else say("correction.lost")
    text = say("correction.reissue", date=date, replaced=replaced, reason=quoted(reason))
    return Correction(text, date)


def _facts(issues: Sequence[Frozen]) -> dict[str, str]:
    """Those of the last issue, with its forecast as its own announcement printed it."""
    last = issues[-1]
    forecast = millions(last.issue.forecast, last.settings.report.decimals)
    return {"forecast": forecast, "category": last.issue.category, "date": _date_of_last(issues)}


def _date_of_last(issues: Sequence[Frozen]) -> str:
    return _date(issues[-1].settings.report.date, issues[-1].issue.date, issues[:-1])


def _date(written: str | dt.date, frozen: str, earlier: Sequence[Frozen]) -> str:
    """The date under [report], unless it is left from an earlier issue or is a later season's."""
    taken = {date_text(past.settings.report.date) for past in earlier}
    is_own = date_text(written) not in {"", *taken}
    if isinstance(written, dt.date) and earlier:
        is_own |= str(written) > frozen  # A correction is never dated before what it replaces.
        is_own &= (written.year, written.month) < (earlier[0].issue.year, FIRST_MONTH)
    return date_text(written) if is_own else day_text(frozen)
