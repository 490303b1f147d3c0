"""Where the temperatures came from: the products, their addresses, and each value's status."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path

from ....base.file_names import is_called
from ....data import definitions
from ....ingest.sheets.spelling import MONTHS
from ....ingest.values import Value
from ...project.snapshot import DownloadRecord
from ...rendering.blocks import Block, Bullets, Heading, Paragraph
from ...words.labels import capital
from ...words.wording import year_spans
from ..shared.credits import cite, day_text, references, written_by
from .conditions import Conditions, say, status_of


def product(conditions: Conditions) -> Iterator[Block]:
    yield Heading("Sea surface temperature data")
    for source in conditions.products:
        yield Paragraph(_about(conditions, source))
    if downloads := _downloads(conditions):
        yield Paragraph(say("product.fetched"))
        yield Bullets(downloads)
    values = conditions.values(x.column for x in conditions.indices)
    yield from standings(conditions, values, "sea surface temperatures in this report")


def _works(conditions: Conditions, source: str) -> list[str]:
    """The works to cite for a product. A user's own has none, even under a shipped name."""
    shipped = definitions("sst")["sources"].get(source, {})
    if conditions.settings.title_of(source) != shipped.get("title"):
        return []
    return list(definitions("prose/environment")["works"].get(source, []))


def _about(conditions: Conditions, source: str) -> str:
    title, known = conditions.settings.title_of(source), conditions.settings.sources.get(source)
    if known is None:
        return say("product.unknown", title=title)
    key = "product.about" if source == conditions.products[0] else "product.second"
    citation = f" ({cite(*_works(conditions, source))})" if _works(conditions, source) else ""
    texts = [say(key, title=title, citation=citation, resolution=known.resolution)]
    if years := year_spans(x.year for x in conditions.supplied if f"_{source}_" in x.column):
        texts.append(say("product.supplied", years=years))
    texts.append(say("product.area" if known.weights == "area" else "product.center"))
    if not any(item["source"] == source for item in _fetched(conditions)):
        for first in [*known.monthly, *known.daily][:1]:
            address = first.url.partition("?")[0] or f"{first.server}/griddap/{first.id}.html"
            texts.append(say("product.served", address=address))
    return " ".join(texts)


def _fetched(conditions: Conditions) -> list[DownloadRecord]:
    return [
        item
        for item in conditions.snapshot.downloads
        if item["source"] in conditions.products
        if any(month < str(conditions.year) for month in item["months"])
    ]


def _downloads(conditions: Conditions) -> list[str]:
    """A line for each data set of each server."""
    groups = defaultdict(list)
    for item in _fetched(conditions):
        groups[item["source"], item["dataset"], *item["url"].split("/")[2:3]].append(item)
    lines = []
    for (source, *_), items in groups.items():
        addresses = sorted({item["url"].partition("?")[0] for item in items})
        steps = zip(*(address.split("/") for address in addresses), strict=False)
        shared = "".join(f"{step[0]}/" for step in takewhile(lambda x: len(set(x)) == 1, steps))
        months = sorted(m for item in items for m in item["months"] if m < str(conditions.year))
        days = sorted(item["date"] for item in items)
        lines.append(
            say(
                "product.download",
                title=conditions.settings.title_of(source),
                months=_range(*(f"{MONTHS[int(m[5:7]) - 1]} {m[:4]}" for m in months)),
                dates=_range(*map(day_text, days)),
                address=shared if addresses[1:] else addresses[0],
            )
        )
    return lines


def _range(*texts: str) -> str:
    return " to ".join(dict.fromkeys([texts[0], texts[-1]]))


def standings(conditions: Conditions, values: Sequence[Value], what: str) -> Iterator[Block]:
    """Which values are published, provisional, carried from a frozen forecast, and so on."""
    groups = defaultdict(list)
    for value in sorted(values, key=lambda value: value.year):
        groups[status_of(value)].append(value)
    words = {kind: say(f"status.long.{kind}") for kind in groups}
    if len(groups) == 1:
        yield Paragraph(say("status.all", what=what, status=words[status_of(values[0])]))
    elif groups:
        yield Paragraph(say("status.some", what=what))
        yield Bullets(
            [
                say("status.line", status=capital(words[kind]), cells=_cells(conditions, own))
                for kind, own in groups.items()
            ]
        )
    if "provisional" in groups:
        yield Paragraph(say("status.provisional"))


def _cells(conditions: Conditions, values: Sequence[Value]) -> str:
    """As in "every index in 1997–2025; the May indices in 2026"."""
    years, columns = defaultdict(set), defaultdict(list)
    for value in values:
        years[value.column].add(value.year)
    for column, own in years.items():
        columns[year_spans(own)].append(column)
    return "; ".join(f"{conditions.names_of(names)} in {span}" for span, names in columns.items())


def literature(conditions: Conditions) -> Iterator[Block]:
    if works := [work for source in conditions.products for work in _works(conditions, source)]:
        yield Heading("References")
        yield references(works)


def appendix(conditions: Conditions) -> Iterator[Block]:
    yield Heading("Appendix: files")
    groups = defaultdict(list)
    columns = [*(x.column for x in conditions.indices), *conditions.survey_columns]
    for value in conditions.values(columns):
        for name in value.source.files if value.source.kind == "file" else ():
            groups[name].append(value)
    saved = {
        name: say("appendix.saved", date=day_text(item["date"]))
        for item in conditions.snapshot.inputs
        for name in groups
        if is_called(name, Path(item["file"]))
    }
    if groups:
        yield Paragraph(say("appendix.files"))
        yield Bullets(
            [
                say(
                    "appendix.file",
                    file=name,
                    saved=saved.get(name, ""),
                    cells=year_spans(value.year for value in values),
                )
                for name, values in groups.items()
            ]
        )
    texts = [say("appendix.columns", example=x.column) for x in conditions.indices[:1]]
    if conditions.mapped_regions:
        texts.append(say("appendix.coast"))
    texts.append(written_by(conditions.own_notice))
    yield Paragraph(" ".join(texts))
