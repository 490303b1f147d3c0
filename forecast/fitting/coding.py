"""Terms as the columns of a matrix, coded as R codes them.

The matrix is made twice. `x` has the covariates as they were given, and is what a reader sees.
`shifted` measures each from its first year's value, and is what is fitted. The two give the same
model, but a year and its square, 2001 and 4,004,001, are nearly collinear, while 1 and 1 are not.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, product
from math import prod
from typing import NamedTuple

import numpy as np

from .formula import Term, variables_of

INTERCEPT = "(Intercept)"
ROUNDING = 1e-14
"""Values this close, as a share of their size, are one value."""

Product = tuple[str, ...]
"""The variables that a term multiplies, as `variables_of` gives them."""


class Column(NamedTuple):
    """Some numeric variables multiplied, in the years of some levels. It is 0 in other years."""

    name: str
    term: Term
    numbers: Product
    years: np.ndarray


class Coded(NamedTuple):
    names: list[str]
    terms: list[Term]
    x: np.ndarray
    shifted: np.ndarray
    shift: np.ndarray
    """The matrix for which `shifted` is `x @ shift`."""


def coded(terms: Sequence[Term], values: Mapping[str, np.ndarray], rows: int) -> Coded:
    """`values` has each variable's numbers or texts, with no gaps."""
    columns, held = [Column(INTERCEPT, (), (), np.ones(rows))], set[Product]([()])
    for term in sorted(terms, key=len):
        columns += _columns_of(term, values, held)
        held |= {*_held_by(variables_of(term), values)}
    numbers = {name: values[name].astype(float) for own in columns for name in own.numbers}
    origins = {
        name: own[0] if rows and _is_origin_free(name, held) else 0.0
        for name, own in numbers.items()
    }
    moved = {name: _measured_from(origins[name], own) for name, own in numbers.items()}
    x, shifted = (
        np.column_stack([own.years * prod(side[name] for name in own.numbers) for own in columns])
        for side in (numbers, moved)
    )
    names = [own.name for own in columns]
    return Coded(names, [own.term for own in columns], x, shifted, _shift(columns, origins))


def _without(name: str, variables: Product) -> Product:
    position = variables.index(name)
    return variables[:position] + variables[position + 1 :]


def _held_by(variables: Product, values: Mapping[str, np.ndarray]) -> Iterator[Product]:
    """The terms that one term can stand for. A slope for each vessel can be one common slope."""
    yield variables
    for name in variables:
        if values[name].dtype == object:
            yield from _held_by(_without(name, variables), values)


def _columns_of(
    term: Term, values: Mapping[str, np.ndarray], held: Collection[Product]
) -> list[Column]:
    """A term has a column for each combination of its factors' levels, less what the model holds.

    A factor loses its first level if the model holds the term without that factor. If it holds
    only the term without any of them, as for a:b and the intercept, the first year's cell goes.
    """
    variables, every = variables_of(term), np.ones(len(values[variables_of(term)[0]]))
    factors = [name for name in variables if values[name].dtype == object]
    numbers = tuple(name for name in variables if name not in factors)
    reduced = [name for name in factors if _without(name, variables) in held]
    parts = [
        _levels(name, values[name])[name in reduced :] if name in factors else [(name, every)]
        for name in term
    ]
    cells = [
        Column(":".join(x for x, _ in cell), term, numbers, np.prod([x for _, x in cell], 0))
        for cell in product(*parts)
    ]
    if factors and not reduced and numbers in held:
        return [cell for cell in cells if not cell.years[0]]
    return cells


def _levels(name: str, values: np.ndarray) -> list[tuple[str, np.ndarray]]:
    """In order of time, so that later years never change the reference level."""
    levels = sorted(dict.fromkeys(values), key=lambda level: level != "even")
    return [(f"{name}[{level}]", (values == level) * 1.0) for level in levels]


def _is_origin_free(name: str, held: Collection[Product]) -> bool:
    """Whether adding a constant to a variable leaves the model as it is.

    In `a + a:b` that is true of b, since the constant goes into the slope of a. It is not true of
    a, since the model has no slope of b.
    """
    return all(_without(name, variables) in held for variables in held if name in variables)


def _measured_from(origin: float, values: np.ndarray) -> np.ndarray:
    return np.where(abs(values - origin) <= ROUNDING * abs(origin), 0, values - origin)


def _shift(columns: Sequence[Column], origins: Mapping[str, float]) -> np.ndarray:
    """Multiply out each shifted column: (a - 2)(b - 3) is ab - 3a - 2b + 6."""
    years, shift = np.column_stack([own.years for own in columns]), np.eye(len(columns))

    @cache
    def as_sum_of(numbers: Product) -> np.ndarray:
        """Each column's years, as a sum of the years of the columns that have these numbers."""
        alike = [own.numbers == numbers for own in columns]
        return np.asarray((np.linalg.pinv(years * alike) @ years).round())

    for j, own in enumerate(columns):
        places = range(len(own.numbers))
        for kept in (kept for size in places for kept in combinations(places, size)):
            if constant := prod(-origins[own.numbers[i]] for i in places if i not in kept):
                shift[:, j] += constant * as_sum_of(tuple(own.numbers[i] for i in kept))[:, j]
    return shift
