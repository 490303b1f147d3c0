"""Workbooks as scripts and other programs save them. All data here are synthetic."""

import datetime as dt
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment

from tests.internals import sheets
from tests.support import error, table, write

CASES = Path(__file__).parents[1] / "cases"
MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
SHEET, STRINGS, STYLES = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml", "xl/styles.xml"
NONE_STORED = "a formula with no stored value"


def saved(rows, *, before="", after="", book="", parts=()):
    """A workbook of one sheet, from the XML of its rows and of what stands around them."""
    with zipfile.ZipFile(CASES / "harvest_font.xlsx") as source:
        content = {name: source.read(name).decode() for name in source.namelist()}
    content[SHEET] = f"<worksheet {MAIN}>{before}<sheetData>{rows}</sheetData>{after}</worksheet>"
    content["xl/workbook.xml"] = content["xl/workbook.xml"].replace("</sheets>", "</sheets>" + book)
    with zipfile.ZipFile("book.xlsx", "w") as archive:
        for name, part in (content | dict(parts)).items():
            if part is not None:
                archive.writestr(name, part)
    return Path("book.xlsx")


def read(rows, **more):
    (sheet,) = sheets.read_sheets(saved(rows, **more))
    return sheet


def row(*values):
    return "<row>" + "".join(f"<c><v>{value}</v></c>" for value in values) + "</row>"


def run(text, font=None):
    return "<r>" + ("" if font is None else f"<rPr>{font}</rPr>") + f"<t>{text}</t></r>"


FONTS = {
    STYLES: f'<styleSheet {MAIN}><fonts><font><strike val="0"/></font><font><strike/></font>'
    '</fonts><cellXfs><xf fontId="0"/><xf fontId="1"/></cellXfs></styleSheet>'
}


def test_a_corrected_catch():
    found = table("cpue", CASES / "hauls_struck_digits.xlsx")
    assert found.CPUE[0] == pytest.approx(1.799, abs=5e-4)


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize(
    ("style", "string", "value", "struck"),
    [
        (0, run(16, "<strike/>") + run(6), "6", False),
        (1, run(16) + run(6, "<b/>"), "6", False),  # Excel gives the cell its first run's font.
        (0, run(1, "<b/>") + run(6, '<strike val="0"/>'), "16", False),
        (0, run(1, "<strike/>") + run(6, '<strike val="true"/>') + run(" "), "16", True),
        (0, run(16, "<strike/>") + run(1, '<vertAlign val="superscript"/>'), "16", True),
        (0, run("per m") + run(2, '<vertAlign val="superscript"/>'), "per m2", False),
        (0, run(16, '<family val="99"/><u val="wavy"/>'), "16", False),
        (1, "<t>16</t>", "16", True),
        (0, "<t>16</t><rPh><t>7</t></rPh>", "16", False),
        (0, "<t>Pink_x000D_\nsalmon_x000d_</t>", "Pink\r\nsalmon", False),
        (0, "<t>_x005F_x000D_ max_x_2024_</t>", "_x000D_ max_x_2024_", False),
        (0, "<t>_xD83D__xDC1F_</t>", "\N{FISH}", False),
    ],
)
def test_the_text_of_a_cell(shared, style, string, value, struck):
    content = 't="s"><v>0</v>' if shared else f't="inlineStr"><is>{string}</is>'
    parts = FONTS | {STRINGS: f"<sst {MAIN}><si>{string}</si></sst>"}
    sheet = read(f'<row r="3"><c r="B3" s="{style}" {content}</c></row>', parts=parts)
    assert sheet.rows == [(3, [None, value])]
    assert sheet.markup.struck == ({(3, 1)} if struck else set())


def test_a_struck_number_keeps_its_value_and_a_blank_is_not_struck():
    sheet = read('<row><c s="1"><v>0</v></c><c s="1"/><c s="0"><v>5</v></c></row>', parts=FONTS)
    assert (sheet.rows, sheet.markup.struck) == ([(1, [0, None, 5])], {(1, 0)})


THREAD = (
    "[Threaded comment]\n\nYour version of Excel allows you to read this threaded comment. Learn "
    "more: https://go.microsoft.com/fwlink/?linkid=870924\n\nComment:\n    Void?\nReply:\n    Yes"
)


@pytest.mark.parametrize(
    ("author", "written", "text"),
    [
        ("A. Biologist", "A. Biologist:\nNet torn", "Net torn"),
        ("A. Biologist", "VOID:\nnet torn", "VOID:\nnet torn"),
        ("tc={1234}", THREAD, "Void?\nYes"),
    ],
)
def test_comments(author, written, text):
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = 1
    workbook.create_sheet()["C2"].comment = Comment(written, author)
    workbook.save("book.xlsx")
    found = [sheet.markup.comments for sheet in sheets.read_sheets(Path("book.xlsx"))]
    assert found == [{}, {(2, 2): text}]


def test_formulas_that_a_script_wrote_are_refused():
    assert NONE_STORED in error("cpue", CASES / "hauls_uncalculated.xlsx")


@pytest.mark.parametrize(
    ("settings", "results", "values"),
    [
        ('fullCalcOnLoad="1"', (0, 0), [NONE_STORED] * 2),
        ('calcMode="manual" calcOnSave="0"', (0, 0), [NONE_STORED] * 2),
        ('fullCalcOnLoad="1"', (0, 7), ["0", "7"]),
        ('calcId="191029"', (0, 0), ["0", "0"]),
        ('fullCalcOnLoad="false"', (0, ""), ["0", NONE_STORED]),
    ],
)
def test_a_result_of_zero(settings, results, values):
    others = "<c><v>0</v></c><c><f>2+3</f><v>5</v></c>"
    rows = "".join(f"<row><c><f>B1</f><v>{x}</v></c>{others}</row>" for x in results)
    found = read(rows, book=f"<calcPr {settings}/>").rows
    assert [[*map(str, cells)] for _, cells in found] == [[x, "0", "5"] for x in values]


def test_empty_text_is_a_result_only_if_it_is_stored():
    sheet = read('<row><c t="str"><f>""</f><v/></c><c t="str"><f>1+1</f></c></row>')
    assert [*map(str, sheet.rows[0][1])] == ["None", NONE_STORED]


@pytest.mark.parametrize(
    "name", ["font", "print_titles", "empty_fill", "line_breaks", "rows_out_of_order"]
)
def test_the_same_harvests(name):
    found = table("harvest", CASES / f"harvest_{name}.xlsx")
    assert dict(zip(found.Year, found.SEAKCatch, strict=True)) == {2024: 20.1, 2025: 21.3}


def test_cells_go_where_their_addresses_say():
    second = '<row r="2"><c r="C2"><v>3</v></c><c r="A2"><v>1</v></c><c><v>2</v></c></row>'
    first = '<row r="1"><c r="B1"><v>9</v></c></row>'
    assert read(second + first + first).rows == [(1, [None, 9]), (2, [1, 2, 3])]
    assert "damaged" in error("harvest", saved(first + first.replace("9", "8")))


@pytest.mark.parametrize(
    "fault",
    [
        {"before": '<sheetViews><sheetView view="odd" zoomScale="x"/></sheetViews>'},
        {"before": '<dimension ref="?"/><cols><col width="auto"/><col hidden="1"/></cols>'},
        {"after": '<pageSetup orientation="sideways"/><pageMargins left=""/>'},
        {"after": '<dataValidations><dataValidation type="odd"/></dataValidations>'},
        {"after": '<conditionalFormatting sqref="?"><cfRule/></conditionalFormatting>'},
        {"after": '<mergeCells><mergeCell ref="#REF!"/></mergeCells>'},
        {"book": '<bookViews><workbookView tabRatio="x"/></bookViews>'},
        {"parts": {"docProps/core.xml": "<cut"}},
        {"parts": {STYLES: ""}},
        {"parts": {STYLES: None, STRINGS: None}},
    ],
)
def test_a_fault_where_there_is_no_data(fault):
    assert read(row(2024, 20.1), **fault).rows == [(1, [2024, 20.1])]


def test_dates_and_times_beside_a_faulty_style():
    styles = (
        f'<styleSheet {MAIN}><numFmts><numFmt numFmtId="164" formatCode="[h]:mm"/></numFmts>'
        '<fills><fill/></fills><cellXfs><xf numFmtId="14" fontId="9"/><xf numFmtId="164"/>'
        '<xf numFmtId="2"/></cellXfs></styleSheet>'
    )
    cells = "".join(f'<c s="{n}"><v>{x}</v></c>' for n, x in enumerate([45292, 0.25, 0.25]))
    sheet = read(f"<row>{cells}</row>", parts={STYLES: styles})
    assert sheet.rows == [(1, [dt.datetime(2024, 1, 1), dt.timedelta(hours=6), 0.25])]


@pytest.mark.parametrize(
    "parts",
    [
        {SHEET: None},
        {SHEET: f"<worksheet {MAIN}><sheetData>{row(2024, 20.1)}"},
        {STRINGS: None},
        {STRINGS: f"<sst {MAIN}><si><t>Year</t></si>"},
        {"xl/_rels/workbook.xml.rels": "<cut"},
    ],
)
def test_a_fault_in_the_data(parts):
    assert "damaged" in error("harvest", saved('<row><c t="s"><v>0</v></c></row>', parts=parts))


@pytest.mark.parametrize("empty", ['<row s="1"/>', '<row><c s="1"/><c s="1"></c></row>'])
def test_empty_rows_of_a_workbook_do_not_count(empty):
    merge = '<mergeCells><mergeCell ref="A1:B1"/></mergeCells>'
    sheet = read(row(1) + empty + row(2) + empty * 1_000_000, after=merge)
    assert sheet.rows == [(1, [1]), (3, [2])]
    assert [merge.name for merge in sheet.markup.merges] == ["A1:B1"]


@pytest.mark.parametrize("empty", ["\n", ",\n", '"",""\n'])
def test_empty_rows_of_text_do_not_count(empty):
    file = write("h.csv", "Year,Harvest\n2024,20.1\n" + empty * 300_000)
    assert list(table("harvest", file).SEAKCatch) == [20.1]


def test_too_many_rows_that_hold_something():
    assert "200,000 rows" in error("harvest", saved(row(1) * 200_001))
