"""A covariate table with everything that stands behind it."""

import datetime as dt
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NotRequired, TypedDict

import pandas as pd

from ...base.doubts import Concern
from ...base.messages import PinkcastError
from ...base.storage import read_text, sha256
from ...base.version import __version__
from ...data import CALENDAR, SstIndex, is_outcome, sst_index
from ...ingest.covariates.changes import TableChanges
from ...ingest.covariates.covariate_table import covariate_table
from ...ingest.download.receipts import Receipt
from ...ingest.offers import Loser
from ...ingest.published import published_values
from ...ingest.values import Cell, Value, ValueSource

FORMAT = 4
"""Format 3 keeps only one loser for a value. Format 2 also has each source as a sentence, and
format 1 no concerns or dates of hauls. All are read, and a project's table is then built again.
"""
PROVENANCE = "provenance.json"


class FileRecord(TypedDict):
    file: str
    sha256: str
    date: str


class DownloadRecord(Receipt):
    source: str
    dataset: str
    months: list[str]


class RegionRecord(TypedDict):
    name: str
    fingerprint: str
    shipped: bool


class MonthRecord(TypedDict):
    """A region's mean for one month, with the fields of `MonthlyMean`."""

    source: str
    region: str
    year: int
    month: int
    sst: float
    cells: int
    days: int
    files: list[str]
    by_hand: bool
    address: NotRequired[str]
    digest: NotRequired[str]


class HaulRecord(TypedDict):
    JYear: int
    month: int
    date: NotRequired[str]
    """Format 1 has none."""
    haul: str
    station: str
    vessel: str
    k: float
    catch: float
    minutes: float
    distance: float | None
    file: str
    sheet: NotRequired[str]
    row: NotRequired[int]
    """Formats 1 and 2 have these only in words, in `place`."""
    place: str


def now() -> str:
    return dt.datetime.now(dt.UTC).isoformat(timespec="seconds")


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """Its fields are the keys of provenance.json."""

    format: int = FORMAT
    version: str = __version__
    date: str = field(default_factory=now)
    stamp: str = ""
    """The project's `state_stamp` when the table was made."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The settings, as plain JSON."""
    regions: Sequence[RegionRecord] = ()
    inputs: Sequence[FileRecord] = ()
    downloads: Sequence[DownloadRecord] = ()
    warnings: Sequence[str] = ()
    concerns: Sequence[Concern] = ()
    """What the readers found doubtful."""
    comparison: TableChanges = field(default_factory=lambda: TableChanges())
    """What last changed."""
    indices: Sequence[str] = ()
    """The SST columns, in order."""
    values: Sequence[Value]
    losers: Sequence[Loser] = ()
    """The values that were offered for the same cells, and are not used."""
    monthly_sst: Sequence[MonthRecord] = ()
    hauls: Sequence[HaulRecord] = ()
    issued: Sequence[Value] = ()
    """The values that the project's frozen forecasts vouch for. They are not stored here."""

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every year, back to the first harvest."""
        return covariate_table(self.values, self.indices)

    @property
    def haul_table(self) -> pd.DataFrame:
        return pd.DataFrame(self.hauls).astype({"distance": float})

    @property
    def sst_indices(self) -> list[SstIndex]:
        return [*map(SstIndex.of, self.indices)]

    @cached_property
    def published(self) -> dict[Cell, Value]:
        """The published figures, but for those of a region that is edited here."""
        edited = [region["name"] for region in self.regions if not region["shipped"]]
        return {
            value.cell: value
            for value in published_values()
            if not ((index := sst_index(value.column, ())) and index.region in edited)
        }

    def to_json(self) -> bytes:
        """JSON with one line for each record."""
        parts = []
        for name in [n for n in self.__dataclass_fields__ if n != "issued"]:
            content = getattr(self, name)
            if isinstance(content, list | tuple) and content:
                lines = (json.dumps(x, default=vars) for x in content)
                parts.append(f'"{name}": [\n' + ",\n".join(lines) + "\n]")
            else:
                parts.append(f'"{name}": {json.dumps(content)}')
        return ("{\n" + ",\n".join(parts) + "\n}\n").encode()


def read_snapshot(path: Path) -> Snapshot | None:
    """None if it is damaged."""
    try:
        content = json.loads(read_text(path))
        if content["format"] > FORMAT:
            raise PinkcastError(f"{path}: was written by a later pinkcast. Upgrade.")
        if content["format"] < 3:
            _add_source_records(content)
        if content["format"] < 4:
            _add_losers(content)
        content["values"] = [_value(record) for record in content["values"]]
        content["losers"] = [Loser(**x | {"value": _value(x["value"])}) for x in content["losers"]]
        # Earlier releases' concerns have no code. Building the table again finds them anew.
        content["concerns"] = [Concern(**x) for x in content.get("concerns", []) if "code" in x]
        return Snapshot(**content)
    except (ValueError, KeyError, TypeError, RecursionError):
        return None


def _value(record: dict[str, Any]) -> Value:
    source = record["source"]
    record["source"] = ValueSource(**source | {"files": tuple(source["files"])})
    return Value(**record)


def _add_losers(content: dict[str, Any]) -> None:
    """Turn format 3's rivals into losers. That format did not say why one lost."""
    content["losers"] = []
    for value in content["values"]:
        if rival := value.pop("rival", None):
            del rival["rival"]
            file, to = (", ".join(side["source"]["files"]) for side in (rival, value))
            content["losers"].append({"value": rival, "file": file, "to": to, "why": "kind"})


def _add_source_records(content: dict[str, Any]) -> None:
    """Turn the older formats' source texts into records, each with its text as a file's name."""
    for value in content["values"]:
        kind = "download" if value.get("address") else "file"
        if edition := re.fullmatch(r"published(?: for (\d{4}))?", value["source"]):
            year = edition[1] and int(edition[1])
            value["source"] = {"kind": "published", "files": [], "year": year}
        else:
            value["source"] = {"kind": kind, "files": [value["source"]]}
    for month in content.get("monthly_sst", []):
        month |= {"files": [month.pop("origin")], "by_hand": not month.get("address")}


def haul_records(hauls: pd.DataFrame) -> list[HaulRecord]:
    """Hauls as a snapshot keeps them."""
    return list(json.loads(hauls.to_json(orient="records", double_precision=15)))


def survey_years(table: pd.DataFrame) -> pd.DataFrame:
    """A table from its first year with a covariate. Only harvests go back further."""
    covariates = table[[name for name in table if name not in CALENDAR and not is_outcome(name)]]
    return table[covariates.notna().any(axis=1).cummax()].reset_index(drop=True)


def file_records(paths: Iterable[Path], folder: Path | None = None) -> list[FileRecord]:
    return [
        {
            "file": path.relative_to(folder).as_posix()
            if folder and path.is_relative_to(folder)
            else path.name,
            "sha256": sha256(path),
            "date": dt.datetime.fromtimestamp(path.stat().st_mtime, dt.UTC).isoformat(
                "T", "seconds"
            ),
        }
        for path in dict.fromkeys(paths)
        if path.is_file()
    ]
