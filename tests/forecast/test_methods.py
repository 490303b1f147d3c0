"""The draft method, the earlier ones, and what a user's own can say."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import pinkcast
from tests.support import cli, error, read, table, write
from tests.support.printed import printed

PARENT = "CPUE + NSEAK_SST_AMJ + log(lag(SEAKCatch, 2))"
M13A = "CPUE + odd_even_factor + NSEAK_SST_AMJ"


def own(text, extra=None):
    pinkcast.init_project(".")
    write("pinkcast.toml", f"format = 1\n[methods.mine]\n{text}\n")
    if extra is not None:
        extra.to_csv("inputs/extra/own.csv", index=False)


def mine(**request):
    return pinkcast.make_forecast(method="mine", **request)


def headline(result):
    return [result.forecast, result.lower, result.upper]


def as_printed(text):
    return [printed(number) for number in text.split()]


def published():
    return pinkcast.covariate_table(pinkcast.init_project("empty"))


def test_the_draft_gives_the_teams_table(samples):
    file = samples / "covariates/var2026_final.csv"
    ours = table("forecast --method 2027 --covariates", file).set_index("model")
    theirs = pd.read_csv(samples / "results/2027_models.csv", index_col="model")
    theirs = theirs.rename(columns={"mape5": "mape"})
    assert len(ours) == 54
    for name, column in theirs.items():
        limit = 0.1 if name == "delta_aicc" else 0.06
        np.testing.assert_allclose(ours.loc[theirs.index, name], column, atol=limit, err_msg=name)
    row = ours.loc["m13a", ["forecast", "lower", "upper", "mape", "loocv_mape", "delta_aicc"]]
    assert list(row) == as_printed("66.724 41.503 97.485 22.417 29.841 1.66")
    assert list(ours.loc["m3i", ["forecast", "leverage"]]) == as_printed("401 5.85")
    both = ours[ours.family < 3]
    np.testing.assert_allclose(both.delta_aicc, both.aicc - both.aicc.min(), atol=1e-8)


def test_a_heading_that_changed_its_meaning_is_told_by_its_values(samples):
    file = samples / "covariates/var2026_final.csv"
    text = cli("forecast --method 2027 --covariates", file)
    assert "adj_raw_pink_log holds CPUE_raw" in text.stderr
    assert "is a draft" in text.stdout
    assert "no adj_raw_pink_log" in error("forecast --model m3 --covariates", file)


def test_the_draft_runs_from_hauls(samples):
    pinkcast.init_project(".")
    write("inputs/hauls/h.csv", (samples / "survey/hauls_2026.csv").read_bytes())
    write("inputs/extra/v.csv", (samples / "covariates/var2026_final.csv").read_bytes())
    result = pinkcast.make_forecast(method="2027", model="m13a")
    assert (result.year, len(result.models)) == (2027, 54)
    assert result.forecast == pytest.approx(66.724, abs=0.1)
    row = result.table.iloc[-1]
    assert [row.CPUE, row.CPUE_raw] == as_printed("3.511 4.18")
    assert row.adj_raw_pink_log > 5
    assert table("explain CPUE_raw 2026").term.mean() == pytest.approx(row.CPUE_raw)
    assert cli("forecast").stderr.count("A newer method exists: --method 2027") == 1
    assert "newer method" not in cli("forecast --year 2026").stderr


def test_the_raw_index_follows_the_cpue_that_is_used():
    assert published().set_index("JYear").CPUE_raw[2025] == pytest.approx(1.29 * 1.19)
    own('terms = "CPUE_raw"', pd.DataFrame({"JYear": [2025], "CPUE": [2.0]}))
    assert "CPUE_raw is 2.38 " in (text := cli("explain CPUE_raw 2025").stdout)
    assert "divided by the pooled factor" in text
    (doubt,) = mine().doubts
    assert doubt.affects_headline


def test_the_two_raw_indices_are_never_taken_for_each_other():
    figures = published()[["JYear", "vessel", "CPUE", "CPUE_raw", "adj_raw_pink_log"]]
    own(
        'terms = "CPUE"',
        figures[["JYear", "CPUE_raw"]].rename(columns={"CPUE_raw": "adj_raw_pink_log"}),
    )
    np.testing.assert_allclose(
        pinkcast.covariate_table().adj_raw_pink_log, figures.adj_raw_pink_log
    )
    own(
        'terms = "CPUE_raw"',
        pd.DataFrame([[2026, "Medeia", 2.0, 5.1]], columns=figures.columns[:4]),
    )
    assert any("CPUE_raw is not CPUE / k" in doubt.message for doubt in mine().doubts)


@pytest.mark.parametrize(
    ("method", "file", "model", "expected"),
    [
        ("2020", "SECMvar2019", "m1", "11.817 7.446 18.753"),
        ("2022", "var2021_final", "m2", "15.580 10.298 23.572"),
    ],
)
def test_earlier_methods(samples, method, file, model, expected):
    result = pinkcast.make_forecast(method=method, covariates=samples / f"covariates/{file}.csv")
    assert (result.year, result.model) == (int(method), model)
    assert headline(result) == as_printed(expected)


def test_method_2024_gives_the_announced_forecast():
    """ADF&G announced 19 million, from 12 to 32."""
    result = pinkcast.make_forecast(method="2024", year=2024)
    assert (result.model, headline(result)) == ("m11", as_printed("19 12 32"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f'terms = "{PARENT}"', "20.865 12.972 33.560"),
        ('terms = "CPUE + NSEAK_SST_AMJ + lag(log(lag(SEAKCatch,1)), 1)"', "20.865 12.972 33.560"),
        (f'terms = "{M13A}"\ntransform = "none"', "19.756 3.891 35.621"),
    ],
)
def test_variations(samples, text, expected):
    own(text)
    result = mine(covariates=samples / "covariates/var2025_final.csv")
    assert (headline(result), result.models.n[0]) == (as_printed(expected), 28)


def test_durbin_watson(samples):
    found = pinkcast.diagnose("m13a", covariates=samples / "covariates/var2025_final.csv")
    assert found.durbin_watson == printed("1.811")


@pytest.mark.draws
@pytest.mark.slow
def test_the_other_product(samples):
    pinkcast.init_project(".")
    assert "has no ERSST indices" in error("forecast --sst ERSST")
    write("inputs/sst/e.nc", (samples / "sst/ersst_1854_2021.nc").read_bytes())
    write("inputs/extra/v.csv", (samples / "covariates/var2025_final.csv").read_bytes())
    report = pinkcast.write_report(year=2022, model="m13a", sst="ersst")
    assert headline(report.forecast) == as_printed("18.648 12.032 28.901")
    assert pinkcast.make_forecast(year=2022, model="m13a").forecast == printed("14.067")
    page = read(report.folder / "report.html")
    assert "their correlation was 0.92" in read(report.folder / "environment.html")
    assert "temperatures are from ERSST" in page


def test_any_source_can_stand_in():
    sst = published().filter(regex="JYear|_SST_")
    warmer = (sst + 1).assign(JYear=sst.JYear).rename(columns=lambda c: c.replace("_SST_", "_OI_"))
    own('terms = "CPUE"\n[sources.OI]\nresolution = 0.25', warmer)
    np.testing.assert_allclose(table("forecast --sst OI").forecast, table("forecast").forecast)
    assert "NSEAK_OI_AMJ" in cli("forecast --sst OI").stdout
    assert "Choose from SST, ERSST, OI" in error("backtest --sst MUR")
    assert "uses no index of SST" in error("forecast --method mine --sst OI")


@pytest.mark.parametrize("transform", ["log", "none"])
def test_another_response_a_factor_and_plain_bounds_equal_statsmodels(transform):
    rows = published()
    rows["NSEAKCatch"] = rows.SEAKCatch * (0.3 + rows.JYear % 5 / 20) + 20
    rows["regime"] = np.array(["Cool", "Warm", "Mixed"])[rows.JYear % 3]
    typed = rows.assign(regime=rows.regime.where(rows.JYear < 2010, rows.regime.str.lower()))
    own(
        f'terms = "log(CPUE) + regime"\nresponse = "NSEAKCatch"\ntransform = "{transform}"\n'
        "bounds_bias_corrected = false\nmape_bias_corrected = true",
        typed[["JYear", "NSEAKCatch", "regime"]],
    )
    logged = transform == "log"
    back, past = np.exp if logged else np.array, rows[:-1]
    formula = f"{'np.log' * logged}(NSEAKCatch) ~ np.log(CPUE) + regime"

    def predicted(fitted, target):
        fit = smf.ols(formula, fitted).fit()
        row = fit.get_prediction(target).summary_frame(0.2).iloc[0]
        return back([row["mean"] + logged * fit.scale / 2, row.obs_ci_lower, row.obs_ci_upper])

    result = mine()
    assert headline(result) == pytest.approx(predicted(past, rows[-1:]))
    assert result.chance_above(result.lower) == pytest.approx(0.9)
    left_out = [predicted(past.drop(n), past.loc[[n]])[0] for n in past.index]
    assert result.models.loocv_mape[0] == pytest.approx(
        100 * abs(left_out / past.NSEAKCatch - 1).mean()
    )
    assert min(result.category_limits) > 20
    replayed = pinkcast.backtest(method="mine").forecasts
    assert "official" not in set(replayed.strategy)
    assert replayed.observed.iloc[-1] == pytest.approx(past.NSEAKCatch.iloc[-1])
    assert "Northern Southeast Alaska pink salmon harvest" in cli("forecast --method mine").stdout


def test_a_lag_never_lets_a_backtest_see_the_future():
    own('terms = "CPUE"\ncandidates = ["lag(SEAKCatch, 1)", "log(lag(NSEAK_SST_*, 1))"]')
    rows = published()
    rows.to_csv("honest.csv", index=False)
    rows.loc[rows.Year >= 2020, "SEAKCatch"] *= 2
    rows.to_csv("changed.csv", index=False)
    names = ["m2", "m_log_lag_NSEAK_SST_May_1", "rule"]
    honest, changed = (
        pinkcast.backtest(method="mine", covariates=file, strategies=names).forecasts
        for file in ("honest.csv", "changed.csv")
    )
    assert (np.isclose(honest.forecast, changed.forecast) == (honest.Year <= 2020)).all()
    assert honest.strategy.nunique() == 3


def test_a_bad_candidate_leaves_only_its_own_model_out():
    years = published().JYear
    own(
        'terms = "CPUE"\ncandidates = ["log(PDO)", "ISTI20_J", "log(vessel)", "boat", "PDO"]',
        pd.DataFrame(
            {
                "JYear": years,
                "PDO": (years != 2003) * (1 + years % 4),
                "boat": np.where(years < 2025, np.where(years % 2, "A", "B"), "C"),
            }
        ),
    )
    result = mine()
    assert sorted(result.models.model) == ["m1", "m6"]
    assert "log(PDO) is the log of a value at or below zero in 2003" in result.left_out["m2"]
    assert result.left_out["m3"] == "the table has no column ISTI20_J (it has ISTI20_JJ)"
    assert result.left_out["m4"] == "vessel is text, which has no log"
    assert "such as a new vessel" in result.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('terms = "sqrt(CPUE)"', "Use log(x) or lag(x, n)"),
        ('terms = "log(SEAKCatch)"', "not known until the harvest"),
        ('terms = "lag(SEAKCatch, 0)"', "a number of years from 1"),
        ('terms = "CPUE"\ncandidates = ["lag(CPUE, -1)"]', "a number of years from 1"),
        ('terms = "log(open(1).read())"', "not a column name"),
        ('terms = "CPEU"', "has no column CPEU"),
        ('terms = "CPUE"\nresponse = "CPUE"', "names a harvest column"),
        ('terms = "CPUE"\nresponse = "NSEAKCatch"', "Add a column NSEAKCatch"),
        ('based_on = "2012"\ntransform = "none"', "are for regressions"),
    ],
)
def test_bad_methods(text, message):
    own(text)
    assert message in error("forecast --method mine")


def test_a_users_method_keeps_a_name_that_shipped_later():
    pinkcast.init_project(".")
    write("pinkcast.toml", 'format = 1\n[methods.2027]\nterms = "CPUE"\n')
    assert table("forecast --method 2027").terms.tolist() == ["CPUE"]


def stepwise(size, seed):
    rows = published()
    noise = np.random.default_rng(seed).normal(size=(len(rows), size))
    extra = pd.DataFrame(noise).add_prefix("noise").assign(JYear=rows.JYear)
    own('kind = "stepwise"\nindices = ["CPUE"]\ncandidates = ["noise*"]', extra)
    return rows.merge(extra)[:-1]


def test_no_subset_of_a_stepwise_model_has_a_lower_aicc():
    rows, result = stepwise(9, 3), mine()
    kept, scores = result.models.terms[0].split(" + ")[1:], []
    assert kept
    for size in range(len(kept) + 1):
        for names in combinations(kept, size):
            fit, k = smf.ols(" + ".join(["SEAKCatch ~ CPUE", *names]), rows).fit(), size + 3
            scores.append(fit.aic + 2 + 2 * k * (k + 1) / (len(rows) - k - 1))
    assert result.models.aicc[0] == pytest.approx(min(scores))


@pytest.mark.parametrize(("size", "message"), [(23, "a limit of 16"), (61, "the limit of 60")])
def test_stepwise_limits(size, message):
    stepwise(size, 1)
    assert message in error("forecast --method mine")


@pytest.mark.parametrize("pattern", ["NSEAK_SST*", "NSEAK_*", "*SST_May"])
def test_no_pattern_keeps_the_usual_product_under_another(pattern):
    other = published()[["JYear", "SEAK_SST_May"]].rename(
        columns={"SEAK_SST_May": "NSEAK_ERSST_May"}
    )
    own(f'terms = "CPUE"\ncandidates = ["{pattern}"]', other)
    assert set(mine(sst="ERSST").models.covariate) == {"", "NSEAK_ERSST_May"}


def test_none_is_a_level_and_short_series_and_idle_patterns_are_named():
    years = published().JYear
    extra = {"JYear": years, "enso": np.array(["None", "Nino", "Nina"])[years % 3]}
    extra["short"] = (years % 5).where(years > 2012)
    own('terms = "CPUE + enso"\ncandidates = ["Foo*"]', pd.DataFrame(extra))
    assert (mine().models.n[0], "matches no column" in mine().warnings[0]) == (28, True)
    own('terms = "CPUE + short"')
    assert "no short for juvenile years 1997-2012" in mine().warnings[0]


def test_a_year_that_is_left_out_is_not_scored():
    own('terms = "CPUE"\nleave_out = { Year = [2021] }')
    assert pinkcast.backtest(method="mine", strategies="rule").scores.years.tolist() == [6, 14]


@pytest.mark.parametrize(
    ("keys", "draft"),
    [
        ('based_on = "2027"\ntitle = "Final; it replaces the draft"', False),
        ('based_on = "2026"\ntitle = "Under review"\ndraft = true', True),
    ],
)
def test_a_method_is_a_draft_by_its_key_and_not_by_its_title(keys, draft):
    pinkcast.init_project(".")
    write("pinkcast.toml", f"format = 1\n[methods.own]\n{keys}\n")
    assert ("Method own is a draft" in cli("forecast --method own").stdout) == draft
