"""Values as the publications print them."""

import re

import pytest


def paper_table(path, number, columns):
    """The rows of a tab-separated table, as text, without its header or the repeats of it."""
    text = path.read_text(encoding="utf-8")
    body = re.search(rf"(?ms)^Table {number}:.*?(?=^Table \d+:|\Z)", text)[0]
    header, *rows = (
        line.split("\t") for line in body.split("\n") if line.count("\t") == columns - 1
    )
    return [[cell.replace("−", "-") for cell in row] for row in rows if row != header]


def printed(text):
    """Equal to any number that rounds to `text`."""
    return pytest.approx(float(text), abs=0.5001 * 10 ** -len(text.partition(".")[2]), rel=0)
