"""Writing a report: the three documents, with their figures and tables."""

import sys
import webbrowser
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from ...base.doubts import refuse_open_doubts
from ...base.messages import PinkcastError, collect_warnings, warn
from ...data import in_celsius, sst_index
from ...forecast.engine import latest_year
from ...forecast.reliance import headline_factors
from ...forecast.result import Forecast
from ...ingest.frames import FileOrFrame
from ..documents.assembling import (
    contents_of,
    document_files,
    environment_files,
    fields_table,
    figures_in,
    with_own_words,
)
from ..documents.environment.conditions import Conditions
from ..documents.own_words import has_notice
from ..documents.shared.corrections import Reissue, correction_of
from ..documents.shared.facts import Facts
from ..doubts.key_values import key_values
from ..doubts.review import review, reviewed_forecast
from ..planning.circumstances import accepted_doubts, from_own_tables
from ..planning.plan import (
    ForecastPlan,
    Request,
    Unreviewed,
    forecast_if,
    forecast_of,
    plan_for,
    warn_if_frozen_otherwise,
)
from ..project.current_table import project_state
from ..project.folder import PathName, Project, open_project
from ..project.memory import ProjectState
from ..project.output_folder import (
    FIRST_RELEASE_FILES,
    NOTICE,
    mark_out_of_date,
    reusable_files,
    unmarked_on_error,
    write_results,
)
from ..project.snapshot import Snapshot
from ..rendering.drawing import assistant
from ..rendering.style import styled
from ..tables import result_tables
from ..words import wording
from ..words.forecast_causes import temperature_effect
from .refresh import Refresh, Update, effect_of_changes, update_table
from .status import coming_year, new_values, status_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SAID_IN_THE_TEXT = ("provisional", "edited-region")
"""These doubts do not make the environmental report a draft, since its text states them."""


@dataclass(frozen=True)
class Report:
    """A `forecast`, and the `files` of its report in `folder`."""

    forecast: Forecast
    basis: str
    """A sentence that says what data the forecast rests on."""
    folder: Path
    files: tuple[Path, ...] = field(repr=False)
    refresh: Refresh | None = None
    key_values: pd.DataFrame | None = field(default=None, repr=False, compare=False)
    """The new values that the headline rests on, as in `Status.key_values`."""


def write_report(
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
    open: bool = False,
) -> Report:
    """Write the three documents as HTML and Word, with their tables and figures.

    If `year` is the coming one and cannot be forecast yet, this writes the environmental report
    alone, and raises `PinkcastError` with what the other two lack.

    Args:
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: The harvest year. By default, the latest that the data allow.
        model: A model or an ensemble to pin, or "rule" for the selection rule's choice.
        covariates: A file or DataFrame of covariates to use in place of the project's table.
        hauls: A file or DataFrame of hauls that gives catch indices.
        mape_years: The number of years over which MAPE is taken.
        out: The folder to write in, in place of output/<year>/.
        strict: Raise `PinkcastError`, after writing any files, while a doubt blocks.
        sst: The source whose indices the method uses, such as ERSST. By default, SST.
        open: Show the report in the browser, even if `strict` then raises.

    Returns:
        The forecast, and the files that were written.

    Example:
        >>> report = pinkcast.write_report(method="2012", out="review")
        >>> (report.folder / "report.docx").exists()
        True
    """
    request = Request(method, year, model, covariates, hauls, mape_years, sst)
    with unmarked_on_error():
        report = _write(open_project(project), request, out, open)
    refuse_open_doubts(report.forecast.doubts if strict else ())
    return report


def _write(
    opened: Project,
    request: Request,
    out: PathName | None,
    open: bool,
    update: Update | None = None,
) -> Report:
    """Write the report. `update` is the refresh that came just before it, if any."""
    state, made = (update.state, update.forecast) if update and opened.exists else (None, None)
    plan, conditions, warnings = _groundwork(opened, request, state)
    folder = opened.output_folder(plan.year, out)
    own, kept = opened.own_files(), reusable_files(folder)
    with assistant(wanted=not kept) as helper:
        try:
            facts, conditions = _facts(opened, plan, conditions, warnings, made)
        except PinkcastError as error:
            if not (awaited := _awaited(plan)):
                raise
            lead = _write_environment_alone(opened, request, conditions, folder, open)
            raise PinkcastError("\n  ".join([lead, *error.problems, *awaited])) from error
        result, origin = facts.result, result_tables.origin_of(plan.snapshot, facts.result)
        opened.refuse_to_replace([folder / NOTICE], request.files)
        mark_out_of_date(folder, origin)
        facts = with_own_words(facts, own)
        files, recipes = document_files(facts, conditions, folder, own, kept, helper)
    opened.refuse_to_replace(
        [*files, *(folder / name for name in FIRST_RELEASE_FILES)], request.files
    )
    write_results(folder, files, origin, request.flags, whole=True, recipes=recipes)
    if open:
        _show_in_browser((folder / "report.html").absolute())
    basis = wording.basis(plan.snapshot, result, facts.disclaims)
    return Report(result, basis, folder, tuple(files), key_values=key_values(plan, result))


def _write_environment_alone(
    opened: Project, request: Request, conditions: Conditions, folder: Path, open: bool
) -> str:
    """Write only the environmental report, and return a sentence that says so."""
    files = environment_files(conditions, folder, opened.own_files().get("template"))
    opened.refuse_to_replace(
        [*files, *(folder / name for name in FIRST_RELEASE_FILES)], request.files
    )
    write_results(folder, files, result_tables.origin_of(conditions.snapshot), {}, whole=True)
    if open:
        _show_in_browser((folder / "environment.html").absolute())
    return (
        f"Wrote environment.docx and environment.html in {folder}. The announcement and the "
        "technical report need a forecast, and were not written."
    )


def _show_in_browser(page: Path) -> None:
    # Windows opens a path as a double click does, whatever its letters, and on a share too.
    if not webbrowser.open(str(page) if sys.platform == "win32" else page.as_uri()):
        warn(f"No browser could be started. Open {page} yourself.")


def report_figures(
    project: PathName | None = None,
    *,
    method: str | None = None,
    year: int | None = None,
    model: str | None = None,
    covariates: FileOrFrame | None = None,
    hauls: FileOrFrame | None = None,
    mape_years: int | None = None,
    sst: str | None = None,
) -> dict[str, "Figure"]:
    """The figures of the three documents. Nothing is written.

    Args:
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: The harvest year. By default, the latest that the data allow.
        model: A model or an ensemble to pin, or "rule" for the selection rule's choice.
        covariates: A file or DataFrame of covariates to use in place of the project's table.
        hauls: A file or DataFrame of hauls that gives catch indices.
        mape_years: The number of years over which MAPE is taken.
        sst: The source whose indices the method uses, such as ERSST. By default, SST.

    Returns:
        Matplotlib figures, by the names that they have in figures/.

    Example:
        >>> pinkcast.report_figures(method="2012")["forecast"].savefig("forecast.svg")
    """
    request = Request(method, year, model, covariates, hauls, mape_years, sst)
    facts, conditions = facts_for(open_project(project), request)
    with styled():
        return {
            name: figure.draw()
            for name, figure in figures_in(contents_of(facts, conditions)).items()
        }


def report_fields(
    project: PathName | None = None,
    *,
    method: str | None = None,
    year: int | None = None,
    model: str | None = None,
    covariates: FileOrFrame | None = None,
    hauls: FileOrFrame | None = None,
    mape_years: int | None = None,
    sst: str | None = None,
) -> pd.DataFrame:
    """The fields that your own text or Word file may name. Nothing is written.

    Args:
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: The harvest year. By default, the latest that the data allow.
        model: A model or an ensemble to pin, or "rule" for the selection rule's choice.
        covariates: A file or DataFrame of covariates to use in place of the project's table.
        hauls: A file or DataFrame of hauls that gives catch indices.
        mape_years: The number of years over which MAPE is taken.
        sst: The source whose indices the method uses, such as ERSST. By default, SST.

    Returns:
        A row for each text, table and figure, with today's value.

    Example:
        >>> pinkcast.report_fields(method="2012").to_csv("fields.csv")
    """
    request = Request(method, year, model, covariates, hauls, mape_years, sst)
    return fields_table(*facts_for(open_project(project), request))


def facts_for(
    opened: Project, request: Request, reissue: Reissue | None = None
) -> tuple[Facts, Conditions]:
    return _facts(opened, *_groundwork(opened, request), reissue=reissue)


def _groundwork(
    opened: Project, request: Request, state: ProjectState | None = None
) -> tuple[ForecastPlan, Conditions, list[str]]:
    """The plan and the temperatures, which need no forecast, and any warnings on reading them."""
    with collect_warnings() as warnings:
        state = state or project_state(opened, request.covariates, request.hauls)
        plan = plan_for(state, request)
    # A covariate file's indices were not made from this project's polygons.
    mapped = bool(plan.snapshot.regions) or not opened.exists
    sources = opened.settings.sources
    found = review(plan, None, lambda c: in_celsius(c[0], sources) and c[1] < plan.year)
    doubted = [doubt for doubt, _ in found if doubt.blocks and doubt.kind not in SAID_IN_THE_TEXT]
    accepted = accepted_doubts(plan, [doubt for doubt, _ in found])
    indices = [name for name in plan.snapshot.table if sst_index(name, sources)]
    conditions = Conditions(
        snapshot=plan.snapshot,
        settings=opened.settings,
        regions=opened.regions,
        mapped=mapped,
        year=plan.year,
        sst=plan.method.sst,
        doubts=doubted,
        accepted=[
            doubt
            for doubt in accepted
            if in_celsius(doubt.column, sources) and doubt.kind != "extrapolation"
        ],
        supplied=from_own_tables(plan, indices),
        noun=plan.method.noun,
        own_notice=opened.settings.report.official or has_notice(opened.own_files().get("text")),
    )
    return plan, conditions, warnings


def _facts(
    opened: Project,
    plan: ForecastPlan,
    conditions: Conditions,
    earlier: list[str],
    made: Unreviewed | None = None,
    reissue: Reissue | None = None,
) -> tuple[Facts, Conditions]:
    with collect_warnings() as warnings:
        result = reviewed_forecast(plan, made)
        if not reissue:
            warn_if_frozen_otherwise(plan, result)
    with collect_warnings(quiet=True):
        change = effect_of_changes(opened, plan, result)
    warnings = list(dict.fromkeys([*earlier, *warnings]))
    correction = correction_of(plan, result, reissue)
    facts = Facts(
        plan=plan,
        result=result,
        warnings=warnings,
        change=change,
        correction=correction,
        is_reissue=bool(reissue),
    )
    # The forecast's own doubts name the temperature that it uses, where they are of several.
    own = {doubt.id: doubt for doubt in result.doubts}
    return facts, replace(
        conditions,
        accepted=[own.get(doubt.id, doubt) for doubt in conditions.accepted],
        used=[factor.column for factor in headline_factors(result)],
        sst=result.sst,
        effect=temperature_effect(result),
        correction=correction,
    )


def _awaited(plan: ForecastPlan) -> list[str]:
    """The data that a coming year's forecast lacks. Empty if it failed for any other reason."""
    table, year = plan.snapshot.table, plan.year
    latest = latest_year(table, plan.method) or int(table.Year.max()) - 1
    if not (plan.request.year and latest <= year <= _furthest_year(plan.snapshot)):
        return []
    # The year before tells a model that is wrong from one that only lacks this year's data.
    before = replace(plan, year=min(latest, year - 1))
    if (plan.pin or year == latest) and not forecast_if(before, []):
        if year > latest and forecast_if(replace(before, pin=None), []):
            with collect_warnings(quiet=True):
                forecast_of(before)  # Its error names the model.
        return []
    values = new_values(plan, plan.method, year)
    return status_lines(values[values.state == "missing"])


def _furthest_year(snapshot: Snapshot) -> int:
    """The last year that a user could mean. A later one is a typing mistake."""
    return max(coming_year(), int(snapshot.table.Year.max()) + 1)


def run(
    project: PathName | None = None,
    *,
    method: str | None = None,
    year: int | None = None,
    model: str | None = None,
    mape_years: int | None = None,
    out: PathName | None = None,
    offline: bool = False,
    force: bool = False,
    server: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
    strict: bool = False,
    sst: str | None = None,
    open: bool = False,
) -> Report:
    """Refresh the covariate table, forecast, and write the report.

    Args:
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: The harvest year. By default, the latest that the data allow.
        model: A model or an ensemble to pin, or "rule" for the selection rule's choice.
        mape_years: The number of years over which MAPE is taken.
        out: The folder to write in, in place of output/<year>/.
        offline: Make no request, and use the cache.
        force: Download everything again.
        server: An address that replaces every ERDDAP address.
        progress: Called with a data set's name, the requests done, and their total.
        strict: Raise `PinkcastError`, after writing any files, while a doubt blocks.
        sst: The source whose indices the method uses, such as ERSST. By default, SST.
        open: Show the report in the browser, even if `strict` then raises.

    Returns:
        The report, with what the refresh changed in `refresh`.

    Example:
        >>> report = pinkcast.run(year=2026, offline=True)
        >>> print(report.folder.as_posix(), round(report.forecast.forecast, 1))
        output/2026 19.3
    """
    # The report writes the table too, so that the folder is replaced whole or not at all.
    opened = open_project(project)
    request = Request(method, year, model, mape_years=mape_years, sst=sst)
    with unmarked_on_error():
        update = update_table(opened, request, out, offline, force, server, progress, alone=False)
        report = _write(opened, request, out, open, update)
    refuse_open_doubts(report.forecast.doubts if strict else ())
    refreshed = replace(update.refresh, folder=report.folder, doubts=report.forecast.doubts)
    return replace(report, refresh=refreshed)
