"""The choices that settle a file with more than one reading."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args, get_type_hints

from ...base.messages import PinkcastError


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """One `[files."name"]` table of pinkcast.toml, or the flags of the same names."""

    sheet: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    unit: Literal["fish", "thousands", "millions"] | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["month-first", "day-first"] | None = None
    year_is: Literal["juvenile", "harvest"] | None = None
    encoding: str | None = None
    source: str | None = None
    variable: str | None = None
    priority: int = 0
    table: int | None = None
    """Which of the file's tables to read, counting from 1."""
    skip: bool = False
    marked_rows: Literal["keep", "drop"] | None = None
    """Those that are struck through, flagged or commented as not to be used."""
    similar_stations: Literal["keep", "drop"] | None = None
    """Hauls at a station that is nearly one of ours, such as "ISA rep"."""
    sums: Literal["ignore"] | None = None
    """The file's own totals, means and summaries."""
    notes: Literal["ignore"] | None = None
    """Words in and around its table that speak against it."""

    @property
    def settings(self) -> dict[str, Any]:
        """By their keys in pinkcast.toml, such as columns.catch."""
        return vars(self) | {f"columns.{name}": text for name, text in self.columns.items()}

    def with_setting(self, key: str, value: Any) -> "FileOptions":
        """None takes the setting away."""
        name, _, quantity = key.partition(".")
        if quantity:
            value = {q: text for q, text in (self.columns | {quantity: value}).items() if text}
        return replace(self, **{name: value})


def check_options(given: Mapping[str, object]) -> None:
    """Check settings that come as a Python function's keywords."""
    kinds = get_type_hints(FileOptions)
    for name, value in given.items():
        if name not in kinds:
            raise PinkcastError(f'"{name}" is not a file setting. Use {", ".join(kinds)}.')
        choices = [c for part in get_args(kinds[name]) for c in get_args(part)]
        if choices and value not in choices:
            raise PinkcastError(f'{name} is "{value}". Choose {" or ".join(choices)}.')
