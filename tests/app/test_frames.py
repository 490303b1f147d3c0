"""A DataFrame stands for a file, with the same results and the same checks."""

import inspect
from pathlib import Path

import pandas as pd
import pytest

import pinkcast
from tests.support import read, sweep, synthetic
from tests.support.printed import printed

TAKERS = [
    name
    for name in pinkcast.__all__
    if inspect.isfunction(function := getattr(pinkcast, name))
    and "covariates" in inspect.signature(function).parameters
]


def hauls():
    heading, *rows = synthetic.haul_rows([2025])
    return pd.DataFrame(rows, columns=heading)


@pytest.mark.parametrize(
    "shaped",
    [
        lambda x: x,
        lambda x: x.set_index("JYear"),
        lambda x: x.set_index(["JYear", "Year"], drop=False),
        lambda x: x.sample(frac=1, random_state=1),
        lambda x: x.convert_dtypes().astype({"vessel": "category"}),
        lambda x: x.astype({"JYear": float, "Year": float}),
        lambda x: x.assign(notes='a; b, "c"\nd'),
        lambda x: x.assign(thousandths=x.CPUE.round(1) + 0.001),
    ],
)
def test_the_published_table_gives_the_published_forecast(shaped):
    given = shaped(pinkcast.covariate_table())
    copy, result = given.copy(), pinkcast.make_forecast(covariates=given)
    assert (result.model, result.forecast, result.doubts) == ("m13a", printed("19.335"), ())
    assert given.equals(copy)


def test_real_files_give_the_same_as_frames(samples):
    files = {
        "covariates": samples / "covariates/var2025_final.csv",
        "hauls": samples / "survey/hauls_1997_2025.csv",
    }
    frames = {name: pd.read_csv(x) for name, x in files.items()}
    ours, theirs = pinkcast.make_forecast(**frames), pinkcast.make_forecast(**files)
    pd.testing.assert_frame_equal(ours.models, theirs.models, check_exact=True)
    assert [doubt.code for doubt in ours.doubts] == [doubt.code for doubt in theirs.doubts]


def test_hauls_with_real_dates_replace_the_years_index():
    frame = hauls().astype({"Date": "datetime64[ns]"}).assign(Duration=20, **{"Raw Pink": 9})
    row = pinkcast.make_forecast(hauls=frame).table.iloc[-1]
    assert row.CPUE_raw == printed("2.302585")  # ln(9 + 1)


def test_a_frame_meets_the_checks_of_a_file():
    table = pinkcast.covariate_table()
    slip = table.assign(CPUE=table.CPUE.where(table.JYear != 2025, 2.9))
    doubts = {(d.kind, d.source, d.blocks) for d in pinkcast.make_forecast(covariates=slip).doubts}
    assert ("differs-from-published", "covariates DataFrame", True) in doubts
    for arguments, message in (
        ({"covariates": table.drop(columns="SEAKCatch")}, "covariates DataFrame: has no column"),
        ({"covariates": table.assign(NSEAK_SST_AMJ=45.0)}, "covariates DataFrame, row 2"),
        ({"covariates": pd.DataFrame()}, "covariates DataFrame"),
        ({"hauls": hauls().assign(Vessel="Alaskan Dream")}, "hauls DataFrame.*no calibration"),
        ({"covariates": table.CPUE}, "`covariates` takes a file's path or a pandas DataFrame"),
        ({"hauls": [hauls()]}, "not a list"),
    ):
        with pytest.raises(pinkcast.PinkcastError, match=message):
            pinkcast.make_forecast(**arguments)


def test_a_function_that_reads_only_files_says_so():
    with pytest.raises(pinkcast.PinkcastError, match="reads files"):
        pinkcast.catch_indices(hauls())


@pytest.mark.parametrize("name", sweep(TAKERS, ["compare", "accept"]))
def test_every_function_takes_frames(name):
    pinkcast.init_project(".")
    given = {"covariates": pinkcast.covariate_table(), "hauls": hauls()}
    ids = [doubt.id for doubt in pinkcast.make_forecast(**given).doubts if doubt.blocks]
    assert Path(pinkcast.accept(ids, reason="Synthetic", **given)).name == "pinkcast.toml"
    if name != "accept":
        assert getattr(pinkcast, name)(**given) is not None
    if name == "freeze":
        assert pinkcast.verify()[["intact", "reproduced"]].all(axis=None)
        assert '"hauls": "hauls DataFrame"' in read("issued/2026/forecast.json")
