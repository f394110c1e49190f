"""Find a pandoc that runs on this computer, and run it."""

import platform
import re
import shutil
import subprocess
import sys
from collections.abc import Collection
from functools import cache
from pathlib import Path

import pypandoc

from shrimp.errors import BuildError

# pypandoc would choose any newer one that is installed.
_BUNDLED = Path(pypandoc.__file__).parent / "files" / ("pandoc.exe" if sys.platform == "win32" else "pandoc")
_VERSION = "3.9"  # that of the bundled one; with 3.12 neither kind of document can be made
_FOOTNOTES = Path(__file__).with_name("footnotes.lua")


def require_pandoc(formats: Collection[str]) -> None:
    """Raises BuildError if these formats need pandoc and none runs. It is for before the fitting."""
    if set(formats) - {"html"}:
        _program()


def pandoc(html: str, work: Path, *arguments: str) -> None:
    command = [str(_program()), "--from=html-auto_identifiers", "--fail-if-warnings", "--wrap=none"]
    command += [f"--lua-filter={_FOOTNOTES}", *arguments]
    run = subprocess.run(command, input=html, cwd=work, capture_output=True, encoding="utf-8")
    if run.returncode:
        raise BuildError(f"pandoc failed:\n{run.stderr}")


@cache
def _program() -> Path:
    """The one that was installed with the package, or else one of the same version on the PATH."""
    faults = []
    for path in (Path(name).absolute() for name in (_BUNDLED, shutil.which("pandoc")) if name):
        if not (fault := _fault(path)):
            return path
        faults.append(f"  {path}: {fault}.")
    remedy = "run 'pip install --force-reinstall pypandoc-binary==1.17'"
    if _BUNDLED.is_file() and (platform.system(), platform.machine()) == ("Darwin", "arm64"):
        remedy = "the first is an Intel program, so install Rosetta with 'softwareupdate --install-rosetta'"
    other = (
        f"Or put pandoc {_VERSION} on the PATH, from https://github.com/jgm/pandoc/releases or conda-forge."
    )
    heading = "Word and PDF files need pandoc, and none can be used."
    raise BuildError("\n".join([heading, *faults, f"Remedy: {remedy}. {other}"]))


def _fault(path: Path) -> str:
    try:
        run = subprocess.run(
            [path, "--version"], input="", capture_output=True, encoding="utf-8", errors="replace"
        )
    except OSError as error:
        return f"it cannot be run ({error.strerror})"
    version = re.match(r"\S+ (\d+\.\d+)", run.stdout)
    if run.returncode or not version:
        return f"it does not run properly ({run.stderr.strip() or f'exit status {run.returncode}'})"
    if version[1] != _VERSION:
        return f"it is version {version[1]}"
    return "it was built without Lua" if "-lua" in run.stdout.split() else ""
