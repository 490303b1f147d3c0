"""The check of the values that were offered but not used (the losers of ingest/offers.py).

A loser that differs from the value in use becomes a concern, unless there is a good reason to
ignore it. Say that final.csv gives 22.9 for the harvest of 2025, and september.csv gives 20.9:

- That raises a concern, with 20.9 as the other value. Then weighing.py works out how far 20.9
  would move the forecast, and so whether the doubt blocks.
- It does not if september.csv ends a year earlier, and 22.9 agrees with the published or frozen
  figure. Then that file is simply outdated.
- Nor does it if the user has given final.csv a higher priority. But once a forecast is frozen, the
  setting no longer excuses a later year, because the user may have forgotten it.

If the two files also disagree in other years, it is still one concern.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from ...base.doubts import Concern
from ...base.file_names import heading_for
from ...data import definitions, year_label
from ...ingest.covariates.choice import (
    by_cause,
    described,
    differs,
    is_from_grid,
    is_other_reading,
    setting_lines,
)
from ...ingest.offers import Loser
from ...ingest.sheets.spelling import MONTHS
from ...ingest.survey.catch import CALIBRATED, COVARIATES
from ...ingest.tables.advice import settle_advice
from ...ingest.values import agrees, with_derived
from .ids import is_accepted
from .reference import Ledger
from .value_doubts import differences

CHOSEN = ("priority", "answer", "skip")
"""The values of `Loser.why` which mean that the user made the choice, with a setting."""
RIVALS = {
    "marked_rows": "those rows left out",
    "similar_stations": "those hauls counted",
    "sums": "the file's own figure",
    "sheet": "that sheet",
    "table": "that table",
    "skip": "that file",
}
"""What a message calls a rival, by the setting that settles it. A column goes by its heading."""


def lost_offers(ledger: Ledger) -> Iterator[Concern]:
    """One concern for each cause. A year that the user has accepted by itself stays apart."""
    losers = [loser for loser in _differing(ledger) if not _is_excused(ledger, loser)]
    revisions = [x for x in differences(ledger) if is_accepted(ledger, x)] if losers else []
    for cause in by_cause(losers):
        unsettled = []
        for part in _parts(cause):
            if is_accepted(ledger, concern := _concern(ledger, part)):
                yield concern
            elif not _has_only_old_figures(concern, revisions):
                unsettled += part
        if unsettled:
            yield _concern(ledger, unsettled)


def _parts(cause: list[Loser]) -> list[list[Loser]]:
    """The parts that a user may have accepted separately: for two tables, each year."""
    if is_other_reading(cause[0]) or is_from_grid(cause[0]):
        return [cause]
    years = dict.fromkeys(loser.value.year for loser in cause)
    return [[loser for loser in cause if loser.value.year == year] for year in years]


def _has_only_old_figures(concern: Concern, revisions: Sequence[Concern]) -> bool:
    """Whether the losing file just has the old figures, whose revision the user has accepted.

    If the user has accepted 22.9 in place of the published 21.26, a file with 21.26 is no news.
    """
    revised = {(column, year): x for other in revisions for column, year, x in other.instead}
    return bool(concern.instead) and all(
        (column, year) in revised and agrees(x, revised[column, year])
        for column, year, x in concern.instead
    )


def _differing(ledger: Ledger) -> Iterator[Loser]:
    """The losers that differ from the value in use, or that would add a new year.

    An index from hauls has the project's calibration, and one from a table has the pooled one. So
    the loser is converted to the winner's before they are compared.
    """
    for loser in ledger.snapshot.losers:
        value, used = loser.value, ledger.values.get(loser.value.cell)
        if used is None:  # Nothing won this cell, as when its only file is skipped.
            if value.year > max(ledger.series.get(value.column, ()), default=value.year):
                yield loser
        elif value.source.kind in ("file", "download") and differs(used, loser):
            if value.column in CALIBRATED and value.from_hauls != used.from_hauls:
                factor = ledger.recalibration(value.year) ** (1 if used.from_hauls else -1)
                loser = replace(loser, value=replace(value, value=float(value.value) * factor))
            if differs(used, loser):
                yield loser


def _is_excused(ledger: Ledger, loser: Loser) -> bool:
    """Whether there is a good reason to say nothing of a loser that differs."""
    used = ledger.values.get(loser.value.cell)
    # Its file is outdated, and the value in use agrees with the published or frozen one.
    if used and loser.older and ledger.is_sound(used):
        return True
    # The user never rejected these. Report them if the value in use is new, or has been revised.
    if loser.why in ("word", "rival"):
        if used is None:  # Another check reports an unread file that has a new year.
            return _is_unread(loser)
        return not ledger.is_open(used) or _is_outranked(ledger, loser)
    # Another file gives the value, so it does not matter how this one is read.
    winners = used.source.files if used else ()
    if loser.why in ("setting", "answer") and winners and loser.file not in winners:
        return True
    # The user chose, and did so for this forecast.
    return loser.why in CHOSEN and not _is_left_over(ledger, loser)


def _is_unread(loser: Loser) -> bool:
    """Whether a "word" or "rival" loser is from a file that is not read at all."""
    return loser.why == "word" or loser.settings[0][1] == "skip"


def _is_outranked(ledger: Ledger, loser: Loser) -> bool:
    """Whether its file has lost this cell anyway, to a file with a higher priority."""
    lost = (x for x in ledger.snapshot.losers if x.why == "priority" and x.file == loser.file)
    return any(other.value.cell == loser.value.cell for other in lost)


def _is_left_over(ledger: Ledger, loser: Loser) -> bool:
    """Whether it lost to a setting from the last frozen forecast that may no longer be meant.

    Say that sheet = "2026" was set for last year's forecast. That is left over if another sheet
    now gives a value for a later year, or if the sheet that was passed over has been revised.
    """
    if not ((last := ledger.plan.memory.latest) and all(map(last.had, loser.settings))):
        return False
    is_new = year_label(*loser.value.cell) >= last.issue.year
    return is_new or (loser.why == "answer" and not last.knew(loser.value))


def _concern(ledger: Ledger, group: Sequence[Loser]) -> Concern:
    """A concern about the values in use, with the losers as what might be right instead."""
    first, others = group[0], {loser.value.cell: loser.value.value for loser in group}
    columns, years = (list(dict.fromkeys(part)) for part in zip(*others, strict=True))
    cells = [cell for cell in product(columns, sorted(years)) if cell in ledger.values]
    used = [ledger.values[cell] for cell in cells if cell in others]
    noun = "values" if len(others) > 1 or "CPUE" in columns else "value"
    code, instead_is = "other-source", f"the {noun} in {first.file}"
    if is_other_reading(first):
        code, instead_is = "other-reading", f"the other {noun}"
    if first.why == "rival":
        _, key, answer = first.settings[-1]
        code, instead_is = "rival-in-file", RIVALS.get(key, f'"{answer}"')
    concern = Concern(
        code,
        described(group, ledger.values),
        list(dict.fromkeys(own for column in columns for own in with_derived(column))),
        sorted(years),
        list(dict.fromkeys(file for value in used for file in value.source.files)) or [first.file],
        remedy=_remedy(ledger, first),
        facts=[key for _, key, _ in first.settings if is_other_reading(first)],
        instead=[(*cell, others.get(cell, ledger.values[cell].value)) for cell in cells],
        instead_is=instead_is,
        unread=len(used) < len(others),
    )
    return (
        concern
        if is_other_reading(first)
        else replace(concern, formerly=[*_former(ledger, concern)])
    )


def _remedy(ledger: Ledger, loser: Loser) -> str:
    last = ledger.plan.memory.latest
    if last and loser.why in CHOSEN:
        return (
            f"The setting {setting_lines(loser)} is left from the {last.issue.year} forecast. "
            "Change or remove it, or accept this if it still holds."
        )
    if loser.why == "rival":
        advice = settle_advice(loser.file, [(key, value) for _, key, value in loser.settings])
        if _is_unread(loser):
            return f"If it is right, fix it and remove the other file. If not, {advice}."
        return f"Correct the file, or {advice}."
    if loser.why == "word":
        return "If it is right, move it to its folder in inputs/. If not, set skip = true for it."
    if is_other_reading(loser):
        return "Correct or remove that setting, or accept this if it is right."
    if loser.why == "joined":
        return f"If hauls were withdrawn or renumbered, remove {loser.to}."
    if loser.why == "tie":
        return (
            f"If {loser.to} is right, accept this. If not, remove it, or put a higher priority, "
            f"such as priority = 1, under {heading_for(loser.file)} in pinkcast.toml."
        )
    return f"Correct or remove the wrong one. If {loser.to} is right, accept this."


def _former(ledger: Ledger, concern: Concern) -> Iterator[Concern]:
    """The forms that this concern had up to version 0.3.0, so that an id accepted then still holds.

    Such an id was made from the values in use alone, and which of them went in depended on the
    source. For a conflict in CPUE, it might have been CPUE alone, or every index from those hauls,
    with or without "July 2026". So each possible form is yielded, and the one whose id the user has
    stored will match. Nothing here matters for a doubt that was accepted later.
    """
    index, seasons = ledger.sst_indices.get(concern.columns[0]), ledger.plan.settings.seasons
    family = [index._replace(season=season).column for season in seasons] if index else []
    cruises = [f"{MONTHS[m - 1]} {concern.years[0]}" for m in definitions("survey")["months"]]
    given = [column for column in concern.columns if column != "CPUE_raw"]
    for columns in (concern.columns, given, family or COVARIATES):
        values = [ledger.values[c] for c in product(columns, concern.years) if c in ledger.values]
        overlaps = not {*columns}.isdisjoint(concern.columns)
        for doubted, cruise in product([values, ledger.unsettled(values)], ["", *cruises]):
            if doubted and overlaps:
                names, years = [v.column for v in doubted], [v.year for v in doubted]
                yield replace(concern, columns=names, years=years, facts=[cruise], instead=())


CHECKS = (lost_offers,)
