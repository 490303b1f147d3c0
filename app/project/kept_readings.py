"""What reading a table gave and said, kept so that an unchanged file is not read again.

A copy is JSON, since a project's folder may come from anyone, and a pickle could run code.
"""

import dataclasses
import json
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...base.doubts import Concern, concerns
from ...base.messages import PinkcastError, Said, repeat, transcript
from ...base.software import fingerprint
from ...base.storage import sha256_of, write_files
from ...ingest.accounts import Account, accounts
from ...ingest.offers import Loser, Offer, Offers, Standing, Tier
from ...ingest.tables.other_readings import OtherReading, Rival
from ...ingest.values import Value, ValueSource
from .user_files import Reading, Survey

FORMAT = 1
_RECORDS = (Account, Concern, Loser, Offers, Reading, Rival, Standing, Survey, Value, ValueSource)
_TUPLES = (Offer, OtherReading, Said)

Found = TypeVar("Found")


@dataclasses.dataclass(frozen=True)
class KeptReadings:
    folder: Path
    writable: bool
    circumstances: object
    """All that a reading may depend on, apart from its own file and the software."""
    used: set[Path] = dataclasses.field(default_factory=set)
    new: dict[Path, bytes] = dataclasses.field(default_factory=dict)

    def get(self, subject: object, read: Callable[[], Found]) -> Found:
        """Return the kept reading and repeat its messages, or else `read`. No error is kept."""
        key = ascii([FORMAT, fingerprint(), self.circumstances, subject])
        copy = self.folder / f"{sha256_of(key.encode())[:24]}.json"
        self.used.add(copy)
        found: Found
        if kept := _loaded(copy):
            found, said, raised, counted = kept
            repeat(said)
            _pass_on(raised, counted)
            return found
        try:
            with transcript() as said, concerns.gather() as raised, accounts.gather() as counted:
                found = read()
        finally:
            _pass_on(raised, counted)
        if self.writable:
            content = json.dumps(_plain([found, said, raised, counted])).encode()
            self.new[copy] = _first_line(copy, content) + b"\n" + content
        return found

    def save(self) -> None:
        """Write the new copies and delete the unused ones. A failure here only costs time."""
        with suppress(PinkcastError):
            write_files(self.new, sorted(set(self.folder.glob("*.json")) - self.used))


def _pass_on(raised: list[Concern], counted: list[Account]) -> None:
    for concern in raised:
        concerns.add(concern)
    for account in counted:
        accounts.add(account)


def _first_line(copy: Path, content: bytes) -> bytes:
    return json.dumps(
        {"format": FORMAT, "sha256": sha256_of(copy.name.encode() + content)}
    ).encode()


def _loaded(copy: Path) -> Any:
    """None if it is absent or damaged."""
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError):
        first, _, content = copy.read_bytes().partition(b"\n")
        if first == _first_line(copy, content):
            return json.loads(content, object_hook=_restored)
    return None


def _plain(item: Any) -> Any:
    """What JSON lacks becomes {kind: parts}."""
    if isinstance(item, np.generic):
        return item.item()
    if isinstance(item, list):
        return [*map(_plain, item)]
    if isinstance(item, Tier):
        return {"Tier": [int(item)]}
    if isinstance(item, tuple):
        return {type(item).__name__: [[*map(_plain, item)]]}
    if isinstance(item, dict):
        return {"dict": _plain([[*item], [*item.values()]])}
    if isinstance(item, _RECORDS):
        return {type(item).__name__: [_plain(x) for x in vars(item).values()]}
    if isinstance(item, pd.DataFrame):
        columns = [[name, str(own.dtype), own.tolist()] for name, own in item.items()]
        return {"DataFrame": [item.index.tolist(), columns]}
    return item


def _restored(record: dict[str, list[Any]]) -> Any:
    ((kind, parts),) = record.items()
    return _MAKERS[kind](*parts)


def _record(kind: Any, *parts: Any) -> Any:
    return kind(**{x.name: part for x, part in zip(dataclasses.fields(kind), parts, strict=True)})


def _frame(index: list[int], columns: list[list[Any]]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(own, index, dtype) for name, dtype, own in columns})


_MAKERS: dict[str, Callable[..., Any]] = {
    "Tier": Tier,
    "tuple": tuple,
    "dict": lambda keys, values: dict(zip(keys, values, strict=True)),
    "DataFrame": _frame,
    **{kind.__name__: kind._make for kind in _TUPLES},
    **{kind.__name__: partial(_record, kind) for kind in _RECORDS},
}
