"""The process that builds for a preview. It reads a job from each line of its input, and reports on its output."""

import contextlib
import io
import json
import os
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shrimp.errors import BuildError, FitError, InputError
from shrimp_book.publish.processes import descendants, end
from shrimp_book.publish.sphinx_run import start_early
from shrimp_book.publish.tuning import tune_process


class _Reports(io.TextIOBase):
    """Takes the place of standard error, where a build prints its notices."""

    def __init__(self) -> None:
        self._pipe, self._lock = os.fdopen(os.dup(1), "w"), threading.Lock()
        os.dup2(2, 1)  # so that nothing else writes among the reports

    def send(self, kind: str, text: str = "") -> None:
        with self._lock:
            try:
                print(json.dumps([kind, text]), file=self._pipe, flush=True)
            except OSError:  # the preview was killed
                end(descendants(os.getpid()))
                os._exit(1)

    def write(self, text: str) -> int:
        self.send("told", text)
        return len(text)

    @contextlib.contextmanager
    def step(self, description: str) -> Iterator[None]:
        self.send("begun", description)
        yield
        self.send("done", description)

    def look_for_preview(self) -> None:
        while True:
            self.send("alive")
            time.sleep(0.5)


def main() -> None:
    tune_process()
    sys.stderr = reports = _Reports()
    threading.Thread(target=reports.look_for_preview, daemon=True).start()
    start_early()
    for line in sys.stdin:
        try:
            reports.send("built", str(_build(reports, **json.loads(line))))
        except (InputError, FitError, BuildError, OSError) as error:
            reports.send("failed", str(error))
        except Exception:  # a fault of ours must not leave the last page up as if it were current
            reports.send("failed", traceback.format_exc())
        start_early()


def _build(reports: _Reports, source: str, years: list[int], out: str, **choices: Any) -> Path:
    from shrimp_book.publish.build import Request
    from shrimp_book.publish.years import build_years

    request = Request(["html"], is_preview=True, **choices)
    (built,) = build_years(source, years, request, Path(out), reports.step)
    return next(iter(built.folders.values()))
