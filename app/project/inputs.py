"""All that a project's table is made from: its inputs/ folder, read and checked, and its cache."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pandas as pd

from ...base.doubts import Concern, concerns
from ...base.file_names import name_of, told_apart
from ...base.messages import (
    PinkcastError,
    collect_problems,
    collect_warnings,
    raise_problems,
    reading_inputs,
    some,
    warn,
)
from ...base.paths import identity
from ...base.storage import read_text, sha256
from ...data import PUBLISHED_SOURCE, definitions
from ...forecast.fitting.methods import columns_used
from ...ingest.accounts import Account, accounts
from ...ingest.covariates.choice import refuse_ties
from ...ingest.download import cache
from ...ingest.offers import Offers, Tier, offered
from ...ingest.series.climate import climate_values, parse_index
from ...ingest.series.text_cache import cached_text
from ...ingest.sst.indices import MonthlyMean, monthly_means
from ...ingest.sst.layers import Layer
from ...ingest.sst.parsed import ParsedGrids
from ...ingest.sst.quantities import TitledOtherwise
from ...ingest.sst.sea_cells import water_cells
from ...ingest.sst.seasons import label
from ...ingest.tables.evidence import knowing
from ...ingest.triage.kinds import INPUT_KINDS
from ...ingest.triage.likeness import is_grid, likeness
from ...ingest.triage.skipping import give_up, skip, skipped_by_name, taken_for
from ...ingest.values import Value, ValueSource
from ...regions import Regions
from ...regions.cells import Water
from .folder import PathName, Project
from .history import table_settings
from .kept_readings import KeptReadings
from .memory import Memory, memory_of
from .snapshot import DownloadRecord
from .table_files import known_columns, named_folder, table_or_skipped
from .user_files import Reading, layers_in, merged_survey, offers_in


@dataclass(kw_only=True)
class Inputs:
    offers: Offers = field(default_factory=Offers)
    """The offers of everything but the grids."""
    hauls: pd.DataFrame | None = None
    layers: list[Layer] = field(default_factory=list)
    means: list[MonthlyMean] = field(default_factory=list)
    """What those layers give for the project's own regions; empty if other regions were named."""
    concerns: list[Concern] = field(default_factory=list)
    downloads: list[DownloadRecord] = field(default_factory=list)
    """Filled by `with_cache`, which adds to `offers` and `layers` too."""
    memory: Memory = field(default_factory=Memory)
    kept: KeptReadings | None = field(default=None, compare=False)
    """What the tables gave, for a refresh to save."""


def load_inputs(project: Project, regions: Regions | None = None, *, keep: bool = False) -> Inputs:
    """Raise every file's problems together. Grids are read around `regions`.

    With `keep`, grids in text are cached as arrays, and what the tables gave is ready to be saved.
    """
    memory = memory_of(project)
    issued = memory.figures
    circumstances = table_settings(project.settings), known_columns(project), issued
    kept = KeptReadings(project.readings_cache, keep, circumstances)
    with concerns.gather() as found, told_apart(project.input_files()), knowing(issued):
        inputs = _read_inputs(project, regions, ParsedGrids(project.parsed_cache, keep), kept)
    return replace(inputs, concerns=found, memory=memory, kept=kept)


def with_cache(project: Project, inputs: Inputs) -> Inputs:
    """With what has been downloaded. This makes no request."""
    layers, offers, downloads = list(inputs.layers), inputs.offers, []
    for name, source in project.settings.sources.items() if project.exists else []:
        pieces = cache.read_pieces(project.cache_folder(name))
        layers += cache.cached_layers(name, pieces, source.resolution)
        downloads += [
            DownloadRecord(
                source=name, dataset=piece.dataset, months=[*map(label, piece.months)], **request
            )
            for piece in pieces
            for request in piece.requests
        ]
    for name, place in project.climate_urls().items():
        if copy := cached_text(project.climate_cache, place):
            values = climate_columns(name, copy[0], place, project.settings.first_year)
            offers += offered(Tier.DOWNLOAD, [replace(value, address=place) for value in values])
            downloads.append(
                DownloadRecord(source=name.upper(), dataset=place, months=[], **copy[1])
            )
        else:
            warn(f"The {name.upper()} has not been downloaded, so its columns are missing.")
    return replace(inputs, layers=layers, offers=offers, downloads=downloads)


def inputs_around(project: Project, grid: PathName | None, *sets: Regions) -> Inputs:
    """The project's data around all the sets of regions, with one more grid if it is named."""
    area = {str(n): shape for n, shape in enumerate(s for each in sets for s in each.values())}
    inputs = with_cache(project, load_inputs(project, area))
    added = [] if grid is None else layers_in(project.settings, [Path(grid)], area)
    return replace(inputs, layers=[*inputs.layers, *added])


def grids_of(project: Project, regions: Regions, grid: PathName | None) -> list[Layer]:
    """The named Coral Reef Watch grid, or else all that the project has."""
    if grid is not None:
        layers = layers_in(project.settings, [Path(grid)], regions)
        if {layer.source for layer in layers} != {PUBLISHED_SOURCE}:
            raise PinkcastError(
                f"{Path(grid).name}: regions are made of Coral Reef Watch cells. Give that grid, "
                "for a month of the seasons."
            )
        return layers
    layers = read_grids(
        project, sorted_files(project)[0], regions, ParsedGrids(project.parsed_cache)
    )
    return with_cache(project, Inputs(layers=layers)).layers


def water_of(project: Project, regions: Regions, grid: PathName | None) -> Water:
    return water_cells(grids_of(project, regions, grid))


@reading_inputs()
def _read_inputs(
    project: Project, regions: Regions | None, parsed: ParsedGrids, kept: KeptReadings
) -> Inputs:
    problems: list[str] = []
    inputs, settings = Inputs(), project.settings
    grids, tables = sorted_files(project)
    contents: dict[str, dict[Path, Reading]] = {kind: {} for kind in INPUT_KINDS}
    states = {}
    with collect_problems(problems):
        settings.fleet()  # Faults in [vessels] count even where there are no hauls.
        for path in tables:
            with collect_problems(problems):
                states[path] = str(path), name_of(path), sha256(path)
                for kind, reading in kept.get(
                    states[path], partial(table_or_skipped, project, path)
                ):
                    contents[kind][path] = reading
    with collect_problems(problems):
        hauls = contents.pop("hauls")
        survey = kept.get([states[path] for path in hauls], partial(merged_survey, settings, hauls))
        inputs.hauls, inputs.offers = survey.hauls, survey.offers
    for kind, readings in contents.items():
        tier = Tier.TABLE if kind == "extra" else Tier.MEASURED
        inputs.offers += offers_in(settings, tier, readings)
    with collect_problems(problems):
        # Files that tie are an error, before anything is downloaded. In a column that the
        # project's method does not use, they are only a doubt.
        offered_columns = {offer.value.column for offer in inputs.offers.open}
        used = columns_used(settings.methods[settings.forecast.method], offered_columns)
        refuse_ties(inputs.offers, settings.sources, used)
    for name, path in project.climate_files().items():
        with collect_problems(problems):
            values = climate_columns(name, read_text(path), name_of(path), settings.first_year)
            inputs.offers += offered(Tier.MEASURED, values)
            lines = {
                n: "" for n, line in enumerate(read_text(path).splitlines(), 1) if line.strip()
            }
            accounts.add(Account(str(path), unit="line", read=lines))
    with collect_problems(problems):
        inputs.layers = read_grids(project, grids, regions or project.regions, parsed)
        parsed.drop_unused()
    if regions is None:
        with collect_problems(problems), collect_warnings(quiet=True), concerns.gather():
            inputs.means = monthly_means(
                inputs.layers, project.regions, project.settings.sources, strict=False
            )
    raise_problems(problems)
    return inputs


def climate_columns(name: str, text: str, origin: str, first_year: int = 0) -> list[Value]:
    """`origin` is a file's name or an address."""
    source = ValueSource("download" if "://" in origin else "file", (origin,))
    values = climate_values(
        parse_index(text, origin), definitions("climate")[name]["columns"], source
    )
    return [value for value in values if value.year >= first_year]


@reading_inputs()
def sorted_files(project: Project) -> tuple[list[Path], list[Path]]:
    """The grids, wherever they lie, and the other files that may be data."""
    grids, tables = [], []
    paths, climate = project.input_files(), set(map(identity, project.climate_files().values()))
    for path in paths:
        options, folder = project.settings.options_for(path), named_folder(project, path)
        if identity(path) in climate or skipped_by_name(path):
            continue
        if options.skip:
            skip(path, "skip = true in pinkcast.toml")
        if is_grid(path, options) or (folder == "sst" and not likeness(path, options).clear):
            grids += [] if options.skip else [path]
        else:
            tables.append(path)
    used = {key for path in paths for key in project.settings.keys_for(path)}
    if unused := project.settings.files.keys() - used:
        warn(
            f"pinkcast.toml has settings for {some(sorted(unused))}, but inputs/ has no such file."
        )
    return grids, tables


@reading_inputs()
def read_grids(
    project: Project, paths: list[Path], regions: Regions, parsed: ParsedGrids
) -> list[Layer]:
    failed = []

    def settle(path: Path, error: PinkcastError) -> None:
        failed.append(path)
        looks = likeness(path, project.settings.options_for(path))
        if isinstance(error, TitledOtherwise):
            looks = replace(looks, years=error.years)
        give_up(path, looks, error, named=bool(named_folder(project, path)))

    meant = {path for path in paths if named_folder(project, path) == "sst"}
    layers = layers_in(project.settings, paths, regions, settle, parsed, meant)
    for path in paths:
        if path not in failed and path not in meant:
            taken_for(path, "sst")
    return layers
