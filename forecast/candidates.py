"""The candidates that a user names for a comparison, as terms."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

from ..base.messages import PinkcastError, some
from ..base.names import matching
from ..data import CALENDAR, is_outcome
from .fitting.design import Columns, source_columns
from .fitting.formula import Term, parse_factor, parse_terms, respelled_terms
from .fitting.methods import Method, Model

MAX_CANDIDATES = 2000
OUTCOME = "it is itself an outcome, not known until the harvest"


def named_candidates(
    asked: Sequence[str], columns: Columns, method: Method, reference: Model, base: Model
) -> tuple[dict[str, tuple[Term, ...]], dict[str, str]]:
    """The terms that each adds to `base`, and why any other is left out."""
    there = [name for name in columns.names if columns.has(name)]
    others = [name for name in there if name not in (*CALENDAR, *source_columns(reference))]
    everything = [name for name in others if name != method.response]
    candidates, left_out = {}, {}
    in_base, in_reference = ({*map(frozenset, model.terms)} for model in (base, reference))
    for text in _matches(asked, there) if asked else everything:
        if is_outcome(text):
            left_out[text] = OUTCOME
        elif not {*map(frozenset, parse_terms(text))} <= in_reference:
            added = tuple(term for term in parse_terms(text) if frozenset(term) not in in_base)
            candidates[" + ".join(map(":".join, added))] = added
        else:
            left_out[text] = f"{reference.name} has it already"
    if len(candidates) > MAX_CANDIDATES:
        raise PinkcastError(
            f"That makes {len(candidates):,} candidates, beyond the limit of {MAX_CANDIDATES:,}. "
            "Name fewer."
        )
    return candidates, left_out


def _matches(asked: Iterable[str], there: Sequence[str]) -> Iterator[str]:
    for text in asked:
        try:
            yield from _terms_meant(text.strip(), there)
        except ValueError as error:
            raise PinkcastError(f'"{text}": {error}.') from error


def _terms_meant(text: str, there: Sequence[str]) -> list[str]:
    """A column, its log or lag, or a pattern for those; or else terms joined by +, : and *."""
    joined = ":" in text or "+" in text or _is_product(text, there)
    if joined or "*" not in text:
        text = respelled_terms(text, there)
    if is_outcome(bare := text.removeprefix("log(").rstrip(")")) and bare in there:
        return [bare]
    if joined:
        for name in (parse_factor(f).column for term in parse_terms(text) for f in term):
            if name not in there:
                raise _no_column(name, there)
        return [text]
    factor = parse_factor(text)
    found = matching(factor.column, there)
    if not (found := [name for name in found if "*" not in text or name not in CALENDAR]):
        raise _no_column(factor.column, there)
    return [
        name if is_outcome(name) and not factor.lag else replace(factor, column=name).name
        for name in found
    ]


def _is_product(text: str, there: Sequence[str]) -> bool:
    """Whether * stands between whole columns, as in R, and so is no wildcard."""
    with suppress(ValueError):
        factors = [parse_factor(part) for part in respelled_terms(text, there).split("*")]
        return len(factors) > 1 and all(factor.column in there for factor in factors)
    return False


def _no_column(name: str, there: Sequence[str]) -> ValueError:
    return ValueError(
        f"the table has no such values. Try {some(get_close_matches(name, there) or there)}"
    )
