"""The features of the files that QGIS and ArcGIS write."""

import re
import shutil
import struct
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

import geopandas
import pyogrio

from ..base.arguments import argument
from ..base.messages import PinkcastError, count, note, some, warn
from ..base.paths import real
from ..base.storage import read_bytes, read_text
from .features import Feature, ReadOptions

ENDINGS = (".geojson", ".json", ".gpkg", ".shp", ".gdb", ".kml", ".kmz", ".zip")
_FAULTS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, zipfile.BadZipFile)
_PATH_SYNTAX = re.compile(r"[!;?{}\t\r\n]")
"""What GDAL or pyogrio takes for a part of an archive's or a server's address."""

GisLayer = tuple[str | bytes, str]
"""A data source as GDAL names it, and a layer in it."""


def read_features(path: Path, options: ReadOptions) -> list[Feature]:
    """The features of the named layer, or of all that have polygons, in their own CRS."""
    if path.suffix.lower() not in ENDINGS:
        raise PinkcastError(
            f"{path.name}: the extension is not a GIS format. Use one of {', '.join(ENDINGS)}."
        )
    for part in _parts(path):
        read_bytes(part, 1)
    try:
        with warnings.catch_warnings(action="ignore"), _plainly_named(path) as plain:
            _check_records(path)
            layers = _layers(path, _sources(plain), options.layer)
            frames = [(layer, _decoded(source, layer, path.name)) for source, layer in layers]
    except (UnicodeError, LookupError) as error:
        raise PinkcastError(
            f"{path.name}: its text cannot be decoded ({error}). Export it again in UTF-8."
        ) from error
    except _FAULTS as error:
        if "database is locked" in str(error):
            raise PinkcastError(
                f"{path.name}: is in use. Close it in the GIS, and run the command again."
            ) from error
        raise PinkcastError(
            f"{path.name}: cannot be read as a GIS file ({error}). Export it again; "
            "a shapefile needs its .shx, .dbf and .prj files beside it."
        ) from error
    features: list[Feature] = []
    for layer, frame in frames:
        crs = options.crs or frame.crs
        if len(frame) and (crs is None or "undefined" in str(crs).lower()):
            raise PinkcastError(
                f"{path.name}: has no CRS. Name it, as with {argument('crs', 'EPSG:3338')} for "
                f"Alaska Albers or {argument('crs', 'EPSG:4326')} for degrees."
            )
        crs = None if str(crs) == "EPSG:4326" else crs
        fields = frame.drop(columns=frame.geometry.name).astype(object)
        records = fields.where(fields.notna(), None).to_dict("index").values()
        features += [
            Feature(r, s, crs, layer) for r, s in zip(records, frame.geometry, strict=True)
        ]
    return features


def _parts(path: Path) -> list[Path]:
    """A data set's files. GDAL would call a locked one missing or damaged."""
    if path.suffix.lower() == ".gdb" and path.is_dir():
        return sorted(path.glob("*.gdbtab*"))
    ends = (".shx", ".dbf", ".prj", ".cpg") if path.suffix.lower() == ".shp" else ()
    beside = (path.with_suffix(spelled) for end in ends for spelled in (end, end.upper()))
    return [path, *filter(Path.exists, beside)]


def _check_records(path: Path) -> None:
    """Refuse a shapefile with more shapes than records, or fewer. GDAL would drop the surplus."""
    parts = {name.lower(): (size, start) for name, size, start in _starts(path)}
    for name, (size, start) in parts.items():
        if name.endswith(".dbf") and len(start) == 12 and (index := parts.get(f"{name[:-3]}shx")):
            declared, header, width = struct.unpack("<4xIHH", start)
            shapes, records = (index[0] - 100) // 8, min(declared, (size - header) // (width or 1))
            if shapes != records:
                raise PinkcastError(
                    f"{path.name}: its .shx lists {count(shapes, 'shape')}, but its .dbf has "
                    f"{count(records, 'record')}. One of them was edited or cut short, so a "
                    "polygon would be lost or misnamed. Export the layer again."
                )


def _starts(path: Path) -> Iterator[tuple[str, int, bytes]]:
    """The name, size and first 12 bytes of a shapefile's parts, or of those in a zip."""
    if path.suffix.lower() == ".shp":
        yield from ((x.name, x.stat().st_size, read_bytes(x, 12)) for x in _parts(path))
    elif path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as bundle:
            for member in bundle.infolist():
                if re.fullmatch(r"(?!__macosx).*\.(shx|dbf)", member.filename.lower()):
                    # What Python cannot unpack, such as Windows' Deflate64, is left to GDAL.
                    with suppress(RuntimeError, zlib.error), bundle.open(member) as file:
                        yield member.filename, member.file_size, file.read(12)


@contextmanager
def _plainly_named(path: Path) -> Iterator[Path]:
    """The file, or a copy of it if GDAL would misread its path."""
    if not _PATH_SYNTAX.search(str(real(path))) or path.suffix.lower().endswith("json"):
        yield path
        return
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder, _PATH_SYNTAX.sub("_", path.name))
        try:
            if path.is_dir():
                copy.mkdir()
            for part in _parts(path):
                inside = path.is_dir()
                shutil.copyfile(part, copy / part.name if inside else copy.with_suffix(part.suffix))
        except OSError as error:
            raise PinkcastError(
                f"{path.name}: cannot be read where it is ({error.strerror}). Move it to a path "
                "without ! ; ? or braces."
            ) from error
        yield copy


def _decoded(source: str | bytes, layer: str, file: str) -> geopandas.GeoDataFrame:
    """A shapefile's .cpg is often wrong. Text that is valid as UTF-8 is hardly anything else."""
    if not (isinstance(source, str) and source.lower().endswith(".shp")):
        return _frame(source, layer)
    fields = pyogrio.read_info(source, layer=layer, encoding="ISO-8859-1")["fields"]
    for encoding in ("UTF-8", None):
        with suppress(UnicodeError, LookupError):
            frame = _frame(source, layer, encoding)
            if all(name in frame for name in fields if name.isascii()):
                return frame
    warn(
        f"{file}: its text is not in the encoding that its .cpg names, and is read as Windows "
        "Western (1252). Check the accents in its names."
    )
    return _frame(source, layer, "CP1252")


def _frame(source: str | bytes, layer: str, encoding: str | None = None) -> geopandas.GeoDataFrame:
    # Text in memory has one layer, whose name changes at each opening.
    named = layer if isinstance(source, str) else None
    frame = pyogrio.read_dataframe(source, layer=named, encoding=encoding, on_invalid="warn")
    # Whole numbers and yes-or-no fields come as floats if any is empty.
    about = pyogrio.read_info(source, layer=named, encoding=encoding)
    kinds = {"int16": "Int64", "int32": "Int64", "int64": "Int64", "bool": "boolean"}
    fields = zip(about["fields"], about["dtypes"], strict=True)
    return frame.astype({name: kinds[kind] for name, kind in fields if kind in kinds})


def _layers(path: Path, sources: list[str | bytes], chosen: str | None) -> list[GisLayer]:
    kinds = {
        (source, str(name)): str(kind)
        for source in sources
        for name, kind in pyogrio.list_layers(source)
        if kind
    }
    if chosen:
        if not (wanted := [layer for layer in kinds if layer[1] == chosen]):
            names = some((name for _, name in kinds), 20)
            raise PinkcastError(
                f'{path.name}: has no layer "{chosen}". Give {argument("layer")} one of {names}.'
            )
        return wanted
    if not kinds:
        raise PinkcastError(f"{path.name}: holds no layer of polygons. Export it again.")
    areas = [layer for layer, kind in kinds.items() if "Point" not in kind and "Line" not in kind]
    wanted = (
        [layer for layer in areas if not _is_exported_grid(layer, kinds)] or areas or list(kinds)
    )
    for _, name in kinds.keys() - set(wanted):
        tell = note if name.split("_")[-1] == "cells" else warn
        tell(
            f'{path.name}: the layer "{name}" is not read. '
            f"To take it, add {argument('layer', name)}."
        )
    if len(wanted) > 1:
        note(f"{path.name}: read the layers {some((name for _, name in wanted), 20)}.")
    return wanted


def _is_exported_grid(layer: GisLayer, layers: Collection[GisLayer]) -> bool:
    return layer[1].split("_")[-1] == "cells" and len(layers) > 1


def _sources(path: Path) -> list[str | bytes]:
    if path.suffix.lower().endswith("json"):
        return [read_text(path).encode()]  # GDAL takes only UTF-8, and no byte-order mark.
    if path.suffix.lower() != ".zip":
        return [str(real(path))]
    with zipfile.ZipFile(path) as bundle:
        members = [PurePosixPath(name.replace("\\", "/")) for name in bundle.namelist()]
    found = [
        next((folder for folder in member.parents if folder.suffix.lower() == ".gdb"), member)
        for member in members
        if member.parts[0] != "__MACOSX"
    ]
    inside = f"/vsizip/{{{real(path)}}}"
    return [
        f"{inside}/{name}" for name in dict.fromkeys(found) if name.suffix.lower() in ENDINGS[:-2]
    ]
