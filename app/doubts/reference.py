"""The table as the checks see it: each value beside the figure that it should agree with."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from ...data import SstIndex, sst_index
from ...ingest.covariates.choice import differs, is_other_reading
from ...ingest.published import published_cells, published_values
from ...ingest.survey.catch import JUNE_INDEX
from ...ingest.survey.vessels import Fleet, fleet
from ...ingest.values import Cell, Value, agrees, same_but_for_rounding
from ..planning.plan import ForecastPlan


class Ledger:
    def __init__(self, plan: ForecastPlan, gives_forecast: bool = True) -> None:
        self.plan, self.snapshot = plan, plan.snapshot
        self.gives_forecast = gives_forecast
        """False for a command such as `status`, which makes one only to weigh the doubts."""
        self.values = {value.cell: value for value in self.snapshot.values}
        self._published = _in_calibration(plan.fleet)
        self._issued = {value.cell: value for value in self.snapshot.issued}
        self.established = {column for column, _ in published_cells()}
        """The columns that have published figures."""

    @cached_property
    def reference(self) -> Mapping[Cell, Value]:
        """What was last issued, unless that was the published figure. An edited region has none."""
        found = {c: v for c, v in self._published.items() if c in self.snapshot.published}
        for cell, value in self._issued.items():
            if not (cell in found and agrees(value.value, found[cell].value)):
                found[cell] = value
        return found

    @cached_property
    def rivals(self) -> Mapping[Cell, Value]:
        """For each cell, the best that another of the user's files gives."""
        return {
            loser.value.cell: loser.value
            for loser in reversed(self.snapshot.losers)
            if loser.value.source.kind == "file" and not is_other_reading(loser)
        }

    @cached_property
    def series(self) -> Mapping[str, Mapping[int, float | str]]:
        series: dict[str, dict[int, float | str]] = defaultdict(dict)
        for value in self.values.values():
            series[value.column][value.year] = value.value
        return series

    @cached_property
    def sst_indices(self) -> Mapping[str, SstIndex]:
        """The columns with values that are sea temperature indices."""
        found = (sst_index(column, self.plan.settings.sources) for column in self.series)
        return {index.column: index for index in found if index}

    @cached_property
    def own(self) -> list[Value]:
        """The values from the user's files, downloads and frozen forecasts."""
        return [value for value in self.values.values() if value.source.kind != "published"]

    @cached_property
    def unreferenced(self) -> list[Value]:
        return [value for value in self.own if value.cell not in self.reference]

    @cached_property
    def new(self) -> Mapping[Cell, Value]:
        """The values of a new year, which have no reference to be checked against."""
        past = {year for column, year in self.reference if column == "CPUE"}
        return {
            value.cell: value
            for value in self.unreferenced
            if value.cell not in self._published
            if value.column in self.established or value.year not in past
        }

    @cached_property
    def tied(self) -> set[Cell]:
        """The cells of a new year for which two files differ, and nothing shows which is right."""
        ties = (x for x in self.snapshot.losers if x.why == "tie" and x.value.cell in self.new)
        return {x.value.cell for x in ties if differs(self.new[x.value.cell], x)}

    def is_sound(self, value: Value) -> bool:
        """Whether it agrees with what was last issued, or else with what was published."""
        if value.cell not in self.reference:
            return False
        if value.column not in self.established:
            # Its scale is not known. If it is a download, its provider revises it as a routine.
            issued = self.reference[value.cell].value
            return value.source.kind == "download" or same_but_for_rounding(value.value, issued)
        others = [self.reference[value.cell], self._issued.get(value.cell)]
        return any(other and agrees(value.value, other.value) for other in others)

    def is_open(self, value: Value) -> bool:
        """Whether it is of a new year, or differs from its reference."""
        return value.cell in self.new or (value.cell in self.reference and not self.is_sound(value))

    def unsettled(self, values: Sequence[Value]) -> list[Value]:
        """The values that are not sound. One with no reference passes if its year's others are."""
        judged = [value for value in values if value.cell in self.reference]
        wrong = [value for value in judged if not self.is_sound(value)]
        # That June's index is sound, or is not, says nothing of July.
        sound_years = {value.year for value in judged if value.column != JUNE_INDEX}
        sound_years -= {value.year for value in wrong if value.column != JUNE_INDEX}
        return [v for v in values if v in wrong or not (v in judged or v.year in sound_years)]

    def recalibration(self, year: int) -> float:
        """The ratio of the project's calibration to the pooled one, for that year's vessel."""
        vessel = str(self.series["vessel"].get(year) or published_cells().get(("vessel", year)))
        pooled = fleet().factors.get(vessel)
        return self.plan.fleet.factors[vessel] / pooled if pooled else 1


def _in_calibration(vessels: Fleet) -> dict[Cell, Value]:
    """The published figures, as they would be with the project's calibration."""
    figures, pooled = {value.cell: value for value in published_values()}, fleet().factors
    for (column, year), value in figures.items():
        if column == "CPUE":
            vessel = str(figures["vessel", year].value)
            ours = float(value.value) * vessels.factors[vessel] / pooled[vessel]
            figures[column, year] = replace(value, value=ours)
    return figures
