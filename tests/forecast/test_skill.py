"""The issued forecasts as strategies, and the ranked probability score."""

import numpy as np
import pytest
from scipy.stats import norm

import pinkcast
from tests.internals import Predictive
from tests.support import cli


@pytest.mark.parametrize(("first", "expected"), [(2011, [34.4, 46.1]), (2004, [34.5, 50.9])])
def test_each_agencys_record(first, expected):
    names = ["noaa-then-joint", "adfg-then-joint"]
    scores = pinkcast.backtest(strategies=names, first_year=first).scores
    scores = scores[scores.period == f"{first}-2025"].set_index("strategy")
    assert list(scores.mape[names]) == pytest.approx(expected, abs=0.06)
    assert scores.crps.isna().all()


@pytest.mark.parametrize("harvest", [3, 20, 31, 200])
def test_crps_against_closed_forms(harvest):
    """The normal's (Gneiting and Raftery 2007) and the lognormal's (Baran and Lerch 2015)."""
    z = (harvest - 30) / 5
    normal = 5 * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - np.pi**-0.5)
    assert Predictive.single(30, 5, 1e7, logged=False).crps(harvest) == pytest.approx(normal, 1e-3)
    z, mean = (np.log(harvest) - 3) / 0.3, np.exp(3 + 0.3**2 / 2)
    rest = norm.cdf(z - 0.3) + norm.cdf(0.3 / 2**0.5) - 1
    logged = harvest * (2 * norm.cdf(z) - 1) - 2 * mean * rest
    assert Predictive.single(3, 0.3, 1e7).crps(harvest) == pytest.approx(logged, 1e-3)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--method 2027", "without the bias correction, unlike in"),
        ("--method 2027", "To match them, add --bias-corrected"),
        ("--method 2027 --bias-corrected", "with the bias correction, as in"),
        ("--bias-corrected", "To match them, leave out --bias-corrected"),
        ("", "For the other scores, add --bias-corrected"),
    ],
)
def test_a_backtest_says_whether_it_has_the_bias_correction(flags, words):
    assert words in cli(f"backtest --strategy m13a {flags}").stdout
    assert words in cli(f"backtest --strategy m13a --format csv {flags}").stderr


def test_that_advice_gives_the_mape_of_the_forecast():
    asked = {"method": "2027", "strategies": ["m13a"], "first_year": 2021, "bias_corrected": True}
    mape = pinkcast.make_forecast(method="2027").models.set_index("model").mape["m13a"]
    assert pinkcast.backtest(**asked).scores.mape[0] == pytest.approx(mape)
