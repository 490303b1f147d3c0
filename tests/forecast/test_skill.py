"""The issued forecasts as strategies, and the ranked probability score."""

import numpy as np
import pytest
from scipy.stats import norm

import pinkcast
from tests.internals import Predictive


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
