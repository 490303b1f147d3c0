"""Names, paths and encodings that are awkward. All the files are synthetic."""

import shutil
from pathlib import Path

import geopandas
import pytest
import shapely

import pinkcast
from tests.internals import checks
from tests.support import cli, error, synthetic, table, write

SEA, BAY = shapely.box(-136.5, 55, -136, 55.5), shapely.box(-137.5, 55, -137, 55.5)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Hoonah-Angoon", "Hoonah_Angoon"),
        ("St. John's", "St_Johns"),
        ("Tromsø Bahía", "Tromso_Bahia"),
        ("101/102", "Region_101_102"),
        ("<b>=1+1</b>", "b_1_1_b"),
        ("A_SST", "ASST"),
        ("Kept__as_is_", "Kept__as_is_"),
    ],
)
def test_usable_names(text, name):
    assert checks.usable_name(text) == name


def test_names_that_lose_letters_stay_apart():
    texts = ["Чатем", "Ситка", "海峡", "---", "a" * 70, "a" * 71, "a" * 49 + " SSTx" + "b" * 30]
    names = [checks.usable_name(text) for text in texts]
    assert len(set(names)) == len(texts)
    assert not checks.name_problems(names)


@pytest.mark.parametrize("order", [1, -1])
def test_two_names_are_not_merged(order):
    pinkcast.init_project(".")
    shapes = dict([("A-B", SEA), ("A B", BAY)][::order])
    said = cli("regions import", write("a.geojson", synthetic.geojson(**shapes))).stderr
    assert '"A B" is named A_B' in said
    assert '"A-B" is named A_B_2' in said
    found = pinkcast.load_regions()
    assert found["A_B"].equals(BAY)
    assert found["A_B_2"].equals(SEA)


def test_an_edge_on_centers_is_noted_once():
    pinkcast.init_project(".")
    write("a.geojson", synthetic.geojson(Sea=shapely.box(-136.525, 55, -136, 55.5)))
    (line,) = [x for x in cli("regions import a.geojson").stderr.splitlines() if "center" in x]
    assert line.startswith("Note")
    assert "10 cell centers" in line
    for command in ("import a.geojson", "check", "list"):
        assert "center" not in cli(f"regions {command}").stderr
    assert "10 cell centers" in cli("regions check --regions a.geojson").stderr


@pytest.mark.parametrize("ending", ["shp", "gpkg", "zip", "kml"])
@pytest.mark.parametrize("name", ["new!/final!", "a}b{/c;d", "old.zip!/#1 %20"])
def test_paths_with_gdal_syntax(name, ending):
    path = Path(f"{name}.{ending}")
    path.parent.mkdir()
    cli("regions export --regions", write("a.geojson", synthetic.geojson(Sea=SEA)), path)
    assert pinkcast.load_regions(path)["Sea"].equals(SEA)


def test_a_geodatabase_under_such_a_path():
    shutil.unpack_archive(Path(__file__).parent / "cases" / "sumner.gdb.zip", "new!")
    assert list(pinkcast.load_regions(next(Path("new!").rglob("*.gdb")))) == ["Sumner"]


@pytest.mark.parametrize("written", ["UTF-8", "CP1252"])
@pytest.mark.parametrize("declared", [b"UTF-8", b"1252", b"nonsense", b"UTF-16", b"", b"\xff\xfeU"])
def test_a_wrong_cpg(written, declared):
    frame = geopandas.GeoDataFrame({"name": ["Bahía"], "año": [1]}, geometry=[SEA], crs=4326)
    frame.to_file("a.shp", encoding=written)
    Path("a.cpg").write_bytes(declared)
    assert list(pinkcast.load_regions("a.shp")) == ["Bahia"]


def shelf(edit=bytes, zipped=False):
    """Three polygons of 100 cells each. The .dbf has records for two, and is changed by `edit`."""
    for part in (Path(__file__).parent / "cases").glob("shelf.*"):
        content = part.read_bytes()
        write(f"gis/{part.name}", edit(content) if part.suffix == ".dbf" else content)
    return shutil.make_archive("shelf", "zip", "gis") if zipped else "gis/shelf.shp"


def with_records(dbf, *flags, declared=3):
    """Its header is 65 bytes, and a record is 81. The flag * marks one as deleted."""
    return dbf[:4] + bytes([declared]) + dbf[5:65] + b"".join(x + dbf[66:146] for x in flags)


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(
    ("edit", "records"),
    [
        (bytes, 2),
        (lambda dbf: with_records(dbf, b" ", b" "), 2),
        (lambda dbf: with_records(dbf, *[b" "] * 4, declared=4), 4),
    ],
)
def test_a_shapefile_whose_shapes_and_records_differ_in_number_is_refused(edit, records, zipped):
    pinkcast.init_project(".")
    refusal = error("regions import --dry-run", shelf(edit, zipped))
    assert f"lists 3 shapes, but its .dbf has {records} records" in refusal


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(("flag", "cells"), [(b" ", 300), (b"*", 200)])
def test_a_whole_shapefile_is_read_without_its_deleted_records(flag, cells, zipped):
    file = shelf(lambda dbf: with_records(dbf, b" ", b" ", flag), zipped)
    assert len(table("regions cells --regions", file)) == cells
