"""The processes of a build: how to end them, and what their cells write."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil

WRITES_VARIABLE = "SHRIMP_WRITES"
# It also tells a build's kernels from any others.
KERNEL_OPTION = f"--IPKernelApp.exec_lines=from {__name__} import note_writes; note_writes()"
_GRACE_S = 2


def descendants(pid: int) -> list[psutil.Process]:
    """A kernel leaves its parent's process group, so no signal to that would reach it."""
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def end(processes: list[psutil.Process]) -> None:
    """They are asked first, so that Python's resource tracker can free the others' locks."""
    for stop in (psutil.Process.terminate, psutil.Process.kill):
        for process in processes:
            with contextlib.suppress(psutil.Error):
                stop(process)
        deadline = time.monotonic() + _GRACE_S
        while any(map(is_alive, processes)) and time.monotonic() < deadline:
            time.sleep(0.02)


def is_alive(process: psutil.Process) -> bool:
    """One whose parent has gone may be listed for some time after its end."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def end_kernels(pid: int) -> None:
    """Those that this process started, with any program that their cells are running."""
    for process in descendants(pid):
        with contextlib.suppress(psutil.Error):
            if KERNEL_OPTION in process.cmdline():
                for one in [process, *descendants(process.pid)]:
                    with contextlib.suppress(psutil.Error):
                        one.kill()


@contextlib.contextmanager
def interrupting_kernels() -> Iterator[None]:
    """Within the block Ctrl+C ends the kernels too, or the build would wait for their cells."""

    def interrupt(*_: Any) -> None:
        end_kernels(os.getpid())
        raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def note_writes() -> None:
    """In a preview's kernel, list each file that Python changes, so that it is not taken for the analyst's save."""
    if WRITES_VARIABLE not in os.environ:
        return
    log = os.open(os.environ[WRITES_VARIABLE], os.O_WRONLY | os.O_APPEND)
    os.write(log, b"\0")  # shows that a kernel has run

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        is_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if is_write or event in ("os.rename", "os.remove", "os.utime"):
            for path in arguments[: 2 if event == "os.rename" else 1]:
                if not isinstance(path, int):
                    with contextlib.suppress(OSError, ValueError):
                        os.write(log, os.fsencode(os.path.realpath(path)) + b"\0")

    sys.addaudithook(note)


def written_files(log: Path) -> set[str]:
    return set(map(os.fsdecode, log.read_bytes().split(b"\0")))
