"""What one kind of table looks like, and which quantity each of its columns holds."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, lru_cache
from typing import Any
from unicodedata import normalize

from ...data import definitions
from ..sheets.spelling import key
from .columns import InputTable
from .file_options import FileOptions
from .headers import ColumnHeading, letter
from .other_readings import Variant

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
    `variants` finds what else such a table may mean, beyond what any table may.
    `in_part` is the layout of a table with the same data that lacks a column, and cannot be used.
    """

    name: str
    aliases: Mapping[str, Sequence[str]]
    needs: Sequence[Sequence[str]]
    _: KW_ONLY
    marks: Sequence[str] = ()
    details: Sequence[str] = ()
    open_ended: bool = False
    bare: Sequence[str] = ()
    choices: Mapping[str, Any] = field(default_factory=dict)
    shown: Callable[[InputTable], str] = lambda _: ""
    variants: Callable[[InputTable], Iterable[Variant]] = lambda _: ()
    in_part: "Layout | None" = None

    @cached_property
    def _names(self) -> dict[str, str]:
        return {key(a): name for name, aliases in self.aliases.items() for a in (name, *aliases)}

    @cached_property
    def _patterns(self) -> dict[str, str]:
        return {name: rule["also"] for name, rule in self.choices.items() if "also" in rule}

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
            if named and (own := self._by_setting(heading, index, named)):
                found[index] = own
            elif (name := self.named_by(heading)) and name not in options.columns:
                found |= {} if other_quantity(name, heading.own) else {index: name}
        return found

    def _by_setting(
        self, heading: ColumnHeading, index: int, named: Mapping[str, str]
    ) -> str | None:
        """A setting for "Pink" finds "Pink (n)" too, but "Pink (g)" must be named in full."""
        exact = [key(text) for text in (f"column {letter(index)}", *heading.spellings)]
        for text in (text for text in (*exact, *_keys(heading, self.open_ended)) if text in named):
            if text in exact or not other_quantity(named[text], heading.own):
                return named[text]
        return None

    def named_by(self, heading: ColumnHeading) -> str | None:
        """The quantity that a heading names, if its brackets are not read."""
        for text in _keys(heading, self.open_ended):
            if text in self._names:
                return self._names[text]
        for name, also in self._patterns.items():
            if fits(heading.own, also):
                return name
        return None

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


def amount_words(name: str) -> Mapping[str, Any]:
    """A quantity's part of [amounts] in warning_words.toml. Empty for a label, such as a date."""
    amounts = definitions("warning_words")["amounts"].values()
    return next((words for words in amounts if name in words["of"]), {})


@lru_cache(maxsize=16384)
def other_quantity(name: str, text: str) -> str | None:
    """What a text says in place of this quantity: "Pink (g)" is "a weight", and not the catch.

    What it denies does not count, as in "Pink (no adults)".
    """
    patterns = definitions("warning_words")["other_quantity"]
    text = re.sub(r"(?i)\b(not?|unlike|rather than)\b[^,;:()]*", "", without_exclusions(text))
    kinds = amount_words(name).get("not", [])
    return next((kind for kind in kinds if has_word(text, patterns[kind])), None)


def words_in(text: str) -> list[str]:
    """In lowercase, and without numbers: "JuvPink_2" has juv and pink."""
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", text)]


def consists_of(words: Iterable[str], *patterns: str) -> bool:
    return all(fits(word, f"^({'|'.join(patterns)})$") for word in words)


@lru_cache(maxsize=16384)
def _keys(heading: ColumnHeading, with_unit: bool) -> list[str]:
    texts = heading.spellings
    bare = [] if with_unit else [_UNIT.sub("", normalize("NFKC", text)) for text in texts]
    return [*map(key, [*texts, *bare])]


@lru_cache(maxsize=16384)
def fits(text: str, pattern: str | None) -> bool:
    return pattern is not None and bool(re.search(pattern, text.replace("_", " "), re.IGNORECASE))


def without_exclusions(text: str) -> str:
    """What a title says is left out, as in "excluding hatchery chum", is not what it is about."""
    return re.sub(r"(?i)(?<![a-z])(excl\w*\.?|except|without|minus)[ _][^,;:()]*", "", text)


@lru_cache(maxsize=16384)
def has_word(text: str, pattern: str | None) -> bool:
    """As `fits`, but also where words run together, as in "HarvestScenario2"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z])(?=\d)", " ", text)
    return fits(text, pattern) or fits(spaced, pattern)


def says(text: str, words: str) -> bool:
    """Whether a text has one of a list of words, under [coverage] in columns.toml."""
    return has_word(text, definitions("columns")["coverage"][words])


def is_elsewhere(text: str) -> bool:
    """Whether a text names another region, and not Southeast."""
    return says(text, "elsewhere") and not says(text, "southeast")


def choices_for(kind: str) -> Mapping[str, Any]:
    return dict(definitions("columns")["choices"][kind])
