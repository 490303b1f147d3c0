"""Which values bear on the headline, and when a doubt of one is minor. Revisions are synthetic."""

import numpy as np
import pytest
import statsmodels.formula.api as smf

import pinkcast
from tests.support import damage, write
from tests.support.projects import add_settings, put

DIFFERS = "differs-from-published"
TEMPERATURES = {"m13a": "NSEAK_SST_AMJ", "m2a": "ISTI20_JJ"}


@pytest.fixture(autouse=True)
def own_project(isolated):
    pinkcast.init_project(".")


def doubt_of(column, year, value, **request):
    write("inputs/extra/t.csv", f"JYear,{column}\n{year},{value}\n")
    (doubt,) = [x for x in pinkcast.make_forecast(**request).doubts if x.code == DIFFERS]
    return doubt


def by_statsmodels(model):
    """The forecast and its two bounds, from the project's table as it is now."""
    table = pinkcast.covariate_table().query("JYear >= 1997")
    terms = f"np.log(SEAKCatch) ~ CPUE + odd_even_factor + {TEMPERATURES[model]}"
    fit = smf.ols(terms, table[:-1]).fit()
    logged = fit.get_prediction(table[-1:]).summary_frame(alpha=0.2)
    return np.exp(logged[["mean", "obs_ci_lower", "obs_ci_upper"]].to_numpy()[0] + fit.scale / 2)


@pytest.mark.parametrize(
    ("model", "column", "year", "value", "beyond"),
    [
        ("m13a", "CPUE", 1998, 5.91, ["upper"]),
        ("m13a", "CPUE", 1998, 5.85, []),
        ("m2a", "SEAKCatch", 2017, 8.48, ["lower"]),
        ("m2a", "SEAKCatch", 2017, 8.38, []),
    ],
)
def test_either_bound_alone_can_make_a_doubt_block(model, column, year, value, beyond):
    published = by_statsmodels(model)
    doubt = doubt_of(column, year, value, model=model)
    moves = zip(["forecast", "lower", "upper"], published / by_statsmodels(model), strict=True)
    assert [name for name, ratio in moves if abs(ratio - 1) >= 0.01] == beyond
    assert (doubt.affects_headline, doubt.blocks) == (True, bool(beyond))


@pytest.mark.parametrize(
    ("terms", "year", "affects"),
    [
        ("lag(ISTI20_JJ, 1)", 2025, False),  # No row uses it yet.
        ("lag(ISTI20_JJ, 1)", 2024, True),
        ("lag(ISTI20_JJ, 1)", 2010, True),  # Its own row is left out, but the next one uses it.
        ("lag(ISTI20_JJ, 1)", 2009, False),
        ("ISTI20_JJ", 2010, False),
        ("ISTI20_JJ", 2009, True),
    ],
)
def test_a_value_bears_on_the_headline_through_the_row_that_uses_it(terms, year, affects):
    add_settings(f'[methods.mine]\nterms = "CPUE + {terms}"\nleave_out = {{ JYear = [2010] }}')
    before = pinkcast.make_forecast(method="mine").forecast
    doubt = doubt_of("ISTI20_JJ", year, 11.9, method="mine")
    assert (pinkcast.make_forecast(method="mine").forecast != before) == affects
    assert (doubt.affects_headline, doubt.blocks) == (affects, affects)


def test_a_vessel_bears_on_a_model_that_leaves_years_out_by_it():
    add_settings('[methods.mine]\nterms = "CPUE"\nleave_out = { vessel = ["Steller"] }')
    assert doubt_of("vessel", 2020, "Steller", method="mine").blocks


@pytest.mark.parametrize("column", ["ISTI20_JJ", "Icy_Strait_SST_May", "SEAK_SST_AMJJ"])
def test_each_member_of_an_ensemble_bears_on_it(column):
    assert doubt_of(column, 2020, 11.9, model="equal").blocks


def test_a_near_value_for_one_year_does_not_excuse_the_next():
    """The title doubts both harvests, and only that of 2025 has another value to compare."""
    files = damage.clean_files()
    files[damage.HARVEST] = [["Hypothetical"], ["Year", "Harvest"], [2025, 21.41], [2026, 18.4]]
    put(files)
    doubts = pinkcast.make_forecast(model="m13a").doubts
    assert [doubt.blocks for doubt in doubts if doubt.kind == "doubtful-input"] == [True]


def test_an_accepted_revision_does_not_count_against_a_minor_one():
    published = by_statsmodels("m13a")
    write("inputs/extra/t.csv", "JYear,CPUE\n1998,5.8\n2025,1.304\n")
    assert max(abs(published / by_statsmodels("m13a") - 1)) > 0.01
    (minor,) = [x for x in pinkcast.make_forecast(model="m13a").doubts if not x.blocks]
    pinkcast.accept(minor.id, reason="It is right", model="m13a")
    assert len(pinkcast.make_forecast(model="m13a", strict=True).doubts) == 2


def test_to_accept_one_other_value_is_not_to_accept_any():
    write("inputs/harvest/h.csv", "Year,Harvest\n2025,21.26\n")
    write("inputs/extra/t.csv", "JYear,SEAKCatch\n2024,30.5\n2025,NA\n")
    (doubt,) = pinkcast.make_forecast().doubts
    pinkcast.accept(doubt.id, reason="The table is wrong")
    pinkcast.make_forecast(strict=True)
    write("inputs/extra/t.csv", "JYear,SEAKCatch\n2024,40.5\n2025,NA\n")
    assert [doubt.blocks for doubt in pinkcast.make_forecast().doubts] == [True]


@pytest.mark.parametrize(("other", "doubted"), [(21.26, False), (30.5, True)])
def test_an_accepted_revision_excuses_only_the_figure_that_it_revised(other, doubted):
    write("inputs/harvest/h.csv", "Year,Harvest\n2025,23.5\n")
    (revision,) = pinkcast.make_forecast().doubts
    pinkcast.accept(revision.id, reason="The final harvest")
    write("inputs/extra/t.csv", f"JYear,SEAKCatch\n2024,{other}\n")
    assert any(doubt.blocks for doubt in pinkcast.make_forecast().doubts) == doubted
