"""Build in another process, which keeps its imports between builds and can be stopped at any moment."""

import contextlib
import json
import os
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from shrimp_book.preview.server import Outcome
from shrimp_book.publish.processes import WRITES_VARIABLE, descendants, end, end_kernels, written_files
from shrimp_book.publish.python_command import python_command
from shrimp_book.stock.snapshot import private_folder

POLL_S = 0.2
_PROGRAM = "from shrimp_book.preview.worker import main; main()"
_DIED = "The build's process died, perhaps for lack of memory. Save a file to try again."
_UNCHANGED = "Nothing has changed since"


class Builder:
    """``job`` has the ``source``, ``years``, ``languages`` and ``chapters``. Closing it leaves no process or file."""

    def __init__(self, job: dict[str, Any]) -> None:
        self._home = Path(tempfile.mkdtemp(dir=private_folder(tempfile.gettempdir())))
        self._job = job | {"out": str(self._home / "out")}
        self._writes = self._home / "writes"
        self._writes.touch()
        self._start()

    def _start(self) -> None:
        (scratch := self._home / "tmp").mkdir(exist_ok=True)
        self._worker = subprocess.Popen(
            # Python frees the locks of a worker that was killed, and need not say so.
            python_command(_PROGRAM, "-W", "ignore:resource_tracker"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env=os.environ | {"TMPDIR": str(scratch), WRITES_VARIABLE: str(self._writes)},
            # Ctrl+C is for the preview alone, or each process would print a traceback.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._reports: queue.Queue[tuple[str, str]] = queue.Queue()
        threading.Thread(target=_listen, args=(self._worker.stdout, self._reports), daemon=True).start()

    def build(self, step: Callable[[str], Any], meanwhile: Callable[[], None]) -> Outcome:
        """``step`` shows progress, and ``meanwhile`` is called several times a second."""
        if self._worker.poll() is not None:
            self.stop()
            self._start()
        self._writes.write_bytes(b"")
        assert self._worker.stdin
        with contextlib.suppress(OSError):  # its death is reported below
            self._worker.stdin.write(json.dumps(self._job).encode() + b"\n")
        told, steps = "", dict[str, contextlib.ExitStack]()
        while True:
            try:
                kind, text = self._reports.get(timeout=POLL_S)
            except queue.Empty:
                meanwhile()
                continue
            if kind == "told":
                print(text, end="", file=sys.stderr)
                told += text
            elif kind == "begun":
                steps.setdefault(text, contextlib.ExitStack()).enter_context(step(text))
            elif kind == "done":
                steps[text].close()
            else:
                notices = "".join(line for line in told.splitlines(True) if not line.startswith(_UNCHANGED))
                return Outcome(Path(text), "", notices) if kind == "built" else Outcome(None, text, notices)

    def written(self) -> set[str]:
        """The real path of each file that the analyst's cells have written since the last build began."""
        return written_files(self._writes)

    def has_run_cells(self) -> bool:
        return self._writes.stat().st_size > 0

    def stop_cells(self) -> None:
        """The build then fails, and the worker is ready for the next."""
        end_kernels(self._worker.pid)

    def stop(self) -> None:
        """The worker, and all that it started. The next build has a new one."""
        others = descendants(self._worker.pid) if self._worker.poll() is None else []
        self._worker.kill()
        self._worker.wait()
        end(others)
        assert self._worker.stdin
        self._worker.stdin.close()

    def close(self) -> None:
        self.stop()
        shutil.rmtree(self._home, ignore_errors=True)


def _listen(pipe: Any, reports: queue.Queue[tuple[str, str]]) -> None:
    with pipe, contextlib.suppress(ValueError):  # it was killed in the middle of a line
        for kind, text in map(json.loads, pipe):
            if kind != "alive":
                reports.put((kind, text))
    reports.put(("failed", _DIED))
