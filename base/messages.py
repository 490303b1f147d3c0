"""Errors, warnings and notes for the user."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from .collectors import holding

logger = logging.getLogger("pinkcast")
_collectors: ContextVar[tuple[list[str], ...]] = ContextVar("collectors", default=())
_quiet: ContextVar[bool] = ContextVar("quiet", default=False)
_reading: ContextVar[bool] = ContextVar("reading", default=False)
_transcript: ContextVar["list[Said] | None"] = ContextVar("transcript", default=None)


class Said(NamedTuple):
    text: str
    is_warning: bool


class PinkcastError(Exception):
    """Bad input or a failed source. Each of `problems` names a place and a remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


class BadFile(PinkcastError):
    """A fault of a file that may also be a server's answer, to which the remedy would not apply.

    `fault` reads on from the file's name, as "is cut short" does.
    """

    def __init__(self, file: str, fault: str, remedy: str) -> None:
        super().__init__(f"{file}: {fault}. {remedy}")
        self.file, self.fault = file, fault


def warn(text: str) -> None:
    """Report something that may make a number wrong."""
    for collector in _collectors.get():
        if text not in collector:
            collector.append(text)
    _say(Said(text, True))


def note(text: str) -> None:
    """Report a choice that was made, such as the sheet that was read."""
    _say(Said(text, False))


def _say(said: Said) -> None:
    if (heard := _transcript.get()) is not None:
        heard.append(said)
    if not _quiet.get():
        level = logging.WARNING if said.is_warning else logging.INFO
        logger.log(level, said.text, extra={"on_reading": _reading.get() and not said.is_warning})


@contextmanager
def reading_inputs() -> Iterator[None]:
    """Mark the notes on how a project's files were read. A real folder gives over a hundred."""
    with holding(_reading, True):
        yield


@contextmanager
def transcript() -> Iterator[list[Said]]:
    """Record the block's notes and warnings in order, except those of a quiet block within it."""
    with holding(_transcript, heard := list[Said]()):
        yield heard


def repeat(heard: Iterable[Said]) -> None:
    for text, is_warning in heard:
        (warn if is_warning else note)(text)


@contextmanager
def collect_warnings(*, quiet: bool = False) -> Iterator[list[str]]:
    """Gather the block's warnings. With `quiet`, nothing is logged or passed further up."""
    found: list[str] = []
    with (
        holding(_collectors, (found,) if quiet else (*_collectors.get(), found)),
        holding(_quiet, quiet or _quiet.get()),
        holding(_transcript, None if quiet else _transcript.get()),
    ):
        yield found


@contextmanager
def collect_problems(problems: list[str]) -> Iterator[None]:
    """Add the block's errors to `problems` and carry on, to report them all at once."""
    try:
        yield
    except PinkcastError as error:
        problems.extend(error.problems)


def raise_problems(problems: Iterable[str]) -> None:
    if distinct := list(dict.fromkeys(problems)):
        raise PinkcastError(*distinct)


def some(items: Iterable[object], limit: int = 6, separator: str = ", ") -> str:
    """List the first few items, and count the rest."""
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - limit} more" if len(texts) > limit else ""
    return separator.join(texts[:limit]) + rest


def in_any_unit(value: float, decimals: int) -> str:
    """With those decimals, unless they would show a covariate as 0, or as a long row of digits."""
    fits = value == 0 or 10.0**-decimals <= abs(value) < 1e10
    return f"{value:z.{decimals}f}" if fits else f"{value:.3g}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def spans(numbers: Iterable[int], limit: int = 12, dash: str = "-") -> str:
    """Write years or rows as runs: 1997-1999, 2004."""
    runs: list[list[int]] = []
    for number in sorted({int(number) for number in numbers}):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return some((str(a) if a == b else f"{a}{dash}{b}" for a, b in runs), limit)


def printable(text: str) -> str:
    """Without the control characters that terminals obey and that XML forbids."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
