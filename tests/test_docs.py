"""Everything that the manual shows is run. Its files and its server are synthetic."""

import doctest
import inspect
import os
import re
import shlex
import webbrowser
from pathlib import Path

import fixed_edition
import pytest

import pinkcast
from tests.internals import EditorServer, FileOptions, read_settings
from tests.support import ROOT, cli, commands, library, read, synthetic, table, write
from tests.support.projects import make_project

MANUAL = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES = [*MANUAL, ROOT / "CHANGELOG.md"]


def blocks(page, language):
    return re.findall(rf"(?ms)^ *```{language}\n(.*?)^ *```", read(page))


def pages_with(language):
    return pytest.mark.parametrize(
        "page_file", [p for p in PAGES if blocks(p, language)], ids=lambda p: p.name
    )


@pytest.fixture
def example_files():
    write("hauls.xlsx", synthetic.workbook(Pinks=synthetic.haul_rows([2025])))
    write("temperatures.csv", "Year,May,June,July\n2025,7,9,11\n")
    write("harvest.csv", "Year,Harvest\n2025,21000000\n")
    synthetic.grid(synthetic.monthly_stamps("2025-04", "2025-07")).to_netcdf("grid.nc")


@pytest.mark.draws
@pytest.mark.slow
@pages_with("sh")
def test_commands(page_file, example_files, server, monkeypatch):
    monkeypatch.setattr(webbrowser, "open", lambda address: None)
    monkeypatch.setattr(EditorServer, "serve_forever", lambda self: None)
    lines = [line for block in blocks(page_file, "sh") for line in block.strip().split("\n")]
    if "init" not in lines[0]:
        make_project(Path(), server, 2024, small=False)
        cli("refresh")
    for line in lines:
        program, *arguments = shlex.split(line)
        if program == "cd":
            os.chdir(arguments[0])
        else:
            assert program == "pinkcast"
            assert cli("", *arguments).stdout
        if arguments[0] == "init":
            make_project(Path(arguments[1]), server, 2024, small=False)


@pytest.mark.draws
@pytest.mark.slow
@pages_with("python")
def test_python(page_file, example_files, capsys):
    for block in blocks(page_file, "python"):
        if "chunks=" in block:
            library("dask")
        exec(block, {})
        assert capsys.readouterr().out


FUNCTIONS = [name for name in pinkcast.__all__ if inspect.isfunction(getattr(pinkcast, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_public_function_documents_its_parameters(name):
    function = getattr(pinkcast, name)
    text = inspect.getdoc(function)
    arguments = text.partition("Args:")[2].partition("Returns:")[0]
    assert re.findall(r"(?m)^    (\w+): ", arguments) == [*inspect.signature(function).parameters]
    assert "Returns:" in text


@pytest.mark.slow
@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_public_function_has_an_example_that_runs(name, example_files):
    text = inspect.getdoc(getattr(pinkcast, name))
    example = doctest.DocTestParser().get_doctest(text, {"pinkcast": pinkcast}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)


@pages_with("toml")
def test_settings(page_file):
    for block in blocks(page_file, "toml"):
        assert read_settings(write("one.toml", f"format = 1\n{block}")).format == 1


def test_the_manuals_own_method_runs():
    block = blocks(ROOT / "docs" / "settings.md", "toml")[-1]
    pinkcast.init_project(".")
    write("pinkcast.toml", f"format = 1\n{block}")
    assert len(table("forecast --method longer")) == 36


def test_the_readme_shows_the_real_output():
    (block,) = blocks(PAGES[0], "console")
    with fixed_edition.lifted():
        assert "$ pinkcast run\n" + cli("run").stdout.replace(os.sep, "/") == block


def test_the_scores_in_the_manual_are_the_backtests():
    page = read(ROOT / "docs" / "skill.md")
    scores = table("backtest --scores")
    repeats = scores.strategy.str.contains("then") & (scores.reference == "official")
    for row in scores[~repeats].itertuples():
        cells = f"| `{row.strategy}` | {row.mape:.1f} | {row.coverage:.0f} | {row.crps:.1f} |"
        assert cells.replace("nan", "") in page


def test_the_api_page_lists_each_flag_that_has_no_argument_of_its_name():
    page = read(ROOT / "docs" / "api.md")
    listed = set(re.findall(r"--[a-z][a-z-]*", page.partition("| Flag | Argument |")[2]))
    functions = {}
    for row in re.findall(r"(?m)^\| (`\w+`.*?) \| (`[a-z].*?) \|", page):
        names, typed = (re.findall(r"`(.*?)`", cell) for cell in row)
        functions |= dict(zip(typed, names, strict=False))
    unnamed = set()
    for name, command in commands():
        if name != "regions":
            arguments = {*inspect.signature(getattr(pinkcast, functions[name])).parameters}
            arguments |= {*FileOptions.__annotations__} if "files" in arguments else set()
            flags = (x for param in command.params for x in param.opts if x.startswith("--"))
            unnamed |= {x for x in flags if x[2:].replace("-", "_") not in arguments}
    assert unnamed == listed


def test_the_manual_and_the_source_use_plain_american_words():
    unwanted = r"\b(mend(s|ed)?|bearing|not in the way|spelt|licence)\b|centres|colour|neighbour"
    folders = ("app", "base", "forecast", "ingest", "regions", "data/prose")
    endings = (".py", ".toml", ".js", ".html")
    source = [x for name in folders for x in (ROOT / name).rglob("*") if x.suffix in endings]
    assert [x.name for x in [*PAGES, *source] if re.search(f"(?i){unwanted}", read(x))] == []


@pytest.mark.parametrize("page_file", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page_file):
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", read(page_file)):
        assert (linked := page_file.parent / target).exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in re.sub(
            "['.]", "", read(linked).lower()
        )


def test_the_manual_stays_short_and_the_readme_lists_each_page():
    assert sum(len(read(page).split()) for page in MANUAL) < 19_500
    assert [page.name for page in MANUAL[1:] if f"{page.name})" not in read(MANUAL[0])] == []


def test_the_files_and_functions_that_maintainers_are_sent_to_exist():
    pages = ["CONTRIBUTING.md", "docs/architecture.md", "docs/maintaining.md"]
    text = " ".join(" ".join(read(ROOT / page) for page in pages).split())
    paths = re.findall(r"`((?:app|base|data|forecast|ingest|tests|\.ci)/[\w/.]*)`", text)
    assert [path for path in paths if not (ROOT / path).exists()] == []
    functions = re.findall(r"`(\w+)` in `([\w/]+\.py)`", text)
    assert functions
    assert [name for name, path in functions if f"def {name}(" not in read(ROOT / path)] == []


def test_the_citation_and_the_changelog_have_this_version():
    assert f"\nversion: {pinkcast.__version__}\n" in read(ROOT / "CITATION.cff")
    assert re.search(r"(?m)^## (\d.*)", read(ROOT / "CHANGELOG.md"))[1] == pinkcast.__version__
