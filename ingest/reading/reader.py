"""The one table reader: from a file to the tables that are meant, or to a question."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from itertools import chain, product
from pathlib import Path
from typing import TypeVar

from ...base.collectors import holding
from ...base.file_names import name_of
from ...base.messages import PinkcastError, note, raise_problems, some
from ...data import definitions
from ..accounts import in_silence
from ..sheets.raw_sheets import Sheet, read_sheets
from ..sheets.spelling import key, year_in
from ..tables.advice import Question, WrongKind, ask, files_heading, question_in
from ..tables.columns import InputTable
from ..tables.evidence import agrees_with_known
from ..tables.file_options import FileOptions
from ..tables.finder import (
    HEADER_ROWS,
    Headings,
    column_choices,
    header_of,
    tables_with_headers,
    tables_without_headers,
)
from ..tables.layouts import Layout, has_word, is_elsewhere, other_quantity, without_exclusions
from ..tables.rows import note_skipped_rows
from ..tables.workbooks import load_as_shown, visible_first
from ..values import Value, same_but_for_rounding
from .marks import MARKED, marked_rows
from .rivals import ReadTable, offer_rivals

MAX_TRIALS = 60
TRIAL_ROWS = 200_000
"""Choices are tried until this many rows have been read again. The rest are offered untried."""

Item = TypeVar("Item")
Load = Callable[[InputTable], Mapping[Hashable, Item]]
_among: ContextVar[Collection[str | None] | None] = ContextVar("among", default=None)


def among(sheets: Collection[str | None]) -> AbstractContextManager[object]:
    """Within the block, a workbook has only these sheets: those of one kind of data."""
    return holding(_among, sheets)


def sheets_of(path: Path, options: FileOptions) -> list[Sheet]:
    names = _among.get()
    return [x for x in read_sheets(path, options.encoding) if names is None or x.name in names]


def read_values(
    path: Path,
    options: FileOptions,
    layouts: Sequence[Layout],
    load: Callable[[InputTable], Iterable[Value]],
) -> list[Value]:
    """As `read_items`, for tables that give values of the covariate table."""
    return read_items(
        path,
        options,
        layouts,
        lambda table: {value.cell: value for value in load(table)},
        lambda a, b: same_but_for_rounding(a.value, b.value),
    )


def read_items(
    path: Path,
    options: FileOptions,
    layouts: Sequence[Layout],
    load: Load[Item],
    same: Callable[[Item, Item], bool],
) -> list[Item]:
    """What `load` finds in the tables of the first layout that the file holds.

    Several tables are joined, unless their items differ under one key: then the user chooses.
    Whatever else the file shows of the same items is offered as a rival.
    """
    sheets = sheets_of(path, options)
    rows = sum(len(sheet.rows) for sheet in sheets)
    trials = iter(range(min(MAX_TRIALS, TRIAL_ROWS // max(rows, 1))))
    return _asking_what_helps(
        path, options, lambda chosen: _items(path, chosen, sheets, layouts, load, same), trials
    )


def _asking_what_helps(
    path: Path,
    options: FileOptions,
    read: Callable[[FileOptions], list[Item]],
    trials: Iterator[int],
) -> list[Item]:
    """Read. If that asks the user to choose, try each choice, and offer only those that work."""
    try:
        return read(options)
    except PinkcastError as raised:
        error = raised
    if (question := question_in(error)) is None:
        raise error
    refusals = {
        value: refusal
        for value in question.choices
        if next(trials, None) is not None
        and (refusal := _refusal(path, options.with_setting(question.setting, value), read, trials))
    }
    if refusals and refusals.keys() == question.choices.keys() and not isinstance(error, WrongKind):
        raise min(refusals.values(), key=lambda refusal: len(refusal.problems))

    alike = [x for x in error.problems if isinstance(x, Question) and x.setting == question.setting]
    # Many rows may ask the same question. Only the last of them gives the choices.
    shown: dict[str, str] = {x: x.problem for x in alike}
    last = alike[-1]
    if left := {value: gives for value, gives in last.choices.items() if value not in refusals}:
        shown[last] = ask(last.problem, path, last.setting, left)
    raise type(error)(*(shown.get(problem, problem) for problem in error.problems))


def _refusal(
    path: Path,
    options: FileOptions,
    read: Callable[[FileOptions], list[Item]],
    trials: Iterator[int],
) -> PinkcastError | None:
    """The error that these settings lead to, if any. A further question does not count."""
    with in_silence():
        try:
            _asking_what_helps(path, options, read, trials)
        except PinkcastError as error:
            return None if question_in(error) else error
    return None


def _items(
    path: Path,
    options: FileOptions,
    sheets: Sequence[Sheet],
    layouts: Sequence[Layout],
    load: Load[Item],
    same: Callable[[Item, Item], bool],
) -> list[Item]:
    layout, found = find_tables(path, options, sheets, layouts)
    tables = _meant(found, layout)
    if len(tables) > 1 and not _agree(tables, load, same):
        raise _which_table(tables, found)
    items: dict[Hashable, Item] = {}
    read = []
    for table in tables:
        table.other_sheets = [sheet for sheet in sheets if sheet is not table.sheet]
        if options.marked_rows == "drop":
            table.leave_out(chain(*marked_rows(table, layout).values()), MARKED)
        whole, own = table.copy(), _loaded(table, load)
        read.append(ReadTable(whole, {number for number, _ in table.rows}, own))
        items = {**own, **items}
    others = _other_tables(tables, found, sheets, layouts[layouts.index(layout) :])
    offer_rivals(read, others, layout, partial(_tried, load=load), same)
    return list(items.values())


def _tried(table: InputTable, load: Load[Item]) -> Mapping[Hashable, Item]:
    """What a table would give, or nothing if it would be refused. Nothing is logged."""
    with suppress(PinkcastError), in_silence():
        return _loaded(table.copy(), load)
    return {}


def _other_tables(
    tables: list[InputTable],
    found: list[InputTable],
    sheets: Sequence[Sheet],
    layouts: Sequence[Layout],
) -> list[InputTable]:
    """A file's other tables of the same data: a summary, or a revision that was passed over.

    `tables` are the ones that are read, of all that were `found` with the first of the layouts.
    """
    path, options, layout = tables[0].path, tables[0].options, layouts[0]
    if options.sheet is not None or options.table is not None:
        return []
    revised = definitions("warning_words")["revised"]
    others = [
        table
        for table in found
        if not any(table is own for own in tables) and has_word(_name(table), rf"\b({revised})\b")
        if not (layout.rules_out("table", told := _told(table, layout)) or is_elsewhere(told))
    ]
    taken = {(t.sheet.name, n) for t in found for n in (t.header_row, *dict(t.rows))}
    rest = [
        replace(sheet, rows=[row for row in sheet.rows if (sheet.name, row[0]) not in taken])
        for sheet in visible_first(sheets)[0]
    ]
    summaries = [] if options.sums else layouts[1:]
    for other, sheet in product([*summaries, *filter(None, [layout.in_part])], rest):
        with suppress(PinkcastError), in_silence():
            if own := tables_with_headers(path, options, sheet, other):
                others += _meant(own, other)
    return others


def find_tables(
    path: Path, options: FileOptions, sheets: Sequence[Sheet], layouts: Sequence[Layout]
) -> tuple[Layout, list[InputTable]]:
    """As `first_tables`, but with an error that says what is lacking if there are none."""
    if found := first_tables(path, options, sheets, layouts):
        return found
    raise _no_table(path, options, _chosen_sheets(path, options, sheets), layouts)


def first_tables(
    path: Path, options: FileOptions, sheets: Sequence[Sheet], layouts: Sequence[Layout]
) -> tuple[Layout, list[InputTable]] | None:
    """The first of the layouts that the sheets hold, with its tables."""
    known = {name for layout in layouts for name in layout.aliases}
    unknown = [name for name in options.columns if name not in known]
    if unknown and _among.get() is None:  # Or it may be for another kind's sheet.
        raise PinkcastError(
            f'{name_of(path)}: the setting for columns names "{unknown[0]}", which is not read '
            f"from such a file. Use one of {', '.join(sorted(known))}."
        )
    chosen = _chosen_sheets(path, options, sheets)
    finders = (tables_with_headers, tables_without_headers)
    for shown, find, layout in product(visible_first(chosen), finders, layouts):
        if tables := [table for sheet in shown for table in find(path, options, sheet, layout)]:
            return layout, [t for t in tables if t.rows or t.problems] or tables[:1]
    return None


def _chosen_sheets(path: Path, options: FileOptions, sheets: Sequence[Sheet]) -> Sequence[Sheet]:
    if options.sheet is None or not sheets or sheets[0].name is None:
        return sheets
    exact = [sheet for sheet in sheets if sheet.name == options.sheet]
    if chosen := exact or [sheet for sheet in sheets if key(sheet.name) == key(options.sheet)]:
        return chosen
    names = some((sheet.name for sheet in sheets), 20)
    raise PinkcastError(f'{name_of(path)}: has no sheet "{options.sheet}". Choose one of {names}.')


def _name(table: InputTable) -> str:
    return ", ".join(filter(None, [table.sheet.name, table.title[:200]]))


def _told(table: InputTable, layout: Layout) -> str:
    return f"{without_exclusions(_name(table))} {layout.shown(table)}"


def _meant(tables: list[InputTable], layout: Layout) -> list[InputTable]:
    """The table that the user names, or else those that their titles do not rule out."""
    path, options = tables[0].path, tables[0].options
    if options.table is not None:
        if not 1 <= options.table <= len(tables):
            raise PinkcastError(
                f"{name_of(path)}: has no table {options.table}, only {len(tables)}. Correct the "
                "setting."
            )
        return [tables[options.table - 1]]
    told = {n: _told(table, layout) for n, table in enumerate(tables)}
    numbers = layout.settled("table", told)
    kept, refused = [tables[n] for n in numbers], layout.rules_out("table", told[numbers[0]])
    if options.sheet is None and refused and not agrees_with_known(kept[0]):
        raise PinkcastError(
            f'{kept[0].where}: is titled "{_name(kept[0])}", but {layout.choices["table"]["why"]}. '
            "Get the right table. If this is the right one, correct the title, or put "
            f"table = {numbers[0] + 1} under {files_heading(path)} in pinkcast.toml."
        )
    if passed := [f'"{_name(table)}"' for table in tables if not any(table is t for t in kept)]:
        note(
            f'{name_of(path)}: took "{_name(kept[0])}", not {some(passed)}: '
            f"{layout.choices['table']['why']}."
        )
    return kept


def _loaded(table: InputTable, load: Load[Item]) -> Mapping[Hashable, Item]:
    raise_problems(table.faults)
    if not table.rows and not table.problems:
        raise PinkcastError(f"{table.where}: has a header but no rows of data. Get the file again.")
    for remark in table.remarks:
        note(remark)
    note_skipped_rows(table)
    return load_as_shown(table, load)


def _agree(tables: list[InputTable], load: Load[Item], same: Callable[[Item, Item], bool]) -> bool:
    """Whether the tables give the same items. They are read as copies, and nothing is logged."""
    seen: dict[Hashable, Item] = {}
    with suppress(PinkcastError), in_silence():
        return all(
            same(seen.setdefault(name, item), item)
            for table in tables
            for name, item in _loaded(table.copy(), load).items()
        )
    return False


def _which_table(tables: list[InputTable], found: list[InputTable]) -> PinkcastError:
    def described(table: InputTable) -> str:
        last = table.rows[-1][1] if table.rows else []
        cells = [last[index] for index in sorted(table.columns.values()) if index < len(last)]
        place = f"rows {table.rows[0][0]}-{table.rows[-1][0]}" if table.rows else "no rows"
        ending = some(
            (f"{x:.10g}" if isinstance(x, float) else x for x in cells if x is not None), 8
        )
        return ", ".join(filter(None, [_name(table)[:60], place, f"ending {ending}"]))

    path, sheets = tables[0].path, {key(table.sheet.name) for table in found}
    problem = (
        f"{name_of(path)}: holds {len(tables)} tables of {tables[0].layout}, which cannot be read "
        "as one. If each is a part of the whole, join them."
    )
    if len(sheets) == len(found):
        names = {str(table.sheet.name): described(table) for table in tables}
        return PinkcastError(ask(problem, path, "sheet", names))
    numbers = {n: described(t) for n, t in enumerate(found, 1) if any(t is x for x in tables)}
    return PinkcastError(ask(problem, path, "table", numbers))


def _no_table(
    path: Path, options: FileOptions, sheets: Sequence[Sheet], layouts: Sequence[Layout]
) -> WrongKind:
    """The error for a file with no such table. It names what the closest header lacks."""
    misses = [
        (layout.lacks(matches.values()), matches, headings, layout, sheet, position)
        for layout in reversed(layouts)
        for sheet in sheets
        for position in range(min(len(sheet.rows), HEADER_ROWS))
        for headings, matches in [header_of(sheet, position, layout, options)]
        if matches
    ]
    if not misses:
        layout = max(layouts, key=lambda layout: (bool(layout.bare), len(layout.needs)))
        wanted = "; ".join(" or ".join(group[:2]) for group in layout.needs)
        return WrongKind(
            f"{name_of(path)}: holds no table of {layout.name}. Check that it is the right file, "
            f"with a header row that has: {wanted}."
        )
    lacking, matches, headings, layout, sheet, position = min(
        misses, key=lambda miss: (len(miss[0]) - len(set(miss[1].values())), len(miss[0]))
    )
    table = InputTable(path, options, sheet, layout.name, [], rows=sheet.rows[position + 1 :][:3])
    place = table.place(sheet.rows[position][0])
    if not lacking:
        return WrongKind(f"{place}: has only one column. Check the file's separator.")
    name = lacking[0][0]
    free = [
        index
        for index, heading in enumerate(headings)
        if heading and index not in matches and not layout.rules_out(name, heading.full)
        if not is_elsewhere(heading.full)
    ]
    problem = (
        f"{place}: has no column for {', '.join(group[0] for group in lacking)}. "
        f"Its headings are {some((h.own for h in headings if h), 20)}."
    )
    remedy = "Add what it lacks, or check that it is the right file."
    if unfit := _other_quantities(headings, layout, lacking):
        remedy = f"{unfit} Get the right column, or correct its heading."
    elif sum(bool(heading and year_in(heading.own)) for heading in headings) > 1:
        remedy = "Its years run across. Give one row for each year, with Paste Special, Transpose."
    elif free and len(lacking) <= 2:
        problem += f" If none of them holds {name}, add a column that does."
        choices = column_choices(table, headings, free)
        return WrongKind(ask(problem, path, f"columns.{name}", choices))
    return WrongKind(f"{problem} {remedy}")


def _other_quantities(headings: Headings, layout: Layout, lacking: list[Sequence[str]]) -> str:
    """In words, the headings that would be of what is lacking, but for their brackets."""
    return " ".join(
        f'"{heading.own}" is {kind}.'
        for heading in filter(None, headings)
        if (name := layout.named_by(heading)) and any(name in group for group in lacking)
        if (kind := other_quantity(name, heading.own))
    )
