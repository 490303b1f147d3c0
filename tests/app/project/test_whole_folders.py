"""A season's folder as it comes, with nothing moved and nothing set."""

import shutil

import pandas as pd
import pytest

import pinkcast
from tests.internals import INPUT_KINDS, definitions, likeness
from tests.support import cli, damage, error, read, synthetic, write
from tests.support.printed import printed
from tests.support.projects import add_settings


@pytest.fixture(autouse=True)
def own_project(isolated):
    pinkcast.init_project(".")


def states():
    rows = pinkcast.check().rows
    return rows.groupby(rows.file.str.rpartition("/")[2]).read_as.first().to_dict()


@pytest.mark.slow
def test_a_real_seasons_folder(samples):
    files = {
        "data/adj_raw_pink.csv": ("survey/hauls_1997_2025.csv", "hauls"),
        "data/old/adj_raw_pink - Copy.csv": ("survey/hauls_1997_2025.csv", "hauls"),
        "data/raw_data/annual.csv": ("harvest/annual_2025.csv", "harvests"),
        "data/raw_data/from NOAA.xlsx": ("survey/isti_workbook_2024.xlsx", "survey temperatures"),
        "data/var2025_final.csv": ("covariates/var2025_final.csv", "a covariate table"),
        "data/var2024_final.csv": ("covariates/var2024_final.csv", "a covariate table"),
        "data/sst_data_map.csv": ("sst/region_cells.csv", ""),
        "data/elsewhere.nc": ("sst/crw_monthly_2022_atlantic.nc", ""),
        "tables/table4.csv": ("results/2026_m13a_diagnostics.csv", ""),
        "tables/summary.csv": ("results/2026_calibrated_models.csv", ""),
    }
    for name, (sample, _) in files.items():
        write(f"inputs/2026_forecast/{name}", (samples / sample).read_bytes())
    write("inputs/2026_forecast/notes.txt", "Sent on 3 October 2025.\nJuly had 16 hauls.\n")
    workings = [["Year", "Harvest", "Forecast"], [2024, 25, 19], [2025, 30, 29]]
    write("inputs/2026_forecast/Book1.xlsx", synthetic.workbook(Sheet1=workings))
    expected = {name.rpartition("/")[2]: kind for name, (_, kind) in files.items()}
    assert states() == expected | {"notes.txt": "", "Book1.xlsx": ""}
    assert pinkcast.make_forecast(strict=True).forecast == printed("19.3")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("scratch.csv", "Year,Harvest\n2025,50\n"),
        ("t.csv", "Year,Harvest,Fitted\n2025,50,40\n"),
        ("chum/harvest.csv", "Year,Harvest\n2025,12\n"),
        ("air_temperature.csv", "Year,May,June,July\n2025,8.1,10.2,11.4\n"),
        ("zooplankton.csv", "Year,May,June,July\n2026,2.1,3.5,4\n"),
        ("murres.csv", "JYear,Murres\n2026,19\n"),
        ("pairs.csv", "2025,3.5\n2026,4.5\n"),
        ("budget 2026.xls", b"\xd0\xcf\x11\xe0"),
        ("hauls 2024.xls", b"\xd0\xcf\x11\xe0"),
        ("old.csv", "Year,Harvest\n2024,twenty\n2023,48.45\n"),
    ],
)
@pytest.mark.slow
def test_what_is_not_clearly_data_is_listed_and_stops_nothing(name, content):
    before = pinkcast.covariate_table()
    write(f"inputs/season/{name}", content)
    pd.testing.assert_frame_equal(pinkcast.covariate_table(), before)
    assert pinkcast.check().rows.reason.str.startswith("skipped").all()
    assert pinkcast.make_forecast().doubts == ()


@pytest.mark.parametrize(
    ("name", "content", "word"),
    [
        ("scratch.csv", "Year,Harvest\n2026,50\n", 'name says "scratch"'),
        ("results/h.csv", "Year,Harvest\n2026,50\n", 'folder says "results"'),
        ("t.csv", "Year,Harvest,Fitted\n2026,50,40\n", 'header says "Fitted"'),
        ("chum_harvest.csv", "Year,Harvest\n2026,12\n", 'name says "chum_harvest"'),
        ("chum/harvest.csv", "Year,Harvest\n2026,12\n", 'folder says "chum"'),
        ("t.csv", "Hypothetical harvest\nYear,Harvest\n2026,50\n", 'says "Hypothetical'),
        ("air_temperature.csv", "Year,May,June,July\n2026,8.1,10.2,11.4\n", 'says "air_temp'),
    ],
)
def test_a_new_year_that_a_word_alone_keeps_out_is_a_doubt(name, content, word):
    before = pinkcast.covariate_table()
    write(f"inputs/season/{name}", content)
    pd.testing.assert_frame_equal(pinkcast.covariate_table(), before)
    (doubt,) = pinkcast.make_forecast().doubts
    assert word in doubt.message and "move it to inputs/" in doubt.message
    add_settings(f'[files."season/{name}"]\nskip = true')
    assert not any(doubt.blocks for doubt in pinkcast.make_forecast().doubts)


HAULS = synthetic.csv_text(damage.season_hauls())


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", HAULS.replace("Medeia", "Alaskan Dream"), "has no calibration"),
        ("a.csv", HAULS.replace("Vessel", "Platform"), "no column for vessel"),
        ("SECM 2026.xls", b"\xd0\xcf\x11\xe0", ".xls"),
        ("a.csv", "Year,Harvest\n2025,21260000\n2026,20.4\n", "same unit"),
        ("a.csv", "Year,Harvest\n2025,21260000\n2026,33OOO000\n", "33OOO000"),
        ("a.csv", "Year,Harvest,a,b,c\n2026,20.4,1,2,3\n", "move it to inputs/harvest/"),
    ],
    ids=range(6),
)
def test_a_new_year_that_cannot_be_read_is_a_doubt(name, content, cause):
    write(f"inputs/season/{name}", content)
    (doubt,) = pinkcast.make_forecast().doubts
    assert (doubt.blocks, doubt.source, cause in doubt.message) == (True, name, True)
    cli("forecast --strict --year 2026")
    add_settings(f'[files."{name}"]\nskip = true')
    assert pinkcast.make_forecast().doubts == ()


def test_a_folders_name_says_where_a_harvest_is_from():
    write("inputs/harvest/Kodiak/h.csv", "Year,Harvest\n2026,33000000\n")
    assert 'its folder says "Kodiak"' in error("check")
    shutil.move("inputs/harvest/Kodiak", "inputs/harvest/From Kodiak office, SEAK")
    assert pinkcast.covariate_table().set_index("Year").SEAKCatch[2026] == 33


@pytest.mark.parametrize(
    ("name", "title", "doubted"),
    [
        ("h.csv", "Preseason projection", True),
        ("h.csv", "Southeast Alaska pink salmon exvessel value (dollars)", True),
        ("h.csv", "Harvest through statistical week 31", True),
        ("NSE_inside_harvest.csv", "", True),
        ("hatchery_harvest.csv", "", True),
        ("h.csv", "Harvest including hatchery cost recovery", False),
        ("h.csv", "Harvest for the 2027 forecast", False),
    ],
)
def test_words_that_make_a_harvest_less_than_the_whole_are_a_doubt(name, title, doubted):
    write(f"inputs/harvest/{name}", f"{title}\nYear,Harvest\n2026,33000000\n")
    doubts = pinkcast.make_forecast(year=2026).doubts
    assert any("whole harvest of Southeast" in doubt.message for doubt in doubts) == doubted


def test_copies_count_once_and_a_real_conflict_stops_the_run():
    for name, rows in damage.clean_files().items():
        write(name, synthetic.csv_text(rows))
    right = pinkcast.make_forecast(strict=True).forecast
    for folder in ("hauls", "harvest", "isti", "extra"):
        shutil.copytree(f"inputs/{folder}", f"inputs/backup/{folder} copy")
    write("inputs/backup/rounded.csv", "Year,Harvest\n2026,18.39\n")
    assert pinkcast.make_forecast(strict=True).forecast == pytest.approx(right, rel=1e-4)
    hauls = damage.season_hauls()
    hauls[-1][-1] -= 1
    write("inputs/backup/hauls copy/2026.csv", synthetic.csv_text(hauls))
    assert "Nothing shows which is right" in cli("forecast --strict", status=1).output
    for row in hauls[1:]:
        row[-1] *= 2
    write("inputs/backup/hauls copy/2026.csv", synthetic.csv_text(hauls))
    assert "disagree: haul 600 has" in error("check")
    shutil.rmtree("inputs/backup/hauls copy")
    write("inputs/backup/rounded.csv", "Year,Harvest\n2026,28.4\n")
    assert "disagree" in error("check")


@pytest.mark.parametrize(
    "heading", ['"2021/data/table.csv"', r"'2021\Data\table.csv'", '"inputs/2021/data/table.csv"']
)
def test_files_of_one_name_are_told_apart_by_their_paths(heading):
    for folder, fish in (("2021/data/", 30000), ("old/2021/data/", 22000), ("", 25000)):
        write(f"inputs/{folder}table.csv", f"Year,Harvest\n2026,{fish}\n")
    assert 'under [files."old/2021/data/table.csv"]' in cli("check").stdout
    add_settings('[files."table.csv"]\nunit = "thousands"')
    assert '[files."2021/data/table.csv"] or [files."inputs/table.csv"]' in error("check")
    add_settings(f"[files.{heading}]\npriority = 1")
    assert "no such file" not in cli("check").stderr
    lines = pinkcast.explain("SEAKCatch", 2026).lines
    assert ("is 30 for" in lines[0], lines[1]) == (True, "Source: 2021/data/table.csv, row 2.")
    assert [x.split(",")[0] for x in lines if "SHA-256" in x] == ["inputs/2021/data/table.csv"]


def real_season(samples, year):
    shutil.copytree(samples / "seasons" / str(year), "inputs", dirs_exist_ok=True)
    return pinkcast.make_forecast(method=str(year), year=year)


def test_the_agencys_folder_for_2023_gives_its_forecast(samples):
    result = real_season(samples, 2023)
    assert result.forecast == printed("18.8")
    assert not any(doubt.blocks for doubt in result.doubts)
    assert {name for name, kind in states().items() if kind} == {"var2022_final.csv"}


SCENARIO = "Year,SEAKCatch\n2024,20.1\n2025,21.26\n2026,35\n"


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("scratch/high.csv", SCENARIO),
        ("HarvestScenario2.csv", SCENARIO),
        ("results/table.csv", "JYear,CPUE\n2026,3.5\n"),
        ("what if/hauls.csv", HAULS),
    ],
    ids=range(4),
)
def test_only_the_user_makes_data_of_a_scenario(name, content):
    before = pinkcast.covariate_table()
    write(f"inputs/{name}", content)
    pd.testing.assert_frame_equal(pinkcast.covariate_table(), before)
    add_settings(f'[files."{name}"]\nskip = false')
    assert not pinkcast.covariate_table().equals(before)


@pytest.mark.parametrize("title", ["What if", "Scenario 2", "Simulated", "Sensitivity run"])
@pytest.mark.parametrize(("kind", "content"), [("harvest", SCENARIO), ("hauls", HAULS)], ids="ab")
def test_the_same_words_mark_a_scenario_in_a_named_folder_and_outside(title, kind, content):
    before = pinkcast.covariate_table()
    path = write("inputs/table.csv", f"{title}\n{content}")
    pd.testing.assert_frame_equal(pinkcast.covariate_table(), before)
    path.rename(f"inputs/{kind}/table.csv")
    assert not pinkcast.covariate_table().equals(before)
    assert any(f'says "{title}"' in doubt.message for doubt in pinkcast.check().doubts)


@pytest.mark.parametrize("kind", ["harvest", "hauls"])
def test_a_scenarios_sheet_is_doubted_beside_the_real_one(kind):
    real, invented = synthetic.haul_rows([2025]), damage.season_hauls()
    if kind == "harvest":
        real, invented = [["Year", "Harvest"], [2025, 21.26]], [["Year", "Harvest"], [2026, 45]]
    write(f"inputs/{kind}/book.xlsx", synthetic.workbook(Final=real, Scenario=invented))
    assert any('says "Scenario"' in doubt.message for doubt in pinkcast.check().doubts)


@pytest.mark.parametrize(
    ("name", "title", "footer"),
    [
        ("scenario", "", ""),
        ("a", "Survey hauls, after the gear trial in May\n", ""),
        ("a", "Final data, not a scenario\n", ""),
        ("a", "Hauls used for all forecast scenarios\n", ""),
        ("a", "", "Note: the trial of the new net is in another file\n"),
        ("a", "", "Note: the survey is made up of two transects\n"),
    ],
    ids=range(6),
)
def test_such_words_in_everyday_use_raise_no_doubt(name, title, footer):
    write(f"inputs/hauls/{name}.csv", title + HAULS + footer)
    assert pinkcast.covariate_table().set_index("JYear").CPUE[2026] > 0
    assert not [x for x in pinkcast.check().doubts if x.kind == "doubtful-input"]


def test_hauls_may_be_called_results():
    write("inputs/query results.csv", HAULS)
    assert states() == {"query results.csv": "hauls"}


def test_files_that_disagree_where_no_model_looks_stop_nothing():
    for name, murres in (("a", 19), ("b", 40)):
        write(f"inputs/extra/{name}.csv", f"JYear,Murres\n2025,{murres}\n")
    (doubt,) = pinkcast.make_forecast(strict=True).doubts
    assert (doubt.column, doubt.affects_headline) == ("Murres", False)
    add_settings('[methods.birds]\nbased_on = "2026"\ncandidates = ["Murres"]')
    write("pinkcast.toml", read("pinkcast.toml").replace('# method = "2026"', 'method = "birds"'))
    assert "Murres 2025 is 40 (row 2) against 19" in error("check")


def test_a_kind_without_a_reader_is_not_read_as_harvests(monkeypatch):
    monkeypatch.setitem(INPUT_KINDS, "weirs", INPUT_KINDS["extra"])
    write("inputs/weirs/counts.csv", "Year,Total\n2026,35\n")
    with pytest.raises(NotImplementedError, match="inputs/weirs/ has no reader"):
        pinkcast.covariate_table()


def test_every_kind_can_be_told_outside_its_folder():
    assert {*likeness.layouts_by_kind(), "sst"} == {*INPUT_KINDS}
    assert {*definitions("skipped")["names"]} == {*INPUT_KINDS}


@pytest.mark.parametrize(
    ("unit", "rows", "setting", "doubted"),
    [
        ("thousands", "2026,45", "", True),
        ("thousands", "2026,45", 'unit = "millions"', False),
        ("thousands", "2024,20.12\n2025,21.26\n2026,45", "", False),  # The published unit.
        ("thousands", "2026,45000", "", False),
        ("thousands", "2026,45000000", "", False),  # As Excel holds what it shows in thousands.
        ("millions", "2026,45", "", False),
    ],
)
def test_a_harvest_that_is_too_small_for_its_unit(unit, rows, setting, doubted):
    write("inputs/harvest/h.csv", f"Year,Harvest ({unit})\n{rows}\n")
    add_settings(f'[files."h.csv"]\n{setting}')
    assert pinkcast.covariate_table().set_index("Year").SEAKCatch[2026] == 45
    assert ("other-unit" in [doubt.code for doubt in pinkcast.check().doubts]) == doubted


def test_a_year_that_cannot_be_forecast_names_the_file_that_was_skipped():
    write("inputs/extra/t.csv", "JYear,ISTI20_JJ\n2026,10\n")
    write("inputs/what if/new.csv", HAULS)
    assert "new.csv looks like hauls, but is not read" in error("forecast --year 2027")
