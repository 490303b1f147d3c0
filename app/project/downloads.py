"""Bringing a project's cache up to date."""

from collections import defaultdict

from ...ingest.download.client import Client
from ...ingest.download.updates import Need, Progress, update_source
from ...ingest.series.text_cache import update_text
from ...ingest.sst.indices import MonthlyMean
from ...ingest.sst.seasons import Month
from ...regions.cells import bounds_of
from .folder import Project
from .inputs import Inputs


def update_cache(
    project: Project, inputs: Inputs, server: str | None, force: bool, progress: Progress
) -> None:
    settings, by_hand = project.settings, project.folder / "inputs"
    network = settings.network_via(server)
    client = Client(network)
    with client.session:
        for name, source in settings.sources.items():
            means = [mean for mean in inputs.means if mean.source == name]
            supplied = _whole_months(means, len(project.regions))
            need = Need(
                bounds_of(project.regions), settings.seasons, settings.first_year, supplied, force
            )
            served = source.served_by(network.server) if network.server else source
            folder = project.cache_folder(name)
            update_source(name, served, folder, need, client, progress, by_hand / "sst")
        for url in project.climate_urls().values():
            update_text(project.climate_cache, url, client, by_hand / "extra")


def _whole_months(means: list[MonthlyMean], regions: int) -> dict[Month, bool]:
    """The months that the user's files give for every region, and whether from daily data."""
    daily = defaultdict(list)
    for mean in means:
        daily[mean.year, mean.month].append(mean.days > 0)
    return {month: any(flags) for month, flags in daily.items() if len(flags) == regions}
