"""The layout's rules."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections import Counter
from dataclasses import fields, is_dataclass
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import pytest

from tests.support import ROOT, library, read, write

LAYERS = [
    *("data", "base", "regions", "ingest", "ingest/sheets", "ingest/tables", "ingest/reading"),
    *("ingest/survey", "ingest/sst", "ingest/download", "ingest/series", "ingest/covariates"),
    *("ingest/triage", "forecast/fitting", "forecast"),
    *("app", "app/project", "app/words", "app/tables", "app/planning"),
    *(
        "app/rendering",
        "app/doubts",
        "app/documents/charts",
        "app/documents/shared",
        "app/documents/announcement",
        "app/documents/technical",
        "app/documents/environment",
        "app/documents",
        "app/editor",
        "app/tasks",
        "app/cli",
    ),
]
"""Each package may import only itself and those before it."""
TOP = sorted({layer.split("/")[0] for layer in LAYERS})
SOURCE = [path.relative_to(ROOT) for top in TOP for path in sorted((ROOT / top).rglob("*.py"))]
MAX_MODULES = 15
MAX_POSITIONAL = 7
MAX_COMPLEXITY = 25


def nodes(path):
    return ast.walk(ast.parse(read(ROOT / path)))


def own_imports(path):
    """The package of each relative import. The root's is empty."""
    for node in nodes(path):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = [*path.parts[: -node.level], *(node.module or "").split(".")]
            for alias in node.names:
                parts = list(filter(None, [*base, alias.name]))
                while parts and "/".join(parts) not in LAYERS:  # By name: some disks ignore case.
                    parts.pop()
                yield "/".join(parts)


def libraries(path):
    for node in nodes(path):
        if isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)


def modules_in(layer):
    return [path for path in SOURCE if path.parent.as_posix() == layer]


def test_every_package_has_a_layer_and_is_built_and_checked():
    assert {path.parent.as_posix() for path in SOURCE} == set(LAYERS)
    packages = {path.parent.name for path in ROOT.glob("*/__init__.py")} - {"tests", "benchmarks"}
    wanted = packages | {path.name for path in ROOT.glob("__*__.py*")}
    tools = tomllib.loads(read(ROOT / "pyproject.toml"))["tool"]
    targets = tools["hatch"]["build"]["targets"]
    assert packages == set(TOP)
    assert set(tools["mypy"]["files"]) == wanted - {"__init__.py"}  # Its stub stands for it.
    assert set(targets["wheel"]["only-include"]) == wanted | {"py.typed"}
    assert set(targets["sdist"]["only-include"]) > wanted


@pytest.mark.parametrize("layer", LAYERS)
def test_import_rules(layer):
    allowed = set(LAYERS[: LAYERS.index(layer) + 1])
    if layer.startswith("forecast"):
        allowed &= {"base", "data", "forecast/fitting", "forecast"}
    barred = {"pinkcast", "fcntl", *TOP, "click", "rich"}
    if layer == "app/cli":
        allowed, barred = allowed | {""}, barred - {"click", "rich"}
    for path in modules_in(layer):
        assert set(own_imports(path)) <= allowed, path
        assert not set(libraries(path)) & barred, path


def test_the_forecast_touches_neither_disk_nor_network():
    for path in [*modules_in("forecast"), *modules_in("forecast/fitting")]:
        assert not set(libraries(path)) & {"pathlib", "os", "io", "socket", "requests"}, path
        assert "storage" not in read(ROOT / path), path


@pytest.mark.parametrize("layer", LAYERS)
def test_each_package_is_small_and_says_what_belongs_in_it(layer):
    assert len([p for p in modules_in(layer) if p.stem != "__init__"]) <= MAX_MODULES
    assert ast.get_docstring(ast.parse(read(ROOT / layer / "__init__.py")))


def test_no_two_modules_share_a_name():
    names = Counter(path.stem.removesuffix("s") for path in SOURCE if path.stem != "__init__")
    assert [name for name, times in names.items() if times > 1] == []


def test_the_project_is_read_at_the_edge():
    taking = {p.parent.as_posix() for p in SOURCE if re.search(r': "?Project\b', read(ROOT / p))}
    assert taking == {"app/project", "app/tasks"}


def test_only_the_command_line_prints():
    printing = {
        path.parent.as_posix()
        for path in SOURCE
        for node in nodes(path)
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("print", "click.echo")
    }
    assert printing == {"app/cli"}


def test_it_starts_inside_the_checkout():
    line = [sys.executable, "-m", "pinkcast", "--version"]
    assert b"pinkcast, version" in subprocess.run(line, cwd=ROOT, capture_output=True).stdout


def imported_modules(path):
    """Wherever the import stands, even in a function or under TYPE_CHECKING."""
    for node in nodes(path):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = Path(*path.parts[: -node.level], *(node.module or "").split("."))
            for target in (base, *(base / alias.name for alias in node.names)):
                yield from {Path(f"{target}.py")}.intersection(SOURCE)


def test_no_modules_import_each_other_in_a_circle():
    order = TopologicalSorter({path: imported_modules(path) for path in SOURCE}).static_order()
    assert sorted(order) == sorted(SOURCE)


@pytest.mark.parametrize("changed", ["app/documents/charts/maps.py", "data/prose/technical.toml"])
def test_make_installs_again_after_any_change(changed):
    if not shutil.which("make") or sys.platform == "win32":
        pytest.skip("The Makefile is for Linux and macOS, with make.")
    for name in ("Makefile", "pyproject.toml", changed, *(f"{top}/__init__.py" for top in TOP)):
        write(name, read(ROOT / name))
    installed = write(".venv-use/installed", "").stat().st_mtime
    question = ["make", "--question", ".venv-use/installed"]
    assert subprocess.run(question).returncode == 0
    os.utime(changed, (installed + 5, installed + 5))
    assert subprocess.run(question).returncode == 1


def test_no_function_is_too_complex():
    blocks = (
        block
        for path in SOURCE
        for block in library("radon.complexity").cc_visit(read(ROOT / path))
    )
    assert [block.name for block in blocks if block.complexity > MAX_COMPLEXITY] == []


def test_a_large_record_takes_few_of_its_fields_by_position():
    """The public ones keep the signatures that they were released with."""
    modules = [
        import_module(".".join(["pinkcast", *p.with_suffix("").parts]))
        for p in SOURCE
        if p.stem != "__init__"
    ]
    records = {
        x
        for module in modules
        for x in vars(module).values()
        if isinstance(x, type) and is_dataclass(x)
    }
    large = [x.__name__ for x in records if sum(not f.kw_only for f in fields(x)) > MAX_POSITIONAL]
    assert sorted(large) == ["Doubt", "Forecast"]
