"""A table's own totals, checked against the numbers that they add up."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from ...base.messages import spans
from ..sheets.raw_sheets import Sheet
from ..sheets.spelling import dates_in, key, month_in, readings, year_in
from ..tables.columns import InputTable
from ..tables.layouts import Layout, amount_words, consists_of, fits, is_elsewhere, words_in
from ..tables.other_readings import Variant
from ..tables.workbooks import doubt_items, items_from
from ..values import half_unit, show
from .marks import marked_rows

SUMMED = {"catch", "fish", "total"}
IGNORE_SUMS = [("sums", "ignore")]
_TOTAL = r"^(?!.*\d\s*([-–]\s*\d|.?y)).*\b((sub-?)?totals?|sum|all)\b"
"""A label that gives a span of years may be of more rows than the table has."""
_TOTAL_LINE = re.compile(r"(?i)(total\b.*?)\s*[:=]\s*([\d,]+)( fish)?\.?")
MAX_LABELS = 200
_ALL = ("total", "grandtotal")
_MEAN = r"^(\w+ )?(mean|average|avg)( catch)?:?$"


def own_sums(
    table: InputTable, layout: Layout, used: Collection[int], items: Sequence[Any]
) -> Iterator[Variant]:
    """Check its total rows and columns. `used` are the rows that counted, and gave the `items`.

    A harvest has another value: the one that would make the total right. Catches have none, since
    a total does not show which haul is wrong, and so they are doubted as they stand.
    """
    for name in [] if table.options.sums else sorted(table.columns.keys() & SUMMED):
        trial = table.copy()
        cells = zip(table.rows, trial.numbers(name), strict=True)
        numbers = {n: 0 if math.isnan(x) else x for (n, _), x in cells}
        if trial.problems:  # The total may take in what a confidential cell hides.
            continue
        faults = [*_wrong_across(table, name), *_wrong_pivots(table, name, numbers, used)]
        for row, stated, block in _wrong_totals(table, layout, name, numbers, used):
            found = math.fsum(numbers[n] for n in block)
            text = (
                f'row {row} gives {show(stated)} for "{table.heading(name)}", but '
                f"rows {block[0]}-{block[-1]} add up to {show(found)}"
            )
            if name == "catch":
                faults.append((text, block))
            elif counted := [n for n in block if n in used]:
                years = {n: year_in(x) or 0 for n, x in table.cells(table.year_column)}
                last = max(counted, key=lambda n: (years[n], numbers[n]))
                other = table.with_cells(name, {last: numbers[last] + stated - found})
                yield Variant(other, text, IGNORE_SUMS)
        if faults:
            text, rows = faults[0][0], {n for _, own in faults for n in own}
            remedy = f"Find the wrong number, or {table.advice(*IGNORE_SUMS[0])}."
            doubt_items(table, "own-sum", f"{text}.", items_from(table, items, rows), remedy=remedy)


def _wrong_totals(
    table: InputTable,
    layout: Layout,
    name: str,
    numbers: Mapping[int, float],
    used: Collection[int],
) -> Iterator[tuple[int, float, list[int]]]:
    """Each total row that fits no set of rows, with its number and the rows it seems to add."""
    for row, label, cell in _total_rows(table, name):
        stated = [*readings(cell).values()]
        is_mean = name == "catch" and fits(label, _MEAN)
        is_sum = fits(label, _TOTAL) if label else max(stated, default=0) > max(numbers.values())
        if not stated or not (is_sum or is_mean) or is_elsewhere(label) or len(numbers) < 2:
            continue
        parts = ([numbers[n] for n in rows] for rows in _scopes(table, layout, row, used))
        if not any(_gives(own, x, is_mean) for own in parts for x in stated):
            since = max((n for n, _ in table.totals if n < row), default=0)
            yield row, stated[0], [n for n in numbers if since < n < row] or [*numbers]


def _total_rows(table: InputTable, name: str) -> Iterator[tuple[int, str, Any]]:
    """Each one's number, label and amount. A line such as "Total pinks in 2026: 392" is one too."""
    index = table.columns[name]
    for row, cells in table.totals:
        label = next((x for x in cells[table.span] if isinstance(x, str) and not readings(x)), "")
        yield row, label, cells[index] if index < len(cells) else None
    for row, cells in table.sheet.rows:
        line = isinstance(cells[0], str) and _TOTAL_LINE.fullmatch(cells[0])
        if line and row not in table.left_out and _names_the_amount(table, name, line[1]):
            yield row, line[1], line[2]


def _names_the_amount(table: InputTable, name: str, text: str) -> bool:
    """As "Total pink" and "Sum of Number of fish" do, but not "Total hauls" or "Total catch"."""
    words, ours = ({x.rstrip("s") for x in words_in(t)} for t in (text, table.heading(name)))
    is_ours = "pink" in words or ours <= words
    return is_ours and consists_of(words - ours, amount_words(name)["plain"], "total|sum|juv\\w*")


def _wrong_pivots(
    table: InputTable, name: str, numbers: Mapping[int, float], used: Collection[int]
) -> Iterator[tuple[str, list[int]]]:
    """Sums by month, station or district on another sheet, which are not those of the table."""
    for sheet in (sheet for sheet in table.other_sheets if not sheet.hidden):
        if not (stated := _stated_sums(table, name, sheet)):
            continue
        years = {n: year_in(x) or 0 for n, x in table.cells(table.year_column)}
        last = max(years.values())
        newest = {n for n in years if years[n] == last}
        columns = ([*map(_label, table.column(index))] for index in range(len(table.header)))
        fitting = [cells for cells in columns if 2 * len(stated.keys() & cells) > len(stated)]
        # Months 6 and 7 are haul numbers too, so take the column with the fewest labels.
        labels = min(fitting, key=lambda cells: len(set(cells)), default=[])
        for label, (row, number) in stated.items() if labels else ():
            rows = [n for n, x in zip(numbers, labels, strict=True) if label in (x, *_ALL)]
            sums = ([numbers[n] for n in rows if n in own] for own in (numbers, used, newest))
            if not any(_gives(own or [0], number) for own in sums):
                found = show(math.fsum(numbers[n] for n in rows))
                text = f'the sheet "{sheet.name}" gives {show(number)} in row {row}'
                yield f"{text}, but those rows add up to {found}", rows or [*numbers]


def _stated_sums(table: InputTable, name: str, sheet: Sheet) -> dict[object, tuple[int, float]]:
    """A short sheet's sums of the amount, by their labels, each with its row.

    There are none if a label is repeated, or is a year: yearly harvests are a table of their own.
    """
    rows = [row for row in sheet.rows[:MAX_LABELS] if sum(x is not None for x in row[1]) > 1]
    for index, heading in enumerate(rows[0][1] if rows else ()):
        is_sum = name != "catch" or fits(str(heading), "total|sum")
        if index and is_sum and _names_the_amount(table, name, str(heading)):
            found = [
                (_label(cells[0]), (n, readings(cells[index])["point"]))
                for n, cells in rows[1:]
                if index < len(cells) and "point" in readings(cells[index])
            ]
            is_plain = len(dict(found)) == len(found) and not any(year_in(x) for x, _ in found)
            return dict(found) if is_plain else {}
    return {}


def _label(cell: Any) -> object:
    """The same for 7, "7" and "July"."""
    return next(iter(readings(cell).values()), None) or month_in(cell) or key(cell)


def _scopes(
    table: InputTable, layout: Layout, total: int, used: Collection[int]
) -> Iterator[list[int]]:
    """The sets of rows that a total may be of: a block of them, or those that share a label."""
    rows = [n for n, _ in table.rows]
    edges = sorted([0, *(n for n, _ in table.totals), math.inf], key=lambda n: abs(n - total))
    marked = {n for own in marked_rows(table, layout).values() for n in own}
    unwanted = [set(), {*rows} - {*used}, marked, table.sheet.markup.hidden_rows]
    for edge, out in product(edges[1:], unwanted):
        yield [n for n in rows if min(edge, total) < n < max(edge, total) and n not in out]
    yield rows
    if "total" in table.columns:  # Its formula may date from before the last years were added.
        yield from (rows[:n] for n in range(2, len(rows)))
    months = [[x.month for x in dates_in(cell).values()][:1] for _, cell in table.cells("date")]
    transects = [str(cell)[:2] for _, cell in table.cells("station")]
    columns: list[list[Any]] = [months, transects, *map(table.column, range(len(table.header)))]
    for labels in columns:
        groups = defaultdict(list)
        for n, label in zip(rows, labels, strict=True):
            groups[str(label)].append(n)
        yield from (group for group in groups.values() if len(group) > 1)


def _gives(parts: Sequence[float], stated: float, is_mean: bool = False) -> bool:
    """Whether numbers have this sum or mean, to rounding."""
    found = math.fsum(parts) / (max(len(parts), 1) if is_mean else 1)
    rounding = sum(half_unit(x) for x in (stated, *parts) if x % 1)
    rounding += 0.5 if is_mean and not stated % 1 else abs(stated) / 1000
    return bool(parts) and abs(found - stated) <= rounding


def _wrong_across(table: InputTable, name: str) -> Iterator[tuple[str, list[int]]]:
    """A column of totals that adds up the columns before it in most rows, but not in all."""
    own, unread = table.columns[name], table.unread_columns()
    for end in (i for i in (own, *unread) if i >= own and fits(table.header[i] or "", "total")):
        columns = [[readings(x).get("point", 0) for x in table.column(i)] for i in range(end + 1)]
        filled = [(n, row) for (n, _), *row in zip(table.rows, *columns, strict=True) if row[end]]
        for start in range(min(own, end - 2), -1, -1):
            wrong = [n for n, row in filled if not _gives(row[start:end], row[end])]
            if 3 * len(wrong) < len(filled):
                if wrong and not unread.keys().isdisjoint(range(start, end + 1)):
                    text = f'"{table.header[end]}" is not the sum of the columns before it'
                    yield f"{text} in rows {spans(wrong)}", wrong
                break
