"""The flags that several commands share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class TypedPath(click.Path):
    """It may start with ~ or %NAME%, which not every shell expands, unless that is a real name."""

    def __init__(self, pattern: bool = False) -> None:
        super().__init__(path_type=Path, readable=False)
        self.pattern = pattern

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(value)
        first, *rest = path.parts or ("",)
        if not os.path.lexists(first):
            if first == "~":
                path = path.expanduser()
            elif first.startswith("%") and first.endswith("%"):
                path = Path(os.environ.get(first[1:-1], first), *rest)
        if self.pattern:
            from ...base.wildcards import only_match

            path = only_match(path)
        return super().convert(path, param, ctx)


FILE = TypedPath()
INPUT = TypedPath(pattern=True)
"""One file to read, for which a pattern may stand."""
YEAR = click.IntRange(1900, 2200)


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _remember(ctx: click.Context, flag: click.Parameter, value: bool) -> None:
    name = str(flag.name)
    ctx.meta[name] = value or ctx.meta.get(name)


def pairs(
    ctx: click.Context, flag: click.Parameter, texts: tuple[str, ...]
) -> list[tuple[str, str]]:
    if not all("=" in text for text in texts):
        raise click.BadParameter(f"write {flag.metavar}, in quotation marks if it has a space")
    return [(name.strip(), value) for name, _, value in (text.partition("=") for text in texts)]


def distinct_pairs(
    ctx: click.Context, flag: click.Parameter, texts: tuple[str, ...]
) -> dict[str, str]:
    found = pairs(ctx, flag, texts)
    if len({name.lower() for name, _ in found}) < len({(n.lower(), x) for n, x in found}):
        raise click.BadParameter("give each name one value")
    return dict(found)


debug_option = click.option(
    "--debug", is_flag=True, expose_value=False, callback=_remember, help="Show tracebacks."
)
project_option = together(
    click.option(
        "--project", type=FILE, metavar="DIR", help="The project folder. [default: this folder]"
    ),
    debug_option,
)
format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    help="csv and json have full precision. [default: table]",
)
year_option = click.option(
    "--year", type=YEAR, metavar="YEAR", help="The harvest year. [default: the latest possible]"
)
from_option = click.option(
    "--from", "first_year", type=YEAR, metavar="YEAR", help="The first harvest year to score."
)
out_option = click.option(
    "--out", type=FILE, metavar="DIR", help="Write here, in place of output/<year>/."
)
regions_option = click.option(
    "--regions", type=INPUT, metavar="FILE", help="Use these regions, not the project's."
)
grid_option = click.option(
    "--grid", type=INPUT, metavar="FILE", help="A Coral Reef Watch grid, as NetCDF or CSV."
)
method_option = click.option(
    "--method", metavar="NAME", help="A published method's year, or the name of your own."
)
sst_option = click.option(
    "--sst", metavar="SOURCE", help="Use this product's indices, such as ERSST. [default: SST]"
)
model_option = click.option(
    "--model",
    metavar="NAME",
    help=(
        "Forecast with this model, an average of models (equal, aicc, inverse-error), or the "
        "selection rule's choice (rule)."
    ),
)
terms_option = click.option(
    "--terms", metavar="FORMULA", help='Try one model, named m1, such as "CPUE + ISTI20_JJ".'
)
mape_option = click.option(
    "--mape-years",
    type=click.IntRange(1),
    metavar="N",
    help="Score the models on the last N harvests.",
)
strict_option = click.option("--strict", is_flag=True, help="End with an error if a doubt is open.")
verbose_option = click.option(
    "--verbose",
    is_flag=True,
    expose_value=False,
    callback=_remember,
    help="Show every note, doubt and row.",
)
open_option = click.option("--open", is_flag=True, help="Show the report in the browser.")
server_option = click.option(
    "--server", metavar="URL", help="Use this ERDDAP server, and no other host, for SST."
)
download_options = together(
    click.option("--offline", is_flag=True, help="Download nothing, and use what is already here."),
    server_option,
    click.option("--force", is_flag=True, help="Download everything again."),
)
offline_anyway = click.option(
    "--offline",
    is_flag=True,
    expose_value=False,
    help="Has no effect: this command never downloads.",
)
table_options = together(
    method_option,
    sst_option,
    year_option,
    click.option("--covariates", type=INPUT, metavar="FILE", help="Use this covariate table."),
    click.option(
        "--hauls", type=INPUT, metavar="FILE", help="Take catch indices from these hauls."
    ),
    offline_anyway,
)
text_options = together(
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark."),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1250."),
)
dates_option = click.option(
    "--dates", type=click.Choice(["month-first", "day-first"]), help="How to read 6/7/2024."
)
sheet_options = together(
    click.option("--sheet", metavar="NAME", help="The workbook's sheet."),
    click.option("--table", type=click.IntRange(1), metavar="N", help="One of several tables."),
    click.option("--year-is", type=click.Choice(["juvenile", "harvest"]), help="What Year means."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="NAME=HEADING",
        callback=distinct_pairs,
        help="The heading of the column to read.",
    ),
    text_options,
)
files_argument = click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE...")
