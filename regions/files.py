"""Region files to checked polygons. Plain GeoJSON is read without the GIS libraries."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import shapely
import shapely.geometry
from shapely.geometry.base import BaseGeometry

from .. import data
from ..base.messages import PinkcastError, note, raise_problems, some, warn
from ..base.storage import read_text
from . import Regions, checks

SHIPPED = data.FOLDER / "regions.geojson"
NAME_FIELDS = ("name", "region", "region_name", "label")


@dataclass(frozen=True)
class Feature:
    attributes: Mapping[str, object]
    shape: BaseGeometry | None


@dataclass(frozen=True)
class ReadOptions:
    layer: str | None = None
    name_field: str | None = None
    crs: str | None = None
    swap_axes: bool = False
    repair: bool = False


@cache
def shipped_regions() -> Regions:
    return read_regions(SHIPPED)


def read_regions(path: Path, options: ReadOptions | None = None) -> Regions:
    """Read any supported file. Features that share a name become one region."""
    options = options or ReadOptions()
    features = _plain_geojson(path, options)
    if features is None:
        from .gis import read_features

        features = read_features(path, options)
    return regions_from(features, path.name, options)


def regions_from(features: list[Feature], file: str, options: ReadOptions) -> Regions:
    areas = _areas(features, file)
    field = _name_field([area.attributes for area in areas], file, options.name_field)
    parts: dict[str, list[BaseGeometry]] = {}
    problems = []
    for number, area in enumerate(areas, 1):
        fields = area.attributes
        name = "" if fields.get(field) is None else str(fields[field]).strip()
        shape = _in_degrees(area.shape, options.swap_axes)
        if options.repair and not shape.is_valid:
            shape = checks.repair(shape)
            note(f'{file}: repaired region "{name}". Look at it with `pinkcast regions map`.')
        if not name:
            problems.append(f'polygon {number} has nothing in its field "{field}". Name it.')
        elif problem := checks.shape_problem(name, shape):
            problems.append(problem)
        parts.setdefault(name, []).append(shape)
    problems += checks.name_problems(filter(None, parts))
    raise_problems(f"{file}: {problem}" for problem in problems)
    return {
        name: shapes[0] if len(shapes) == 1 else shapely.union_all(shapes)
        for name, shapes in parts.items()
    }


def to_geojson(regions: Regions) -> bytes:
    """GeoJSON with one line for each region, so that version control shows which one changed."""
    features = ",\n".join(
        json.dumps(
            {
                "type": "Feature",
                "properties": {"name": name},
                "geometry": shapely.geometry.mapping(checks.joined(checks.anticlockwise(shape))),
            }
        )
        for name, shape in regions.items()
    )
    return f'{{"type": "FeatureCollection", "features": [\n{features}\n]}}\n'.encode()


def _plain_geojson(path: Path, options: ReadOptions) -> list[Feature] | None:
    """The features of a GeoJSON file, or None for any other format."""
    if path.suffix.lower() not in (".geojson", ".json"):
        return None
    try:
        content = json.loads(read_text(path))
        features = [
            Feature(
                feature.get("properties") or {},
                shapely.geometry.shape(feature["geometry"]) if feature["geometry"] else None,
            )
            for feature in content.get("features", [content])
        ]
        crs = content["crs"]["properties"]["name"] if content.get("crs") else options.crs
    except json.JSONDecodeError as error:
        raise PinkcastError(
            f"{path.name}, line {error.lineno}: is not valid JSON ({error.msg}). "
            "It may have been cut short; export it again from the GIS."
        ) from error
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError) as e:
        raise PinkcastError(
            f"{path.name}: is not a GeoJSON collection of polygons ({e}). "
            "Export it again from the GIS."
        ) from e
    crs = options.crs or crs
    if crs is None or re.search(r"(CRS84|:4326)$", str(crs)):
        return features
    from .gis import features_in_degrees

    return features_in_degrees(features, crs, path.name)


def _areas(features: list[Feature], file: str) -> list[Feature]:
    areas = []
    for feature in features:
        if feature.shape is not None and (parts := checks.polygons_of(feature.shape)):
            areas.append(Feature(feature.attributes, checks.joined(parts)))
    if not areas:
        raise PinkcastError(f"{file}: holds no polygon. Draw the regions as polygons.")
    if skipped := len(features) - len(areas):
        warn(f"{file}: {skipped} of {len(features)} features are not polygons, and are left out.")
    return areas


def _name_field(attributes: list[Mapping[str, object]], file: str, chosen: str | None) -> str:
    filled = [(key, value) for fields in attributes for key, value in fields.items() if value]
    by_lower = {key.strip().lower(): key for key, _ in filled}
    for wanted in [chosen.lower()] if chosen else NAME_FIELDS:
        if wanted in by_lower:
            return by_lower[wanted]
    texts = {key for key, value in filled if isinstance(value, str)}
    if len(texts) == 1 and not chosen:
        note(f'{file}: took the names from the field "{min(texts)}".')
        return min(texts)
    raise PinkcastError(
        f'{file}: has no field "{chosen or "name"}" with the regions\' names. Add one, or choose '
        f"with `pinkcast regions import --name-field`. Fields: {some(by_lower.values()) or 'none'}."
    )


def _in_degrees(shape: BaseGeometry, swap_axes: bool) -> BaseGeometry:
    """Drop heights, and turn longitudes of 180 to 360 into -180 to 0."""

    def convert(points: np.ndarray) -> np.ndarray:
        x, y = points.T[::-1] if swap_axes else points.T
        return np.column_stack([np.where((x > 180) & (x <= 360), np.round(x - 360, 10), x), y])

    return shapely.transform(shape, convert, include_z=False)
