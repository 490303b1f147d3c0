"""Gridded products and the ERDDAP data sets that serve them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ...data import definitions


@dataclass(frozen=True)
class Dataset:
    server: str
    id: str
    variable: str
    depth: float | None = None
    longitude_360: bool = False

    def __post_init__(self) -> None:
        check_address(self.server)
        if not re.fullmatch(r"[\w.-]+/\w+", f"{self.id}/{self.variable}"):
            raise ValueError("id and variable may hold only letters, digits and underscores")


@dataclass(frozen=True)
class Source:
    """One product. Each list of data sets is tried in order, so all but the first are mirrors."""

    resolution: float
    title: str = ""
    monthly: Sequence[Dataset] = ()
    daily: Sequence[Dataset] = ()
    weights: Literal["centre", "area"] = "centre"
    keywords: Sequence[str] = ()
    revised_from: int | None = None
    required: bool = False

    def __post_init__(self) -> None:
        if not 0.005 <= self.resolution <= 10:
            raise ValueError("resolution is the cell size in degrees, from 0.005 to 10")

    def served_by(self, server: str) -> "Source":
        """The same product with every address replaced."""

        def moved(datasets: Sequence[Dataset]) -> list[Dataset]:
            return list(dict.fromkeys(replace(dataset, server=server) for dataset in datasets))

        return replace(self, monthly=moved(self.monthly), daily=moved(self.daily))


Sources = Mapping[str, Source]


def check_address(url: str) -> None:
    if not re.fullmatch(r"https?://[^\s/?#]+[^\s?#]*", url):
        raise ValueError(f'"{url}" is not an address such as https://host/erddap')


def shipped_sources() -> dict[str, Source]:
    sources = {}
    for name, fields in definitions("sst")["sources"].items():
        lists = {k: [Dataset(**item) for item in fields.get(k, [])] for k in ("monthly", "daily")}
        sources[name] = Source(**fields | lists)
    return sources
