"""A species, in any of the ways that people name it."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from ...base.doubts import Concern, voice
from ...base.file_names import name_of
from ...data import definitions
from .columns import InputTable
from .layouts import fits
from .spelling import key


def rows_of_species(table: InputTable, species: str) -> list[bool]:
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


def doubt_species(table: InputTable, species: str, quantity: str, columns: Sequence[str]) -> None:
    """No words about a table, from a heading to the file's name, may name only another species.

    Those of a table with columns for several species are no evidence, if its heading is ours.
    """
    headed = {name for text in table.header for name in species_in(str(text or ""))}
    if "species" in table.columns or (species in headed and len(headed) > 1):
        return
    texts = {
        "heading": table.heading(quantity) if quantity in table.columns else "",
        "label": table.groups.get(quantity, ""),
        "title": table.title,
        "sheet": table.sheet.name or "",
        # A workbook may be named for one of its other sheets.
        "name": "" if species in species_in(table.sheet.name or "") else table.path.stem,
    }
    if not any(map(species_in, texts.values())):
        texts["folder"] = next(filter(species_in, table.folders), "")
    for part, text in texts.items():
        if (named := species_in(text)) and species not in named:
            message = (
                f"{table.where}: is read as {species} salmon, but its {part} says {named[0]}. Get "
                f"the {species} salmon's file. If this is it, correct that {part}."
            )
            voice(Concern("doubtful-input", message, columns, (), [name_of(table.path)], named[0]))
            return


def species_in(text: str) -> list[str]:
    words = " ".join(re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text))
    names = definitions("columns")["species_names"]
    return [species for species, pattern in names.items() if fits(words, rf"\b({pattern})s?\b")]
