"""The covariate table: layers of values, later over earlier, one row for each juvenile year."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
import pandas as pd

from ..values import Value, wide
from .column_names import respelt

LEADING = (
    *("JYear", "Year", "SEAKCatch", "vessel", "CPUE", "adj_raw_pink_log", "odd_even_factor"),
    *("ISTI20_JJ", "ISTI20_MJJ"),
)


def overlay(*layers: Iterable[Value]) -> list[Value]:
    """Each cell's value from the last layer that has one, and each column in its last spelling."""
    values = list(chain(*layers))
    cells: dict[tuple[int, str], Value] = {}
    for value in respelt(values, (value.column for value in values)):
        under = cells.get((value.year, value.column))
        cells[value.year, value.column] = value.over(under) if under else value
    return [cells[cell] for cell in sorted(cells)]


def covariate_table(values: Iterable[Value], indices: Sequence[str] = ()) -> pd.DataFrame:
    """The agency's columns, then `indices` even where they are empty, then the rest by name."""
    table = wide(values).set_index("JYear")
    years = np.arange(table.index.min(), table.index.max() + 1)
    table = table.reindex(years).reset_index(drop=True)
    derived = pd.DataFrame(
        {"JYear": years, "Year": years + 1, "odd_even_factor": np.where(years % 2, "even", "odd")}
    )
    columns = dict.fromkeys([*LEADING, *indices, *sorted(table.columns)])
    return pd.concat([derived, table], axis=1).reindex(columns=list(columns))
