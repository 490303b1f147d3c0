"""The functions behind the `regions` commands. The shapes are synthetic, and the paths are text."""

import socket
import webbrowser
from pathlib import Path
from urllib.parse import urlsplit

import geopandas
import pytest
import requests
import shapely

import pinkcast
from tests.support import cli, read, synthetic, write

# A cell is 0.05° square, so these hold 4 x 2, 2 x 2 and 6 x 2 cells.
BOXES = [
    shapely.box(-136.2, 56.0, -136.0, 56.1),
    shapely.box(-136.2, 56.2, -136.1, 56.3),
    shapely.box(-136.2, 56.4, -135.9, 56.5),
]


@pytest.fixture(autouse=True)
def new_project(isolated):
    pinkcast.init_project(".")


@pytest.fixture
def districts():
    frame = geopandas.GeoDataFrame({"DISTRICT": [105, 106, 107]}, geometry=BOXES, crs=4326)
    return str(write("districts.geojson", frame.to_json()))


@pytest.mark.parametrize(("values", "cells"), [(105, 8), ("106", 4), ([105, "107"], 20)])
def test_an_import_takes_the_chosen_features(districts, values, cells):
    before = read("regions.geojson")
    result = pinkcast.import_regions(
        districts, where={"DISTRICT": values}, name="Outer", regions="regions.geojson"
    )
    assert result.changes.set_index("region").gained["Outer"] == cells
    assert (result.file, read(result.backup)) == (Path("regions.geojson"), before)
    row = pinkcast.list_regions().set_index("region").loc["Outer"]
    assert (row.state, row.cells) == ("new", cells)


def test_no_values_do_not_mean_every_feature(districts):
    with pytest.raises(pinkcast.PinkcastError, match='no value for "DISTRICT"'):
        pinkcast.import_regions(districts, where={"DISTRICT": []}, name="Outer")


def test_a_dry_run_writes_nothing(districts):
    before = read("regions.geojson")
    result = pinkcast.import_regions(districts, name="Outer", dry_run=True)
    assert (result.changes.gained.sum(), result.file, result.backup) == (24, None, None)
    assert read("regions.geojson") == before


def test_a_diff_runs_from_the_baseline_to_the_regions():
    write("old.geojson", synthetic.geojson(**pinkcast.load_regions(), Outer=BOXES[1]))
    write("new.geojson", synthetic.geojson(**pinkcast.load_regions(), Outer=BOXES[2]))
    diff = pinkcast.diff_regions("old.geojson", regions="new.geojson", year=2026)
    row = diff.cells.set_index("region").loc["Outer"]
    assert (row.before, row.after, row.gained, row.lost) == (4, 12, 12, 4)


def test_a_check_refuses_a_crossing_until_it_is_repaired():
    bow = shapely.Polygon([(-136.4, 56), (-136, 56.4), (-136, 56), (-136.4, 56.4)])
    before = read(write("bow.geojson", synthetic.geojson(Bow=bow)))
    with pytest.raises(pinkcast.PinkcastError, match="self-intersection"):
        pinkcast.check_regions(regions="bow.geojson")
    assert read(pinkcast.check_regions(regions="bow.geojson", repair=True).backup) == before
    again = pinkcast.check_regions(regions="bow.geojson")
    assert (list(again.regions), again.backup) == (["Bow"], None)


def test_an_export_keeps_what_it_replaces_and_spares_its_source():
    before = read(write("a.geojson", synthetic.geojson(Outer=BOXES[0])))
    with pytest.raises(pinkcast.PinkcastError, match="is an input"):
        pinkcast.export_regions("a.geojson", regions="a.geojson")
    result = pinkcast.export_regions("a.geojson")
    assert (result.files, read(result.backup / "a.geojson")) == ([Path("a.geojson")], before)


def test_a_map_goes_in_the_named_folder():
    with pytest.raises(pinkcast.PinkcastError, match="need a season"):
        pinkcast.map_regions(anomaly=True)
    file = pinkcast.map_regions(out="maps")
    assert (file, file.read_bytes()[1:4]) == (Path("maps/regions.png"), b"PNG")


def test_the_editor_serves_until_it_is_closed(monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    write("own.geojson", synthetic.geojson(Outer=BOXES[0]))
    with pinkcast.edit_regions(regions="own.geojson") as editor:
        assert opened == [editor.address]
        assert '"Outer"' in requests.get(f"{editor.address}start", timeout=60).text
    editor.wait()
    with pytest.raises(ConnectionError):
        socket.create_connection(("127.0.0.1", urlsplit(editor.address).port))


def test_ctrl_c_stops_the_command(monkeypatch):
    def interrupt(editor):
        raise KeyboardInterrupt

    monkeypatch.setattr("pinkcast.app.tasks.editor.Editor.wait", interrupt)
    assert cli("regions edit --no-browser").stdout.endswith("The editor has stopped.\n")
