"""Commands that make, update and examine a project."""

from pathlib import Path
from typing import Any

import click

from ...base.doubts import refuse_open_doubts
from ...base.messages import count, raise_problems, some
from . import flags
from .forecast_screen import show_key_values, show_report
from .terminal import is_verbose, progress_bars, say, show, show_doubts

commands = click.Group()
SHOWN_REVISIONS = 10


@commands.command()
@click.argument("folder", type=flags.FILE, metavar="DIR")
@flags.debug_option
def init(folder: Path) -> None:
    """Make a project folder. Existing files are left as they are.

    \b
    Example:
      pinkcast init pinks
    """
    from ... import init_project

    inputs = init_project(folder) / "inputs"
    say(f"The project is ready. Put your files in the folders of {inputs}, then:")
    say(f'  pinkcast check --project "{folder}"')
    say(f'  pinkcast run --project "{folder}"')


@commands.command()
@flags.method_option
@flags.sst_option
@flags.year_option
@flags.model_option
@flags.mape_option
@flags.download_options
@flags.out_option
@flags.open_option
@flags.strict_option
@flags.verbose_option
@flags.format_option
@flags.project_option
def run(strict: bool, form: str, **given: Any) -> None:
    """Refresh, forecast and report in one step.

    \b
    Example:
      pinkcast run --project pinks
    """
    from ... import run

    with progress_bars() as progress:
        report = run(progress=progress, **given)
    show_report(report, form, strict)


@commands.command()
@flags.year_option
@flags.download_options
@flags.out_option
@flags.verbose_option
@flags.format_option
@flags.project_option
def refresh(form: str, **given: Any) -> None:
    """Bring the covariate table up to date, and say what changed.

    \b
    Example:
      pinkcast refresh --project pinks
    """
    from ... import refresh

    with progress_bars() as progress:
        result = refresh(progress=progress, **given)
    if form != "table":
        show_doubts(result.doubts, form)
        return show(result.changes, form)
    say("\n  ".join(result.summary))
    show_doubts(result.doubts, form)
    if len(revised := result.changes[result.changes.change == "revised"]):
        say()
        shown = revised if is_verbose() else revised.head(SHOWN_REVISIONS)
        brief = ["column", "JYear", "Year", "old", "new", "new_source"]
        show(shown.drop(columns=["change", "flag"]) if is_verbose() else shown[brief], digits=4)
        if rest := len(revised) - len(shown):
            say(f"changes.csv has the other {rest:,}.")
    return say(
        f"\nWrote {result.folder / 'covariates.csv'}, with its sources and changes beside it."
    )


@commands.command()
@flags.method_option
@flags.year_option
@flags.model_option
@flags.format_option
@flags.project_option
def check(form: str, **given: Any) -> None:
    """Show how each input is read, and what would block `run`.

    \b
    Example:
      pinkcast check --year 2027
    """
    from ... import check

    audit = check(**given)
    if form == "table":
        for (file, sheet), rows in audit.rows.groupby(["file", "sheet"], sort=False):
            place, kind = f"{file}, sheet {sheet}" if sheet else file, rows.read_as.iloc[0]
            say(f"{place} (read as {kind})" if kind else place)
            for row in rows.to_dict("records"):
                unit = row["unit"] if row["count"] == 1 else f"{row['unit']}s"
                which = f" ({unit} {some(row['which'].split(', '), 6)})" if row["which"] else ""
                why = f": {row['reason']}{which}" if row["reason"] else ""
                say(f"  {count(row['count'], row['unit'])} {row['state']}{why}")
    else:
        show(audit.rows, form)
    show_doubts(audit.doubts, form, before_download=audit.before_download)
    shown = audit.doubts if audit.before_download is None else audit.before_download
    found = f"{count(len(audit.warnings), 'warning')}, {count(len(shown), 'doubt')}"
    say(f"Checked {count(audit.files, 'file')}: no errors, {found}.", err=form != "table")


@commands.command()
@click.argument("ids", nargs=-1, required=True, metavar="ID...")
@click.option(
    "--reason", required=True, metavar="TEXT", help="Your reason, which the report shows."
)
@flags.table_options
@flags.model_option
@flags.terms_option
@flags.mape_option
@flags.project_option
def accept(**given: Any) -> None:
    """Accept doubts that you have looked into, with your reason.

    \b
    Example:
      pinkcast accept differs-2025-1a2b3c --reason "Final harvest, as revised in March"
    """
    from ... import accept

    say(f"Accepted {some(dict.fromkeys(given['ids']), 20)}, in {accept(**given)}.")


@commands.command()
@flags.method_option
@click.option("--year", type=flags.YEAR, metavar="YEAR", help="The harvest year. [default: next]")
@flags.format_option
@flags.project_option
def status(method: str | None, year: int | None, form: str, project: Path | None) -> None:
    """List what is still missing for the coming forecast.

    \b
    Example:
      pinkcast status --year 2027
    """
    from ... import status
    from ..tasks.status import status_lines

    found = status(project, method=method, year=year)
    # The doubts and key values are those of the latest forecast that can be made.
    noun, year = (
        (f"{found.latest} {found.noun}", None) if found.year > found.latest else (found.noun, year)
    )
    if form != "table":
        show_doubts(found.doubts, form, noun, found.before_download, year=year)
        return show(found.values, form)
    ready = f"{(found.values.state == 'ready').sum()} of its {len(found.values)} new values"
    say(f"The {found.year} {found.noun} by method {found.method} has {ready}.")
    for line in status_lines(found.values):
        say(f"  {line}")
    say(f"The latest year that can be forecast is {found.latest}.")
    show_doubts(found.doubts, form, noun, found.before_download, year=year)
    return show_key_values(found.key_values, form, noun)


@commands.command()
@click.argument("column")
@click.argument("year", type=int)
@flags.format_option
@flags.project_option
def explain(column: str, year: int, form: str, project: Path | None) -> None:
    """Show where one value came from.

    YEAR is the juvenile year; for a harvest, it is the year of the harvest.

    \b
    Example:
      pinkcast explain NSEAK_SST_AMJ 2025
    """
    from ... import explain

    found = explain(column, year, project)
    say("\n".join(found.lines), err=form != "table")
    if form != "table" or "column" not in found.parts:
        parts = found.parts
        if form == "table" and "haul" in parts and parts.month.duplicated().any():
            parts = parts.drop(columns="month")  # It is the same for all, and crowds the line.
        show(parts, form, {"sst": 4, "term": 4, "k": 4, "distance": 2, "catch": 0})


@commands.command()
@click.argument("file", type=flags.FILE)
@click.option(
    "--layout",
    type=click.Choice(["covariates", "agency", "monthly", "hauls"]),
    default="covariates",
    help="agency is what the agency's R scripts read. [default: covariates]",
)
@click.option(
    "--method",
    metavar="NAME",
    help="The method whose scripts read the agency's layout. [default: 2026]",
)
@flags.year_option
@flags.offline_anyway
@flags.strict_option
@flags.project_option
def export(strict: bool, **given: Any) -> None:
    """Write the data as CSV, XLSX or NetCDF, for other models.

    \b
    Example:
      pinkcast export var.csv --layout agency
    """
    from ... import export

    done = export(**given)
    show_doubts(done.doubts, "table")
    say(f"Wrote {count(len(done.table), 'row')} to {done.file}.")
    refuse_open_doubts(done.doubts if strict else ())


@commands.command("sources")
@click.option("--test", is_flag=True, help="Make a small request to each address.")
@flags.server_option
@flags.format_option
@flags.project_option
def list_sources(form: str, **given: Any) -> None:
    """List each source's addresses, and test whether they answer.

    \b
    Example:
      pinkcast sources --test
    """
    import platform

    from ... import __version__, sources
    from ...ingest.download.moves import NEW_LINES

    table = sources(**given)
    if form != "table":
        show(table, form)
    else:
        say(f"pinkcast {__version__}, Python {platform.python_version()}, {platform.platform()}")
        for (name, required), rows in table.groupby(["source", "required"], sort=False):
            say(f"{name} (required)" if required else name)
            for row in rows.to_dict("records"):
                say(f"  {row['kind']:<8}{row['address']}")
                if row.get("overdue"):
                    say(
                        f"          answers, but is OUT OF DATE: its last month is "
                        f"{row['last_month']}, and no address has {row['overdue']}. The source may "
                        "have stopped or moved: give its new address or its successor in "
                        "pinkcast.toml."
                    )
                elif row.get("answers"):
                    say(f"          answers; its last month is {row['last_month']}")
                elif given["test"]:
                    say(f"          FAILS: {row['problem']}. {row['remedy']}")
            for lines in filter(None, dict.fromkeys(rows.get("settings", []))):
                say(f"  {NEW_LINES}\n{lines}")
    if given["test"]:
        working = table[table.required].groupby("source").answers.any()
        raise_problems(
            f"The required source {name} has no working address. Fix one, or save its grids in "
            "inputs/sst/ and use --offline."
            for name in working.index[~working]
        )
