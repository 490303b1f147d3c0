"""Which covariate table a command works on: the project's, the published one, or a file."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from ...base.doubts import concerns
from ...base.messages import PinkcastError, note, warn
from ...base.version import __version__
from ...data import is_outcome
from ...ingest.covariates.choice import choose
from ...ingest.frames import FileOrFrame, as_file
from ...ingest.offers import Offer, Offers, Tier, offered, offers_of
from ...ingest.published import earlier_harvests, published_values
from ...ingest.series.yearly_tables import read_yearly
from ...ingest.tables.layouts import fits
from ...ingest.values import Value
from .folder import Project
from .history import kept_snapshots, project_files, state_stamp, with_provenance
from .memory import ProjectState, memory_of, with_memory
from .snapshot import FORMAT, Snapshot, file_records, haul_records
from .user_files import Survey, offers_in, readings_of, survey_in


def project_state(
    project: Project, covariates: FileOrFrame | None = None, hauls: FileOrFrame | None = None
) -> ProjectState:
    """With the project's own table, or with the files that are named."""
    with as_file(covariates, "covariates") as table, as_file(hauls, "hauls") as survey:
        return _state_with(project, table, survey) if table or survey else _current_state(project)


def _state_with(project: Project, covariates: Path | None, hauls: Path | None) -> ProjectState:
    """A covariate file stands alone, apart from the published harvests before its first year.

    Hauls add to such a file's own years, and replace the values of the project's table.
    """
    with concerns.gather() as found:
        survey = survey_in(project.settings, [hauls]) if hauls else Survey(None, Offers())
    if covariates is None:
        state, indices = _current_state(project), survey.offers
        named = [Offer(v, replace(standing, tier=Tier.NAMED)) for v, standing in indices.open]
        replaced = {offer.value.cell for offer in named}
        losers = [loser for loser in state.snapshot.losers if loser.value.cell not in replaced]
        offers = offers_of(state.snapshot.values) + Offers(named, [*losers, *indices.lost])
    else:
        state, offers = _named_table(project, covariates)
        last = max(offer.value.year for offer in offers.open)
        offers += Offers(
            [offer for offer in survey.offers.open if offer.value.year <= last],
            [loser for loser in survey.offers.lost if loser.value.year <= last],
        )
    choice, years = choose(offers), {offer.value.year for offer in survey.offers.open}
    others = [haul for haul in state.snapshot.hauls if haul["JYear"] not in years]
    snapshot = replace(
        state.snapshot,
        values=choice.values,
        losers=choice.losers,
        concerns=[*state.snapshot.concerns, *found],
        hauls=[*others, *([] if survey.hauls is None else haul_records(survey.hauls))],
        inputs=[*state.snapshot.inputs, *file_records([hauls] if hauls else [])],
    )
    return replace(state, snapshot=snapshot)


def _current_state(project: Project) -> ProjectState:
    """With the last refresh's table, or with a new one if the project has changed since."""
    settings = project.settings
    if not project.exists:
        note("No project here, so the published figures are used.")
        return ProjectState(settings, Snapshot(values=published_values()))
    files, last = project_files(project), next(kept_snapshots(project), None)
    if last is not None and last.stamp == state_stamp(settings, files):
        memory = memory_of(project)
        return ProjectState(settings, with_memory(last, memory, settings), memory)
    reason = "The project or the software has changed since the last refresh"
    if last is None or (last.format, last.version) != (FORMAT, __version__):
        reason = f"The project has had no refresh {'by this release' if last else 'yet'}"
    warn(
        f"{reason}, so the table is built from its inputs and cache. "
        "`pinkcast refresh` downloads the rest."
    )
    state = assemble_offline(project)
    return replace(state, snapshot=with_provenance(state.snapshot, settings, files))


def is_downloaded(project: Project) -> bool:
    """Whether a refresh has used downloads, and the project has not changed since."""
    last = next(kept_snapshots(project), None)
    if last is None or not last.downloads:
        return False
    return last.stamp == state_stamp(project.settings, project_files(project))


def assemble_offline(project: Project) -> ProjectState:
    from .assembly import assemble
    from .inputs import load_inputs, with_cache

    settings, inputs = project.settings, with_cache(project, load_inputs(project))
    return ProjectState(settings, assemble(settings, inputs, project.regions), inputs.memory)


def _named_table(project: Project, path: Path) -> tuple[ProjectState, Offers]:
    """A state whose table has no values yet, and the values that the file offers for it."""
    settings, known = project.settings, {value.column for value in published_values()}
    read = partial(read_yearly, vessels=settings.fleet(), known_columns=known)
    with concerns.gather() as found:
        readings = readings_of(settings, [path], read)
    _check_for_harvest(path, values := readings[path].content)
    empty = Snapshot(values=[], inputs=file_records([path]), concerns=found)
    memory = memory_of(project)
    state = ProjectState(settings, with_memory(empty, memory, settings, fill=False), memory)
    earlier = offered(Tier.PUBLISHED, earlier_harvests(values))
    return state, offers_in(settings, Tier.NAMED, readings) + earlier


def _check_for_harvest(path: Path, values: list[Value]) -> None:
    columns = list(dict.fromkeys(value.column for value in values))
    logged = [c for c in columns if fits(c, "catch|harvest") and fits(c, r"log|\bln|ln\b")]
    if not any(is_outcome(column) and column not in logged for column in columns):
        hint = f" {logged[0]} looks like its logarithm: take exp() of that." if logged else ""
        raise PinkcastError(
            f"{path.name}: has no column SEAKCatch. Add one, with each year's harvest in millions "
            f"of fish.{hint}"
        )
