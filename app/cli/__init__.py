"""The command line. Commands import their libraries when they run, so that --help is quick."""

import atexit
import gc
from typing import Any

import click

from ...base.arguments import at_command_line
from ...base.messages import PinkcastError
from ...base.version import __version__
from . import file_commands, forecast_commands, project_commands, region_commands
from .comparison_command import compare
from .flags import debug_option
from .terminal import allow_any_letter, messages_shown, say

MAX_PROBLEMS = 200
TASKS = {
    "Start": ("init", "run"),
    "Gather and check the data": ("check", "refresh", "status", "explain", "sources", "regions"),
    "Forecast": ("forecast", "accept", "diagnose", "backtest", "compare"),
    "Publish": ("report", "freeze", "verify", "export"),
    "Read single files": ("sst", "cpue", "isti", "harvest"),
}


class Program(click.Group):
    """Lists the commands by task, and turns every failure into a message and exit status 1."""

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        # The libraries make a million lasting objects, and searching those for garbage again and
        # again, and once more at the exit, takes a fifth of a short command's time.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
        # On Windows, click would expand every argument, even in quotation marks: a reason of "a*"
        # would become file names, and hauls[1].csv would become hauls1.csv.
        return self.main(*arguments, **{"windows_expand_args": False, **named})

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for task, names in TASKS.items():
            with formatter.section(task):
                formatter.write_dl(
                    [(f"{n:<8}", self.commands[n].get_short_help_str(80)) for n in names]
                )

    def invoke(self, ctx: click.Context) -> Any:
        allow_any_letter()
        try:
            with at_command_line(), messages_shown():
                return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except Exception as error:
            if ctx.meta.get("debug"):
                raise
            problems = _problems(error)
            for problem in problems[:MAX_PROBLEMS]:
                say(f"Error: {problem}", err=True)
            if len(problems) > MAX_PROBLEMS:
                say(f"There are {len(problems) - MAX_PROBLEMS:,} more errors.", err=True)
            ctx.exit(1)


def _problems(error: Exception) -> tuple[str, ...]:
    if isinstance(error, PinkcastError):
        return error.problems
    if isinstance(error, OSError) and error.filename:
        return (f"{error.filename}: {error.strerror}. Check the file and its folder.",)
    return (
        f"pinkcast failed unexpectedly ({type(error).__name__}: {error}). "
        "Run the command with --debug, and report what it prints.",
    )


@click.group(cls=Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="pinkcast")
@debug_option
def main() -> None:
    """The Southeast Alaska pink salmon harvest forecast, from raw data to report.

    \b
    Example:
      pinkcast run
    """


for module in (project_commands, forecast_commands, file_commands):
    for command in module.commands.commands.values():
        main.add_command(command)
main.add_command(region_commands.regions)
main.add_command(compare)
