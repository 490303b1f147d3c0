"""Reading and replacing files safely."""

import codecs
import errno
import hashlib
import io
import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from .messages import PinkcastError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, size: int = -1) -> bytes:
    with _reading(path) as file:
        return file.read(size)


@contextmanager
def _reading(path: Path) -> Iterator[io.BufferedReader]:
    try:
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise PinkcastError(
            f"{path}: cannot be read ({error.strerror}). "
            "Check the name, and close any program that has the file open."
        ) from error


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
    with _reading(path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write every file beside its target first, then move them all into place, in order.

    A full disk or a file held by another program therefore replaces nothing. If a move fails
    all the same, the earlier moves are undone.
    """
    staged: dict[Path, Path] = {}
    replaced: dict[Path, bytes | None] = {}
    try:
        for path, content in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                path.open("ab").close()  # Windows refuses this while Excel or Word holds it.
            staged[path] = path.with_name(f".{path.name}.{secrets.token_hex(4)}.part")
            with staged[path].open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path, part in staged.items():
            old = path.read_bytes() if path.exists() and len(staged) > 1 else None
            part.replace(path)
            replaced[path] = old
    except OSError as error:
        _put_back(replaced, staged)
        raise PinkcastError(f"{path}: cannot be written. {_remedy(error)}") from error
    finally:
        for part in staged.values():
            with suppress(OSError):
                part.unlink()


def _put_back(replaced: Mapping[Path, bytes | None], staged: Mapping[Path, Path]) -> None:
    for path, old in replaced.items():
        with suppress(OSError):
            if old is None:
                path.unlink()
            else:
                staged[path].write_bytes(old)
                staged[path].replace(path)


def remove_leftovers(folder: Path) -> None:
    """Delete what a killed `write_files` left in a folder that no other process is writing."""
    for part in folder.rglob(".*.????????.part"):
        with suppress(OSError):
            part.unlink()


def _remedy(error: OSError) -> str:
    if error.errno == errno.ENOSPC:
        return "The disk is full. Free some space and run the command again."
    if isinstance(error, PermissionError):
        return "If it is open in Excel or another program, close it and run the command again."
    return f"{error.strerror}. Check the folder, or choose another."
