"""A user's files, each read with the settings that pinkcast.toml has for it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from ...base.file_names import name_of
from ...base.messages import PinkcastError, collect_problems, raise_problems
from ...ingest.offers import Loser, Offers, Tier, offered
from ...ingest.sst.seasons import calendar_months
from ...ingest.survey.cruises import indices_with, merge_hauls
from ...ingest.survey.haul_doubts import check_seasons
from ...ingest.survey.hauls import joined, read_survey
from ...ingest.survey.missing_hauls import check_for_missing_hauls
from ...ingest.tables.file_options import FileOptions
from ...ingest.tables.other_readings import OtherReading, Rival, other_readings, rivals
from .settings import Settings

if TYPE_CHECKING:  # Only a grid needs xarray and shapely, which are slow to import.
    from ...ingest.sst.layers import Layer
    from ...ingest.sst.parsed import ParsedGrids
    from ...regions import Regions

Content = TypeVar("Content")
OnError = Callable[[Path, PinkcastError], None]


@dataclass(frozen=True)
class Reading:
    content: Any
    """Values, or a table of hauls."""
    others: Sequence[OtherReading] = ()
    rivals: Sequence[Rival] = ()


@dataclass(frozen=True)
class Survey:
    hauls: pd.DataFrame | None
    """Every haul once."""
    offers: Offers
    """Their indices, and those that came without their hauls."""


def reading_of(
    options: FileOptions, read: Callable[[FileOptions], Any], *, settled: bool = False
) -> Reading:
    """If its settings are `settled`, it is not read again without them."""
    with rivals.gather() as found:
        content = read(options)
    return Reading(content, () if settled else other_readings(options, read), found)


def read_each(
    paths: Sequence[Path], read: Callable[[Path], Content], on_error: OnError | None = None
) -> dict[Path, Content]:
    """Each file's content. All the problems are raised together, unless `on_error` settles them."""
    contents, problems = {}, list[str]()
    for path in paths:
        with collect_problems(problems):
            try:
                contents[path] = read(path)
            except PinkcastError as error:
                if on_error is None:
                    raise
                on_error(path, error)
    raise_problems(problems)
    return contents


def offers_in(
    settings: Settings,
    tier: Tier,
    readings: Mapping[Path, Reading],
    hauls: pd.DataFrame | None = None,
) -> Offers:

    offers = Offers()
    for path, reading in readings.items():
        offers += offered(tier, reading.content, name_of(path), settings.options_for(path).priority)
        offers += Offers(lost=[*_set_aside(name_of(path), reading, hauls)])
    return offers


def merged_survey(settings: Settings, readings: Mapping[Path, Reading]) -> Survey:

    given = {path: found for path, found in readings.items() if isinstance(found.content, list)}
    if not (names := {path: name_of(path) for path in readings if path not in given}):
        return Survey(None, offers_in(settings, Tier.GIVEN, given))
    tables = {name: readings[path].content for path, name in names.items()}
    hauls, indices = merge_hauls(
        {name: table.dropna(subset="catch") for name, table in tables.items()},
        {name: settings.options_for(path).priority for path, name in names.items()},
    )
    check_for_missing_hauls(hauls, pd.concat(x[x.catch.isna()] for x in tables.values()))
    check_seasons(hauls)
    losers = [x for path, name in names.items() for x in _set_aside(name, readings[path], hauls)]
    return Survey(
        hauls, offers_in(settings, Tier.GIVEN, given, hauls) + indices + Offers(lost=losers)
    )


def _set_aside(name: str, reading: Reading, hauls: pd.DataFrame | None) -> Iterator[Loser]:
    """The values of a file's other readings. Its hauls are completed by the other files'."""

    for key, setting, answer, content in reading.others:
        if not isinstance(content, list):
            content = indices_with(content, content if hauls is None else hauls)
        why: Any = key if key in ("skip", "word") else "setting" if answer is None else "answer"
        for value in content:
            yield Loser(
                value=value,
                file=name,
                to=name,
                why=why,
                settings=[(name, key, setting)],
                difference="without it" if answer is None else f'with "{answer}"',
            )
    for rival in reading.rivals:
        if not isinstance(values := joined(rival.items), list):
            others = values[:0] if hauls is None else hauls
            replaced = (others.file == name) & others.sheet.isin(values.sheet)
            values = indices_with(values, others[~replaced])
        lines = [(name, *line) for line in rival.lines]
        for value in values:
            yield Loser(
                value=value, file=name, to=name, why="rival", settings=lines, difference=rival.shown
            )


def readings_of(
    settings: Settings,
    paths: Sequence[Path],
    read: Callable[[Path, FileOptions], Any],
    **flags: Any,
) -> dict[Path, Reading]:
    """Read each file. With flags, which hold for one call, its other readings are not tried."""

    def one(path: Path) -> Reading:
        options = settings.options_for(path, **flags)
        return reading_of(options, partial(read, path), settled=any(flags.values()))

    return read_each(paths, one)


def survey_in(
    settings: Settings,
    paths: Sequence[Path],
    species: str = "pink",
    calibration: str | None = None,
    **flags: Any,
) -> Survey:

    read = partial(read_survey, vessels=settings.fleet(calibration), species=species)
    return merged_survey(settings, readings_of(settings, paths, read, **flags))


def layers_in(
    settings: Settings,
    paths: Sequence[Path],
    regions: "Regions",
    on_error: OnError | None = None,
    parsed: "ParsedGrids | None" = None,
    meant: Collection[Path] = (),
    **flags: Any,
) -> list["Layer"]:
    """The grids of the files, around the regions and in the seasons' months.

    Those that are `meant` as grids are read whatever their titles say.
    """
    from ...ingest.sst.layers import (
        Days,
        Layer,
        doubt_misgivings,
        join_days,
        read_layer,
        single_days,
    )
    from ...regions.cells import bounds_of

    bounds, months = bounds_of(regions), calendar_months(settings.seasons)
    options = {path: settings.options_for(path, **flags) for path in paths}
    daily = single_days(options, settings.sources)

    def read(path: Path) -> "Layer | Days | None":
        return read_layer(
            path,
            options[path],
            settings.sources,
            bounds,
            months,
            parsed,
            path in daily,
            path in meant,
        )

    found = read_each(paths, read, on_error).values()
    days = [item for item in found if isinstance(item, Days)]
    layers = [item for item in found if isinstance(item, Layer)]
    layers += join_days(days, settings.sources, bounds, months)
    doubt_misgivings(layers)
    return layers
