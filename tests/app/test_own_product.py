"""A product of the user's own is a sea temperature, whatever its name. The grids are synthetic."""

import re
from pathlib import Path

import pandas as pd
import pytest
import shapely

import pinkcast
from tests.support import cli, error, read, synthetic, write
from tests.support.projects import add_settings


def with_product(name, folder=".", first="1997"):
    pinkcast.init_project(folder)
    settings = f'[sources.{name}]\nresolution = 0.05\n[files."own.nc"]\nsource = "{name}"\n'
    write(Path(folder, "pinkcast.toml"), f"format = 1\n{settings}")
    stamps = synthetic.monthly_stamps(f"{first}-01", "2025-12")
    grid = synthetic.grid(stamps[[n % 12 in (3, 4, 5, 6) for n in range(len(stamps))]])
    grid += (grid.latitude - 57) * (grid.time.dt.year % 3) / 5
    grid.to_netcdf(Path(folder, "inputs/sst/own.nc"))


@pytest.mark.slow
def test_the_documents_are_the_same_whether_or_not_its_name_has_the_letters_sst():
    pages = {}
    for name in ("MUR", "MURSST"):
        with_product(name, name)
        folder = pinkcast.run(name, offline=True, sst=name, model="m13a").folder
        text = "".join(
            read(folder / f"{x}.html") for x in ("announcement", "report", "environment")
        )
        pages[name] = re.sub(r"\b[0-9a-f]{12}\b", "checksum", text).replace(name, "MUR")
    assert pages["MUR"].splitlines() == pages["MURSST"].splitlines()
    assert "Northern Southeast Alaska sea temperature in April–June (MUR) was" in pages["MUR"]


def test_its_indices_have_a_unit_limits_and_a_remedy_and_other_columns_do_not():
    with_product("MUR", first="2024")
    write("inputs/extra/e.csv", "JYear,NSEAK_krill_AMJ\n2024,60\n2025,70\n")
    cli("export all.xlsx")
    units = pd.read_excel("all.xlsx", "columns", index_col="column").units
    assert units["NSEAK_MUR_AMJ"] == "°C"
    assert pd.isna(units["NSEAK_krill_AMJ"])
    assert "lies between -3 and 40" in error("forecast --set NSEAK_MUR_AMJ=46")
    cli("forecast --set NSEAK_krill_AMJ=46")
    assert "put a grid in inputs/sst/" in error("explain NSEAK_MUR_AMJ 2020")


def test_a_frozen_index_does_not_stand_in_for_a_region_that_was_redrawn():
    with_product("MUR", first="2024")
    frozen = pinkcast.covariate_table().set_index("JYear")
    pinkcast.freeze()
    Path("inputs/sst/own.nc").unlink()
    regions = pinkcast.load_regions() | {"Chatham": shapely.box(-135, 57, -134.5, 58)}
    write("regions.geojson", synthetic.geojson(**regions))
    table = pinkcast.covariate_table().set_index("JYear")
    assert table.NSEAK_MUR_AMJ[2025] == pytest.approx(frozen.NSEAK_MUR_AMJ[2025])
    assert "Chatham_MUR_AMJ" not in table


def test_another_regions_or_seasons_index_is_not_offered_in_place_of_a_missing_one():
    pinkcast.init_project(".")
    add_settings('[sources.MUR]\nresolution = 0.1\n[methods.own]\nterms = "NSEAK_MUR_AMJ"')
    write("inputs/extra/e.csv", "JYear,SEAK_MUR_AMJ,NSEAK_MUR_AMJJ\n2025,8,9\n")
    assert "same series" not in error("forecast --method own")
    write("inputs/extra/e.csv", "JYear,NSEAK_MURR_AMJ\n2025,8\n")
    assert "The table has NSEAK_MURR_AMJ" in error("forecast --method own")


def test_a_method_that_names_its_columns_is_reported_with_that_product():
    with_product("MUR")
    add_settings('[methods.own]\nterms = "CPUE + NSEAK_MUR_AMJ"')
    report = pinkcast.write_report(method="own")
    assert report.forecast.sst == "MUR"
    assert "(SST) is from MUR" in read(report.folder / "environment.html")
    for name in ("announcement", "report"):
        assert "Sea surface temperatures are from MUR." in read(report.folder / f"{name}.html")
    assert "too few years" not in str(diffed(method="own").lines)


def diffed(**request):
    regions = pinkcast.load_regions()
    regions["NSEAK"] &= shapely.box(-140, 57.5, -130, 60)
    return pinkcast.diff_regions(
        regions=write("cut.geojson", synthetic.geojson(**regions)), **request
    )
