"""All that a project's table is made from: its inputs/ folder, read and checked, and its cache."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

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
from ...ingest.accounts import Account, accounts, in_silence
from ...ingest.covariates.choice import refuse_ties
from ...ingest.download import cache
from ...ingest.offers import Offers, Tier, offered
from ...ingest.published import published_values
from ...ingest.series.climate import climate_values, parse_index
from ...ingest.series.harvest import read_harvest
from ...ingest.series.text_cache import cached_text
from ...ingest.series.yearly_tables import monthly_table, read_yearly
from ...ingest.sheets.spelling import MONTHS
from ...ingest.sst.indices import MonthlyMean, index_names, monthly_means, water_cells
from ...ingest.sst.layers import Layer
from ...ingest.sst.parsed import ParsedGrids
from ...ingest.sst.quantities import TitledOtherwise
from ...ingest.sst.seasons import label
from ...ingest.survey.hauls import read_survey
from ...ingest.survey.temperature import read_isti
from ...ingest.tables.advice import WrongKind
from ...ingest.tables.evidence import knowing
from ...ingest.tables.file_options import FileOptions
from ...ingest.tables.other_readings import OtherReading
from ...ingest.values import Value, ValueSource
from ...regions import Regions
from ...regions.cells import Water
from .folder import INPUT_KINDS, PathName, Project
from .history import table_settings
from .kept_readings import KeptReadings
from .memory import Memory, memory_of
from .snapshot import DownloadRecord
from .triage import give_up, is_grid, is_monthly, likeness, skip, skipped_by_name, taken_for
from .user_files import Reading, layers_in, merged_survey, offers_in, reading_of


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
    circumstances = table_settings(project.settings), _known_columns(project), issued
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
                if found := kept.get(states[path], partial(_table_or_skipped, project, path)):
                    contents[found[0]][path] = found[1]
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
        options, folder = project.settings.options_for(path), _named_folder(project, path)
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


def _named_folder(project: Project, path: Path) -> str | None:
    first = path.relative_to(project.folder).parts[1].lower()
    return first if first in INPUT_KINDS else None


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
        give_up(path, looks, error, named=bool(_named_folder(project, path)))

    layers = layers_in(project.settings, paths, regions, settle, parsed)
    for path in paths:
        if path not in failed and _named_folder(project, path) != "sst":
            taken_for(path, "sst")
    return layers


def _table_or_skipped(project: Project, path: Path) -> tuple[str, Reading] | None:
    """Read a table. If it is set to be skipped, its values are kept only as losers."""
    if not (options := project.settings.options_for(path)).skip:
        return _read_table(project, path, options)
    with suppress(PinkcastError), in_silence():
        if found := _read_table(project, path, options):
            return found[0], Reading([], [OtherReading("skip", True, None, found[1].content)])
    return None


def _read_table(project: Project, path: Path, options: FileOptions) -> tuple[str, Reading] | None:
    """A file's kind and content. Its folder gives the kind, unless its content shows another."""
    folder = _named_folder(project, path)
    error = None
    if folder not in (None, "sst"):
        try:
            return str(folder), _read_as(str(folder), project, path, options)
        except PinkcastError as refusal:
            error = refusal
    looks = likeness(path, options)
    if looks.workings and (folder or project.settings.keys_for(path)):
        looks = replace(looks, clear=True)  # The user has said that it is meant as data.
    # Any table passes for an extra one, so its errors there may come from its being another kind.
    mistaken = not error or isinstance(error, WrongKind) or (folder == "extra" and looks.whole)
    kind, set_aside = str(looks.kind), None
    if looks.kind not in (None, folder) and mistaken and (looks.clear or not folder):
        try:
            if looks.clear:
                reading = _read_as(kind, project, path, options)
                taken_for(path, kind)
                return kind, reading
            with in_silence():  # Its reader's own refusal, if there is one, says more than ours.
                other = OtherReading(
                    "word", str(looks.word), None, _content(kind, project, path, options)
                )
            set_aside = (kind, Reading([], [other])) if looks.workings else None
            why = f"The reason is that {looks.word}. " if looks.word else ""
            error = PinkcastError(
                f"{why}If it is data for the forecast, move it to inputs/{kind}/."
            )
        except PinkcastError as refusal:
            error = refusal
    give_up(path, looks, error or PinkcastError(""), named=bool(folder))
    return set_aside


def _read_as(kind: str, project: Project, path: Path, options: FileOptions) -> Reading:
    return reading_of(options, partial(_content, kind, project, path))


def _content(kind: str, project: Project, path: Path, options: FileOptions) -> Any:
    if kind == "hauls":
        return read_survey(path, options, project.settings.fleet(), "pink")
    if kind == "extra":
        return _read_extra(project, path, options)
    if kind == "sst":
        raise PinkcastError(f"{name_of(path)}: cannot be opened as a grid. Get it again.")
    return (read_isti if kind == "isti" else read_harvest)(path, options)


def _known_columns(project: Project) -> list[str]:
    settings, known = project.settings, {value.column for value in published_values()}
    with suppress(PinkcastError):
        known.update(index_names(project.regions, settings.sources, settings.seasons))
    return sorted(known)


def _read_extra(project: Project, path: Path, options: FileOptions) -> list[Value]:
    try:
        values = read_yearly(path, options, project.settings.fleet(), _known_columns(project))
    except WrongKind as error:
        if is_monthly(path, options):
            raise monthly_table(path) from error
        raise
    if {"June", "July"} <= {value.column for value in values} <= {*MONTHS[4:8], "ISTI"}:
        warn(
            f"{name_of(path)}: if these are the survey's temperatures, it belongs in inputs/isti/."
        )
    return values
