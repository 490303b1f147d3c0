"""A project's region file, and the backups that are kept whenever it is replaced."""

from pathlib import Path

from ...base.arguments import argument, call
from ...base.backups import backup_name
from ...base.messages import PinkcastError
from ...base.paths import same_file
from ...base.storage import read_bytes, write_files
from ...regions.features import RegionSet
from ...regions.files import SHIPPED, to_geojson
from .folder import Project


def editable_file(project: Project, regions: Path | None) -> Path:
    """The file that an import, a repair or the editor may replace."""
    path = regions or project.regions_file
    if same_file(path, SHIPPED):
        raise PinkcastError(
            "The shipped regions cannot be changed. Make a project with `pinkcast init DIR`."
        )
    project.refuse_kept_folders(path)
    if path.suffix.lower() not in (".geojson", ".json"):
        raise PinkcastError(
            f"{path.name}: only GeoJSON is changed in place. Bring it into a project with "
            f"`{call('regions import', path.name)}`, adding {argument('repair', True)} if needed."
        )
    return path


def save_regions(path: Path, regions: RegionSet) -> Path | None:
    """Replace a region file, and return the backup of what it held."""
    backup = backup_name(path, "before") if path.exists() else None
    write_files(({backup: read_bytes(path)} if backup else {}) | {path: to_geojson(regions)})
    return backup


def save_copy(path: Path, regions: RegionSet) -> Path:
    """Keep edits that cannot be saved in their own file."""
    write_files({(copy := backup_name(path, "unsaved")): to_geojson(regions)})
    return copy


def draft_file(path: Path) -> Path:
    """Where the editor keeps what has not been saved."""
    return path.parent / "backups" / f"{path.stem}-draft{path.suffix}"
