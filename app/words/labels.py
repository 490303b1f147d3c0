"""What people call the columns and terms, and their units."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Protocol

from ...base.names import name_key
from ...data import (
    CELSIUS,
    PUBLISHED_SOURCE,
    ColumnLabel,
    SourceNames,
    SstIndex,
    definitions,
    in_celsius,
    is_outcome,
    outcome_parts,
    sst_index,
)
from ...forecast.fitting.formula import POWERS, factor_named, parse_factor


class Names(Protocol):
    """A forecast or a project's settings: what knows the project's own products and columns."""

    @property
    def sst_sources(self) -> SourceNames: ...

    @property
    def labels(self) -> Mapping[str, ColumnLabel]: ...


def plain(name: str, names: Names | None = None) -> str:
    """A column, or a factor made of one, in words. A user's own has its label, or else its name.

    Give `names` wherever the column may be a sea temperature or the user's own.
    """
    words = definitions("columns")
    if name.endswith(")"):
        factor = parse_factor(name)
        lag = {0: "", 1: " a year earlier"}.get(factor.lag, f" {factor.lag} years earlier")
        power = f"{POWERS[factor.power]} of " if factor.power > 1 else ""
        return f"{power}{'log of ' * factor.logs}{plain(factor.column, names)}{lag}"
    if label := _own(name, names).label:
        return label
    if name in words["plain"]:
        return str(words["plain"][name][0])
    if is_outcome(name):
        area, kind = outcome_parts(name)
        return kind if area == "SEAK" else f"{words['labels'].get(area, area)} {kind}".strip()
    if index := sst_index(name, names.sst_sources if names else ()):
        return _index_label(index, " sea temperature in ")
    return name.replace("_", " ")


def _own(column: str, names: Names | None) -> ColumnLabel:
    return (names.labels if names else {}).get(name_key(column), ColumnLabel())


def with_unit(name: str, names: Names) -> str:
    """For the heading of a column of its values, or an axis."""
    if special := definitions("columns")["headings"].get(name):
        return str(special)
    factor = factor_named(name)
    celsius = "°C" if in_celsius(factor.column, names.sst_sources) else ""
    unit = _own(factor.column, names).unit or celsius
    return capital(plain(name, names)) + (f" ({unit})" if unit and name == factor.series else "")


def _index_label(index: SstIndex, link: str) -> str:
    other = f" ({index.source})" if index.source != PUBLISHED_SOURCE else ""
    return f"{plain_part(index.region)}{link}{plain_part(index.season)}{other}"


def plain_part(name: str) -> str:
    """A region or a season."""
    words = definitions("columns")
    return str((words["labels"] | words["plain_parts"]).get(name, name.replace("_", " ")))


def short_label(name: str, names: Names) -> str:
    """For tables and axes, where a place and some months stand for their sea temperature."""
    index = sst_index(name, names.sst_sources)
    return _index_label(index, ", ") if index else capital(plain(name, names))


def plain_terms(formula: str, names: Names) -> str:
    """A formula, or a coefficient's name such as vessel[Medeia]:CPUE_raw, in words."""
    signs = {"+": " + ", ":": " × ", "*": " crossed with ", "(Intercept)": "intercept"}
    signs |= {"odd_even_factor[odd]": "odd year", "odd_even_factor[even]": "even year"}

    def said(piece: str) -> str:
        name, _, level = piece.partition("[")
        before = name.count("(") - (name := name.lstrip("( ")).count("(")
        for _ in range(after := name.count(")") - name.count("(")):
            name = name.rstrip().removesuffix(")")
        with suppress(ValueError):
            name = plain(parse_factor(name).name, names)
        return "(" * before + name + (f" {level[:-1]}" if level else "") + ")" * after

    pieces = (piece.strip() for piece in re.split(r"([+:*])(?![^\[]*\])", formula))
    return "".join(signs.get(piece) or said(piece) for piece in pieces)


def unit_of(column: str, names: Names) -> str:
    """As CF writes it; empty where there is none, or it is not known."""
    if is_outcome(column):
        return "1e6"
    known = definitions("columns")["plain"].get(column, ("", ""))
    return (
        CELSIUS
        if in_celsius(column, names.sst_sources)
        else _own(column, names).unit or str(known[1])
    )


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
