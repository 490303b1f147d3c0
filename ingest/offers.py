"""What each source offers for the table, how sources rank, and the record of an offer that lost.

File names and times play no part in any number.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, NamedTuple

from ..base.file_names import heading_for
from ..base.messages import some
from ..data import year_label
from .values import Value

FileSetting = tuple[str, str, str | int]
"""A file's name, and a key under its [files] heading with its value."""


class Tier(IntEnum):
    """The kinds of source, from the weakest up."""

    ISSUED = 0
    PUBLISHED = 1
    REVISED = 2
    """Issued in place of a published figure."""
    TABLE = 3
    """In inputs/extra/."""
    GIVEN = 4
    """NOAA's workbook of the index."""
    DAILY_DOWNLOAD = 5
    DAILY_GRID = 6
    DOWNLOAD = 7
    MEASURED = 8
    """The user's hauls, temperatures, harvests and monthly grids."""
    NAMED = 9
    """On the command line."""


@dataclass(frozen=True)
class Standing:
    tier: Tier
    files: tuple[str, ...] = ()
    priority: int = 0
    ends: tuple[int, int] = (0, 0)
    """The year and month of its last data. A table ends in December of its last juvenile year."""
    edition: int = 0
    """The last season that it knows of: a harvest counts under its own year."""

    @property
    def rank(self) -> tuple[int, int, tuple[int, int]]:
        return self.tier, self.priority, self.ends

    @property
    def name(self) -> str:
        return ", ".join(self.files)


class Offer(NamedTuple):
    value: Value
    standing: Standing


@dataclass(frozen=True, kw_only=True)
class Loser:
    """A value that was offered, and is not used."""

    value: Value
    file: str
    to: str
    """The source that is used instead."""
    why: Literal[
        "kind", "priority", "later", "tie", "joined", "setting", "answer", "skip", "word", "rival"
    ]
    """Why it lost. "setting", "answer" and "skip" mean a line under [files] for this file: an
    answer is one that settles a question. "word" means that a word had the file skipped. A "rival"
    is something else that the file shows, such as another column.
    """
    older: bool = False
    """Whether its file is an older edition."""
    settings: Sequence[FileSetting] = ()
    """The settings that decided against it or, for a rival, those that would settle it."""
    difference: str = ""
    """How it differs, in words: by its hauls or months, by the other setting, or as a rival."""


@dataclass(frozen=True)
class Offers:
    open: Sequence[Offer] = ()
    lost: Sequence[Loser] = ()
    """Values that lost before the choice: through a haul, a month, or a reading of a file."""

    def __add__(self, other: "Offers") -> "Offers":
        return Offers([*self.open, *other.open], [*self.lost, *other.lost])


def offered(tier: Tier, values: Sequence[Value], file: str = "", priority: int = 0) -> Offers:
    """All the values of one source."""
    if not values:
        return Offers()
    last, edition = max(v.year for v in values), max(year_label(*v.cell) for v in values)
    standing = Standing(tier, (file or values[0].source.name,), priority, (last, 12), edition)
    return Offers([Offer(value, standing) for value in values])


def offers_of(values: Iterable[Value]) -> Offers:
    """The values of a table that is already chosen, so that others can be offered beside them."""
    by_source = defaultdict(list)
    for value in values:
        by_source[value.source.kind, value.source.name].append(value)
    tiers = {"published": Tier.PUBLISHED, "issued": Tier.ISSUED}
    parts = (offered(tiers.get(kind, Tier.MEASURED), own) for (kind, _), own in by_source.items())
    return sum(parts, Offers())


def lost(offer: Offer, ahead: Sequence[Standing], difference: str = "") -> Loser:
    """`ahead` are the sources that rank before it, with the winner first."""
    own, winner = offer.standing, ahead[0]
    preferred = [other for other in ahead if other.priority > own.priority][:1]
    return Loser(
        value=offer.value,
        file=own.name,
        to=winner.name,
        why="priority" if preferred else _why(own, winner),
        older=any(other.edition > own.edition for other in ahead),
        settings=[
            (file, "priority", side.priority)
            for side in ([*preferred, own] if preferred else [])
            for file in side.files
            if side.priority
        ],
        difference=difference,
    )


def _why(own: Standing, winner: Standing) -> Literal["kind", "later", "tie", "joined"]:
    if winner.rank < own.rank:
        return "joined"
    return "kind" if winner.tier > own.tier else "later" if winner.ends > own.ends else "tie"


def disagreement(winner: str, loser: str, differences: Iterable[str]) -> str:
    return f"{winner} and {loser} disagree: {some(differences, 3, '; ')}."


def unsettled(winner: Standing, loser: Standing, differences: Iterable[str], end: str) -> str:
    """The error for two files that tie, and differ by more than a routine revision."""
    headings = heading_for(winner.name), heading_for(loser.name)
    return (
        f"{disagreement(winner.name, loser.name, differences)} Both end in the same {end}. Remove "
        f"one, or put priority = {winner.priority + 1} in pinkcast.toml under the one to trust: "
        f"{' or '.join(headings)}. If each holds only a part of the whole, join them in one file."
    )
