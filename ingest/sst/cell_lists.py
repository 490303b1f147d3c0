"""Regions given as lists of cell centers, as the agency keeps them."""

from collections import defaultdict
from operator import eq
from pathlib import Path

from ...base.messages import PinkcastError, note, some
from ...data import definitions
from ...regions import Regions
from ...regions.cells import GridCell, is_center
from ...regions.edits import outline_of
from ..reading.reader import read_items
from ..tables.columns import InputTable
from ..tables.file_options import FileOptions
from ..tables.layouts import Layout


def read_cell_lists(path: Path, options: FileOptions, name: str | None = None) -> Regions:
    """A group in which most points are not cell centers, such as a station, is no region."""
    needs = [["latitude"], ["longitude"], *([] if name else [["region"]])]
    layout = Layout(
        "cells", definitions("columns")["cells"], needs, marks=[] if name else ["region"]
    )
    found = read_items(
        path, options, [layout], lambda t: {n: (n, s) for n, s in _regions(t, name).items()}, eq
    )
    return dict(found)


def _regions(table: InputTable, only: str | None) -> Regions:
    groups: dict[str, dict[int, GridCell]] = defaultdict(dict)
    for (row, _), name, latitude, longitude in zip(
        table.rows,
        table.texts("region", required=True)
        if "region" in table.columns
        else [only] * len(table.rows),
        table.numbers("latitude", -90, 90),
        table.numbers("longitude", -180, 360),
        strict=True,
    ):
        groups[name or ""][row] = (latitude, (longitude + 180) % 360 - 180)
    regions, skipped = {}, []
    for name, points in groups.items():
        off = [row for row, point in points.items() if not is_center(point)]
        if len(off) > len(points) / 2:
            skipped.append(name)
        elif off:
            table.reject(off[0], f'is not the center of a 0.05° cell of "{name}". Correct the row.')
        else:
            regions[name] = outline_of(points.values())
    table.finish(["region", "latitude", "longitude"])
    if not regions:
        raise PinkcastError(f"{table.where}: holds no centers of 0.05° cells, such as 58.225.")
    if skipped:
        note(f"{table.where}: left out {some(skipped, 12)}, which are not lists of cells.")
    return regions
