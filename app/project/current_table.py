"""Which covariate table a command works on: the project's, the published one, or a file."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from ...base.doubts import concerns
from ...base.messages import PinkcastError, note, warn
from ...base.version import __version__
from ...data import is_outcome
from ...ingest.covariates.choice import choose
from ...ingest.offers import Offer, Offers, Tier, offered, offers_of
from ...ingest.published import earlier_harvests, published_values
from ...ingest.series.yearly_tables import read_yearly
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
from .user_files import Survey, offers_in, readings_of, survey_in


def current_table(project: Project) -> Snapshot:
    """The last refresh's table, or a new one from the cache if the project has changed since."""
    if not project.exists:
        note("No project here, so the published figures are used.")
        return Snapshot(values=published_values())
    files, last = project_files(project), last_snapshot(project)
    if last is not None and last.stamp == state_stamp(project.settings, files):
        return with_memory(last, memory_of(project), project.settings)
    state = "The project or the software has changed since the last refresh"
    if last is None or (last.format, last.version) != (FORMAT, __version__):
        state = f"The project has had no refresh {'by this release' if last else 'yet'}"
    warn(
        f"{state}, so the table is built from its inputs and cache. "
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
    """A covariate file stands alone, apart from the published harvests before its first year.

    Hauls add to such a file's own years, and replace the values of the project's table.
    """
    if covariates is None and hauls is None:
        return current_table(project)
    with concerns.gather() as found:
        survey = survey_in(project.settings, [Path(hauls)]) if hauls else Survey(None, Offers())
    if covariates is None:
        snapshot, indices = current_table(project), survey.offers
        named = [Offer(v, replace(standing, tier=Tier.NAMED)) for v, standing in indices.open]
        replaced = {offer.value.cell for offer in named}
        losers = [loser for loser in snapshot.losers if loser.value.cell not in replaced]
        offers = offers_of(snapshot.values) + Offers(named, [*losers, *indices.lost])
    else:
        snapshot, offers = _named_table(project, Path(covariates))
        last = max(offer.value.year for offer in offers.open)
        offers += Offers(
            [offer for offer in survey.offers.open if offer.value.year <= last],
            [loser for loser in survey.offers.lost if loser.value.year <= last],
        )
    choice, years = choose(offers), {offer.value.year for offer in survey.offers.open}
    others = [haul for haul in snapshot.hauls if haul["JYear"] not in years]
    return replace(
        snapshot,
        values=choice.values,
        losers=choice.losers,
        concerns=[*snapshot.concerns, *found],
        hauls=[*others, *([] if survey.hauls is None else haul_records(survey.hauls))],
        inputs=[*snapshot.inputs, *file_records([Path(hauls)] if hauls else [])],
    )


def _named_table(project: Project, path: Path) -> tuple[Snapshot, Offers]:
    """All of its snapshot but the values, and what it offers."""
    settings, known = project.settings, {value.column for value in published_values()}
    read = partial(read_yearly, vessels=settings.fleet(), known_columns=known)
    with concerns.gather() as found:
        readings = readings_of(settings, [path], read)
    _check_for_harvest(path, values := readings[path].content)
    snapshot = Snapshot(values=[], inputs=file_records([path]), concerns=found)
    return (
        with_memory(snapshot, memory_of(project), settings, fill=False),
        offers_in(settings, Tier.NAMED, readings)
        + offered(Tier.PUBLISHED, earlier_harvests(values)),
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
