import pandas as pd
import pytest
import shapely

import pinkcast
from tests.internals import shipped_regions
from tests.support import cli, table

NAMES = ["Icy_Strait", "Chatham", "NSEAK", "SEAK"]


def cell_sets(rows):
    return {
        n: set(zip(g.latitude.round(3), g.longitude.round(3), strict=True))
        for n, g in rows.groupby("region")
    }


@pytest.fixture
def agency(samples):
    rows = pd.read_csv(samples / "sst/region_cells.csv").rename(
        columns={"X": "longitude", "Y": "latitude"}
    )
    return cell_sets(rows)


def test_the_polygons_select_exactly_the_agencys_cells(samples, agency):
    ours = cell_sets(table("regions cells --grid", samples / "sst/crw_cells_2022_apr_jul.csv"))
    assert ours == {name: agency[name] for name in NAMES}
    assert [len(ours[name]) for name in NAMES] == [70, 313, 1344, 2663]


def test_no_edge_is_near_a_water_cells_center(samples):
    cells = pd.read_csv(samples / "sst/crw_cells_2022_apr_jul.csv")
    centers = shapely.multipoints(cells[["longitude", "latitude"]].drop_duplicates())
    assert min(shape.boundary.distance(centers) for shape in shipped_regions().values()) > 0.005


def test_the_polygons_are_simple_enough_to_edit():
    assert max(map(shapely.get_num_coordinates, shipped_regions().values())) < 150
    assert "Warning" not in cli("regions check").stderr
    assert "land included" in cli("regions cells").stderr


def test_the_agencys_cell_list_imports(samples, agency):
    pinkcast.init_project(".")
    cli("regions import", samples / "sst/region_cells.csv")
    assert cell_sets(table("regions cells")) == {name: agency[name] for name in [*NAMES, "SSEAK"]}
    states = table("regions list --grid", samples / "sst/crw_cells_2022_apr_jul.csv").state
    assert list(states) == ["shipped"] * 4 + ["new"]
