"""A user's files, each read with the settings that pinkcast.toml has for it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ...base.messages import collect_problems, raise_problems
from ...ingest.sst.seasons import calendar_months
from .settings import Settings

if TYPE_CHECKING:
    import pandas as pd

    from ...ingest.sst.layers import Layer
    from ...ingest.tables.file_options import FileOptions
    from ...ingest.values import Value
    from ...regions import Regions

Content = TypeVar("Content")


def read_each(
    settings: Settings, paths: Sequence[Path], read: Callable[[Path], Content]
) -> tuple[dict[str, Content], dict[str, int]]:
    """Each file's content and priority, by name. All the problems are raised together."""
    names = [path.name for path in paths]
    contents, priorities, problems = {}, {}, list[str]()
    for path in paths:
        name = path.name if names.count(path.name) == 1 else path.as_posix()
        priorities[name] = settings.options_for(path).priority
        with collect_problems(problems):
            contents[name] = read(path)
    raise_problems(problems)
    return contents, priorities


def values_in(
    settings: Settings,
    paths: Sequence[Path],
    read: Callable[[Path, "FileOptions"], list["Value"]],
    **flags: Any,
) -> list["Value"]:
    """The values of yearly files, one for each year and column."""
    from ...ingest.overlap import merge_values

    return merge_values(
        *read_each(settings, paths, lambda path: read(path, settings.options_for(path, **flags)))
    )


def hauls_in(
    settings: Settings,
    paths: Sequence[Path],
    species: str = "pink",
    calibration: str | None = None,
    **flags: Any,
) -> "pd.DataFrame":
    """Every haul in the files once, with a warning of the cruises that they lack."""
    from ...ingest.survey.cruises import merge_hauls
    from ...ingest.survey.hauls import read_hauls
    from ...ingest.survey.oddities import check_coverage

    fleet = settings.fleet(calibration)

    def read(path: Path) -> "pd.DataFrame":
        return read_hauls(path, settings.options_for(path, **flags), fleet, species)

    hauls = merge_hauls(*read_each(settings, paths, read))
    check_coverage(hauls)
    return hauls


def layers_in(
    settings: Settings, paths: Sequence[Path], regions: "Regions", **flags: Any
) -> list["Layer"]:
    """The grids of the files, around the regions and in the seasons' months."""
    from ...ingest.sst.layers import read_layer
    from ...regions.cells import bounds_of

    bounds, months = bounds_of(regions), calendar_months(settings.seasons)

    def read(path: Path) -> "Layer":
        options = settings.options_for(path, **flags)
        return read_layer(path, options, settings.sources, bounds, months)

    return list(read_each(settings, paths, read)[0].values())
