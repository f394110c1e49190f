"""Take this computer's paths out of an executed notebook, and leave it able to run again."""

import re
import tempfile
from pathlib import Path

from nbformat import NotebookNode

from shrimp_book.paths import remember_folder

_IMPORT = "from shrimp_book.paths import remembered_folder"
_EXPLANATION = "# The path is noted on the computer that built this. On another, give it as a parameter."


def remove_paths(notebook: NotebookNode, name: str, folders: list[Path]) -> None:
    """Code that names one of the ``folders`` looks it up instead."""
    lookups = {
        repr(str(folder)): f"remembered_folder({remember_folder(folder)!r}, {folder.name!r})"
        for folder in folders
    }
    names = {str(folder): folder.name for folder in folders}
    # The parameters' own cell has the same values.
    notebook.cells = [
        cell for cell in notebook.cells if "injected-parameters" not in cell.metadata.get("tags", [])
    ]
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        if (source := _replaced(cell.source, lookups)) != cell.source:
            cell.source = f"{_IMPORT}\n\n{_EXPLANATION}\n{source}"
        for output in cell.outputs:
            if output.get("name") == "stderr":  # a warning names its file
                elsewhere = {tempfile.gettempdir(): "TEMP", str(Path.home()): "~"}
                output.text = _replaced(output.text, elsewhere | names)
    if run := notebook.metadata.get("papermill"):
        run.input_path = run.output_path = name
        run.parameters = {key: names.get(str(value), value) for key, value in run.parameters.items()}
        run.default_parameters = {}


def _replaced(text: str, replacements: dict[str, str]) -> str:
    """The longest first, since one folder may hold another."""
    pattern = "|".join(map(re.escape, sorted(replacements, key=len, reverse=True)))
    return re.sub(pattern, lambda found: replacements[found[0]], text) if pattern else text
