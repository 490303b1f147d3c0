"""What an index averages over: its region and its season."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import shapely

from ....data import PUBLISHED_SOURCE, definitions
from ....ingest.sheets.spelling import MONTHS
from ....ingest.sst.sea_cells import is_shipped
from ....regions.files import shipped_regions
from ...rendering.blocks import Block, Bullets, Figure, Heading, Paragraph, Table
from ...words.labels import plain_part
from ...words.wording import listed
from ..charts.maps import region_map
from .conditions import Conditions, say

MAP_HEIGHT = 6.3


def regions(conditions: Conditions) -> Iterator[Block]:
    shapes = conditions.mapped_regions
    others = [x.region for x in conditions.indices if x.region not in shapes]
    if shapes or others:
        yield Heading("Regions")
    if others:
        names = listed(map(plain_part, dict.fromkeys(others)))
        yield Paragraph(say("regions.unmapped", names=names))
    if not shapes:
        return
    yield Bullets([_described(conditions, name) for name in shapes])
    rows, extents, uncounted = [], [], []
    for name, shape in shapes.items():
        west, east = (_degrees(x, "WE") for x in shape.bounds[::2])
        south, north = (_degrees(y, "SN") for y in shape.bounds[1::2])
        cells, label = _water_cells(conditions, name), plain_part(name)
        count = "Not known" if cells is None else f"{cells:,}"
        rows.append((label, f"{south}–{north}", f"{west}–{east}", count))
        extents.append(say("regions.extent", name=label, south=south, north=north))
        if cells is None:
            uncounted.append(label)
    if uncounted:
        yield Paragraph(say("regions.uncounted", names=listed(uncounted)))
    header = ["Region", "Latitude", "Longitude", "Water cells"]
    yield Table(say("regions.table"), header, rows, [False, False, False, True], name="regions")
    caption = say("regions.caption")
    if any(a.intersection(b).area for a, b in combinations(shapes.values(), 2)):
        caption += f" {say('regions.overlap')}"
    draw = partial(region_map, shapes, {}, height=MAP_HEIGHT)
    yield Figure("regions", caption, draw, say("regions.alt", extents="; ".join(extents)))


def _degrees(value: float, sides: str) -> str:
    return f"{abs(value):.2f}°{sides[value >= 0]}"


def _is_shipped(conditions: Conditions, name: str) -> bool:
    recorded = {region["name"]: region["shipped"] for region in conditions.snapshot.regions}
    return recorded[name] if name in recorded else is_shipped(name, conditions.regions[name])


def _water_cells(conditions: Conditions, name: str) -> int | None:
    """The number of cells that were averaged, or else the agency's count, if either is known."""
    counts = [
        month["cells"]
        for month in conditions.snapshot.monthly_sst
        if (month["source"], month["region"]) == (PUBLISHED_SOURCE, name)
    ]
    known = definitions("sst")["water_cells"][name] if _is_shipped(conditions, name) else None
    return max(counts, default=known)


def _described(conditions: Conditions, name: str) -> str:
    if _is_shipped(conditions, name):
        return say(f"regions.shipped.{name}", name=plain_part(name))
    text = say(
        "regions.edited" if name in shipped_regions() else "regions.new", name=plain_part(name)
    )
    places = [
        place
        for place, (x, y, _) in definitions("places")["waters"].items()
        if shapely.contains_xy(conditions.regions[name], x, y)
    ]
    return f"{text} {say('regions.places', places=listed(places))}" if places else text


def seasons(conditions: Conditions) -> Iterator[Block]:
    known = conditions.settings.seasons
    own = known if conditions.snapshot.regions else [x.season for x in conditions.indices]
    months = {name: list(known.get(name, ())) for name in own}
    if not months:
        return
    texts = [say("seasons.about")]
    if any(season != sorted(season) for season in months.values()):
        texts.append(say("seasons.crossing"))
    yield Heading("Seasons")
    yield Paragraph(" ".join(texts))
    rows = [
        (plain_part(name), listed(MONTHS[m - 1] for m in season) or say("seasons.unknown"))
        for name, season in months.items()
    ]
    yield Table(say("seasons.table"), ["Season", "Months"], rows, [False, False], name="seasons")
