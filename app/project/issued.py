"""Forecasts as they were issued: one folder for each year, written once and then only read."""

import datetime as dt
import json
import secrets
import shutil
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from ...base.messages import PinkcastError, warn
from ...base.storage import read_text, sha256, sha256_of, write_files
from .folder import ISSUED, REGIONS, SETTINGS, Project, is_system_file
from .snapshot import PROVENANCE

FORMAT = 1
RECORD = "forecast.json"
CHECKSUMS = "SHA256SUMS"
ESSENTIAL = (RECORD, PROVENANCE, SETTINGS, REGIONS, "covariates.csv")
SEASON_OPENS = (7, 1)
"""The month and day from which the harvest begins to show."""


@dataclass(frozen=True)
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

    @property
    def hindsight(self) -> bool:
        opening = dt.date(self.year, *SEASON_OPENS).isoformat()
        return self.harvest_was_known or self.date >= opening

    def covers(self, harvest: float) -> bool | None:
        if self.lower is None or self.upper is None:
            return None
        return bool(self.lower <= harvest <= self.upper)


def issue_folders(project: Project) -> list[Path]:
    found = (project.folder / ISSUED).glob("[0-9][0-9][0-9][0-9]") if project.exists else ()
    return sorted(folder for folder in found if folder.is_dir())


def write_issue(folder: Path, issue: Issue, files: Mapping[str, bytes]) -> None:
    """The folder appears whole or not at all."""
    files = {**files, RECORD: json.dumps(asdict(issue), indent=1).encode()}
    sums = "".join(f"{sha256_of(files[name])}  {name}\n" for name in sorted(files))
    part = folder.with_name(f".{folder.name}-{secrets.token_hex(4)}")
    try:
        write_files({part / n: data for n, data in {**files, CHECKSUMS: sums.encode()}.items()})
        refuse_to_overwrite(folder)
        part.rename(folder)
    finally:
        shutil.rmtree(part, ignore_errors=True)


def refuse_to_overwrite(folder: Path) -> None:
    if folder.exists():
        raise PinkcastError(
            f"{folder}: that year is frozen already, and is never overwritten. If that forecast "
            "was not issued after all, move its folder away yourself."
        )


def changed_files(folder: Path) -> list[str]:
    """A phrase for each file that is not as it was frozen."""
    if not (folder / CHECKSUMS).is_file():
        return [f"{CHECKSUMS} is missing"]
    lines = (line.partition("  ") for line in read_text(folder / CHECKSUMS).splitlines() if line)
    sums = {name: checksum for checksum, _, name in lines}
    present = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    return [
        *(f"{name} has no checksum" for name in ESSENTIAL if name not in sums),
        *(f"{name or CHECKSUMS} is missing or damaged" for name in sums if name not in present),
        *(
            f"{name} has changed"
            for name, path in present.items()
            if name in sums and sha256(path) != sums[name]
        ),
        *(
            f"{name} was added"
            for name, path in present.items()
            if name not in (*sums, CHECKSUMS, *ESSENTIAL) and not is_system_file(path)
        ),
    ]


def read_issue(folder: Path) -> Issue:
    try:
        content = json.loads(read_text(folder / RECORD))
        if content["format"] > FORMAT:
            raise PinkcastError(f"{folder / RECORD}: was written by a later pinkcast. Upgrade.")
        issue = Issue(**content)
    except (ValueError, KeyError, TypeError) as error:
        raise PinkcastError(f"{folder / RECORD}: is damaged. Restore it from a backup.") from error
    if str(issue.year) != folder.name:
        raise PinkcastError(f"{folder}: holds the forecast for {issue.year}. Rename it back.")
    return issue


def intact_issues(project: Project) -> list[Issue]:
    issues = []
    for folder in issue_folders(project):
        try:
            if changes := changed_files(folder):
                raise PinkcastError(f"{folder}: {changes[0]}.")
            issues.append(read_issue(folder))
        except PinkcastError as error:
            warn(f"{error} It is left out of the record; see `pinkcast verify`.")
    return issues
