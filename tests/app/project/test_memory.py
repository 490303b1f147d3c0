"""A project that outlives the package. Every year after the published ones is synthetic."""

import math
import shutil
from pathlib import Path

import pytest
import shapely

import pinkcast
from tests.internals import shipped_regions
from tests.support import cli, damage, read, synthetic, write
from tests.support.projects import put


@pytest.fixture(scope="module")
def first_season(tmp_path_factory):
    folder = pinkcast.init_project(tmp_path_factory.mktemp("first"))
    files = damage.clean_files()
    files["inputs/extra/own.csv"] = [["JYear", "Murres"], [2025, 0.004], [2026, 0.006]]
    files[damage.ISTI][-1][-1] = 12.9  # Wrong, but m13a does not use it.
    put(files, folder)
    pinkcast.freeze(folder, model="m13a")
    return folder


@pytest.fixture
def issued(first_season, tmp_path):
    shutil.copytree(first_season, tmp_path, dirs_exist_ok=True)
    return pinkcast.covariate_table().set_index("JYear")


def doubts(**request):
    return pinkcast.make_forecast(model="m13a", **request).doubts


@pytest.mark.slow
def test_issued_values_are_a_reference(issued):
    files = damage.clean_files()
    files[damage.HARVEST][-1][1] = 18_450_000
    put(
        {
            damage.HARVEST: files[damage.HARVEST],
            "inputs/extra/own.csv": [["JYear", "Murres"], [2026, 0.009]],
        }
    )
    found = {d.column: d.blocks for d in doubts() if d.kind == "differs-from-issued"}
    assert found == {"SEAKCatch": False, "Murres": False}
    files[damage.HARVEST][-1][1] = 36_800_000
    for row in files[damage.HAULS][17:]:
        row[-1] //= 10
    put(files)
    found = [d for d in doubts() if d.blocks and d.kind == "differs-from-issued"]
    assert sorted(doubt.column for doubt in found) == ["CPUE", "SEAKCatch"]
    assert any("the figure behind the forecast for 2027 is 18.4" in d.message for d in found)


@pytest.mark.parametrize("refreshed", [False, True])
def test_last_years_files_need_not_stay(issued, refreshed):
    shutil.rmtree("inputs")
    if refreshed:
        pinkcast.refresh(offline=True)
    assert pinkcast.covariate_table().set_index("JYear").loc[2026].equals(issued.loc[2026])
    assert "Source: issued/2027." in cli("explain CPUE 2026").stdout
    assert "Source: published." in cli("explain CPUE 2025").stdout
    # Issuing a forecast does not vouch for a value that it did not use.
    assert "inconsistent" in {
        d.kind for d in pinkcast.make_forecast(model="m2a").doubts if d.blocks
    }

    write("issued/2027/covariates.csv", read("issued/2027/covariates.csv") + "\n")
    shown = cli("forecast")
    assert "The 2026 Southeast" in shown.stdout
    assert "covariates.csv has changed. That forecast is not used" in shown.stderr


def test_an_index_carries_over_only_for_the_same_cells(issued):
    shutil.rmtree("inputs")
    regions = dict(shipped_regions())
    regions["Chatham"] = regions["Chatham"].intersection(shapely.box(-140, 57.5, -130, 60))
    write("regions.geojson", synthetic.geojson(**regions))
    row = pinkcast.covariate_table().set_index("JYear").loc[2026]
    assert math.isnan(row.Chatham_SST_May)
    assert row.NSEAK_SST_May == issued.NSEAK_SST_May[2026]


def test_a_carried_index_follows_the_calibration(issued):
    shutil.rmtree("inputs")
    write("pinkcast.toml", 'format = 1\n[survey]\ncalibration = "species"\n')
    carried = pinkcast.covariate_table().set_index("JYear").CPUE[2026]
    assert carried == pytest.approx(issued.CPUE[2026] * 1.19 / 1.13)


@pytest.mark.slow
def test_a_document_has_one_headline():
    pinkcast.init_project(".")
    put(damage.clean_files())
    assert "(m5a) after" in cli("refresh --offline").stdout
    write("pinkcast.toml", 'format = 1\n[forecast]\npins = { 2027 = "m13a" }\n')
    report = pinkcast.write_report()
    changed = read(report.folder / "report.html").rpartition("What changed")[2]
    changed = changed.partition("Sources and credits")[0]
    assert f"It now gives {report.forecast.rounded} million" in changed
    assert "m5a" not in changed
    put({damage.HARVEST: [["Year", "Harvest"], [2026, 19]]})
    assert "(m17a) after" in cli("run --offline --model m17a").stdout


@pytest.mark.slow
def test_five_seasons_in_one_folder():
    pinkcast.init_project(".")
    settings, issued, harvests = Path("pinkcast.toml").read_bytes(), {}, {}
    for year in range(2026, 2031):
        files = damage.later_season(year)
        harvest = files[f"inputs/harvest/{year}.csv"]
        harvest.append([year - 1, round(harvests.get(year - 1, 21_260_000) * 1.004)])
        harvests |= dict(harvest[1:])
        for old in Path("inputs").glob("*/*.csv"):
            if old.parent.name == "harvest" or int(old.stem) < year - 1:
                old.unlink()
        put(files)
        result = pinkcast.run(offline=True, strict=True).forecast
        assert (result.year, len(result.fits[result.model].y) >= year - 1999) == (year + 1, True)
        revised = [d.kind for d in result.doubts if d.column == "SEAKCatch"]
        assert revised == ["differs-from-issued" if issued else "differs-from-published"]
        issued[year + 1] = result.forecast
        pinkcast.freeze()
        found = pinkcast.verify().set_index("year")
        assert (found.forecast.to_dict(), set(found.problem)) == (issued, {""})
    assert found.observed[2027] == pytest.approx(harvests[2027] / 1e6)
    assert Path("pinkcast.toml").read_bytes() == settings


def test_an_added_file_leaves_the_reference_and_a_changed_one_blocks(issued):
    write("issued/2027/announcement.pdf", b"%PDF")
    assert not any(doubt.blocks for doubt in doubts())
    put({damage.HARVEST: [["Year", "Harvest"], [2026, 38.4]]})
    assert [doubt.kind for doubt in doubts() if doubt.blocks] == ["differs-from-issued"]
    write("issued/2027/announcement.docx", b"Saved again")
    assert [doubt.kind for doubt in doubts() if doubt.blocks] == ["damaged-issue"]
