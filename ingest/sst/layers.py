"""A grid file that a user downloaded, and the product that it holds."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import xarray as xr

from ...base.doubts import Concern, concerns
from ...base.messages import PinkcastError, note, warn
from ...base.storage import read_bytes
from ..accounts import Account, accounts
from ..tables.advice import ask
from ..tables.file_options import FileOptions
from .grids import Box, RawGrid, is_daily, month_list, monthly_grid, spacing
from .netcdf import SIGNATURES, open_netcdf
from .parsed import ParsedGrids
from .seasons import label
from .sources import Source, Sources

MARGIN = 2.0
"""Degrees kept around the regions: a coarse cell reaches that far, and the editor needs room."""


@dataclass(frozen=True)
class Layer:
    """A monthly grid of one product, from one file or from the cache."""

    source: str
    grid: xr.DataArray
    origin: str
    by_hand: bool = True
    priority: int = 0
    address: str = ""
    """Where a download came from."""


def read_layer(
    path: Path,
    options: FileOptions,
    sources: Sources,
    bounds: Box,
    months: Collection[int],
    parsed: ParsedGrids | None = None,
) -> Layer:
    west, south, east, north = bounds
    with _open(path, options, sources, parsed) as raw:
        name = _source_of(path, raw, options, sources)
        daily = is_daily(raw.stamps) or _says_daily(raw, sources[name])
        box = (west - MARGIN, south - MARGIN, east + MARGIN, north + MARGIN)
        grid = monthly_grid(raw, daily, box, months)
    steps = dict(enumerate(month_list(raw.stamps), 1))
    read = {n: f"{path.name} {label(month)}" for n, month in steps.items() if month[1] in months}
    rest = dict.fromkeys(steps.keys() - read.keys(), "a month that is in no season")
    accounts.add(Account(str(path), unit="time step", read=read, left_out=rest))
    if not grid.sizes["time"]:
        raise PinkcastError(f"{path.name}: holds no month of any season. Download those months.")
    note(
        f'{path.name}: read "{raw.variable}" as {"daily" if daily else "monthly"} '
        f"{sources[name].title or name}."
    )
    return Layer(name, grid, path.name, priority=options.priority)


@contextmanager
def _open(
    path: Path, options: FileOptions, sources: Sources, parsed: ParsedGrids | None
) -> Iterator[RawGrid]:
    known = [d.variable for source in sources.values() for d in (*source.monthly, *source.daily)]
    variables = [options.variable] if options.variable else list(dict.fromkeys([*known, "sst"]))
    start = read_bytes(path, 4)
    if len(start) < 4:
        raise PinkcastError(f"{path.name}: is empty or cut short. Download it again.")
    if start in SIGNATURES:
        with open_netcdf(path, variables) as raw:
            yield raw
    else:
        from .csv_export import read_grid_csv

        parse = partial(read_grid_csv, path, variables, options)
        yield parsed.get(path, (variables, options), parse) if parsed else parse()


def _says_daily(raw: RawGrid, source: Source) -> bool:
    """Whether a file with one time a month holds single days, which are no monthly means."""
    words = f"{raw.title} {raw.name}".lower()
    variables = [dataset.variable for dataset in source.daily[:1]]
    return "month" not in words and ("daily" in raw.title.lower() or raw.variable in variables)


def _source_of(path: Path, raw: RawGrid, options: FileOptions, sources: Sources) -> str:
    """The product, known by its cell size and, among equals, by its title."""
    step = spacing(raw.latitude, raw.longitude)
    if step is None:
        raise PinkcastError(
            f"{path.name}: has a single cell, or cells that are not square. "
            "Download the whole area, with every cell."
        )
    fitting = [
        name
        for name, source in sources.items()
        if abs(source.resolution - step) < 0.01 * step and options.source in (None, name)
    ]
    if not fitting:
        sizes = ", ".join(f"{name} has {source.resolution:g}°" for name, source in sources.items())
        raise PinkcastError(
            f"{path.name}: its {step:g}° cells do not fit {options.source or 'any source'}: "
            f"{sizes}. Download every cell (stride 1), or define the product under [sources] "
            "in pinkcast.toml."
        )
    words = (raw.title or path.name).lower()
    named = [name for name in fitting if any(w.lower() in words for w in sources[name].keywords)]
    if len(named or fitting) > 1:
        raise PinkcastError(
            f"{path.name}: may be {' or '.join(fitting)}. "
            + ask(path, "source", {name: sources[name].title for name in fitting})
        )
    name = (named or fitting)[0]
    if raw.title and sources[name].keywords and not named and not options.source:
        warn(
            text := f'{path.name}: is titled "{raw.title}", but is taken for {sources[name].title} '
            "by its cell size. If it is another product, define that under [sources] in "
            "pinkcast.toml."
        )
        concerns.add(Concern("doubtful-input", text, [f"*_{name}_*"], source=path.name))
    return name
