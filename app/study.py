"""From a request to the table, method and year that it means, and on to its results."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from ..base.messages import PinkcastError, collect_warnings, note, some, spans, warn
from ..forecast.backtests import Backtest, run_backtest
from ..forecast.design import as_of
from ..forecast.diagnostics import Diagnostics, diagnose_fit
from ..forecast.engine import covariates_used, forecast_with, latest_year
from ..forecast.methods import Method
from ..forecast.result import Forecast, check_pin
from ..ingest.published import edition_hauls, edition_values, official_forecasts
from ..ingest.survey.catch import peak_hauls
from .project.current_table import current_table, table_from_files
from .project.folder import PathName, Project, open_project
from .project.snapshot import Snapshot, survey_years


@dataclass(frozen=True)
class Request:
    method: str | None = None
    year: int | None = None
    model: str | None = None
    covariates: PathName | None = None
    hauls: PathName | None = None
    mape_years: int | None = None

    @property
    def files(self) -> list[Path]:
        return [Path(path) for path in (self.covariates, self.hauls) if path]


@dataclass(frozen=True)
class Study:
    """A request with every default settled."""

    project: Project
    snapshot: Snapshot
    name: str
    method: Method
    year: int
    pin: str | None
    hauls: pd.DataFrame | None
    """The terms that the catch indices average, for a method that resamples them."""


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
    return forecast_of(study_of(open_project(project), request))


def diagnose(
    model: str | None = None,
    project: PathName | None = None,
    *,
    method: str | None = None,
    year: int | None = None,
    covariates: PathName | None = None,
    hauls: PathName | None = None,
) -> Diagnostics:
    """Residuals, influence and tests for one model, by default the headline's."""
    study = study_of(open_project(project), Request(method, year, None, covariates, hauls))
    if study.method.kind == "smoothing":
        raise PinkcastError(f"Method {study.name} has no regression of harvest to diagnose.")
    pin = model if study.method.kind == "regression" else None
    result = forecast_of(replace(study, pin=pin or study.pin))
    name = model if model not in (None, "rule") else result.model
    check_pin(str(name), result.fits, result.left_out)
    return diagnose_fit(result.fits[str(name)])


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
    study = study_of(open_project(project), request)
    if study.method.kind == "stepwise":
        warn(f"Method {study.name} is not replayed, so only the baselines are scored.")
    table = as_of(study.snapshot.table, year) if year else study.snapshot.table
    official = official_forecasts()
    return run_backtest(table, study.method, official, strategies, first_year, bias_corrected)


def study_of(project: Project, request: Request, snapshot: Snapshot | None = None) -> Study:
    settings = project.settings
    name = str(request.method or settings.forecast.method)
    if name not in settings.methods:
        raise PinkcastError(f'There is no method "{name}". Choose {some(settings.methods, 20)}.')
    method = settings.methods[name]
    if request.mape_years is not None:
        if request.mape_years < 1:
            raise PinkcastError("The MAPE window needs at least one year.")
        method = replace(method, mape_years=request.mape_years)
    if snapshot is None:
        snapshot = table_from_files(project, request.covariates, request.hauls)
    year = request.year or latest_year(snapshot.table, method)
    hauls = None
    if method.edition and not request.covariates and (year or 0) <= method.edition:
        note(f"Using the tables and hauls that were published with method {method.edition}.")
        snapshot, hauls = (
            Snapshot(values=edition_values(method.edition)),
            edition_hauls(method.edition),
        )
        year = year or method.edition
    elif method.kind == "stepwise" and snapshot.hauls:
        hauls = peak_hauls(snapshot.haul_table)
    last = int(snapshot.table.Year.max())
    if year and year < last and not request.year:
        note(f"The data for {last} are not complete, so {year} is used. See `pinkcast status`.")
    year = year or last
    pins = settings.forecast.pins if name == settings.forecast.method else {}
    return Study(project, snapshot, name, method, year, request.model or pins.get(year), hauls)


def forecast_of(study: Study) -> Forecast:
    with collect_warnings() as warnings:
        table = study.snapshot.table
        result = forecast_with(table, study.method, study.year, study.pin, study.hauls)
        _warn_of_data(study.snapshot, result)
    return replace(result, method=study.name, warnings=tuple(warnings))


def _warn_of_data(snapshot: Snapshot, result: Forecast) -> None:
    used = covariates_used(result)
    values = [v for v in snapshot.values if v.column in used and v.year < result.year]
    if provisional := [value for value in values if value.provisional]:
        warn(
            f"{some(dict.fromkeys(v.column for v in provisional), 3)} is provisional for "
            f"{spans(v.year for v in provisional)}: it is averaged from daily data until the "
            "monthly product arrives."
        )
    if edited := snapshot.edited_regions:
        warn(
            f"Edited or added regions: {some(edited)}. Their indices and models are not the "
            "agency's, even where they share its names."
        )
