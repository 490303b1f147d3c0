"""Choosing each cell's value among the offers, and describing the offers that lost.

ingest/offers.py says how sources rank. `choose` takes the best offer for each cell, and never
fails. Say that two files rank the same, and a.csv gives a harvest of 21.26. Then, if b.csv gives:

    21.3   It is the same number, rounded. The one with more digits is used, and nothing is said.
    21.9   One is used for now, and the other becomes a loser with why="tie". That gives a doubt,
           which blocks if the year is new or the forecast would move.
    25.0   That is more than a routine revision (5%, or 0.1 °C). If the project's method uses the
           column, `refuse_ties` raises an error.

The rest of the module puts losers into words. `by_cause` groups them, so that two files that
disagree in twelve years give one message, and `described` writes that message.
"""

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


class Choice(NamedTuple):
    values: list[Value]
    losers: list[Loser]
    """For each cell, the best one first.

    A published or frozen figure is a loser only if a frozen correction beat it. Where a file beats
    one, another check compares the two.
    """


def choose(offers: Offers) -> Choice:
    """Take the best offer for each cell, and record why each of the others lost."""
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
    """Raise an error if two files rank the same, and differ by more than a routine revision.

    If `columns` are given, only those are looked at.
    """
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
    """Group the open offers by cell, in order of year, and return the lost ones beside them.

    "Murre count" in one file and "murre_count" in another become one column.
    """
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
    """Choose one spelling for each column: the one that the highest tier uses.

    Within a tier, "NorthCatch" comes before "northcatch", since only it is known as a harvest.
    """
    columns = {(-standing.tier, not is_outcome(v.column), v.column) for v, standing in offers}
    return {name_key(column): column for *_, column in sorted(columns, reverse=True)}


def _ranked(by_cell: Mapping[Cell, list[Offer]], cell: Cell) -> list[Offer]:
    """A cell's offers, with the best first.

    Offers of one rank still need an order. A value that the file gives comes before a derived one,
    and then more digits come first, so that 21.26 is used and not 21.3. If the two really differ,
    this order only picks the one to use until the user has settled the doubt.
    """

    def merit(offer: Offer) -> tuple[object, ...]:
        value, text = offer.value, str(offer.value.value)
        return offer.standing.rank, not value.derived, len(text), text

    ranked = sorted(by_cell[cell], key=lambda offer: offer.standing.files)
    ranked.sort(key=merit, reverse=True)
    if ranked[0].value.derived and ("CPUE", cell[1]) in by_cell:
        # CPUE_raw is derived from CPUE, so take it from the row whose CPUE won.
        source = _ranked(by_cell, ("CPUE", cell[1]))[0].value.source
        ranked.sort(key=lambda offer: offer.value.source != source)
    return ranked


def differs(used: Value, loser: Loser) -> bool:
    """Whether a loser differs from the value in use by more than rounding.

    Two files of one kind should hold the same number. A published figure or a source of another
    kind was worked out separately, so it may also be off by about 0.01.
    """
    if used.derived or loser.value.derived:  # CPUE_raw follows CPUE, which is compared already.
        return False
    ours, theirs = used.value, loser.value.value
    if loser.why in ("kind", "rival") or used.source.kind in ("published", "issued"):
        return not (agrees(ours, theirs) or agrees(theirs, ours))
    return not same_but_for_rounding(ours, theirs)


def by_cause(losers: Iterable[Loser]) -> list[list[Loser]]:
    """Group the losers that one message can cover: those of the same two files, and one reason.

    Each other reading of a file is a group of its own, and so is each region of two grids.
    """
    groups = defaultdict(list)
    for loser in losers:
        part = ""
        if is_other_reading(loser):
            part = loser.difference
        elif is_from_grid(loser):
            part = SstIndex.of(loser.value.column).region
        groups[loser.file, loser.to, loser.why, str(loser.settings), part].append(loser)
    return list(groups.values())


def is_from_grid(loser: Loser) -> bool:
    """Whether it is a grid's index: it has a `difference`, and is not of hauls or a reading."""
    return bool(loser.difference) and not (loser.value.from_hauls or is_other_reading(loser))


def is_other_reading(loser: Loser) -> bool:
    """Whether it comes from another way of reading its file, and not from a contest of two."""
    return loser.why in ("setting", "answer", "skip", "word", "rival")


def described(group: Sequence[Loser], used: Mapping[Cell, Value]) -> str:
    """The message for one group of losers: how they differ from what is used, and why they lost."""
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
    if is_other_reading(first):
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
    return f"{text} {first.to} is used, because {_reason(first)}."


def _reason(loser: Loser) -> str:
    if loser.why == "later":
        return "it ends later"
    # A priority may have put the loser behind a third file, while the winner won by its tier.
    preferred = ", ".join(file for file, *_ in loser.settings if file != loser.file)
    if loser.why == "priority" and preferred in ("", loser.to):
        return "of the priority in pinkcast.toml"
    if is_from_grid(loser):
        return "monthly grids come before daily ones, and then your files before downloads"
    return "it is closer to the raw data"


def disagreements(values: Iterable[Value], losers: Iterable[Loser]) -> list[tuple[Loser, str]]:
    """Each group's first loser and message. Commands such as `cpue` give these as warnings."""
    used = {value.cell: value for value in values}
    losers = [x for x in losers if x.value.cell in used and differs(used[x.value.cell], x)]
    return [(group[0], described(group, used)) for group in by_cause(losers)]


def setting_lines(loser: Loser) -> str:
    """The settings that made it lose, as in 'sheet = "Pinks"' or 'priority = 1 for a.csv'."""
    return " and ".join(
        f"{key} = {json.dumps(value, ensure_ascii=False)}"
        + ("" if is_other_reading(loser) else f" for {file}")
        for file, key, value in loser.settings
    )


def _against(used: Value | None, other: Value) -> str:
    """As in "SEAKCatch 2025 is 21.26 (row 3) against 21.9 (row 2)"."""

    def placed(value: Value) -> str:
        return show(value.value) + (f" ({value.source.place})" if value.source.place else "")

    ours = placed(used) if used else "missing,"
    return f"{other.column} {year_label(*other.cell)} is {ours} against {placed(other)}"
