"""What pinkcast reads from single files. `options` are those of `[files."name"]`."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ...base.messages import PinkcastError
from ...ingest.values import wide
from ..project.folder import PathName, open_project
from ..project.readers import hauls_in, layers_in, values_in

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
    layers = layers_in(settings, _paths(files), shapes, **options)
    means = sst.monthly_means(layers, shapes, settings.sources, strict=True)
    if not (values := sst.seasonal_values(means, settings.seasons)):
        names = ", ".join(layer.origin for layer in layers)
        raise PinkcastError(f"{names}: no season is complete. Download its months.")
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
    hauls = hauls_in(opened.settings, _paths(files), species, calibration, **options)
    return catch.catch_indices(hauls, species)


def survey_temperature(
    files: Files, *, project: PathName | None = None, **options: Any
) -> pd.DataFrame:
    """ISTI20_MJJ and ISTI20_JJ in °C for each juvenile year."""
    from ...ingest.survey.temperature import read_isti

    table = wide(values_in(open_project(project).settings, _paths(files), read_isti, **options))
    return table.reindex(columns=["JYear", "ISTI20_MJJ", "ISTI20_JJ"])


def harvest_totals(
    files: Files, *, project: PathName | None = None, **options: Any
) -> pd.DataFrame:
    """Harvest, and any escapement, in millions of fish for each harvest year."""
    from ...ingest.series.harvest import read_harvest

    table = wide(values_in(open_project(project).settings, _paths(files), read_harvest, **options))
    table["Year"] = table.pop("JYear") + 1
    return table.reindex(columns=list(dict.fromkeys(["Year", "SEAKCatch", *sorted(table)])))


def _paths(files: Files) -> list[Path]:
    paths = [Path(file) for file in ([files] if isinstance(files, str | PathLike) else files)]
    if not paths:
        raise PinkcastError("No file was given.")
    return paths
