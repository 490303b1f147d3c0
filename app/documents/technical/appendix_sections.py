"""The report's back matter: definitions, doubts, what changed, and where everything came from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from ....base.doubts import Doubt
from ....base.messages import count, some
from ....base.version import __version__
from ....data import definitions, year_label
from ....ingest.covariates.changes import change_table, source_text, summary
from ...doubts.listing import doubt_groups, doubt_text
from ...project.snapshot import now
from ...rendering.blocks import Block, Bullets, Heading, Paragraph, table_block
from ...words.labels import plain
from ...words.wording import sentences, year_spans
from ..shared.facts import Facts
from .data_sections import columns_offered
from .technical_words import paragraph, say

SHOWN_REVISIONS = 40


def terms_defined(facts: Facts) -> Iterator[Block]:
    result = facts.result
    keys = ["years", "mape", "errors"]
    if result.fits:
        keys += ["aicc", "adj_r2"]
    if facts.diagnostics:
        keys += ["leverage", "residual"]
    if facts.record and facts.record.scores.coverage.notna().any():
        keys.append("chance")
    texts = [say(f"definitions.{key}", level=result.definition.percent) for key in keys]
    known = definitions("prose/technical")["columns"]
    texts += [say(f"columns.{name}") for name in columns_offered(result) if name in known]
    yield Heading("Definitions")
    yield Bullets(sorted(texts, key=str.casefold))


def appendices(facts: Facts, on_cover: Sequence[Doubt]) -> Iterator[Block]:
    yield Heading("Appendices")
    yield from _doubts(facts, on_cover)
    yield from _changes(facts)
    yield from _sources(facts)
    yield from _origin(facts)


def _doubts(facts: Facts, on_cover: Sequence[Doubt]) -> Iterator[Block]:
    if rest := [doubt for doubt in facts.result.doubts if doubt not in on_cover]:
        yield Heading("Doubts", 2)
    for heading, doubts in doubt_groups(rest, facts.result.noun):
        blocks = doubts[0].blocks
        yield Paragraph(say("appendix.still_open") if blocks else f"{heading}:")
        yield Bullets([*map(doubt_text, doubts)], warning=blocks)
    earlier = [text for text in facts.plan.snapshot.warnings if text not in facts.warnings]
    if facts.warnings or earlier:
        yield Heading("Warnings", 2)
    for key, warnings in (("warnings", facts.warnings), ("refresh_warnings", earlier)):
        if warnings:
            yield Paragraph(say(f"appendix.{key}", noun=facts.result.noun))
            yield Bullets(warnings)


def _changes(facts: Facts) -> Iterator[Block]:
    comparison = facts.plan.snapshot.comparison
    if not comparison:
        return
    yield Heading("What changed", 2)
    key = "appendix.changed" if comparison["changes"] else "appendix.unchanged"
    yield Paragraph(say(key, date=comparison["date"][:10], other=comparison["with"]))
    if not comparison["changes"]:
        return
    yield Bullets([*summary(comparison), *_effect_of_changes(facts)])
    table = change_table(comparison)
    if len(revised := table[table.change == "revised"]):
        cut = len(revised) > SHOWN_REVISIONS
        rest = say("appendix.first_revised", total=len(revised)) if cut else ""
        revised = revised.assign(year=[*map(year_label, revised.column, revised.JYear)])
        revised["column"] = revised.column.apply(plain, sources=facts.result.sst_sources)
        yield table_block(
            sentences(say("appendix.revised"), rest),
            revised.head(SHOWN_REVISIONS),
            {"column": "Value", "year": "Year", "old": ("Old", 3), "new": ("New", 3)}
            | {"old_source": "Old source", "new_source": "New source"},
            name="revisions",
        )


def _effect_of_changes(facts: Facts) -> Iterator[str]:
    if facts.change:
        result, before = facts.result, facts.change["before"]
        model = before["model"] if before else result.model
        yield say(
            "appendix.effect" if model == result.model else "appendix.effect_by_another_model",
            model=model,
            before=f"{before['forecast']:.1f} million" if before else f"no {result.noun}",
            year=result.year,
            headline=result.model,
            forecast=result.rounded,
        )


def _sources(facts: Facts) -> Iterator[Block]:
    snapshot = facts.plan.snapshot
    yield Heading("Sources and credits", 2)
    yield Paragraph(facts.credits)
    groups = defaultdict(list)
    for value in snapshot.values:
        if value.year < facts.result.year:
            whole_file = replace(value, source=replace(value.source, row=None))
            groups[source_text(whole_file)].append(value)
    rows = [
        (
            source,
            some(dict.fromkeys(plain(v.column, facts.result.sst_sources) for v in values), 3),
            year_spans(v.year for v in values),
            len(values),
        )
        for source, values in groups.items()
    ]
    yield table_block(
        say("appendix.sources"),
        pd.DataFrame(rows, columns=["source", "columns", "years", "values"]),
        {"source": "Source", "columns": "Quantities", "years": "Juvenile years"}
        | {"values": ("Values", 0)},
        name="sources",
    )
    if snapshot.inputs:
        files = pd.DataFrame(snapshot.inputs)
        yield table_block(
            say("appendix.files"),
            files.assign(date=files.date.str[:10], sha256=files.sha256.str[:12]),
            {"file": "File", "date": "Saved", "sha256": "SHA-256 starts"},
            name="files",
        )
    if dates := sorted(item["date"][:10] for item in snapshot.downloads):
        days = dates[0] if dates[0] == dates[-1] else f"{dates[0]} to {dates[-1]}"
        downloads = count(len(dates), "download")
        yield Paragraph(say("appendix.downloads", downloads=downloads, days=days))


def _origin(facts: Facts) -> Iterator[Block]:
    result = facts.result
    title = f" ({result.definition.title})" if result.definition.title else ""
    yield Heading("How this report was made", 2)
    yield paragraph(
        say("appendix.method", method=result.method, title=title, model=result.model),
        result.reason,
        say("appendix.written", date=now()[:10], version=__version__),
    )
