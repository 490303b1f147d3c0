"""Drawing is much of a report's time, so a second process takes two figures in three.

It is a plain subprocess: unlike a pool, it does not run the user's script again, and it ends by
itself if this one is killed.
"""

import base64
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from .blocks import Figure
from .style import image

SPARE_CORE = (os.cpu_count() or 1) > 1 and Path(sys.executable).name.lower().startswith("python")
"""Inside a program such as QGIS, the executable is that program."""
TIMEOUT = 120
FEW = 3
"""This many figures take less time to draw than a second process takes to start."""
_START = (
    f"import gc; gc.disable(); import matplotlib.figure, scipy.special, {__name__} as drawing; "
    "drawing.serve()"
)

Assistant = subprocess.Popen[bytes] | None


@contextmanager
def assistant(wanted: bool = True) -> Iterator[Assistant]:
    """The second process, if there can be one. Started early, it loads its libraries meanwhile."""
    places = os.pathsep.join(str(Path(place).resolve()) for place in sys.path)
    process = None
    if wanted and SPARE_CORE:
        with suppress(Exception):
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": places},
            )
    try:
        yield process
    finally:
        if process:
            with suppress(OSError), process:  # Leaving the block closes its pipes.
                process.kill()


@contextmanager
def drawing(figures: Sequence[Figure], started: Assistant = None) -> Iterator[None]:
    """Draw them while the block runs. Any that the second process does not give is drawn on use."""
    with ThreadPoolExecutor(1) as thread, assistant(not started and len(figures) > FEW) as new:
        if not (process := started or new):
            yield
            return
        aside = [figure for n, figure in enumerate(figures) if n % 3]
        jobs = pickle.dumps([figure.draw for figure in aside])
        pending = thread.submit(process.communicate, jobs, TIMEOUT)
        for figure in figures[::3]:
            figure.drawn[:] = [image(figure.draw)]
        yield
        for figure, png in zip(aside, _pictures(pending, len(aside)), strict=False):
            figure.drawn[:] = [png]


def serve() -> None:
    """Answer with a line of base64 for each picture."""
    pngs = [image(draw) for draw in pickle.load(sys.stdin.buffer)]
    sys.stdout.buffer.write(b"\n".join(map(base64.b64encode, pngs)))
    sys.stdout.flush()
    os._exit(0)  # Tidying up the libraries would only keep the report waiting.


def _pictures(answer: Future[tuple[bytes, bytes]], wanted: int) -> list[bytes]:
    """All that were asked for, or none: whatever went wrong there, they can be drawn here."""
    with suppress(Exception):
        pngs = [base64.b64decode(line, validate=True) for line in answer.result()[0].split(b"\n")]
        if len(pngs) == wanted and all(png[:4] + png[-8:-4] == b"\x89PNGIEND" for png in pngs):
            return pngs
    return []
