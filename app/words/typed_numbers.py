"""The years and forecasts that a user has typed into a text."""

import re
from collections.abc import Iterable

from .field_syntax import FIELD, name_of

_NOT_NAMES = (
    "Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sept?(?:ember)?|"
    "Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?|Spring|Summer|Fall|Winter|"
    "Forecast|Harvest|Outlook|Season|Year|Alaska|Salmon|In|For|The"
)
_NAME = rf"\b(?!(?:{_NOT_NAMES})\b)[A-Z][\w&'’-]+"
_YEAR = r"\d{4}[a-z]?"
_NOT_OURS = re.compile(
    "|".join(
        [
            rf"et al\.?,? \(?{_YEAR}(?:, {_YEAR})*",
            rf"{_NAME} \({_YEAR}\)",
            rf"{_NAME} (?:and|&) {_NAME},? {_YEAR}",
            rf"{_NAME},? {_YEAR}(?:, {_YEAR})*(?=\)|; {_NAME}|, (?:pp?\.|{_NAME}))",
            rf"\. \(?{_YEAR}\)?\. ",  # In a list of references.
            r"\b\d{3}[-.–]\d{4}\b|\b\d{3}\)? \d{3} \d{4}\b",  # A telephone.
            r"(?i:\b(?:box|suite|room|ext\.?|no\.) ?|#)\d+",
            r"(?:https?://|www\.|doi:)\S+",
        ]
    )
)
"""Citations, addresses and the like, whose numbers say nothing of a forecast."""
_RANGE = re.compile(r"\b\d{1,3}(?:\.\d+)?\s*(?:to|and|[-–])\s*\d[\d.]*")
"""As in "11 to 19 million", which is a category or an interval, and not a forecast."""


def gives_forecast(words: str, year: int, forecast: float) -> bool:
    """Whether a text gives it by a field, or as a typed number that is not another year's."""
    fields = {name_of(found) for found in FIELD.finditer(words)}
    if fields & {"forecast", "forecast_sentence"}:
        return True
    if "figure:forecast" in fields and not re.search(
        r"(?i)\d[\s-]*(million|M\b)|,\d{3},000\b", words
    ):
        return True
    dated = re.sub(r"\{+ *(year|title) *\}+", str(year), _RANGE.sub(" ; ", words))
    return _may_be_of(dated, year) and any(
        _may_be_of(sentence, year) and _numbers(sentence, _ways_to_write(forecast))
        for sentence in re.split(r"\n|(?<=[.!?]) (?=[A-Z])", dated)
    )


def _may_be_of(words: str, year: int) -> bool:
    """Whether they name that year, or none."""
    return year in (years_in(words) or [year])


def years_in(words: str) -> list[int]:
    return [*map(int, _numbers(words, [r"(?:19|20)\d\d"]))]


def is_typed(words: str, millions: float) -> bool:
    """Whether they give that many millions of fish, to any rounding."""
    return millions == millions and bool(_numbers(words, _ways_to_write(millions)))


def plain_figures(words: str, year: int, forecast: float) -> list[str]:
    """A year and its forecast, as the text gives them."""
    return _numbers(words, [*_ways_to_write(forecast), str(year)])


def _ways_to_write(forecast: float) -> list[str]:
    whole, *finer = (re.escape(f"{forecast:.{decimals}f}") for decimals in range(4))
    exact = "|".join(finer)
    return [
        rf"(?:{exact}|{whole}(?:\.0)?)[\s-]*(?:(?i:million)|M\b)",
        rf"(?:{exact})(?!\s*(?:%|°|percent|degrees))",
        f"{round(forecast) * 10**6:,}",
        f"{round(forecast * 10) * 10**5:,}",
    ]


def _numbers(words: str, forms: list[str]) -> list[str]:
    """The numbers of these forms that stand alone, outside citations and addresses."""
    pattern = rf"(?<![\w$])(?<!\d[.,])(?:{'|'.join(forms)})(?!\w|[.,]\d)"
    return list(dict.fromkeys(re.findall(pattern, without_citations(words))))


def without_citations(words: str) -> str:
    return _NOT_OURS.sub(" ; ", words)


def sentences_in(paragraphs: Iterable[str]) -> list[str]:
    parts = (re.split(r"(?<=[.!?]) (?=[A-Z{])", " ".join(text.split())) for text in paragraphs)
    return [sentence for own in parts for sentence in own if sentence]
