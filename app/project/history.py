"""The tables that a project keeps, and whether the newest is still true to its files."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path

from ...base.locks import held
from ...base.messages import warn
from ...base.software import fingerprint
from ...base.storage import remove_leftovers, sha256_of
from ...forecast.fitting.methods import shipped_methods
from .folder import Project
from .issued import remove_unfinished
from .settings import Settings
from .snapshot import PROVENANCE, FileRecord, Snapshot, file_records, now, read_snapshot

TABLE_SETTINGS = ("first_year", "survey", "vessels", "seasons", "sources", "climate", "files")


def project_files(project: Project) -> list[FileRecord]:
    paths = [*project.input_files(), *project.climate_files().values(), project.regions_file]
    return file_records(paths, project.folder) if project.exists else []


def table_settings(settings: Settings) -> list[object]:
    written = asdict(settings)
    return [written[name] for name in TABLE_SETTINGS]


def state_stamp(settings: Settings, files: Sequence[FileRecord]) -> str:
    """Changes whenever a file, a setting or the software could change the table."""
    state = [fingerprint(), table_settings(settings)]
    state += [[file["file"], file["sha256"]] for file in files]
    return sha256_of(json.dumps(state).encode())[:16]


def with_provenance(
    snapshot: Snapshot, settings: Settings, files: Sequence[FileRecord]
) -> Snapshot:
    written = asdict(settings)
    written["report"]["date"] = str(settings.report.date)
    shipped = shipped_methods()
    own = {n: m for n, m in written["methods"].items() if settings.methods[n] != shipped.get(n)}
    stamp = state_stamp(settings, files)
    return replace(snapshot, inputs=files, stamp=stamp, settings=written | {"methods": own})


def kept_snapshots(project: Project) -> Iterator[Snapshot]:
    """The newest first. A folder without provenance.json is one that was never finished."""
    for folder in reversed(_entries(project)):
        if (path := folder / PROVENANCE).exists():
            if snapshot := read_snapshot(path):
                yield snapshot
            else:
                warn(f"{path}: is damaged, so the table before it is used. Delete its folder.")


def next_history_folder(project: Project) -> Path:
    finished = [folder for folder in _entries(project) if (folder / PROVENANCE).exists()]
    number = int(finished[-1].name[:4]) + 1 if finished else 1
    return project.history_folder / f"{number:04}-{now()[:10]}"


def _entries(project: Project) -> list[Path]:
    return sorted(project.history_folder.glob("[0-9][0-9][0-9][0-9]-*")) if project.exists else []


@contextmanager
def project_lock(project: Project) -> Iterator[None]:
    """One refresh or freeze at a time, which first clears what a killed one has left."""
    if not project.exists:
        yield
        return
    busy = f"Another refresh is running in {project.folder.resolve()}, or a freeze."
    with held(project.folder, "refresh", f"{busy} Wait for it to end."):
        for name in ("cache", "output"):
            remove_leftovers(project.folder / name)
        remove_unfinished(project)
        yield
