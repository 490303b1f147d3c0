"""Whether a variable is the mean temperature of the sea's surface, by what its file declares.

Each function gives the reason why it is not, worded to follow the variable's name, or None.
"""

import re
from collections.abc import Collection, Mapping

import numpy as np

from ...base.messages import BadFile, PinkcastError
from ...data import definitions

_WORDS = definitions("grid_words")
SURFACE_METERS = _WORDS["surface_meters"]
Attributes = Mapping[str, str]


class OtherQuantity(BadFile):
    """A sound grid, but not of daily or monthly mean SST. Another download would be the same."""

    def __init__(self, file: str, fault: str, means: Collection[str] = ()) -> None:
        remedy = (
            f"The file's mean surface temperature is {' or '.join(means)}: name that variable."
            if means
            else "Download the daily or monthly mean sea surface temperature instead."
        )
        super().__init__(file, fault, remedy)


class TitledOtherwise(PinkcastError):
    """A grid that only its title speaks against."""

    def __init__(self, message: str, years: Collection[int]) -> None:
        super().__init__(message)
        self.years = sorted(set(years))


def mentions(topic: str, *names: str) -> bool:
    return any(re.search(_WORDS[topic], _plain(name)) for name in names)


def is_vertical(name: str, attributes: Attributes) -> bool:
    names = (name, attributes.get("standard_name", ""))
    return (
        "positive" in attributes
        or attributes.get("axis", "").upper() == "Z"
        or any(re.fullmatch(_WORDS["vertical"], _plain(text)) for text in names)
    )


def variable_fault(name: str, attributes: Attributes) -> str | None:
    methods = attributes.get("cell_methods", "")
    if kind := _method_kind(methods):
        return f'is {kind}, by its cell_methods "{methods}"'
    for key in ("standard_name", "long_name", "statistic"):
        if kinds := _kinds(text := attributes.get(key, "")):
            return f'is {kinds[0]}, by its {key} "{text}"'
    if kinds := _kinds(name):
        return f"is {kinds[0]}, by its name"
    standard = attributes.get("standard_name", "")
    if "_" in standard and not mentions("temperature", standard):
        return f'is not a temperature, by its standard_name "{standard}"'
    return None


def title_fault(title: str, attributes: Attributes, others: Collection[str]) -> str | None:
    """A title speaks of the whole file, so it may list the mean among other things, or describe
    one of the `others`, which are the names of the other variables.
    """
    subject = _subject(title)
    items = re.split(r" (?:and|&|with|plus|\+) |, (?=sst|sea surface)", subject)
    if len(items) > 1 and _kinds(items[-1]):
        items = [part for item in items for part in item.split(",")]
    plain = [item for item in items if not _kinds(item)]
    if mentions("listed", *plain) or (items[0] in plain and "mean" in items[0]):
        return None
    explained = {kind for text in others for kind in _kinds(text)}
    over_time = mentions("mean_over_time", attributes.get("cell_methods", ""))
    if over_time or mentions("mean", attributes.get("long_name", "")):
        explained |= set(_kinds("maximum minimum"))
    kinds = [kind for kind in _kinds(subject) if kind not in explained]
    return f'is {kinds[0]}, by the title "{title}"' if kinds else None


def file_name_fault(stem: str, about: str) -> str:
    """A name such as sst-max counts unless the file's variables, as in `about`, account for it."""
    explained = [*_kinds(about), *_WORDS["not_in_file_names"]]
    if mentions("mean", about):
        explained += _kinds("maximum minimum")
    kinds = _kinds(re.sub(r"(?<=[a-z])(?=\d)|\.", " ", stem, flags=re.IGNORECASE))
    return next(
        (f"may be {kind}, by the file's name" for kind in kinds if kind not in explained), ""
    )


def _subject(title: str) -> str:
    """Without what the grid is for, and without everyday words that are not about its values."""
    text = re.sub(r"((?:sst|temperature).*?) for [^,;:(]*", r"\1", _plain(title))

    def kept(word: re.Match[str]) -> str:
        before, after = text[: word.start()], text[word.end() :]
        qualifies = re.match(rf" (of )?(the )?({_WORDS['values']})", after)
        follows = re.search(rf"({_WORDS['values']}|\band)\w*,? $", before)
        return word[0] if qualifies or (follows and not re.match(r" (?!and )[a-z]", after)) else ""

    return re.sub(_WORDS["everyday"], kept, text)


def period_fault(*texts: str, titles: bool = False) -> str | None:
    """By long names or titles, for a file without time bounds.

    A monthly mean of weekly values is monthly, so what follows that word does not count.
    """
    for text in texts:
        start = (_subject if titles else _plain)(text).partition("monthly")[0]
        for period, pattern in _WORDS["periods"].items():
            if re.search(pattern, start):
                return f'is a mean over {period}, by the words "{text}"'
    return None


def level_fault(name: str, attributes: Attributes, levels: np.ndarray) -> str | None:
    """`levels` are a vertical coordinate's values, with their bounds."""
    units, standard = attributes.get("units", "").lower(), attributes.get("standard_name", "")
    if not (levels := levels[np.abs(levels) < 1e9]).size:
        return None
    level = float(levels[np.abs(levels).argmax()])
    if "_coordinate" in standard:
        return f'lies on a model level ("{name}"), whose depth is not given'
    if units in ("pa", "hpa", "mb", "mbar", "millibar", "millibars") and level:
        return f'lies at a pressure of {level:g} {attributes["units"]} ("{name}")'
    meters = level * _WORDS["meters"].get(units.removesuffix("s"), 1)
    names = f"{name} {standard}".lower()
    upward = "up" if re.search("height|altitude", names) else "down"
    if attributes.get("positive", upward).lower() == "up" and "depth" not in names and meters >= 1:
        return f'lies {meters:g} m above the surface ("{name}"), so it is an air temperature'
    if abs(meters) > SURFACE_METERS + 0.1:
        return f'is from a depth of {abs(meters):g} m ("{name}"), not from the surface'
    return None


def _method_kind(cell_methods: str) -> str | None:
    """Each entry is `name: [name: ...] method [qualifiers] [(comment)]`."""
    text = re.sub(r"\(.*?\)", "", cell_methods.lower())
    if re.search(r"\b(over|within) years\b", text):
        return "a climatology"
    for method in re.findall(r":\s*([a-z_]+)\b(?!\s*:)", text):
        if method not in _WORDS["methods"]["kept"]:
            return str(_WORDS["methods"].get(method, f"a {method.replace('_', ' ')}"))
    return None


def _kinds(name: str) -> list[str]:
    text = _plain(name)
    return [kind for kind, pattern in _WORDS["quantities"].items() if re.search(pattern, text)]


def _plain(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\s_-]+", " ", name).lower().strip()
