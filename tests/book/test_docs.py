import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("script", "page"),
    [("stock_folder.py", "docs/stock-folder.md"), ("python_reference.py", "book/python_reference.md")],
)
def test_the_generated_pages_are_current(script, page):
    made = subprocess.run([sys.executable, ROOT / "docs" / script], capture_output=True, check=True)
    assert made.stdout.decode() == (ROOT / page).read_text("utf-8"), "run 'make docs'"


def test_the_pins_and_the_conda_environment_agree_with_the_project():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = [Requirement(line) for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines()]
    for wanted in map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]):
        versions = [
            next(iter(pin.specifier)).version for pin in pins if pin.name == canonicalize_name(wanted.name)
        ]
        assert versions and all(version in wanted.specifier for version in versions), wanted
    python, _, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    assert project["requires-python"].startswith(python.replace("python=", ">=") + ",")
    assert from_pip == {"pip": ["-c constraints.txt", "."]}


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = {project["name"], *(Requirement(line).name for line in project["dependencies"])}
    known = {"shrimp", "shrimp_book", *sys.stdlib_module_names}
    known |= {
        name for name, its in packages_distributions().items() if declared & {*map(canonicalize_name, its)}
    }
    for path in ROOT.glob("shrimp*/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                name = getattr(node, "module", node.names[0].name)
                assert name.partition(".")[0] in known, path


def test_links_between_the_documents_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_python_pages_code_runs_on_a_real_stock(reference, monkeypatch, capsys):
    monkeypatch.chdir(reference / "ess-1995-2018")
    blocks, names = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8")), {}
    exec("\n".join(blocks), names)
    assert len(blocks[0].splitlines()) <= 10 and "passed its checks" in capsys.readouterr().out
    assert names["future"].status.year == names["assessment"].status().year == 2018


def test_the_files_that_the_python_page_sends_a_reader_to_exist():
    files = [
        path.as_posix() for package in ("shrimp", "shrimp_book") for path in (ROOT / package).rglob("*.py")
    ]
    page = (ROOT / "docs/python.md").read_text("utf-8").replace("NAME", "survey_index")
    named = re.findall(r"`([\w/]+\.py)`", page)
    assert named and [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []
