"""Regions as files for QGIS and ArcGIS, and what such files leave lying about."""

import io
import json
import sqlite3
import tempfile
import warnings
import zipfile
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

import geopandas
import pandas as pd
import shapely

from ..base.arguments import argument
from ..base.messages import PinkcastError
from ..base.storage import read_bytes
from .cells import GridCell, cell_square
from .features import RegionSet
from .projection import DEGREES, PIECE_DEGREES, crs_of
from .qgis_style import cell_style, region_style, store_styles

DRIVERS = {
    ".geojson": "GeoJSON",
    ".json": "GeoJSON",
    ".gpkg": "GPKG",
    ".shp": "ESRI Shapefile",
    ".zip": "ESRI Shapefile",
    ".kml": "KML",
}


def export_files(
    regions: RegionSet, path: Path, crs: str = DEGREES, cells: list[GridCell] | None = None
) -> dict[Path, bytes]:
    """The files of an export. `cells` go in a second layer, or in `<name>_cells` beside it."""
    suffix = path.suffix.lower()
    if suffix not in DRIVERS:
        raise PinkcastError(
            f"{path.name}: cannot be written. Give it one of the extensions {', '.join(DRIVERS)}."
        )
    system = crs_of(crs, path.name)
    if suffix == ".kml" and system != crs_of(DEGREES, path.name):
        raise PinkcastError(f"{path.name}: KML is always in degrees. Leave out {argument('crs')}.")
    outlines = list(regions.shapes.values())
    outlines = shapely.segmentize(outlines, PIECE_DEGREES) if system.is_projected else outlines
    layers = {"regions": geopandas.GeoDataFrame(_fields(regions), geometry=outlines, crs=DEGREES)}
    styles = {"regions": region_style(regions.shapes)}
    if cells:
        squares = [cell_square(*cell) for cell in cells]
        layers["cells"] = geopandas.GeoDataFrame(
            cells, columns=["latitude", "longitude"], geometry=squares, crs=DEGREES
        )
        styles["cells"] = cell_style()
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        warnings.catch_warnings(action="ignore"),
    ):
        for layer, frame in layers.items():
            stem = "export" + ("_cells" if layer == "cells" and suffix != ".gpkg" else "")
            file = Path(folder, stem + (".shp" if suffix == ".zip" else suffix))
            # QGIS 3.22 warns of a later GeoPackage.
            more = {"dataset_options": {"VERSION": "1.2"}} if suffix == ".gpkg" else {}
            frame.to_crs(system).to_file(file, driver=DRIVERS[suffix], layer=layer, **more)
            if file.suffix == ".shp":
                file.with_suffix(".qml").write_text(styles[layer], encoding="utf-8")
        if suffix == ".gpkg":
            store_styles(file, styles)
        # GDAL never sees the user's name for the file, in which it would take ! for syntax.
        written = {
            path.stem + file.name.removeprefix("export"): read_bytes(file)
            for file in sorted(Path(folder).iterdir())
        }
    if suffix != ".zip":
        return {path.with_name(name): content for name, content in written.items()}
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, content in written.items():
            bundle.writestr(name, content)
    return {path: archive.getvalue()}


def refuse_if_in_use(path: Path) -> None:
    """A GeoPackage that a GIS has open is locked. Opening one that is not takes in its journal."""
    if path.suffix.lower() != ".gpkg" or not path.is_file():
        return
    try:
        with closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as database:
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("BEGIN EXCLUSIVE")
            database.execute("ROLLBACK")
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise PinkcastError(
                f"{path}: is in use, and replacing it would corrupt it. Close it in QGIS, or "
                "export under another name."
            ) from error


def side_files(paths: Iterable[Path]) -> list[Path]:
    """The journals and indices of earlier files, which a GIS would take for the new ones'."""
    found = []
    for path in paths:
        if path.suffix == ".gpkg":
            found += [path.with_name(path.name + end) for end in ("-wal", "-shm", "-journal")]
        elif path.suffix == ".shp":
            found += [path.with_suffix(end) for end in (".qix", ".sbn", ".sbx")]
    return [path for path in found if path.exists()]


def _fields(regions: RegionSet) -> pd.DataFrame:
    """A field that is not of one kind throughout becomes text."""
    rows = [{"name": name, **regions.attributes.get(name, {})} for name in regions.shapes]
    table = pd.DataFrame(rows, dtype=object).convert_dtypes()
    for name in table.columns[table.dtypes == "object"]:
        texts = [row.get(name) for row in rows]
        table[name] = [x if x is None or isinstance(x, str) else json.dumps(x) for x in texts]
    return table.loc[:, ~table.columns.str.lower().duplicated() & (table.columns != "geometry")]
