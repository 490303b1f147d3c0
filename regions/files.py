"""Region files to checked polygons. Plain GeoJSON is read without the GIS libraries."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

import shapely
import shapely.geometry
from shapely.errors import ShapelyError

from .. import data
from ..base.messages import PinkcastError, some, warn
from ..base.storage import read_text
from . import Regions, checks
from .features import Feature, ReadOptions, RegionSet, regions_from

SHIPPED = data.FOLDER / "regions.geojson"


@cache
def shipped_regions() -> Regions:
    return read_regions(SHIPPED)


def read_regions(path: Path, options: ReadOptions | None = None) -> Regions:
    return read_region_set(path, options).shapes


def read_region_set(path: Path, options: ReadOptions | None = None) -> RegionSet:
    """Read any supported file."""
    options = options or ReadOptions()
    features = _plain_geojson(path, options)
    if features is None:
        from .gis import read_features

        features = read_features(path, options)
    return regions_from(features, path.name, options)


def salvage(path: Path) -> RegionSet:
    """The regions of a file that can be read, even if others cannot."""
    try:
        return read_region_set(path)
    except PinkcastError as error:
        problem = some(error.problems, 3, " ")
    groups, shapes, attributes = defaultdict(list), Regions(), dict[str, Mapping[str, object]]()
    for feature in _whole_features(path):
        groups[str(feature.attributes.get("name"))].append(feature)
    for features in groups.values():
        with suppress(PinkcastError):
            found = regions_from(features, path.name, ReadOptions())
            shapes |= found.shapes
            attributes.update(found.attributes)
    gone = [name for name in shipped_regions() if name not in shapes]
    text = f"{problem} Of its regions, {some(shapes, 30) or 'none'} can be kept."
    if gone:
        text += (
            f' The published models need {some(gone)}: import them from backups/ or "{SHIPPED}".'
        )
    warn(text)
    return RegionSet(shapes, attributes)


def _whole_features(path: Path) -> Iterator[Feature]:
    """The intact features of a GeoJSON file, even if the rest of it is damaged."""
    try:
        yield from _plain_geojson(path, ReadOptions()) or []
    except PinkcastError:
        text = read_text(path)
        for start in re.finditer(r'\{\s*"type"\s*:\s*"Feature"', text):
            with suppress(AttributeError, LookupError, TypeError, ValueError, ShapelyError):
                found = json.JSONDecoder().raw_decode(text, start.start())[0]
                yield Feature(dict(found["properties"]), shapely.geometry.shape(found["geometry"]))


def to_geojson(regions: RegionSet) -> bytes:
    """GeoJSON with one line for each region, so that version control shows which one changed."""
    features = ",\n".join(
        json.dumps(
            {
                "type": "Feature",
                "properties": {"name": name}
                | {k: v for k, v in regions.attributes.get(name, {}).items() if v is not None},
                "geometry": shapely.geometry.mapping(checks.joined(checks.counterclockwise(shape))),
            }
        )
        for name, shape in regions.shapes.items()
    )
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'.encode()


def _plain_geojson(path: Path, options: ReadOptions) -> list[Feature] | None:
    """The features of a GeoJSON file, or None for any other format."""
    if path.suffix.lower() not in (".geojson", ".json"):
        return None
    try:
        content = json.loads(read_text(path))
        if "geometryType" in content or "attributes" in (content.get("features") or [{}])[0]:
            return None  # Esri's JSON.
        crs = options.crs or (content["crs"]["properties"]["name"] if content.get("crs") else None)
        crs = None if crs is None or re.search(r"(CRS84|:4326)$", str(crs)) else crs
        return [
            Feature(
                feature.get("properties") or {},
                shapely.geometry.shape(feature["geometry"]) if feature["geometry"] else None,
                crs,
            )
            for feature in content.get("features", [content])
        ]
    except json.JSONDecodeError as error:
        raise PinkcastError(
            f"{path.name}, line {error.lineno}: is not valid JSON ({error.msg}). "
            "It may have been cut short; export it again from the GIS."
        ) from error
    except (RecursionError, AttributeError, LookupError, TypeError, ValueError, ShapelyError) as e:
        raise PinkcastError(
            f"{path.name}: is not a GeoJSON collection of polygons ({e}). "
            "Export it again from the GIS."
        ) from e
