"""Gridded products and the ERDDAP data sets that serve them."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal
from urllib.parse import urlsplit

from ...data import definitions

_PLACEHOLDER = re.compile(r"\{(year|month|day)(?::0[24]d?)?\}")


@dataclass(frozen=True)
class Dataset:
    """An ERDDAP data set, by `server` and `id`; or plain files, by `url`."""

    variable: str
    server: str = ""
    id: str = ""
    depth: float | None = None
    longitude_360: bool = False
    url: str = ""
    """With {year}, {month:02} and {day:02} where the file's date goes."""

    def __post_init__(self) -> None:
        if bool(self.url) == bool(self.server or self.id):
            raise ValueError("give server and id for an ERDDAP data set, or url for plain files")
        if re.search("[{}]", _PLACEHOLDER.sub("", self.url)):
            raise ValueError("url may hold only {year}, {month}, {month:02}, {day} and {day:02}")
        check_address(self.url.partition("?")[0] or self.server)
        if not re.fullmatch(r"[\w.-]+/\w+", f"{self.name}/{self.variable}"):
            raise ValueError("id and variable may hold only letters, digits and underscores")

    @property
    def name(self) -> str:
        """For files, that of the file with YYYY, MM and DD for its date."""
        marks = {"year": "YYYY", "month": "MM", "day": "DD"}
        file = _PLACEHOLDER.sub(
            lambda found: marks[found[1]], urlsplit(self.url).path.rpartition("/")[2]
        )
        return self.id or re.sub(r"[^\w.-]", "_", file, flags=re.ASCII)

    @property
    def host(self) -> str:
        return urlsplit(self.url or self.server).netloc

    def file_for(self, day: dt.date) -> str:
        return self.url.format(year=day.year, month=day.month, day=day.day)


@dataclass(frozen=True, kw_only=True)
class Source:
    """One product. Each list of data sets is tried in order, so all but the first are mirrors."""

    resolution: float
    title: str = ""
    monthly: Sequence[Dataset] = ()
    daily: Sequence[Dataset] = ()
    weights: Literal["center", "centre", "area"] = "center"
    """Releases up to 0.3.0 spelled it "centre"."""
    keywords: Sequence[str] = ()
    other_versions: Sequence[str] = ()
    """Words by which a file shows itself to be another version, which is another product."""
    revised_from: int | None = None
    required: bool = False

    def __post_init__(self) -> None:
        if not 0.005 <= self.resolution <= 10:
            raise ValueError("resolution is the cell size in degrees, from 0.005 to 10")

    def other_version(self, title: str, version: str, file: str = "") -> str | None:
        """The word that gives another version away. A file's name counts only if its title is
        silent.
        """
        titled = any(word.lower() in title.lower() for word in self.keywords)
        number = re.sub(r"^\D*", "", version)
        text = f"{title} v{number} {'' if titled else file}".lower()
        return next(
            (w for w in self.other_versions if re.search(rf"{re.escape(w.lower())}(?!\d)", text)),
            None,
        )

    def served_by(self, server: str | None) -> "Source":
        """The same product from that server's host alone, if one is given."""
        if not server:
            return self

        def moved(datasets: Sequence[Dataset]) -> list[Dataset]:
            kept = [d for d in datasets if d.server or d.host == urlsplit(server).netloc]
            return list(dict.fromkeys(d if d.url else replace(d, server=server) for d in kept))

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
