"""Checks of single values: against their references, and against their own column."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from ...base.doubts import Concern, Replacement
from ...base.messages import some, spans
from ...data import definitions, is_outcome, year_label
from ...ingest.survey.catch import JUNE, JUNE_INDEX
from ...ingest.values import Value, brief, stated, with_derived
from .reference import Ledger
from .setting_doubts import in_another_calibration

FAR_DEVIATIONS = 3
FAR_IN_NEW_COLUMN = 5
"""Standard deviations. A whole series has its real extremes, which need no checking."""
MIN_HISTORY = 10
LISTED = 5
"""Beyond this many differences in a column of one file, only those that stand out are named."""


def found_by_readers(ledger: Ledger) -> Iterator[Concern]:
    """The readers' concerns, narrowed to the values that are used and are not sound."""
    for concern in (concern for concern in ledger.snapshot.concerns if not concern.unread):
        named = [value for value in ledger.values.values() if _is_about(concern, value)]
        if not (doubted := ledger.unsettled(named)):
            continue
        if not concern.instead:
            concern = _with_other_values(ledger, concern, doubted)
        columns, years = (sorted({getattr(v, x) for v in doubted}) for x in ("column", "year"))
        yield replace(concern, remedy=_remedy(ledger, concern), columns=columns, years=years)


def _remedy(ledger: Ledger, concern: Concern) -> str:
    """A concern's remedy. If the newest survey has only June, it also suggests the outlook."""
    plan, year = ledger.plan, max(ledger.series["CPUE"], default=0)
    months = {haul["month"] for haul in ledger.snapshot.hauls if haul["JYear"] == year}
    of_july = concern.kind == "incomplete-survey" and JUNE_INDEX not in concern.columns
    only_june = months <= {JUNE} and (JUNE_INDEX, year) in ledger.values
    if of_july and only_june and year in concern.years and not plan.method.outlook:
        for name in definitions("methods"):  # A user's own method may have taken the name.
            if plan.settings.methods[name].outlook:
                return f"{concern.remedy} Until then, `--method {name}` gives an outlook from June."
    return concern.remedy


def gaps_in_june(ledger: Ledger) -> Iterator[Concern]:
    """Stations missing in June, where a sound CPUE has dismissed the reader's own concern."""
    survey, sampled = definitions("survey"), defaultdict(set)
    for haul in ledger.snapshot.hauls:
        if haul["month"] == JUNE:
            sampled[haul["JYear"]].add(haul["station"])
    for year, stations in sampled.items():
        june, peak = (ledger.values.get((column, year)) for column in (JUNE_INDEX, "CPUE"))
        missed = [station for station in survey["stations"] if station not in stations]
        if not (missed and june and peak and ledger.is_sound(peak)) or ledger.is_sound(june):
            continue
        if june.value != peak.value:
            names = ", ".join(missed)
            yield Concern(
                "missing-stations",
                f"June {year} lacks {names}, so {JUNE_INDEX} rests on only part of the cruise.",
                [JUNE_INDEX],
                [year],
                june.source.files,
                facts=["June", year, names],
                remedy="Add the rest.",
            )


def unread_files(ledger: Ledger) -> Iterator[Concern]:
    """The unread files that seem to hold a year that nothing else supplies."""
    for concern in (concern for concern in ledger.snapshot.concerns if concern.unread):
        (pattern,) = concern.columns
        columns = [column for column in ledger.series if fnmatchcase(column, pattern)]
        supplied = {year for column in columns for year in ledger.series[column]}
        if years := [
            y for y in concern.years if y not in supplied and y > min(supplied, default=0)
        ]:
            shown = spans(year_label(pattern, year) for year in years)
            message = f"No other file has data for {shown}. {concern.message}"
            yield replace(concern, message=message, columns=columns or [pattern], years=years)


def _is_about(concern: Concern, value: Value) -> bool:
    return (
        (not concern.years or value.year in concern.years)
        and (not concern.files or not {*concern.files}.isdisjoint(value.source.files))
        and any(fnmatchcase(value.column, pattern) for pattern in concern.columns)
    )


def _with_other_values(ledger: Ledger, concern: Concern, doubted: Sequence[Value]) -> Concern:
    """Give a concern its other values: the references, or else another file's undoubted ones."""
    others = [ledger.reference[v.cell] for v in doubted if v.cell in ledger.reference]
    whose = _named(others)
    if not others:
        rivals = [ledger.rivals[value.cell] for value in doubted if value.cell in ledger.rivals]
        found = ledger.snapshot.concerns
        others = [rival for rival in rivals if not any(_is_about(c, rival) for c in found)]
        whose = f"the values in {some(dict.fromkeys(v.source.name for v in others), 2)}"
    return replace(concern, instead=[(*v.cell, v.value) for v in others], instead_is=whose)


def _named(references: Sequence[Value]) -> str:
    """Such as "the published figure"."""
    noun = "figures" if len(references) > 1 else "figure"
    if issued := [value.source.year for value in references if value.source.kind == "issued"]:
        return f"the {noun} behind the forecast for {issued[-1]}"
    return f"the published {noun}"


def differences(ledger: Ledger) -> Iterator[Concern]:
    mixed = in_another_calibration(ledger)
    wrong = [
        value
        for value in ledger.own
        if value.cell in ledger.reference and not ledger.is_sound(value) and value not in mixed
    ]
    groups: dict[tuple[str, str, str], dict[Value, float]] = defaultdict(dict)
    for value in _not_following_cpue(wrong):
        right = ledger.reference[value.cell].value
        size = 1.0 if isinstance(right, str) else abs(float(value.value) - right)
        kind = ledger.reference[value.cell].source.kind
        groups[value.source.name, value.column, kind][value] = size
    for sizes in groups.values():
        named, typical = list(sizes), statistics.median(sizes.values())
        if len(sizes) > LISTED:
            named = [value for value in named if sizes[value] > 5 * typical][:LISTED]
        rest = [value for value in sizes if value not in named]
        for group in filter(None, [*([value] for value in named), rest]):
            yield _difference(ledger, group, max(group, key=sizes.__getitem__))


def _difference(ledger: Ledger, group: Sequence[Value], worst: Value) -> Concern:
    columns, years = with_derived(worst.column), [value.year for value in group]
    right = ledger.reference[worst.cell]
    text = f"{stated(worst)} ({worst.source}), but {_named([right])} is {brief(right.value)}"
    if len(group) > 1:
        shown = spans(year_label(*value.cell) for value in group)
        text += f"; that is the largest of its differences in {shown}"
    remedy = "Correct it, remove an outdated file,"
    if worst.source.kind == "issued":
        remedy = "Put the right figure in a file in inputs/,"
    concern = Concern(
        "differs-from-issued" if right.source.kind == "issued" else "differs-from-published",
        f"{text}.",
        columns,
        years,
        [worst.source.name],
        remedy=f"{remedy} or accept a real revision.",
        instead=_references(ledger, columns, years),
        instead_is=_named([ledger.reference[value.cell] for value in group]),
    )
    # It may have been accepted as a conflict with a file that had the old figure, and is now gone.
    instead = _references(ledger, [worst.column], years)
    return replace(concern, formerly=[replace(concern, code="other-source", instead=instead)])


def _references(ledger: Ledger, columns: Sequence[str], years: Sequence[int]) -> list[Replacement]:
    cells = [(column, year) for year in years for column in columns]
    return [(*cell, ledger.reference[cell].value) for cell in cells if cell in ledger.reference]


def _not_following_cpue(doubted: Sequence[Value]) -> list[Value]:
    """A doubt of CPUE covers CPUE_raw too, and is not repeated for it."""
    years = {value.year for value in doubted if value.column == "CPUE"}
    return [value for value in doubted if value.column != "CPUE_raw" or value.year not in years]


def unusual_values(ledger: Ledger) -> Iterator[Concern]:
    mixed, faults = in_another_calibration(ledger), {}
    for value in ledger.unreferenced:
        far = FAR_DEVIATIONS if value.column in ledger.established else FAR_IN_NEW_COLUMN
        if value not in mixed and (how := _how_far(value, ledger.series[value.column], far)):
            faults[value] = how
    for value in _not_following_cpue(list(faults)):
        yield Concern(
            "far-value",
            f"{stated(value)} ({value.source}), which {faults[value]}.",
            with_derived(value.column),
            [value.year],
            [value.source.name],
            remedy="Check its digits and its unit.",
        )


def _how_far(value: Value, series: Mapping[int, float | str], deviations: float) -> str:
    """How a value lies far from the rest of its series, or nothing. Harvests vary by factors."""
    others = [x for year, x in series.items() if year != value.year and isinstance(x, float)]
    if len(others) < MIN_HISTORY or isinstance(value.value, str):
        return ""
    low, high = min(others), max(others)
    if low <= value.value <= high:
        return ""
    logged = is_outcome(value.column) and min(low, value.value) > 0
    for scale in (float, math.log)[: 1 + logged]:
        scaled = [scale(x) for x in others]
        distance = abs(scale(value.value) - statistics.fmean(scaled))
        if distance > deviations * statistics.stdev(scaled):
            return f"is far outside the other years' {low:.4g} to {high:.4g}"
    return ""


def changes_of_vessel(ledger: Ledger) -> Iterator[Concern]:
    for value in (value for value in ledger.unreferenced if value.column == "vessel"):
        last = max((y for y in ledger.series["vessel"] if y < value.year), default=value.year)
        if (before := ledger.series["vessel"][last]) != value.value:
            when = "the year before" if last == value.year - 1 else f"in {last}"
            yield Concern(
                "changed-vessel",
                f"The vessel of {value.year} is {value.value} ({value.source}), and was {before} "
                f"{when}.",
                ["CPUE", "vessel", JUNE_INDEX],
                [value.year],
                [value.source.name],
                remedy="CPUE depends on it: check the name, and any factor under [vessels].",
            )


def provisional_values(ledger: Ledger) -> Iterator[Concern]:
    by_year = defaultdict(list)
    for value in ledger.own:
        if value.provisional and not ledger.is_sound(value):
            by_year[value.year].append(value)
    for year, group in by_year.items():
        columns = [value.column for value in group]
        concern = Concern(
            "provisional",
            f"The sea temperature of {year} is provisional ({some(columns, 2)}): it is averaged "
            "from daily data.",
            columns,
            [year],
            [group[0].source.name],
            remedy="Refresh again when the monthly product has arrived.",
        )
        yield _with_other_values(ledger, concern, group)


def edited_regions(ledger: Ledger) -> Iterator[Concern]:
    snapshot = ledger.snapshot
    for region in snapshot.regions:
        if not region["shipped"] and (name := region["name"]) in definitions("sst")["water_cells"]:
            yield Concern(
                "edited-region",
                f"Region {name} is edited, so its indices are not the agency's, although they have "
                "the same names.",
                [index.column for index in snapshot.sst_indices if index.region == name],
                snapshot.table.JYear.tolist(),
                ["regions.geojson"],
                facts=[region["fingerprint"]],
                remedy="`pinkcast regions diff` shows the effect.",
            )


CHECKS = (
    found_by_readers,
    unread_files,
    gaps_in_june,
    provisional_values,
    differences,
    unusual_values,
    changes_of_vessel,
    edited_regions,
)
