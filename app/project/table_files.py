"""Reading one table of inputs/ as the kind of data that its folder or its content shows."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...base.file_names import name_of
from ...base.messages import PinkcastError, collect_problems, raise_problems, some, warn
from ...ingest.accounts import in_silence
from ...ingest.published import published_values
from ...ingest.reading.reader import among
from ...ingest.series.harvest import read_harvest
from ...ingest.series.yearly_tables import monthly_table, read_yearly
from ...ingest.sheets.spelling import MONTHS, key
from ...ingest.sst.indices import index_names
from ...ingest.survey.hauls import lacking_columns, read_survey
from ...ingest.survey.temperature import read_isti
from ...ingest.tables.advice import WrongKind
from ...ingest.tables.file_options import FileOptions
from ...ingest.tables.other_readings import OtherReading, Rival
from ...ingest.triage.kinds import INPUT_KINDS
from ...ingest.triage.likeness import Likeness, is_monthly, likeness, sheets_by_kind
from ...ingest.triage.skipping import give_up, taken_for
from ...ingest.values import Value
from .folder import Project
from .user_files import Reading, reading_of

Found = tuple[str, Reading]
"""A kind of data, and what a file gives of it."""


def named_folder(project: Project, path: Path) -> str | None:
    first = path.relative_to(project.folder).parts[1].lower()
    return first if first in INPUT_KINDS else None


def table_or_skipped(project: Project, path: Path) -> list[Found]:
    """Read a table. If it is set to be skipped, its values are kept only as losers."""
    if not (options := project.settings.options_for(path)).skip:
        return _read_kinds(project, path, options)
    with suppress(PinkcastError), in_silence():
        return [
            (kind, Reading([], [OtherReading("skip", True, None, reading.content)]))
            for kind, reading in _read_kinds(project, path, options)
        ]
    return []


def _read_kinds(project: Project, path: Path, options: FileOptions) -> list[Found]:
    """Read each kind of data in a workbook as if its sheets were a file of their own.

    The setting `sheet` chooses among the sheets of one kind. Where it names that kind's only sheet,
    it can only mean that nothing else is to be read.
    """
    folder = named_folder(project, path)
    kinds = sheets_by_kind(path, options, folder)
    chosen = next((k for k in kinds if key(options.sheet) in map(key, kinds[k])), None)
    if not kinds or (options.sheet and len(kinds.get(str(chosen), ())) < 2):
        return [*filter(None, [_read_table(project, path, options, folder)])]
    found, problems = [], list[str]()
    for kind, sheets in kinds.items():
        is_meant = kind == (chosen if options.sheet else next(iter(kinds)))
        own = options if is_meant else replace(options, sheet=None, table=None)
        with collect_problems(problems), among(sheets):
            found.append(_read_table(project, path, own, folder if kind == folder else None))
    raise_problems(problems)
    return [*filter(None, found)]


def _read_table(
    project: Project, path: Path, options: FileOptions, folder: str | None
) -> Found | None:
    """A file's kind and content. Its folder gives the kind, unless its content shows another."""
    error = None
    if folder not in (None, "sst"):
        try:
            return str(folder), _read_as(str(folder), project, path, options)
        except PinkcastError as refusal:
            error = refusal
    looks = likeness(path, options)
    if looks.workings and (folder or project.settings.keys_for(path)):
        looks = replace(looks, clear=True)  # The user has said that it is meant as data.
    # Any table passes for an extra one, so its errors there may come from its being another kind.
    mistaken = not error or isinstance(error, WrongKind) or (folder == "extra" and looks.whole)
    kind, set_aside = str(looks.kind), None
    if looks.kind not in (None, folder) and mistaken and (looks.clear or not folder):
        try:
            if looks.clear:
                reading = _read_as(kind, project, path, options)
                taken_for(path, kind)
                return kind, reading
            with in_silence():  # Its reader's own refusal, if there is one, says more than ours.
                set_aside = _set_aside(path, looks, _content(kind, project, path, options))
            why = f"The reason is that {looks.word}. " if looks.word else ""
            error = PinkcastError(
                f"{why}If it is data for the forecast, move it to inputs/{kind}/."
            )
        except PinkcastError as refusal:
            error = refusal
    if isinstance(error, WrongKind) and not folder and kind == "hauls":
        with suppress(PinkcastError), in_silence():
            hauls = read_survey(path, options, project.settings.fleet(), "pink", in_part=True)
            reason = f"it has no column for {some(lacking_columns(hauls)) or 'the catch'}"
            set_aside = _set_aside(path, looks, hauls, reason)
    give_up(path, looks, error or PinkcastError(""), named=bool(folder))
    return (kind, set_aside) if set_aside else None


def _set_aside(path: Path, looks: Likeness, content: Any, reason: str = "") -> Reading | None:
    """What a file that is not read would give, unless it is said to be of something else."""
    if looks.workings:
        return Reading([], [OtherReading("word", str(looks.word), None, content)])
    reason = reason or f"it is not in inputs/{looks.kind}/"
    shown = f"{name_of(path)} is not read, because {reason}, but it has other values"
    items = content if isinstance(content, list) else [content]
    return None if looks.word else Reading([], rivals=[Rival(shown, [("skip", True)], items)])


def _read_as(kind: str, project: Project, path: Path, options: FileOptions) -> Reading:
    return reading_of(options, partial(_content, kind, project, path))


def _content(kind: str, project: Project, path: Path, options: FileOptions) -> Any:
    match kind:
        case "hauls":
            return read_survey(path, options, project.settings.fleet(), "pink")
        case "isti":
            return read_isti(path, options)
        case "harvest":
            return read_harvest(path, options)
        case "extra":
            return _read_extra(project, path, options)
        case "sst":
            raise PinkcastError(f"{name_of(path)}: cannot be opened as a grid. Get it again.")
    raise NotImplementedError(f"inputs/{kind}/ has no reader here.")


def known_columns(project: Project) -> list[str]:
    settings, known = project.settings, {value.column for value in published_values()}
    with suppress(PinkcastError):
        known.update(index_names(project.regions, settings.sources, settings.seasons))
    return sorted(known)


def _read_extra(project: Project, path: Path, options: FileOptions) -> list[Value]:
    try:
        values = read_yearly(path, options, project.settings.fleet(), known_columns(project))
    except WrongKind as error:
        if is_monthly(path, options):
            raise monthly_table(path) from error
        raise
    if {"June", "July"} <= {value.column for value in values} <= {*MONTHS[4:8], "ISTI"}:
        warn(
            f"{name_of(path)}: if these are the survey's temperatures, it belongs in inputs/isti/."
        )
    return values
