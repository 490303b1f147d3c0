"""Refuses every connection but to loopback. The suite and each process it starts load it."""

import sys

LOOPBACK = (None, "", "127.0.0.1", "::1", "localhost")
refused = []


class ForbiddenConnection(BaseException):
    """Not an Exception, so that no retry or fallback can hide it."""


def check(event, arguments):
    host = None
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    if host not in LOOPBACK:
        refused.append(host)
        raise ForbiddenConnection(f"A test tried to reach {host}.")


sys.addaudithook(check)
