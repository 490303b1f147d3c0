"""Commands that show what pinkcast reads from a file."""

from typing import Any

import click

import pinkcast
from pinkcast.cli import options as flags
from pinkcast.cli.printing import show

commands = click.Group()
common = flags.together(flags.files_argument, flags.format_option, flags.project_option)


@commands.command()
@flags.regions_option
@click.option("--source", metavar="NAME", help="The product: SST, ERSST, or one of your own.")
@click.option("--variable", metavar="NAME", help="The variable or column of temperature.")
@flags.text_options
@flags.dates_option
@common
def sst(form: str, **given: Any) -> None:
    """Seasonal SST indices from grid files.

    \b
    Example:
      pinkcast sst NOAA_DHW_monthly.nc --format csv
    """
    show(pinkcast.sst_indices(**given), form)


@commands.command()
@click.option(
    "--species",
    type=click.Choice(["pink", "chum", "sockeye", "coho", "chinook"], case_sensitive=False),
    default="pink",
    show_default=True,
)
@click.option(
    "--calibration",
    type=click.Choice(["pooled", "species", "mixed-pooled", "mixed-species"]),
    help="The vessel calibration. [default: pooled]",
)
@click.option("--year-is", type=click.Choice(["juvenile", "harvest"]), help="What Year means.")
@flags.sheet_options
@flags.dates_option
@common
def cpue(form: str, **given: Any) -> None:
    """Catch indices from files of survey hauls.

    \b
    Example:
      pinkcast cpue hauls.xlsx --species chum
    """
    show(pinkcast.catch_indices(**given), form)


@commands.command()
@flags.sheet_options
@common
def isti(form: str, **given: Any) -> None:
    """Survey temperature indices from monthly temperatures.

    \b
    Example:
      pinkcast isti temperatures.xlsx
    """
    show(pinkcast.survey_temperature(**given), form)


@commands.command()
@click.option("--unit", type=click.Choice(["fish", "thousands", "millions"]), help="The unit.")
@flags.sheet_options
@common
def harvest(form: str, **given: Any) -> None:
    """Yearly harvest, in millions, from totals or fish tickets.

    \b
    Example:
      pinkcast harvest fish_tickets.xlsx
    """
    show(pinkcast.harvest_totals(**given), form, 6)
