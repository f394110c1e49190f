"""Serve the last book, and tell each open tab how the next is coming on."""

import contextlib
import io
import json
import sys
import uuid
from dataclasses import dataclass, field
from html import escape
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any, BinaryIO

from shrimp.errors import InputError, Problem

HOST = "127.0.0.1"
_STATE_PATH = "/_preview"
_FRONT_PAGE = "/html/index.html"
_NOTE_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,"><title>{heading}</title>
<body style="font-family:sans-serif;margin:2em auto;padding:0 1em;max-width:50em">
<h1>{heading}</h1><pre style="white-space:pre-wrap;overflow-wrap:anywhere">{details}</pre>
<p>This page follows the stock folder. <a href="/">Front page</a></p></body></html>"""


@dataclass(frozen=True)
class Outcome:
    """Of a build: the folder that holds its ``html``, or else its ``problem``. Before the first, neither."""

    output: Path | None = None
    problem: str = ""
    notices: str = ""
    version: str = field(default_factory=lambda: uuid.uuid4().hex)  # a count would repeat after a restart


class Server(ThreadingHTTPServer):
    # On Windows the first of these, and elsewhere the second, would let two previews share a port.
    allow_reuse_address = sys.platform != "win32"
    allow_reuse_port = False

    def __init__(self, port: int) -> None:
        self.outcome, self.is_building = Outcome(), True
        try:
            super().__init__((HOST, port), _Handler)
        except (OSError, OverflowError) as error:
            cause = f"port {port} cannot be used ({error})"
            raise InputError(Problem("--port", cause, "choose another, or 0 for any")) from None


class _Handler(SimpleHTTPRequestHandler):
    server: Server

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):  # the tab has moved on
            super().handle()

    def send_head(self) -> BinaryIO | None:
        """GET and HEAD both come here."""
        path, outcome = self.path.partition("?")[0], self.server.outcome
        # A page from elsewhere could otherwise read the book through a name that resolves to this computer.
        if self.headers.get("Host", "").partition(":")[0].lower() not in (HOST, "localhost"):
            return self._answer("", HTTPStatus.FORBIDDEN)
        if path == _STATE_PATH:
            state = {"version": outcome.version, "building": self.server.is_building}
            return self._answer(json.dumps(state | {"notices": outcome.notices}), kind="application/json")
        if path.endswith("/"):
            return self._answer("", HTTPStatus.FOUND, Location=_FRONT_PAGE)
        if path.count("/") == 1 and path.endswith(".html"):
            return self._answer("", HTTPStatus.FOUND, Location=f"/html{self.path}")
        if not outcome.output:
            heading = "The book cannot be built" if outcome.problem else "Building the book…"
            status = HTTPStatus.OK if path.endswith(".html") else HTTPStatus.NOT_FOUND
            return self._answer(_note(heading, outcome), status)
        self.directory = str(outcome.output)
        file = Path(self.translate_path(path))
        with contextlib.suppress(OSError):  # the next build may be taking its place
            if file.is_file() and file.suffix == ".html":
                return self._answer(_following(file.read_text("utf-8"), outcome, is_book=True))
            if file.is_file():  # the base class would list a folder
                return super().send_head()
        return self._answer(_note("The book has no such page", outcome), HTTPStatus.NOT_FOUND)

    def _answer(
        self, text: str, status: HTTPStatus = HTTPStatus.OK, kind: str = "text/html", **headers: str
    ) -> BinaryIO:
        self.send_response(status)
        for name, value in ({"Content-Type": f"{kind}; charset=utf-8"} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        return io.BytesIO(text.encode(errors="replace"))

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-store")
        super().end_headers()

    def log_message(self, *_: Any) -> None:
        pass


def _note(heading: str, outcome: Outcome) -> str:
    return _following(_NOTE_PAGE.format(heading=heading, details=escape(outcome.problem)), outcome, False)


def _following(page: str, outcome: Outcome, is_book: bool) -> str:
    """With the bar and script that keep it up to date."""
    bar = Path(__file__).with_name("follow.html").read_text("utf-8")
    call = f"<script>followPreview(...{json.dumps([_STATE_PATH, outcome.version, is_book])})</script>"
    before, end, after = page.rpartition("</body>")
    return before + bar + call + end + after
