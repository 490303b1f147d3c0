"""What a workbook says about itself: its format, what it hides, and which cells it merges."""

import re
import zipfile
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .spelling import readings

ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_FILLED_ROW = re.compile(rb"(?s)<(?:\w+:)?(?:v|f|is)\b.*?(?:</(?:\w+:)?row\s*>|\Z)")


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
    """A workbook's parts by their plain names. Strict Open XML differs only in its namespaces."""
    usual = rb"http://schemas.openxmlformats.org/\1/2006/"
    return {plain_name(x.filename): _STRICT.sub(usual, archive.read(x)) for x in archive.infolist()}


def plain_name(name: str) -> str:
    """A part's name may have any case and either slash."""
    return name.replace("\\", "/").lower()


def without_empty_end(part: bytes) -> tuple[bytes, int]:
    """A sheet without the empty rows after its data, and how many of its rows hold something.

    Styling whole columns can leave a million such rows, which would be slow to parse.
    """
    start, closing = part.find(b"sheetData>") + len(b"sheetData>"), part.rfind(b"sheetData>")
    if closing < start:
        return part, 0
    stop = part.rindex(b"<", 0, closing)
    ends = [row.end() for row in _FILLED_ROW.finditer(part, start, stop)]
    return part[: max(ends, default=start)] + part[stop:], len(ends)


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
