"""How far the models can be trusted: past years replayed, rival covariates, and diagnostics."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from ...base.arguments import argument
from ...base.doubts import Doubt
from ...base.messages import PinkcastError, collect_warnings, count, note, some, spans, warn
from ...data import SourceNames, in_celsius
from ...forecast.backtests import Backtest, run_backtest
from ...forecast.comparison import Comparison, compare_candidates
from ...forecast.diagnostics import Diagnostics, diagnose_fit
from ...forecast.fitting.design import as_of, source_columns
from ...forecast.fitting.formula import parse_factor
from ...forecast.fitting.methods import Model, models_of
from ...forecast.fitting.ols import Fit
from ...forecast.result import Forecast, check_pin
from ...ingest.frames import FileOrFrame
from ..doubts.listing import doubt_text
from ..doubts.review import review, reviewed_forecast
from ..planning.plan import ForecastPlan, Request, forecast_of, plan_for
from ..project.folder import PathName
from ..tables.result_tables import origin_of
from .forecast import open_plan, write_tables

Fact = TypeVar("Fact")


def backtest(
    project: PathName | None = None,
    *,
    strategies: Sequence[str] = (),
    first_year: int | None = None,
    bias_corrected: bool = False,
    method: str | None = None,
    year: int | None = None,
    covariates: FileOrFrame | None = None,
    hauls: FileOrFrame | None = None,
    mape_years: int | None = None,
    out: PathName | None = None,
    sst: str | None = None,
) -> Backtest:
    """Replay past years, each with only what was known then.

    Args:
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        strategies: Names such as rule, lowest-mape, equal, official or a model's. By default,
            all but the single models.
        first_year: The first harvest that is scored.
        bias_corrected: Score forecasts with the headline's bias correction.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: Score only the harvests before this one.
        covariates: A file or DataFrame of covariates to use in place of the project's table.
        hauls: A file or DataFrame of hauls that gives catch indices.
        mape_years: The number of years over which MAPE is taken.
        out: A folder to write both tables in.
        sst: The source whose indices the method uses, such as ERSST. By default, SST.

    Returns:
        Each strategy's forecast of each year, and its scores.

    Example:
        >>> replayed = pinkcast.backtest(strategies=["official"], first_year=2019, year=2026)
        >>> print(replayed.scores.mape[0].round(1))
        31.6
    """
    strategies = [strategies] if isinstance(strategies, str) else strategies
    request = Request(method, year, None, covariates, hauls, mape_years, sst)
    plan = open_plan(project, request)
    if plan.method.kind == "stepwise":
        warn(f"Method {plan.name} is not replayed, so only the baselines are scored.")
    table = as_of(plan.snapshot.table, year) if year else plan.snapshot.table
    result = run_backtest(table, plan.method, plan.issued, strategies, first_year, bias_corrected)
    _warn_of_doubts([doubt for doubt, _ in review(plan, None, lambda cell: True)])
    if out is not None:
        tables = {"backtest": result.forecasts, "backtest_scores": result.scores}
        write_tables(project, request, out, tables, origin_of(plan.snapshot))
    return replace(result, basis=_bias_correction(plan, bias_corrected))


def _bias_correction(plan: ForecastPlan, applied: bool) -> str:
    """Empty for a method that has no such correction."""
    if plan.method.kind != "regression" or not plan.method.logged:
        return ""
    flag = argument("bias_corrected", True)
    ours, other = ("with", f"leave out {flag}") if applied else ("without", f"add {flag}")
    text = f"The models are scored {ours} the bias correction"
    theirs = f"`pinkcast forecast` and the report for method {plan.name}"
    if applied == plan.method.mape_bias_corrected:
        return f"{text}, as in {theirs}. For the other scores, {other}."
    return f"{text}, unlike in {theirs}, so their MAPE differs. To match them, {other}."


def compare(
    columns: str | Sequence[str] = (),
    project: PathName | None = None,
    *,
    against: str | None = None,
    first_year: int | None = None,
    method: str | None = None,
    year: int | None = None,
    covariates: FileOrFrame | None = None,
    hauls: FileOrFrame | None = None,
    sst: str | None = None,
    out: PathName | None = None,
    added: bool = False,
) -> pd.DataFrame:
    """Whether any candidate covariate forecasts clearly better than a reference model.

    By default a candidate replaces the reference's own covariate, such as its temperature.

    Args:
        columns: Columns, patterns such as "*_SST_May", or terms such as "log(lag(SEAKCatch, 2))".
            By default, every column of the table.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        against: The reference model. By default, the headline's.
        first_year: The first harvest that is scored.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: Use only the harvests before this one.
        covariates: A file or DataFrame of covariates to use in place of the project's table.
        hauls: A file or DataFrame of hauls that gives catch indices.
        sst: The source whose indices the method uses, such as ERSST. By default, SST.
        out: A folder to write comparison.csv and comparison.png in.
        added: Keep all of the reference's terms, and add each candidate to them.

    Returns:
        One row for each candidate, the best first. Its `attrs` has the `reference`, that model's
        `mape` and `years`, the `terms` that each candidate is added to, the covariate that it
        `replaces`, both in words as the `question`, the reason for each one `left_out`, any
        `advice`, and the `conclusion`.

    Example:
        >>> pinkcast.compare("*_SST_May", against="m13a").attrs["conclusion"]
        'None of the 4 is clearly better than m13a.'
    """
    request = Request(method, year, None, covariates, hauls, sst=sst)
    plan = open_plan(project, request)
    table = as_of(plan.snapshot.table, year) if year else plan.snapshot.table
    asked = [columns] if isinstance(columns, str) else columns
    reference = _reference(plan, against)
    found = compare_candidates(
        table, plan.method, reference, asked, year=plan.year, first_year=first_year, added=added
    )
    _explain(found)
    if plan.method.logged and plan.method.mape_bias_corrected:
        note(f"MAPE lacks the bias correction here, which it has in method {plan.name}'s report.")
    terms = [term for own in found.candidates.values() for term in own]
    used = source_columns(replace(reference, terms=(*reference.terms, *terms)))
    used += [plan.method.response, *(column for column, _ in reference.leave_out)]
    _warn_of_doubts([doubt for doubt, _ in review(plan, None, lambda cell: cell[0] in used)])
    if out is not None:
        from ..documents.charts.comparison_chart import differences
        from ..rendering.style import image

        figures = {"comparison": image(differences, found)}
        tables = {"comparison": found.table}
        write_tables(project, request, out, tables, origin_of(plan.snapshot), figures=figures)
    facts = "reference", "terms", "replaces", "question", "mape", "years", "left_out", "conclusion"
    found.table.attrs = {name: getattr(found, name) for name in facts}
    found.table.attrs["advice"] = _advice(found, plan.settings.sources)
    return found.table


def _explain(found: Comparison) -> None:
    """Name the candidates that are left out, are in doubt, or have fewer years."""
    for reason, names in _by_value(found.left_out).items():
        warn(f"Left out {some(names)}: {reason}.")
    for caution in dict.fromkeys(x for own in found.cautions.values() for x in own):
        names = [name for name, own in found.cautions.items() if caution in own]
        warn(f"{'Each of ' * (len(names) > 1)}{some(names)} {caution.text}")
    rows = found.table.set_index("candidate")
    fitted = {name: (tuple(own), rows.n[name]) for name, own in found.scored.items()}
    for (years, n), names in _by_value(fitted).items():
        if list(years) != found.years or n < found.table.n.max():
            row = rows.loc[names[0]]
            note(
                f"{some(names)}: fitted to {n} years, and scored on {spans(years)}. "
                "Refitted to the same years, "
                f"{found.reference} has a MAPE of {row.mape - row.difference:.1f}% there."
            )


def _advice(found: Comparison, sources: SourceNames) -> str:
    """One temperature may stand in for another. Anything else is more likely meant to join it."""

    def is_temperature(name: str) -> bool:
        factors = (parse_factor(factor) for term in found.candidates[name] for factor in term)
        return all(in_celsius(factor.column, sources) for factor in factors)

    if not (others := [name for name in found.replacing if not is_temperature(name)]):
        return ""
    return (
        f"To try {some(others, 3)} together with {found.replaces}, not in its place, use "
        f"{argument('added', True)}."
    )


def _reference(plan: ForecastPlan, against: str | None) -> Model:
    if plan.method.kind != "regression":
        raise PinkcastError(
            f"Method {plan.name} has no family of regressions that a candidate could be added to. "
            f"Choose another {argument('method')}."
        )
    models = {model.name: model for model in models_of(plan.method, plan.snapshot.table.columns)}
    name = against or plan.pin
    if name in (None, "rule"):
        with collect_warnings(quiet=True):
            name = forecast_of(replace(plan, pin=name)).model
    if name not in models:
        raise PinkcastError(
            f'"{name}" is not a single model of method {plan.name}. '
            f"Give {argument('against')} one of {some(models, 60)}."
        )
    return models[name]


def _by_value(facts: Mapping[str, Fact]) -> dict[Fact, list[str]]:
    return {fact: [name for name in facts if facts[name] == fact] for fact in facts.values()}


def diagnose(
    model: str | None = None,
    project: PathName | None = None,
    *,
    method: str | None = None,
    year: int | None = None,
    covariates: FileOrFrame | None = None,
    hauls: FileOrFrame | None = None,
    sst: str | None = None,
    terms: str | None = None,
    against: str | None = None,
) -> Diagnostics:
    """Residuals, influence and tests for one model.

    Args:
        model: The model's name. By default, the headline's.
        project: The project folder. By default, the current folder if it is one, and else the
            published figures.
        method: A published method's year, or the name of one in pinkcast.toml.
        year: The harvest year. By default, the latest that the data allow.
        covariates: A file or DataFrame of covariates to use in place of the project's table.
        hauls: A file or DataFrame of hauls that gives catch indices.
        sst: The source whose indices the method uses, such as ERSST. By default, SST.
        terms: A formula to try in place of the method's models, as one model named m1.
        against: Another of the method's models, for an F test. One must contain the other.

    Returns:
        The statistics of each year, the tests, and the years above their cut-offs.

    Example:
        >>> found = pinkcast.diagnose("m13a", year=2026)
        >>> print(len(found.years), round(found.hat_cutoff, 2))
        28 0.29
    """
    plan = open_plan(project, Request(method, year, None, covariates, hauls, sst=sst, terms=terms))
    if plan.method.kind == "smoothing":
        raise PinkcastError(f"Method {plan.name} has no regression of harvest to diagnose.")
    pin = model if plan.method.kind == "regression" else None
    result = reviewed_forecast(replace(plan, pin=pin or plan.pin))
    name = model if model not in (None, "rule") else result.model
    check_pin(str(name), result.fits, result.left_out)
    _warn_of_doubts(result.doubts)
    return diagnose_fit(result.fits[str(name)], _rival(plan, result, against) if against else None)


def _rival(plan: ForecastPlan, result: Forecast, name: str) -> Fit:
    """A model of the method itself, even where other terms are being tried."""
    if not plan.request.terms:
        check_pin(name, result.fits, result.left_out)
        return result.fits[name]
    with collect_warnings(quiet=True):
        usual = plan_for(plan, replace(plan.request, terms=None, year=plan.year, model=name))
        fit = _rival(usual, forecast_of(usual), name)
    return replace(fit, model=replace(fit.model, name=f"{name} of method {plan.name}"))


def _warn_of_doubts(doubts: Sequence[Doubt]) -> None:
    if texts := [doubt_text(doubt) for doubt in doubts if doubt.blocks]:
        warn(f"The data have {count(len(texts), 'doubt')}: {some(texts, 3, ' ')}")
