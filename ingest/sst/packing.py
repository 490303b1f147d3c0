"""The values that a NetCDF variable's stored numbers stand for.

The library can unpack them too, but it masks every cell of a file that gives its range in degrees.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from ...base.messages import BadFile

NARROWEST_RANGE = 10
"""Degrees. Limits that would be nearer than this once unpacked are in degrees already."""


def unpacked(variable: Any, stored: np.ndarray, file: str) -> np.ndarray:
    """Scaled, with NaN for fill values and for flags outside the valid range."""
    packed = _with_its_sign(variable, stored)
    scale, offset = packing(variable, file)
    values = packed * float(scale) + float(offset) if (scale, offset) != (1, 0) else packed
    values = values if values.dtype.kind == "f" else values.astype(float)
    fills = _numbers(variable, "_FillValue", "missing_value")
    for fill in fills[~np.isnan(fills)].astype(stored.dtype):
        np.copyto(values, np.nan, where=stored == fill)
    limits = _numbers(variable, "valid_range")
    lows, highs = (
        _with_its_sign(variable, _numbers(variable, key) if limits.size < 2 else own)[:1]
        for key, own in (("valid_min", limits), ("valid_max", limits[1:]))
    )
    span = abs(float(highs.sum()) - float(lows.sum())) * abs(scale)
    in_degrees = span < NARROWEST_RANGE and all(x.dtype.kind == "f" for x in (lows, highs))
    compared = values if in_degrees else packed
    outside = (compared < max(lows, default=-np.inf)) | (compared > min(highs, default=np.inf))
    # A range that holds no value is left from other units, as from before a conversion from kelvin.
    if stored.dtype.kind != "f" or not (outside | np.isnan(values)).all():
        np.copyto(values, np.nan, where=outside)
    return values


def coordinates(variable: Any, file: str) -> np.ndarray:
    """An axis, which may be packed too. It has no fill values, and its range is often stale."""
    stored = _with_its_sign(variable, np.asarray(variable[...]))
    # By way of text, a float32's 0.01 stays 0.01, and midnight does not slip into the day before.
    scale, offset = (float(str(number)) for number in packing(variable, file))
    return stored if (scale, offset) == (1, 0) else np.round(stored * scale + offset, 9)


def packing(variable: Any, file: str) -> tuple[float, float]:
    """The scale and the offset."""
    found = []
    for key, default in (("scale_factor", 1), ("add_offset", 0)):
        numbers = _numbers(variable, key) if hasattr(variable, key) else np.array([default])
        if len(numbers) != 1 or not np.isfinite(numbers[0]) or (default and not numbers[0]):
            written = getattr(variable, key)
            fault = f'"{variable.name}" cannot be unpacked, since its {key} is "{written}"'
            raise BadFile(file, fault, "Download it again.")
        found.append(numbers[0])
    return found[0], found[1]


def _with_its_sign(variable: Any, numbers: np.ndarray) -> np.ndarray:
    if numbers.dtype.kind == "i" and str(getattr(variable, "_Unsigned", "")).lower() == "true":
        return numbers.astype(f"u{np.dtype(variable.dtype).itemsize}")
    return numbers


def _numbers(variable: Any, *keys: str) -> np.ndarray:
    """Those of some attributes. An editor may have stored them as text, such as "0.01f"."""
    numbers: list[Any] = []
    for key in keys:
        if (part := np.ravel(getattr(variable, key, []))).dtype.kind in "fiu":
            numbers += list(part)
        else:
            with suppress(ValueError):
                words = " ".join(map(str, part)).replace(",", " ").split()
                numbers += [float(word.rstrip("fFdDsS")) for word in words]
    return np.array(numbers)
