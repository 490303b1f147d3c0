"""The text of the published 2026 forecast's documents, so that a change of wording shows in a diff.

The files in text_2026/ are our own output: a record, and no proof. After a change that you mean,
write them again with PINKCAST_RECORD=1 set, and read the diff.
"""

import os
import re
from pathlib import Path

import docx
import pytest
from docx.table import Table

import pinkcast
from tests.support import read, write

RECORDS = Path(__file__).with_name("text_2026")


def lines_of(path):
    """One for each sentence, each row of a table, and each figure's description."""
    for part in docx.Document(path).iter_inner_content():
        if isinstance(part, Table):
            yield from (" | ".join(cell.text for cell in row.cells) for row in part.rows)
        else:
            text = "".join(part._p.xpath(".//w:t/text()"))
            yield from (f"[Figure: {alt}]" for alt in part._p.xpath(".//wp:docPr/@descr"))
            yield from re.split(r"(?<=[a-z)%]\.) (?=[A-Z])", text) if text else ()
        yield ""


def text_of(path):
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(lines_of(path)))
    text = re.sub(r"(?<=[Ww]ritten on )(\d{4}-\d\d-\d\d|\w+ \d+, \d{4})", "DATE", text)
    return text.replace(f"pinkcast {pinkcast.__version__}", "pinkcast VERSION")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("published"))
        return pinkcast.write_report().folder.resolve()


@pytest.mark.parametrize("name", ["announcement", "report", "environment"])
def test_the_text_is_as_recorded(folder, name):
    text, record = text_of(folder / f"{name}.docx"), RECORDS / f"{name}.txt"
    if os.environ.get("PINKCAST_RECORD"):
        write(record, text)
    assert text.splitlines() == read(record).splitlines()
