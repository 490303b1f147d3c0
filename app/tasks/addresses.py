"""Where each source is downloaded from, and whether those addresses work from here."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from ...base.messages import some
from ...data import definitions
from ...ingest.download.failures import DownloadError, Fault
from ...ingest.download.lateness import overdue
from ...ingest.download.network import Network
from ...ingest.sst.seasons import Month, Seasons, label
from ...ingest.sst.sources import Dataset
from ..project.folder import PathName, open_project
from ..project.settings import Settings

if TYPE_CHECKING:
    from ...ingest.download.client import Client

TEST_TIMEOUT = 30
REMEDIES = {
    Fault.CONNECTION: (
        "Open the address in a browser. If it opens there, set HTTPS_PROXY to the browser's proxy."
    ),
    Fault.CERTIFICATE: "Ask your network's administrator for its certificate.",
    Fault.PROXY: "Correct the proxy's address, or clear it.",
    Fault.PROXY_SIGN_IN: (
        "If the proxy takes only Windows' own sign-in, ask your network's administrator to let "
        "this address through."
    ),
    Fault.SIGN_IN: "Your network may want a sign-in. Open the address in a browser.",
    Fault.FORBIDDEN: "Email the server's administrator, and use the other addresses meanwhile.",
    Fault.ADDRESS: (
        "If that continues, the address has changed: correct it under [sources] in pinkcast.toml."
    ),
    Fault.BUSY: "The server is busy. Try again in a few minutes.",
    Fault.OTHER_PRODUCT: "Move the address to a source of its own in pinkcast.toml.",
}
MOVED = (
    "Other addresses answer, so this one may have moved. Open it in a browser to find the new "
    "address, which goes in pinkcast.toml."
)


def sources(
    project: PathName | None = None, *, test: bool = False, server: str | None = None
) -> pd.DataFrame:
    """Each source's addresses, in the order in which they are tried.

    Args:
        project: The project folder. By default, the current folder if it is one, and else the
            shipped addresses.
        test: Make a small request to each address, with no retry.
        server: An address that replaces every ERDDAP address.

    Returns:
        source, required, kind and address. `test` adds answers, last_month, problem, remedy,
        overdue: the seasons that are due, and that no answering address of the source has, and
        settings: the lines of pinkcast.toml that replace an address that may have moved.

    Example:
        >>> found = pinkcast.sources()
        >>> found[found.source == "ERSST"].kind.tolist()
        ['monthly', 'monthly', 'monthly']
    """
    from ...ingest.download.erddap import address

    opened = open_project(project)
    network = opened.settings.network_via(server)
    rows: list[tuple[str, bool, str, str]] = []
    targets: list[Dataset | str] = []
    seasons: dict[str, Seasons] = dict.fromkeys(opened.settings.sources, opened.settings.seasons)
    for name, source in opened.settings.sources.items():
        served = source.served_by(network.server)
        for kind, datasets in (("monthly", served.monthly), ("daily", served.daily)):
            rows += [(name, source.required, kind, address(dataset)) for dataset in datasets]
            targets += datasets
    for name, url in opened.climate_urls().items():
        rows.append((name.upper(), False, "text", url))
        targets.append(url)
        seasons[name.upper()] = definitions("climate")[name]["columns"]
    table = pd.DataFrame(rows, columns=["source", "required", "kind", "address"])
    # The table is meant to be pasted into a bug report, so it holds no password.
    table["address"] = [re.sub(r"//[^/]*@", "//", url) for url in table.address]
    return _tested(table, targets, seasons, opened.settings, network) if test else table


def _tested(
    table: pd.DataFrame,
    targets: Sequence[Dataset | str],
    seasons: Mapping[str, Seasons],
    settings: Settings,
    network: Network,
) -> pd.DataFrame:
    """`targets` are the table's addresses."""
    from ...ingest.download.client import Client
    from ...ingest.download.moves import has_moved, settings_without

    client = Client(replace(network, attempts=1, timeout=min(network.timeout, TEST_TIMEOUT)))
    with client.session:
        results = [_tried(client, target) for target in targets]
    lasts = [x if isinstance(x, tuple) else None for x in results]
    errors = {n: x for n, x in enumerate(results) if isinstance(x, DownloadError)}
    moved = [n for n, error in errors.items() if has_moved(error, client)]
    table["answers"] = [last is not None for last in lasts]
    table["last_month"] = [label(last) if last else "" for last in lasts]
    table[["problem", "remedy", "overdue", "settings"]] = ""
    for n, error in errors.items():
        table.loc[n, ["problem", "remedy"]] = (
            str(error),
            MOVED if n in moved else REMEDIES[error.fault],
        )
    for name, own in table.groupby("source").groups.items():
        if answered := [n for n in own if lasts[n]]:
            newest = max(filter(None, (lasts[n] for n in own)))
            late = overdue(seasons[str(name)], settings.first_year, newest)
            table.loc[answered, "overdue"] = some(late, 4)
        if gone := {n: x for n in own if n in moved and isinstance(x := targets[n], Dataset)}:
            source = settings.sources[str(name)]
            table.loc[list(gone), "settings"] = settings_without(
                str(name), source, gone.values(), client
            )
    return table


def _tried(client: "Client", target: Dataset | str) -> Month | DownloadError:
    try:
        return _last_month(client, target)
    except DownloadError as error:
        return error


def _last_month(client: "Client", target: Dataset | str) -> Month:
    from ...base.storage import decode
    from ...ingest.download import erddap, plain_files
    from ...ingest.series.climate import parse_index
    from ...ingest.sst.grids import month_list

    if isinstance(target, str):
        return client.get(target, lambda text: max(parse_index(decode(text, "it"), "it")))
    if target.url:
        return plain_files.last_month(client, target)
    return month_list(erddap.time_axis(client, target))[-1]
