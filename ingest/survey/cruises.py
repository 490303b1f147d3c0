"""Joining the hauls of several files, so that each haul counts once.

A cruise is one month of one year's survey. Its hauls may come in pieces, and again with
corrections. The files are taken in order of rank (see ingest/offers.py), and each adds the hauls
that are not there yet. Say that new.csv ranks above old.csv, with these hauls at one station:

    haul   new.csv   old.csv   used
    1      12 fish   12 fish   12
    2      40 fish   90 fish   40, since new.csv ranks first
    3      (none)    7 fish    7, since only old.csv has it

The index is computed from 12, 40 and 7. Haul 2 is a `Clash`, so the index that old.csv would give,
from 12, 90 and 7, is recorded as a loser, and a check can say how far it would move the forecast.
The index from new.csv alone is also recorded as a loser, in case haul 3 was withdrawn.

If the two files had ranked the same, a difference as large as that of haul 2 would be an error.
"""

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
    """One way in which a file's hauls differ from those that are used."""

    winner: str
    """The file whose hauls are used."""
    text: str
    kind: Literal["large", "recount", "lacking"]
    """A "recount" is a catch that differs slightly, and "lacking" is a haul that only the winner
    has. Anything else is "large", which is an error if the two files rank the same.
    """


def merge_hauls(
    files: Mapping[str, pd.DataFrame], priority: Mapping[str, int]
) -> tuple[pd.DataFrame, Offers]:
    """Return the joined hauls, and their indices as offers.

    The hauls are sorted, so the order of a file's rows does not matter. Where a file's own hauls
    would give other indices, those come along as losers.
    """
    standings, seasons = {}, defaultdict[int, dict[str, list[Haul]]](dict)
    for name, hauls in sorted(files.items()):
        last = int(hauls.JYear.max())
        standings[name] = Standing(Tier.MEASURED, (name,), priority[name], (last, 12), last)

    def merit(name: str) -> tuple[object, ...]:
        """Of files that rank the same, the larger goes first, so that renaming one changes nothing.

        This only picks the one to use for now. If they differ, the user gets a doubt or an error.
        """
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
    """The indices that would result if the hauls in `own` replaced the `merged` ones.

    This weighs hauls that were set aside, such as those on a sheet that was not read.
    """
    hauls = []
    for year, season in own.dropna(subset="catch").groupby("JYear"):
        kept = [*merged.loc[year == merged.JYear, own.columns].itertuples(index=False)]
        ours = [*_filled_in(season, kept)]
        if lacking_columns(season) and season.haul.all() and 4 * len(ours) < len(kept):
            # Under a quarter of the hauls, without all the columns, is a list of corrections.
            # The other hauls still count.
            known = {identity for haul in ours for identity in identities(haul)}
            ours += [x for x in kept if known.isdisjoint(identities(x))]
        hauls += _completed(ours, kept)
    return catch_values(_table(hauls)) if hauls else []


def _filled_in(own: pd.DataFrame, kept: Sequence[Haul]) -> Iterator[Haul]:
    """Fill in the columns that `own` lacks, such as the vessel, from the same hauls in `kept`.

    A haul that is not in `kept` borrows from one of its month and station, or else is left out.
    """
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
    """A year from several files has the lowest of their ranks, and the latest of their editions."""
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
    """The indices of one file's `version` of a year, as losers to those of the `kept` hauls.

    Against a file of the same rank, only a lacking haul is allowed, or a recount that hardly moves
    the indices. Any other clash is added to `problems`.
    """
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
    """What two rows for the same haul must agree in."""
    return tuple(getattr(haul, name) for name in MEASURED)


def _completed(own: Sequence[Haul], kept: Sequence[Haul]) -> list[Haul]:
    """A file's hauls of a year, with the `kept` ones added for the stations that it did not cover.

    So a file that has only July is compared as a whole survey, with June from the other file.
    """
    sampled = {(haul.month, haul.station) for haul in own}
    known = {identity for haul in own for identity in identities(haul)}
    rest = [h for h in kept if (h.month, h.station) not in sampled]
    return [*own, *(haul for haul in rest if known.isdisjoint(identities(haul)))]


def _joined(versions: Mapping[str, list[Haul]]) -> tuple[list[Haul], dict[str, list[Clash]]]:
    """Join one year's hauls. `versions` has each file's, with the best file first.

    Return the hauls to use, and the clashes of each file that differs from them.
    """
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
    """Compare one file's cruise with the hauls that are `kept` so far, and return the new ones.

    A haul that is in both is a twin. If twins differ, that is added to `clashes`. If they agree,
    but only this file has the distance, it is copied into `kept`.
    """
    known = [haul for haul in kept if haul.month == cruise[0].month]
    places = {key: n for n, haul in enumerate(kept) for key in identities(haul)}
    twins = {n: places[k] for n, haul in enumerate(cruise) for k in identities(haul) if k in places}
    if known and not twins:
        if Counter(map(_measured, known)) == Counter(map(_measured, cruise)):
            return []  # The same hauls, under other numbers or none.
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
    """Of the hauls that have no twin, return those that are new.

    Two numbered hauls may have the same catch. But if numbers are missing, a haul that matches a
    `known` one in every column is taken to be that haul.
    """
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
    """A clash for each cruise in which other files add hauls at this file's own stations.

    This file may have withdrawn those hauls. Hauls at other stations are just another piece.
    """
    for month in sorted({haul.month for haul in own}):
        cruise = [haul for haul in own if haul.month == month]
        file, stations = cruise[0].file, {haul.station for haul in cruise}
        used = [haul for haul in kept if haul.month == month and haul.station in stations]
        numbers = {haul.haul for haul in cruise} - {""}
        lacking = [haul for haul in used if haul.file != file and haul.haul not in numbers]
        # If each file has hauls that the other lacks, report that only once, for the first file.
        is_added_later = any(haul.file == file for haul in used) and used[0].file != file
        if len(used) > len(cruise) and lacking and not is_added_later:
            yield Clash(lacking[-1].file, _totals(used, cruise), "lacking")


def _totals(used: Sequence[Haul], other: Sequence[Haul]) -> str:
    return (
        f"{_cruise(used)} has {sum(h.catch for h in used):g} fish in {count(len(used), 'haul')} "
        f"against {sum(h.catch for h in other):g} in {len(other)}"
    )


def _cruise(hauls: Sequence[Haul]) -> str:
    return cruise_name(hauls[0].JYear, hauls[0].month)
