"""The covariate table: one row for each juvenile year."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ..values import Value, wide

LEADING = (
    *("JYear", "Year", "SEAKCatch", "vessel", "CPUE", "adj_raw_pink_log", "odd_even_factor"),
    *("ISTI20_JJ", "ISTI20_MJJ"),
)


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
