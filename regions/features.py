"""A GIS file's features, as named regions: chosen, checked in their own CRS, and merged."""

import datetime as dt
import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..base.arguments import argument, call
from ..base.messages import PinkcastError, count, note, raise_problems, some, warn
from . import Regions, checks
from .cells import CELL, GridCell, is_center
from .edits import outline_of

NAME_FIELDS = ("name", "region", "region_name", "label")
BOOKKEEPING = re.compile(
    r"(?i)name|o?fid|objectid|shape_(len\w*|area)|timestamp|begin|end|altitudemode|tessellate"
    "|extrude|visibility|draworder|icon|snippet"
)
"""Fields that formats and programs add of themselves."""

Attributes = Mapping[str, Mapping[str, object]]
"""Each region's fields, apart from its name."""


@dataclass(frozen=True)
class Feature:
    attributes: Mapping[str, object]
    shape: BaseGeometry | None
    crs: object = None
    """None for longitude and latitude."""
    layer: str = ""


@dataclass(frozen=True)
class ReadOptions:
    layer: str | None = None
    name_field: str | None = None
    crs: str | None = None
    swap_axes: bool = False
    repair: bool = False
    where: Sequence[tuple[str, str]] = ()
    """Fields and values. Several values of one field are alternatives."""
    name: str | None = None
    """One name for all the chosen features."""


@dataclass(frozen=True)
class RegionSet:
    shapes: Regions
    attributes: Attributes = field(default_factory=dict)


def regions_from(features: Sequence[Feature], file: str, options: ReadOptions) -> RegionSet:
    """Features that share a name become one region."""
    chosen = _chosen(features, file, options.where)
    areas = [f for f in chosen if f.shape is not None and checks.polygons_of(f.shape)]
    cells = _as_cells(areas or chosen, file, options)
    if not (areas or cells):
        raise PinkcastError(
            f"{file}: holds no polygon. Draw the regions as polygons, or choose cells by their "
            "squares or centers."
        )
    if areas and (skipped := len(chosen) - len(areas)):
        warn(f"{file}: {skipped} of {len(chosen)} features are not polygons, and are left out.")
    named = _by_name(areas or chosen, file, options, skip_unnamed=bool(cells))
    shapes, problems = {}, checks.name_problems(named)
    for name, members in named.items():
        if cells:
            shapes[name] = outline_of(cells[id(feature)] for feature in members)
        elif shape := _merged(members, name, file, options, problems, len(named) > 1):
            shapes[name] = shape
    raise_problems(f"{file}: {problem}" for problem in problems)
    if cells:
        note(f"{file}: read {count(sum(map(len, named.values())), 'cell')}, as points or squares.")
    return RegionSet(
        shapes, {} if cells else {name: _shared_fields(named[name]) for name in shapes}
    )


def _merged(
    members: Sequence[Feature],
    name: str,
    file: str,
    options: ReadOptions,
    problems: list[str],
    among_others: bool,
) -> BaseGeometry | None:
    """One region's shape. None if it has a fault, which is added to `problems`, or is left out."""
    parts = [_outline(feature, name, file, options, problems) for feature in members]
    if faults := [fault for part in parts if (fault := checks.shape_problem(name, part))]:
        if "180th" in faults[0] and among_others and not options.where:
            warn(f'{file}: left out "{name}", which crosses the 180th meridian.')
        elif not any(f'"{name}" is not a valid' in problem for problem in problems):
            problems += faults
        return None
    if len(parts) == 1:
        return parts[0]
    note(
        f'{file}: merged {len(parts):,} features into "{name}", with the attributes that they '
        "share."
    )
    return shapely.union_all(parts)


def _usable_names(texts: Collection[str], file: str) -> dict[str, str]:
    """Texts that would come to one name are numbered, whatever their order in the file."""
    wanted = {text: checks.usable_name(text) for text in texts}
    names = {text: name for text, name in wanted.items() if name == text}
    owners = {name.lower(): text for text, name in names.items()}
    reserved = {name.lower() for name in wanted.values()}
    changes = []
    for text in sorted(wanted.keys() - names.keys()):
        name = wanted[text]
        if rival := owners.get(name.lower()):
            stem = name[: checks.LONGEST_NAME - 6]
            numbered = (checks.usable_name(f"{stem}_{n}") for n in itertools.count(2))
            name = next(free for free in numbered if free.lower() not in reserved)
            reserved.add(name.lower())
            warn(
                f'{file}: "{text}" and "{rival}" would have the same name, so "{text}" is named '
                f"{name}. If they are one region, spell them alike."
            )
        else:
            changes.append(f'"{text}" is named {name}')
        names[text], owners[name.lower()] = name, text
    if changes:
        note(f"{file}: {'; '.join(changes)}, since a region's name starts its columns' names.")
    return names


def _text(value: object) -> str:
    whole = isinstance(value, float) and value.is_integer()
    return "" if value is None else str(int(float(str(value))) if whole else value).strip()


def _chosen(
    features: Sequence[Feature], file: str, where: Sequence[tuple[str, str]]
) -> Sequence[Feature]:
    total = len(features)
    for wanted in dict.fromkeys(name.lower() for name, _ in where):
        values = [value.strip() for name, value in where if name.lower() == wanted]
        texts = [
            {k.lower(): _text(v) for k, v in f.attributes.items()}.get(wanted) for f in features
        ]
        if not (present := sorted({text for text in texts if text is not None})):
            fields = dict.fromkeys(name for feature in features for name in feature.attributes)
            raise PinkcastError(f'{file}: has no field "{wanted}". Choose from {some(fields, 30)}.')
        if absent := [v for v in values if v.casefold() not in map(str.casefold, present)]:
            raise PinkcastError(
                f'{file}: no feature has {wanted} = "{absent[0]}". Choose from '
                f"{some(filter(None, present), 30)}, and give {argument('where')} each one that "
                "you want."
            )
        folded = {value.casefold() for value in values}
        features = [
            f for f, text in zip(features, texts, strict=True) if (text or "").casefold() in folded
        ]
    if where:
        note(f"{file}: took {len(features):,} of {count(total, 'feature')}.")
    return features


def _by_name(
    features: Sequence[Feature], file: str, options: ReadOptions, skip_unnamed: bool
) -> dict[str, list[Feature]]:
    layers = list(dict.fromkeys(feature.layer for feature in features))
    other = f" Or choose a layer with {argument('layer')}: {some(layers, 20)}."
    choose = other if len(layers) > 1 else ""
    fields = {
        layer: _name_field(
            [f.attributes for f in features if f.layer == layer], file, options.name_field, choose
        )
        for layer in ([] if options.name else layers)
    }
    named = defaultdict(list)
    for feature in features:
        named[options.name or _text(feature.attributes.get(fields[feature.layer]))].append(feature)
    if unnamed := named.pop("", None):
        text = (
            f"{file}: {count(len(unnamed), 'feature')} with nothing in the field "
            f'"{fields[unnamed[0].layer]}"'
        )
        if not skip_unnamed:
            raise PinkcastError(
                f"{text}. Name every polygon, or choose some with {argument('where')}."
            )
        note(f"{text} are left out.")
    folders = file.lower().endswith((".kml", ".kmz"))
    for name, members in named.items():
        if len(own := {feature.layer for feature in members}) > 1 and not folders:
            raise PinkcastError(
                f'{file}: "{name}" is in the layers {some(sorted(own), 20)}. Choose one with '
                f"`{call('regions import', 'FILE', layer='NAME')}`."
            )
    names = _usable_names(named, file)
    return {names[text]: members for text, members in named.items()}


def _name_field(
    attributes: list[Mapping[str, object]], file: str, chosen: str | None, more: str
) -> str:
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
        f'{file}: has no field "{chosen or "name"}" with the regions\' names. With '
        f"`{call('regions import')}`, choose one with {argument('name_field')}, or make one region "
        f"of all with {argument('name')}. Fields: "
        f"{some(by_lower.values(), 30) or 'none'}.{more}"
    )


def _outline(
    feature: Feature, name: str, file: str, options: ReadOptions, problems: list[str]
) -> BaseGeometry:
    """A feature's polygons in degrees. Projecting can hide a crossing, so it is checked first."""
    shape = checks.joined(checks.polygons_of(feature.shape))
    if not shape.is_valid and options.repair:
        shape = checks.repair(shape)
        note(f'{file}: repaired region "{name}". Look at it with `pinkcast regions map`.')
    elif not shape.is_valid and feature.crs is not None:
        problems.append(checks.invalid(name, shape, ("x", "y")))
    shape = _to_degrees([replace(feature, shape=shape)], file, options.swap_axes)[0]
    return checks.repair(shape) if feature.crs is not None and not shape.is_valid else shape


def _to_degrees(features: Sequence[Feature], file: str, swap_axes: bool) -> list[BaseGeometry]:
    """The features' shapes in degrees. They must share one CRS."""
    shapes = [feature.shape for feature in features]
    if features[0].crs is not None:
        from .projection import in_degrees

        shapes = in_degrees(shapes, features[0].crs, file)
    return [_tidied(shape, swap_axes) for shape in shapes]


def _as_cells(features: Sequence[Feature], file: str, options: ReadOptions) -> dict[int, GridCell]:
    """Each feature's cell by its `id`, if all are centers of cells or their squares."""
    if not features or len({f.layer for f in features}) > 1:
        return {}
    if any(f.shape is None or shapely.get_num_coordinates(f.shape) not in (1, 5) for f in features):
        return {}
    cells = {}
    for feature, shape in zip(
        features, _to_degrees(features, file, options.swap_axes), strict=True
    ):
        west, south, east, north = shape.bounds
        cell = ((south + north) / 2, (west + east) / 2)
        size = CELL if shape.area > 0 else 0
        if not (is_center(cell) and np.allclose([east - west, north - south], size, atol=1e-3)):
            return {}
        cells[id(feature)] = cell
    return cells


def _shared_fields(features: Sequence[Feature]) -> dict[str, object]:
    """As JSON can hold them. A field on which a region's features differ is left empty."""

    def plain(value: object) -> object:
        value = value.item() if isinstance(value, np.generic) else value
        if isinstance(value, dt.date):
            return value.isoformat()
        return value if isinstance(value, str | int | float | list | dict) else str(value)

    first, *rest = (
        {k: v if v is None else plain(v) for k, v in f.attributes.items()} for f in features
    )
    return {
        name: value if all(other.get(name) == value for other in rest) else None
        for name, value in first.items()
        if not BOOKKEEPING.fullmatch(name)
    }


def _tidied(shape: BaseGeometry, swap_axes: bool) -> BaseGeometry:
    """Drop heights, and turn longitudes of 180 to 360 into -180 to 0."""

    def convert(points: np.ndarray) -> np.ndarray:
        x, y = points.T[::-1] if swap_axes else points.T
        return np.column_stack([np.where((x > 180) & (x <= 360), np.round(x - 360, 10), x), y])

    return shapely.transform(shape, convert, include_z=False)
