"""The kinds of table that hold the survey's catches."""

from dataclasses import replace

from ...data import definitions
from ..tables.layouts import Layout, choices_for, fits
from ..tables.species import shows_species
from .given_indices import GIVEN
from .stations import with_similar_stations

IN_PART = "hauls that lack a column"


def survey_layouts(species: str = "pink") -> list[Layout]:
    hauls, indices = (
        {
            name: [alias.format(species=species) for alias in headings]
            for name, headings in definitions("columns")[kind].items()
        }
        for kind in ("hauls", "indices")
    )
    needs = [["JYear", "Year", "date"], ["catch"], ["minutes"], ["station"], ["vessel"]]
    others = "|".join(name for name in definitions("columns")["species"] if name != species)
    why = f"the index is of {species} salmon"
    choices = {**choices_for("hauls"), "table": {"prefer": [species], "avoid": others, "why": why}}
    choices["catch"] = {**choices["catch"], "avoid": f"{choices['catch']['avoid']}|{others}"}
    choices["catch"]["same"] = f"{species}|{definitions('columns')['species'][species]}"
    choices["catch"]["prefer"] = [rf"\braw\W+(catch|{species})|{species}\W+raw$", species]
    whole = Layout(
        f"{species} salmon hauls",
        hauls,
        needs,
        marks=["station", "vessel"],
        details=["species"],
        choices=choices,
        shown=lambda table: f"Southeast {species if shows_species(table, species) else ''}",
        variants=with_similar_stations,
    )
    # A bare "Number" or "Count" by station is as likely to be of specimens or of plankton.
    named = [alias for alias in hauls["catch"] if fits(alias, f"{species}|catch|caught|haul")]
    revised = definitions("warning_words")["revised"]
    also = rf"^({revised}) ?{species}s?$|^{species}s? ?({revised})$"
    in_part = replace(
        whole,
        name=IN_PART,
        aliases=hauls | {"catch": named},
        needs=[*needs[:2], ["station", "haul"]],
        choices=choices | {"catch": {**choices["catch"], "also": also}},
    )
    return [
        replace(whole, in_part=in_part),
        Layout(
            GIVEN,
            indices,
            [["JYear"], ["July_index", "June_index"]],
            choices=choices_for("indices"),
        ),
    ]
