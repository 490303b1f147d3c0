"""What a project remembers: the values behind its frozen forecasts.

They are a reference for today's values, and fill the cells that no file or download supplies.
"""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ...base.doubts import KINDS, Concern, Doubt
from ...base.file_names import INPUTS
from ...base.messages import PinkcastError, warn
from ...base.storage import read_text
from ...data import definitions, is_outcome, sst_index, year_label
from ...ingest.covariates.choice import choose
from ...ingest.offers import FileSetting, Offer, Offers, Standing, Tier, offers_of
from ...ingest.published import published_cells
from ...ingest.survey.catch import CALIBRATED
from ...ingest.values import Cell, Value, ValueSource, agrees
from .folder import ISSUED, SETTINGS, Project
from .issued import Issue, check_files, issue_folders, read_issue, settings_of
from .settings import Settings, read_settings
from .snapshot import PROVENANCE, Snapshot, read_snapshot

KEPT_AS = {"text": "text", "template": "template", "announcement": "own_announcement"}
"""The names, less their endings, under which a frozen forecast keeps the files of [report]."""


@dataclass(frozen=True)
class Frozen:
    issue: Issue
    snapshot: Snapshot
    factors: Mapping[str, float]
    """Each vessel's factor at the time."""
    folder: Path

    @cached_property
    def settings(self) -> Settings:
        return read_settings(self.folder / SETTINGS)

    @cached_property
    def figures(self) -> dict[Cell, float | str]:
        return {value.cell: value.value for value in self.snapshot.values}

    @cached_property
    def accepted(self) -> list[Doubt]:
        """The doubts that had been accepted, but for an early release's, which have no code."""
        with suppress(PinkcastError, KeyError, ValueError):
            rows = csv.DictReader(io.StringIO(read_text(self.folder / "doubts.csv")))
            return [_doubt(row) for row in rows if row["accepted"] and row["code"] in KINDS]
        return []

    def copies_of(self, setting: str) -> list[Path]:
        """What it kept of the file under that key of [report]."""
        copies = [path for path in self.folder.iterdir() if path.stem == KEPT_AS[setting]]
        if setting == "announcement":  # What was issued may have become the user's file.
            copies += self.folder.rglob("announcement.docx")
        return copies

    def had(self, setting: FileSetting) -> bool:
        file, key, value = setting
        return bool(self.settings.options_for(Path(INPUTS, file)).settings.get(key) == value)

    def knew(self, loser: Value) -> bool:
        """Whether the same value lost then too. For earlier formats, that is assumed."""
        passed = ((other.value.cell, other.value.value) for other in self.snapshot.losers)
        return self.snapshot.format < 4 or (loser.cell, loser.value) in passed

    def still_stands(self, today: Snapshot) -> bool:
        """Whether the published columns are as they were when it was issued.

        Once its own harvest is in, revised harvests are ignored: the agency sends them together.
        """
        year, now = self.issue.year, {value.cell: value.value for value in today.values}
        harvested = (self.issue.response, year - 1) in now
        columns = {column for column, _ in published_cells()}
        return all(
            value.cell in now and agrees(now[value.cell], value.value)
            for value in self.snapshot.values
            if value.column in columns and year_label(*value.cell) < year
            if not (harvested and is_outcome(value.column))
        )


@dataclass(frozen=True)
class Memory:
    frozen: Sequence[Frozen] = ()
    """Each year's last issue, if it is intact. The oldest comes first."""
    damage: Sequence[Concern] = ()
    """A concern for each damaged issue that has no intact one after it."""
    own_files: Mapping[str, Path] = field(default_factory=dict)
    """The user's words as they are today, by their keys under [report]."""
    superseded: Sequence[Path] = ()
    """The folders of the issues that a correction has replaced."""

    @cached_property
    def issues(self) -> list[Frozen]:
        """Every issue that can be read, superseded or not, in order."""
        found = [*self.frozen]
        for folder in self.superseded:
            with suppress(PinkcastError):
                found.append(_read_frozen(folder))
        return sorted(found, key=lambda past: (past.issue.year, past.issue.issue))

    @property
    def by_recency(self) -> list[Frozen]:
        """In order of year, but with any correction that was frozen after the newest year last."""
        newest = self.latest.issue.date if self.latest else ""
        late = [x for x in self.frozen[:-1] if x.issue.issue > 1 and x.issue.date >= newest]
        # In the same second, it was the later only if it knew of a later survey.
        late = [x for x in late if x.issue.date > newest or ("CPUE", x.issue.year) in x.figures]
        return [*self.frozen, *sorted(late, key=lambda past: past.issue.date)]

    @property
    def latest(self) -> Frozen | None:
        return self.frozen[-1] if self.frozen else None

    @property
    def figures(self) -> dict[Cell, float | str]:
        """The values behind the latest frozen forecast."""
        return self.latest.figures if self.latest else {}

    def of(self, year: int) -> Frozen | None:
        return next((past for past in self.frozen if past.issue.year == year), None)


@dataclass(frozen=True)
class ProjectState:
    """All that a forecast is planned from."""

    settings: Settings
    snapshot: Snapshot
    memory: Memory = Memory()


def memory_of(project: Project) -> Memory:
    frozen, damage = [], list[Concern]()
    folders = issue_folders(project)
    last = {year: path for year, _, path in folders}.values()
    for folder in last:
        try:
            if faults := check_files(folder).faults:
                raise PinkcastError(f"{folder}: {faults[0]}.")
            frozen.append(_read_frozen(folder))
            damage.clear()
        except PinkcastError as error:
            warn(
                f"{error} That forecast is not used to fill in or check values, and is left out of "
                "the past forecasts. See `pinkcast verify`."
            )
            name = f"{ISSUED}/{folder.name}"
            text = f"{name} is damaged, so this forecast is not checked against what was issued."
            damage.append(
                Concern(
                    "damaged-issue",
                    text,
                    files=[name],
                    facts=[name],
                    remedy="Restore that folder from a backup.",
                )
            )
    superseded = [path for _, _, path in folders if path not in last]
    return Memory(frozen, damage, project.own_files(), superseded)


def _read_frozen(folder: Path) -> Frozen:
    issue = read_issue(folder)
    if (snapshot := read_snapshot(folder / PROVENANCE)) is None:
        raise PinkcastError(f"{folder}: {PROVENANCE} is damaged.")
    factors = issue.vessels or settings_of(folder, issue).fleet().factors
    return Frozen(issue, snapshot, factors, folder)


def _doubt(row: Mapping[str, str]) -> Doubt:
    texts: dict[str, Any] = {
        name: row[name] for name in ("id", "kind", "column", "source", "message", "code")
    }
    year = int(float(row["JYear"])) if row["JYear"] else None
    affects = row["affects_headline"].lower() == "true"
    return Doubt(JYear=year, affects_headline=affects, accepted=row["accepted"], **texts)


def traced(state: ProjectState, value: Value) -> tuple[Value, Snapshot]:
    """A value as it was first read, with that table. A frozen forecast may only have carried it."""
    for past in reversed(state.memory.issues) if value.source.kind == "issued" else ():
        first = next((own for own in past.snapshot.values if own.cell == value.cell), None)
        if first and first.source.kind != "issued":
            return first, past.snapshot
    return value, state.snapshot


def with_memory(
    snapshot: Snapshot, memory: Memory, settings: Settings, *, fill: bool = True
) -> Snapshot:
    """The table with the frozen forecasts' values as references and, with `fill`, in its gaps."""
    latest, vouched = {}, {}
    for past in memory.by_recency:
        doubted = {tuple(cell) for cell in past.issue.doubted}
        for offer in _carried(past, snapshot, settings):
            latest[offer.value.cell] = offer
            if offer.value.cell not in doubted:
                vouched[offer.value.cell] = offer.value
    snapshot = replace(snapshot, issued=list(vouched.values()))
    if not fill or not (latest or any(v.source.kind == "issued" for v in snapshot.values)):
        return snapshot
    kinds = ("published", "issued")
    under = [loser.value for loser in snapshot.losers if loser.value.source.kind in kinds]
    own = [value for value in (*snapshot.values, *under) if value.source.kind != "issued"]
    losers = [loser for loser in snapshot.losers if loser.value.source.kind not in kinds]
    choice = choose(offers_of(own) + Offers([*latest.values()], losers))
    return replace(snapshot, values=choice.values, losers=choice.losers)


def _carried(past: Frozen, today: Snapshot, settings: Settings) -> Iterator[Offer]:
    """Offer the values that were known when it was issued, and that mean the same today.

    One that the team had revised outranks the published figure, unless that was published later.
    """
    source = ValueSource("issued", year=past.issue.year, issue=past.issue.issue)
    published_later = max(year_label(*cell) for cell in today.published) >= past.issue.year
    factors = settings.fleet().factors
    for value in _still_valid(past, today, settings):
        figure, own = today.published.get(value.cell), value.source.kind != "published"
        if figure and (published_later or not (own or value.value == figure.value)):
            continue
        number = _recalibrated(value, past, factors)
        revised = own and figure and not agrees(number, figure.value)
        standing = Standing(Tier.REVISED if revised else Tier.ISSUED, (source.name,))
        yield Offer(replace(value, value=number, source=source, from_hauls=False), standing)


def _still_valid(past: Frozen, today: Snapshot, settings: Settings) -> Iterator[Value]:
    """Without a single paper's own table, and without what came after the forecast."""
    columns = {column for column, _ in past.figures}
    kept = {name for name in columns if _means_the_same(name, past.snapshot, today, settings)}
    for value in past.snapshot.values:
        of_a_paper = value.source.kind == "published" and value.source.year
        if value.column in kept and not of_a_paper and year_label(*value.cell) < past.issue.year:
            yield value


def _recalibrated(value: Value, past: Frozen, factors: Mapping[str, float]) -> float | str:
    vessel = str(past.figures.get(("vessel", value.year)))
    then, now = past.factors.get(vessel), factors.get(vessel)
    if not (value.column in CALIBRATED and then and now and then != now):
        return value.value
    # A CPUE that came as given has the pooled factor, whatever the project's was.
    index, raw = (float(past.figures.get((c, value.year), 0)) for c in ("CPUE", "CPUE_raw"))
    return float(value.value) * now / (index / raw if index and raw else then)


def _means_the_same(column: str, then: Snapshot, today: Snapshot, settings: Settings) -> bool:
    """An SST index must be of the same cells and months, and of a product that is still used."""
    seasons, sources = (then.settings.get(name, {}) for name in ("seasons", "sources"))
    if not (index := sst_index(column, [*sources, *settings.sources])):
        return True
    region, product, season = index
    return (
        _cells_of(region, then) == _cells_of(region, today)
        and (season not in seasons or seasons[season] == list(settings.seasons.get(season, ())))
        and (product not in sources or product in settings.sources)
    )


def _cells_of(region: str, snapshot: Snapshot) -> str | None:
    """A key for a region's cells. A table without polygons is taken to have the agency's."""
    if not snapshot.regions:
        return "shipped" if region in definitions("sst")["water_cells"] else None
    for record in (record for record in snapshot.regions if record["name"] == region):
        return "shipped" if record["shipped"] else record["fingerprint"]
    return None
