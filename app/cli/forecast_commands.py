"""Commands that fit, test and report the models."""

from typing import Any

import click

from ...base.doubts import refuse_open_doubts
from ...base.messages import raise_problems
from . import flags
from .forecast_screen import show_forecast, show_report
from .terminal import say, show

commands = click.Group()
SHOWN_SCORES = ["strategy", "mape", "mpe", "rmse", "coverage", "crps", "difference"]
SHOWN_RECORD = ["year", "model", "forecast", "lower", "upper", "observed", "percent_error"]
SHOWN_RECORD += ["within", "method", "frozen", "hindsight", "intact", "reproduced"]


@commands.command()
@flags.table_options
@flags.model_option
@flags.terms_option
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
    help="Try another value for the forecast year; may be repeated.",
)
@click.option("--out", type=flags.FILE, metavar="DIR", help="Also write the model tables here.")
@flags.strict_option
@flags.verbose_option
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
    show_forecast(result, form, lines)
    refuse_open_doubts(result.doubts if strict else ())


@commands.command()
@click.argument("model", required=False)
@click.option("--against", metavar="MODEL", help="Also give the F test of two nested models.")
@flags.terms_option
@flags.table_options
@flags.format_option
@flags.project_option
def diagnose(form: str, **given: Any) -> None:
    """Residuals, influential years and tests for one model.

    \b
    Example:
      pinkcast diagnose m13a --against m1a
    """
    from ... import diagnose
    from ..words.diagnosis import diagnosis

    result = diagnose(**given)
    say("\n".join([f"Model {result.model}", *diagnosis(result)]) + "\n", err=form != "table")
    if form == "table":
        show(result.tests)
        say()
        years = result.years.rename(columns={"cooks_distance": "cooks_d"})
        show(
            years.drop(columns=["JYear", "studentized", "bonferroni_p", "forecast_without"]),
            digits=2,
        )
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
@flags.from_option
@click.option("--bias-corrected", is_flag=True, help="Apply the headline's bias correction.")
@click.option("--scores", is_flag=True, help="Give scores, not yearly forecasts, as csv or json.")
@flags.table_options
@flags.mape_option
@click.option("--out", type=flags.FILE, metavar="DIR", help="Also write both tables here.")
@flags.format_option
@flags.project_option
def backtest(scores: bool, form: str, **given: Any) -> None:
    """Test how well past years would have been forecast.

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
            show(score_table(rows)[SHOWN_SCORES], digits={"coverage": 0})
            say()
        say(f"{DIFFERENCES} `--scores --format csv` gives more scores.")
    else:
        show(result.scores if scores else result.forecasts, form)
    if result.basis:
        say(result.basis, err=form != "table")


@commands.command()
@flags.table_options
@flags.model_option
@flags.mape_option
@click.option("--fields", is_flag=True, help="List the fields for your own text; write nothing.")
@flags.out_option
@flags.open_option
@flags.strict_option
@flags.verbose_option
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
    return show(
        table[["field"]].assign(value=table.value.replace("", "(no value in this forecast)"))
    )


@commands.command()
@flags.table_options
@flags.model_option
@flags.mape_option
@click.option("--reissue", metavar="REASON", help="Correct a frozen forecast, and keep both.")
@flags.project_option
def freeze(**given: Any) -> None:
    """Keep a permanent copy of the forecast that you announce.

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
        show(table.assign(year=names)[SHOWN_RECORD], digits=1)
        for name, reason in zip(names, table.reason, strict=True):
            if reason:
                say(f"{name} corrects the issue before it: {reason}")
    raise_problems(
        f"issued/{n}: {text}" for n, text in zip(names, table.problem, strict=True) if text
    )
