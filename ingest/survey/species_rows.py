"""Hauls that come with one row for each species and life stage, brought to one row each."""

from collections import Counter, defaultdict
from itertools import repeat
from typing import Any

from ...base.messages import PinkcastError, count, note, some
from ...data import definitions
from ..sheets.spelling import key, readings
from ..tables.columns import InputTable
from ..tables.layouts import fits
from ..tables.species import rows_of_species
from .catch import COVARIATES

COUNTS = ("catch", "adjusted", "logged", "calibrated")


def keep_juveniles(table: InputTable, species: str) -> None:
    """Keep the species' juveniles. A haul with no such row caught none, and keeps one with 0."""
    names = table.texts("species") if "species" in table.columns else [species] * len(table.rows)
    kinds = [" ".join(filter(None, pair)) for pair in zip(names, table.texts("stage"), strict=True)]
    wanted = _juvenile_rows(table, species, names)
    _reject_other_stages(table, wanted)
    if table.rows and not any(wanted) and not table.problems:
        raise PinkcastError(
            f"{table.where}: has no row for juvenile {species} salmon, only for "
            f"{some(dict.fromkeys(kinds))}. Check that it is the right file."
        )
    hauls = defaultdict(list)
    for position, identity in enumerate(_identities(table)):
        hauls[identity].append(position)
    numbered, empty = "haul" in table.columns, set()
    for positions in hauls.values():
        # Unnumbered passes at one station show only in a species that is listed more than once.
        passes = 1 if numbered else max(Counter(kinds[n] for n in positions).values())
        others = [n for n in positions if not wanted[n]]
        empty |= set(others[: max(passes - (len(positions) - len(others)), 0)])
    for position, (number, _) in enumerate(table.rows):
        if not wanted[position] and position not in empty:
            table.left_out[number] = f'the catch is of "{kinds[position]}"'
    table.rows = [
        (number, _with_no_catch(table, cells) if position in empty else cells)
        for position, (number, cells) in enumerate(table.rows)
    ]
    table.leave_out([], "")
    if empty:
        note(
            f"{table.where}: {count(len(empty), 'haul')} with no row for juvenile {species} salmon "
            "caught none."
        )
    if empty and not numbered:
        text = "has no haul numbers, so two passes at a station may be counted as one."
        table.doubt("no-haul-numbers", text, COVARIATES, remedy="Add a column of haul numbers.")


def stage_columns(table: InputTable) -> list[int]:
    """The columns that show life stages: by their heading, or by holding nothing else."""
    stages = definitions("columns")["stages"]
    found = [table.columns["stage"]] if "stage" in table.columns else []
    for index in sorted(set(range(len(table.header))[table.span]) - set(table.columns.values())):
        words = set(_words(table, index)) - {""}
        telling = all(any(fits(x, stages[kind]) for x in words) for kind in ("telling", "older"))
        if telling and all(fits(word, stages["code"]) for word in words):
            found.append(index)
    return found


def find_stage_column(table: InputTable) -> None:
    """Use a column under another heading if it tells a haul's rows apart, or marks juveniles."""
    if "stage" in table.columns or not (found := stage_columns(table)):
        return
    rows = [*zip(_identities(table), table.texts("species"), strict=True)]
    stages = _words(table, found[0])
    marks = any(fits(word, definitions("columns")["stages"]["juvenile"]) for word in set(stages))
    tells_apart = len(set(zip(rows, stages, strict=True))) > len(set(rows))
    if tells_apart or (marks and "species" in table.columns):
        table.columns["stage"] = found[0]
        return
    heading = table.header[found[0]]
    text = (
        f'every row is counted as juveniles, but "{heading}" says '
        f"{some(sorted(set(stages) - {''}))}."
    )
    table.doubt(
        "life-stages",
        text,
        COVARIATES,
        remedy='If those are life stages, name the column "Life stage".',
    )


def _words(table: InputTable, index: int) -> list[str]:
    return ["" if cell is None else str(cell) for cell in table.column(index)]


def _reject_other_stages(table: InputTable, wanted: list[bool]) -> None:
    """A second column of life stages must not call a counted row older."""
    older = definitions("columns")["stages"]["older"]
    for index in stage_columns(table)[1:]:
        for (number, _), word, counted in zip(
            table.rows, _words(table, index), wanted, strict=True
        ):
            if counted and fits(word, older):
                table.reject(
                    number,
                    f'"{table.heading("stage")}" shows a juvenile, but "{table.header[index]}" is '
                    f'"{word}". Correct one of them.',
                )


def _juvenile_rows(table: InputTable, species: str, names: list[Any]) -> list[bool]:
    stages, wanted = definitions("columns")["stages"], []
    owns = iter(rows_of_species(table, species)) if "species" in table.columns else repeat(True)
    for (row, catch), name, stage in zip(
        table.cells("catch"), names, table.texts("stage"), strict=True
    ):
        own = next(owns)
        if name is None and any(readings(catch).values()):
            table.reject(row, f'"{table.heading("species")}" is blank. Fill it in.')
        older = fits(stage or "", stages["older"]) or fits(f" {name}", stages["older"])
        if (
            own
            and "stage" in table.columns
            and not (older or fits(stage or "", stages["juvenile"]))
        ):
            table.reject(
                row,
                f'"{table.heading("stage")}" is "{stage or ""}". Write juvenile, immature or '
                "adult.",
            )
        wanted.append(own and not older)
    return wanted


def _identities(table: InputTable) -> list[tuple[str, ...]]:
    names = ["JYear", "Year", "month", "haul", "station"]
    if (
        not {"haul", "month"} <= table.columns.keys()
        or not {"JYear", "Year"} & table.columns.keys()
    ):
        names += ["date"]
    return list(zip(*([key(text) for text in table.texts(name)] for name in names), strict=True))


def _with_no_catch(table: InputTable, cells: list[Any]) -> list[Any]:
    counts = {table.columns[name] for name in COUNTS if name in table.columns}
    padded = [*cells, *[None] * (max(counts) + 1 - len(cells))]
    return [0 if index in counts else cell for index, cell in enumerate(padded)]
