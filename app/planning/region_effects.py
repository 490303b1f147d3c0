"""What a change of regions does to the cells, the indices and the forecast."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from ...base.arguments import argument
from ...base.messages import PinkcastError, note, warn
from ...forecast.result import Forecast
from ...ingest.sst.sea_cells import water_cells
from ...regions import Regions
from ...regions.cells import Water, count_beyond, wet
from ..project.inputs import Inputs
from ..project.settings import Settings
from ..project.snapshot import Snapshot
from .plan import Request
from .region_outcome import Outcome, outcome_of
from .region_verdicts import (
    comparison_lines,
    edit_answers,
    forecast_line,
    headline_basis,
    leading_index,
)


@dataclass(frozen=True)
class RegionDiff:
    """`lines` gives both forecasts, and whether the edit of each region helped."""

    cells: pd.DataFrame
    indices: pd.DataFrame
    models: pd.DataFrame
    lines: list[str]
    summary: list[str]
    """The same lines, without the other seasons."""


def compare_regions(
    settings: Settings,
    inputs: Inputs,
    old: Regions,
    new: Regions,
    request: Request,
    before: Outcome,
) -> RegionDiff:
    """`before` is the outcome of the `old` regions."""
    if not (water := water_cells(inputs.layers)):
        note(
            "There is no Coral Reef Watch grid, so land cells are counted too. "
            f"Refresh a project, or add {argument('grid')}."
        )
    year = before.forecast.year if before.forecast else request.year
    after = outcome_of(settings, inputs, new, replace(request, year=year))
    if before.snapshot is None or after.snapshot is None:
        raise PinkcastError((after if after.snapshot is None else before).problems[0])
    for problem in after.problems:
        warn(problem)
    cells = cell_changes(old, new, water)
    changed = list(cells.region[cells.gained + cells.lost + cells.unknown > 0])
    lines = [
        f"Before: {forecast_line(before, before.forecast)}",
        f"After: {forecast_line(after, before.forecast)}",
        *filter(None, [headline_basis(before.forecast, changed, new)]),
    ]
    lines += [] if changed else ["No region has gained or lost a water cell."]
    summary = list(lines)
    for name in filter(new.__contains__, changed):
        first, others = _region_lines(before, after, name, list(settings.seasons))
        verdicts = comparison_lines(after, name, before)
        lines += ["", *first, *others, *verdicts]
        summary += ["", *first, *verdicts]
    indices = index_changes(before.snapshot, after.snapshot, changed)
    models = model_changes(before.forecast, after.forecast)
    return RegionDiff(cells, indices, models, lines, summary)


def _region_lines(
    before: Outcome, after: Outcome, region: str, seasons: list[str]
) -> tuple[list[str], list[str]]:
    """Whether the edit helped in the headline's season, and then in each of the others."""
    answers = edit_answers(before.forecast, after, region, region, seasons)
    leading = leading_index(before.forecast, seasons)
    first = answers.pop(leading.season if leading else seasons[0])
    return (
        [*filter(None, [f"Did the edit of {region} help? {first.verdict}", first.detail])],
        [f"  {answer.brief}" for answer in answers.values() if answer.brief],
    )


def cell_changes(old: Regions, new: Regions, water: Water) -> pd.DataFrame:
    rows = []
    for name in old | new:
        before, after = (wet(side.get(name, shapely.Polygon()), water) for side in (old, new))
        beyond = count_beyond(new.get(name, shapely.Polygon()), water)
        rows.append(
            (name, len(before), len(after), len(after - before), len(before - after), beyond)
        )
    return pd.DataFrame(rows, columns=["region", "before", "after", "gained", "lost", "unknown"])


def index_changes(old: Snapshot, new: Snapshot, regions: list[str]) -> pd.DataFrame:
    """The indices of the named regions, for each year in which the new regions have them."""
    before = {value.cell: value.value for value in old.values}
    columns = {index.column for index in new.sst_indices if index.region in regions}
    rows = [
        (v.column, v.year, before.get(v.cell, np.nan), v.value)
        for v in new.values
        if v.column in columns
    ]
    table = pd.DataFrame(sorted(rows), columns=["index", "JYear", "before", "after"])
    return table.assign(change=table.after - table.before)


def model_changes(old: Forecast | None, new: Forecast | None) -> pd.DataFrame:
    """Forecast and MAPE of each side's headline model, and of every model that moved."""
    columns = ["forecast", "mape"]
    before, after = (
        side.models.set_index("model")[columns]
        if side
        else pd.DataFrame(columns=columns, dtype=float)
        for side in (old, new)
    )
    table = before.add_suffix("_before").join(after.add_suffix("_after"), how="outer")
    moved = ~np.isclose(table.forecast_before, table.forecast_after, rtol=0, atol=1e-9)
    table = table[moved | table.index.isin([side.model for side in (old, new) if side])]
    table = table.sort_values("mape_after").rename_axis("model").reset_index()
    return table[["model", "forecast_before", "forecast_after", "mape_before", "mape_after"]]
