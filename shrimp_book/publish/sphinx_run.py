"""Run Jupyter Book. The last build of each book is kept, so that an edit to prose writes only its own page again."""

import atexit
import contextlib
import hashlib
import json
import re
import shutil
import subprocess
from pathlib import Path
from threading import Event
from typing import Any

import yaml
from filelock import FileLock

from shrimp.errors import BuildError
from shrimp_book.paths import cache_folder, file_digest
from shrimp_book.publish.python_command import python_command

# It imports first, and then waits for its folder. Without -W a broken reference would leave a blank and still succeed.
_PROGRAM = """
import concurrent.futures, contextlib, gc, importlib, json, os, sys
gc.disable()
for name in sys.argv[1:]:
    with contextlib.suppress(ImportError):
        importlib.import_module(name)
from jupyter_book.cli.main import main
order = concurrent.futures.ThreadPoolExecutor(1).submit(sys.stdin.read)
if concurrent.futures.wait([order], 10).not_done:  # a long build, so there is time for the Python reference's imports
    from shrimp_book.assessment import catch_survey, delay_difference, spatial_production, survey_index
gc.freeze(), gc.set_threshold(500_000), gc.enable()
if folder := order.result():
    main(["build", "-W", "-n", "-q", "--keep-going", json.loads(folder)], standalone_mode=False)
sys.stderr.flush(), os._exit(0)
"""
_SLOW_IMPORTS = (
    *("jupyter_book.sphinx", "myst_nb.sphinx_ext", "sphinx.builders.html", "sphinx.builders.latex"),
    *("sphinx.domains.c", "sphinx.domains.cpp", "sphinx.ext.autodoc"),
    *("sphinx_book_theme", "IPython.lib.lexers"),
    *("shrimp_book.publish.citations", "shrimp_book.publish.mathml", "shrimp_book.publish.web_pages"),
    "shrimp_book.publish.search",
)
# Sphinx would leave other pages' numbers, references and contents as they were after a change to any of these.
_STRUCTURE = re.compile(
    r"^[ \t>*+-]*(?:#|:|`{3}|~{3}|\(.*\)=).*|^.*\n *[=-]+ "
    r"*$|\$\$.*|\\(?:label|begin)\{.*?\}|\{(?:cite|footcite)[\w:]*\}`[^`]*`",
    re.MULTILINE,
)
_RECORD = "built.json"
_DIED = "Its process died, perhaps for lack of memory."
_started: list[subprocess.Popen[str]] = []


def start_early() -> None:
    """Have its imports, which take seconds, done on the other core before it is needed."""
    _started.append(_take())


@atexit.register
def _stop_unused() -> None:
    while _started:
        with _started.pop() as process:
            process.kill()


def build_site(
    config: dict[str, Any],
    sources: Path,
    target: Path,
    book: str,
    version: str,
    under_way: Event | None = None,
) -> None:
    """Build ``sources`` into the new folder ``target``. ``book`` identifies it, and ``version`` the software.

    ``under_way`` is set once Sphinx has the work, and this process is free.
    """
    (sources / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")
    kept = cache_folder() / "books" / hashlib.sha256(book.encode()).hexdigest()[:32]
    with contextlib.ExitStack() as locked:
        try:
            kept.mkdir(parents=True, exist_ok=True)
            locked.enter_context(FileLock(kept / "lock"))
        except OSError:  # a read-only cache costs time, not the result
            kept = sources.with_name(f"{sources.name}-kept")
        work, outline = kept / "book", [version, _outline(sources)]
        if _record(kept) != {"outline": outline, "files": digests(work)}:
            shutil.rmtree(work, ignore_errors=True)
        _copy_changed(sources, work)
        for late in work.glob("_build/html/_static/mystnb.*.css"):
            late.unlink()  # a first build writes it last, so its pages name it without a checksum
        if under_way:
            under_way.set()
        _run(work)
        (kept / _RECORD).write_text(json.dumps({"outline": outline, "files": digests(work)}), "utf-8")
        shutil.copytree(work / "_build" / "html", target, copy_function=shutil.copyfile)


def digests(folder: Path) -> dict[str, str]:
    return {path.relative_to(folder).as_posix(): file_digest(path) for path in _files(folder)}


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def _outline(sources: Path) -> str:
    """A hash of all that one page can change in another."""
    digest = hashlib.sha256()
    for path in _files(sources):
        digest.update(path.relative_to(sources).as_posix().encode())
        if path.parent == sources:
            text = path.read_text("utf-8")
            if path.suffix == ".ipynb":
                text = "\n\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
            structure = _STRUCTURE.findall(text) if path.suffix in (".md", ".ipynb") else text
            digest.update(repr(structure).encode())
        elif path.suffix != ".csv":
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _record(kept: Path) -> object:
    try:
        return json.loads((kept / _RECORD).read_text("utf-8"))
    except (OSError, ValueError):
        return None


def _copy_changed(sources: Path, work: Path) -> None:
    """Sphinx goes by the files' times."""
    for path in _files(sources):
        copy, content = work / path.relative_to(sources), path.read_bytes()
        if not (copy.is_file() and copy.read_bytes() == content):
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            (work / "_build" / "html" / path.relative_to(sources)).unlink(missing_ok=True)


def _take() -> subprocess.Popen[str]:
    """One that was started early and has not died since, or else a new one."""
    with contextlib.suppress(IndexError):
        while (process := _started.pop()).poll() is not None:
            process.communicate()  # closes its pipes
        return process
    return subprocess.Popen(
        [*python_command(_PROGRAM, "-X", "utf8"), *_SLOW_IMPORTS],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    )


def _run(work: Path) -> None:
    process = _take()
    printed = process.communicate(json.dumps(str(work)))[1]
    if process.returncode:
        printed = re.sub(r"\x1b\[[0-9;]*m", "", printed).replace(str(work), ".")
        complaints = [line for line in printed.splitlines() if re.search("WARNING|ERROR|CRITICAL", line)]
        raise BuildError("Jupyter Book failed:\n" + ("\n".join(complaints) or printed or _DIED))
