"""Everything that the announcement and the technical report show, computed once."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ....base.messages import PinkcastError, collect_warnings
from ....forecast.backtests import NAIVE, OFFICIAL, Backtest, run_backtest
from ....forecast.diagnostics import Diagnostics, diagnose_fit
from ....forecast.fitting.design import HARVEST
from ....forecast.reliance import headline_products
from ....forecast.result import Forecast
from ....ingest.covariates.changes import ForecastChange
from ....ingest.published import issued_forecasts
from ...planning.plan import ForecastPlan
from ...project.settings import ReportSettings
from ...rendering.blocks import Block, Figure
from ...words.wording import credits_for
from . import forecast_figures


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

    @property
    def options(self) -> ReportSettings:
        return self.plan.settings.report

    @property
    def credits(self) -> str:
        products = headline_products(self.result) or [self.result.sst]
        return credits_for(map(self.plan.settings.title_of, products))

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
            return run_backtest(result.table, method, issued_forecasts(), names, None, corrected)
        return None

    @cached_property
    def frozen(self) -> pd.DataFrame:
        """The project's frozen forecasts up to this year, with each harvest that is known."""
        response = self.result.definition.response
        fish = self.result.table.set_index("Year")[response].get
        rows = [
            (x.year, x.date[:10], x.forecast, x.lower, x.upper, fish(x.year), x.hindsight, x.reason)
            for x in (past.issue for past in self.plan.memory.frozen)
            if x.year <= self.result.year and x.response == response
        ]
        numbers = ["forecast", "lower", "upper", "observed"]
        table = pd.DataFrame(rows, columns=["Year", "date", *numbers, "hindsight", "reason"])
        return table.astype({"hindsight": bool} | dict.fromkeys(numbers, float))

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
