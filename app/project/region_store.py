"""A project's region file, and the backups that are kept whenever it is replaced."""

from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path

from ...base.messages import PinkcastError
from ...base.storage import read_bytes, write_files
from ...regions.features import RegionSet
from ...regions.files import to_geojson
from .folder import Project
from .snapshot import now


def editable_file(project: Project, regions: Path | None) -> Path:
    """The file that an import, a repair or the editor may replace."""
    if regions is None and not project.exists:
        raise PinkcastError(
            "The shipped regions cannot be changed. Make a project with `pinkcast init DIR`."
        )
    path = regions or project.regions_file
    if path.suffix.lower() not in (".geojson", ".json"):
        raise PinkcastError(
            f"{path.name}: only GeoJSON is changed in place. Bring it into a project with "
            f"`pinkcast regions import {path.name}`, adding --repair if needed."
        )
    return path


def save_regions(path: Path, regions: RegionSet) -> Path | None:
    """Replace a region file, and return the backup of what it held."""
    backup = _backup_name(path, "before") if path.exists() else None
    write_files(({backup: read_bytes(path)} if backup else {}) | {path: to_geojson(regions)})
    return backup


def save_copy(path: Path, regions: RegionSet) -> Path:
    """Keep edits that cannot be saved in their own file."""
    write_files({(copy := _backup_name(path, "unsaved")): to_geojson(regions)})
    return copy


def replace_keeping_copies(files: Mapping[Path, bytes], stale: Sequence[Path]) -> Path | None:
    """Write an export and remove `stale` files. Returns the folder of copies of all that went."""
    old = {path: read_bytes(path) for path in [*files, *stale] if path.exists()}
    folder = None
    if any(content != files.get(path) for path, content in old.items()):
        folder = _backup_name(next(iter(files)).with_suffix(""), "before")
        write_files({folder / path.name: content for path, content in old.items()})
    try:
        for path in stale:
            path.unlink()
    except OSError as error:
        raise PinkcastError(
            f"{path}: is in use. Close its file in the GIS, and export again."
        ) from error
    write_files(files)
    return folder


def draft_file(path: Path) -> Path:
    """Where the editor keeps what has not been saved."""
    return path.parent / "backups" / f"{path.stem}-draft{path.suffix}"


def _backup_name(path: Path, kind: str) -> Path:
    stem = f"{path.stem}-{kind}-{now()[:10]}"
    names = (path.parent / "backups" / f"{stem}-{n}{path.suffix}" for n in count(1))
    return next(name for name in names if not name.exists())
