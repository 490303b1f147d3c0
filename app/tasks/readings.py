"""What pinkcast reads from single files."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from ...base.file_names import told_apart
from ...base.messages import PinkcastError, some, warn
from ...base.wildcards import all_matches
from ...ingest.covariates.choice import choose, disagreements, refuse_ties
from ...ingest.offers import Offers, Tier
from ...ingest.values import Value, wide
from ..project.folder import PathName, open_project
from ..project.user_files import layers_in, offers_in, readings_of, survey_in

Files = PathName | Sequence[PathName]


def sst_indices(
    files: Files,
    *,
    regions: PathName | None = None,
    project: PathName | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Seasonal SST for each region, from NetCDF or CSV grids.

    Args:
        files: A file, or several. A name may have the wildcards * and ?.
        regions: A file of regions to use in place of the project's.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        options: Settings of `[files."name"]` in pinkcast.toml, such as `sheet="Pinks"`,
            `decimal="comma"` or `columns={"JYear": "Season"}`.

    Returns:
        °C, with a row for each juvenile year and a column for each region and season.

    Example:
        >>> indices = pinkcast.sst_indices("grid.nc")
        >>> list(indices.columns[:3])
        ['JYear', 'Icy_Strait_SST_May', 'Icy_Strait_SST_MJJ']
    """
    from ...ingest.sst import indices as sst

    opened = open_project(project)
    settings, shapes = opened.settings, opened.regions_in(regions)
    with told_apart(paths := _paths(files)):
        layers = layers_in(settings, paths, shapes, **options)
    means = sst.monthly_means(layers, shapes, settings.sources, strict=True)
    if not (values := _chosen(sst.seasonal_offers(means, settings.seasons))):
        names = some(path.name for path in paths)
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
    """The catch indices, from each haul's raw catch, duration and vessel.

    Args:
        files: A file, or several. A name may have the wildcards * and ?.
        species: pink, chum, sockeye, coho or chinook.
        calibration: pooled, species, mixed-pooled or mixed-species. By default, the project's.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        options: Settings of `[files."name"]` in pinkcast.toml, such as `sheet="Pinks"`,
            `decimal="comma"` or `columns={"JYear": "Season"}`.

    Returns:
        One row for each juvenile year, with its indices, its peak month and that month's hauls.

    Example:
        >>> indices = pinkcast.catch_indices("hauls.xlsx", sheet="Pinks")
        >>> print(indices.JYear[0], indices.vessel[0], indices.hauls[0])
        2025 Medeia 8
    """
    from ...ingest.survey import catch

    opened, species = open_project(project), species.lower()
    with told_apart(paths := _paths(files)):
        survey = survey_in(opened.settings, paths, species, calibration, **options)
    given = [value for value in _chosen(survey.offers) if not value.from_hauls]
    if given and (calibration or opened.settings.survey.calibration) != "pooled":
        warn("An index that is used as given keeps its own, pooled calibration.")
    return catch.index_table(survey.hauls, given, species)


def survey_temperature(
    files: Files, *, project: PathName | None = None, **options: Any
) -> pd.DataFrame:
    """The survey's temperature indices, from its monthly means.

    Args:
        files: A file, or several. A name may have the wildcards * and ?.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        options: Settings of `[files."name"]` in pinkcast.toml, such as `sheet="Pinks"`,
            `decimal="comma"` or `columns={"JYear": "Season"}`.

    Returns:
        JYear, ISTI20_MJJ and ISTI20_JJ, in °C.

    Example:
        >>> pinkcast.survey_temperature("temperatures.csv")
           JYear  ISTI20_MJJ  ISTI20_JJ
        0   2025         9.0       10.0
    """
    from ...ingest.survey.temperature import read_isti

    table = _yearly(files, project, read_isti, options)
    return table.reindex(columns=["JYear", "ISTI20_MJJ", "ISTI20_JJ"])


def harvest_totals(
    files: Files, *, project: PathName | None = None, **options: Any
) -> pd.DataFrame:
    """The harvest of each year, from yearly totals or fish tickets.

    Args:
        files: A file, or several. A name may have the wildcards * and ?.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        options: Settings of `[files."name"]` in pinkcast.toml, such as `sheet="Pinks"`,
            `decimal="comma"` or `columns={"JYear": "Season"}`.

    Returns:
        Year, SEAKCatch, and any subregions and escapement, in millions of fish. Fish tickets give
        SSEAKCatch and NSEAKCatch, and with their statistical areas NSEICatch and NSEOCatch.

    Example:
        >>> pinkcast.harvest_totals("harvest.csv")
           Year  SEAKCatch
        0  2025       21.0
    """
    from ...ingest.series.harvest import read_harvest

    table = _yearly(files, project, read_harvest, options)
    table["Year"] = table.pop("JYear") + 1
    return table.reindex(columns=list(dict.fromkeys(["Year", "SEAKCatch", *sorted(table)])))


def _yearly(
    files: Files, project: PathName | None, read: Callable[..., Any], options: dict[str, Any]
) -> pd.DataFrame:
    settings = open_project(project).settings
    with told_apart(paths := _paths(files)):
        offers = offers_in(settings, Tier.MEASURED, readings_of(settings, paths, read, **options))
    return wide(_chosen(offers))


def _chosen(offers: Offers) -> list[Value]:
    """The chosen values. With no forecast to weigh a conflict against, each one is a warning."""
    refuse_ties(offers)
    choice = choose(offers)
    for loser, text in disagreements(*choice):
        if loser.why != "answer":
            warn(text)
    return choice.values


def _paths(files: Files) -> list[Path]:
    if isinstance(files, pd.DataFrame):
        raise PinkcastError("This function reads files. Save the DataFrame as CSV, and name that.")
    paths = [Path(file) for file in ([files] if isinstance(files, str | PathLike) else files)]
    if not paths:
        raise PinkcastError("No file was given.")
    return all_matches(paths)
