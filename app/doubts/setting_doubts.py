"""Checks of the settings that the values are computed with."""

import math
from collections.abc import Iterator

from ...base.doubts import Concern
from ...base.messages import some, spans
from ...ingest.published import published_cells
from ...ingest.survey.catch import JUNE_INDEX
from ...ingest.survey.vessels import fleet
from ...ingest.values import Value, agrees
from .reference import Ledger


def mixed_calibration(ledger: Ledger) -> Iterator[Concern]:
    if mixed := in_another_calibration(ledger):
        years, files = [v.year for v in mixed], list(dict.fromkeys(v.source.name for v in mixed))
        junes = [
            (JUNE_INDEX, value.year, float(june) * ours / float(value.value))
            for value, ours in mixed.items()
            if (june := ledger.series[JUNE_INDEX].get(value.year))
        ]
        yield Concern(
            "mixed-calibration",
            f"CPUE for {spans(years)} is taken as given ({some(files)}), so it has the pooled "
            "calibration, not the one in pinkcast.toml. Put those years' hauls in inputs/hauls/.",
            ["CPUE", JUNE_INDEX] if junes else ["CPUE"],
            years,
            files,
            detail=str([round(ours, 3) for ours in mixed.values()]),
            instead=[*((*value.cell, ours) for value, ours in mixed.items()), *junes],
            instead_is="one calibration throughout",
        )


def in_another_calibration(ledger: Ledger) -> dict[Value, float]:
    """Indices that were given with the pooled calibration, and their values with the project's."""
    pooled, factors = fleet().factors, ledger.plan.fleet.factors
    hauls = {(haul["JYear"], haul["file"]) for haul in ledger.snapshot.hauls}
    mixed = {}
    for value in ledger.values.values():
        if value.column != "CPUE" or any((value.year, f) in hauls for f in value.source.files):
            continue
        cell = ("vessel", value.year)
        vessel = str(ledger.series["vessel"].get(value.year) or published_cells().get(cell))
        if vessel in pooled and not value.source.year:
            ours = float(value.value) * factors[vessel] / pooled[vessel]
            right = ledger.reference[value.cell].value if value.cell in ledger.reference else ours
            if not (
                ledger.is_sound(value)
                or agrees(value.value, right)
                or math.isclose(ours, float(value.value))
            ):
                mixed[value] = ours
    return mixed
