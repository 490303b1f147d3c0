"""Exchange with QGIS and ArcGIS, through geopandas."""

import io
import tempfile
import warnings
import zipfile
from pathlib import Path

import geopandas
import pyogrio
import pyproj
import shapely

from ..base.messages import PinkcastError, note, some
from ..base.storage import read_bytes
from . import Regions
from .cells import Cell, cell_square
from .files import Feature, ReadOptions

DEGREES = "EPSG:4326"
DRIVERS = {
    ".geojson": "GeoJSON",
    ".json": "GeoJSON",
    ".gpkg": "GPKG",
    ".shp": "ESRI Shapefile",
    ".zip": "ESRI Shapefile",
    ".kml": "KML",
}
# An edge that is straight in one CRS curves in another, so it is cut into pieces first.
PIECE_METRES = 2000
PIECE_DEGREES = 0.05
_FAULTS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, zipfile.BadZipFile)


def read_features(path: Path, options: ReadOptions) -> list[Feature]:
    """The features of one layer, in degrees."""
    if path.suffix.lower() not in (*DRIVERS, ".kmz"):
        raise _unknown_format(path)
    read_bytes(path, 1)
    try:
        with warnings.catch_warnings(action="ignore"):
            frames = [
                geopandas.read_file(source, layer=layer, on_invalid="warn")
                for source, layer in _layers(path, options.layer)
            ]
    except _FAULTS as error:
        raise PinkcastError(
            f"{path.name}: cannot be read as a GIS file ({error}). Export it again; "
            "a shapefile needs its .shx, .dbf and .prj files beside it."
        ) from error
    features: list[Feature] = []
    for frame in frames:
        crs = options.crs or frame.crs
        if crs is None or "undefined" in str(crs).lower():
            raise PinkcastError(
                f"{path.name}: has no CRS. Name it with --crs, such as --crs EPSG:3338 for "
                "Alaska Albers or --crs EPSG:4326 for degrees."
            )
        fields = frame.drop(columns=frame.geometry.name).astype(object)
        records = fields.where(fields.notna(), None).to_dict("index").values()
        features += features_in_degrees(list(map(Feature, records, frame.geometry)), crs, path.name)
    return features


def features_in_degrees(features: list[Feature], crs: object, file: str) -> list[Feature]:
    system = _crs(crs, file)
    shapes = geopandas.GeoSeries([feature.shape for feature in features], crs=system)
    if system.is_projected:
        if abs(shapes.total_bounds).max() <= 360:
            raise PinkcastError(
                f"{file}: its CRS is {system.name}, but its coordinates look like degrees. "
                "Import it with --crs EPSG:4326."
            )
        shapes = shapes.segmentize(PIECE_METRES / system.axis_info[0].unit_conversion_factor)
    return list(map(Feature, (feature.attributes for feature in features), shapes.to_crs(DEGREES)))


def export_files(
    regions: Regions, path: Path, crs: str = DEGREES, cells: list[Cell] | None = None
) -> dict[Path, bytes]:
    """The files of an export. `cells` go in a second layer, or in `<name>_cells` beside it."""
    suffix = path.suffix.lower()
    if suffix not in DRIVERS:
        raise _unknown_format(path)
    system = _crs(crs, path.name)
    if suffix == ".kml" and system != _crs(DEGREES, path.name):
        raise PinkcastError(f"{path.name}: KML is always in degrees. Leave out --crs.")
    outlines = geopandas.GeoSeries(list(regions.values()), crs=DEGREES)
    if system.is_projected:
        outlines = geopandas.GeoSeries(shapely.segmentize(outlines, PIECE_DEGREES), crs=DEGREES)
    layers = {"regions": geopandas.GeoDataFrame({"name": list(regions)}, geometry=outlines)}
    if cells:
        layers["cells"] = geopandas.GeoDataFrame(
            cells,
            columns=["latitude", "longitude"],
            geometry=[cell_square(*cell) for cell in cells],
            crs=DEGREES,
        )
    with tempfile.TemporaryDirectory() as folder:
        for layer, frame in layers.items():
            stem = path.stem + ("_cells" if layer == "cells" and suffix != ".gpkg" else "")
            file = Path(folder, stem + (".shp" if suffix == ".zip" else suffix))
            frame.to_crs(system).to_file(file, driver=DRIVERS[suffix], layer=layer)
        written = {file.name: file.read_bytes() for file in sorted(Path(folder).iterdir())}
    if suffix != ".zip":
        return {path.with_name(name): content for name, content in written.items()}
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, content in written.items():
            bundle.writestr(name, content)
    return {path: archive.getvalue()}


def _layers(path: Path, chosen: str | None) -> list[tuple[str, str]]:
    """The data source and name of each layer to read: one, or all the folders of a KML file."""
    sources = [str(path.resolve())]
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as bundle:
            sources = [
                f"/vsizip/{{{sources[0]}}}/{name}"
                for name in bundle.namelist()
                if name.lower().endswith(".shp") and not name.startswith("__MACOSX")
            ]
    layers = [
        (source, str(name))
        for source in sources
        for name, kind in pyogrio.list_layers(source)
        if kind and not any(word in kind for word in ("Point", "Line"))
    ]
    if chosen:
        wanted = [layer for layer in layers if layer[1] == chosen]
    else:
        wanted = [layer for layer in layers if layer[1].split("_")[-1] != "cells"] or layers
        wanted = [layer for layer in wanted if layer[1] == "regions"] or wanted
    if not layers:
        raise PinkcastError(f"{path.name}: holds no layer of polygons. Export it again.")
    if not wanted or (len(wanted) > 1 and path.suffix.lower() not in (".kml", ".kmz")):
        raise PinkcastError(
            f"{path.name}: has the layers {some((name for _, name in layers), 20)}. "
            "Choose one with `pinkcast regions import FILE --layer NAME`."
        )
    if len(layers) > 1:
        note(f"{path.name}: read the layer {some(name for _, name in wanted)}.")
    return wanted


def _crs(crs: object, file: str) -> pyproj.CRS:
    try:
        return pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError as error:
        raise PinkcastError(
            f'{file}: the CRS "{crs}" is not known. Give a code such as EPSG:3338.'
        ) from error


def _unknown_format(path: Path) -> PinkcastError:
    return PinkcastError(
        f"{path.name}: the ending does not name a GIS format. Use one of {', '.join(DRIVERS)}."
    )
