"""Is it better? The reference values were computed apart from pinkcast, with statsmodels."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.multitest import multipletests

import pinkcast
from tests.internals import holm
from tests.support import cli, error, table, write
from tests.support.printed import printed


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("NSEAK_SST_May", "25.005 -1.469 -7.497 4.560 -1.070 0.000257"),
        ("Chatham_SST_AMJ", "26.272 -0.202 -3.436 3.032 -0.767 0.000295"),
        ("SEAK_SST_MJJ", "34.646 8.173 1.151 15.194 7.550 0.0134"),
        ("ISTI20_JJ", "37.399 10.926 -8.125 29.977 8.097 0.0174"),
    ],
)
def test_the_published_candidates(name, figures):
    found = pinkcast.compare()
    row = found.set_index("candidate").loc[name]
    columns = ["mape", "difference", "difference_lower", "difference_upper", "delta_aicc", "p"]
    assert row[columns].tolist() == [*map(printed, figures.split())]
    assert (row.n, row.verdict, found.attrs["mape"]) == (
        28,
        "no clear difference",
        printed("26.473"),
    )


@pytest.mark.parametrize(
    ("arguments", "figures"),
    [
        ("ISTI20_JJ --added", "28.916 2.442 -1.440 6.325"),
        ("SEAK_SST_MJJ --added", "25.668 -0.806 -4.710 3.099"),
        ("'ISTI20_JJ + NSEAK_SST_AMJ'", "28.916 2.442 -1.440 6.325"),
        ("'nseak_sst_amj + CPUE + ISTI20_JJ' --added", "28.916 2.442 -1.440 6.325"),
    ],
)
def test_a_candidate_can_join_all_of_the_references_terms(arguments, figures):
    (row,) = table(f"compare {arguments}").itertuples()
    found = [row.mape, row.difference, row.difference_lower, row.difference_upper]
    assert found == [*map(printed, figures.split())]
    assert "replaces" not in cli(f"compare {arguments}").stdout


def test_an_added_candidates_coefficient_is_that_of_the_whole_model():
    rows, terms = pinkcast.covariate_table(), "CPUE + odd_even_factor + NSEAK_SST_AMJ"
    fit = smf.ols(f"np.log(SEAKCatch) ~ {terms} + ISTI20_JJ", rows).fit()
    found = pinkcast.compare("ISTI20_JJ", added=True)
    assert [found.coefficient[0], found.p[0]] == pytest.approx(
        [fit.params.ISTI20_JJ, fit.pvalues.ISTI20_JJ]
    )
    assert (found.attrs["terms"], found.attrs["replaces"]) == (terms, None)


def test_the_screen_says_what_is_replaced_and_when_to_add():
    shown = cli("compare ISTI20_JJ 'lag(SEAK_SST_May, 1)'").stdout
    assert "Each candidate replaces NSEAK_SST_AMJ in m13a." in shown
    assert "--added" not in shown
    assert "CPUE_raw together with NSEAK_SST_AMJ, not in its place, use --added." in (
        cli("compare CPUE_raw ISTI20_JJ").stdout
    )
    assert "added=True" in pinkcast.compare("CPUE_raw").attrs["advice"]
    for nothing_to_replace in ("--added", "--against m1a"):
        shown = cli(f"compare CPUE_raw {nothing_to_replace}").stdout
        assert ("is added to all of" in shown, "--added" in shown) == (True, False)


def test_the_command_ends_with_a_sentence_and_draws():
    shown = cli("compare --out out").stdout
    assert shown.splitlines()[-1] == "None of the 20 is clearly better than m13a."
    assert Path("out/comparison.png").read_bytes().startswith(b"\x89PNG")
    assert pd.read_csv("out/comparison.csv").equals(table("compare"))
    # Alone, its interval decides; among twenty, it does not.
    assert table("compare seak_sst_mjj").verdict.tolist() == ["worse"]


def with_columns(**columns):
    """Synthetic covariates beside the published ones."""
    pinkcast.init_project(".")
    frame = pd.DataFrame(columns, pd.RangeIndex(1997, 2026, name="JYear"))
    write("inputs/extra/own.csv", frame.round(6).to_csv())
    return pinkcast.covariate_table()


@pytest.mark.slow
def test_noise_is_not_called_better_and_a_true_covariate_is():
    draw, logged = np.random.default_rng(7), np.log(pinkcast.covariate_table().SEAKCatch.to_numpy())
    noise = {f"noise{n}": draw.normal(size=29) for n in range(200)}
    with_columns(**noise, true=logged + draw.normal(0, 0.04, 29), copy=logged)
    for against in ("m13a", "m1a"):
        found = pinkcast.compare("noise*", against=against)
        assert (len(found), "better" in set(found.verdict)) == (200, False)
    found = pinkcast.compare(["true", "copy", "noise1"])
    assert found.attrs["conclusion"] == (
        "1 of the 2 is clearly better than m13a: true. "
        "But true follows the harvest suspiciously closely and has no value for the 2026 forecast."
    )
    assert "the harvest itself" in found.attrs["left_out"]["copy"]


def test_a_verdict_that_cannot_be_used_has_a_caution():
    draw, rows = np.random.default_rng(3), pinkcast.covariate_table()
    logged = np.log(rows.SEAKCatch.fillna(20).to_numpy())
    fit = smf.ols("np.log(SEAKCatch) ~ CPUE + odd_even_factor + NSEAK_SST_AMJ", rows).fit()
    plankton = np.append(fit.resid, 0) + draw.normal(0, 0.08, 29)
    with_columns(
        leak=logged + draw.normal(0, 0.1, 29),
        mirror=-np.exp(logged) + draw.normal(0, 3, 29),
        plankton=plankton,
        anomaly=np.append(fit.resid, 0) + draw.normal(0, 0.01, 29),
        regime=[*"aaab" * 7, "c"],
        late=np.append(plankton[:-1], np.nan),
    )
    found = pinkcast.compare(
        ["leak", "mirror", "plankton", "anomaly", "regime", "late", "lag(late, 1)"], added=True
    )
    assert found.set_index("candidate").caution.to_dict() == {
        "leak": "follows the harvest suspiciously closely",
        "mirror": "follows the harvest suspiciously closely",
        "plankton": "",
        "anomaly": "follows the harvest suspiciously closely",
        "regime": "has a new category for the 2026 forecast",
        "late": "has no value for the 2026 forecast",
        "lag(late, 1)": "",
    }
    assert cli("compare plankton --added").stdout.endswith(
        "With plankton added, the model is clearly better than m13a.\n"
    )
    shown = cli("compare leak")
    assert re.search(r"(?s) better \*.*\n\* leak: follows", shown.stdout)
    assert re.search(r"Warning: leak has a correlation of 0\.9\d+ with the log of", shown.stderr)
    assert "correlation of -0.9" in cli("compare mirror").stderr
    assert table("compare late --year 2025").caution.isna().all()


@pytest.mark.parametrize("year", [2013, 2016, 2026])
def test_no_real_covariate_is_suspected(year):
    """Before 2013, CPUE has a correlation of 0.92 with the harvest."""
    method = '[methods.bare]\nterms = "odd_even_factor"\n'
    write(pinkcast.init_project(".") / "pinkcast.toml", f"format = 1\n{method}")
    found = pinkcast.compare(method="bare", against="m1", year=year, first_year=2005)
    assert "CPUE" in found.candidate.tolist()
    assert not found.caution.str.contains("closely").any()


def test_a_categorys_coefficient_names_its_level():
    rows = with_columns(warm=["yes", *["no", "no", "yes", "yes"] * 7])
    terms = "CPUE + odd_even_factor + NSEAK_SST_AMJ + warm"
    fit = smf.ols(f"np.log(SEAKCatch) ~ {terms}", rows).fit()
    found = pinkcast.compare(["warm", "ISTI20_JJ"], added=True).set_index("candidate")
    assert found.level.to_dict() == {"warm": "warm[no]", "ISTI20_JJ": ""}
    assert found.coefficient["warm"] == pytest.approx(-fit.params["warm[T.yes]"])
    assert "The coefficient is that of warm[no]" in cli("compare warm --added").stdout


def test_a_star_between_two_columns_crosses_them_and_elsewhere_is_a_wildcard():
    found = pinkcast.compare(["isti20_jj * CPUE", "Chatham*May"]).candidate
    assert sorted(found) == ["Chatham_SST_May", "ISTI20_JJ + ISTI20_JJ:CPUE"]


def test_only_doubts_on_the_compared_columns_are_repeated():
    pinkcast.init_project(".")
    write("inputs/extra/slip.csv", "JYear,SEAK_SST_May\n2010,12.5\n")
    assert "SEAK_SST_May 2010" in cli("compare SEAK_SST_May").stderr
    assert "doubt" not in cli("compare ISTI20_JJ").stderr


def test_a_candidate_with_gaps_meets_the_reference_on_its_own_years():
    values = np.random.default_rng(1).normal(size=29)
    values[[3, 15, 22]] = np.nan
    rows = with_columns(gappy=values).dropna(subset=["gappy", "SEAKCatch"])

    def fit(term, rows):
        return smf.ols(f"np.log(SEAKCatch) ~ CPUE + odd_even_factor + {term}", rows).fit()

    def errors(term):
        return np.array(
            [
                100
                * abs(
                    np.exp(fit(term, rows[rows.Year < year]).predict(own)) / own.SEAKCatch - 1
                ).iloc[0]
                for year, own in rows[rows.Year >= 2011].groupby("Year")
            ]
        )

    ours, theirs, whole = errors("gappy"), errors("NSEAK_SST_AMJ"), fit("gappy", rows)
    expected = [25, whole.params.gappy, whole.pvalues.gappy]
    expected += [whole.aic - fit("NSEAK_SST_AMJ", rows).aic, ours.mean(), (ours - theirs).mean()]
    expected += stats.ttest_rel(ours, theirs).confidence_interval()
    assert table("compare gappy").iloc[0, 1:9].tolist() == pytest.approx(expected)
    assert "2011-2012, 2014-2019, 2021-2025." in cli("compare gappy").stderr


def test_what_cannot_be_compared_is_named():
    with_columns(short=[np.nan] * 22 + [*range(1, 8)], signed=np.arange(29) - 3.0, flat=[1.0] * 29)
    terms = ["short", "log(signed)", "flat", "SEAKCatch", "NSEAK_SST_AMJ"]
    found = pinkcast.compare([*terms, "log(lag(SEAKCatch, 2))", "CPUE:ISTI20_JJ"])
    assert sorted(found.attrs["left_out"]) == sorted(terms)
    assert sorted(found.candidate) == ["CPUE:ISTI20_JJ", "log(lag(SEAKCatch, 2))"]
    assert "SEAKCatch: it is itself an outcome" in error("compare SEAKCatch")
    assert "Try ISTI20_JJ" in error("compare ISTI20_J")
    assert "not a single model" in error("compare --against equal")
    assert "no family of regressions" in error("compare --method 2012")
    assert "needs 5" in error("compare --from 2023")


def test_holm_agrees_with_statsmodels(monkeypatch):
    monkeypatch.setattr("gc.collect", lambda: 0)  # statsmodels calls it every time.
    for p in np.random.default_rng(2).uniform(0, 0.06, (50, 6)) ** 1.2:
        assert holm(p).tolist() == multipletests(p, method="holm")[0].tolist()
