"""Data on standard output; progress, notes and warnings on standard error."""

import codecs
import io
import logging
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from ...base.arguments import call
from ...base.doubts import Doubt
from ...base.messages import count, logger, printable, warn
from .tables import aligned

if TYPE_CHECKING:
    import pandas as pd

PLAIN_SIGNS = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{EM DASH}": "-",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
        "\N{HORIZONTAL ELLIPSIS}": "...",
        "\N{REPLACEMENT CHARACTER}": "?",
    }
)


def allow_any_letter() -> None:
    """Windows gives a pipe or a file an encoding that lacks most letters, and the minus sign."""
    codecs.register_error("pinkcast", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="pinkcast")


def _stand_in(error: UnicodeError) -> tuple[bytes, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end].translate(PLAIN_SIGNS)
    return lacking.encode("ascii", "backslashreplace"), error.end


def say(text: str = "", err: bool = False) -> None:
    click.echo(printable(text), file=sys.stderr if err else sys.stdout)


def is_verbose() -> bool:
    """Whether the running command gives everything, as `check`, CSV and JSON always do."""
    if (ctx := click.get_current_context(silent=True)) is None:  # One of the editor's threads.
        return False
    form = ctx.params.get("form", "table")
    return ctx.meta.get("verbose") or form != "table" or ctx.info_name == "check"


class MessageHandler(logging.Handler):
    """Prints each message once, however many stages raise it. Notes on reading are only counted."""

    def __init__(self) -> None:
        super().__init__()
        self.seen: set[str] = set()
        self.counted = 0

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) in self.seen:
            return
        self.seen.add(text)
        if getattr(record, "on_reading", False) and not is_verbose():
            self.counted += 1
        else:
            say(f"{'Warning' if record.levelno >= logging.WARNING else 'Note'}: {text}", err=True)


def _library_warning(
    message: object, category: type[Warning], filename: str, lineno: int, *_: Any, **__: Any
) -> None:
    """Say whose it is, with no line of code. A notice to programmers is only for --debug."""
    debug = (ctx := click.get_current_context(silent=True)) and ctx.meta.get("debug")
    if debug:
        say(f"{category.__name__} at {filename}, line {lineno}: {message}", err=True)
    elif not issubclass(category, (DeprecationWarning, FutureWarning)):
        warn(
            f'A library that pinkcast uses reports "{" ".join(str(message).split())}". Check the '
            "results. If that does not explain it, run again with --debug, and report it as a bug."
        )


@contextmanager
def messages_shown() -> Iterator[None]:
    """Print the block's warnings and notes as they come, and then the count of the rest."""
    logger.setLevel(logging.INFO)
    logger.addHandler(handler := MessageHandler())
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _library_warning
            yield
    finally:
        logger.removeHandler(handler)
        if handler.counted:
            notes = count(handler.counted, "note")
            say(f"`pinkcast check` shows {notes} on how your files were read.", err=True)


def show_doubts(
    doubts: Sequence[Doubt],
    form: str,
    noun: str = "forecast",
    before_download: Sequence[Doubt] | None = None,
    **instead: object,
) -> None:
    """Print doubts. The `accept` that is shown has this command's flags, or those `instead`."""
    from ..doubts.listing import doubt_lines, unweighed_lines
    from ..planning.plan import Request

    given = click.get_current_context().params | instead
    flags = {name: given.get(name) for name in (*Request.__dataclass_fields__, "project")}
    if before_download is not None:
        lines = unweighed_lines(before_download, call("refresh", project=flags["project"]))
    else:
        lines = doubt_lines(doubts, is_verbose(), flags, noun=noun)
    for line in lines:
        say(line, err=form != "table")


def show(table: "pd.DataFrame", form: str = "table", digits: int | Mapping[str, int] = 3) -> None:
    """`digits` gives the decimals of a table for reading: for all columns, or for some."""
    if form == "table":
        say(aligned(table, digits))
    else:
        from ..tables.formats import to_csv, to_json

        click.echo((to_csv if form == "csv" else to_json)(table).encode(), nl=False)


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """A bar for each data set, from its first request on."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn

    name = TextColumn("Downloading {task.description}", markup=False)
    bars = Progress(
        name, BarColumn(), MofNCompleteColumn(), console=Console(stderr=True), redirect_stdout=False
    )
    tasks: dict[str, TaskID] = {}

    def advance(dataset: str, done: int, total: int) -> None:
        if dataset not in tasks:
            tasks[dataset] = bars.add_task(dataset)
            bars.start()
        bars.update(tasks[dataset], completed=done, total=total)

    try:
        yield advance
    finally:
        if tasks:
            bars.stop()
