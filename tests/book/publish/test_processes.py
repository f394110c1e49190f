"""The processes of a build: what they import, and what follows when one dies."""

import os
import shutil
import subprocess
import sys

import psutil
import pytest

from shrimp.errors import BuildError
from shrimp_book.paths import PACKAGE, SCIENCE
from shrimp_book.publish import second_process, sphinx_run

STANDARD = ("code", "random", "json", "pickle", "select", "socket", "typing", "difflib", "pathlib")
LIBRARIES = ("yaml", "altair", "sphinx", "docx", "ipykernel", "debugpy")
CHAPTER = """\
---
jupytext: {text_representation: {format_name: myst}}
kernelspec: {name: python3, display_name: Python 3}
---
# Mine

```{code-cell}
import json, random
import helper, tabulate, elsewhere
print(helper.WORD + tabulate.WORD + elsewhere.WORD)
```
"""


def analysts_scripts(folder, names):
    for name in names:
        (folder / f"{name}.py").write_text(f"open({str(folder / 'ran')!r}, 'a').write('{name} ')\n")


def python(folder, *arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    run = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    assert not (folder / "ran").exists(), (folder / "ran").read_text()
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_a_build_runs_no_script_of_the_current_folder_and_a_chapter_finds_its_helpers(small):
    analysts_scripts(small, STANDARD + LIBRARIES)
    for name, word in {
        "chapters/helper": "BESIDE",
        "chapters/tabulate": "FIRST",
        "lib/elsewhere": "PATH",
    }.items():
        (small / name).parent.mkdir(exist_ok=True)
        (small / f"{name}.py").write_text(f"WORD = {word!r}")
    (small / "chapters" / "mine.md").write_text(CHAPTER)
    path = os.pathsep.join([str(PACKAGE.parent), "lib"])
    python(small, "-m", "shrimp", "build", ".", "--chapter", "mine", "--format", "html,docx", PYTHONPATH=path)
    (page,) = small.glob("_build/*/*/html/mine.html")
    assert "BESIDEFIRSTPATH" in page.read_text("utf-8")


def test_a_clone_runs_itself_in_every_process_and_no_script_that_lies_in_it(tmp_path):
    for package in (SCIENCE, PACKAGE):
        shutil.copytree(package, tmp_path / package.name)
    analysts_scripts(tmp_path, STANDARD)
    (tmp_path / "shrimp_book" / "cli.py").write_text("""
import subprocess
from shrimp_book.publish import python_command, second_process

def main():
    where = "__import__('shrimp_book').__file__"
    print(second_process.run(eval, where), flush=True)
    subprocess.run(python_command.python_command(f"import code, json, random, select; print({where})"))
""")
    printed = python(tmp_path, "-m", "shrimp", PYTHONPATH=str(PACKAGE.parent))
    assert printed.splitlines() == [str(tmp_path / "shrimp_book" / "__init__.py")] * 2


def test_another_program_that_imports_the_package_keeps_its_path(tmp_path):
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs" / "__init__.py").write_text("import shrimp, helper")
    for name in ("theirs/__main__.py", "helper.py"):
        (tmp_path / name).touch()
    python(tmp_path, "-m", "theirs", "shrimp", PYTHONPATH=str(PACKAGE.parent))


@pytest.mark.parametrize("is_begun", [False, True])
def test_a_second_process_that_died_while_idle_is_replaced(is_begun):
    dead = second_process.run(os.getpid)
    psutil.Process(dead).kill()
    if is_begun:
        second_process.begin(int).exception()
        assert second_process.begin(os.getpid).result() != dead
    assert second_process.run(os.getpid) != dead


def test_a_job_that_kills_it_is_reported_and_harms_no_later_one():
    with pytest.raises(BuildError, match="died"):
        second_process.run(os._exit, 1)
    assert second_process.run(int, "2") == 2 and "PYTHONSAFEPATH" not in os.environ


def test_a_sphinx_that_died_while_idle_is_replaced(tmp_path):
    sphinx_run.start_early()
    (idle,) = sphinx_run._started
    idle.kill()
    idle.wait()
    (tmp_path / "book").mkdir()
    (tmp_path / "book" / "_toc.yml").write_text("format: jb-book\nroot: index\n")
    (tmp_path / "book" / "index.md").write_text("# ALIVE\n")
    sphinx_run.build_site({}, tmp_path / "book", tmp_path / "site", str(tmp_path), "")
    assert "ALIVE" in (tmp_path / "site" / "index.html").read_text("utf-8")


def test_sphinxs_process_loads_no_science():
    ours = [name for name in sphinx_run._SLOW_IMPORTS if name.startswith("shrimp")]
    code = f"import sys, {', '.join(ours)}; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, text=True).stdout
    assert "shrimp_book.publish.citations" in loaded.split() and "pandas" not in loaded.split()
