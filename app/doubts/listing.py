"""Doubts as lines of text."""

from collections.abc import Mapping, Sequence

from ...base.arguments import call
from ...base.doubts import Doubt, open_doubts
from ...base.messages import count
from ...data import definitions, year_label
from ..words.labels import Names, plain

SHOWN_ACCEPTED = 3


def doubt_groups(doubts: Sequence[Doubt], noun: str = "forecast") -> list[tuple[str, list[Doubt]]]:
    """Open, accepted, minor and other doubts under their headings. Empty groups are left out."""
    pressing, accepted = open_doubts(doubts), [doubt for doubt in doubts if doubt.accepted]
    rest = [doubt for doubt in doubts if not (doubt.blocks or doubt.accepted)]
    minor = [doubt for doubt in rest if doubt.affects_headline]
    others = [doubt for doubt in rest if not doubt.affects_headline]
    needs, does = "needs" if len(minor) == 1 else "need", "does" if len(others) == 1 else "do"
    other = "doubt" if len(others) == len(doubts) else "other doubt"
    groups = (
        (f"Not ready to announce: {count(len(pressing), 'open doubt')} on this {noun}", pressing),
        (count(len(accepted), "accepted doubt"), accepted),
        (f"{count(len(minor), 'minor doubt')} {needs} no action", minor),
        (f"{count(len(others), other)} {does} not affect this {noun}", others),
    )
    return [(heading, group) for heading, group in groups if group]


def doubt_text(doubt: Doubt) -> str:
    reason = f' Accepted: "{" ".join(doubt.accepted.split())}"' if doubt.accepted else ""
    return f"[{doubt.id}] {doubt.message}{reason}"


def plain_doubt(doubt: Doubt, names: Names) -> str:
    """For a document's reader: with no id, file or remedy."""
    year = "" if doubt.JYear is None else f" for {year_label(doubt.column, doubt.JYear)}"
    what = f"The {plain(doubt.column, names) or 'information'}{year}"
    return str(definitions("doubts")[doubt.kind][doubt.code]).format(what=what)


def doubt_lines(
    doubts: Sequence[Doubt],
    every: bool = False,
    given: Mapping[str, object] | None = None,
    noun: str = "forecast",
) -> list[str]:
    """Doubts that do not block are only counted, unless `every`. `given` is passed to `accept`."""
    lines, counted = [], []
    for heading, group in doubt_groups(doubts, noun):
        if not (every or group[0].blocks or group[0].accepted):
            counted.append(heading)
            continue
        shown = group if every or group[0].blocks else group[:SHOWN_ACCEPTED]
        lines += [f"{heading}:", *(f"  {doubt_text(doubt)}" for doubt in shown)]
        if rest := len(group) - len(shown):
            lines.append(f"  And {rest} more, which `pinkcast check` lists.")
        if group[0].blocks:
            command = call("accept", group[0].id, reason="your reason", **(given or {}))
            lines.append(f"  Fix the cause. Or, if nothing is wrong, run: {command}")
    if counted:
        lines.append(f"{'. '.join(counted)}. See `pinkcast check` or doubts.csv.")
    return lines


def unweighed_lines(doubts: Sequence[Doubt], refresh: str) -> list[str]:
    """For a project whose sea temperatures are not downloaded. `refresh` is the command."""
    lines = [f"{count(len(doubts), 'doubt')} so far:"] if doubts else []
    lines += [f"  {doubt_text(doubt)}" for doubt in doubts]
    return [
        *lines,
        "The sea temperatures are not downloaded yet, so it is too early to say what will block "
        f"the forecast. Run `{refresh}` next.",
    ]
