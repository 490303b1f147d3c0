"""Grids as text: ERDDAP's .csv and .csvp, and the agency's CSV of cells by year and month."""

import csv
import datetime as dt
import io
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...base.messages import PinkcastError
from ...base.storage import decode, read_bytes
from ..tables.columns import decimal_mark
from ..tables.file_options import FileOptions, ask
from ..tables.sheets import split_text
from ..tables.spelling import dates_in, is_missing, key, month_in, readings, year_in
from .grids import RawGrid, degrees, spacing

MAX_BYTES = 300_000_000
MAX_VALUES = 100_000_000
_HEADINGS = {
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long"),
    "time": ("time", "date"),
    "year": ("year",),
    "month": ("month",),
}


def read_grid_csv(path: Path, variables: Sequence[str], options: FileOptions) -> RawGrid:
    if path.stat().st_size > MAX_BYTES:
        raise PinkcastError(
            f"{path.name}: is beyond the limit of {MAX_BYTES // 10**6} MB. Download it as NetCDF."
        )
    cells, variable, units = _cells(path, variables, options)
    mark = options.decimal or decimal_mark(
        cell for name in ("latitude", "longitude", "sst") for cell in cells[name].cat.categories
    )

    def number(text: str) -> float | None:
        return readings(text).get(mark or "point")

    latitude = degrees(_converted(path, cells.latitude, number))
    longitude = degrees(_converted(path, cells.longitude, number))
    sst = _converted(path, cells.sst, lambda text: np.nan if _blank(text) else number(text))
    step = spacing(latitude, longitude)
    if step is None:
        raise PinkcastError(
            f"{path.name}: its cells do not form a regular grid. Download it again."
        )
    stamps, times = np.unique(_stamps(path, cells, options), return_inverse=True)
    rows = np.rint((latitude - latitude.min()) / step).astype(int)
    columns = np.rint((longitude - longitude.min()) / step).astype(int)
    shape = (len(stamps), int(rows.max()) + 1, int(columns.max()) + 1)
    if np.prod(shape, dtype=float) > MAX_VALUES:
        raise PinkcastError(f"{path.name}: spans too large a grid. Download it as NetCDF.")
    values = np.full(shape, np.nan)
    values[times, rows, columns] = sst
    kept = values[times, rows, columns]
    if (clash := (kept != sst) & ~(np.isnan(kept) & np.isnan(sst))).any():
        raise PinkcastError(
            f"{path.name}, row {cells.index[clash][0]}: a later row gives this cell and time "
            "another value. Keep one download in each file, with one depth."
        )
    return RawGrid(
        path.name,
        stamps,
        latitude.min() + step * np.arange(shape[1]),
        longitude.min() + step * np.arange(shape[2]),
        values.__getitem__,
        variable,
        units,
    )


def _cells(
    path: Path, variables: Sequence[str], options: FileOptions
) -> tuple[pd.DataFrame, str, str]:
    """The needed columns as text, indexed by row number; the variable's name and its units."""
    separator, text = split_text(decode(read_bytes(path), path.name, options.encoding))
    first_lines = text[:20_000].replace("\0", "").split("\n")[:30]
    number = 0
    for header in csv.reader(first_lines, delimiter=separator):
        number += 1
        found = _columns(header, variables)
        if {"latitude", "longitude"} <= found.keys():
            break
    else:
        raise PinkcastError(
            f"{path.name}: is neither NetCDF nor a CSV file with columns for latitude and "
            "longitude. Download the grid as .nc or .csv."
        )
    if "sst" not in found:
        raise PinkcastError(
            f"{path.name}, row {number}: has no column of sea temperature. "
            + ask(path, "variable", "HEADING")
        )
    if "time" not in found and not {"year", "month"} <= found.keys():
        raise PinkcastError(f"{path.name}, row {number}: needs a column time, or year and month.")
    last = text.rstrip("\n ").rpartition("\n")[2]
    if re.match(r'\s*"?\d', last) and last.count(separator) < max(found.values()):
        raise PinkcastError(f"{path.name}: its last row is cut short. Download it again.")
    try:
        frame = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=separator,
            header=None,
            names=range(len(header) + 1),
            index_col=False,
            skiprows=number,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
        )
    except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        raise PinkcastError(f"{path.name}: {str(error).strip()}. Download it again.") from error
    frame.index += number + 1
    if (shifted := frame.index[frame[len(header)] != ""]).size:
        raise PinkcastError(
            f"{path.name}, row {shifted[0]}: has more cells than the header. Download it again."
        )
    cells = frame[list(found.values())].set_axis(list(found), axis=1).astype("category")
    variable, _, units = header[found["sst"]].strip().removesuffix(")").partition(" (")
    if len(cells) and "degree" in cells.latitude.iloc[0]:
        units, cells = cells.sst.iloc[0], cells.iloc[1:]
    places = cells[["latitude", "longitude", "sst"]]
    cells = cells[~(places.isin(["", *(header[found[name]] for name in places)])).all(axis=1)]
    if cells.empty:
        raise PinkcastError(f"{path.name}: has a header but no cells. Download it again.")
    return cells.apply(lambda column: column.cat.remove_unused_categories()), variable, units


def _columns(header: list[str], variables: Sequence[str]) -> dict[str, int]:
    keys = [key(heading.partition("(")[0]) for heading in header]
    wanted = {**_HEADINGS, "sst": tuple(map(key, variables))}
    found = {name: [keys.index(k) for k in names if k in keys] for name, names in wanted.items()}
    return {name: positions[0] for name, positions in found.items() if positions}


def _blank(text: str) -> bool:
    return not text or is_missing(text)


def _converted(path: Path, column: pd.Series, convert: Callable[[str], object]) -> np.ndarray:
    """Convert each distinct text once."""
    values = [convert(text.strip()) for text in column.cat.categories]
    if bad := [text for text, v in zip(column.cat.categories, values, strict=True) if v is None]:
        row = column.index[column.isin(bad)][0]
        raise PinkcastError(
            f'{path.name}, row {row}: cannot read the {column.name} "{column[row]}". '
            "Download the file again, and leave it unedited."
        )
    return np.array(values)[column.cat.codes.to_numpy()]


def _stamps(path: Path, cells: pd.DataFrame, options: FileOptions) -> np.ndarray:
    if "time" not in cells:
        years, months = (
            _converted(path, cells.year, year_in),
            _converted(path, cells.month, month_in),
        )
        return ((years - 1970) * 12 + months - 1).astype("M8[M]").astype("M8[s]")
    found = [dates_in(text.strip()) for text in cells.time.cat.categories]
    clear = {order for dates in found if len(dates) == 1 for order in dates}
    order = options.dates or (clear.pop() if len(clear) == 1 else None)
    if order is None and any(len(set(dates.values())) > 1 for dates in found):
        raise PinkcastError(
            f"{path.name}: its dates may have the month or the day first. "
            + ask(path, "dates", "month-first")
        )
    dates = _converted(path, cells.time, lambda text: _day(dates_in(text), order))
    return dates.astype("M8[s]")


def _day(dates: dict[str, dt.date], order: str | None) -> np.datetime64 | None:
    date = dates.get(order) if order else next(iter(dates.values()), None)
    return None if date is None else np.datetime64(date)
