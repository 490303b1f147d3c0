"""Downloads, one at a time, with bounded retries."""

import datetime as dt
import email.utils
import errno
import logging
import os
import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar
from urllib.parse import urljoin, urlsplit

import requests
import stamina
import urllib3

from ...base.messages import PinkcastError, note
from ...base.version import __version__
from .network import Network

MAX_BYTES = 500_000_000
MAX_REDIRECTS = 5
MAX_RETRY_AFTER = 300
DEADLINE_TIMEOUTS = 5
"""A whole answer may take this many time-outs, which ends one that only trickles."""

Parsed = TypeVar("Parsed")
logging.getLogger("stamina").addHandler(logging.NullHandler())


@dataclass
class DownloadError(Exception):
    reason: str
    url: str = ""
    retry: bool = False
    retry_after: float | None = None
    status: int | None = None
    unreachable: bool = False

    def __str__(self) -> str:
        return self.reason


class Client:
    """Remembers the hosts that refused or never answered, and does not ask them again."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.closed_hosts: dict[str, str] = {}
        self.session = requests.Session()
        self.session.headers["User-Agent"] = f"pinkcast/{__version__}"
        # requests itself honours the proxy variables and REQUESTS_CA_BUNDLE.
        self.session.verify = os.environ.get("SSL_CERT_FILE") or True

    def get(self, url: str, parse: Callable[[bytes], Parsed]) -> Parsed:
        """Download and parse. An answer that `parse` rejects with PinkcastError is retried."""

        @stamina.retry(
            on=_backoff,
            attempts=self.network.attempts,
            timeout=None,
            wait_initial=self.network.wait,
            wait_max=float(MAX_RETRY_AFTER),
            wait_jitter=self.network.wait / 4,
        )
        def attempt() -> Parsed:
            content = self._fetch(url)
            if content.lstrip()[:1] == b"<":
                raise DownloadError("the answer is a web page, not data", retry=True)
            try:
                return parse(content)
            except PinkcastError as error:
                if isinstance(error.__cause__, OSError) and error.__cause__.errno == errno.ENOSPC:
                    raise
                raise DownloadError(str(error).split(". ")[0].rstrip("."), retry=True) from error

        try:
            return attempt()
        except DownloadError as error:
            error.url = url
            if error.unreachable:
                self.closed_hosts[urlsplit(url).netloc] = error.reason
            raise

    def _fetch(self, url: str) -> bytes:
        for _ in range(MAX_REDIRECTS + 1):
            host = urlsplit(url).netloc
            if host in self.closed_hosts:
                raise DownloadError(self.closed_hosts[host])
            response, content = self._request(url)
            if response.is_redirect:
                url = urljoin(url, response.headers["Location"])
            elif response.status_code == 200:
                return content
            else:
                error = _status_error(response, content.decode("utf-8", "replace"))
                if response.status_code == 403:
                    self.closed_hosts[host] = error.reason
                raise error
        raise DownloadError("the server redirects in a circle")

    def _request(self, url: str) -> tuple[requests.Response, bytes]:
        timeout = self.network.timeout
        deadline = time.monotonic() + DEADLINE_TIMEOUTS * timeout
        content = bytearray()
        try:
            with self.session.get(
                url, timeout=(min(timeout, 15), timeout), stream=True, allow_redirects=False
            ) as response:
                while not response.is_redirect and (
                    chunk := response.raw.read1(65536, decode_content=True)
                ):
                    content += chunk
                    if time.monotonic() > deadline:
                        raise DownloadError("the answer came too slowly", retry=True)
                    if len(content) > MAX_BYTES:
                        raise DownloadError("the answer is too large", status=413)
                return response, bytes(content)
        except (OSError, urllib3.exceptions.HTTPError) as error:
            raise _connection_error(error, timeout) from error


def _backoff(error: BaseException) -> bool | float:
    if not isinstance(error, DownloadError) or not error.retry:
        return False
    note(f"Download failed: {error.reason}.")
    return error.retry_after or True


def _connection_error(error: Exception, timeout: float) -> DownloadError:
    if isinstance(error, requests.exceptions.SSLError) or "CA certificate" in str(error):
        return DownloadError(
            "the server's certificate cannot be verified; if your network inspects traffic, set "
            "REQUESTS_CA_BUNDLE to its certificate file",
            unreachable=True,
        )
    if isinstance(error, requests.exceptions.ProxyError):
        return DownloadError(
            "the proxy does not connect; check HTTPS_PROXY", retry=True, unreachable=True
        )
    if isinstance(error, ValueError):
        return DownloadError(f"the address cannot be used ({error})")
    if isinstance(error, requests.ReadTimeout | urllib3.exceptions.ReadTimeoutError):
        return DownloadError(f"no answer within {timeout:g} s", retry=True)
    if error.args and isinstance(error.args[0], urllib3.exceptions.MaxRetryError):
        return DownloadError("cannot connect", retry=True, unreachable=True)
    return DownloadError("the connection was dropped", retry=True)


def _status_error(response: requests.Response, body: str) -> DownloadError:
    status = response.status_code
    quoted = re.search(r'message="(.*)";', body, re.DOTALL)
    message = quoted[1] if quoted else "" if "<" in body else body
    # ERDDAP garbles the details after this sentence.
    message = re.sub(r"(no matching results).*", r"\1", " ".join(message.split()))[:200]
    reason = f"HTTP {status}, {message.rstrip('.') or response.reason}"
    if status == 403:
        reason += (
            "; this address may be blacklisted, which only an e-mail to the server's "
            "administrator lifts"
        )
    retry = (
        status in (408, 429, 502, 503, 504)
        or (status == 404 and "unknown datasetID" in body)
        or (status == 500 and not re.search("wasn't found|Query error", body))
    )
    wait = _seconds(response.headers.get("Retry-After", ""))
    if retry and wait is not None and wait > MAX_RETRY_AFTER:
        return DownloadError(f"{reason}; it asks for a pause of {wait:.0f} s", unreachable=True)
    return DownloadError(reason, retry=retry, retry_after=wait, status=status)


def _seconds(retry_after: str) -> float | None:
    if retry_after.isdecimal():
        return float(retry_after)
    with suppress(ValueError, TypeError):
        when = email.utils.parsedate_to_datetime(retry_after)
        return max((when - dt.datetime.now(dt.UTC)).total_seconds(), 0)
    return None
