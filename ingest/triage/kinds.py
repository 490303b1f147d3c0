"""The kinds of input. Each has a folder of its own name in inputs/."""

from typing import NamedTuple


class InputKind(NamedTuple):
    holds: str
    """What a message calls such a file."""
    column: str
    """A column that it would supply, which is doubted if the file cannot be read."""


INPUT_KINDS = {
    "hauls": InputKind("hauls", "CPUE"),
    "isti": InputKind("survey temperatures", "ISTI20_JJ"),
    "harvest": InputKind("harvests", "SEAKCatch"),
    "sst": InputKind("a grid", "*_SST_*"),
    "extra": InputKind("a covariate table", "CPUE"),
}
