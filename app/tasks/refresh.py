"""The yearly refresh: read the inputs, download what is missing, and say what changed."""

import datetime as dt
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...base.arguments import argument
from ...base.display import Summarized
from ...base.doubts import Doubt, open_doubts
from ...base.messages import PinkcastError, collect_warnings, spans, warn
from ...base.names import spelled_as
from ...base.storage import write_files
from ...forecast.fitting.design import as_of
from ...forecast.fitting.methods import Method
from ...forecast.result import Forecast
from ...ingest.covariates import changes
from ...ingest.published import published_values
from ..doubts.review import doubts_in
from ..planning.plan import ForecastPlan, Request, Unreviewed, plan_for, silent_forecast
from ..project.assembly import assemble
from ..project.folder import PathName, Project, open_project
from ..project.history import (
    kept_snapshots,
    next_history_folder,
    project_files,
    project_lock,
    with_provenance,
)
from ..project.inputs import load_inputs, with_cache
from ..project.memory import ProjectState, with_memory
from ..project.output_folder import mark_out_of_date, write_results
from ..project.settings import Settings
from ..project.snapshot import Snapshot, survey_years
from ..tables.result_tables import data_tables, origin_of, table_files


@dataclass(frozen=True, repr=False)
class Refresh(Summarized):
    """The new covariate `table`, its `changes` from the last, and their `summary`."""

    table: pd.DataFrame
    """As in covariates.csv."""
    changes: pd.DataFrame
    """Each value that differs from the previous table's. Empty if none does."""
    summary: tuple[str, ...]
    """What changed, and what that did to the forecast, in sentences."""
    warnings: tuple[str, ...]
    folder: Path
    doubts: tuple[Doubt, ...] = ()
    """Weighed against the default forecast."""

    def _facts(self) -> dict[str, object]:
        return {
            "juvenile years": spans(self.table.JYear),
            "changed values": len(self.changes),
            "warnings": len(self.warnings),
            "open doubts": len(open_doubts(self.doubts)),
            "folder": self.folder,
        }


def refresh(
    project: PathName | None = None,
    *,
    year: int | None = None,
    out: PathName | None = None,
    offline: bool = False,
    force: bool = False,
    server: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Refresh:
    """Bring the covariate table up to date. On any error the last table stays as it was.

    Args:
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        year: The harvest year. By default, the latest that the data allow.
        out: The folder to write in, in place of output/<year>/.
        offline: Make no request, and use the cache.
        force: Download everything again.
        server: An address that replaces every ERDDAP address.
        progress: Called with a data set's name, the requests done, and their total.

    Returns:
        The table, what changed in it, and the folder that it was written in.

    Example:
        >>> done = pinkcast.refresh(pinkcast.init_project("pinks"), offline=True)
        >>> done.summary
        ('Nothing differs from the published figures.',)
    """
    opened, request = open_project(project), Request(year=year)
    return update_table(opened, request, out, offline, force, server, progress, alone=True).refresh


class Update(NamedTuple):
    refresh: Refresh
    state: ProjectState
    """With the table that the project now keeps."""
    forecast: Unreviewed | None
    """That table's forecast, if the refresh had to make it to say what changed."""


def update_table(
    opened: Project,
    request: Request,
    out: PathName | None,
    offline: bool,
    force: bool,
    server: str | None,
    progress: Callable[[str, int, int], None] | None,
    *,
    alone: bool,
) -> Update:
    """Do a refresh. Unless it is `alone`, a report follows and writes the folder of results."""
    year = request.year
    if offline and force:
        raise PinkcastError(
            f"{argument('force')} downloads everything again, so it cannot go with "
            f"{argument('offline')}."
        )
    with project_lock(opened), collect_warnings() as warnings:
        files = project_files(opened)
        inputs = load_inputs(opened, keep=opened.exists)
        if opened.exists:
            from ..project.downloads import update_cache, warn_of_stopped_sources

            if offline:
                warn_of_stopped_sources(opened, inputs)
            else:
                methods = _coming_methods(opened.settings, request)
                update_cache(opened, inputs, methods, server, force, progress or (lambda *_: None))
        elif server or force:
            warn("Nothing is downloaded without a project. Make one with `pinkcast init DIR`.")
        inputs = with_cache(opened, inputs)
        built = assemble(opened.settings, inputs, opened.regions)
        previous = next(kept_snapshots(opened), None)
        comparison, made = _compare(opened.settings, request, previous, built)
        snapshot = replace(
            with_provenance(built, opened.settings, files),
            warnings=list(warnings),
            comparison=comparison if comparison["changes"] or not previous else previous.comparison,
        )
        # A report judges the year itself: it may be one that has no data yet.
        table = _table_for(snapshot, year if alone else None)
        reported = year or int(table.Year[table.CPUE.notna()].max())
        folder = opened.output_folder(reported, out)
        tables = data_tables(snapshot, table)
        outputs, history, current = table_files(folder, tables, snapshot), {}, snapshot
        if opened.exists and not _same(previous, snapshot):
            # The history's provenance.json is written last, and so marks the refresh as finished.
            kept = {"covariates": survey_years(snapshot.table), "changes": tables["changes"]}
            history = table_files(next_history_folder(opened), kept, snapshot)
        elif previous:  # The same table keeps its first date.
            current = with_memory(previous, inputs.memory, opened.settings)
        opened.refuse_to_replace(outputs)
        if alone:
            frozen = inputs.memory.of(reported)
            outdates = not (frozen and frozen.still_stands(snapshot))
            write_results(folder, outputs, origin_of(snapshot), outdates=outdates, then=history)
        else:
            mark_out_of_date(folder, origin_of(snapshot))
            write_files(history)
        if opened.exists and inputs.kept:
            inputs.kept.save()
    state = ProjectState(opened.settings, current, inputs.memory)
    doubts = doubts_in(state, year) if alone else []
    lines = [f"Nothing differs from {comparison['with']}."]
    if comparison["changes"]:
        lines = [
            f"Compared with {comparison['with']}:",
            *changes.summary(comparison),
            *changes.forecast_lines(comparison),
        ]
    done = Refresh(
        tables["covariates"],
        changes.change_table(comparison),
        tuple(lines),
        tuple(warnings),
        folder,
        tuple(doubt for doubt, _ in doubts),
    )
    return Update(done, state, made)


def _coming_methods(settings: Settings, request: Request) -> list[Method]:
    """Those that the next forecast may use. Its year is not known until the data are here."""
    decided = [own.method for year, own in settings.years.items() if year >= dt.date.today().year]
    names = [request.method] if request.method else [settings.forecast.method, *decided]
    methods = [method for name, method in settings.methods.items() if name in map(str, names)]
    return [x.with_sst(spelled_as(request.sst or x.sst, settings.sources)) for x in methods]


def _compare(
    settings: Settings, request: Request, previous: Snapshot | None, new: Snapshot
) -> tuple[changes.TableChanges, Unreviewed | None]:
    """What changed, and the new table's forecast if anything did."""
    old = previous or Snapshot(values=published_values())
    found = changes.changed_values(old.values, new.values)
    latest = [_forecast(settings, table, request) if found else None for table in (old, new)]
    forecasts = []
    for year in sorted({made.result.year for made in latest if made}):
        sides = (
            made
            if made and made.result.year == year
            else _forecast(settings, table, replace(request, year=year))
            for made, table in zip(latest, (old, new), strict=True)
        )
        forecasts.append(_change(year, *(x.result if x else None for x in sides)))
    name = f"the table of {old.date[:10]}" if previous else "the published figures"
    return {"with": name, "date": new.date, "changes": found, "forecasts": forecasts}, latest[1]


def effect_of_changes(
    opened: Project, plan: ForecastPlan, result: Forecast
) -> changes.ForecastChange | None:
    """What the last changes did to this forecast, as the refresh found.

    If the refresh had another headline, the forecast is made from the kept table before them.
    """
    comparison = plan.snapshot.comparison
    if not comparison.get("changes"):
        return None
    for kept in comparison["forecasts"]:
        if kept["after"] == _headline(result):
            return kept
    for old in chain(kept_snapshots(opened), [Snapshot(values=published_values())]):
        if changes.changed_values(old.values, plan.snapshot.values) == comparison["changes"]:
            before = _forecast(plan.settings, old, replace(plan.request, year=result.year))
            return _change(result.year, before.result if before else None, result)
    return None


def _forecast(settings: Settings, snapshot: Snapshot, request: Request) -> Unreviewed | None:
    with suppress(PinkcastError), collect_warnings(quiet=True):
        return silent_forecast(plan_for(ProjectState(settings, snapshot), request))
    return None


def _change(year: int, before: Forecast | None, after: Forecast | None) -> changes.ForecastChange:
    change = changes.ForecastChange(year=year, before=_headline(before), after=_headline(after))
    if any(side and side.outlook for side in (before, after)):
        change["outlook"] = True
    return change


def _headline(result: Forecast | None) -> changes.Headline | None:
    if result is None:
        return None
    return {"year": result.year, "model": result.model, "forecast": result.forecast}


def _table_for(snapshot: Snapshot, year: int | None) -> pd.DataFrame:
    years = survey_years(snapshot.table).Year
    if year and year not in years.to_numpy():
        raise PinkcastError(
            f"{argument('year', year)}: the data are for the harvests of {spans(years)}."
        )
    return as_of(snapshot.table, year) if year else snapshot.table


def _same(previous: Snapshot | None, snapshot: Snapshot) -> bool:
    """Whether two tables are the same, apart from dates and settings that do not affect them."""
    return previous is not None and all(
        json.dumps(getattr(previous, name), default=vars)
        == json.dumps(getattr(snapshot, name), default=vars)
        for name in ("values", "losers", "warnings", "concerns", "stamp", "downloads")
    )
