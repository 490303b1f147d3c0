"""The words that the technical report's sections share."""

from ....data import prose
from ....forecast.replay import ENSEMBLES
from ....forecast.result import Forecast
from ...rendering.blocks import Paragraph
from ...words.labels import plain
from ...words.wording import sentences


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
