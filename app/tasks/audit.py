"""Every problem in a project's inputs."""

from ...ingest.covariates.changes import changed_values, warn_of_flags
from ...ingest.published import published_values
from ..project.current_table import assemble_offline
from ..project.folder import PathName, open_project


def check_inputs(project: PathName | None) -> int:
    """Raise every error, warn of values that look wrong, and return how many files there are."""
    opened = open_project(project, required=True)
    warn_of_flags(changed_values(published_values(), assemble_offline(opened).values))
    return len(opened.input_files())
