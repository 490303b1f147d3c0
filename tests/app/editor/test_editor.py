"""The editor in Chromium, with real mouse and key events. The temperatures are synthetic."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import requests
import shapely

import pinkcast
from tests.internals import definitions, land
from tests.support import cli, library, read, synthetic, table, write
from tests.support.browsing import SOUTH, at, drag, post, shows
from tests.support.projects import add_settings, covariates, make_project

ZOOM = 'async () => (await import("/editor.js")).map.getZoom()'


@pytest.mark.slow
def test_vertices_are_dragged_added_and_deleted_on_cell_edges(small, page):
    def corners():
        return set(small.workspace.now.shapes["Sea"].exterior.coords)

    drag(page, (-136, 55.2), (-135.99, 55.292))
    shows(page, "#gained", "8 gained")
    assert (-136, 55.3) in corners()
    drag(page, (-136.2, 55), (-136.21, 54.895))
    shows(page, "#gained", "16 gained")
    assert (-136.2, 54.9) in corners()
    page.mouse.click(*at(page, -136.2, 54.9), button="right")
    shows(page, "#count", "40 squares")
    assert corners() == {(-136.4, 55), (-136, 55), (-136, 55.3), (-136.4, 55.2)}
    for keys, cells in (
        ("Control+z", 48),
        ("Control+z", 40),
        ("Control+y", 48),
        ("Control+Shift+Z", 40),
    ):
        page.keyboard.press(keys)
        shows(page, "#count", f"{cells} squares")


@pytest.mark.slow
def test_the_brush_paints_and_erases_while_the_calculation_is_held_up(small, page):
    with small.effects.lock:
        page.check("[value=paint]")
        drag(page, (-136.375, 55.225), (-136.025, 55.225))
        shows(page, "#gained", "8 gained")
        page.check("[value=erase]")
        page.select_option("#brush", "1")
        page.mouse.click(*at(page, -136.325, 55.075))
        shows(page, "#lost", "9 lost")
        assert page.get_attribute("#effect", "aria-busy") == "true"
    page.locator("#effect[aria-busy=false]").wait_for(timeout=60_000)
    page.keyboard.press("Control+s")
    shows(page, "#message", "Saved")
    assert len(table("regions cells")) == 32 + 8 - 9


def test_regions_are_drawn_copied_renamed_and_deleted(small, page):
    page.fill("#name", "Outer Bay")
    page.click("#create")
    shows(page, "#count", "0 squares")
    for corner in ((-136.4, 55), (-136.3, 55), (-136.3, 55.1)):
        page.mouse.click(*at(page, *corner))
    page.mouse.dblclick(*at(page, -136.4, 55.1))
    shows(page, "#count", "4 squares")
    for button, name in (("#copy", "Twin"), ("#rename", "Cove")):
        page.fill("#name", name)
        page.click(button)
        shows(page, "#region", name)
    page.select_option("#region", "Sea")
    page.click("#delete")
    page.click("#save")
    shows(page, "#message", "Saved")
    assert table("regions cells").groupby("region").size().to_dict() == {"Cove": 4, "Outer_Bay": 4}


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


@pytest.mark.slow
def test_vertices_are_moved_added_and_deleted_by_keyboard(small, page):
    def corners():
        return set(small.workspace.now.shapes["Sea"].exterior.coords)

    press(page, "Tab Tab Tab Shift+ArrowRight Shift+ArrowUp Enter")
    shows(page, "#position", "of 4: 55.2°N, 136°W")
    press(page, "ArrowUp ArrowUp")
    shows(page, "#gained", "8 gained")
    assert corners() == {(-136.4, 55), (-136, 55), (-136, 55.3), (-136.4, 55.2)}
    press(page, "p a ArrowRight")
    shows(page, "#position", "of 5: 55.15°N, 135.95°W")
    assert (-135.95, 55.15) in corners()
    press(page, "Delete")
    shows(page, "#count", "40 squares")
    assert len(corners()) == 4


@pytest.mark.slow
def test_the_brush_and_areas_work_by_keyboard_and_space_presses_a_button(small, page):
    page.focus("[value=vertices]")
    press(page, "ArrowRight ArrowRight Tab Tab Space Enter")
    shows(page, "#lost", "1 lost")
    page.keyboard.down("Enter")
    press(page, "ArrowLeft ArrowLeft")
    page.keyboard.up("Enter")
    shows(page, "#lost", "3 lost")
    page.focus("#undo")
    press(page, "Space")
    shows(page, "#lost", "1 lost")
    page.focus("[value=erase]")
    press(page, "ArrowLeft Tab Tab Enter Shift+ArrowUp Enter")
    shows(page, "#gained", "1 gained")
    page.focus("[value=paint]")
    press(page, "ArrowRight ArrowRight Tab Tab Enter Shift+ArrowRight Enter")
    press(page, "ArrowRight ArrowRight Enter ArrowUp Enter ArrowLeft ArrowLeft Enter Enter")
    shows(page, "#gained", "3 gained")


@pytest.mark.slow
def test_space_still_moves_the_map_under_the_brush(small, page):
    page.check("[value=paint]")
    before = at(page, -136.2, 55.1)
    page.keyboard.down("Space")
    drag(page, (-136.2, 55.1), (-136.1, 55.1))
    page.keyboard.up("Space")
    assert at(page, -136.2, 55.1)[0] > before[0] + 20
    assert len(small.workspace.history) == 1


@pytest.mark.slow
def test_a_stale_tab_is_refused_and_redrawn(small, page):
    first = page.context.browser.new_page()
    first.goto(small.address)
    shows(first, "#count", "32 squares")
    drag(first, (-136, 55.2), (-136, 55.3))
    shows(first, "#count", "40 squares")
    first.click("#save")
    shows(first, "#message", "Saved")
    with small.lock:  # The second edit waits behind the first, and is as stale.
        drag(page, (-136.4, 55), (-136.4, 54.95))
        drag(page, (-136, 55), (-136, 54.95))
    shows(page, "#message", "changed in another tab")
    shows(page, "#count", "40 squares")
    assert len(small.workspace.history) == 2
    drag(page, (-136, 55), (-136, 54.9))
    shows(page, "#count", "48 squares")


@pytest.mark.slow
def test_a_refused_name_keeps_the_tool_and_a_made_name_is_told(small, page):
    for name, refusal in (("", "Type a name"), ("Sea", "already a region")):
        page.fill("#name", name)
        page.click("#create")
        shows(page, "#message.error", refusal)
        assert page.is_checked("[value=vertices]")
    page.fill("#name", "Hoonah-Angoon")
    page.click("#create")
    shows(page, "#message", '"Hoonah-Angoon" is named Hoonah_Angoon')
    assert page.is_checked("[value=add]")


@pytest.mark.slow
def test_a_small_screen_shows_the_warnings_and_the_legend_and_passes_axe(editor, page):
    pinkcast.init_project(".")
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto(editor().address)
    page.locator("#effect[aria-busy=false]").wait_for(timeout=60_000)
    assert page.locator("#problems li", has_text="No SST grid").bounding_box()["y"] < 100
    assert "2,853 squares of land or sea" in page.inner_text("#count")
    for text in ("NSEAK (selected)", "Chatham", "Survey station", "Gained", "Lost"):
        assert text in page.inner_text("#legend")
    for kind in ("gained", "lost"):
        colors = {
            page.eval_on_selector(selector, f"node => getComputedStyle(node).{style}")
            for selector, style in (
                (f"#{kind}", "color"),
                (f"path.{kind}", "fill"),
                (f"#legend .{kind} i", "backgroundColor"),
            )
        }
        assert len(colors) == 1
    found = library("axe_playwright_python.sync_playwright").Axe().run(page).response["violations"]
    assert [(fault["id"], fault["nodes"][0]["html"]) for fault in found] == []


@pytest.mark.slow
def test_a_port_is_free_at_once_after_a_stop_but_is_never_shared(small, editor, page):
    with pytest.raises(pinkcast.PinkcastError, match="Leave out `port`"):
        editor(small.server_port)
    small.shutdown()
    small.server_close()
    again = editor(small.server_port)
    drag(page, (-136, 55.2), (-136, 55.3))
    shows(page, "#message", "restarted")
    assert len(again.workspace.history) == 1
    drag(page, (-136, 55.2), (-136, 55.3))
    shows(page, "#count", "40 squares")


def test_deeply_nested_json_is_refused_plainly(editor, capsys):
    pinkcast.init_project(".")
    server = editor()
    answer = requests.post(
        server.address + "edit", "[" * 200_000, headers={"X-Token": server.token}
    )
    assert (answer.status_code, "not an edit" in answer.json()["error"]) == (400, True)
    assert "Traceback" not in capsys.readouterr().err


@pytest.mark.slow
def test_a_trackpads_small_steps_zoom_a_little(small, page):
    before = page.evaluate(ZOOM)
    page.mouse.move(400, 400)
    for _ in range(10):
        page.mouse.wheel(0, -4)
        page.wait_for_timeout(30)
    assert 0.03 < page.evaluate(ZOOM) - before <= 0.11


def assert_series(lines, degrees):
    """The chart's two lines share its frame, whose lower left corner is (46, 88)."""
    x, y = np.array([point.split(",") for line in lines for point in line.split()], float).T
    years = degrees.index.to_numpy()
    assert (x - 46) / 318 == pytest.approx((years - years.min()) / np.ptp(years))
    assert (88 - y) / 78 == pytest.approx((degrees - degrees.min()) / np.ptp(degrees))


@pytest.mark.slow
def test_an_edit_reaches_the_next_refresh(with_grids, editor, page):
    page.goto(editor().address)
    shows(page, "#count", "1,344 cells")
    assert (page.input_value("#region"), page.input_value("#season")) == ("NSEAK", "AMJ")
    page.select_option("#region", "Chatham")
    page.select_option("#season", "May")
    shows(page, "#count", "313 cells")
    for text in ("Juneau", "Chatham Strait", "ISA", "58°N", " km", "May 2025 SST"):
        assert text in page.text_content("#stage")
    page.check("[value=remove]")
    for corner in SOUTH:
        page.mouse.click(*at(page, *corner))
    page.keyboard.press("Enter")
    shows(page, "#lost", "146 lost")
    shows(page, "#effect[aria-busy=false] #comparison", "m13a")
    comparison = page.inner_text("#comparison")
    assert "rule" not in page.inner_text("#effect")
    assert "With Chatham in May, model m3a would have missed" in page.inner_text("#detail")
    assert "no edit of Chatham moves its forecast" in page.inner_text("#basis")
    assert "May:" not in page.inner_text("#others")
    page.select_option("#season", "AMJ")
    assert "model m5a" in page.inner_text("#detail")
    assert "May:" in page.inner_text("#others")
    page.select_option("#season", "May")
    count, index = page.inner_text("#count"), page.inner_text("#latest")
    assert "m13a" in page.inner_text("#after")
    lines = page.eval_on_selector_all(
        "#series polyline", "x => x.map(y => y.getAttribute('points'))"
    )
    before = pinkcast.covariate_table().set_index("JYear").Chatham_SST_May
    page.click("#save")
    shows(page, "#message", "Saved")
    cli("refresh --offline")
    assert_series(lines, pd.concat([before, covariates().Chatham_SST_May]))
    assert f"2025: {covariates().Chatham_SST_May[2025]:.3f} °C, before" in index
    cells = table("regions cells").groupby("region")
    assert (f"{cells.size()['Chatham']} cells", cells.latitude.min()["Chatham"]) == (count, 57.025)
    page.goto(editor().address)
    shows(page, "#effect[aria-busy=false] #comparison", "m13a")
    assert page.inner_text("#comparison") != comparison
    page.select_option("#region", "Chatham")
    shows(page, "#effect[aria-busy=false] #comparison", "m13a")
    assert page.inner_text("#comparison") == comparison


@pytest.mark.slow
def test_the_grids_edge_is_drawn_and_only_water_beyond_it_matters(with_grids, editor, page):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto(editor().address)
    shows(page, "#effect[aria-busy=false] #verdict", "No change")
    edge = page.locator("path.edge").bounding_box()
    assert [edge["x"], edge["y"]] == pytest.approx(at(page, -137.25, 60), abs=3)
    forecast = page.inner_text("#after")
    page.check("[value=paint]")
    page.mouse.click(*at(page, -137.525, 58.925))
    shows(page, "#effect[aria-busy=false] #verdict", "No change")
    assert page.is_enabled("#save")
    assert (page.inner_text("#after"), page.is_hidden("#warnings")) == (forecast, True)
    page.mouse.click(*at(page, -137.525, 57.525))
    shows(page, "#effect[aria-busy=false] #verdict", "Not known yet")
    (warning,) = page.locator("#problems li").all_inner_texts()
    assert "1 cell beyond the grid" in warning
    assert page.locator("#after").bounding_box()["y"] < 700


@pytest.mark.slow
def test_unsaved_edits_are_offered_at_the_next_start(small, editor, page):
    page.check("[value=paint]")
    page.mouse.click(*at(page, -136.375, 55.225))
    shows(page, "#count", "33 squares")
    page.reload()
    shows(page, "#count", "33 squares")
    other = page.context.browser.new_page()
    other.goto(editor().address)
    other.click("#restore")
    shows(other, "#count", "33 squares")
    assert len(table("regions cells")) == 32
    assert "are kept in" in post(editor(), {"do": "discard"}).json()["message"]
    assert editor().workspace.state()["draft"] == ""
    assert len(table("regions cells --regions", next(Path("backups").glob("*unsaved*")))) == 33


def test_without_a_grid_no_other_model_stands_in(editor):
    pinkcast.init_project(".")
    server = editor()
    state = post(server, {"do": "remove", "region": "NSEAK", "outline": SOUTH}).json()["state"]
    assert "No SST grid" in state["problems"][0]
    effect = server.effects.of(server.workspace.now, "NSEAK")
    assert effect["series"]["May"][1] == []
    assert effect["before"].startswith("19.33 million")
    assert effect["after"].startswith("m13a gives no forecast")


@pytest.mark.slow
def test_the_chart_is_of_the_headlines_product(tmp_path, server, editor):
    make_project(tmp_path, server, 2010, small=False)
    add_settings('[forecast]\nmethod = "e"\n[methods.e]\nbased_on = "2023"\nsst = "ERSST"')
    cli("refresh")
    running = editor()
    effect = running.effects.of(running.workspace.now, "NSEAK")
    post(running, {"do": "paint", "region": "NSEAK", "places": [[-137.525, 57.525]]})
    beyond = running.effects.of(running.workspace.now, "NSEAK")
    assert ("million" in beyond["after"], "Not known" in str(beyond["answers"])) == (True, False)
    expected = covariates().NSEAK_ERSST_May.dropna().to_dict()
    assert (effect["source"], dict(effect["series"]["May"][1])) == (
        "ERSST",
        pytest.approx(expected),
    )


def test_names_lie_on_their_waters_and_shores():
    places = definitions("places")
    parts = shapely.get_parts(land())
    assert not any(shapely.contains_xy(parts, *p[:2]).any() for p in places["waters"].values())
    assert all(land().boundary.distance(shapely.Point(p)) < 0.02 for p in places["towns"].values())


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
        {"do": "paint", "region": "SEAK", "places": [["x", 1]]},
        {"do": "reshape", "region": "SEAK", "polygons": [3]},
        {"do": "create", "name": " "},
    ):
        assert post(server, bad).status_code == 400
    assert len(server.workspace.history) == 1


def test_the_editor_does_not_overwrite_a_changed_file_or_save_an_empty_region(editor):
    pinkcast.init_project(".")
    server = editor()
    post(server, {"do": "create", "name": "Bay"})
    assert "no water cell" in post(server, {"do": "save"}).json()["error"]
    post(server, {"do": "paint", "region": "Bay", "places": [[-136.225, 55.125]]})
    write("regions.geojson", theirs := synthetic.geojson(Sea=shapely.box(*synthetic.OPEN_SEA)))
    assert "changed on disk" in post(server, {"do": "save"}).json()["error"]
    assert read("regions.geojson") == theirs
    assert "Bay" in pinkcast.load_regions(next(Path("backups").glob("*unsaved*")))


def test_an_old_draft_leaves_what_was_imported_since(editor):
    pinkcast.init_project(".")
    post(editor(), {"do": "remove", "region": "Chatham", "outline": SOUTH})
    cli(
        "regions import",
        write("new.geojson", synthetic.geojson(Sea=shapely.box(*synthetic.OPEN_SEA))),
    )
    later = editor()
    for action in ("restore", "save"):
        post(later, {"do": action})
    found = pinkcast.load_regions()
    assert ("Sea" in found, found["Chatham"].bounds[1]) == (True, 57)
