"""Which file a path means, however it is spelled, and which paths Windows cannot use."""
# Unlike pathlib's, the tests of os.path never raise.
# ruff: noqa: PTH100, PTH112, PTH114

import os
import re
import sys
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from .messages import PinkcastError

LONGEST_PATH = 259
LONGEST_FOLDER = 247
"""Windows's limits, unless an administrator has lifted them."""
SYSTEM_FILES = ("thumbs.db", "desktop.ini")
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\..*)?", re.I)

Identity = tuple[object, ...]


def folded(name: str) -> str:
    """A name as a disk that ignores case compares it."""
    return unicodedata.normalize("NFC", name).lower()


def real(path: Path) -> Path:
    """Without links and short names. Unlike `resolve`, it survives a circle of links."""
    try:
        return Path(os.path.realpath(path))
    except OSError:  # Not every drive can name a file, least of all one with a long path.
        full = Path(os.path.abspath(path))
        return real(full.parent) / full.name if full.name else full


def identity(path: Path) -> Identity:
    """Equal for every spelling of one file: letter case, short names, links and mapped drives.

    What is not there yet is known by its folder and its name in any case.
    """
    try:
        found = path.stat()
    except (OSError, ValueError):
        path = real(path)
        return (*(identity(path.parent) if path.name else [path.anchor]), folded(path.name))
    # Some shares and cloud drives number every file 0.
    return (found.st_dev, found.st_ino) if found.st_ino else (folded(str(real(path))),)


def same_file(one: Path, other: Path) -> bool:
    return identity(one) == identity(other)


def places_of(path: Path) -> list[Path]:
    """A path and the folders that hold it. A link is both where it lies and where it leads."""
    ends = [real(path), *([real(path.parent) / path.name] if os.path.islink(path) else [])]
    return [place for end in ends for place in (end, *end.parents)]


def is_within(path: Path, places: Iterable[Path]) -> bool:
    """Whether a path is one of the places, or inside one."""
    return not {*map(identity, places_of(path))}.isdisjoint(map(identity, places))


def refuse_reserved_name(path: Path) -> None:
    """Refuse a new name that Windows cannot use. Files get copied there from any system."""
    for place in (path, *path.parents):
        if os.path.isdir(place):
            return
        if _DEVICE.fullmatch(name := place.name):
            fault = f'keeps the name "{name.partition(".")[0]}" for a device'
        elif sign := re.search(r'[<>:"|?*\x00-\x1f]', name):
            fault = f"allows no {sign[0]!r} in a name"
        elif name != ".." and name.endswith((".", " ")):
            fault = "allows no dot or space at the end of a name"
        else:
            continue
        raise PinkcastError(f"{path}: cannot be written. Windows {fault}. Choose another name.")


def is_long(path: Path, limit: int = LONGEST_PATH) -> bool:
    return sys.platform == "win32" and len(os.path.abspath(path)) > limit


def unlimited(path: Path) -> Path:
    """The form of a path that Windows accepts at any length."""
    full = os.path.abspath(path)
    if not is_long(path, LONGEST_FOLDER) or full.startswith("\\\\?\\"):
        return path
    return Path("\\\\?\\" + ("UNC" + full[1:] if full.startswith("\\\\") else full))


def length_remedy(path: Path) -> str:
    """Advice for a path that may be too long for Windows, or else an empty text."""
    if not (is_long(path) or is_long(path.parent, LONGEST_FOLDER)):
        return ""
    return (
        f"Its full path has {len(os.path.abspath(path))} characters, which may be too long for "
        "Windows. Shorten the name, or move the project to a folder with a shorter path."
    )


def is_system_file(path: Path) -> bool:
    return path.name.startswith((".", "~$", "__MACOSX")) or path.name.lower() in SYSTEM_FILES
