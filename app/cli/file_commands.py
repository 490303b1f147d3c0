"""Commands that show what pinkcast reads from a file."""

from typing import Any

import click

from . import flags
from .terminal import show


class FileCommand(click.Command):
    """Its flags say how to read its files, so advice about a file may name them."""

    def invoke(self, ctx: click.Context) -> Any:
        from ...ingest.tables.advice import offering

        with offering([flag for parameter in self.params for flag in parameter.opts]):
            return super().invoke(ctx)


commands = click.Group()
commands.command_class = FileCommand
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
    from ... import sst_indices

    show(sst_indices(**given), form)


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
@flags.sheet_options
@flags.dates_option
@common
def cpue(form: str, **given: Any) -> None:
    """Catch indices from files of survey hauls.

    \b
    Example:
      pinkcast cpue hauls.xlsx --species chum
    """
    from ... import catch_indices

    show(catch_indices(**given), form)


@commands.command()
@flags.sheet_options
@common
def isti(form: str, **given: Any) -> None:
    """Survey temperature indices from monthly temperatures.

    \b
    Example:
      pinkcast isti temperatures.xlsx
    """
    from ... import survey_temperature

    show(survey_temperature(**given), form)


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
    from ... import harvest_totals

    show(harvest_totals(**given), form, 6)
