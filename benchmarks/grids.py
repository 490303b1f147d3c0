"""SST indices on synthetic cubes, beside other ways to get them."""

from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import regionmask
import shapely
import xarray as xr

import pinkcast
from benchmarks.measure import at_most, best_of, faster, peak_megabytes, process
from tests.internals import cell_weights
from tests.support import synthetic

SEASONS = {"May": [5], "MJJ": [5, 6, 7], "AMJ": [4, 5, 6], "AMJJ": [4, 5, 6, 7]}
BARE = "import xarray, shapely; xarray.open_dataset('usual.nc').load()"


def write_cube(path: Path, stamps: np.ndarray) -> Path:
    """As ERDDAP serves it: NetCDF-3, float32, a fill value, and latitude descending."""
    axes = {
        "time": stamps.astype(float),
        "latitude": synthetic.LATITUDE[::-1],
        "longitude": synthetic.LONGITUDE,
    }
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", [name])[:] = values
        file["time"].units = "seconds since 1970-01-01T00:00:00Z"
        sst = file.createVariable("sea_surface_temperature", "f4", list(axes), fill_value=-327.68)
        for start in range(0, len(stamps), 340):
            block = synthetic.field(
                stamps[start : start + 340], axes["latitude"], axes["longitude"]
            )
            sst[start : start + len(block)] = np.ma.masked_invalid(block)
    return path


def seasonal(monthly: pd.DataFrame) -> pd.DataFrame:
    """From columns region, year, month and sst."""
    parts = {
        season: monthly[monthly.month.isin(months)].groupby(["year", "region"]).sst.mean()
        for season, months in SEASONS.items()
    }
    table = pd.DataFrame(parts).unstack()
    return table.set_axis([f"{region}_SST_{season}" for season, region in table.columns], axis=1)


def long_table(path: Path, cells: pd.DataFrame) -> pd.DataFrame:
    """The agency's way: a row for each cell and month, grouped, and joined to the cell lists."""
    rows = xr.load_dataset(path).sea_surface_temperature.to_dataframe("sst").dropna().reset_index()
    rows = rows.assign(year=rows.time.dt.year, month=rows.time.dt.month)
    rows = rows.groupby(["latitude", "longitude", "year", "month"], as_index=False).sst.mean()
    joined = rows.merge(cells, on=["latitude", "longitude"])
    return seasonal(joined.groupby(["region", "year", "month"], as_index=False).sst.mean())


def with_regionmask(path: Path) -> pd.DataFrame:
    shapes, grid = pinkcast.load_regions(), xr.load_dataset(path).sea_surface_temperature
    regions = regionmask.Regions(list(shapes.values()), names=list(shapes), overlap=True)
    masks = regions.mask_3D(grid.longitude, grid.latitude).swap_dims(region="names")
    rows = grid.weighted(masks).mean(["latitude", "longitude"]).to_dataframe("sst").reset_index()
    return seasonal(
        rows.assign(region=rows.names, year=rows.time.dt.year, month=rows.time.dt.month)
    )


def speed(folder: Path) -> None:
    path = write_cube(folder / "usual.nc", synthetic.monthly_stamps("1997-04", "2025-07"))
    cells = pinkcast.region_cells(grid=path)

    def ours() -> pd.DataFrame:
        cell_weights.cache_clear()
        return pinkcast.sst_indices(path).set_index("JYear")

    for theirs in (long_table(path, cells), with_regionmask(path)):
        np.testing.assert_allclose(ours()[theirs.columns], theirs, atol=1e-3)
    whole = best_of(
        7, process(folder, "-m", "pinkcast", "sst", path.name), process(folder, "-c", BARE)
    )
    at_most("sst, whole process / import and read", whole[0], whole[1], 1.2)
    times = best_of(7, ours, lambda: long_table(path, cells), lambda: with_regionmask(path))
    faster("sst, in process / long table in pandas", times[0], times[1], 25)
    faster("sst, in process / regionmask", times[0], times[2], 2)


def size(folder: Path) -> None:
    usual = folder / "usual.nc"
    for name, stamps in (
        ("ten times the cube", synthetic.monthly_stamps("1900-04", "2183-07")),
        ("29 years of daily data", synthetic.daily_stamps("1997-01-01", "2025-12-31")),
    ):
        path = write_cube(folder / "large.nc", stamps)
        times = best_of(
            3, lambda p=path: pinkcast.sst_indices(p), lambda: pinkcast.sst_indices(usual)
        )
        at_most(f"sst, {name} / the usual cube", times[0], times[1], round(len(stamps) / 340))
        peak = peak_megabytes(folder, "-m", "pinkcast", "sst", path.name)
        print(
            f"  peak memory {peak:.0f} MB, target under 500 MB: {'met' if peak < 500 else 'MISSED'}"
        )


def cell_export(folder: Path) -> None:
    """The agency's CSV of cells: 340 months of about 8,000 cells, and a tenth of that."""
    stamps = synthetic.monthly_stamps("1997-04", "2025-07")
    latitude, longitude = synthetic.LATITUDE, synthetic.LONGITUDE
    y, x = np.meshgrid(latitude, longitude, indexing="ij")
    inside = np.any(
        [shapely.contains_xy(s, x, y) for s in pinkcast.load_regions().values()], axis=0
    )
    kept = (inside | (np.arange(x.size).reshape(x.shape) % 3 == 0)) & ~synthetic.land()
    kept[:: len(latitude) - 1] = kept[:, :: len(longitude) - 1] = True
    project = pinkcast.init_project(folder / "export")
    paths = [project / "inputs/sst/cells.csv", folder / "tenth.csv"]
    for path, months in zip(paths, (stamps, stamps[:34]), strict=True):
        sst = synthetic.field(months, latitude, longitude)[:, kept]
        sst = (sst + np.random.default_rng(0).normal(0, 0.5, sst.shape)).round(2)
        dates = pd.DatetimeIndex(months).repeat(kept.sum())
        cells = {
            "latitude": np.tile(y[kept], len(months)),
            "longitude": np.tile(x[kept], len(months)),
        }
        rows = pd.DataFrame(cells | {"year": dates.year, "month": dates.month, "SST": sst.ravel()})
        rows.to_csv(path)
    megabytes = paths[0].stat().st_size / 1e6
    times = best_of(2, *(lambda path=path: pinkcast.sst_indices(path) for path in paths))
    at_most(
        f"sst, CSV of {340 * kept.sum() / 1e6:.1f} million rows, {megabytes:.0f} MB / a tenth",
        *times,
        10,
    )
    for name, line in (("sst", ["sst", str(paths[0])]), ("refresh", ["refresh", "--offline"])):
        peak = peak_megabytes(project, "-m", "pinkcast", *line)
        print(
            f"  {name}: peak memory {peak:.0f} MB, target under 250 MB: "
            f"{'met' if peak < 250 else 'MISSED'}"
        )
    again = best_of(2, lambda: pinkcast.refresh(project, offline=True))[0]
    at_most("refresh with that file unchanged / parsing it", again, times[0], 1)
