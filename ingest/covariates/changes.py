"""What differs between two covariate tables. Whether a value is doubtful is not judged here."""

from collections.abc import Sequence
from typing import NotRequired, TypedDict

import pandas as pd

from ...base.messages import count, some, spans
from ...data import year_label
from ..values import Value, agrees, same_but_for_rounding


class Change(TypedDict):
    change: str
    column: str
    JYear: int
    Year: int
    old: float | str | None
    new: float | str | None
    old_source: str
    new_source: str
    flag: str
    """Empty. Programs that were written for earlier releases read this column."""


class Headline(TypedDict):
    year: int
    model: str
    forecast: float


class ForecastChange(TypedDict):
    year: int
    before: Headline | None
    after: Headline | None
    outlook: NotRequired[bool]


TableChanges = TypedDict(
    "TableChanges",
    {"with": str, "date": str, "changes": list[Change], "forecasts": list[ForecastChange]},
    total=False,
)
"""A refresh against the table before it. Empty for a table that no refresh made."""


def changed_values(old: Sequence[Value], new: Sequence[Value]) -> list[Change]:
    """A change is new, removed, revised, refined (only in its rounding), or source (alone)."""
    before, after = ({v.cell: v for v in values} for values in (old, new))
    rows = []
    for column, year in sorted(before.keys() | after.keys()):
        was, now = before.get((column, year)), after.get((column, year))
        if _unchanged(was, now) or (now.derived if now else was and was.derived):
            continue
        rows.append(
            Change(
                change=_kind(was, now),
                column=column,
                JYear=year,
                Year=year + 1,
                old=was.value if was else None,
                new=now.value if now else None,
                old_source=source_text(was) if was else "",
                new_source=source_text(now) if now else "",
                flag="",
            )
        )
    return rows


def source_text(value: Value) -> str:
    return str(value.source) + (" (provisional)" if value.provisional else "")


def change_table(comparison: TableChanges) -> pd.DataFrame:
    rows = comparison.get("changes", [])
    return pd.DataFrame(rows, columns=list(Change.__annotations__), dtype=object).astype(
        {"JYear": int, "Year": int}
    )


def summary(comparison: TableChanges) -> list[str]:
    """The comparison as sentences: a count for each kind of change."""
    table = change_table(comparison)
    phrases = {
        "new": "New",
        "revised": "Revised",
        "removed": "Removed",
        "refined": "Changed only in rounding",
        "source": "Unchanged, but from another source",
    }
    lines = []
    for kind, phrase in phrases.items():
        if len(rows := table[table.change == kind]):
            lines.append(
                f"{phrase}: {count(len(rows), 'value')}, in {some(rows.column.unique(), 4)} "
                f"({spans(map(year_label, rows.column, rows.JYear))})."
            )
    return lines


def forecast_lines(comparison: TableChanges) -> list[str]:
    lines = []
    for row in comparison.get("forecasts", []):
        before, after = (
            f"{side['forecast']:.2f} million ({side['model']})" if side else "none"
            for side in (row["before"], row["after"])
        )
        noun = "Outlook" if row.get("outlook") else "Forecast"
        lines.append(f"{noun} for {row['year']}: {before} before, {after} after.")
    return lines


def _unchanged(was: Value | None, now: Value | None) -> bool:
    """Sources are compared as they read, since older formats kept only their text."""
    return bool(was and now and (was.value, source_text(was)) == (now.value, source_text(now)))


def _kind(was: Value | None, now: Value | None) -> str:
    if was is None or now is None:
        return "new" if now else "removed"
    if was.value == now.value:
        return "source"
    # A derived value has the rounding of the one that it came from, whatever its own digits.
    rounded = agrees if was.derived or now.derived else same_but_for_rounding
    return "refined" if rounded(was.value, now.value) else "revised"
