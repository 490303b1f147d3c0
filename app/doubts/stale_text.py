"""The user's words, if they give an earlier year's figures, or never give this forecast."""

import datetime as dt
import re
from collections.abc import Iterator
from pathlib import Path

from ...base.doubts import Concern
from ...base.messages import PinkcastError, some
from ...base.storage import decode, read_bytes, sha256_of
from ...forecast.result import Forecast
from ...ingest.survey.catch import FIRST_MONTH
from ..planning.plan import ForecastPlan
from ..rendering.word_package import MAX_TEXT_BYTES, paragraph_texts, read_package
from ..words.typed_numbers import gives_forecast, plain_figures

NOT_GIVEN = "forecast-not-given"


def stale_texts(plan: ForecastPlan, result: Forecast) -> Iterator[Concern]:
    """A concern for each stale file, and for the date. Accepting one holds for this year only."""
    yield from _stale_date(plan.settings.report.date, plan.year)
    for setting, path in plan.memory.own_files.items():
        if setting == "template" or (words := _words(path, setting)) is None:
            continue
        facts: list[str | float] = [setting, plan.year, sha256_of(words.encode())]
        if text := _unchanged(plan, setting, words):
            remedy = "Update it, with fields such as {year} and {forecast} in place of the figures."
            yield Concern(
                "stale-words", f"{path.name} {text}", files=[path.name], facts=facts, remedy=remedy
            )
        elif setting == "announcement" and not gives_forecast(words, plan.year, result.forecast):
            text = (
                f"{path.name} never gives the {plan.year} {result.noun} of {result.rounded} "
                "million."
            )
            yield Concern(
                NOT_GIVEN,
                text,
                files=[path.name],
                facts=[*facts, result.rounded],
                remedy="Type {year} and {forecast} in it, in place of the year and the number.",
            )


def _unchanged(plan: ForecastPlan, setting: str, words: str) -> str:
    """What is wrong with words that were frozen in an earlier year. Empty if nothing is."""
    for past in reversed([past for past in plan.memory.frozen if past.issue.year < plan.year]):
        figures = plain_figures(words, past.issue.year, past.issue.forecast)
        if figures and any(_words(copy, setting) == words for copy in past.copies_of(setting)):
            quoted = some([f'"{figure}"' for figure in figures])
            return (
                f"has the same words as when the {past.issue.year} forecast was frozen, and still "
                f"says {quoted}."
            )
    return ""


def _stale_date(date: str | dt.date, year: int) -> Iterator[Concern]:
    """The documents' date, if it is before the survey. Of a date in words, only the year counts."""
    if isinstance(date, str):
        years = re.findall(r"\b(?:19|20)\d\d\b", date)
        stale = bool(years) and int(max(years)) < year - 1
    else:
        stale = (date.year, date.month) < (year - 1, FIRST_MONTH)
    if stale:
        yield Concern(
            "stale-date",
            f"The documents are dated {date}, which is before the survey of {year - 1}.",
            files=["pinkcast.toml"],
            facts=[year, str(date)],
            remedy="Change the date under [report] in pinkcast.toml.",
        )


def _words(path: Path, setting: str) -> str | None:
    """A file's plain words, or None if it cannot be read. The report gives that error."""
    try:
        if setting == "announcement":
            return "\n".join(sorted(paragraph_texts(read_package(path, setting))))
        text = decode(read_bytes(path, MAX_TEXT_BYTES), path.name)
    except PinkcastError:
        return None
    return " ".join(re.sub(r"(?s)<!--.*?-->|[*_\\]", "", text).split())
