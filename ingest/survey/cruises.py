"""The hauls of several files, joined so that each haul of a cruise counts once."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import pandas as pd

from ...base.messages import count, raise_problems, some, warn
from ..offers import Loser, Offer, Offers, Standing, Tier, lost, unsettled
from ..values import Value, is_near
from .catch import catch_values, cruise_name
from .hauls import MEASURED, describe, identities, lacking_columns

Haul = Any
"""A row of the hauls, as a named tuple."""


class Clash(NamedTuple):
    """How a file's hauls differ from those of another that are used."""

    winner: str
    text: str
    kind: Literal["large", "recount", "lacking"]
    """Between files that tie, only a lacking haul or a slight recount is not an error."""


def merge_hauls(
    files: Mapping[str, pd.DataFrame], priority: Mapping[str, int]
) -> tuple[pd.DataFrame, Offers]:
    """Every haul once, in an order that does not depend on the files' own, and their indices.

    A file that has a year otherwise offers the indices of its own version.
    """
    standings, seasons = {}, defaultdict[int, dict[str, list[Haul]]](dict)
    for name, hauls in sorted(files.items()):
        last = int(hauls.JYear.max())
        standings[name] = Standing(Tier.MEASURED, (name,), priority[name], (last, 12), last)

    def merit(name: str) -> tuple[object, ...]:
        """Files that tie need some order that their names do not decide. The user chooses."""
        return standings[name].rank, len(files[name]), files[name].catch.sum()

    for name in sorted(standings, key=merit, reverse=True):
        for haul in files[name].itertuples(index=False):
            seasons[haul.JYear].setdefault(name, []).append(haul)
    kept, losers, problems = {}, list[Loser](), list[str]()
    for year, versions in sorted(seasons.items()):
        kept[year], clashes = _joined(versions)
        for name, found in clashes.items():
            version = _completed(versions[name], kept[year])
            losers += _losers(version, kept[year], standings[name], found, standings, problems)
    raise_problems(problems)
    hauls = _table([haul for season in kept.values() for haul in season])
    joint = {year: _joint(season, standings) for year, season in kept.items()}
    return hauls, Offers([Offer(v, joint[v.year]) for v in catch_values(hauls)], losers)


def indices_with(own: pd.DataFrame, merged: pd.DataFrame) -> list[Value]:
    """The indices of the years in `own`, with its hauls in place of the merged ones."""
    hauls = []
    for year, season in own.dropna(subset="catch").groupby("JYear"):
        kept = [*merged.loc[year == merged.JYear, own.columns].itertuples(index=False)]
        ours = [*_filled_in(season, kept)]
        if lacking_columns(season) and season.haul.all() and 4 * len(ours) < len(kept):
            known = {identity for haul in ours for identity in identities(haul)}
            ours += [x for x in kept if known.isdisjoint(identities(x))]  # It lists corrections.
        hauls += _completed(ours, kept)
    return catch_values(_table(hauls)) if hauls else []


def _filled_in(own: pd.DataFrame, kept: Sequence[Haul]) -> Iterator[Haul]:
    """Give hauls that lack a vessel, a station or a duration those of the same hauls in `kept`."""
    twins = {identity: haul for haul in kept for identity in identities(haul)}
    gaps = lacking_columns(own)
    gaps += ["k"] if "vessel" in gaps else []
    for haul in own.itertuples(index=False):
        alike = [twins[identity] for identity in identities(haul) if identity in twins]
        alike += [x for x in kept if (x.month, x.station) == (haul.month, haul.station)]
        if alike or not gaps:
            yield haul._replace(**{name: getattr(alike[0], name) for name in gaps})


def _table(hauls: Sequence[Haul]) -> pd.DataFrame:
    return pd.DataFrame(hauls).sort_values(
        ["JYear", *MEASURED, "distance", "haul"], ignore_index=True
    )


def _joint(hauls: Sequence[Haul], standings: Mapping[str, Standing]) -> Standing:
    """The standing of hauls from several files: the weakest one's rank, and the newest edition."""
    parts = [standings[name] for name in sorted({haul.file for haul in hauls})]
    return replace(
        min(parts, key=lambda part: part.rank),
        files=tuple(part.name for part in parts),
        edition=max(part.edition for part in parts),
    )


def _losers(
    version: Sequence[Haul],
    kept: Sequence[Haul],
    own: Standing,
    clashes: Sequence[Clash],
    standings: Mapping[str, Standing],
    problems: list[str],
) -> Iterator[Loser]:
    used = {value.cell: value.value for value in catch_values(_table(kept))}
    values = [value for value in catch_values(_table(version)) if value.cell in used]
    near = all(is_near(value.column, used[value.cell], value.value) for value in values)
    allowed = ("lacking", "recount") if near else ("lacking",)
    winners = [standings[name] for name in dict.fromkeys(clash.winner for clash in clashes)]
    for winner in (winner for winner in winners if winner.rank == own.rank):
        if large := [c.text for c in clashes if c.winner == winner.name and c.kind not in allowed]:
            problems.append(unsettled(winner, own, large, "year"))
    weakest = min(winners, key=lambda winner: winner.rank)
    difference = some((clash.text for clash in clashes), 3, "; ")
    return (lost(Offer(value, own), [weakest], difference) for value in values)


def _measured(haul: Haul) -> tuple[Any, ...]:
    return tuple(getattr(haul, name) for name in MEASURED)


def _completed(own: Sequence[Haul], kept: Sequence[Haul]) -> list[Haul]:
    """A file's hauls of a year, with the others' from the stations and months that it lacks."""
    sampled = {(haul.month, haul.station) for haul in own}
    known = {identity for haul in own for identity in identities(haul)}
    rest = [h for h in kept if (h.month, h.station) not in sampled]
    return [*own, *(haul for haul in rest if known.isdisjoint(identities(haul)))]


def _joined(versions: Mapping[str, list[Haul]]) -> tuple[list[Haul], dict[str, list[Clash]]]:
    """One year's hauls, from the best file on, and how each file differs from them."""
    kept: list[Haul] = []
    clashes: dict[str, list[Clash]] = {name: [] for name in versions}
    for name, hauls in versions.items():
        added = []
        for month in sorted({haul.month for haul in hauls}):
            cruise = [haul for haul in hauls if haul.month == month]
            added += _new_hauls(kept, cruise, clashes[name])
        kept += added
    for name, hauls in versions.items():
        clashes[name] = clashes[name] or [*_lacking(hauls, kept)]
    return kept, {name: found for name, found in clashes.items() if found}


def _new_hauls(kept: list[Haul], cruise: Sequence[Haul], clashes: list[Clash]) -> list[Haul]:
    """The hauls of a cruise that `kept` lacks. Distances that it lacks are filled in."""
    known = [haul for haul in kept if haul.month == cruise[0].month]
    places = {key: n for n, haul in enumerate(kept) for key in identities(haul)}
    twins = {n: places[k] for n, haul in enumerate(cruise) for k in identities(haul) if k in places}
    if known and not twins:
        if Counter(map(_measured, known)) == Counter(map(_measured, cruise)):
            return []
        if not all(haul.haul for haul in (*known, *cruise)):
            # Without numbers, hauls cannot be paired, so one file gives the whole cruise.
            clashes.append(Clash(known[0].file, _totals(known, cruise), "large"))
            return []
    for n, place in twins.items():
        winner, haul = kept[place], cruise[n]
        if clash := _clash(winner, haul):
            clashes.append(clash)
        elif math.isnan(winner.distance):
            kept[place] = winner._replace(distance=haul.distance)
    return _unmatched([haul for n, haul in enumerate(cruise) if n not in twins], known)


def _unmatched(others: Sequence[Haul], known: Sequence[Haul]) -> list[Haul]:
    """A haul without a number that equals a known one is that haul, and is not new."""
    same, numbered = set(map(_measured, known)), all(haul.haul for haul in known)
    added = [haul for haul in others if _measured(haul) not in same or (haul.haul and numbered)]
    if known and added and {h.station for h in added}.isdisjoint(h.station for h in known):
        warn(
            f"{added[0].file} adds {count(len(added), 'haul')} ({some(h.haul for h in added)}) to "
            f"the {_cruise(added)} cruise of {known[0].file}. If they were withdrawn or "
            "renumbered, remove the older file."
        )
    return added


def _clash(winner: Haul, haul: Haul) -> Clash | None:
    if _measured(winner) != _measured(haul):
        ours, theirs = describe(winner), describe(haul)
    elif abs(winner.distance - haul.distance) > 0.005:
        ours, theirs = f"the distance {winner.distance:g}", f"{haul.distance:g}"
    else:
        return None
    text = f"haul {haul.haul} has {ours} ({winner.place}) against {theirs} ({haul.place})"
    return Clash(winner.file, text, "recount" if _is_recount(winner, haul) else "large")


def _is_recount(a: Haul, b: Haul) -> bool:
    """Whether two rows for one haul differ only by a fish, or by a few in a hundred."""
    same = a.catch != b.catch and _measured(a._replace(catch=b.catch)) == _measured(b)
    return same and (abs(a.catch - b.catch) <= 1 or is_near("catch", a.catch, b.catch))


def _lacking(own: Sequence[Haul], kept: Sequence[Haul]) -> Iterator[Clash]:
    """Hauls at its own stations that a file does not have. They may have been withdrawn."""
    for month in sorted({haul.month for haul in own}):
        ours = [haul for haul in own if haul.month == month]
        stations = {haul.station for haul in ours}
        theirs = [haul for haul in kept if haul.month == month and haul.station in stations]
        numbers = {haul.haul for haul in ours} - {""}
        more = [h for h in theirs if h.file != ours[0].file and h.haul not in numbers]
        # If each file has hauls that the other lacks, report that only once.
        adds = ours[0].file in [*dict.fromkeys(haul.file for haul in theirs)][1:]
        if len(theirs) > len(ours) and more and not adds:
            yield Clash(more[-1].file, _totals(theirs, ours), "lacking")


def _totals(used: Sequence[Haul], other: Sequence[Haul]) -> str:
    return (
        f"{_cruise(used)} has {sum(h.catch for h in used):g} fish in {count(len(used), 'haul')} "
        f"against {sum(h.catch for h in other):g} in {len(other)}"
    )


def _cruise(hauls: Sequence[Haul]) -> str:
    return cruise_name(hauls[0].JYear, hauls[0].month)
