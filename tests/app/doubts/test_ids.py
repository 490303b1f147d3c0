"""Each check has a code and a sentence of its own, and an id that no rewording changes.

The files are synthetic. The ids in released_ids.txt are those that version 0.3.0 gave for them.
"""

import hashlib
import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import pinkcast
from tests.internals import KINDS, Request, definitions, open_plan, review, temperature_doubts
from tests.support import ROOT, cli, read, sweep, synthetic, write
from tests.support.damage import HARVEST, HAULS, ISTI, SST, clean_files

DATE, MONTH, STATION, VESSEL, MINUTES, CATCH = range(2, 8)
SENTENCES = {code: text for own in definitions("doubts").values() for code, text in own.items()}


def hauls(column, value, rows=slice(None)):
    """Set a column in some of the new year's hauls."""

    def change(files):
        for row in files[HAULS][1:][rows]:
            row[column] = value(row) if callable(value) else value

    return change


def without(unwanted):
    return lambda files: files.update({HAULS: [x for x in files[HAULS] if not unwanted(x)]})


def file(name, *rows):
    return lambda files: files.update({name: [row.split(",") for row in rows]})


def tickets(*rows):
    return file(HARVEST, "Year,District,Gear,Number of fish", *(f"2026,{row}" for row in rows))


def hidden(part, key):
    def change(files):
        book = openpyxl.load_workbook(write("h.xlsx", synthetic.workbook(H=files.pop(HAULS))))
        getattr(book.active, part)[key].hidden = True
        book.save("inputs/hauls/h.xlsx")

    return change


def derived(files):
    files[HAULS] = [[*row, 999 if n else "adj_raw_pink"] for n, row in enumerate(files[HAULS])]


def repeated(files):
    files[SST][-1][1:] = files[SST][-2][1:]


def by_species(files):
    """Without haul numbers, and with one haul that lists only chum."""
    files[HAULS] = [[row[0], *row[2:], "Pink"] for row in files[HAULS]]
    files[HAULS][0][-1], files[HAULS][-1][-1] = "Species", "Chum"
    files[HAULS][0][-2] = "Count"


def given(files):
    del files[HAULS]
    file("inputs/hauls/i.csv", "JYear,Vessel,June_index,July_index,peak pink", "2026,Medeia,1,2,3")(
        files
    )


WHOLE = ["101,Seine,9000000", "112,Gillnet,6000000", "116,Troll,3000000"]
CASES = {
    "changed-vessel": hauls(VESSEL, "Cobb"),
    "no-cruise": without(lambda row: row[MONTH] == 7),
    "missing-stations": without(lambda row: row[MONTH : STATION + 1] == [7, "ISA"]),
    "missing-pass": without(lambda row: row[1] in range(708, 716)),
    "uneven-stations": without(lambda row: row[1] == 715),
    "blank-catch": hauls(CATCH, None, slice(-1, None)),
    "split-cruise": hauls(DATE, "2026-06-29", slice(-1, None)),
    "far-date": hauls(DATE, "2026-10-29", slice(-1, None)),
    "odd-duration": hauls(MINUTES, 60, slice(-1, None)),
    "odd-usual-duration": hauls(MINUTES, 10),
    "two-vessels": hauls(VESSEL, "Cobb", slice(1)),
    "derived-column": derived,
    "lone-catch": hauls(CATCH, 9000, slice(-1, None)),
    "fractional-catch": hauls(CATCH, 7.5, slice(-1, None)),
    "empty-july": hauls(CATCH, 0, slice(16, None)),
    "same-catches": hauls(CATCH, lambda row: row[1] % 100),
    "catch-is-duration": hauls(CATCH, 20),
    "no-haul-numbers": by_species,
    "peak-disagrees": given,
    "confidential-totals": file(HARVEST, "Year,Total,SSEAK", "2026,18.4,confidential"),
    "hidden-rows": hidden("row_dimensions", 5),
    "hidden-column": hidden("column_dimensions", "H"),
    "one-gear": tickets(*(re.sub("Gillnet|Troll", "Seine", row) for row in WHOLE)),
    "blank-tickets": tickets(*WHOLE, "102,Seine,"),
    "confidential-tickets": tickets(*WHOLE, "102,Seine,confidential"),
    "missing-subregion": tickets("101,Seine,9000000", "102,Troll,9000000"),
    "with-yakutat": file(HARVEST, "Year,Total (all areas)", "2026,18400000"),
    "subregions-disagree": file(HARVEST, "Year,Total,NSEAK,SSEAK", "2026,18.4,5,9"),
    "far-harvest": file(HARVEST, "Year,Harvest", "2026,184000000"),
    "differs-from-published": file("inputs/extra/e.csv", "JYear,CPUE", "2020,3.5"),
    "temperatures-disagree": file(ISTI, "JYear,ISTI20_JJ", "2026,12.4"),
    "far-value": file("inputs/extra/e.csv", "JYear,ISTI20_MJJ", "2026,14"),
    "repeated-row": repeated,
    "copied-values": file(HARVEST, "Year,Harvest", "2025,21040000", "2026,21040000"),
    "missing": lambda files: files.pop(HARVEST),
    "stale-date": lambda _: write("pinkcast.toml", "format = 1\n[report]\ndate = 2025-11-18\n"),
}


def doubts_of(code):
    pinkcast.init_project(".")
    CASES[code](files := clean_files())
    for name, rows in files.items():
        write(name, synthetic.csv_text(rows))
    return pinkcast.make_forecast(year=2027, model="m13a").doubts


def released():
    lines = read(Path(__file__).with_name("released_ids.txt")).splitlines()
    return {code: ids for code, *ids in map(str.split, lines)}


@pytest.mark.parametrize("code", sweep([*CASES], ["changed-vessel", "lone-catch", "blank-tickets"]))
def test_a_check_raises_its_code_under_the_released_id(code):
    (doubt,) = [doubt for doubt in doubts_of(code) if doubt.code == code]
    assert [doubt.id] == released()[code]


@pytest.mark.parametrize("old", ["far-value", "temperatures-disagree", "peak-disagrees"])
def test_a_new_check_has_an_id_of_its_own(monkeypatch, old):
    """The new check doubts the very same values as an old one of its kind."""
    doubts_of(old)
    plan = open_plan(None, Request(year=2027, model="m13a"))
    (twin,) = [concern for _, concern in review(plan, None) if concern.code == old]
    monkeypatch.setitem(KINDS, "new-check", twin.kind)
    checks = (*temperature_doubts.CHECKS, lambda ledger: [replace(twin, code="new-check")])
    monkeypatch.setattr(temperature_doubts, "CHECKS", checks)

    def found():
        return {x.code: x for x in pinkcast.make_forecast(year=2027, model="m13a").doubts}

    assert [found()[old].id] == released()[old] != [found()["new-check"].id]
    cli(f"accept {found()[old].id} --year 2027 --model m13a --reason Checked")
    assert (found()[old].accepted, found()["new-check"].accepted) == ("Checked", "")


def test_the_older_checks_id_texts_are_never_changed_or_added_to():
    texts = json.dumps(definitions("doubt_ids"), sort_keys=True)
    assert hashlib.sha256(texts.encode()).hexdigest()[:12] == "d6dd73cd7424"


def test_an_exports_blanks_keep_their_released_id():
    pinkcast.init_project(".")
    write("inputs/extra/e.csv", "JYear,CPUE\n2026,2.5\n")
    exported = pinkcast.export("var.csv", layout="agency", year=2027).doubts
    assert [x.id for x in exported if x.code == "blank-export"] == released()["blank-export"]


def test_a_drafts_cover_gives_the_checks_own_sentence():
    doubts_of("changed-vessel")
    cover = read(pinkcast.write_report(year=2027, model="m13a").folder / "announcement.html")
    assert "a different survey vessel" in cover
    assert "far from what is usual" not in cover


def test_a_doubt_of_several_harvests_is_named_after_the_one_that_is_forecast():
    assert [x.column for x in doubts_of("one-gear") if x.code == "one-gear"] == ["SEAKCatch"]


def test_no_two_checks_share_a_code_or_a_sentence():
    total = sum(map(len, definitions("doubts").values()))
    assert len(set(SENTENCES.values())) == len(SENTENCES) == total


def test_the_codes_are_those_of_the_source_and_the_kinds_those_of_the_manual():
    tops = ("app", "forecast", "ingest")
    source = "".join(read(path) for top in tops for path in (ROOT / top).rglob("*.py"))
    raised = re.findall(r'(?:Concern|concern|doubt|doubt_rows)\(\s*(?:table, )?"([a-z-]+)"', source)
    assert set(raised) <= SENTENCES.keys()
    assert [code for code in SENTENCES if f'"{code}"' not in source] == []
    kinds = read(ROOT / "docs/doubts.md").partition("## Kinds")[2].partition("###")[0]
    assert set(re.findall(r"(?m)^\| `([a-z-]+)` \|", kinds)) == set(definitions("doubts"))
