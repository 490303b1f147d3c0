"""The cached copy of a climate index's text file."""

import json
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ...base.messages import PinkcastError, warn
from ...base.storage import decode, write_files
from ..download.cache import checksum
from ..download.receipts import Receipt, receipt
from .climate import parse_index

if TYPE_CHECKING:
    from ..download.client import Client


def cached_text(folder: Path, url: str) -> tuple[str, Receipt] | None:
    """The text and its receipt, unless there is no copy or it is damaged."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        copy = json.loads(_path(folder, url).read_text(encoding="utf-8"))
        if copy["checksum"] == checksum(copy["text"].encode()):
            return copy["text"], copy["request"]
    return None


def update_text(folder: Path, url: str, client: "Client", hand_folder: Path) -> None:
    """Download the file again: it is small, and its provider revises it. A failure only warns."""
    from ..download.client import DownloadError

    old = cached_text(folder, url)

    def verified(content: bytes) -> bytes:
        months = parse_index(decode(content, "the answer"), "the answer")
        if not content.endswith(b"\n") and content[-1:].isdigit():
            raise PinkcastError("the answer is cut short")
        if old and max(months) < max(parse_index(old[0], url)):
            raise PinkcastError("the answer ends earlier than the cached copy")
        return content

    try:
        content = client.get(url, verified)
    except DownloadError as error:
        warn(
            f"{url}: {error}. {'The cached copy is used. ' if old else ''}To get it by hand, save "
            f"it in {hand_folder} and give that path under [climate] in pinkcast.toml."
        )
        return
    text = decode(content, url)
    if not old or old[0] != text:
        copy = {"request": receipt(url, content), "checksum": checksum(text.encode()), "text": text}
        write_files({_path(folder, url): json.dumps(copy).encode()})


def _path(folder: Path, url: str) -> Path:
    return folder / f"{checksum(url.encode())}.json"
