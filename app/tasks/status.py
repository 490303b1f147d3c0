"""What a forecast still lacks."""

import datetime as dt

import pandas as pd

from ...base.messages import some
from ...data import definitions, is_outcome
from ...forecast.design import HARVEST, needed_columns
from ...forecast.methods import Method, candidates_of, models_of
from ...ingest.survey import catch
from ...ingest.values import year_label
from ..project.snapshot import Snapshot


def status(snapshot: Snapshot, method: Method, year: int) -> pd.DataFrame:
    """For the forecast of `year`, each value that the method uses: its state, source or remedy."""
    models = models_of(method, snapshot.table.columns)
    columns = [name for model in models for name in needed_columns(model)]
    columns += [*method.indices, *candidates_of(method, snapshot.table.columns)]
    cells = [(HARVEST, year - 2), *((c, year - 1) for c in dict.fromkeys(columns))]
    values = {(value.column, value.year): value for value in snapshot.values}
    rows = []
    for column, juvenile_year in cells:
        shown = (column, year_label(column, juvenile_year))
        if value := values.get((column, juvenile_year)):
            rows.append((*shown, "provisional" if value.provisional else "ready", value.source, ""))
        elif column != "odd_even_factor":
            rows.append((*shown, "missing", "", remedy_for(column)))
    return pd.DataFrame(rows, columns=["column", "year", "state", "source", "remedy"])


def coming_year() -> int:
    """The harvest that is forecast next. Work on it starts with the survey, the summer before."""
    today = dt.date.today()
    return today.year + (today.month >= min(definitions("survey")["months"]))


def status_lines(table: pd.DataFrame) -> list[str]:
    return [
        f"{state.capitalize()} for {year}: {some(rows.column, 4)}; "
        f"{remedy or 'refresh again when the monthly product has arrived'}."
        for (state, year, remedy), rows in table.groupby(["state", "year", "remedy"], sort=False)
        if state != "ready"
    ]


def remedy_for(column: str) -> str:
    if column in catch.COVARIATES:
        return "put the hauls in inputs/hauls/"
    if column in definitions("survey")["temperature_indices"]:
        return "put the survey temperatures in inputs/isti/"
    if is_outcome(column):
        return "put the harvest in inputs/harvest/"
    if "SST_" in column:
        return "run pinkcast refresh, or put a grid in inputs/sst/"
    return "put a yearly table in inputs/extra/"
