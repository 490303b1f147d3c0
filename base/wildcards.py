"""The files that a typed name stands for. Windows' shells leave that to each program."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from .messages import PinkcastError, note, some
from .paths import is_system_file


def matches(path: Path) -> list[Path]:
    """Only * and ? are wildcards, and a name that exists stands for itself."""
    if os.path.lexists(path) or not re.search("[*?]", str(path).removeprefix(path.anchor)):
        return [path]
    # Path.glob takes no absolute pattern, and enters hidden folders.
    found = map(Path, glob.glob(str(path).replace("[", "[[]"), recursive=True))  # noqa: PTH207
    if not (files := sorted(file for file in found if file.is_file() and not is_system_file(file))):
        raise PinkcastError(f"{path}: no file matches. Check the pattern and its folder.")
    return files


def only_match(path: Path) -> Path:
    if len(files := matches(path)) > 1:
        raise PinkcastError(f"{path}: matches {some(files)}. Name one of them.")
    return files[0]


def all_matches(paths: Iterable[Path]) -> list[Path]:
    """Expand each pattern, and drop the helper files of Excel and Windows that a shell added."""
    files = list(dict.fromkeys(file for path in paths for file in matches(path)))
    strays = [file for file in files if is_system_file(file) and not file.name.startswith(".")]
    if len(strays) in (0, len(files)):
        return files
    note(f"Left out {some(strays)}, which Excel or Windows keeps for itself.")
    return [file for file in files if file not in strays]
