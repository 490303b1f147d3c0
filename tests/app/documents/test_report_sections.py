"""The technical report's wording, from its blocks. Nothing is drawn."""

import math
import re
from dataclasses import replace

import pandas as pd
import pytest

import pinkcast
from tests.internals import (
    Request,
    blocks,
    chance_allows,
    facts_for,
    open_project,
    rank_phrase,
    technical_content,
)
from tests.support import read, write
from tests.support.projects import add_settings


def findings(**request):
    return facts_for(open_project(None), Request(**request))[0]


def text_of(content):
    return "\n".join(
        " ".join(block.items) if hasattr(block, "items") else getattr(block, "text", "")
        for block in content
    )


def tables_of(content):
    return {block.name: block for block in content if isinstance(block, blocks.Table)}


def test_coverage_is_a_count_beside_what_chance_allows():
    text = text_of(technical_content(findings()))
    assert (
        "the selection rule's 80% prediction interval in 4 of 7 years, and 3 to 7 would be expected"
        in text
    )
    assert "11 of 15 years, and 9 to 15 would be expected" in text
    # By hand: of two years at 90%, none is held with chance 0.01, and at most one with 0.19.
    assert chance_allows(2, 0.9) == (1, 2)


def test_the_sampling_error_needs_this_years_hauls(samples):
    found = findings()
    assert "sampling error cannot be shown" in text_of(technical_content(found))
    hauls = findings(hauls=samples / "survey/hauls_1997_2025.csv").plan.snapshot.hauls

    def text_with(hauls):
        plan = replace(found.plan, snapshot=replace(found.plan.snapshot, hauls=hauls))
        return text_of(technical_content(replace(found, plan=plan)))

    # By hand: 19.33 * exp(±1.3406 * 0.0928), with t on 15 degrees of freedom.
    assert "from 17.1 to 21.9 million" in text_with(hauls)
    other_catches = [haul | {"catch": 2 * haul["catch"]} for haul in hauls]
    assert "sampling error cannot be shown" in text_with(other_catches)


def test_the_printed_equation_gives_the_announced_forecast():
    content = technical_content(findings())
    (equation,) = [line for line in text_of(content).split("\n") if line.startswith("ln(H)")]
    slopes = [
        float(x.replace("−", "-").replace(" ", ""))
        for x in re.findall(r"(?:[+−] )?\d+\.\d+", equation)
    ]
    values = [float(row[-1]) for row in tables_of(content)["coefficients"].rows]
    s = float(re.search(r"s = ([\d.]+)", text_of(content))[1])
    value = sum(slope * value for slope, value in zip(slopes, values, strict=True))
    assert round(math.exp(value + s**2 / 2), 1) == 19.3


def test_the_factors_shown_are_those_in_use(samples):
    def medeia(**request):
        return tables_of(technical_content(findings(**request)))["vessels"].rows[-1][-1]

    pinkcast.init_project(".")
    write("pinkcast.toml", 'format = 1\n[survey]\ncalibration = "species"\n')
    assert medeia(hauls=samples / "survey/hauls_1997_2025.csv") == f"{1 / 1.13:.3f}"
    assert medeia() == f"{1 / 1.19:.3f}"


def test_a_settled_doubt_moves_from_the_cover_to_the_appendices():
    pinkcast.init_project(".")
    write("inputs/harvest/h.csv", "Year,Harvest\n2023,44.84\n")
    found = findings()
    (doubt,) = [doubt for doubt in found.result.doubts if doubt.blocks]
    draft = text_of(technical_content(found))
    assert draft.startswith("DRAFT")
    assert doubt.id not in draft.partition("Objective")[2]
    assert doubt.id in draft
    add_settings(f'[accepted]\n"{doubt.id}" = "Revised"')
    body, _, appendices = text_of(technical_content(findings())).partition("\nAppendices\n")
    assert not re.search(f"DRAFT|pinned|{doubt.id}", body)
    assert "The harvest for 2023 differs from the published figure." in appendices
    assert 'kept it as it is, noting: "Revised."' in appendices
    assert not re.search(f"{doubt.id}|Correct it|pinkcast accept", appendices)


@pytest.mark.parametrize(
    ("given", "phrase"),
    [
        ({"method": "2025", "year": 2025}, "only the baselines are scored"),
        ({"method": "2020", "year": 2020}, "only one model"),
        ({"model": "aicc"}, "ln(F) = Σ"),
        ({"method": "2018"}, "sampling error and nothing else"),
        ({"method": "2012"}, "F = (T + A) / 2"),
        ({"method": "mine"}, "[harvest 2 years earlier]"),
    ],
)
def test_every_kind_of_method_is_described(given, phrase):
    pinkcast.init_project(".")
    add_settings('[methods.mine]\nterms = "CPUE + lag(SEAKCatch, 2)"\ntransform = "none"')
    content = technical_content(findings(**given))
    assert phrase in text_of(content)
    assert not re.search(r"\b(nan|None|inf)\b|[{}]", text_of(content))
    tables = [block for block in content if isinstance(block, blocks.Table)]
    assert len({table.name for table in tables} - {""}) == len(tables)
    assert all(table.header[0] and all(row[0] for row in table.rows) for table in tables)
    figures = [block for block in content if isinstance(block, blocks.Figure)]
    assert all(figure.alt not in ("", figure.caption) for figure in figures)


def test_each_table_of_models_has_one_family_and_one_lowest_aicc():
    tables = tables_of(technical_content(findings()))
    for name, pattern in {"models_1": r"m\d+( †)?", "models_2": r"m\d+a"}.items():
        shown = pd.DataFrame(tables[name].rows, columns=tables[name].header)
        assert list(shown.Model.str.fullmatch(pattern)) == [True] * 18
        assert shown["ΔAICc"].astype(float).min() == 0
        assert list(shown)[-5:] == ["p", "AICc", "ΔAICc", "Leave one out (%)", "MAPE (%)"]
    assert list(tables).index("models_2") < list(tables).index("models_1")  # It has the headline.
    assert "2009–2010, which followed surveys by the Steller" in tables["models_1"].caption
    assert "{table:models}" in set(pinkcast.report_fields().field)


def test_the_temperatures_correlations_are_those_that_r_gives():
    text = text_of(technical_content(findings()))
    assert "The 16 sea surface temperature indices have correlations of 0.79 to 0.99" in text
    assert "with the survey temperature in June–July is 0.63 to 0.80" in text
    assert "{figure:temperature_correlation}" in set(pinkcast.report_fields().field)
    assert "{figure:temperature_correlation}" not in set(
        pinkcast.report_fields(method="2020").field
    )


def test_the_correlations_in_the_teams_table_for_2027(samples):
    fields = pinkcast.report_fields(covariates=samples / "covariates/var2026_final.csv")
    assert "1997–2026" in fields.set_index("field").value["{figure:temperature_correlation}"]
    request = Request("2027", covariates=samples / "covariates/var2026_final.csv")
    text = text_of(technical_content(facts_for(open_project(None), request)[0]))
    assert "have correlations of 0.78 to" in text
    assert "June–July is 0.64 to" in text


def own_report(terms, **columns):
    """The technical report of one model, with synthetic covariates."""
    pinkcast.init_project(".")
    pd.DataFrame({"JYear": range(1997, 2026), **columns}).to_csv(
        "inputs/extra/own.csv", index=False
    )
    write("pinkcast.toml", f'format = 1\n[methods.mine]\nterms = "{terms}"')
    return technical_content(facts_for(open_project("."), Request("mine"))[0])


def test_temperatures_that_differ_are_not_called_alike():
    content = own_report("NSEAK_SST_May + Far_SST_May", Far_SST_May=[7 + n % 3 for n in range(29)])
    assert "The 2 sea surface temperature indices have correlations of" in text_of(content)
    assert "share much of their information" not in text_of(content)


def test_covariates_in_any_unit_keep_their_digits():
    fry, share = ([unit * (100 + n * n % 31) for n in range(29)] for unit in (1_234_567, 1e-8))
    tables = tables_of(own_report("CPUE + fry * share", fry=fry, share=share[::-1]))
    assert tables["data"].rows[0][-2:] == ("123456700", "0.00000109")
    estimates = [float(row[1].replace("−", "-")) for row in tables["coefficients"].rows]
    expected = pinkcast.make_forecast(method="mine").coefficients.estimate.tolist()
    assert estimates == pytest.approx(expected, rel=5e-3, abs=0)


def test_an_equation_whose_terms_nearly_cancel_has_the_digits_to_give_its_result():
    content = own_report("CPUE + t + I(t^2)", t=[280.123456 + n * n % 7 / 3 for n in range(29)])
    rows = tables_of(content)["coefficients"].rows
    total = sum(float(row[1].replace("−", "-")) * float(row[-1]) for row in rows)
    stated = float(re.search(r"the equation gives (\d\.\d+)", text_of(content))[1])
    assert total == pytest.approx(stated, abs=0.005)
    assert all(row[1].strip("−") in text_of(content).partition("ln(H) =")[2][:200] for row in rows)


def test_a_tiny_covariate_is_ranked():
    values = pd.Series([1e-12, 5e-12, 6e-12, 7e-12, 2e-12])
    assert rank_phrase(values, "lowest", "highest") == "the 2nd lowest of 5"


def test_a_lagged_temperatures_axis_has_its_unit():
    content = own_report("CPUE + lag(ISTI20_JJ, 1) + I(CPUE^2)", unused=range(29))
    figure = next(x for x in content if isinstance(x, blocks.Figure) and x.name == "residuals")
    assert any(axes.get_xlabel().endswith("(°C)") for axes in figure.draw().axes)


def test_a_cut_off_is_not_printed_the_same_as_a_value_above_it():
    """The cutoff is 2p/n = 8/28."""
    content = technical_content(findings())
    assert "Leverage is above its cutoff of 0.286 in 1999 and 2017" in text_of(content)
    table = tables_of(content)["diagnostics"]
    hat = table.header.index("Leverage")
    assert [row[0] for row in table.rows if float(row[hat]) > 0.286] == ["1999", "2017"]


def test_the_files_and_counts_are_those_behind_the_values():
    pinkcast.init_project(".")
    write("inputs/harvest/h.csv", "Year,Harvest\n2024,20.12\n")
    write("inputs/notes.md", "Skipped.")
    write("inputs/old/h.csv", "Nothing of the forecast.")
    content = technical_content(findings())
    tables = tables_of(content)
    assert [row[0] for row in tables["files"].rows] == ["inputs/harvest/h.csv", "regions.geojson"]
    (published,) = [row[-1] for row in tables["sources"].rows if row[0] == "published"]
    assert f"the published figures ({published} values)" in text_of(content)


@pytest.mark.parametrize(
    ("words", "disclaimed"), [("# Notice\nOurs, {year}.", False), ("Hi", True)]
)
@pytest.mark.slow
def test_a_users_notice_replaces_every_disclaimer(words, disclaimed):
    pinkcast.init_project(".")
    add_settings('[report]\ntext = "words.md"')
    write("words.md", words)
    folder = pinkcast.write_report().folder
    for name in ("announcement", "report", "environment"):
        page = read(folder / f"{name}.html")
        assert ("not an agency product" in page) == disclaimed
        assert page.index("Administration (NOAA)") + 16 == page.index("NOAA")
        assert page.index("Game (ADF&amp;G)") + 6 == page.index("ADF&amp;G")
