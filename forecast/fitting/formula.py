"""Formulas such as "vessel * CPUE_raw + log(lag(SEAKCatch, 2))".

A formula holds only column names, brackets, log(), lag(), factor(), I(x^2), and the signs + : and
*, with R's meanings. It is never evaluated, so it cannot run code.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, chain, combinations, product
from math import prod

from ...base.names import name_key, spelled_as
from ...data import is_outcome

Term = tuple[str, ...]
"""The factors that are multiplied, each in its one spelling."""

MAX_FACTORS = 4
MAX_NESTING = 5
MAX_LAG = 50
MAX_TERMS = 500
POWERS = {2: "square", 3: "cube"}
_ALWAYS_FACTORS = ("vessel", "odd_even_factor")
_SHORT_NAMES = {"oddeven": "odd_even_factor", "istimjj": "ISTI20_MJJ", "istijj": "ISTI20_JJ"}


@dataclass(frozen=True)
class Factor:
    """A column, and what is done to it, in the order of these fields."""

    column: str
    logs: int = 0
    lag: int = 0
    power: int = 1
    as_levels: bool = False
    """Whether each of its values is a class of its own, as in R's factor()."""

    @property
    def name(self) -> str:
        text = f"lag({self.column}, {self.lag})" if self.lag else self.column
        text = "log(" * self.logs + text + ")" * self.logs
        text = f"I({text}^{self.power})" if self.power > 1 else text
        return f"factor({text})" if self.as_levels else text

    @property
    def series(self) -> str:
        """The column and its lag: what was measured, whatever was then done to it."""
        return Factor(self.column, lag=self.lag).name


@cache
def parse_terms(formula: str) -> tuple[Term, ...]:
    """Of (a + b) * c, the terms are a, b, c, a:c and b:c."""
    if "~" in formula:
        raise ValueError("give only the terms after the ~; the method sets the response")
    depths = _depths(formula)
    if min(depths) < 0 or depths[-1]:
        raise ValueError("its brackets do not match")
    _check_nesting(max(depths))
    terms: dict[frozenset[str], Term] = {}
    for term in _sum(formula):
        terms.setdefault(frozenset(term), term)
    return tuple(terms.values())


def _sum(text: str) -> list[Term]:
    terms: list[Term] = []
    for part in _split(text, "+"):
        sides = [_crossed([*map(_operand, _split(side, ":"))]) for side in _split(part, "*")]
        _check_size(sides)
        for size in range(1, len(sides) + 1):
            terms += chain.from_iterable(map(_crossed, combinations(sides, size)))
        _check_size([terms])
    return terms


def _operand(text: str) -> list[Term]:
    """A factor, or terms in brackets."""
    text = text.strip()
    if text.startswith("(") and all(_depths(text)[1:-1]):
        return _sum(text[1:-1])
    return [(parse_factor(text).name,)]


def _crossed(sides: Sequence[list[Term]]) -> list[Term]:
    """Each term of one side with each of every other."""
    _check_size(sides)
    return [tuple(dict.fromkeys(chain(*terms))) for terms in product(*sides)]


def _check_size(sides: Sequence[list[Term]]) -> None:
    if sum(max(map(len, side)) for side in sides) > MAX_FACTORS:
        raise ValueError(f"a term may multiply at most {MAX_FACTORS} columns")
    if prod(map(len, sides)) > MAX_TERMS:
        raise ValueError(f"a formula may have at most {MAX_TERMS} terms")


def _check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise ValueError(f"brackets, log() and lag() may be nested at most {MAX_NESTING} deep")


def _depths(text: str) -> list[int]:
    """How many brackets are open before each character, and at the end."""
    return [*accumulate(((letter == "(") - (letter == ")") for letter in text), initial=0)]


def _split(text: str, sign: str) -> list[str]:
    """At each sign that is outside all brackets."""
    depths = _depths(text)
    cuts = [n for n, letter in enumerate(text) if letter == sign and not depths[n]]
    return [text[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, None], strict=True)]


@cache
def parse_factor(text: str) -> Factor:
    """The column may hold * for any text, as a candidate's does."""
    _check_nesting(text.count("("))
    factor = _factor(text.strip())
    if is_outcome(factor.column) and not factor.lag:
        raise ValueError(
            f"{factor.column} is not known until the harvest, so it cannot be a term. The parent "
            f"year's is lag({factor.column}, 2)"
        )
    return factor


def _factor(text: str) -> Factor:
    if not (call := re.fullmatch(r"([\w.]+)\s*\((.*)\)", text, re.DOTALL)):
        return Factor(_column(text))
    function, inside = call[1], call[2].strip()
    if function == "lag":
        parts = re.fullmatch(r"(.*),\s*(\d{1,2})", inside)
        if not (parts and 0 < int(parts[2]) <= MAX_LAG):
            raise ValueError(
                f'"{text}" needs a number of years from 1 to {MAX_LAG}, as in lag(SEAKCatch, 2)'
            )
        inner = _factor(parts[1].strip())
        return replace(inner, lag=inner.lag + int(parts[2]))
    if function in ("factor", "as.factor"):
        inner = _factor(inside)
        return inner if inner.column in _ALWAYS_FACTORS else replace(inner, as_levels=True)
    if function == "log":
        inner = _number(inside, text)
        return replace(inner, logs=inner.logs + 1)
    if function == "I":
        parts = re.fullmatch(r"([^*]*)\^\s*(\d)", inside)
        if not (parts and int(parts[2]) in POWERS):
            raise ValueError(
                f'"{text}": I() takes only a square or a cube, as in I(CPUE^2). Write a product '
                "as a:b, and put any other series in inputs/extra/"
            )
        return replace(_number(parts[1].strip(), text), power=int(parts[2]))
    raise ValueError(
        f'"{function}" is not a column name or a known function. Use log(x) or lag(x, n), or R\'s '
        "factor(x) or I(x^2); put any other series in inputs/extra/"
    )


def _number(text: str, whole: str) -> Factor:
    """What a log or a power is taken of."""
    if (factor := _factor(text)).power > 1 or factor.as_levels:
        raise ValueError(f'"{whole}": I() and factor() go on the outside, as in I(log(x)^2)')
    return factor


def _column(text: str) -> str:
    if re.fullmatch(r"[A-Za-z*][A-Za-z0-9_* ]*", text):
        return _SHORT_NAMES.get(name_key(text), "_".join(text.split()))
    advice = "Terms are column names, log(x), lag(x, n), factor(x) and I(x^2), joined by +, : and *"
    if "^" in text:
        advice = "Write a square as I(x^2), and an interaction with * or :"
    elif "-" in text or text.isdecimal():
        advice = "Every model has an intercept. List the terms that you want, and subtract none"
    raise ValueError(f'"{text}" is not a column name. {advice}; put other series in inputs/extra/')


def factor_named(name: str) -> Factor:
    """From its own `name`, or from that of any column of a table, even the harvest's."""
    return parse_factor(name) if "(" in name else Factor(name)


@cache
def variables_of(term: Term) -> tuple[str, ...]:
    """What a term multiplies, in alphabetical order. Of b:I(a^2), that is a, a and b."""
    names = []
    for factor in map(factor_named, term):
        names += (
            [factor.name] if factor.as_levels else [replace(factor, power=1).name] * factor.power
        )
    return tuple(sorted(names))


def respelled_terms(formula: str, columns: Collection[str]) -> str:
    """The formula, with each column spelled as the table spells it."""
    name = r"[A-Za-z]\w*(?: +\w+)*(?![\w.]|\s*\()"
    return re.sub(name, lambda found: spelled_as(found[0], columns), formula)
