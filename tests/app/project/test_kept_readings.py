"""An unchanged table is not read again, and what is reused is what a fresh reading gives."""

import logging
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import pinkcast
from tests.internals import inputs, load_inputs, open_project, software
from tests.support import cli, damage, read, synthetic, write
from tests.support.projects import add_settings

HARVEST = "inputs/2026/harvest.csv"


@pytest.fixture
def read_afresh(isolated, monkeypatch):
    """In a refreshed project of synthetic files: refresh again, and name the files read."""
    pinkcast.init_project(".")
    write("pinkcast.toml", "format = 1\n")
    header, *hauls = damage.season_hauls()
    write("inputs/hauls.csv", synthetic.csv_text([header, *hauls[:-2], [*hauls[-1][:-1], 2.5]]))
    write(HARVEST, "Year,Harvest\n2026,18.5\n,18.5\n")
    write("inputs/scratch.csv", "Year,Harvest\n2027,50\n")
    pinkcast.refresh(offline=True)
    names, read_table = [], inputs.table_or_skipped

    def counted(project, path):
        names.append(path.name)
        return read_table(project, path)

    def again():
        names.clear()
        pinkcast.refresh(offline=True)
        return set(names)

    monkeypatch.setattr(inputs, "table_or_skipped", counted)
    return again


def assert_reuse_is_exact(caplog):
    def everything():
        caplog.clear()
        with caplog.at_level(logging.INFO, "pinkcast"):
            return load_inputs(open_project(".")), pinkcast.check().rows, caplog.record_tuples

    assert any(Path("cache/readings").iterdir())
    kept, kept_rows, kept_said = everything()
    shutil.rmtree("cache")
    fresh, fresh_rows, fresh_said = everything()
    assert fresh.concerns and fresh_said == kept_said
    assert replace(kept, hauls=None) == replace(fresh, hauls=None)
    pd.testing.assert_frame_equal(kept.hauls, fresh.hauls, check_exact=True)
    pd.testing.assert_frame_equal(kept_rows, fresh_rows)
    assert not Path("cache").exists()


def test_what_is_reused_is_a_fresh_reading(read_afresh, caplog):
    assert read_afresh() == set()
    assert len(list(Path("output/history").iterdir())) == 1
    assert_reuse_is_exact(caplog)


@pytest.mark.slow
def test_so_it_is_for_real_files(isolated, samples, caplog):
    pinkcast.init_project(".")
    for path in [*samples.rglob("*.xlsx"), samples / "covariates/var2025_final.csv"]:
        shutil.copy(path, "inputs")
    pinkcast.refresh(offline=True)
    assert_reuse_is_exact(caplog)


@pytest.mark.slow
def test_content_name_and_folder(read_afresh):
    write(HARVEST, read(HARVEST).replace("18.5", "19.5"))
    assert read_afresh() == {"harvest.csv"}
    assert pinkcast.covariate_table().set_index("Year").SEAKCatch[2026] == 19.5
    Path(HARVEST).rename("inputs/2026/catch.csv")
    assert read_afresh() == {"catch.csv"}
    Path("inputs/2026").rename("inputs/chum")
    assert read_afresh() == {"catch.csv"}
    assert pd.isna(pinkcast.covariate_table().set_index("Year").SEAKCatch[2026])
    write("inputs/old/hauls.csv", read("inputs/hauls.csv"))
    read_afresh()
    assert "inputs/hauls.csv" in read(next(Path("output").glob("2*/sources.csv")))
    assert len(list(Path("cache/readings").iterdir())) == 4 + 1


@pytest.mark.parametrize(
    ("lines", "matter"),
    [
        ('[files."harvest.csv"]\nyear_is = "juvenile"', True),
        ("[vessels]\nMedeia = 1.1", True),
        ('[accepted]\nabc123 = "Checked."', False),
    ],
)
@pytest.mark.slow
def test_settings(read_afresh, lines, matter):
    add_settings(lines)
    assert bool(read_afresh()) == matter


@pytest.mark.slow
def test_the_version_and_the_shipped_data(read_afresh, monkeypatch, tmp_path_factory):
    monkeypatch.setattr(software.version, "__version__", "9.9")
    assert "software has changed" in cli("forecast --year 2026").stderr
    assert len(read_afresh()) == 3
    for district in (181, 182):
        root = tmp_path_factory.mktemp("installed")
        write(root / "data/districts.toml", f"yakutat = {district}")
        monkeypatch.setattr(software, "ROOT", root)
        assert len(read_afresh()) == 3
        assert read_afresh() == set()


def test_a_damaged_copy_is_not_used(read_afresh):
    for copy in Path("cache/readings").iterdir():
        copy.write_bytes(copy.read_bytes().replace(b"18.5", b"81.5"))
    assert read_afresh() == {"harvest.csv"}


def test_a_copy_by_other_software_is_replaced(read_afresh):
    stored = Path(__file__).parents[2] / "format_4/cache/readings"
    shutil.copytree(stored, "cache/readings", dirs_exist_ok=True)
    assert len(list(Path("cache/readings").iterdir())) == 5
    assert read_afresh() == set()
    assert len(list(Path("cache/readings").iterdir())) == 4


def test_a_refresh_keeps_warnings_that_alone_have_changed(read_afresh):
    (kept,) = Path("output/history").glob("*/provenance.json")
    write(kept, read(kept).replace("has numbers but no year", "is out of date"))
    read_afresh()
    assert "has numbers but no year" in read(max(Path("output/history").glob("*/provenance.json")))
