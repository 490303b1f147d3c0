"""Formulas as an R user types them. The expected values are from R 4.5.3, by lm() and predict()."""

import numpy as np
import pytest

import pinkcast
from tests.internals import Family, Method, forecast_with, parse_terms, plain_terms, why
from tests.support import cli, error, write

M13A = "CPUE + odd_even_factor + NSEAK_SST_AMJ"


@pytest.fixture(scope="module")
def data():
    """The published figures, with two synthetic covariates."""
    table = pinkcast.covariate_table()
    regime = np.where(table.JYear % 5 < 2, "warm", "cool")
    return table.assign(regime=regime, decade=(table.JYear - 1997) // 10 * 1.0)


def fitted(data, terms):
    return forecast_with(data, Method(families=[Family(terms)]), 2026, "m1")


def own(text):
    pinkcast.init_project(".")
    write("pinkcast.toml", f"format = 1\n[methods.mine]\n{text}\n")


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ("(CPUE + NSEAK_SST_AMJ) * odd_even_factor", "17.5302 11.7416 26.1725"),
        ("(CPUE + (NSEAK_SST_AMJ)):odd_even_factor", "17.3701 11.7475 25.6840"),
        ("CPUE:(regime + odd_even_factor) + CPUE", "20.6168 11.3179 37.5559"),
        ("(CPUE + odd_even_factor) * (NSEAK_SST_AMJ + regime)", "22.5226 13.8435 36.6429"),
        (f"{M13A} + I(NSEAK_SST_AMJ^2)", "19.9507 12.9559 30.7220"),
        ("CPUE + I(CPUE ^ 2) + I(CPUE^3)", "20.6346 11.6564 36.5279"),
        ("I(CPUE^2) + NSEAK_SST_AMJ", "24.4093 13.9665 42.6603"),
        ("(CPUE + I(CPUE^2)) * odd_even_factor", "16.6045 9.7149 28.3802"),
        ("CPUE + Year + I(Year^2)", "25.1930 12.7251 49.8769"),
        ("CPUE + log(ISTI20_JJ) + I(log(ISTI20_JJ)^2)", "25.1093 16.1366 39.0712"),
        ("CPUE + CPUE:NSEAK_SST_AMJ", "20.5627 12.6235 33.4950"),
        ("CPUE + factor(decade)", "22.4455 12.0300 41.8788"),
        ("CPUE * as.factor(decade) + NSEAK_SST_AMJ", "26.9224 17.5249 41.3591"),
        ("regime:odd_even_factor", "23.7838 11.0555 51.1663"),
        ("CPUE + as.factor(regime):factor(odd_even_factor)", "18.4557 10.0567 33.8692"),
        ("regime + regime:odd_even_factor + CPUE", "18.4557 10.0567 33.8692"),
        ("CPUE + factor(decade):odd_even_factor", "14.9863 8.1352 27.6069"),
        ("CPUE + vessel:odd_even_factor", "17.0729 8.6529 33.6864"),
        ("CPUE + CPUE:regime:odd_even_factor", "19.7027 10.6037 36.6095"),
        ("CPUE:regime + CPUE:odd_even_factor", "20.6168 11.3179 37.5559"),
    ],
)
def test_a_formula_gives_what_r_gives(data, terms, expected):
    result = fitted(data, terms)
    numbers = [*map(float, expected.split())]
    assert [result.forecast, result.lower, result.upper] == pytest.approx(numbers, abs=6e-5)
    # The coefficients that are shown give the same forecast, from the values that are shown.
    fit, row = result.statsmodels_result(), result.design_row()
    assert result.coefficients.estimate.tolist() == pytest.approx(fit.params.tolist())
    assert np.exp(fit.predict(row)[2026] + fit.scale / 2) == pytest.approx(numbers[0], abs=6e-5)


def test_two_factors_are_replayed_from_earlier_years_alone(data):
    crossed, nested = (fitted(data, f"CPUE + regime {sign} odd_even_factor") for sign in "*:")
    assert len(nested.hindcasts) > 20
    assert nested.hindcasts.forecast.tolist() == pytest.approx(crossed.hindcasts.forecast.tolist())


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("CPUE + CPUE^2", r"Write a square as I\(x\^2\)"),
        ("(CPUE + vessel)^2", "an interaction with"),
        ("I(CPUE * decade)", "Write a product as a:b"),
        ("I(CPUE^0.5)", "only a square or a cube"),
        ("log(I(CPUE^2))", "go on the outside"),
        ("CPUE - 1", "Every model has an intercept"),
        ("0 + CPUE", "Every model has an intercept"),
        ("log(SEAKCatch) ~ CPUE", "only the terms after the ~"),
        ("(CPUE + vessel", "brackets do not match"),
        ("CPUE) + (vessel", "brackets do not match"),
        ("poly(CPUE, 2)", "not a column name or a known function"),
        ("I(__import__('os')^2)", "not a column name"),
        ("factor(SEAKCatch)", "not known until the harvest"),
        ("(" * 2000 + "CPUE" + ")" * 2000, "at most 5 deep"),
        (" * ".join([f"({'+'.join('abcdefghijklmnopqrstuvwxyz')})"] * 4), "at most 500 terms"),
        ("(a * b) * (c * d) * e", "at most 4 columns"),
    ],
    ids=lambda text: text[:24],
)
def test_what_is_not_understood_is_refused_with_its_remedy(terms, message):
    with pytest.raises(ValueError, match=message):
        parse_terms(terms)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("CPUE + I(regime^2)", "regime is text, which has no power"),
        ("factor(CPUE):factor(Year):factor(JYear)", "far more combinations"),
        ("CPUE + factor(Year)", r"factor\(Year\)\[2026\] has no earlier year"),
        ("factor(Year):CPUE", "A category that is new in the forecast year"),
    ],
)
def test_a_term_that_cannot_be_fitted_is_named(data, terms, message):
    with pytest.raises(pinkcast.PinkcastError, match=message):
        fitted(data, terms)


def test_brackets_and_powers_are_put_in_words():
    terms = "(CPUE + I(log(ISTI20_JJ)^2)) * as.factor(vessel)"
    assert plain_terms(terms, None) == (
        "(survey index + square of log of survey temperature in June–July) crossed with "
        "survey vessel"
    )


@pytest.mark.parametrize(
    "rows",
    [
        'Year = ["1998-2002"]',
        'Year = "1998:2002"',
        'JYear = ["1997–1999", 2000, "2001 - 2001"]',
    ],
)
@pytest.mark.parametrize("form", ['terms = "{}"\n{}', 'families = [{{ terms = "{}", {} }}]'])
def test_a_range_of_years_is_left_out(rows, form):
    own(form.format(M13A, f"leave_out = {{ {rows} }}"))
    result = pinkcast.make_forecast(method="mine")
    expected = pytest.approx([18.705, 11.868, 29.479], abs=5e-4)
    assert [result.forecast, result.lower, result.upper] == expected


@pytest.mark.parametrize(
    ("years", "message"), [("1998-02", "a range in full"), ("2020-2102", "The table has")]
)
def test_a_mistyped_range_is_refused(years, message):
    own(f'terms = "CPUE"\nleave_out = {{ Year = ["{years}"] }}')
    assert message in error("forecast --method mine")
    cli("forecast")


def test_terms_that_share_a_variable_have_one_joint_effect(data):
    """By R's predict(type = "terms"), the three parts are 0.5453, 0.6076 and 1.5400."""
    result = fitted(data, "CPUE * odd_even_factor + NSEAK_SST_AMJ")
    parts = result.contributions.set_index("term")
    linked = parts[parts.group == "CPUE"]
    assert linked.factor.tolist() == pytest.approx([0.5453, 0.6076, 1.5400], abs=1e-4)
    assert linked.group_factor.tolist() == pytest.approx([0.5102] * 3, abs=1e-4)
    assert why(result) == (
        "In an average year, the model gives 32.2 million fish. From there, the survey index and "
        "the even-year line together lower the forecast by 49% and the sea temperature raises it "
        "by 5%."
    )


@pytest.mark.parametrize(
    ("terms", "groups"),
    [
        (M13A, 3),
        ("CPUE + decade + I(decade^2)", 2),
        ("CPUE + log(CPUE) + lag(CPUE, 1)", 2),
        ("CPUE + regime + ISTI20_JJ + decade + CPUE:decade + regime:ISTI20_JJ + regime:decade", 1),
    ],
)
def test_the_joint_effects_multiply_to_the_forecast_whatever_the_origin(data, terms, groups):
    result, moved = (fitted(data.assign(decade=data.decade + x), terms) for x in (0, 1e9))
    joint = moved.contributions.groupby("group").group_factor.first()
    assert (len(joint), joint.prod()) == (1 + groups, pytest.approx(result.forecast))
    assert why(moved) == why(result)


def test_the_vessel_is_named_with_the_index_that_it_calibrates(data):
    result = fitted(data, "vessel + CPUE + NSEAK_SST_AMJ")
    parts = result.contributions.set_index("term").factor
    together = round(100 * (1 - parts.vessel * parts.CPUE))
    assert f"index and the survey vessel together lower the forecast by {together}%" in why(result)
