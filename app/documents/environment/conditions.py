"""The temperatures that were known for a forecast, and how its year stands among the others."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial

import pandas as pd

from ....base.doubts import Doubt
from ....data import SstIndex, definitions, prose, sst_index
from ....forecast.fitting.design import as_of
from ....ingest.values import Value
from ....regions import Regions
from ...project.settings import Settings
from ...project.snapshot import Snapshot
from ...words.labels import plain, plain_part
from ...words.wording import listed, rank_phrase
from ..shared.corrections import Correction

say = partial(prose, "environment")


@dataclass(frozen=True)
class Anomaly:
    """A year's value against those of the years before it."""

    value: float
    mean: float
    rank: str

    @property
    def degrees(self) -> float:
        """The difference of the two rounded figures, so that a reader's subtraction agrees."""
        return round(round(self.value, 2) - round(self.mean, 2), 2)


@dataclass(frozen=True, kw_only=True)
class Conditions:
    snapshot: Snapshot
    settings: Settings
    regions: Regions
    mapped: bool
    """Whether the table's indices are of these regions, so that their map may be shown."""
    year: int
    """The harvest year."""
    sst: str
    """The product that the forecast uses."""
    doubts: Sequence[Doubt] = ()
    """The open doubts about its temperatures, which make it a draft."""
    accepted: Sequence[Doubt] = ()
    """Those that the team has accepted."""
    supplied: Sequence[Value] = ()
    """The sea temperatures that came in a table of the user's, which names no product."""
    used: Sequence[str] | None = None
    """The columns behind the forecast. None while there is no forecast."""
    noun: str = "forecast"
    """Either "forecast" or "outlook"."""
    effect: str = ""
    """A sentence on which way temperature moves the forecast."""
    own_notice: bool = False
    """Whether it is official, or the user's notice replaces pinkcast's disclaimers."""
    correction: Correction = field(default_factory=Correction)

    @property
    def juvenile(self) -> int:
        return self.year - 1

    @cached_property
    def table(self) -> pd.DataFrame:
        """By juvenile year, with no year after the forecast's."""
        return as_of(self.snapshot.table, self.year).set_index("JYear")

    @cached_property
    def all_indices(self) -> list[SstIndex]:
        """The indices of every product, with or without values."""
        return [*filter(None, (sst_index(name, self.settings.sources) for name in self.table))]

    @cached_property
    def indices(self) -> list[SstIndex]:
        """The indices of the forecast's product that have values, by region and then season."""
        own = [x for x in self.all_indices if x.source == self.sst and len(self.series(x.column))]
        regions = [*self.regions, *(x.region for x in own)]
        seasons = [*self.settings.seasons, *(x.season for x in own)]
        return sorted(own, key=lambda x: (regions.index(x.region), seasons.index(x.season)))

    @cached_property
    def products(self) -> list[str]:
        """The products that have values, with the forecast's first."""
        sources = {x.source for x in self.all_indices if len(self.series(x.column))}
        return sorted(sources, key=lambda source: (source != self.sst, source))

    @cached_property
    def survey_columns(self) -> list[str]:
        names = [*definitions("survey")["temperature_indices"], "ISTI"]
        return [name for name in names if name in self.table and len(self.series(name))]

    @cached_property
    def mapped_regions(self) -> Regions:
        """A project's regions, even without values. Otherwise those that the table has."""
        named = {x.region for x in self.indices} | {x["name"] for x in self.snapshot.regions}
        return {n: shape for n, shape in self.regions.items() if self.mapped and n in named}

    def series(self, column: str) -> pd.Series:
        return self.table[column].dropna().astype(float)

    def yearly(self, columns: Iterable[str]) -> pd.DataFrame:
        """A row for every year from their first value to their last, so that a gap shows."""
        table = self.table[list(columns)].dropna(how="all")
        return table.reindex(range(table.index[0], table.index[-1] + 1)).reset_index()

    def values(self, columns: Iterable[str]) -> list[Value]:
        wanted = set(columns)
        return [v for v in self.snapshot.values if v.column in wanted and v.year < self.year]

    def anomaly(self, column: str) -> Anomaly | None:
        """None without a value for this year and for an earlier one."""
        series = self.series(column)
        if self.juvenile not in series.index or len(series) < 2:
            return None
        earlier, rank = series.iloc[:-1], rank_phrase(series, "coldest", "warmest")
        return Anomaly(float(series.iloc[-1]), float(earlier.mean()), rank)

    def plain(self, column: str) -> str:
        return plain(column, self.settings)

    def names_of(self, columns: Iterable[str]) -> str:
        """Some temperatures in few words: whole seasons or regions, where they make those up."""
        wanted = list(dict.fromkeys(columns))
        own = [x for x in self.indices if x.column in wanted]
        if len(own) == len(wanted) > 1:
            if own == self.indices:
                return "every index"
            seasons, regions = {x.season: 0 for x in own}, {x.region: 0 for x in own}
            if own == [x for x in self.indices if x.season in seasons]:
                return f"the {listed(map(plain_part, seasons))} indices"
            if own == [x for x in self.indices if x.region in regions]:
                return f"the {listed(map(plain_part, regions))} indices"
        return f"the {listed(map(self.plain, wanted))}"


def status_of(value: Value) -> str:
    return "provisional" if value.provisional else value.source.kind
