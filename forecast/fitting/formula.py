"""Formulas such as "vessel * CPUE_raw + log(lag(SEAKCatch, 2))".

A formula holds only column names, log() and lag(), and the signs + : and *, with R's meanings. It
is never evaluated, so it cannot run code.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from itertools import combinations

from ...base.names import name_key, spelled_as
from ...data import is_outcome

Term = tuple[str, ...]
"""The factors that are multiplied, each in its one spelling."""

MAX_FACTORS = 4
MAX_NESTING = 5
MAX_LAG = 50
_SHORT_NAMES = {"oddeven": "odd_even_factor", "istimjj": "ISTI20_MJJ", "istijj": "ISTI20_JJ"}


@dataclass(frozen=True)
class Factor:
    """A column, and what is done to it. The order of a log and a lag makes no difference."""

    column: str
    logs: int = 0
    lag: int = 0

    @property
    def name(self) -> str:
        lagged = f"lag({self.column}, {self.lag})" if self.lag else self.column
        return "log(" * self.logs + lagged + ")" * self.logs


@cache
def parse_terms(formula: str) -> tuple[Term, ...]:
    terms: dict[frozenset[str], Term] = {}
    for product in formula.split("+"):
        groups = [
            tuple(parse_factor(text).name for text in group.split(":"))
            for group in product.split("*")
        ]
        if sum(map(len, groups)) > MAX_FACTORS:
            raise ValueError(f"a term may multiply at most {MAX_FACTORS} columns")
        for size in range(1, len(groups) + 1):
            for chosen in combinations(groups, size):
                term = tuple(dict.fromkeys(name for group in chosen for name in group))
                terms.setdefault(frozenset(term), term)
    return tuple(terms.values())


@cache
def parse_factor(text: str) -> Factor:
    """The column may hold * for any text, as a candidate's does."""
    rest, logs, lag = text.strip(), 0, 0
    if rest.count("(") > MAX_NESTING:
        raise ValueError(f"log() and lag() may be nested at most {MAX_NESTING} deep")
    while call := re.fullmatch(r"(\w+)\s*\((.*)\)", rest, re.DOTALL):
        function, rest = call[1], call[2].strip()
        if function == "log":
            logs += 1
        elif function != "lag":
            raise ValueError(
                f'"{function}" is not a column name or a known function. Use log(x) or lag(x, n), '
                "or put the transformed series in inputs/extra/"
            )
        elif (parts := re.fullmatch(r"(.*),\s*(\d{1,2})", rest)) and 0 < int(parts[2]) <= MAX_LAG:
            rest, lag = parts[1].strip(), lag + int(parts[2])
        else:
            raise ValueError(
                f'"{text.strip()}" needs a number of years from 1 to {MAX_LAG}, as in '
                "lag(SEAKCatch, 2)"
            )
    if not re.fullmatch(r"[A-Za-z*][A-Za-z0-9_* ]*", rest):
        raise ValueError(
            f'"{rest}" is not a column name. Terms are column names, log(x) and lag(x, n), joined '
            "by +, : and *; put any other series in inputs/extra/"
        )
    if is_outcome(rest) and not lag:
        raise ValueError(
            f"{rest} is not known until the harvest, so it cannot be a term. The parent year's is "
            f"lag({rest}, 2)"
        )
    return Factor(_SHORT_NAMES.get(name_key(rest), "_".join(rest.split())), logs, lag)


def respelled_terms(formula: str, columns: Collection[str]) -> str:
    """The formula, with each column spelled as the table spells it."""
    name = r"[A-Za-z]\w*(?: +\w+)*(?!\w|\s*\()"
    return re.sub(name, lambda found: spelled_as(found[0], columns), formula)
