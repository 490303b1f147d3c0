"""Grids as text: ERDDAP's .csv and .csvp, and the agency's CSV of cells by year and month.

The agency's has millions of rows, so it is read in chunks, and only small arrays are kept of each.
"""

import csv
import datetime as dt
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...base.file_names import name_of
from ...base.messages import PinkcastError
from ...base.storage import guess_encoding, read_bytes, reading
from ..sheets.raw_sheets import split_text
from ..sheets.spelling import dates_in, is_missing, key, month_in, readings, year_in
from ..tables.advice import DATE_ORDERS, WrongKind, choice_advice
from ..tables.columns import decimal_mark
from ..tables.file_options import FileOptions
from .grids import RawGrid, degrees, spacing
from .quantities import (
    OtherQuantity,
    is_vertical,
    level_fault,
    mentions,
    period_fault,
    title_fault,
    variable_fault,
)

MAX_BYTES = 300_000_000
MAX_VALUES = 100_000_000
CHUNK_ROWS = 50_000
_HEADINGS = {
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long"),
    "time": ("time", "date"),
    "year": ("year", "yr"),
    "month": ("month", "mo"),
}


@dataclass(frozen=True)
class Header:
    encoding: str
    separator: str
    row: int
    cells: list[str]
    columns: dict[str, int]
    title: str
    """The lines above it."""


class _Labels:
    """A column of few distinct texts: each is kept once, with the row where it first stands."""

    def __init__(self, path: Path, name: str) -> None:
        self.path, self.name = path, name
        self.codes: dict[str, int] = {}
        self.rows: list[int] = []
        self.chunks: list[np.ndarray] = []

    def add(self, column: pd.Series) -> None:
        used, firsts = np.unique(column.cat.codes.to_numpy(), return_index=True)
        lookup = np.zeros(len(column.cat.categories), dtype=int)
        for code, text, row in zip(
            used, column.cat.categories[used].tolist(), column.index[firsts].tolist(), strict=True
        ):
            lookup[code] = self.codes.setdefault(text.strip(), len(self.codes))
            self.rows += [row] * (len(self.codes) - len(self.rows))
        kind = np.min_scalar_type(len(self.codes))
        self.chunks.append(lookup.astype(kind)[column.cat.codes.to_numpy()])

    def converted(self, convert: Callable[[str], object]) -> np.ndarray:
        """A value for each code."""
        values = [convert(text) for text in self.codes]
        for text, row, value in zip(self.codes, self.rows, values, strict=True):
            if value is None:
                raise _unreadable(self.path, row, self.name, text)
        return np.array(values)


@dataclass(frozen=True)
class _Columns:
    """What is kept of a file's rows, chunk by chunk."""

    labels: dict[str, _Labels]
    temperatures: list[np.ndarray]
    rows: list[pd.Index]
    units: dict[str, str]
    """Of the temperature, and of each level."""
    mark: str

    def number(self, text: str) -> float | None:
        return readings(text).get(self.mark)


def read_grid_csv(path: Path, variables: Sequence[str], options: FileOptions) -> RawGrid:
    file = name_of(path)
    header = _with_temperature(path, grid_header(path, variables, options), options)
    _check_file(path, header)
    variable = _name_and_units(header.cells[header.columns["sst"]])[0]
    read = _read_columns(path, header, options.decimal)
    latitude, longitude = (
        degrees(read.labels[name].converted(read.number)) for name in ("latitude", "longitude")
    )
    if (step := spacing(latitude, longitude)) is None:
        raise PinkcastError(f"{file}: its cells do not form a regular grid. Download it again.")
    y, x = (np.rint((axis - axis.min()) / step).astype(int) for axis in (latitude, longitude))
    stamps, values = _gridded(file, read, _stamps(path, read.labels, options), y, x)
    for level, n in _levels(header).items():
        found = np.array([*map(read.number, read.labels[level].codes)], dtype=float)
        name = _name_and_units(header.cells[n])[0]
        if fault := level_fault(name, {"units": read.units[level]}, found):
            raise OtherQuantity(file, f'"{variable}" {fault}')
    objection = title_fault(header.title, {"long_name": variable}, header.cells)
    return RawGrid(
        file,
        stamps,
        latitude.min() + step * np.arange(values.shape[1]),
        longitude.min() + step * np.arange(values.shape[2]),
        values.__getitem__,
        variable=variable,
        units=read.units["sst"],
        about=" ".join([header.title, *header.cells]),
        objection=f'"{variable}" {objection}' if objection else "",
    )


def _read_columns(path: Path, header: Header, mark: str | None) -> _Columns:
    levels = _levels(header)
    header = replace(header, columns=header.columns | levels)
    units = {key: _name_and_units(header.cells[header.columns[key]])[1] for key in ("sst", *levels)}
    times = ["time"] if "time" in header.columns else ["year", "month"]
    labels = {name: _Labels(path, name) for name in ("latitude", "longitude", *times, *levels)}
    temperatures, rows = list[np.ndarray](), list[pd.Index]()
    for chunk in _chunks(path, header):
        if not rows and "degree" in chunk.latitude.iloc[0]:  # ERDDAP's row of units.
            units, chunk = {key: chunk[key].iloc[0] for key in units}, chunk.iloc[1:]
        if len(chunk):
            texts = (chunk[name].cat.categories[:200] for name in ("latitude", "longitude", "sst"))
            mark = mark or decimal_mark(text.strip() for part in texts for text in part)
            temperatures.append(_temperatures(path, chunk.sst, mark or "point"))
            rows.append(chunk.index)
            for name, column in labels.items():
                column.add(chunk[name])
    if not rows:
        raise PinkcastError(f"{name_of(path)}: has a header but no cells. Download it again.")
    return _Columns(labels, temperatures, rows, units, mark or "point")


def _gridded(
    file: str, read: _Columns, stamps_of: Callable[[int], np.ndarray], y: np.ndarray, x: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The times, and the values by time, latitude and longitude.

    A time at which a cell has two values is given twice, so that its month is left out later.
    """
    stamps = np.unique(np.concatenate([np.unique(stamps_of(n)) for n in range(len(read.rows))]))
    shape = (len(stamps), int(y.max()) + 1, int(x.max()) + 1)
    if np.prod(shape, dtype=float) > MAX_VALUES:
        raise PinkcastError(f"{file}: spans too large a grid. Download it as NetCDF.")

    def cells_of(n: int) -> tuple[np.ndarray, ...]:
        rows, columns = read.labels["latitude"].chunks[n], read.labels["longitude"].chunks[n]
        return stamps.searchsorted(stamps_of(n)), y[rows], x[columns]

    values = np.full(shape, np.nan, dtype=np.float32)
    for n, sst in enumerate(read.temperatures):
        values[cells_of(n)] = sst
    doubled: dict[int, int] = {}  # Each such step, and a row that shows it.
    for n, sst in enumerate(read.temperatures):
        kept = values[cells := cells_of(n)]
        if (clash := (kept != sst) & ~(np.isnan(kept) & np.isnan(sst))).any():
            steps, firsts = np.unique(cells[0][clash], return_index=True)
            doubled = dict(zip(steps, read.rows[n][clash][firsts], strict=True)) | doubled
    if len(doubled) > len(stamps) / 2:
        raise PinkcastError(
            f"{file}, row {min(doubled.values())}: a later row gives this cell and time another "
            "value. Keep one download in each file, with one depth."
        )
    order = np.sort([*range(len(stamps)), *doubled]) if doubled else slice(None)
    return stamps[order], values[order]


def grid_header(path: Path, variables: Sequence[str], options: FileOptions) -> Header:
    start = read_bytes(path, 200_000)
    encoding = options.encoding or guess_encoding(start)
    try:
        separator, text = split_text(start.decode(encoding, "replace").lstrip("\ufeff"))
    except LookupError as error:
        raise PinkcastError(
            f'{name_of(path)}: there is no encoding "{encoding}". Correct the setting.'
        ) from error
    lines = text[:20_000].replace("\0", "").split("\n")[:30]
    rows = list(csv.reader(lines, delimiter=separator))
    for number, cells in enumerate(rows, 1):
        if {"latitude", "longitude"} <= (found := _columns(cells, variables)).keys():
            if "time" not in found and not {"year", "month"} <= found.keys():
                found |= _column_of_dates(rows[number:])
            title = " ".join(cell for row in rows[: number - 1] for cell in row if cell)
            return Header(encoding, separator, number, cells, found, title)
    raise WrongKind(
        f"{name_of(path)}: is neither NetCDF nor a CSV file with columns for latitude and "
        "longitude. Download the grid as .nc or .csv."
    )


def _column_of_dates(rows: Sequence[Sequence[str]]) -> dict[str, int]:
    """If exactly one column holds dates, it is the time, whatever its heading."""
    dated = {n for row in rows for n, x in enumerate(row) if dates_in(x) and not readings(x)}
    return {"time": dated.pop()} if len(dated) == 1 else {}


def _name_and_units(heading: str) -> tuple[str, str]:
    """From `sst (degree_C)`, as ERDDAP writes, or `sst[unit="Celsius"]`, as THREDDS does."""
    name, *rest = re.split(r"[(\[]", heading, maxsplit=1)
    return name.strip(), re.sub(r'^units?=|["\])]', "", "".join(rest)).strip()


def _levels(header: Header) -> dict[str, int]:
    return {
        f"level {n}": n
        for n, text in enumerate(header.cells)
        if is_vertical(_name_and_units(text)[0], {})
    }


def _with_temperature(path: Path, header: Header, options: FileOptions) -> Header:
    """Settle the column of mean SST: the one that is named, or else the only one."""
    taken = {n for name, n in header.columns.items() if name != "sst"}
    taken.update(_levels(header).values())
    texts = {n: text for n, text in enumerate(header.cells) if key(text) and n not in taken}
    names = {n: _name_and_units(text)[0] for n, text in texts.items()}
    faults = {n: variable_fault(text, {}) or period_fault(text) for n, text in texts.items()}
    means, likely = _temperature_columns(names, faults)
    column = header.columns.get("sst")
    if not options.variable and len(means) == 1 and (column is None or faults.get(column)):
        column = means[0]
    if column is None and likely and all(faults[n] for n in likely):
        column = likely[0]
    if column is None:
        others = {name: "" for n, name in names.items() if not faults[n]}
        remedy = choice_advice(path, "variable", others) if others else "Download it again."
        raise PinkcastError(
            f"{name_of(path)}, row {header.row}: has no column of sea temperature. {remedy}"
        )
    if fault := faults.get(column):
        raise OtherQuantity(name_of(path), f'"{names[column]}" {fault}', [names[n] for n in means])
    return replace(header, columns=header.columns | {"sst": column})


def _temperature_columns(
    names: dict[int, str], faults: dict[int, str | None]
) -> tuple[list[int], list[int]]:
    """The columns that are mean SST by their names, and those that are any temperature."""
    means = [n for n in names if not faults[n] and mentions("surface", names[n])]
    likely = [n for n in names if mentions("temperature", names[n])]
    is_bare = len(likely) == 1 and re.fullmatch("temp(erature)?", key(names[likely[0]]))
    return likely if is_bare else means, likely  # R's heatwaveR writes a bare "temp".


def _check_file(path: Path, header: Header) -> None:
    size, found = path.stat().st_size, header.columns
    if size > MAX_BYTES:
        raise PinkcastError(
            f"{name_of(path)}: is beyond the limit of {MAX_BYTES // 10**6} MB. Download it as "
            "NetCDF."
        )
    if "time" not in found and not {"year", "month"} <= found.keys():
        raise PinkcastError(
            f"{name_of(path)}, row {header.row}: needs a column time, or year and month."
        )
    with reading(path) as file:
        file.seek(max(size - 4000, 0))
        end = file.read().replace(b"\0", b"").decode("latin-1")
    last = re.split("[\r\n]", end.rstrip("\r\n \x1a"))[-1]
    if re.match(r'\s*"?\d', last) and last.count(header.separator) < max(found.values()):
        raise PinkcastError(f"{name_of(path)}: its last row is cut short. Download it again.")


def _chunks(path: Path, header: Header) -> Iterator[pd.DataFrame]:
    """The needed columns as text, by row number, without empty rows and repeats of the header."""
    width, found = len(header.cells), header.columns
    try:
        with reading(path) as raw, io.TextIOWrapper(raw, header.encoding, "replace") as file:
            for frame in pd.read_csv(
                file,
                sep=header.separator,
                header=None,
                names=range(width + 1),
                index_col=False,
                skiprows=header.row,
                dtype=dict.fromkeys([*found.values(), width], object),
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
                chunksize=CHUNK_ROWS,
            ):
                frame.index += header.row + 1
                if (shifted := frame.index[frame[width] != ""]).size:
                    raise PinkcastError(
                        f"{name_of(path)}, row {shifted[0]}: has more cells than the header. "
                        "Download it again."
                    )
                cells = pd.DataFrame(
                    {name: _coded(frame[n]) for name, n in found.items()}, frame.index
                )
                places = ("latitude", "longitude", "sst")
                empty = np.all(
                    [cells[n].isin(["", "\x1a", header.cells[found[n]]]) for n in places], axis=0
                )
                if not empty.all():
                    yield cells[~empty] if empty.any() else cells
    except (pd.errors.ParserError, pd.errors.EmptyDataError, UnicodeError) as error:
        raise PinkcastError(f"{name_of(path)}: {str(error).strip()}. Download it again.") from error


def _coded(column: pd.Series) -> pd.Categorical:
    return pd.Categorical.from_codes(*pd.factorize(column), validate=False)


def _temperatures(path: Path, column: pd.Series, mark: str) -> np.ndarray:
    """Plain numbers are converted all at once, and only the rest one by one."""
    texts, codes = column.cat.categories, column.cat.codes.to_numpy()
    plain = texts if mark == "point" else texts.str.replace(".", "?").str.replace(",", ".")
    numbers = np.array(pd.to_numeric(plain, errors="coerce"), dtype=float)
    for code in np.intersect1d(np.flatnonzero(~np.isfinite(numbers)), codes):
        text = texts[code].strip()
        if (number := np.nan if _blank(text) else readings(text).get(mark)) is None:
            raise _unreadable(path, column.index[codes == code][0], "sst", text)
        numbers[code] = number
    return np.asarray(numbers.astype(np.float32)[codes])


def _stamps(
    path: Path, labels: dict[str, _Labels], options: FileOptions
) -> Callable[[int], np.ndarray]:
    """From a chunk's number to the time of each of its rows."""
    if "time" not in labels:
        year, month = labels["year"], labels["month"]
        years, months = (year.converted(year_in) - 1970) * 12, month.converted(month_in) - 1
        starts = (years[:, np.newaxis] + months).astype("M8[M]").astype("M8[s]")
        return lambda n: starts[year.chunks[n], month.chunks[n]]
    found = [dates_in(text) for text in labels["time"].codes]
    clear = {order for dates in found if len(dates) == 1 for order in dates}
    order = options.dates or (clear.pop() if len(clear) == 1 else None)
    if order is None and any(len(set(dates.values())) > 1 for dates in found):
        raise PinkcastError(
            f"{name_of(path)}: its dates may have the month or the day first. "
            + choice_advice(path, "dates", DATE_ORDERS)
        )
    dates = labels["time"].converted(lambda text: _day(dates_in(text), order)).astype("M8[s]")
    return lambda n: dates[labels["time"].chunks[n]]


def _unreadable(path: Path, row: int, name: str, text: str) -> PinkcastError:
    return PinkcastError(
        f'{name_of(path)}, row {row}: cannot read the {name} "{text}". '
        "Download the file again, and leave it unedited."
    )


def _columns(header: list[str], variables: Sequence[str]) -> dict[str, int]:
    keys = [key(_name_and_units(heading)[0]) for heading in header]
    wanted = {**_HEADINGS, "sst": tuple(map(key, variables))}
    found = {name: [keys.index(k) for k in names if k in keys] for name, names in wanted.items()}
    return {name: positions[0] for name, positions in found.items() if positions}


def _blank(text: str) -> bool:
    return not text or is_missing(text)


def _day(dates: dict[str, dt.date], order: str | None) -> np.datetime64 | None:
    date = dates.get(order) if order else next(iter(dates.values()), None)
    return None if date is None else np.datetime64(date)
