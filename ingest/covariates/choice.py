"""Choosing each cell's value among the offers, and describing the ones that lost."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...base.messages import raise_problems, some
from ...base.names import name_key
from ...data import SourceNames, SstIndex, is_outcome, year_label
from ..offers import Loser, Offer, Offers, Standing, Tier, disagreement, lost, unsettled
from ..values import Cell, Value, agrees, is_near, same_but_for_rounding, show

REASONS = {
    "kind": "it is closer to the raw data",
    "priority": "of the priority in pinkcast.toml",
    "later": "it ends later",
}


class Choice(NamedTuple):
    values: list[Value]
    losers: list[Loser]
    """The best first. A published or issued figure that loses is the winner's reference, and is
    not among them, but for a published one under its revision.
    """


def choose(offers: Offers) -> Choice:
    """Each cell's value: by the kind of source, then by priority, and then by which ends later."""
    by_cell, losers = _by_cell(offers)
    values = []
    for cell in by_cell:
        ranked = _ranked(by_cell, cell)
        used, best = ranked[0]
        values.append(used)
        for position, (_, own) in enumerate(ranked[1:], 1):
            if own.tier > Tier.REVISED or best.tier == Tier.REVISED:
                losers.append(lost(ranked[position], [x.standing for x in ranked[:position]]))
    return Choice(values, losers)


def refuse_ties(
    offers: Offers, sources: SourceNames = (), columns: Iterable[str] | None = None
) -> None:
    """Refuse files that tie and differ by more than a routine revision, in these columns or any."""
    by_cell, _ = _by_cell(offers)
    wanted = None if columns is None else set(map(name_key, columns))
    ties: dict[tuple[Standing, Standing], list[str]] = defaultdict(list)
    for cell in (cell for cell in by_cell if wanted is None or name_key(cell[0]) in wanted):
        (used, best), *others = _ranked(by_cell, cell)
        for other in (other for other in others if other.standing.rank == best.rank):
            near = is_near(used.column, used.value, other.value.value, sources)
            if not near and differs(used, lost(other, [best])):
                ties[best, other.standing].append(_against(used, other.value))
    raise_problems(unsettled(*pair, texts, "year") for pair, texts in ties.items())


def _by_cell(offers: Offers) -> tuple[dict[Cell, list[Offer]], list[Loser]]:
    """The open offers by cell, in order of year, and the lost ones. A column has one spelling."""
    spelled = _spellings(offers.open)

    def respelled(value: Value) -> Value:
        name = spelled.get(name_key(value.column), value.column)
        return value if name == value.column else replace(value, column=name)

    found: dict[Cell, list[Offer]] = defaultdict(list)
    for value, standing in offers.open:
        found[(value := respelled(value)).cell].append(Offer(value, standing))
    by_cell = {cell: found[cell] for cell in sorted(found, key=lambda cell: cell[::-1])}
    return by_cell, [replace(x, value=respelled(x.value)) for x in offers.lost]


def _spellings(offers: Iterable[Offer]) -> dict[str, str]:
    """Each column's spelling: that of the strongest source, and then one that marks a harvest."""
    columns = {(-standing.tier, not is_outcome(v.column), v.column) for v, standing in offers}
    return {name_key(column): column for *_, column in sorted(columns, reverse=True)}


def _ranked(by_cell: Mapping[Cell, list[Offer]], cell: Cell) -> list[Offer]:
    """The best first. Of files that tie, the one with more digits, as the other may be rounded.

    If they differ by more, that is no reason: the gate has the user choose.
    """

    def merit(offer: Offer) -> tuple[object, ...]:
        value, text = offer.value, str(offer.value.value)
        return offer.standing.rank, not value.derived, len(text), text

    ranked = sorted(by_cell[cell], key=lambda offer: offer.standing.files)
    ranked.sort(key=merit, reverse=True)
    if ranked[0].value.derived and ("CPUE", cell[1]) in by_cell:
        # It comes from the same row as the CPUE that is used.
        source = _ranked(by_cell, ("CPUE", cell[1]))[0].value.source
        ranked.sort(key=lambda offer: offer.value.source != source)
    return ranked


def differs(used: Value, loser: Loser) -> bool:
    """Whether by more than rounding. For a derived value, only its CPUE is compared."""
    if used.derived or loser.value.derived:
        return False
    ours, theirs = used.value, loser.value.value
    if loser.why in ("kind", "rival") or used.source.kind in ("published", "issued"):
        return not (agrees(ours, theirs) or agrees(theirs, ours))
    return not same_but_for_rounding(ours, theirs)


def by_cause(losers: Iterable[Loser]) -> list[list[Loser]]:
    """Group the losers: by setting, by a region's grids, or by a pair of files."""
    groups = defaultdict(list)
    for loser in losers:
        part = ""
        if is_reading(loser):
            part = loser.difference
        elif is_from_grid(loser):
            part = SstIndex.of(loser.value.column).region
        groups[loser.file, loser.to, loser.why, str(loser.settings), part].append(loser)
    return list(groups.values())


def is_from_grid(loser: Loser) -> bool:
    return bool(loser.difference) and not (loser.value.from_hauls or is_reading(loser))


def is_reading(loser: Loser) -> bool:
    """Whether it is what its file would give if it were read otherwise, or not skipped."""
    return loser.why in ("setting", "answer", "skip", "word", "rival")


def described(group: Sequence[Loser], used: Mapping[Cell, Value]) -> str:
    """How the losers of one cause differ from what is used, and why they lost."""
    group = sorted(group, key=lambda loser: -loser.value.year)
    first = group[0]
    differences = [_against(used.get(loser.value.cell), loser.value) for loser in group]
    if first.why == "rival":
        return f"{first.difference}: {some(differences, 1)}."
    if first.why == "word":
        return (
            f"{first.file} is skipped because {first.settings[0][2]}, but has other values than "
            f"those that are used: {some(differences, 3, '; ')}."
        )
    if is_reading(first):
        return (
            f"{first.file} has {setting_lines(first)} in pinkcast.toml, and gives other "
            f"values {first.difference}: {some(differences, 3, '; ')}."
        )
    if first.difference:
        differences = list(dict.fromkeys(loser.difference for loser in group))
    text = disagreement(first.to, first.file, differences)
    if first.why == "joined":
        return f"{text} The hauls of both are used."
    if first.why == "tie":
        return f"{text} Nothing shows which is right, and {first.to} is used for now."
    return f"{text} {first.to} is used, because {REASONS[first.why]}."


def disagreements(values: Iterable[Value], losers: Iterable[Loser]) -> list[tuple[Loser, str]]:
    """Each cause in words, with its first loser, for commands that raise no doubts."""
    used = {value.cell: value for value in values}
    losers = [x for x in losers if x.value.cell in used and differs(used[x.value.cell], x)]
    return [(group[0], described(group, used)) for group in by_cause(losers)]


def setting_lines(loser: Loser) -> str:
    return " and ".join(
        f"{key} = {json.dumps(value, ensure_ascii=False)}"
        + ("" if is_reading(loser) else f" for {file}")
        for file, key, value in loser.settings
    )


def _against(used: Value | None, other: Value) -> str:
    def placed(value: Value) -> str:
        return show(value.value) + (f" ({value.source.place})" if value.source.place else "")

    ours = placed(used) if used else "missing,"
    return f"{other.column} {year_label(*other.cell)} is {ours} against {placed(other)}"
