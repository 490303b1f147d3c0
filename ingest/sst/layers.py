"""A grid file that a user downloaded, and the product that it holds."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ...base.doubts import Concern, voice
from ...base.file_names import name_of
from ...base.messages import PinkcastError, count, note, some, warn
from ...base.storage import read_bytes
from ..accounts import Account, accounts
from ..tables.advice import choice_advice, files_heading
from ..tables.file_options import FileOptions
from .grids import (
    MAX_MISSING_DAYS,
    Box,
    RawGrid,
    cropped,
    doubled_months,
    is_daily,
    joined,
    month_list,
    monthly_grid,
    spacing,
    step_fault,
)
from .netcdf import SIGNATURES, open_netcdf
from .parsed import ParsedGrids
from .quantities import OtherQuantity, TitledOtherwise, file_name_fault
from .seasons import Month, label
from .sources import Source, Sources, shipped_sources

MARGIN = 2.0
"""Degrees kept around the regions: a coarse cell reaches that far, and the editor needs room."""
MONTHLY_STAMPS = 4
"""Monthly products are stamped on the first, the 15th, the 16th or the last."""
_SHIPPED = shipped_sources()


@dataclass(frozen=True)
class Layer:
    """A monthly grid of one product, from one file or from the cache."""

    source: str
    grid: xr.DataArray
    files: tuple[str, ...]
    """The file's name, or the names of the data sets that were downloaded."""
    by_hand: bool = True
    priority: int = 0
    address: str = ""
    """Where a download came from."""
    misgiving: str = field(default="", kw_only=True)
    """What the file's words say against it, worded to follow "it"."""
    means: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    """For each region's name, its last shape and source, and the means that they gave."""

    @property
    def origin(self) -> str:
        return ", ".join(self.files)


@dataclass(frozen=True)
class Days:
    """A file of too few days for a month. It is read later, with the month's other files."""

    path: Path
    options: FileOptions
    source: str
    months: list[Month]
    """The month of each time step."""
    misgiving: str


def read_layer(
    path: Path,
    options: FileOptions,
    sources: Sources,
    bounds: Box,
    months: Collection[int],
    parsed: ParsedGrids | None = None,
    one_day: bool = False,
    meant: bool = False,
) -> Layer | Days | None:
    """None for a file that lies wholly outside the seasons, or has only doubled months in them.

    A file that is `meant` as a grid, by its folder, is read whatever its title says.
    """
    with _open(path, options, sources, parsed) as raw:
        name, steps = _source_of(path, raw, options, sources), month_list(raw.stamps)
        if fault := step_fault(raw.stamps):
            raise OtherQuantity(name_of(path), fault)
        if raw.objection:
            _heed_title(path, raw, options, name, meant)
        says_daily = _says_daily(raw, name, sources[name])
        daily = raw.period == "day" or (
            raw.period is None
            and (one_day or is_daily(raw.stamps) or (says_daily and not raw.seems_monthly))
        )
        misgiving = ""
        if not raw.objection and options.notes != "ignore":
            days = "" if daily or raw.period else _may_be_days(raw, path.stem, says_daily)
            misgiving = file_name_fault(path.stem, raw.about) or days
        if not any(month in months for _, month in steps):
            note(f"{name_of(path)}: skipped (it holds no month of any season).")
            _account(path, steps, {})
            return None
        if daily and len(steps) < 28 - MAX_MISSING_DAYS:
            return Days(path, options, name, steps, misgiving)
        grid = monthly_grid(raw, daily, _around(bounds), months)
    doubled = sorted(month for month in doubled_months(raw.stamps, daily) if month[1] in months)
    _account(path, steps, dict.fromkeys(month_list(grid.time.values), name_of(path)), doubled)
    if doubled:
        warn(
            f"{name_of(path)}: has {'a time in ' if daily else ''}{some(map(label, doubled))} more "
            "than once, so it gives no value there. Its other months are used. Download it again."
        )
    if not grid.sizes["time"]:
        return None
    note(
        f'{name_of(path)}: read "{raw.variable}" as {"daily" if daily else "monthly"} '
        f"{sources[name].title or name}."
    )
    return Layer(name, grid, (name_of(path),), priority=options.priority, misgiving=misgiving)


def single_days(files: Mapping[Path, FileOptions], sources: Sources) -> set[Path]:
    """The NetCDF files that, whatever they are called, must be days: they share their month."""
    alike: dict[object, dict[Path, np.datetime64]] = defaultdict(dict)
    for path, options in files.items() if len(files) > MONTHLY_STAMPS else ():
        with suppress(PinkcastError):  # The file's own reading will say what is wrong.
            if read_bytes(path, 4) in SIGNATURES:
                with _open(path, options, sources, None) as raw:
                    if len(raw.stamps) == 1 and "month" not in raw.title.lower():
                        kind = raw.title, raw.variable, len(raw.latitude), len(raw.longitude)
                        alike[kind][path] = raw.stamps[0].astype("M8[D]")
    days: set[Path] = set()
    for dates in alike.values():
        months = Counter(month_list(np.unique(list(dates.values()))))
        days.update(dates if max(months.values()) > MONTHLY_STAMPS else ())
    return days


def join_days(
    files: Sequence[Days], sources: Sources, bounds: Box, months: Collection[int]
) -> list[Layer]:
    """A layer for each month of such files, as of a folder with one file for each day."""
    groups: dict[tuple[str, Month], list[Days]] = defaultdict(list)
    for file in sorted(files, key=lambda file: name_of(file.path)):
        for month in {month for month in file.months if month[1] in months}:
            groups[file.source, month].append(file)
    layers, origins = [], {}
    for (source, month), group in sorted(groups.items()):
        parts = []
        for file in group:
            steps = [n for n, own in enumerate(file.months) if own == month]
            with _open(file.path, file.options, sources, None) as raw:
                parts.append(cropped(raw, _around(bounds), slice(steps[0], steps[-1] + 1)))
        origins[month] = " to ".join(
            dict.fromkeys([name_of(group[0].path), name_of(group[-1].path)])
        )
        grid = monthly_grid(
            replace(joined(parts), name=origins[month]), daily=True, months=[month[1]]
        )
        if not np.isnan(grid.values).all():
            priority, misgiving = group[0].options.priority, max(x.misgiving for x in group)
            layers.append(
                Layer(source, grid, (origins[month],), priority=priority, misgiving=misgiving)
            )
    for file in files:
        _account(file.path, file.months, origins)
    if files:
        note(
            f"Joined {count(len(files), 'file')} of daily grids into {count(len(layers), 'month')}."
        )
    return layers


def doubt_misgivings(layers: Iterable[Layer]) -> None:
    """Raise one doubt for all the files that the same words speak against."""
    files: dict[tuple[str, str], list[str]] = defaultdict(list)
    for layer in layers:
        files[layer.source, layer.misgiving] += layer.files
    for (source, misgiving), names in files.items():
        if misgiving:
            text = f"{some(names, 3)}: is read as the mean temperature, but it {misgiving}."
            remedy = "If so, download the monthly means, or every day's mean, in its place."
            voice(Concern("grid-words", text, [f"*_{source}_*"], files=names, remedy=remedy))


def _around(bounds: Box) -> Box:
    west, south, east, north = bounds
    return west - MARGIN, south - MARGIN, east + MARGIN, north + MARGIN


def _account(
    path: Path,
    steps: Sequence[Month],
    origins: Mapping[Month, str],
    doubled: Collection[Month] = (),
) -> None:
    read = {n: f"{origins[m]} {label(m)}" for n, m in enumerate(steps, 1) if m in origins}
    rest = {
        n: "a doubled month" if m in doubled else "a month that is in no season"
        for n, m in enumerate(steps, 1)
        if m not in origins
    }
    accounts.add(Account(str(path), unit="time step", read=read, left_out=rest))


@contextmanager
def _open(
    path: Path, options: FileOptions, sources: Sources, parsed: ParsedGrids | None
) -> Iterator[RawGrid]:
    products = (*sources.values(), *_SHIPPED.values())
    known = [d.variable for source in products for d in (*source.monthly, *source.daily)]
    variables = [options.variable] if options.variable else list(dict.fromkeys([*known, "sst"]))
    start = read_bytes(path, 4)
    if len(start) < 4:
        raise PinkcastError(f"{name_of(path)}: is empty or cut short. Download it again.")
    if start in SIGNATURES:
        with open_netcdf(path, variables) as raw:
            yield raw
    else:
        from .csv_export import read_grid_csv

        parse = partial(read_grid_csv, path, variables, options)
        yield parsed.get(path, (variables, options), parse) if parsed else parse()


def _heed_title(path: Path, raw: RawGrid, options: FileOptions, source: str, meant: bool) -> None:
    """Refuse the grid, or only doubt it if the user has chosen its folder or named its variable."""
    text, years = f"{name_of(path)}: {raw.objection}.", {y for y, _ in month_list(raw.stamps)}
    if not (options.variable or meant):
        raise TitledOtherwise(
            f"{text} Download the daily or monthly mean sea surface temperature instead. If this "
            f'is it, put variable = "{raw.variable}" under {files_heading(path)} in pinkcast.toml.',
            years,
        )
    reason = "you named it" if options.variable else "it is in inputs/sst/"
    text += f" It is read as the mean because {reason}."
    voice(
        Concern(
            "other-quantity",
            text,
            [f"*_{source}_*"],
            files=[name_of(path)],
            remedy="Check that it is.",
        )
    )


def _says_daily(raw: RawGrid, name: str, source: Source) -> bool:
    """Whether its title or its variable is that of a daily product."""
    words = (raw.title or raw.name).lower()
    shipped = _SHIPPED.get(name, source)
    daily = (source.daily or shipped.daily)[: None if len(raw.stamps) == 1 else 1]
    variables = {d.variable for d in daily} - {
        d.variable for d in source.monthly or shipped.monthly
    }
    return "month" not in words and ("daily" in raw.title.lower() or raw.variable in variables)


def _may_be_days(raw: RawGrid, stem: str, says_daily: bool) -> str:
    """For a grid with one time a month: its words that say daily, unless others say monthly.

    A tool that averages days keeps their title, and so does one that picks a day from each month.
    """
    if re.search("month|over days", f"{raw.title} {raw.about}".lower()):
        return ""
    texts = [raw.title, raw.about, "" if "month" in stem.lower() else stem]
    words = [text for text in texts if "daily" in text.lower()] + [raw.variable] * says_daily
    if not words:
        return ""
    return f'may hold only one day of each month, by the words "{" ".join(words[0].split())}"'


def _source_of(path: Path, raw: RawGrid, options: FileOptions, sources: Sources) -> str:
    """The product, known by its cell size and, among equals, by its title."""
    fitting = _fitting_sources(path, raw, options, sources)
    words = (raw.title or path.name).lower()
    named = [name for name in fitting if any(w.lower() in words for w in sources[name].keywords)]
    if len(named or fitting) > 1:
        raise PinkcastError(
            f"{name_of(path)}: may be {' or '.join(fitting)}. "
            + choice_advice(path, "source", {name: sources[name].title for name in fitting})
        )
    name = (named or fitting)[0]
    if raw.title and sources[name].keywords and not named and not options.source:
        text = (
            f'{name_of(path)}: is titled "{raw.title}", but is read as {sources[name].title} by '
            "its cell size."
        )
        voice(
            Concern(
                "other-product",
                text,
                [f"*_{name}_*"],
                files=[name_of(path)],
                remedy=(
                    f'If so, put source = "{name}" under {files_heading(path)} in pinkcast.toml. '
                    "If it is another product, define that under [sources]."
                ),
            )
        )
    return name


def _fitting_sources(path: Path, raw: RawGrid, options: FileOptions, sources: Sources) -> list[str]:
    """Those of its cell size, unless it says that it is another version of them."""
    step = spacing(raw.latitude, raw.longitude)
    if step is None:
        raise PinkcastError(
            f"{name_of(path)}: has a single cell, or cells that are not square. "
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
            f"{name_of(path)}: its {step:g}° cells do not fit {options.source or 'any source'}: "
            f"{sizes}. Download every cell (stride 1), or define the product under [sources] "
            "in pinkcast.toml."
        )
    foreign = {n: sources[n].other_version(raw.title, raw.version, path.name) for n in fitting}
    if all(foreign.values()):
        name, word = next(iter(foreign.items()))
        raise PinkcastError(
            f"{name_of(path)}: is {word}, not {sources[name].title or name}, and must not fill its "
            f"columns. To use it, add [sources.{name}{(word or '')[-1]}] to pinkcast.toml, with "
            f'resolution = {step:g} and weights = "{sources[name].weights}".'
        )
    return [name for name, word in foreign.items() if not word]
