"""The gate's rule as a property of synthetic projects, judged apart from pinkcast's own checks."""

import math
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import pinkcast
from tests.support import damage, synthetic, write

SETTINGS = 'format = 1\n[forecast]\npins = { 2027 = "m13a", 2028 = "m13a" }\n'
LEFT_OVER = {"rival0.csv": 1, "rival1.csv": -1}
REVISED = ("SEAKCatch", 2022), 30.0
"""What the frozen forecast has in place of a published 48.45."""
CELLS = [
    *(("SEAKCatch", year) for year in (2022, 2024, 2025, 2026)),
    *((column, year) for column in ("CPUE", "NSEAK_SST_AMJ") for year in (2026, 2027)),
]


@dataclass(frozen=True)
class Source:
    """A file, as the rule sees it."""

    values: dict
    priority: int = 0
    left_over: bool = False

    @property
    def edition(self):
        return max(year + (column == "SEAKCatch") for column, year in self.values)


def rivals(factors):
    """A cell, a factor on its value, the kind of file, its priority, and whether it is current."""
    return st.tuples(
        st.sampled_from(CELLS),
        st.sampled_from(factors),
        st.sampled_from(["table", "table", "measured"]),
        st.sampled_from([None, 0, 0, 2, -2]),
        st.booleans(),
    )


def priorities(given):
    return "".join(f'[files."{name}"]\npriority = {number}\n' for name, number in given.items())


def index_of(hauls):
    months = [[math.log1p(row[-1]) for row in hauls[1:] if row[3] == month] for month in (6, 7)]
    return max(map(np.mean, months)) / 1.19


def source_of(rows, **standing):
    header, *body = rows
    if "Station" in header:
        return Source({("CPUE", body[0][0]): index_of(rows)}, **standing)
    if header[0] == "Year":
        return Source({("SEAKCatch", year - 1): fish / 1e6 for year, fish in body}, **standing)
    cells = ((c, row[0], x) for row in body for c, x in zip(header[1:], row[1:], strict=True))
    return Source({(column, year): x for column, year, x in cells if x is not None}, **standing)


def first_files():
    files = damage.clean_files()
    files[damage.HARVEST][2][1] = REVISED[1] * 1e6
    return files


@pytest.fixture(scope="module")
def frozen(tmp_path_factory):
    folder = pinkcast.init_project(tmp_path_factory.mktemp("frozen"))
    write(folder / "pinkcast.toml", SETTINGS + priorities(LEFT_OVER))
    for name, rows in first_files().items():
        write(folder / name, synthetic.csv_text(rows))
    ids = [doubt.id for doubt in pinkcast.make_forecast(folder).doubts]
    pinkcast.accept(ids, folder, reason="Revised")
    return pinkcast.freeze(folder)


def rival_file(cell, right, factor, kind, current):
    """Its folder and its rows."""
    column, year = cell
    if kind == "measured" and column == "CPUE":
        header, *hauls = damage.season_hauls(year)
        return "hauls", [header, *([*row[:-1], round(row[-1] * factor**3)] for row in hauls)]
    if kind == "measured" and column == "SEAKCatch":
        newest = [[2027, round(right["SEAKCatch", 2026] * 1e6)]] if current and year < 2026 else []
        return "harvest", [
            ["Year", "Harvest"],
            [year + 1, round(right[cell] * factor * 1e6)],
            *newest,
        ]
    newest = [[2027, None, 1.0]] if current and year < 2027 else []
    return "extra", [
        ["JYear", column, "Murres"],
        [year, round(right[cell] * factor, 4), 1.0],
        *newest,
    ]


def m13a(table):
    """By least squares, with the bias correction."""
    x = np.column_stack([np.ones(len(table)), table.CPUE, table.index % 2, table.NSEAK_SST_AMJ])
    fit, (squares,), *_ = np.linalg.lstsq(x[:-1], np.log(table.SEAKCatch[:-1]), rcond=None)
    return math.exp(x[-1] @ fit + squares / (len(x) - 5) / 2)


def moves(table, changes):
    other = table.copy()
    for (column, year), value in changes.items():
        other.loc[year, column] = value
    return abs(m13a(other) / m13a(table) - 1) > 0.01


def close(a, b):
    """To the rounding of the published figures."""
    return abs(a - b) <= 0.011


def is_excused(loser, cell, used, sources, reference, is_frozen):
    others = [source for source in sources if source is not loser and cell in source.values]
    sound = cell in reference and close(used, reference[cell])
    if close(used, loser.values[cell]) or (
        sound and any(x.edition > loser.edition for x in others)
    ):
        return True
    is_new = cell[1] + (cell[0] == "SEAKCatch") >= 2027
    return any(
        not (is_frozen and is_new and all(x.left_over for x in (other, loser) if x.priority))
        for other in others
        if other.priority > loser.priority
    )


def check_the_rule(frozen, drawn, is_frozen, removed, factor):
    """Returns whether the rule demanded that --strict fail."""
    first = first_files() if is_frozen else damage.clean_files()
    files = {n: rows for n, rows in first.items() if not (is_frozen and n in removed)}
    files |= damage.later_season(2027)
    published = damage.published()[["SEAKCatch", "CPUE", "NSEAK_SST_AMJ"]].stack().dropna()
    reference = {(column, year): x for (year, column), x in published.items()}
    issued = {cell: x for rows in first.values() for cell, x in source_of(rows).values.items()}
    reference |= issued if is_frozen else {}
    sources = [source_of(rows) for rows in files.values()]
    right = reference | {cell: x for source in sources for cell, x in source.values.items()}
    given = dict(LEFT_OVER)
    for n, (cell, times, kind, priority, current) in enumerate(drawn):
        folder, rows = rival_file(cell, right, times, kind, current)
        files[f"inputs/{folder}/{(name := f'rival{n}.csv')}"] = rows
        given[name] = given.get(name, 0) if priority is None else priority
        sources.append(source_of(rows, priority=given[name], left_over=priority is None))
    with tempfile.TemporaryDirectory() as folder:
        pinkcast.init_project(folder)
        if is_frozen:
            shutil.copytree(frozen, Path(folder, "issued/2027"))
        vessels = f"[vessels]\nMedeia = {factor / 1.19}\n"
        write(Path(folder, "pinkcast.toml"), SETTINGS + vessels + priorities(given))
        for name, rows in files.items():
            write(Path(folder, name), synthetic.csv_text(rows))
        try:
            result = pinkcast.make_forecast(folder)
        except pinkcast.PinkcastError as error:
            assert "Both end in the same year" in str(error)
            return False
    table = result.table.set_index("JYear").loc[1997:]
    assert result.forecast == pytest.approx(m13a(table))
    lost = [{("CPUE", 2027): table.CPUE[2027] / factor}]
    lost += [{cell: reference[cell]} for cell in CELLS if cell in reference]
    lost += [
        {cell: source.values[cell]}
        for source in sources
        for cell in CELLS
        if cell in source.values
        if not is_excused(source, cell, table[cell[0]][cell[1]], sources, reference, is_frozen)
    ]
    blocks = {doubt.JYear for doubt in result.doubts if doubt.blocks}
    demanded = {year for changes in lost if moves(table, changes) for _, year in changes}
    assert demanded <= blocks or None in blocks
    if factor == 1 and all(times == 1 for _, times, *_ in drawn):
        assert not blocks
    return bool(demanded)


@pytest.mark.slow
def test_a_loser_that_is_not_excused_and_moves_the_headline_fails_strict(frozen):
    demanded = []

    @settings(max_examples=200, derandomize=True, deadline=None, phases=[Phase.generate])
    @given(
        rivals([1, 0.96, 1.04, 0.6, 1.6]),
        st.lists(rivals([1, 1, 1.002]), max_size=2),  # These must not hide the first.
        st.booleans(),
        st.sets(st.sampled_from(sorted(damage.clean_files()))),
        st.sampled_from([1, 1, 1, 1, 1, 1, 1.001, 1.03]),
    )
    def holds(rival, others, is_frozen, removed, factor):
        drawn = [rival, *others] if len(others) % 2 else [*others[:1], rival, *others[1:]]
        demanded.append(check_the_rule(frozen, drawn, is_frozen, removed, factor))

    holds()
    assert set(demanded) == {True, False}
