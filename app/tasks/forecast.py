"""The forecast, and the table that it is made from."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ...base.doubts import refuse_open_doubts
from ...base.messages import note
from ...forecast.result import Forecast
from ...ingest.frames import FileOrFrame
from ..doubts.review import reviewed_forecast
from ..planning.plan import (
    ForecastPlan,
    Request,
    note_newer_method,
    plan_for,
    warn_if_frozen_otherwise,
)
from ..project.current_table import project_state
from ..project.folder import PathName, open_project
from ..project.output_folder import SCENARIO, Origin, refuse_real_results, write_results
from ..project.snapshot import survey_years
from ..tables.result_tables import csv_files, forecast_tables, origin_of
from ..words.wording import headline
from .scenario import scenario_forecast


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
    return survey_years(project_state(open_project(project)).snapshot.table)


def make_forecast(
    project: PathName | None = None,
    *,
    method: str | None = None,
    year: int | None = None,
    model: str | None = None,
    covariates: FileOrFrame | None = None,
    hauls: FileOrFrame | None = None,
    mape_years: int | None = None,
    out: PathName | None = None,
    strict: bool = False,
    sst: str | None = None,
    set: Mapping[str, float | str] | None = None,
    terms: str | None = None,
) -> Forecast:
    """Fit and rank a method's models, and choose the headline.

    Args:
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: The harvest year. By default, the latest that the data allow.
        model: A model or an ensemble to pin, or "rule" for the selection rule's choice.
        covariates: A file or DataFrame of covariates to use in place of the project's table.
        hauls: A file or DataFrame of hauls that gives catch indices.
        mape_years: The number of years over which MAPE is taken.
        out: A folder to write the model tables and doubts.csv in.
        strict: Raise `PinkcastError`, after writing any files, while a doubt blocks.
        sst: The source whose indices the method uses, such as ERSST. By default, SST.
        set: Other values for covariates of the forecast year, which make the result a scenario.
        terms: A formula to try in place of the method's models, as one model named m1.

    Returns:
        The headline in millions of fish, with every model's row, and the doubts.

    Example:
        >>> result = pinkcast.make_forecast(year=2026)
        >>> print(f"{result.model}: {result.forecast:.1f} million, {result.category}")
        m13a: 19.3 million, average
    """
    request = Request(method, year, model, covariates, hauls, mape_years, sst, terms=terms)
    plan = open_plan(project, request)
    result = scenario_forecast(plan, set) if set else reviewed_forecast(plan)
    if not (set or terms):
        note_newer_method(plan)
        warn_if_frozen_otherwise(plan, result)
    if out is not None:
        tables, origin = forecast_tables(result), origin_of(plan.snapshot, result)
        write_tables(project, request, out, tables, origin, headline(result) if set else "")
    if strict:
        refuse_open_doubts(result.doubts)
    return result


def open_plan(project: PathName | None, request: Request) -> ForecastPlan:
    state = project_state(open_project(project), request.covariates, request.hauls)
    return plan_for(state, request)


def write_tables(
    project: PathName | None,
    request: Request,
    out: PathName,
    tables: Mapping[str, pd.DataFrame],
    origin: Origin,
    scenario: str = "",
    figures: Mapping[str, bytes] | None = None,
) -> None:
    opened, files = open_project(project), csv_files(Path(out), tables)
    files |= {Path(out, f"{name}.png"): png for name, png in (figures or {}).items()}
    opened.refuse_to_replace(files, request.files)
    if scenario:
        refuse_real_results(Path(out), opened.folder / "output", files)
        files[Path(out, SCENARIO)] = f"{scenario}\n".encode()
    write_results(Path(out), files, origin, request.flags if "models" in tables else None)
    note(f"Wrote {', '.join(path.name for path in files)} in {out}.")
