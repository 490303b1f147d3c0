"""What a change of regions does to the cells, the indices and the forecast."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from ...base.arguments import argument
from ...base.messages import PinkcastError, collect_warnings, note, spans, warn
from ...forecast.comparison import compare_candidates
from ...forecast.result import Forecast
from ...ingest.sst.indices import water_cells
from ...regions import Regions
from ...regions.cells import Water, cell_set, unknown, wet
from ..project.assembly import assemble
from ..project.inputs import Inputs
from ..project.memory import ProjectState
from ..project.settings import Settings
from ..project.snapshot import Snapshot
from ..words.labels import plain_part
from ..words.wording import listed
from .plan import Request, forecast_of, plan_for


@dataclass(frozen=True)
class Outcome:
    """What one set of regions gives. `problems` says why a part is missing or doubtful."""

    snapshot: Snapshot | None
    forecast: Forecast | None
    problems: list[str]


@dataclass(frozen=True)
class RegionDiff:
    """`lines` gives both forecasts, and whether each changed region forecasts better."""

    cells: pd.DataFrame
    indices: pd.DataFrame
    models: pd.DataFrame
    lines: list[str]


def outcome_of(settings: Settings, inputs: Inputs, regions: Regions, request: Request) -> Outcome:
    snapshot = forecast = None
    with collect_warnings(quiet=True) as problems:
        try:
            snapshot = assemble(settings, inputs, regions)
            forecast = forecast_of(plan_for(ProjectState(settings, snapshot), request))
        except PinkcastError as error:
            problems[:0] = error.problems
    return Outcome(snapshot, forecast, problems)


def compare_regions(
    settings: Settings, inputs: Inputs, old: Regions, new: Regions, request: Request
) -> RegionDiff:
    if not (water := water_cells(inputs.layers)):
        note(
            "There is no Coral Reef Watch grid, so land cells are counted too. "
            f"Refresh a project, or add {argument('grid')}."
        )
    before = outcome_of(settings, inputs, old, request)
    year = before.forecast.year if before.forecast else request.year
    after = outcome_of(settings, inputs, new, replace(request, year=year))
    if before.snapshot is None or after.snapshot is None:
        raise PinkcastError((after if after.snapshot is None else before).problems[0])
    for problem in after.problems:
        warn(problem)
    cells = cell_changes(old, new, water)
    changed = list(cells.region[cells.gained + cells.lost + cells.unknown > 0])
    lines = [
        f"Before: {verdict(before, before.forecast)}",
        f"After: {verdict(after, before.forecast)}",
        *(
            line
            for name in changed
            if name in new
            for line in ["", *comparison_lines(after, name, before)]
        ),
    ]
    indices = index_changes(before.snapshot, after.snapshot, changed)
    return RegionDiff(cells, indices, model_changes(before.forecast, after.forecast), lines)


def verdict(outcome: Outcome, like: Forecast | None) -> str:
    """The forecast in words. It uses the model of `like`, so that only the regions differ."""
    if (result := outcome.forecast) is None:
        return "no forecast."
    model = (like or result).model
    for row in result.models[result.models.model == model].itertuples():
        return f"{row.forecast:.2f} million for {result.year}, by {model}."
    return f"{model} gives no forecast ({result.left_out.get(model, 'its region is gone')})."


def cell_changes(old: Regions, new: Regions, water: Water) -> pd.DataFrame:
    rows = []
    for name in old | new:
        before, after = (wet(side.get(name, shapely.Polygon()), water) for side in (old, new))
        beyond = len(unknown(cell_set(new.get(name, shapely.Polygon())), water)) if water else 0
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


def comparison_lines(outcome: Outcome, region: str, reference: Outcome) -> list[str]:
    """Whether a region's indices forecast better than the reference's headline, in sentences.

    The reference keeps its own values, even where it is an edit of that very region.
    """
    usual, snapshot = reference.forecast, outcome.snapshot
    name = usual and (usual.model if usual.model in usual.fits else usual.rule_choice)
    if not (usual and name and snapshot and usual.definition.kind == "regression"):
        return [f"There is no regression model that {region} could be compared with."]
    model, table = usual.fits[name].model, usual.table.set_index("JYear")
    drawn = snapshot.table.set_index("JYear").reindex(table.index)
    indices = (x for x in snapshot.sst_indices if (x.region, x.source) == (region, usual.sst))
    own = {index.column: index.season for index in indices}
    same = [c for c in own if c == model.candidate and drawn[c].equals(table[c])]
    seasons = {f"drawn_{season}": season for c, season in own.items() if c not in same}
    table = table.assign(**{f"drawn_{season}": drawn[c] for c, season in own.items()})
    try:
        found = compare_candidates(
            table.reset_index(), usual.definition, model, list(seasons), year=usual.year
        )
    except PinkcastError:
        return [f"{region} has too few years of temperatures to be compared with model {name}."]
    best = found.table.iloc[0]
    better = found.table.candidate[found.table.verdict == "better"].map(seasons).map(plain_part)
    subject = f"{region} in its other seasons" if same else region
    lines = [
        f"{subject} forecasts clearly better than model {name}, in {listed(better)}."
        if len(better)
        else f"{subject} is not clearly better than model {name}.",
        f"Over {spans(found.scored[best.candidate])}, its best season, "
        f"{plain_part(seasons[best.candidate])}, would have missed by {best.mape:.1f}% on average, "
        f"and {name} by {best.mape - best.difference:.1f}%. The difference is "
        f"{best.difference:+z.1f} points "
        f"(95% interval {best.difference_lower:+z.1f} to {best.difference_upper:+z.1f}).",
    ]
    now = outcome.forecast
    if now and not len(better) and _newly_picked(now, usual) in own:
        lines.append(
            f"The selection rule would pick it all the same, since it scores only "
            f"{len(now.mape_years)} years. Pin a model to prevent that."
        )
    if len(better):
        lines.append("If you tried many shapes, one of them was likely to do well by chance.")
    return lines


def _newly_picked(now: Forecast, usual: Forecast) -> str | None:
    """The covariate of the rule's choice, if that is another model than before."""
    fit = now.fits.get(str(now.rule_choice))
    return fit.model.candidate if fit and now.rule_choice != usual.rule_choice else None
