"""The forecast, and the table that it is made from."""

import pandas as pd

from ...forecast.result import Forecast
from ..project.current_table import current_table, table_from_files
from ..project.folder import PathName, open_project
from ..project.snapshot import survey_years
from ..study import Request, Study, forecast_of, study_of


def covariate_table(project: PathName | None = None) -> pd.DataFrame:
    """The table that forecasts use. It makes no request.

    Args:
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.

    Returns:
        One row for each juvenile year, as in covariates.csv.

    Example:
        >>> table = pinkcast.covariate_table().set_index("JYear")
        >>> print(table.CPUE[2025], table.vessel[2025])
        1.29 Medeia
    """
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
    """Fit and rank a method's models, and choose the headline.

    Args:
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: The harvest year. By default, the latest that the data allow.
        model: A model or an ensemble to pin, or "rule" for the selection rule's choice.
        covariates: A covariate table to use in place of the project's.
        hauls: A file of hauls that gives catch indices.
        mape_years: The number of years over which MAPE is taken.

    Returns:
        The headline in millions of fish, with every model's row and coefficients.

    Example:
        >>> result = pinkcast.make_forecast(year=2026)
        >>> print(f"{result.model}: {result.forecast:.1f} million, {result.category}")
        m13a: 19.3 million, average
    """
    request = Request(method, year, model, covariates, hauls, mape_years)
    return forecast_of(open_study(project, request))


def open_study(project: PathName | None, request: Request) -> Study:
    opened = open_project(project)
    snapshot = table_from_files(opened, request.covariates, request.hauls)
    return study_of(opened.settings, request, snapshot)
