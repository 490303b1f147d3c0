"""Timing in pairs, so that both sides meet the same machine in the same state."""

import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

Job = Callable[[], object]


def best_of(rounds: int, *jobs: Job) -> list[float]:
    """Each job's fastest time in seconds. The jobs take turns."""
    times = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for n, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            times[n] = min(times[n], time.perf_counter() - start)
    return times


def process(folder: Path, *arguments: str) -> Job:
    command = [sys.executable, *arguments]
    return lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True)


def peak_megabytes(folder: Path, *arguments: str) -> float:
    """Measured from a small parent, since a child starts with its parent's peak. Not on Windows."""
    script = (
        "import resource, subprocess, sys\n"
        "subprocess.run([sys.executable, *sys.argv[1:]], check=True, capture_output=True)\n"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = subprocess.check_output([sys.executable, "-c", script, *arguments], cwd=folder)
    return int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6


def at_most(name: str, ours: float, theirs: float, target: float) -> None:
    ratio = ours / theirs
    _row(name, ours, theirs, f"{ratio:.2f}x its time", f"at most {target:g}x", ratio <= target)


def faster(name: str, ours: float, theirs: float, target: float) -> None:
    ratio = theirs / ours
    _row(name, ours, theirs, f"{ratio:.1f}x faster", f"at least {target:g}x", ratio >= target)


def _row(name: str, ours: float, theirs: float, ratio: str, target: str, met: bool) -> None:
    verdict = "met" if met else "MISSED"
    print(f"{name:<52}{ours:8.3f} s{theirs:9.3f} s  {ratio:<17}{target:<16}{verdict}", flush=True)
