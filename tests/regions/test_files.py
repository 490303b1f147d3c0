import json
from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely

import pinkcast
from tests.internals import cell_set, shipped_regions
from tests.support import cli, error, read, synthetic, table, write

SEA = shapely.box(*synthetic.OPEN_SEA)
BOW_TIE = shapely.Polygon([(-136.4, 55), (-136, 55.21), (-136, 55), (-136.4, 55.21)])


@pytest.fixture(autouse=True)
def new_project(isolated):
    pinkcast.init_project(".")


def cells(regions=None):
    return {name: cell_set(shape) for name, shape in (regions or pinkcast.load_regions()).items()}


def layer(shapes, crs="EPSG:4326", **fields):
    return geopandas.GeoDataFrame(
        fields or {"name": ["Sea"] * len(shapes)}, geometry=shapes, crs=crs
    )


@pytest.mark.parametrize(
    ("ending", "crs"),
    [("kml", 4326), *((e, c) for e in ("geojson", "gpkg", "shp", "zip") for c in (4326, 3338))],
)
def test_export_and_import_select_the_same_cells(ending, crs):
    cli(f"regions export out/r.{ending} --crs EPSG:{crs}")
    Path("regions.geojson").unlink()
    cli(f"regions import out/r.{ending}")
    assert cells() == cells(shipped_regions())
    assert set(table("regions list").state) == {"shipped"}


@pytest.mark.parametrize("ending", ["gpkg", "zip"])
def test_a_layer_of_cells_does_not_get_in_the_way(ending):
    write("sea.geojson", synthetic.geojson(Sea=SEA))
    cli(f"regions export r.{ending} --cells --regions sea.geojson")
    assert (
        len(geopandas.read_file(f"r.{ending}", layer="cells" if ending == "gpkg" else "r_cells"))
        == 18 * 14
    )
    assert cells(pinkcast.load_regions(f"r.{ending}")) == {"Sea": cell_set(SEA)}


def test_straight_albers_edges_curve_in_degrees():
    drawn = layer([shapely.box(-137, 55, -131, 59)]).to_crs(3338)
    drawn.to_file("drawn.gpkg")
    x, y = (axis.ravel() for axis in np.meshgrid(synthetic.LONGITUDE, synthetic.LATITUDE))
    inside = geopandas.GeoSeries.from_xy(x, y, crs=4326).to_crs(3338).within(drawn.geometry[0])
    expected = set(zip(y[inside].tolist(), x[inside].tolist(), strict=True))
    assert (
        cells(pinkcast.load_regions("drawn.gpkg"))["Sea"]
        == expected
        != cell_set(shapely.box(-137, 55, -131, 59))
    )


def test_heights_holes_parts_other_names_and_longitudes_to_360():
    ring = shapely.box(223.6, 55, 224, 55.2).difference(shapely.box(223.7, 55.05, 223.8, 55.1))
    parts = [shapely.force_3d(ring, 9), shapely.force_3d(shapely.box(223, 55, 223.1, 55.1), 9)]
    layer(parts, AREA=["Sea", "Sea"], OWNER=["x", "y"]).to_file("drawn.shp")
    assert "--name-field" in error("regions import drawn.shp")
    before = read("regions.geojson")
    assert "Sea" in cli("regions import drawn.shp --name-field AREA --dry-run").stdout
    assert read("regions.geojson") == before
    cli("regions import drawn.shp --name-field AREA")
    found = cells()
    assert len(found.pop("Sea")) == 32 - 2 + 4
    assert found == cells(shipped_regions())
    assert [read(path) for path in Path("backups").iterdir()] == [before]


def test_several_layers_are_asked_about():
    layer([SEA]).to_file("two.gpkg", layer="draft")
    layer([SEA.buffer(-0.05)]).to_file("two.gpkg", layer="final")
    assert "--layer" in error("regions import two.gpkg")
    cli("regions import two.gpkg --layer final")
    assert len(cells()["Sea"]) == 12


def test_no_crs():
    layer([SEA]).to_crs(3338).to_file("bare.shp")
    Path("bare.prj").unlink()
    assert "has no CRS" in error("regions check --regions bare.shp")
    cli("regions import bare.shp --crs EPSG:3338")
    assert cells()["Sea"] == cell_set(SEA)


def test_swapped_axes():
    write("swapped.geojson", synthetic.geojson(Sea=shapely.box(55, -136.4, 55.2, -136)))
    assert "axes look swapped" in error("regions check --regions swapped.geojson")
    cli("regions import swapped.geojson --swap-axes")
    assert cells()["Sea"] == cell_set(SEA)


def test_a_self_intersection_is_placed_and_repaired_on_request():
    write("regions.geojson", synthetic.geojson(Sea=BOW_TIE))
    assert "self-intersection at longitude -136.2, latitude 55.105" in error("regions check")
    assert "Repaired" in cli("regions check --repair").stdout
    assert pinkcast.load_regions()["Sea"].area == pytest.approx(0.4 * 0.21 / 2)


@pytest.mark.parametrize(
    ("shapes", "message"),
    [
        ({"Sea": SEA, "SEA": SEA}, "differ only in case"),
        ({"Tiny": shapely.box(-136.21, 55.09, -136.19, 55.11)}, "has no water cell"),
        ({"Spot": shapely.Point(-136, 55)}, "holds no polygon"),
    ],
)
def test_check_and_import_refuse_bad_regions(shapes, message):
    before = read("regions.geojson")
    write("bad.geojson", synthetic.geojson(**shapes))
    assert message in error("regions check --regions bad.geojson")
    assert message in error("regions import bad.geojson")
    assert read("regions.geojson") == before


def test_a_region_on_land_has_no_water_cell():
    grid = synthetic.grid(synthetic.monthly_stamps("2021-05", "2021-05"))
    grid.where(grid.latitude > 55.5).to_netcdf("grid.nc")
    write("regions.geojson", synthetic.geojson(Peaks=shapely.box(-130.4, 55.3, -130.2, 55.5)))
    assert "has no water cell" in error("regions check --grid grid.nc")


def test_a_list_of_cells():
    write(
        "cells.csv", "region,lat,lon\nBay,55.025,-136.025\nBay,55.125,-136.025\nBuoy,55.1,-136.1\n"
    )
    cli("regions import cells.csv")
    assert cells()["Bay"] == {(55.025, -136.025), (55.125, -136.025)}
    assert "Buoy" not in cells()


def test_a_file_cut_short_and_an_export_over_the_source():
    write("cut.geojson", json.dumps(json.loads(read("regions.geojson")))[:900])
    assert "cut short" in error("regions list --regions cut.geojson")
    assert "inputs are never changed" in error("regions export regions.geojson")
