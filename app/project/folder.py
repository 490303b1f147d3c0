"""A user's project folder, or the lack of one."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ... import data
from ...base.arguments import argument
from ...base.messages import PinkcastError
from ...base.paths import (
    identity,
    is_system_file,
    is_within,
    length_remedy,
    places_of,
    real,
    refuse_reserved_name,
)
from ...base.storage import read_bytes, write_files
from ...ingest.triage.kinds import INPUT_KINDS
from .settings import Settings, read_settings

if TYPE_CHECKING:
    from ...regions import Regions

PathName = str | PathLike[str]
SETTINGS = "pinkcast.toml"
REGIONS = "regions.geojson"
ISSUED = "issued"
_KEPT = {
    ISSUED: f"{ISSUED}/ is never changed",
    "inputs": "is an input, and inputs are never changed",
    "output/history": "belongs to pinkcast's own results",
    "cache": "belongs to pinkcast's cache",
}


@dataclass(frozen=True)
class Project:
    folder: Path
    settings: Settings
    exists: bool
    """Without a project, the published figures are used, and outputs go in the current folder."""

    @property
    def regions_file(self) -> Path:
        return (self.folder if self.exists else data.FOLDER) / REGIONS

    @cached_property
    def regions(self) -> "Regions":
        return self.regions_in(None)

    def regions_in(self, file: PathName | None) -> "Regions":
        """The regions of a file that the user names, or else the project's own."""
        from ...regions.files import read_regions

        if not file and self.exists and not self.regions_file.exists():
            here = real(self.folder) == real(Path())
            folder = "." if here else f'"{self.folder}"'
            raise PinkcastError(
                f"{self.regions_file}: is missing. `pinkcast init {folder}` restores it with the "
                "agency's regions, and leaves your other files as they are."
            )
        return read_regions(Path(file or self.regions_file))

    def input_files(self) -> list[Path]:
        """Without hidden files and the lock files of Excel and LibreOffice. Links are followed."""
        return sorted(_files_under(self.folder / "inputs", set())) if self.exists else []

    def climate_files(self) -> dict[str, Path]:
        places = self.settings.climate.locations()
        return {name: self.folder / place for name, place in places.items() if "://" not in place}

    def own_files(self) -> dict[str, Path]:
        """The user's text, template and announcement, where they are set."""
        keys = ("text", "template", "announcement")
        names = [(key, getattr(self.settings.report, key)) for key in keys]
        return {key: self.folder / name.replace("\\", "/") for key, name in names if name}

    def climate_urls(self) -> dict[str, str]:
        places = self.settings.climate.locations()
        return {name: place for name, place in places.items() if name not in self.climate_files()}

    @property
    def climate_cache(self) -> Path:
        return self.folder / "cache" / "climate"

    @property
    def parsed_cache(self) -> Path:
        return self.folder / "cache" / "parsed"

    @property
    def readings_cache(self) -> Path:
        return self.folder / "cache" / "readings"

    @property
    def history_folder(self) -> Path:
        return self.folder / "output" / "history"

    def cache_folder(self, source: str) -> Path:
        """A source that is pointed at another data set starts a cache of its own."""
        definition = self.settings.sources[source]
        first = [*definition.monthly, *definition.daily][:1]
        return (
            self.folder / "cache" / "-".join([source, *(f"{d.name}-{d.variable}" for d in first)])
        )

    def output_folder(self, year: int, out: PathName | None) -> Path:
        return self.folder / "output" / str(year) if out is None else Path(out)

    def refuse_to_replace(self, outputs: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
        """Raise if an output is kept, is an input, or is one of the further inputs named."""
        named = [*inputs, *self.own_files().values(), *self.climate_files().values()]
        named += [self.regions_file, self.folder / SETTINGS]
        guarded = set(map(identity, [*named, *self._input_places()]))
        for path in outputs:
            refuse_reserved_name(path)
            self.refuse_kept_folders(path)
            if not guarded.isdisjoint(map(identity, places_of(path))):
                raise PinkcastError(f"{path}: {_KEPT['inputs']}. Write to another place.")

    def refuse_kept_folders(self, path: Path) -> None:
        """Refuse a path in issued/, inputs/, the history or the cache, of this or any project."""
        projects = [place for place in places_of(path) if (place / SETTINGS).is_file()]
        projects += [self.folder] if self.exists else []
        for name, reason in _KEPT.items():
            places = [project / name for project in projects]
            if name == ISSUED:  # A year may be a link to an archive, and a file may have two names.
                places += [inner for place in places for inner in place.rglob("*")]
            if is_within(path, places):
                raise PinkcastError(f"{path}: {reason}. Write to another place.")

    def _input_places(self) -> set[Path]:
        """Every file and folder in inputs/. Any of them may be a link to somewhere else."""
        files = self.input_files()
        folders = (self.folder / "inputs").rglob("*") if self.exists else ()
        return {*files, *(path.parent for path in files), *folders}


def _files_under(folder: Path, above: set[Path]) -> Iterator[Path]:
    """`above` holds the real folders that led here, which ends a circle of links."""
    if not folder.is_dir() or real(folder) in above:
        return
    for path in folder.iterdir():
        if is_system_file(path):
            continue
        if path.is_dir():
            yield from _files_under(path, above | {real(folder)})
        elif path.exists():
            yield path
        elif remedy := length_remedy(path):
            raise PinkcastError(f"{path}: cannot be read. {remedy}")
        else:
            raise PinkcastError(
                f"{path}: is a link to something that is not there. Connect its drive, or "
                "remove the link."
            )


def open_project(folder: PathName | None = None, *, required: bool = False) -> Project:
    """The named project, or else the current folder if it is one."""
    path = Path(folder or "")
    if (path / SETTINGS).is_file():
        return Project(path, read_settings(path / SETTINGS), True)
    if required or folder is not None or (path / "inputs" / "hauls").is_dir():
        raise PinkcastError(
            f"{path.resolve()}: is not a project, because it has no {SETTINGS}. "
            f'Check the folder, or make it one with `pinkcast init "{path}"`.'
        )
    for parent in Path.cwd().parents:
        if (parent / SETTINGS).is_file():
            raise PinkcastError(
                f"The current folder is inside the project {parent}. "
                f"Run the command from there, or name it with {argument('project')}."
            )
    return Project(path, Settings(), False)


def init_project(folder: PathName) -> Path:
    """Make a project folder. Files that are already there are left as they are.

    Args:
        folder: Where to make it.

    Returns:
        The folder.

    Example:
        >>> folder = pinkcast.init_project("pinks")
        >>> (folder / "inputs" / "hauls").is_dir()
        True
    """
    path = Path(folder)
    refuse_reserved_name(path)
    try:
        for kind in INPUT_KINDS:
            (path / "inputs" / kind).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        remedy = length_remedy(path / "inputs" / kind / SETTINGS) or "Choose another folder."
        raise PinkcastError(f"{path}: cannot be made ({error.strerror}). {remedy}") from error
    shipped = {
        path / REGIONS: REGIONS,
        path / ".gitignore": "gitignore_template.txt",
        path / ".gitattributes": "gitattributes_template.txt",
        path / SETTINGS: "settings_template.toml",
    }
    write_files(
        {
            file: read_bytes(data.FOLDER / name)
            for file, name in shipped.items()
            if not file.exists()
        }
    )
    return path
