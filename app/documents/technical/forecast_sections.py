"""The order of the technical report, and its cover, summary and results."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from ....base.doubts import open_doubts
from ....base.messages import count
from ....forecast.fitting.distribution import CATEGORIES
from ....forecast.regression import WEIGHTS
from ....forecast.reliance import headline_factors, headline_fits
from ....forecast.result import Forecast
from ...doubts.listing import doubt_groups, doubt_text
from ...rendering.blocks import Block, Bullets, Figure, Heading, Paragraph, Table
from ...words import wording
from ...words.forecast_causes import temperature_effect, why
from ...words.labels import capital, plain
from ...words.wording import quoted, sentences, year_spans
from ..announcement.outlook import lead
from ..charts import model_charts
from ..shared.credits import Citations, byline, references
from ..shared.facts import Facts
from . import (
    appendix_sections,
    correlations,
    data_sections,
    fit_sections,
    model_sections,
    model_tables,
    record_sections,
    sampling_error,
)
from .technical_words import model_name, paragraph, say, scale_of

COVER_DOUBTS = 5


def technical_content(facts: Facts) -> list[Block]:
    result, cite = facts.result, Citations()
    body = [
        *_cover(facts),
        *_summary(facts),
        *facts.words.body,
        *facts.words.for_reviewers,
        *data_sections.data(facts, cite),
        *model_sections.equation(result, cite),
        *model_sections.comparison(result, cite),
        *_spread(result),
        *correlations.temperature_correlation(result),
        *_results(facts),
        *fit_sections.diagnostics(facts, cite),
        *sampling_error.sampling_error(facts),
        *record_sections.replayed(facts),
        *record_sections.frozen_forecasts(facts.frozen),
        *appendix_sections.terms_defined(facts),
    ]
    return [
        *body,
        Heading("References"),
        references(cite.keys),
        *appendix_sections.appendices(facts, open_doubts(result.doubts)[:COVER_DOUBTS]),
    ]


def _cover(facts: Facts) -> Iterator[Block]:
    result = facts.result
    blocking = open_doubts(result.doubts)
    title = f"{result.year} {wording.subject(result)} {result.noun}: technical report"
    title = facts.correction.titled(title)
    yield Heading(f"DRAFT: {title}" if blocking else title, 0)
    yield byline(facts.options)
    yield from facts.correction.blocks()
    yield Paragraph(lead(result, 1), lead=True)
    for heading, doubts in doubt_groups(blocking, result.noun):
        yield Paragraph(f"{heading}:")
        yield Bullets([*map(doubt_text, doubts[:COVER_DOUBTS])], warning=True)
        if rest := doubts[COVER_DOUBTS:]:
            yield Paragraph(say("summary.more_doubts", rest=len(rest) if rest[1:] else "one"))


def _summary(facts: Facts) -> Iterator[Block]:
    result = facts.result
    subject, year = wording.subject(result), result.year
    yield Heading("Objective and summary")
    key = "summary.outlook_objective" if result.outlook else "summary.objective"
    yield Paragraph(say(key, year=year, survey_year=year - 1, subject=subject))
    mape = result.models.mape[result.models.selected].iloc[0]
    years = model_tables.mape_years(result)
    yield paragraph(
        say(
            "summary.source",
            noun=result.noun,
            model=model_name(result),
            description=_description(result),
        ),
        say("summary.reason", reason=quoted(facts.plan.reason)) if facts.plan.reason else "",
        "" if pd.isna(mape) else say("summary.skill", years=years, mape=mape),
        *wording.caveats(result),
    )
    if facts.caveats.sentences:
        yield paragraph(*facts.caveats.sentences, _leverage(result))
    yield Paragraph(wording.basis(facts.plan.snapshot, result, facts.disclaims))
    yield from facts.words.notice
    rows = [["Millions of fish", *wording.category_ranges(result)]]
    if result.chances:
        rows.append([f"Chance in {year}", *map(wording.percent, result.chances.values())])
    yield Table(
        say("summary.chances", years=year_spans(wording.category_years(result))),
        ["Category", *(name.capitalize() for name in CATEGORIES)],
        rows,
        [False, *[True] * len(CATEGORIES)],
        name="chances",
    )


def _leverage(result: Forecast) -> str:
    if not ((fit := result.fits.get(result.model)) and fit.extrapolates):
        return ""
    return say("summary.leverage", leverage=fit.leverage, most=fit.hats.max())


def _description(result: Forecast) -> str:
    factors = [plain(x.name, result) for x in headline_factors(result)]
    if result.definition.kind == "smoothing":
        return say("summary.smoothing", index=factors[0])
    if result.model in result.fits:
        terms = wording.listed(f"the {factor}" for factor in factors)
        return say("summary.regression", scale=scale_of(result), terms=terms)
    members = count(len(headline_fits(result)), "regression")
    return say("summary.ensemble", members=members, weights=WEIGHTS[result.model])


def _results(facts: Facts) -> Iterator[Block]:
    result = facts.result
    yield Heading("Results")
    yield Paragraph(lead(result, 1))
    yield facts.fit
    yield paragraph(why(result), temperature_effect(result))
    yield facts.contributions


def _spread(result: Forecast) -> Iterator[Block]:
    models = pd.concat(group.models for group in model_tables.families(result))
    if "region" in models:
        models = models[models.region == "SEAK"]
    rivals = models if result.model in result.fits else models[~models.selected]
    if len(rivals) > 1:
        low, high = rivals.forecast.min(), rivals.forecast.max()
        spread = say("results.spread", models=count(len(rivals), "model"), low=low, high=high)
        limit = model_charts.scale_limit(models)
        yield Paragraph(spread)
        yield Figure(
            "models",
            sentences(
                say("results.models", interval=wording.interval_name(result)),
                say("results.cut", limit=limit) if limit else "",
            ),
            partial(model_charts.forecasts_by_model, models, result.year),
            f"{spread} {capital(model_name(result))} gives {result.rounded} million.",
        )
