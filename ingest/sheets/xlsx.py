"""What a workbook says about itself: its format, what it hides, and which cells it merges."""

import io
import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple
from xml.parsers import expat

from .spelling import readings

ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_CELL_TAGS = {f"{_MAIN} {name}" for name in "cvf"}
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_CONTENT_TYPES = "[Content_Types].xml"
_REFERENCE = re.compile(rb"""((?:PartName|Target)=["'])([^"']*)""")
_RUN = re.compile(rb"<((?:\w+:)?r)>[^<]*(?:<(?!/?\1>)[^<]*)*</\1>")
_LAST_COLUMN = 16_384
_LEAST_SIZE = {"ht": 2.0, "width": 0.3}
"""In points and in characters. Nothing can be seen in a smaller row or column."""


class Merge(NamedTuple):
    """Rows are numbered as the user sees them, and columns from 0."""

    rows: range
    columns: range
    name: str


@dataclass
class Markup:
    """Rows are numbered as the user sees them, and columns from 0."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    struck: set[tuple[int, int]] = field(default_factory=set)
    """The cells that are struck through as a whole. They keep their values."""
    comments: dict[tuple[int, int], str] = field(default_factory=dict)


def other_format(content: bytes) -> str | None:
    """The name of a spreadsheet's format, if it is one that is not read."""
    if content.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in content:
            return "a password-protected workbook"
        if any(f"{name}\0".encode("utf-16-le") in content for name in ("Workbook", "Book")):
            return "an old Excel workbook (.xls)"
        return "an old (.xls) or password-protected workbook, or another old Office file"
    if content.startswith(ZIP):
        if b"xl/workbook.bin" in content:
            return "a binary Excel workbook (.xlsb)"
        if b"META-INF/manifest.xml" in content and b"opendocument.text" not in content[:200]:
            return "an OpenDocument spreadsheet (.ods)"
    elif b"urn:schemas-microsoft-com:office:spreadsheet" in content[:2000]:
        return "an Excel 2003 XML spreadsheet"
    return None


def plain_parts(archive: zipfile.ZipFile) -> dict[str, bytes]:
    """A workbook's parts as openpyxl expects them, and without footnote marks.

    Part names may have any case and either slash. Strict Open XML differs only in its namespaces.
    """
    parts = {}
    for item in archive.infolist():
        name, part = _plain_name(item.filename.encode()).decode(), archive.read(item)
        if name.endswith(".rels") or name == _CONTENT_TYPES.lower():
            part = _REFERENCE.sub(lambda found: found[1] + _plain_name(found[2]), part)
        part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", part)
        if b"superscript" in part:
            part = _RUN.sub(_unless_a_mark, part)
        if b"<dimension" not in part:  # Or openpyxl reads the whole sheet in search of its size.
            part = part.replace(b"<sheetData>", b'<dimension ref="A1"/><sheetData>', 1)
        parts[_CONTENT_TYPES if name == _CONTENT_TYPES.lower() else name] = part
    return parts


def _plain_name(name: bytes) -> bytes:
    return name.replace(b"\\", b"/").lower()


def _unless_a_mark(run: re.Match[bytes]) -> bytes:
    """Drop a superscript beside other text, or a catch of 15 with footnote 1 would be 151."""
    before = run.string[max(run.start() - 30, 0) : run.start()]
    after = run.string[run.end() : run.end() + 30]
    alone = not (re.search(rb"</(\w+:)?[tr]>\s*$", before) or re.match(rb"\s*<(\w+:)?r>", after))
    squared = re.search(rb"[ >(][ck]?m</(\w+:)?t>", before)
    return b"" if b"superscript" in run[0] and not (alone or squared) else run[0]


def packed(parts: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def read_markup(source: IO[bytes]) -> Markup:
    """A filter and a collapsed outline mark their rows as hidden, just as hiding by hand does."""
    from openpyxl.utils import range_boundaries

    markup, row, understood = Markup(), 0, False

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, understood
        if tag in _CELL_TAGS:
            return
        name = tag.removeprefix(f"{_MAIN} ")
        if name == "row":
            row = int(float(attributes.get("r", row + 1)))
            if _is_hidden(attributes):
                markup.hidden_rows.add(row)
        elif name == "col" and _is_hidden(attributes):
            first, last = max(int(attributes["min"]), 1), min(int(attributes["max"]), _LAST_COLUMN)
            markup.hidden_columns.update(range(first - 1, last))
        elif name == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            if left and top and right and bottom:
                rows, columns = range(top, bottom + 1), range(left - 1, right)
                markup.merges.append(Merge(rows, columns, attributes["ref"]))
        elif tag == f"{_MAIN} worksheet":
            understood = True

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartElementHandler = start
    try:
        parser.ParseFile(source)
    except expat.ExpatError as error:
        raise ValueError("The sheet is not XML.") from error
    if not understood:
        raise ValueError("The sheet is of an unknown kind.")
    return markup


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true") or any(
        float(attributes.get(size, least)) < least for size, least in _LEAST_SIZE.items()
    )


def rows_under(merge: Merge, rows: list[tuple[int, list[Any]]]) -> list[tuple[int, list[Any]]]:
    first = bisect_left(rows, merge.rows.start, key=lambda row: row[0])
    return rows[first : bisect_right(rows, merge.rows.stop - 1, key=lambda row: row[0])]


def fill_merged(rows: list[tuple[int, list[Any]]], merges: list[Merge]) -> None:
    """Give a cell that is merged down to each of its rows, and drop what a merge covers.

    A title or a heading, whose row has no numbers, stays in its first cell alone.
    """
    for merge in merges:
        under, left = rows_under(merge, rows), merge.columns.start
        top = under[0][1] if under and under[0][0] == merge.rows.start else []
        value = top[left] if left < len(top) else None
        is_data = any(readings(cell) for cell in top)
        for number, cells in under:
            for index in range(left, min(merge.columns.stop, len(cells))):
                cells[index] = None
            shown = number == merge.rows.start or (is_data and any(c is not None for c in cells))
            if shown and value is not None:
                cells.extend([None] * (left + 1 - len(cells)))
                cells[left] = value
    rows[:] = [row for row in rows if any(cell is not None for cell in row[1])]
