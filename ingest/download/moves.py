"""Addresses that seem to have moved, and the settings that replace them."""

import json
import re
from collections.abc import Collection
from dataclasses import asdict

from ..sst.sources import Dataset, Source
from .client import Client, host_of
from .failures import DownloadError

NEW_LINES = (
    "To stop asking there, put these lines in pinkcast.toml, in place of any that set the same "
    "lists. If the page gives a new host, write it for NEW-HOST, and remove the #."
)


def has_moved(error: DownloadError, client: Client) -> bool:
    """A network's sign-in page stands in for every address. A page among data is a notice."""
    return error.is_page and bool(client.answered) and not client.network.server


def settings_without(name: str, source: Source, moved: Collection[Dataset], client: Client) -> str:
    """A source's addresses as in pinkcast.toml, with those that have moved as comments.

    A host that has given no data at all has moved whole, with the data sets that were not asked.
    """
    hosts = {dataset.host for dataset in moved if host_name(dataset) not in client.answered}
    lines = [f"[sources.{name}]"]
    for kind, datasets in (("monthly", source.monthly), ("daily", source.daily)):
        if gone := [dataset for dataset in datasets if dataset in moved or dataset.host in hosts]:
            lines += [f"{kind} = [", *(_line(own, own in gone) for own in datasets), "]"]
    return "\n".join(lines)


def host_name(dataset: Dataset) -> str:
    return host_of(dataset.url or dataset.server)


def _line(dataset: Dataset, is_gone: bool) -> str:
    """It may be pasted into a bug report, so it holds no password."""
    given = {key: x for key, x in asdict(dataset).items() if x or isinstance(x, float)}
    keys = sorted(given, key=lambda key: key not in ("server", "url", "id"))
    text = ", ".join(f"{key} = {json.dumps(given[key], ensure_ascii=False)}" for key in keys)
    if is_gone:
        return f"    # {{ {text.replace(dataset.host, 'NEW-HOST', 1)} }},"
    return f"    {{ {re.sub('//[^/]*@', '//NAME:PASSWORD@', text)} }},"
