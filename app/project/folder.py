"""A user's project folder, or the lack of one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ... import data
from ...base.messages import PinkcastError, collect_problems, raise_problems
from ...base.storage import read_bytes, write_files
from ...ingest.sst.seasons import calendar_months
from ...ingest.tables.file_options import FileOptions
from .settings import Settings, read_settings

if TYPE_CHECKING:
    import pandas as pd

    from ...ingest.sst.layers import Layer
    from ...ingest.survey.vessels import Fleet
    from ...regions import Regions

PathName = str | PathLike[str]
Content = TypeVar("Content")
SETTINGS = "pinkcast.toml"
REGIONS = "regions.geojson"
INPUT_KINDS = ("hauls", "isti", "harvest", "sst", "extra")


@dataclass(frozen=True)
class Project:
    folder: Path
    settings: Settings
    exists: bool
    """False stands for the published figures alone, with outputs in the current folder."""

    @property
    def regions_file(self) -> Path:
        return (self.folder if self.exists else data.FOLDER) / REGIONS

    @cached_property
    def regions(self) -> "Regions":
        return self.regions_in(None)

    def regions_in(self, file: PathName | None) -> "Regions":
        """The regions of a file that the user names, or else the project's own."""
        from ...regions.files import read_regions

        return read_regions(Path(file or self.regions_file))

    def fleet(self, calibration: str | None = None) -> "Fleet":
        from ...ingest.survey.vessels import fleet

        return fleet(calibration or self.settings.survey.calibration, self.settings.vessels)

    def options_for(self, path: Path, **flags: Any) -> FileOptions:
        """A file's settings, with any that were given for this one call."""
        given = {name: value for name, value in flags.items() if value}
        return replace(self.settings.files.get(path.name, FileOptions()), **given)

    def read_each(
        self, paths: Sequence[Path], read: Callable[[Path], Content]
    ) -> tuple[dict[str, Content], dict[str, int]]:
        """Each file's content and priority, by name. All the problems are raised together."""
        names = [path.name for path in paths]
        contents, priorities, problems = {}, {}, list[str]()
        for path in paths:
            name = path.name if names.count(path.name) == 1 else path.as_posix()
            priorities[name] = self.options_for(path).priority
            with collect_problems(problems):
                contents[name] = read(path)
        raise_problems(problems)
        return contents, priorities

    def read_hauls(
        self,
        paths: Sequence[Path],
        species: str = "pink",
        calibration: str | None = None,
        **flags: Any,
    ) -> "pd.DataFrame":
        """Every haul in the files once, with a warning of the cruises that they lack."""
        from ...ingest.overlap import merge_hauls
        from ...ingest.survey.catch import warn_of_gaps
        from ...ingest.survey.hauls import read_hauls

        fleet = self.fleet(calibration)

        def read(path: Path) -> "pd.DataFrame":
            return read_hauls(path, self.options_for(path, **flags), fleet, species)

        hauls = merge_hauls(*self.read_each(paths, read))
        warn_of_gaps(hauls)
        return hauls

    def read_grid(self, path: Path, regions: "Regions", **flags: Any) -> "Layer":
        from ...ingest.sst.layers import read_layer
        from ...regions.cells import bounds_of

        options, months = self.options_for(path, **flags), calendar_months(self.settings.seasons)
        return read_layer(path, options, self.settings.sources, bounds_of(regions), months)

    def input_files(self) -> list[Path]:
        """Without hidden files and the lock files of Excel and LibreOffice."""
        folder = self.folder / "inputs"
        return sorted(
            path
            for path in (folder.rglob("*") if self.exists else [])
            if not path.is_dir() and path.name.lower() not in ("thumbs.db", "desktop.ini")
            if not any(
                p.startswith((".", "~$", "__MACOSX")) for p in path.relative_to(folder).parts
            )
        )

    def climate_files(self) -> dict[str, Path]:
        places = self.settings.climate.locations()
        return {name: self.folder / place for name, place in places.items() if "://" not in place}

    def climate_urls(self) -> dict[str, str]:
        places = self.settings.climate.locations()
        return {name: place for name, place in places.items() if name not in self.climate_files()}

    @property
    def climate_cache(self) -> Path:
        return self.folder / "cache" / "climate"

    def cache_folder(self, source: str) -> Path:
        """A source that is pointed at another data set starts a cache of its own."""
        definition = self.settings.sources[source]
        first = [*definition.monthly, *definition.daily][:1]
        return self.folder / "cache" / "-".join([source, *(f"{d.id}-{d.variable}" for d in first)])

    def output_folder(self, year: int, out: PathName | None) -> Path:
        return self.folder / "output" / str(year) if out is None else Path(out)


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
                "Run the command from there, or name it with --project."
            )
    return Project(path, Settings(), False)


def init_project(folder: PathName) -> Path:
    """Make a project folder. Files that are already there are left as they are."""
    path = Path(folder)
    try:
        for kind in INPUT_KINDS:
            (path / "inputs" / kind).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PinkcastError(
            f"{path}: cannot be made ({error.strerror}). Choose another folder."
        ) from error
    shipped = {path / REGIONS: REGIONS, path / SETTINGS: "settings_template.toml"}
    write_files(
        {
            file: read_bytes(data.FOLDER / name)
            for file, name in shipped.items()
            if not file.exists()
        }
    )
    return path
