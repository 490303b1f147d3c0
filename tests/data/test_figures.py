"""The figures and pins that ship, whatever their last year, and the yearly update of them."""

import shutil
import subprocess
import sys
from pathlib import Path

import fixed_edition
import pandas as pd
import pytest

import pinkcast
from tests.internals import FIGURES
from tests.support import ROOT, read, write

LARGE_REVISIONS = set()
"""Each (column, year) that a publication really revised by more than is routine."""
REAL_ODDITIES = set()
"""The id of each doubt of the last year whose value was checked against the publication."""
YEARLY = ("harvest", "juvenile_years", "official_forecasts")
MAY_BE_BLANK = ["ISTI20_MJJ"]
"""The survey no longer samples in May."""


def tables(folder):
    return [pd.read_csv(folder / f"{name}.csv", index_col=0, encoding="utf-8") for name in YEARLY]


def save(folder, yearly):
    folder.mkdir(exist_ok=True)
    for name, table in zip(YEARLY, yearly, strict=True):
        table.to_csv(folder / f"{name}.csv", encoding="utf-8")
    return folder


def faults_of_shape(folder):
    """A survey's year has its own harvest, and the official forecast of the next."""
    harvest, juveniles, official = yearly = tables(folder)
    last = juveniles.index.max()
    fixed = tables(fixed_edition.FOLDER)
    for name, new, old, end in zip(YEARLY, yearly, fixed, (last, last, last + 1), strict=True):
        if list(new.index) != list(range(old.index[0], max(end, old.index[-1]) + 1)):
            yield f"{name}.csv needs each year from {old.index[0]} to {end}, once and in order."
        if [new.index.name, *new.dtypes.items()] != [old.index.name, *old.dtypes.items()]:
            yield f"{name}.csv has other columns than before, or a cell of another type."
        if new.drop(columns=MAY_BE_BLANK, errors="ignore").isna().any(axis=None):
            yield f"{name}.csv has a blank cell."
    for year, row in official.iterrows():
        if not 0 < row.lower < row.forecast < row.upper:
            yield f"The official forecast of {year} is outside its interval."
    if (harvest <= 0).any(axis=None):
        yield "A harvest is not positive."


def is_routine(column, old, new):
    if column in ("vessel", "forecast", "lower", "upper"):
        return new == old
    return abs(new - old) <= (0.1 if "SST" in column or "ISTI" in column else 0.05 * old)


def large_revisions(folder):
    for new, old in zip(tables(folder), tables(fixed_edition.FOLDER), strict=True):
        for column in old:
            for year, value in old[column].dropna().items():
                revised = new[column][year]
                if not (is_routine(column, value, revised) or (column, year) in LARGE_REVISIONS):
                    yield f"{column} of {year} was {value}, and is {revised}."


def doubts_of_the_last_year(folder):
    """As a user would see them who had typed that year in, a release earlier."""
    harvest, juveniles, _ = yearly = tables(folder)
    project = pinkcast.init_project("last_year")
    juveniles.tail(1).to_csv(project / "inputs/extra/new.csv")
    harvest.tail(1).to_csv(project / "inputs/harvest/new.csv", header=["Harvest"])
    with fixed_edition.lifted(save(Path("earlier").resolve(), [t.iloc[:-1] for t in yearly])):
        doubts = pinkcast.check(project).doubts
    return [f"{d.id}: {d.message}" for d in doubts if d.source and d.id not in REAL_ODDITIES]


CHECKS = [faults_of_shape, large_revisions, doubts_of_the_last_year]


@pytest.mark.parametrize("check", CHECKS)
def test_the_shipped_figures(check):
    assert list(check(FIGURES)) == []


def test_the_default_forecast_is_the_last_official_one():
    """The announcements round to millions."""
    official = tables(FIGURES)[2]
    with fixed_edition.lifted():
        result = pinkcast.make_forecast()
    assert result.year == official.index[-1]
    assert result.forecast == pytest.approx(official.forecast.iloc[-1], abs=1)


def with_a_synthetic_year():
    """The fixed edition, a year made of the means of three, and a revised last harvest."""
    harvest, juveniles, official = yearly = tables(fixed_edition.FOLDER)
    means = juveniles.loc[[2018, 2021, 2023]].mean(numeric_only=True).round(2)
    juveniles.loc[2026] = {**means, "vessel": "Medeia", "ISTI20_MJJ": float("nan")}
    harvest.loc[2025], harvest.loc[2026] = 21.37, 17.5
    official.loc[2027] = [25, 16, 40]
    return yearly


@pytest.mark.parametrize("check", CHECKS)
def test_a_synthetic_year_passes_the_checks(check, tmp_path):
    assert list(check(save(tmp_path / "figures", with_a_synthetic_year()))) == []


@pytest.mark.parametrize(
    ("check", "name", "year", "column", "value", "says"),
    [
        (faults_of_shape, "harvest", 2027, "SEAKCatch", 30, "each year from 1960 to 2026"),
        (faults_of_shape, "juvenile_years", 2026, "CPUE", None, "blank cell"),
        (faults_of_shape, "juvenile_years", 2026, "CPUEcal", 1.0, "other columns"),
        (faults_of_shape, "official_forecasts", 2027, "lower", 91, "outside its interval"),
        (large_revisions, "harvest", 2025, "SEAKCatch", 12.26, "was 21.26, and is 12.26"),
        (large_revisions, "juvenile_years", 2025, "NSEAK_SST_AMJ", 7.64, "was 7.46"),
        (large_revisions, "official_forecasts", 2026, "forecast", 18, "was 19"),
        (doubts_of_the_last_year, "harvest", 2026, "SEAKCatch", 175, "175"),
        (doubts_of_the_last_year, "juvenile_years", 2026, "NSEAK_SST_AMJ", 8.5, "NSEAK_SST_AMJ"),
    ],
)
def test_a_slip_in_the_update_is_found(check, name, year, column, value, says, tmp_path):
    yearly = with_a_synthetic_year()
    yearly[YEARLY.index(name)].loc[year, column] = value
    assert says in " ".join(check(save(tmp_path / "figures", yearly)))


BOTH_EDITIONS = """
import fixed_edition, pinkcast
from pinkcast.data import definitions
from pinkcast.ingest.published import official_forecasts, published_cells

def show():
    result = pinkcast.make_forecast()
    print(result.year, result.model, published_cells()["SEAKCatch", 2024], end=" ")
    print(official_forecasts().Year.max(), *definitions("methods")["2026"]["pins"])

show()
with fixed_edition.lifted():
    show()
show()
"""


def test_a_new_year_reaches_users_and_not_the_tests(tmp_path):
    """A copy of the package is updated, and is run in a process that the suite starts."""
    copy = tmp_path / "pinkcast"
    for name in ("app", "base", "data", "forecast", "ingest", "regions"):
        shutil.copytree(ROOT / name, copy / name)
    for name in ("__init__.py", "__init__.pyi"):
        shutil.copy(ROOT / name, copy)
    save(copy / "data/figures", with_a_synthetic_year())
    methods = read(copy / "data/methods.toml").split("\n")
    first = next(n for n, line in enumerate(methods) if line.startswith("pins = { 2026"))
    methods[first] = 'pins = { 2026 = "m13a", 2027 = "m9a" }'
    write(copy / "data/methods.toml", "\n".join(methods))
    shown = subprocess.check_output([sys.executable, "-c", BOTH_EDITIONS], encoding="utf-8")
    fixed, updated = "2026 m13a 21.26 2026 2026", "2027 m9a 21.37 2027 2026 2027"
    assert shown.splitlines() == [fixed, updated, fixed]
