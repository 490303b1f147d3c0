"""Doubts: reasons to distrust a value, which stay with it for as long as their cause does.

Any stage may raise a `Concern` about some values. Weighed against a headline, it becomes a `Doubt`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product

from ..data import definitions
from .collectors import Collector
from .messages import PinkcastError, count, some, warn

Replacement = tuple[str, int, float | str]
"""A column, a juvenile year, and another value for them."""
KINDS = {code: kind for kind, checks in definitions("doubts").items() for code in checks}
"""The kind of doubt that each check raises, by the check's code."""


def id_text(key: str, *facts: object) -> str:
    """The part of a doubt's id that comes from its check: its code and its facts.

    So two checks never give one id for the same values. The older checks keep the texts that
    users' stored ids were made from.
    """
    older = definitions("doubt_ids")
    if form := older["texts"].get(key):
        return str(form.format(*facts))
    return " ".join(map(str, facts if key in older["facts_alone"] else (key, *facts)))


@dataclass(frozen=True)
class Concern:
    """What a check found. Weighed against a headline, it becomes a `Doubt`."""

    code: str
    """The code of its check, from data/doubts.toml."""
    message: str
    columns: Sequence[str] = ()
    """A reader may use * for any text."""
    years: Sequence[int] = ()
    """Juvenile years. A reader gives none to mean all of its file's."""
    files: Sequence[str] = ()
    """The names of the sources that gave the values."""
    _: KW_ONLY
    remedy: str = ""
    """What to do about it. It is left out once the doubt is accepted."""
    facts: Sequence[str | float] = ()
    """What goes into its id beside the values. Never a file, a row or a phrase of the message."""
    instead: Sequence[Replacement] = ()
    """The other values, which are right if these are wrong. Empty if they are not known."""
    instead_is: str = ""
    """Those values in words, such as "the published figure"."""
    model: str = ""
    """The model, for a concern about that model alone."""
    effect: float | None = None
    """How far another model would move the headline, in percent."""
    unread: bool = False
    """Whether it is about a file that gave no values. Its cells are those that it seems to hold."""
    spares: Sequence[str] = ()
    """Those of its columns that the fault cannot affect. They still go into its id."""
    formerly: Sequence["Concern"] = ()
    """As earlier releases raised it, so that an id that was accepted then still holds."""

    @property
    def kind(self) -> str:
        return KINDS[self.code]

    @property
    def text(self) -> str:
        return f"{self.message} {self.remedy}".strip()

    @property
    def detail(self) -> str:
        """What tells it from another concern of its kind about the same values."""
        return id_text(self.code, *self.facts)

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
    """What is wrong, what to do unless it is accepted, and how far the headline would move."""
    affects_headline: bool
    """Whether the headline's model, its choice or the category limits use the value."""
    accepted: str
    """The user's reason from [accepted] in pinkcast.toml, or empty."""
    blocks: bool = False
    """Whether it stops --strict: it affects the headline, and is neither minor nor accepted."""
    effect_percent: float | None = None
    """How far the forecast would move with the other value or model, if that is known."""
    code: str = ""
    """The check that raised it. Unlike the message, this is the same in every release."""


concerns = Collector[Concern]("concerns")


def voice(concern: Concern) -> None:
    """Pass a concern to the caller that gathers them. If there is none, give it as a warning."""
    if concerns.active:
        concerns.add(concern)
    else:
        warn(concern.text)


def open_doubts(doubts: Iterable[Doubt]) -> list[Doubt]:
    """The doubts that block."""
    return [doubt for doubt in doubts if doubt.blocks]


def refuse_open_doubts(doubts: Iterable[Doubt]) -> None:
    if found := open_doubts(doubts):
        raise PinkcastError(
            f"The forecast has {count(len(found), 'open doubt')}: {some(d.id for d in found)}. "
            "Fix the data, or run `pinkcast accept` if the values are right."
        )
