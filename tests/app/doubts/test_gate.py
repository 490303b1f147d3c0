"""What --strict stops, and what it lets pass."""

import re
import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import shapely

import pinkcast
from tests.internals import (
    Ledger,
    Request,
    copy_doubts,
    open_plan,
    shipped_regions,
    temperature_doubts,
)
from tests.support import ROOT, cli, damage, error, sweep, synthetic, write
from tests.support.printed import printed
from tests.support.projects import add_settings, put

REGIONS = ("Icy_Strait", "Chatham", "NSEAK", "SEAK")


@pytest.fixture(autouse=True)
def own_project(isolated):
    pinkcast.init_project(".")


@pytest.fixture
def draft(samples):
    return pd.read_csv(samples / "covariates/var2026_final.csv", index_col="JYear")


def forecast(model="m13a", **request):
    return pinkcast.make_forecast(model=model, **request)


def blocking(**request):
    return [doubt for doubt in forecast(**request).doubts if doubt.blocks]


def test_a_files_name_cannot_pass_it_for_the_published_figures():
    write("inputs/harvest/published_harvest.csv", "Year,Harvest\n2023,4.84\n2025,2.126\n")
    assert [doubt.JYear for doubt in blocking()] == [2022, 2024]
    assert "2 open doubts" in error("freeze")


def test_a_comma_in_a_files_name_raises_no_doubt(samples):
    write("pinkcast.toml", 'format = 1\n[survey]\ncalibration = "species"\n')
    shutil.copy(samples / "survey/hauls_1997_2025.csv", "inputs/hauls/hauls, final.csv")
    assert [doubt.kind for doubt in forecast().doubts] == ["changed-setting"]
    assert "hauls, final.csv, saved" in cli("explain CPUE 2020").stdout


@pytest.mark.parametrize("method", ["2026", "2027"])
def test_the_real_draft_passes(draft, method):
    draft.to_csv("inputs/extra/var.csv")
    cli(f"forecast --model m13a --method {method} --strict --out out")
    assert len(pd.read_csv("out/doubts.csv")) <= 5


def copy_cpue(table):
    table.loc[2026, ["CPUE", "adj_raw_pink_log"]] = table.loc[2025, ["CPUE", "adj_raw_pink_log"]]


def copy_sst(table):
    columns = list(table.filter(like="_SST_"))
    table.loc[2026, columns] = table.loc[2025, columns]


def copy_one_index(table):
    table.loc[2026, "NSEAK_SST_AMJ"] = table.loc[2025, "NSEAK_SST_AMJ"]


def swap_seasons(table):
    three, four = ([f"{region}_SST_{season}" for region in REGIONS] for season in ("AMJ", "AMJJ"))
    table.loc[2026, three + four] = table.loc[2026, four + three].to_numpy()


def nudge(table):
    table.loc[2026, "NSEAK_SST_AMJ"] += 0.5


@pytest.mark.parametrize("as_flag", [False, True])
@pytest.mark.parametrize(
    ("slip", "gives"),
    [(copy_cpue, 32), (copy_sst, 59), (swap_seasons, 42), (nudge, None), (copy_one_index, None)],
)
def test_a_slip_in_the_real_draft_is_one_doubt_that_blocks(draft, slip, gives, as_flag):
    slip(draft)
    draft.to_csv(path := "var.csv" if as_flag else "inputs/extra/var.csv")
    result = forecast(covariates=path if as_flag else None)
    assert gives in (None, round(result.forecast))
    new = [(d.kind, d.blocks) for d in result.doubts if d.JYear == 2026 and d.source]
    assert new == [("inconsistent", True)]


@pytest.mark.parametrize("with_history", [False, True])
def test_last_years_hauls_under_this_years_dates(samples, draft, with_history):
    draft.drop(columns=["CPUE", "adj_raw_pink_log"]).to_csv("inputs/extra/var.csv")
    hauls = pd.read_csv(samples / "survey/hauls_1997_2025.csv")
    if with_history:
        hauls.to_csv("inputs/hauls/old.csv", index=False)
    new = hauls.query("JYear == 2025").assign(JYear=2026, Year=2027)
    new["date"] = new.date.str.replace("2025", "2026")
    new.to_csv("inputs/hauls/new.csv", index=False)
    (doubt,) = blocking()
    assert round(forecast().forecast) == 32
    assert re.search("2025.*not copied", doubt.message)


def test_one_month_of_catches_from_another_year():
    files = damage.clean_files()
    later = [
        [2027, n, date.replace("2026", "2027"), *rest]
        for _, n, date, *rest in files[damage.HAULS][1:]
    ]
    for row in later[:16]:
        row[-1] *= 9
    later[-1][-1] += 30
    put(files | {"inputs/hauls/2027.csv": [files[damage.HAULS][0], *later]})
    assert "most catches of July 2027 are those of July 2026" in blocking(model="m1a")[0].message


@pytest.mark.parametrize(
    ("name", "heading", "blocks"),
    [
        ("SECM_2026_chum.csv", "catch", True),
        ("SECM2026Coho.csv", "catch", True),
        ("king salmon.csv", "number", True),
        ("SECM_2026_chum.csv", "raw pink", False),
        ("pink and chum.csv", "catch", False),
        ("cohort 2026 from King.csv", "catch", False),
    ],
)
def test_a_name_that_says_another_species(name, heading, blocks):
    files = damage.clean_files()
    header, *hauls = files.pop(damage.HAULS)
    put(files | {f"inputs/hauls/{name}": [[*header[:-1], heading], *hauls]})
    assert [doubt.kind for doubt in blocking()] == ["doubtful-input"] * blocks
    assert ("is read as pink salmon" in cli("cpue", f"inputs/hauls/{name}").stderr) == blocks


def test_a_harvest_named_for_another_species():
    """Published years vouch for the file. Without them, the name is all that there is."""
    files = damage.clean_files()
    header, *rows = files.pop(damage.HARVEST)
    put(files | {"inputs/harvest/chum.csv": [header, *rows]})
    Path(damage.HARVEST).unlink(missing_ok=True)
    assert blocking() == []
    put({"inputs/harvest/chum.csv": [header, rows[-1]]})
    assert [(doubt.kind, doubt.JYear) for doubt in blocking()] == [("doubtful-input", 2025)]


def spring_grid(degrees):
    """A synthetic grid of April to July 2026, with the same warmth in every region."""
    grid = synthetic.grid(synthetic.monthly_stamps("2026-04", "2026-07"))
    field = grid.sea_surface_temperature
    field.values = (field - field.mean(["latitude", "longitude"])).values + [[[x]] for x in degrees]
    return grid


@pytest.mark.parametrize(("copied", "model", "blocks"), [(0, "m13a", True), (3, "m1a", False)])
def test_one_months_grid_is_a_copy_of_anothers(copied, model, blocks):
    files = damage.clean_files()
    del files[damage.SST]
    put(files)
    grid = spring_grid([5, 7.5, 10.3, 12])
    grid.sea_surface_temperature.values[copied] = grid.sea_surface_temperature.values[1]
    grid.to_netcdf("inputs/sst/grid.nc")
    (doubt,) = [d for d in forecast(model).doubts if d.kind == "inconsistent"]
    assert doubt.blocks == blocks
    assert re.search("the grids of 2026-0. and 2026-0. are the same", doubt.message)


def test_a_close_call_is_settled_by_a_pin(draft):
    draft.to_csv("inputs/extra/var.csv")
    (doubt,) = blocking(method="2027", model=None)
    assert (doubt.kind, doubt.id) == ("close-call", "close-m5a-ced7d1")  # As 0.3.0 gave it.
    assert re.search(r"m5a, which gives 69\.5 .* m7 gives 11[12]\.", doubt.message)
    assert not blocking(method="2027", model="m5a")
    cli("accept", doubt.id, "--reason", "We prefer the calibrated index")
    assert not blocking(method="2027", model=None)


def test_no_published_year_is_a_close_call():
    for year in range(2012, 2027):
        assert "close-call" not in {doubt.kind for doubt in forecast("rule", year=year).doubts}


def test_a_drawn_region_under_the_headline(with_grids):
    sea = shapely.box(*synthetic.OPEN_SEA)
    write("regions.geojson", synthetic.geojson(**shipped_regions(), Sea=sea))
    found = [d for d in blocking(model="m_Sea_SST_May_a") if d.kind == "new-region"]
    assert len(found) == 1
    assert "new-region" not in {doubt.kind for doubt in forecast().doubts}


def test_no_real_year_fails_the_checks_on_a_new_year(samples):
    shutil.copy(samples / "survey/hauls_1997_2025.csv", "inputs/hauls")
    shutil.copy(samples / "survey/hauls_2026.csv", "inputs/hauls")
    shutil.copy(samples / "covariates/var2026_final.csv", "inputs/extra")
    assert_no_year_fails(range(1997, 2027))


def test_no_published_year_fails_the_checks_on_a_new_year():
    pinkcast.covariate_table().to_csv("inputs/extra/published.csv", index=False)
    assert_no_year_fails(range(1997, 2026))


def assert_no_year_fails(years):
    plan = open_plan(".", Request())
    for year in years:
        ledger = Ledger(plan)
        ledger._published = {
            cell: value for cell, value in ledger._published.items() if cell[1] != year
        }
        assert ("NSEAK_SST_AMJ", year) in ledger.new
        checks = (*copy_doubts.CHECKS, *temperature_doubts.CHECKS)
        assert [concern.message for check in checks for concern in check(ledger)] == []
        # The same checks do see half a degree in that year.
        slipped = [
            replace(v, value=v.value + 0.5) if v.cell == ("NSEAK_SST_AMJ", year) else v
            for v in plan.snapshot.values
        ]
        damaged = Ledger(replace(plan, snapshot=replace(plan.snapshot, values=slipped)))
        damaged._published = ledger._published
        assert year in {y for concern in temperature_doubts.misfits(damaged) for y in concern.years}


@pytest.mark.parametrize(
    ("name", "text", "minor"),
    [
        ("harvest/h.csv", "Year,Harvest\n2025,21.365\n", True),
        ("extra/t.csv", "JYear,CPUE\n2022,1.51\n", True),
        ("extra/t.csv", "JYear,NSEAK_SST_AMJ\n2010,7.99\n", None),
        ("harvest/h.csv", "Year,Harvest\n2025,22.5\n", False),  # Over 5%, with little effect.
        ("extra/t.csv", "JYear,CPUE\n2025,1.35\n", False),  # Within 5%, but it moves by 2%.
    ],
)
def test_a_revision_is_weighed(name, text, minor):
    if minor is None:
        right = pinkcast.covariate_table().set_index("JYear").NSEAK_SST_AMJ[2010]
        text, minor = text.replace("7.99", f"{right + 0.12:.2f}"), False
    write(f"inputs/{name}", text)
    result = forecast()
    (doubt,) = result.doubts
    assert (doubt.affects_headline, doubt.blocks) == (True, not minor)
    assert result.forecast * (1 + doubt.effect_percent / 100) == printed("19.33")
    shown = cli("forecast --strict", status=int(not minor))
    assert (doubt.id in shown.stdout, "1 minor doubt" in shown.stdout) == (not minor, minor)
    assert "Warning" not in cli("refresh --offline").stderr
    assert doubt.id in cli("check").stdout


@pytest.mark.slow
def test_doubts_that_are_minor_alone_need_not_be_so_together():
    published = pinkcast.covariate_table().set_index("Year").SEAKCatch
    rows = [f"{year},{published[year] * 1.045:.3f}" for year in (2018, 2020, 2022, 2024)]
    for row in rows:
        write("inputs/harvest/h.csv", f"Year,Harvest\n{row}\n")
        assert not blocking()
    write("inputs/harvest/h.csv", "\n".join(["Year,Harvest", *rows]))
    sizes = {d.blocks: abs(d.effect_percent) for d in reversed(forecast().doubts)}
    assert sizes[True] > min(abs(d.effect_percent) for d in forecast().doubts if not d.blocks)
    assert sum(d.effect_percent for d in forecast().doubts if not d.blocks) > -1


def test_a_change_of_category_is_never_minor():
    write("inputs/extra/t.csv", "JYear,CPUE\n2025,1.278\n")
    ours = forecast("m5a")
    assert (ours.category, abs(ours.doubts[0].effect_percent) < 1) == ("weak", True)
    assert ours.doubts[0].blocks and "(a change of under 1%), average" in ours.doubts[0].message


def tickets(year, fish):
    rows = [[year, 101 + 4 * n, fish // 4] for n in range(4)]
    return [["Year", "District", "Number of fish"], *rows, [year, 110, None]]


def test_blank_tickets_are_minor_where_the_total_is_known():
    put({"inputs/harvest/tickets.csv": tickets(2025, 21_365_000)})
    (doubt,) = forecast().doubts
    assert (doubt.kind, doubt.blocks) == ("doubtful-input", False)
    assert "differs from the published figure (21.26)" in doubt.message

    files = damage.clean_files()
    total = files.pop(damage.HARVEST)
    put(files | {f"inputs/harvest/tickets{n}.csv": tickets(2026, 18_400_400) for n in ("", 2)})
    assert [doubt.kind for doubt in blocking()] == ["doubtful-input"]
    Path("inputs/harvest/tickets2.csv").unlink()
    put({damage.HARVEST: total})
    assert not blocking()


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_two_files_that_barely_differ(names):
    for name, fish in zip(names, ("20.117", "20.117507"), strict=True):
        write(f"inputs/harvest/{name}.csv", f"Year,Harvest\n2024,{fish}\n")
    (doubt,) = forecast(strict=True).doubts
    assert (doubt.kind, doubt.blocks) == ("conflicting-files", False)
    assert pinkcast.covariate_table().set_index("Year").SEAKCatch[2024] == 20.117507
    write("inputs/harvest/c.csv", "Year,Harvest\n2024,22\n")
    assert "Both end in the same year" in error("forecast")


def test_two_grids_that_barely_differ_are_still_a_tie():
    files = damage.clean_files()
    del files[damage.SST]
    put(files)
    for name, more in (("a", 0), ("b", 0.01)):
        spring_grid([x + more for x in (5, 7.5, 10.3, 12)]).to_netcdf(f"inputs/sst/{name}.nc")
    found = [d for d in forecast().doubts if d.kind == "conflicting-files"]
    assert [(d.affects_headline, d.blocks) for d in found] == [(True, True)]
    assert "Nothing shows which is right" in found[0].message


def test_an_export_asks_only_whether_the_other_value_is_near():
    write("inputs/extra/t.csv", "JYear,CPUE\n2025,1.35\n")
    assert blocking()
    cli("export out.csv --strict")
    write("inputs/extra/t.csv", "JYear,ISTI20_JJ\n2020,9.8\n")
    assert not blocking()
    cli("export out.csv --strict", status=1)


def test_what_is_a_doubt_is_no_warning():
    files = damage.clean_files()
    del files[damage.HARVEST][-1], files[damage.HAULS][-16:]
    put(files)
    shown = cli("run --offline --model m13a")
    assert "There is no SEAKCatch for 2026" in shown.stdout
    assert "July 2026 has no hauls" in shown.stdout
    assert "Warning" not in shown.stderr


SETTINGS = {
    "utf-8-sig": "# Ours\r\nformat = 1  # keep\r\n\r\n[survey]\r\n# é\r\n",
    "cp1252": 'format = 1\n[accepted]\nold = "Seen" # é\n\n[survey]\n',
    "utf-16": 'format = 1\naccepted = { old = "Seen" }',
}


@pytest.mark.parametrize("encoding", sweep(SETTINGS, ["utf-16"]))
@pytest.mark.slow
def test_a_refused_acceptance_changes_nothing(encoding):
    write("pinkcast.toml", SETTINGS[encoding], encoding)
    write("inputs/harvest/h.csv", "Year,Harvest\n2025,30\n")
    (doubt,), before = blocking(), Path("pinkcast.toml").read_bytes()
    assert "no doubt nope-1" in error("accept nope-1", doubt.id, "--reason", "x")
    assert "a reason" in error("accept", doubt.id, "--reason", " ")
    assert Path("pinkcast.toml").read_bytes() == before


@pytest.mark.parametrize(("encoding", "start"), SETTINGS.items(), ids=list(SETTINGS))
def test_accepting_keeps_the_rest_of_the_settings(encoding, start):
    write("pinkcast.toml", start, encoding)
    write("inputs/harvest/h.csv", "Year,Harvest\n2025,30\n")
    (doubt,) = blocking()
    reason = 'Per "Fish" C:\\new \'\'\' [forecast] method = "2012" # café'
    assert f"pinkcast accept {doubt.id}" in cli("forecast").stdout
    cli("accept", doubt.id, "--reason", reason)
    assert [(d.accepted, d.blocks) for d in forecast(strict=True).doubts] == [(reason, False)]
    after = Path("pinkcast.toml").read_bytes().decode(encoding)
    assert after.count("\r\n") in (0, after.count("\n"))
    assert all(line.rstrip(" }") in after for line in start.splitlines())
    assert tomllib.loads(after)["accepted"][doubt.id] == reason


def test_ids_that_were_accepted_with_0_2_0_still_hold():
    """These ids are as that release printed them for these files."""
    old = ["incomplete-2026-11db40", "unusual-2026-a7742b", "differs-2025-12cba9"]
    files = damage.clean_files()
    files[damage.SST][-1][1:] = files[damage.SST][-2][1:]
    files[damage.HARVEST][-2][1] = 25_000_000
    del files[damage.HAULS][-1]
    put(files)
    add_settings("[accepted]\n" + "".join(f'"{name}" = "Seen"\n' for name in old))
    assert {doubt.id for doubt in forecast(strict=True).doubts if doubt.accepted} == set(old)


def test_subregions_from_tickets_change_no_id_of_0_2_0():
    rows = "2025,101,9000000\n2025,112,9000000\n2025,116,7000000\n2025,110,\n"
    write("inputs/harvest/t.csv", f"Year,District,Number of fish\n{rows}")
    assert [doubt.id for doubt in forecast().doubts] == ["doubtful-2025-1a8d71"]


def test_a_pin_of_another_method_is_said_to_be_unused():
    write("pinkcast.toml", 'format = 1\n[forecast]\npins = { 2026 = "m9a" }\n')
    assert cli("forecast --method 2027").stderr.count("Your pin m9a is for method 2026") == 1
    assert "Your pin is for the harvest of 2026" in cli("forecast --year 2025").stderr
    assert "Your pin" not in cli("forecast").stderr + cli("forecast --method 2026").stderr


def test_the_values_that_the_headline_rests_on():
    """m13a gives 33.966 for a CPUE of 3.0 against 19.332 for 1.29, which fixes the slope."""
    table = pinkcast.status().key_values.set_index("column")
    assert list(table.index) == ["CPUE", "NSEAK_SST_AMJ", "SEAKCatch"]
    spread = pd.read_csv(ROOT / "tests/edition_2026/juvenile_years.csv").CPUE.std()
    expected = 100 * ((33.966 / 19.332) ** (spread / (3 - 1.29)) - 1)
    assert table.effect_percent["CPUE"] == pytest.approx(expected, abs=0.5)
    assert "CPUE 2025 is 1.29 (published), the 7th lowest of 29." in cli("status").stdout
