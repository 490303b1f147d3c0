"""A species, in any of the ways that people name it."""

from difflib import SequenceMatcher

from ...data import definitions
from .columns import Table
from .layouts import fits
from .spelling import key


def rows_of_species(table: Table, species: str) -> list[bool]:
    """Whether each row is of the species. A name that is nearly its own is rejected."""
    found = []
    for (row, _), name in zip(table.rows, table.texts("species"), strict=True):
        found.append(
            species in key(name) or fits(name or "", definitions("columns")["species"][species])
        )
        near = name and SequenceMatcher(None, species, key(name.split()[0])).ratio() >= 0.75
        if near and not found[-1]:
            table.reject(
                row, f'the species is "{name}". If that is a slip for {species}, correct it.'
            )
    return found
