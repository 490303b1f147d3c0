"""The cells of a workbook, and the marks that people put on them.

openpyxl gives each cell its value, but does not load the workbook: it would refuse one for a
fault in a font or a print setting, and drop the rows that are stored out of order.
"""

import io
import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import WorkSheetParser

from .xlsx import Markup, Merge, plain_name

MAX_COLUMNS = 1000
_MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_ROW, _CELL, _VALUE, _FORMULA, _INLINE = (_MAIN + tag for tag in ("row", "c", "v", "f", "is"))
_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_YES, _NO = ("1", "true"), ("0", "false")
_LEAST_SIZE = {"ht": 2.0, "width": 0.3}
"""In points and in characters. Nothing can be seen in a smaller row or column."""

Place = tuple[int, int]
"""A row as the user sees it, and a column from 0."""


class Run(NamedTuple):
    """A stretch of a cell's text. `struck` is None where the cell's own font applies."""

    text: str
    struck: bool | None


class Tab(NamedTuple):
    name: str
    hidden: bool
    part: str


class Book:
    def __init__(self, parts: Mapping[str, bytes]) -> None:
        self._parts = parts
        main = self._linked("", "officeDocument", "xl/workbook.xml")
        root, links = fromstring(parts[main]), self._links(main)
        self.tabs = [
            Tab(_decoded(tab.attrib["name"]), "hidden" in tab.get("state", "").lower(), part)
            for tab in root.iterfind(f"{_MAIN}sheets/*")
            if tab.get(_ID) != ""  # An old macro module has a tab, but no part.
            for kind, part in [links[tab.attrib[_ID]]]
            if kind == "worksheet"
        ]
        if not self.tabs:
            raise ValueError("No sheet was understood.")
        self.dates_from_1904 = _setting(root, "workbookPr", "date1904") in _YES
        self._awaits_calculation = (
            _setting(root, "calcPr", "fullCalcOnLoad") in _YES
            or _setting(root, "calcPr", "calcOnSave") in _NO
        )
        table = parts.get(self._linked(main, "sharedStrings", "xl/sharedstrings.xml"))
        strings: Any = [*map(_runs, fromstring(table).iterfind("{*}si"))] if table else []
        formats, self._struck = _styles(self._extra(self._linked(main, "styles", "xl/styles.xml")))
        self._parser = WorkSheetParser(
            io.BytesIO(),
            strings,
            data_only=True,
            epoch=MAC_EPOCH if self.dates_from_1904 else WINDOWS_EPOCH,
            date_formats={n for n, code in enumerate(formats) if is_date_format(code)},
            timedelta_formats={n for n, code in enumerate(formats) if is_timedelta_format(code)},
        )

    def read(self, tab: Tab) -> tuple[dict[int, list[Any]], list[Place], Markup]:
        """A sheet's rows by number, its formulas that were never calculated, and its markup."""
        rows = defaultdict[int, list[Any]](list)
        results: dict[Place, str | None] = {}
        markup = Markup(comments=dict(_comments(self._extra(self._linked(tab.part, "comments")))))
        for element in self._cells(tab, markup):
            row, column, value, struck = self._cell(element)
            cells = rows[row]
            cells += [None] * (min(column + 1, MAX_COLUMNS) - len(cells))
            if column >= MAX_COLUMNS:
                continue
            if value is not None:
                if cells[column] not in (None, value):
                    raise ValueError("A cell has two values.")
                cells[column] = value
                if struck and str(value).strip():
                    markup.struck.add((row, column))
            if element.find(_FORMULA) is not None:
                stored = value is not None or element.get("t") == "str"  # Which may be empty.
                results[row, column] = element.findtext(_VALUE, value) if stored else None
        return rows, self._uncalculated(results), markup

    def _cells(self, tab: Tab, markup: Markup) -> Iterator[Element]:
        """In the order in which they are stored. The layout goes into `markup` on the way."""
        row = 0
        for _, element in iterparse(io.BytesIO(self._parts[tab.part])):
            if element.tag == _ROW:
                row = int(float(element.get("r", row + 1)))
                self._parser.row_counter, self._parser.col_counter = row, 0
                if _is_hidden(element):
                    markup.hidden_rows.add(row)
                yield from element.findall(_CELL)
                element.clear()
        if element.tag != f"{_MAIN}worksheet":
            raise ValueError("The sheet is of an unknown kind.")
        _add_layout(element, markup)

    def _cell(self, element: Element) -> tuple[int, int, Any, bool]:
        """Its row, column and value, and whether all of it is struck through."""
        if (inline := element.find(_INLINE)) is not None:
            element.remove(inline)
        cell: Any = self._parser.parse_cell(element)
        value = cell["value"] if inline is None else _runs(inline)
        struck = cell["style_id"] in self._struck
        if isinstance(value, list):
            value, struck = _standing(value, struck)
        elif isinstance(value, str):
            value = _decoded(value)
        return cell["row"], cell["column"] - 1, value, struck

    def _uncalculated(self, results: Mapping[Place, str | None]) -> list[Place]:
        """A script stores no result, or else 0 for every one, and asks Excel to calculate."""
        calculated = {column for (_, column), x in results.items() if x not in (None, "0", "0.0")}
        return [
            (row, column)
            for (row, column), result in results.items()
            if result is None or (self._awaits_calculation and column not in calculated)
        ]

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """By its id, the kind and the name of each part that a part refers to."""
        folder, name = posixpath.split(part)
        links = {}
        for link in self._extra(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.join("/", folder, plain_name(link.get("Target", "")))
            kind = posixpath.basename(link.get("Type", ""))
            links[link.get("Id", "")] = kind, posixpath.normpath(target).lstrip("/")
        return links

    def _linked(self, part: str, kind: str, usual: str = "") -> str:
        return dict(self._links(part).values()).get(kind, usual)

    def _extra(self, part: str) -> Element:
        """A part that holds no data. One that cannot be read is empty, as Excel would repair it."""
        with suppress(KeyError, ParseError):
            return fromstring(self._parts[part])
        return Element("empty")


def _setting(parent: Element, tag: str, name: str, default: str = "") -> str | None:
    """None without the element, and `default` if it lacks the attribute."""
    element = parent.find("{*}" + tag)
    return None if element is None else element.get(name, default)


def _strikes(font: Element) -> bool:
    return _setting(font, "strike", "val", "1") in _YES


def _styles(root: Element) -> tuple[list[str], set[int]]:
    """The number format of each style, and the styles that strike through."""
    codes: dict[str | None, str] = {str(n): code for n, code in BUILTIN_FORMATS.items()}
    codes |= {x.get("numFmtId"): x.get("formatCode", "") for x in root.iterfind("{*}numFmts/*")}
    fonts = {str(n) for n, font in enumerate(root.iterfind("{*}fonts/*")) if _strikes(font)}
    styles = root.findall("{*}cellXfs/*")
    struck = {n for n, style in enumerate(styles) if style.get("fontId") in fonts}
    return [codes.get(style.get("numFmtId"), "") for style in styles], struck


def _decoded(text: str) -> str:
    """Without escapes such as _x000D_. Two of them may be the halves of one character."""
    if "_x" not in text:
        return text
    return unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _runs(string: Element) -> list[Run]:
    """Drop a superscript beside other text, or a catch of 15 with footnote 1 would be 151."""
    runs, marks = [Run(_decoded(string.findtext(f"{_MAIN}t", "")), None)], list[Run]()
    for run in string.findall(f"{_MAIN}r"):
        font = run.find(f"{_MAIN}rPr")
        raised = font is not None and _setting(font, "vertAlign", "val") == "superscript"
        is_mark = raised and not re.search(r"(^|[ (])[ck]?m$", runs[-1].text)  # Not m².
        text = _decoded(run.findtext(f"{_MAIN}t", ""))
        (marks if is_mark else runs).append(Run(text, None if font is None else _strikes(font)))
    return runs if any(run.text for run in runs) else marks


def _standing(runs: list[Run], cell_struck: bool) -> tuple[str, bool]:
    """The text that is not struck out. If there is none, all the text, and True."""
    kept = "".join(text for text, struck in runs if not (cell_struck if struck is None else struck))
    return (kept, False) if kept.strip() else ("".join(run.text for run in runs), True)


def _comments(root: Element) -> Iterator[tuple[Place, str]]:
    """Excel keeps a copy of each thread among the notes, under a paragraph of its own."""
    authors = {str(n): x.text or "" for n, x in enumerate(root.iterfind("{*}authors/*"))}
    for comment in root.iterfind("{*}commentList/*"):
        author = authors.get(comment.get("authorId", ""), "")
        text = "".join(run.text for x in comment.iterfind("{*}text") for run in _runs(x))
        if author.startswith("tc=") or text.startswith("[Threaded comment]"):
            text = "\n".join(re.split(r"\s*\n\w+ ?:\s+", text)[1:]) or text
        with suppress(ValueError, UnboundLocalError):  # What openpyxl raises for a bad address.
            row, column = coordinate_to_tuple(comment.get("ref", "").partition(":")[0])
            if text := text.strip().removeprefix(f"{author}:").strip():
                yield (row, column - 1), text


def _add_layout(sheet: Element, markup: Markup) -> None:
    for span in filter(_is_hidden, sheet.iterfind("{*}cols/*")):
        with suppress(KeyError, ValueError):
            first, last = max(int(span.attrib["min"]), 1), min(int(span.attrib["max"]), MAX_COLUMNS)
            markup.hidden_columns.update(range(first - 1, last))
    for merge in sheet.iterfind("{*}mergeCells/*"):
        with suppress(ValueError):
            left, top, right, bottom = range_boundaries(name := merge.get("ref", ""))
            if left and top and right and bottom:
                markup.merges.append(Merge(range(top, bottom + 1), range(left - 1, right), name))


def _is_hidden(line: Element) -> bool:
    """A filter and a collapsed outline mark their rows as hidden, just as hiding by hand does."""
    with suppress(ValueError):
        return line.get("hidden") in _YES or any(
            float(line.get(size, least)) < least for size, least in _LEAST_SIZE.items()
        )
    return False
