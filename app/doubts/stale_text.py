"""The user's words, if they are still those of an earlier year and give that year's figures."""

import datetime as dt
import re
from collections.abc import Iterator
from pathlib import Path

from ...base.doubts import Concern
from ...base.messages import PinkcastError, some
from ...base.storage import decode, read_bytes, sha256_of
from ...ingest.survey.catch import FIRST_MONTH
from ..planning.plan import ForecastPlan
from ..project.issued import Issue
from ..rendering.word_package import MAX_TEXT_BYTES, paragraph_texts, read_package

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


def stale_texts(plan: ForecastPlan) -> Iterator[Concern]:
    """A concern for each stale file, and for the date. Accepting one holds for this year only."""
    yield from _stale_date(plan.settings.report.date, plan.year)
    earlier = [
        kept for past in plan.memory.frozen if past.issue.year < plan.year for kept in past.wordings
    ]
    for setting, path in dict.fromkeys((kept.setting, kept.today) for kept in earlier):
        words = _words(path, setting)
        for kept in reversed(earlier):
            if kept.setting != setting or not (figures := plain_figures(words, kept.issue)):
                continue
            if any(_words(copy, setting) == words for copy in kept.copies):
                quoted = some([f'"{figure}"' for figure in figures])
                yield Concern(
                    "stale-words",
                    f"{path.name} has the same words as when the {kept.issue.year} forecast was "
                    f"frozen, and still says {quoted}. Bring it up to date for {plan.year}, with "
                    "fields such as {year} and {forecast} in place of the figures.",
                    files=[path.name],
                    facts=[setting, plan.year, sha256_of(words.encode())],
                )
                break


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
            f"The documents are dated {date}, which is before the survey of {year - 1}. "
            "Change the date under [report] in pinkcast.toml.",
            files=["pinkcast.toml"],
            facts=[year, str(date)],
        )


def plain_figures(words: str, issue: Issue) -> list[str]:
    """That year and its forecast, as the text gives them."""
    whole, *finer = (re.escape(f"{issue.forecast:.{decimals}f}") for decimals in range(4))
    exact = "|".join(finer)
    forms = [
        rf"(?:{exact}|{whole}(?:\.0)?)[\s-]*(?:(?i:million)|M\b)",
        rf"(?:{exact})(?!\s*(?:%|°|percent|degrees))",
        f"{round(issue.forecast) * 10**6:,}",
        f"{round(issue.forecast * 10) * 10**5:,}",
        str(issue.year),
    ]
    pattern = rf"(?<![\w$])(?<!\d[.,])(?:{'|'.join(forms)})(?!\w|[.,]\d)"
    return list(dict.fromkeys(re.findall(pattern, _NOT_OURS.sub(" ; ", words))))


def _words(path: Path, setting: str) -> str:
    """A file's plain words, or none if it cannot be read. The report gives that error."""
    try:
        if setting == "announcement":
            return "\n".join(sorted(paragraph_texts(read_package(path, setting))))
        text = decode(read_bytes(path, MAX_TEXT_BYTES), path.name)
    except PinkcastError:
        return ""
    return " ".join(re.sub(r"(?s)<!--.*?-->|[*_\\]", "", text).split())
