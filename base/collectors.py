"""Lets a caller gather what the functions below it report, apart from their results."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Generic, TypeVar

Item = TypeVar("Item")


@contextmanager
def holding(variable: ContextVar[Item], value: Item) -> Iterator[Item]:
    """Give a context variable a value for the length of the block."""
    token = variable.set(value)
    try:
        yield value
    finally:
        variable.reset(token)


class Collector(Generic[Item]):
    def __init__(self, name: str) -> None:
        self._found: ContextVar[list[Item] | None] = ContextVar(name, default=None)

    @property
    def active(self) -> bool:
        return self._found.get() is not None

    def add(self, item: Item) -> None:
        """Give the item to the innermost `gather`, if there is one."""
        if (found := self._found.get()) is not None and item not in found:
            found.append(item)

    @contextmanager
    def gather(self) -> Iterator[list[Item]]:
        found: list[Item] = []
        with holding(self._found, found):
            yield found
