"""The announcement for fishers and processors: plain words, and no column or model names."""

from collections.abc import Iterator

from ....base.doubts import open_doubts
from ....base.messages import count
from ....forecast.fitting.distribution import CATEGORIES
from ....forecast.result import Forecast
from ...doubts.listing import plain_doubt
from ...rendering.blocks import Block, Bullets, Heading, Paragraph, Table
from ...words import wording
from ...words.forecast_causes import say, why
from ...words.labels import capital
from ...words.wording import sentences, year_spans
from ..shared import past_years
from ..shared.caveats import Caveats
from ..shared.credits import Citations, byline, references
from ..shared.facts import Facts
from . import method_summary, outlook, past_record

SHOWN_DOUBTS = 5


def announcement_content(facts: Facts) -> list[Block]:
    result, decimals, cited = facts.result, facts.options.decimals, Citations()
    title, draft = facts.correction.titled(outlook.title(result)), draft_notice(result)
    warmth = past_years.temperature_rank(result)
    return [
        Heading(say("draft_title", title=title) if draft else title, 0),
        byline(facts.options),
        *_draft(draft),
        *facts.correction.blocks(),
        Paragraph(outlook.lead(result, decimals), lead=True),
        *_paragraph(*facts.caveats.sentences),
        *_paragraph(wording.outlook_notice(result) if result.outlook else ""),
        *([Paragraph(say("notice"))] if facts.disclaims else facts.words.notice),
        *_paragraph(say("under_review", noun=result.noun) if result.definition.draft else ""),
        Paragraph(sentences(outlook.comparison(result, decimals), say("outlook.lines"))),
        *_paragraph(outlook.near_limit(result), outlook.interval(result, facts.caveats)),
        _categories(result),
        *facts.words.body,
        Heading(say("headings.method", noun=result.noun)),
        Paragraph(method_summary.survey(result, cited)),
        *_paragraph(
            method_summary.model(result),
            method_summary.choice(result),
            method_summary.sources(result, cited),
        ),
        Heading(say("headings.discussion", noun=result.noun)),
        *_index(result, facts.caveats, decimals),
        *_paragraph(outlook.temperature(result)),
        Paragraph(why(result, decimals)),
        facts.fit,
        *_record(facts, cited),
        Paragraph(facts.credits([warmth.column] if warmth else [])),
        *_literature(cited),
    ]


def draft_notice(result: Forecast) -> list[str]:
    """A draft's opening line, and a sentence for each open doubt. Empty if no doubt blocks."""
    if not (doubts := open_doubts(result.doubts)):
        return []
    texts = list(dict.fromkeys(plain_doubt(doubt, result) for doubt in doubts))
    more = [say("draft.more")] if len(texts) > SHOWN_DOUBTS else []
    opening = say("draft.opening", doubts=count(len(doubts), "open doubt"))
    return [opening, *texts[:SHOWN_DOUBTS], *more]


def _draft(notice: list[str]) -> Iterator[Block]:
    if notice:
        yield Paragraph(notice[0])
        yield Bullets(notice[1:], warning=True)


def _paragraph(*texts: str) -> Iterator[Paragraph]:
    if text := sentences(*texts):
        yield Paragraph(text)


def _categories(result: Forecast) -> Table:
    columns = {
        say("categories.category"): [*map(capital, CATEGORIES)],
        say("categories.range"): wording.category_ranges(result),
        say("categories.share"): [say(f"categories.{name}") for name in CATEGORIES],
    }
    chance = say("categories.chance", year=result.year)
    if result.chances:
        columns[chance] = [*map(wording.percent, result.chances.values())]
    return Table(
        say(
            "categories.caption",
            years=year_spans(wording.category_years(result)),
            noun=result.noun,
        ),
        list(columns),
        list(zip(*columns.values(), strict=True)),
        [name == chance for name in columns],
        [CATEGORIES.index(result.category)],
        "categories",
    )


def _index(result: Forecast, caveats: Caveats, decimals: int) -> Iterator[Paragraph]:
    texts = [say("index.juveniles", year=result.year, survey_year=result.year - 1)]
    if index := past_years.index_rank(result):
        texts += [
            outlook.index_standing(result, index, caveats),
            outlook.similar(result, index, caveats, decimals),
            outlook.index_use(result, index),
        ]
    return _paragraph(*texts)


def _record(facts: Facts, cited: Citations) -> Iterator[Block]:
    if len(rows := past_record.past_forecasts(facts)):
        yield Heading(say("headings.record"))
        caution = say("record.caution", cited=cited("haeseker2005"))
        yield from _paragraph(past_record.misses(rows), caution)
        yield past_record.figure(facts, rows)


def _literature(cited: Citations) -> Iterator[Block]:
    if cited.keys:
        yield Heading(say("headings.literature"))
        yield references(cited.keys)
