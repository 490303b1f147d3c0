"""Working the region editor, by its page or by its server."""

import requests

SOUTH = [[-135.3, 55.8], [-133.8, 55.8], [-133.8, 57.0], [-135.3, 57.0]]
PIXEL = """async ([x, y]) => {
    const point = (await import("/editor.js")).map.latLngToContainerPoint([y, x]);
    return [point.x, point.y];
}"""


def post(server, action, **headers):
    own = {"X-Token": server.token, "X-Revision": server.workspace.revision}
    return requests.post(server.address + "edit", json=action, headers=own | headers)


def at(page, *place):
    return page.evaluate(PIXEL, place)


def drag(page, *places):
    page.mouse.move(*at(page, *places[0]))
    page.mouse.down()
    for place in places[1:]:
        page.mouse.move(*at(page, *place), steps=3)
    page.mouse.up()


def shows(page, selector, text):
    page.locator(f"body[aria-busy=false] {selector}", has_text=text).wait_for(timeout=60_000)
