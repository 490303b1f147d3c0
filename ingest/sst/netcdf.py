"""NetCDF files as raw grids, whatever their axis names and order."""

import errno
import io
import math
import mmap
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import netCDF4
import numpy as np

from ...base.file_names import name_of
from ...base.locks import lacks_locks
from ...base.messages import BadFile, some
from ...base.paths import is_long
from ...base.storage import patiently, reading
from ..tables.advice import choice_advice
from .grids import RawGrid
from .packing import coordinates, unpacked
from .quantities import (
    SURFACE_METERS,
    OtherQuantity,
    is_vertical,
    level_fault,
    mentions,
    period_fault,
    title_fault,
    variable_fault,
)
from .times import Steps, is_stamped_monthly, time_steps

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
MAPPED_BYTES = 50_000_000
_AXES = {
    "time": (r"t|time\w*|date", r".* since .*"),
    "latitude": (r"y|lat\w*", r"degrees?_?n(orth)?"),
    "longitude": (r"x|lon\w*", r"degrees?_?e(ast)?"),
}
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


@contextmanager
def open_netcdf(
    path: Path, variables: Sequence[str], content: bytes | None = None
) -> Iterator[RawGrid]:
    """The first of `variables` that the file has, or else its only mean surface temperature.

    With `content`, the path only names it.
    """
    with reading(path) if content is None else io.BytesIO(content) as file, _damage(path):
        promised = _classic_length(file)
        if (size := file.seek(0, io.SEEK_END)) < promised:
            raise EOFError
        with _dataset(path, file, size, content is not None) as dataset:
            dataset.set_auto_maskandscale(False)
            yield _raw_grid(
                dataset, _variable(dataset, variables, path, name_of(path)), name_of(path)
            )


@contextmanager
def _damage(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise
    except (EOFError, KeyError, IndexError, OSError, RuntimeError, UnicodeError) as error:
        fault = "is cut short or damaged, so its values cannot be trusted"
        raise BadFile(name_of(path), fault, "Download it again.") from error


def _dataset(path: Path, file: BinaryIO, size: int, in_memory: bool) -> Any:
    """On Windows the library needs a short, local path in ASCII, so any other goes by memory."""
    full = str(path.absolute())
    if in_memory or not full.isascii() or full.startswith("\\\\") or is_long(path):
        return _from_memory(file, size, in_memory)

    def by_name() -> Any:
        try:
            return netCDF4.Dataset(path)
        except OSError as error:
            # The library has one error for a lock and for damage, but only damage is in the bytes.
            dataset = _from_memory(file, size, in_memory)
            if lacks_locks(file):
                return dataset
            dataset.close()
            raise PermissionError(errno.EACCES, "it is in use") from error

    return patiently(by_name)


def _from_memory(file: BinaryIO, size: int, in_memory: bool) -> Any:
    if not in_memory and size > MAPPED_BYTES:
        mapped: Any = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return netCDF4.Dataset("memory.nc", memory=mapped)
    file.seek(0)
    content = file.read()
    # The library reads a classic header in blocks, and fails if a block would pass the end.
    padding = bytes(8192) if content.startswith(b"CDF") else b""
    return netCDF4.Dataset("memory.nc", memory=content + padding)


def _variable(dataset: Any, wanted: Sequence[str], path: Path, name: str) -> Any:
    grids = {key: variable for key, variable in dataset.variables.items() if variable.ndim >= 2}
    named = _named(grids, wanted)
    likely = [key for key, variable in grids.items() if _is_temperature(variable)]
    faults = {key: _fault(dataset, grids[key], name) for key in dict.fromkeys(named + likely)}
    means = [key for key, fault in faults.items() if not fault]
    means = [key for key in means if not _title_fault(dataset, grids[key])] or means
    if means and (means[0] in named or (len(means) == 1 and len(wanted) != 1)):
        return grids[means[0]]
    if (named and len(wanted) == 1) or (faults and not means):
        key = next(iter(faults))
        raise OtherQuantity(name, f'"{key}" {faults[key]}', means)
    lack = "has several temperatures" if named else f"has no variable {' or '.join(wanted)}"
    remedy = _which_variable(path, [variable for key, variable in grids.items() if key in means])
    raise BadFile(name, f"{lack}. It has {some(grids) or 'no grid'}", remedy)


def _named(keys: Collection[str], wanted: Sequence[str]) -> list[str]:
    return [key for choice in wanted for key in keys if key.lower() == choice.lower()]


def _which_variable(path: Path, means: Sequence[Any]) -> str:
    choices = {
        v.name: f"{getattr(v, 'long_name', '')} {getattr(v, 'units', '')}".strip() for v in means
    }
    return choice_advice(path, "variable", choices) if choices else "Download the sea temperature."


def _is_temperature(variable: Any) -> bool:
    is_bounds = re.search("bounds|bnds", variable.name)
    return mentions("temperature", *_names(variable)) and not is_bounds


def _attributes(owner: Any) -> dict[str, str]:
    return {key: str(owner.getncattr(key)).strip() for key in owner.ncattrs()}


def _names(variable: Any) -> list[str]:
    return [variable.name, *(str(getattr(variable, k, "")) for k in ("long_name", "standard_name"))]


def _fault(dataset: Any, variable: Any, name: str) -> str | None:
    """Why a variable is not a mean surface temperature, by what it declares."""
    levels = filter(None, _level_faults(dataset, variable, name))
    return variable_fault(variable.name, _attributes(variable)) or next(levels, None)


def _title_fault(dataset: Any, variable: Any) -> str | None:
    title = str(getattr(dataset, "title", "") or getattr(dataset, "id", ""))
    return title_fault(title, _attributes(variable), _other_names(dataset, variable))


def _other_names(dataset: Any, variable: Any) -> list[str]:
    others = (v for key, v in dataset.variables.items() if v.ndim >= 2 and key != variable.name)
    return [text for other in others for text in _names(other)]


def _level_faults(dataset: Any, variable: Any, name: str) -> Iterator[str | None]:
    """Check each single level of a variable: a dimension, or a scalar coordinate of its own."""
    claims = {k: str(getattr(v, "coordinates", "")).split() for k, v in dataset.variables.items()}
    for key, level in dataset.variables.items():
        owners = [owner for owner, keys in claims.items() if key in keys]
        own = (
            set(level.dimensions) <= set(variable.dimensions)
            if level.ndim
            else variable.name in owners or not owners
        )
        if own and level.size == 1 and is_vertical(key, attributes := _attributes(level)):
            parts = level, dataset.variables.get(attributes.get("bounds"), level)
            if all(np.dtype(part.dtype).kind in "fiu" for part in parts):
                levels = np.concatenate([np.ravel(coordinates(x, name)) for x in parts]).astype(
                    float
                )
                # A top layer may reach twice as deep as its center.
                top = np.abs(levels[1:]).max() <= 2 * abs(levels[0]) <= 2 * SURFACE_METERS
                yield level_fault(key, attributes, levels[:1] if top else levels)


def _steps(dataset: Any, variable: Any, time: Any, name: str) -> Steps:
    """Refuse a variable that has no step of a day or a month. Names count if bounds are silent."""
    steps = time_steps(dataset, time, name)
    if steps.period:
        return steps
    fault = next(iter(steps.faults.values()), None) or period_fault(*_names(variable))
    if hasattr(time, "climatology") and "days" not in str(getattr(variable, "cell_methods", "")):
        fault = "is a climatology, by its time axis"
    if fault:
        raise OtherQuantity(name, f'"{variable.name}" {fault}')
    return steps


def _raw_grid(dataset: Any, variable: Any, name: str) -> RawGrid:
    axes = {axis: _axis(dataset, variable, axis, name) for axis in _AXES}
    order = [(*axes[axis].dimensions, None)[0] for axis in _AXES]
    others = [dim for dim in variable.dimensions if dim not in order]
    if any(len(dataset.dimensions[dim]) != 1 for dim in others):
        fault = f'"{variable.name}" has several levels of {some(others)}'
        raise BadFile(name, fault, "Download the surface alone.")
    steps = _steps(dataset, variable, axes["time"], name)
    stored = [dim for dim in variable.dimensions if dim in order]

    def read(window: tuple[slice, slice, slice]) -> np.ndarray:
        for step, fault in steps.faults.items():
            if step in range(len(steps.stamps))[window[0]]:
                raise OtherQuantity(name, f'"{variable.name}" {fault}')
        slices = dict(zip(order, window, strict=True))
        packed = variable[tuple(slices.get(dim, 0) for dim in variable.dimensions)]
        packed = packed.transpose([stored.index(dim) for dim in order if dim in stored])
        values = unpacked(variable, packed, name)
        return values if values.ndim == 3 else values[np.newaxis]

    titles = [str(getattr(dataset, key, "")) for key in ("title", "id")]
    own_words = [*_names(variable), str(getattr(variable, "statistic", ""))]
    methods = str(getattr(variable, "cell_methods", ""))
    periodic = None if steps.period else period_fault(*titles, titles=True)
    objection = _title_fault(dataset, variable) or periodic
    return RawGrid(
        name,
        steps.stamps,
        coordinates(axes["latitude"], name),
        coordinates(axes["longitude"], name),
        read,
        variable=variable.name,
        units=str(getattr(variable, "units", "")),
        title=" ".join(titles).strip(),
        about=" ".join([*own_words, methods, *_other_names(dataset, variable)]),
        version=str(getattr(dataset, "product_version", "")),
        period=steps.period,
        seems_monthly=is_stamped_monthly(steps.stamps) or mentions("monthly", *own_words),
        objection=f'"{variable.name}" {objection}' if objection else "",
    )


def _axis(dataset: Any, variable: Any, axis: str, name: str) -> Any:
    names, units = _AXES[axis]
    found = [
        other
        for key, other in dataset.variables.items()
        if other.ndim == 1 or (axis == "time" and other.ndim == 0)
        if set(other.dimensions) <= set(variable.dimensions) or (axis, other.size) == ("time", 1)
        if re.fullmatch(names, key.lower())
        or re.fullmatch(units, str(getattr(other, "units", "")).lower())
    ]
    if not found:
        remedy = "Download a grid over time, latitude and longitude."
        raise BadFile(name, f'"{variable.name}" has no {axis} axis', remedy)
    return max(found, key=lambda other: other.name in variable.dimensions)


def _classic_length(file: BinaryIO) -> int:
    """The least size that a NetCDF-3 file's header promises; 0 for NetCDF-4.

    The netCDF library reads the missing end of such a file as zeros, which look like cold water.
    """
    magic = file.read(4)
    if not magic.startswith(b"CDF"):
        return 0
    count_bytes = 8 if magic[3] == 5 else 4

    def number(size: int = count_bytes) -> int:
        if len(content := file.read(size)) < size:
            raise EOFError
        return int.from_bytes(content, "big")

    def skip(size: int) -> None:
        file.seek(min(size + -size % 4, 2**40), 1)

    def named_items() -> Iterator[None]:
        number(4)
        for _ in range(number()):
            skip(number())
            yield

    def skip_attributes() -> None:
        for _ in named_items():
            skip(_TYPE_BYTES[number(4)] * number())

    records = number()
    lengths = [number() for _ in named_items()]
    skip_attributes()
    end, per_record = 0, []
    for _ in named_items():
        shape = [lengths[number()] for _ in range(number())]
        skip_attributes()
        size = _TYPE_BYTES[number(4)] * math.prod(length or 1 for length in shape)
        number()
        begin = number(4 if magic[3] == 1 else 8)
        if shape[:1] == [0]:
            per_record.append((begin, size))
        else:
            end = max(end, begin + size)
    stride = sum(size + (-size % 4 if len(per_record) > 1 else 0) for _, size in per_record)
    return max([end, *(begin + (records - 1) * stride + size for begin, size in per_record)])
