"""Checks of the settings that the values are computed with.

They are compared with those of the newest frozen forecast, or else with the shipped ones.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import fmean

from ...base.doubts import Concern
from ...base.messages import some, spans
from ...data import SstIndex
from ...ingest.sheets.spelling import MONTHS
from ...ingest.sst.seasons import season_months
from ...ingest.survey.catch import CALIBRATED, JUNE_INDEX
from ...ingest.survey.vessels import fleet
from ...ingest.values import Value, agrees
from ..project.folder import SETTINGS
from .reference import Ledger


def calibrations(ledger: Ledger) -> Iterator[Concern]:
    """A changed vessel factor, and given indices that still have the old one, as one concern."""
    changed, mixed = _changed_factors(ledger), _mixed_calibration(ledger)
    if changed and mixed:
        yield replace(
            changed,
            message=f"{changed.message} {mixed.message}",
            remedy=f"{changed.remedy} {mixed.remedy}",
            years=sorted({*changed.years, *mixed.years}),
            formerly=[mixed],
        )
    else:
        yield from filter(None, [changed, mixed])


def _changed_factors(ledger: Ledger) -> Concern | None:
    last, now = ledger.plan.memory.latest, ledger.plan.fleet
    then = {**fleet().factors, **(last.factors if last else {})}
    instead, changed = [], {}
    for value in ledger.own:
        if value.column in CALIBRATED and (value.from_hauls or value.source.kind == "issued"):
            vessel = str(ledger.series["vessel"].get(value.year))
            old, new = then.get(vessel), now.factors.get(vessel)
            if old and new and not math.isclose(old, new):
                instead.append((*value.cell, float(value.value) * old / new))
                changed[vessel] = f"{vessel}'s factor is {new:.4g}, not {old:.4g}"
    if not instead:
        return None
    whose = f"in the {last.issue.year} forecast" if last else "in the published figures"
    text = f"{some(changed.values(), 3, '; ')} as {whose}"
    if (calibration := (last and last.issue.calibration) or "pooled") != now.calibration:
        text = f'the calibration is "{now.calibration}", not "{calibration}", so {text}'
    return Concern(
        "changed-factor",
        f"In {SETTINGS}, {text}. The factor multiplies ln(catch + 1).",
        sorted({column for column, _, _ in instead}),
        sorted({year for _, year, _ in instead}),
        [SETTINGS],
        facts=[str([(vessel, round(now.factors[vessel], 6)) for vessel in sorted(changed)])],
        instead=instead,
        instead_is=f"the calibration {whose}",
        remedy="Correct the setting, or accept a real change.",
    )


def _mixed_calibration(ledger: Ledger) -> Concern | None:
    if not (mixed := in_another_calibration(ledger)):
        return None
    years, files = [v.year for v in mixed], list(dict.fromkeys(v.source.name for v in mixed))
    junes = [
        (JUNE_INDEX, year, float(june) * ledger.recalibration(year))
        for year in years
        if (june := ledger.series[JUNE_INDEX].get(year))
    ]
    return Concern(
        "mixed-calibration",
        f"CPUE for {spans(years)} is used as given ({some(files)}), so it has the pooled "
        "calibration, not the one in pinkcast.toml.",
        ["CPUE", JUNE_INDEX] if junes else ["CPUE"],
        years,
        files,
        facts=[str([round(ours, 3) for ours in mixed.values()])],
        instead=[*((*value.cell, ours) for value, ours in mixed.items()), *junes],
        instead_is="one calibration throughout",
        remedy="Put those years' hauls in inputs/hauls/.",
    )


def in_another_calibration(ledger: Ledger) -> dict[Value, float]:
    """Indices that were given with the pooled calibration, and their values with the project's."""
    mixed = {}
    for value in ledger.values.values():
        if value.column == "CPUE" and not (value.from_hauls or value.source.year):
            ours = float(value.value) * ledger.recalibration(value.year)
            right = ledger.reference[value.cell].value if value.cell in ledger.reference else ours
            if not (
                ledger.is_sound(value)
                or agrees(value.value, right)
                or math.isclose(ours, float(value.value))
            ):
                mixed[value] = ours
    return mixed


def changed_seasons(ledger: Ledger) -> Iterator[Concern]:
    """The user's own seasons, if their months differ from the last frozen forecast's."""
    if not (last := ledger.plan.memory.latest):
        return
    issued = ledger.plan.memory.figures
    for name, then in last.snapshot.settings.get("seasons", {}).items():
        now = list(ledger.plan.settings.seasons.get(name, then))
        columns = [index.column for index in ledger.snapshot.sst_indices if index.season == name]
        cells = [(column, year) for column in columns for year in ledger.series.get(column, ())]
        if now == then or not cells:
            continue
        others = issued | _season_means(ledger, name, then, {year for _, year in cells})
        known = [(*cell, others[cell]) for cell in cells if cell in others]
        yield Concern(
            "changed-season",
            f"In {SETTINGS}, the season {name} is {_in_words(now)}, not {_in_words(then)} as in "
            f"the {last.issue.year} forecast.",
            columns,
            sorted({year for _, year in cells}),
            [SETTINGS],
            facts=[name, str(now)],
            instead=known if len(known) == len(cells) else (),
            instead_is=f"the months of the {last.issue.year} forecast",
            remedy="Restore its months, give the new season another name, or accept a real change.",
        )


def _season_means(
    ledger: Ledger, name: str, months: Sequence[int], years: set[int]
) -> dict[tuple[str, int], float]:
    """A season's indices with other months, as far as today's grids have them."""
    monthly = {
        (SstIndex(x["region"], x["source"], name).column, x["year"], x["month"]): x["sst"]
        for x in ledger.snapshot.monthly_sst
    }
    return {
        (column, year): fmean(monthly[key] for key in keys)
        for column in {key[0] for key in monthly}
        for year in years
        for keys in [[(column, *month) for month in season_months(months, year)]]
        if all(key in monthly for key in keys)
    }


def _in_words(months: Sequence[int]) -> str:
    return "-".join(MONTHS[month - 1] for month in months)


CHECKS = (calibrations, changed_seasons)
