"""Every table of a layout that a sheet holds: side by side, or one under another."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from ...base.messages import some
from ..sheets.raw_sheets import Sheet
from ..sheets.spelling import dates_in, key, readings, year_in
from .advice import ask
from .columns import InputTable
from .file_options import FileOptions
from .headers import ColumnHeading, headings_at, letter, runs, title_over, unheaded_years
from .layouts import Layout, fits
from .rows import collect_rows

HEADER_ROWS = 100
"""A header is looked for this far below the top of a sheet, or the table before."""
MAX_TABLES = 200

Headings = Sequence[ColumnHeading | None]


def tables_with_headers(
    path: Path, options: FileOptions, sheet: Sheet, layout: Layout
) -> list[InputTable]:
    tables: list[InputTable] = []
    position, limit = 0, HEADER_ROWS
    while position < min(len(sheet.rows), limit) and len(tables) < MAX_TABLES:
        headings, matches = header_of(sheet, position, layout, options)
        lengths = []
        for span in _spans(headings, matches, layout):
            own = {i: name for i, name in matches.items() if i in range(len(headings))[span]}
            if layout.lacks(own.values()) or sum(map(bool, headings[span])) < 2:
                continue
            texts = [heading and heading.own for heading in headings]
            title = title_over(sheet.rows, position, span)
            table = InputTable(path, options, sheet, layout.name, texts, title=title, span=span)
            lengths.append(_fill(table, position, headings, own, layout))
            tables.append(table)
        position += 1 + min(lengths, default=0)
        limit = position + HEADER_ROWS if lengths else limit
    return tables


def tables_without_headers(
    path: Path, options: FileOptions, sheet: Sheet, layout: Layout
) -> list[InputTable]:
    """Years in the first column with numbers beside them, and at most a title above."""
    for position, (_, cells) in enumerate(sheet.rows[:HEADER_ROWS] if layout.bare else []):
        filled = [index for index, cell in enumerate(cells) if cell is not None]
        if year_in(cells[filled[0]]) and len(cells) > filled[0] + 1:
            table = InputTable(path, options, sheet, layout.name, [None] * len(cells))
            table.columns = dict(zip(layout.bare, range(filled[0], len(cells)), strict=False))
            table.title = title_over(sheet.rows, position, slice(None))
            collect_rows(table, sheet.rows[position:], layout, [])
            return [table]
        if len(filled) > 1 and _is_header(cells, layout):
            break
    return []


def _is_header(cells: Sequence[object], layout: Layout) -> bool:
    """Whether a row names a year, or what is not wanted, and so is no mere title."""
    texts = [str(cell) for cell in cells if cell is not None]
    years = (fits(text, r"^(\w+ )?(j?year|yr|labels)$") for text in texts)
    return any(years) or layout.rules_out(layout.bare[-1], texts[-1])


def header_of(
    sheet: Sheet, position: int, layout: Layout, options: FileOptions
) -> tuple[list[ColumnHeading | None], dict[int, str]]:
    """A row's headings, with "Year" over years that have none, and their quantities."""
    headings = headings_at(sheet.rows, position)
    matches = layout.matches(headings, options)
    if matches and _is_data(sheet, position, matches):
        return [], {}
    stretches = {run[0]: run for run in runs([*map(bool, headings)])}
    for index in unheaded_years(sheet.rows, position, headings):
        if not any(matches.get(i) in layout.needs[0] for i in stretches[index + 1]):
            headings[index] = ColumnHeading("Year")
            matches = layout.matches(headings, options)
    return headings, matches


def _is_data(sheet: Sheet, position: int, matches: Mapping[int, str]) -> bool:
    """A row with numbers, years aside, is a header only if its words stand over values."""
    below = (row for _, row in sheet.rows[position + 1 : position + HEADER_ROWS])
    cells = (row[index] for row in below for index in matches if index < len(row))
    numbers = [cell for cell in sheet.rows[position][1] if readings(cell)]
    return not all(map(year_in, numbers)) and not any(
        readings(cell) or year_in(cell) or dates_in(cell) for cell in cells
    )


def column_choices(table: InputTable, headings: Headings, indices: Sequence[int]) -> dict[str, str]:
    """For each column, the shortest name that tells it from the others, and a few values."""
    own, full = ([key(getattr(h, part, "")) for h in headings] for part in ("own", "full"))
    choices = {}
    for index in indices:
        if heading := headings[index]:
            if own.count(own[index]) == 1 and own[index]:
                choices[heading.own] = table.sample(index)
            elif full.count(full[index]) == 1 and heading.group:
                choices[heading.full] = table.sample(index)
            else:
                choices[f"column {letter(index)}"] = f"{heading.own}: {table.sample(index)}"
    return choices


def _spans(headings: Headings, matches: Mapping[int, str], layout: Layout) -> Iterator[slice]:
    """Another table starts where the column that starts a row comes again."""
    stretches = runs([*map(bool, headings)])
    edges, seen = [0], set[str]()
    for run in stretches:
        for index in run:
            if (name := matches.get(index, "")) in layout.needs[0]:
                own_run = not any(matches.get(i) == name for i in run if i < index)
                if name in seen and (own_run or key(headings[index]) == key(headings[run[0]])):
                    edges.append(run[0] if own_run else index)
                    seen.clear()
                seen.add(name)
    yield from (slice(a, b) for a, b in pairwise([*dict.fromkeys(edges), None]))


def _fill(
    table: InputTable, position: int, headings: Headings, matches: Mapping[int, str], layout: Layout
) -> int:
    number, written = table.sheet.rows[position]
    table.header_row = number
    rivals = _candidates(table, headings, matches, layout)
    texts = {index: heading.full for index, heading in enumerate(headings) if heading}
    kept = {
        name: layout.settled(name, {i: texts[i] for i in found}) for name, found in rivals.items()
    }
    table.columns = {name: found[0] for name, found in kept.items()}
    length = collect_rows(table, table.sheet.rows[position + 1 :], layout, written)
    shown_as = {
        i: texts[i] if table.header.count(table.header[i]) > 1 else table.header[i] for i in texts
    }
    for name, found in kept.items():
        if (best := _one_of_equals(table, found)) is None:
            shown = " and ".join(f'"{texts[index]}"' for index in found)
            problem = f"{table.place(number)}: {shown} could each be the column for {name}."
            if name in layout.aliases:
                choices = column_choices(table, headings, found)
                table.faults.append(ask(problem, table.path, f"columns.{name}", choices))
            else:
                table.faults.append(f"{problem} Rename or remove one of them.")
            continue
        table.columns[name] = best
        table.groups[name] = getattr(headings[best], "group", "")
        if passed := [f'"{shown_as[i]}"' for i in rivals[name] if i not in found]:
            table.remarks.append(
                f'{table.where}: took "{shown_as[best]}" for {name}, not {some(passed)}.'
            )
    for name, text in table.options.columns.items():
        if name in layout.aliases and name not in table.columns:
            table.reject(number, f'has no column "{text}". Correct the setting columns.{name}.')
    return length


def _candidates(
    table: InputTable, headings: Headings, matches: Mapping[int, str], layout: Layout
) -> dict[str, list[int]]:
    """The columns that could hold each quantity. A side table that repeats a heading holds none."""
    inside = range(len(headings))[table.span]
    stretches = runs([bool(heading) and index in inside for index, heading in enumerate(headings)])

    def names(run: list[int]) -> set[str]:
        return {matches[index] for index in run if index in matches}

    main = max(stretches, key=lambda run: (-len(layout.lacks(names(run))), len(names(run))))
    found: dict[str, list[int]] = defaultdict(list)
    for run in stretches:
        whole = not layout.lacks([*layout.needs[0], *names(run)])
        if run is main or whole or names(run).isdisjoint(names(main)):
            for index in run:
                own = layout.open_ended and _own_name(headings, index, inside)
                if name := matches.get(index) or (own not in table.options.columns and own):
                    found[name].append(index)
    return found


def _own_name(headings: Headings, index: int, inside: range) -> str:
    heading, others = headings[index], [headings[i] for i in inside if i != index]
    if heading is None:
        return ""
    return (
        heading.full if any(other and other.own == heading.own for other in others) else heading.own
    )


def _one_of_equals(table: InputTable, indices: list[int]) -> int | None:
    """If the columns hold the same values, in any unit, the one with most digits; else None."""
    if len(indices) == 1:
        return indices[0]
    columns = {index: table.column(index) for index in indices}
    best = max(indices, key=lambda index: sum(len(str(cell)) for cell in columns[index]))

    def same(ours: object, theirs: object, unit: float) -> bool:
        a, b = (readings(cell).get("point") for cell in (ours, theirs))
        return ours == theirs if a is None or b is None or unit == 1 else abs(a / unit - b) < 0.051

    equal = all(
        any(all(map(same, columns[best], cells, [unit] * len(cells))) for unit in (1, 1e3, 1e6))
        for cells in columns.values()
    )
    return best if equal else None
