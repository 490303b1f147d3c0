"""Commands for regions."""

from typing import TYPE_CHECKING, Any

import click

from ...base.messages import count, note
from . import flags
from .terminal import is_verbose, say, show

if TYPE_CHECKING:
    import pandas as pd

common = flags.together(flags.regions_option, flags.grid_option, flags.project_option)


@click.group()
def regions() -> None:
    """List, check, compare, exchange, map and edit regions.

    \b
    Example:
      pinkcast regions list
    """


@regions.command("list")
@flags.format_option
@common
def list_regions(form: str, **given: Any) -> None:
    """Each region, its cells, and whether it is the shipped one.

    \b
    Example:
      pinkcast regions list
    """
    from ... import list_regions

    show(list_regions(**given), form)


@regions.command()
@flags.format_option
@common
def cells(form: str, **given: Any) -> None:
    """The center of each region's cells.

    \b
    Example:
      pinkcast regions cells --grid NOAA_DHW_monthly.nc --format csv
    """
    from ... import region_cells

    show(region_cells(**given), form)


@regions.command()
@click.option("--repair", is_flag=True, help="Fix self-intersections, and keep a backup.")
@common
def check(**given: Any) -> None:
    """Find problems in the regions.

    \b
    Example:
      pinkcast regions check --regions drawn.gpkg
    """
    from ... import check_regions

    result = check_regions(**given)
    if result.backup:
        say(f"Repaired {result.file}. The file as it was is {result.backup}.")
    say(f"{result.file.name}: {count(len(result.regions), 'region')}, no errors.")


@regions.command()
@click.argument("baseline", type=flags.INPUT, required=False, metavar="[FILE]")
@click.option(
    "--show",
    "part",
    type=click.Choice(["cells", "indices", "models"]),
    help="Give one table only. [default: a summary, or cells for csv and json]",
)
@flags.method_option
@flags.year_option
@flags.verbose_option
@flags.format_option
@common
def diff(part: str | None, form: str, **given: Any) -> None:
    """Show what your regions change, against the agency's or those in FILE.

    \b
    Example:
      pinkcast regions diff --regions proposal.geojson
    """
    from ... import diff_regions

    result = diff_regions(**given)
    if part or form != "table":
        return show(getattr(result, part or "cells"), form)
    say("\n".join(result.lines if is_verbose() else result.summary) + "\n")
    _show_cells(result.cells)
    if not is_verbose():
        return say("--verbose adds the other seasons, each index by year, and each model.")
    _show_indices(result.indices)
    say("\nThe headline and each model that moved, with MAPE over the selection rule's years only:")
    return show(result.models, digits=2)


def _show_cells(cells: "pd.DataFrame") -> None:
    if cells.unknown.any():
        show(cells)
        say("Unknown cells lie beyond the grid, and may be land or water.")
    else:
        show(cells.drop(columns="unknown"))


def _show_indices(indices: "pd.DataFrame") -> None:
    added = indices.groupby("index").before.transform("count") == 0
    for title, rows, values in (
        ("Change in each index, °C:", indices[~added], "change"),
        ("New indices, °C:", indices[added], "after"),
    ):
        if len(rows):
            say(f"\n{title}")
            show(rows.pivot(index="JYear", columns="index", values=values).reset_index())


@regions.command("import")
@click.argument("file", type=flags.INPUT)
@click.option("--layer", metavar="NAME", help="The layer to read. [default: all]")
@click.option("--name-field", metavar="NAME", help="The field that holds the regions' names.")
@click.option(
    "--where",
    multiple=True,
    metavar="FIELD=VALUE",
    callback=flags.pairs,
    help="Take only the features with this value; may be repeated.",
)
@click.option("--name", metavar="NAME", help="Merge the features into one region of this name.")
@click.option("--replace", is_flag=True, help="Confirm that a region moves to quite other cells.")
@click.option("--crs", metavar="CODE", help="The file's CRS, such as EPSG:3338.")
@click.option("--swap-axes", is_flag=True, help="The file has latitude first.")
@click.option("--repair", is_flag=True, help="Fix self-intersections.")
@click.option("--dry-run", is_flag=True, help="Show what would change, and change nothing.")
@common
def import_regions(where: list[tuple[str, str]], **given: Any) -> None:
    """Take regions from a GIS file or a list of cells.

    Regions that FILE does not name are left as they are, and a backup is kept.

    \b
    Example:
      pinkcast regions import drawn.gpkg
    """
    from ... import import_regions

    choices = {field: [value for name, value in where if name == field] for field, _ in where}
    result = import_regions(where=choices, **given)
    _show_cells(result.changes)
    if result.file:
        kept = f" The file as it was is {result.backup}." if result.backup else ""
        say(f"\nWrote {result.file}.{kept}")
        say("`pinkcast regions diff` shows the effect, and `pinkcast refresh` applies it.")


@regions.command()
@click.argument("file", type=flags.FILE)
@click.option("--crs", default="EPSG:4326", show_default=True, metavar="CODE", help="The CRS.")
@click.option("--cells", is_flag=True, help="Add a layer of grid cells to snap to.")
@common
def export(**given: Any) -> None:
    """Write the regions as .geojson, .gpkg, .shp, .zip or .kml.

    \b
    Example:
      pinkcast regions export regions.gpkg --crs EPSG:3338 --cells
    """
    from ... import export_regions

    saved = export_regions(**given)
    say(f"Wrote {', '.join(map(str, saved.files))}.")
    if saved.backup:
        say(f"What it replaced is in {saved.backup}.")


@regions.command("map")
@click.argument("file", type=flags.FILE, required=False)
@click.option("--season", metavar="NAME", help="Color the sea by this season's SST.")
@click.option("--sst-year", type=int, metavar="YEAR", help="The season's year. [default: latest]")
@click.option("--anomaly", is_flag=True, help="Show the difference from the mean of all years.")
@click.option("--out", type=flags.FILE, metavar="DIR", help="The folder for regions.png.")
@common
def map_regions(**given: Any) -> None:
    """Save a map of the regions as FILE: .png, .pdf or .svg.

    The default is output/regions.png.

    \b
    Example:
      pinkcast regions map map.png --season AMJ --anomaly
    """
    from ... import map_regions

    if (given["anomaly"] or given["sst_year"]) and not given["season"]:
        raise click.UsageError("--anomaly and --sst-year need --season.")
    say(f"Wrote {map_regions(**given)}.")


@regions.command()
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="[default: a free one]")
@click.option("--no-browser", is_flag=True, help="Print the address, and do not open it.")
@common
def edit(no_browser: bool, **given: Any) -> None:
    """Edit the regions in your browser, with no internet.

    \b
    Example:
      pinkcast regions edit --project pinks
    """
    from ... import edit_regions

    # The address comes first, since opening a browser may hang.
    with edit_regions(no_browser=True, **given) as editor:
        say(f"The editor is at {editor.address}")
        note("Press Ctrl+C here to stop. Unsaved edits are offered at the next start.")
        if not no_browser:
            editor.open_browser()
        try:
            editor.wait()
        except KeyboardInterrupt:
            say("The editor has stopped.")
