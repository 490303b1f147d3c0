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
from ..project.issued import Issue
from ..rendering.word_package import MAX_TEXT_BYTES, paragraph_texts, read_package
from ..words.field_syntax import FIELD, name_of

_NOT_NAMES = (
    "Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sept?(?:ember)?|"
    "Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?|Spring|Summer|Fall|Winter|"
    "Forecast|Harvest|Outlook|Season|Year|Alaska|Salmon|In|For|The"
)
_NAME = rf"\b(?!(?:{_NOT_NAMES})\b)[A-Z][\w&'’-]+"
_YEAR = r"\d{4}[a-z]?"
_NOT_OURS = re.compile(
    "|".join(
        [
            rf"et al\.?,? \(?{_YEAR}(?:, {_YEAR})*",
            rf"{_NAME} \({_YEAR}\)",
            rf"{_NAME} (?:and|&) {_NAME},? {_YEAR}",
            rf"{_NAME},? {_YEAR}(?:, {_YEAR})*(?=\)|; {_NAME}|, (?:pp?\.|{_NAME}))",
            rf"\. \(?{_YEAR}\)?\. ",  # In a list of references.
            r"\b\d{3}[-.–]\d{4}\b|\b\d{3}\)? \d{3} \d{4}\b",  # A telephone.
            r"(?i:\b(?:box|suite|room|ext\.?|no\.) ?|#)\d+",
            r"(?:https?://|www\.|doi:)\S+",
        ]
    )
)
"""Citations, addresses and the like, whose numbers say nothing of a forecast."""
_RANGE = re.compile(r"\b\d{1,3}(?:\.\d+)?\s*(?:to|and|[-–])\s*\d[\d.]*")
"""As in "11 to 19 million", which is a category or an interval, and not a forecast."""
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
        figures = plain_figures(words, past.issue)
        if figures and any(_words(copy, setting) == words for copy in past.copies_of(setting)):
            quoted = some([f'"{figure}"' for figure in figures])
            return (
                f"has the same words as when the {past.issue.year} forecast was frozen, and still "
                f"says {quoted}."
            )
    return ""


def gives_forecast(words: str, year: int, forecast: float) -> bool:
    """Whether a text gives it by a field, or as a typed number that is not another year's."""
    fields = {name_of(found) for found in FIELD.finditer(words)}
    if fields & {"forecast", "forecast_sentence"}:
        return True
    if "figure:forecast" in fields and not re.search(
        r"(?i)\d[\s-]*(million|M\b)|,\d{3},000\b", words
    ):
        return True
    dated = re.sub(r"\{+ *(year|title) *\}+", str(year), _RANGE.sub(" ; ", words))
    return _may_be_of(dated, year) and any(
        _may_be_of(sentence, year) and _numbers(sentence, _ways_to_write(forecast))
        for sentence in re.split(r"\n|(?<=[.!?]) (?=[A-Z])", dated)
    )


def _may_be_of(words: str, year: int) -> bool:
    """Whether they name that year, or none."""
    years = _numbers(words, [r"(?:19|20)\d\d"])
    return not years or str(year) in years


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


def plain_figures(words: str, issue: Issue) -> list[str]:
    """That year and its forecast, as the text gives them."""
    return _numbers(words, [*_ways_to_write(issue.forecast), str(issue.year)])


def _ways_to_write(forecast: float) -> list[str]:
    whole, *finer = (re.escape(f"{forecast:.{decimals}f}") for decimals in range(4))
    exact = "|".join(finer)
    return [
        rf"(?:{exact}|{whole}(?:\.0)?)[\s-]*(?:(?i:million)|M\b)",
        rf"(?:{exact})(?!\s*(?:%|°|percent|degrees))",
        f"{round(forecast) * 10**6:,}",
        f"{round(forecast * 10) * 10**5:,}",
    ]


def _numbers(words: str, forms: list[str]) -> list[str]:
    """The numbers of these forms that stand alone, outside citations and addresses."""
    pattern = rf"(?<![\w$])(?<!\d[.,])(?:{'|'.join(forms)})(?!\w|[.,]\d)"
    return list(dict.fromkeys(re.findall(pattern, _NOT_OURS.sub(" ; ", words))))


def _words(path: Path, setting: str) -> str | None:
    """A file's plain words, or None if it cannot be read. The report gives that error."""
    try:
        if setting == "announcement":
            return "\n".join(sorted(paragraph_texts(read_package(path, setting))))
        text = decode(read_bytes(path, MAX_TEXT_BYTES), path.name)
    except PinkcastError:
        return None
    return " ".join(re.sub(r"(?s)<!--.*?-->|[*_\\]", "", text).split())
