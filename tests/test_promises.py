"""The two promises: to users' programs, and to their stored projects."""

import inspect
import shutil
from pathlib import Path

import pandas as pd

import pinkcast
from tests.internals import read_snapshot
from tests.support import ROOT, cli, commands, erddap, error, read, synthetic, table, write
from tests.support.projects import add_settings, covariates, make_project


def interface():
    """One line for each thing that a user's program may rely on, from a project in this folder."""
    for name in pinkcast.__all__:
        yield f"python {name}"
        if inspect.isfunction(function := getattr(pinkcast, name)):
            for n, argument in enumerate(inspect.signature(function).parameters.values()):
                place = f" at {n}" if argument.kind is argument.POSITIONAL_OR_KEYWORD else ""
                default = "" if argument.default is argument.empty else f"={argument.default!r}"
                yield f"python {name}({argument.name}{default}){place}"
    for name, command in commands():
        yield from (f"command {name} {flag}" for param in command.params for flag in param.opts)
    make_project(Path(), None, small=False)
    write("inputs/hauls/h.csv", synthetic.csv_text(synthetic.haul_rows([2025])))
    write("t.csv", "Year,May,June,July,Harvest\n2024,7,9,11,20\n")
    synthetic.grid(synthetic.monthly_stamps("2025-04", "2025-07")).to_netcdf("g.nc")
    report = pinkcast.run(offline=True)
    for path in report.files:
        yield f"file {path.relative_to(report.folder).as_posix()}"
        if path.suffix == ".csv":
            yield from (f"column {path.name} {name}" for name in pd.read_csv(path))
    for result in (
        report,
        report.refresh,
        report.forecast,
        report.forecast.doubts[0],
        pinkcast.diagnose(),
        pinkcast.backtest(),
    ):
        yield from (f"python {type(result).__name__}.{name}" for name in dir(result))
    for line in (
        *(
            "sst g.nc",
            "cpue inputs/hauls/h.csv",
            "isti t.csv",
            "harvest t.csv",
            "status",
            "check",
            "sources",
            "verify",
        ),
        *("forecast", "backtest", "diagnose", "refresh --offline", "regions list", "regions cells"),
        "compare ISTI20_JJ",
        *(f"regions diff --show {part}" for part in ("cells", "indices", "models")),
    ):
        yield from (f"column of `{line}` {name}" for name in table(line))


def test_the_public_interface_is_kept():
    pinned = set(read(ROOT / "tests" / "public_interface.txt").splitlines())
    assert pinned - set(interface()) == set()
    assert {f"python {name}" for name in pinkcast.__all__} <= pinned


def test_a_format_1_project_opens_whole(server):
    """Its hauls and grids are synthetic. It was written by version 0.1.0, and must never change."""
    shutil.copytree(ROOT / "tests" / "format_1", ".", dirs_exist_ok=True)
    assert "Sea_SST_May is 7.31" in cli("explain Sea_SST_May 2025").stdout
    assert pinkcast.make_forecast().method == "mine"
    stored = pd.read_csv(next(Path("output/history").glob("*/covariates.csv")), index_col="JYear")
    assert "Compared with the published" not in cli("refresh --offline --out output/2026").stdout
    own = ["vessel", "CPUE", *stored.filter(like="Sea_")]
    pd.testing.assert_frame_equal(covariates().loc[[2025], own], stored.loc[[2025], own])
    add_settings("stale_days = 1e5")
    server.datasets["NOAA_DHW_monthly"] = erddap.coral_monthly("2025-06")
    cli("refresh --server", server.url)
    assert server.grid_requests() == []


def assert_only_junes_index_is_new():
    """The releases that stored these projects did not compute it."""
    changes = pinkcast.refresh(offline=True).changes
    assert changes[["change", "column"]].values.tolist() == [["new", "CPUE_June"]]


def test_a_format_2_project_opens_whole():
    """Its hauls and harvest are synthetic. It must never change."""
    shutil.copytree(ROOT / "tests" / "format_2", ".", dirs_exist_ok=True)
    doubts = pinkcast.make_forecast().doubts
    assert [doubt.accepted for doubt in doubts if doubt.accepted] == ["A synthetic revision"]
    assert "incomplete-survey" in {doubt.kind for doubt in doubts}
    assert_only_junes_index_is_new()
    cli("forecast --out output/2026")
    assert not Path("output/2026/kept").exists()


def test_a_format_3_project_opens_whole():
    """Its hauls and harvests are synthetic. It must never change."""
    shutil.copytree(ROOT / "tests" / "format_3", ".", dirs_exist_ok=True)
    assert_only_junes_index_is_new()
    doubts = pinkcast.make_forecast().doubts
    assert [doubt.accepted for doubt in doubts if doubt.accepted] == ["A synthetic revision"]
    stored = read_snapshot(min(Path("output/history").glob("*/provenance.json")))
    (harvest,) = [value for value in stored.values if value.cell == ("SEAKCatch", 2024)]
    assert (harvest.source.files, harvest.source.row) == (("synthetic_harvest.csv",), 2)
    assert [x.value.value for x in stored.losers if x.value.cell == harvest.cell] == [22.4]
    assert "pinkcast freeze --year 2026 --model m9a" in error("freeze")


def test_a_format_4_project_opens_whole():
    """Its harvests are synthetic. It must never change."""
    shutil.copytree(ROOT / "tests" / "format_4", ".", dirs_exist_ok=True)
    stored = read_snapshot(min(Path("output/history").glob("*/provenance.json")))
    assert [(x.file, x.value.value) for x in stored.losers] == [("synthetic_table.csv", 26.4)]
    assert pinkcast.refresh(offline=True).changes.empty
    doubts = pinkcast.make_forecast(strict=True).doubts
    assert [doubt.accepted for doubt in doubts] == ["A synthetic revision"] * 2


def test_a_reissue_of_frozen_format_3_opens_whole():
    """Its revised harvest is synthetic. It must never change."""
    shutil.copytree(ROOT / "tests" / "issued_3", pinkcast.init_project(".") / "issued/2026-2")
    (row,) = pinkcast.verify().itertuples()
    assert (row.issue, row.reason, row.problem) == (2, "A synthetic correction", "")
    assert "is 23.5 for juvenile year 2024" in cli("explain SEAKCatch 2025").stdout


def test_a_project_with_years_a_rival_value_and_a_correction_opens_whole():
    """Its revised harvest is synthetic. It was written by version 0.5.0, and must never change."""
    shutil.copytree(ROOT / "tests" / "format_4_with_years", ".", dirs_exist_ok=True)
    stored = read_snapshot(Path("issued/2026-2/provenance.json"))
    assert ("rival", 25.5) in [(x.why, x.value.value) for x in stored.losers]
    (row,) = pinkcast.verify().itertuples()
    assert (row.issue, row.reason, row.problem) == (2, "A synthetic correction", "")
    fields = pinkcast.report_fields().set_index("field").value
    assert fields["{model_reason}"] == "A synthetic reason."
    assert "A synthetic correction" in fields["{correction}"]
    shutil.rmtree("issued")  # What was frozen is not doubted, so the ids would go untried.
    result = pinkcast.make_forecast(strict=True)
    assert result.model == "m9a"
    assert [doubt.accepted for doubt in result.doubts] == ["A synthetic revision"] * 2
