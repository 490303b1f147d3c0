"""Methods that use June's index, which no publication gives."""

import re
from dataclasses import replace

import pandas as pd

from ..base.messages import PinkcastError
from ..base.names import matching
from .fitting.methods import Method

_INDEX = re.compile(r"\bCPUE_June\b")


def require_june(table: pd.DataFrame, method: Method) -> None:
    """Refuse a method whose every model needs June's index, if no past year has one."""
    parts = [*(family.terms for family in method.families), *method.indices]
    known = table["CPUE_June"].count() if "CPUE_June" in table else 0
    if all(map(_INDEX.search, parts)) and known < 2:
        raise PinkcastError(
            f"This {method.noun} needs your own hauls, of the past years as well as this June: "
            "the published figures have no CPUE_June. Put them, or NOAA's table of monthly "
            "indices, in a project's inputs/hauls/."
        )


def uses_june(method: Method) -> bool:
    parts = [*(family.terms for family in method.families), *method.indices, *method.candidates]
    return any(_INDEX.search(part) or matching(part, ["CPUE_June"]) for part in parts)


def with_whole_survey(method: Method) -> Method | None:
    """The same models with CPUE in place of June's index. None if no family has that."""
    if not any(_INDEX.search(family.terms) for family in method.families):
        return None
    families = [replace(f, terms=_INDEX.sub("CPUE", f.terms)) for f in method.families]
    return replace(method, families=families)
