"""An edit over dry land changes nothing, even beyond the grid. One over water is never lost."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import shapely

import pinkcast
from tests.internals import is_inland, shipped_regions
from tests.support import cli, synthetic, table, write
from tests.support.projects import covariates, make_project

SKAGWAY = (-135.323, 59.496)
FAIRWEATHER = (-137.177, 58.814)


def dragged(corner, to):
    """The shipped regions, with one corner of NSEAK moved."""
    shapes = dict(shipped_regions())
    moved = shapely.transform(
        shapes["NSEAK"], lambda xy: np.where((xy == corner).all(axis=1)[:, None], to, xy)
    )
    assert moved.area > shapes["NSEAK"].area
    return synthetic.geojson(**shapes | {"NSEAK": moved})


def with_box(*bounds):
    """For the synthetic grid, whose land is made up, an edit must lie wholly beyond it."""
    shapes = dict(shipped_regions())
    return synthetic.geojson(**shapes | {"NSEAK": shapes["NSEAK"] | shapely.box(*bounds)})


def test_no_real_water_cell_is_taken_for_inland(samples):
    cells = pd.read_csv(samples / "sst/crw_cells_2022_apr_jul.csv").query("month == 5")
    assert len(cells) == 8031
    assert not is_inland(cells.latitude.to_numpy(), cells.longitude.to_numpy()).any()


def test_inland_places():
    places = {
        "Whitehorse": (60.725, -135.075, True),
        "the pass above Skagway": (59.525, -135.275, True),
        "Mount Fairweather": (58.925, -137.525, True),
        "Yakutat Bay": (59.675, -139.925, False),
        "the shore at Haines": (59.225, -135.475, False),
        "beyond the map": (62.025, -135.025, False),
    }
    latitude, longitude, expected = map(np.array, zip(*places.values(), strict=True))
    assert is_inland(latitude, longitude).tolist() == expected.tolist()


def test_the_real_grid_gives_the_same_index_after_a_drag_over_land(samples):
    grid = samples / "sst/crw_cells_2022_apr_jul.csv"
    for corner, to in ((SKAGWAY, (-135.323, 60.2)), (FAIRWEATHER, (-137.4, 58.85))):
        write("dragged.geojson", dragged(corner, to))
        found = table("sst --regions dragged.geojson", grid)
        assert found.NSEAK_SST_May[0] == pytest.approx(7.622693, abs=1e-6)
        listed = table("regions list --regions dragged.geojson --grid", grid).set_index("region")
        assert listed.loc["NSEAK", ["state", "water_cells"]].tolist() == ["shipped", 1344]


@pytest.mark.slow
def test_a_drag_over_land_needs_no_download_and_one_over_water_does(tmp_path, server):
    make_project(tmp_path, server, 2025, small=False)
    cli("refresh")
    before, asked = covariates(), len(server.grid_requests())
    assert before.NSEAK_ERSST_May.notna().any()
    write("regions.geojson", with_box(-137.45, 58.8, -137.2, 58.95))
    assert "cover" not in cli("refresh").stderr
    pd.testing.assert_frame_equal(covariates(), before, check_exact=True)
    assert len(server.grid_requests()) == asked
    write("regions.geojson", dragged(FAIRWEATHER, (-138.2, 58.7)))
    assert "do not cover all of NSEAK" in cli("refresh --offline").stderr
    assert covariates().NSEAK_SST_May.isna().all()
    cli("refresh")
    assert covariates().NSEAK_SST_May.notna().any()


def test_without_a_grid_the_published_figures_outlast_a_drag_over_land():
    pinkcast.init_project(".")
    write("regions.geojson", with_box(-135.5, 59.5, -135.1, 59.8))
    result = pinkcast.make_forecast()
    assert (result.model, round(result.forecast, 3), result.doubts) == ("m13a", 19.335, ())


THREADS = """
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from pinkcast.regions.cells import cell_weights
from pinkcast.regions.coast import is_inland, land
from pinkcast.regions.files import shipped_regions
y, x = (a.ravel() for a in np.meshgrid(np.arange(54, 60, 0.1), np.arange(-137, -130, 0.1)))
land()
with ThreadPoolExecutor(3) as pool:
    list(pool.map(is_inland, [y] * 6, [x] * 6))
    for n in range(40):
        shape = shipped_regions()["SEAK"].buffer(n / 1000, quad_segs=30)
        list(pool.map(cell_weights.__wrapped__, [shape] * 3))
"""


@pytest.mark.slow
def test_the_editors_threads_can_share_shapes():
    """In another process, because the failure is a crash."""
    assert subprocess.run([sys.executable, "-c", THREADS], timeout=120).returncode == 0
