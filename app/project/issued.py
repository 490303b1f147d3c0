"""Forecasts as they were issued: one folder for each issue, written once and then only read."""

import datetime as dt
import json
import re
import secrets
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ... import data
from ...base.arguments import argument
from ...base.messages import PinkcastError, note, some
from ...base.paths import is_system_file, unlimited
from ...base.storage import (
    patiently,
    read_bytes,
    read_text,
    sha256,
    sha256_of,
    unwritable,
    write_files,
)
from ...forecast.fitting.methods import Method
from ...ingest.values import issue_name
from .folder import ISSUED, REGIONS, SETTINGS, Project
from .settings import ForecastSettings, Settings, read_settings
from .snapshot import PROVENANCE

FORMAT = 3
"""Format 2 has no reissues. Format 1 also has no definition, pin or calibration, and no
protection of its line endings.
"""
RECORD = "forecast.json"
CHECKSUMS = "SHA256SUMS"
ESSENTIAL = (RECORD, PROVENANCE, SETTINGS, REGIONS, "covariates.csv")
SEASON_OPENS = (7, 1)
"""The month and day from which the harvest begins to show."""
_FOLDER = re.compile(r"(\d{4})(?:-([2-9]|[1-9]\d))?")
_UNFINISHED = re.compile(rf"\.{_FOLDER.pattern}-[0-9a-f]{{8}}")


@dataclass(frozen=True, kw_only=True)
class Issue:
    """Its fields are the keys of forecast.json."""

    format: int
    version: str
    date: str
    year: int
    method: str
    model: str
    response: str
    level: float
    forecast: float
    lower: float | None
    upper: float | None
    category: str
    harvest_was_known: bool
    request: Mapping[str, str | int | None]
    """The flags that it was made with."""
    definition: Mapping[str, Any] | None = None
    """The method, with every default settled, so that no later release can change it."""
    pin: str | None = None
    calibration: str = ""
    vessels: Mapping[str, float] = field(default_factory=dict)
    """Each vessel's factor under that calibration."""
    doubted: Sequence[tuple[str, int]] = ()
    """Cells with an unaccepted doubt that did not affect it. They are no reference later on."""
    issue: int = 1
    """1 for the year's first issue, and 2 or more for a correction."""
    reason: str = ""
    """Why it was reissued."""

    @property
    def name(self) -> str:
        return issue_name(self.year, self.issue)

    @property
    def hindsight(self) -> bool:
        opening = dt.date(self.year, *SEASON_OPENS).isoformat()
        return self.harvest_was_known or self.date >= opening

    def covers(self, harvest: float) -> bool | None:
        if self.lower is None or self.upper is None:
            return None
        return bool(self.lower <= harvest <= self.upper)


class IssueFolder(NamedTuple):
    year: int
    issue: int
    path: Path


def issue_folders(project: Project) -> list[IssueFolder]:
    """In order. A folder such as 2027-11 is the user's own, unless it has our files."""
    paths = (project.folder / ISSUED).glob("*") if project.exists else ()
    return sorted(
        IssueFolder(int(name[1]), int(name[2] or 1), path)
        for path in paths
        if (name := _FOLDER.fullmatch(path.name)) and path.is_dir()
        if not name[2] or (path / RECORD).exists() or (path / CHECKSUMS).exists()
    )


def next_issue(project: Project, year: int, *, reissue: bool) -> IssueFolder:
    earlier = [folder for folder in issue_folders(project) if folder.year == year]
    if earlier and not reissue:
        raise PinkcastError(
            f"{earlier[-1].path}: that year is frozen already, and is never overwritten. To "
            f"correct it and keep both, add {argument('reissue', 'your reason')}."
        )
    if reissue and not earlier:
        raise PinkcastError(
            f"No forecast for {year} is frozen in {project.folder / ISSUED}, so there is none to "
            f"reissue. Leave out {argument('reissue')}, or check {argument('year')}."
        )
    issue = earlier[-1].issue + 1 if earlier else 1
    return IssueFolder(year, issue, project.folder / ISSUED / issue_name(year, issue))


def write_issue(folder: Path, issue: Issue, files: Mapping[str, bytes]) -> None:
    """The folder appears whole or not at all."""
    files = {**files, RECORD: json.dumps(asdict(issue), indent=1).encode()}
    files[".gitattributes"] = read_bytes(data.FOLDER / "gitattributes_template.txt")
    sums = "".join(
        f"{sha256_of(files[name])}  {name}\n" for name in sorted(files) if name[0] != "."
    )
    part = folder.with_name(f".{folder.name}-{secrets.token_hex(4)}")
    try:
        files[CHECKSUMS] = sums.encode()
        write_files({unlimited(part / name): content for name, content in files.items()})
        if folder.exists():
            raise PinkcastError(f"{folder}: is there already. If it is your own, rename it.")
        patiently(unlimited(part).rename, folder)
    except OSError as error:
        raise unwritable(folder, error) from error
    finally:
        shutil.rmtree(part, ignore_errors=True)


def remove_unfinished(project: Project) -> None:
    """Delete what a killed `write_issue` left, while no other process is writing."""
    for path in (project.folder / ISSUED).glob(".*"):
        if _UNFINISHED.fullmatch(path.name):
            shutil.rmtree(unlimited(path), ignore_errors=True)


@dataclass(frozen=True)
class FileCheck:
    faults: list[str]
    """A phrase for each file that is not as it was frozen."""
    converted: list[str]
    """The files of which only the line endings have changed, as git on Windows changes them."""


def check_files(folder: Path) -> FileCheck:
    """A file that was added, such as the announcement as a PDF, is no fault."""
    if not (folder / CHECKSUMS).is_file():
        return FileCheck([f"{CHECKSUMS} is missing"], [])
    lines = (line.partition("  ") for line in read_text(folder / CHECKSUMS).splitlines() if line)
    sums = {name: checksum for checksum, _, name in lines}
    present = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    changed = [
        name for name, path in present.items() if name in sums and sha256(path) != sums[name]
    ]
    converted = [name for name in changed if sums[name] in _with_other_endings(present[name])]
    faults = [
        *(f"{name} has no checksum" for name in ESSENTIAL if name not in sums),
        *(f"{name or CHECKSUMS} is missing or damaged" for name in sums if name not in present),
        *(f"{name} has changed" for name in changed if name not in converted),
    ]
    added = [
        name
        for name, path in sorted(present.items())
        if name not in (*sums, CHECKSUMS, *ESSENTIAL) and not is_system_file(path)
    ]
    if added:
        note(f"{folder} has files that were added later, and are not checked: {some(added)}.")
    return FileCheck(faults, converted)


def _with_other_endings(path: Path) -> list[str]:
    """The checksums of a text file as each system would end its lines."""
    if b"\0" in (plain := read_bytes(path).replace(b"\r\n", b"\n")):
        return []
    return [sha256_of(plain), sha256_of(plain.replace(b"\n", b"\r\n"))]


def read_issue(folder: Path) -> Issue:
    try:
        content = json.loads(read_text(folder / RECORD))
        if content["format"] > FORMAT:
            raise PinkcastError(f"{folder / RECORD}: was written by a later pinkcast. Upgrade.")
        issue = Issue(**content)
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise PinkcastError(f"{folder / RECORD}: is damaged. Restore it from a backup.") from error
    if issue.name != folder.name:
        raise PinkcastError(
            f"{folder / RECORD}: was frozen as {issue.name}. Rename its folder back, or move it "
            "away if it is a copy."
        )
    return issue


def settings_of(folder: Path, issue: Issue) -> Settings:
    """The method, pin and calibration as they were, whatever the package ships today."""
    import pydantic

    if issue.definition is None:
        return read_settings(folder / SETTINGS, "methods_of_frozen_format_1")
    try:
        method = pydantic.TypeAdapter(Method).validate_python(issue.definition)
    except pydantic.ValidationError as error:
        raise PinkcastError(f"{folder / RECORD}: is damaged. Restore it from a backup.") from error
    forecast = ForecastSettings(issue.method, {issue.year: issue.pin} if issue.pin else {})
    return Settings(forecast=forecast, vessels=issue.vessels, methods={issue.method: method})
