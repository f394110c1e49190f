"""Serve the web book to this computer alone, and build it again whenever the stock folder changes."""

import contextlib
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from shrimp.errors import BuildError, FitError, InputError, Problem

HOST = "127.0.0.1"
_POLL_S = 0.3
_STATE_PATH = "/_preview"
_WATCHER = """<script>setInterval(async () => {
  const now = await fetch("%s").then(answer => answer.text(), () => "stopped");
  if (now === "building" || now === "stopped") {
    const note = document.getElementById("preview-note");
    note.textContent = now === "building" ? "The stock folder has changed. Building…" : "The preview has stopped.";
    note.hidden = false;
  } else if (now !== "%s") location.reload();
}, 500)</script>
<p id="preview-note" role="status" hidden
   style="position:fixed;inset:auto 0 0;z-index:9999;margin:0;padding:.6em;background:#143d59;color:white"></p>"""
_NOTE_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,"><title>{heading}</title>
<body style="font-family:sans-serif;margin:2em auto;max-width:50em">
<h1>{heading}</h1><pre style="white-space:pre-wrap">{details}</pre>
<p>This page follows the stock folder.</p></body></html>"""


@dataclass
class Preview:
    """``build`` writes the book, and returns the folder that holds its ``html``."""

    folder: Path
    build: Callable[[], Path]
    output: Path | None = None
    problems: str = ""
    builds: int = 0
    is_building: bool = True
    _seen: dict[str, tuple[int, int]] | None = field(default=None, repr=False)

    def refresh(self) -> None:
        """Build, if the folder has changed since the last build began."""
        files = _files(self.folder)
        if files == self._seen:
            return
        self.is_building, self._seen = True, files
        try:
            self.output, self.problems = self.build(), ""
        except (InputError, FitError, BuildError, OSError) as error:
            self.problems = str(error)
        except Exception:  # a fault of ours must not leave the last page up as if it were current
            self.problems = traceback.format_exc()
        print(self.problems or "The preview is up to date.", file=sys.stderr)
        self.builds, self.is_building = self.builds + 1, False

    def page(self, file: Path) -> str:
        if self.problems or not self.output:
            heading = "The book cannot be built" if self.problems else "Building the book…"
            page = _NOTE_PAGE.format(heading=heading, details=escape(self.problems))
        else:
            page = file.read_text("utf-8")
        before, end, after = page.rpartition("</body>")
        return before + _WATCHER % (_STATE_PATH, self.builds) + end + after


def server_for(preview: Preview, port: int) -> ThreadingHTTPServer:
    class Handler(SimpleHTTPRequestHandler):
        def __init__(self, *arguments: Any) -> None:
            super().__init__(*arguments, directory=str(preview.output or os.devnull))

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            # A page from elsewhere could otherwise read the book through a name that resolves to this computer.
            if self.headers.get("Host", "").partition(":")[0] not in (HOST, "localhost"):
                self.send_error(HTTPStatus.FORBIDDEN)
            elif path == _STATE_PATH:
                self._answer("building" if preview.is_building else str(preview.builds))
            elif path.endswith("/"):
                self._answer("", HTTPStatus.FOUND, Location="/html/index.html")
            elif preview.problems or not preview.output:
                status = HTTPStatus.OK if path.endswith(".html") else HTTPStatus.NOT_FOUND
                self._answer(preview.page(Path()), status)
            elif (file := Path(self.translate_path(path))).suffix == ".html" and file.is_file():
                self._answer(preview.page(file))
            elif path.count("/") == 1 and path.endswith(".html"):
                self._answer("", HTTPStatus.FOUND, Location=f"/html{path}")
            else:
                super().do_GET()

        def _answer(self, text: str, status: HTTPStatus = HTTPStatus.OK, **headers: str) -> None:
            self.send_response(status)
            for name, value in ({"Content-Type": "text/html; charset=utf-8"} | headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(text.encode())

        def end_headers(self) -> None:
            self.send_header("Cache-Control", "no-store")
            super().end_headers()

        def log_message(self, *_: Any) -> None:
            pass

    try:
        return ThreadingHTTPServer((HOST, port), Handler)
    except (OSError, OverflowError) as error:
        cause = f"port {port} cannot be used ({error})"
        raise InputError(Problem("--port", cause, "choose another, or 0 for any")) from None


def serve(preview: Preview, port: int) -> None:
    """Until Ctrl+C, or until it is told to stop."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with server_for(preview, port) as server, contextlib.suppress(KeyboardInterrupt):
        threading.Thread(target=server.serve_forever, daemon=True).start()
        print(f"Serving the book at http://{HOST}:{server.server_port}/ (Ctrl+C stops it).", flush=True)
        while True:
            preview.refresh()
            time.sleep(_POLL_S)


def _files(folder: Path) -> dict[str, tuple[int, int]]:
    """Each one's time and size. Editors' own files and builds are no part of the stock."""
    found = {}
    for home, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "_build", "__pycache__"))]
        for path in (Path(home, name) for name in names if not name.startswith((".", "~$"))):
            with contextlib.suppress(OSError):
                found[str(path)] = (path.stat().st_mtime_ns, path.stat().st_size)
    return found
