"""A new user's slips in the editor: none loses work or misleads. The temperatures are synthetic."""

import pytest
import shapely

import pinkcast
from tests.support import synthetic, table, write
from tests.support.browsing import SOUTH, at, drag, post, shows

pytestmark = pytest.mark.slow
BOW_TIE = [(-136.4, 55), (-136.2, 55.2), (-136.2, 55), (-136.4, 55.2)]
WEST = [(-136.4, 55), (-136.3, 55), (-136.3, 55.2), (-136.4, 55.2)]
EAST = [(-136.1, 55), (-136, 55), (-136, 55.2), (-136.1, 55.2)]


def corners(page, places):
    for place in places:
        page.mouse.click(*at(page, *place))


def cut(page, places):
    page.check("[value=remove]")
    corners(page, places)
    page.keyboard.press("Enter")


def copy(page, name):
    page.fill("#name", name)
    page.click("#copy")
    shows(page, "#outlines", f"{name} (selected)")


@pytest.mark.parametrize("tool", ["add", "remove"])
def test_a_bow_tie_is_refused_and_can_be_corrected(small, page, tool):
    page.check(f"[value={tool}]")
    corners(page, BOW_TIE)
    page.keyboard.press("Enter")
    shows(page, "#message.error", "crosses or touches itself")
    assert len(small.workspace.history) == 1
    page.click("#undo")
    assert page.inner_text("#message") == ""
    page.keyboard.press("Enter")
    page.locator("#save:enabled").wait_for()


def test_a_vertex_cannot_be_dragged_across_an_edge(small, page):
    drag(page, (-136, 55.2), (-136.2, 54.9))
    shows(page, "#message.error", "would cross")
    assert len(small.workspace.history) == 1
    drag(page, (-136, 55.2), (-136, 55.3))
    shows(page, "#count", "40 squares")


@pytest.mark.parametrize("way", ["double-click", "held key"])
def test_delete_takes_one_region_and_names_it(editor, page, way):
    pinkcast.init_project(".")
    page.goto((server := editor()).address)
    shows(page, "#outlines", "NSEAK (selected)")
    if way == "double-click":
        page.dblclick("#delete", delay=200)
    else:
        page.focus("#delete")
        page.keyboard.down("Enter")
        shows(page, "#message", "Deleted")
        page.keyboard.down("Enter")
    shows(page, "#message", "Deleted NSEAK")
    assert list(server.workspace.now.shapes) == ["Icy_Strait", "Chatham", "SEAK"]


def test_undo_and_redo_are_for_the_corners_while_an_outline_is_drawn(small, page):
    cut(page, WEST)
    shows(page, "#lost", "8 lost")
    corners(page, [EAST[0], (-136.2, 55.1)])
    page.keyboard.press("Control+z")
    corners(page, EAST[1:])
    page.click("#undo")
    page.keyboard.press("Control+y")
    page.click("#finish")
    shows(page, "#lost", "16 lost")
    assert small.workspace.now.shapes["Sea"].equals(shapely.box(-136.3, 55, -136.1, 55.2))


@pytest.mark.parametrize(
    "control", ["#show", "#copy", "#keys", "#layer", "#legend summary", "#name"]
)
def test_space_moves_the_map_after_a_click_on_any_control(small, page, control):
    page.check("[value=erase]")
    page.click(control)
    page.locator("body[aria-busy=false]").wait_for()
    page.evaluate("addEventListener('click', event => window.pressed ||= !event.detail, true)")
    before = at(page, -136.2, 55.1)
    page.keyboard.press("Space")
    page.keyboard.down("Space")
    drag(page, (-136.2, 55.1), (-136.1, 55.1))
    page.keyboard.up("Space")
    assert at(page, -136.2, 55.1)[0] > before[0] + 20
    assert (len(small.workspace.history), page.evaluate("!!window.pressed")) == (1, False)


def test_a_refusal_is_in_view_of_a_scrolled_panel_and_moves_no_button(with_grids, editor, page):
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto(editor().address)
    shows(page, "#count", "1,344 cells")
    page.fill("#name", "Empty")
    page.click("#create")
    shows(page, "#effect[aria-busy=false] #verdict", "Draw it first")
    page.select_option("#region", "NSEAK")
    shows(page, "#effect[aria-busy=false] #comparison", "m13a")
    assert page.eval_on_selector("aside", "node => (node.scrollTop = 1000, node.scrollTop)") > 50
    buttons = page.locator("aside button:visible").all()
    places = [button.bounding_box() for button in buttons]
    page.keyboard.press("Control+s")
    shows(page, "#message.error", "no water cell")
    assert [button.bounding_box() for button in buttons] == places
    for selector in ("#save", "#undo", "#message"):
        box = page.locator(selector).bounding_box()
        assert 0 <= box["y"] <= 768 - box["height"]
        middle = [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]
        assert (
            page.evaluate("([x, y]) => document.elementFromPoint(x, y).id", middle) == selector[1:]
        )


def test_renaming_the_headlines_region_is_said_to_matter(with_grids, editor, page):
    page.goto(editor().address)
    shows(page, "#count", "1,344 cells")
    page.fill("#name", "North")
    page.click("#rename")
    shows(page, "#effect[aria-busy=false] #after", "gives no forecast")
    panel = page.inner_text("#effect")
    assert "there is no NSEAK now" in panel
    assert "no edit" not in panel and "Pin a model" not in panel


def test_a_draft_an_undo_and_a_redo_select_their_region_and_say_so(editor, page):
    pinkcast.init_project(".")
    post(editor(), {"do": "remove", "region": "Chatham", "outline": SOUTH})
    page.goto(editor().address)
    page.locator("#offer").wait_for()
    for _ in range(3):
        page.keyboard.press("Escape")
    for button, said in (("#restore", "Took up"), ("#undo", "Undid"), ("#redo", "Redid")):
        page.click(button)
        shows(page, "#message", said)
        assert "That changed Chatham." in page.inner_text("#message")
        assert page.input_value("#region") == "Chatham"
        page.select_option("#region", "SEAK")


def test_undoing_a_copy_goes_back_to_the_region_before_it(editor, page):
    pinkcast.init_project(".")
    page.goto(editor().address)
    shows(page, "#outlines", "NSEAK (selected)")
    copy(page, "Twin")
    page.keyboard.press("Control+z")
    shows(page, "#message", "removed Twin")
    assert page.input_value("#region") == "NSEAK"


def test_an_unfinished_outline_stops_save_and_never_cuts_another_region(small, page):
    copy(page, "Twin")
    page.check("[value=remove]")
    corners(page, WEST)
    page.keyboard.press("Control+s")
    shows(page, "#message.error", "Not saved")
    assert set(table("regions cells").region) == {"Sea"}
    page.select_option("#region", "Sea")
    shows(page, "#message", "unfinished outline in Twin was dropped")
    page.keyboard.press("Enter")
    page.click("#save")
    shows(page, "#message", "Saved")
    assert table("regions cells").groupby("region").size().tolist() == [32, 32]


@pytest.mark.parametrize("clicks", [1, 2])
def test_a_click_on_the_first_corner_closes_the_outline(small, page, clicks):
    page.check("[value=remove]")
    page.uncheck("#snap")
    corners(page, WEST)
    x, y = at(page, *WEST[0])
    page.mouse.click(x + 3, y - 2, click_count=clicks)
    shows(page, "#lost", "8 lost")
    assert page.is_disabled("#cancel")


def test_a_region_on_land_gets_one_plain_warning(with_grids, editor, page):
    peaks = shapely.box(-130.4, 55.3, -130.2, 55.5)
    grid = synthetic.grid(synthetic.monthly_stamps("2025-04", "2025-07"))
    grid.where(grid.longitude < -130.5).to_netcdf("inputs/sst/grid.nc")
    write("regions.geojson", synthetic.geojson(Sea=shapely.box(*synthetic.OPEN_SEA)))
    page.goto((server := editor()).address)
    post(server, {"do": "create", "name": "Peaks"})
    post(server, {"do": "add", "region": "Peaks", "outline": [*peaks.exterior.coords]})
    page.reload()
    shows(page, "#effect[aria-busy=false] #verdict", "No change: Sea")
    about = [text for text in page.locator("#problems li").all_inner_texts() if "Peaks" in text]
    page.click("#save")
    shows(page, "#message.error", "no water cell")
    assert about == [page.inner_text("#message").removeprefix("Not saved. ")]


def test_commands_are_shown_without_backticks(small, page):
    cut(page, WEST)
    page.click("#save")
    shows(page, "#message code", "pinkcast refresh")
    assert "pinkcast refresh" in page.locator("#problems code").all_inner_texts()
    assert "`" not in page.inner_text("body")
