"""What to tell a user whose table lacks a column that a method needs."""

from collections.abc import Iterable
from difflib import SequenceMatcher

from ...base.arguments import argument
from ...base.messages import some
from ...base.names import name_key
from ...data import SourceNames, definitions, is_outcome, outcome_parts, sst_index

ALIKE = 0.75
ALIKE_REGIONS = 0.85
SHORTEST_PART = 3
FROM_HAULS = ("CPUE", "adj_raw_pink_log", "vessel")


def near_name(name: str, columns: Iterable[str]) -> str | None:
    """The column that may be `name` under another heading."""
    scores = {column: _likeness(name, column) for column in sorted(columns) if column != name}
    return max((c for c in scores if scores[c]), key=scores.__getitem__, default=None)


def near_advice(name: str, columns: Iterable[str]) -> str:
    """Empty if no column is near."""
    near = near_name(name, columns)
    if near is None:
        return ""
    if _is_standard(near):
        return f"The table has {near}: if you mean that by {name}, use its name in the method."
    return f"The table has {near}: if that is the same series as {name}, name it {name}."


def hauls_advice(names: Iterable[str]) -> str:
    """Empty if hauls give none of these columns."""
    given = [name for name in names if name.startswith(FROM_HAULS) and _is_standard(name)]
    if not given:
        return ""
    return (
        f"Hauls give {some(given)}: put them in inputs/hauls/ or, beside a "
        f"{argument('covariates')} table, name their file with {argument('hauls')}."
    )


def _is_standard(name: str, sources: SourceNames = ()) -> bool:
    """Whether it is one of the columns that pinkcast itself gives."""
    if index := sst_index(name, sources):
        return index.region in definitions("sst")["water_cells"]
    columns = definitions("columns")
    harvested = is_outcome(name) and outcome_parts(name)[0] in columns["labels"]
    # A bare ISTI is the agency's heading for any of its months.
    return harvested or (name in {**columns["covariates"], **columns["plain"]} and name != "ISTI")


def _likeness(name: str, column: str) -> float:
    """0 for columns that are known to be different series."""
    a, b = name_key(name), name_key(column)
    if is_outcome(name) != is_outcome(column) or column in ("Year", "JYear"):
        return 0
    # The project's products are not known here, but one stands before a season's name.
    *_, source, season = ["", *name.split("_")]
    sources = [source] if season in definitions("sst")["seasons"] else []
    own, other = sst_index(name, sources), sst_index(column, sources)
    if _is_standard(column, sources) and (_is_standard(name) or own):
        return 0
    ratio = SequenceMatcher(None, a, b).ratio()
    if own and other:
        regions = SequenceMatcher(None, name_key(own.region), name_key(other.region)).ratio()
        same_rest = (own.source, own.season) == (other.source, other.season)
        return ratio if same_rest and regions >= ALIKE_REGIONS else 0
    short, long = sorted((a, b), key=len)
    within = len(short) >= SHORTEST_PART and (long.startswith(short) or long.endswith(short))
    return ratio if within or ratio >= ALIKE else 0
