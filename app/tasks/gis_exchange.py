"""Regions to a GIS and back, and their repair."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import shapely

from ...base.arguments import argument
from ...base.backups import replace_keeping_copies
from ...base.messages import PinkcastError, note, raise_problems, warn
from ...base.paths import refuse_reserved_name
from ...ingest.sst.cell_lists import read_cell_lists
from ...ingest.tables.file_options import FileOptions
from ...regions import Regions, checks
from ...regions.coast import land
from ...regions.features import Feature, ReadOptions, RegionSet, regions_from
from ...regions.files import read_region_set, salvage
from ...regions.water import cells_around, check_cells, displaced, note_edges
from ..planning.region_effects import cell_changes
from ..project.folder import PathName, open_project
from ..project.inputs import water_of
from ..project.output_folder import refuse_results
from ..project.region_store import editable_file, save_regions

Choices = Mapping[str, str | int | Iterable[str | int]]


@dataclass(frozen=True)
class RegionImport:
    changes: pd.DataFrame
    file: Path | None
    backup: Path | None


@dataclass(frozen=True)
class RegionExport:
    files: list[Path]
    backup: Path | None


@dataclass(frozen=True)
class RegionCheck:
    file: Path
    regions: Regions
    backup: Path | None


def import_regions(
    file: PathName,
    *,
    layer: str | None = None,
    name_field: str | None = None,
    where: Choices | None = None,
    name: str | None = None,
    replace: bool = False,
    crs: str | None = None,
    swap_axes: bool = False,
    repair: bool = False,
    dry_run: bool = False,
    regions: PathName | None = None,
    grid: PathName | None = None,
    project: PathName | None = None,
) -> RegionImport:
    """Take regions from a GIS file or a list of cells. Those that it does not name are kept.

    Args:
        file: The file to read.
        layer: The layer to read. By default, all.
        name_field: The field that holds the regions' names.
        where: Take only the features with these values, such as {"DISTRICT": [105, 106]}.
        name: Merge the features into one region of this name.
        replace: Confirm that a region moves to quite other cells.
        crs: The file's CRS, such as EPSG:3338.
        swap_axes: The file has latitude first.
        repair: Fix self-intersections.
        dry_run: Find what would change, and change nothing.
        regions: A GeoJSON file to change in place of the project's.
        grid: A Coral Reef Watch grid. By default, the project's grids.
        project: The project folder. By default, the current folder.

    Returns:
        `changes`, a table of the cells that each region gains and loses; the `file` that was
        written; and the `backup` of what it held. After a dry run, the last two are None.

    Example:
        >>> folder = pinkcast.init_project("pinks")
        >>> drawn = pinkcast.export_regions("drawn.gpkg").files[0]
        >>> result = pinkcast.import_regions(
        ...     drawn, where={"name": "Chatham"}, name="Strait", project=folder
        ... )
        >>> result.changes.region[result.changes.gained > 0].tolist()
        ['Strait']
    """
    opened, file = open_project(project), Path(file)
    target = Path(regions) if regions else None
    path = (target or opened.regions_file) if dry_run else editable_file(opened, target)
    options = ReadOptions(layer, name_field, crs, swap_axes, repair, _pairs(where or {}), name)
    found = _read(file, options, opened.settings.options_for(file))
    current = salvage(path) if path.exists() else RegionSet({})
    shapes = current.shapes | found.shapes
    raise_problems(f"{file.name}: {problem}" for problem in checks.name_problems(shapes))
    moved = [] if replace else displaced(current.shapes, found.shapes)
    for problem in moved if dry_run else ():
        warn(problem)
    raise_problems(f"{file.name}: {problem}" for problem in moved if not dry_run)
    _note_places({n: shape for n, shape in found.shapes.items() if n not in current.shapes})
    water = water_of(opened, shapes, grid)
    check_cells(found.shapes, water)
    if not water:
        note("There is no grid, so every region's count of cells includes land.")
    note_edges(found.shapes, current.shapes)
    changes = cell_changes(current.shapes, shapes, water)
    if dry_run:
        return RegionImport(changes, None, None)
    attributes = {**current.attributes, **{n: own for n, own in found.attributes.items() if own}}
    return RegionImport(changes, path, save_regions(path, RegionSet(shapes, attributes)))


def export_regions(
    file: PathName,
    *,
    crs: str = "EPSG:4326",
    cells: bool = False,
    regions: PathName | None = None,
    grid: PathName | None = None,
    project: PathName | None = None,
) -> RegionExport:
    """Write the regions for a GIS.

    Args:
        file: Its name ends in .geojson, .gpkg, .shp, .zip or .kml.
        crs: The CRS to write, such as EPSG:3338.
        cells: Add a layer of grid cells to snap to.
        regions: A file of regions to use in place of the project's.
        grid: A Coral Reef Watch grid. By default, the project's grids.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.

    Returns:
        The `files` that were written, and the `backup` folder with what they replaced, or None.

    Example:
        >>> result = pinkcast.export_regions("regions.gpkg", crs="EPSG:3338")
        >>> list(pinkcast.load_regions(result.files[0]))
        ['Icy_Strait', 'Chatham', 'NSEAK', 'SEAK']
    """
    from ...regions.exports import export_files, refuse_if_in_use, side_files

    opened, file = open_project(project), Path(file)
    refuse_reserved_name(file)
    found = read_region_set(Path(regions or opened.regions_file))
    squares = cells_around(found.shapes, water_of(opened, found.shapes, grid)) if cells else None
    files = export_files(found, file, crs, squares)
    opened.refuse_to_replace(files, [Path(path) for path in (regions, grid) if path])
    refuse_results(files)
    refuse_if_in_use(file)
    return RegionExport(list(files), replace_keeping_copies(files, side_files(files)))


def check_regions(
    *,
    repair: bool = False,
    regions: PathName | None = None,
    grid: PathName | None = None,
    project: PathName | None = None,
) -> RegionCheck:
    """Raise `PinkcastError` if the regions have faults.

    Args:
        repair: Fix self-intersections in the file, and keep a backup.
        regions: A file of regions to use in place of the project's.
        grid: A Coral Reef Watch grid. By default, the project's grids.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.

    Returns:
        The `file`, its `regions` as polygons by name, and the `backup` if it was repaired.

    Example:
        >>> result = pinkcast.check_regions(grid="grid.nc")
        >>> print(result.file.name, len(result.regions), result.backup)
        regions.geojson 4 None
    """
    opened = open_project(project)
    path, backup = Path(regions or opened.regions_file), None
    found = read_region_set(path, ReadOptions(repair=repair))
    check_cells(found.shapes, water_of(opened, found.shapes, grid))
    if regions:
        note_edges(found.shapes, {})
    if repair:
        try:
            read_region_set(path)
        except PinkcastError:
            backup = save_regions(editable_file(opened, path), found)
    return RegionCheck(path, found.shapes, backup)


def _pairs(where: Choices) -> list[tuple[str, str]]:
    if not isinstance(where, Mapping):
        raise PinkcastError('where takes a dictionary, such as {"DISTRICT": [105, 106]}.')
    pairs = []
    for field, given in where.items():
        values = (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )
        if not values:
            raise PinkcastError(f'where has no value for "{field}". Give one or more.')
        pairs += [(field, str(value)) for value in values]
    return pairs


def _note_places(new: Regions) -> None:
    for name, shape in new.items():
        west, south, east, north = shape.bounds
        text = (
            f'"{name}" spans latitude {south:.2f} to {north:.2f}, longitude {west:.2f} to '
            f"{east:.2f}"
        )
        if shapely.box(*land().bounds).buffer(2).contains(shape):
            note(f"{text}.")
        else:
            warn(
                f"{text}, which is far from Southeast Alaska. "
                f"Check its CRS, and {argument('where')}."
            )


def _read(path: Path, options: ReadOptions, table: FileOptions) -> RegionSet:
    """A GIS file's regions, or those of a list of cells such as the agency's."""
    if path.suffix.lower() not in (".csv", ".tsv", ".txt", ".xlsx"):
        return read_region_set(path, options)
    lists = read_cell_lists(path, table, options.name)
    features = [Feature({"region": name}, shape) for name, shape in lists.items()]
    return RegionSet(regions_from(features, path.name, options).shapes)
