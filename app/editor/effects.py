"""What the edits so far do to the indices and the forecast. Slow, so no edit waits for it."""

import threading
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TypedDict

from ...ingest.sst.indices import PUBLISHED_SOURCE, index_name
from ..outputs import records
from ..project.materials import Materials
from ..project.settings import Settings
from ..region_effects import Outcome, model_changes, outcome_of, verdict
from ..study import Request
from .workspace import Version

SHOWN_MODELS = 6

Series = list[tuple[int, float | str]]


class Effect(TypedDict):
    series: dict[str, dict[str, tuple[Series, Series]]]
    """By region and season, the index before and after."""
    before: str
    after: str
    models: Sequence[Mapping[str, object]]
    problems: list[str]


class Effects:
    def __init__(self, settings: Settings, materials: Materials, first: Version) -> None:
        self.settings, self.materials, self.first = settings, materials, first
        self.lock = threading.Lock()

    @cached_property
    def before(self) -> Outcome:
        return outcome_of(self.settings, self.materials, self.first.shapes, Request())

    def of(self, version: Version) -> Effect:
        with self.lock:
            before = after = self.before
            if version is not self.first:
                request = Request(year=before.forecast.year if before.forecast else None)
                after = outcome_of(self.settings, self.materials, version.drawn.shapes, request)
        moved = model_changes(before.forecast, after.forecast)
        headline = moved.model == (before.forecast and before.forecast.model)
        return {
            "series": {
                name: {
                    season: (
                        _series(before, version.origins.get(name, ""), season),
                        _series(after, name, season),
                    )
                    for season in self.settings.seasons
                }
                for name in version.shapes
            },
            "before": verdict(before, before.forecast),
            "after": verdict(after, before.forecast),
            "models": [*records(moved[headline]), *records(moved[~headline])][:SHOWN_MODELS],
            "problems": after.problems,
        }


def _series(outcome: Outcome, region: str, season: str) -> Series:
    column = index_name(region, PUBLISHED_SOURCE, season)
    values = outcome.snapshot.values if outcome.snapshot else []
    return [(value.year, value.value) for value in values if value.column == column]
