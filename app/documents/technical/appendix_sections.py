"""The report's back matter: definitions, doubts, what changed, and where everything came from."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ....base.doubts import Doubt
from ....base.file_names import is_called
from ....base.messages import count, some
from ....data import definitions, year_label
from ....forecast.result import Forecast
from ....ingest.covariates.changes import change_table, source_text
from ...doubts.listing import doubt_groups, doubt_text, plain_doubt
from ...planning.circumstances import accepted_doubts
from ...project.folder import REGIONS
from ...rendering.blocks import Block, Bullets, Heading, Paragraph, table_block
from ...words.labels import plain
from ...words.wording import quoted, sentences, values_behind, year_spans
from ..shared.credits import day_text, written_by
from ..shared.facts import Facts
from .data_sections import columns_offered
from .technical_words import paragraph, say

SHOWN_REVISIONS = 40


def terms_defined(facts: Facts) -> Iterator[Block]:
    result = facts.result
    keys = ["years", "mape", "errors"] if facts.record else ["years", "mape"]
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
    """A draft is for the forecast team, so only a draft has doubts' ids and remedies."""
    yield Heading("Appendices")
    yield from _to_settle(facts, on_cover) if on_cover else _checks(facts)
    yield from _changes(facts)
    yield from _sources(facts)
    yield from _origin(facts)


def _to_settle(facts: Facts, on_cover: Sequence[Doubt]) -> Iterator[Block]:
    if rest := [doubt for doubt in facts.result.doubts if doubt not in on_cover]:
        yield Heading("Doubts", 2)
    for heading, doubts in doubt_groups(rest, facts.result.noun):
        blocks = doubts[0].blocks
        yield Paragraph(say("appendix.still_open") if blocks else f"{heading}:")
        yield Bullets([*map(doubt_text, doubts)], warning=blocks)
    if warnings := _warnings(facts):
        yield Heading("Warnings", 2)
        yield Bullets(warnings)


def _warnings(facts: Facts) -> list[str]:
    return list(dict.fromkeys([*facts.warnings, *facts.plan.snapshot.warnings]))


def _checks(facts: Facts) -> Iterator[Block]:
    result, warnings = facts.result, _warnings(facts)
    doubts = [*result.doubts, *accepted_doubts(facts.plan, result.doubts)]
    if doubts or warnings:
        yield Heading("Checks of the data and models", 2)
    if doubts:
        yield Paragraph(say("checks.doubts"))
        yield Bullets(list(dict.fromkeys(_settled(doubt, result) for doubt in doubts)))
    if warnings:
        yield Paragraph(say("checks.warnings", warnings=count(len(warnings), "warning")))
        yield Bullets(warnings)


def _settled(doubt: Doubt, result: Forecast) -> str:
    """What was found, and why it did not stop the forecast."""
    key = "accepted" if doubt.accepted else "minor" if doubt.affects_headline else "unrelated"
    effect = round(doubt.effect_percent or 0, 1)
    is_headline = doubt.code == "extrapolation" and doubt.affects_headline
    move = "raise" if effect > 0 else "lower"
    return sentences(
        say("checks.beyond") if is_headline else plain_doubt(doubt, result),
        say("checks.effect", move=move, percent=abs(effect), noun=result.noun) if effect else "",
        say(f"checks.{key}", reason=quoted(doubt.accepted), noun=result.noun),
    )


def _changes(facts: Facts) -> Iterator[Block]:
    comparison = facts.plan.snapshot.comparison
    table = change_table(comparison)
    if (table := table[table.change.isin(["new", "revised", "removed"])].copy()).empty:
        return
    table["year"] = [*map(year_label, table.column, table.JYear)]
    table["column"] = table.column.apply(plain, names=facts.result)
    kinds = [
        f"{kind.capitalize()}: {count(len(rows), 'value')} for {year_spans(rows.year)} "
        f"({some(rows.column.unique(), 3)})."
        for kind, rows in table.groupby("change")
    ]
    yield Heading("What changed", 2)
    yield Paragraph(
        say("appendix.changed", date=day_text(comparison["date"]), other=comparison["with"])
    )
    yield Bullets([*kinds, *_effect_of_changes(facts)])
    if len(revised := table[table.change == "revised"]):
        cut = len(revised) > SHOWN_REVISIONS
        rest = say("appendix.first_revised", total=len(revised)) if cut else ""
        yield table_block(
            sentences(say("appendix.revised"), rest),
            revised.head(SHOWN_REVISIONS),
            {"column": "Value", "year": "Year", "old": ("Old", 3), "new": ("New", 3)}
            | {"old_source": "Old source", "new_source": "New source"},
            name="revisions",
        )


def _effect_of_changes(facts: Facts) -> Iterator[str]:
    """Nothing if the headline reads the same as before."""
    if not facts.change:
        return
    result, before = facts.result, facts.change["before"]
    model = before["model"] if before else result.model
    was = f"{before['forecast']:.1f} million" if before else f"no {result.noun}"
    if (model, was) != (result.model, f"{result.forecast:.1f} million"):
        yield say(
            "appendix.effect" if model == result.model else "appendix.effect_by_another_model",
            model=model,
            before=was,
            year=result.year,
            headline=result.model,
            forecast=result.rounded,
        )


def _sources(facts: Facts) -> Iterator[Block]:
    snapshot, groups = facts.plan.snapshot, defaultdict(list)
    yield Heading("Sources and credits", 2)
    yield Paragraph(facts.credits(columns_offered(facts.result)))
    for value in (shown := values_behind(snapshot, facts.result)):
        whole_file = replace(value, source=replace(value.source, row=None))
        groups[source_text(whole_file)].append(value)
    rows = [
        (
            source,
            some(dict.fromkeys(plain(v.column, facts.result) for v in values), 3),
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
    names = {REGIONS, *(name for value in shown for name in value.source.files)}
    used = [x for x in snapshot.inputs if any(is_called(name, Path(x["file"])) for name in names)]
    if used:
        files = pd.DataFrame(used)
        yield table_block(
            say("appendix.files"),
            files.assign(date=files.date.str[:10], sha256=files.sha256.str[:12]),
            {"file": "File", "date": "Saved", "sha256": "SHA-256 starts"},
            name="files",
        )
    if dates := sorted(item["date"] for item in snapshot.downloads):
        days = " to ".join(dict.fromkeys(map(day_text, (dates[0], dates[-1]))))
        downloads = count(len(dates), "download")
        yield Paragraph(say("appendix.downloads", downloads=downloads, days=days))


def _origin(facts: Facts) -> Iterator[Block]:
    result = facts.result
    title = f" ({result.definition.title})" if result.definition.title else ""
    yield Heading("How this report was made", 2)
    yield paragraph(
        say("appendix.method", method=result.method, title=title, model=result.model),
        "" if result.pinned else result.reason,
        written_by(not facts.disclaims),
    )
