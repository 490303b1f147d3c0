"""A year keeps its method, model and reason. The new season is synthetic."""

import shutil

import pytest

import pinkcast
from tests.support import cli, damage, error, read, write
from tests.support.projects import put

REASON = "It stands for the five best models"
MINE = '[methods.mine]\nterms = "CPUE"\ncandidates = ["{}"]\n'


def settings(*tables):
    write("pinkcast.toml", "\n".join(["format = 1", *tables]))


def headline(**request):
    result = pinkcast.make_forecast(**request)
    return result.year, result.method, result.model


@pytest.fixture(scope="module")
def frozen_folder(tmp_path_factory):
    folder = pinkcast.init_project(tmp_path_factory.mktemp("years"))
    put(damage.clean_files(), folder)
    write(folder / "pinkcast.toml", 'format = 1\n[forecast]\npins = { 2027 = "m13a" }\n')
    pinkcast.freeze(folder)
    return folder


@pytest.fixture
def frozen(frozen_folder):
    shutil.copytree(frozen_folder, ".", dirs_exist_ok=True)
    return pinkcast.verify().forecast[0]


@pytest.fixture
def unfrozen():
    pinkcast.init_project(".")
    put(damage.clean_files())


@pytest.mark.parametrize("flags", [{}, {"year": 2027}, {"method": "2026", "year": 2027}])
def test_a_frozen_year_keeps_its_method_when_the_default_changes(frozen, flags, caplog):
    settings('[forecast]\nmethod = "mine"\npins = { 2027 = "m13a" }', MINE.format("ISTI20_JJ"))
    result = pinkcast.make_forecast(**flags)
    assert (result.method, result.model) == ("2026", "m13a")
    assert result.forecast == pytest.approx(frozen)
    assert "Your pin" not in caplog.text
    put(damage.later_season(2027))
    assert headline()[:2] == (2028, "mine")


def test_a_flag_comes_first_then_the_year_then_what_was_frozen(frozen):
    settings('[forecast]\npins = { 2027 = "m2a" }')
    assert headline() == (2027, "2026", "m13a")
    assert "name its method and model under [years.2027]" in cli("forecast").stderr
    settings('[years.2027]\nmodel = "m3a"')
    assert headline() == (2027, "2026", "m3a")
    assert headline(model="m4a") == (2027, "2026", "m4a")
    settings('[years.2027]\nmethod = "mine"\nmodel = "m2"', MINE.format("ISTI20_JJ"))
    assert headline() == (2027, "mine", "m2")
    assert headline(method="2026") == (2027, "2026", "m13a")


def test_a_frozen_reason_is_not_given_for_another_model(unfrozen):
    def reason():
        return pinkcast.report_fields().set_index("field").value["{model_reason}"]

    settings(f'[years.2027]\nmodel = "m13a"\nreason = "{REASON}"')
    pinkcast.freeze()
    settings()
    assert REASON in reason()
    settings('[years.2027]\nmodel = "m5a"')
    assert reason() == ""


def test_a_years_model_holds_only_for_its_year_and_method(unfrozen):
    settings('[years.2027]\nmethod = "mine"\nmodel = "m1"', MINE.format("ISTI20_JJ"))
    assert headline() == (2027, "mine", "m1")
    assert headline(year=2026) == (2026, "2026", "m13a")
    assert not pinkcast.make_forecast(method="2026").pinned


@pytest.mark.slow
def test_a_frozen_year_keeps_a_method_that_is_edited_later(unfrozen):
    settings('[forecast]\nmethod = "mine"\npins = { 2027 = "m2" }', MINE.format("ISTI20_JJ"))
    pinkcast.freeze()
    settings('[forecast]\nmethod = "mine"', MINE.format("SEAK_SST_May"))
    assert pinkcast.make_forecast().forecast == pytest.approx(pinkcast.verify().forecast[0])
    assert "has been edited since 2027 was frozen" in cli("forecast").stderr
    assert "SEAK_SST_May" in {*pinkcast.make_forecast(method="mine").models.covariate}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('[years.2027]\nmethod = "nope"', "years.2027.method must be one of"),
        ('[years.27]\nmodel = "m1"', "four-digit"),
        ('[years]\n2027 = "m1"', "[years.YEAR]"),
        ('[years.2027]\nmodle = "m1"', "years.2027.modle: is not a setting"),
    ],
)
def test_a_mistake_under_years_is_named(unfrozen, table, cause):
    settings(table)
    assert cause in error("forecast")


def test_the_reviewer_gets_the_reason_and_the_public_no_draft(unfrozen):
    text = "# For reviewers\nWe doubt m5a.\n## Details\nIt is odd.\n# Outlook\nGood fishing.\n"
    write("words.md", text)
    year = f'[years.2027]\nmethod = 2027\nmodel = "m13a"\nreason = "{REASON}"'
    settings(year, '[report]\ntext = "words.md"')
    folder = pinkcast.write_report().folder
    report, announcement = (read(folder / f"{name}.html") for name in ("report", "announcement"))
    for words in (REASON, "We doubt m5a", "It is odd"):
        assert words in report and words not in announcement
    assert "Good fishing" in announcement
    assert "under review" not in announcement and "is a draft" not in report
    assert "pinned by the user" not in report

    def reason(**flags):
        return pinkcast.report_fields(**flags).set_index("field").value["{model_reason}"]

    assert (reason(), reason(model="m2a")) == (REASON, "")
    assert pinkcast.make_forecast(method="2027", year=2026).definition.draft


def test_a_covariate_of_the_users_has_a_label_and_a_unit(unfrozen):
    lengths = [["JYear", "Fork length (mm)"], *([y, 110 + y * 7 % 19] for y in range(1997, 2027))]
    put({"inputs/extra/lengths.csv": lengths})
    column = '[columns."fork length mm"]\nlabel = "length of juveniles"\nunit = "mm"'
    settings('[years.2027]\nmethod = "mine"\nmodel = "m2"', MINE.format("Fork_length_mm"), column)
    folder = pinkcast.write_report().folder
    announcement, report = (read(folder / f"{name}.html") for name in ("announcement", "report"))
    assert "the survey index and the length of juveniles" in announcement
    assert "Length of juveniles (mm)" in report and "Fork length mm" not in announcement + report
