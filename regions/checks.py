"""What can be wrong with a region, and how to fix it."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

import shapely
from shapely.geometry.base import BaseGeometry

from ..base.arguments import argument, call
from ..base.messages import count, some
from ..base.storage import sha256_of
from .cells import GridCell, Water, lattice, not_land

CLEARANCE = 0.0001
"""Degrees (about 10 m). A center nearer than this to an edge may change sides in a GIS."""


LONGEST_NAME = 60
_NAME = re.compile(rf"[A-Za-z][A-Za-z0-9_]{{0,{LONGEST_NAME - 1}}}")
_AS_IN_A_COLUMN = re.compile(r"_+(?=(ER)?SST(_|$))", re.IGNORECASE)
_APOSTROPHES = "'`\u00b4\u2018\u2019\u02bb\u02bc"


def usable_name(text: str) -> str:
    """The nearest name that can start a column's name. A usable one stays as it is.

    Where letters are lost, to another script or to length, a code of the whole text ends the name.
    """
    if _NAME.fullmatch(text) and not _AS_IN_A_COLUMN.search(text):
        return text
    whole = unicodedata.normalize("NFKD", "".join(c for c in text if c not in _APOSTROPHES))
    letters = "".join(map(_plain_letter, whole))
    name = "_".join(re.findall(r"[A-Za-z0-9]+", letters))
    lost = not name or any(c.isalnum() and not c.isascii() for c in letters)
    if not name[:1].isalpha():
        name = f"Region_{name}".rstrip("_")
    if lost or len(name) > LONGEST_NAME:
        code = sha256_of(whole.strip().encode("utf-8", "replace"))[:6]
        name = f"{name[: LONGEST_NAME - len(code) - 1].rstrip('_')}_{code}"
    while _AS_IN_A_COLUMN.search(name):
        name = _AS_IN_A_COLUMN.sub("", name)
    return name


def _plain_letter(character: str) -> str:
    """Nothing for an accent, and the letters from which a Latin one such as ø or æ is made."""
    if unicodedata.combining(character):
        return ""
    pattern = r"LATIN (SMALL|CAPITAL) (?:LETTER|LIGATURE) (?:DOTLESS )?([A-Z]{1,2})( WITH .*)?"
    if found := re.fullmatch(pattern, unicodedata.name(character, "")):
        return found[2].lower() if found[1] == "SMALL" else found[2]
    return character.casefold()


def name_problems(names: Iterable[str]) -> list[str]:
    """A region's name starts its columns' names, so it must suit R, Excel and formulas."""
    problems = []
    seen: dict[str, str] = {}
    for name in names:
        if not _NAME.fullmatch(name):
            problems.append(
                f'the region name "{name}" cannot be part of a column name. Rename it with up to '
                f"{LONGEST_NAME} letters, digits and underscores, starting with a letter."
            )
        elif _AS_IN_A_COLUMN.search(name):
            problems.append(
                f'the region name "{name}" clashes with the names of the SST columns. Rename it.'
            )
        elif (other := seen.setdefault(name.lower(), name)) != name:
            problems.append(
                f'the region names "{other}" and "{name}" clash: they differ only in case. '
                "Rename one."
            )
    return problems


def shape_problem(name: str, shape: BaseGeometry) -> str | None:
    if shape.is_empty:
        return f'region "{name}" has no area. Draw it as a polygon, or delete it.'
    west, south, east, north = shape.bounds
    if not (max(abs(west), abs(east)) <= 360 and max(abs(south), abs(north)) <= 360):
        return (
            f'region "{name}" has coordinates such as {west:.0f}, {south:.0f}, which are not '
            "degrees: its CRS is missing or wrong. Name it with "
            f"`{call('regions import', 'FILE', crs='EPSG:3338')}` (Alaska Albers), or set it in "
            "the GIS."
        )
    if max(abs(south), abs(north)) > 90:
        return (
            f'region "{name}" has a latitude of {south:g}, so its axes look swapped. '
            f"Give longitude first, or use `{call('regions import', 'FILE', swap_axes=True)}`."
        )
    if east - west > 180:
        return f'region "{name}" crosses the 180th meridian. End it on one side.'
    return None if shape.is_valid else invalid(name, shape, ("longitude", "latitude"))


def invalid(name: str, shape: BaseGeometry, axes: tuple[str, str]) -> str:
    reason = shapely.is_valid_reason(shape)
    reason = re.sub(r"\[(\S+) ([^\s\]]+).*", rf" at {axes[0]} \1, {axes[1]} \2", reason)
    return (
        f'region "{name}" is not a valid polygon: {reason.lower()}. Fix it in the GIS, or '
        f"add {argument('repair', True)} when you check or import the regions."
    )


def centers_on_edge(shape: BaseGeometry) -> list[GridCell]:
    latitude, longitude = lattice(shape)
    edge = shape.boundary
    shapely.prepare(edge)
    near = shapely.dwithin(edge, shapely.points(longitude, latitude), CLEARANCE)
    return list(zip(latitude[near].tolist(), longitude[near].tolist(), strict=True))


def edge_warning(name: str, shape: BaseGeometry, water: Water) -> str | None:
    cells = sorted(not_land(set(centers_on_edge(shape)), water))
    return edge_remark({name: cells}) if cells else None


def edge_remark(centers: Mapping[str, Sequence[GridCell]]) -> str:
    """One remark for all the regions that have centers on their edges."""
    cells = sorted({cell for own in centers.values() for cell in own})
    places = some((f"{latitude:.3f}, {longitude:.3f}" for latitude, longitude in cells), 3, "; ")
    return (
        f"The edge of {some(centers)} passes within about 10 m of "
        f"{count(len(cells), 'cell center')} ({places}). A center exactly on the edge counts as "
        "outside, and a GIS may put one so near on either side."
    )


def polygons_of(shape: BaseGeometry) -> list[BaseGeometry]:
    """The polygons in any geometry, without stray lines and points."""
    if shape.geom_type == "Polygon":
        return [] if shape.is_empty else [shape]
    return [polygon for part in getattr(shape, "geoms", []) for polygon in polygons_of(part)]


def joined(polygons: list[BaseGeometry]) -> BaseGeometry:
    return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)


def counterclockwise(shape: BaseGeometry) -> list[BaseGeometry]:
    """The polygons, with outlines counterclockwise and holes clockwise."""
    return [shapely.geometry.polygon.orient(part) for part in polygons_of(shape)]


def repair(shape: BaseGeometry) -> BaseGeometry:
    """Split self-crossing outlines into their loops, and merge parts that overlap."""
    loops = [loop for part in polygons_of(shape) for loop in polygons_of(shapely.make_valid(part))]
    return shapely.union_all(loops)
