"""What else a file would give: by what it shows itself, or without one of its settings."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...base.collectors import Collector
from ...base.messages import PinkcastError
from ..accounts import in_silence
from .advice import WrongKind, question_in
from .columns import InputTable
from .file_options import FileOptions

WHICH_DATA = ("sheet", "table", "columns.")
THEIR_MEANING = ("unit", "year_is", "decimal", "dates")
"""Another answer to these only misreads the same data, so it is not a second source."""


Line = tuple[str, str | int]
"""A key under a file's heading in pinkcast.toml, with its value."""


class Variant(NamedTuple):
    """A table as it would be if something else in its file were believed."""

    table: InputTable
    shown: str
    """What the file shows, such as: rows 3-5 are struck through."""
    lines: Sequence[Line]
    """The settings that would settle it. The first keeps what is read."""


@dataclass(frozen=True, eq=False)
class Rival:
    """What a variant gives."""

    shown: str
    lines: Sequence[Line]
    items: list[Any]


rivals = Collector[Rival]("rivals")


class OtherReading(NamedTuple):
    key: str
    setting: str | int
    """The user's own value for that key."""
    answer: str | int | None
    """The value that was tried in its place, or None for a reading without the key."""
    content: Any


def other_readings(options: FileOptions, read: Callable[[FileOptions], Any]) -> list[OtherReading]:
    """Read the file without each setting, logging nothing. A refused reading is left out."""
    with in_silence(), rivals.gather():
        return [
            OtherReading(key, setting, answer, content)
            for key, setting in options.settings.items()
            if setting is not None and key.startswith((*WHICH_DATA, *THEIR_MEANING))
            for answer, content in _without(options, key, read)
        ]


def _without(
    options: FileOptions, key: str, read: Callable[[FileOptions], Any]
) -> Iterator[tuple[str | int | None, Any]]:
    plain = options.with_setting(key, None)
    try:
        with rivals.gather() as found:
            content = read(plain)
    except WrongKind:  # It knows no such table, and can only guess at the rest of the columns.
        return
    except PinkcastError as error:
        if (question := question_in(error)) and question.setting.startswith(WHICH_DATA):
            for answer in (x for x in question.choices if x != options.settings[key]):
                with suppress(PinkcastError):
                    yield answer, read(plain.with_setting(question.setting, answer))
    else:
        # If the file itself offers that choice, the setting is an answer to it.
        offered = (x for rival in found for name, x in rival.lines if name == key)
        yield next(offered, None), content
