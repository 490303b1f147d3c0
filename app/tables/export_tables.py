"""The tables that other people's models take, and their description."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ...base.arguments import argument, call
from ...base.doubts import Doubt, id_text
from ...base.messages import PinkcastError, some, spans, warn
from ...data import definitions, sst_index
from ...forecast.fitting.methods import Method, columns_used
from ...ingest.survey.catch import COVARIATES, adjusted_catch, with_logs
from ...ingest.survey.given_indices import LARGEST
from ..project.memory import ProjectState
from ..project.output_folder import fingerprint
from ..project.snapshot import Snapshot
from ..words.labels import capital, plain, unit_of

AGENCY_START = 1997
AGENCY_TEMPERATURES = [
    f"{region}_SST_{season}"
    for region in ("Chatham", "Icy_Strait", "NSEAK", "SEAK")
    for season in ("MJJ", "May", "AMJJ", "AMJ")
]
AGENCY_WEIGHTED_ROWS = 6
HEADINGS_2027 = {"CPUE_raw": LARGEST}
"""From 2027, the agency's scripts read the mean haul under the largest haul's heading."""


def is_as_in_2027(method: Method) -> bool:
    return "CPUE_raw" in columns_used(method, ())


def agency_table(table: pd.DataFrame, calibration: str, of_2027: bool) -> pd.DataFrame:
    """`table` ends with the forecast's row. The columns still have pinkcast's names."""
    catches = ["CPUE_raw", "vessel", "CPUE"] if of_2027 else ["CPUE"]
    columns = ["JYear", "Year", "SEAKCatch", "ISTI20_JJ", *catches, *AGENCY_TEMPERATURES]
    index = "pink_cal_pool" if calibration == "pooled" else f"pink_cal_{calibration}"
    if calibration != "pooled":
        warn(f"The calibration is not the agency's, so the column index says {index}.")
    rows = table[table.JYear >= AGENCY_START].reindex(columns=columns).assign(index=index)
    recent = np.arange(len(rows)) >= len(rows) - AGENCY_WEIGHTED_ROWS
    return rows if of_2027 else rows.assign(weight_values=np.where(recent, 1, 0.001))


def doubt_of_blanks(agency: pd.DataFrame, accepted: Mapping[str, str]) -> Iterator[Doubt]:
    gaps = agency.set_index("JYear").isna()
    gaps.loc[gaps.index[-1:], "SEAKCatch"] = False
    if gaps.any(axis=None):
        columns, years = some(gaps.columns[gaps.any()], 4), spans(gaps.index[gaps.any(axis=1)])
        name = f"missing-{fingerprint(id_text('blank-export', columns, years))[:6]}"
        yield Doubt(
            id=name,
            kind="missing",
            column="",
            JYear=None,
            source="",
            message=f"The agency's table has blanks in {columns}, for juvenile years {years}. R "
            "leaves such years out of a fit, or forecasts NA."
            + ("" if name in accepted else " `pinkcast status` says what to add."),
            affects_headline=True,
            accepted=accepted.get(name, ""),
            blocks=name not in accepted,
            code="blank-export",
        )


def holds(layout: str, table: pd.DataFrame, column: str, year: int) -> bool:
    """Whether a table has a covariate's value for a juvenile year, or what that is made from."""
    if layout == "monthly":
        months, index = table[table.year == year], sst_index(column, set(table.source))
        return bool(index and index[:2] in zip(months.region, months.source, strict=True))
    rows = table[year == table.JYear]
    if layout == "hauls":
        return column in COVARIATES and not rows.empty
    return column in rows and bool(rows[column].notna().any())


def monthly_table(snapshot: Snapshot) -> pd.DataFrame:
    if not snapshot.monthly_sst:
        raise PinkcastError(
            "There is no monthly SST: the published figures are by season. In a project, run "
            f"`{call('refresh')}` without {argument('offline')}, or put a grid in inputs/sst/."
        )
    table = pd.DataFrame(snapshot.monthly_sst).sort_values(["source", "region", "year", "month"])
    columns = ["source", "region", "year", "month", "sst", "cells"]
    return table[columns].assign(provisional=table.days > 0)


def haul_table(snapshot: Snapshot) -> pd.DataFrame:
    if not snapshot.hauls:
        raise PinkcastError("There are no hauls. Put them in a project's inputs/hauls/.")
    hauls = with_logs(snapshot.haul_table)
    columns = ["JYear", "month", "date", "haul", "station", "vessel", "catch", "minutes"]
    return hauls.reindex(columns=[*columns, "distance", "k"]).assign(
        adjusted=adjusted_catch(hauls),
        calibrated=np.expm1(hauls.CPUE),
        calibrated_log=hauls.CPUE,
        file=hauls.file,
        sheet=hauls.sheet.replace("", None),
        row=hauls.row,
    )


def described(table: pd.DataFrame, state: ProjectState) -> pd.DataFrame:
    """Each column's units, as CF writes them, its description and its sources."""
    texts, rows = definitions("columns")["exported"], []
    years = set(table.get("JYear", ()))
    for name in table:
        own = [v for v in state.snapshot.values if v.column == name and v.year in years]
        files = dict.fromkeys(
            v.source.name + (" (provisional)" if v.provisional else "") for v in own
        )
        description, unit = texts.get(name) or (
            capital(plain(name, state.settings)),
            unit_of(name, state.settings),
        )
        description += ", in millions of fish" if unit == "1e6" else ""
        rows.append((name, unit, description, "; ".join(files)))
    return pd.DataFrame(rows, columns=["column", "units", "description", "sources"])
