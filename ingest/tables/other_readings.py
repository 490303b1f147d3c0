"""What a file would give without each of its settings, or with another answer in its place."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from ...base.messages import PinkcastError
from ..accounts import in_silence
from .advice import WrongKind, questions
from .file_options import FileOptions

WHICH_DATA = ("sheet", "table", "columns.")
THEIR_MEANING = ("unit", "year_is", "decimal", "dates")
"""Another answer to these only misreads the same data, so it is not a second source."""


class OtherReading(NamedTuple):
    key: str
    setting: str | int
    """The user's own value for that key."""
    answer: str | int | None
    """The value that was tried in its place, or None for a reading without the key."""
    content: Any


def other_readings(options: FileOptions, read: Callable[[FileOptions], Any]) -> list[OtherReading]:
    """Read the file without each setting, logging nothing. A refused reading is left out."""
    with in_silence():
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
        with questions.gather() as asked:
            content = read(plain)
    except WrongKind:  # It knows no such table, and can only guess at the rest of the columns.
        return
    except PinkcastError:
        for question in (q for q in asked if q.setting.startswith(WHICH_DATA)):
            for answer in (x for x in question.choices if x != options.settings[key]):
                with suppress(PinkcastError):
                    yield answer, read(plain.with_setting(question.setting, answer))
    else:
        yield None, content
