"""Where one value came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path

import pandas as pd

from ...base.file_names import is_called
from ...base.messages import PinkcastError, count, some, spans
from ...base.names import name_key
from ...data import sst_index, year_label
from ...ingest.covariates.changes import source_text
from ...ingest.covariates.choice import differs, is_other_reading, setting_lines
from ...ingest.offers import Loser
from ...ingest.published import published_cells
from ...ingest.sheets.spelling import MONTHS
from ...ingest.sst.seasons import label, season_months
from ...ingest.survey import catch
from ...ingest.values import PUBLISHED, Value, show
from ..doubts.listing import doubt_lines
from ..doubts.review import doubts_in
from ..project.current_table import project_state
from ..project.folder import PathName, open_project
from ..project.memory import ProjectState
from ..project.snapshot import MonthRecord, Snapshot
from ..words.wording import remedy_for


@dataclass(frozen=True)
class Explanation:
    lines: list[str]
    parts: pd.DataFrame = field(repr=False)
    """The months or hauls behind the value, or else the value itself."""


def explain(column: str, year: int, project: PathName | None = None) -> Explanation:
    """Where one value came from.

    Args:
        column: A column of the covariate table.
        year: The juvenile year, but for a harvest or an escapement that count's own.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.

    Returns:
        Its sources as `lines`, and the months or hauls behind it as `parts`.

    Example:
        >>> pinkcast.explain("CPUE", 2025).lines[0]
        'CPUE is 1.29 for juvenile year 2025 (harvest year 2026).'
    """
    state = project_state(open_project(project))
    value = _find(state, column, year)
    months = _months(state, value)
    how, parts = _derivation(state.snapshot, value, months)
    doubts = [
        doubt
        for doubt, concern in doubts_in(state)
        if value.cell in concern.cells and (doubt.affects_headline or doubt.kind != "extrapolation")
    ]
    lines = [
        f"{value.column} is {show(value.value)} for juvenile year {value.year} "
        f"(harvest year {value.year + 1}).",
        f"Source: {source_text(value)}.",
        *filter(None, [how]),
        *_checksums(state.snapshot, value, months),
        *_other_figures(state.snapshot, value),
        *doubt_lines(doubts, every=True),
    ]
    return Explanation(lines, parts)


def _derivation(
    snapshot: Snapshot, value: Value, months: Sequence[MonthRecord]
) -> tuple[str, pd.DataFrame]:
    """How it was computed, if there is anything to say, and the rows behind it."""
    if months:
        region = next(r for r in snapshot.regions if r["name"] == months[0]["region"])
        text = (
            f"It is the mean of the {count(len(months), 'month')} below. Region {region['name']} "
            f"has the fingerprint {region['fingerprint']}. The column days counts daily grids, and "
            "is 0 for a monthly one."
        )
        parts = pd.DataFrame(months)[["year", "month", "sst", "cells", "days"]]
        return text, parts.assign(origin=[", ".join(month["files"]) for month in months])
    if value.from_hauls:
        return _hauls(snapshot, value)
    text = ""
    if value.source.kind == "issued":
        text = f"No file has it today, so it comes from the forecast for {value.source.year}."
    elif value.column in catch.COVARIATES and value.source != PUBLISHED and not value.derived:
        text = "It is used as given, because there are no hauls to compute it from."
    row = (value.year, value.column, value.value, str(value.source))
    return text, pd.DataFrame([row], columns=["JYear", "column", "value", "source"])


def _checksums(snapshot: Snapshot, value: Value, months: Sequence[MonthRecord]) -> Iterator[str]:
    """A line for each download and file that it came from."""
    origins, wanted = value.source.files, {label((x["year"], x["month"])) for x in months}
    for item in snapshot.downloads:
        if item["dataset"] in origins and (wanted & {*item["months"]} or not item["months"]):
            yield f"Downloaded {item['date'][:10]}, SHA-256 {item['sha256']}: {item['url']}"
    for file in snapshot.inputs:
        if any(is_called(name, Path(file["file"])) for name in origins):
            yield f"{file['file']}, saved {file['date'][:10]}, SHA-256 {file['sha256']}"


def _other_figures(snapshot: Snapshot, value: Value) -> Iterator[str]:
    if value.derived:
        yield "It is that source's CPUE, divided by the pooled factor k of the year's vessel."
    elif value.source == PUBLISHED:
        yield "It is the figure that ADF&G published, rounded as printed."
    elif value.cell in published_cells():
        yield f"The published figure is {show(published_cells()[value.cell])}."
    for loser in snapshot.losers:
        if loser.value.cell == value.cell and loser.value.source.files and differs(value, loser):
            yield f"Not used: {show(loser.value.value)}, from {_origin(loser)}."


def _origin(loser: Loser) -> str:
    place = ", ".join(filter(None, [loser.file, loser.value.source.place]))
    if loser.why == "rival":
        return loser.difference
    if loser.why == "word":
        return f"{place}, which is skipped"
    return f"{place}, read without {setting_lines(loser)}" if is_other_reading(loser) else place


def _find(state: ProjectState, column: str, year: int) -> Value:
    snapshot = state.snapshot
    names = {name_key(value.column): value.column for value in snapshot.values}
    if name_key(column) not in names:
        close = [names[name] for name in get_close_matches(name_key(column), names, 4, 0.4)]
        raise PinkcastError(
            f'The table has no values of "{column}". Try {some(close or names.values())}.'
        )
    column = names[name_key(column)]
    by_year = {year_label(column, v.year): v for v in snapshot.values if v.column == column}
    if year not in by_year:
        raise PinkcastError(
            f"{column} has no value for {year}, only for {spans(by_year)}. To add it, "
            f"{remedy_for(column, state.settings.sources)}."
        )
    return by_year[year]


def _months(state: ProjectState, value: Value) -> Sequence[MonthRecord]:
    snapshot, settings = state.snapshot, state.settings
    if not (index := sst_index(value.column, settings.sources)):
        return []
    needed = season_months(settings.seasons.get(index.season, []), value.year)
    months = [
        mean
        for mean in snapshot.monthly_sst
        if (mean["region"], mean["source"]) == (index.region, index.source)
        and (mean["year"], mean["month"]) in needed
    ]
    return months if len(months) == len(needed) else []


def _hauls(snapshot: Snapshot, value: Value) -> tuple[str, pd.DataFrame]:
    hauls = snapshot.haul_table
    season = catch.with_logs(hauls[value.year == hauls.JYear])
    if value.column == catch.JUNE_INDEX:
        used = catch.averaged_hauls(season, value.column)
        text = (
            "Each haul's term is ln(catch * 20 / minutes + 1) * k. The index averages June's "
            f"{count(len(used), 'haul')} below."
        )
    elif value.column in catch.INDICES:
        index = value.column.removesuffix("_loc")
        used = catch.averaged_hauls(season, index)
        term = "ln(catch * 20 / minutes + 1)" + (" * k" if index == "CPUE" else "")
        term = "ln(catch / distance + 1)" if index == "CPUE_ttd" else term
        means = season.groupby("month")[index].mean()
        text = (
            f"Each haul's term is {term}. The monthly means are "
            + " and ".join(f"{mean:.4f} in {MONTHS[month - 1]}" for month, mean in means.items())
            + f". The index averages the peak month's {count(len(used), 'haul')} below"
            + (", first within each transect." if index != value.column else ".")
        )
    else:
        used = season.nlargest(1, "logged").assign(term=season.logged)
        text = (
            f"Of {len(season)} hauls, the one below has the largest ln(catch * 20 / minutes + 1)."
        )
    distance = ["distance"] if "ttd" in value.column else []
    shown = ["haul", "month", "station", "vessel", "catch", "minutes", *distance, "k", "term"]
    return text, used[[*shown, "place"]]
