"""The command that screens covariates."""

import math
from typing import Any

import click

from ...base.messages import in_any_unit, spans
from . import flags
from .terminal import say, show

SHOWN = ["candidate", "mape", "difference", "lower", "upper", "verdict"]
SHOWN += ["n", "coefficient", "p", "delta_aicc"]


@click.command()
@click.argument("columns", nargs=-1, metavar="[COLUMN]...")
@click.option("--against", metavar="MODEL", help="The reference model. [default: the headline's]")
@click.option("--added", is_flag=True, help="Add each candidate to the reference model.")
@flags.from_option
@flags.table_options
@click.option("--out", type=flags.FILE, metavar="DIR", help="Also write the table and a figure.")
@flags.format_option
@flags.project_option
def compare(form: str, **given: Any) -> None:
    """Test whether any covariate forecasts clearly better.

    COLUMN may be a pattern or a term, in quotation marks. By default, every column is tried.
    A candidate replaces the reference model's temperature, unless you give --added.

    \b
    Example:
      pinkcast compare "*_SST_May" "log(lag(SEAKCatch, 2))" --against m13a
    """
    from ... import compare
    from ...forecast.comparison import footnotes

    table = compare(**given)
    about, aside = table.attrs, form != "table"
    say(
        f"Forecasting {spans(about['years'])} a year ahead, {about['reference']} has a MAPE of "
        f"{about['mape']:.1f}%.\n{about['question']}\nA difference below 0 is in the candidate's "
        "favor.",
        err=aside,
    )
    if aside:
        show(table, form)
    else:
        marked = table.verdict.where(table.caution == "", table.verdict + " *")
        shown = table.assign(verdict=marked, lower=table.difference_lower)
        shown = shown.assign(upper=table.difference_upper, p=table.p.map(_p_text))
        shown["coefficient"] = table.coefficient.map(
            lambda x: in_any_unit(x, 3), na_action="ignore"
        )
        show(shown[SHOWN], form, {})
    levels = [f"The coefficient is that of {x}, against the other level." for x in table.level if x]
    lines = [*levels, *footnotes(table, len(table)), about["advice"], about["conclusion"]]
    for line in filter(None, lines):
        say(line, err=aside)


def _p_text(p: float) -> str:
    return "" if math.isnan(p) else "<0.0001" if p < 0.0001 else f"{p:.4f}"
