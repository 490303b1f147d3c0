from dataclasses import replace
from pathlib import Path

import pytest
import shapely

import pinkcast
from tests.internals import Request, environment_content, facts_for, open_project
from tests.support import cli, error, read, synthetic, write
from tests.support.projects import add_settings, make_project


def conditions(**request):
    return facts_for(open_project(None), Request(**request))[1]


def document(given):
    """Its text, tables and figures."""
    blocks = environment_content(given)
    texts = [t for b in blocks for t in (getattr(b, "text", ""), *getattr(b, "items", ()))]
    tables = {b.name: {row[0]: row[1:] for row in b.rows} for b in blocks if hasattr(b, "rows")}
    return "\n".join(texts), tables, {b.name: b for b in blocks if hasattr(b, "draw")}


def with_values(given, change):
    values = [new for value in given.snapshot.values for new in change(value)]
    return replace(given, snapshot=replace(given.snapshot, values=values))


def test_the_published_year():
    text, tables, figures = document(conditions())
    assert {name: row[-1] for name, row in tables["regions"].items()} == {
        "Icy Strait": "70",
        "Chatham Strait": "313",
        "Northern Southeast Alaska": "1,344",
        "Southeast Alaska": "2,663",
    }
    assert "Northern Southeast Alaska sea temperature in April–June was 7.46 °C in 2025" in text
    assert "survey temperature in May–July is not available for 2025" in text
    assert "report are published figures" in text
    assert "NSEAK" not in text
    assert set(figures) == {"regions", "sst", "survey_temperature"}


def test_anomalies_ranks_and_standings():
    def change(value):
        if value.column != "NSEAK_SST_AMJ":
            return [value]
        source = replace(value.source, kind="issued") if value.year == 2024 else value.source
        degrees = {2022: 6.0, 2023: 9.0, 2024: 6.0, 2025: 9.0}.get(value.year)
        new = replace(value, value=degrees, source=source, provisional=value.year == 2025)
        return [new] if degrees else []

    text, tables, _ = document(with_values(conditions(), change))
    assert "2.00 °C above the mean of the earlier years (7.00 °C) and tied for the warmest" in text
    assert "That value is provisional" in text
    name = "Northern Southeast Alaska sea temperature in April–June"
    assert f"Carried over from a frozen forecast: the {name} in 2024." in text
    assert "6.00†" in tables["sst_2"]["2024"]
    assert "9.00*" in tables["sst_2"]["2025"]


def test_an_earlier_year_shows_no_later_value():
    _, tables, _ = document(conditions(year=2020))
    assert max(tables["sst"]) == max(tables["survey_temperature"]) == "2019"


def test_a_second_product():
    def change(value):
        if value.column != "NSEAK_SST_AMJ":
            return [value]
        return [value, replace(value, column="NSEAK_ERSST_AMJ", value=value.value - 0.5)]

    both = with_values(conditions(), change)
    text, _, figures = document(both)
    assert (
        "0.50 °C colder than that from NOAA Coral Reef Watch, and their correlation was 1" in text
    )
    assert figures["products"].draw().axes
    text, tables, _ = document(replace(both, sst="ERSST"))
    assert "(SST) is from NOAA ERSSTv5 (Huang et al. 2017), on a grid of 2° cells" in text
    assert tables["sst"]["2025"] == ["6.96"]


def test_a_method_without_satellite_data():
    text, _, figures = document(conditions(method="2018"))
    assert "include no sea surface temperatures" in text
    assert set(figures) == {"survey_temperature"}


def test_a_region_without_a_grid_has_no_count(tmp_path):
    make_project(tmp_path, None, small=False)
    shapes = pinkcast.load_regions() | {"Icy_Strait": shapely.box(-136, 58, -135, 58.5)}
    write("regions.geojson", synthetic.geojson(**shapes))
    text, tables, _ = document(conditions())
    assert "Icy Strait has been redrawn" in text
    assert tables["regions"]["Icy Strait"][-1] == "Not known"
    assert tables["regions"]["Chatham Strait"][-1] == "313"


def test_a_new_region_and_season_with_their_downloads(project, server):
    add_settings("[seasons]\nJJ = [6, 7]")
    cli("refresh")
    text, tables, _ = document(conditions(year=2026))
    assert "Sea is a new region" in text
    assert f"from {server.url}/griddap/NOAA_DHW_monthly" in text
    assert tables["regions"]["Sea"][-1] == "32"
    assert tables["seasons"]["JJ"] == ("June and July",)
    assert tables["sst"]["2025"][-1] == f"{synthetic.sst(2025, 6.5):.2f}"


@pytest.mark.draws
def test_september_with_spring_alone_replaces_an_earlier_forecast(tmp_path):
    make_project(tmp_path, None, small=False)
    synthetic.grid(synthetic.monthly_stamps("2026-04", "2026-06")).to_netcdf("inputs/sst/grid.nc")
    write("output/2027/report.html", "an earlier forecast")
    message = error("report --year 2027")
    assert "CPUE; put the hauls in inputs/hauls/" in message
    page = read("output/2027/environment.html")
    assert "No 2026 value is available for the May–July and April–July indices" in page
    found = {path.name for path in Path("output/2027").glob("*.[hd]*")}
    assert found == {"environment.html", "environment.docx"}
    assert Path("output/2027/figures/regions.png").exists()


@pytest.mark.draws
def test_run_in_september_before_any_temperature():
    assert "Wrote environment.docx" in error("run --year 2027 --model m13a")
    page = read("output/2027/environment.html")
    assert "available for 2026; the latest are for 2025" in page


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--year 2027 --model nope", "nope"),
        ("--year 2026 --model nope", "nope"),
        ("--year 2027 --method nope", "nope"),
        ("--year 2099", "2099"),
        ("--year 1999", "1999"),
    ],
)
def test_a_wrong_request_writes_nothing(flags, named):
    assert named in error(f"report {flags}")
    assert not Path("output").exists()


def test_a_doubted_temperature_makes_it_a_draft():
    pinkcast.init_project(".")
    for degrees, draft in (("9.505", False), ("10.505", True)):
        write("inputs/extra/t.csv", f"JYear,ISTI20_JJ\n2025,{degrees}\n")
        error("report --year 2027")
        assert ("<title>DRAFT" in read("output/2027/environment.html")) == draft


def test_a_smoothing_method_is_said_to_use_only_its_first_index():
    pinkcast.init_project(".")
    own = 'based_on = "2012"\nindices = ["CPUE", "ISTI20_JJ"]'
    write("pinkcast.toml", f"format = 1\n[methods.own]\n{own}\n")
    assert conditions(method="own").used == ["CPUE"]
    assert pinkcast.status(method="own", year=2026).key_values.column.tolist() == [
        "CPUE",
        "SEAKCatch",
    ]
