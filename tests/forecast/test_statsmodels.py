"""What a reader quotes comes from statsmodels, and the headline is confirmed by it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pinkcast
from tests.internals import (
    Columns,
    Fit,
    Model,
    confirm_headline,
    design_of,
    diagnose_fit,
    fit_model,
)


@pytest.mark.parametrize(
    "arguments",
    [{}, {"model": "equal"}, {"method": "2027"}, {"method": "2018", "year": 2018}],
    ids=str,
)
def test_a_sound_headline_is_confirmed_and_a_slightly_wrong_one_is_not(arguments):
    result = pinkcast.make_forecast(**arguments)
    confirm_headline(result)
    for column in ["forecast"] if "2018" in str(arguments) else ["forecast", "lower", "upper"]:
        wrong = result.models.assign(**{column: result.models[column] * 1.0001})
        with pytest.raises(pinkcast.PinkcastError, match=f"'s {column}.* by statsmodels"):
            confirm_headline(replace(result, models=wrong))


@pytest.mark.parametrize("command", [pinkcast.write_report, pinkcast.freeze, pinkcast.run])
def test_a_disagreement_stops_before_any_document_is_written(command, monkeypatch):
    pinkcast.init_project(".")
    monkeypatch.setattr(Fit, "prediction", property(lambda f: f.target @ f.estimates + 0.01))
    with pytest.raises(pinkcast.PinkcastError, match="by statsmodels"):
        command(**({"offline": True} if command is pinkcast.run else {}))
    assert not [*Path().rglob("*.docx"), *Path().glob("issued/*")]


@pytest.mark.parametrize(("flag", "without"), [(0, 20), (1, np.nan)])
def test_a_year_that_alone_fixes_a_coefficient(flag, without):
    """By hand: the other three years have the mean 20, and the fourth has its own level."""
    rows = {"Year": range(2001, 2006), "v": [0, 0, 0, 1, flag], "SEAKCatch": [10, 20, 30, 70, None]}
    model = Model("m", 0, (("v",),))
    design = design_of(Columns(pd.DataFrame(rows)), model)
    years = diagnose_fit(fit_model(model, design, 2005, logged=False)).years
    assert years.hat.tolist() == pytest.approx([1 / 3, 1 / 3, 1 / 3, 1])
    assert years.cooks_distance.tolist() == pytest.approx([3 / 8, 0, 3 / 8, np.nan], nan_ok=True)
    assert years.forecast_without.iloc[-1] == pytest.approx(without, nan_ok=True)


def test_the_design_row_gives_the_published_forecast():
    result = pinkcast.make_forecast(year=2026)
    fit, row = result.statsmodels_result("m13a"), result.design_row("m13a")
    assert row.loc[2026].tolist() == [1, 1.29, 0, 7.46]
    assert list(row) == list(fit.params.index)
    assert np.exp(fit.predict(row)[2026] + fit.scale / 2) == pytest.approx(19.335, abs=5e-4)
    bounds = fit.get_prediction(row).conf_int(obs=True, alpha=0.2)[0]
    assert np.exp(bounds + fit.scale / 2) == pytest.approx([12.567, 29.748], abs=5e-4)
    with pytest.raises(pinkcast.PinkcastError, match="not a single regression"):
        pinkcast.make_forecast(model="equal").design_row()
