"""A papermill engine that runs a chapter in this process, which already holds the imports and the fits.

A new kernel would spend five seconds on those. Only the bundled chapters run here: they leave nothing behind.
"""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TextIO

import nbformat
from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import InteractiveShell
from nbformat import NotebookNode
from nbformat.v4 import new_output
from papermill.engines import Engine, NotebookExecutionManager, papermill_engines
from traitlets.config import Config

from shrimp_book.publish import kernel

ENGINE = "shrimp"
KERNEL_ONLY = "kernel-only"  # the tag of a cell that prepares a new process
_LANGUAGE = {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"}
_outputs: ContextVar[list[NotebookNode]] = ContextVar("outputs")


class _Publisher(DisplayPublisher):
    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:
        _outputs.get().append(NotebookNode(output_type="display_data", data=data, metadata=metadata or {}))


class _LastValue(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        self.shell.display_pub.publish(format_dict, md_dict)  # type: ignore[union-attr]

    def finish_displayhook(self) -> None:
        self._is_active = False


class _Shell(InteractiveShell):
    def init_sys_modules(self) -> None:
        """IPython would take the place of the command as ``__main__``."""

    def init_virtualenv(self) -> None:
        """The command's own environment is the right one."""

    def showtraceback(self, *_: Any, **__: Any) -> None:
        """The build reports the error."""


class _Stream(io.TextIOBase):
    """What a cell prints goes to its outputs, and what other threads print goes where it did."""

    def __init__(self, name: str, otherwise: TextIO) -> None:
        self._name, self._otherwise = name, otherwise

    def write(self, text: str) -> int:
        outputs = _outputs.get(None)
        if outputs is None:
            return self._otherwise.write(text)
        if not outputs or outputs[-1].get("name") != self._name:
            outputs.append(new_output("stream", name=self._name, text=""))
        outputs[-1].text += text
        return len(text)


@contextmanager
def _collecting(outputs: list[NotebookNode]) -> Iterator[None]:
    token, streams = _outputs.set(outputs), (sys.stdout, sys.stderr)
    sys.stdout, sys.stderr = _Stream("stdout", sys.stdout), _Stream("stderr", sys.stderr)
    try:
        yield
    finally:
        sys.stdout, sys.stderr = streams
        _outputs.reset(token)


def is_available() -> bool:
    """A process has one shell, and within Jupyter that is taken."""
    return not InteractiveShell.initialized() or isinstance(InteractiveShell.instance(), _Shell)


class _InThisProcess(Engine):
    @classmethod
    def execute_managed_notebook(cls, nb_man: NotebookExecutionManager, kernel_name: str, **_: Any) -> None:
        config = Config(HistoryManager={"enabled": False}, InteractiveShell={"cache_size": 0})
        shell = _Shell.instance(config=config, display_pub_class=_Publisher, displayhook_class=_LastValue)
        shell.reset()
        kernel.load_ipython_extension(shell)
        nb_man.nb.metadata.language_info = NotebookNode(_LANGUAGE)
        for index, cell in enumerate(nb_man.nb.cells):
            nb_man.cell_start(cell, index)
            error = None
            if cell.cell_type == "code" and KERNEL_ONLY not in cell.metadata.get("tags", []):
                outputs: list[NotebookNode] = []
                with _collecting(outputs):
                    result = shell.run_cell(cell.source)
                cell.outputs, cell.execution_count = nbformat.from_dict(outputs), index + 1
                error = result.error_before_exec or result.error_in_exec
            if isinstance(error, KeyboardInterrupt):
                raise error
            if error:
                cell.outputs.append(
                    new_output("error", ename=type(error).__name__, evalue=str(error), traceback=[])
                )
                nb_man.cell_exception(cell, cell_index=index)
            nb_man.cell_complete(cell, cell_index=index)
            if error:
                return


papermill_engines.register(ENGINE, _InThisProcess)
