import numpy as np
import pytest
import shapely

from tests.internals import cell_set, checks, edits, fingerprint
from tests.support import library
from tests.support.synthetic import LATITUDE, LONGITUDE


def star(draw, radius):
    angles = np.sort(draw.uniform(0, 2 * np.pi, 14))
    reach = draw.uniform(0.4, 1, 14) * radius
    center = draw.uniform((-135, 56.2), (-132.5, 57.8))
    return checks.repair(
        shapely.Polygon(center + np.c_[reach * np.cos(angles), reach * np.sin(angles)])
    )


def ray_cast(shape, x, y):
    """The even-odd rule, written out, with nothing from GEOS."""
    inside = np.zeros(x.shape, dtype=bool)
    for polygon in checks.polygons_of(shape):
        for ring in (polygon.exterior, *polygon.interiors):
            for (x1, y1), (x2, y2) in zip(ring.coords[:-1], ring.coords[1:], strict=True):
                if y1 != y2:
                    inside ^= ((y1 > y) != (y2 > y)) & (x < x1 + (y - y1) * (x2 - x1) / (y2 - y1))
    return inside


@pytest.mark.parametrize("seed", range(20))
def test_masks_agree_with_independent_ones(seed):
    draw = np.random.default_rng(seed)
    shape = star(draw, 2).union(star(draw, 0.5)).difference(star(draw, 0.4))
    x, y = np.meshgrid(LONGITUDE, LATITUDE)
    theirs = library("regionmask").Regions([shape]).mask(LONGITUDE, LATITUDE).notnull().values
    for inside in (theirs, ray_cast(shape, x, y)):
        assert cell_set(shape) == set(zip(y[inside].tolist(), x[inside].tolist(), strict=True))


def test_a_center_on_the_edge_is_outside_and_is_reported():
    shape = shapely.box(-135.025, 57.0, -134.95, 57.05)
    assert cell_set(shape) == {(57.025, -134.975)}
    assert "57.025, -135.025" in checks.edge_warning("A", shape, {(57.025, -135.025): True})
    assert "57.025, -135.025" not in str(
        checks.edge_warning("A", shape, {(57.025, -135.025): False})
    )


def test_the_fingerprint_follows_the_cells_not_the_drawing():
    square = shapely.box(-135, 57, -134.9, 57.1)
    assert (
        fingerprint(square) == fingerprint(square.buffer(0.01)) != fingerprint(square.buffer(0.03))
    )


def test_toggling_a_cell_changes_that_cell_alone():
    start = {"A": shapely.box(-135, 57, -134.85, 57.15)}
    hollow = edits.paint(start, "A", [(57.07, -134.93)], add=False)
    assert cell_set(start["A"]) - cell_set(hollow["A"]) == {(57.075, -134.925)}
    assert cell_set(edits.paint(hollow, "A", [(57.06, -134.91)], add=True)["A"]) == cell_set(
        start["A"]
    )
