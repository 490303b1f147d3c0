"""Everything that the announcement and the technical report show, computed once."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from ....base.messages import PinkcastError, collect_warnings
from ....data import sst_index
from ....forecast.backtests import NAIVE, OFFICIAL, Backtest, run_backtest
from ....forecast.diagnostics import Diagnostics, diagnose_fit
from ....forecast.fitting.design import HARVEST
from ....forecast.reliance import headline_factors
from ....forecast.result import Forecast
from ....ingest.covariates.changes import ForecastChange
from ...planning.circumstances import from_own_tables
from ...planning.plan import ForecastPlan
from ...project.settings import ReportSettings
from ...rendering.blocks import Block, Figure
from ...words.wording import credits_for
from . import forecast_figures
from .caveats import Caveats, caveats_of
from .corrections import Correction


@dataclass(frozen=True)
class OwnWords:
    body: Sequence[Block] = ()
    notice: Sequence[Block] = ()
    """The user's replacement for the line saying that this is not the official forecast."""
    for_reviewers: Sequence[Block] = ()
    """What only the technical report shows."""


@dataclass(frozen=True, kw_only=True)
class Facts:
    plan: ForecastPlan
    result: Forecast
    warnings: Sequence[str]
    """The warnings that the forecast itself raised."""
    change: ForecastChange | None = None
    """What the last refresh's changes did to this forecast."""
    words: OwnWords = OwnWords()
    correction: Correction = field(default_factory=Correction)
    is_reissue: bool = False
    """Whether it is being frozen in place of the year's last issue."""

    @property
    def options(self) -> ReportSettings:
        return self.correction.dated(self.plan.settings.report)

    @property
    def disclaims(self) -> bool:
        """Whether the documents say that this is not the official forecast."""
        return not (self.words.notice or self.options.official)

    @cached_property
    def caveats(self) -> Caveats:
        return caveats_of(self.plan, self.result)

    def credits(self, columns: Iterable[str]) -> str:
        """`columns` are those that a document shows, beside the headline's."""
        names = [*(factor.column for factor in headline_factors(self.result)), *columns]
        indices = [*filter(None, (sst_index(name, self.result.sst_sources) for name in names))]
        products = dict.fromkeys(self.plan.settings.title_of(index.source) for index in indices)
        supplied = from_own_tables(self.plan, (index.column for index in indices))
        return credits_for(products, (value.year for value in supplied))

    @cached_property
    def diagnostics(self) -> Diagnostics | None:
        fit = self.result.fits.get(self.result.model)
        return diagnose_fit(fit) if fit else None

    @cached_property
    def record(self) -> Backtest | None:
        """The headline's strategy and the baselines, replayed over past years."""
        result, method = self.result, self.result.definition
        own = {"regression": [result.model, "rule"], "smoothing": ["2012"], "stepwise": []}
        baselines = [OFFICIAL, NAIVE] if method.response == HARVEST else [NAIVE]
        names, corrected = own[method.kind] + baselines, method.mape_bias_corrected
        with suppress(PinkcastError), collect_warnings(quiet=True):
            return run_backtest(result.table, method, self.plan.issued, names, None, corrected)
        return None

    @cached_property
    def frozen(self) -> pd.DataFrame:
        """The project's issues up to this year, with each harvest that is known."""
        result, memory = self.result, self.plan.memory
        fish = result.table.set_index("Year")[result.definition.response].get
        current = [past.issue for past in memory.frozen]
        current = [x for x in current if not (self.is_reissue and x.year == result.year)]
        rows = [
            vars(x)
            | {"Year": x.year, "date": x.date[:10], "observed": fish(x.year)}
            | {"hindsight": x.hindsight, "superseded": x not in current}
            for x in (past.issue for past in memory.issues)
            if x.year <= result.year and x.response == result.definition.response
        ]
        kinds: dict[str, type] = dict.fromkeys(["forecast", "lower", "upper", "observed"], float)
        kinds |= dict.fromkeys(["hindsight", "superseded"], bool)
        return pd.DataFrame(rows, columns=["Year", "date", "reason", *kinds]).astype(kinds)

    @cached_property
    def contributions(self) -> Figure:
        return forecast_figures.contributions(self.result)

    @cached_property
    def fit(self) -> Figure:
        """The announcement and the technical report both show it, and it is drawn once."""
        return forecast_figures.fit(self.result, self.diagnostics, self.options.decimals)

    def tables(self) -> dict[str, pd.DataFrame]:
        tables: dict[str, pd.DataFrame] = {}
        if self.diagnostics:
            tables |= {"diagnostics": self.diagnostics.years, "tests": self.diagnostics.tests}
        if self.record:
            tables |= {"backtest": self.record.forecasts, "backtest_scores": self.record.scores}
        return tables
