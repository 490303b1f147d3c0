import threading

import pytest

from tests.internals import open_editor
from tests.support.browsing import shows
from tests.support.projects import make_project


@pytest.fixture
def editor():
    servers = []

    def start(port=0):
        servers.append(server := open_editor(port=port))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def small(tmp_path, editor, page):
    """The editor on a box of 8 by 4 cells."""
    make_project(tmp_path, None)
    page.goto((server := editor()).address)
    shows(page, "#count", "32 squares")
    yield server
    assert [text for text in page.problems if "status of 40" not in text] == []
    assert all(url.startswith((server.address, "data:")) for url in page.requested)
