"""A covariate table and a model's terms, as the matrix that is fitted."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from ..base.messages import spans
from ..data import is_outcome
from .formula import Term
from .methods import Model

HARVEST = "SEAKCatch"


class NotEstimable(Exception):
    """Why a model gives no forecast."""


class Columns:
    """A table's columns as arrays, which are much faster to slice than a DataFrame."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.years: np.ndarray = table["Year"].to_numpy(dtype=int)
        self.values: dict[str, np.ndarray] = {name: c.to_numpy() for name, c in table.items()}
        self.known = {name: pd.notna(values) for name, values in self.values.items()}

    def has(self, name: str) -> bool:
        return name in self.known and bool(self.known[name].any())


@dataclass(frozen=True)
class Design:
    """One row for each year that has every covariate and is not left out."""

    names: list[str]
    terms: list[Term]
    """The term behind each column."""
    x: np.ndarray
    years: np.ndarray
    harvest: np.ndarray
    """NaN where it is not known."""


def as_of(table: pd.DataFrame, year: int) -> pd.DataFrame:
    """What was known when `year` was forecast: no later row, and not that year's harvest."""
    known = table[table.Year <= year].sort_values("Year", ignore_index=True)
    outcomes = [column for column in known if is_outcome(column)]
    return known.assign(**{name: known[name].where(known.Year < year) for name in outcomes})


def needed_columns(model: Model) -> list[str]:
    return list(dict.fromkeys(name for term in model.terms for name in term))


def lacking(columns: Columns, model: Model, year: int) -> list[str]:
    """The model's covariates that have no value for the forecast of `year`."""
    row = columns.years == year
    names = needed_columns(model)
    return [
        name for name in names if name not in columns.known or not columns.known[name][row].any()
    ]


def complete_rows(columns: Columns, model: Model) -> np.ndarray:
    """The years that have all the model's covariates."""
    nowhere = np.zeros(len(columns.years), dtype=bool)
    return np.all([columns.known.get(name, nowhere) for name in needed_columns(model)], axis=0)


def kept_rows(columns: Columns, model: Model) -> np.ndarray:
    kept = np.ones(len(columns.years), dtype=bool)
    for name, value in model.leave_out:
        kept &= columns.values[name] != value
    return kept


def design_of(columns: Columns, model: Model, response: str = HARVEST) -> Design:
    """Code text columns as R does: against a reference level, where the simpler term is there."""
    rows = kept_rows(columns, model)
    for name in needed_columns(model):
        if not columns.has(name):
            raise NotEstimable(f"the table has no {name}")
        rows &= columns.known[name]
    for name, _ in model.leave_out:
        if (unknown := rows & ~columns.known[name]).any():
            raise NotEstimable(
                f"it leaves years out by {name}, which the table lacks for juvenile years "
                f"{spans(columns.years[unknown] - 1)}"
            )
    present = {frozenset(term) for term in model.terms} | {frozenset[str]()}
    names, terms, vectors = ["(Intercept)"], list[Term]([()]), [np.ones(rows.sum())]
    for term in sorted(model.terms, key=len):
        parts = [
            _coded(name, columns.values[name][rows], frozenset(term) - {name} in present)
            for name in term
        ]
        for combination in product(*parts):
            names.append(":".join(label for label, _ in combination))
            terms.append(term)
            vectors.append(np.prod([vector for _, vector in combination], axis=0))
    harvest = columns.values[response][rows].astype(float)
    return Design(names, terms, np.column_stack(vectors), columns.years[rows], harvest)


def _coded(name: str, values: np.ndarray, against_reference: bool) -> list[tuple[str, np.ndarray]]:
    if values.dtype != object:
        return [(name, values.astype(float))]
    # The reference is the first level in time, so that later years never change it.
    levels = sorted(dict.fromkeys(values), key=lambda level: level != "even")
    return [(f"{name}[{level}]", (values == level) * 1.0) for level in levels[against_reference:]]
