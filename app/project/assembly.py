"""Inputs, downloads and published figures, joined into one table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from ...base.doubts import concerns
from ...base.messages import some, spans, warn
from ...ingest.covariates.column_names import respelt
from ...ingest.covariates.covariate_table import overlay
from ...ingest.overlap import contradictions
from ...ingest.published import published_values
from ...ingest.sst import indices as sst
from ...ingest.sst.seasons import Seasons
from ...ingest.values import Value
from ...regions import Regions
from ...regions.cells import fingerprint
from ...regions.files import shipped_regions
from .inputs import Inputs
from .memory import with_memory
from .settings import Settings
from .snapshot import MonthRecord, Snapshot, haul_records


def assemble(settings: Settings, inputs: Inputs, regions: Regions) -> Snapshot:
    """What is computed lies over the extra tables, those over the published figures, and those
    over what the project has issued.
    """
    with concerns.gather() as found:
        means = sst.monthly_means(inputs.layers, regions, settings.sources, strict=False)
    means = [mean for mean in means if mean.year >= settings.first_year - 1]
    computed = [
        *sst.seasonal_values(means, settings.seasons, settings.first_year),
        *inputs.climate,
        *inputs.measured,
    ]
    inputs = replace(inputs, extra=respelt(inputs.extra, (value.column for value in computed)))
    shipped = {n: sst.is_shipped(n, shape, inputs.layers) for n, shape in regions.items()}
    # Figures from elsewhere are for the agency's cells, so they cannot stand in for other cells.
    changed = [name for name in shipped_regions() if not shipped.get(name)]
    barred = set(sst.index_names(changed, settings.sources, settings.seasons))
    if ignored := sorted(barred & {value.column for value in inputs.extra}):
        warn(f"{some(ignored, 4)} in inputs/extra/ are not used: their region is edited or gone.")
    given = [
        value
        for value in (*published_values(), *inputs.extra, *inputs.given)
        if value.column not in barred
    ]
    values = overlay(given, computed)
    found += contradictions(computed, [*inputs.extra, *inputs.given], settings.fleet().recalibrated)
    found += contradictions(inputs.given, inputs.extra)
    used = [
        name
        for name in settings.sources
        if name == sst.PUBLISHED_SOURCE or any(mean.source == name for mean in means)
    ]
    snapshot = Snapshot(
        values=values,
        concerns=[*inputs.concerns, *found],
        indices=sst.index_names(regions, used, settings.seasons),
        monthly_sst=[_month_record(mean) for mean in means],
        hauls=[] if inputs.hauls is None else haul_records(inputs.hauls),
        downloads=inputs.downloads,
        regions=[
            {"name": name, "fingerprint": fingerprint(shape), "shipped": shipped[name]}
            for name, shape in regions.items()
        ],
    )
    snapshot = with_memory(snapshot, inputs.memory, settings)
    own = [name for name in regions if not shipped[name]]
    _warn_of_missing_grids(snapshot.values, own, settings.seasons)
    return snapshot


def _month_record(mean: sst.MonthlyMean) -> MonthRecord:
    return cast(MonthRecord, {name: getattr(mean, name) for name in MonthRecord.__annotations__})


def _warn_of_missing_grids(values: Sequence[Value], regions: list[str], seasons: Seasons) -> None:
    surveyed = {value.year for value in values if value.column == "CPUE"}
    for name in regions:
        columns = sst.index_names([name], [sst.PUBLISHED_SOURCE], seasons)
        if missing := surveyed - {value.year for value in values if value.column in columns}:
            warn(
                f'Region "{name}" is edited or new, so it cannot use the published SST, and '
                f"no grid covers it for {spans(missing)}. `pinkcast refresh` downloads them."
            )
