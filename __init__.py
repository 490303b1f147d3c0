"""The yearly Southeast Alaska pink salmon harvest forecast, from raw data to report.

The names in `__all__` are the public interface. Each is imported on first use, so that the
command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pinkcast.forecast.backtests import Backtest
    from pinkcast.forecast.diagnostics import Diagnostics
    from pinkcast.forecast.result import Forecast
    from pinkcast.forecasting import backtest, covariate_table, diagnose, make_forecast
    from pinkcast.ingest.means import regional_means
    from pinkcast.messages import PinkcastError
    from pinkcast.project import init_project
    from pinkcast.readers import catch_indices, harvest_totals, sst_indices, survey_temperature
    from pinkcast.refreshing import Refresh, refresh
    from pinkcast.region_tasks import load_regions, region_cells
    from pinkcast.reporting import Report, run, write_report

__version__ = "0.1.0"
__all__ = [
    "Backtest",
    "Diagnostics",
    "Forecast",
    "PinkcastError",
    "Refresh",
    "Report",
    "backtest",
    "catch_indices",
    "covariate_table",
    "diagnose",
    "harvest_totals",
    "init_project",
    "load_regions",
    "make_forecast",
    "refresh",
    "region_cells",
    "regional_means",
    "run",
    "sst_indices",
    "survey_temperature",
    "write_report",
]
_MODULES = {
    "forecast.backtests": ["Backtest"],
    "forecast.diagnostics": ["Diagnostics"],
    "forecast.result": ["Forecast"],
    "forecasting": ["backtest", "covariate_table", "diagnose", "make_forecast"],
    "ingest.means": ["regional_means"],
    "messages": ["PinkcastError"],
    "project": ["init_project"],
    "readers": ["catch_indices", "harvest_totals", "sst_indices", "survey_temperature"],
    "refreshing": ["Refresh", "refresh"],
    "region_tasks": ["load_regions", "region_cells"],
    "reporting": ["Report", "run", "write_report"],
}


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"pinkcast.{module}"), name)
    raise AttributeError(f"module 'pinkcast' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
