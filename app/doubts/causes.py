"""One doubt for each cause: a concern that another explains is dropped, and like ones joined."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace

from ...base.doubts import Concern
from ...base.messages import count, some
from ...data import SourceNames, sst_index, year_label
from ...ingest.survey.catch import COVARIATES, JUNE_INDEX
from ...ingest.values import agrees, brief
from .ids import is_accepted
from .reference import Ledger

FAR_VALUES = ("far-value", "far-harvest", "missing-value-code")
"""These checks say only that a value is odd. One that finds it inconsistent says why."""


def said_once(ledger: Ledger, found: Sequence[Concern], headline: Collection[str]) -> list[Concern]:
    """One concern for each cause. An accepted one is never joined, so that it keeps its id."""
    groups: dict[Hashable, list[Concern]] = defaultdict(list)
    followers: dict[int, list[Concern]] = defaultdict(list)
    kept, accepted = [], [is_accepted(ledger, concern) for concern in found]
    for position, concern in enumerate(found):
        causes = [n for n, other in enumerate(found) if follows_from(concern, other)]
        if causes := [n for n in causes if accepted[n] or not accepted[position]]:
            followers[causes[0]].append(concern)
        else:
            kept.append(position)
    sources = ledger.plan.settings.sources
    for position in kept:
        concern = _with_differences(found[position], followers[position])
        likeness = None if accepted[position] else _likeness(concern, headline, sources)
        groups[likeness or position].append(concern)
    return [group[0] if len(group) == 1 else _joined(group) for group in groups.values()]


def follows_from(concern: Concern, other: Concern) -> bool:
    """Whether the other explains it, as an outdated file explains a revised value's difference."""
    if concern.code in FAR_VALUES:
        return other.kind == "inconsistent" and concern.cells <= other.cells
    if not (_is_difference(concern) and other.instead) or _is_difference(other):
        return False
    theirs = {(column, year): value for column, year, value in other.instead}
    shared = [(x, theirs[c, year]) for c, year, x in concern.instead if (c, year) in theirs]
    return concern.cells <= other.cells and bool(shared) and all(agrees(*pair) for pair in shared)


def _is_difference(concern: Concern) -> bool:
    return concern.kind.startswith("differs-from-")


def _with_differences(concern: Concern, followers: Sequence[Concern]) -> Concern:
    """Add to a concern's message the first difference from a reference that it explains."""
    for first in [follower for follower in followers if _is_difference(follower)][:1]:
        column, year, right = first.instead[0]
        text = (
            f"{column} {year_label(column, year)} differs from {first.instead_is} ({brief(right)})."
        )
        return replace(concern, message=f"{concern.message} {text}")
    return concern


def _likeness(concern: Concern, headline: Collection[str], sources: SourceNames) -> Hashable:
    """What concerns of one cause have in common, or None for one that stands alone."""
    if concern.kind == "extrapolation":
        return concern.kind, concern.model in headline
    if concern.kind == "conflicting-files" or _is_difference(concern) or concern.kind == "unusual":
        first = concern.columns[0]
        index = sst_index(first, sources)
        family = "catch" if first in COVARIATES else index.source if index else first
        return (
            concern.kind,
            concern.detail,
            concern.instead_is,
            *concern.files,
            *concern.years,
            family,
        )
    return None


def _joined(group: Sequence[Concern]) -> Concern:
    first, *rest = group
    columns = list(dict.fromkeys(column for concern in group for column in concern.columns))
    if first.model:
        message = (
            f"{count(len(group), 'model')} extrapolate beyond the fitted years: "
            f"{some(concern.model for concern in group)}. models.csv has each one's leverage."
        )
    elif others := [c.columns[0] for c in rest if c.columns[0] != first.columns[0]]:
        message = f"{first.message} The same is true of {some(dict.fromkeys(others), 3)}."
    else:
        message = " ".join(concern.message for concern in group)
    # As in an id, June's index counts only where it stands alone.
    counted = [concern for concern in group if {*concern.columns} != {JUNE_INDEX}] or group
    return replace(
        first,
        message=message,
        columns=columns,
        facts=[concern.detail for concern in counted],
        instead=[other for concern in group for other in concern.instead],
        formerly=[
            replace(
                forms[0],
                columns=[column for form in forms for column in form.columns],
                facts=[form.detail for form in forms],
            )
            for forms in zip(*(concern.formerly for concern in group), strict=False)
        ],
    )
