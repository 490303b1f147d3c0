"""Writing in a folder of results. Any file left from an earlier result is listed in a notice.

pinkcast-files.json records each file's checksum, and the table and forecast that it came from. It
also has the flags that gave the forecast in models.csv, and the recipes of what may be reused.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ...base.arguments import argument
from ...base.collectors import Collector
from ...base.messages import PinkcastError, count, note, some, warn
from ...base.paths import folded, is_within, places_of, same_file
from ...base.storage import discard, read_bytes, sha256_of, write_files

FORMAT = 2
"""Format 1 lacks the flags and the recipes."""
MANIFEST = "pinkcast-files.json"
NOTICE = "OUT_OF_DATE.txt"
KEPT = "kept"
SCENARIO = "SCENARIO.txt"
FIRST_RELEASE_FILES = (
    *("report.html", "report.docx", "tables.xlsx"),
    *(f"{name}.csv" for name in ("models", "coefficients", "hindcasts", "categories", "left_out")),
    *(f"{name}.csv" for name in ("diagnostics", "tests", "backtest", "backtest_scores")),
    *(f"figures/{name}.png" for name in ("forecast", "models", "observed_fitted", "residuals")),
    *(f"figures/{name}.png" for name in ("influence", "hindcasts", "record", "regions", "sst")),
)
"""What the first release, which kept no record, may have left beside its report.html."""
NOTICE_OPENING = "These files are out of date."
_marks = Collector[Path]("notices")


@dataclass(frozen=True)
class Origin:
    """Fingerprints of what a file was made from."""

    table: str
    forecast: str = ""

    def contradicts(self, other: "Origin") -> bool:
        return self.table != other.table or len({self.forecast, other.forecast} - {""}) > 1


@dataclass(frozen=True)
class _Entry:
    sha256: str
    origin: Origin
    recipe: str = ""
    """For a figure or a workbook, a fingerprint of all that it depends on."""


def fingerprint(*parts: object) -> str:
    return sha256_of(json.dumps(parts, default=str).encode())[:16]


def write_results(
    folder: Path,
    files: Mapping[Path, bytes],
    origin: Origin,
    flags: Mapping[str, str | int] | None = None,
    *,
    whole: bool = False,
    outdates: bool = True,
    then: Mapping[Path, bytes] | None = None,
    recipes: Mapping[Path, str] | None = None,
) -> None:
    """Write `files` in `folder`, and `then` elsewhere, all or none.

    With `whole`, the files are a complete result, and earlier ones are cleared away. Otherwise
    those that contradict them stay and, if it `outdates` them, are listed in a notice. Whatever is
    not exactly as we wrote it is copied to kept/ before it is replaced or cleared.
    """
    new = {path.relative_to(folder).as_posix(): content for path, content in files.items()}
    old = _entries(folder)
    rest = {
        name: entry
        for name, entry in old.items()
        if name not in new and not any(same_file(folder / name, path) for path in files)
    }
    copies = _copies(folder, old, new, [*new, *(rest if whole else ()), NOTICE])
    written = {
        name: _Entry(sha256_of(content), origin, (recipes or {}).get(folder / name, ""))
        for name, content in new.items()
    }
    flags = recorded_flags(folder) if flags is None else flags
    # The notice comes first and goes last, so that a kill leaves no old file that passes for new.
    notice = _notice(folder, _contradicted(old, origin) if outdates else [])
    manifest = _record(folder, flags, rest | written)
    write_files({**copies, **notice, **files, **manifest, **(then or {})})
    stale = _contradicted(rest, origin) if outdates else []
    if whole and rest:
        for name in rest:
            discard(folder / name)
        stale = [name for name in rest if (folder / name).exists()]
        write_files(_record(folder, flags, {name: rest[name] for name in stale} | written))
    if copies:
        names = some(path.name for path in copies)
        note(f"Kept {names} in {folder / KEPT}, in case you wrote or edited it.")
    if stale:
        write_files(_notice(folder, stale))
        warn(
            f"{folder} still has {count(len(stale), 'file')} from an earlier result, listed in "
            f"{NOTICE}. `pinkcast report` replaces them."
        )
    else:
        discard(folder / NOTICE)


def mark_out_of_date(folder: Path, origin: Origin) -> None:
    """List what a result that is still being made will replace, in case it is never finished."""
    if notice := _notice(folder, _contradicted(_entries(folder), origin)):
        if not (folder / NOTICE).exists():
            _marks.add(folder / NOTICE)
        write_files(_copies(folder, {}, {}, [NOTICE]) | notice)


@contextmanager
def unmarked_on_error() -> Iterator[None]:
    """Remove the block's out-of-date notices if it fails, since it then replaces nothing."""
    with _marks.gather() as notices:
        try:
            yield
        except PinkcastError:
            for path in notices:
                discard(path)
            raise


def _contradicted(entries: Mapping[str, _Entry], origin: Origin) -> list[str]:
    return sorted(name for name, entry in entries.items() if entry.origin.contradicts(origin))


def _record(
    folder: Path, flags: Mapping[str, str | int], entries: Mapping[str, _Entry]
) -> dict[Path, bytes]:
    files = {name: asdict(entries[name]) for name in sorted(entries)}
    record = {"format": FORMAT, "flags": flags, "files": files}
    return {folder / MANIFEST: json.dumps(record, indent=1).encode()}


def refuse_real_results(folder: Path, outputs: Path, files: Iterable[Path]) -> None:
    """A scenario is written only in a folder of its own."""
    old = _entries(folder)
    marked = old[SCENARIO].origin if SCENARIO in old else None
    real = any(entry.origin != marked for entry in old.values())
    real = real or any(path.exists() and path.name not in old for path in files)
    if real or is_within(folder, [outputs]):
        raise PinkcastError(
            f"{folder}: is for real results, which a scenario never replaces. "
            f"Give {argument('out')} a new folder, outside output/."
        )


def recorded_flags(folder: Path) -> dict[str, Any]:
    with suppress(ValueError, KeyError, TypeError):
        return dict(_manifest(folder)["flags"])
    return {}


def _manifest(folder: Path) -> Any:
    """The folder's record. An unreadable one is an error, since it protects the results."""
    return json.loads(read_bytes(folder / MANIFEST)) if (folder / MANIFEST).is_file() else {}


def refuse_results(paths: Iterable[Path]) -> None:
    """Refuse an export that would replace a result, or differ from one's name only in case."""
    for path in paths:
        places = places_of(path)
        ours = [
            folder / name
            for folder in places
            if (names := _entries(folder))
            for name in (*names, MANIFEST, NOTICE)
        ]
        spellings = {folded(str(place)) for place in places}
        if is_within(path, ours) or any(folded(str(file)) in spellings for file in ours):
            raise PinkcastError(f"{path}: belongs to pinkcast's own results. Choose another name.")


def reusable_files(folder: Path) -> dict[str, bytes]:
    """The figures and the workbook that are still as they were made, by their recipes."""
    return {
        entry.recipe: content
        for name, entry in _entries(folder).items()
        if entry.recipe and sha256_of(content := read_bytes(folder / name)) == entry.sha256
    }


def edited_documents(folder: Path, origin: Origin) -> dict[str, bytes]:
    """The documents of this very result that the user has changed since they were written."""
    return {
        name: content
        for name, entry in _entries(folder).items()
        if name.endswith((".docx", ".html")) and entry.origin == origin
        if sha256_of(content := read_bytes(folder / name)) != entry.sha256
    }


def _entries(folder: Path) -> dict[str, _Entry]:
    """The files of ours that the folder still has."""
    entries = {}
    if (folder / "report.html").is_file() and not (folder / MANIFEST).exists():
        entries = dict.fromkeys(FIRST_RELEASE_FILES, _Entry("", Origin("")))
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        record = _manifest(folder)
        entries |= {
            name: _Entry(entry["sha256"], Origin(**entry["origin"]), str(entry.get("recipe", "")))
            for name, entry in record["files"].items()
            if is_within(folder / name, [folder])
        }
    return {name: entry for name, entry in entries.items() if (folder / name).is_file()}


def _copies(
    folder: Path, old: Mapping[str, _Entry], new: Mapping[str, bytes], going: Iterable[str]
) -> dict[Path, bytes]:
    """Backups of the files about to go that the user edited, or that pinkcast never wrote."""
    copies = {}
    for name in (name for name in going if (folder / name).is_file()):
        content, path = read_bytes(folder / name), Path(name)
        checksum = sha256_of(content)
        recorded = name in old and old[name].sha256 == checksum
        our_notice = name == NOTICE and content.startswith(NOTICE_OPENING.encode())
        if not (recorded or our_notice or content == new.get(name)):
            copies[folder / KEPT / f"{path.stem}-{checksum[:8]}{path.suffix}"] = content
    return copies


def _notice(folder: Path, stale: list[str]) -> dict[Path, bytes]:
    lines = [
        f"{NOTICE_OPENING} They are from an earlier table or forecast than the latest.",
        "`pinkcast report` replaces them, and removes this notice.",
    ]
    return {folder / NOTICE: "\n".join([*lines, "", *stale, ""]).encode()} if stale else {}
