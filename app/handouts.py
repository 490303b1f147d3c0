"""The tables that other people's models take, and their description."""

import re
from itertools import product

import numpy as np
import pandas as pd

from ..base.messages import PinkcastError, some, spans, warn
from ..data import definitions
from ..ingest.survey.catch import with_logs
from .labels import capital, plain, unit_of
from .project.snapshot import Snapshot

AGENCY_START = 1997
AGENCY_COLUMNS = [
    *("JYear", "Year", "SEAKCatch", "ISTI20_JJ", "CPUE"),
    *map(
        "_SST_".join,
        product(("Chatham", "Icy_Strait", "NSEAK", "SEAK"), ("MJJ", "May", "AMJJ", "AMJ")),
    ),
]
AGENCY_WEIGHTED_ROWS = 6


def agency_table(table: pd.DataFrame, calibration: str) -> pd.DataFrame:
    """`table` ends with the forecast's row."""
    rows = table[table.JYear >= AGENCY_START].reindex(columns=AGENCY_COLUMNS)
    gaps = rows.set_index("JYear").isna()
    gaps.loc[gaps.index[-1:], "SEAKCatch"] = False
    if gaps.any(axis=None):
        warn(
            f"The agency's table has blanks in {some(gaps.columns[gaps.any()], 4)}, for juvenile "
            f"years {spans(gaps.index[gaps.any(axis=1)])}. R drops such rows without a word."
        )
    index = "pink_cal_pool" if calibration == "pooled" else f"pink_cal_{calibration}"
    if calibration != "pooled":
        warn(f"The calibration is not the agency's, so the column index says {index}.")
    recent = np.arange(len(rows)) >= len(rows) - AGENCY_WEIGHTED_ROWS
    return rows.assign(index=index, weight_values=np.where(recent, 1, 0.001))


def monthly_table(snapshot: Snapshot) -> pd.DataFrame:
    if not snapshot.monthly_sst:
        raise PinkcastError(
            "There is no monthly SST: the published figures are by season. In a project, run "
            "`pinkcast refresh`, or put a grid in inputs/sst/."
        )
    table = pd.DataFrame(snapshot.monthly_sst).sort_values(["source", "region", "year", "month"])
    columns = ["source", "region", "year", "month", "sst", "cells"]
    return table[columns].assign(provisional=table.days > 0)


def haul_table(snapshot: Snapshot) -> pd.DataFrame:
    if not snapshot.hauls:
        raise PinkcastError("There are no hauls. Put them in a project's inputs/hauls/.")
    hauls = with_logs(snapshot.haul_table)
    places = hauls.place.str.extract(r"(?:, sheet (.*))?, row (\d+)$", flags=re.DOTALL)
    columns = ["JYear", "month", "date", "haul", "station", "vessel", "catch", "minutes"]
    return hauls.reindex(columns=[*columns, "distance", "k"]).assign(
        adjusted=hauls.catch * definitions("survey")["standard_minutes"] / hauls.minutes,
        calibrated=np.expm1(hauls.CPUE),
        calibrated_log=hauls.CPUE,
        file=hauls.file,
        sheet=places[0],
        row=pd.to_numeric(places[1]),
    )


def described(table: pd.DataFrame, snapshot: Snapshot) -> pd.DataFrame:
    """Each column's units, as CF writes them, its description and its sources."""
    texts, rows = definitions("columns")["exported"], []
    years = set(table.get("JYear", ()))
    for name in table:
        own = [v for v in snapshot.values if v.column == name and v.year in years]
        files = dict.fromkeys(v.file + " (provisional)" * v.provisional for v in own)
        description, unit = texts.get(name) or (capital(plain(name)), unit_of(name))
        description += ", in millions of fish" * (unit == "1e6")
        rows.append((name, unit, description, "; ".join(files)))
    return pd.DataFrame(rows, columns=["column", "units", "description", "sources"])
