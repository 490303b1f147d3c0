"""What was unusual reaches the reader, and each sentence is true. New seasons are synthetic."""

import pytest

import pinkcast
from tests.support import damage, read, write
from tests.support.projects import add_settings, put


def new_project(files):
    pinkcast.init_project(".")
    put(files)


def fields(**request):
    return pinkcast.report_fields(**request).set_index("field").value


def accept_all():
    doubts = pinkcast.make_forecast(model="m13a").doubts
    pinkcast.accept([x.id for x in doubts if x.blocks], reason="A heat wave", model="m13a")


def test_a_routine_revision_is_no_caveat():
    files = damage.clean_files()
    files[damage.HARVEST][-2][1] += 3_000_000
    new_project(files)
    accept_all()
    found = fields(model="m13a")
    assert found["{caveats}"] == found["{correction}"] == ""
    assert "80 years out of 100" in found["{interval_sentence}"]


@pytest.mark.parametrize(("left_out", "told"), [(2019, True), (2020, False)])
def test_an_accepted_gap_is_told_only_if_the_model_uses_its_year(left_out, told):
    hauls = [row for row in damage.season_hauls(2020) if row[3:5] != [7, "ISA"]]
    new_project({"inputs/hauls/2020.csv": hauls})
    add_settings(f'[methods.mine]\nterms = "CPUE"\nleave_out = {{ JYear = [{left_out}] }}')
    doubts = pinkcast.make_forecast(method="mine").doubts
    pinkcast.accept([x.id for x in doubts], reason="A storm", method="mine")
    assert ("missed some stations" in fields(method="mine")["{caveats}"]) == told


def test_an_index_that_is_given_for_june_alone_is_not_ranked():
    files = damage.clean_files()
    files[damage.HAULS] = [
        ["Year", "Vessel", "June pink", "July pink"],
        [2026, "Medeia", 1.4, None],
    ]
    new_project(files)
    found = fields(model="m13a")
    assert "no catches for July 2026" in found["{caveats}"]
    assert "cannot be ranked" in found["{index_sentence}"]
    write("words.md", "The index was {index_rank} years.")
    add_settings('[report]\ntext = "words.md"')
    assert "lacks July cannot be compared" in "".join(x.message for x in pinkcast.check().doubts)


@pytest.mark.slow
def test_an_accepted_heat_wave_is_told_in_every_document_even_after_freezing():
    files = damage.clean_files()
    files[damage.SST][-1][1:] = [degrees + 3 for degrees in files[damage.SST][-1][1:]]
    new_project(files)
    accept_all()
    frozen = pinkcast.freeze(model="m13a")
    for folder in (frozen, pinkcast.write_report().folder):
        public, report, sea = (
            read(folder / f"{x}.html") for x in ("announcement", "report", "environment")
        )
        assert "less certain than usual" in public and "years out of 100" not in public
        assert "in the fitted years" in report.partition(">Data<")[0]
        assert "A heat wave" in sea


def test_a_middling_index_is_not_called_low():
    new_project(damage.clean_files())
    found = fields(model="m13a")
    assert found["{index_rank}"] == "near the middle of the 30"
    assert "with the most similar index" in found["{similar_sentence}"]


@pytest.mark.slow
def test_the_documents_of_2018_know_no_satellite_and_no_joint_survey():
    folder = pinkcast.write_report(method="2018", out="review").folder
    for name in ("announcement", "report", "environment"):
        text = read(folder / f"{name}.html")
        assert "Coral Reef Watch" not in text and "jointly" not in text
    assert "extrapolates beyond the fitted years" in read(folder / "report.html")
    labels = pinkcast.report_figures(method="2018")["observed_fitted"].axes[0].texts
    assert {"2013", "2015", "2009"} <= {label.get_text() for label in labels}
