"""The table and the forecast that one set of regions gives."""

from dataclasses import dataclass, replace

from ...base.messages import PinkcastError, collect_warnings
from ...data import PUBLISHED_SOURCE
from ...forecast.result import Forecast
from ...ingest.sst.sea_cells import is_shipped, water_cells
from ...regions import Regions
from ...regions.cells import cell_set, unknown
from ...regions.files import shipped_regions
from ...regions.water import beyond_the_grid
from ..project.assembly import assemble
from ..project.inputs import Inputs
from ..project.memory import ProjectState
from ..project.settings import Settings
from ..project.snapshot import Snapshot
from .plan import Request, forecast_of, plan_for


@dataclass(frozen=True)
class Outcome:
    """`problems` says why a part is missing or doubtful."""

    snapshot: Snapshot | None
    forecast: Forecast | None
    problems: list[str]
    uncovered: tuple[str, ...] = ()
    """The edited and new regions that have no index, because no grid covers them."""


def outcome_of(settings: Settings, inputs: Inputs, regions: Regions, request: Request) -> Outcome:
    """A region that no grid covers is one problem, however many others follow from it."""
    outcome = _outcome(settings, inputs, regions, request)
    lacking = {name: shape for name, shape in regions.items() if not _has_index(outcome, name)}
    water = water_cells(inputs.layers) if lacking else {}
    causes = {
        name: beyond_the_grid(name, len(cells)) if water else _without_a_grid(name)
        for name, shape in lacking.items()
        if not is_shipped(name, shape, inputs.layers) and (cells := unknown(cell_set(shape), water))
    }
    if not causes:
        return outcome
    shipped = {name: shape for name, shape in shipped_regions().items() if name in causes}
    others = {name: shape for name, shape in regions.items() if name not in causes}
    anyway = _outcome(settings, inputs, others | shipped, request).problems
    problems = [*causes.values(), *(text for text in outcome.problems if text in anyway)]
    return replace(outcome, problems=problems, uncovered=tuple(causes))


def _outcome(settings: Settings, inputs: Inputs, regions: Regions, request: Request) -> Outcome:
    snapshot = forecast = None
    with collect_warnings(quiet=True) as problems:
        try:
            snapshot = assemble(settings, inputs, regions)
            forecast = forecast_of(plan_for(ProjectState(settings, snapshot), request))
        except PinkcastError as error:
            problems[:0] = error.problems
    return Outcome(snapshot, forecast, problems)


def _has_index(outcome: Outcome, region: str) -> bool:
    """A frozen forecast may give it one, though the cache is gone."""
    if (snapshot := outcome.snapshot) is None:
        return False
    own = (x for x in snapshot.sst_indices if (x.region, x.source) == (region, PUBLISHED_SOURCE))
    return bool(snapshot.table[[index.column for index in own]].notna().any(axis=None))


def _without_a_grid(name: str) -> str:
    return f'Region "{name}" is edited or new, so it has no index until a grid is downloaded.'
