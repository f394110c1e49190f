"""Decide when to build, and when to give up a build that a save has overtaken."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from shrimp_book.formats import listed
from shrimp_book.preview.builder import POLL_S, Builder
from shrimp_book.preview.server import HOST, Server
from shrimp_book.preview.watch import Watch

Steps = Callable[[], contextlib.AbstractContextManager[Any]]
_PATIENCE_S = 5  # for a build of old data to end. A new worker takes about as long over its imports
_STOPS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]
_NAMES_SHOWN = 3
_TYPED = (".md", ".ipynb", ".yml", ".py", ".bib")  # an editor may save these many times in a row


class Preview:
    """``steps`` gives what shows the progress of one build."""

    def __init__(self, folder: Path, builder: Builder, server: Server, steps: Steps) -> None:
        self._folder, self._builder, self._server, self._steps = folder, builder, server, steps
        self._watch: Watch | None = None  # None if a build is owed
        self._overtaken_at: float | None = None
        self._is_repeat = False
        self._last_saves, self._suspects = set[str](), set[str]()

    def _written(self) -> set[str]:
        return self._builder.written() | self._suspects

    def refresh(self) -> None:
        """Build, if the folder has changed."""
        if self._watch and not self._watch.changed():
            return
        server = self._server
        server.is_building, self._overtaken_at, watch = True, None, Watch(self._folder, self._written())
        with self._steps() as step:
            outcome = self._builder.build(step, lambda: self._give_way(watch))
        self._watch = Watch(self._folder, set())
        changed, written = watch.changed(), self._written()
        saves = set[str]().union(*watch.inputs(changed - written))
        if self._builder.has_run_cells():  # which may have had R, say, write a table or an image each time
            self._suspects |= {path for path in saves & self._last_saves if not path.endswith(_TYPED)}
        self._last_saves, is_overtaken = saves, bool(saves or self._overtaken_at)
        # A cell may have written an input, or may read a file whose writer is not known. One repeat allows for that.
        unsettled = (changed - written).union(*watch.inputs(changed))
        if is_overtaken or (unsettled and not self._is_repeat):
            self._watch, self._is_repeat = None, not is_overtaken
            if outcome.output:
                server.outcome = outcome
            return
        if unsettled:
            print(notice := self._still_changing(unsettled), file=sys.stderr)
            outcome = replace(outcome, notices=f"{outcome.notices}{notice}\n")
        print(outcome.problem or "The preview is up to date.", file=sys.stderr)
        server.outcome, server.is_building, self._is_repeat = outcome, False, False

    def _give_way(self, watch: Watch) -> None:
        """To any save of an input. After one of prose alone, the fits under way are still wanted."""
        data, prose = watch.inputs(watch.changed() - self._written())
        if data or prose:
            self._overtaken_at = self._overtaken_at or time.monotonic()
            self._builder.stop_cells()
            if data and time.monotonic() - self._overtaken_at >= _PATIENCE_S:
                self._builder.stop()

    def _still_changing(self, paths: set[str]) -> str:
        names = sorted(path.removeprefix(f"{self._folder}{os.sep}") for path in paths)
        shown = [*names[:_NAMES_SHOWN], *["others"] * (len(names) > _NAMES_SHOWN)]
        return (
            f"Notice: {listed(shown)} changed during the build, as if by a chapter's code, so the book may "
            "not show the latest. Save any file to build again."
        )


def serve(folder: Path, job: dict[str, Any], port: int, steps: Steps) -> None:
    """Until Ctrl+C, or until the terminal is closed or it is told to stop. ``job`` is for the ``Builder``."""
    with contextlib.suppress(KeyboardInterrupt), Server(port) as server:
        for stop in _STOPS:
            if signal.getsignal(stop) != signal.SIG_IGN:  # as under nohup
                signal.signal(stop, _stop)
        with contextlib.closing(Builder(job)) as builder:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            print(f"Serving the book at http://{HOST}:{server.server_port}/ (Ctrl+C stops it).", flush=True)
            preview = Preview(folder, builder, server, steps)
            while True:
                preview.refresh()
                time.sleep(POLL_S)


def _stop(*_: Any) -> None:
    for stop in _STOPS:  # a second Ctrl+C must not cut short the clearing up
        signal.signal(stop, lambda *_: None)
    raise KeyboardInterrupt
