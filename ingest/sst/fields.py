"""A season's SST in every cell, for maps."""

from collections.abc import Iterable, Sequence
from functools import reduce

import xarray as xr

from ...base.arguments import argument
from ...base.messages import PinkcastError, some, spans
from ...data import PUBLISHED_SOURCE
from .grids import month_list
from .layers import Layer
from .seasons import Month, Seasons, season_months


def season_field(
    layers: Iterable[Layer],
    seasons: Seasons,
    season: str,
    year: int | None = None,
    anomaly: bool = False,
) -> xr.DataArray:
    """°C by latitude and longitude, for the latest complete year unless one is named.

    An anomaly is the difference from the mean of all the complete years.
    """
    if season not in seasons:
        raise PinkcastError(f'There is no season "{season}". Choose from {some(seasons, 20)}.')
    grids: dict[Month, list[xr.DataArray]] = {}
    for layer in sorted(
        layers, key=lambda x: (x.grid.days.values.any(), not x.by_hand, -x.priority)
    ):
        if layer.source == PUBLISHED_SOURCE:
            for step, month in enumerate(month_list(layer.grid.time.values)):
                if month[1] in seasons[season]:
                    grids.setdefault(month, []).append(layer.grid.isel(time=step, drop=True))
    months = {y: season_months(seasons[season], y) for y, _ in sorted(grids)}
    years = [y for y, needed in months.items() if all(month in grids for month in needed)]
    if not years or (year is not None and year not in years):
        raise PinkcastError(
            f"No grid has all of {season} {year or 'in any year'} (complete: "
            f"{spans(years) or 'none'}). "
            f"Run `pinkcast refresh` in a project, or add {argument('grid', 'FILE')}."
        )

    def field(of_year: int) -> xr.DataArray:
        return _mean([reduce(xr.DataArray.combine_first, grids[m]) for m in months[of_year]])

    year = year or years[-1]
    if not anomaly:
        return field(year).assign_attrs(label=f"{season} {year} SST (°C)", anomaly=False)
    if len(years) < 2:
        raise PinkcastError(f"An anomaly needs several years, and the grids have only {year}.")
    title = f"{season} {year} SST minus the mean of {spans(years)} (°C)"
    return (field(year) - _mean([*map(field, years)])).assign_attrs(label=title, anomaly=True)


def _mean(fields: Sequence[xr.DataArray]) -> xr.DataArray:
    return reduce(lambda total, field: total + field, fields) / len(fields)
