"""What one kind of table looks like, and which quantity each of its columns holds."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from unicodedata import normalize

from ...data import definitions
from .columns import InputTable
from .file_options import FileOptions
from .headers import ColumnHeading, letter
from .spelling import key

# Brackets that say how a value was derived are no unit: "Pink (Cobb units)" is not a raw catch.
_UNIT = re.compile(r"(?i)[(\[](?!.*\b(cobb|adj|cal|ln|log|per|anom|pred|fore|esc)).*[)\]]")


@dataclass(frozen=True)
class Layout:
    """`aliases` are the headings of each quantity.

    Of each group in `needs`, one quantity must be there; the first group holds what starts a row
    of data, usually the year. A row with one of `marks` filled in is data, whatever else it lacks,
    and one with any of `details` is no total.
    With `open_ended`, other headings become columns under their own names. `bare` names the
    columns of a table that has no header. `choices` is its part of [choices] in columns.toml.
    `shown` gives, in the words of a title, what a table's own codes and headings show it to be.
    """

    name: str
    aliases: Mapping[str, Sequence[str]]
    needs: Sequence[Sequence[str]]
    marks: Sequence[str] = ()
    details: Sequence[str] = ()
    open_ended: bool = False
    bare: Sequence[str] = ()
    choices: Mapping[str, Any] = field(default_factory=dict)
    shown: Callable[[InputTable], str] = lambda _: ""

    @cached_property
    def _names(self) -> dict[str, str]:
        return {key(a): name for name, aliases in self.aliases.items() for a in (name, *aliases)}

    def lacks(self, names: Iterable[str]) -> list[Sequence[str]]:
        found = set(names)
        return [group for group in self.needs if found.isdisjoint(group)]

    def matches(
        self, headings: Sequence[ColumnHeading | None], options: FileOptions
    ) -> dict[int, str]:
        """The quantity in each column that has a known heading, or that the user has named."""
        named = {key(text): name for name, text in options.columns.items() if name in self.aliases}
        found = {}
        for index, heading in enumerate(headings):
            if heading is None:
                continue
            texts = [f"column {letter(index)}", *heading.spellings]
            texts += (
                [] if self.open_ended else [_UNIT.sub("", normalize("NFKC", t)) for t in texts[1:]]
            )
            if name := next((named[key(text)] for text in texts if key(text) in named), None):
                found[index] = name
                continue
            known = [self._names.get(key(text)) for text in texts[1:]]
            known += [q for q, rule in self.choices.items() if fits(heading.own, rule.get("also"))]
            if (name := next(filter(None, known), None)) and name not in options.columns:
                found[index] = name
        return found

    def settled(self, name: str, texts: Mapping[int, str]) -> list[int]:
        """Of the columns or tables with these texts, those that the domain does not rule out."""
        rule = self.choices.get(name, {})
        left = [n for n in texts if not (rule.get("why") and is_elsewhere(texts[n]))] or list(texts)
        for pattern in rule.get("prefer", []):
            left = [n for n in left if fits(texts[n], pattern)] or left
        return [n for n in left if not self.rules_out(name, texts[n])] or left

    def rules_out(self, name: str, text: str) -> bool:
        rule = self.choices.get(name, {})
        return fits(text, rule.get("avoid")) and not fits(text, rule.get("prefer", [None])[0])


def fits(text: str, pattern: str | None) -> bool:
    return pattern is not None and bool(re.search(pattern, text.replace("_", " "), re.IGNORECASE))


def is_elsewhere(text: str) -> bool:
    """Whether a text names another region, and not Southeast."""
    words = definitions("columns")["coverage"]
    return fits(text, words["elsewhere"]) and not fits(text, words["southeast"])


def choices_for(kind: str) -> Mapping[str, Any]:
    return dict(definitions("columns")["choices"][kind])
