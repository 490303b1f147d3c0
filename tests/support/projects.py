from pathlib import Path

import pandas as pd
import pytest
import shapely

import pinkcast
from tests.support import read, synthetic, write


def make_project(folder, server, first_year=2023, small=True):
    pinkcast.init_project(folder)
    network = f'server = "{server.url}"\n' if server else ""
    settings = (
        f"format = 1\nfirst_year = {first_year}\n[network]\n{network}wait = 0\nattempts = 3\n"
    )
    write(folder / "pinkcast.toml", settings)
    if small:
        write(folder / "regions.geojson", synthetic.geojson(Sea=shapely.box(*synthetic.OPEN_SEA)))
    return folder


def add_settings(text):
    """Lines without a [heading] of their own go under the last one, at first [network]."""
    write("pinkcast.toml", read("pinkcast.toml") + text + "\n")


def covariates(year=2026, folder="."):
    path = Path(folder, "output", str(year), "covariates.csv")
    return pd.read_csv(path, index_col="JYear")


def assert_right_table(years=(2023, 2024, 2025)):
    """The small region's indices equal the synthetic field's, whose AMJ is its May."""
    found = covariates()
    for season, middle in (("May", 5), ("AMJ", 5), ("MJJ", 6), ("AMJJ", 5.5)):
        expected = {year: synthetic.sst(year, middle) for year in years}
        assert found[f"Sea_SST_{season}"].dropna().to_dict() == pytest.approx(expected, abs=1e-5)


def put(files, folder="."):
    """Write each table of rows as a CSV file."""
    for name, rows in files.items():
        write(Path(folder, name), synthetic.csv_text(rows))
