"""Drawing is most of a report's time, so a second process takes every other figure.

It is a plain subprocess: unlike a pool, it does not run the user's script again, and it ends by
itself if this one is killed.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from .blocks import Figure
from .style import image

SPARE_CORE = (os.cpu_count() or 1) > 1 and Path(sys.executable).name.lower().startswith("python")
"""Inside a program such as QGIS, the executable is that program."""
TIMEOUT = 120
_START = f"import gc; gc.disable(); import {__name__} as drawing; drawing.serve()"


@contextmanager
def drawing(figures: Sequence[Figure]) -> Iterator[None]:
    """Draw them while the block runs. What the second process fails to give is drawn on use."""
    aside = figures[1::2] if SPARE_CORE else []
    with ThreadPoolExecutor(1) as thread:
        pending = thread.submit(_ask, pickle.dumps([f.draw for f in aside])) if aside else None
        for figure in figures[::2]:
            figure.drawn[:] = [image(figure.draw)]
        yield
        for figure, png in zip(aside, pending.result() if pending else [], strict=False):
            figure.drawn[:] = [png]


def serve() -> None:
    pngs = [image(draw) for draw in pickle.load(sys.stdin.buffer)]
    sys.stdout.buffer.write(pickle.dumps(pngs))
    sys.stdout.flush()
    os._exit(0)  # Tidying up the libraries would only keep the report waiting.


def _ask(jobs: bytes) -> list[bytes]:
    places = os.pathsep.join(str(Path(place).resolve()) for place in sys.path)
    with suppress(OSError, subprocess.SubprocessError, pickle.UnpicklingError, EOFError):
        answer = subprocess.run(
            [sys.executable, "-P", "-c", _START],
            input=jobs,
            capture_output=True,
            check=True,
            timeout=TIMEOUT,
            env=os.environ | {"PYTHONPATH": places},
        )
        return list(pickle.loads(answer.stdout))
    return []
