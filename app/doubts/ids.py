"""A doubt's id, by which a user accepts it."""

import json
from itertools import product

from ...base.doubts import Concern
from ...base.storage import sha256_of
from ...data import is_outcome, year_label
from ...forecast.fitting.design import HARVEST
from ...ingest.survey.catch import JUNE_INDEX
from ...ingest.values import Cell
from .reference import Ledger


def doubt_id(ledger: Ledger, concern: Concern) -> str:
    """A concern's id. If the user accepted it under an earlier release's id, it keeps that one."""
    today, *former = ids_of(ledger, concern)
    return next((name for name in (today, *former) if name in ledger.plan.settings.accepted), today)


def is_accepted(ledger: Ledger, concern: Concern) -> bool:
    accepted = ledger.plan.settings.accepted
    return bool(accepted) and doubt_id(ledger, concern) in accepted


def ids_of(ledger: Ledger, concern: Concern) -> list[str]:
    return [_id(ledger, form) for form in (concern, *concern.formerly)]


def _id(ledger: Ledger, concern: Concern) -> str:
    """A checksum of the doubted values. It ignores their files, so renaming one is safe.

    Users have stored these ids, so what goes into one must never change.
    """
    values, every = ledger.values, set(product(concern.columns, concern.years))
    cells = {cell for cell in every if not _came_later(ledger, cell)} or every
    doubted = [(cell, values[cell].value) for cell in sorted(cells) if cell in values]
    if concern.kind == "conflicting-files":  # To accept one other value is not to accept any.
        doubted += sorted(((column, year), x) for column, year, x in concern.instead)
    state = [(cell, round(x, 6) if isinstance(x, float) else x) for cell, x in doubted]
    # Freezing a forecast changes what a value is compared with, but must not reopen its doubt.
    kind = concern.kind.replace("-issued", "-published")
    content = json.dumps([kind, concern.detail, state or sorted(cells)])
    years = {year_label(column, year) for column, year in every}
    label = concern.model or (str(min(years)) if len(years) == 1 else "")
    digest = sha256_of(content.encode())[:6]
    return "-".join(filter(None, [concern.kind.split("-")[0], label, digest]))


def _came_later(ledger: Ledger, cell: Cell) -> bool:
    """June's index, and subregions summed from tickets, are newer than the first stored ids.

    So they count in an id only where they stand alone.
    """
    sources = [own.source for own in (ledger.values.get(cell), ledger.rivals.get(cell)) if own]
    summed = any(source.kind == "file" and source.row is None for source in sources)
    return cell[0] == JUNE_INDEX or (is_outcome(cell[0]) and cell[0] != HARVEST and summed)
