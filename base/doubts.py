"""Doubts: reasons to distrust a value, which stay with it for as long as their cause does.

Any stage may raise a `Concern` about some values. Weighed against a headline, it becomes a `Doubt`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from .collectors import Collector
from .messages import PinkcastError, count, some, warn

Replacement = tuple[str, int, float | str]
"""A column, a juvenile year, and another value for them."""


@dataclass(frozen=True)
class Concern:
    kind: str
    """One of those that docs/doubts.md lists."""
    message: str
    columns: Sequence[str]
    """A reader may use * for any text."""
    years: Sequence[int] = ()
    """Juvenile years. A reader gives none for all of its file's."""
    files: Sequence[str] = ()
    """The names of the sources that gave the values."""
    detail: str = ""
    """What tells it from another of its kind about the same values. Never a file or a row."""
    instead: Sequence[Replacement] = ()
    """What the values would be if the doubt were founded, where that is known."""
    instead_is: str = ""
    """Those values in words, such as "the published figure"."""
    model: str = ""
    """The model, for a concern about that model alone."""
    effect: float | None = None
    """How far another model would move the headline, in percent."""
    unread: bool = False
    """Whether it is about a file that gave no values. Its cells are those that it seems to hold."""
    spares: Sequence[str] = ()
    """Those of its columns that it is known to leave as they are. They still go into its id."""
    formerly: Sequence["Concern"] = ()
    """As earlier releases raised it, so that an id that was accepted then still holds."""

    @property
    def cells(self) -> set[tuple[str, int]]:
        return set(product(self.affected, self.years))

    @property
    def affected(self) -> list[str]:
        return [column for column in self.columns if column not in self.spares]


@dataclass(frozen=True)
class Doubt:
    """A reason to distrust a value or a forecast. Its fields are the columns of doubts.csv."""

    id: str
    """Short and stable. It changes when the doubted value does."""
    kind: str
    column: str
    JYear: int | None
    """None where the doubt is about several years."""
    source: str
    message: str
    """What is wrong, what to do, and how far the headline would move."""
    affects_headline: bool
    """Whether the headline's model, its choice or the category limits use the value."""
    accepted: str
    """The user's reason from [accepted] in pinkcast.toml, or empty."""
    blocks: bool = False
    """Whether it stops --strict: it bears on the headline, and is neither minor nor accepted."""
    effect_percent: float | None = None
    """How far the forecast would move if the doubt were founded, where that is known."""


concerns = Collector[Concern]("concerns")


def voice(concern: Concern) -> None:
    """Hand a concern to whoever will weigh it. If nobody will, it is a warning."""
    if concerns.active:
        concerns.add(concern)
    else:
        warn(concern.message)


def open_doubts(doubts: Iterable[Doubt]) -> list[Doubt]:
    """Those that stand between a forecast and its announcement."""
    return [doubt for doubt in doubts if doubt.blocks]


def refuse_open_doubts(doubts: Iterable[Doubt]) -> None:
    if found := open_doubts(doubts):
        raise PinkcastError(
            f"The forecast has {count(len(found), 'open doubt')}: {some(d.id for d in found)}. "
            "Mend each one's cause, or give your reason with `pinkcast accept`."
        )
