"""A CSV, TSV or xlsx file as sheets of raw cells."""

import csv
import io
import re
import warnings
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...base.file_names import name_of
from ...base.messages import PinkcastError
from ...base.storage import decode, read_bytes
from .spelling import without_marks
from .xlsx import ZIP, Markup, fill_merged, other_format, plain_parts, without_empty_end

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 200_000
SEPARATORS = "\t;|, "

Row = tuple[int, list[Any]]
"""A row's number as the user sees it, and its cells. A blank cell is None."""


class NoStoredValue:
    """A formula that was saved without its result."""

    def __str__(self) -> str:
        return "a formula with no stored value"


@dataclass(frozen=True)
class Sheet:
    name: str | None
    rows: list[Row]
    separator: str | None = None
    hidden: bool = False
    dates_from_1904: bool = False
    markup: Markup = field(default_factory=Markup)


def read_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    """The rows that are not empty. The content decides the format, not the file's ending."""
    content = read_bytes(path, MAX_BYTES + 1)
    if len(content) > MAX_BYTES:
        raise _too_large(path, f"{MAX_BYTES // 10**6} MB")
    if name := other_format(content):
        raise PinkcastError(
            f"{name_of(path)}: is {name}, which is not read. "
            "Save it from Excel as .xlsx, without a password."
        )
    if content.startswith(ZIP):
        return _workbook(path, content)
    text = decode(content, name_of(path), encoding)
    if not text.strip():
        raise PinkcastError(f"{name_of(path)}: is empty. Replace it, or remove it.")
    if "\0" in text or text.lstrip().startswith(("%PDF", "<")):
        raise PinkcastError(
            f"{name_of(path)}: is not a table. Save it as CSV or xlsx, or remove it."
        )
    return [_text_sheet(path, text)]


def split_text(text: str) -> tuple[str, str]:
    """The separator of a text table, and the text with plain line ends."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        return declared[1], "\n" + text[declared.end() :]
    lines = [line[:10_000] for line in text[:100_000].split("\n")[:200] if line.strip()]

    def usual(separator: str) -> tuple[int, int]:
        """The commonest number of fields that it gives, and in how many lines."""
        rows = (next(csv.reader([line], delimiter=separator)) for line in lines)
        return next(iter(Counter(len(row) for row in rows if len(row) > 1).most_common()), (0, 0))

    # Commas also mark decimals and spaces also part words, so those two win no ties.
    fields, scores = {}, {}
    for separator in SEPARATORS:
        fields[separator], scores[separator] = usual(separator)
    enough = min(0.8 * max(scores.values()), 0.5 * len(lines))
    found = next(separator for separator in SEPARATORS if scores[separator] >= enough)
    only_in_remarks = fields[","] > fields[found] and scores[","] > scores[found]
    return "," if only_in_remarks else found, text


def _text_sheet(path: Path, text: str) -> Sheet:
    separator, text = split_text(text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, number = list[Row](), 1
    try:
        for fields in reader:
            if reader.line_num > number and _swallowed_a_row(fields, separator, rows):
                raise csv.Error
            if any(fields) and any(cells := [_clean(text) for text in fields]):
                rows.append((number, cells))
            if len(rows) > MAX_ROWS:
                raise _too_large(path, f"{MAX_ROWS:,} rows")
            number = reader.line_num + 1
    except csv.Error as error:
        raise PinkcastError(
            f'{name_of(path)}, row {number}: a quotation mark (") is never closed. Close or remove '
            "it."
        ) from error
    return Sheet(None, rows, separator)


def _swallowed_a_row(fields: list[str], separator: str, earlier: list[Row]) -> bool:
    """Tell a stray quotation mark from a comment that runs over several lines."""
    width = max(len(earlier[-1][1]) if earlier else len(fields), 2)
    lines = (line for text in fields for line in text.split("\n")[1:])
    return any(line.count(separator) >= width - 1 for line in lines)


def _clean(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    text = without_marks(cell.strip().strip("\ufeff\u200b").strip())
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    return text.removeprefix("'") or None


@lru_cache(maxsize=1)
def _workbook(path: Path, content: bytes) -> list[Sheet]:
    """A loose file is looked at before it is read. Callers share the sheets, and change none."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return _sheets(_checked_parts(path, content))
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        LookupError,
        OSError,
        RuntimeError,
        SyntaxError,
        TypeError,
        ValueError,
    ) as error:
        raise PinkcastError(
            f"{name_of(path)}: is not an xlsx workbook, or is damaged or cut short. "
            "Get it again, or save it from Excel as .xlsx."
        ) from error


def _checked_parts(path: Path, content: bytes) -> dict[str, bytes]:
    """Refuse a workbook beyond the limits."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large(path, f"{MAX_UNPACKED_BYTES // 10**6} MB when unpacked")
        parts = plain_parts(archive)
    filled = 0
    for name, part in parts.items():
        if "worksheets/" in name:
            parts[name], rows = without_empty_end(part)
            filled += rows
    if filled > MAX_ROWS:
        raise _too_large(path, f"{MAX_ROWS:,} rows")
    return parts


def _sheets(parts: dict[str, bytes]) -> list[Sheet]:
    from .xlsx_reader import Book  # openpyxl is slow to import.

    book, sheets = Book(parts), []
    for tab in book.tabs:
        cells, uncalculated, markup = book.read(tab)
        for row, column in uncalculated:
            cells[row][column] = NoStoredValue()
        rows = [(number, [*map(_clean, cells[number])]) for number in sorted(cells)]
        fill_merged(rows, markup.merges)
        sheets.append(Sheet(tab.name, rows, None, tab.hidden, book.dates_from_1904, markup))
    return sheets


def _too_large(path: Path, limit: str) -> PinkcastError:
    return PinkcastError(
        f"{name_of(path)}: is beyond the limit of {limit}. "
        "Save only the table that is needed, or split it by year."
    )
