"""What the edits so far do to the indices and the forecast. Slow, so no edit waits for it."""

import threading
from dataclasses import asdict
from functools import cached_property
from typing import TypedDict

from ...data import PUBLISHED_SOURCE, SstIndex
from ...forecast.result import Forecast
from ...regions import Regions
from ...regions.cells import Water, cell_set, not_land
from ...regions.files import shipped_regions
from ..planning.plan import Request
from ..planning.region_outcome import Outcome, outcome_of
from ..planning.region_verdicts import (
    comparison_lines,
    edit_answers,
    forecast_line,
    headline_basis,
    leading_index,
)
from ..project.inputs import Inputs
from ..project.settings import Settings
from .workspace import Version

Series = list[tuple[int, float | str]]


class Effect(TypedDict):
    region: str
    source: str
    """The headline's product."""
    series: dict[str, tuple[Series, Series]]
    """By season, the region's index before and after."""
    answers: dict[str, dict[str, str]]
    """By season, whether the edit helped."""
    comparison: list[str]
    basis: str
    before: str
    after: str
    problems: list[str]


class Opening(TypedDict, total=False):
    region: str
    season: str


class Effects:
    def __init__(self, settings: Settings, inputs: Inputs, first: Version, water: Water) -> None:
        self.settings, self.inputs, self.first, self.water = settings, inputs, first, water
        self.lock = threading.Lock()
        self.latest: tuple[Version, Outcome] | None = None

    @cached_property
    def before(self) -> Outcome:
        return outcome_of(self.settings, self.inputs, self.first.shapes, Request())

    @cached_property
    def reference(self) -> Outcome:
        """The shipped regions' outcome, so that comparisons stay the same after saving."""
        return self._outcome(shipped_regions())

    @cached_property
    def headline(self) -> Forecast | None:
        """At opening. No other model stands in for one whose region awaits a download."""
        if self.before.forecast and not self.before.uncovered:
            return self.before.forecast
        return self.reference.forecast or self.before.forecast

    @cached_property
    def opening(self) -> Opening:
        """The region and season of the headline's index. Empty if it uses none."""
        with self.lock:
            index = leading_index(self.headline, self.settings.seasons)
        return Opening(region=index.region, season=index.season) if index else {}

    def of(self, version: Version, region: str) -> Effect:
        with self.lock:
            if self.latest is None or self.latest[0] is not version:
                self.latest = version, self._outcome(version.drawn.shapes)
            before, after, headline = self.before, self.latest[1], self.headline
            comparison = comparison_lines(after, region, self.reference)
        origin = version.origins.get(region, "")
        source = headline.sst if headline else PUBLISHED_SOURCE
        answers = edit_answers(headline, after, origin, region, list(self.settings.seasons))
        was, now = forecast_line(before, headline), forecast_line(after, headline)
        return {
            "region": region,
            "source": source,
            "series": {
                season: (
                    _series(before, SstIndex(origin, source, season)),
                    _series(after, SstIndex(region, source, season)),
                )
                for season in self.settings.seasons
            },
            "answers": {season: asdict(answer) for season, answer in answers.items()},
            "comparison": comparison,
            "basis": headline_basis(headline, [region] if was == now else [], version.shapes),
            "before": was,
            "after": now,
            "problems": after.problems,
        }

    def _outcome(self, regions: Regions) -> Outcome:
        """Without the regions on land, of which the page has its own warning."""
        regions = {
            n: shape for n, shape in regions.items() if not_land(cell_set(shape), self.water)
        }
        if regions == self.first.shapes:
            return self.before
        request = Request(year=self.before.forecast.year if self.before.forecast else None)
        return outcome_of(self.settings, self.inputs, regions, request)


def _series(outcome: Outcome, index: SstIndex) -> Series:
    values = outcome.snapshot.values if outcome.snapshot else []
    return [(value.year, value.value) for value in values if value.column == index.column]
