"""Reading and replacing files safely."""
# Unlike pathlib's, the tests of os.path never raise.
# ruff: noqa: PTH110, PTH112, PTH113

import codecs
import errno
import hashlib
import io
import os
import secrets
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from .messages import PinkcastError
from .paths import length_remedy, refuse_reserved_name, unlimited

Result = TypeVar("Result")
PAUSES = (0.05, 0.1, 0.2, 0.4, 0.5, 0.75)
"""Seconds between tries at a file that another program holds."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def patiently(action: Callable[..., Result], *arguments: Any) -> Result:
    """Outlast a virus scanner or a sync client, which holds a file for a moment."""
    for pause in PAUSES:
        try:
            return action(*arguments)
        except PermissionError:
            time.sleep(pause)
    return action(*arguments)


def read_bytes(path: Path, size: int = -1) -> bytes:
    with reading(path) as file:
        return file.read(size)


@contextmanager
def reading(path: Path) -> Iterator[io.BufferedReader]:
    try:
        with patiently(lambda: path.open("rb")) as file:
            patiently(file.peek, 1)  # A locked file may open, and yet refuse to be read.
            yield file
    except OSError as error:
        if isinstance(error, PermissionError) and not os.path.isdir(path):
            remedy = "Close any program that has the file open, or ask for permission to read it."
        else:
            remedy = length_remedy(path) or "Check the name."
        raise PinkcastError(f"{path}: cannot be read ({error.strerror}). {remedy}") from error


def guess_encoding(content: bytes) -> str:
    """By byte-order mark or UTF-16's zero bytes; else UTF-8 if most fits, else Windows-1252."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 3:
            return encoding
    text = content.decode("utf-8", "replace")
    strays = text.count("\ufffd")
    fitting = len(text) - len(text.encode("ascii", "ignore")) - strays
    return "utf-8" if strays <= fitting else "cp1252"


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    chosen = encoding or guess_encoding(content)
    try:
        # A stray byte, or one of another code page, can spoil a word but never a number.
        text = content.decode(chosen, "replace" if chosen in ("cp1252", "utf-8") else "strict")
    except (UnicodeDecodeError, LookupError) as error:
        raise PinkcastError(
            f"{name}: is not {chosen} text, or was cut short. Save it again as UTF-8."
        ) from error
    return text.lstrip("\ufeff").rstrip("\x1a")


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path.name)


def sha256_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def sha256(path: Path) -> str:
    with reading(path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_files(files: Mapping[Path, bytes], stale: Sequence[Path] = ()) -> None:
    """Write every file beside its target first, then move them all into place, in order.

    A full disk or a file held by another program therefore replaces nothing, and leaves nothing.
    If a move fails all the same, the earlier moves are undone. `stale` files go in the same step.
    """
    for path in files:
        refuse_reserved_name(path)
    parts = {path: _part_name(path) for path in (*stale, *files)}
    folders = {f for path in files for f in path.parents if not os.path.exists(f)}
    replaced: dict[Path, bytes | None] = {}
    try:
        for path in parts:
            if path.exists():
                _check_writable(path)
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with parts[path].open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path, part in parts.items():
            old = patiently(path.read_bytes) if path.exists() and len(parts) > 1 else None
            if path in files:
                patiently(part.replace, path)
            else:
                patiently(path.unlink)
            replaced[path] = old
        folders.clear()
    except OSError as error:
        _put_back(replaced, parts)
        raise unwritable(path, error) from error
    finally:
        for part in parts.values():
            discard(part)
        for folder in sorted(folders, reverse=True):
            with suppress(OSError):
                folder.rmdir()


def _part_name(path: Path) -> Path:
    return unlimited(path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.part"))


def _is_read_only(path: Path) -> bool:
    return os.path.isfile(path) and not path.stat().st_mode & 0o222


def _check_writable(path: Path) -> None:
    if _is_read_only(path):
        raise PermissionError
    patiently(path.open, "ab").close()  # Windows refuses this while Excel or Word holds it.


def _put_back(replaced: Mapping[Path, bytes | None], parts: Mapping[Path, Path]) -> None:
    """New files may be backups, so they stay unless every old file is back."""
    restored = True
    for path, old in replaced.items():
        try:
            if old is not None:
                parts[path].write_bytes(old)
                patiently(parts[path].replace, path)
        except OSError:
            restored = False
    for path, old in replaced.items():
        if restored and old is None:
            discard(path)


def discard(path: Path) -> None:
    """Delete a file, if that can be done."""
    with suppress(OSError):
        if os.path.lexists(path):
            patiently(path.unlink)


def remove_leftovers(folder: Path) -> None:
    """Delete what a killed `write_files` left in a folder that no other process is writing."""
    for part in folder.rglob(".*.????????.part"):
        discard(unlimited(part))


def unwritable(path: Path, error: OSError) -> PinkcastError:
    if error.errno == errno.ENOSPC:
        remedy = "The disk is full. Free some space and run the command again."
    elif _is_read_only(path):
        remedy = "It is read-only. Change that in its properties, or write to another place."
    elif os.path.isdir(path):
        remedy = "It is a folder. Choose another name."
    elif isinstance(error, PermissionError) and os.path.exists(path):
        remedy = "If it is open in Excel or another program, close it and run the command again."
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        remedy = (
            "Its folder is read-only or in use. Try again, ask for permission to write there, or "
            "write to another place."
        )
    else:
        remedy = length_remedy(path) or f"{error.strerror}. Check the folder, or choose another."
    return PinkcastError(f"{path}: cannot be written. {remedy}")
