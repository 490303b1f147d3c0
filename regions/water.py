"""Regions against the cells that a grid shows to be water."""

import shapely

from ..base.messages import note, raise_problems, some, warn
from . import Regions, checks
from .cells import Cell, Water, bounds_of, cell_set, wet
from .files import shipped_regions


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
