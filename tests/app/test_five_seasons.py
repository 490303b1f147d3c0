"""One project through five synthetic seasons. Each season's documents must be fit to send alone."""

import re
import shutil
from pathlib import Path

import docx
import pytest

import pinkcast
from tests.internals import freezing
from tests.support import damage, read, write
from tests.support.projects import add_settings, put

WORDS = """# Outlook
We expect {forecast} million pink salmon in {year}.

# For reviewers
The residuals were checked by hand.
"""
NOT_FOR_THE_PUBLIC = r"DRAFT|not the official|under review|Our own|residuals|\.csv|\bm\d+a?\b|[{}]"


def text_of(path):
    document = docx.Document(path)
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    return "\n".join([*(paragraph.text for paragraph in document.paragraphs), *cells])


def open_season(year, method, model):
    put(damage.clean_files() if year == 2027 else damage.later_season(year - 1))
    write("pinkcast.toml", re.sub(r"date = \S+", f"date = {year - 1}-11-17", read("pinkcast.toml")))
    reason = f"It did best in the review of {year - 1}"
    add_settings(f'[years.{year}]\nmethod = "{method}"\nmodel = "{model}"\nreason = "{reason}"')


def issue(year, accepting=(), **more):
    """Accept the doubts that the season should raise, freeze it, and read its documents."""
    doubts = [doubt for doubt in pinkcast.make_forecast(year=year).doubts if doubt.blocks]
    assert {*accepting} == {doubt.code for doubt in doubts}
    if doubts:
        pinkcast.accept([doubt.id for doubt in doubts], reason="Checked with NOAA", year=year)
    folder = pinkcast.freeze(year=year, **more)
    public, report, sea = (
        text_of(folder / f"{name}.docx") for name in ("announcement", "report", "environment")
    )
    assert f"We expect {pinkcast.verify().forecast.iloc[-1]:.1f} million" in public
    assert not re.search(NOT_FOR_THE_PUBLIC, public)
    assert "DRAFT" not in report + sea and "pinned" not in report
    assert f"review of {year - 1}" in report and "checked by hand" in report
    return public, report, sea


def summary_of(report):
    return report.partition("\nData\n")[0]


@pytest.mark.slow
@pytest.mark.draws
def test_five_seasons_in_one_folder(monkeypatch):
    seconds = (f"2026-11-17T12:00:{n:02}+00:00" for n in range(60))
    monkeypatch.setattr(freezing, "now", lambda: next(seconds))  # So none has hindsight.
    pinkcast.init_project(".")
    write("words.md", WORDS)
    write("pinkcast.toml", 'format = 1\n[report]\ndate = 0\nofficial = true\ntext = "words.md"\n')

    open_season(2027, "2026", "m13a")
    public, _, sea = issue(2027)
    assert "80 years out of 100" in public and "orrection" not in public
    assert "supplied those for 2026" in public and "supplied in a table" in sea
    first = {path: path.read_bytes() for path in Path("issued/2027").rglob("*.*")}

    open_season(2028, "2027", "m13a")
    public, report, _ = issue(2028)
    assert "forecasts for 2019–2027 differed" in public and "method 2027" in report

    open_season(2029, "2027", "m13a")
    wrong = issue(2029)[0].partition("We expect ")[2].split()[0]
    header, *hauls = damage.season_hauls(2028)
    put({"inputs/hauls/2028.csv": [header, *([*x[:-1], x[-1] // 2] for x in hauls)]})
    for text in issue(2029, ["differs-from-issued"], reissue="Each catch was entered twice"):
        opening = " ".join(text.splitlines()[:4])
        assert f"replaces the forecast of {wrong} million" in opening and "entered twice" in opening

    open_season(2030, "2027", "m13a")
    write("inputs/hauls/2029.csv", read("inputs/hauls/2029.csv").replace("Medeia", "Kestrel"))
    add_settings("[vessels]\nKestrel = 0.9")
    public, report, _ = issue(2030, ["changed-vessel"])
    for text in (public, summary_of(report)):
        assert "a new vessel, the Kestrel" in text and "factor that the forecast team set" in text
    assert "The forecast team set the factor for the Kestrel" in report
    assert "superseded" in report

    open_season(2031, "2027", "m13a")
    june = [[*row[:5], "Kestrel", *row[6:]] for row in damage.season_hauls(2030)[1:17]]
    put({"inputs/hauls/2030.csv": [header, *june]})
    public, report, _ = issue(2031, ["no-cruise"])
    for text in (public, summary_of(report)):
        assert "no catches for July 2030" in text and "may be too low" in text
    assert "cannot be ranked" in public and "years out of 100" not in public
    assert "forecasts for 2019–2030 differed" in public

    shutil.rmtree("inputs")
    Path("inputs").mkdir()
    fields = pinkcast.report_fields(year=2031).set_index("field").value
    assert "no catches for July 2030" in fields["{caveats}"]
    record = pinkcast.verify()
    assert record.intact.all() and record.reproduced.all() and len(record) == 6
    scored = pinkcast.backtest(strategies=["official"]).forecasts.set_index("Year").forecast
    assert scored.loc[2027:].tolist() == record.forecast[~record.superseded].tolist()[:4]
    assert pinkcast.make_forecast(year=2027).method == "2026"
    assert first == {path: path.read_bytes() for path in Path("issued/2027").rglob("*.*")}
