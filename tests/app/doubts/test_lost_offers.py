"""Nothing is set aside in silence. Seasons after 2025 are synthetic, unless they are samples."""

import math
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import pinkcast
from tests.support import cli, damage, read, synthetic, table, write
from tests.support.printed import printed
from tests.support.projects import add_settings, put

PINS = 'format = 1\n[forecast]\npins = { 2027 = "m13a", 2028 = "m13a" }\n'
LEFT_OVER = """
[files."draft.csv"]
priority = 1
[files."columns.csv"]
columns.catch = "column H"
[files."book.xlsx"]
sheet = "Field"
[files."skipped.csv"]
skip = true
"""
NEXT = "inputs/hauls/2027.csv"


def blocking(**request):
    return [doubt for doubt in pinkcast.make_forecast(**request).doubts if doubt.blocks]


def accept_all():
    pinkcast.accept([doubt.id for doubt in blocking()], reason="It is right")


def halved(hauls):
    return [hauls[0], *([*row[:-1], row[-1] // 2] for row in hauls[1:])]


def index_of(hauls):
    """By hand. July is the peak, and every haul lasts 20 minutes."""
    return sum(math.log1p(row[-1]) for row in hauls[1:] if row[3] == 7) / 16 / 1.19


def value(column, year):
    return pinkcast.covariate_table().set_index("JYear")[column][year]


@pytest.fixture
def first_season():
    pinkcast.init_project(".")
    write("pinkcast.toml", PINS)
    put(damage.clean_files())


@pytest.fixture(scope="module")
def frozen_folder(tmp_path_factory):
    folder = pinkcast.init_project(tmp_path_factory.mktemp("frozen"))
    write(folder / "pinkcast.toml", PINS + LEFT_OVER)
    put({folder / name: rows for name, rows in damage.clean_files().items()})
    pinkcast.freeze(folder)
    return folder


@pytest.fixture
def second_season(frozen_folder):
    shutil.copytree(frozen_folder, ".", dirs_exist_ok=True)
    put(damage.later_season(2027))
    assert not blocking()


@pytest.mark.slow
def test_this_years_table_revises_a_harvest_in_last_years_file(second_season):
    def revise(harvest):
        write("inputs/extra/var.csv", f"JYear,SEAKCatch,Murres\n2024,{harvest},1\n2027,,2\n")

    revise(26.4)
    (doubt,) = blocking()
    assert (doubt.kind, doubt.column, doubt.JYear) == ("conflicting-files", "SEAKCatch", 2024)
    assert "With the value in var.csv, the forecast would be" in doubt.message
    for line in ("refresh --offline", "check", "explain SEAKCatch 2025"):
        assert "is 21.26 (row 5) against 26.4 (row 2)" in cli(line).stdout
    accept_all()
    assert not blocking()
    revise(27.4)
    assert len(blocking()) == 1
    revise(21.365)
    assert [d.blocks for d in pinkcast.make_forecast().doubts] == [False]


def test_an_older_edition_goes_unsaid_only_if_the_winner_is_sound(first_season):
    write("inputs/extra/var.csv", "JYear,SEAKCatch\n2022,40\n2023,20.12\n")
    assert pinkcast.make_forecast().doubts == ()
    assert "Not used: 40, from var.csv, row 2." in cli("explain SEAKCatch 2023").stdout
    write(damage.HARVEST, read(damage.HARVEST).replace("48450000", "44000000"))
    assert "conflicting-files" in {doubt.kind for doubt in blocking()}


def test_a_slight_rival_does_not_hide_a_large_one(first_season):
    write("inputs/extra/a.csv", "JYear,SEAKCatch\n2025,30\n")
    write("inputs/extra/b.csv", "JYear,SEAKCatch,Murres\n2025,18.52,1\n2026,,2\n")
    (doubt,) = blocking()
    assert "against 30" in doubt.message


def test_a_file_that_only_repeats_an_accepted_revisions_old_figure(first_season):
    write(damage.HARVEST, read(damage.HARVEST).replace("21260000", "25000000"))
    accept_all()
    write("inputs/extra/var.csv", "JYear,SEAKCatch\n2024,21.26\n")
    assert not blocking()


def test_numbers_that_print_alike_are_the_same():
    for name, index in (("a", "3.6156060"), ("b", "3.61560604")):
        write(f"p/inputs/extra/{name}.csv", f"JYear,Murres\n2020,{index}1\n")
    assert pinkcast.make_forecast(pinkcast.init_project("p")).doubts == ()


def test_a_priority_holds_until_it_is_left_over_and_decides_a_new_year(second_season):
    put({"inputs/hauls/draft.csv": halved(damage.season_hauls(2027))})
    (doubt,) = blocking()
    assert "priority = 1 for draft.csv is left from the 2027 forecast" in doubt.message
    assert value("CPUE", 2027) == pytest.approx(index_of(halved(damage.season_hauls(2027))))
    write("pinkcast.toml", read("pinkcast.toml").replace("priority = 1", "priority = 2"))
    assert not blocking()
    assert "because of the priority" in cli("check").stderr


def test_a_left_over_priority_may_still_decide_its_own_year(second_season):
    put({"inputs/hauls/draft.csv": damage.season_hauls()})
    put({damage.HAULS: halved(damage.season_hauls())})
    assert not blocking()


@pytest.mark.parametrize("moved", [False, True])
def test_a_column_setting_that_now_points_elsewhere(second_season, moved):
    hauls = damage.season_hauls(2027)
    chum = ["raw_chum", *(row[-1] // 2 for row in hauls[1:])]
    rows = [
        [*r[:-1], *([c, r[-1]] if moved else [r[-1], c])] for r, c in zip(hauls, chum, strict=True)
    ]
    Path(NEXT).unlink()
    put({"inputs/hauls/columns.csv": rows})
    assert value("CPUE", 2027) == pytest.approx(index_of(halved(hauls) if moved else hauls))
    found = [doubt.message for doubt in blocking() if doubt.kind == "conflicting-files"]
    assert ['columns.catch = "column H"' in text for text in found] == [True] * moved


def test_a_sheet_setting_is_an_answer_until_it_is_left_over(second_season):
    hauls = damage.season_hauls(2027)
    Path(NEXT).unlink()
    write("inputs/hauls/book.xlsx", synthetic.workbook(Field=halved(hauls), Final=hauls))
    (doubt,) = blocking()
    assert 'sheet = "Field" is left from the 2027 forecast' in doubt.message
    write("pinkcast.toml", read("pinkcast.toml").replace("Field", "Final"))
    assert not blocking()


def test_a_left_over_sheet_against_a_new_revision(second_season):
    hauls = damage.season_hauls()
    Path(damage.HAULS).unlink()
    write("inputs/hauls/book.xlsx", synthetic.workbook(Field=hauls, Final=halved(hauls)))
    assert [doubt.JYear for doubt in blocking()] == [2026]


@pytest.mark.parametrize(("year", "doubted"), [(2026, False), (2027, True)])
def test_a_left_over_skip_that_now_hides_a_new_year(second_season, year, doubted):
    put({"inputs/skipped.csv": halved(damage.season_hauls(year))})
    assert ["skip = true is left from" in d.message for d in blocking()] == [True] * doubted


@pytest.mark.parametrize(("year", "doubted"), [(2026, False), (2027, True)])
def test_a_corrected_file_that_cannot_be_read(second_season, year, doubted):
    hauls = halved(damage.season_hauls(year))
    hauls[3][6] = None
    put({"inputs/corrected.csv": hauls})
    assert ["corrected.csv, row 4" in d.message for d in blocking()] == [True] * doubted


def test_a_sheet_setting_that_hides_the_new_year(second_season):
    Path(NEXT).unlink()
    book = synthetic.workbook(Field=damage.season_hauls(), New=damage.season_hauls(2027))
    write("inputs/hauls/book.xlsx", book)
    assert any('sheet = "Field"' in doubt.message for doubt in blocking())


@pytest.mark.parametrize("later", [False, True])
def test_a_withdrawn_haul_that_another_file_still_has(first_season, later):
    hauls = damage.season_hauls()
    largest = max(hauls[1:], key=lambda row: row[-1])
    june = damage.season_hauls(2027)[1:17] if later else []
    put({"inputs/hauls/final.csv": [*(row for row in hauls if row is not largest), *june]})
    (doubt,) = [d for d in blocking(year=2027) if d.kind == "conflicting-files"]
    assert "in 16 hauls against" in doubt.message


def test_a_survey_in_parts_and_copies_is_no_conflict(first_season):
    header, *rows = damage.season_hauls()
    put({"inputs/hauls/june.csv": [header, *rows[:16]], "inputs/july.csv": [header, *rows[16:]]})
    assert pinkcast.make_forecast().doubts == ()


def test_a_grid_saved_by_hand_against_the_download(project, server):
    add_settings('[methods.sea]\nterms = "Sea_SST_May"')
    pinkcast.refresh()
    grid = synthetic.grid(synthetic.monthly_stamps("2025-04", "2025-07"))
    for more, found in ((0, []), (0.5, ["conflicting-files"])):
        (grid + more).to_netcdf("inputs/sst/saved.nc")
        assert [d.kind for d in pinkcast.check().doubts if "Sea" in d.column] == found


def test_hauls_that_are_named_against_the_projects(first_season):
    put({"other.csv": halved(damage.season_hauls())})
    assert [doubt.kind for doubt in blocking(hauls="other.csv")] == ["conflicting-files"]
    assert not blocking(hauls=damage.HAULS)


@pytest.mark.slow
def test_what_was_revised_and_issued_stays(first_season):
    header, *rows = damage.clean_files()[damage.SST]
    past = damage.published().filter(like="_SST_").reset_index().values.tolist()
    put(
        {damage.SST: [header, *([int(r[0]), *(x + 0.3 for x in r[1:])] for r in [*past, rows[-1]])]}
    )
    accept_all()
    issued = pinkcast.covariate_table()
    pinkcast.freeze()
    pinkcast.refresh(offline=True)
    Path(damage.SST).rename("archived.csv")
    for _ in range(2):
        pd.testing.assert_frame_equal(pinkcast.covariate_table(), issued)
        assert not blocking()
        pinkcast.refresh(offline=True)
    put({damage.SST: [header, *([int(row[0]), *row[1:]] for row in past)]})
    assert {doubt.kind for doubt in blocking()} == {"differs-from-issued"}
    Path(damage.SST).unlink()
    pinkcast.refresh(offline=True)
    shutil.rmtree("issued")
    assert value("NSEAK_SST_AMJ", 2025) == 7.46


def test_a_table_that_is_older_than_the_publication_does_not_stay():
    pinkcast.init_project(".")
    write("inputs/harvest/h.csv", "Year,Harvest\n2023,47.84\n")
    pinkcast.freeze(year=2025, model="m13a")
    Path("inputs/harvest/h.csv").unlink()
    assert value("SEAKCatch", 2022) == 48.45


def test_an_inverted_factor_on_the_real_hauls(samples):
    pinkcast.init_project(".")
    for name in (
        "survey/hauls_1997_2025.csv",
        "survey/hauls_2026.csv",
        "covariates/var2026_final.csv",
    ):
        shutil.copy(samples / name, "inputs")
    write("pinkcast.toml", PINS + "[vessels]\nMedeia = 1.19\n")
    result = pinkcast.make_forecast()
    (doubt,) = [doubt for doubt in result.doubts if doubt.blocks]
    assert (doubt.kind, result.forecast) == ("changed-setting", printed("118"))
    assert result.forecast * (1 + doubt.effect_percent / 100) == printed("67")


@pytest.mark.parametrize(
    ("setting", "blocks"),
    [
        ("[vessels]\nMedeia = 1.19", True),
        ('[survey]\ncalibration = "species"', True),
        ("[vessels]\nMedeia = 0.84", False),
    ],
)
@pytest.mark.slow
def test_a_changed_factor_is_one_doubt_until_it_is_frozen(first_season, setting, blocks):
    add_settings(setting)
    (doubt,) = [d for d in pinkcast.make_forecast().doubts if d.affects_headline]
    assert (doubt.kind, doubt.blocks) == ("changed-setting", blocks)
    pinkcast.accept(doubt.id, reason="A new study")
    pinkcast.freeze()
    assert not [d for d in pinkcast.make_forecast().doubts if d.affects_headline]
    write("pinkcast.toml", PINS)
    assert [doubt.kind for doubt in blocking()] == ["changed-setting"] * blocks


def test_a_factor_for_a_new_vessel_changes_no_setting(first_season):
    add_settings('[vessels]\n"New Boat" = 0.7\nMedea = "Medeia"')
    assert pinkcast.make_forecast().doubts == ()


@pytest.mark.slow
def test_a_season_with_other_months(with_grids):
    add_settings('[methods.mine]\nterms = "CPUE + SEAK_SST_Own"\n[seasons]\nOwn = [4, 5]')
    (before,) = table("forecast --method mine").forecast
    pinkcast.freeze(method="mine")
    write("pinkcast.toml", read("pinkcast.toml").replace("[4, 5]", "[6, 7]"))
    result = pinkcast.make_forecast(method="mine")
    (doubt,) = [doubt for doubt in result.doubts if doubt.blocks]
    assert "the season Own is June-July, not April-May" in doubt.message
    assert result.forecast * (1 + doubt.effect_percent / 100) == pytest.approx(before)


def a_table_beside_the_hauls(files):
    files["inputs/extra/v.csv"] = [["JYear", "CPUE"], [2026, 3.51]]


def an_older_harvest(files):
    files["inputs/harvest/old.csv"] = [["Year", "Harvest"], [2025, 25e6]]
    files[damage.HARVEST][-2][1] = 27e6


def a_recounted_haul(files):
    *rest, last = files[damage.HAULS]
    files["inputs/hauls/old.csv"] = [*rest, [*last[:-1], last[-1] + 200]]
    files[damage.HAULS] += damage.season_hauls(2027)[1:]


def two_passes_in_two_files(files):
    header, *rows = files[damage.HAULS]
    files |= {damage.HAULS: [header, *rows[:24]], "inputs/hauls/2.csv": [header, *rows[24:]]}


def a_lost_pass(files):
    del files[damage.HAULS][-8:]


def another_calibration(files):
    add_settings('[survey]\ncalibration = "species"')


@pytest.mark.parametrize(
    ("change", "ids"),
    [
        (a_table_beside_the_hauls, ["conflicting-2026-c618ce"]),
        (an_older_harvest, ["differs-2025-5d2b64", "conflicting-2025-f167f9"]),
        (a_recounted_haul, ["conflicting-2026-265332"]),
        (two_passes_in_two_files, ["conflicting-2026-7d1295"]),
        (a_lost_pass, ["incomplete-2026-e4d1a5"]),
        (another_calibration, ["mixed-087cbc"]),
    ],
)
def test_ids_that_were_accepted_with_0_3_0_still_hold(first_season, change, ids):
    """These ids are as that release printed them for these files."""
    change(files := damage.clean_files())
    put(files)
    assert blocking(year=2027)
    pinkcast.accept(ids, reason="Seen", year=2027)
    found = pinkcast.make_forecast(year=2027, strict=True).doubts
    assert {doubt.id for doubt in found if doubt.accepted} == set(ids)


def test_two_files_that_disagree_in_twelve_years_are_one_doubt(samples):
    """The ids are those that version 0.4.0 gave for two of the years."""
    pinkcast.init_project(".")
    shutil.copytree(samples / "seasons/2020", "inputs", dirs_exist_ok=True)

    def conflicts():
        doubts = pinkcast.make_forecast(method="2020", year=2020).doubts
        return {doubt.id: doubt for doubt in doubts if doubt.kind == "conflicting-files"}

    assert len(blocking(method="2020", year=2020)) == 4
    (doubt,) = conflicts().values()
    assert "CPUE 2019 is 1.14" in doubt.message and "and 9 more" in doubt.message
    earlier = ["conflicting-2019-299e3a", "conflicting-2016-0a51b5"]
    add_settings("[accepted]\n" + "".join(f'{name} = "Recalibrated"\n' for name in earlier))
    found = conflicts()
    assert [found.pop(name).accepted for name in earlier] == ["Recalibrated"] * 2
    (rest,) = found.values()
    assert "CPUE 2018 is 1.17" in rest.message and "and 7 more" in rest.message


@pytest.mark.parametrize(("outdated", "by_hand"), [(20.1234, False), (20.12, True)])
def test_an_accepted_conflict_stays_accepted_without_the_outdated_file(
    first_season, outdated, by_hand
):
    """The published harvest of 2024 is 20.12 million."""
    write(damage.HARVEST, re.sub(r"2024,\d+", "2024,26000000", read(damage.HARVEST)))
    old = write("inputs/harvest/old.csv", f"Year,Harvest\n2024,{outdated}\n")
    (doubt,) = blocking()
    assert doubt.kind == "conflicting-files"
    if by_hand:
        add_settings(f'[accepted]\n{doubt.id} = "It is right"')
    else:
        accept_all()
    assert [(x.id, x.kind) for x in pinkcast.make_forecast().doubts] == [(doubt.id, doubt.kind)]
    old.unlink()
    (doubt,) = pinkcast.make_forecast().doubts
    assert (doubt.kind, doubt.accepted) == ("differs-from-published", "It is right")
    write(damage.HARVEST, read(damage.HARVEST).replace("26000000", "27000000"))
    assert blocking()


def test_a_tie_in_a_new_year_is_the_users_to_settle_however_slight(first_season):
    write("inputs/harvest/late.csv", "Year,Harvest\n2026,18512873\n")
    (doubt,) = blocking()
    assert abs(doubt.effect_percent) < 1
    assert "Nothing shows which is right" in doubt.message
    assert 'priority = 1, under [files."harvest/all.csv"]' in doubt.message
    add_settings('[files."harvest/all.csv"]\npriority = 1')
    assert not blocking() and value("SEAKCatch", 2025) == 18.4


def test_a_rounded_copy_or_a_slight_tie_in_a_past_year_blocks_nothing(first_season):
    write("inputs/harvest/late.csv", "Year,Harvest\n2024,20210000\n2026,18412873\n")
    assert not blocking() and value("SEAKCatch", 2025) == 18.412873


def test_a_winner_is_not_credited_with_another_files_priority():
    pinkcast.init_project(".")
    write("inputs/harvest/final.csv", "Year,Harvest\n2025,21.26\n")
    for name, millions in (("a", 21.26), ("b", 30.5)):
        write(f"inputs/extra/{name}.csv", f"JYear,SEAKCatch\n2024,{millions}\n")
    add_settings('[files."a.csv"]\npriority = 1')
    assert "final.csv is used, because it is closer to the raw data" in cli("check").stderr


def test_monthly_grids_are_not_said_to_be_rawer_than_daily_ones():
    synthetic.grid(synthetic.monthly_stamps("2025-05", "2025-05")).to_netcdf("monthly.nc")
    days = synthetic.grid(synthetic.daily_stamps("2025-05-01", "2025-05-31"))
    (days + 1).to_netcdf("daily.nc")
    assert "because monthly grids come before daily ones" in cli("sst monthly.nc daily.nc").stderr
