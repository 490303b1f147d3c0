"""Column names that differ only in case, spaces or underscores are one name."""

import re
from collections.abc import Iterable
from functools import lru_cache

_WORD_EDGE = r"(?:_|(?-i:(?<=[a-z])(?=[A-Z])))"


@lru_cache(maxsize=8192)
def name_key(name: str) -> str:
    """A name without its case and gaps. One between digits stays: depth_1_5 is not depth_15."""
    return re.sub(r"(?<!\d)_|_(?!\d)", "", re.sub(r"[\s_]+", "_", name)).casefold()


def spelled_as(name: str, columns: Iterable[str]) -> str:
    """The column that a name means, or the name itself if there is none."""
    alike = [column for column in columns if name_key(column) == name_key(name)]
    return name if name in alike or not alike else alike[0]


def matching(pattern: str, columns: Iterable[str]) -> list[str]:
    """* is any text. An underscore beside it ends a word, so *_SST_May finds no ERSST index."""
    if "*" not in pattern:
        return [column for column in columns if name_key(column) == name_key(pattern)]
    parts = [
        (_WORD_EDGE if part.startswith("_") else "_*")
        + "_*".join(map(re.escape, name_key(part)))
        + (_WORD_EDGE if part.endswith("_") and part.strip("_") else "")
        for part in re.split(r"\*+", pattern)
    ]
    # Each middle part takes its first place for good, so that many stars stay quick.
    middle = "".join(f"(?>.*?{part})" for part in parts[1:-1])
    whole = re.compile(f"{parts[0]}{middle}.*{parts[-1]}", re.IGNORECASE)
    return [column for column in columns if whole.fullmatch(column)]
