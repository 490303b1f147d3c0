"""A table that has been found in a file, and its columns as numbers, years and text."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...base.doubts import Concern, voice
from ...base.file_names import name_of
from ...base.messages import count, note, raise_problems
from ...data import year_label
from ..accounts import Account, accounts
from ..sheets.raw_sheets import NoStoredValue, Row, Sheet
from ..sheets.spelling import is_missing, readings, year_in
from ..values import Value, ValueSource, show
from .advice import ask, settle_advice
from .file_options import FileOptions


@dataclass
class InputTable:
    """Reading a column never stops at a bad cell: `finish` raises all the problems together."""

    path: Path
    options: FileOptions
    sheet: Sheet
    layout: str
    header: list[Any]
    _: KW_ONLY
    columns: dict[str, int] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    left_out: dict[int, str] = field(default_factory=dict)
    """The reason for each row that is not used."""
    totals: list[Row] = field(default_factory=list)
    """The rows that are left out as totals or notes."""
    header_row: int = 0
    other_sheets: list[Sheet] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """Problems of its header, which leave nothing to read."""
    remarks: list[str] = field(default_factory=list)
    """The choices that were made, to be told if this table is the one that is read."""
    groups: dict[str, str] = field(default_factory=dict)
    """The label over each quantity's heading, in a header of two rows."""
    title: str = ""
    """The text just above its header."""
    span: slice = field(default_factory=lambda: slice(None))
    """The range of its columns, if other tables stand beside it."""

    @property
    def where(self) -> str:
        return str(self.source())

    @property
    def folders(self) -> list[str]:
        """The folders between inputs/ and its file, the nearest first."""
        names = [folder.name for folder in self.path.parents]
        return names[: names.index("inputs")] if "inputs" in names else []

    @property
    def year_column(self) -> str:
        return "JYear" if "JYear" in self.columns else "Year"

    def column(self, index: int) -> list[Any]:
        """The cells at a position in each row, as they are. A short row gives None."""
        return [row[index] if index < len(row) else None for _, row in self.rows]

    def unread_columns(self) -> dict[int, str]:
        """The headings of its other columns."""
        read = set(self.columns.values())
        return {i: x for i, x in list(enumerate(self.header))[self.span] if x and i not in read}

    def source(self, row: int | None = None) -> ValueSource:
        return ValueSource("file", (name_of(self.path),), self.sheet.name or "", row)

    def place(self, row: int) -> str:
        return str(self.source(row))

    def heading(self, name: str) -> str:
        return " ".join(str(self.header[self.columns[name]] or name).split())

    def label(self, name: str) -> str:
        """The label above a heading. One that stands over every column is a title instead."""
        is_title = len({*self.groups.values()}) == 1 and self.groups.get(name, "") in self.title
        return "" if is_title else self.groups.get(name, "")

    def sample(self, index: int) -> str:
        """A few of a column's values, by which a user can tell it."""
        cells = [cell for cell in self.column(index) if cell is not None]
        return ", ".join(f"{x:.10g}" if isinstance(x, float) else str(x)[:20] for x in cells[-3:])

    def copy(self) -> "InputTable":
        return replace(
            self,
            columns={**self.columns},
            rows=[*self.rows],
            problems=[*self.problems],
            left_out={**self.left_out},
        )

    def with_cells(self, name: str, cells: Mapping[int, Any]) -> "InputTable":
        """A copy, in which some rows of a column hold other cells."""
        table, index = self.copy(), self.columns[name]
        table.rows = [
            (n, [*row[:index], *[None] * (index - len(row)), cells[n], *row[index + 1 :]])
            if n in cells
            else (n, row)
            for n, row in self.rows
        ]
        return table

    def reject(self, row: int, problem: str) -> None:
        self.problems.append(f"{self.place(row)}: {problem}")

    def ask(self, row: int, problem: str, setting: str, choices: Mapping[str, str]) -> None:
        """Reject a row that can be read in more than one way."""
        self.problems.append(ask(f"{self.place(row)}: {problem}", self.path, setting, choices))

    def doubt(
        self,
        code: str,
        text: str,
        columns: Sequence[str],
        years: Iterable[int] = (),
        *facts: str,
        remedy: str,
    ) -> None:
        """Raise a concern about these columns, in these juvenile years or else in all of them."""
        message, files = f"{self.where}: {text}", [name_of(self.path)]
        voice(
            Concern(code, message, columns, [*map(int, years)], files, remedy=remedy, facts=facts)
        )

    def advice(self, setting: str, value: str) -> str:
        return settle_advice(name_of(self.path), [(setting, value)])

    def keep(self, wanted: Iterable[bool], reason: str) -> None:
        """Drop the rows that do not count, so that their faults do not either."""
        self.leave_out(
            [n for (n, _), keep in zip(self.rows, wanted, strict=True) if not keep], reason
        )

    def leave_out(self, rows: Iterable[int], reason: str) -> None:
        self.left_out |= dict.fromkeys(rows, reason)
        self.rows = [row for row in self.rows if row[0] not in self.left_out]

    def cells(self, name: str) -> list[tuple[int, Any]]:
        """Row numbers and cells. Missing values, and those of an absent column, are None."""
        if (index := self.columns.get(name)) is None:
            return [(n, None) for n, _ in self.rows]
        return [
            (n, row[index] if index < len(row) and not is_missing(row[index]) else None)
            for n, row in self.rows
        ]

    def texts(self, name: str, *, required: bool = False) -> list[str | None]:
        texts: list[str | None] = []
        for row, cell in self.cells(name):
            if isinstance(cell, float) and cell.is_integer():
                cell = int(cell)
            if self._is_broken(row, name, cell):
                cell = None
            elif cell is None and required:
                self.reject(row, f'"{self.heading(name)}" is blank. Fill it in.')
            texts.append(None if cell is None else " ".join(str(cell).split()))
        return texts

    def years(self, name: str) -> list[int]:
        """The column's years, with 0 for a cell that was rejected."""
        years = []
        for row, cell in self.cells(name):
            years.append(year_in(cell) or 0)
            if not years[-1] and not self._is_broken(row, name, cell):
                shown = "blank" if cell is None else f'"{cell}"'
                self.reject(
                    row, f'"{self.heading(name)}" is {shown}. Give a four-digit year in every row.'
                )
        return years

    def numbers(
        self, name: str, low: float = -math.inf, high: float = math.inf, *, counts: bool = False
    ) -> list[float]:
        """The column's numbers, with NaN for a cell that is missing or was rejected.

        Where nothing shows the decimal mark, it is the only one that gives possible values:
        within the limits and, for `counts`, whole.
        """
        cells = self.cells(name)
        mark = self.options.decimal or decimal_mark(cell for _, cell in cells)
        if mark is None and any(isinstance(cell, str) for _, cell in cells):
            mark = self._mark
        if mark is None and self.sheet.separator != ",":
            mark = _only_possible_mark([cell for _, cell in cells], low, high, counts)
        numbers = []
        for row, cell in cells:
            number = math.nan if cell is None else self._number(row, name, cell, mark)
            if number < low or number > high:
                limit = f"outside {low:g} to {high:g}" if high < math.inf else f"below {low:g}"
                if number < 0 == low and high == math.inf:
                    limit = "negative"
                self.reject(
                    row,
                    f'"{self.heading(name)}" is {number:g}, which is {limit}. '
                    "Correct it, or leave it blank if it is not known.",
                )
                number = math.nan
            numbers.append(number)
        return numbers

    def finish(self, used: Iterable[str], labels: Mapping[int, str] | None = None) -> None:
        """Raise the problems that were found, or say what was read and account for every row.

        `labels` are for rows that are not sources by themselves, such as those that are summed.
        """
        raise_problems(self.problems)
        headings = ", ".join(self.heading(name) for name in used if name in self.columns)
        note(f"{self.where}: read {count(len(self.rows), 'row')}; columns {headings}.")
        read = {n: self.place(n) if labels is None else labels[n] for n, _ in self.rows}
        rest = {
            n: self.left_out.get(n, "a title, header or note")
            for n, _ in self.sheet.rows
            if n not in read
        }
        accounts.add(Account(str(self.path), self.sheet.name or "", read=read, left_out=rest))
        for sheet in self.other_sheets:
            unread = {n: "not the sheet that is read" for n, _ in sheet.rows}
            accounts.add(Account(str(self.path), sheet.name or "", left_out=unread))

    def finish_with(self, values: Iterable[Value], used: Iterable[str]) -> None:
        """As `finish`, for a table whose rows give values of their own."""
        rows = {value.source.row for value in values}
        self.keep([n in rows for n, _ in self.rows], "no value, or a repeat")
        self.finish(used)

    @cached_property
    def _mark(self) -> str | None:
        return decimal_mark(cell for _, row in self.rows for cell in row)

    def _number(self, row: int, name: str, cell: Any, mark: str | None) -> float:
        found = readings(cell)
        if len(found) == 2 and found["point"] == found["comma"]:
            return found["point"]
        separator = self.sheet.separator
        if mark is None and (separator == "," or (separator != ";" and "," not in str(cell))):
            mark = "point"
        if mark in found:
            return found[mark]
        subject = f'"{self.heading(name)}" is "{cell}"'
        if mark is None and len(found) == 2:
            problem = f"{subject}, which may be {found['point']:g} or {found['comma']:g}."
            self.ask(row, problem, "decimal", {mark: f"{x:g}" for mark, x in found.items()})
        elif found:
            self.reject(
                row, f"{subject}, but the column mixes decimal points and commas. Use only one."
            )
        elif not self._is_broken(row, name, cell):
            self.reject(row, f"{subject}, which is not a number. Correct it, or leave it blank.")
        return math.nan

    def _is_broken(self, row: int, name: str, cell: Any) -> bool:
        if isinstance(cell, NoStoredValue):
            remedy = "Open the workbook in Excel and save it, which stores the results."
        elif isinstance(cell, str) and is_excel_error(cell):
            remedy = "Fix the formula, or type the value."
        else:
            return False
        self.reject(row, f'"{self.heading(name)}" is {cell}. {remedy}')
        return True


def _only_possible_mark(cells: list[Any], low: float, high: float, counts: bool) -> str | None:
    doubtful = [found for found in map(readings, cells) if len(set(found.values())) == 2]
    marks = [
        mark
        for mark in ("point", "comma")
        if all(low <= x[mark] <= high and (x[mark].is_integer() or not counts) for x in doubtful)
    ]
    return marks[0] if len(marks) == 1 else None


def is_excel_error(text: str) -> bool:
    return text.startswith("#") and (text.endswith(("!", "?")) or text == "#N/A")


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The mark that most of the cells with only one reading use."""
    found = (readings(cell) for cell in cells if isinstance(cell, str))
    votes = Counter(next(iter(options)) for options in found if len(options) == 1)
    if not votes:
        return None
    return "comma" if votes["comma"] > votes["point"] else "point"


def column_values(
    table: InputTable, column: str, years: Iterable[int], cells: Iterable[float | str | None]
) -> list[Value]:
    """A file's values for one column. A year that appears twice with two values is rejected."""
    found: dict[int, tuple[int, Value]] = {}
    for (row, _), year, cell in zip(table.rows, years, cells, strict=True):
        if cell is None or (isinstance(cell, float) and math.isnan(cell)) or year <= 0:
            continue
        first_row, first = found.setdefault(
            year, (row, Value(year, column, cell, table.source(row)))
        )
        if first.value != cell:
            table.reject(
                row,
                f"{column} for {year_label(column, year)} is {show(cell)}, but row {first_row} "
                f"gives {show(first.value)}. Keep one row for each year.",
            )
    return [value for _, value in found.values()]
