"""Checks that need the fitted models: gaps in their data, their choice, and extrapolation."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ...base.doubts import Concern, id_text
from ...base.messages import some, spans
from ...data import definitions, is_outcome, sst_index, year_label
from ...forecast import reliance
from ...forecast.engine import beyond_their_range
from ...forecast.fitting.design import HARVEST, source_columns
from ...forecast.fitting.near_names import near_advice
from ...forecast.result import Forecast
from ...ingest.published import published_cells
from ...ingest.survey.catch import COVARIATES, JUNE, JUNE_INDEX
from ...ingest.survey.given_indices import LARGEST, TWO_MEANINGS
from ...ingest.values import Cell, stated
from ..planning.plan import ForecastPlan
from ..words import wording
from .reference import Ledger

SURVEYED = ("CPUE", "ISTI20_JJ", "ISTI20_MJJ")
FAR_RESIDUAL = 3.5
"""Studentized. The largest of the published harvests' is well below this."""
CLOSE_MAPE = 1
FAR_FORECAST = 0.15


def foreseen_gaps(plan: ForecastPlan) -> set[Cell]:
    """A June with no cruise and, for an outlook, the harvest of the season that is running."""
    cruises = definitions("survey")["cruises_not_made"]
    cells = {(JUNE_INDEX, year) for year, month in cruises if month == JUNE}
    if plan.method.outlook:
        cells.add((plan.method.response, plan.year - 2))
    return cells


def gaps(ledger: Ledger, result: Forecast) -> Iterator[Concern]:
    """Gaps that the headline would have used, unless the published figures have them too."""
    used, values = reliance.cells_used(result), ledger.values
    published, table = published_cells(), result.table.set_index("JYear")
    columns, last = {column for column, _ in published}, max(year for _, year in published)
    starts = {name: _first_year(ledger, table, name) for name in table}
    starts[JUNE_INDEX] = starts.get("CPUE")
    lacking = defaultdict(list)
    for column, year in sorted(used - values.keys() - foreseen_gaps(ledger.plan)):
        known = column in table and pd.notna(table[column].get(year))
        unmeasured = column in columns and year < last + (not is_outcome(column))
        if not (known or (unmeasured and (column, year) not in published)) and (
            year >= (starts.get(column) or result.year - 1)
        ):
            lacking[column].append(year)
    groups = defaultdict(list)
    for column, years in lacking.items():
        groups[tuple(years), is_outcome(column), _remedy(ledger.plan, column)].append(column)
    for (span, _, remedy), names in groups.items():
        loss = "some models are left out"
        if result.year - 1 not in span:
            loss = "the models are fitted without " + ("those years" if span[1:] else "that year")
        shown = spans(year_label(names[0], year) for year in span)
        strays = [c for c, year in values if year == span[-1] and c not in columns]
        near = "".join(f" {text}" for name in names if (text := near_advice(name, strays)))
        text = f"There is no {some(names, 3)} for {shown}, so {loss}."
        advice = f"{near} To add it, {remedy}.".lstrip()
        if LARGEST in names and ("CPUE_raw", span[-1]) in values:
            advice += (
                f" It comes only from hauls, because a table's {LARGEST} that holds a month's mean "
                "is read as CPUE_raw. Or pin a model that does not need it."
            )
        yield Concern("missing", text, names, span, remedy=advice)


def _first_year(ledger: Ledger, table: pd.DataFrame, column: str) -> int | None:
    """Where a column should start. A download that was stopped lacks its earliest years."""
    first, settings = table[column].first_valid_index(), ledger.plan.settings
    shipped = definitions("sst")["sources"]  # Another product may really start later.
    value, index = ledger.values.get((column, first)), sst_index(column, shipped)
    if value and index and index.source in shipped and value.source.kind == "download":
        return min(first, max(settings.first_year, table.CPUE.first_valid_index() or first))
    return first


def _remedy(plan: ForecastPlan, column: str) -> str:
    if "covariates" not in plan.request.flags:
        return wording.remedy_for(column, plan.settings.sources)
    if column in COVARIATES:
        return "name a file of hauls with --hauls, or put it in the --covariates table"
    return "put it in the --covariates table"


def fallbacks(ledger: Ledger, result: Forecast) -> Iterator[Concern]:
    """The headline is of another model or year than the user may expect."""
    plan = ledger.plan
    pin = plan.pin or plan.method.pins.get(result.year)
    if pin in result.left_out:
        yield Concern(
            "pin-without-forecast",
            f"The pinned model {pin} gives no forecast ({result.left_out[pin]}), so the rule chose "
            f"{result.model}.",
            years=[result.year - 1],
            facts=[str(pin), result.year],
            model=result.model,
            remedy="Add what it lacks, or pin another model.",
        )
    later = [
        value
        for value in ledger.own
        if value.column in (*SURVEYED, HARVEST)
        if year_label(value.column, value.year) >= result.year
    ]
    between_seasons = plan.is_issued and not ledger.gives_forecast
    if later and not (plan.request.year or between_seasons):
        year = max(year_label(value.column, value.year) for value in later)
        yield Concern(
            "earlier-year",
            f"This is the {result.noun} for {result.year}, although there are survey or harvest "
            f"data of {year} ({some(dict.fromkeys(v.source.name for v in later), 3)}).",
            years=[result.year - 1],
            facts=[result.year, year],
            model=result.model,
            remedy=(
                f"`pinkcast status --year {year + 1}` says what {year + 1} lacks. If you want "
                f"{result.year}, name it with --year."
            ),
        )


def two_meanings(ledger: Ledger, result: Forecast) -> Iterator[Concern]:
    """The user's terms name the largest haul, by a heading that one of their tables uses otherwise.

    They may have copied a formula that was written for that table.
    """
    found = next((x for x in ledger.snapshot.concerns if x.code == TWO_MEANINGS), None)
    if found and ledger.plan.names_largest_haul:
        means = ledger.series["CPUE_raw"]
        years = [year for year in sorted(ledger.series[LARGEST]) if year < result.year]
        yield replace(
            found,
            message=f"{found.message} But your terms get the largest haul by that name.",
            years=years,
            instead=[(LARGEST, year, means[year]) for year in years if year in means],
            instead_is="CPUE_raw",
            remedy=f"If they were written for that table, replace {LARGEST} with CPUE_raw in them.",
        )


def surprising_harvests(ledger: Ledger, result: Forecast) -> Iterator[Concern]:
    """New harvests that the headline's model misses by very much."""
    for fit in reliance.headline_fits(result)[:1]:
        residuals, variances = fit.deleted()
        far = residuals * fit.residuals > FAR_RESIDUAL**2 * variances
        expected = fit.in_fish(fit.y - residuals, variances)
        for year, fitted in zip(fit.design.years[far].tolist(), expected[far], strict=True):
            value = ledger.values.get((result.definition.response, year - 1))
            if value and value.cell not in ledger.reference:
                yield Concern(
                    "far-harvest",
                    f"{stated(value)} ({value.source}), far from the {fitted:.1f} that the model "
                    "expects of that year.",
                    [value.column],
                    [value.year],
                    [value.source.name],
                    remedy="Check its digits, and that it is complete.",
                )


def extrapolations(ledger: Ledger, result: Forecast) -> Iterator[Concern]:
    """Models that extrapolate. Leverage also catches a new combination of usual values."""
    for name, forecast in zip(result.models.model, result.models.forecast, strict=True):
        fit = result.fits.get(name)
        if fit and fit.extrapolates:
            columns, formula = source_columns(fit.model), fit.model.formula
            why = f"its leverage is {fit.leverage:.2f}, against at most {fit.hats.max():.2f}"
            why += f" ({outside})" if (outside := beyond_their_range(result, name)) else ""
        elif not result.fits and name == result.model and (why := beyond_their_range(result, name)):
            columns, formula = list(result.definition.indices[:1]), ""
        else:
            continue
        yield Concern(
            "extrapolation",
            f"Model {name} extrapolates beyond the fitted years to give {forecast:.1f} million: "
            f"{why}.",
            columns,
            [result.year - 1],
            facts=[formula],
            model=name,
            remedy="Check this year's values, and compare the other models.",
        )


def close_calls(ledger: Ledger, result: Forecast) -> Iterator[Concern]:
    """The rule could nearly as well have chosen a model with quite another forecast."""
    kept = reliance.kept_by_the_rule(result)
    mape = result.models.mape[result.models.selected].iloc[0]
    apart = (kept.forecast - result.forecast).abs()
    rivals = kept[
        ((kept.mape - mape).abs() <= CLOSE_MAPE) & (apart > FAR_FORECAST * result.forecast)
    ]
    if len(rivals):
        farthest = rivals.forecast[apart[rivals.index].idxmax()]
        others, keys = [], []
        for name, forecast, score in rivals[["model", "forecast", "mape"]].itertuples(index=False):
            beyond = result.fits[name].extrapolates
            text = f"{name} gives {forecast:.1f} million with a MAPE of {score:.1f}%"
            others.append(f"{text}, and extrapolates" if beyond else text)
            keys.append(
                id_text("extrapolating-rival" if beyond else "rival", name, forecast, score)
            )
        yield Concern(
            "close-call",
            f"The rule picks {result.model}, which gives {result.forecast:.1f} million with a MAPE "
            f"of {mape:.1f}%, but {some(others, 3, '; ')}. Past years do not show which is better.",
            years=[result.year - 1],
            facts=[result.year, f"{result.forecast:.1f}", str(keys)],
            model=result.model,
            effect=100 * (farthest / result.forecast - 1) if result.forecast else None,
            remedy=(
                f'Choose one, and pin it with --model, or with method = "{result.method}" and '
                f'model = "{result.model}" under [years.{result.year}] in pinkcast.toml.'
            ),
        )


def new_regions(ledger: Ledger, result: Forecast) -> Iterator[Concern]:
    used = {index.region for index in reliance.headline_indices(result)}
    for region in ledger.snapshot.regions:
        if (name := region["name"]) in used and name not in definitions("sst")["water_cells"]:
            yield Concern(
                "new-region",
                f"The headline uses region {name}, which is not one of the agency's. Among "
                "many regions, one will score well by chance.",
                files=["regions.geojson"],
                facts=[name, region["fingerprint"]],
                model=result.model,
                remedy=(
                    "`pinkcast regions diff` shows how it compares. Accept it if there is reason "
                    "to trust it, or pin another model."
                ),
            )


CHECKS = (
    gaps,
    fallbacks,
    two_meanings,
    surprising_harvests,
    extrapolations,
    close_calls,
    new_regions,
)
