"""No result depends on a unit or an origin, unless the model does. A and B are invented."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import pinkcast
from tests.internals import (
    Family,
    Method,
    confirm_headline,
    diagnose_fit,
    edition_hauls,
    forecast_with,
    shipped_methods,
)

# In sixty-fourths, so that adding a large whole number rounds nothing.
A, B = np.random.default_rng(7).integers(64, 256, (2, 29)) / 64
units = st.builds(lambda n, sign: sign * 10.0**n, st.integers(-20, 20), st.sampled_from([1, -1]))
origins = st.sampled_from([0, -3, 273, 2_460_000, -(10**9), 10**12])
quick = settings(max_examples=6, derandomize=True, deadline=None, phases=[Phase.generate])


@pytest.fixture(scope="module")
def data():
    return pinkcast.covariate_table().assign(a=A, b=B)


def fitted(data, terms):
    return forecast_with(data, Method(families=[Family(terms)]), 2026, "m1")


def numbers(result):
    """All that may not change: the fit, its replay, its diagnostics, and its last term's test."""
    with warnings.catch_warnings(action="error"):
        confirm_headline(result)
        checks = diagnose_fit(result.fits[result.model])
        frames = [result.models, result.hindcasts, checks.years, checks.tests]
        frames.append(result.coefficients[["t", "p_value"]].tail(1))
    return np.abs(np.concatenate([x.select_dtypes("number").to_numpy().ravel() for x in frames]))


def moved(values, unit, origin):
    """The unit is rounded to a power of 2, so that the test's own arithmetic is exact."""
    return (values + origin) * np.copysign(2.0 ** np.round(np.log2(abs(unit))), unit)


@pytest.mark.parametrize(
    "terms",
    [
        "CPUE + a + b",
        "CPUE + a * b",
        "CPUE + b + a + I(a^2) + I(a^3)",
        "(a + b) * odd_even_factor",
        "odd_even_factor + odd_even_factor:a + CPUE + CPUE:odd_even_factor + CPUE:b",
    ],
)
@quick
@given(unit=units, origin=origins, other_unit=units, other_origin=origins)
def test_no_unit_or_origin_changes_a_result(data, terms, unit, origin, other_unit, other_origin):
    other = data.assign(a=moved(A, unit, origin), b=moved(B, other_unit, other_origin))
    expected = numbers(fitted(data, terms))
    np.testing.assert_allclose(numbers(fitted(other, terms)), expected, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize("terms", ["CPUE + a:b", "CPUE + I(a^2)", "CPUE + a:odd_even_factor"])
@quick
@given(unit=units)
def test_where_the_origin_is_part_of_the_model_only_the_unit_is_free(data, terms, unit):
    result = fitted(data, terms)
    scaled = fitted(data.assign(a=A * unit), terms)
    np.testing.assert_allclose(numbers(scaled), numbers(result), rtol=1e-7, atol=1e-9)
    assert fitted(data.assign(a=A + 3), terms).forecast != pytest.approx(result.forecast, rel=1e-4)


@quick
@given(unit=units, origin=origins)
def test_the_stepwise_search_its_bootstrap_and_the_smoothing_hold_too(unit, origin):
    methods, table = shipped_methods(), pinkcast.make_forecast(method="2018").table
    table["ISTI"] = (table.ISTI * 64).round() / 64
    other = table.assign(ISTI=moved(table.ISTI, unit, origin))
    stepwise = replace(methods["2018"], draws=200, responses=["SEAKCatch"], other_indices=[])
    smoothing = replace(methods["2012"], indices=["ISTI"], mape_years=2)
    for method, hauls in [(stepwise, edition_hauls(2018)), (smoothing, None)]:
        ours, theirs = (forecast_with(x, method, 2018, hauls=hauls).models for x in (table, other))
        assert "ISTI" in " ".join(ours.terms)
        assert ours.lower.notna().any()
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-7)


def test_a_coefficient_is_in_its_covariates_unit(data):
    """By hand: with c = 1e9 a + 5e9, the slope of c is that of a over 1e9."""
    usual = fitted(data, "CPUE + a").coefficients.set_index("term")
    result = fitted(data.assign(a=1e9 * A + 5e9), "CPUE + a")
    found, fit = result.coefficients.set_index("term"), result.statsmodels_result()
    assert 1e9 * found.estimate["a"] == pytest.approx(usual.estimate["a"])
    assert 1e9 * found.std_error["a"] == pytest.approx(usual.std_error["a"])
    assert found.estimate.iloc[0] == pytest.approx(usual.estimate.iloc[0] - 5 * usual.estimate["a"])
    assert fit.bse.tolist() == pytest.approx(found.std_error.tolist(), rel=1e-9, abs=0)
    assert fit.df_resid == 25


@pytest.mark.parametrize(
    ("b", "cause"),
    [
        (A * 1e9 + 273.15, "it follows from a"),
        (lambda table: 1e-6 * (table.CPUE - 2 * table.a), "it follows from CPUE, a"),
        (0.0, "it is the same in every fitted year"),
        (1e9, "it is the same in every fitted year"),
        (np.where(A > 2, 0.1 + 0.2, 0.3), "it is the same in every fitted year"),
    ],
)
def test_a_singular_design_is_refused_with_its_terms(data, b, cause):
    with pytest.raises(pinkcast.PinkcastError, match=rf"b is collinear .* terms: {cause}\)"):
        fitted(data.assign(b=b), "CPUE + NSEAK_SST_AMJ + a + b")


def test_covariates_that_are_only_close_are_fitted(data):
    close = fitted(data.assign(b=A + 1e-4 * B), "CPUE + a + b")
    assert close.forecast == pytest.approx(fitted(data, "CPUE + a + b").forecast)


def test_a_product_beyond_any_number_is_refused(data):
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises(pinkcast.PinkcastError, match="a:b is too large"),
    ):
        fitted(data.assign(a=A * 1e200, b=B * 1e200), "a * b")


def test_statsmodels_own_result_says_when_it_cannot_be_trusted(data, caplog):
    fitted(data, "CPUE + a + I(a^2) + I(a^3)").statsmodels_result()
    assert "nearly collinear" not in caplog.text
    fitted(data.assign(a=A + 1e4), "CPUE + a + I(a^2) + I(a^3)").statsmodels_result()
    assert "nearly collinear" in caplog.text
