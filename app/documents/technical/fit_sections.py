"""What the report says about the fit of the headline's regression."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from ....base.messages import count
from ....forecast.diagnostics import Diagnostics
from ....forecast.fitting.design import Columns
from ....forecast.reliance import headline_factors
from ....forecast.result import Forecast
from ...rendering.blocks import Block, Figure, Heading, Paragraph, table_block
from ...rendering.style import label
from ...words.diagnosis import decimals_apart, diagnosis
from ...words.labels import capital, plain_terms, with_unit
from ...words.wording import sentences
from ..charts import model_charts
from ..shared.credits import Citations
from ..shared.facts import Facts
from .technical_words import model_name, paragraph, say, scale_of, signed


def diagnostics(facts: Facts, cite: Citations) -> Iterator[Block]:
    result, checks = facts.result, facts.diagnostics
    if checks is None:
        return
    fit = result.fits[result.model]
    details = {"share": fit.scaled_results.rsquared, "years": count(len(checks.years), "year")}
    yield Heading("Diagnostics")
    yield paragraph(
        say(
            "diagnostics.fit", model=capital(model_name(result)), scale=scale_of(result), **details
        ),
        say("diagnostics.years"),
        *(x.replace("= -", "= −") for x in diagnosis(checks, partial(plain_terms, names=result))),
    )
    yield from _figures(result, checks, cite)
    hat = decimals_apart(checks.years.hat, checks.hat_cutoff)
    cook = decimals_apart(checks.years.cooks_distance, checks.cooks_cutoff)
    yield table_block(
        sentences(say("diagnostics.table"), say("diagnostics.bold") if checks.influential else ""),
        checks.years,
        {"Year": "Year", "observed": ("Harvest", 1), "fitted": ("Fitted", 1)}
        | {"residual": ("Log residual" if fit.logged else "Residual", 2)}
        | {"std_residual": ("Standardized residual", 2)}
        | {"hat": ("Leverage", hat), "cooks_distance": ("Cook's distance", cook)}
        | {"forecast_without": ("Forecast without the year", 1)},
        checks.years.Year.isin(checks.influential),
        "diagnostics",
    )


def _figures(result: Forecast, checks: Diagnostics, cite: Citations) -> Iterator[Block]:
    """The diagnostic figures, each after a sentence that gives its finding."""
    years = checks.years.set_index("Year")
    year = (years.observed - years.fitted).abs().idxmax()
    miss = say(
        "diagnostics.miss", year=year, observed=years.observed[year], fitted=years.fitted[year]
    )
    yield Paragraph(miss)
    draw = partial(model_charts.observed_against_fitted, checks)
    yield Figure("observed_fitted", say("diagnostics.observed_fitted"), draw, miss)

    residuals = years.std_residual.fillna(0)
    ends = {"low": signed(residuals.min()), "low_year": residuals.idxmin()}
    ends |= {"high": signed(residuals.max()), "high_year": residuals.idxmax()}
    spread = say("diagnostics.residual", **ends)
    yield Paragraph(spread)
    draw = partial(model_charts.residuals, checks, _covariates(result, years.index))
    yield Figure("residuals", say("diagnostics.residuals"), draw, spread)

    distances = years.cooks_distance.fillna(0)
    largest = say("diagnostics.largest", year=distances.idxmax(), distance=distances.max())
    yield paragraph(say("diagnostics.cook", works=cite("cook1977")), largest)
    draw = partial(model_charts.influence, checks)
    yield Figure("influence", say("diagnostics.influence"), draw, largest)


def _covariates(result: Forecast, years: pd.Index) -> dict[str, pd.Series]:
    """The headline's numeric factors in those harvest years, each by its axis's label."""
    columns, found = Columns(result.table), {}
    for factor in headline_factors(result):
        values = pd.Series(columns.values(factor.name), columns.years)
        if values.dtype.kind in "fi":
            found[label(with_unit(factor.name, result), 80)] = values[years]
    return found
