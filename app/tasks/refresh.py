"""The yearly refresh: read the inputs, download what is missing, and say what changed."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...base.messages import PinkcastError, collect_warnings, note, spans, warn
from ...base.storage import remove_leftovers, write_files
from ...forecast.design import as_of
from ...ingest.covariates import changes
from ...ingest.published import published_values
from ..outputs import data_tables, refuse_to_replace_inputs, table_files
from ..project.assembly import assemble, with_cache, with_provenance
from ..project.folder import PathName, Project, open_project
from ..project.inputs import load_inputs
from ..project.snapshot import (
    Snapshot,
    last_snapshot,
    next_history_folder,
    project_files,
    survey_years,
)
from ..study import Request, forecast_of, study_of


@dataclass(frozen=True)
class Refresh:
    table: pd.DataFrame
    """As in covariates.csv."""
    changes: pd.DataFrame
    """Each value that differs from the previous table's. Empty if none does."""
    summary: tuple[str, ...]
    """What changed, and what that did to the forecast, in sentences."""
    warnings: tuple[str, ...]
    folder: Path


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

    `progress` is called with a data set's name, the requests done, and their total.
    """
    opened = open_project(project)
    if offline and force:
        raise PinkcastError("--force downloads everything again, so it cannot go with --offline.")
    with _only_refresh(opened), collect_warnings() as warnings:
        files = project_files(opened)
        inputs = load_inputs(opened)
        if opened.exists and not offline:
            from ..project.downloads import update_cache

            update_cache(opened, inputs, server, force, progress or (lambda *_: None))
        elif not opened.exists and (server or force):
            warn("Nothing is downloaded without a project. Make one with `pinkcast init DIR`.")
        built = assemble(opened, with_cache(opened, inputs), opened.regions)
        previous = last_snapshot(opened)
        comparison = _compare(opened, previous, built)
        snapshot = replace(
            with_provenance(built, opened, files),
            warnings=list(warnings),
            comparison=comparison if comparison["changes"] or not previous else previous.comparison,
        )
        table, folder = _save(opened, previous, snapshot, year, out)
    lines = [f"Nothing differs from {comparison['with']}."]
    if comparison["changes"]:
        lines = [f"Compared with {comparison['with']}:", *changes.summary(comparison)]
    return Refresh(table, changes.change_table(comparison), tuple(lines), tuple(warnings), folder)


@contextmanager
def _only_refresh(project: Project) -> Iterator[None]:
    """The system drops the lock when its process dies, so a killed refresh blocks no other."""
    import filelock

    with ExitStack() as stack:
        if project.exists:
            try:
                stack.enter_context(filelock.FileLock(project.folder / ".refresh.lock", timeout=0))
            except filelock.Timeout as error:
                raise PinkcastError(
                    f"Another refresh is running in {project.folder.resolve()}. Wait for it to end."
                ) from error
            for name in ("cache", "output"):
                remove_leftovers(project.folder / name)
        yield


def _compare(project: Project, previous: Snapshot | None, new: Snapshot) -> dict[str, Any]:
    old = previous or Snapshot(values=published_values())
    found = changes.changed_values(old.values, new.values)
    changes.warn_of_flags(found)
    forecasts: list[dict[str, Any]] = []
    if found:
        sides = {"before": old, "after": new}
        latest = {when: _headline(project, side, None) for when, side in sides.items()}
        for year in sorted({row["year"] for row in latest.values() if row}):
            pair = {
                when: row if row and row["year"] == year else _headline(project, sides[when], year)
                for when, row in latest.items()
            }
            forecasts.append({"year": year, **pair})
    name = f"the table of {old.date[:10]}" if previous else "the published figures"
    return {"with": name, "date": new.date, "changes": found, "forecasts": forecasts}


def _headline(project: Project, snapshot: Snapshot, year: int | None) -> dict[str, Any] | None:
    with suppress(PinkcastError), collect_warnings(quiet=True):
        result = forecast_of(study_of(project, Request(year=year), snapshot))
        return {"year": result.year, "model": result.model, "forecast": result.forecast}
    return None


def _save(
    project: Project,
    previous: Snapshot | None,
    snapshot: Snapshot,
    year: int | None,
    out: PathName | None,
) -> tuple[pd.DataFrame, Path]:
    """The history's provenance.json is written last, and so marks the refresh as finished."""
    whole = survey_years(snapshot.table)
    if year and year not in whole.Year.to_numpy():
        raise PinkcastError(f"--year {year}: the data are for the harvests of {spans(whole.Year)}.")
    table = as_of(snapshot.table, year) if year else snapshot.table
    latest = year or int(table.Year[table.CPUE.notna()].max())
    folder = project.output_folder(latest, out)
    tables = data_tables(snapshot, table)
    files = table_files(folder, tables, snapshot)
    same = previous is not None and all(
        list(getattr(previous, name)) == list(getattr(snapshot, name))
        for name in ("values", "stamp", "downloads")
    )
    if project.exists and not same:
        kept = {"covariates": whole, "changes": tables["changes"]}
        files |= table_files(next_history_folder(project), kept, snapshot)
    refuse_to_replace_inputs(project, files)
    write_files(files)
    if previous and list(previous.values) != list(snapshot.values) and any(folder.glob("report.*")):
        note(f"The report in {folder} is of the earlier table until `pinkcast report` replaces it.")
    return tables["covariates"], folder
