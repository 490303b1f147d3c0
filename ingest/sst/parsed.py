"""Text grids, kept as arrays so that a file is parsed only once while it is unchanged."""

import io
import zipfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...base.file_names import name_of
from ...base.software import fingerprint
from ...base.storage import discard, sha256, sha256_of, write_files
from .grids import RawGrid

FORMAT = 1


@dataclass(frozen=True)
class ParsedGrids:
    folder: Path
    writable: bool = False
    used: set[Path] = field(default_factory=set)

    def get(self, path: Path, settings: object, parse: Callable[[], RawGrid]) -> RawGrid:
        """The name comes from the content and the settings. A damaged copy is parsed again."""
        state = f"{FORMAT} {fingerprint()} {sha256(path)} {settings}"
        copy = self.folder / f"{sha256_of(state.encode())[:16]}.npz"
        self.used.add(copy)
        with (
            suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error),
            copy.open("rb") as file,
        ):
            kept = dict(np.load(file))
            axes = kept["stamps"], kept["latitude"], kept["longitude"]
            read, (variable, units, about) = kept["values"].__getitem__, kept["names"].tolist()
            return RawGrid(name_of(path), *axes, read, variable=variable, units=units, about=about)
        raw = parse()
        if self.writable and not raw.objection:
            np.savez(
                content := io.BytesIO(),
                stamps=raw.stamps,
                latitude=raw.latitude,
                longitude=raw.longitude,
                values=raw.read((slice(None), slice(None), slice(None))),
                names=[raw.variable, raw.units, raw.about],
            )
            write_files({copy: content.getvalue()})
        return raw

    def drop_unused(self) -> None:
        for copy in set(self.folder.glob("*.npz")) - self.used if self.writable else ():
            discard(copy)
