"""The data as one file, for other people's models."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from ...base.arguments import argument
from ...base.backups import replace_keeping_copies
from ...base.doubts import Doubt, refuse_open_doubts
from ...base.messages import PinkcastError, note, some
from ...base.version import __version__
from ...data import CELSIUS, PUBLISHED_SOURCE
from ...forecast.fitting.design import as_of
from ...forecast.fitting.methods import columns_used
from ...ingest.survey.given_indices import LARGEST
from ..doubts.listing import doubt_text
from ..doubts.review import quiet_forecast, review
from ..planning.decisions import decision_for
from ..planning.plan import Request, plan_for
from ..project.current_table import project_state
from ..project.folder import PathName, open_project
from ..project.memory import ProjectState
from ..project.output_folder import refuse_results
from ..project.settings import DEFAULT_METHOD
from ..project.snapshot import now, survey_years
from ..tables import export_tables, formats
from ..words.wording import credits_for

LAYOUTS = ("covariates", "agency", "monthly", "hauls")
ENDINGS = (".csv", ".xlsx", ".nc")
CHOICES = ("close-call", "new-region")
"""Doubts about the choice of our headline, which say nothing of the data."""


@dataclass(frozen=True)
class Export:
    """The `table` that was written to `file`, and the `doubts` on the data."""

    file: Path
    table: pd.DataFrame = field(repr=False)
    doubts: tuple[Doubt, ...]


def export(
    file: PathName,
    project: PathName | None = None,
    *,
    layout: str = "covariates",
    year: int | None = None,
    strict: bool = False,
    method: str | None = None,
) -> Export:
    """Write the data as CSV, XLSX or NetCDF, by the file's ending.

    Args:
        file: It ends in .csv, .xlsx or .nc.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        layout: covariates, agency, monthly or hauls.
        year: Only what comes before this harvest. The agency's table ends with its row.
        strict: Raise `PinkcastError`, after writing the file, while a doubt on an exported value
            or on the headline blocks.
        method: For the agency's layout, the method whose scripts will read it: 2026, the default,
            or 2027.

    Returns:
        The file, its table, and the doubts.

    Example:
        >>> pinkcast.export("var.csv", layout="agency").table.shape
        (29, 23)
    """
    path, opened = Path(file), open_project(project)
    if path.suffix.lower() not in ENDINGS:
        raise PinkcastError(
            f"{path.name}: cannot be written. Give it one of the extensions {some(ENDINGS)}."
        )
    if layout not in LAYOUTS:
        raise PinkcastError(f'There is no layout "{layout}". Choose from {some(LAYOUTS)}.')
    if method and layout != "agency":
        raise PinkcastError(f"{argument('method')} goes only with {argument('layout', 'agency')}.")
    opened.refuse_to_replace([path])
    refuse_results([path])
    state, request = project_state(opened), Request(method, year)
    table = _table(state, layout, request)
    doubts = _doubts(state, request, layout, table)
    headings = export_tables.HEADINGS_2027 if layout == "agency" else {}
    columns = export_tables.described(table, state).replace({"column": headings})
    table = table.rename(columns=headings)
    content = _content(path.suffix.lower(), layout, table, columns, state, doubts)
    if backup := replace_keeping_copies({path: content}, []):
        note(f"The {path.name} that was there is kept in {backup}.")
    refuse_open_doubts(doubts if strict else ())
    return Export(path, table, doubts)


def _doubts(
    state: ProjectState, request: Request, layout: str, table: pd.DataFrame
) -> tuple[Doubt, ...]:
    """The doubts of an export, in which every value counts as one that a forecast uses."""
    plan, result = quiet_forecast(state, request)
    doubts = [
        doubt
        for doubt, concern in review(
            plan, result, lambda c: export_tables.holds(layout, table, *c), gives_forecast=False
        )
        if (doubt.affects_headline or not concern.model) and doubt.kind not in CHOICES
    ]
    if layout == "agency":
        doubts += export_tables.doubt_of_blanks(table, state.settings.accepted)
    return tuple(doubts)


def agency_doubts(state: ProjectState, request: Request) -> tuple[Doubt, ...]:
    """The doubts of an export in the agency's layout, which include its blanks."""
    return _doubts(state, request, "agency", _table(state, "agency", request))


def _table(state: ProjectState, layout: str, request: Request) -> pd.DataFrame:
    snapshot, year = state.snapshot, request.year
    if layout == "agency" and not year:
        year = plan_for(state, Request(request.method or DEFAULT_METHOD)).year
    if layout in ("monthly", "hauls"):
        table = (export_tables.monthly_table if layout == "monthly" else export_tables.haul_table)(
            snapshot
        )
        table = table[table["year" if layout == "monthly" else "JYear"] < (year or 9999)]
    elif year and year not in survey_years(snapshot.table).Year.to_numpy():
        table = pd.DataFrame()
    else:
        table = survey_years(as_of(snapshot.table, year) if year else snapshot.table)
        table = _agency_table(state, table, request.method) if layout == "agency" else table
    if table.empty:
        raise PinkcastError(
            f"There are no such data for the harvest of {year}, whose juveniles are of "
            f"{(year or 0) - 1}. {argument('year')} names the harvest."
        )
    return table.reset_index(drop=True)


def _agency_table(state: ProjectState, table: pd.DataFrame, flag: str | None) -> pd.DataFrame:
    """Without the flag, the columns are those of 2026, which users' own scripts may rely on."""
    decided = decision_for(state, int(table.Year.max()), flag)
    of_2027 = export_tables.is_as_in_2027(decided.method)
    rows = export_tables.agency_table(
        table, state.settings.survey.calibration, of_2027 and bool(flag)
    )
    older = f"This is the table for the scripts of {DEFAULT_METHOD}"
    if of_2027 and not flag:
        note(
            f"{older}. For those of method {decided.name}, add {argument('method', decided.name)}."
        )
    elif not of_2027 and flag not in (None, DEFAULT_METHOD):
        note(f"{older}, since method {flag} does not use the mean haul, CPUE_raw.")
    # The scripts work out the line, and until 2026 took the vessel and largest haul from the hauls.
    needed = columns_used(decided.method, ()) - {"odd_even_factor", "vessel", LARGEST}
    if flag and (lacking := sorted(needed - {*rows})):
        raise PinkcastError(
            f"The agency's table has no {some(lacking)}, which method {flag} needs. Choose method "
            f"2026 or 2027, or {argument('layout', 'covariates')}, which has every column."
        )
    return rows


def _content(
    ending: str,
    layout: str,
    table: pd.DataFrame,
    columns: pd.DataFrame,
    state: ProjectState,
    doubts: tuple[Doubt, ...],
) -> bytes:
    if ending == ".csv":
        return formats.csv_bytes(table)
    products = dict.fromkeys([PUBLISHED_SOURCE, *(x.source for x in state.snapshot.sst_indices)])
    credit = credits_for([*map(state.settings.title_of, products)])
    about = {
        "title": f"Southeast Alaska pink salmon forecast data: {layout}",
        "history": f"{now()}: written by pinkcast {__version__}",
        "acknowledgement": f"{credit} ERSSTv5 is from NOAA NCEI."
        if "ERSST" in products
        else credit,
        "doubts": "\n".join(map(doubt_text, doubts)) or "none",
    }
    if ending == ".nc":
        return formats.netcdf_bytes(table, columns, about)
    columns["units"] = columns.units.replace({"1e6": "millions of fish", CELSIUS: "°C", "1": ""})
    notes = pd.DataFrame(about.items(), columns=["about", "text"])
    return formats.xlsx_bytes({layout: table, "columns": columns, "about": notes})
