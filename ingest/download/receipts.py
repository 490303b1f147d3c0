"""What is kept of each request, so that a value can be traced to its download."""

import datetime as dt
import hashlib
from typing import TypedDict


class Receipt(TypedDict):
    url: str
    sha256: str
    date: str


def receipt(url: str, content: bytes) -> Receipt:
    return {
        "url": url,
        "sha256": hashlib.sha256(content).hexdigest(),
        "date": dt.datetime.now(dt.UTC).isoformat(timespec="microseconds"),
    }
