"""A project's regions: their shapes, their cells, their effect and their map."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import shapely

from ...base.arguments import argument
from ...base.backups import replace_keeping_copies
from ...base.messages import PinkcastError, collect_warnings, note, raise_problems, some
from ...data import definitions
from ...ingest.sst.fields import season_field
from ...ingest.sst.sea_cells import is_shipped, water_cells
from ...regions import Regions
from ...regions.cells import cell_set, count_beyond, fingerprint, wet
from ...regions.files import SHIPPED, shipped_regions
from ...regions.water import cell_problems
from ..project.folder import PathName, open_project
from ..project.inputs import grids_of, inputs_around
from ..project.output_folder import refuse_results

if TYPE_CHECKING:
    from ..planning.region_effects import RegionDiff


def load_regions(file: PathName | None = None, *, project: PathName | None = None) -> Regions:
    """The regions of a GIS file, or else the project's or the shipped ones.

    Args:
        file: A GIS file.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.

    Returns:
        Shapely polygons by name, in degrees.

    Example:
        >>> list(pinkcast.load_regions())
        ['Icy_Strait', 'Chatham', 'NSEAK', 'SEAK']
    """
    return open_project(project).regions_in(file)


def region_cells(
    *,
    regions: PathName | None = None,
    grid: PathName | None = None,
    project: PathName | None = None,
) -> pd.DataFrame:
    """Each region's cells with data in a grid. With no grid, land cells are listed too.

    Args:
        regions: A file of regions to use in place of the project's.
        grid: A Coral Reef Watch grid. By default, the project's grids.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.

    Returns:
        region, latitude and longitude of each cell's center.

    Example:
        >>> cells = pinkcast.region_cells(grid="grid.nc")
        >>> len(cells[cells.region == "Icy_Strait"])
        70
    """
    opened = open_project(project)
    shapes = opened.regions_in(regions)
    layers = grids_of(opened, shapes, grid)
    if water := water_cells(layers):
        raise_problems(cell_problems(shapes, water, must_cover=True))
    else:
        note(
            "There is no Coral Reef Watch grid, so every 0.05° cell is listed, land included. "
            f"Add {argument('grid', 'FILE')}."
        )
    rows = [(name, *cell) for name, shape in shapes.items() for cell in sorted(wet(shape, water))]
    return pd.DataFrame(rows, columns=["region", "latitude", "longitude"])


def list_regions(
    *,
    regions: PathName | None = None,
    grid: PathName | None = None,
    project: PathName | None = None,
) -> pd.DataFrame:
    """Each region, its cells, and whether it is the shipped one.

    Args:
        regions: A file of regions to use in place of the project's.
        grid: A Coral Reef Watch grid. By default, the project's grids.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.

    Returns:
        region, state (shipped, edited or new), water_cells, cells, vertices and fingerprint.
        water_cells is missing for an edited or new region that no grid covers.

    Example:
        >>> pinkcast.list_regions().water_cells.tolist()
        [70, 313, 1344, 2663]
    """
    opened = open_project(project)
    shapes = opened.regions_in(regions)
    layers = grids_of(opened, shapes, grid)
    water = water_cells(layers)
    rows = []
    for name, shape in shapes.items():
        shipped = is_shipped(name, shape, layers)
        known = definitions("sst")["water_cells"][name] if shipped else None
        covered = water and not count_beyond(shape, water)
        rows.append(
            {
                "region": name,
                "state": "shipped" if shipped else "edited" if name in shipped_regions() else "new",
                "water_cells": len(wet(shape, water)) if covered else known,
                "cells": len(cell_set(shape)),
                "vertices": shapely.get_num_coordinates(shape)
                - len(shapely.get_rings(shapely.get_parts(shape))),
                "fingerprint": fingerprint(shape),
            }
        )
    return pd.DataFrame(rows).astype({"water_cells": "Int64"})


def diff_regions(
    baseline: PathName | None = None,
    *,
    method: str | None = None,
    year: int | None = None,
    regions: PathName | None = None,
    grid: PathName | None = None,
    project: PathName | None = None,
) -> "RegionDiff":
    """What the regions change in the cells, the indices and the forecast.

    Args:
        baseline: A file of regions to compare with. By default, the shipped ones.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: The harvest year. By default, the latest that the data allow.
        regions: A file of regions to use in place of the project's.
        grid: A Coral Reef Watch grid. By default, the project's grids.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.

    Returns:
        The tables `cells`, `indices` and `models`, each with values before and after, and the
        conclusions as `lines`.

    Example:
        >>> diff = pinkcast.diff_regions(year=2026)
        >>> diff.cells.gained.tolist()
        [0, 0, 0, 0]
        >>> print(diff.models.model[0], round(diff.models.forecast_after[0], 1))
        m13a 19.3
    """
    from ..doubts.review import review
    from ..planning.plan import Request, plan_for
    from ..planning.region_effects import compare_regions
    from ..planning.region_outcome import outcome_of
    from ..project.memory import ProjectState

    opened = open_project(project)
    old, new = opened.regions_in(baseline or SHIPPED), opened.regions_in(regions)
    inputs = inputs_around(opened, grid, old, new)
    settings, request = opened.settings, Request(method, year)
    before = outcome_of(settings, inputs, old, request)
    found = compare_regions(settings, inputs, old, new, request, before)
    assert before.snapshot is not None  # Or the comparison would have failed.
    with collect_warnings(quiet=True):
        plan = plan_for(ProjectState(settings, before.snapshot, inputs.memory), request)
        doubts = review(plan, before.forecast, gives_forecast=False)
    if ids := [doubt.id for doubt, _ in doubts if doubt.blocks and doubt.column]:
        note(f"Both forecasts use data that are in doubt: {some(ids)}. See `pinkcast check`.")
    return found


def map_regions(
    file: PathName | None = None,
    *,
    season: str | None = None,
    sst_year: int | None = None,
    anomaly: bool = False,
    out: PathName | None = None,
    regions: PathName | None = None,
    grid: PathName | None = None,
    project: PathName | None = None,
) -> Path:
    """Draw the regions in a file.

    Args:
        file: Its name ends in .png, .pdf or .svg. By default, regions.png in `out`.
        season: Color the sea by this season's SST.
        sst_year: The season's year. By default, the latest that is complete.
        anomaly: Show the season's difference from the mean of all years.
        out: The folder for regions.png, if no file is named. By default, the project's output/.
        regions: A file of regions to use in place of the project's.
        grid: A Coral Reef Watch grid. By default, the project's grids.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.

    Returns:
        The file.

    Example:
        >>> pinkcast.map_regions("may.png", season="May", grid="grid.nc").name
        'may.png'
    """
    from ..documents.charts.maps import region_map
    from ..rendering.style import image

    opened = open_project(project)
    shapes = opened.regions_in(regions)
    path = Path(file) if file else Path(out or opened.folder / "output", "regions.png")
    if (kind := path.suffix.lower()[1:]) not in ("png", "pdf", "svg"):
        raise PinkcastError(f"{path.name}: a map's name must end in .png, .pdf or .svg.")
    if (anomaly or sst_year) and not season:
        raise PinkcastError('anomaly and sst_year need a season, such as season="AMJ".')
    layers = grids_of(opened, shapes, grid)
    field = (
        season_field(layers, opened.settings.seasons, season, sst_year, anomaly) if season else None
    )
    opened.refuse_to_replace([path])
    refuse_results([path])
    content = image(region_map, shapes, water_cells(layers), field, kind=kind)
    if backup := replace_keeping_copies({path: content}, []):
        note(f"The {path.name} that was there is kept in {backup}.")
    return path
