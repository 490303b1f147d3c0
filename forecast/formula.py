"""Formulas such as "vessel * adj_raw_pink_log + odd_even_factor".

A formula holds only column names and the signs + : and *, with R's meanings. It is never
evaluated, so it cannot run code.
"""

import re
from functools import cache
from itertools import combinations

from ..data import is_outcome

Term = tuple[str, ...]
"""The columns that are multiplied."""

MAX_FACTORS = 4
_SHORT_NAMES = {"odd_even": "odd_even_factor"}


@cache
def parse_terms(formula: str) -> tuple[Term, ...]:
    terms: dict[frozenset[str], Term] = {}
    for product in formula.split("+"):
        groups = [tuple(map(_column, group.split(":"))) for group in product.split("*")]
        if sum(map(len, groups)) > MAX_FACTORS:
            raise ValueError(f"a term may multiply at most {MAX_FACTORS} columns")
        for size in range(1, len(groups) + 1):
            for chosen in combinations(groups, size):
                term = tuple(dict.fromkeys(name for group in chosen for name in group))
                terms.setdefault(frozenset(term), term)
    return tuple(terms.values())


def _column(text: str) -> str:
    name = text.strip()
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise ValueError(
            f'"{name}" is not a column name. Terms are column names joined by +, : and *; '
            "put a transformed series in inputs/extra/"
        )
    if is_outcome(name):
        raise ValueError(f"{name} is not known until the harvest, so it cannot be a term")
    return _SHORT_NAMES.get(name, name)
