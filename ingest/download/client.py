"""Downloads with bounded retries. One at a time, since ERDDAP blacklists parallel requests."""

import itertools
import os
import ssl
import threading
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

import requests
import truststore
import urllib3

from ...base.messages import PinkcastError, note
from ...base.version import __version__
from ..sst.quantities import OtherQuantity
from .failures import (
    BUSY,
    MAX_RETRY_AFTER,
    DownloadError,
    Fault,
    connection_error,
    is_web_page,
    status_error,
    without_remedy,
)
from .network import Network
from .waiting import interruptibly

MAX_BYTES = 500_000_000
MAX_REDIRECTS = 5
MAX_SILENCES = 2
PEEK_BYTES = 1024
DEADLINE_TIMEOUTS = 5
"""A whole answer may take this many time-outs, which ends one that only trickles."""

Parsed = TypeVar("Parsed")


class _SystemTrust(requests.adapters.HTTPAdapter):
    """Trusts what the user's browser does, such as the authority of an agency's own network."""

    def init_poolmanager(self, *arguments: Any, **named: Any) -> None:
        super().init_poolmanager(*arguments, ssl_context=_system_context(), **named)

    def proxy_manager_for(self, proxy: str, **named: Any) -> Any:
        return super().proxy_manager_for(proxy, ssl_context=_system_context(), **named)


def _system_context() -> ssl.SSLContext:
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


class Client:
    """Remembers the hosts that refused or stayed silent, and does not ask them again."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.closed_hosts: dict[str, tuple[str, Fault]] = {}
        self.silences: Counter[str] = Counter()
        self.busy_hosts: set[str] = set()
        """Hosts that stayed busy through every retry. They get one try from then on."""
        self.answered: set[str] = set()
        """Hosts that have given data, or have redirected to them."""
        self.has_other_host = False
        """If another host is left, one that has never answered gets no second try."""
        self.session = requests.Session()
        self.session.mount("https://", _SystemTrust())
        self.session.headers["User-Agent"] = f"pinkcast/{__version__}"
        # requests itself honors the proxy variables and REQUESTS_CA_BUNDLE.
        self.session.verify = os.environ.get("SSL_CERT_FILE") or True

    def get(
        self,
        url: str,
        parse: Callable[[bytes], Parsed],
        *,
        reloads: bool = True,
        sized: Callable[[int], None] | None = None,
        peek: bool = False,
    ) -> Parsed:
        """Download and parse. An answer that `parse` rejects with PinkcastError is retried.

        `sized` hears the answer's length before it comes, where that is known. `peek` takes only
        its start. With `reloads`, a data set that the server does not know may come back.
        """
        for attempt in itertools.count(1):
            try:
                content, hosts = self._fetch(url, sized, peek)
                parsed = _parsed(content, parse)
            except DownloadError as error:
                tries = self.network.tries(busy=error.status in BUSY)
                retry = error.retry and (reloads or error.status != 404)
                given_up = error.host in self.closed_hosts or error.host in self.busy_hosts
                if not retry or attempt >= tries or given_up:
                    if error.unreachable:
                        self.closed_hosts[error.host] = error.reason, error.fault
                    elif retry and error.status in BUSY:
                        self.busy_hosts.add(error.host)
                    raise
                wait = error.retry_after or min(
                    self.network.wait * 2 ** (attempt - 1), MAX_RETRY_AFTER
                )
                note(
                    f"{error.host or host_of(url)}: {error}. Waiting {wait:.3g} s before try "
                    f"{attempt + 1} of {MAX_SILENCES if error.silent else tries}."
                )
                time.sleep(wait)
            else:
                self.answered.update(hosts)
                return parsed
        raise AssertionError

    def _fetch(
        self, url: str, sized: Callable[[int], None] | None, peek: bool
    ) -> tuple[bytes, list[str]]:
        """The answer, and the hosts on the way to it."""
        hosts = []
        for _ in range(MAX_REDIRECTS + 1):
            hosts.append(host := host_of(url))
            try:
                response, content = self._exchange(host, url, sized, peek)
            except DownloadError as error:
                error.host = host
                if host != hosts[0]:
                    error.reason += f" at {host}, to which it redirects"
                raise
            if not response.is_redirect:
                return content, hosts
            url = urljoin(url, response.headers["Location"])
        raise DownloadError("the server redirects in a loop")

    def _exchange(
        self, host: str, url: str, sized: Callable[[int], None] | None, peek: bool
    ) -> tuple[requests.Response, bytes]:
        if host in self.closed_hosts:
            raise DownloadError(*self.closed_hosts[host])
        try:
            response, content = interruptibly(partial(self._request, url, sized, peek))
        except (OSError, urllib3.exceptions.HTTPError) as cause:
            error = connection_error(cause, url, self.network.timeout)
            self.silences[host] += error.silent
            twice = self.silences[host] >= MAX_SILENCES
            is_spare = self.has_other_host and host not in self.answered
            if twice or (is_spare and (error.silent or error.unreachable)):
                error.reason += f"{', twice' * twice}, so this host is not asked again"
                self.closed_hosts[host] = error.reason, error.fault
            raise error from cause
        self.silences[host] = 0
        if response.is_redirect or response.status_code in (200, 206):
            return response, content
        error = status_error(response, content.decode("utf-8", "replace"))
        if response.status_code == 403:
            self.closed_hosts[host] = error.reason, error.fault
        raise error

    def _request(
        self, url: str, sized: Callable[[int], None] | None, peek: bool, abandoned: threading.Event
    ) -> tuple[requests.Response, bytes]:
        timeout, content = self.network.timeout, bytearray()
        deadline = time.monotonic() + DEADLINE_TIMEOUTS * timeout
        with self.session.get(
            url,
            headers={"Range": f"bytes=0-{PEEK_BYTES - 1}", "Accept-Encoding": "identity"}
            if peek
            else {},
            timeout=(min(timeout, 15), timeout),
            stream=True,
            allow_redirects=False,
        ) as response:
            if abandoned.is_set():
                return response, b""
            length = response.headers.get("Content-Length", "")
            if sized and response.status_code == 200 and length.isdecimal():
                sized(int(length))
            while not (response.is_redirect or (peek and len(content) >= PEEK_BYTES)) and (
                chunk := response.raw.read1(65536, decode_content=True)
            ):
                content += chunk
                if abandoned.is_set() or time.monotonic() > deadline:
                    raise DownloadError("the answer came too slowly", retry=True)
                if len(content) > MAX_BYTES:
                    raise DownloadError("the answer is too large", status=413)
            return response, bytes(content)


def host_of(url: str) -> str:
    return urlsplit(url).netloc.rpartition("@")[2]


def _parsed(content: bytes, parse: Callable[[bytes], Parsed]) -> Parsed:
    if is_web_page(content[:1000].decode("utf-8", "replace")):
        reason = "the answer is a web page, not data"
        raise DownloadError(reason, Fault.SIGN_IN, retry=True, is_page=True)
    try:
        return parse(content)
    except OtherQuantity as error:
        raise DownloadError(error.fault, Fault.ADDRESS, refused=True) from error
    except PinkcastError as error:
        reason = without_remedy(error)
        raise DownloadError(reason, Fault.ADDRESS, retry=True, unusable=True) from error
