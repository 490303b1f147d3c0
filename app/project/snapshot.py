"""A covariate table with everything that stands behind it, and the tables that a project keeps."""

import datetime as dt
import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ...base.messages import PinkcastError, warn
from ...base.storage import read_text, sha256
from ...base.version import __version__
from ...data import is_outcome
from ...ingest.covariates.overlay import covariate_table
from ...ingest.values import Value
from .folder import Project

FORMAT = 1
PROVENANCE = "provenance.json"
TABLE_SETTINGS = ("first_year", "survey", "vessels", "seasons", "sources", "climate", "files")

Records = Sequence[dict[str, Any]]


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
    settings: dict[str, Any] = field(default_factory=dict)
    regions: Records = ()
    inputs: Records = ()
    downloads: Records = ()
    warnings: Sequence[str] = ()
    comparison: dict[str, Any] = field(default_factory=dict)
    """What last changed: see `refreshing._compare`."""
    indices: Sequence[str] = ()
    """The SST columns, in order."""
    values: Sequence[Value]
    monthly_sst: Records = ()
    hauls: Records = ()

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every year, back to the first harvest."""
        return covariate_table(self.values, self.indices)

    @property
    def haul_table(self) -> pd.DataFrame:
        return pd.DataFrame(self.hauls).astype({"distance": float})

    @property
    def edited_regions(self) -> list[str]:
        return [region["name"] for region in self.regions if not region["shipped"]]

    def to_json(self) -> bytes:
        """JSON with one line for each record."""
        parts = []
        for name in self.__dataclass_fields__:
            content = getattr(self, name)
            if isinstance(content, list | tuple) and content:
                lines = (json.dumps(vars(x) if isinstance(x, Value) else x) for x in content)
                parts.append(f'"{name}": [\n' + ",\n".join(lines) + "\n]")
            else:
                parts.append(f'"{name}": {json.dumps(content)}')
        return ("{\n" + ",\n".join(parts) + "\n}\n").encode()


def haul_records(hauls: pd.DataFrame) -> Records:
    """Hauls as a snapshot keeps them."""
    return list(json.loads(hauls.to_json(orient="records", double_precision=15)))


def survey_years(table: pd.DataFrame) -> pd.DataFrame:
    """A table from its first year with a covariate. Only harvests go back further."""
    derived = ("JYear", "Year", "odd_even_factor")
    covariates = table[[name for name in table if name not in derived and not is_outcome(name)]]
    return table[covariates.notna().any(axis=1).cummax()].reset_index(drop=True)


def file_records(paths: Iterable[Path], folder: Path | None = None) -> list[dict[str, Any]]:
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


def project_files(project: Project) -> list[dict[str, Any]]:
    paths = [*project.input_files(), *project.climate_files().values(), project.regions_file]
    return file_records(paths, project.folder) if project.exists else []


def state_stamp(project: Project, files: Records) -> str:
    """Changes whenever a file, a setting or a release could change the table."""
    settings = asdict(project.settings)
    state = [__version__, [settings[name] for name in TABLE_SETTINGS]]
    state += [[file["file"], file["sha256"]] for file in files]
    return hashlib.sha256(json.dumps(state).encode()).hexdigest()[:16]


def last_snapshot(project: Project) -> Snapshot | None:
    """The newest kept table. A folder without provenance.json is one that was never finished."""
    for folder in reversed(_entries(project)):
        if (path := folder / PROVENANCE).exists():
            try:
                content = json.loads(read_text(path))
                if content["format"] > FORMAT:
                    raise PinkcastError(f"{path}: was written by a later pinkcast. Upgrade.")
                return Snapshot(**content | {"values": [Value(**v) for v in content["values"]]})
            except (ValueError, KeyError, TypeError):
                warn(f"{path}: is damaged, so the table before it is used. Delete its folder.")
    return None


def next_history_folder(project: Project) -> Path:
    finished = [folder for folder in _entries(project) if (folder / PROVENANCE).exists()]
    number = int(finished[-1].name[:4]) + 1 if finished else 1
    return project.folder / "output" / "history" / f"{number:04}-{now()[:10]}"


def _entries(project: Project) -> list[Path]:
    history = project.folder / "output" / "history"
    return sorted(history.glob("[0-9][0-9][0-9][0-9]-*")) if project.exists else []
