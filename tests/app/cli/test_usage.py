"""Help, wrong usage, and what a command imports."""

import subprocess
import sys

import pytest

import pinkcast
from tests.support import cli, commands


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


def test_the_help_lists_every_command_under_a_task():
    text = cli("--help").stdout.partition("\nStart:\n")[2]
    listed = [
        line.split()[0] for line in text.splitlines() if line.startswith("  ") and line[2] != " "
    ]
    assert sorted(listed) == sorted(name for name, _ in commands() if " " not in name)
