"""Files from a GIS, and files for one. Those in cases/ are synthetic."""

import json
import re
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import pytest
import shapely

import pinkcast
from tests.internals import cell_set, shipped_regions
from tests.support import cli, error, read, synthetic, write

CASES = Path(__file__).parent / "cases"
SUMNER, CLARENCE = shapely.box(-134, 56, -132.8, 56.5), shapely.box(-133, 55, -131.8, 56)


@pytest.fixture(autouse=True)
def new_project(isolated):
    pinkcast.init_project(".")


def added(line, file):
    cli(f"regions import {line}", file)
    found = pinkcast.load_regions()
    return {name: cell_set(found[name]) for name in found.keys() - shipped_regions().keys()}


@pytest.mark.parametrize(
    ("file", "flags", "name", "cells"),
    [
        ("esri.json", "", "Sumner", 167),
        # The centers inside it when they are projected to Albers. Joining its corners by lines
        # that are straight in degrees, which is another shape, would give 174.
        ("crossed_albers.geojson", "--repair", "Offshore", 176),
        ("beyond_the_grid.geojson", "", "Behm", 193),
    ],
)
def test_cells_on_the_real_grid(samples, file, flags, name, cells):
    grid = samples / "sst/crw_cells_2022_apr_jul.csv"
    result = cli(f"regions import {flags} --grid", grid, CASES / file)
    assert re.search(rf"{name} +0 +{cells} ", result.stdout)
    assert ("beyond the grid" in result.stderr) == (name == "Behm")


def test_cells_beyond_a_grid_are_not_counted():
    synthetic.grid(synthetic.monthly_stamps("2021-05", "2021-05")).to_netcdf("g.nc")
    write("r.geojson", synthetic.geojson(Edge=shapely.box(-137.45, 55, -137.15, 55.1)))
    assert re.search(r"Edge +0 +4 +4 +0 +8", cli("regions import r.geojson --grid g.nc").stdout)


def test_a_crossing_is_found_before_reprojection():
    assert "self-intersection at x" in error("regions import", CASES / "crossed_albers.geojson")


def test_a_replacement_elsewhere_must_be_confirmed():
    before = read("regions.geojson")
    assert "likely cause is a wrong CRS" in error("regions import", CASES / "wrong_crs.geojson")
    assert read("regions.geojson") == before
    cli("regions import --replace", CASES / "wrong_crs.geojson")
    assert not pinkcast.load_regions()["Chatham"].intersects(shipped_regions()["Chatham"])


def test_no_layer_is_dropped():
    both = {"Sumner": cell_set(SUMNER), "Clarence": cell_set(CLARENCE)}
    assert added("", CASES / "beside_the_folder.kml") == both
    for layer, name, shape in (
        ("regions", "A", SUMNER),
        ("more", "B", CLARENCE),
        ("buoys", "C", SUMNER.centroid),
    ):
        geopandas.GeoDataFrame({"name": [name]}, geometry=[shape], crs=4326).to_file(
            "r.gpkg", layer=layer
        )
    assert 'the layer "buoys" is not read' in cli("regions import r.gpkg").stderr
    assert {"A", "B"} <= pinkcast.load_regions().keys()


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--where DISTRICT=106 --name Sumner", {"Sumner": SUMNER}),
        ("--where district=106 --name-field LABEL", {"Sumner_Strait": SUMNER}),
        ("--where DISTRICT=106 --where DISTRICT=102 --name Both", {"Both": SUMNER | CLARENCE}),
        ("--name-field LABEL", {"Sumner_Strait": SUMNER, "Clarence_Strait": CLARENCE}),
    ],
)
def test_districts(flags, expected):
    assert added(flags, CASES / "districts.geojson") == {
        n: cell_set(s) for n, s in expected.items()
    }


def test_a_district_that_is_not_there():
    assert "102, 106, 305" in error(
        "regions import --where DISTRICT=107", CASES / "districts.geojson"
    )
    assert "DISTRICT, LABEL" in error("regions import --where D=1", CASES / "districts.geojson")


@pytest.mark.parametrize("form", ["esri.json", "sumner.gdb.zip", "folder", "zipped GeoPackage"])
def test_other_formats(form):
    file = CASES / form
    if form == "folder":
        with zipfile.ZipFile(CASES / "sumner.gdb.zip") as bundle:
            bundle.extractall()
        file = "sumner.gdb"
    elif form == "zipped GeoPackage":
        geopandas.read_file(CASES / "esri.json").to_file("s.gpkg")
        with zipfile.ZipFile(file := "s.zip", "w") as bundle:
            bundle.write("s.gpkg", "data/s.gpkg")
    assert added("", file) == {"Sumner": cell_set(SUMNER)}


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
def test_other_attributes_go_round(ending):
    cli("regions import --where DISTRICT=106 --name Sumner", CASES / "districts.geojson")
    cli(f"regions export r.{ending} --crs EPSG:3338")
    Path("regions.geojson").unlink()
    cli(f"regions import r.{ending}")
    fields = json.loads(read("regions.geojson"))["features"][-1]["properties"]
    assert fields == {"name": "Sumner", "DISTRICT": 106, "LABEL": "Sumner Strait"}


@pytest.mark.parametrize("form", ["squares", "points", "table"])
def test_chosen_cells_become_a_region(form):
    cli("regions export r.gpkg --cells --crs EPSG:3338")
    cells = geopandas.read_file("r.gpkg", layer="cells")
    chosen = cells[cells.latitude.between(56, 56.5) & cells.longitude.between(-134, -132.8)]
    if form == "table":
        chosen.drop(columns="geometry").to_csv(file := "chosen.csv", index=False)
    else:
        chosen.set_geometry(chosen.centroid if form == "points" else chosen.geometry).to_file(
            file := "chosen.shp"
        )
        assert "--name" in error("regions import", file)
    cli("regions import --name Sumner", file)
    assert pinkcast.load_regions()["Sumner"].equals(SUMNER)


@pytest.mark.parametrize("cut", [False, True])
def test_a_broken_region_file_does_not_block_its_repair(cut):
    tie = shapely.Polygon([(-134, 56), (-133, 57), (-133, 56), (-134, 57)])
    broken = synthetic.geojson(Sumner=tie, Clarence=CLARENCE)[: 200 if cut else None]
    write("regions.geojson", broken)
    assert set(added("", CASES / "esri.json")) == ({"Sumner"} if cut else {"Sumner", "Clarence"})
    assert [read(path) for path in Path("backups").iterdir()] == [broken]


def test_an_export_has_its_style():
    cli("regions export r.gpkg")
    cli("regions export r.shp")
    with closing(sqlite3.connect("r.gpkg")) as database:
        query = "SELECT styleQML FROM layer_styles WHERE f_table_name = 'regions' AND useAsDefault"
        assert database.execute(query).fetchall() == [(read("r.qml"),)]
    style = ElementTree.parse("r.qml")
    assert [item.get("value") for item in style.iter("category")] == [*shipped_regions(), ""]
    assert style.find(".//orderByClause[@asc='0']").text == "$area"


def test_an_export_keeps_what_it_replaces_and_clears_stale_files():
    for name in ("r.gpkg", "r.gpkg-wal", "s.shp", "s.qix"):
        write(name, f"edited {name}")
    cli("regions export r.gpkg")
    cli("regions export s.shp")
    assert not [*Path().glob("*-wal"), *Path().glob("*.qix")]
    assert {"edited r.gpkg", "edited s.shp"} <= {read(path) for path in Path("backups").glob("*/*")}
    assert pinkcast.load_regions("r.gpkg").keys() == shipped_regions().keys()


def test_a_geopackage_is_refused_only_while_it_is_open():
    cli("regions export r.gpkg")
    script = (
        "import sqlite3; d = sqlite3.connect('r.gpkg'); d.execute('PRAGMA journal_mode = WAL');"
        "d.execute('CREATE TABLE edits (x)'); d.commit(); print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=-1, stdout=-1) as gis:
        gis.stdout.readline()
        assert "is in use" in error("regions export r.gpkg")
        gis.kill()
    assert Path("r.gpkg-wal").stat().st_size
    cli("regions export r.gpkg")
    assert not Path("r.gpkg-wal").exists()
    with closing(sqlite3.connect(next(Path("backups").glob("*/r.gpkg")))) as backup:
        assert backup.execute("SELECT count(*) FROM edits").fetchone() == (0,)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_esri_json_in_any_encoding(encoding):
    text = (CASES / "esri.json").read_text(encoding="utf-8").replace("{", '{"by": "Zoë",', 1)
    assert len(added("", write("esri.json", text, encoding))["Sumner"]) >= 167


def test_a_file_that_is_cut_short_keeps_its_whole_regions():
    write("regions.geojson", read("regions.geojson")[:-60])
    text = cli("regions import", CASES / "esri.json").stderr
    assert "The published models need SEAK" in text
    assert list(pinkcast.load_regions()) == ["Icy_Strait", "Chatham", "NSEAK", "Sumner"]


def test_whole_numbers_stay_whole_and_a_cleared_field_is_cleared():
    own = synthetic.geojson(Clarence=CLARENCE)
    cli("regions import", write("a.geojson", own.replace('"name"', '"n": 3, "ok": true, "name"')))
    cli("regions export r.gpkg")
    cli("regions import r.gpkg")
    assert '"n": 3, "ok": true' in read("regions.geojson")
    cli("regions import", write("a.geojson", own.replace('"name"', '"n": null, "name"')))
    assert '"n"' not in read("regions.geojson")
