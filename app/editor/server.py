"""Serves the editor on loopback, and takes edits only from its own page."""

import json
import secrets
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from xstatic.pkg import leaflet

from ...base.arguments import argument
from ...base.messages import PinkcastError
from .background import Background
from .effects import Effects
from .workspace import NOT_AN_EDIT, Workspace

MAX_BODY = 20_000_000
POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
)
STALE = (
    "That was not done, because the regions were changed in another tab. "
    "This page now shows them as they are."
)
KINDS = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
PAGE = Path(__file__).with_name("page")
FILES = {
    "/": PAGE / "editor.html",
    **{f"/{path.name}": path for path in PAGE.iterdir() if path.suffix in (".js", ".css")},
    **{f"/{name}": Path(leaflet.BASE_DIR, name) for name in ("leaflet.js", "leaflet.css")},
}


class EditorServer(ThreadingHTTPServer):
    # Elsewhere, reuse frees the port of an editor that has just died. Windows frees it unasked,
    # and there reuse would let two live editors share it.
    allow_reuse_address = sys.platform != "win32"

    def __init__(
        self, workspace: Workspace, effects: Effects, background: Background, port: int = 0
    ) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise PinkcastError(
                f"Port {port}: {error.strerror}. Leave out {argument('port')}."
            ) from error
        self.workspace, self.effects, self.background = workspace, effects, background
        self.token = secrets.token_urlsafe()
        self.lock = threading.Lock()
        self.hosts = [f"{name}:{self.server_port}" for name in ("127.0.0.1", "localhost")]
        self.address = f"http://{self.hosts[0]}/"

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # That is only a tab that was closed.
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: EditorServer
    timeout = 60

    def do_GET(self) -> None:
        # Another site can point its own name at this address, but cannot send our Host.
        if self.headers["Host"] not in self.server.hosts:
            self._json(403, {"error": "Open the address that pinkcast printed."})
        elif self.path in FILES:
            self._send(200, KINDS[FILES[self.path].suffix], FILES[self.path].read_bytes())
        elif self.path == "/start":
            with self.server.lock:
                start = {
                    "background": self.server.background,
                    "state": self.server.workspace.state(),
                }
            opening = self.server.effects.opening
            self._json(200, start | {"token": self.server.token, "opening": opening})
        else:
            self._json(404, {"error": "There is no such page."})

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")
        body = (
            self.rfile.read(int(length)) if length.isdecimal() and int(length) <= MAX_BODY else b""
        )
        host, token = self.headers["Host"], self.headers.get("X-Token", "")
        if not (
            host in self.server.hosts
            and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and secrets.compare_digest(token.encode(), self.server.token.encode())
        ):
            return self._json(403, {"error": "Only the editor's own page may edit. Reload it."})
        try:
            action = json.loads(body)
        except (ValueError, RecursionError):
            return self._json(400, {"error": NOT_AN_EDIT})
        match self.path, action:
            case "/effect", {"region": str(name)}:
                return self._json(200, self.server.effects.of(self.server.workspace.now, name))
            case "/edit", _:
                return self._json(*self._edit(action))
        return self._json(404, {"error": "There is no such page."})

    def _edit(self, action: object) -> tuple[int, object]:
        workspace = self.server.workspace
        with self.server.lock:
            if self.headers["X-Revision"] != workspace.revision:
                return 409, {"error": STALE, "state": workspace.state()}
            try:
                return 200, workspace.apply(action)._asdict() | {"state": workspace.state()}
            except PinkcastError as error:
                return 400, {"error": str(error), "state": workspace.state()}

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not worth the user's attention."""

    def _json(self, status: int, content: object) -> None:
        self._send(status, "application/json", json.dumps(content).encode())

    def _send(self, status: int, kind: str, content: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Content-Security-Policy", POLICY)
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(content)
