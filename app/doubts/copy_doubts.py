"""Checks that nothing in a new year is a copy of another year or month."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, permutations

from ...base.doubts import Concern
from ...base.messages import some
from ...data import SstIndex, is_outcome, year_label
from ...ingest.sheets.spelling import MONTHS
from ...ingest.sst.seasons import label, season_months
from ...ingest.survey.catch import JUNE, JUNE_INDEX, resting_on
from ...ingest.values import PRINTED, Value, agrees, half_unit, with_derived
from .reference import Ledger

MIN_IN_ROW = 4
MIN_IN_REGION = 3
"""With fewer columns than these, rounded values may equal another year's by chance."""
MIN_CELLS = 10
MIN_DISTINCT = 4
"""The same is true of a grid with fewer cells, or a cruise with fewer different catches."""
MOST = 0.75
"""The share of a cruise's nonzero catches that must match. A copy may have been edited."""
LAST_DIGIT = 0.005001
"""Successive CPUEs have differed by 0.013 or more."""


@dataclass(frozen=True)
class Copy:
    year: int
    columns: Sequence[str]
    fault: str


def repeated_rows(ledger: Ledger) -> Iterator[Concern]:
    """A file's row that is last year's nearly throughout."""
    rows = defaultdict(list)
    for value in ledger.unreferenced:
        if isinstance(value.value, float):
            rows[value.source.name, value.year].append(value)
    for (file, year), row in rows.items():
        same = [v.column for v in row if agrees(v.value, ledger.series[v.column].get(year - 1, ""))]
        counted = {value.column for value in row} - {JUNE_INDEX}
        if len(counted.intersection(same)) >= max(0.9 * len(counted), MIN_IN_ROW):
            text = f"{file} gives {year} the same {some(same, 2)} as {year - 1}."
            yield Concern(
                "repeated-row",
                text,
                same,
                [year],
                [file],
                remedy="Check that last year's values were not copied.",
            )


def copies(ledger: Ledger) -> Iterator[Concern]:
    """One concern for all that is copied in a year, with each column's clearest sign."""
    said = {cell for concern in repeated_rows(ledger) for cell in concern.cells}
    found: dict[int, dict[str, list[Value]]] = defaultdict(dict)
    # The published figures do not vouch for June's index, even in their own years.
    new = {v.cell: v for v in ledger.unreferenced if v.column == JUNE_INDEX} | dict(ledger.new)
    for find in (_copied_grids, _copied_catches, _copied_groups, _copied_values):
        for copy in find(ledger):
            cells = [(column, copy.year) for column in copy.columns]
            if values := [new[c] for c in cells if c in new and c not in said]:
                found[copy.year].setdefault(copy.fault, []).extend(values)
                said.update(cells)
    for year, faults in found.items():
        values = [value for group in faults.values() for value in group]
        files = list(dict.fromkeys(value.source.name for value in values))
        text = f"{some(files, 3)}: {some(faults, 3, '; ')}."
        yield Concern(
            "copied-values",
            text,
            [value.column for value in values],
            [year],
            files,
            remedy="Check that they were not copied.",
        )


def _copied_grids(ledger: Ledger) -> Iterator[Copy]:
    alike = defaultdict(list)
    for mean in ledger.snapshot.monthly_sst:
        if mean.get("digest") and mean["cells"] >= MIN_CELLS:
            alike[mean["region"], mean["source"], mean["digest"]].append(
                (mean["year"], mean["month"])
            )
    for (region, source, _), months in alike.items():
        for month, other in permutations(months, 2):
            fault = "the grids of {} and {} are the same".format(
                *map(label, sorted([month, other]))
            )
            for year in (month[0], month[0] + 1):
                seasons = ledger.plan.settings.seasons.items()
                using = [name for name, own in seasons if month in season_months(own, year)]
                yield Copy(year, [SstIndex(region, source, name).column for name in using], fault)


def _copied_catches(ledger: Ledger) -> Iterator[Copy]:
    """Cruises that repeat an earlier year's. The hauls' reader compares June with July."""
    cruises: dict[tuple[int, int], Counter[tuple[str, float]]] = defaultdict(Counter)
    for haul in ledger.snapshot.hauls:
        if haul["catch"]:
            cruises[haul["JYear"], haul["month"]][haul["station"], haul["catch"]] += 1
    for (first, its_month), (year, month) in combinations(sorted(cruises), 2):
        own = cruises[year, month]
        shared = own & cruises[first, its_month]
        distinct = len({catch for _, catch in shared})
        if year > first and distinct >= MIN_DISTINCT and shared.total() >= MOST * own.total():
            fault = (
                f"{'the' if shared == own else 'most'} catches of {MONTHS[month - 1]} {year} are "
                f"those of {MONTHS[its_month - 1]} {first}"
            )
            yield Copy(year, _catch_indices([month]), fault)


def _catch_indices(months: Sequence[int]) -> list[str]:
    return [column for column in resting_on(months) if column != "vessel"]


def _copied_groups(ledger: Ledger) -> Iterator[Copy]:
    """The catch indices, or a region's indices, against every other year's."""
    regions = defaultdict(list)
    for column, index in ledger.sst_indices.items():
        regions[index.region, index.source].append(column)
    for year in sorted({year for _, year in ledger.new}):
        for other in _years_like(ledger, year, ("CPUE", "adj_raw_pink_log"), 2):
            indices = _catch_indices([JUNE] if _same(ledger, JUNE_INDEX, year, other) else [])
            yield Copy(year, indices, f"the catch indices of {year} are those of {other}")
        for columns in regions.values():
            for other in _years_like(ledger, year, columns, MIN_IN_REGION):
                fault = f"sea temperatures of {year} are those of {other}"
                # Then a survey temperature that is the same is no chance either.
                along = [c for c in ledger.series if "ISTI" in c and _same(ledger, c, year, other)]
                yield Copy(year, [*columns, *along], fault)


def _years_like(ledger: Ledger, year: int, columns: Sequence[str], least: int) -> Iterator[int]:
    """The years with the same values. Of two new years, the later is taken to be the copy."""
    own = [column for column in columns if (column, year) in ledger.new]
    for other in sorted({y for column in own for y in ledger.series[column]}, reverse=True):
        shared = [column for column in own if other in ledger.series[column]]
        original = other < year or not any((column, other) in ledger.new for column in shared)
        if original and len(shared) >= least and all(_same(ledger, c, year, other) for c in shared):
            yield other


def _same(ledger: Ledger, column: str, year: int, other: int) -> bool:
    a, b = (ledger.series[column].get(which) for which in (year, other))
    return isinstance(a, float) and isinstance(b, float) and abs(a - b) <= PRINTED


def _copied_values(ledger: Ledger) -> Iterator[Copy]:
    """A single value that is last year's, to more digits than chance explains."""
    for (column, year), value in ledger.new.items():
        series = ledger.series[column]
        now, before = value.value, series.get(year - 1)
        if value.derived or not (isinstance(now, float) and isinstance(before, float)):
            continue
        rounding = max(half_unit(now), half_unit(before))
        if column in ("CPUE", "CPUE_raw") or (is_outcome(column) and column in ledger.established):
            copied = abs(now - before) <= min(rounding, LAST_DIGIT)
        else:
            steps = sum(x == series.get(y - 1) for y, x in series.items() if y != year)
            copied = now == before and rounding < 0.001 and not steps
        if copied:
            shown = year_label(column, year)
            fault = f"{column} is {now:.10g} in {shown}, as it was in {shown - 1}"
            yield Copy(year, with_derived(column), fault)


CHECKS = (repeated_rows, copies)
