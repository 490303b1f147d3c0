"""What edited and added regions do, in commands and in the editor."""

import json
import threading
from pathlib import Path

import pandas as pd
import pytest
import requests
import shapely

import pinkcast
from tests.internals import EditorServer, open_workspace, shipped_regions
from tests.support import cli, error, read, synthetic, table, write
from tests.support.projects import covariates, make_project

SOUTH = [[-135.3, 55.8], [-133.8, 55.8], [-133.8, 57.0], [-135.3, 57.0]]


def cut_chatham():
    shapes = dict(shipped_regions())
    return shapes | {"Chatham": shapes["Chatham"].difference(shapely.Polygon(SOUTH))}


@pytest.fixture
def with_grids(tmp_path):
    make_project(tmp_path, None, 1997, small=False)
    stamps = synthetic.monthly_stamps("1997-01", "2025-12")
    grid = synthetic.grid(stamps[[n % 12 in (3, 4, 5, 6) for n in range(len(stamps))]])
    # A gradient that differs by year, so that moving a boundary moves the forecast.
    (grid + (grid.latitude - 57) * (grid.time.dt.year % 3) / 5).to_netcdf("inputs/sst/grid.nc")


@pytest.fixture
def editor():
    servers = []

    def start():
        servers.append(server := EditorServer(open_workspace()))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def post(server, action, **headers):
    return requests.post(
        server.address + "edit", json=action, headers={"X-Token": server.token} | headers
    )


def test_chatham_cut_at_57_on_the_real_grid(samples):
    grid = samples / "sst/crw_cells_2022_apr_jul.csv"
    listed = pd.read_csv(samples / "sst/region_cells.csv").query("region == 'Chatham' and Y > 57")
    cells = pd.read_csv(grid).round({"latitude": 3, "longitude": 3})
    kept = cells.merge(listed.round(3), left_on=["longitude", "latitude"], right_on=["X", "Y"])
    expected = kept[kept.month <= 6].groupby("month").SST.mean().mean()
    write("cut.geojson", synthetic.geojson(**cut_chatham()))
    assert table("sst --regions cut.geojson", grid).Chatham_SST_AMJ[0] == pytest.approx(
        expected, abs=1e-6
    )
    changes = table("regions diff --regions cut.geojson --grid", grid).set_index("region")
    assert changes.loc["Chatham"].tolist() == [313, len(listed), 0, 313 - len(listed)]


def test_an_edited_region_never_uses_the_published_figures():
    pinkcast.init_project(".")
    write("regions.geojson", synthetic.geojson(**cut_chatham()))
    write("inputs/extra/old.csv", "JYear,Chatham_SST_May\n2025,7.5\n")
    assert "cannot use the published SST" in cli("refresh --offline").stderr
    assert covariates().filter(like="Chatham").isna().all(axis=None)
    result = pinkcast.make_forecast()
    assert (result.model, "m5a" in result.left_out) == ("m13a", True)
    assert "Edited or added regions: Chatham" in result.warnings[-1]


def test_a_new_region_flows_through_and_published_models_keep_their_numbers(with_grids):
    before = table("forecast").set_index("model")
    write(
        "regions.geojson",
        synthetic.geojson(A_bay=shapely.box(*synthetic.OPEN_SEA), **shipped_regions()),
    )
    cli("refresh --offline")
    after = table("forecast").set_index("model")
    assert covariates().filter(like="A_bay_SST_").shape == (29, 4)
    assert (len(after), after.covariate["m_A_bay_SST_May_a"]) == (44, "A_bay_SST_May")
    pd.testing.assert_frame_equal(
        after.loc[before.index, ["terms", "forecast"]], before[["terms", "forecast"]]
    )


def test_diff_gives_cells_indices_and_forecasts(with_grids):
    old = table("forecast").set_index("model")
    write("regions.geojson", synthetic.geojson(**cut_chatham()))
    new, models = (
        table("forecast").set_index("model"),
        table("regions diff --show models").set_index("model"),
    )
    assert models.loc["m5a"].tolist() == [
        old.forecast["m5a"],
        new.forecast["m5a"],
        old.mape["m5a"],
        new.mape["m5a"],
    ]
    assert "m9a" not in models.index
    indices = table("regions diff --show indices")
    assert (len(indices), (indices.change > 0).all()) == (4 * 29, True)
    assert "Change in each index" in cli("regions diff").stdout
    assert table("regions diff regions.geojson").lost.sum() == 0


def test_maps(with_grids):
    for name, flags in (
        ("plain", ""),
        ("sst", "--season AMJ"),
        ("anomaly", "--season AMJ --anomaly"),
    ):
        cli(f"regions map {name}.png {flags}")
    assert len({path.read_bytes() for path in Path().glob("*.png")}) == 3
    assert "complete: 1997-2025" in error("regions map --season AMJ --sst-year 1980")


def test_an_edit_drawn_in_the_browser_reaches_the_next_refresh(with_grids, editor, page):
    def click(place):
        view = json.loads(page.get_attribute("#map", "data-view"))
        box = page.locator("#map").bounding_box()
        x = box["width"] / 2 + (place[0] - view["centre"][0]) * view["scale"] * view["shrink"]
        page.mouse.click(x, box["height"] / 2 - (place[1] - view["centre"][1]) * view["scale"])

    def shown():
        return [page.inner_text(part) for part in ("#count", "#latest", "#models")]

    def wait_for(selector, text):
        page.locator(selector, has_text=text).wait_for()

    server = editor()
    page.goto(server.address)
    page.select_option("#region", "Chatham")
    wait_for("#count", "313 cells")
    before = shown()
    page.check("[value=remove]")
    for corner in SOUTH:
        click(corner)
    page.click("#finish")
    wait_for("#models", "m5a")
    after = shown()
    assert all(old != new for old, new in zip(before, after, strict=True))
    page.fill("#name", "Bay")
    page.click("#create")
    wait_for("#count", "0 cells")
    page.check("[value=cell]")
    click([-136.225, 55.125])
    wait_for("#count", "1 cell")
    page.fill("#name", "Cove")
    page.click("#rename")
    wait_for("#region", "Cove")
    page.click("#delete")
    page.click("#undo")
    page.click("#save")
    wait_for("#message", "Saved")
    assert page.problems == []
    assert all(url.startswith((server.address, "data:")) for url in page.requested)
    cli("refresh --offline")
    assert f"2025: {covariates().Chatham_SST_May[2025]:.3f} °C" in after[1]
    cells = table("regions cells").groupby("region")
    assert (f"{cells.size()['Chatham']} cells", cells.size()["Cove"]) == (after[0], 1)
    assert cells.latitude.min()["Chatham"] == 57.025


def test_the_editor_works_without_a_grid_and_says_so(editor):
    pinkcast.init_project(".")
    server = editor()
    state = post(server, {"do": "remove", "region": "Chatham", "outline": SOUTH}).json()["state"]
    assert "No SST grid" in state["problems"][0]
    assert state["regions"][1]["series"]["May"][1] == []
    assert post(server, {"do": "save"}).ok
    assert pinkcast.load_regions()["Chatham"].equals(cut_chatham()["Chatham"])


def test_the_editor_takes_no_edit_from_elsewhere(editor):
    pinkcast.init_project(".")
    server, action = editor(), {"do": "delete", "region": "SEAK"}
    assert server.server_address[0] == "127.0.0.1"
    for headers in (
        {"X-Token": ""},
        {"Origin": "http://example.invalid"},
        {"Host": "example.invalid"},
    ):
        assert post(server, action, **headers).status_code == 403
    assert (
        requests.get(server.address + "start", headers={"Host": "example.invalid"}).status_code
        == 403
    )
    for bad in (
        [],
        {"do": "cell", "region": "SEAK", "place": ["x", 1]},
        {"do": "create", "name": "<i>"},
    ):
        assert post(server, bad).status_code == 400
    assert len(server.workspace.history) == 1


def test_the_editor_does_not_overwrite_a_changed_file_or_save_an_empty_region(editor):
    pinkcast.init_project(".")
    server = editor()
    post(server, {"do": "create", "name": "Bay"})
    assert "no water cell" in post(server, {"do": "save"}).json()["error"]
    post(server, {"do": "cell", "region": "Bay", "place": [-136.225, 55.125]})
    write("regions.geojson", theirs := synthetic.geojson(**cut_chatham()))
    assert "changed on disk" in post(server, {"do": "save"}).json()["error"]
    assert read("regions.geojson") == theirs
    assert "Bay" in pinkcast.load_regions(next(Path("backups").iterdir()))
