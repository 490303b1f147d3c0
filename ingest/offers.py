"""The values that each source offers, how sources rank, and the record of a value that lost.

No reader writes to the covariate table. Each one *offers* its values, with the `Standing` of their
source, and covariates/choice.py takes the best offer for each cell (a column and a year). The other
offers are kept as `Loser`s, so that a check can say that two sources disagree.

Say that three files give the harvest of 2025:

    file                    harvest   tier       its last harvest
    harvest/final.csv       22.9      MEASURED   2026
    harvest/september.csv   20.9      MEASURED   2025
    extra/table.csv         21.3      TABLE      2026

Sources rank by tier, then by the user's priority, and then by which has the later data.
So 22.9 is used. The table loses for its tier (why="kind"), and september.csv because the other
ends later (why="later"). With priority = 1, september.csv would win. A file's name and its date on
disk play no part.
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
    """The kinds of source. A higher tier wins."""

    ISSUED = 0
    """A value that was kept with a frozen forecast."""
    PUBLISHED = 1
    """A figure that ships with pinkcast."""
    REVISED = 2
    """A frozen forecast's value, where the team had corrected the published figure."""
    TABLE = 3
    """A table in inputs/extra/."""
    GIVEN = 4
    """NOAA's workbook, which gives the catch index without the hauls."""
    DAILY_DOWNLOAD = 5
    """A month that was averaged from downloaded days."""
    DAILY_GRID = 6
    """A month that was averaged from the user's daily grids."""
    DOWNLOAD = 7
    """A downloaded monthly grid or climate index."""
    MEASURED = 8
    """The user's hauls, temperatures, harvests and monthly grids."""
    NAMED = 9
    """A file that is named on the command line."""


@dataclass(frozen=True)
class Standing:
    """What decides a source's rank. A source is one file, or several that were joined."""

    tier: Tier
    files: tuple[str, ...] = ()
    priority: int = 0
    """From the file's settings in pinkcast.toml."""
    ends: tuple[int, int] = (0, 0)
    """The year and month of a grid's last data. A table counts whole juvenile years, so has 12."""
    edition: int = 0
    """The last calendar year that it has data from. It is used only to spot outdated files.

    It differs from `ends` for harvests: a file with the harvest of 2026 ends in the juvenile year
    2025, but is an edition of 2026.
    """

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
    """The source that offered it."""
    to: str
    """The source that is used instead."""
    why: Literal[
        "kind", "priority", "later", "tie", "joined", "setting", "answer", "skip", "word", "rival"
    ]
    """Why it lost. The first five compare it with another source:

    kind      The other has a higher tier.
    priority  A source above it has a higher priority. The user has chosen, whatever the tiers.
    later     The other ends later.
    tie       They rank the same.
    joined    Its file won, but the other added hauls. This is the index without those hauls.

    In the rest, it is what its own file would give if that were read in another way:

    setting   The file gives it when one of the file's settings is left out.
    answer    The file has several sheets or columns, and a setting chose another one.
    skip      The file has skip = true.
    word      The file is skipped for a word, such as "scenario" in its name.
    rival     Another part of the file gives it, such as a second column or a total row.
    """
    older: bool = False
    """Whether a source that ranks above it is a later edition."""
    settings: Sequence[FileSetting] = ()
    """The settings that made it lose. For a rival, they are the ones that the user could add."""
    difference: str = ""
    """Words for the message: which hauls or months differ, or what the other reading is."""


@dataclass(frozen=True)
class Offers:
    open: Sequence[Offer] = ()
    """The offers that are still to be chosen among."""
    lost: Sequence[Loser] = ()
    """Those that lost earlier: while a file was read, or while hauls or months were joined."""

    def __add__(self, other: "Offers") -> "Offers":
        return Offers([*self.open, *other.open], [*self.lost, *other.lost])


def offered(tier: Tier, values: Sequence[Value], file: str = "", priority: int = 0) -> Offers:
    """Offer all the values of one source. Their years show where it ends."""
    if not values:
        return Offers()
    last, edition = max(v.year for v in values), max(year_label(*v.cell) for v in values)
    standing = Standing(tier, (file or values[0].source.name,), priority, (last, 12), edition)
    return Offers([Offer(value, standing) for value in values])


def offers_of(values: Iterable[Value]) -> Offers:
    """Offer a finished table's values again, so that further sources can compete with them."""
    by_source = defaultdict(list)
    for value in values:
        by_source[value.source.kind, value.source.name].append(value)
    tiers = {"published": Tier.PUBLISHED, "issued": Tier.ISSUED}
    parts = (offered(tiers.get(kind, Tier.MEASURED), own) for (kind, _), own in by_source.items())
    return sum(parts, Offers())


def lost(offer: Offer, ahead: Sequence[Standing], difference: str = "") -> Loser:
    """Record why an offer lost. `ahead` are the sources that beat it, with the winner first."""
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
