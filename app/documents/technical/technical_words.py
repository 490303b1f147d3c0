"""The words that the technical report's sections share."""

from collections import defaultdict
from collections.abc import Iterable

from ....data import prose
from ....forecast.fitting.ols import Fit
from ....forecast.replay import ENSEMBLES
from ....forecast.result import Forecast
from ...rendering.blocks import Paragraph
from ...words.labels import plain
from ...words.wording import listed, sentences, year_spans


def say(key: str, **facts: object) -> str:
    return prose("technical", key, **facts)


def paragraph(*texts: str) -> Paragraph:
    return Paragraph(sentences(*texts))


def signed(value: float, form: str = ".2f") -> str:
    return f"{value:z{form}}".replace("-", "−")


def scale_of(result: Forecast) -> str:
    """What the regressions are fitted to."""
    response = f"the {plain(result.definition.response)}"
    return response if result.additive else f"the logarithm of {response}"


def model_name(result: Forecast) -> str:
    if result.definition.kind == "smoothing":
        return "the smoothing model"
    return "the ensemble" if result.model in ENSEMBLES else f"model {result.model}"


def why_left_out(result: Forecast, kept: Iterable[int], fits: Iterable[Fit]) -> str:
    """Why a run of harvest years has gaps, where `fits` are the models that it is of."""
    years, rows = set(kept), result.table.set_index("Year", drop=False)
    rules = {rule for fit in fits for rule in fit.model.leave_out}
    reasons = defaultdict(list)
    for year in sorted(set(range(min(years), max(years))) - years):
        named = [column for column, value in rules if rows[column].get(year) == value]
        reasons["vessel" if "vessel" in named else "named" if named else "lacking"].append(year)
    vessels = dict.fromkeys(f"the {rows.vessel[year]}" for year in reasons.get("vessel", ()))
    return sentences(
        *(
            say(f"left_out.{key}", years=year_spans(own), vessels=listed(vessels))
            for key, own in reasons.items()
        )
    )
