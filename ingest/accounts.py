"""What became of each row of a file."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..base.collectors import Collector
from ..base.doubts import concerns
from ..base.messages import collect_warnings


@dataclass(frozen=True)
class Account:
    file: str
    sheet: str = ""
    unit: str = "row"
    read: Mapping[int, str] = field(default_factory=dict)
    """The rows that gave something, each with the label under which the table would show it.

    A row counts as used if the table has its label, or if the label is empty.
    """
    left_out: Mapping[int, str] = field(default_factory=dict)
    """The reason for every other row that is not empty."""
    read_as: str = ""
    """What the file was taken for, where its folder did not say."""


accounts = Collector[Account]("accounts")


@contextmanager
def in_silence() -> Iterator[None]:
    """For a trial reading, whose notes, warnings, concerns and accounts are dropped."""
    with collect_warnings(quiet=True), concerns.gather(), accounts.gather():
        yield
