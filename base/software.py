"""One fingerprint of all the software, so that nothing made by other software is reused."""

import hashlib
import sys
from functools import cache
from pathlib import Path

from . import version

ROOT = Path(__file__).parents[1]
PACKAGES = ("app", "base", "data", "forecast", "ingest", "regions")
LIBRARIES = ("matplotlib", "netCDF4", "numpy", "openpyxl", "pandas", "pillow", "scipy", "shapely")


def fingerprint() -> str:
    return _fingerprint(ROOT, version.__version__)


@cache
def _fingerprint(root: Path, release: str) -> str:
    """An install from git may change its code and its shipped data, and keep its version."""
    from importlib import metadata

    facts = [release, sys.platform, sys.version_info[:2], *map(metadata.version, LIBRARIES)]
    digest = hashlib.sha256(repr(facts).encode())
    for path in sorted(path for name in PACKAGES for path in (root / name).rglob("*.*")):
        if path.suffix != ".pyc" and not path.name.startswith(".") and path.is_file():
            digest.update(path.relative_to(root).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:32]
