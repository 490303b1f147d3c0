"""Commands that fit, test and report the models."""

from typing import TYPE_CHECKING, Any

import click

from ...base.doubts import refuse_open_doubts
from ...base.messages import raise_problems
from . import flags
from .terminal import say, show, show_doubts, show_key_values

if TYPE_CHECKING:
    from ... import Forecast, Report

commands = click.Group()
BEST_FEW = 5


@commands.command()
@flags.table_options
@flags.model_option
@flags.mape_option
@click.option(
    "--above",
    type=click.FloatRange(0, 1000, min_open=True),
    metavar="MILLIONS",
    help="Also give the chance that the harvest exceeds this.",
)
@click.option(
    "--set",
    multiple=True,
    metavar="COLUMN=VALUE",
    callback=flags.distinct_pairs,
    help="What if the forecast year had this value; may be repeated.",
)
@click.option("--out", type=flags.FILE, metavar="DIR", help="Also write the model tables here.")
@flags.strict_option
@flags.format_option
@flags.project_option
def forecast(above: float | None, strict: bool, form: str, **given: Any) -> None:
    """Fit and rank a method's models.

    \b
    Example:
      pinkcast forecast --method 2023 --year 2023 --above 25
    """
    from ... import make_forecast

    result = make_forecast(**given)
    lines = []
    if above is not None:
        lines = [f"The chance of more than {above:g} million is {result.chance_above(above):.0%}."]
    _show_forecast(result, form, len(result.models), lines)
    refuse_open_doubts(result.doubts if strict else ())


@commands.command()
@click.argument("model", required=False)
@flags.table_options
@flags.format_option
@flags.project_option
def diagnose(form: str, **given: Any) -> None:
    """Residuals, influential years and tests for one model.

    \b
    Example:
      pinkcast diagnose m13a
    """
    from ... import diagnose
    from ..words.wording import diagnosis

    result = diagnose(**given)
    say("\n".join([f"Model {result.model}", *diagnosis(result)]) + "\n", err=form != "table")
    if form == "table":
        show(result.tests)
        say()
        show(result.years.drop(columns=["JYear", "studentized", "bonferroni_p"]), digits=2)
    else:
        show(result.years, form)


@commands.command()
@click.option(
    "--strategy",
    "strategies",
    multiple=True,
    metavar="NAME",
    help="A strategy or a single model; may be repeated. [default: all but single models]",
)
@click.option("--from", "first_year", type=flags.YEAR, metavar="YEAR", help="The first harvest.")
@click.option("--bias-corrected", is_flag=True, help="Apply the headline's bias correction.")
@click.option("--scores", is_flag=True, help="Give scores, not yearly forecasts, as csv or json.")
@flags.table_options
@flags.mape_option
@click.option("--out", type=flags.FILE, metavar="DIR", help="Also write both tables here.")
@flags.format_option
@flags.project_option
def backtest(scores: bool, form: str, **given: Any) -> None:
    """Replay past years with what was known then.

    \b
    Example:
      pinkcast backtest --strategy rule --strategy m13a --from 2019
    """
    from ... import backtest
    from ..words.wording import DIFFERENCES, score_table

    result = backtest(**given)
    if form == "table":
        for (period, reference), rows in result.scores.groupby(["period", "reference"], sort=False):
            say(f"Harvests of {period}, against {reference}:")
            show(score_table(rows), digits={"mase": 2, "coverage": 0})
            say()
        say(DIFFERENCES)
    else:
        show(result.scores if scores else result.forecasts, form)


@commands.command()
@flags.table_options
@flags.model_option
@flags.mape_option
@click.option("--fields", is_flag=True, help="List the fields for your own text; write nothing.")
@flags.out_option
@flags.open_option
@flags.strict_option
@flags.format_option
@flags.project_option
def report(fields: bool, strict: bool, form: str, **given: Any) -> None:
    """Write the three documents, with their figures and tables.

    \b
    Example:
      pinkcast report --model m5a --out review
    """
    from ... import report_fields, write_report

    if not fields:
        return show_report(write_report(**given), form, strict)
    if strict or given["out"] or given["open"]:
        raise click.UsageError("--fields writes nothing, so it takes no --out, --open or --strict.")
    table = report_fields(**{name: x for name, x in given.items() if name not in ("out", "open")})
    if form != "table":
        return show(table, form)
    width = max(map(len, table.field))
    for field, value in zip(table.field, table.value, strict=True):
        say(f"{field:{width}}  {' '.join(value.split()) or '(no value in this forecast)'}")
    return None


@commands.command()
@flags.table_options
@flags.model_option
@flags.mape_option
@click.option("--reissue", metavar="REASON", help="Correct a frozen forecast, and keep both.")
@flags.project_option
def freeze(**given: Any) -> None:
    """Keep a forecast as it is issued, for good.

    \b
    Example:
      pinkcast freeze --year 2026
    """
    from ... import freeze

    say(f"Wrote {freeze(**given)}. `pinkcast verify` checks it, and scores it after the harvest.")


@commands.command()
@click.option("--year", type=flags.YEAR, metavar="YEAR", help="Only this harvest year.")
@flags.format_option
@flags.project_option
def verify(form: str, **given: Any) -> None:
    """Check the frozen forecasts, and score them.

    \b
    Example:
      pinkcast verify
    """
    from ... import verify
    from ...ingest.values import issue_name

    table = verify(**given)
    names = [*map(issue_name, table.year, table.issue)]
    if table.empty:
        say("No forecast is frozen yet. `pinkcast freeze` keeps one.", err=form != "table")
    if form != "table":
        show(table, form)
    elif len(table):
        show(table.drop(columns=["problem", "issue", "reason"]).assign(year=names), digits=1)
        for name, reason in zip(names, table.reason, strict=True):
            if reason:
                say(f"{name} corrects the issue before it: {reason}")
    raise_problems(
        f"issued/{n}: {text}" for n, text in zip(names, table.problem, strict=True) if text
    )


def show_report(report: "Report", form: str, strict: bool) -> None:
    _show_forecast(report.forecast, form, BEST_FEW, [report.basis])
    show_key_values(report.key_values, form, report.forecast.noun)
    say(
        f"\nWrote {report.folder / 'report.html'}, the technical report, with report.docx, "
        "announcement.docx, environment.docx, tables and figures beside it.",
        err=form != "table",
    )
    refuse_open_doubts(report.forecast.doubts if strict else ())


def _show_forecast(result: "Forecast", form: str, best: int, more: list[str]) -> None:
    from ..words import wording
    from ..words.forecast_causes import why

    say(wording.headline(result), err=form != "table")
    show_doubts(result.doubts, form, noun=result.noun)
    lines = [wording.chances(result), why(result), result.reason, *wording.caveats(result), *more]
    say("\n".join(filter(None, lines)), err=form != "table")
    if form != "table":
        return show(result.models, form)
    models = result.models
    shown = models[(models.index < best) | models.selected | models.rule_choice]
    say(f"\n{wording.ranking(result)}")
    columns = ["model", "terms", "forecast", "lower", "upper", "adj_r2", "aicc", "mape"]
    columns += [name for name in models if name.startswith("mape_") or name == "weight"]
    columns += ["loocv_mape"] if result.definition.kind == "regression" else []
    marked = shown.assign(model=shown.model + shown.selected.map({True: " *", False: ""}))
    marked["note"] = wording.extrapolating(result, shown.model)
    marked = marked[[*columns, "note"]].dropna(axis=1, how="all")
    if result.outlook:
        marked = marked.rename(columns={"forecast": "outlook"})
    return show(marked, digits={"adj_r2": 2, "weight": 2})
