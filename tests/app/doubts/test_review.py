"""Doubts: when they are raised, where they appear, and how they are accepted."""

import json
import shutil
from pathlib import Path

import docx
import pandas as pd
import pytest

import pinkcast
from tests.support import ROOT, cli, damage, error, read, synthetic, table, write
from tests.support.printed import printed
from tests.support.projects import add_settings

FIELDS = ["id", "kind", "column", "JYear", "source", "message", "affects_headline", "accepted"]
FIELDS += ["blocks", "effect_percent", "code"]


@pytest.fixture(autouse=True)
def own_project(isolated):
    pinkcast.init_project(".")


def affecting(kind=None, **request):
    found = pinkcast.make_forecast(**request).doubts
    return [d for d in found if d.affects_headline and kind in (None, d.kind)]


def copy(samples, name, folder):
    write(f"inputs/{folder}/{Path(name).name}", (samples / name).read_bytes())


def real_hauls(samples):
    return pd.read_csv(samples / "survey/hauls_1997_2025.csv")


def new_season(**changed):
    for name, rows in (
        damage.clean_files() | {damage.HAULS: changed.get("hauls") or damage.season_hauls()}
    ).items():
        write(name, synthetic.csv_text(rows))


def test_the_published_figures_raise_no_doubt():
    cli("forecast --strict --out out")
    assert read("out/doubts.csv") == ",".join(FIELDS) + "\n"


def test_the_real_files_raise_no_doubt(samples):
    copy(samples, "survey/hauls_1997_2025.csv", "hauls")
    copy(samples, "harvest/annual_2025.csv", "harvest")
    copy(samples, "survey/isti_workbook_2024.xlsx", "isti")
    copy(samples, "sst/crw_cells_2022_apr_jul.csv", "sst")
    copy(samples, "covariates/var2025_final.csv", "extra")
    assert pinkcast.make_forecast(strict=True).doubts == ()


def test_the_real_new_season_raises_no_doubt_of_its_hauls(samples):
    copy(samples, "survey/hauls_2026.csv", "hauls")
    assert {doubt.kind for doubt in affecting()} == {"missing"}


def test_a_survey_without_july(samples):
    hauls = real_hauls(samples).query("JYear < 2022 or (JYear == 2022 and month == 6)")
    hauls.to_csv("inputs/hauls/h.csv", index=False)
    (doubt,) = affecting("incomplete-survey", year=2023, model="m13a")
    assert (doubt.column, doubt.JYear, doubt.source) == ("CPUE", 2022, "h.csv")
    assert "July 2022 has no hauls" in doubt.message
    assert "would be 23.1 million (+28%), average" in doubt.message
    assert not affecting(year=2022, model="m13a")


def test_hauls_filed_under_august(samples):
    hauls = real_hauls(samples)
    last = hauls.query("JYear == 2022 and month == 7").index[-8:]
    hauls.loc[last, ["month", "date"]] = 8, "8/1/2022"
    hauls.to_csv("inputs/hauls/h.csv", index=False)
    assert pinkcast.covariate_table().set_index("JYear").CPUE[2022] == printed("1.538")
    assert any("8 hauls under August" in d.message for d in affecting("incomplete-survey"))


@pytest.mark.parametrize(
    ("rows", "column", "value", "words"),
    [
        (slice(-8, None), 3, 8, "8 hauls under August"),
        (slice(-1, None), 4, "UDC", "unequal numbers of hauls"),
        (slice(-1, None), 7, None, "the catch is blank"),
        (slice(-1, None), 7, 9000, "far above all the others"),
        (slice(-1, None), 6, 2, "far from 20 minutes"),
        (slice(-16, None), 7, 0, "July has no fish"),
        (slice(1, None), 6, 40, "usual duration is 40"),
        (slice(1, None), 5, "Cobb", "was Medeia the year before"),
        (slice(-1, None), 5, "Cobb", "Cobb and Medeia"),
        (slice(-1, None), 2, "2025-07-28", "far from the cruise"),
    ],
)
def test_oddities_in_a_new_years_hauls(rows, column, value, words):
    hauls = damage.season_hauls()
    for row in hauls[rows]:
        row[column] = value
    new_season(hauls=hauls)
    assert any(words in doubt.message for doubt in affecting(model="m13a"))


@pytest.mark.slow
def test_a_mistyped_harvest_is_doubted_everywhere_and_for_as_long_as_it_stands():
    write("inputs/harvest/h.csv", "Year,Harvest\n2023,4.84\n")
    (doubt,) = affecting()
    assert (doubt.kind, doubt.column, doubt.JYear) == ("differs-from-published", "SEAKCatch", 2022)
    assert "is 48.45" in doubt.message
    assert "would be 19.3 million" in doubt.message
    assert doubt.id in cli("refresh --offline").stdout
    write("inputs/extra/birds.csv", "JYear,Murres\n2025,19\n")
    for line in ("status", "explain SEAKCatch 2023", "check"):
        assert doubt.id in cli(line).stdout
    for line in ("diagnose", "backtest", "forecast --format csv", "status --format csv"):
        assert doubt.id in cli(line).stderr
    assert doubt.id not in cli("explain SEAKCatch 2024").stdout
    assert len(json.loads(cli("forecast --format json").stdout)) == 36
    lines = cli("run --offline --strict", status=1).stdout.split("\n")
    assert doubt.id in lines[next(n for n, x in enumerate(lines) if "million fish" in x) + 2]
    assert pd.read_csv("output/2026/doubts.csv").id.tolist() == [doubt.id]
    title, *cover = (p.text for p in docx.Document("output/2026/report.docx").paragraphs[:5])
    assert title.startswith("DRAFT")
    assert doubt.id in " ".join(cover)


@pytest.mark.slow
def test_an_accepted_doubt_stays_and_reopens_with_its_value():
    write("inputs/harvest/h.csv", "Year,Harvest\n2023,44.84\n")
    (doubt,) = affecting()
    with pytest.raises(pinkcast.PinkcastError, match=doubt.id):
        pinkcast.make_forecast(strict=True)
    add_settings(f'[accepted]\n"{doubt.id}" = "As <b>agreed</b>"')
    Path("inputs/harvest/h.csv").rename("inputs/harvest/renamed.csv")
    assert "As <b>agreed</b>" in cli("report --strict").stdout
    assert "As &lt;b&gt;agreed&lt;/b&gt;" in read("output/2026/report.html")
    write("inputs/harvest/renamed.csv", "Year,Harvest\n2023,44.85\n")
    assert "1 open doubt" in cli("forecast --strict", status=1).stderr
    assert "no longer applies. You can delete it from [accepted]." in cli("check").stderr
    add_settings('"other" = " "')
    assert "needs a reason" in error("forecast")


def test_only_what_the_headline_or_its_choice_uses_bears_on_it():
    write("inputs/extra/t.csv", "JYear,ISTI20_JJ\n2020,10.4\n")
    assert {doubt.affects_headline for doubt in pinkcast.make_forecast(strict=True).doubts} == {
        False
    }
    assert (
        len(affecting(model="rule"))
        == len(affecting(model="m2a"))
        == len(affecting(model="equal"))
        == 1
    )
    assert not affecting("differs-from-published", model="m2a", year=2020)


def test_the_bad_1989_says_how_it_moves_the_limits(samples):
    copy(samples, "harvest/harvest_and_escapement_1960_2018.csv", "harvest")
    first = affecting()[0]
    assert first.JYear == 1988
    assert "the category limits 11, 19, 33, and 48, not" in first.message


@pytest.mark.parametrize("extra", [False, True])
def test_mixed_calibrations(samples, extra):
    write("pinkcast.toml", 'format = 1\n[survey]\ncalibration = "mixed-pooled"\n')
    real_hauls(samples).query("JYear == 2025").to_csv("inputs/hauls/h.csv", index=False)
    if extra:
        copy(samples, "covariates/var2025_final.csv", "extra")
    (doubt,) = affecting()
    assert doubt.kind == "mixed-calibration"
    assert "2009-2017" in doubt.message
    copy(samples, "survey/hauls_1997_2025.csv", "hauls")
    whole = pinkcast.make_forecast()
    assert [doubt.kind for doubt in whole.doubts] == ["changed-setting"]
    assert f"would be {whole.forecast:.1f} million" in doubt.message


def test_a_new_combination_of_usual_values_extrapolates():
    write("inputs/extra/t.csv", "JYear,ISTI20_JJ,NSEAK_SST_AMJ\n2026,9.3,9.0\n")
    add_settings('[methods.mine]\nterms = "ISTI20_JJ + NSEAK_SST_AMJ"')
    (doubt,) = affecting("extrapolation", method="mine")
    assert "leverage" in doubt.message
    assert "against 6" not in doubt.message
    assert "\nm1 * ! " in cli("forecast --method mine").stdout


def test_leverage_on_the_real_draft(samples):
    draft = pd.read_csv(samples / "covariates/var2026_final.csv")
    draft.rename(columns={"adj_raw_pink_log": "own"}).to_csv("draft.csv", index=False)
    add_settings(
        '[methods.mine]\nterms = "vessel * own + odd_even"\ncandidates = ["Chatham_SST_May"]\n'
        'leave_out = { vessel = ["Steller", "Chellissa"] }'
    )
    result = pinkcast.make_forecast(method="mine", covariates="draft.csv", model="m2")
    row = result.models.set_index("model").loc["m2"]
    assert [result.forecast, row.leverage, row.max_leverage] == [
        *map(printed, ("401", "5.85", "0.71"))
    ]
    found = [(d.kind, d.affects_headline) for d in result.doubts if d.kind == "extrapolation"]
    assert found == [("extrapolation", True), ("extrapolation", False)]


def test_gaps_fallbacks_conflicts_and_unusual_values():
    new_season()
    assert not affecting()
    write("inputs/harvest/old.csv", "Year,Harvest\n2026,15\n")
    write("inputs/harvest/all.csv", "Year,Harvest\n2026,18.4\n2027,30\n")
    assert "the value in old.csv" in affecting("conflicting-files")[0].message
    Path("inputs/harvest/old.csv").unlink()
    write("inputs/harvest/all.csv", "Year,Harvest\n2026,1.84\n")
    assert [(doubt.kind, doubt.JYear) for doubt in affecting(model="m13a")] == [("unusual", 2025)]
    write("inputs/harvest/all.csv", "Year,Harvest\n2026,84\n")
    assert "that the model expects" in affecting("unusual", model="m13a")[0].message
    Path("inputs/harvest/all.csv").unlink()
    assert "no SEAKCatch for 2026" in affecting("missing")[0].message
    Path(damage.HAULS).unlink()
    assert "although there are survey or harvest data of 2026" in affecting("fallback")[0].message
    assert not affecting(year=2026)


def test_junes_catches_pasted_as_julys():
    hauls = damage.season_hauls()
    new_season(
        hauls=hauls[:17] + [[*b[:7], a[7]] for a, b in zip(hauls[1:], hauls[17:], strict=False)]
    )
    assert "the very same catches" in affecting("doubtful-input")[0].message


def test_a_given_table_is_a_check_on_the_hauls():
    new_season()
    write("inputs/extra/given.csv", "JYear,CPUE\n2026,3.51\n")
    (doubt,) = affecting("conflicting-files")
    assert "against 3.51" in doubt.message
    assert "With the values in given.csv" in doubt.message


def test_copied_and_misspelled_temperatures():
    new_season()
    header, *rows = damage.clean_files()[damage.SST]
    write(damage.SST, synthetic.csv_text([header, [2026, *rows[-2][1:]]]))
    assert "were not copied" in affecting("unusual")[0].message
    write(
        damage.SST,
        synthetic.csv_text([header, *rows]).replace("Chatham_SST_AMJ,", "Chatam_SST_AMJ,"),
    )
    advice = "has Chatam_SST_AMJ: if that is the same series as Chatham_SST_AMJ, name it"
    assert advice in affecting("missing")[0].message


def test_check_accounts_for_every_row():
    rows = damage.season_hauls()
    rows[3][4], rows[4][7], rows[5][3] = "ABM", None, 5
    sheet = [["Survey of 2026"], *rows, rows[1], ["Total", *[None] * 6, 99]]
    write("inputs/hauls/h.xlsx", synthetic.workbook(Pinks=sheet, Notes=[["a"], ["b"]]))
    write("inputs/harvest/a.csv", "Year,Harvest\n2024,20.12\n2025,\n")
    write("inputs/harvest/b.csv", "Year,Harvest\n2024,20.12\n2025,21.26\n")
    write("inputs/notes.pdf", b"%PDF")
    synthetic.grid(synthetic.monthly_stamps("2025-03", "2025-07")).to_netcdf("inputs/sst/g.nc")
    found = table("check").astype(object).fillna("")
    assert found.groupby("file")["count"].sum().tolist() == [3, 3, len(sheet) + 2, 1, 5]
    assert found[found.state == "used"]["count"].tolist() == [2, 29, 4]
    hauls = found[found.sheet == "Pinks"].set_index("reason").which
    assert hauls.drop("").to_dict() == {
        "a station that does not count": "5",
        "the catch is blank": "6",
        "not a June or July cruise": "7",
        "repeats an earlier haul": "35",
        "a total or a note": "36",
        "a title, header or note": "1-2",
    }
    assert "1 row left out: another source gives the same (row 2)" in cli("check").stdout


def test_a_table_of_format_1_is_built_again_with_its_doubts():
    shutil.copytree(ROOT / "tests" / "format_1", ".", dirs_exist_ok=True)
    assert "differs-from-published" in {doubt.kind for doubt in affecting()}


@pytest.mark.parametrize(("vessel", "doubted"), [("Cobb", True), ("Medeia", False)])
def test_a_vessel_is_compared_with_the_last_known_one(vessel, doubted):
    hauls = [[vessel if x == "Medeia" else x for x in row] for row in damage.season_hauls(2027)]
    write("inputs/hauls/2027.csv", synthetic.csv_text(hauls))
    found = [d.message for d in affecting("unusual", model="m1a", year=2028)]
    assert ["and was Medeia in 2025" in message for message in found] == [True] * doubted
