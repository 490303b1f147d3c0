from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

import pinkcast
from tests.internals import (
    Family,
    Method,
    covariate_table,
    edition_hauls,
    forecast_with,
    issued_forecasts,
    metrics,
    parse_terms,
    published_values,
    refitted_predictions,
    resampled_index,
    run_backtest,
    shipped_methods,
)
from tests.support import cli, error, table

METHODS = shipped_methods()


@pytest.fixture
def data():
    return covariate_table(published_values())


def scrambled_after(data, year):
    """Everything that was unknown when `year` was forecast is made wrong."""
    noise, changed = np.random.default_rng(year), data.copy()
    for name in data.select_dtypes(float):
        unknown = data.Year >= year + (name != "SEAKCatch")
        changed.loc[unknown, name] *= noise.uniform(0.3, 3, unknown.sum())
    changed.loc[data.Year > year, "vessel"] = "Later"
    return changed


@pytest.mark.parametrize("year", [2013, 2019, 2023])
def test_no_strategy_sees_past_its_cut_off(data, year):
    def forecasts(source):
        replays = [
            run_backtest(source, METHODS["2026"], issued_forecasts(), names).forecasts
            for names in ((), ("m13a", "m2", "m11"))
        ]
        return pd.concat(replays).drop(columns=["observed", "crps"])

    honest, changed = forecasts(data), forecasts(scrambled_after(data, year))
    ours, theirs = (side[side.Year <= year].reset_index(drop=True) for side in (honest, changed))
    assert ours.strategy.nunique() >= 11
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)
    assert not np.allclose(
        *(s.forecast[(s.Year > year) & (s.strategy == "rule")] for s in (honest, changed))
    )


@pytest.mark.parametrize("method", ["2026", "2025", "2023", "2012"])
def test_year_cuts_the_data_off(data, method):
    honest, changed = (
        forecast_with(x, METHODS[method], 2021) for x in (data, scrambled_after(data, 2021))
    )
    pd.testing.assert_frame_equal(honest.models, changed.models)
    assert honest.chances == changed.chances


@pytest.mark.parametrize(
    ("model", "formula"),
    [
        ("m13a", "CPUE + odd_even_factor + NSEAK_SST_AMJ"),
        ("m2", "vessel * adj_raw_pink_log + odd_even_factor + ISTI20_JJ"),
    ],
)
def test_fast_refits_equal_statsmodels(data, model, formula):
    hindcasts = forecast_with(data, METHODS["2026"], 2026).hindcasts.set_index(["model", "Year"])
    rows = data.dropna(subset="CPUE")
    rows = rows[~rows.vessel.isin(["Steller", "Chellissa"])] if "vessel" in formula else rows
    for year in (2015, 2018, 2022, 2025):
        fit = smf.ols(f"np.log(SEAKCatch) ~ {formula}", rows[rows.Year < year]).fit()
        bounds = fit.get_prediction(rows[rows.Year == year]).summary_frame(alpha=0.2)
        expected = np.exp(bounds[["mean", "obs_ci_lower", "obs_ci_upper"]].iloc[0])
        expected *= np.exp([0, fit.scale / 2, fit.scale / 2])  # The bounds are those issued.
        np.testing.assert_allclose(hindcasts.loc[model, year][:3], expected, rtol=1e-9)


def test_fast_bootstrap_equals_statsmodels():
    result = pinkcast.make_forecast(method="2018", year=2018)
    hauls, rows = edition_hauls(2018), result.table.dropna(subset="CPUE_loc")
    draws = resampled_index(hauls[hauls["index"] == "CPUE"], rows.Year.to_numpy(), True, 5, 1)
    expected = [
        smf.ols("SEAKCatch ~ CPUE_loc + ISTI", drawn[:-1]).fit().predict(drawn[-1:]).iloc[0]
        for drawn in (rows.assign(CPUE_loc=draw) for draw in draws)
    ]
    np.testing.assert_allclose(refitted_predictions(result.fits[result.model], 1, draws), expected)
    assert pinkcast.make_forecast(method="2018", year=2018).upper == result.upper


def test_leaving_a_year_out_equals_a_refit_without_it(data):
    found = pinkcast.diagnose("m13a").years.set_index("Year")
    without = replace(METHODS["2026"], leave_out={"Year": [2018]})
    assert found.forecast_without[2018] == pytest.approx(
        forecast_with(data, without, 2026).forecast
    )


def test_tests_equal_statsmodels(data):
    rows, base = (
        data.dropna(subset=["CPUE", "SEAKCatch"]),
        "np.log(SEAKCatch) ~ CPUE + odd_even_factor",
    )
    fit = smf.ols(f"{base} + NSEAK_SST_AMJ", rows).fit()
    curved = smf.ols(f"{base} + NSEAK_SST_AMJ + I(CPUE**2)", rows).fit()
    tests = pinkcast.diagnose("m13a").tests
    assert tests.p_value.iloc[0] == pytest.approx(fit.outlier_test()["bonf(p)"].min())
    assert tests.p_value.iloc[1] == pytest.approx(curved.pvalues.iloc[-1])
    assert tests.p_value.iloc[-1] == pytest.approx(fit.pvalues.NSEAK_SST_AMJ)


def test_metrics_by_hand():
    forecast, observed, naive = (
        np.array([8.0, 30, 40]),
        np.array([10.0, 20, 40]),
        np.array([20.0, 30, 36]),
    )
    found = metrics(forecast, forecast - 5, forecast + 5, observed, naive, 0.8)
    assert found == pytest.approx(
        {
            "me": -8 / 3,
            "mpe": -10,
            "mae": 4,
            "mse": 104 / 3,
            "rmse": (104 / 3) ** 0.5,
            "mape": 70 / 3,
        }
        | {"meape": 20, "mase": 0.5, "coverage": 200 / 3, "interval_score": 10 + 10 * 5 / 3}
    )


def test_chances_agree_with_the_interval_and_the_t_distribution():
    result = pinkcast.make_forecast()
    assert [
        *map(result.chance_above, (result.lower, result.forecast, result.upper))
    ] == pytest.approx([0.9, 0.5, 0.1])
    scale = np.log(result.upper / result.forecast) / stats.t.ppf(0.9, 28 - 4)
    assert result.chances["poor"] == pytest.approx(
        stats.t.cdf(np.log(11 / result.forecast) / scale, 24)
    )
    assert sum(result.chances.values()) == pytest.approx(1)
    assert "more than 12.5" in cli("forecast --above 12.5").stdout


@pytest.mark.parametrize("kind", ["equal", "aicc", "inverse-error"])
def test_an_ensemble_is_the_mixture_of_its_members(kind):
    result = pinkcast.make_forecast(model=kind)
    members = result.models[result.models.weight > 0]
    weights = {
        "equal": members.n,
        "aicc": np.exp(-members.aicc / 2),
        "inverse-error": 1 / members.mape,
    }[kind]
    assert sorted(members.model) == sorted(f"m{n}a" for n in range(2, 19))
    assert result.forecast == pytest.approx(stats.gmean(members.forecast, weights=weights))
    scale = np.log(members.upper / members.forecast) / stats.t.ppf(0.9, 24)
    below = stats.t.cdf(np.log(result.lower / members.forecast) / scale, 24)
    assert np.average(below, weights=weights) == pytest.approx(0.1)


def test_backtest_columns_and_uncertainty():
    rows = table("backtest --strategy m13a --strategy official --from 2019")
    errors = 100 * abs(rows.forecast / rows.observed - 1)
    expected = stats.ttest_rel(errors[:7], errors[7:]).confidence_interval()
    score = table("backtest --strategy m13a --from 2019 --scores").iloc[0]
    assert (score.difference_lower, score.difference_upper) == pytest.approx(tuple(expected))


def test_baselines_by_hand():
    rows = table(
        "backtest --from 1966 --year 1967 --strategy line-mean --strategy two-years-earlier"
    )
    assert list(rows.forecast) == pytest.approx([(2.70 + 11.23 + 18.54) / 3, 18.54], abs=0.011)


def test_models_that_cannot_be_estimated_are_named(data):
    data.loc[data.JYear == 2025, "vessel"] = "New"
    result = forecast_with(data.assign(Chatham_SST_May=2 * data.CPUE), METHODS["2026"], 2026)
    assert result.left_out["m1"] == "vessel[New] has no earlier year"
    assert result.left_out["m3a"] == (
        "Chatham_SST_May is collinear with the other terms: it follows from CPUE"
    )
    assert len(result.models) == 17
    assert "too few for" in error("forecast --year 2000")


def test_a_missing_covariate_leaves_its_models_out_and_the_pin_gives_way(data, caplog):
    data.loc[data.JYear == 2025, "NSEAK_SST_AMJ"] = np.nan
    result = forecast_with(data, METHODS["2026"], 2026)
    assert result.left_out == dict.fromkeys(
        ["m13", "m13a"], "no NSEAK_SST_AMJ for juvenile year 2025"
    )
    assert result.model == "m5a"
    assert "pinned model m13a gives no forecast" in caplog.text
    with pytest.raises(pinkcast.PinkcastError, match="m13a gives no forecast"):
        forecast_with(data, METHODS["2026"], 2026, "m13a")


def test_aicc_is_compared_only_among_fits_to_the_same_years(data):
    data.loc[data.JYear == 2022, "SEAK_SST_May"] = np.nan
    models = forecast_with(data, METHODS["2026"], 2026).models.set_index("model")
    assert models.loc["m15a", ["delta_aicc", "mape"]].isna().all()
    whole = models[(models.family == 2) & (models.n == 28)]
    np.testing.assert_allclose(whole.delta_aicc, whole.aicc - whole.aicc.min(), atol=1e-9)


def test_extrapolation_is_a_warning(data, caplog):
    data.loc[data.JYear == 2025, "CPUE"] = 7.0
    forecast_with(data, Method(families=[Family("CPUE")]), 2026)
    assert "CPUE is 7.00, against 0.35 to 5.62" in caplog.text


@pytest.mark.parametrize(
    "formula", ["__import__('os')", "np.log(CPUE)", "CPUE - 1", "", "SEAKCatch"]
)
def test_a_formula_holds_only_known_columns(formula):
    with pytest.raises(ValueError, match=r"not a column name|not known until"):
        parse_terms(formula)


def test_formula_signs():
    assert parse_terms("a * b + c:d") == (("a",), ("b",), ("a", "b"), ("c", "d"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("forecast --method 1999", 'no method "1999"'),
        ("forecast --model m99", 'no model "m99"'),
        ("forecast --year 2040", "no data for juvenile year 2039"),
        ("forecast --method 2018 --year 2024", "put them in inputs/hauls/"),
        ("forecast --method 2018 --above 20", "gives no probabilities"),
        ("diagnose --method 2012", "no regression of harvest"),
        ("backtest --strategy luck", 'no strategy "luck"'),
    ],
)
def test_impossible_requests(line, message):
    assert message in error(line)


@pytest.mark.parametrize("strategy", ["m13a", "rule", "equal"])
def test_the_intervals_that_are_scored_are_those_that_are_issued(strategy):
    replayed = pinkcast.backtest(strategies=[strategy], first_year=2022)
    issued = [pinkcast.make_forecast(year=year, model=strategy) for year in range(2022, 2026)]
    bounds = np.array([(result.lower, result.upper) for result in issued])
    np.testing.assert_allclose(replayed.forecasts[["lower", "upper"]], bounds)
    within = replayed.forecasts.observed.between(*bounds.T)
    assert replayed.scores.coverage[0] == pytest.approx(100 * within.mean())


@pytest.mark.parametrize("column", [slice("SEAKCatch", None), "SEAKCatch", "CPUE", "NSEAK_SST_AMJ"])
def test_a_missing_year_leaves_every_score(data, column):
    data.loc[data.Year == 2021, column] = np.nan
    names = ["m13a", "rule", "2012", "two-years-earlier"]
    scores = run_backtest(data, METHODS["2026"], issued_forecasts(), names).scores
    assert scores.years.tolist() == [6] * 4 + [14] * 4
    assert scores.notna().all(axis=None)
    assert forecast_with(data, METHODS["2026"], 2026, "m1a").models.mase.notna().any()


@pytest.mark.parametrize(
    ("target", "text"), [(18.97, "18.97"), (18.9996, "18.9996"), (18.94, "18.9"), (19.02, "19.0")]
)
def test_the_printed_number_never_contradicts_its_category(data, target, text):
    result = pinkcast.make_forecast()
    slope = result.coefficients.set_index(["model", "term"]).estimate["m13a", "CPUE"]
    data.loc[data.JYear == 2025, "CPUE"] += np.log(target / result.forecast) / slope
    data.to_csv("t.csv", index=False)
    headline = cli("forecast --covariates t.csv").stdout.split("\n")[0]
    assert f"is {text} million" in headline
    assert headline.endswith("weak." if target < 19 else "average.")
