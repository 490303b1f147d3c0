"""What is kept of each request, so that a value can be traced to its download."""

import datetime as dt
from typing import TypedDict

from ...base.storage import sha256_of


class Receipt(TypedDict):
    url: str
    sha256: str
    date: str


def receipt(url: str, content: bytes) -> Receipt:
    return {
        "url": url,
        "sha256": sha256_of(content),
        "date": dt.datetime.now(dt.UTC).isoformat(timespec="microseconds"),
    }
