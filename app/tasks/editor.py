"""Opening a project's regions in the editor."""

import threading
import time
import webbrowser
from pathlib import Path
from typing import Self

from ...ingest.sst.sea_cells import water_cells
from ...regions.files import shipped_regions
from ..editor.background import background
from ..editor.effects import Effects
from ..editor.server import EditorServer
from ..editor.workspace import Workspace
from ..project.folder import PathName, open_project
from ..project.inputs import inputs_around
from ..project.region_store import editable_file


class Editor:
    """An editor that serves in the background, until it is closed or Python ends."""

    def __init__(self, server: EditorServer) -> None:
        self.address = server.address
        self._server = server
        self._thread = threading.Thread(target=server.serve_forever, daemon=True)
        self._thread.start()

    def open_browser(self) -> None:
        webbrowser.open(self.address)

    def wait(self) -> None:
        """Return once it is closed. Ctrl+C raises KeyboardInterrupt, as usual."""
        while self._thread.is_alive():
            time.sleep(0.2)  # On Windows, Ctrl+C does not interrupt a join.

    def close(self) -> None:
        """Stop serving. Unsaved edits are offered at the next start."""
        if self._thread.is_alive():
            self._server.shutdown()
        self._server.server_close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Editor at {self.address}>"


def edit_regions(
    *,
    port: int = 0,
    no_browser: bool = False,
    regions: PathName | None = None,
    grid: PathName | None = None,
    project: PathName | None = None,
) -> Editor:
    """Start the region editor, and open it in the browser.

    It returns at once, so that a notebook stays usable. In a script, call the result's `wait()`,
    or the editor ends with the script.

    Args:
        port: The port on this computer. By default, a free one.
        no_browser: Do not open the browser.
        regions: A GeoJSON file to change in place of the project's.
        grid: A Coral Reef Watch grid. By default, the project's grids.
        project: The project folder. By default, the current folder.

    Returns:
        The running editor, with its `address`, `wait()` and `close()`. A `with` block closes it.

    Example:
        >>> folder = pinkcast.init_project("pinks")
        >>> with pinkcast.edit_regions(project=folder, no_browser=True) as editor:
        ...     editor.address.startswith("http://127.0.0.1:")
        True
    """
    editor = Editor(open_editor(project, Path(regions) if regions else None, grid, port))
    if not no_browser:
        editor.open_browser()
    return editor


def open_editor(
    project: PathName | None = None,
    regions: Path | None = None,
    grid: PathName | None = None,
    port: int = 0,
) -> EditorServer:
    opened = open_project(project)
    path, settings = editable_file(opened, regions), opened.settings
    inputs = inputs_around(opened, grid, opened.regions_in(path), shipped_regions())
    workspace = Workspace(path, water_cells(inputs.layers))
    effects = Effects(settings, inputs, workspace.first, workspace.water)
    return EditorServer(workspace, effects, background(inputs.layers, settings.seasons), port)
