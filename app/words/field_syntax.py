"""The fields in braces that a user's text or Word file may hold. Nothing is evaluated."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches

from ...base.arguments import call

FIELD = re.compile(r"\\[{}]|\{\{([^{}]*)\}\}|\{([^{}]*)\}|[{}]")
"""An escaped brace, a field, or a stray brace."""
BLOCK_KINDS = ("figure:", "table:")
MAY_BE_EMPTY = ("correction", "caveats", "model_reason")
"""These can stay in a file for good, although most years have nothing to put in them."""


def name_of(found: re.Match[str]) -> str:
    name = (found[1] or found[2] or "").strip().replace("\\_", "_")
    # Word makes a capital of what starts a line.
    kind, colon, rest = name.partition(":")
    return f"{kind.strip().lower()}{colon}{rest.strip()}"


def has_value(name: str, texts: Mapping[str, str]) -> bool:
    return bool(texts.get(name)) or (name in MAY_BE_EMPTY and name in texts)


def fault_of(found: re.Match[str], texts: Mapping[str, str], blocks: Collection[str]) -> str:
    """The error for a field that cannot be filled with text."""
    name, shown = name_of(found), found[0][:60]
    if name in texts:
        return f"{shown} has no value in this forecast. Take it out, or set it under [report]."
    if name in blocks:
        return f"{shown} must stand alone in its paragraph."
    return unknown_field(shown, name, [*texts, *blocks])


def unknown_field(shown: str, name: str, known: Collection[str]) -> str:
    near = " or ".join(f"{{{other}}}" for other in get_close_matches(name, known, 2))
    guess = f" Did you mean {near}?" if near else ""
    return (
        f"{shown} is not a field of this forecast.{guess} `{call('report --fields')}` lists them. "
        "Write \\{ or \\} for a brace."
    )
