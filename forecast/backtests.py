"""Whole strategies replayed: each year chosen, weighted and fitted from earlier years alone."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..base.arguments import argument
from ..base.display import Summarized
from ..base.messages import PinkcastError, collect_warnings, some, spans, warn
from .fitting.design import HARVEST, Columns, NotEstimable, complete_rows, kept_rows
from .fitting.distribution import Predictive
from .fitting.methods import Method, Model, models_of
from .fitting.scores import metrics, two_years_earlier
from .june import require_june, with_whole_survey
from .replay import ENSEMBLES, Replay, choose, ensemble_weights, gaps_in, replay
from .result import Forecast, OutlookRecord
from .smoothing import smoothed_forecast

OFFICIAL = "official"
NAIVE = "two-years-earlier"
BURN_IN = 13
"""By default the replay starts once this many years can be fitted."""

Bounds = tuple[float, float, float]
Strategy = Callable[[int], Predictive | Bounds]
"""From a column of the replay to that year's distribution, or else its forecast and bounds."""
Chooser = Callable[[int], int | None]
"""From a column of the replay to the model that is picked for that year."""


@dataclass(frozen=True, repr=False)
class Backtest(Summarized):
    """Strategies replayed over past years: their `forecasts`, and their `scores`."""

    forecasts: pd.DataFrame
    """strategy, Year, forecast, lower, upper, observed, the model that a rule chose, and crps."""
    scores: pd.DataFrame
    """The metrics for each strategy and period, and its MAPE's difference from a reference."""
    years: tuple[int, ...] = ()
    """The harvest years that are scored."""
    basis: str = ""
    """Whether the forecasts have the bias correction, and how to get the others, as sentences."""

    def _facts(self) -> dict[str, object]:
        texts = self.scores.strategy + self.scores.mape.map(" {:.1f}%".format)
        periods = texts.groupby(self.scores.period, sort=False)
        return {f"MAPE over {period}": some(rows, 5) for period, rows in periods}


def run_backtest(
    table: pd.DataFrame,
    method: Method,
    issued: Mapping[str, pd.DataFrame],
    names: Sequence[str] = (),
    first_year: int | None = None,
    bias_corrected: bool = False,
) -> Backtest:
    """Replay the named strategies, or all but the single models, through the table's last year."""
    require_june(table, method)
    columns = Columns(table)
    official = issued[OFFICIAL] if method.response == HARVEST else issued[OFFICIAL][:0]
    past = replay(columns, method, models_of(method, table.columns))
    choosers = _choosers(past)
    general = _strategies(columns, past, issued, bias_corrected, choosers)
    single = {
        model.name: partial(_one_model, past, bias_corrected, i)
        for i, model in enumerate(past.models)
    }
    known = general | single
    if unknown := [name for name in names if name not in known]:
        raise PinkcastError(f'There is no strategy "{unknown[0]}". Choose from {some(known, 60)}.')
    scored = scored_columns(columns, past, first_year)
    rows = []
    for name in dict.fromkeys(names or general):
        for j in scored:
            try:
                found = known[name](j)
            except NotEstimable:
                continue
            picked = choosers[name](j) if name in choosers else None
            model = "" if picked is None else past.models[picked].name
            bounds = found if isinstance(found, tuple) else found.summary(method.level)
            crps = np.nan if isinstance(found, tuple) else found.crps(past.observed[j])
            rows.append((name, past.years[j], *bounds, past.observed[j], model, crps))
    forecasts = pd.DataFrame(
        rows,
        columns=["strategy", "Year", "forecast", "lower", "upper", "observed", "model", "crps"],
    )
    scored = _without_gaps(scored, columns, past, names or list(general))
    _warn_of_gaps(forecasts, names or list(general), past.years[scored])
    return Backtest(
        forecasts, _scores(forecasts, past, scored, official), tuple(past.years[scored].tolist())
    )


def outlook_record(result: Forecast, issued: Mapping[str, pd.DataFrame]) -> OutlookRecord | None:
    """An outlook's MAPE on past years. If a rule chose its model, the rule is replayed."""
    method, strategy = result.definition, result.model
    if method.kind == "smoothing":
        strategy = "2012"
    elif len(result.fits) > 1 and result.model in result.fits and not result.pinned:
        strategy = "rule"

    def misses(of: Method | None) -> dict[int, float]:
        with suppress(PinkcastError), collect_warnings(quiet=True):
            if of:
                names, corrected = [strategy], of.mape_bias_corrected
                rows = run_backtest(result.table, of, issued, names, None, corrected).forecasts
                errors = 100 * abs(rows.forecast / rows.observed - 1)
                return dict(zip(rows.Year.tolist(), errors, strict=True))
        return {}

    if not (own := misses(method)):
        return None
    whole = misses(with_whole_survey(method))
    other = float(np.mean([whole[year] for year in own])) if own.keys() <= whole.keys() else None
    return OutlookRecord(tuple(own), float(np.mean([*own.values()])), other)


def _choosers(past: Replay) -> dict[str, Chooser]:
    choosers: dict[str, Chooser] = {}
    if past.models:
        choosers["rule"] = cache(lambda j: choose(past, j, past.method.rule))
    if any(model.candidate for model in past.models):
        choosers["lowest-mape"] = cache(lambda j: choose(past, j, "lowest-mape", past.pool(j)))
    return choosers


def _strategies(
    columns: Columns,
    past: Replay,
    issued: Mapping[str, pd.DataFrame],
    bias_corrected: bool,
    choosers: dict[str, Chooser],
) -> dict[str, Strategy]:
    level = past.method.level
    index = _smoothing_index(past.method)

    def as_issued(rows: pd.DataFrame, j: int) -> Bounds:
        for row in rows[rows.Year == past.years[j]].itertuples():
            bounds = (row.lower, row.upper) if level == 0.8 else (np.nan, np.nan)
            return row.forecast, *bounds
        raise NotEstimable

    def chosen(pick: Chooser, j: int) -> Predictive:
        return _one_model(past, bias_corrected, pick(j), j)

    def ensemble(kind: str, j: int) -> Predictive:
        if (weights := ensemble_weights(past, j, kind)) is None:
            raise NotEstimable
        return past.mixture(j, weights, bias_corrected)

    whole_harvest = past.method.response == HARVEST
    strategies: dict[str, Strategy] = {
        name: partial(as_issued, rows) for name, rows in issued.items() if whole_harvest
    }
    strategies |= {name: partial(chosen, pick) for name, pick in choosers.items()}
    if any(model.candidate for model in past.models):
        strategies |= {kind: partial(ensemble, kind) for kind in ENSEMBLES}
    if whole_harvest:
        strategies["2012"] = lambda j: smoothed_forecast(columns, index, j).predictive
    return strategies | {
        NAIVE: partial(_baseline, past, two_years_earlier(past.years, past.observed)),
        "line-mean": partial(_baseline, past, _line_means(past)),
    }


def _smoothing_index(method: Method) -> str:
    return method.indices[0] if method.kind == "smoothing" else "CPUE"


def _one_model(past: Replay, bias_corrected: bool, i: int | None, j: int) -> Predictive:
    if i is None or np.isnan(past.fits.value[i, j]):
        raise NotEstimable
    weights = (np.arange(len(past.models)) == i) * 1.0
    return past.mixture(j, weights, bias_corrected)


def _line_means(past: Replay) -> np.ndarray:
    """The mean of all earlier harvests of the same line, odd or even."""
    gap = past.years[:, np.newaxis] - past.years
    same = (gap > 0) & (gap % 2 == 0) & ~np.isnan(past.observed)
    counts = same.sum(axis=1)
    return np.asarray(same @ np.nan_to_num(past.observed) / np.where(counts, counts, np.nan))


def _baseline(past: Replay, forecasts: np.ndarray, j: int) -> Predictive:
    """A naive forecast, with an interval from its own earlier errors on the log scale."""
    errors = np.log(past.observed[:j] / forecasts[:j])
    errors = errors[~np.isnan(errors)]
    if np.isnan(forecasts[j]) or len(errors) < 2:
        raise NotEstimable
    spread = np.sqrt((errors**2).mean())
    return Predictive.single(np.log(forecasts[j]), spread, len(errors))


def scored_columns(columns: Columns, past: Replay, first_year: int | None) -> np.ndarray:
    harvested = ~np.isnan(past.observed)
    if first_year is None:
        surveyed = past.years[harvested & (columns.known("CPUE") | columns.known("CPUE_raw"))]
        if len(surveyed) <= BURN_IN:
            raise PinkcastError(
                f"A backtest needs more than {BURN_IN} years with CPUE and a harvest. "
                f"Choose a later {argument('year')}, or name the first year with "
                f"{argument('first_year')}."
            )
        first_year = surveyed[BURN_IN]
    scored = np.flatnonzero(harvested & (past.years >= first_year))
    if not scored.size:
        raise PinkcastError(
            f"There is no harvest from {first_year} on. Choose an earlier {argument('first_year')}."
        )
    return scored


def _without_gaps(
    scored: np.ndarray, columns: Columns, past: Replay, names: Sequence[str]
) -> np.ndarray:
    """Drop the years for which the table lacks data, so that all strategies share the rest."""
    models = [model for model in past.models if model.name in names]
    if "2012" in names:
        models.append(Model("2012", 0, ((_smoothing_index(past.method),),)))
    supplied = [complete_rows(columns, model) for model in models]
    if {"rule", "lowest-mape", *ENSEMBLES} & {*names}:
        supplied += list(past.supplied[past.supplied[:, scored[-1]] | past.supplied[:, -1]])
    for group in filter(None, [past.models, *([model] for model in models)]):
        supplied.append(np.any([kept_rows(columns, model) for model in group], axis=0))
    whole = ~gaps_in(np.array(supplied, dtype=bool).reshape(-1, len(past.years)))
    if whole[scored].all() or not whole[scored].any():
        return scored
    gaps = spans(past.years[scored[~whole[scored]]])
    warn(f"No strategy is scored on {gaps}: the table lacks covariates, or leave_out names it.")
    return scored[whole[scored]]


def _warn_of_gaps(forecasts: pd.DataFrame, names: Sequence[str], years: np.ndarray) -> None:
    for name in names:
        missing = set(years) - set(forecasts.Year[forecasts.strategy == name])
        if missing and name != OFFICIAL:
            warn(
                f"Strategy {name} cannot forecast {spans(missing)}, so it has no score for a "
                "period with those years."
            )


def _scores(
    forecasts: pd.DataFrame, past: Replay, scored: np.ndarray, official: pd.DataFrame
) -> pd.DataFrame:
    """Scores against the official forecast in its years, and against the naive one in all."""
    naive = two_years_earlier(past.years, past.observed)
    issued = official.set_index("Year").forecast.reindex(past.years).to_numpy(dtype=float)
    periods = {OFFICIAL: (scored[~np.isnan(issued[scored])], issued), NAIVE: (scored, naive)}
    if len(periods[OFFICIAL][0]) == len(scored):
        del periods[NAIVE]
    names = list(dict.fromkeys(forecasts.strategy))
    bounds = np.full((4, len(names), len(past.years)), np.nan)
    cells = (
        [names.index(name) for name in forecasts.strategy],
        past.years.searchsorted(forecasts.Year),
    )
    bounds[:, cells[0], cells[1]] = forecasts[["forecast", "lower", "upper", "crps"]].to_numpy().T
    tables = []
    for reference, (period, benchmark) in periods.items():
        if np.isnan(benchmark[period]).all():
            continue
        observed, (forecast, lower, upper, crps) = past.observed[period], bounds[:, :, period]
        misses = abs(forecast - observed) - abs(benchmark[period] - observed)
        differences = (100 * misses / observed)[:, ~np.isnan(benchmark[period])]
        mean, half = differences.mean(axis=1), half_interval(differences)
        scores = pd.DataFrame(
            {"strategy": names, "period": spans(past.years[period]), "years": len(period)}
            | metrics(forecast, lower, upper, observed, naive[period], past.method.level)
            | {"reference": reference, "difference": mean}
            | {"difference_lower": mean - half, "difference_upper": mean + half}
            | {"crps": crps.mean(axis=1)}
        )
        tables.append(scores.dropna(subset="mape").sort_values("mape", kind="stable"))
    if not tables:
        raise PinkcastError(
            "No year has a reference to be scored against. "
            f"Choose an earlier {argument('first_year')}."
        )
    return pd.concat(tables, ignore_index=True)


def half_interval(differences: np.ndarray) -> np.ndarray:
    """Half the paired t interval, at 95%, of each row's mean."""
    n = differences.shape[1]
    if n < 2:
        return np.full(len(differences), np.nan)
    return np.asarray(stdtrit(n - 1, 0.975) * differences.std(axis=1, ddof=1) / np.sqrt(n))
