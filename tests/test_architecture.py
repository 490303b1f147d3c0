"""The import rules, and the two promises to programs and to stored projects."""

import ast
import inspect
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pandas as pd
import pytest

import pinkcast
from tests.internals import main
from tests.support import ROOT, cli, erddap, read, synthetic, table, write
from tests.support.projects import add_settings, covariates, make_project

ALLOWED = {
    "data": set(),
    "regions": {"regions", "data", "messages", "storage"},
    "ingest": {"ingest", "regions", "data", "messages", "storage", "__version__"},
    "forecast": {"forecast", "data", "messages"},
}


def nodes(folder):
    for path in (ROOT / folder).rglob("*.py"):
        yield from ((path, node) for node in ast.walk(ast.parse(read(path))))


def imports(folder):
    for _, node in nodes(folder):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def commands(group=main, path=()):
    for name, command in group.commands.items():
        yield " ".join((*path, name)), command
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))


@pytest.mark.parametrize("folder", ALLOWED)
def test_import_rules(folder):
    own = {name.split(".")[1] for name in imports(folder) if name.startswith("pinkcast.")}
    assert own <= ALLOWED[folder]
    assert not {name.split(".")[0] for name in imports(folder)} & {"click", "rich", "fcntl"}


def test_only_the_command_line_prints():
    printing = {
        path.parent.name
        for folder in (*ALLOWED, "pinkcast")
        for path, node in nodes(folder)
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("print", "click.echo")
    }
    assert printing == {"cli"}


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [("--help", "numpy pandas rich"), ("forecast", "xarray matplotlib geopandas requests")],
)
def test_commands_import_only_what_they_need(command, unwanted):
    line = [sys.executable, "-X", "importtime", "-m", "pinkcast", command]
    log = subprocess.run(line, capture_output=True, encoding="utf-8", check=True).stderr
    loaded = {row.rpartition("|")[2].strip() for row in log.splitlines()}
    assert "click" in loaded
    assert not loaded & set(unwanted.split())


@pytest.mark.parametrize(("name", "command"), list(commands()))
def test_every_help_has_an_example_that_parses(name, command):
    example = cli(f"{name} --help").stdout.partition("Example:")[2].split("\n")[1].strip()
    assert example.startswith(f"pinkcast {name}")
    command.make_context(name, example.removeprefix(f"pinkcast {name}").split())


def test_wrong_usage_and_debug():
    assert "No such option" in cli("forecast --yeer 2020", status=2).stderr
    with pytest.raises(pinkcast.PinkcastError):
        cli("cpue nothing.csv --debug")


def interface():
    """One line for each thing that a user's program may rely on, from a project in this folder."""
    for name in pinkcast.__all__:
        yield f"python {name}"
        if inspect.isfunction(function := getattr(pinkcast, name)):
            for n, argument in enumerate(inspect.signature(function).parameters.values()):
                place = f" at {n}" if argument.kind is argument.POSITIONAL_OR_KEYWORD else ""
                default = "" if argument.default is argument.empty else f"={argument.default!r}"
                yield f"python {name}({argument.name}{default}){place}"
    for name, command in commands():
        yield from (f"command {name} {flag}" for param in command.params for flag in param.opts)
    make_project(Path(), None, small=False)
    write("inputs/hauls/h.csv", synthetic.csv_text(synthetic.haul_rows([2025])))
    write("t.csv", "Year,May,June,July,Harvest\n2024,7,9,11,20\n")
    synthetic.grid(synthetic.monthly_stamps("2025-04", "2025-07")).to_netcdf("g.nc")
    report = pinkcast.run(offline=True)
    for path in report.files:
        yield f"file {path.relative_to(report.folder).as_posix()}"
        if path.suffix == ".csv":
            yield from (f"column {path.name} {name}" for name in pd.read_csv(path))
    for result in (
        report,
        report.refresh,
        report.forecast,
        pinkcast.diagnose(),
        pinkcast.backtest(),
    ):
        yield from (f"python {type(result).__name__}.{name}" for name in dir(result))
    for line in (
        *("sst g.nc", "cpue inputs/hauls/h.csv", "isti t.csv", "harvest t.csv", "status"),
        *("forecast", "backtest", "diagnose", "refresh --offline", "regions list", "regions cells"),
        *(f"regions diff --show {part}" for part in ("cells", "indices", "models")),
    ):
        yield from (f"column of `{line}` {name}" for name in table(line))


def test_the_public_interface_is_kept():
    pinned = set(read(ROOT / "tests" / "public_interface.txt").splitlines())
    assert pinned - set(interface()) == set()
    assert {f"python {name}" for name in pinkcast.__all__} <= pinned


def test_a_format_1_project_opens_whole(server):
    """Its hauls and grids are synthetic. It was written by version 0.1.0, and must never change."""
    shutil.copytree(ROOT / "tests" / "format_1", ".", dirs_exist_ok=True)
    assert "Sea_SST_May is 7.31" in cli("explain Sea_SST_May 2025").stdout
    assert pinkcast.make_forecast().method == "mine"
    stored = pd.read_csv(next(Path("output/history").glob("*/covariates.csv")), index_col="JYear")
    assert "Compared with the published" not in cli("refresh --offline --out output/2026").stdout
    own = ["vessel", "CPUE", *stored.filter(like="Sea_")]
    pd.testing.assert_frame_equal(covariates().loc[[2025], own], stored.loc[[2025], own])
    add_settings("stale_days = 1e5")
    server.datasets["NOAA_DHW_monthly"] = erddap.coral_monthly("2025-06")
    cli("refresh --server", server.url)
    assert server.grid_requests() == []
