"""Survey vessels: their names, and the factor k that calibrates each to the Cobb."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ...base.messages import PinkcastError
from ...data import definitions
from ..sheets.spelling import key


@dataclass(frozen=True)
class Fleet:
    factors: dict[str, float]
    aliases: dict[str, str]
    calibration: str

    def name_of(self, text: str) -> str | None:
        """The vessel's one name, whatever its spelling or prefix (R/V, F/V)."""
        bare = re.sub(r"(?i)^([rfm]/?v|noaa ship)\b\.?", "", text)
        return self.aliases.get(key(text)) or self.aliases.get(key(bare))


def fleet(calibration: str = "pooled", added: Mapping[str, float | str] | None = None) -> Fleet:
    """The shipped vessels, and a user's: each a factor, or the name of the vessel it spells."""
    vessels = definitions("survey")["vessels"]
    calibrations = next(iter(vessels.values()))["k"]
    if calibration not in calibrations:
        raise PinkcastError(
            f'There is no calibration "{calibration}". Choose one of {", ".join(calibrations)}.'
        )
    known = Fleet({}, {}, calibration)
    for name, vessel in vessels.items():
        numerator, denominator = vessel["k"][calibration]
        known.factors[name] = numerator / denominator
        known.aliases.update({key(alias): name for alias in (name, *vessel["aliases"])})
    for text, value in sorted((added or {}).items(), key=lambda item: isinstance(item[1], str)):
        if not isinstance(value, str):
            name = known.name_of(text) or text
            known.factors[name] = value
        elif (name := known.name_of(value)) is None:
            raise PinkcastError(
                f'pinkcast.toml, vessels.{text}: "{value}" is not a known vessel. Give a number '
                f"without quotation marks, or one of {', '.join(known.factors)}."
            )
        known.aliases[key(text)] = name
    return known
