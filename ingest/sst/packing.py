"""The temperatures that a NetCDF variable's stored numbers stand for.

The library can unpack them too, but it masks every cell of a file that gives its range in degrees.
"""

from typing import Any

import numpy as np

NARROWEST_RANGE = 10
"""Degrees. Limits that would be nearer than this once unpacked are in degrees already."""


def unpacked(variable: Any, stored: np.ndarray) -> np.ndarray:
    """Scaled, with NaN for fill values and for flags outside the valid range."""
    packed = _with_its_sign(variable, stored)
    scale, offset = getattr(variable, "scale_factor", 1), getattr(variable, "add_offset", 0)
    values = packed * float(scale) + float(offset) if (scale, offset) != (1, 0) else packed
    values = values if values.dtype.kind == "f" else values.astype(float)
    for fill in _numbers(variable, "_FillValue", "missing_value").astype(stored.dtype):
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


def _with_its_sign(variable: Any, numbers: np.ndarray) -> np.ndarray:
    if numbers.dtype.kind == "i" and str(getattr(variable, "_Unsigned", "")).lower() == "true":
        return numbers.astype(f"u{np.dtype(variable.dtype).itemsize}")
    return numbers


def _numbers(variable: Any, *keys: str) -> np.ndarray:
    parts = (np.ravel(getattr(variable, key, [])) for key in keys)
    return np.array([number for part in parts if part.dtype.kind in "fiu" for number in part])
