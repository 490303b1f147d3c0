"""--open shows the report in the browser."""

import os
import webbrowser
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

import pinkcast
from tests.support import cli, write


@pytest.fixture
def shown(monkeypatch):
    """The files that a browser would find, at the moment that it is started."""
    found = []

    def browse(address):
        page = Path(address if os.name == "nt" else url2pathname(urlsplit(address).path))
        assert page.is_absolute()
        found.append(page.read_bytes())
        return True

    monkeypatch.setattr(webbrowser, "open", browse)
    return found


@pytest.fixture(autouse=True)
def short_report(monkeypatch):
    monkeypatch.setattr(
        "pinkcast.app.tasks.report.document_files",
        lambda facts, conditions, folder, *_: ({folder / "report.html": b"the report"}, {}),
    )


@pytest.mark.parametrize("command", ["report", "run --offline"])
def test_the_report_is_shown_only_when_asked_for(command, shown):
    cli(command, "--out", "José #2 at 50%25")
    assert not shown
    cli(command, "--open", "--out", "José #2 at 50%25")
    assert shown == [b"the report"]


def test_the_report_is_shown_though_strict_fails(shown):
    pinkcast.init_project(".")
    write("inputs/harvest/harvest.csv", "Year,Harvest (millions)\n2024,91.9\n2025,88.8\n")
    cli("report --open --strict", status=1)
    with pytest.raises(pinkcast.PinkcastError, match="doubt"):
        pinkcast.run(offline=True, open=True, strict=True)
    assert shown == [b"the report"] * 2


def test_without_a_browser_the_command_still_succeeds(monkeypatch):
    monkeypatch.setattr(webbrowser, "open", lambda _: False)
    assert "No browser could be started" in cli("report --open").stderr
