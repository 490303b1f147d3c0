"""Everything that a report shows, computed once."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from ...base.messages import PinkcastError, collect_warnings
from ...forecast.backtests import NAIVE, OFFICIAL, Backtest, run_backtest
from ...forecast.diagnostics import Diagnostics, diagnose_fit
from ...forecast.fitting.design import HARVEST
from ...forecast.result import Forecast
from ...ingest.published import issued_forecasts
from ...ingest.sst.seasons import Seasons
from ...regions import Regions
from ..study import Study


@dataclass(frozen=True)
class Geography:
    regions: Regions
    seasons: Seasons
    mapped: bool
    """Whether the table's indices are of these regions, so that their map may be shown."""


@dataclass(frozen=True)
class Findings:
    study: Study
    geography: Geography
    result: Forecast
    diagnostics: Diagnostics | None
    record: Backtest | None
    warnings: list[str]
    """Those that the forecast itself raised."""

    def tables(self) -> dict[str, pd.DataFrame]:
        tables: dict[str, pd.DataFrame] = {}
        if self.diagnostics:
            tables |= {"diagnostics": self.diagnostics.years, "tests": self.diagnostics.tests}
        if self.record:
            tables |= {"backtest": self.record.forecasts, "backtest_scores": self.record.scores}
        return tables


def findings_of(
    study: Study, result: Forecast, warnings: Sequence[str], geography: Geography
) -> Findings:
    fit = result.fits.get(result.model)
    return Findings(
        study,
        geography,
        result,
        diagnose_fit(fit) if fit else None,
        _record(result),
        list(warnings),
    )


def _record(result: Forecast) -> Backtest | None:
    method = result.definition
    own = {"regression": [result.model, "rule"], "smoothing": ["2012"], "stepwise": []}[method.kind]
    with suppress(PinkcastError), collect_warnings(quiet=True):
        names, corrected = (
            [*own, *[OFFICIAL] * (method.response == HARVEST), NAIVE],
            method.mape_bias_corrected,
        )
        return run_backtest(result.table, method, issued_forecasts(), names, None, corrected)
    return None
