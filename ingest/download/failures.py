"""Why a download failed, and whether to try it again."""

import datetime as dt
import email.utils
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from ...base.messages import BadFile, PinkcastError

if TYPE_CHECKING:
    import requests

BUSY = (408, 429, 500, 502, 503, 504)
MAX_RETRY_AFTER = 300


class Fault(Enum):
    """The cause of a failed download, which decides its remedy."""

    CONNECTION = auto()
    CERTIFICATE = auto()
    PROXY = auto()
    PROXY_SIGN_IN = auto()
    SIGN_IN = auto()
    FORBIDDEN = auto()
    ADDRESS = auto()
    BUSY = auto()
    OTHER_PRODUCT = auto()


STATUS_FAULTS = {
    **dict.fromkeys(BUSY, Fault.BUSY),
    **dict.fromkeys((400, 404, 410), Fault.ADDRESS),
    **dict.fromkeys((401, 511), Fault.SIGN_IN),
    403: Fault.FORBIDDEN,
}


@dataclass
class DownloadError(Exception):
    reason: str
    fault: Fault = Fault.CONNECTION
    _: KW_ONLY
    host: str = ""
    """The one that failed, which a redirect may have led to."""
    retry: bool = False
    retry_after: float | None = None
    status: int | None = None
    unreachable: bool = False
    silent: bool = False
    is_page: bool = False
    """A web page stands in place of the data: a network's sign-in, or a retired host's notice."""
    unusable: bool = False
    """The server answered, but with something that failed the checks."""
    refused: bool = False
    """The address serves something other than mean SST, so saving it by hand is no use."""

    def __str__(self) -> str:
        return self.reason


def without_remedy(error: PinkcastError) -> str:
    """What is wrong with an answer. A reader's remedy is meant for a file that the user saved."""
    return f"{error.file} {error.fault}" if isinstance(error, BadFile) else str(error)


def _causes(error: object) -> Iterator[object]:
    """The errors that requests and urllib3 wrap in one another."""
    if isinstance(error, BaseException):
        yield error
        for inner in (*error.args, getattr(error, "reason", None), error.__cause__):
            yield from _causes(inner)


def connection_error(error: Exception, url: str, timeout: float) -> DownloadError:
    import ssl

    import requests
    import urllib3
    from urllib3.util.ssl_match_hostname import CertificateError

    def caused_by(*kinds: type) -> bool:
        return any(isinstance(cause, kinds) for cause in _causes(error))

    if caused_by(ssl.SSLCertVerificationError, CertificateError) or "CA certificate" in str(error):
        return DownloadError(
            "the server's certificate cannot be verified; if your network inspects traffic, have "
            "its certificate added to this computer's store, or set REQUESTS_CA_BUNDLE to its file",
            Fault.CERTIFICATE,
            unreachable=True,
        )
    # The standard library gives a proxy's answer to CONNECT only as text.
    if any(str(cause).startswith("Tunnel connection failed: 407") for cause in _causes(error)):
        return _proxy_sign_in(url)
    if isinstance(error, requests.exceptions.ProxyError):
        return DownloadError(
            f"the proxy does not connect; check {_proxy_variable(url)}",
            Fault.PROXY,
            retry=True,
            unreachable=True,
        )
    if isinstance(error, ValueError):
        return DownloadError(f"the address cannot be used ({error})", Fault.ADDRESS)
    if isinstance(error, requests.ConnectTimeout):
        return DownloadError("cannot connect: no answer", retry=True, silent=True)
    if caused_by(requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
        return DownloadError(f"no answer within {timeout:g} s", retry=True, silent=True)
    if caused_by(urllib3.exceptions.NewConnectionError):
        return DownloadError("cannot connect", retry=True, unreachable=True)
    return DownloadError("the connection was dropped", retry=True)


def _proxy_variable(url: str) -> str:
    return f"{urlsplit(url).scheme.upper()}_PROXY"


def _proxy_sign_in(url: str) -> DownloadError:
    return DownloadError(
        "your network's proxy asks you to sign in (HTTP 407); set "
        f"{_proxy_variable(url)} to http://NAME:PASSWORD@PROXY:PORT, or check the name and "
        "password in it",
        Fault.PROXY_SIGN_IN,
        status=407,
        unreachable=True,
    )


def status_error(response: "requests.Response", body: str) -> DownloadError:
    status = response.status_code
    if status == 407:
        return _proxy_sign_in(response.url)
    quoted = re.search(r'message="(.*)";', body, re.DOTALL)
    message = quoted[1] if quoted else "" if "<" in body else body
    # ERDDAP garbles the details after this sentence.
    message = re.sub(r"(no matching results).*", r"\1", " ".join(message.split()))[:200]
    reason = f"HTTP {status}, {message.rstrip('.') or response.reason}"
    if status == 403:
        reason += "; this address may be blacklisted, so email the server's administrator"
    retry = (
        status in (408, 429, 502, 503, 504)
        or (status == 404 and "unknown datasetID" in body)
        or (status == 500 and not re.search("wasn't found|Query error", body))
    )
    wait = _seconds(response.headers.get("Retry-After", ""))
    if retry and wait is not None and wait > MAX_RETRY_AFTER:
        return DownloadError(
            f"{reason}; it asks for a pause of {wait:.0f} s", Fault.BUSY, unreachable=True
        )
    # ERDDAP answers a wrong query with 500.
    fault = Fault.ADDRESS if status == 500 and not retry else STATUS_FAULTS.get(status)
    is_page = status == 410 or (status == 404 and is_web_page(body))
    return DownloadError(
        reason,
        fault or Fault.CONNECTION,
        retry=retry,
        retry_after=wait,
        status=status,
        is_page=is_page,
    )


def is_web_page(start: str) -> bool:
    return start.lstrip("\ufeff \t\r\n").startswith("<")


def _seconds(retry_after: str) -> float | None:
    if retry_after.isdecimal():
        return float(retry_after)
    with suppress(ValueError, TypeError):
        when = email.utils.parsedate_to_datetime(retry_after)
        return max((when - dt.datetime.now(dt.UTC)).total_seconds(), 0)
    return None
