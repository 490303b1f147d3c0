"""The forecast, and the table that it is made from."""

import pandas as pd

from ...forecast.result import Forecast
from ..project.current_table import current_table, table_from_files
from ..project.folder import PathName, open_project
from ..project.snapshot import survey_years
from ..study import Request, Study, forecast_of, study_of


def covariate_table(project: PathName | None = None) -> pd.DataFrame:
    """The table that forecasts use, as in covariates.csv. It makes no request."""
    return survey_years(current_table(open_project(project)).table)


def make_forecast(
    project: PathName | None = None,
    *,
    method: str | None = None,
    year: int | None = None,
    model: str | None = None,
    covariates: PathName | None = None,
    hauls: PathName | None = None,
    mape_years: int | None = None,
) -> Forecast:
    """Fit and rank a method's models for harvest `year`, by default the latest the data allow.

    `model` pins a model or an ensemble; "rule" lets the selection rule choose. `covariates`
    replaces the project's table, and `hauls` gives the catch indices that it lacks.
    """
    request = Request(method, year, model, covariates, hauls, mape_years)
    return forecast_of(open_study(project, request))


def open_study(project: PathName | None, request: Request) -> Study:
    opened = open_project(project)
    snapshot = table_from_files(opened, request.covariates, request.hauls)
    return study_of(opened.settings, request, snapshot)
