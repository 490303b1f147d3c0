"""Run every benchmark, or those named. Only `real_folder` and the models have real data."""

import compileall
import logging
import os
import platform
import shutil
import sys
import tempfile
import time
from contextlib import chdir
from pathlib import Path

import pinkcast
from benchmarks import grids, models
from benchmarks.measure import at_most, best_of, peak_megabytes, process
from tests.internals import software
from tests.support import synthetic

IMPORTS = "import statsmodels.api, matplotlib.pyplot, docx, openpyxl, jinja2, shapely"
REAL_FILES = ("*.xlsx", "hauls_1997_2025.csv", "annual_2025.csv", "var202[45]_final.csv")


def start_up(folder: Path) -> None:
    """Without a project, and in a refreshed one whose table is the published figures."""
    pinkcast.refresh(pinkcast.init_project(folder / "pinks"), offline=True)
    for command, modules, target in (
        ("status", "pandas", 2.5),
        ("status --project pinks", "pandas", 2.5),
        ("forecast", "statsmodels.api", 1.1),
        ("forecast --method 2027", "statsmodels.api", 1.1),
        ("--help", "pandas", 0.6),
    ):
        times = best_of(
            5,
            process(folder, "-m", "pinkcast", *command.split()),
            process(folder, "-c", f"import {modules}"),
        )
        at_most(f"{command} / import {modules}"[:50], times[0], times[1], target)


def runs(folder: Path) -> None:
    """In a project whose table is the published figures. A first run has no output/ yet."""
    project = pinkcast.init_project(folder / "runs")
    settings = 'format = 1\n[report]\ntext = "words.md"\n'
    (project / "pinkcast.toml").write_text(settings, encoding="utf-8")
    run = process(project, "-m", "pinkcast", "run", "--offline")

    def reworded() -> None:
        (project / "words.md").write_text(f"Draft {time.time_ns():x}.\n", encoding="utf-8")
        run()

    def first() -> None:
        shutil.rmtree(project / "output")
        run()

    reworded()
    *times, imports = best_of(5, first, run, reworded, process(folder, "-c", IMPORTS))
    names = {"a first run": 1.8, "a repeated run": 1.2, "a run with new words": 1.2}
    for (name, target), seconds in zip(names.items(), times, strict=True):
        at_most(f"{name} / importing its libraries", seconds, imports, target)


def real_folder(folder: Path) -> None:
    """ADF&G's files for 2025, loose in inputs/. A first run has no output/ and no cache/."""
    if not (samples := os.environ.get("PINKCAST_SAMPLES")):
        print("real_folder is skipped: PINKCAST_SAMPLES does not name the folder of real files.")
        return
    project = pinkcast.init_project(folder / "real")
    for path in (path for pattern in REAL_FILES for path in Path(samples).rglob(pattern)):
        shutil.copy(path, project / "inputs")
    run = process(project, "-m", "pinkcast", "run", "--offline")

    def first() -> None:
        for made in ("output", "cache"):
            shutil.rmtree(project / made, ignore_errors=True)
        run()

    *times, imports = best_of(3, first, run, process(folder, "-c", IMPORTS))
    for (name, target), seconds in zip({"first": 3.2, "repeated": 1.5}.items(), times, strict=True):
        at_most(f"a {name} run of a real folder / its libraries", seconds, imports, target)


def hauls(folder: Path) -> None:
    """About 1,000 hauls, and ten times as many over the same years."""
    for ending in ("csv", "xlsx"):
        paths = [folder / f"hauls{copies}.{ending}" for copies in (20, 2)]
        for path, copies in zip(paths, (20, 2), strict=True):
            seasons = [synthetic.haul_rows(range(1994, 2026), seed=seed) for seed in range(copies)]
            body = [row for rows in seasons for row in rows[1:]]
            rows = [seasons[0][0], *([row[0], n, *row[2:]] for n, row in enumerate(body))]
            text = synthetic.csv_text(rows).encode()
            path.write_bytes(text if ending == "csv" else synthetic.workbook(Hauls=rows))
        times = best_of(3, *(lambda path=path: pinkcast.catch_indices(path) for path in paths))
        at_most(f"cpue, 10,240 hauls / 1,024 hauls, {ending}", times[0], times[1], 10)
        peak = peak_megabytes(folder, "-m", "pinkcast", "cpue", paths[0].name)
        print(f"  peak memory {peak:.0f} MB")


def main() -> None:
    logging.disable(logging.WARNING)
    # As an install does, and as the libraries are: PYTHONDONTWRITEBYTECODE would time the compiler.
    for package in software.PACKAGES:
        compileall.compile_dir(Path(pinkcast.__file__).parent / package, quiet=1)
    print(f"Python {platform.python_version()}, {platform.platform()}, {os.cpu_count()} cores")
    print(f"{'Job / beside':<52}{'pinkcast':>10}{'beside':>11}")
    with tempfile.TemporaryDirectory() as name, chdir(name):
        for measure in (
            grids.speed,
            grids.size,
            grids.cell_export,
            hauls,
            runs,
            real_folder,
            start_up,
            models.comparison,
        ):
            if measure.__name__ in (sys.argv[1:] or [measure.__name__]):
                measure(Path(name))
        if sys.argv[1:] in ([], ["models"]):
            models.replay()
            models.bootstrap()


main()
