"""Which covariate table a command works on: the project's, the published one, or a file."""

from dataclasses import replace
from pathlib import Path

from ...base.doubts import concerns
from ...base.messages import PinkcastError, note, warn
from ...base.version import __version__
from ...data import is_outcome
from ...ingest.covariates.covariate_table import overlay
from ...ingest.overlap import contradictions
from ...ingest.published import earlier_harvests, published_values
from ...ingest.series.yearly_tables import read_yearly
from ...ingest.survey import catch
from ...ingest.tables.layouts import fits
from ...ingest.values import Value
from .folder import PathName, Project
from .history import last_snapshot, project_files, state_stamp, with_provenance
from .memory import memory_of, with_memory
from .snapshot import (
    FORMAT,
    Snapshot,
    file_records,
    haul_records,
)
from .user_files import survey_in


def current_table(project: Project) -> Snapshot:
    """The last refresh's table, or a new one from the cache if the project has changed since."""
    if not project.exists:
        note("No project here, so the published figures are used.")
        return Snapshot(values=published_values())
    files, last = project_files(project), last_snapshot(project)
    if last is not None and last.stamp == state_stamp(project.settings, files):
        return with_memory(last, memory_of(project), project.settings)
    state = "changed since the last refresh" if last else "had no refresh yet"
    if last and (last.format, last.version) != (FORMAT, __version__):
        state = "had no refresh by this release"
    warn(
        f"The project has {state}, so the table is built from its inputs and cache. "
        "`pinkcast refresh` downloads the rest."
    )
    return with_provenance(assemble_offline(project), project.settings, files)


def assemble_offline(project: Project) -> Snapshot:
    from .assembly import assemble
    from .inputs import load_inputs, with_cache

    return assemble(project.settings, with_cache(project, load_inputs(project)), project.regions)


def table_from_files(
    project: Project, covariates: PathName | None, hauls: PathName | None
) -> Snapshot:
    """A covariate file stands alone, apart from the published harvests before its first year."""
    settings = project.settings
    if covariates is None:
        snapshot = current_table(project)
    else:
        path, known = Path(covariates), {value.column for value in published_values()}
        with concerns.gather() as found:
            values = read_yearly(path, settings.options_for(path), settings.fleet(), known)
        _check_for_harvest(path, values)
        snapshot = Snapshot(
            values=overlay(earlier_harvests(values), values),
            inputs=file_records([path]),
            concerns=found,
        )
        snapshot = with_memory(snapshot, memory_of(project), settings, fill=False)
    if hauls is None:
        return snapshot
    path = Path(hauls)
    with concerns.gather() as found:
        survey = survey_in(settings, [path])
    indices = survey.given if survey.hauls is None else catch.catch_values(survey.hauls)
    values = overlay(snapshot.values, indices) if covariates is None else _filled(snapshot, indices)
    if covariates is not None:
        found += contradictions(snapshot.values, indices, settings.fleet().recalibrated)
    years = {value.year for value in indices}
    others = [haul for haul in snapshot.hauls if haul["JYear"] not in years]
    return replace(
        snapshot,
        values=values,
        concerns=[*snapshot.concerns, *found],
        hauls=[*others, *([] if survey.hauls is None else haul_records(survey.hauls))],
        inputs=[*snapshot.inputs, *file_records([path])],
    )


def _check_for_harvest(path: Path, values: list[Value]) -> None:
    columns = list(dict.fromkeys(value.column for value in values))
    logged = [c for c in columns if fits(c, "catch|harvest") and fits(c, r"log|\bln|ln\b")]
    if not any(is_outcome(column) and column not in logged for column in columns):
        hint = f" {logged[0]} looks like its logarithm: take exp() of that." if logged else ""
        raise PinkcastError(
            f"{path.name}: has no column SEAKCatch. Add one, with each year's harvest in millions "
            f"of fish.{hint}"
        )


def _filled(snapshot: Snapshot, indices: list[Value]) -> list[Value]:
    """The hauls add to a covariate file's own years, and never replace its values."""
    last = max(value.year for value in snapshot.values)
    return overlay([value for value in indices if value.year <= last], snapshot.values)
