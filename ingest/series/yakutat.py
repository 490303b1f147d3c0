"""Taking Yakutat out of a yearly total that includes it."""

import re
from collections.abc import Mapping

import numpy as np

from ...base.messages import PinkcastError, note
from ..published import published_cells
from ..tables.columns import InputTable
from ..tables.evidence import UNITS
from ..tables.layouts import choices_for, fits
from .fish_counts import FIRST_YAKUTAT_DISTRICT, doubt_rows

SAME = 0.006
"""Millions."""


def without_yakutat(
    table: InputTable, harvests: Mapping[str, np.ndarray], years: list[int], per_million: float
) -> np.ndarray:
    """The total without Yakutat. The heading decides, then the figures, and last a footnote."""
    total, heading = harvests["SEAK"], table.heading("total")
    if fits(heading, choices_for("harvest")["total"]["also"]):
        return total
    yakutat = _yakutat(table, total, per_million)
    if yakutat is None:
        if fits(heading, "yak|all areas") or _is_noted(table):
            fault, remedy = "is said to include Yakutat", "Add a column named Yakutat."
            for (row, _), year in zip(table.rows, years, strict=True):
                doubt_rows(table, "with-yakutat", year, [row], fault, remedy)
        return total
    included = fits(heading, "yak|all areas|grand total") or _by_figures(harvests, yakutat, years)
    if included is None and not _is_noted(table):
        raise PinkcastError(
            f'{table.where}: nothing shows whether "{heading}" includes the column for Yakutat. '
            'Name it "Total (all areas)" if it does, or "Total without Yakutat" if it does not.'
        )
    if included is False:
        return total
    note(f'{table.where}: took Yakutat\'s harvest out of "{heading}".')
    return np.asarray(total - yakutat)


def _yakutat(table: InputTable, total: np.ndarray, per_million: float) -> np.ndarray | None:
    """In millions, from its own column or those of its districts."""
    for index, text in list(enumerate(table.header))[table.span]:
        if re.fullmatch(r"\d{3}(-?\d\d)?", text or "") and int(text[:3]) >= FIRST_YAKUTAT_DISTRICT:
            table.columns[f"Yakutat {text}"] = index
    if not (names := [name for name in table.columns if name.startswith("Yakutat")]):
        return None
    yakutat = np.nansum([table.numbers(name, low=0) for name in names], axis=0) / per_million
    return np.asarray(yakutat / (UNITS["fish"] if (yakutat > total).any() else 1))


def _by_figures(
    harvests: Mapping[str, np.ndarray], yakutat: np.ndarray, years: list[int]
) -> bool | None:
    """Whether the total is right more often with Yakutat taken out. None if nothing shows."""
    total, north = harvests["SEAK"], ["NSEAK"] if "NSEAK" in harvests else ["NSEI", "NSEO"]
    parts = sum(harvests.get(name, 0 * total) for name in (*north, "SSEAK"))
    published = np.array([published_cells().get(("SEAKCatch", y), np.nan) for y in years], float)
    for right in (parts, published):
        as_it_is, taken_out = ((abs(x - right) < SAME).sum() for x in (total, total - yakutat))
        if as_it_is != taken_out or not yakutat.any():
            return bool(taken_out > as_it_is)
    return None


def _is_noted(table: InputTable) -> bool:
    texts = (cell for _, row in table.sheet.rows for cell in row if isinstance(cell, str))
    return fits(" ".join(texts), r"(?<!not )(?<!n't )\binclud\w+ yak")
