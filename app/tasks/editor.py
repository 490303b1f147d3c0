"""Opening a project's regions for the editor."""

from pathlib import Path

from ..editor.workspace import Workspace
from ..project.folder import open_project
from ..project.materials import materials_for
from ..project.region_store import editable_file


def open_workspace(
    project: Path | None = None, regions: Path | None = None, grid: Path | None = None
) -> Workspace:
    opened = open_project(project)
    path = editable_file(opened, regions)
    return Workspace(opened.settings, path, materials_for(opened, grid, opened.regions_in(path)))
