"""A doubt's id, by which a user accepts it."""

import json

from ...base.doubts import Concern
from ...base.storage import sha256_of
from ...data import is_outcome, year_label
from ...forecast.fitting.design import HARVEST
from ...ingest.survey.catch import JUNE_INDEX
from ...ingest.values import Cell, Value
from .reference import Ledger


def doubt_id(ledger: Ledger, concern: Concern) -> str:
    """From the doubted values, and not their files: renaming a file reopens nothing.

    Users have stored these ids, so what goes into one must never change.
    """
    values = ledger.values
    cells = {cell for cell in concern.cells if not _came_later(cell, values.get(cell))}
    cells = cells or concern.cells
    doubted = [(cell, values[cell].value) for cell in sorted(cells) if cell in values]
    state = [(cell, round(x, 6) if isinstance(x, float) else x) for cell, x in doubted]
    # Freezing a forecast changes what a value is compared with, but must not reopen its doubt.
    kind = concern.kind.replace("-issued", "-published")
    content = json.dumps([kind, concern.detail, state or sorted(cells)])
    years = {year_label(column, year) for column, year in concern.cells}
    label = concern.model or (str(min(years)) if len(years) == 1 else "")
    digest = sha256_of(content.encode())[:6]
    return "-".join(filter(None, [concern.kind.split("-")[0], label, digest]))


def _came_later(cell: Cell, value: Value | None) -> bool:
    """June's index, and subregions summed from tickets, are newer than the first stored ids.

    So they count in an id only where they stand alone.
    """
    sources = [own.source for own in (value, value and value.rival) if own]
    summed = any(source.kind == "file" and source.row is None for source in sources)
    return cell[0] == JUNE_INDEX or (is_outcome(cell[0]) and cell[0] != HARVEST and summed)
