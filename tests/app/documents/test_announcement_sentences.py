"""What the announcement says, read from its blocks and fields without drawing anything."""

import datetime as dt
import re
from dataclasses import replace

import pytest

from tests.internals import (
    Request,
    announcement_content,
    facts_for,
    millions,
    open_project,
    text_fields,
)
from tests.support import write
from tests.support.projects import add_settings, make_project

LIMITS = (11, 19, 33, 48)


def findings(project=None, report=None, **request):
    found = facts_for(open_project(project), Request(**request))[0]
    settings = replace(found.plan.settings, report=replace(found.options, **(report or {})))
    return replace(found, plan=replace(found.plan, settings=settings))


def said(found):
    blocks = announcement_content(found)
    parts = (getattr(block, name, "") for block in blocks for name in ("text", "caption", "alt"))
    return " ".join(filter(None, parts))


def test_the_figures_that_the_agency_announced_for_2026():
    """From the joint announcement of November 17, 2025."""
    found = findings(report={"decimals": 0, "date": dt.date(2025, 11, 17)})
    announced = {
        "date": "November 17, 2025",
        "forecast": "19",
        "lower": "13",
        "upper": "30",
        "interval_categories": "weak and average",
        "category_years": "1960–2024",
        "category_year_count": "65",
        "average_from": "19",
        "model_count": "36",
        "fitted_years": "1998–2025",
        "recent_average": "18",
        "parent_harvest": "20",
        "vessel": "Medeia",
        "vessel_years": "2018–2024",
        "vessel_mean": "1.38",
        "vessel_range": "0.87–2.15",
        "line_years": "1997–2023",
        "line_mean": "1.80",
        "line_range": "0.35–3.08",
        "similar_range": "8 to 21",
        "similar_mean": "15",
    }
    fields, text = text_fields(found), said(found)
    assert {name: fields[name] for name in announced} == announced
    for phrase in (
        "average, at 19 million fish (80% prediction interval: 13 to 30 million)",
        "near the limit between the weak and average categories",
        "close to the mean of 1.38",
        "below the mean of 1.80",
        "In the 6 earlier years with an index this low or lower",
        "surface trawl",
    ):
        assert phrase in text
    assert not re.search(r"\d\.\d+ million", text)


@pytest.mark.parametrize(
    ("value", "decimals", "limits", "text"),
    [
        (18.7, 0, LIMITS, "18.7"),
        (18.96, 0, LIMITS, "18.96"),
        (18.4, 0, LIMITS, "18"),
        (19.0, 0, LIMITS, "19"),
        (32.96, 1, LIMITS, "32.96"),
        (2.41, 0, (0.4, 2.35, 2.6, 9), "2.4"),
        (0.3, 0, LIMITS, "0.3"),
        (0.0, 0, LIMITS, "0"),
        (float("nan"), 0, LIMITS, ""),
    ],
)
def test_rounding_never_leaves_the_category(value, decimals, limits, text):
    assert millions(value, decimals, limits) == text


def test_a_forecast_just_under_a_limit_keeps_its_decimal():
    text = said(findings(report={"decimals": 0}, model="aicc"))
    assert "weak, at 18.9 million fish" in text
    assert "combines 17 regression models" in text


@pytest.mark.parametrize(
    ("asked", "present", "absent"),
    [
        ({"method": "2012"}, "exponential smoothing", "near the limit"),
        ({"method": "2018"}, "relates the harvest to the survey index by transect", "out of 100"),
        ({"method": "2020"}, "the log of survey temperature", "chosen from"),
        ({"method": "2025", "year": 2025}, "to vary with the survey vessel", "chosen from"),
        ({"method": "2023", "year": 2019}, "the first survey by the Medeia", "same vessel"),
        ({"method": "2023", "year": 2020}, "1.17 of 2018, the one earlier survey", "same vessel"),
        ({"method": "2023", "year": 2017}, "an index this high or higher", "this low"),
    ],
)
def test_each_method_and_year_has_its_own_words(asked, present, absent):
    found = findings(**asked)
    text = said(found)
    assert present in text
    assert absent not in text
    assert not re.search(r"CPUE|SST|_|\bnan\b|[{}]", text)
    assert list(text_fields(found)) == list(text_fields(findings(method="2012")))
    cited = re.findall(r"et al\. (\d{4})", text)
    listed = announcement_content(found)[-1].items
    assert sorted(cited) == sorted(re.search(r"\d{4}", work)[0] for work in listed)


def test_a_users_own_method(tmp_path):
    make_project(tmp_path, None, small=False)
    add_settings('[methods.ours]\nterms = "lag(SEAKCatch, 2)"\ntransform = "none"')
    text = said(findings(tmp_path, method="ours"))
    assert "relates the harvest to the harvest 2 years earlier" in text
    assert "does not use the survey's catches" in text


def test_it_says_how_much_and_names_the_line_by_its_harvest_year():
    """The agency's 2026 forecast, 19.33, against 18.3; and m13a's slope on temperature, -0.45."""
    text = said(findings())
    assert "6% above the average harvest of the last ten even years" in text
    assert "even-year line, the index was below the mean of 1.80 (harvest years 1998–2024" in text
    assert "warmer water in the year the juveniles go to sea means a smaller harvest" in text
    assert not re.search("odd[- ]year|record (high|low)", text)


def test_a_record_is_called_one(tmp_path):
    """With a synthetic index of 3, m13a gives 33.97, and the Medeia's highest was 2.15."""
    make_project(tmp_path, None, small=False)
    write("inputs/extra/new.csv", "JYear,CPUE\n2025,3\n")
    text = said(findings(tmp_path))
    assert "69% above the 20.1 million harvested in the parent year" in text
    assert "a record high for the Medeia" in text
    assert "would set a record" not in text
    write("inputs/extra/new.csv", "JYear,CPUE\n2025,6.5\n")
    text = said(findings(tmp_path))
    assert "5.3 times the 20.1 million" in text
    assert "would set a record, exceeding the 94.7 million of 2013" in text
