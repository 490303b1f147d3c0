import html
import json
import re
import sys
from pathlib import Path

import docx
import openpyxl
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure

import pinkcast
from tests.internals import blocks, image, region_map, to_csv
from tests.support import cli, read, synthetic, write
from tests.support.pictures import DOT, pictures
from tests.support.projects import add_settings, make_project

HOSTILE = '=1+1 <img src=x onerror=alert(1)> $\\bad{$ & "x"'


def word_text(path):
    document = docx.Document(path)
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    return "\n".join([*(paragraph.text for paragraph in document.paragraphs), *cells])


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, pictures(drawn=True):
        patch.chdir(folder := tmp_path_factory.mktemp("empty"))
        return cli("run"), folder / "output" / "2026"


def test_run_in_an_empty_folder(published):
    result, folder = published
    assert re.search(
        r"19\.3 million fish \(80% interval 12\.6 to 29\.[78]\), category average", result.stdout
    )
    assert "computed from the published figures" in result.stdout
    assert len(pd.read_csv(folder / "models.csv")) == 36
    assert set(pd.read_csv(folder / "sources.csv").source) == {"published"}
    names = "forecast contributions models observed_fitted residuals influence hindcasts record"
    assert {path.stem for path in folder.glob("figures/*.png")} >= set(names.split())


def test_the_written_table_gives_the_same_forecast(published):
    again = pinkcast.make_forecast(covariates=published[1] / "covariates.csv")
    pd.testing.assert_frame_equal(again.models, pinkcast.make_forecast().models)


def test_html_and_word_have_the_same_content(published):
    folder = published[1]
    page, document = (
        html.unescape(read(folder / "report.html")),
        docx.Document(folder / "report.docx"),
    )
    headings = [
        p.text for p in document.paragraphs if p.style.name.startswith(("Heading", "Title"))
    ]
    assert headings == re.findall(r"<h\d[^>]*>(.*)</h\d>", page)
    cells = [cell.text for table in document.tables for row in table.rows for cell in row.cells]
    assert cells == re.findall(r"<t[hd](?: [^>]*)?>(.*?)</t[hd]>", page)
    captions = [p for p in document.paragraphs if p.style.name == "Caption"]
    assert (
        len(captions)
        == len(document.tables) + len(document.inline_shapes)
        == page.count("<figcaption")
    )
    for phrase in (
        "not the official forecast",
        "not responsible",
        "above its cutoff of 0.17 in 2023",
        "31.6",
    ):
        assert phrase in word_text(folder / "report.docx")


def test_the_workbook_holds_every_csv(published):
    sheets = pd.read_excel(published[1] / "tables.xlsx", sheet_name=None)
    assert set(sheets) == {path.stem for path in published[1].glob("*.csv")}
    for name in ("covariates", "models", "backtest"):
        pd.testing.assert_frame_equal(
            sheets[name], pd.read_csv(published[1] / f"{name}.csv"), check_dtype=False
        )


@pytest.mark.parametrize("width", [1280, 375])
@pytest.mark.slow
def test_in_a_browser_there_is_no_request_and_no_error(published, page, width):
    page.set_viewport_size({"width": width, "height": 740})
    page.goto(address := (published[1] / "report.html").as_uri())
    assert [url for url in page.requested if not url.startswith("data:")] == [address]
    assert page.problems == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    headline = page.get_by_text("19.3 million fish").first.bounding_box()
    assert headline["y"] + headline["height"] < 740


@pytest.mark.draws
@pytest.mark.slow
def test_changing_an_input_changes_headline_tables_and_figures_together(published):
    pinkcast.init_project(".")
    write("inputs/extra/new.csv", "JYear,CPUE\n2025,6.5\n")
    report = pinkcast.run(offline=True)
    headline = f"{report.forecast.forecast:.1f} million fish"
    assert report.forecast.category == "excellent"
    for text in (read(report.folder / "report.html"), word_text(report.folder / "report.docx")):
        assert headline in text
        assert "19.3 million fish" not in text
        assert text.index("extrapolates") < text.index("Each model is a regression")
        assert "Revised: 1 value" in text
    for name in ("models.csv", "covariates.csv", "figures/forecast.png", "figures/models.png"):
        assert (report.folder / name).read_bytes() != (published[1] / name).read_bytes()


@pytest.mark.draws
@pytest.mark.parametrize(
    ("flags", "absent"),
    [
        pytest.param("--method 2025 --year 2025", [], marks=pytest.mark.slow),
        pytest.param(
            "--method 2023 --year 2023 --model aicc",
            ["residuals", "influence"],
            marks=pytest.mark.slow,
        ),
        ("--method 2018", []),
        ("--method 2012", ["residuals"]),
        pytest.param("--method mine", ["models"], marks=pytest.mark.slow),
    ],
)
@pytest.mark.slow
def test_each_method_leaves_out_what_does_not_apply(tmp_path, flags, absent):
    make_project(tmp_path, None, small=False)
    add_settings('[methods.mine]\nterms = "CPUE"\nlevel = 0.9')
    for name in ("report.html", *(f"figures/{name}.png" for name in absent)):
        write(f"out/{name}", "from an earlier report")
    screen = cli(f"report --out out {flags}").stdout
    point, level, bounds = re.search(
        r"(\S+ million fish) \((\d+%) interval (.*?)\)", screen
    ).groups()
    text = word_text("out/report.docx")
    kind = "sampling" if "2018" in flags else "prediction"
    assert f"{point} ({level} {kind} interval: {bounds} million)" in text
    assert not re.search(r"\b(nan|None|inf)\b", text)
    assert not {path.stem for path in Path("out/figures").iterdir()} & set(absent)


@pytest.mark.draws
@pytest.mark.slow
def test_hostile_text_stays_text(tmp_path, page):
    make_project(tmp_path, None, small=False)
    add_settings(f"[vessels]\n{json.dumps(HOSTILE)} = 0.9")
    name = "=cmd&b;'{{7+7}}'.csv"
    write(f"inputs/hauls/{name}", synthetic.csv_text(synthetic.haul_rows([2024, 2025], HOSTILE)))
    folder = pinkcast.run(offline=True).folder.resolve()
    page.goto((folder / "report.html").as_uri())
    for text in (page.inner_text("main"), word_text(folder / "report.docx")):
        assert HOSTILE in text
        assert name in text
    assert (page.problems, page.locator("td img").count()) == ([], 0)
    cells = [
        cell
        for sheet in openpyxl.load_workbook(folder / "tables.xlsx")
        for row in sheet
        for cell in row
    ]
    assert {HOSTILE, name} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}
    for path in folder.glob("*.csv"):
        assert not pd.read_csv(path, dtype=str).stack().dropna().str.startswith("=").any()
    assert (
        pinkcast.make_forecast(covariates=folder / "covariates.csv").table.vessel.iloc[-1]
        == HOSTILE
    )


def test_hostile_text_in_a_figure_label_is_drawn_as_it_is(monkeypatch):
    labels, save = [], Figure.savefig

    def recording(figure, *arguments, **named):
        labels.extend(figure.legends[0].get_texts())
        save(figure, *arguments, **named)

    monkeypatch.setattr(Figure, "savefig", recording)
    image(region_map, {"$\\bad{$\x07": shapely.box(*synthetic.OPEN_SEA)}, {})
    assert (labels[0].get_text(), labels[0].get_parse_math()) == ("$\\bad{$\ufffd", False)


def test_csv_guards_formulas_and_leaves_numbers():
    assert to_csv(pd.DataFrame({"a": ["@x", "-y", -1.5]})) == "a\n'@x\n'-y\n-1.5\n"


def test_an_input_is_never_replaced_by_an_output(published):
    before = write(
        "covariates.csv", (published[1] / "covariates.csv").read_bytes() + b"\n"
    ).read_bytes()
    assert "never changed" in cli("report --covariates covariates.csv --out .", status=1).stderr
    assert Path("covariates.csv").read_bytes() == before


@pytest.mark.slow
@pytest.mark.draws
def test_a_second_process_draws_the_same_figures(published, monkeypatch):
    drawing, here = sys.modules["pinkcast.app.rendering.drawing"], []
    monkeypatch.setattr(drawing, "SPARE_CORE", True)
    for module in ("drawing", "blocks"):
        name = f"pinkcast.app.rendering.{module}.image"
        monkeypatch.setattr(name, lambda draw: here.append(draw) or image(draw))
    cli("report")
    assert len(here) == 5  # Of 13.
    for path in published[1].glob("figures/*"):
        assert Path("output/2026/figures", path.name).read_bytes() == path.read_bytes()


ANSWER = "import base64, sys; png = base64.b64encode(b'\\x89PNG, but another IEND1234').decode(); "


@pytest.mark.parametrize(
    "start",
    [
        "raise SystemExit(1)",
        "print('Loading the site settings')",
        "print('checking', 'licenses', sep='\\n')",
        "import time; time.sleep(60)",
        ANSWER + "print('Hello', *[png] * 3, sep='\\n', end='')",
        ANSWER + "print(*[png] * 2, sep='\\n', end='')",
        ANSWER + "print(png, png, png[:-4], sep='\\n', end='')",
        "\0",
    ],
)
def test_any_failure_of_the_second_process_falls_back_to_drawing_here(monkeypatch, start):
    drawing = sys.modules["pinkcast.app.rendering.drawing"]
    for name, value in {"SPARE_CORE": True, "_START": start, "TIMEOUT": 1}.items():
        monkeypatch.setattr(drawing, name, value)
    figures = [blocks.Figure(str(n), "", Figure) for n in range(5)]
    with drawing.drawing(figures):
        pass
    assert [figure.png for figure in figures] == [DOT] * 5
