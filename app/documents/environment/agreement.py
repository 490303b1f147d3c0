"""How the temperature products agree, where there are two."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from ....data import PUBLISHED_SOURCE
from ...rendering.blocks import Block, Figure, Heading, Paragraph, table_block
from ...words.labels import plain, short_label
from ..charts import sea_charts
from .conditions import Conditions, say

MIN_YEARS = 3


def agreement(conditions: Conditions) -> Iterator[Block]:
    if len(conditions.products) < 2:
        return
    yield Heading("How the temperature products agree")
    if (pairs := _pairs(conditions)).empty:
        yield Paragraph(say("agreement.too_few"))
        return
    used, usual = conditions.used or (), conditions.settings.title_of(PUBLISHED_SOURCE)
    leading = pairs.other.isin(used) | pairs.usual.isin(used)
    shown = pairs[leading].iloc[0] if leading.any() else pairs.iloc[0]
    size, side = round(abs(shown.gap), 2), "warmer" if shown.gap > 0 else "colder"
    r = f"{shown.r:z.2f}".replace("-", "−")
    finding = say(
        "agreement.finding",
        years=shown.years,
        name=plain(shown.usual),
        other=conditions.settings.title_of(shown.source),
        usual=usual,
        gap=say("agreement.gap", size=size, side=side) if size else say("agreement.no_gap"),
        correlation="" if pd.isna(shown.r) else say("agreement.correlation", r=r),
    )
    yield Paragraph(f"{finding} {say('agreement.meaning')}")
    alike = pairs[pairs.usual == shown.usual]
    titles = dict(zip(alike.other, map(conditions.settings.title_of, alike.source), strict=True))
    titles = {shown.usual: usual} | titles
    lines = conditions.yearly(titles)
    caption = say("agreement.caption", name=plain(shown.usual))
    yield Figure("products", caption, partial(sea_charts.by_year, lines, titles, "SST"), finding)
    yield table_block(
        say("agreement.table", usual=usual),
        pairs.assign(other=[short_label(name, conditions.settings) for name in pairs.other]),
        {"other": "Index", "years": ("Years", 0), "r": ("Correlation", 2)}
        | {"gap": ("Mean difference (°C)", 2), "spread": ("Its standard deviation (°C)", 2)},
        leading,
        "products",
    )


def _pairs(conditions: Conditions) -> pd.DataFrame:
    """Each other product's indices against Coral Reef Watch's, over the years that have both."""
    rows, table = [], conditions.table
    for index in conditions.all_indices:
        column, usual = index.column, index._replace(source=PUBLISHED_SOURCE).column
        if column != usual and usual in table:
            both = table[[column, usual]].dropna().astype(float)
            if len(both) >= MIN_YEARS:
                gap, r = both[column] - both[usual], both.corr().iloc[0, 1]
                rows.append((column, usual, index.source, len(both), r, gap.mean(), gap.std()))
    return pd.DataFrame(rows, columns=["other", "usual", "source", "years", "r", "gap", "spread"])
