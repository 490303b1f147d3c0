"""The regions being edited, with their undo history and the draft that outlives a crash."""

import datetime as dt
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

import shapely

from ...base.messages import PinkcastError, collect_warnings, raise_problems, some
from ...base.storage import read_bytes, sha256, write_files
from ...regions import Regions, checks, edits
from ...regions.cells import GridCell, Water, count_beyond, wet
from ...regions.features import Attributes, RegionSet
from ...regions.files import read_region_set, salvage, to_geojson
from ...regions.water import cell_problems
from ..project.region_store import draft_file, save_copy, save_regions

NO_GRID = (
    "No SST grid has been downloaded, so land and water cannot be told apart, and an edited "
    "region has no index. Edits can still be saved; `pinkcast refresh` downloads the grids."
)
NOT_AN_EDIT = "That is not an edit. Reload the page."


@dataclass(frozen=True)
class Version:
    shapes: Regions
    attributes: Attributes
    origins: Mapping[str, str]
    """For each region, its name when the editor started, or that of the one it was copied from."""
    revision: str = field(default_factory=secrets.token_hex, init=False)
    """Names this version. A page sends the one that it shows with each edit."""

    @property
    def drawn(self) -> RegionSet:
        return RegionSet({n: s for n, s in self.shapes.items() if not s.is_empty}, self.attributes)


class RegionState(TypedDict):
    name: str
    polygons: list[list[list[list[float]]]]
    cells: list[GridCell]
    gained: list[GridCell]
    lost: list[GridCell]
    unknown: int


class State(TypedDict):
    revision: str
    regions: list[RegionState]
    has_grid: bool
    """Without one, a region's `cells` are all the squares in its outline, land included."""
    problems: list[str]
    can_undo: bool
    can_redo: bool
    unsaved: bool
    draft: str
    """When edits were left unsaved, if there are any to offer."""


class Done(NamedTuple):
    """What to tell the user after an action, and the regions of which one should be selected."""

    message: str = ""
    regions: Sequence[str] = ()


class Workspace:
    def __init__(self, path: Path, water: Water) -> None:
        self.path, self.water, self.draft = path, water, draft_file(path)
        self.base = self.draft.with_stem(f"{self.draft.stem}-base")
        self.checksum = sha256(path)
        found = read_region_set(path)
        self.first = self.saved = _version(found)
        self.history, self.undone = [self.first], list[Version]()
        self.offered = self.draft.exists() and read_bytes(self.draft) != to_geojson(found)

    @property
    def now(self) -> Version:
        return self.history[-1]

    @property
    def revision(self) -> str:
        return self.now.revision

    def state(self) -> State:
        edges = [
            checks.edge_warning(name, shape, self.water)
            for name, shape in self.now.drawn.shapes.items()
            if shape != self.first.shapes.get(name)
        ]
        left = dt.datetime.fromtimestamp(self.draft.stat().st_mtime) if self.offered else None
        return {
            "revision": self.revision,
            "regions": [*map(self._region_state, self.now.shapes)],
            "has_grid": bool(self.water),
            "problems": [
                *([] if self.water else [NO_GRID]),
                *cell_problems(self.now.drawn.shapes, self.water),
                *filter(None, edges),
            ],
            "can_undo": len(self.history) > 1,
            "can_redo": bool(self.undone),
            "unsaved": self.now is not self.saved,
            "draft": f"{left:%Y-%m-%d %H:%M}" if left else "",
        }

    def apply(self, action: object) -> Done:
        """Carry out one action of the page."""
        before, done = self.now, Done()
        match action:
            case {"do": "save"}:
                done = Done(self._save())
            case {"do": "undo"}:
                if len(self.history) > 1:
                    self.undone.append(self.history.pop())
                    done = _told("Undid the last edit", before, self.now)
            case {"do": "redo"}:
                if self.undone:
                    self.history.append(self.undone.pop())
                    done = _told("Redid the edit", before, self.now)
            case {"do": "restore" | "discard" as choice}:
                if self.offered and choice == "restore" and (left := self._left_over()).shapes:
                    self._add(_version(self._merged(left)))
                    self.offered = False
                    done = _told("Took up the unsaved edits", before, self.now)
            case {"do": "create" | "rename" | "copy" as how, "name": str(text), **rest}:
                name = checks.usable_name(text) if text.strip() else ""
                self._add(_edited(before, {**rest, "do": how, "name": name}))
                renamed = f'"{text}" is named {name}, so that it can start a column name.'
                done = Done("" if name == text.strip() else renamed, [name])
            case {"do": "delete", "region": name}:
                self._add(_edited(before, action))
                done = Done(f"Deleted {name}. Undo brings it back.")
            case _:
                self._add(_edited(before, action))
        return done._replace(message=f"{done.message} {self._keep_draft()}".strip())

    def _add(self, version: Version) -> None:
        self.history.append(version)
        self.undone.clear()

    def _left_over(self) -> RegionSet:
        with collect_warnings(quiet=True):
            return salvage(self.draft)

    def _merged(self, left: RegionSet) -> RegionSet:
        """Only the regions that the draft changed, over whatever the file has gained since."""
        base = self.saved.drawn
        with suppress(PinkcastError):
            base = read_region_set(self.base)
        shapes, attributes = dict(self.saved.shapes), dict(self.saved.attributes)
        for name in base.shapes.keys() - left.shapes.keys():
            shapes.pop(name, None)
        for name, shape in left.shapes.items():
            if shape != base.shapes.get(name):
                shapes[name], attributes[name] = shape, left.attributes.get(name, {})
        return RegionSet(shapes, attributes)

    def _keep_draft(self) -> str:
        """Write the draft. An earlier draft that was not restored is first moved to the backups."""
        message = ""
        try:
            if self.offered:
                message = (
                    f"The earlier edits are kept in {save_copy(self.path, self._left_over())}."
                )
                self.offered = False
            if self.now is self.saved:
                with suppress(OSError):
                    self.draft.unlink()
                    self.base.unlink()
            else:
                versions = {self.base: self.saved, self.draft: self.now}
                write_files({path: to_geojson(version.drawn) for path, version in versions.items()})
        except PinkcastError as error:
            return f"These edits would not survive a crash. {error}"
        return message

    def _region_state(self, name: str) -> RegionState:
        shape = self.now.shapes[name]
        before = self.first.shapes.get(self.now.origins.get(name, ""), shapely.Polygon())
        cells, old = wet(shape, self.water), wet(before, self.water)
        return {
            "name": name,
            "polygons": [
                [shapely.get_coordinates(ring)[:-1].tolist() for ring in shapely.get_rings(part)]
                for part in checks.polygons_of(shape)
            ],
            "cells": sorted(cells),
            "gained": sorted(cells - old),
            "lost": sorted(old - cells),
            "unknown": count_beyond(shape, self.water),
        }

    def _save(self) -> str:
        raise_problems(cell_problems(self.now.shapes, self.water))
        if not self.path.exists() or sha256(self.path) != self.checksum:
            raise PinkcastError(
                f"{self.path.name} changed on disk after the editor opened it, so it is not "
                f"overwritten. Your edits are in {save_copy(self.path, self.now.drawn)}, for "
                "`pinkcast regions import`."
            )
        save_regions(self.path, self.now.drawn)
        self.saved, self.checksum = self.now, sha256(self.path)
        return f"Saved {self.path.name}. `pinkcast refresh` applies it."


def _version(found: RegionSet) -> Version:
    return Version(found.shapes, found.attributes, {name: name for name in found.shapes})


def _told(action: str, old: Version, new: Version) -> Done:
    """For an action that may change other regions than the selected one."""
    changed = [name for name, shape in new.shapes.items() if shape != old.shapes.get(name)]
    changes = {
        "changed": [name for name in changed if name in old.shapes],
        "added": [name for name in changed if name not in old.shapes],
        "removed": [name for name in old.shapes if name not in new.shapes],
    }
    what = " and ".join(f"{verb} {some(names)}" for verb, names in changes.items() if names)
    return Done(f"{action}. That {what or 'changed no outline'}.", changed)


def _edited(version: Version, action: object) -> Version:
    regions = version.shapes
    match action:
        case {"do": "create" | "rename" | "copy", "name": ""}:
            raise PinkcastError("Type a name first.")
        case {"do": "create", "name": str(name)}:
            return _named_after(version, edits.create(regions, name), name, "")
        case {"region": str(name)} if name not in regions:
            raise PinkcastError(f'There is no region "{name}" any more. Reload the page.')
        case {"do": "rename" | "copy" as how, "region": str(name), "name": str(new_name)}:
            change = edits.copy if how == "copy" else edits.rename
            return _named_after(version, change(regions, name, new_name), new_name, name)
        case {"do": "add" | "remove" as how, "region": str(name), "outline": outline}:
            regions = edits.draw(regions, name, _places(outline), how == "add")
        case {"do": "paint" | "erase" as how, "region": str(name), "places": places}:
            regions = edits.paint(
                regions, name, [(y, x) for x, y in _places(places)], how == "paint"
            )
        case {"do": "reshape", "region": str(name), "polygons": polygons}:
            rings = [[*map(_places, _list(polygon))] for polygon in _list(polygons)]
            regions = edits.reshape(regions, name, rings)
        case {"do": "delete", "region": str(name)}:
            regions = edits.delete(regions, name)
        case _:
            raise PinkcastError(NOT_AN_EDIT)
    return replace(version, shapes=regions)


def _named_after(version: Version, shapes: Regions, name: str, old: str) -> Version:
    attributes = {**version.attributes, name: version.attributes.get(old, {})}
    return Version(shapes, attributes, {**version.origins, name: version.origins.get(old, "")})


def _list(items: object) -> list[Any]:
    if not isinstance(items, list):
        raise PinkcastError(NOT_AN_EDIT)
    return items


def _places(points: object) -> list[tuple[float, float]]:
    places = []
    for point in _list(points):
        match point:
            case [int() | float() as x, int() | float() as y] if abs(x) <= 180 and abs(y) <= 90:
                places.append((x, y))
            case _:
                raise PinkcastError("That point is not on the map.")
    return places
