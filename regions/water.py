"""Regions against the cells that a grid shows to be water."""

import shapely

from ..base.arguments import argument
from ..base.messages import count, note, raise_problems, some, warn
from . import Regions, checks
from .cells import GridCell, Water, bounds_of, cell_set, count_beyond, not_land
from .files import shipped_regions

SHARED = 0.1
"""The least share of the smaller region's cells that a replacement keeps."""


def cells_around(regions: Regions, water: Water) -> list[GridCell]:
    """The cells in the regions' bounds and a little beyond, without those known to be land."""
    area = shapely.box(*bounds_of(regions)).buffer(0.25, join_style="mitre")
    return sorted(cell for cell in cell_set(area) if water.get(cell, True))


def cell_problems(regions: Regions, water: Water, must_cover: bool = False) -> list[str]:
    problems = []
    for name, shape in regions.items():
        if not (cells := not_land(cell_set(shape), water)):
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


def note_edges(regions: Regions, known: Regions) -> None:
    """Of the centers on the regions' edges, those that were not on them in `known`."""
    centers = {}
    for name, shape in regions.items():
        before = checks.centers_on_edge(known[name]) if name in known else []
        if cells := sorted(set(checks.centers_on_edge(shape)) - set(before)):
            centers[name] = cells
    if centers:
        note(checks.edge_remark(centers))


def check_cells(regions: Regions, water: Water) -> None:
    """The faults that reading a file does not already find."""
    survey = shapely.box(*bounds_of(shipped_regions()))
    if far := [name for name, shape in regions.items() if shape.distance(survey) > 30]:
        warn(
            f"{some(far)} lies far from Southeast Alaska. Check the CRS, and that west longitudes "
            "are negative."
        )
    raise_problems(cell_problems(regions, water))
    if not water:
        note(
            f"No grid covers {some(regions)}, so land and water cannot be told apart. "
            f"Add {argument('grid', 'FILE')}."
        )
    for name, shape in regions.items():
        if cells := count_beyond(shape, water):
            warn(beyond_the_grid(name, cells))


def beyond_the_grid(name: str, cells: int) -> str:
    return (
        f'Region "{name}" has {count(cells, "cell")} beyond the grid that may be water, so it has '
        "no Coral Reef Watch index yet. Keep it inside the grid, or save it in the project and run "
        "`pinkcast refresh` to download the rest."
    )


def displaced(old: Regions, new: Regions) -> list[str]:
    """Why each replacement looks like a mistake: it shares almost no cell with the old region."""
    problems = []
    for name in filter(old.__contains__, new):
        before, after = cell_set(old[name]), cell_set(new[name])
        if len(before & after) < SHARED * min(len(before), len(after)):
            problems.append(
                f'The new "{name}" shares {len(before & after):,} of its {len(after):,} cells with '
                "the region that it would replace. The likely cause is a wrong CRS: check it in "
                f"the GIS, or give {argument('crs')}. If the move is meant, add "
                f"{argument('replace', True)}."
            )
    return problems
