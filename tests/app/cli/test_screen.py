"""The answer comes first, in a screenful. Data that are not from the samples are synthetic."""

import re
import shutil
import warnings

import pandas as pd
import pytest
import shapely

import pinkcast
from tests.internals import aligned
from tests.support import ROOT, cli, synthetic, write
from tests.support.projects import add_settings

SCREENFUL = 40


@pytest.fixture(autouse=True)
def narrow_window(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture
def season():
    pinkcast.init_project(".")
    shutil.copytree(ROOT / "docs/example/2026", "inputs", dirs_exist_ok=True)


def lines_of(command, **named):
    """What it prints. A line with a gap between two words is a table's, and must fit."""
    lines = cli(command, **named).output.splitlines()
    assert [line for line in lines if len(line) > 80 and re.search(r"\S  +\S", line)] == []
    return lines


def test_notes_on_reading_are_one_count_unless_everything_is_asked_for(season):
    for n in range(40):
        write(f"inputs/extra/{n}.csv", f"JYear,x{n}\n2025,1\n2026,2\n")
    lines = lines_of("run --offline")
    assert lines[0].startswith("The 2027 Southeast Alaska pink salmon harvest forecast is")
    assert lines[-1] == "`pinkcast check` shows 44 notes on how your files were read."
    assert len(lines) <= SCREENFUL
    for command in ("refresh --offline --verbose", "refresh --offline --format json", "check"):
        assert len(re.findall(r"Note: \w+.csv: read", said := cli(command).stderr)) == 44
        assert "notes on how" not in said


@pytest.mark.slow
def test_a_real_folder(samples):
    pinkcast.init_project(".")
    for pattern in ("*.xlsx", "hauls_1997_2025.csv", "annual_2025.csv", "var202[45]_final.csv"):
        for path in samples.rglob(pattern):
            shutil.copy(path, "inputs")
    for command in ("run --offline", "forecast", "report", "refresh --offline"):
        assert len(lines_of(command)) <= SCREENFUL


def test_warnings_and_open_doubts_are_never_hidden(season):
    table = pinkcast.covariate_table().set_index("JYear")
    for year, name in enumerate(table.filter(like="_SST_"), 2000):
        write(f"inputs/extra/{year}.csv", f"JYear,{name}\n{year},{table[name][year] + 1}\n")
    write("inputs/isti/old.csv", "Year,May,June,July\n2026,7.1,9.2,10.6\n,7,9,11\n")
    shown, found = cli("refresh --offline"), pinkcast.check()
    blocking = [doubt for doubt in found.doubts if doubt.blocks]
    assert len(blocking) >= 17
    assert all(f"[{doubt.id}] {doubt.message}" in shown.stdout for doubt in blocking)
    assert found.warnings
    assert all(f"Warning: {text}" in shown.stderr for text in found.warnings)


def test_the_best_few_models_and_the_headline_or_all_of_them():
    def models(flags):
        lines = lines_of(f"forecast --model m16 {flags}")
        return [line.split()[0] for line in lines if re.match(r"m\d+a? [ *]", line)]

    ranked = list(pinkcast.make_forecast().models.model)
    assert models("") == [*ranked[:5], "m16"]
    assert models("--verbose") == ranked
    assert "m16 also uses vessel * adj_raw_pink_log + odd_even_factor." in lines_of(
        "forecast --model m16"
    )


@pytest.mark.parametrize(
    "command",
    [
        *(f"forecast --method {name}" for name in ("2012", "2018 --year 2018", "2023", "2027")),
        "forecast --model aicc --verbose",
        "backtest --from 2019",
        "compare",
        "diagnose",
        "regions list",
    ],
)
def test_tables_fit_the_window(command):
    assert lines_of(command)


def test_a_wide_table_is_folded_or_shared_evenly_and_loses_nothing():
    words = " ".join(f"word{n}" for n in range(30))
    text = aligned(pd.DataFrame({"year": [2026], "note": [words], "x": [1.5]}), 1)
    assert max(map(len, text.splitlines())) <= 80
    assert sorted(text.split()) == sorted(["year", "note", "x", "2026", "1.5", *words.split()])
    wide = pd.DataFrame({"year": [2026]} | {f"column_{n}": [n] for n in range(8)})
    assert [part.split()[5:] for part in aligned(wide, 1).split("\n\n")] == [
        ["2026", "0", "1", "2", "3"],
        ["2026", "4", "5", "6", "7"],
    ]


def test_regions_diff_starts_with_its_conclusion(with_grids):
    north = shapely.box(-140, 57.5, -130, 60)
    regions = {name: shape & north for name, shape in pinkcast.load_regions().items()}
    write("regions.geojson", synthetic.geojson(**regions))
    lines = lines_of("regions diff")
    assert [line.split()[0] for line in lines[:3]] == ["Note:", "Before:", "After:"]
    assert sum(line.startswith("Did the edit of") for line in lines) == 3
    assert len(lines) <= SCREENFUL


def test_regions_diff_names_a_doubt_about_its_data(season):
    assert "in doubt: differs-2025-c8c852." in cli("regions diff").stderr
    write("inputs/harvest/harvest_2026.csv", "Year,Harvest\n2026,17.4\n")
    shown = cli("regions diff")
    assert "in doubt" not in shown.stderr
    assert "No region has gained or lost a water cell." in shown.stdout


def test_an_accepted_doubt_keeps_its_facts_and_loses_its_remedy(season):
    hauls = synthetic.haul_rows([2026])
    hauls[-1][-2] = 60
    write("inputs/hauls/hauls_2026.csv", synthetic.csv_text(hauls))
    before = {doubt.code: doubt for doubt in pinkcast.check(model="m13a").doubts}
    assert "Correct it" in before["differs-from-published"].message
    assert "Check the entry" in before["odd-duration"].message
    pinkcast.accept([doubt.id for doubt in before.values()], reason="Checked", model="m13a")
    for command in ("forecast --model m13a", "check --model m13a"):
        shown = cli(command).stdout
        assert "is 22.9 (harvest_2026.csv, row 3), but the published figure is 21.26." in shown
        assert re.search(r"far from 20 minutes in row \d+ \(\d+ fish in 60 min\)", shown)
        assert not re.search("Correct it|Check the entry|pinkcast accept", shown)


def test_the_draft_method_is_mentioned_only_while_a_model_is_being_chosen(season):
    assert "A newer method exists" in cli("forecast").stderr
    for command in ("status", "diagnose", "run --offline", "forecast --method 2026"):
        assert "newer method" not in cli(command).output
    write("pinkcast.toml", "format = 1\n")
    add_settings('[forecast]\npins = { 2027 = "m13a" }')
    assert "newer method" not in cli("forecast").output


@pytest.mark.filterwarnings("always")
def test_no_librarys_warning_reaches_the_screen_raw(monkeypatch):
    def noisy(**given):
        warnings.warn("overflow in\nexp", RuntimeWarning, stacklevel=1)
        warnings.warn("this will be renamed", FutureWarning, stacklevel=1)
        return real(**given)

    real = pinkcast.make_forecast
    monkeypatch.setattr(pinkcast, "make_forecast", noisy)
    (line,) = [x for x in cli("forecast").stderr.splitlines() if not x.startswith("Note: ")]
    assert line.startswith('Warning: A library that pinkcast uses reports "overflow in exp".')
    assert "FutureWarning at" in cli("forecast --debug").stderr
