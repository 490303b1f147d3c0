"""Every method against the values that its publication or the agency's result files give."""

import re

import numpy as np
import pandas as pd
import pytest

import pinkcast
from tests.internals import FIGURE_FILES, category_limits, shipped_methods
from tests.support import cli, table
from tests.support.printed import paper_table, printed

DIAGNOSTICS = ["observed", "residual", "hat", "cooks_distance", "std_residual", "fitted"]


@pytest.fixture(scope="module")
def final(samples):
    return {
        "covariates": samples / "covariates/var2025_final.csv",
        "hauls": samples / "survey/hauls_1997_2025.csv",
    }


@pytest.fixture(scope="module")
def draft(final, tmp_path_factory):
    """The 2026 draft had earlier figures for two harvests."""
    data = pd.read_csv(final["covariates"], index_col="Year")
    data.loc[[2023, 2025], "SEAKCatch"] = [47.839511, 22.0]
    data.to_csv(path := tmp_path_factory.mktemp("draft") / "draft.csv")
    return final | {"covariates": path}


@pytest.fixture(scope="module")
def of_2023(samples):
    return {"method": "2023", "covariates": samples / "covariates/var2022_final.csv"}


def by_model(**request):
    return pinkcast.make_forecast(**request).models.set_index("model")


def assert_row(row, **texts):
    assert {name: row[name] for name in texts} == {n: printed(text) for n, text in texts.items()}


def assert_diagnostics(found, rows):
    years = found.years.set_index("Year")
    assert list(years.index) == [int(row[0]) for row in rows]
    for year, *cells in rows:
        assert_row(years.loc[int(year)], **dict(zip(DIAGNOSTICS, cells, strict=True)))


def assert_coefficients(result, rows, known_misses):
    """`known_misses` lie on a rounding boundary and round the other way (docs/reproduction.md)."""

    def key(term):
        parts = re.sub(r"as\.factor\((\w+)\)([^:]+)", r"\1[\2]", term).split(":")
        return frozenset(parts)

    ours = {(row["model"], key(row["term"])): row for row in result.coefficients.to_dict("records")}
    missed = {
        (model, text): ours[model, key(term)][name]
        for model, term, *texts in rows
        for name, text in zip(("estimate", "std_error", "t", "p_value"), texts, strict=True)
        if ours[model, key(term)][name] != printed(text)
    }
    assert list(missed) == known_misses
    for (_, text), value in missed.items():
        assert abs(value - float(text)) < 0.53 * 10 ** -len(text.partition(".")[2])
    assert len(rows) == len(ours)


def test_2026_matches_all_36_rows_of_the_final_results(samples, final):
    ours = table("forecast --covariates", final["covariates"], "--hauls", final["hauls"]).set_index(
        "model"
    )
    assert len(ours) == 36
    for name, suffix in (("raw", ""), ("calibrated", "a")):
        theirs = pd.read_csv(samples / f"results/2026_{name}_models.csv")
        rows = ours.loc[[f"m{n}{suffix}" for n in range(1, 19)]]
        bounds = np.exp(theirs[["fit", "fit_LPI", "fit_UPI"]].add(theirs.sigma**2 / 2, axis=0))
        np.testing.assert_allclose(rows[["forecast", "lower", "upper"]], bounds, rtol=0, atol=1e-6)
        np.testing.assert_allclose(
            rows[["r2", "adj_r2", "aic", "aicc", "bic", "sigma"]],
            theirs[["R2", "AdjR2", "AIC", "AICc", "BIC", "sigma"]],
            rtol=0,
            atol=1e-6,
        )


def test_2026_headline_and_rule(final):
    result = pinkcast.make_forecast(**final)
    models = result.models.set_index("model")
    assert (result.model, result.rule_choice, result.category) == ("m13a", "m5a", "average")
    assert_row(models.loc["m13a"], forecast="19.332", lower="12.553", upper="29.770")
    assert_row(models.loc["m13a"], adj_r2="0.762", aicc="23.205", mape="33.066")
    assert_row(models.loc["m1a"], mape="33.031")
    assert_row(models.loc["m5a"], forecast="19.0")
    six = by_model(**final, mape_years=6).mape
    assert (six["m13a"], six["m1a"]) == (printed("31.512"), printed("46.437"))


def test_2026_rounded_figures_are_within_a_tenth(final):
    columns = ["forecast", "lower", "upper"]
    assert (by_model()[columns] - by_model(**final)[columns]).abs().max(
        axis=None, skipna=False
    ) < 0.1


def test_2026_final_diagnostics(samples, final):
    rows = pd.read_csv(samples / "results/2026_m13a_diagnostics.csv").map("{:.2f}".format)
    rows["Year"] = rows.Year.str[:4]
    assert_diagnostics(pinkcast.diagnose("m13a", **final), rows.to_numpy().tolist())


def test_2026_draft_table_2(papers, draft):
    five, six = by_model(**draft), by_model(**draft, mape_years=6)
    rows = paper_table(papers / "forecast-2026-draft.txt", 2, 8)
    assert len(rows) == 36
    for _, model, fit, lower, upper, adj_r2, aicc, mape in rows:
        ours = (six if model.endswith("a") else five).loc[model]
        assert_row(
            ours, forecast=fit, lower=lower, upper=upper, adj_r2=adj_r2, aicc=aicc, mape=mape
        )


def test_2026_draft_tables_3_and_4(papers, draft):
    rows = [row for n in (3, 4) for row in paper_table(papers / "forecast-2026-draft.txt", n, 6)]
    misses = [
        ("m2", "-1.823"),
        ("m5", "0.410"),
        ("m7", "2.656"),
        ("m10", "-0.551"),
        ("m1a", "4.150"),
    ]
    assert_coefficients(pinkcast.make_forecast(**draft), rows, misses)


def test_2026_draft_table_5(papers, draft):
    rows = paper_table(papers / "forecast-2026-draft.txt", 5, 7)
    assert_diagnostics(pinkcast.diagnose("m13a", **draft), rows)


def test_2025(samples, final):
    file = samples / "covariates/var2024_final.csv"
    result = pinkcast.make_forecast(method="2025", covariates=file, hauls=final["hauls"])
    assert (result.year, result.model) == (2025, "m11d")
    row = result.models.set_index("model").loc["m11d"]
    assert_row(row, forecast="28.872", lower="15.744", upper="52.945", mape="101.305")


def test_2023_headlines(of_2023):
    models = by_model(**of_2023)
    assert_row(
        models.loc["m2"],
        forecast="19.187",
        lower="12.880",
        upper="28.584",
        mape="39.5",
        mape_10="36.5",
    )
    assert_row(
        models.loc["m11"],
        forecast="18.838",
        lower="12.272",
        upper="28.918",
        mape="30.2",
        mape_10="24.6",
    )


def test_2023_table_3(papers, of_2023):
    models = by_model(**of_2023)
    models[["mape", "mape_10"]] /= 100
    rows = paper_table(papers / "forecast-2023.txt", 3, 4)
    assert len(rows) == 18
    for model, five, ten, adj_r2 in rows:
        assert_row(models.loc[model], mape=five, mape_10=ten, adj_r2=adj_r2)


@pytest.mark.parametrize(("number", "model"), [(4, "m11"), (6, "m2")])
def test_2023_diagnostics_tables(papers, of_2023, number, model):
    assert_diagnostics(
        pinkcast.diagnose(model, **of_2023), paper_table(papers / "forecast-2023.txt", number, 7)
    )


def test_2023_table_5(papers, of_2023):
    assert_coefficients(
        pinkcast.make_forecast(**of_2023),
        paper_table(papers / "forecast-2023.txt", 5, 6),
        [("m13", "6.0122932")],
    )


def test_2023_influential_years_are_those_the_paper_names(of_2023):
    found = pinkcast.diagnose("m11", **of_2023)
    assert (found.influential, found.high_leverage, found.outliers) == (
        [1999, 2021],
        [1999, 2017],
        [2021],
    )
    assert (found.tests.p_value[found.tests.test == "curvature"] > 0.05).tolist() == [True, True]


def test_2018():
    result = pinkcast.make_forecast(method="2018", year=2018)
    models = result.models.set_index("model")
    assert result.model == "SEAK_CPUE_loc"
    assert list(models.terms[["SEAK_CPUE_loc", "SEAK_CPUE"]]) == ["CPUE_loc + ISTI", "CPUE + ISTI"]
    assert_row(models.loc["SEAK_CPUE_loc"], forecast="13.3", r2="0.708", aicc="164.9")
    assert_row(models.loc["SEAK_CPUE_loc"], mape="22", meape="17", lower="10", upper="23")
    assert_row(models.loc["SEAK_CPUE"], forecast="6.7", lower="5", upper="18")
    assert_row(models.loc["NSEAK_CPUE_loc"], forecast="0.0", r2="0.61", lower="0", upper="3")
    assert_row(models.loc["NSEAK_CPUE"], forecast="0.0", mape="61", meape="24")


def test_2012():
    result = pinkcast.make_forecast(method="2012", year=2012)
    models = result.models.set_index("model")
    assert_row(models.loc["trend"], c="0.45", forecast="23.4")
    assert_row(models.loc["average"], forecast="17", lower="10", upper="29")


def test_2012_adjustment_with_the_2018_papers_index():
    index = pd.read_csv(FIGURE_FILES["2018_juvenile_years"])[["JYear", "CPUE"]]
    index.merge(pinkcast.covariate_table()[["JYear", "SEAKCatch"]]).to_csv("then.csv", index=False)
    models = by_model(method="2012", year=2012, covariates="then.csv")
    assert_row(models.loc["adjusted"], forecast="10.8")


@pytest.mark.parametrize(("year", "limits"), [(2026, (11, 19, 33, 48)), (2012, (11, 19, 29, 47))])
def test_category_limits(year, limits):
    harvest = pd.read_csv(FIGURE_FILES["harvest"])
    assert category_limits(harvest.Year.to_numpy(), harvest.SEAKCatch.to_numpy(), year) == limits


def test_skill(final):
    names = ["official", "two-years-earlier", "lowest-mape", "m13a", "equal"]
    scores = pinkcast.backtest(strategies=names, covariates=final["covariates"]).scores
    mape = scores.pivot(index="strategy", columns="period", values="mape").loc[names]
    assert list(mape["2019-2025"]) == [*map(printed, ["31.6", "44.8", "30.6", "30.5", "33.7"])]
    assert list(mape["2011-2025"][1:]) == [*map(printed, ["56.3", "23.9", "26.5", "28.5"])]


ANNOUNCED = {
    "2012": (None, "17", "10", "29", "weak"),
    "2018": (None, "13", "10", "23", "weak"),
    "2020": ("SECMvar2019.csv", "12", "7", "19", "weak"),
    "2022": (None, "16", "10", "24", "weak"),
    "2023": (None, "19", "12", "29", "weak"),
    "2024": (None, "19", "12", "32", "average"),
    "2025": (None, "29", "16", "53", "average"),
    "2026": (None, "19", "13", "30", "average"),
}
"""Each method's forecast as it was announced, and that year's table where the shipped figures
have since been revised too far. NOAA named no category in 2018; 13 million lies in the weak range.
"""


@pytest.mark.parametrize("method", ANNOUNCED)
def test_each_default_headline_is_the_one_that_was_announced(method, request):
    file, *numbers, category = ANNOUNCED[method]
    covariates = file and request.getfixturevalue("samples") / "covariates" / file
    result = pinkcast.make_forecast(method=method, year=int(method), covariates=covariates)
    assert [result.forecast, result.lower, result.upper] == [*map(printed, numbers)]
    assert result.category == category


def test_only_the_draft_and_the_outlook_were_never_announced():
    assert shipped_methods().keys() - ANNOUNCED.keys() == {"2027", "june"}


def test_the_team_chose_m11_for_2023(of_2023):
    result = pinkcast.make_forecast(**of_2023)
    assert (result.model, result.forecast, result.category) == ("m11", printed("18.8"), "weak")


@pytest.mark.parametrize("year", [2026, 2025, 2023, 2018, 2012])
def test_each_method_runs_for_its_own_year_without_a_project(year):
    assert f"The {year} Southeast Alaska" in cli(f"forecast --method {year} --year {year}").stdout


@pytest.mark.parametrize("model", ["m13a", "m13"])
def test_coefficients_and_diagnostics_equal_those_of_statsmodels(model):
    result, ours = pinkcast.make_forecast(), pinkcast.diagnose(model)
    theirs = result.statsmodels_result(model)
    rows = result.coefficients[result.coefficients.model == model]
    expected = [theirs.params, theirs.bse, theirs.tvalues, theirs.pvalues]
    np.testing.assert_allclose(rows[["estimate", "std_error", "t", "p_value"]].T, expected)
    influence = theirs.get_influence()
    np.testing.assert_allclose(ours.years.cooks_distance, influence.cooks_distance[0])
    np.testing.assert_allclose(ours.years.studentized, influence.resid_studentized_external)
    simpler = result.statsmodels_result(model.replace("13", "1"))
    test = ours.tests.iloc[-1]
    assert [test.statistic, test.p_value] == pytest.approx(theirs.compare_f_test(simpler)[:2])
