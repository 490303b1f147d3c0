"""The regions being edited, their undo history, and what the page shows of them."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypedDict

import numpy as np

from ...base.messages import PinkcastError, raise_problems
from ...base.storage import sha256
from ...data import definitions
from ...ingest.sst.fields import season_field
from ...ingest.sst.indices import PUBLISHED_SOURCE, index_name, water_cells
from ...regions import Regions, checks, edits
from ...regions.cells import bounds_of, wet
from ...regions.coast import land, rings_of
from ...regions.files import read_regions
from ...regions.water import cell_problems
from ..outputs import records
from ..project.materials import Materials
from ..project.region_store import save_copy, save_regions
from ..project.settings import Settings
from ..region_effects import Outcome, model_changes, outcome_of, verdict
from ..study import Request

NO_GRID = (
    "No SST grid has been downloaded, so land cells are counted too and an edited region has no "
    "index. Edits can still be saved; `pinkcast refresh` downloads the grids."
)


class Background(TypedDict):
    land: list[object]
    stations: Mapping[str, list[float]]
    bounds: tuple[float, float, float, float]
    seasons: list[str]
    fields: Mapping[str, object]


class State(TypedDict):
    regions: Sequence[object]
    before: str
    after: str
    models: Sequence[object]
    problems: list[str]
    can_undo: bool
    unsaved: bool


class Workspace:
    def __init__(self, settings: Settings, path: Path, materials: Materials) -> None:
        self.settings, self.path, self.materials = settings, path, materials
        self.checksum = sha256(path)
        self.saved = read_regions(path)
        self.history = [self.saved]
        self.water = water_cells(materials.layers)
        self.original = self._outcome(self.saved)

    def background(self) -> Background:
        """What no edit changes: the coast, the stations, and each season's latest SST."""
        seasons, fields = self.settings.seasons, {}
        for season in seasons:
            with suppress(PinkcastError):
                field = season_field(self.materials.layers, seasons, season)
                rows, columns = np.nonzero(field.notnull().values)
                cells = [field.latitude.values[rows], field.longitude.values[columns]]
                values = np.column_stack([*cells, field.values[rows, columns]]).round(3)
                fields[season] = {"label": field.label, "cells": values.tolist()}
        return {
            "land": [ring.tolist() for ring in rings_of(land())],
            "stations": definitions("survey")["stations"],
            "bounds": bounds_of(self.saved),
            "seasons": list(seasons),
            "fields": fields,
        }

    def state(self) -> State:
        regions = self.history[-1]
        outcome = self.original if len(self.history) == 1 else self._outcome(regions)
        edges = [
            checks.edge_warning(n, shape) for n, shape in regions.items() if not shape.is_empty
        ]
        return {
            "regions": [
                {
                    "name": name,
                    "rings": [ring.tolist() for ring in rings_of(shape)],
                    "cells": sorted(wet(shape, self.water)),
                    "series": {
                        season: [_series(side, name, season) for side in (self.original, outcome)]
                        for season in self.settings.seasons
                    },
                }
                for name, shape in regions.items()
            ],
            "before": verdict(self.original),
            "after": verdict(outcome),
            "models": records(model_changes(self.original.forecast, outcome.forecast).head(6)),
            "problems": [
                *([] if self.water else [NO_GRID]),
                *filter(None, edges),
                *outcome.problems,
            ],
            "can_undo": len(self.history) > 1,
            "unsaved": regions is not self.saved,
        }

    def apply(self, action: object) -> str:
        """Carry out one action of the page, and return what to tell the user."""
        regions = self.history[-1]
        match action:
            case {"do": "save"}:
                return self._save()
            case {"do": "undo"}:
                self.history = self.history[:-1] or self.history
                return ""
            case {"do": "create", "name": str(name)}:
                edited = edits.create(regions, name.strip())
            case {"region": str(name)} if name not in regions:
                raise PinkcastError(f'There is no region "{name}" any more. Reload the page.')
            case {"do": "add" | "remove" as how, "region": str(name), "outline": list(outline)}:
                edited = edits.draw(regions, name, [_place(p) for p in outline], how == "add")
            case {"do": "cell", "region": str(name), "place": place}:
                edited = edits.toggle_cell(regions, name, *_place(place)[::-1])
            case {"do": "rename", "region": str(name), "name": str(new_name)}:
                edited = edits.rename(regions, name, new_name.strip())
            case {"do": "delete", "region": str(name)}:
                edited = edits.delete(regions, name)
            case _:
                raise PinkcastError("That is not an edit. Reload the page.")
        self.history.append(edited)
        return ""

    def _outcome(self, regions: Regions) -> Outcome:
        drawn = {name: shape for name, shape in regions.items() if not shape.is_empty}
        return outcome_of(self.settings, self.materials, drawn, Request())

    def _save(self) -> str:
        regions = self.history[-1]
        raise_problems(cell_problems(regions, self.water))
        if not self.path.exists() or sha256(self.path) != self.checksum:
            copy = save_copy(self.path, regions)
            raise PinkcastError(
                f"{self.path.name} changed on disk after the editor opened it, so it is not "
                f"overwritten. Your edits are in {copy}, for `pinkcast regions import`."
            )
        save_regions(self.path, regions)
        self.saved, self.checksum = regions, sha256(self.path)
        return f"Saved {self.path.name}. `pinkcast refresh` applies it."


def _place(point: Any) -> tuple[float, float]:
    match point:
        case [int() | float() as x, int() | float() as y] if abs(x) <= 180 and abs(y) <= 90:
            return round(x, 5), round(y, 5)
    raise PinkcastError("That point is not on the map.")


def _series(outcome: Outcome, region: str, season: str) -> list[tuple[int, float | str]]:
    column = index_name(region, PUBLISHED_SOURCE, season)
    values = outcome.snapshot.values if outcome.snapshot else []
    return [(value.year, value.value) for value in values if value.column == column]
