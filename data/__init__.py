"""What ships with pinkcast: published figures, regions, and the definitions in TOML."""

import re
import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

FOLDER = Path(__file__).parent
CELSIUS = "degree_Celsius"
CALENDAR = ("JYear", "Year", "odd_even_factor")
"""The columns that follow from the year alone."""
PUBLISHED_SOURCE = "SST"
"""The product whose indices the agency publishes, and whose cells define a region."""

SourceNames = Collection[str]
"""The names of a project's sea temperature products."""


class SstIndex(NamedTuple):
    """A sea temperature index. The name of a source or a season has no underscore."""

    region: str
    source: str
    season: str

    @property
    def column(self) -> str:
        return "_".join(self)

    @classmethod
    def of(cls, column: str) -> "SstIndex":
        """For a column that is known to be an index."""
        return cls(*column.rsplit("_", 2))


@dataclass(frozen=True)
class ColumnLabel:
    """What the documents call a covariate of the user's own."""

    label: str = ""
    unit: str = ""


def sst_index(column: str, sources: SourceNames) -> SstIndex | None:
    """None for any other column. A name such as OISST is a product's even if it is not defined."""
    if not re.fullmatch(r"\w+(_[A-Za-z0-9]+){2}", column):
        return None
    index = SstIndex.of(column)
    return index if index.source in sources or re.search(r"SST\d*$", index.source) else None


@cache
def definitions(name: str) -> dict[str, Any]:
    """The content of `<name>.toml`. Callers share it, and must not change it."""
    return tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def is_outcome(column: str) -> bool:
    """Whether a column is known only after the harvest, one year after its row's juvenile year."""
    return column.endswith(("Catch", "Escapement"))


def outcome_parts(column: str) -> tuple[str, str]:
    """The area of an outcome, and whether it is a harvest or an escapement."""
    if column.endswith("Catch"):
        return column.removesuffix("Catch"), "harvest"
    return column.removesuffix("Escapement"), "escapement"


def in_celsius(column: str, sources: SourceNames) -> bool:
    unit = definitions("columns")["plain"].get(column, ("", ""))[1]
    return unit == CELSIUS or bool(sst_index(column, sources))


def year_label(column: str, juvenile_year: int) -> int:
    """The year by which people know a value: a harvest by its own, all else by the juveniles'."""
    return juvenile_year + is_outcome(column)


def prose(document: str, key: str, **facts: object) -> str:
    """A text of data/prose/<document>.toml, with its {facts} filled in. `key` may be dotted."""
    text = definitions(f"prose/{document}")
    for part in key.split("."):
        text = text[part]
    return " ".join(str(text).split()).format(**facts)
