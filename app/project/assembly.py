"""Inputs, downloads and published figures, joined into one table. Nothing here makes a request."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

from ...base.messages import some, spans, warn
from ...data import definitions
from ...ingest.covariates.changes import changed_values, warn_of_flags
from ...ingest.covariates.overlay import overlay
from ...ingest.download import cache
from ...ingest.published import published_values
from ...ingest.series.text_cache import cached_text
from ...ingest.sst import indices as sst
from ...ingest.sst.layers import Layer
from ...ingest.sst.seasons import Seasons, label
from ...ingest.survey.vessels import fleet
from ...ingest.values import PUBLISHED, Value
from ...regions import Regions
from ...regions.cells import fingerprint
from ...regions.files import shipped_regions
from .folder import Project
from .inputs import Inputs, climate_columns, load_inputs
from .snapshot import Records, Snapshot, haul_records, state_stamp


@dataclass(frozen=True)
class Materials:
    """All that a table is made from, apart from the regions."""

    inputs: Inputs
    layers: list[Layer]
    """The user's grids and the cached ones."""
    climate: list[Value]
    downloads: list[dict[str, Any]]


def with_cache(project: Project, inputs: Inputs) -> Materials:
    layers, climate, downloads = list(inputs.layers), [], []
    for name, source in project.settings.sources.items() if project.exists else []:
        pieces = cache.read_pieces(project.cache_folder(name))
        layers += cache.cached_layers(name, pieces, source.resolution)
        downloads += [
            {"source": name, "dataset": piece.dataset, "months": [*map(label, piece.months)]}
            | request
            for piece in pieces
            for request in piece.requests
        ]
    for name, place in project.climate_urls().items():
        if copy := cached_text(project.climate_cache, place):
            climate += climate_columns(name, copy[0], place, project.settings.first_year)
            downloads.append({"source": name.upper(), "dataset": place, "months": []} | copy[1])
        else:
            warn(f"The {name.upper()} has not been downloaded, so its columns are missing.")
    return Materials(inputs, layers, climate, downloads)


def assemble(project: Project, materials: Materials, regions: Regions) -> Snapshot:
    """What is computed lies over the extra tables, and those over the published figures."""
    settings, inputs = project.settings, materials.inputs
    means = sst.monthly_means(materials.layers, regions, settings.sources, strict=False)
    means = [mean for mean in means if mean.year >= settings.first_year - 1]
    computed = [
        *sst.seasonal_values(means, settings.seasons, settings.first_year),
        *materials.climate,
        *inputs.measured,
    ]
    shipped = {n: sst.is_shipped(n, shape, materials.layers) for n, shape in regions.items()}
    # Figures from elsewhere are for the agency's cells, so they cannot stand in for other cells.
    changed = [name for name in shipped_regions() if not shipped.get(name)]
    barred = set(sst.index_names(changed, settings.sources, settings.seasons))
    if ignored := sorted(barred & {value.column for value in inputs.extra}):
        warn(f"{some(ignored, 4)} in inputs/extra/ are not used: their region is edited or gone.")
    given = [value for value in (*published_values(), *inputs.extra) if value.column not in barred]
    values = overlay(given, computed)
    _warn_of_missing_grids(
        values, [name for name in regions if not shipped[name]], settings.seasons
    )
    _warn_of_mixed_calibrations(project, values)
    used = [
        name
        for name in settings.sources
        if name == sst.PUBLISHED_SOURCE or any(mean.source == name for mean in means)
    ]
    return Snapshot(
        values=values,
        indices=sst.index_names(regions, used, settings.seasons),
        monthly_sst=[vars(mean) for mean in means],
        hauls=[] if inputs.hauls is None else haul_records(inputs.hauls),
        downloads=materials.downloads,
        regions=[
            {"name": name, "fingerprint": fingerprint(shape), "shipped": shipped[name]}
            for name, shape in regions.items()
        ],
    )


def assemble_offline(project: Project) -> Snapshot:
    return assemble(project, with_cache(project, load_inputs(project)), project.regions)


def check_inputs(project: Project) -> None:
    """Raise every error in the inputs, and warn of values that look wrong."""
    warn_of_flags(changed_values(published_values(), assemble_offline(project).values))


def with_provenance(snapshot: Snapshot, project: Project, files: Records) -> Snapshot:
    settings = asdict(project.settings)
    own = {n: m for n, m in settings["methods"].items() if n not in definitions("methods")}
    stamp = state_stamp(project, files)
    return replace(snapshot, inputs=files, stamp=stamp, settings=settings | {"methods": own})


def _warn_of_missing_grids(values: list[Value], regions: list[str], seasons: Seasons) -> None:
    surveyed = {value.year for value in values if value.column == "CPUE"}
    for name in regions:
        columns = sst.index_names([name], [sst.PUBLISHED_SOURCE], seasons)
        if missing := surveyed - {value.year for value in values if value.column in columns}:
            warn(
                f'Region "{name}" is edited or new, so it cannot use the published SST, and '
                f"no grid covers it for {spans(missing)}. `pinkcast refresh` downloads them."
            )


def _warn_of_mixed_calibrations(project: Project, values: Iterable[Value]) -> None:
    published = [v.year for v in values if v.column == "CPUE" and v.source == PUBLISHED]
    if published and not fleet().factors.items() <= project.fleet().factors.items():
        warn(
            f"CPUE for {spans(published)} is the published figure, with the pooled calibration, "
            "not the one in pinkcast.toml. Put those years' hauls in inputs/hauls/."
        )
