"""The tests that a reviewer reads. The expected values are from R's lm, anova and car."""

import pytest

import pinkcast
from tests.support import cli, error, table, write

M13A = "CPUE + odd_even_factor + NSEAK_SST_AMJ"
TUKEY = "Tukey nonadditivity"


def found(test, *model, **request):
    tests = pinkcast.diagnose(*model, **request).tests
    return tests[tests.test == test][["statistic", "p_value"]].to_numpy().ravel().tolist()


def test_a_lack_of_fit_is_found_and_cannot_be_misread():
    assert found(TUKEY, "m13a") == pytest.approx([-2.2051, 0.0275], abs=1e-4)
    screen = cli("diagnose m13a").stdout
    assert "The model shows a lack of fit: Tukey's test" in screen
    assert "is significant (t = -2.21, p = 0.027 by the normal approximation)" in screen
    assert "No term shows" not in screen
    one_term = cli("diagnose --terms CPUE --year 2020").stdout
    assert "lack of fit" in one_term
    assert not any(text in one_term for text in ("No term shows", "single terms"))


def test_a_sound_fit_raises_no_alarm():
    terms = "(CPUE + NSEAK_SST_AMJ) * odd_even_factor"
    assert found(TUKEY, terms=terms) == pytest.approx([-0.0551, 0.9560], abs=1e-4)
    screen = cli("diagnose --terms", terms).stdout
    assert "Tukey's test for nonadditivity is not significant" in screen
    assert "lack of fit" not in screen


def test_a_model_of_classes_alone_has_no_curve_to_test():
    assert found(TUKEY, terms="odd_even_factor") == []


def test_each_model_has_its_overall_p_value():
    models = table("forecast").set_index("model")
    assert models.p_value["m13a"] == pytest.approx(2.757e-8, rel=1e-3)
    assert models.p_value.notna().all()
    assert "F = 29.98 on 3 and 24 degrees of freedom" in cli("diagnose m13a").stdout
    stepwise = pinkcast.make_forecast(method="2018")
    for name, p_value in zip(stepwise.models.model, stepwise.models.p_value, strict=True):
        assert p_value == pytest.approx(stepwise.statsmodels_result(name).f_pvalue)


def test_the_teams_own_tests_for_2027(samples):
    request = {"method": "2027", "covariates": samples / "covariates/var2026_final.csv"}
    assert found(TUKEY, "m13a", **request) == pytest.approx([-2.251, 0.024], abs=5e-4)
    for model, other in [("m5i", "m5"), ("m5", "m5i")]:
        test = pinkcast.diagnose(model, against=other, **request).against
        assert test == pytest.approx(("m5i", "m5", 1.470, 2, 19, 0.255), abs=5e-4)


def test_two_nested_models():
    screen = cli("diagnose m5i --against m5 --method 2027").stdout
    assert "Model m5i does not fit clearly better than m5 (F = 1.43 on 2 and 18 degrees" in screen
    assert found("F of nested models", "m13a", against="m1a") == pytest.approx(
        [16.7538, 0.00041629], rel=1e-3
    )


def test_tried_terms_are_tested_against_a_model_of_the_method():
    test = pinkcast.diagnose(terms=f"{M13A} + I(NSEAK_SST_AMJ^2)", against="m13a").against
    assert test == pytest.approx(("m1", "m13a of method 2026", 1.15925, 1, 23, 0.29278), abs=1e-4)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("m13a --against m5a", "not nested: m5a has Chatham_SST_AMJ, which m13a lacks"),
        ("m13a --against m1", "only one of them is fitted to 2009-2010"),
        ("m13a --against m13a", "they are the same model"),
        ("m13a --against m99", 'no model "m99"'),
        ("SEAK_CPUE --against NSEAK_CPUE --method 2018", "different harvests"),
    ],
)
def test_models_that_are_not_nested_get_no_f_test(line, message):
    assert message in error(f"diagnose {line}")


def test_terms_are_tried_with_the_methods_other_settings():
    models = table("forecast --terms", "cpue + odd even + NSEAK SST AMJ")
    assert models.model.tolist() == ["m1"]
    assert [*models.iloc[0][["forecast", "lower", "upper"]]] == pytest.approx(
        [19.3345, 12.5665, 29.7476], abs=1e-4
    )
    tried, own = (pinkcast.make_forecast(method="2027", **x) for x in ({"terms": M13A}, {}))
    row = own.models.set_index("model").loc["m13a"]
    assert [tried.lower, tried.models.mape[0]] == pytest.approx([row.lower, row.mape])
    assert tried.lower < 12.5


def test_tried_terms_set_aside_the_projects_model_but_not_its_years():
    pinkcast.init_project(".")
    method = '[methods.mine]\nbased_on = "2026"\nleave_out = { Year = "1998-2002" }'
    write("pinkcast.toml", f'format = 1\n{method}\n[years.2026]\nmethod = "mine"\nmodel = "m5a"')
    result = pinkcast.make_forecast(terms=M13A)
    assert (result.model, result.forecast) == ("m1", pytest.approx(18.705, abs=5e-4))


def test_a_doubt_of_tried_terms_can_be_accepted_as_the_screen_says():
    pinkcast.init_project(".")
    terms = "Year + I(Year^2)"
    assert f'--terms "{terms}"' in cli("forecast --strict --terms", terms, status=1).stdout
    (doubt,) = pinkcast.make_forecast(terms=terms).doubts
    cli(f"accept {doubt.id} --reason trend --terms", terms)
    cli("forecast --strict --terms", terms)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--terms CPUE^2", '--terms: "CPUE^2" is not a column name'),
        ("--terms ''", "--terms: "),
        ("--terms CPU", "no column CPU (it has CPUE)"),
        ("--terms CPUE --method 2012", "chooses its own terms"),
        ("--terms CPUE --model m13a", 'no model "m13a"'),
    ],
)
def test_bad_terms(flags, message):
    assert message in error(f"forecast {flags}")
