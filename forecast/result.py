"""A finished forecast, the same for every method."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..base.display import Summarized
from ..base.doubts import Doubt, open_doubts
from ..base.messages import PinkcastError, count, some, spans, warn
from ..data import ColumnLabel
from .contributions import regression_parts, smoothing_parts
from .fitting.distribution import (
    Predictive,
    category_chances,
    category_limits,
    category_of,
    millions,
)
from .fitting.methods import Method
from .fitting.ols import Fit

LEADING = ("model", "terms", "forecast", "lower", "upper", "adj_r2", "aicc", "mape", "selected")


@dataclass(frozen=True)
class OutlookRecord:
    """An outlook's MAPE in percent, with each of the `years` forecast from those before it."""

    years: tuple[int, ...]
    mape: float
    whole_survey: float | None
    """The MAPE of the same years with CPUE in place of June's index."""

    def __str__(self) -> str:
        text = f"{self.mape:.1f}% over {spans(self.years)}"
        if self.whole_survey is None:
            return text
        return f"{text}, against {self.whole_survey:.1f}% with the whole survey"


@dataclass(frozen=True, repr=False)
class Forecast(Summarized):
    """A method's headline, and all its models. Harvests are in millions of fish."""

    year: int
    """The harvest year."""
    model: str
    """The model that gives the headline."""
    reason: str
    """Why that model, as a sentence."""
    rule_choice: str | None
    """The model that the method's own rule picks, whatever is pinned."""
    models: pd.DataFrame
    """One row for each model, ranked."""
    regressions: Mapping[str, Fit] = field(repr=False)
    """The fits that have coefficients to show."""
    hindcasts: pd.DataFrame
    """model, Year, forecast, lower, upper, observed: each year forecast without its own harvest."""
    table: pd.DataFrame
    """The covariates as of the forecast."""
    left_out: dict[str, str]
    """The reason for each model that gives no forecast."""
    definition: Method
    predictive: Predictive | None
    mape_years: tuple[int, ...]
    fits: Mapping[str, Fit] = field(default_factory=dict, repr=False)
    method: str = ""
    sst: str = "SST"
    """The source of its sea temperatures."""
    warnings: tuple[str, ...] = ()
    pinned: bool = False
    """Whether the headline's model was named, so that no rule chose it."""
    doubts: tuple[Doubt, ...] = ()
    """Those that affect the headline come first."""
    scenario: Mapping[str, float | str] = field(default_factory=dict)
    """The values that were set for the forecast year. Empty for a real forecast."""
    baseline: "Forecast | None" = field(default=None, repr=False)
    """For a scenario, the forecast without those values, if there is one."""
    outlook_record: OutlookRecord | None = None
    """For an outlook, how it would have done, if past years can be replayed."""
    sst_sources: tuple[str, ...] = ()
    """The sea temperature products that its project defines."""
    labels: Mapping[str, ColumnLabel] = field(default_factory=dict, repr=False)
    """What its project calls the user's own columns."""

    @property
    def outlook(self) -> bool:
        """Whether this is an early look, and not the year's forecast."""
        return self.definition.outlook

    @property
    def noun(self) -> str:
        """The word for it: forecast or outlook."""
        return self.definition.noun

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """model, term, estimate, std_error, t, p_value."""
        return coefficient_table(self.regressions)

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """term, value, factor. The factors multiply to the forecast, or add if `additive`.

        Terms that share a variable have one `group`, and their joint effect is its `group_factor`.
        """
        models = self.models.set_index("model")
        if self.definition.kind == "smoothing":
            index = self.definition.indices[0]
            return smoothing_parts(self.table, index, models.forecast["trend"], self.forecast)
        weights = models.weight if "weight" in models else models.selected * 1.0
        return regression_parts(self.table, self.fits, weights[weights > 0])

    @property
    def additive(self) -> bool:
        """Whether the harvest is fitted without its logarithm."""
        return not all(fit.logged for fit in self.fits.values())

    @property
    def forecast(self) -> float:
        return float(self._row.forecast)

    @property
    def lower(self) -> float:
        return float(self._row.lower)

    @property
    def upper(self) -> float:
        return float(self._row.upper)

    @property
    def category_limits(self) -> tuple[float, ...]:
        harvest = self.table[self.definition.response].to_numpy(dtype=float)
        return category_limits(self.table.Year.to_numpy(), harvest, self.year)

    @property
    def category(self) -> str:
        return category_of(self.forecast, self.category_limits)

    @property
    def chances(self) -> dict[str, float]:
        """Each category's probability, from 0 to 1. Empty for a method that gives none."""
        return category_chances(self.predictive, self.category_limits) if self.predictive else {}

    def chance_above(self, harvest: float) -> float:
        """The probability, from 0 to 1, of more than `harvest` million fish."""
        if self.predictive is None:
            raise PinkcastError(
                f"Method {self.method} gives no probabilities: its interval covers only the "
                "sampling of hauls. Use another method."
            )
        return 1 - self.predictive.below(harvest)

    def statsmodels_result(self, model: str | None = None) -> Any:
        """The fit of a model, by default the headline's, with named terms and harvest years.

        Its `predict` and `get_prediction` take `design_row`, not a row of the covariate table.
        """
        results = (fit := self._regression(model)).results
        if not np.isclose(
            fit.target @ results.normalized_cov_params @ fit.target, fit.leverage, 1e-4
        ):
            warn(
                f"In their own units, the terms of {fit.model.name} are so nearly collinear that "
                "this result's predictions and intervals lose accuracy. pinkcast's own do not. "
                "Subtract a typical value from each covariate that is in a power or a product."
            )
        return results

    def design_row(self, model: str | None = None) -> pd.DataFrame:
        """The forecast year's values of a model's terms, as `statsmodels_result` has them."""
        fit = self._regression(model)
        return pd.DataFrame([fit.target], [self.year], fit.design.names)

    def _regression(self, model: str | None) -> Fit:
        name = model or self.model
        if name not in self.regressions and name in self.models.model.to_numpy():
            others = f" Name one of {some(self.regressions, 50)}." if self.regressions else ""
            raise PinkcastError(f'"{name}" is not a single regression.{others}')
        check_pin(name, self.regressions, self.left_out)
        return self.regressions[name]

    def _facts(self) -> dict[str, object]:
        level = f"{self.definition.percent} interval"
        return {
            **({"SCENARIO": dict(self.scenario)} if self.scenario else {}),
            **({"OUTLOOK": "an early look, not the year's forecast"} if self.outlook else {}),
            "year": self.year,
            self.definition.response: f"{self.rounded} million, {self.category}",
            level: "none" if pd.isna(self.lower) else f"{self.lower:.1f} to {self.upper:.1f}",
            "model": f"{self.model} of method {self.method}",
            **({"MAPE": str(self.outlook_record)} if self.outlook_record else {}),
            "open doubts": len(open_doubts(self.doubts)),
        }

    @property
    def rounded(self) -> str:
        """The forecast to one decimal, or to as many more as keep it inside its category."""
        return millions(self.forecast, 1, self.category_limits)

    @property
    def _row(self) -> pd.Series:
        return self.models[self.models.selected].iloc[0]


def model_table(models: pd.DataFrame, selected: str) -> pd.DataFrame:
    table = models.assign(selected=models.model == selected)
    others = sorted(table, key=lambda name: name == "p_value")  # It is newer, so it goes last.
    return table.reindex(columns=list(dict.fromkeys([*LEADING, *others])))


def coefficient_table(fits: Mapping[str, Fit]) -> pd.DataFrame:
    rows = []
    for name, fit in fits.items():
        tests = fit.scaled_results.t_test(fit.to_units)
        numbers = map(np.ravel, (tests.effect, tests.sd, tests.tvalue, tests.pvalue))
        rows += [(name, *row) for row in zip(fit.design.names, *numbers, strict=True)]
    return pd.DataFrame(rows, columns=["model", "term", "estimate", "std_error", "t", "p_value"])


def check_pin(pin: str, available: Iterable[str], left_out: Mapping[str, str]) -> None:
    if pin in left_out:
        raise PinkcastError(
            f"Model {pin} gives no forecast: {left_out[pin]}. Add what it lacks, or choose another "
            "model."
        )
    if pin not in (names := list(available)):
        rest = f" {count(len(left_out), 'more model')} cannot be fitted." if left_out else ""
        raise PinkcastError(
            f'This method has no model "{pin}". Choose from {some(names, 50)}.{rest}'
        )
