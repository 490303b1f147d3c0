"""What the report says about the data: the survey index, its calibration and the yearly values."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ....base.messages import count
from ....data import definitions, in_celsius
from ....forecast.fitting.design import HARVEST, needed_columns, source_columns
from ....forecast.fitting.formula import parse_factor
from ....forecast.fitting.methods import basic_models, candidates_of
from ....forecast.result import Forecast
from ....ingest.survey.catch import COVARIATES, JUNE_INDEX, cruise_name
from ....ingest.survey.vessels import fleet
from ...planning.circumstances import lost_months, with_own_factors
from ...project.snapshot import survey_years
from ...rendering.blocks import Block, Equation, Figure, Heading, Paragraph, table_block
from ...words.labels import plain, with_unit
from ...words.wording import listed, sentences, year_spans
from ..charts import haul_chart
from ..shared.credits import Citations, run_by
from ..shared.facts import Facts
from .technical_words import paragraph, say

COLUMNS_PER_TABLE = 6


def data(facts: Facts, cite: Citations) -> Iterator[Block]:
    result = facts.result
    response, offered = result.definition.response, columns_offered(result)
    yield Heading("Data")
    yield paragraph(
        say("data.timing"),
        say(
            "data.harvest" if response == HARVEST else "data.other_response",
            response=plain(response),
        ),
        say("data.agencies", run_by=run_by(result.year - 1)),
    )
    if any(name in COVARIATES for name in offered):
        yield from _survey(facts, cite)
    yield from _new_hauls(facts)
    fit = result.fits.get(result.model)
    used = source_columns(fit.model) if fit else []
    temperatures = {name for name in offered if in_celsius(name, result.sst_sources)}
    shown = [name for name in offered if name in used or name not in temperatures]
    any_shown = not temperatures.isdisjoint(shown)
    yield Heading("Yearly values", 2)
    if temperatures:
        only = say("data.only_used", noun=result.noun) if any_shown else ""
        yield paragraph(say("data.temperature"), only)
    names = [name for name in shown if name != "odd_even_factor"]
    yield from _yearly_tables(result, names)


def columns_offered(result: Forecast) -> list[str]:
    """The responses, and every column with values that one of the method's models may use."""
    method, table = result.definition, result.table
    factors = [name for model in basic_models(method) for name in needed_columns(model)]
    factors += [*method.other_indices, *candidates_of(method, table.columns)]
    columns = [parse_factor(name).column for name in factors]
    names = dict.fromkeys([method.response, *method.responses[1:], *columns])
    return [name for name in names if name in table and table[name].notna().any()]


def _survey(facts: Facts, cite: Citations) -> Iterator[Block]:
    minutes, method = definitions("survey")["standard_minutes"], facts.result.definition
    yield Heading("The survey index and the vessel calibration", 2)
    yield Paragraph(say("data.survey", minutes=minutes, works=cite("murphy2019")))
    yield Equation(say("data.haul", minutes=minutes))
    has_june = JUNE_INDEX in columns_offered(facts.result)
    lost = [f"{month} {year}" for year, month in lost_months(facts.plan).items()]
    yield paragraph(
        say("data.index"),
        say("data.june_index") if has_june else "",
        say("data.lost", cruises=listed(lost)) if lost else "",
    )
    factors, works = _vessel_factors(facts), cite("wertheimer2010")
    own = [f"the {name}" for name in with_own_factors(facts.plan, factors.vessel)]
    calibration = sentences(
        say("data.calibration"),
        say("data.own_factors", vessels=listed(own)) if own else "",
        say("data.other_factors" if own else "data.paired", works=works),
    )
    if factors.empty:
        published = method.edition and facts.result.year <= method.edition
        yield paragraph(
            calibration, say("data.edition", edition=method.edition) if published else ""
        )
        return
    yield paragraph(calibration, say("data.assumed") if (factors.basis == "Supplied").any() else "")
    yield table_block(
        say("data.factors"),
        factors,
        {"vessel": "Survey vessel", "years": "Juvenile years", "basis": "Index"}
        | {"k": ("Factor k", 3)},
        name="vessels",
    )


def _new_hauls(facts: Facts) -> Iterator[Block]:
    snapshot, year = facts.plan.snapshot, facts.result.year - 1
    if not any(haul["JYear"] == year for haul in snapshot.hauls):
        return
    shown = ["JYear", "month", "station", "date", "haul", "catch", "minutes"]
    hauls = snapshot.haul_table.reindex(columns=shown)
    hauls["date"] = hauls.date.astype(object).where(hauls.date.notna(), "")
    hauls["haul"] = pd.to_numeric(hauls.haul, errors="coerce")
    hauls = hauls.sort_values(["date", "haul"])
    own, earlier = hauls[year == hauls.JYear], hauls[year > hauls.JYear]
    table = facts.result.table.set_index("JYear").loc[: year - 1]
    largest = np.expm1(table.get("adj_raw_pink_log", pd.Series(dtype=float)).dropna())
    finding = sentences(*(_cruise_text(year, *cruise) for cruise in own.groupby("month")))
    behind = ""
    if len(earlier):
        behind = say("hauls.earlier", years=year_spans(earlier.JYear))
    elif len(largest):
        behind = say("hauls.largest", years=year_spans(largest.index))
    yield Heading(f"The hauls of {year}", 2)
    yield Paragraph(finding)
    draw = partial(haul_chart.catches, own, earlier, largest)
    yield Figure("hauls", sentences(say("hauls.caption", year=year), behind), draw, finding)


def _cruise_text(year: int, month: int, hauls: pd.DataFrame) -> str:
    facts = {"cruise": cruise_name(year, month), "hauls": count(len(hauls), "haul")}
    if not hauls.catch.any():
        return say("hauls.empty", **facts)
    most = hauls.loc[hauls.catch.idxmax()]
    return say("hauls.cruise", total=hauls.catch.sum(), most=most.catch, at=most.station, **facts)


def _vessel_factors(facts: Facts) -> pd.DataFrame:
    """Each vessel's factor and years. An index that came without hauls has the pooled factor."""
    hauled = defaultdict(set)
    for haul in facts.plan.snapshot.hauls:
        hauled[haul["JYear"]].add((haul["vessel"], haul["k"], "From hauls"))
    table, years = facts.result.table, defaultdict(list)
    pooled = facts.plan.fleet.factors | fleet().factors  # A new vessel has only the team's factor.
    vessels = table.get("vessel", [None] * len(table))
    for year, vessel in zip(table.JYear, vessels, strict=True):
        given = [(vessel, pooled[vessel], "Supplied")] if vessel in pooled else []
        for row in sorted(hauled[year]) or given:
            years[row].append(year)
    rows = [(*row, year_spans(own)) for row, own in years.items()]
    return pd.DataFrame(rows, columns=["vessel", "k", "basis", "years"])


def _decimals(values: pd.Series) -> int:
    """Two, or as many more as give the largest value three figures. A large count has none."""
    digits = int(np.floor(np.log10(values.abs().max() or 1)))
    return 0 if digits >= 4 else min(max(2, 2 - digits), 15)


def _yearly_tables(result: Forecast, names: list[str]) -> Iterator[Block]:
    table = survey_years(result.table)
    for part, start in enumerate(range(0, len(names), COLUMNS_PER_TABLE), 1):
        columns: dict[str, Any] = {"JYear": "Juvenile year", "Year": "Harvest year"}
        for name in names[start : start + COLUMNS_PER_TABLE]:
            heading, values = with_unit(name, result), table[name]
            if values.dtype.kind == "f":
                columns[name] = (heading, _decimals(values))
            else:
                columns[name] = heading
        caption = say("data.continued" if start else "data.table")
        yield table_block(caption, table, columns, name=f"data_{part}" if start else "data")
