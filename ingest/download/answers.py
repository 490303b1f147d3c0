"""A server's answer as a grid, and the checks that it must pass to be cached.

A NetCDF-3 file that is cut short reads as 0 °C, with no error.
"""

from dataclasses import dataclass
from pathlib import Path

from ...base.messages import PinkcastError, collect_warnings
from ..sst.grids import Box, RawGrid, cropped, degrees, monthly_grid, spacing, step_fault
from ..sst.netcdf import SIGNATURES, open_netcdf
from ..sst.quantities import OtherQuantity
from .receipts import Receipt


@dataclass(frozen=True)
class Download:
    raw: RawGrid
    requests: list[Receipt]


def load(content: bytes, variable: str, box: Box | None = None) -> RawGrid:
    """The grid in memory, or only its cells in `box`."""
    if not content.startswith(SIGNATURES):
        raise PinkcastError("the answer is not a NetCDF file")
    with open_netcdf(Path("the answer"), [variable], content) as raw:
        if fault := step_fault(raw.stamps) or raw.objection:
            raise OtherQuantity(raw.name, fault)
        return cropped(raw, box)


def check_grid(raw: RawGrid, box: Box, resolution: float) -> None:
    step = spacing(raw.latitude, raw.longitude)
    if step is not None and abs(step - resolution) > 0.01 * resolution:
        raise PinkcastError(f"the answer has {step:g}° cells, not {resolution:g}°")
    reach = 0.51 * resolution
    for axis, low, high in ((raw.longitude, *box[::2]), (raw.latitude, *box[1::2])):
        if degrees(axis).min() - reach > low or degrees(axis).max() + reach < high:
            raise PinkcastError("the answer covers only part of the area that was asked for")
    with collect_warnings(quiet=True):
        monthly_grid(raw, daily=True)  # Raises on values that are no sea temperature.
