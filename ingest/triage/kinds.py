"""The kinds of input. Each has a folder of its own name in inputs/.

CONTRIBUTING.md has the steps for adding one. These points are easy to miss:

- A simple reader needs four calls: `table.numbers`, `juvenile_years`, `column_values` and
  `table.finish_with`. Its values are offered as Tier.MEASURED, in app/project/inputs.py.
- The kinds are tried in order, both in `layouts_by_kind` and under [names] in data/skipped.toml.
- A new kind takes any file that fits its layout and that another folder's reader refuses, or that
  lies outside the folders. So its headings must be ones that users' other files do not have.
"""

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
