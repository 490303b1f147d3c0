"""A DataFrame in place of a file. It is read as a text file, so that it meets the same checks."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeAlias

import pandas as pd

from ..base.arguments import argument
from ..base.messages import PinkcastError

FileOrFrame: TypeAlias = str | PathLike[str] | pd.DataFrame


def name_for(given: FileOrFrame, keyword: str) -> str:
    """What messages and records call the argument: its path, or such as "hauls DataFrame"."""
    return f"{keyword} DataFrame" if isinstance(given, pd.DataFrame) else Path(given).as_posix()


@contextmanager
def as_file(given: FileOrFrame | None, keyword: str) -> Iterator[Path | None]:
    if given is None or isinstance(given, str | PathLike):
        yield Path(given) if given else None
        return
    if not isinstance(given, pd.DataFrame):
        raise PinkcastError(
            f"{argument(keyword)} takes a file's path or a pandas DataFrame, not a "
            f"{type(given).__name__}."
        )
    index = [name for name in given.index.names if name is not None and name not in given]
    with TemporaryDirectory() as folder:
        path = Path(folder, name_for(given, keyword))
        table = given.reset_index(index) if index else given
        table.to_csv(path, sep="\t", index=False, encoding="utf-8")
        yield path
