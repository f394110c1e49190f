"""The ``shrimp`` command, with the chapters run in an IPython shell within the same process.

A kernel spends seconds on imports. Tests of what chapters say, and not of how they are run, can save that.
"""

import nbformat
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from nbformat.v4 import new_output
from traitlets.config import Config

from shrimp import cli
from shrimp.publish import execute, kernel


def execute_here(notebook, parameters, source, target):
    """The parameters are already in the notebook's own cell."""
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    shell.reset()
    kernel.load_ipython_extension(shell)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            with capture_output() as shown:
                result = shell.run_cell(cell.source)
            result.raise_error()
            cell.outputs = [new_output("stream", text=shown.stdout)]
            cell.outputs += [
                new_output("display_data", one.data, metadata=one.metadata) for one in shown.outputs
            ]
    nbformat.write(notebook, target)
    return target.read_text("utf-8")


if __name__ == "__main__":
    execute._execute, execute._KERNELS_AT_ONCE = execute_here, 1
    cli.main()
