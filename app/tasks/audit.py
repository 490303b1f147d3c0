"""Every problem in a project's inputs, what became of each row, and accepting a doubt."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from ...base.arguments import argument
from ...base.doubts import Doubt
from ...base.file_names import is_called
from ...base.messages import (
    PinkcastError,
    collect_problems,
    collect_warnings,
    note,
    raise_problems,
    some,
    spans,
    warn,
)
from ...forecast.replay import ENSEMBLES
from ...forecast.result import Forecast
from ...ingest.accounts import Account, accounts
from ...ingest.covariates.choice import disagreements
from ...ingest.frames import FileOrFrame
from ...ingest.sst.seasons import label
from ..doubts.review import known_ids, quiet_forecast, review
from ..planning.plan import ForecastPlan, Request, forecast_of
from ..project.current_table import assemble_offline, project_state
from ..project.folder import SETTINGS, PathName, open_project
from ..project.memory import ProjectState
from ..project.settings import store_accepted
from ..project.snapshot import Snapshot
from .exporting import agency_doubts
from .status import doubts_before_download

COLUMNS = ["file", "sheet", "count", "unit", "state", "reason", "which", "read_as"]


@dataclass(frozen=True)
class Audit:
    files: int
    rows: pd.DataFrame = field(repr=False)
    """For each file and sheet, its rows that are used, and those left out for each reason."""
    warnings: tuple[str, ...]
    doubts: tuple[Doubt, ...]
    before_download: tuple[Doubt, ...] | None = None
    """While the sea temperatures are not downloaded, the doubts that need no forecast."""


def check(
    project: PathName | None = None,
    *,
    method: str | None = None,
    year: int | None = None,
    model: str | None = None,
) -> Audit:
    """Read every input, raise all their errors together, and find the doubts that `run` would.

    Args:
        project: The project folder. By default, the current folder.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: The harvest year. By default, the latest that the data allow.
        model: A model or an ensemble to pin, or "rule" for the selection rule's choice.

    Returns:
        The number of `files`, what became of their `rows`, the `warnings` and the `doubts`.

    Example:
        >>> pinkcast.check(pinkcast.init_project("pinks")).files
        0
    """
    opened = open_project(project, required=True)
    with collect_warnings() as warnings, accounts.gather() as found:
        state = assemble_offline(opened)
    snapshot, request = state.snapshot, Request(method, year, model)
    plan, result = quiet_forecast(state, request)
    # If the pinned model gives no forecast, the rule's shows which doubts matter.
    used, made = (plan, result) if result else quiet_forecast(state, replace(request, model="rule"))
    doubts = [doubt for doubt, _ in review(used, made, gives_forecast=bool(request.flags))]
    early = doubts_before_download(opened, plan, result, doubts)
    if result is None and (early is None or not _lacks_only_data(plan, made)):
        warnings += _say_why_no_forecast(plan)
    if early is None and not request.flags:
        spare = state.settings.accepted.keys() - {doubt.id for doubt in doubts}
        for name in sorted(spare - _known(spare, state, request).keys()):
            note(f"{name} no longer applies. You can delete it from [accepted].")
    files, labels = opened.input_files(), _labels(snapshot)
    losing = {x.file for x, _ in disagreements(snapshot.values, snapshot.losers)}
    rows = []
    for path in files:
        name = path.relative_to(opened.folder).as_posix()
        own = [account for account in found if Path(account.file) == path]
        kind = " and ".join(account.read_as for account in own if account.read_as)
        own = _merged([account for account in own if not account.read_as])
        overruled = any(is_called(file, path) for file in losing)
        rows += [(name, *row, kind) for account in own for row in _rows(account, labels, overruled)]
    table = pd.DataFrame(rows, columns=COLUMNS)
    return Audit(len(files), table, tuple(warnings), tuple(doubts), early)


def _lacks_only_data(plan: ForecastPlan, by_rule: Forecast | None) -> bool:
    """False if the pinned model does not exist, or if the year has no data at all."""
    if by_rule is None:
        return plan.year in plan.snapshot.table.Year.to_numpy()
    return plan.pin in (*by_rule.left_out, *ENSEMBLES)


def _say_why_no_forecast(plan: ForecastPlan) -> list[str]:
    """It is an error if a forecast was asked for. Otherwise it is a warning, which is returned."""
    problems: list[str] = []
    with collect_warnings(quiet=True), collect_problems(problems):
        forecast_of(plan)
    raise_problems(problems if plan.request.flags else ())
    warn(text := " ".join([f"The {plan.year} {plan.method.noun} cannot be made yet.", *problems]))
    return [text]


def accept(
    ids: str | Sequence[str],
    project: PathName | None = None,
    *,
    reason: str,
    method: str | None = None,
    year: int | None = None,
    model: str | None = None,
    covariates: FileOrFrame | None = None,
    hauls: FileOrFrame | None = None,
    mape_years: int | None = None,
    sst: str | None = None,
    terms: str | None = None,
) -> Path:
    """Accept doubts under [accepted] in pinkcast.toml. The rest of that file stays as it is.

    Args:
        ids: A doubt's id, or several. If any is unknown, none is accepted.
        project: The project folder. By default, the current folder.
        reason: Why the values are right. The report shows it.
        method: This and the rest are those of the forecast that raised the doubt.
        year: The harvest year. By default, the latest that the data allow.
        model: A model or an ensemble to pin, or "rule" for the selection rule's choice.
        covariates: A file or DataFrame of covariates to use in place of the project's table.
        hauls: A file or DataFrame of hauls that gives catch indices.
        mape_years: The number of years over which MAPE is taken.
        sst: The source whose indices the method uses, such as ERSST. By default, SST.
        terms: A formula that was tried in place of the method's models.

    Returns:
        The settings file.

    Example:
        >>> folder = pinkcast.init_project("pinks")
        >>> _ = (folder / "inputs/harvest/h.csv").write_text("Year,Harvest\\n2025,30", "utf-8")
        >>> doubt = pinkcast.make_forecast(folder).doubts[0]
        >>> pinkcast.accept(doubt.id, folder, reason="As revised in March").name
        'pinkcast.toml'
    """
    opened = open_project(project, required=True)
    opened.refuse_kept_folders(opened.folder / SETTINGS)
    names = [name.strip("[] ") for name in ([ids] if isinstance(ids, str) else ids)]
    if not (names and reason.strip()):
        raise PinkcastError("Give a doubt's id and a reason, which the report will show.")
    with collect_warnings(quiet=True):
        state = project_state(opened, covariates, hauls)
    request = Request(method, year, model, covariates, hauls, mape_years, sst, terms=terms)
    known = _known(set(names), state, request)
    if unknown := sorted(set(names) - known.keys()):
        raise PinkcastError(
            f"There is no doubt {some(unknown)}, so nothing was accepted. An id changes when its "
            "value does, and `pinkcast check` lists the current ones. If the doubt came from a "
            f"command with arguments such as {argument('year')}, give the same ones here."
        )
    explained = [x for name in names for x in known[name] if x not in state.settings.accepted]
    store_accepted(opened.folder / SETTINGS, dict.fromkeys([*names, *explained], reason))
    return opened.folder / SETTINGS


def _known(ids: set[str], state: ProjectState, request: Request) -> dict[str, list[str]]:
    """Those of the ids that a forecast of today's table raises, each with the ids it explains."""
    known: dict[str, list[str]] = {}
    with collect_warnings(quiet=True):
        for found in _todays_ids(state, request) if ids else ():
            known = {name: found[name] for name in ids & found.keys()} | known
            if ids == known.keys():
                break
    return known


def _todays_ids(state: ProjectState, request: Request) -> Iterator[dict[str, list[str]]]:
    """The doubts' ids: first of the forecast that is asked for, then of the table's others."""
    yield known_ids(*quiet_forecast(state, request))
    with suppress(PinkcastError):
        exported = agency_doubts(state, Request(request.method, request.year))
        yield {doubt.id: [] for doubt in exported}
    for method in [request.method] if request.method else state.settings.methods:
        for model in (None, "rule"):
            with suppress(PinkcastError):
                other = replace(request, method=method, model=model)
                yield known_ids(*quiet_forecast(state, other))


def _merged(found: list[Account]) -> list[Account]:
    """One account for each sheet, where several tables each gave one."""
    sheets: dict[str, Account] = {}
    for account in sorted(found, key=lambda account: not account.read):
        first = sheets.get(account.sheet, account)
        read = {**first.read, **account.read}
        rest = {
            n: why for n, why in {**account.left_out, **first.left_out}.items() if n not in read
        }
        sheets[account.sheet] = replace(first, read=read, left_out=rest)
    return list(sheets.values())


def _labels(snapshot: Snapshot) -> set[str]:
    """The labels, as accounts give them, of every row and month that the table uses."""
    return {
        "",
        *(haul["place"] for haul in snapshot.hauls),
        *(text for v in snapshot.values for text in (str(v.source), f"{v.source} {v.year}")),
        *(
            f"{file} {label((m['year'], m['month']))}"
            for m in snapshot.monthly_sst
            for file in m["files"]
        ),
    }


def _rows(account: Account, labels: set[str], overruled: bool) -> Iterator[tuple[object, ...]]:
    replaced = "another source is used instead" if overruled else "another source gives the same"
    if account.unit != "row":
        replaced += ", or incomplete"
    by_reason = defaultdict(list)
    for row, name in account.read.items():
        by_reason["" if name in labels else replaced].append(row)
    for row, reason in account.left_out.items():
        by_reason[reason].append(row)
    for reason, rows in sorted(by_reason.items()):
        state = "left out" if reason else "used"
        yield (
            account.sheet,
            len(rows),
            account.unit,
            state,
            reason,
            "" if account.unit == "file" else spans(rows, len(rows)),
        )
