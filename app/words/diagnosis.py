"""A model's diagnostics in sentences, for the command line and the report alike."""

from collections.abc import Callable, Iterator

import pandas as pd

from ...forecast.diagnostics import (
    CURVATURE,
    SIGNIFICANCE,
    TUKEY,
    WITHOUT_CANDIDATE,
    Diagnostics,
    FTest,
)
from .wording import listed

Namer = Callable[[str], str]
"""What puts a term into words."""


def diagnosis(found: Diagnostics, said: Namer = str) -> list[str]:
    return [*_fit(found, said), *_curvature(found, said), *_single_years(found)]


def decimals_apart(values: pd.Series, cutoff: float) -> int:
    """Two decimals, or as many more as print no value the same as the cutoff."""
    apart = (n for n in range(2, 6) if f"{cutoff:.{n}f}" not in {f"{x:.{n}f}" for x in values})
    return next(apart, 6)


def p_text(p_value: float) -> str:
    return "<0.001" if p_value < 0.001 else f"{p_value:.3f}"


def _p(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def _f(test: FTest) -> str:
    freedom = f"{test.df} and {test.residual_df} degrees of freedom"
    return f"F = {test.statistic:.2f} on {freedom}, {_p(test.p_value)}"


def _fit(found: Diagnostics, said: Namer) -> Iterator[str]:
    if nested := found.against:
        verdict = "fits" if nested.p_value < SIGNIFICANCE else "does not fit"
        models = f"Model {nested.fuller} {verdict} clearly better than {nested.simpler}"
        yield f"{models} ({_f(nested)})."
    if overall := found.overall:
        verdict = "is" if overall.p_value < SIGNIFICANCE else "is not"
        yield f"The regression as a whole {verdict} significant ({_f(overall)})."
    for test in found.tests[found.tests.test == WITHOUT_CANDIDATE].itertuples():
        verdict = "improves" if test.p_value < SIGNIFICANCE else "does not clearly improve"
        yield (
            f"Adding the term for {said(test.term)} {verdict} the fit (F = {test.statistic:.1f}, "
            f"{_p(test.p_value)})."
        )


def _curvature(found: Diagnostics, said: Namer) -> Iterator[str]:
    """Where Tukey's test finds a lack of fit, no sentence may read as if there were none."""
    terms, tukey = (found.tests[found.tests.test == name] for name in (CURVATURE, TUKEY))
    lacks_fit = bool((tukey.p_value < SIGNIFICANCE).any())
    for test in tukey.itertuples():
        figures = f"t = {test.statistic:z.2f}, {_p(test.p_value)} by the normal approximation"
        if lacks_fit:
            yield (
                f"The model shows a lack of fit: Tukey's test for nonadditivity is significant "
                f"({figures}), which means that the residuals curve against the fitted values."
            )
        else:
            yield f"Tukey's test for nonadditivity is not significant ({figures})."
    if curved := listed(map(said, terms.term[terms.p_value < SIGNIFICANCE])):
        yield f"Curvature is significant for {curved}."
    elif len(terms) > 1 and lacks_fit:
        yield "The tests of single terms do not trace that curvature to any one of them."
    elif len(terms) and not lacks_fit:
        yield "No term shows significant curvature."


def _single_years(found: Diagnostics) -> Iterator[str]:
    years = found.years
    yield _beyond("Cook's distance", years.cooks_distance, found.cooks_cutoff, found.influential)
    yield _beyond("Leverage", years.hat, found.hat_cutoff, found.high_leverage)
    outliers = f"flags {listed(found.outliers)}" if found.outliers else "finds none"
    yield f"The Bonferroni test for outliers {outliers} at the 5% level."
    yield f"The Durbin-Watson statistic is {found.durbin_watson:.3f} (2 means no autocorrelation)."
    if len(moves := years.dropna(subset="forecast_change")):
        most = moves.loc[moves.forecast_change.abs().idxmax()]
        yield (
            "With any one year left out, the forecast ranges from "
            f"{moves.forecast_without.min():.1f} to {moves.forecast_without.max():.1f} million; "
            f"leaving out {most.Year:.0f} moves it the most "
            f"({'up' if most.forecast_change > 0 else 'down'} by {abs(most.forecast_change):.1f})."
        )


def _beyond(name: str, values: pd.Series, cutoff: float, years: list[int]) -> str:
    limit = f"its cutoff of {cutoff:.{decimals_apart(values, cutoff)}f}"
    return (
        f"{name} is above {limit} in {listed(years)}." if years else f"{name} stays below {limit}."
    )
