"""The forecast's figures that more than one document may show, with their words."""

from dataclasses import replace
from functools import partial

import pandas as pd

from ....forecast.diagnostics import Diagnostics
from ....forecast.fitting.distribution import millions
from ....forecast.result import Forecast
from ...project.snapshot import survey_years
from ...rendering.blocks import Figure
from ...words import wording
from ...words.forecast_causes import say, start_of, why
from ..charts import forecast_charts


def fit(result: Forecast, diagnostics: Diagnostics | None, decimals: int) -> Figure:
    shown = survey_years(result.table).set_index("Year")[result.definition.response].dropna()
    caption = say(
        "fit.caption",
        subject=wording.subject(result),
        line=say("fit.fitted" if diagnostics else "fit.replayed"),
        year=result.year,
        forecast=say(
            "fit.point" if pd.isna(result.lower) else "fit.interval",
            interval=wording.interval_name(result),
            noun=result.noun,
        ),
    )
    below = int((shown < result.forecast).sum())
    place = {0: "fit.lowest", len(shown): "fit.highest"}.get(below, "fit.among")
    alt = say(
        "fit.alt",
        year=result.year,
        forecast=millions(result.forecast, decimals, result.category_limits),
        category=result.category,
        place=say(place, n=below, total=len(shown)),
        least=millions(shown.min(), decimals),
        least_year=shown.idxmin(),
        most=millions(shown.max(), decimals),
        most_year=shown.idxmax(),
        noun=result.noun,
    )
    draw = partial(forecast_charts.harvest_and_forecast, for_charts(result), diagnostics)
    return Figure("forecast", caption, draw, alt)


def contributions(result: Forecast) -> Figure:
    caption = say("causes.caption", start=start_of(result), year=result.year, noun=result.noun)
    alt = say("causes.alt", why=why(result, 1), forecast=result.rounded, noun=result.noun)
    return Figure(
        "contributions", caption, partial(forecast_charts.contributions, for_charts(result)), alt
    )


def for_charts(result: Forecast) -> Forecast:
    """The forecast without its doubts and remarks, so that a change in those redraws no chart."""
    return replace(result, doubts=(), warnings=(), reason="")
