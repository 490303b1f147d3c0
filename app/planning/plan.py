"""Settling a request's table, method and year, and making its forecast."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...base.arguments import argument, call
from ...base.doubts import Concern, Replacement, concerns
from ...base.messages import PinkcastError, collect_warnings, note, some, spans, warn
from ...data import PUBLISHED_SOURCE, definitions
from ...forecast.backtests import outlook_record
from ...forecast.engine import forecast_with, latest_year
from ...forecast.fitting.formula import respelled_terms
from ...forecast.fitting.methods import (
    Family,
    LeaveOut,
    Method,
    candidates_of,
    columns_used,
    shipped_methods,
)
from ...forecast.june import require_june
from ...forecast.reliance import headline_products
from ...forecast.result import Forecast
from ...ingest.frames import FileOrFrame, name_for
from ...ingest.published import edition_hauls, edition_values, issued_forecasts
from ...ingest.survey.catch import peak_hauls
from ...ingest.survey.given_indices import LARGEST
from ...ingest.survey.vessels import Fleet
from ..project.folder import ISSUED
from ..project.issued import Issue
from ..project.memory import Frozen, ProjectState
from ..project.settings import DEFAULT_METHOD, Settings
from ..project.snapshot import Snapshot
from .decisions import Decision, decision_for, tell_what_is_passed_over

TRIED = "m1"
"""The name of the one model that `terms` gives."""


@dataclass(frozen=True)
class Request:
    method: str | None = None
    year: int | None = None
    model: str | None = None
    covariates: FileOrFrame | None = None
    hauls: FileOrFrame | None = None
    mape_years: int | None = None
    sst: str | None = None
    terms: str | None = field(default=None, kw_only=True)

    @property
    def files(self) -> list[Path]:
        given = (self.covariates, self.hauls)
        return [Path(x) for x in given if not isinstance(x, pd.DataFrame) and x]

    @property
    def flags(self) -> dict[str, str | int]:
        """The arguments that were given, as plain texts and numbers."""
        given = {n: x for n, x in vars(self).items() if isinstance(x, pd.DataFrame) or x}
        paths = {n: name_for(given[n], n) for n in ("covariates", "hauls") if n in given}
        return {n: x if isinstance(x, int) else str(x) for n, x in (given | paths).items()}


@dataclass(frozen=True, kw_only=True)
class ForecastPlan(ProjectState):
    """A request with every default settled."""

    request: Request
    name: str
    method: Method
    year: int
    pin: str | None
    reason: str = ""
    """Why the team chose its model, in the team's words."""
    hauls: pd.DataFrame | None
    """The terms that the catch indices average, for a method that resamples them."""

    @cached_property
    def fleet(self) -> Fleet:
        return self.settings.fleet()

    @property
    def names_largest_haul(self) -> bool:
        """Whether terms that the user wrote have the heading that the agency has given two uses."""
        terms = [family.terms for family in self.method.families]
        published = ([family.terms for family in x.families] for x in shipped_methods().values())
        return LARGEST in columns_used(self.method, ()) and terms not in published

    @property
    def is_issued(self) -> bool:
        return self.memory.of(self.year) is not None

    @cached_property
    def own_record(self) -> pd.DataFrame:
        """Each year's last frozen forecast of this response that had no hindsight."""
        issues = [past.issue for past in self.memory.issues if not past.issue.hindsight]
        last = {x.year: x for x in issues if x.response == self.method.response}
        rows = [(x.year, x.forecast, x.lower, x.upper) for x in last.values()]
        table = pd.DataFrame(rows, columns=["Year", "forecast", "lower", "upper"], dtype=float)
        return table.astype({"Year": int})

    @property
    def issued(self) -> dict[str, pd.DataFrame]:
        """The forecasts that were really issued, with the project's own if they are official."""
        return issued_forecasts(self.own_record if self.settings.report.official else None)


def plan_for(state: ProjectState, request: Request) -> ForecastPlan:
    settings, snapshot, hauls = state.settings, state.snapshot, None
    year = request.year or _latest_year(state, request)
    decided = decision_for(state, year, request.method)
    name, method = decided.name, _settled(decided, settings, request, snapshot.table)
    if method.edition and "covariates" not in request.flags and (year or 0) <= method.edition:
        note(f"Using the tables and hauls that were published with method {method.edition}.")
        year, hauls = year or method.edition, edition_hauls(method.edition)
        snapshot = Snapshot(values=edition_values(method.edition))
        method = _spelled_for(name, method, snapshot.table)
    elif method.kind == "stepwise" and snapshot.hauls:
        hauls = peak_hauls(snapshot.haul_table)
    last = int(snapshot.table.Year.max())
    year = year or last
    if year < last and not request.year:
        note(
            f"The data for {last} are not complete, so {year} is used. "
            f"See `{call('status', year=last)}`."
        )
    pin = request.model or (TRIED if request.terms else decided.pin)
    if not (request.model or request.terms):
        tell_what_is_passed_over(state, year, decided, named=bool(request.method))
    plan = ForecastPlan(
        settings=settings,
        snapshot=snapshot,
        memory=state.memory,
        request=request,
        name=name,
        method=_with_known_rows(name, method, snapshot.table, settings.fleet()),
        year=year,
        pin=pin,
        reason=decided.reason if pin == decided.pin and not request.terms else "",
        hauls=hauls,
    )
    if plan.names_largest_haul:
        note(
            f"{LARGEST} is the year's largest haul. The agency's scripts for 2027 give that name "
            "to the mean haul, which here is CPUE_raw."
        )
    return plan


def _latest_year(state: ProjectState, request: Request) -> int | None:
    """The last year that can be forecast, where each year may have a method of its own."""
    table = state.snapshot.table

    def latest_for(year: int | None) -> int | None:
        decided = decision_for(state, year, request.method)
        return latest_year(table, _settled(decided, state.settings, request, table))

    usual = latest_for(None)
    decided = {*state.settings.years, *(past.issue.year for past in state.memory.frozen)}
    later = [year for year in decided if year > (usual or 0) and (latest_for(year) or 0) >= year]
    return max(later, default=usual)


def _settled(
    decided: Decision, settings: Settings, request: Request, table: pd.DataFrame
) -> Method:
    """With the request's terms, MAPE window and product, and the table's spelling of columns."""
    name, method = decided.name, decided.method
    if request.terms is not None:
        method = _with_terms(name, method, request.terms, table)
    if request.mape_years is not None:
        if request.mape_years < 1:
            raise PinkcastError("The MAPE window needs at least one year.")
        method = replace(method, mape_years=request.mape_years)
    method = _spelled_for(name, method, table)
    sst = _source(request.sst or method.sst, name, method, settings.sources, table)
    return _spelled_for(name, method.with_sst(sst), table)


def _with_terms(name: str, method: Method, terms: str, table: pd.DataFrame) -> Method:
    """One model in place of the method's own."""
    if method.kind != "regression":
        raise PinkcastError(
            f"{argument('terms')}: method {name} chooses its own terms. Choose another "
            f"{argument('method')}."
        )
    try:
        family = Family(respelled_terms(terms, list(table.columns)))
    except ValueError as error:
        raise PinkcastError(f"{argument('terms')}: {error}.") from error
    return replace(method, families=[family], candidates=(), pins={})


def note_newer_method(plan: ForecastPlan) -> None:
    """Only while the choice is open: no method is named, no model pinned and nothing frozen."""
    is_decided = plan.pin or plan.is_issued or plan.year in plan.settings.years
    if plan.name != DEFAULT_METHOD or plan.request.method or is_decided:
        return
    if newer := [n for n in definitions("methods") if DEFAULT_METHOD < n <= str(plan.year)]:
        state = ", but it is still a draft" if plan.settings.methods[max(newer)].draft else ""
        note(
            f"A newer method exists: {argument('method', max(newer))}{state}. "
            f"The default is {DEFAULT_METHOD}."
        )


def _spelled_for(name: str, method: Method, table: pd.DataFrame) -> Method:
    try:
        return method.spelled_for(list(table.columns))
    except ValueError as error:
        raise PinkcastError(f"pinkcast.toml, methods.{name}: {error}.") from error


def _source(
    asked: str, name: str, method: Method, sources: Iterable[str], table: pd.DataFrame
) -> str:
    """The product whose indices the method is to use."""
    source = {own.lower(): own for own in sources}.get(asked.lower())
    if source is None:
        raise PinkcastError(
            f'{argument("sst")}: there is no source "{asked}". Choose from {some(sources)}.'
        )
    if source != PUBLISHED_SOURCE and not table.filter(like=f"_{source}_").notna().any(axis=None):
        raise PinkcastError(
            f"{argument('sst')}: the table has no {source} indices. In a project, run "
            "`pinkcast refresh`, or put that product's grid in inputs/sst/."
        )
    moved = method.with_sst(source)
    terms = [*(family.terms for family in moved.families), *candidates_of(moved, table.columns)]
    if source != PUBLISHED_SOURCE and not any(f"_{source}_" in text for text in terms):
        raise PinkcastError(f"Method {name} uses no index of SST. Leave out {argument('sst')}.")
    return source


def _with_known_rows(name: str, method: Method, table: pd.DataFrame, fleet: Fleet) -> Method:
    """The method, with the vessels that it leaves out spelled as the table spells them."""

    def checked(column: str, value: int | str) -> int | str:
        place = f"pinkcast.toml, methods.{name}: leave_out"
        if column not in table:
            raise PinkcastError(
                f'{place} names "{column}", which is not a column. '
                "Use Year (of the harvest), JYear or vessel."
            )
        known = list(table[column].dropna().unique())
        if column == "vessel":
            known, value = [*fleet.factors, *known], fleet.name_of(str(value)) or value
        if value in known:
            return value
        if column.endswith("Year") and isinstance(value, str):
            remedy = 'Write a year without quotation marks, and a range in full, as "1998-2002".'
        elif column.endswith("Year"):
            remedy = f"The table has {spans(known)}."
        else:
            remedy = f"Choose from {some(dict.fromkeys(known), 12)}."
        raise PinkcastError(f'{place} gives the {column} "{value}", which does not exist. {remedy}')

    def spelled(rows: LeaveOut) -> LeaveOut:
        return {column: [checked(column, x) for x in values] for column, values in rows.items()}

    families = [replace(family, leave_out=spelled(family.leave_out)) for family in method.families]
    return replace(method, families=families, leave_out=spelled(method.leave_out))


def forecast_of(plan: ForecastPlan) -> Forecast:
    with collect_warnings() as warnings:
        table = plan.snapshot.table
        require_june(table, plan.method)
        try:
            result = forecast_with(table, plan.method, plan.year, plan.pin, plan.hauls)
        except PinkcastError as error:  # What it lacks may be in a file that was not read.
            unread = [x for x in plan.snapshot.concerns if x.unread and plan.year - 1 in x.years]
            raise PinkcastError(*error.problems, *(x.text for x in unread)) from error
    if result.outlook:
        record = outlook_record(result, plan.issued)
        result = replace(result, models=result.models.assign(outlook=True), outlook_record=record)
    if plan.request.terms:
        given = f"Model {TRIED} has your terms, and the other settings of method {plan.name}."
        result = replace(result, reason=given)
    names = plan.settings
    result = replace(result, method=plan.name, sst_sources=names.sst_sources, labels=names.labels)
    # A method's terms may name another product than the one that it is set to.
    used = headline_products(result) or [plan.method.sst]
    sst = plan.method.sst if plan.method.sst in used else used[0]
    return replace(result, sst=sst, warnings=tuple(warnings))


def warn_if_frozen_otherwise(plan: ForecastPlan, result: Forecast) -> None:
    """Warn if this year is frozen, and its announcement would now give other figures."""
    issues = issues_like(plan, result)
    if issues and not is_as_issued(result, issue := issues[-1].issue):
        warn(f"This differs from what was frozen in {ISSUED}/{issue.name}: {_in_words(issue)}.")


def issues_like(plan: ForecastPlan, result: Forecast) -> list[Frozen]:
    """The issues of this very forecast, the first one first. An outlook has none."""
    last = plan.memory.of(result.year)
    if not last or result.outlook or last.issue.response != result.definition.response:
        return []
    return [past for past in plan.memory.issues if past.issue.year == result.year]


def is_as_issued(result: Forecast, issue: Issue) -> bool:
    return _in_words(result) == _in_words(issue)


def _in_words(made: Forecast | Issue) -> str:
    bounds = "" if pd.isna(made.lower) else f" ({made.lower:.1f} to {made.upper:.1f})"
    return f"{made.forecast:.1f} million{bounds}, {made.category}, by {made.model}"


class Unreviewed(NamedTuple):
    """A forecast whose doubts are not yet worked out, and the concerns that fitting it raised."""

    result: Forecast
    remarks: list[Concern]


def silent_forecast(plan: ForecastPlan) -> Unreviewed:
    with collect_warnings(quiet=True), concerns.gather() as remarks:
        return Unreviewed(forecast_of(plan), remarks)


def forecast_if(plan: ForecastPlan, instead: Iterable[Replacement]) -> Forecast | None:
    """The forecast with other values in some cells, or None. It logs nothing."""
    table = with_values(plan.snapshot.table, instead)
    with suppress(PinkcastError), collect_warnings(quiet=True):
        return forecast_with(table, plan.method, plan.year, plan.pin, plan.hauls)
    return None


def with_values(table: pd.DataFrame, instead: Iterable[Replacement]) -> pd.DataFrame:
    table = table.copy()
    for column, year, value in instead:
        table.loc[year == table.JYear, column] = value
    return table
