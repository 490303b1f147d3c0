"""What a forecast still lacks."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from ...base.doubts import Doubt
from ...base.messages import note, some
from ...data import sst_index, year_label
from ...forecast.fitting.design import needed_columns
from ...forecast.fitting.formula import parse_factor
from ...forecast.fitting.methods import Method, candidates_of, models_of
from ...forecast.result import Forecast
from ...ingest.survey.catch import FIRST_MONTH
from ..doubts.key_values import COLUMNS, key_values
from ..doubts.review import quiet_forecast, review
from ..planning.plan import ForecastPlan, Request, plan_for
from ..project.current_table import is_downloaded, project_state
from ..project.folder import PathName, Project, open_project
from ..project.memory import ProjectState
from ..words.wording import outlook_notice, remedy_for


@dataclass(frozen=True)
class Status:
    year: int
    method: str
    values: pd.DataFrame = field(repr=False)
    latest: int
    """The latest year that can be forecast."""
    doubts: tuple[Doubt, ...]
    """Weighed against the forecast of `year`, or of `latest` if that is earlier."""
    key_values: pd.DataFrame = field(repr=False)
    """The new values that that forecast rests on, for a person to check, until it is issued.

    `effect_percent` is how far the forecast would move if the value were higher by `sd`, its
    standard deviation. The last harvest is no predictor, but it moves the fit.
    """
    noun: str = "forecast"
    """What the method gives: a forecast or an outlook."""
    before_download: tuple[Doubt, ...] | None = field(default=None, kw_only=True)
    """While its sea temperatures are not downloaded, the doubts that need no forecast."""


def status(
    project: PathName | None = None, *, method: str | None = None, year: int | None = None
) -> Status:
    """What a forecast still lacks.

    Args:
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: The harvest year. By default, the coming one.

    Returns:
        The state of each of its new `values`, the `latest` year that can be forecast, its
        `doubts`, and the `key_values` that it rests on.

    Example:
        >>> set(pinkcast.status(year=2026).values.state)
        {'ready'}
    """
    state = project_state(opened := open_project(project))
    plan = plan_for(state, Request(method))
    request = Request(method, year if year and year <= plan.year else None)
    weighed, result = quiet_forecast(state, request)
    doubts = tuple(doubt for doubt, _ in review(weighed, result, gives_forecast=False))
    early = doubts_before_download(opened, weighed, result, doubts)
    year = year or max(coming_year(), plan.year)
    key = pd.DataFrame(columns=COLUMNS)
    if result and early is None and not (weighed.is_issued and year > weighed.year):
        key = key_values(weighed, result)
    values = new_values(state, plan.method, year)
    if plan.method.outlook:
        note(outlook_notice(result) if result else f"Method {plan.name} gives an outlook.")
    noun = plan.method.noun
    return Status(year, plan.name, values, plan.year, doubts, key, noun, before_download=early)


def doubts_before_download(
    opened: Project, plan: ForecastPlan, result: Forecast | None, weighed: Sequence[Doubt]
) -> tuple[Doubt, ...] | None:
    """None, unless the newest survey's forecast lacks temperatures that a refresh may download.

    A forecast without them is not the one that `run` would make, so nothing is weighed against it.
    """
    sources, table = plan.settings.sources, plan.snapshot.table
    year = plan.request.year or int(table.Year[table.CPUE.notna()].max())
    if result and result.year == year and plan.pin in result.fits:
        return None  # The pinned model has all that it needs.
    values = new_values(plan, plan.method, year)
    lacking = (sst_index(name, sources) for name in values.column[values.state == "missing"])
    served = (sources[index.source] for index in lacking if index)
    if not (opened.exists and any(x.monthly or x.daily for x in served)) or is_downloaded(opened):
        return None
    gaps = [x for x in weighed if x.code == "missing" and not sst_index(x.column, sources)]
    return (*gaps, *(doubt for doubt, _ in review(plan, None)))


def new_values(state: ProjectState, method: Method, year: int) -> pd.DataFrame:
    """For the forecast of `year`, each value that the method uses: its state, source or remedy."""
    snapshot = state.snapshot
    models = models_of(method, snapshot.table.columns)
    columns = [name for model in models for name in needed_columns(model)]
    columns += [*method.indices, *candidates_of(method, snapshot.table.columns)]
    factors = map(parse_factor, columns)
    cells = dict.fromkeys(
        [(method.response, year - 2), *((f.column, year - 1 - f.lag) for f in factors)]
    )
    values = {value.cell: value for value in snapshot.values}
    if method.outlook and (method.response, year - 2) not in values:
        del cells[method.response, year - 2]  # That season is still running.
    rows = []
    for column, juvenile_year in cells:
        shown = (column, year_label(column, juvenile_year))
        if value := values.get((column, juvenile_year)):
            rows.append(
                (*shown, "provisional" if value.provisional else "ready", str(value.source), "")
            )
        elif column != "odd_even_factor":
            rows.append((*shown, "missing", "", remedy_for(column, state.settings.sources)))
    return pd.DataFrame(rows, columns=["column", "year", "state", "source", "remedy"])


def coming_year() -> int:
    """The harvest that is forecast next. Work on it starts with the survey, the summer before."""
    today = dt.date.today()
    return today.year + (today.month >= FIRST_MONTH)


def status_lines(table: pd.DataFrame) -> list[str]:
    return [
        f"{state.capitalize()} for {year}: {some(rows.column, 4)}; "
        f"{remedy or 'refresh again when the monthly product has arrived'}."
        for (state, year, remedy), rows in table.groupby(["state", "year", "remedy"], sort=False)
        if state != "ready"
    ]
