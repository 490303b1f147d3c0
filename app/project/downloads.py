"""Bringing a project's cache up to date, and noticing a source that has stopped."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from ...base.arguments import argument
from ...base.doubts import concerns
from ...base.messages import PinkcastError, collect_warnings, note, some, warn
from ...base.names import spelled_as
from ...base.storage import read_text
from ...data import definitions
from ...forecast.fitting.methods import Method, columns_used
from ...ingest.download.cache import Piece, cached_layers, read_pieces
from ...ingest.download.lateness import overdue
from ...ingest.published import published_cells
from ...ingest.series.climate import parse_index
from ...ingest.series.text_cache import cached_text, update_text
from ...ingest.sst.indices import index_names, monthly_means
from ...ingest.sst.sea_cells import is_shipped
from ...ingest.sst.seasons import Month, label
from .folder import Project
from .inputs import Inputs

if TYPE_CHECKING:
    from ...ingest.download.updates import Progress


def update_cache(
    project: Project,
    inputs: Inputs,
    methods: Sequence[Method],
    server: str | None,
    force: bool,
    progress: "Progress",
) -> None:
    """Of the global files, those that the `methods` need for the coming forecast come first."""
    from ...ingest.download.client import Client
    from ...ingest.download.updates import Job, Need, begin, finish, has_what_is_needed

    settings, by_hand = project.settings, project.folder / "inputs"
    client = Client(settings.network_via(server))

    def begun(name: str, again: bool) -> Job:
        pieces = read_pieces(folder := project.cache_folder(name))
        supplied = _supplied(project, inputs, name, pieces)
        spare = _spare_years(project, methods, name)
        job = Job(
            name=name,
            source=settings.sources[name].served_by(client.network.server),
            folder=folder,
            pieces=pieces,
            need=Need(
                project.regions, settings.seasons, settings.first_year, supplied, again, spare
            ),
            client=client,
            progress=progress,
        )
        begin(job)
        return job

    jobs, listed = [], {}
    with client.session:
        for name in settings.sources:
            jobs.append(job := begun(name, force))
            if not (job.put_off and has_what_is_needed(job)):
                listed[name] = finish(job, by_hand / "sst")
        for url in project.climate_urls().values():
            update_text(project.climate_cache, url, client, by_hand / "extra")
        if len(listed) < len(jobs) and all(map(has_what_is_needed, jobs)):
            note(
                "The coming forecast now has the temperatures that it needs. To skip the rest, "
                f"press Ctrl+C and go on with {argument('offline', True)}. The published figures "
                "then stand in for the earlier years, and the next refresh resumes from here."
            )
        for job in jobs:
            if job.name not in listed:
                listed[job.name] = finish(job, by_hand / "sst")
            # The download may have shown that a user's grid lacks some of a region's sea.
            if job.need.by_hand != _supplied(project, inputs, job.name, job.pieces):
                finish(begun(job.name, False), by_hand / "sst")
    warn_of_stopped_sources(project, inputs, listed)


def _spare_years(project: Project, methods: Sequence[Method], source: str) -> set[int]:
    """The years in which each index of a source that the methods use has a published figure."""
    settings, regions = project.settings, project.regions
    columns = index_names(regions, [source], settings.seasons)
    named = (name for method in methods for name in columns_used(method, columns))
    used = {spelled_as(name, columns) for name in named}.intersection(columns)
    own = [name for name, shape in regions.items() if not is_shipped(name, shape)]
    if used.intersection(index_names(own, [source], settings.seasons)):
        return set()
    years = range(settings.first_year - 1, dt.date.today().year + 1)
    return {year for year in years if all((name, year) in published_cells() for name in used)}


def warn_of_stopped_sources(
    project: Project, inputs: Inputs, listed: Mapping[str, Month | None] | None = None
) -> None:
    """Name each source that lacks a season that it should have by now. This makes no request.

    `listed` has the last month that each source's servers gave, and is None when offline.
    """
    online = listed is not None
    for name in project.settings.sources:
        _check_grids(project, inputs, name, (listed or {}).get(name), online)
    for name, path in project.climate_files().items():
        _check_index(project, name, read_text(path), f"Save a newer {path.name}.")
    for name, url in project.climate_urls().items():
        if copy := cached_text(project.climate_cache, url):
            _check_index(project, name, copy[0], _remedy("climate", online))


def _check_grids(
    project: Project, inputs: Inputs, name: str, listed: Month | None, online: bool
) -> None:
    """Warn if a product's downloads have stopped. One that is only saved by hand is not judged."""
    settings, source = project.settings, project.settings.sources[name]
    pieces = read_pieces(project.cache_folder(name))
    cached = {month for piece in pieces for month in piece.months}
    reached = max(cached, default=listed)
    if reached is None or not (source.monthly or source.daily):
        return
    supplied = _supplied(project, inputs, name, pieces)
    if late := overdue(settings.seasons, settings.first_year, reached, supplied):
        first = min(late.values())
        if listed and reached <= listed < first:
            end = f"ends in {label(listed)}"
        elif cached:
            last = max(month for month in (reached, *supplied) if month < first)
            end = f"has no month here after {label(last)}"
        else:
            return
        _warn(f"{source.title or name} {end}", late, _remedy(f"sources.{name}", online))


def _check_index(project: Project, name: str, text: str, remedy: str) -> None:
    last, seasons = max(parse_index(text, name)), definitions("climate")[name]["columns"]
    if late := overdue(seasons, project.settings.first_year, last):
        _warn(f"The {name.upper()} ends in {label(last)}", late, remedy)


def _warn(end: str, late: Mapping[str, Month], remedy: str) -> None:
    warn(f"{end}, so it lacks seasons that it should have by now: {some(late, 4)}. {remedy}")


def _remedy(heading: str, online: bool) -> str:
    if not online:
        return "Run `pinkcast refresh` without --offline."
    return (
        "It may have stopped or moved: `pinkcast sources --test` gives each address's last month, "
        f"and a new address goes under [{heading}] in pinkcast.toml."
    )


def _supplied(
    project: Project, inputs: Inputs, name: str, pieces: list[Piece]
) -> dict[Month, bool]:
    """The months that the user's files give for every region, and whether from daily data.

    A file with fewer of a region's cells than the downloaded `pieces` have does not give it.
    """
    own, sources = [mean for mean in inputs.means if mean.source == name], project.settings.sources
    if not own:
        return {}
    layers, cells = cached_layers(name, pieces, sources[name].resolution), {}
    with suppress(PinkcastError), collect_warnings(quiet=True), concerns.gather():
        cells = {
            x.region: x.cells for x in monthly_means(layers, project.regions, sources, strict=False)
        }
    daily = defaultdict(list)
    for mean in own:
        if mean.cells >= cells.get(mean.region, 0):
            daily[mean.year, mean.month].append(mean.days > 0)
    return {
        month: any(flags) for month, flags in daily.items() if len(flags) == len(project.regions)
    }
