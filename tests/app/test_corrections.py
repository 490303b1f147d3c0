"""A correction says what it replaces and why, and is remembered. The seasons are synthetic."""

import shutil
from pathlib import Path

import docx
import pytest

import pinkcast
from tests.internals import freezing
from tests.support import damage, read, write
from tests.support.projects import add_settings, put
from tests.support.word import run, word_file

pytestmark = pytest.mark.slow
SETTINGS = 'format = 1\n[years.2027]\nmodel = "m13a"\n[report]\ndate = {}\n'
REASON = "July's catches were counted twice"


def opening(path, paragraphs=5):
    return " ".join(p.text for p in docx.Document(path).paragraphs[:paragraphs])


def correct_the_hauls():
    header, *hauls = damage.season_hauls()
    put({damage.HAULS: [header, *([*row[:-1], row[-1] // 2] for row in hauls)]})
    doubts = pinkcast.make_forecast(year=2027).doubts
    pinkcast.accept([d.id for d in doubts if d.blocks], reason="Recounted", year=2027)


@pytest.fixture
def first(monkeypatch):
    pinkcast.init_project(".")
    write("pinkcast.toml", SETTINGS.format("2026-11-17"))
    put(damage.clean_files())
    monkeypatch.setattr(freezing, "now", lambda: "2026-12-05T12:00:00+00:00")
    pinkcast.freeze()
    return f"{pinkcast.verify().forecast[0]:.1f} million fish"


def test_each_first_page_says_what_is_replaced_and_why(first):
    assert "orrection" not in opening("issued/2027/announcement.docx")
    correct_the_hauls()
    pinkcast.write_report()
    assert "have not been issued" in opening("output/2027/announcement.docx")
    assert "This differs from what was frozen" in read("output/2027/report.html")
    pinkcast.freeze(reissue=REASON)
    for folder in ("issued/2027-2", "output/2027"):
        for name in ("announcement", "report", "environment"):
            text = opening(f"{folder}/{name}.docx")
            assert text.startswith("Correction: ") and REASON in text
            assert f"replaces the forecast of {first}" in text
            assert text.count("November 17, 2026") == 1
        assert "superseded" in read(f"{folder}/report.html")
    assert pinkcast.verify().superseded.tolist() == [True, False]


def test_a_third_issue_replaces_the_second(first):
    correct_the_hauls()
    pinkcast.freeze(reissue=REASON)
    second = f"{pinkcast.verify().forecast[1]:.1f} million fish"
    text = opening(pinkcast.freeze(reissue="A name was misspelled") / "announcement.docx")
    assert second != first and f"replaces the forecast of {second}" in text


@pytest.mark.parametrize("place", ["", "Note: {correction}"])
def test_a_users_word_file_says_so_once(first, place):
    correct_the_hauls()
    write("pinkcast.toml", read("pinkcast.toml").replace("2026-11-17", "2026-12-01"))
    word_file(run("We expect {forecast} million."), run(place))
    text = read("pinkcast.toml").replace("[report]", '[report]\nannouncement = "ours.docx"')
    write("pinkcast.toml", text)
    text = opening(pinkcast.freeze(reissue=REASON) / "announcement.docx")
    assert text.count(REASON) == 1 and "dated December 1, 2026" in text


def test_the_latest_correction_is_remembered(first):
    put(damage.later_season(2027))
    write("pinkcast.toml", SETTINGS.format("2027-11-16"))
    add_settings('[years.2028]\nmodel = "m13a"')
    pinkcast.freeze()
    correct_the_hauls()
    corrected = pinkcast.covariate_table().set_index("JYear").CPUE
    folder = pinkcast.freeze(year=2027, reissue=REASON)
    assert "dated December 5, 2026" in opening(folder / "announcement.docx")  # Not 2028's date.
    shutil.rmtree(Path("inputs"))
    Path("inputs").mkdir()
    remembered = pinkcast.covariate_table().set_index("JYear").CPUE
    assert remembered[[2026, 2027]].tolist() == pytest.approx(corrected[[2026, 2027]].tolist())


def test_an_official_record_leaves_out_hindsight(first, monkeypatch):
    write("pinkcast.toml", SETTINGS.format("2026-11-17") + "official = true\n")
    correct_the_hauls()
    monkeypatch.setattr(freezing, "now", lambda: "2027-09-01T12:00:00+00:00")
    pinkcast.freeze(reissue=REASON)
    put(damage.later_season(2027))
    scored = pinkcast.backtest(strategies=["official"]).forecasts.set_index("Year").forecast
    assert f"{scored[2027]:.1f} million fish" == first
    write("pinkcast.toml", SETTINGS.format("2026-11-17"))
    assert 2027 not in {*pinkcast.backtest(strategies=["official"]).forecasts.Year}
