"""How alike the temperatures are that the models choose among."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from ....data import in_celsius, sst_index
from ....forecast.reliance import headline_factors
from ....forecast.result import Forecast
from ...rendering.blocks import Block, Figure, Paragraph
from ...words.labels import plain, short_label
from ...words.wording import sentences, year_spans
from ..charts import sea_charts
from .data_sections import columns_offered
from .technical_words import say, signed

MIN_YEARS = 10
"""A correlation from fewer years says too little to be quoted."""
MOST_DRAWN = 25
STRONG = 0.6


def temperature_correlation(result: Forecast) -> Iterator[Block]:
    """Each pair is correlated over the years that have both, the forecast's own among them."""
    names = [name for name in columns_offered(result) if in_celsius(name, result.sst_sources)]
    values = result.table.set_index("JYear")[names].select_dtypes("number")
    every = values.corr(min_periods=MIN_YEARS)
    paired = every.index[every.count() > 1]
    if paired.empty:
        return
    every = every.loc[paired, paired]
    finding = sentences(*_findings(result, every))
    used = [factor.column for factor in headline_factors(result)]
    drawn = paired.isin(sorted(paired, key=lambda name: name not in used)[:MOST_DRAWN])
    caption = sentences(
        say("correlation.caption", years=year_spans(values[paired].dropna(thresh=2).index)),
        "" if drawn.all() else say("correlation.some", shown=MOST_DRAWN, total=len(paired)),
    )
    titles = [short_label(name, result) for name in paired[drawn]]
    draw = partial(sea_charts.correlations, every.loc[drawn, drawn].to_numpy(), titles)
    yield Paragraph(finding)
    yield Figure("temperature_correlation", caption, draw, finding)


def _findings(result: Forecast, every: pd.DataFrame) -> Iterator[str]:
    """The sea surface indices among themselves, and each other temperature with them."""
    surface = [name for name in every if sst_index(name, result.sst_sources)]
    pairs = every.mask(np.eye(len(every), dtype=bool))
    if among := _range(pairs.loc[surface, surface]):
        yield say("correlation.surface", n=len(surface), values=among)
        for name in every.index.drop(surface):
            if own := _range(pairs.loc[[name], surface]):
                yield say("correlation.other", name=plain(name, result), values=own)
    else:
        yield say("correlation.all", n=len(every), values=_range(pairs))
    if pairs.min(axis=None) >= STRONG:
        yield say("correlation.strong")


def _range(pairs: pd.DataFrame) -> str:
    if pairs.isna().all(axis=None):
        return ""
    return " to ".join(dict.fromkeys(map(signed, (pairs.min(axis=None), pairs.max(axis=None)))))
