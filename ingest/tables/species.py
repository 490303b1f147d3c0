"""A species, in any of the ways that people name it."""

from collections.abc import Sequence
from difflib import SequenceMatcher

from ...data import definitions
from ..sheets.spelling import key
from .columns import InputTable
from .evidence import Word, has_our_heading, nearest_word
from .layouts import fits, without_exclusions, words_in

COUNTS = ("catch", "fish", "total", "June_index", "July_index", "CPUE", "adj_raw_pink_log")


def rows_of_species(table: InputTable, species: str) -> list[bool]:
    """Whether each row is of the species. A name that is nearly its own is rejected."""
    names, pattern = table.texts("species"), definitions("columns")["species"][species]
    own = {name for name in set(names) if species in key(name) or fits(name or "", pattern)}
    others = filter(None, set(names) - own)
    near = {x for x in others if SequenceMatcher(None, species, key(x.split()[0])).ratio() >= 0.75}
    for (row, _), name in zip(table.rows, names, strict=True):
        if name in near:
            table.reject(
                row, f'the species is "{name}". If that is a typo for {species}, correct it.'
            )
    return [name in own for name in names]


def doubt_species(table: InputTable, species: str, columns: Sequence[str]) -> None:
    if word := other_species(table, species):
        message = f"is read as {species} salmon, but {word}."
        table.doubt(
            "other-species",
            message,
            columns,
            (),
            species_in(word.text)[0],
            remedy=(
                f'Get the {species} salmon\'s file. If this is it, put "{species}" in the heading '
                "of its catch."
            ),
        )


def other_species(table: InputTable, species: str) -> Word | None:
    """What says that a table is of another species. Words count only if its headings are silent."""
    if shows_species(table, species):
        return None
    if heading := next(filter(species_in, _headings(table)), None):
        return Word("heading", heading)
    return nearest_word(table, species_in, lambda text: species in species_in(text))


def shows_species(table: InputTable, species: str) -> bool:
    """By a column of species, or by the heading of a column that is read."""
    headed = any(species in species_in(heading) for heading in _headings(table))
    ours = species == "pink" and has_our_heading(table, "SEAKCatch")
    return "species" in table.columns or headed or ours


def _headings(table: InputTable) -> list[str]:
    counts = [name for name in COUNTS if name in table.columns]
    return [f"{table.label(name)} {table.heading(name)}".strip() for name in counts]


def species_in(text: str) -> list[str]:
    words = " ".join(words_in(without_exclusions(text)))
    names = definitions("columns")["species_names"]
    return [species for species, pattern in names.items() if fits(words, rf"\b({pattern})s?\b")]
