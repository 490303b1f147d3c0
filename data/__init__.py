"""What ships with pinkcast: published figures, regions, and the definitions in TOML."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent


@cache
def definitions(name: str) -> dict[str, Any]:
    """The content of `<name>.toml`. Callers share it, and must not change it."""
    return tomllib.loads((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


def is_outcome(column: str) -> bool:
    """Whether a column is known only after the harvest, one year after its row's juvenile year."""
    return column.endswith(("Catch", "Escapement"))


def year_label(column: str, juvenile_year: int) -> int:
    """The year by which people know a value: a harvest by its own, all else by the juveniles'."""
    return juvenile_year + is_outcome(column)
