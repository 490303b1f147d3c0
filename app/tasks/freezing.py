"""Keeping a forecast as it was issued, and checking and scoring it later."""

import io
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ...base.arguments import argument, call
from ...base.doubts import open_doubts
from ...base.messages import (
    PinkcastError,
    collect_problems,
    collect_warnings,
    count,
    note,
    some,
    warn,
)
from ...base.storage import read_bytes
from ...base.version import __version__
from ...data import is_outcome, year_label
from ...forecast.fitting.methods import Method
from ...forecast.result import Forecast
from ...ingest.frames import FileOrFrame
from ...ingest.values import Cell, show
from ..doubts.listing import doubt_lines, doubt_text
from ..doubts.review import quiet_forecast, review
from ..planning.plan import ForecastPlan, Request, forecast_of, plan_for
from ..project import issued
from ..project.current_table import project_state
from ..project.folder import ISSUED, REGIONS, SETTINGS, PathName, Project, open_project
from ..project.history import project_lock
from ..project.memory import KEPT_AS, ProjectState
from ..project.output_folder import edited_documents, recorded_flags
from ..project.snapshot import PROVENANCE, now, read_snapshot, survey_years
from ..tables.formats import csv_bytes
from ..tables.result_tables import origin_of
from .forecast import open_plan

AGREEMENT = 1e-6
"""Relative. Other machines and libraries differ by far less."""
HEADLINE = ("model", "forecast", "lower", "upper", "category")
COLUMNS = [
    *("year", "frozen", "method", "model", "forecast", "lower", "upper", "observed"),
    *("percent_error", "within", "hindsight", "intact", "problem", "reproduced", "issue", "reason"),
    "superseded",
]


def freeze(
    project: PathName | None = None,
    *,
    method: str | None = None,
    year: int | None = None,
    model: str | None = None,
    covariates: FileOrFrame | None = None,
    hauls: FileOrFrame | None = None,
    mape_years: int | None = None,
    sst: str | None = None,
    reissue: str | None = None,
) -> Path:
    """Keep a forecast in issued/<year>/. It is refused for an outlook, while a doubt blocks, if
    that year is there already, or if the report in output/<year>/ gives another forecast.

    Args:
        project: The project folder. By default, the current folder.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: The harvest year. By default, the latest that the data allow.
        model: A model or an ensemble to pin, or "rule" for the selection rule's choice.
        covariates: A file or DataFrame of covariates to use in place of the project's table.
        hauls: A file or DataFrame of hauls that gives catch indices.
        mape_years: The number of years over which MAPE is taken.
        sst: The source whose indices the method uses, such as ERSST. By default, SST.
        reissue: The reason for correcting a frozen forecast. Both are kept, the new one in
            issued/<year>-2/, and then -3.

    Returns:
        The folder.

    Example:
        >>> pinkcast.freeze(pinkcast.init_project("pinks"), method="2012").as_posix()
        'pinks/issued/2026'
    """
    opened = open_project(project, required=True)
    request = Request(method, year, model, covariates, hauls, mape_years, sst)
    if method in opened.settings.methods:
        _refuse_an_outlook(str(method), opened.settings.methods[str(method)])
    if reissue is not None and not reissue.strip():
        raise PinkcastError(
            f"{argument('reissue')} needs a reason, which is kept with the forecast."
        )
    with project_lock(opened):
        folder = _frozen(project, opened, request, " ".join((reissue or "").split()))
    if reissue:
        _mark_as_corrected(opened, request, folder)
    return folder


def _arguments(request: Request) -> dict[str, Any]:
    """Those that `freeze` takes. Terms that are only being tried are never reported or frozen."""
    return {name: value for name, value in vars(request).items() if name != "terms"}


def _mark_as_corrected(opened: Project, request: Request, folder: Path) -> None:
    """Write the report again, as it was written before there was a reason to give in it."""
    from .report import write_report

    year = issued.read_issue(folder).year
    output = opened.output_folder(year, None)
    if _reported(output) is None:
        return
    if not (folder / "edited").exists():
        with suppress(PinkcastError), collect_warnings(quiet=True):
            write_report(opened.folder, **_arguments(request))
            return
    warn(f"The documents in {output} do not say what they correct. Send those in {folder}.")


def _refuse_an_outlook(name: str, method: Method) -> None:
    if method.outlook:
        raise PinkcastError(
            f"Method {name} gives an outlook, which is never frozen as the year's forecast. When "
            f"the whole survey is in, freeze with another {argument('method')}. To keep the "
            "outlook, write it in a folder of its own with "
            f"`{call('report', method=name, out='DIR')}`."
        )


def _frozen(project: PathName | None, opened: Project, request: Request, reason: str) -> Path:
    from ..documents.assembling import document_files, with_own_words
    from ..documents.shared.corrections import Reissue
    from .report import facts_for

    date = now()
    facts, conditions = facts_for(opened, request, Reissue(reason, date) if reason else None)
    result, snapshot, own = facts.result, facts.plan.snapshot, opened.own_files()
    _refuse_an_outlook(result.method, result.definition)
    _, number, folder = issued.next_issue(opened, result.year, reissue=bool(reason))
    _refuse_another_than_reported(project, opened.output_folder(result.year, None), result, reason)
    if doubts := open_doubts(result.doubts):
        raise PinkcastError(
            "\n".join(["Nothing was frozen.", *doubt_lines(doubts, given=request.flags)])
        )
    written, _ = document_files(with_own_words(facts, own), conditions, Path(), own, {})
    files = {path.as_posix(): content for path, content in written.items()}
    files |= {name: read_bytes(opened.folder / name) for name in (SETTINGS, REGIONS)}
    files |= {f"{KEPT_AS[key]}{path.suffix}": read_bytes(path) for key, path in own.items()}
    edited = edited_documents(opened.output_folder(result.year, None), origin_of(snapshot, result))
    files |= {f"edited/{name}": content for name, content in edited.items()}
    if edited:
        note(f"Your edited {some(edited)} is kept too, in {folder / 'edited'}.")
    issued.write_issue(folder, issue := _issue(facts.plan, result, date, number, reason), files)
    if issue.hindsight:
        warn(f"The season of {result.year} has opened, so this forecast is marked as hindsight.")
    note(f"Froze {result.forecast:.1f} million for {result.year}, by {result.model}.")
    return folder


def verify(project: PathName | None = None, *, year: int | None = None) -> pd.DataFrame:
    """Check each frozen forecast's files, work it out again, and score it if its harvest is known.

    Args:
        project: The project folder. By default, the current folder.
        year: Only the forecast of this harvest year.

    Returns:
        One row for each issue. `intact` is false if a file has changed, and `reproduced` if the
        forecast now comes out otherwise; `problem` says how. The numbers are always as issued,
        even where a correction has `superseded` them.

    Example:
        >>> folder = pinkcast.freeze(pinkcast.init_project("kept"), method="2012", year=2025)
        >>> print(pinkcast.verify("kept")[["year", "intact"]].values.tolist())
        [[2025, True]]
    """
    opened = open_project(project, required=True)
    folders = [f for f in issued.issue_folders(opened) if year in (None, f.year)]
    if year and not folders:
        raise PinkcastError(f"No forecast for {year} is frozen in {opened.folder / ISSUED}.")
    table = pd.DataFrame()
    try:
        if folders:
            table = (state := project_state(opened)).snapshot.table.set_index("Year")
            _warn_of_doubted_harvests(state, [f.year for f in folders])
    except PinkcastError as error:
        warn(f"Nothing is scored, because today's table cannot be made: {error.problems[0]}")
    rows = pd.DataFrame([_verified(folder, table) for folder in folders], columns=COLUMNS)
    return rows.assign(superseded=rows.year.duplicated(keep="last"))


def _warn_of_doubted_harvests(state: ProjectState, years: list[int]) -> None:
    def is_scored(cell: Cell) -> bool:
        return is_outcome(cell[0]) and year_label(*cell) in years

    for doubt, concern in review(*quiet_forecast(state, Request()), is_scored):
        if doubt.blocks and doubt.kind != "missing" and any(map(is_scored, concern.cells)):
            warn(f"A score rests on a harvest that is in doubt: {doubt_text(doubt)}")


def _refuse_another_than_reported(
    project: PathName | None, folder: Path, result: Forecast, reason: str
) -> None:
    if (reported := _reported(folder)) is None or not _differences(reported, result):
        return
    text = (
        f"The report in {folder} gives {reported['forecast']:.2f} million by {reported['model']} "
        f"({reported['lower']:.1f} to {reported['upper']:.1f}), but this would freeze "
        f"{result.forecast:.2f} million by {result.model} ({result.lower:.1f} to "
        f"{result.upper:.1f}). Nothing was frozen."
    )
    for request in _likely_requests(project, folder, result.year, str(reported["model"])):
        with suppress(PinkcastError), collect_warnings(quiet=True):
            if not _differences(reported, forecast_of(open_plan(project, request))):
                more = {"project": project and Path(project), "reissue": reason}
                command = call("freeze", **request.flags, **more)
                break
    else:
        raise PinkcastError(
            f"{text} The data or the settings have changed since that report. Write it again with "
            "`pinkcast run`, read it, and then freeze with the same flags."
        )
    raise PinkcastError(f"{text} To freeze what was reported:\n  {command}")


def _reported(folder: Path) -> dict[str, Any] | None:
    """The forecast in a folder of results. An outlook is none."""
    with suppress(OSError, ValueError, KeyError, IndexError):
        models = pd.read_csv(folder / "models.csv", encoding="utf-8-sig")
        if "outlook" in models:
            return None
        return dict(models[models["selected"]].iloc[0][["model", "forecast", "lower", "upper"]])
    return None


def _likely_requests(
    project: PathName | None, folder: Path, year: int, model: str
) -> Iterator[Request]:
    """Requests that may have made the report in a folder, starting with its recorded flags."""
    flags = {n: x for n, x in recorded_flags(folder).items() if n in Request.__dataclass_fields__}
    request = replace(Request(**flags), year=year)
    yield request
    for method in (request.method, *open_project(project).settings.methods):
        yield replace(request, method=method, model=model)


def _differences(then: Mapping[str, Any], result: Forecast) -> list[tuple[str, Any, Any]]:
    """Each fact of the headline that has changed: its name, its old value and its new one."""

    def same(old: Any, new: Any) -> bool:
        if isinstance(new, str) or pd.isna(old) or pd.isna(new):
            return bool(old == new or (pd.isna(old) and pd.isna(new)))
        return math.isclose(old, new, rel_tol=AGREEMENT)

    facts = [(name, then[name], getattr(result, name)) for name in HEADLINE if name in then]
    return [fact for fact in facts if not same(*fact[1:])]


def _issue(
    plan: ForecastPlan, result: Forecast, date: str, number: int, reason: str
) -> issued.Issue:
    response, request = result.definition.response, plan.request
    flags = dict.fromkeys(_arguments(request)) | request.flags
    flags |= {key: Path(str(flags[key])).name for key in ("covariates", "hauls") if flags[key]}
    lower, upper = (None if math.isnan(x) else x for x in (result.lower, result.upper))
    doubted = {
        cell
        for doubt, concern in review(plan, result)
        if not (doubt.affects_headline or doubt.accepted or concern.model)
        for cell in concern.cells
    }
    return issued.Issue(
        format=issued.FORMAT,
        version=__version__,
        date=date,
        year=result.year,
        method=result.method,
        model=result.model,
        response=response,
        level=result.definition.level,
        forecast=result.forecast,
        lower=lower,
        upper=upper,
        category=result.category,
        harvest_was_known=any(
            value.cell == (response, result.year - 1) for value in plan.snapshot.values
        ),
        request=flags,
        definition=asdict(plan.method),
        pin=plan.pin,
        calibration=plan.fleet.calibration,
        vessels=plan.fleet.factors,
        doubted=sorted(doubted),
        issue=number,
        reason=reason,
    )


def _verified(frozen: issued.IssueFolder, today: pd.DataFrame) -> dict[str, Any]:
    folder, row = frozen.path, dict[str, Any](year=frozen.year, issue=frozen.issue, reason="")
    checked = issued.check_files(folder)
    faults, converted, differences = checked.faults, [], list[str]()
    with collect_problems(faults):
        issue = issued.read_issue(folder)
        row |= asdict(issue) | {"frozen": issue.date[:10], "hindsight": issue.hindsight}
        converted = checked.converted if issue.format == 1 else []
    if faults:
        text = _sentence(faults, "Restore the folder from a backup.")
        numbers = dict.fromkeys(("forecast", "lower", "upper"), math.nan)
        return row | numbers | {"intact": False, "reproduced": False, "problem": text}
    with collect_problems(differences):
        differences += _recomputed(folder, issue)
    observed = today.get(issue.response, {}).get(issue.year)
    if pd.notna(observed) and observed > 0:
        row |= {"observed": observed, "within": issue.covers(observed)}
        row["percent_error"] = 100 * (observed - issue.forecast) / observed
    problems = []
    if converted:
        problems.append(
            f"Only the line endings of {count(len(converted), 'file')} have changed, as git does "
            "on Windows (core.autocrlf); the content is as it was. To restore them, run `pinkcast "
            f"init .`, which adds .gitattributes. Then delete {ISSUED}/{folder.name}, and check it "
            "out again from the commit that added it."
        )
    if differences:
        remedy = "The table shows the forecast as it was issued."
        problems.append(
            f"The files are intact, but pinkcast {__version__} does not reproduce what pinkcast "
            f"{issue.version} issued: {_sentence(differences, remedy)}"
        )
    return row | {
        "intact": not converted,
        "reproduced": not differences,
        "problem": " ".join(problems),
    }


def _sentence(phrases: list[str], remedy: str) -> str:
    return f"{'; '.join(text.rstrip('.') for text in phrases)}. {remedy}"


def _recomputed(folder: Path, issue: issued.Issue) -> Iterator[str]:
    """How what was issued differs from what its own table and method give today."""
    if (snapshot := read_snapshot(folder / PROVENANCE)) is None:
        raise PinkcastError(f"{PROVENANCE} cannot be read")
    flags: dict[str, Any] = dict(issue.request)
    request = replace(Request(**flags), method=issue.method, year=issue.year)
    with collect_warnings(quiet=True):
        state = ProjectState(issued.settings_of(folder, issue), snapshot)
        result = forecast_of(plan_for(state, request))
    for name, then, today in _differences(vars(issue), result):
        yield f"{name} was {show(then)}, and now comes to {show(today)}"
    table = survey_years(result.table if flags["year"] else snapshot.table)
    if not _same_cells(read_bytes(folder / "covariates.csv"), csv_bytes(table)):
        yield f"covariates.csv does not agree with {PROVENANCE}"


def _same_cells(kept: bytes, made: bytes) -> bool:
    """Whether two CSV files agree, apart from any columns that a later release adds."""
    try:
        old, new = (pd.read_csv(io.BytesIO(content)) for content in (kept, made))
        pd.testing.assert_frame_equal(old, new[list(old)], check_dtype=False, rtol=AGREEMENT)
    except (AssertionError, KeyError, ValueError):
        return False
    return True
