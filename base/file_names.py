"""What a user's file is called in messages and sources: its name, or its path if that is needed."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from pathlib import Path

from .collectors import holding
from .paths import folded

INPUTS = "inputs"
_paths: ContextVar[Mapping[Path, str] | None] = ContextVar("paths", default=None)


def name_of(path: Path) -> str:
    return (_paths.get() or {}).get(path, path.name)


def told_apart(paths: Sequence[Path]) -> AbstractContextManager[object]:
    """Within the block, files that share a name go by their paths, as [files] takes them."""
    names = Counter(folded(path.name) for path in set(paths))
    shared = {path: _within_inputs(path) for path in paths if names[folded(path.name)] > 1}
    return holding(_paths, {**shared, **(_paths.get() or {})})


def _within_inputs(path: Path) -> str:
    """Its path below inputs/. A file directly in inputs/ is called inputs/NAME."""
    folders = [folded(part) for part in path.parts[:-1]]
    if INPUTS not in folders:
        return path.as_posix()
    start = len(folders) - folders[::-1].index(INPUTS)
    return "/".join(path.parts[min(start, len(folders) - 1) :])


def heading_for(name: str) -> str:
    """The line of pinkcast.toml under which that file's settings go."""
    return f"[files.{json.dumps(name, ensure_ascii=False)}]"


def is_path_of(name: str, path: Path) -> bool:
    """Whether a name with folders, and either slash, means this file."""
    parts = [folded(part) for part in name.replace("\\", "/").split("/") if part not in ("", ".")]
    own = [folded(part) for part in path.absolute().parts]
    start = [INPUTS] if INPUTS in own and parts[:1] != [INPUTS] else []
    return ("/" in name or "\\" in name) and own[-len(start + parts) :] == start + parts


def is_called(name: str, path: Path) -> bool:
    return name == path.name or is_path_of(name, path)
