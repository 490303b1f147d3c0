"""The three documents, with their figures and tables, as the bytes of their files."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

import pandas as pd

from ...base.messages import raise_problems
from ...forecast.cross_check import confirm_headline
from ..rendering.blocks import Block, Figure, Heading, Paragraph, Table
from ..rendering.drawing import Assistant, drawing
from ..rendering.recipes import recipe_of
from ..rendering.web_page import html_bytes
from ..rendering.word_document import docx_bytes
from ..tables import result_tables
from ..tables.formats import xlsx_bytes
from ..words import wording
from ..words.field_syntax import unknown_field
from .announcement.announcement import announcement_content, draft_notice
from .announcement.text_fields import text_fields
from .environment.conditions import Conditions
from .environment.environment import environment_content
from .own_file import fields_in, filled_file
from .own_words import Wanted, read_own_words
from .shared.facts import Facts
from .technical.forecast_sections import technical_content
from .technical.model_tables import whole_table

ALWAYS_TOLD = ("correction", "caveats")
"""If the user's Word file has no place for these fields, they go at its head."""


def contents_of(facts: Facts, conditions: Conditions) -> dict[str, list[Block]]:
    contents = {
        "report": technical_content(facts),
        "announcement": announcement_content(facts),
        "environment": environment_content(conditions),
    }
    named = named_blocks(facts, contents)
    wanted = [b for part in vars(facts.words).values() for b in part if isinstance(b, Wanted)]
    raise_problems(
        f"{field.place}: {unknown_field(f'{{{field.text}}}', field.text, named)}"
        for field in wanted
        if field.text not in named
    )
    return {
        name: [named[block.text] if isinstance(block, Wanted) else block for block in blocks]
        for name, blocks in contents.items()
    }


def named_blocks(facts: Facts, contents: dict[str, list[Block]]) -> dict[str, Figure | Table]:
    """The figures and tables by field name. If two share one, the announcement's is taken."""
    blocks = [*chain(*contents.values()), *contents["announcement"], whole_table(facts.result)]
    figures = {f"figure:{b.name}": b for b in blocks if isinstance(b, Figure)}
    return {**figures, **{f"table:{b.name}": b for b in blocks if isinstance(b, Table) and b.name}}


def fields_table(facts: Facts, conditions: Conditions) -> pd.DataFrame:
    """Every field, with its text or its caption."""
    rows = [(f"{{{name}}}", "text", text) for name, text in text_fields(facts).items()]
    rows += [
        (f"{{{name}}}", type(block).__name__.lower(), block.caption)
        for name, block in named_blocks(facts, contents_of(facts, conditions)).items()
    ]
    return pd.DataFrame(rows, columns=["field", "kind", "value"])


def with_own_words(facts: Facts, own: Mapping[str, Path]) -> Facts:
    if "text" not in own:
        return facts
    return replace(facts, words=read_own_words(own["text"], text_fields(facts)))


def figures_in(contents: dict[str, list[Block]]) -> dict[str, Figure]:
    return {b.name: b for blocks in contents.values() for b in blocks if isinstance(b, Figure)}


def _own_announcement(
    facts: Facts, own: Path, folder: Path, blocks: Mapping[str, Figure | Table]
) -> dict[Path, bytes]:
    """The user's Word file with its fields filled, and a web page that only points to it."""
    notice = ["DRAFT", *draft] if (draft := draft_notice(facts.result)) else []
    if facts.result.outlook:  # The user's own words may well call it the forecast.
        notice = [*(notice or ["OUTLOOK"]), wording.outlook_notice(facts.result)]
    texts, named = text_fields(facts), fields_in(own)
    notice += [texts[name] for name in ALWAYS_TOLD if texts[name] and name not in named]
    page: list[Block] = [
        Heading("This page is not the announcement", 0),
        Paragraph(
            f"The announcement is announcement.docx, in this folder. It was made from {own.name}, "
            "and has no web version. To publish it, save it from Word as PDF."
        ),
        *map(Paragraph, notice),
    ]
    return {
        folder / "announcement.docx": filled_file(own, texts, blocks, notice),
        folder / "announcement.html": html_bytes(page),
    }


def document_files(
    facts: Facts,
    conditions: Conditions,
    folder: Path,
    own: Mapping[str, Path],
    kept: Mapping[str, bytes],
    helper: Assistant = None,
) -> tuple[dict[Path, bytes], dict[Path, str]]:
    """The files, and the recipes of the figures and the workbook among them.

    `own` has the user's template and announcement, where they are set. `kept` has earlier files
    by their recipes, and these are not made again.
    """
    confirm_headline(facts.result)
    plan, result, contents = facts.plan, facts.result, contents_of(facts, conditions)
    table = result.table if plan.request.year else plan.snapshot.table
    tables = result_tables.data_tables(plan.snapshot, table)
    tables |= result_tables.forecast_tables(result) | facts.tables()
    figures = _figure_paths(folder, contents)
    recipes = {path: recipe_of(figure.draw) for path, figure in figures.items()}
    for path, figure in figures.items():
        if recipes[path] in kept:
            figure.drawn[:] = [kept[recipes[path]]]
    with drawing([figure for figure in figures.values() if not figure.drawn], helper):
        path, workbook = folder / "tables.xlsx", partial(xlsx_bytes, tables)
        recipes[path] = recipe_of(workbook)
        files = {path: kept.get(recipes[path]) or workbook()}
    for name, content in contents.items():
        if name == "announcement" and name in own:
            files |= _own_announcement(facts, own[name], folder, named_blocks(facts, contents))
        else:
            files |= _rendered(folder / name, content, own.get("template"))
    files |= {path: figure.png for path, figure in figures.items()}
    return files | result_tables.table_files(folder, tables, plan.snapshot), recipes


def environment_files(
    conditions: Conditions, folder: Path, template: Path | None
) -> dict[Path, bytes]:
    """The environmental report alone, for a year that cannot be forecast yet."""
    content, snapshot = environment_content(conditions), conditions.snapshot
    figures = _figure_paths(folder, {"environment": content})
    with drawing([*figures.values()]):
        tables = result_tables.data_tables(snapshot, conditions.table.reset_index())
    files = _rendered(folder / "environment", content, template)
    files |= {path: figure.png for path, figure in figures.items()}
    return files | result_tables.table_files(folder, tables, snapshot)


def _figure_paths(folder: Path, contents: dict[str, list[Block]]) -> dict[Path, Figure]:
    return {folder / "figures" / f"{name}.png": x for name, x in figures_in(contents).items()}


def _rendered(stem: Path, content: list[Block], template: Path | None) -> dict[Path, bytes]:
    word, page = docx_bytes(content, template), html_bytes(content)
    return {stem.with_suffix(".docx"): word, stem.with_suffix(".html"): page}
