"""What people call the columns and terms, and their units."""

import re
from contextlib import suppress

from ...data import (
    CELSIUS,
    PUBLISHED_SOURCE,
    SourceNames,
    SstIndex,
    definitions,
    in_celsius,
    is_outcome,
    outcome_parts,
    sst_index,
)
from ...forecast.fitting.formula import parse_factor


def plain(name: str, sources: SourceNames = ()) -> str:
    """A column, or a log or lag of one, in words. A user's own column keeps its name.

    Give `sources` wherever the column may be a sea temperature.
    """
    words = definitions("columns")
    if name.endswith(")"):
        factor = parse_factor(name)
        lag = {0: "", 1: " a year earlier"}.get(factor.lag, f" {factor.lag} years earlier")
        return f"{'log of ' * factor.logs}{plain(factor.column, sources)}{lag}"
    if name in words["plain"]:
        return str(words["plain"][name][0])
    if is_outcome(name):
        area, kind = outcome_parts(name)
        return kind if area == "SEAK" else f"{words['labels'].get(area, area)} {kind}".strip()
    if index := sst_index(name, sources):
        return _index_label(index, " sea temperature in ")
    return name.replace("_", " ")


def _index_label(index: SstIndex, link: str) -> str:
    other = f" ({index.source})" if index.source != PUBLISHED_SOURCE else ""
    return f"{plain_part(index.region)}{link}{plain_part(index.season)}{other}"


def plain_part(name: str) -> str:
    """A region or a season."""
    words = definitions("columns")
    return str((words["labels"] | words["plain_parts"]).get(name, name.replace("_", " ")))


def short_label(name: str, sources: SourceNames) -> str:
    """For tables and axes, where a place and some months stand for their sea temperature."""
    index = sst_index(name, sources)
    return _index_label(index, ", ") if index else capital(plain(name, sources))


def plain_terms(formula: str, sources: SourceNames) -> str:
    """A formula, or a coefficient's name such as vessel[Medeia]:CPUE_raw, in words."""
    signs = {"+": " + ", ":": " × ", "*": " crossed with ", "(Intercept)": "intercept"}
    signs |= {"odd_even_factor[odd]": "odd year", "odd_even_factor[even]": "even year"}

    def said(piece: str) -> str:
        name, _, level = piece.partition("[")
        with suppress(ValueError):
            name = plain(parse_factor(name).name, sources)
        return name + (f" {level[:-1]}" if level else "")

    pieces = (piece.strip() for piece in re.split(r"([+:*])(?![^\[]*\])", formula))
    return "".join(signs.get(piece) or said(piece) for piece in pieces)


def unit_of(column: str, sources: SourceNames) -> str:
    """As CF writes it; empty where there is none, or it is not known."""
    if is_outcome(column):
        return "1e6"
    known = definitions("columns")["plain"].get(column, ("", ""))
    return CELSIUS if in_celsius(column, sources) else str(known[1])


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
