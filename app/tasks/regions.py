"""A project's regions: their cells, their faults, and bringing in new ones."""

from itertools import count
from pathlib import Path

import pandas as pd
import shapely

from ...base.messages import PinkcastError, note, raise_problems, some, warn
from ...base.storage import read_bytes, write_files
from ...data import definitions
from ...ingest.sst import indices as sst
from ...ingest.sst.cell_lists import read_cell_lists
from ...ingest.sst.layers import Layer
from ...regions import Regions, checks
from ...regions.cells import Cell, Water, bounds_of, cell_set, fingerprint, wet
from ...regions.files import ReadOptions, read_regions, shipped_regions, to_geojson
from ..project.assembly import with_cache
from ..project.folder import PathName, Project, open_project
from ..project.inputs import Inputs, is_document
from ..project.snapshot import now


def load_regions(file: PathName | None = None, *, project: PathName | None = None) -> Regions:
    """Shapely polygons by name, in degrees: a GIS file's, or else the project's or the shipped."""
    return open_project(project).regions_in(file)


def region_cells(
    *,
    regions: PathName | None = None,
    grid: PathName | None = None,
    project: PathName | None = None,
) -> pd.DataFrame:
    """Each region's cells with data in `grid` or the project's grids; with neither, land too."""
    opened = open_project(project)
    shapes = opened.regions_in(regions)
    layers = grids_of(opened, shapes, grid)
    if water := sst.water_cells(layers):
        raise_problems(cell_problems(shapes, water, must_cover=True))
    else:
        note("There is no grid, so every 0.05° cell is listed, land included. Add --grid FILE.")
    rows = [(name, *cell) for name, shape in shapes.items() for cell in sorted(wet(shape, water))]
    return pd.DataFrame(rows, columns=["region", "latitude", "longitude"])


def grids_of(project: Project, regions: Regions, grid: PathName | None) -> list[Layer]:
    """The named Coral Reef Watch grid, or else all that the project has."""
    if grid is not None:
        layer = project.read_grid(Path(grid), regions)
        if layer.source != sst.PUBLISHED_SOURCE:
            raise PinkcastError(
                f"{layer.origin}: regions are made of Coral Reef Watch cells. Give that grid."
            )
        return [layer]
    files = [
        p for p in project.input_files() if p.is_relative_to(project.folder / "inputs" / "sst")
    ]
    files = [path for path in files if not is_document(path)]
    layers, _ = project.read_each(files, lambda path: project.read_grid(path, regions))
    return with_cache(project, Inputs(layers=list(layers.values()))).layers


def water_of(project: Project, regions: Regions, grid: PathName | None) -> Water:
    return sst.water_cells(grids_of(project, regions, grid))


def cells_around(regions: Regions, water: Water) -> list[Cell]:
    """The cells in the regions' bounds and a little beyond, without those known to be land."""
    return sorted(wet(shapely.box(*bounds_of(regions)).buffer(0.25, join_style="mitre"), water))


def cell_problems(regions: Regions, water: Water, must_cover: bool = False) -> list[str]:
    problems = []
    for name, shape in regions.items():
        if not (cells := wet(shape, water)):
            problems.append(
                f'Region "{name}" has no water cell: it is on land, or smaller than a 0.05° cell. '
                "Redraw or delete it."
            )
        elif must_cover and (outside := len(cells - water.keys())):
            problems.append(
                f'The grid covers only part of region "{name}": {outside:,} of its cells are '
                "missing. Use a grid of the whole region, or run `pinkcast refresh`."
            )
    return problems


def check_regions(regions: Regions, water: Water) -> None:
    """The faults that reading a file does not already find."""
    for name, shape in regions.items():
        if edge := checks.edge_warning(name, shape):
            warn(edge)
    survey = shapely.box(*bounds_of(shipped_regions()))
    if far := [name for name, shape in regions.items() if shape.distance(survey) > 30]:
        warn(
            f"{some(far)} lies far from Southeast Alaska. Check the CRS, and that west longitudes "
            "are negative."
        )
    raise_problems(cell_problems(regions, water))
    if unknown := [
        name for name, shape in regions.items() if not any(map(water.get, cell_set(shape)))
    ]:
        note(f"No grid covers {some(unknown)}, so land was not told from water. Add --grid FILE.")


def region_list(regions: Regions, layers: list[Layer]) -> pd.DataFrame:
    water = sst.water_cells(layers)
    rows = []
    for name, shape in regions.items():
        shipped = sst.is_shipped(name, shape, layers)
        known = definitions("sst")["water_cells"][name] if shipped else None
        rows.append(
            {
                "region": name,
                "state": "shipped" if shipped else "edited" if name in shipped_regions() else "new",
                "water_cells": len(wet(shape, water)) if cell_set(shape) <= water.keys() else known,
                "cells": len(cell_set(shape)),
                "vertices": shapely.get_num_coordinates(shape)
                - len(shapely.get_rings(shapely.get_parts(shape))),
                "fingerprint": fingerprint(shape),
            }
        )
    return pd.DataFrame(rows).astype({"water_cells": "Int64"})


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


def regions_before_import(project: Project, regions: Path | None) -> Regions:
    path = regions or project.regions_file
    return read_regions(path) if path.exists() else {}


def read_import(path: Path, options: ReadOptions, project: Project, current: Regions) -> Regions:
    """A GIS file's regions, or those of a list of cells such as the agency's."""
    if path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx"):
        found = read_cell_lists(path, project.options_for(path))
    else:
        found = read_regions(path, options)
    raise_problems(f"{path.name}: {p}" for p in checks.name_problems(current | found))
    return found


def save_regions(path: Path, regions: Regions) -> Path | None:
    """Replace a region file, and return the backup of what it held."""
    backup = _backup_name(path, "before") if path.exists() else None
    write_files(({backup: read_bytes(path)} if backup else {}) | {path: to_geojson(regions)})
    return backup


def save_copy(path: Path, regions: Regions) -> Path:
    """Keep edits that cannot be saved in their own file."""
    write_files({(copy := _backup_name(path, "unsaved")): to_geojson(regions)})
    return copy


def _backup_name(path: Path, kind: str) -> Path:
    stem = f"{path.stem}-{kind}-{now()[:10]}"
    names = (path.parent / "backups" / f"{stem}-{n}{path.suffix}" for n in count(1))
    return next(name for name in names if not name.exists())
