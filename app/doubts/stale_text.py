"""The user's words, if a sentence is left from an earlier issue or gives another forecast."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from ...base.doubts import Concern
from ...base.messages import PinkcastError, some
from ...base.storage import decode, read_bytes, sha256_of
from ...forecast.fitting.design import HARVEST
from ...forecast.result import Forecast
from ...ingest.published import earlier_forecasts, official_forecasts
from ...ingest.survey.catch import FIRST_MONTH
from ..planning.circumstances import lost_months
from ..planning.plan import ForecastPlan
from ..project.folder import ISSUED
from ..project.issued import Issue
from ..rendering.word_package import MAX_TEXT_BYTES, paragraph_texts, read_package
from ..words import wording
from ..words.claims import Claim, claims_in, intervals_in, title_year
from ..words.own_text import public_and_private
from ..words.typed_numbers import gives_forecast, is_typed, plain_figures, sentences_in, years_in

NOT_GIVEN = "forecast-not-given"
SHOWN = 3
_RANKING_FIELD = re.compile(
    r"(?i)\{\s*(index_rank|similar_(?!sentence)\w+|(vessel|line)_side)\s*\}"
)


def stale_texts(plan: ForecastPlan, result: Forecast) -> Iterator[Concern]:
    """A concern for each stale file, and for the date. Accepting one holds for this year only."""
    yield from _stale_date(plan.settings.report.date, plan.year)
    for setting, path in plan.memory.own_files.items():
        if setting == "template" or (words := _words(path, setting)) is None:
            continue
        facts: list[str | float] = [setting, plan.year, sha256_of(words.encode())]
        sentences = _sentences(path, setting)
        stale = _left_over(plan, result, setting, sentences)
        text = _unchanged(plan, setting, words) or " It ".join(
            f'still says what it did in {ISSUED}/{name}: "{sentence}"'
            for sentence, name in [*stale.items()][:SHOWN]
        )
        if text:
            yield _concern("stale-words", path, text, facts)
        facts = [*facts, result.rounded]
        if setting == "announcement" and not (
            text or gives_forecast(words, plan.year, result.forecast)
        ):
            text = f"never gives the {plan.year} {result.noun} of {result.rounded} million."
            yield _concern(NOT_GIVEN, path, text, facts)
        elif faults := [*_wrong_sentences(plan, result, [x for x in sentences if x not in stale])]:
            yield _concern("wrong-forecast", path, " It also ".join(faults[:SHOWN]), facts)


def _concern(code: str, path: Path, text: str, facts: list[str | float]) -> Concern:
    remedy = "Correct it, with fields such as {year} and {forecast} in place of typed figures."
    return Concern(code, f"{path.name} {text}", files=[path.name], facts=facts, remedy=remedy)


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


def _left_over(
    plan: ForecastPlan, result: Forecast, setting: str, sentences: list[str]
) -> dict[str, str]:
    """The sentences that an earlier issue had too, and that are about it, each with its name.

    One with its figures is stale even if its years were changed. Without them, "The 2027
    forecast was low" is new if last year's said 2026.
    """
    stale: dict[str, str] = {}
    for past in (past for past in plan.memory.issues if past.issue.year <= plan.year):
        with_figures = [x for x in sentences if _has_figures(x, past.issue, result)]
        with_year = [
            x for x in sentences if past.issue.year < plan.year and _is_about(x, past.issue.year)
        ]
        if with_figures or with_year:
            then = {x for copy in past.copies_of(setting) for x in _sentences(copy, setting)}
            undated = set(map(_without_years, then))
            same = [
                *then.intersection(with_year),
                *(x for x in with_figures if _without_years(x) in undated),
            ]
            stale |= dict.fromkeys(same, past.issue.name)
    return {sentence: stale[sentence] for sentence in sentences if sentence in stale}


def _has_figures(sentence: str, issue: Issue, result: Forecast) -> bool:
    """Whether it has that forecast or its bounds. A number alone may be in a table of past ones."""
    now = [result.forecast, result.lower, result.upper]
    forecast, lower, upper = (
        x is not None and is_typed(sentence, x) and not is_typed(sentence, new)
        for x, new in zip([issue.forecast, issue.lower, issue.upper], now, strict=True)
    )
    return " " in sentence and (forecast or (lower and upper))


def _is_about(sentence: str, year: int) -> bool:
    """Whether it looks ahead to that year."""
    looks_ahead = re.search(r"(?i)forecast|expect|predict|outlook|\bwill\b", sentence)
    return bool(looks_ahead) and year == max(years_in(sentence), default=0)


def _without_years(sentence: str) -> str:
    return re.sub(r"\b(19|20)\d\d\b|\{\w*year\}", "", sentence)


def _wrong_sentences(plan: ForecastPlan, result: Forecast, sentences: list[str]) -> Iterator[str]:
    """Each sentence that is not true of this forecast, with what is true."""
    issued = _issued_forecasts(plan, result)
    if any("{model_reason}" in sentence for sentence in sentences):
        sentences = [*sentences, *sentences_in([plan.reason])]
    lost = lost_months(plan).get(plan.year - 1)
    for sentence in sentences:
        faults = [_against(claim, result, issued) for claim in claims_in(sentence, plan.year)]
        if title_year(sentence) not in (None, plan.year):
            faults.append(f"this {result.noun} is for {plan.year}")
        for lower, upper in intervals_in(sentence, plan.year):
            ends = [(result.lower, result.upper), *pairwise(result.category_limits)]
            if not any(lower.gives(low) and upper.gives(high) for low, high in ends):
                faults.append(f"the {result.noun} is {wording.outcome(result)}")
        if lost and _RANKING_FIELD.search(sentence):
            faults.append(
                f"an index that lacks {lost} cannot be compared with those of other years"
            )
        yield from [f'says "{sentence}" But {fault}.' for fault in faults if fault][:1]


def _against(claim: Claim, result: Forecast, issued: Mapping[int, Sequence[float]]) -> str:
    """What is true in place of a claim, or nothing if it may be right."""
    year, harvests = result.year, result.table[result.definition.response].dropna()
    if claim.year != year and claim.is_direct and claim.is_current:
        return f"this {result.noun} is for {year}"
    if claim.gives(result.forecast):
        return ""
    if claim.year != year:
        own = issued[claim.year] if claim.is_direct else ()
        is_wrong = own and not any(map(claim.gives, own))
        return f"the {claim.year} forecast was {own[-1]:.1f} million" if is_wrong else ""
    is_old = any(map(claim.gives, [*issued[year], *issued[year - 1]]))
    if claim.of_earlier and is_old:
        return ""
    known = [*harvests, *result.category_limits, result.lower, result.upper]
    is_suspect = claim.follows_cue or (is_old and claim.rounding < 0.5)
    if claim.is_direct or (is_suspect and not any(map(claim.gives, known))):
        return f"the {result.noun} is {result.rounded} million"
    return ""


def _issued_forecasts(plan: ForecastPlan, result: Forecast) -> dict[int, list[float]]:
    """Every forecast that was issued for each year: the agencies', and then the project's."""
    found, response = defaultdict(list), result.definition.response
    for table in (earlier_forecasts(), official_forecasts()) if response == HARVEST else ():
        for year, forecast in zip(table.Year, table.forecast, strict=True):
            found[year].append(forecast)
    for past in (past for past in plan.memory.issues if past.issue.response == response):
        found[past.issue.year].append(past.issue.forecast)
    return found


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
    """A file's plain words, or None if it cannot be read. They go into its doubts' ids."""
    if (text := _text(path, setting)) is None or setting == "announcement":
        return text
    return " ".join(re.sub(r"[*_\\]", "", text).split())


def _sentences(path: Path, setting: str) -> list[str]:
    """Those that the public sees."""
    text = _text(path, setting) or ""
    if setting == "announcement":
        return sentences_in(text.split("\n"))
    public, _ = public_and_private("\n".join(text.splitlines()))
    blocks = re.split(r"(?m)\n\s*\n|^\s*(?:#+(.*)|[-*+]\s|\|)", public)
    return sentences_in(re.sub(r"[*\\]|\b_+|_+\b", "", block) for block in blocks if block)


def _text(path: Path, setting: str) -> str | None:
    """None if it cannot be read. The report gives that error."""
    try:
        if setting == "announcement":
            return "\n".join(sorted(paragraph_texts(read_package(path, setting))))
        return re.sub(r"(?s)<!--.*?-->", "", decode(read_bytes(path, MAX_TEXT_BYTES), path.name))
    except PinkcastError:
        return None
