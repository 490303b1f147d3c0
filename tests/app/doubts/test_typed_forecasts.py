"""Typed forecasts are checked sentence by sentence.

The published forecasts are 19.3 million for 2026, by pinkcast, and 29 million for 2025, as issued.
"""

import re
import shutil
from xml.sax.saxutils import escape

import pytest

import pinkcast
from tests.support import damage, read, synthetic, write
from tests.support.projects import add_settings
from tests.support.word import run, word_file


def stale(year=2026, **request):
    doubts = pinkcast.make_forecast(year=year, **request).doubts
    return [doubt for doubt in doubts if doubt.kind == "stale-text"]


@pytest.fixture
def own_text():
    pinkcast.init_project(".")
    add_settings('[report]\ntext = "words.md"')


@pytest.mark.parametrize(
    "sentence",
    [
        "We expect **91.3 million** pink salmon.",
        "The {year} harvest is forecast to be average, at 29 million fish.",
        "After 21.3 million in 2025, we expect 29 million.",
        "Based on the 2025 survey, our forecast is 29,000,000 fish.",
        "About 33 million pink salmon are expected.",
        "Seiners can expect to bring in 91.3 million this summer.",
        "The forecast is 13.9.",
        "The model puts the 2026 harvest at 1.93 million.",
        "The forecast for 2027 is 19.3 million.",
        "It is 19.3 million (80% prediction interval: 16.4 to 52.3 million).",
        "Last year's forecast of 92 million was too high.",
        "The 2025 harvest forecast of 29 million pink salmon is below the recent average.",
    ],
)
def test_another_forecast_is_a_doubt_that_quotes_it(own_text, sentence):
    write("words.md", f"# Outlook\nWe forecast {{forecast}} million.\n{sentence}\n")
    (doubt,) = stale()
    assert doubt.blocks and sentence.replace("*", "") in doubt.message


def test_true_sentences_pass(own_text):
    sentences = [
        "We expect 19 million pink salmon, or 19.3 million to be exact.",
        "We expect about 20 million.",
        "Last year's forecast of 29 million was too high, and the harvest was 21.3 million.",
        "In 2025, we forecast 29 million fish.",
        "This is lower than the 2025 forecast of 29 million.",
        "The forecast is close to the 20.1 million harvested in 2024.",
        "We expect between 13 and 30 million, and more than 11 million in nine years of ten.",
        "The forecast is weaker than the recent average of 35.7 million, at {forecast} million.",
        "The hatchery forecast is 2.5 million. Prince William Sound expects 45.5 million.",
        "The forecast is 9.7 million lower than last year's.",
        "Our forecasts have missed by 7.8 million fish on average.",
        "The record was 94.7 million in 2013, when the forecast was 54 million.",
        "The 95% interval is 10 to 37 million.",
        "The 1990 forecast was 11.5 million.",
        "We expect the catch to be worth $45.5 million, and to weigh 67.5 million pounds.",
        "\n# For reviewers\nWith the other rule the forecast is 17.5 million.",
    ]
    write("words.md", "\n".join(sentences))
    assert stale() == []


def test_the_agencys_announcement_passes_for_its_own_year_alone(papers):
    pinkcast.init_project(".")
    add_settings('[report]\nannouncement = "ours.docx"')
    paragraphs = [" ".join(x.split()) for x in read(papers / "announcement-2026.txt").split("\n\n")]
    word_file(*(run(escape(text)) for text in paragraphs))
    assert stale() == []
    for name, rows in damage.clean_files().items():
        write(name, synthetic.csv_text(rows))
    paragraphs[0] = paragraphs[0].replace("2026", "{year}").replace("19 m", "{forecast} m")
    word_file(*(run(escape(text)) for text in paragraphs))
    (doubt,) = stale(2027)
    assert "But this forecast is for 2027" in doubt.message


@pytest.fixture(scope="module")
def frozen_folder(tmp_path_factory):
    folder = pinkcast.init_project(tmp_path_factory.mktemp("typed"))
    write(folder / "pinkcast.toml", 'format = 1\n[report]\ntext = "words.md"\n')
    write(folder / "words.md", "\n".join(OLD))
    pinkcast.freeze(folder)
    return folder


OLD = [
    "A catch of 19.3 million in 2026 would be welcome.",
    "The 2026 forecast rests on a full survey.",
    "The record harvest was 94.7 million, in 2013.",
    "The 2025 forecast was too high.",
]


@pytest.mark.parametrize(
    ("sentence", "is_stale"),
    [
        (OLD[0].replace("2026", "2027"), True),
        (OLD[1], True),
        (OLD[1].replace("2026", "2027"), False),
        (OLD[3].replace("2025", "2026"), False),
        ("The 2026 forecast of 19.3 million was close to the harvest.", False),
    ],
)
def test_a_sentence_with_an_earlier_issues_figures_is_stale(frozen_folder, sentence, is_stale):
    shutil.copytree(frozen_folder, ".", dirs_exist_ok=True)
    for name, rows in damage.clean_files().items():
        write(name, synthetic.csv_text(rows))
    write("words.md", f"We expect {{forecast}} million. {sentence} {OLD[2]}")
    assert [sentence in doubt.message for doubt in stale(2027)] == [True] * is_stale


def test_a_stale_sentence_does_not_hide_a_mistyped_one(frozen_folder):
    shutil.copytree(frozen_folder, ".", dirs_exist_ok=True)
    write("words.md", f"{OLD[0]} We expect 52.2 million.")
    assert {doubt.code for doubt in stale(model="m2a")} == {"stale-words", "wrong-forecast"}


def test_a_correction_may_name_the_forecast_that_it_replaces(frozen_folder):
    shutil.copytree(frozen_folder, ".", dirs_exist_ok=True)
    assert stale() == []
    (doubt,) = stale(model="m2a")
    assert re.search("still says what it did in issued/2026: .A catch of 19.3", doubt.message)
    write("words.md", "Our original forecast of 19.3 million was wrong.")
    assert stale(model="m2a") == []
    write("words.md", "So we expect 19.3 million.")
    assert stale(model="m2a")
    write("words.md", "Processors should hire crews for 19.3 million.")
    assert stale(model="m2a")


def test_a_title_and_a_published_reason_are_checked_too(own_text):
    write("words.md", "# 2025 Pink Salmon Forecast\n")
    assert "this forecast is for 2026" in stale()[0].message
    add_settings('[years.2026]\nreason = "It gives a forecast of 29 million."')
    write("words.md", "# 2026 Pink Salmon Forecast\n**For reviewers**\n\n{model_reason}")
    assert stale() == []
    write("words.md", "{model_reason}")
    assert "forecast of 29 million" in stale()[0].message
