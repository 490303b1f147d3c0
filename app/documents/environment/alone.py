"""The environmental report by itself, for a year that cannot be forecast yet."""

from pathlib import Path

from ...rendering.blocks import Figure
from ...rendering.drawing import drawing
from ...rendering.web_page import html_bytes
from ...rendering.word_document import docx_bytes
from ...tables import result_tables
from .environment import Conditions, environment_content


def environment_files(
    conditions: Conditions, folder: Path, template: Path | None
) -> dict[Path, bytes]:
    """The document, its figures, and the covariate table that it describes."""
    content, snapshot = environment_content(conditions), conditions.snapshot
    figures = [block for block in content if isinstance(block, Figure)]
    with drawing(figures):
        tables = result_tables.data_tables(snapshot, conditions.table.reset_index())
    return {
        folder / "environment.docx": docx_bytes(content, template),
        folder / "environment.html": html_bytes(content),
        **{folder / "figures" / f"{figure.name}.png": figure.png for figure in figures},
        **result_tables.table_files(folder, tables, snapshot),
    }
