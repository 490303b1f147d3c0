"""Inputs, downloads and published figures, joined into one table."""

from collections.abc import Sequence
from typing import cast

from ...base.doubts import concerns
from ...base.messages import note, reading_inputs, some, spans, warn
from ...base.names import name_key
from ...data import PUBLISHED_SOURCE
from ...ingest.covariates.choice import choose, disagreements
from ...ingest.offers import Offers, Tier, offered
from ...ingest.published import published_values
from ...ingest.sst import indices as sst
from ...ingest.sst.sea_cells import is_shipped
from ...ingest.sst.seasons import Seasons
from ...ingest.values import Value
from ...regions import Regions
from ...regions.cells import fingerprint
from ...regions.files import shipped_regions
from .inputs import Inputs
from .memory import with_memory
from .settings import Settings
from .snapshot import MonthRecord, Snapshot, haul_records


@reading_inputs()
def assemble(settings: Settings, inputs: Inputs, regions: Regions) -> Snapshot:
    """Every source offers its values, and the table has those that are chosen."""
    with concerns.gather() as found:
        means = sst.monthly_means(inputs.layers, regions, settings.sources, strict=False)
    means = [mean for mean in means if mean.year >= settings.first_year - 1]
    shipped = {n: is_shipped(n, shape, inputs.layers) for n, shape in regions.items()}
    changed = [name for name in shipped_regions() if not shipped.get(name)]
    offers = _for_todays_cells(
        offered(Tier.PUBLISHED, published_values()) + inputs.offers,
        sst.index_names(changed, settings.sources, settings.seasons),
    )
    offers += sst.seasonal_offers(means, settings.seasons, settings.first_year)
    choice = choose(offers)
    for loser, text in disagreements(*choice):
        if loser.why == "priority":
            note(text)
    used = [
        name
        for name in settings.sources
        if name == PUBLISHED_SOURCE or any(mean.source == name for mean in means)
    ]
    snapshot = Snapshot(
        values=choice.values,
        losers=choice.losers,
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


def _for_todays_cells(offers: Offers, edited: Sequence[str]) -> Offers:
    """Drop the published and tabled indices of edited regions: they are for the agency's cells."""
    barred = {name_key(column): column for column in edited}
    own = {name_key(value.column) for value, standing in offers.open if standing.tier == Tier.TABLE}
    if ignored := sorted(barred[key] for key in own & barred.keys()):
        warn(f"{some(ignored, 4)} in inputs/extra/ are not used: their region is edited or gone.")
    return Offers(
        [offer for offer in offers.open if name_key(offer.value.column) not in barred],
        [loser for loser in offers.lost if name_key(loser.value.column) not in barred],
    )


def _month_record(mean: sst.MonthlyMean) -> MonthRecord:
    return cast(MonthRecord, {name: getattr(mean, name) for name in MonthRecord.__annotations__})


def _warn_of_missing_grids(values: Sequence[Value], regions: list[str], seasons: Seasons) -> None:
    surveyed = {value.year for value in values if value.column == "CPUE"}
    for name in regions:
        columns = sst.index_names([name], [PUBLISHED_SOURCE], seasons)
        if missing := surveyed - {value.year for value in values if value.column in columns}:
            warn(
                f'Region "{name}" is edited or new, so it cannot use the published SST, and '
                f"no grid covers it for {spans(missing)}. `pinkcast refresh` downloads them."
            )
