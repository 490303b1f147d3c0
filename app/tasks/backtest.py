"""The replay of past years."""

from collections.abc import Sequence

from ...base.messages import warn
from ...forecast.backtests import Backtest, run_backtest
from ...forecast.design import as_of
from ...ingest.published import official_forecasts
from ..project.folder import PathName
from ..study import Request
from .forecast import open_study


def backtest(
    project: PathName | None = None,
    *,
    strategies: Sequence[str] = (),
    first_year: int | None = None,
    bias_corrected: bool = False,
    method: str | None = None,
    year: int | None = None,
    covariates: PathName | None = None,
    hauls: PathName | None = None,
    mape_years: int | None = None,
) -> Backtest:
    """Replay strategies over the harvests from `first_year` to the one before `year`."""
    request = Request(method, year, None, covariates, hauls, mape_years)
    study = open_study(project, request)
    if study.method.kind == "stepwise":
        warn(f"Method {study.name} is not replayed, so only the baselines are scored.")
    table = as_of(study.snapshot.table, year) if year else study.snapshot.table
    official = official_forecasts()
    return run_backtest(table, study.method, official, strategies, first_year, bias_corrected)
