"""The runbook is followed as a newcomer would, and must print what it shows."""

import os
import re
import shlex
import shutil
import webbrowser
from pathlib import Path

import tomlkit

from tests.internals import freezing
from tests.support import ROOT, cli, read, write

DOCS = ROOT / "docs"
STEP = re.compile(r"(?ms)\]\((example/\w+)\)|^```(console|toml|markdown)\n(.*?)^```")


def type_commands(block):
    """Three dots stand for any text. All else must be the whole output, in order."""
    for line, shown in re.findall(r"(?ms)^\$ (.*?)\n(.*?)(?=^\$ |\Z)", block):
        program, *arguments = shlex.split(line)
        if program == "cd":
            os.chdir(arguments[0])
            continue
        printed = cli("", *arguments, status=int("\nError: " in shown)).output.replace(os.sep, "/")
        pattern = ".*".join(map(re.escape, re.split(r"\.\.\.\n", shown)))
        assert re.fullmatch(pattern, printed, re.DOTALL), f"$ {line}\n{printed}"


def change_settings(block):
    settings = tomlkit.parse(read("pinkcast.toml"))
    for heading, lines in tomlkit.parse(block).unwrap().items():
        settings.setdefault(heading, {}).update(lines)
    write("pinkcast.toml", tomlkit.dumps(settings))


def test_both_seasons_and_the_correction_print_what_the_runbook_shows(monkeypatch):
    monkeypatch.setattr(webbrowser, "open", lambda address: True)
    monkeypatch.setattr(freezing, "now", lambda: "2026-11-17T12:00:00+00:00")
    for folder, language, block in STEP.findall(read(DOCS / "runbook.md")):
        if folder:
            shutil.copytree(DOCS / folder, "inputs", dirs_exist_ok=True)
        elif language == "console":
            type_commands(block)
        elif language == "toml":
            change_settings(block)
        else:
            write("announcement.md", block)
    assert sorted(path.name for path in Path("issued").iterdir() if path.is_dir()) == [
        "2027",
        "2028",
        "2028-2",
    ]


def test_each_example_file_says_that_it_is_invented():
    titles = {read(path).split()[0] for path in (DOCS / "example").rglob("*.csv")}
    assert titles == {"Invented"}
