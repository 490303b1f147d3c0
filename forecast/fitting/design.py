"""A covariate table and a model's terms, as the matrix that is fitted."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod

import numpy as np
import pandas as pd

from ...base.messages import some, spans
from ...data import is_outcome, year_label
from .coding import coded
from .formula import Term, factor_named, parse_factor, variables_of
from .methods import Model
from .near_names import hauls_advice, near_advice, near_name

HARVEST = "SEAKCatch"
MAX_COLUMNS = 1000


class NotEstimable(Exception):
    """Why a model gives no forecast."""


class NewCategory(NotEstimable):
    """The forecast year has a category, such as a vessel, that no fitted year has."""


class Columns:
    """A table's columns, and their logs and lags, as arrays: they slice much faster."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.years: np.ndarray = table["Year"].to_numpy(dtype=int)
        self._table = {name: column.to_numpy() for name, column in table.items()}
        self._factors: dict[str, tuple[np.ndarray, np.ndarray, np.ndarray]] = {}

    @property
    def names(self) -> list[str]:
        return list(self._table)

    def values(self, name: str) -> np.ndarray:
        return self._factor(name)[0]

    def known(self, name: str) -> np.ndarray:
        """False throughout for a column that the table lacks."""
        return self._factor(name)[1]

    def without_log(self, name: str) -> np.ndarray:
        """The rows whose value is there, but has no log."""
        return self._factor(name)[2]

    def has(self, name: str) -> bool:
        return bool(self.known(name).any())

    def _factor(self, name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        if name not in self._factors:
            factor = factor_named(name)
            values = self._table.get(factor.column, np.full(len(self.years), np.nan))
            if factor.lag:
                values = pd.Series(values, self.years).reindex(self.years - factor.lag).to_numpy()
            given = pd.notna(values)
            for _ in range(factor.logs):
                numbers = values if values.dtype != object else np.zeros(len(values))
                values = np.log(np.where(numbers > 0, numbers, np.nan))
            if factor.power > 1 and values.dtype != object:
                with np.errstate(over="ignore"):
                    values = values.astype(float) ** factor.power
            if factor.as_levels:
                values = np.array([*map(_level, values)], dtype=object)
            self._factors[name] = values, pd.notna(values), given & pd.isna(values)
        return self._factors[name]


def _level(value: float | str | None) -> str | None:
    if isinstance(value, str):
        return value
    return None if pd.isna(value) else f"{value:z.15g}"


@dataclass(frozen=True)
class Design:
    """One row for each year that has every covariate and is not left out."""

    names: list[str]
    terms: list[Term]
    """The term behind each column."""
    x: np.ndarray
    """In the covariates' own units. It is shown, but never fitted."""
    shifted: np.ndarray
    """The same model, with the covariates measured from their first year's values."""
    shift: np.ndarray
    """`shifted` is `x @ shift`, so `shift` turns coefficients of `shifted` into those of `x`."""
    years: np.ndarray
    harvest: np.ndarray
    """NaN where it is not known."""

    def part(self, rows: np.ndarray, columns: np.ndarray | None = None) -> "Design":
        """Some of its rows, and a mask of columns that leaves out only those that are 0 there."""
        kept = np.arange(len(self.names)) if columns is None else np.flatnonzero(columns)
        return Design(
            [self.names[j] for j in kept],
            [self.terms[j] for j in kept],
            self.x[rows][:, kept],
            self.shifted[rows][:, kept],
            self.shift[np.ix_(kept, kept)],
            self.years[rows],
            self.harvest[rows],
        )


def as_of(table: pd.DataFrame, year: int) -> pd.DataFrame:
    """What was known when `year` was forecast: no later row, and not that year's harvest."""
    known = table[table.Year <= year].sort_values("Year", ignore_index=True)
    outcomes = [column for column in known if is_outcome(column)]
    return known.assign(**{name: known[name].where(known.Year < year) for name in outcomes})


def needed_columns(model: Model) -> list[str]:
    return list(dict.fromkeys(name for term in model.terms for name in term))


def source_columns(model: Model) -> list[str]:
    """The table's own columns behind a model's factors."""
    return list(dict.fromkeys(parse_factor(name).column for name in needed_columns(model)))


def lacking(columns: Columns, model: Model, year: int) -> list[str]:
    """The model's covariates that have no value for the forecast of `year`."""
    row = columns.years == year
    given = {
        name: columns.known(name) | columns.without_log(name) for name in needed_columns(model)
    }
    return [name for name, rows in given.items() if not rows[row].any()]


def advice_on(columns: Columns, factors: Iterable[str], year: int) -> str:
    """Where factors that the forecast of `year` lacks may be had. It starts with a space."""
    names = list(dict.fromkeys(parse_factor(name).column for name in factors))
    given = [name for name in columns.names if columns.known(name)[columns.years == year].any()]
    names = [name for name in names if name not in given]
    texts = [*(near_advice(name, given) for name in names), hauls_advice(names)]
    return "".join(f" {text}" for text in texts if text)


def rows_without_log(columns: Columns, model: Model) -> dict[str, np.ndarray]:
    """For each factor, the rows that the model would use, had their value a log."""
    names = needed_columns(model)
    rows = kept_rows(columns, model)
    for name in names:
        rows &= columns.known(name) | columns.without_log(name)
    return {name: bad for name in names if (bad := rows & columns.without_log(name)).any()}


def check_factors(columns: Columns, model: Model, year: int) -> None:
    """Raise NotEstimable if a factor cannot be had for the forecast of `year`."""
    for name in source_columns(model):
        if name not in columns.names:
            close = near_name(name, filter(columns.has, columns.names))
            hint = f" (it has {close})" if close else ""
            raise NotEstimable(f"the table has no column {name}{hint}")
    if missing := lacking(columns, model, year):
        raise NotEstimable(f"no {some(missing)} for juvenile year {year - 1}")
    for name, rows in rows_without_log(columns, model).items():
        factor = parse_factor(name)
        if columns.values(factor.column).dtype == object:
            raise NotEstimable(f"{factor.column} is text, which has no log")
        years = spans(year_label(factor.column, y - 1 - factor.lag) for y in columns.years[rows])
        raise NotEstimable(
            f"{name} is the log of a value at or below zero in {years}; use {factor.column} "
            "without the log, or leave those years out"
        )


def complete_rows(columns: Columns, model: Model) -> np.ndarray:
    """The years that have all the model's covariates."""
    return np.all([columns.known(name) for name in needed_columns(model)], axis=0)


def kept_rows(columns: Columns, model: Model) -> np.ndarray:
    kept = np.ones(len(columns.years), dtype=bool)
    for name, value in model.leave_out:
        kept &= columns.values(name) != value
    return kept


def design_of(columns: Columns, model: Model, response: str = HARVEST) -> Design:
    rows = kept_rows(columns, model)
    for name in needed_columns(model):
        if not columns.has(name):
            raise NotEstimable(f"the table has no {name}")
        rows &= columns.known(name)
    for name, _ in model.leave_out:
        if (unknown := rows & ~columns.known(name)).any():
            raise NotEstimable(
                f"it leaves years out by {name}, which the table lacks for juvenile years "
                f"{spans(columns.years[unknown] - 1)}"
            )
    values = {}
    for name in needed_columns(model):
        variable = variables_of((name,))[0]
        values[variable] = own = columns.values(variable)[rows]
        if own.dtype == object and not all(isinstance(value, str) for value in own):
            raise NotEstimable(f"{name} has text in some years and numbers in others")
        if own.dtype == object and variable != name:
            raise NotEstimable(f"{variable} is text, which has no power")
    sizes = {name: len(set(own)) if own.dtype == object else 1 for name, own in values.items()}
    if sum(prod(sizes[name] for name in variables_of(term)) for term in model.terms) > MAX_COLUMNS:
        raise NotEstimable("its factors have far more combinations of levels than there are years")
    harvest = columns.values(response)[rows].astype(float)
    with np.errstate(over="ignore", invalid="ignore"):
        design = Design(*coded(model.terms, values, len(harvest)), columns.years[rows], harvest)
    if not (held := np.isfinite([design.x, design.shifted]).all(axis=(0, 1))).all():
        raise NotEstimable(f"{design.names[held.argmin()]} is too large a number to work with")
    return design
