"""From sea temperature grids to the seasonal indices, such as Chatham_SST_AMJ.

A layer is the grids of one file or one download. There are two steps:

1. `monthly_means` averages each layer over each region. It drops the months that lack some of the
   region's sea cells, and takes each month from the source that ranks first (see ingest/offers.py).
2. `seasonal_offers` averages a season's months.

Say that Chatham has these means in one year, in °C:

    month   downloaded   the user's file   used
    April   5.0          (none)            5.0
    May     7.0          7.3               7.3, since the user's file ranks first
    June    9.0          (none)            9.0

Chatham_SST_AMJ is (5.0 + 7.3 + 9.0) / 3 = 7.1. The download's May is kept too, and the index that
it would give, 7.0, is recorded as a loser. Without June there would be no index at all.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import product

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...base.doubts import Concern, voice
from ...base.messages import PinkcastError, count, note, raise_problems, some, warn
from ...base.storage import sha256_of
from ...data import PUBLISHED_SOURCE, SstIndex, definitions
from ...regions import Regions
from ...regions.cells import cell_set, not_land
from ...regions.files import shipped_regions
from ..offers import Loser, Offer, Offers, Standing, Tier, lost, unsettled
from ..values import NEAR_DEGREES, Value, ValueSource
from .grids import month_list
from .layers import Layer
from .means import footprint, weighted_mean
from .sea_cells import is_shipped, lacking_sea, water_cells
from .seasons import Month, Seasons, label, season_months
from .sources import Source, Sources

AGREEMENT = 0.005
"""°C within which two files count as giving the same regional mean."""


@dataclass(frozen=True, kw_only=True)
class MonthlyMean:
    """One region's mean temperature in one month."""

    source: str
    """The product, such as "SST" or "ERSST"."""
    region: str
    year: int
    month: int
    sst: float
    cells: int
    """How many of the region's cells had a temperature."""
    days: int
    """How many daily grids were averaged; 0 for the monthly product."""
    files: tuple[str, ...]
    by_hand: bool
    """Whether it is from the user's own file, and not from pinkcast's downloads."""
    address: str = ""
    digest: str = ""
    """A checksum of the cells' values, which reveals a grid copied from another month."""
    standing: Standing = field(default=Standing(Tier.MEASURED))
    rivals: Sequence["MonthlyMean"] = ()
    """What other files and downloads give, where that differs."""


def index_names(regions: Iterable[str], sources: Iterable[str], seasons: Seasons) -> list[str]:
    return [SstIndex(r, s, season).column for s, r, season in product(sources, regions, seasons)]


def monthly_means(
    layers: Sequence[Layer], regions: Regions, sources: Sources, *, strict: bool
) -> list[MonthlyMean]:
    """The best mean for each product, region and month.

    A layer that covers only part of a region gives that region nothing, since the mean of a part
    would look right and be wrong. In a project, a download can fill such a gap. `strict` is for the
    `sst` command, where none can. For a user's file:

        the file                                          in a project   with `strict`
        covers some of the regions                        warning        warning
        covers none, and leaves sea blank, as if clipped  warning        error
        covers none, as it is of another area             error          error
    """
    found: dict[tuple[str, str], list[tuple[Layer, MonthlyMean]]] = defaultdict(list)
    problems: list[str] = []
    uncached = set()
    shipped = {name for name, shape in regions.items() if is_shipped(name, shape, layers)}
    # Adding only land to a shipped region would change its weights by area, as for ERSST. So a
    # region with the same sea cells as the shipped one is weighted by the shipped outline.
    outlines = {**regions, **{name: shipped_regions()[name] for name in shipped}}
    water_of = cache(partial(water_cells, layers))
    for layer in layers:
        source, gaps, is_clipped = sources[layer.source], [], False
        for name, shape in (outlines if source.weights == "area" else regions).items():
            try:
                means = _means_once(layer, name, shape, source)
            except PinkcastError as error:
                gaps.append(f"{error} Download a grid of the whole region.")
                if not layer.by_hand:
                    uncached.add(name)
                continue
            # For its own regions the agency gives the number of cells, which is checked later.
            is_counted = name in shipped and layer.source == PUBLISHED_SOURCE
            if (layer.by_hand and not is_counted) and (
                lacking := lacking_sea(layer, name, shape, source, water_of(layer.source))
            ):
                gaps.append(_clipped(layer, name, lacking))
                is_clipped = True
            else:
                found[layer.source, name] += [(layer, mean) for mean in means]
        if layer.by_hand and len(gaps) == len(regions) and (strict or not is_clipped):
            problems += gaps
        elif layer.by_hand:
            for gap in gaps:
                warn(gap)
    if uncached:
        warn(
            f"The downloads do not cover all of {some(sorted(uncached))}, so some of those SST "
            "indices are missing. Run `pinkcast refresh`."
        )
    best = _best_of_each(found, regions, sources, problems, strict)
    raise_problems(problems)
    _note_coarse(best, sources)
    return best


def _clipped(layer: Layer, name: str, cells: int) -> str:
    return (
        f'{layer.origin}: does not cover region "{name}", and gives it no index. It has no '
        f"temperature for at least {count(cells, 'cell')} of sea there, as if it had been clipped. "
        "Use a whole grid, or let `pinkcast refresh` download one."
    )


def _best_of_each(
    found: Mapping[tuple[str, str], list[tuple[Layer, MonthlyMean]]],
    regions: Regions,
    sources: Sources,
    problems: list[str],
    strict: bool,
) -> list[MonthlyMean]:
    """For each product and region, check its number of sea cells, and then choose each month.

    Too few cells is a warning if the product is optional, or if a download may yet bring them.
    """
    best = []
    for (source, name), candidates in found.items():
        water = max((mean.cells for _, mean in candidates), default=0)
        usual = _usual_cells(source, name, regions[name], candidates)
        problem = _water_problem(source, name, usual, water, candidates)
        if problem is None:
            # A whole month has the agency's number of cells, even if one file has more than that.
            best += _best(_whole_months(candidates, usual or water), problems)
        elif strict or (
            sources[source].required and not _may_be_clipped(regions[name], candidates)
        ):
            problems.append(problem)
        else:
            warn(problem)
    return best


def _may_be_clipped(shape: BaseGeometry, candidates: list[tuple[Layer, MonthlyMean]]) -> bool:
    """Whether a download might have the cells that these grids lack."""
    return all(layer.by_hand for layer, _ in candidates) and bool(not_land(cell_set(shape), {}))


def seasonal_offers(means: Iterable[MonthlyMean], seasons: Seasons, first_year: int = 0) -> Offers:
    """A season is the plain mean of its months, and has no value if one is missing."""
    series: dict[tuple[str, str], dict[Month, MonthlyMean]] = defaultdict(dict)
    for mean in means:
        series[mean.source, mean.region][mean.year, mean.month] = mean
    offers, losers = [], list[Loser]()
    gaps: dict[str, dict[str, set[Month]]] = defaultdict(lambda: defaultdict(set))
    for (source, region), months in series.items():
        years = range(max(min(months)[0], first_year), max(months)[0] + 1)
        for season, calendar in seasons.items():
            column = SstIndex(region, source, season).column
            for year in years:
                needed = season_months(calendar, year)
                parts = [months[month] for month in needed if month in months]
                if len(parts) == len(needed):
                    offers.append(Offer(_season_mean(column, year, parts), _weakest(parts)))
                    losers += _other_versions(column, year, parts)
                elif parts:
                    gaps[source][f"{season} {year}"].update(set(needed) - months.keys())
    for source, lacking in gaps.items():
        months_text = some(map(label, sorted(set().union(*lacking.values()))))
        warn(
            f"The {source} grids lack {months_text}, so these seasons are incomplete and are not "
            f"computed: {some(lacking, 9)}."
        )
    return Offers(offers, losers)


def _weakest(months: Iterable[MonthlyMean]) -> Standing:
    """A season ranks as the lowest of its months."""
    return min((month.standing for month in months), key=lambda standing: standing.rank)


def _other_versions(column: str, year: int, months: Sequence[MonthlyMean]) -> Iterator[Loser]:
    """A loser for each source that disagrees: the season's mean with that source's months in it."""
    pairs: dict[Standing, dict[int, MonthlyMean]] = defaultdict(dict)
    for position, month in enumerate(months):
        for rival in month.rivals:
            pairs[rival.standing][position] = rival
    for standing, rivals in pairs.items():
        value = _season_mean(column, year, [rivals.get(n, x) for n, x in enumerate(months)])
        first = min(rivals)
        winner = _weakest(months[n] for n in rivals)
        yield lost(Offer(value, standing), [winner], _against(months[first], rivals[first]))


def _against(used: MonthlyMean, other: MonthlyMean) -> str:
    month = label((used.year, used.month))
    return f"{used.region} in {month} is {used.sst:.3f} against {other.sst:.3f}"


def _season_mean(column: str, year: int, months: Sequence[MonthlyMean]) -> Value:
    files = tuple(dict.fromkeys(file for month in months for file in month.files))
    return Value(
        year,
        column,
        round(math.fsum(month.sst for month in months) / len(months), 10),
        ValueSource("file" if any(month.by_hand for month in months) else "download", files),
        provisional=any(month.days for month in months),
        address=" ".join(dict.fromkeys(a for month in months for a in month.address.split())),
    )


def _means_once(layer: Layer, name: str, shape: BaseGeometry, source: Source) -> list[MonthlyMean]:
    """Cached, since a user's grid is read both to plan the downloads and to build the table."""
    asked, means = layer.means.get(name, (None, []))
    if asked != (shape, source):
        means = _layer_means(layer, name, shape, source)
        layer.means[name] = (shape, source), means
    return list(means)


def _layer_means(layer: Layer, name: str, shape: BaseGeometry, source: Source) -> list[MonthlyMean]:
    by_area = source.weights == "area"
    cells = footprint(layer.grid, name, shape, by_area, source.resolution, f"{layer.origin}:")
    if not cells.weight.size:
        return []
    means, counts = weighted_mean(layer.grid.values, cells)
    inside = np.nan_to_num(layer.grid.values[:, cells.rows, cells.columns])
    return [
        MonthlyMean(
            source=layer.source,
            region=name,
            year=year,
            month=month,
            sst=round(mean, 10),
            cells=number,
            days=days,
            files=layer.files,
            by_hand=layer.by_hand,
            address=layer.address,
            digest=sha256_of(hundredths.tobytes())[:12],
        )
        for (year, month), mean, number, days, hundredths in zip(
            month_list(layer.grid.time.values),
            means.tolist(),
            counts.tolist(),
            layer.grid.days.values.tolist(),
            np.rint(100 * inside).astype(int),
            strict=True,
        )
    ]


def _usual_cells(
    source: str, name: str, shape: BaseGeometry, candidates: list[tuple[Layer, MonthlyMean]]
) -> int | None:
    """The agency's number of sea cells, if this is its product and one of its regions."""
    if source == PUBLISHED_SOURCE and is_shipped(name, shape, (layer for layer, _ in candidates)):
        return int(definitions("sst")["water_cells"][name])
    return None


def _water_problem(
    source: str,
    name: str,
    expected: int | None,
    water: int,
    candidates: list[tuple[Layer, MonthlyMean]],
) -> str | None:
    """The error for a region that has data in no cells, or in fewer than `expected`.

    `water` is the number that it has. More than `expected` raises a doubt.
    """
    origins = (
        some(dict.fromkeys(layer.origin for layer, _ in candidates), 2) or f"the {source} grid"
    )
    if not water:
        return (
            f'Region "{name}" has no cell with data in {origins}. If the region is on land or '
            "smaller than a cell, redraw or delete it; otherwise download whole months again."
        )
    if expected and water != expected:
        text = f'{origins}: region "{name}" has data in {water:,} cells, not the usual {expected:,}'
        if water < expected:
            return (
                f"{text}, so the grid covers only part of it or was cut short. Download it again."
            )
        text = f"{text}, so its indices are not comparable with the published ones."
        voice(Concern("extra-cells", text, [SstIndex(name, source, "*").column]))
    return None


def _whole_months(
    candidates: list[tuple[Layer, MonthlyMean]], water: int
) -> list[tuple[Layer, MonthlyMean]]:
    """Drop the months that have fewer than the region's `water` cells, with a warning."""
    short = defaultdict(list)
    for layer, mean in candidates:
        if 0 < mean.cells < water:
            short[layer.origin, mean.region].append(
                f"{label((mean.year, mean.month))} ({mean.cells:,} of {water:,})"
            )
    for (origin, region), months in short.items():
        warn(
            f'{origin}: region "{region}" lacks some cells in {some(months)}, as in a file cut '
            "short. Those months are not used; download them again (for the cache, with `pinkcast "
            "refresh --force`)."
        )
    return [(layer, mean) for layer, mean in candidates if mean.cells >= water]


def _best(candidates: list[tuple[Layer, MonthlyMean]], problems: list[str]) -> list[MonthlyMean]:
    """Take each month from the source that ranks first. Those that differ go in its `rivals`.

    If two sources rank the same and differ by over 0.1 °C, that is added to `problems`.
    """
    ends: dict[tuple[str, Tier], Month] = {}
    for layer, mean in sorted(candidates, key=lambda pair: (pair[1].year, pair[1].month)):
        ends[layer.origin, _tier(mean)] = mean.year, mean.month
    by_month = defaultdict(list)
    for layer, mean in candidates:
        year, month = ends[layer.origin, _tier(mean)]
        standing = Standing(_tier(mean), layer.files, layer.priority, (year, month), year)
        by_month[mean.year, mean.month].append(replace(mean, standing=standing))
    kept, ties = [], defaultdict(list)
    for _, means in sorted(by_month.items()):
        best, *rest = sorted(means, key=lambda mean: (mean.standing.rank, mean.sst), reverse=True)
        rivals = [mean for mean in rest if abs(best.sst - mean.sst) > AGREEMENT]
        kept.append(replace(best, rivals=rivals) if rivals else best)
        for mean in rivals:
            if mean.standing.rank == best.standing.rank and best.sst - mean.sst > NEAR_DEGREES:
                ties[best.standing, mean.standing].append(_against(best, mean))
    problems += [unsettled(*pair, texts, "month") for pair, texts in ties.items()]
    return kept


def _tier(mean: MonthlyMean) -> Tier:
    if mean.days:
        return Tier.DAILY_GRID if mean.by_hand else Tier.DAILY_DOWNLOAD
    return Tier.MEASURED if mean.by_hand else Tier.DOWNLOAD


def _note_coarse(means: list[MonthlyMean], sources: Sources) -> None:
    """Say how few cells the indices of a coarse product rest on."""
    for name, source in sources.items():
        cells = {mean.region: mean.cells for mean in means if mean.source == name}
        if source.weights == "area" and cells:
            note(
                f"{source.title or name} has {source.resolution:g}° cells, weighted by the area "
                "that they share with a region, so its indices rest on few cells: "
                + ", ".join(f"{region} {number}" for region, number in cells.items())
                + "."
            )
