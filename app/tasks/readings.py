"""What pinkcast reads from single files. `options` are those of `[files."name"]`."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ...base.messages import PinkcastError
from ...ingest.values import wide
from ..project.folder import PathName, open_project

Files = PathName | Sequence[PathName]


def sst_indices(
    files: Files,
    *,
    regions: PathName | None = None,
    project: PathName | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Seasonal means in °C for each region and juvenile year, from NetCDF or CSV grids."""
    from ...ingest.sst import indices as sst

    opened = open_project(project)
    settings, shapes = opened.settings, opened.regions_in(regions)
    layers, _ = opened.read_each(
        _paths(files), lambda path: opened.read_grid(path, shapes, **options)
    )
    means = sst.monthly_means(list(layers.values()), shapes, settings.sources, strict=True)
    if not (values := sst.seasonal_values(means, settings.seasons)):
        raise PinkcastError(f"{', '.join(layers)}: no season is complete. Download its months.")
    used = [name for name in settings.sources if any(mean.source == name for mean in means)]
    return wide(values).reindex(columns=["JYear", *sst.index_names(shapes, used, settings.seasons)])


def catch_indices(
    files: Files,
    *,
    species: str = "pink",
    calibration: str | None = None,
    project: PathName | None = None,
    **options: Any,
) -> pd.DataFrame:
    """The catch indices for each juvenile year, from raw catch, duration and vessel."""
    from ...ingest.survey import catch

    opened, species = open_project(project), species.lower()
    hauls = opened.read_hauls(_paths(files), species, calibration, **options)
    return catch.catch_indices(hauls, species)


def survey_temperature(
    files: Files, *, project: PathName | None = None, **options: Any
) -> pd.DataFrame:
    """ISTI20_MJJ and ISTI20_JJ in °C for each juvenile year."""
    from ...ingest.survey.temperature import read_isti

    table = _yearly(files, project, options, read_isti)
    return table.reindex(columns=["JYear", "ISTI20_MJJ", "ISTI20_JJ"])


def harvest_totals(
    files: Files, *, project: PathName | None = None, **options: Any
) -> pd.DataFrame:
    """Harvest, and any escapement, in millions of fish for each harvest year."""
    from ...ingest.series.harvest import read_harvest

    table = _yearly(files, project, options, read_harvest)
    table["Year"] = table.pop("JYear") + 1
    return table.reindex(columns=list(dict.fromkeys(["Year", "SEAKCatch", *sorted(table)])))


def _yearly(
    files: Files, project: PathName | None, options: dict[str, Any], read: Callable[..., Any]
) -> pd.DataFrame:
    from ...ingest.overlap import merge_values

    opened = open_project(project)
    found = opened.read_each(
        _paths(files), lambda path: read(path, opened.options_for(path, **options))
    )
    return wide(merge_values(*found))


def _paths(files: Files) -> list[Path]:
    paths = [Path(file) for file in ([files] if isinstance(files, str | PathLike) else files)]
    if not paths:
        raise PinkcastError("No file was given.")
    return paths
