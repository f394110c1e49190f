"""Stock folders and results of released versions keep working."""

import ast
import inspect
import json
import os
import pkgutil
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import nbformat
import pandas as pd
import papermill
import pytest
import yaml
from documents import article, build
from nbformat.v4 import new_code_cell

from shrimp import __version__
from shrimp_book import translations
from shrimp_book.publish.chapter_words import captions, paragraphs

SCRIPTS = Path(sysconfig.get_path("scripts"))
RELEASES = ("3b4ce12", "9b1b6dd")
# Files whose values have since been corrected, by the last release that had them wrong, the example and the reason.
# Their columns and keys must still be there.
CORRECTED = yaml.safe_load(Path(__file__).with_name("corrected_results.yml").read_text("utf-8"))
NOT_PAGES = {"advisory", "production_validation"}  # a document of its own, and a chapter for other stocks
# These describe the folder or the run, and not the stock.
UNCOMPARED = {"input_hashes.csv", "seconds", "max_gradient"}
# The released code does not repeat its own results exactly on another machine: optimisers stop at slightly different
# points. Most values then agree to 1e-4, and those of these columns move further.
TOLERANCE = {"rtol": 1e-3, "atol": 1e-3}
LOOSE = {"biomass_by_stratum.csv": ["lower", "upper"]}  # to 1%
UNREPEATABLE = {"length_weight_fits.csv": ["range_km"]}  # the likelihood is flat where a field vanishes


@pytest.fixture
def releases(reference):
    folder = reference.parent / "released"
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("SHRIMP_NO_SKIPS") else pytest.skip
        stop("the released folders are absent: put them beside the reference data")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("example", ["ess", "striped-shrimp", "newfoundland", "gulf-of-maine"])
@pytest.mark.parametrize("release", RELEASES)
def test_a_released_folder_builds_and_gives_the_released_results(
    release, example, releases, shrimp, tmp_path
):
    released, folder = releases / release / example, tmp_path / "stock"
    assert shrimp("init", folder, "--example", example)[0] == 0
    # The course is slow, and holds no released chapter or result.
    (folder / "stock.yml").write_bytes(
        (released / "stock.yml").read_bytes().replace(b"course: true", b"course: false")
    )
    shutil.copytree(released / "chapters", folder / "chapters", copy_function=shutil.copyfile)
    if (released / "text").is_dir():
        shutil.copytree(released / "text", folder / "text", copy_function=shutil.copyfile, dirs_exist_ok=True)
    # No example has a later year, so the released results pass for those of the year before.
    summary = json.loads((released / "results" / "summary.json").read_text("utf-8"))
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"year": summary["year"] - 1}))

    # The advisory report's tables come only with a document.
    forms = "html,docx" if (released / "chapters" / "advisory.ipynb").exists() else "html"
    run = build(folder, "--out", tmp_path / "out", "--format", forms, "--previous", tmp_path, kernels=False)
    assert run.returncode == 0, run.stderr
    output = tmp_path / "out" / str(summary["year"])
    chapters = {path.stem for path in released.glob("chapters/*")}
    assert chapters - {page.stem for page in (output / "html").iterdir()} <= NOT_PAGES
    record, old_record = (
        json.loads((one / "provenance.json").read_text("utf-8")) for one in (output, released)
    )
    assert old_record.keys() <= record.keys() and "previous/summary.json" in record["inputs"]
    assert not differences(release, example, output / "results", released / "results")
    # No correction so far has moved an example's headline by more than 1%.
    now = json.loads((output / "results" / "summary.json").read_text("utf-8"))
    assert all(
        now[key] == pytest.approx(summary[key], rel=0.01) for key in ("status_value", "lrp", "p_above_lrp")
    )


def test_every_paragraph_of_a_released_chapter_keeps_its_french(releases):
    wanted = set()
    for path in (releases / RELEASES[-1]).glob("*/chapters/*.ipynb"):
        for cell in nbformat.read(path, 4).cells:
            wanted |= {*(paragraphs if cell.cell_type == "markdown" else captions)(cell.source)}
    assert len(wanted) > 300 and wanted - {text for _, text in translations.messages("fr")} == set()


@pytest.mark.slow
def test_a_folder_that_holds_sentences_no_longer_printed_builds_in_both_languages(releases, shrimp, tmp_path):
    released, folder = releases / RELEASES[-1] / "gulf-of-maine", tmp_path / "stock"
    assert shrimp("init", folder, "--example", "gulf-of-maine")[0] == 0
    for part in ("chapters", "text"):
        shutil.copytree(released / part, folder / part, copy_function=shutil.copyfile, dirs_exist_ok=True)
    removed = "It passed {passed} of {count} validation tests."
    assert ("", removed) not in translations.messages("fr")
    words = yaml.safe_load((folder / "text/fr/words.yml").read_text("utf-8"))
    words["translations"][removed] = "Il a passé {passed} tests sur {count}."
    (folder / "text/fr/words.yml").write_text(yaml.safe_dump(words), "utf-8")
    run = build(folder, "--out", tmp_path, "--format", "html,docx", "--language", "en,fr", kernels=False)
    assert run.returncode == 0, run.stderr
    french = [article(page).get_text() for page in (tmp_path / "2002-fr" / "html").glob("*.html")]
    assert any("Conclusions" in text for text in french)
    assert not any("[en anglais]" in text for text in french)


def test_the_released_interface_is_still_there(releases):
    for path, members in json.loads((releases / RELEASES[-1] / "interface.json").read_text("utf-8")).items():
        owner = pkgutil.resolve_name(path)
        for name, arguments in members.items():
            assert name in dir(owner) or any(name in inspect.get_annotations(base) for base in owner.__mro__)
            if arguments:
                now = [one for one in inspect.signature(getattr(owner, name)).parameters if one != "self"]
                assert now[: len(arguments)] == arguments, (path, name)


@pytest.mark.parametrize("release", RELEASES)
def test_every_name_that_a_released_chapter_imports_is_still_there(release, releases):
    missing, count = set(), 0
    for path in (releases / release).glob("*/chapters/*.ipynb"):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
        nodes, names = list(ast.walk(ast.parse(code))), {}
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("shrimp"):
                exec(ast.unparse(node), names)
        for node in (node for node in nodes if isinstance(node, ast.Attribute)):
            if inspect.ismodule(module := names.get(getattr(node.value, "id", None))):
                count += 1
                missing |= set() if hasattr(module, node.attr) else {f"{module.__name__}.{node.attr}"}
    assert count and not missing


def test_the_released_ways_in_still_lead_there(tmp_path):
    """Scripts of a released install call ``shrimp.cli``, and executed notebooks open with the other two imports."""
    program = (
        "from shrimp.language import Edition, use; from shrimp.paths import remembered_folder; "
        "from shrimp.cli import main; print(remembered_folder('none', 'ess')); main()"
    )
    for command in ([sys.executable, "-c", program], [sys.executable, "-m", "shrimp"], [SCRIPTS / "shrimp"]):
        run = subprocess.run([*command, "--version"], capture_output=True, text=True, cwd=tmp_path)
        assert run.stdout.endswith(f"{__version__}\n"), run.stderr
    with pytest.raises(ModuleNotFoundError):
        pkgutil.resolve_name("shrimp.report.never_released:")


@pytest.mark.slow
@pytest.mark.parametrize(("language", "words"), [("en", "Yearly catch"), ("fr", "Captures annuelles")])
def test_a_released_executed_notebook_runs_again(language, words, releases, tmp_path):
    notebook = nbformat.read(releases / RELEASES[-1] / "gulf-of-maine" / "executed-summary.ipynb", 4)
    if language == "fr":  # as that release opened a French one
        edition = "Edition(language='fr', translations={}, terms={}, untranslated=[])"
        notebook.cells.insert(0, new_code_cell(f"from shrimp.language import Edition, use\n\nuse({edition})"))
    nbformat.write(notebook, tmp_path / "released.ipynb")
    paths = tmp_path / "released.ipynb", tmp_path / "again.ipynb"
    again = papermill.execute_notebook(*paths, {"stock": "gulf-of-maine"}, progress_bar=False, cwd=tmp_path)
    assert words in str(again.cells[-1].outputs)


def differences(release, example, new_folder, old_folder):
    reasons = [CORRECTED[later].get(example, {}) for later in RELEASES[RELEASES.index(release) :]]
    corrected, found = {name for one in reasons for names in one.values() for name in names.split()}, {}
    for old in sorted(old_folder.iterdir()):
        compare = compare_json if old.suffix == ".json" else compare_csv
        try:
            compare(new_folder / old.name, old, old.name not in UNCOMPARED | corrected)
        except (AssertionError, FileNotFoundError) as error:
            found[old.name] = str(error)[:300]
    return found


def compare_json(new_path, old_path, same_values):
    new, old = (json.loads(path.read_text("utf-8")) for path in (new_path, old_path))
    assert old.keys() <= new.keys(), old_path.name
    for key in old.keys() - UNCOMPARED if same_values else ():
        if key == "checks":  # more may be added, and a message may be reworded
            verdicts = {check["name"]: check for check in new[key]}
            for check in old[key]:
                assert check.keys() <= verdicts[check["name"]].keys()
                assert verdicts[check["name"]]["status"] == check["status"]
        elif key == "cautions":  # likewise
            found = {caution["code"]: caution.keys() for caution in new[key]}
            assert all(caution.keys() <= found[caution["code"]] for caution in old[key])
        else:
            expected = pytest.approx(old[key], rel=1e-4) if isinstance(old[key], float | dict) else old[key]
            assert new[key] == expected, (old_path.name, key)


def compare_csv(new_path, old_path, same_values):
    new, old = pd.read_csv(new_path), pd.read_csv(old_path)
    assert set(old) <= set(new), old_path.name
    if old_path.name == "bridge.csv":  # --previous adds a step, and renames the next
        assert "as published" in new["step"][0]
        new = new[1:].reset_index(drop=True).replace("Revised data and settings", old["step"][0])
    if not same_values:
        return
    if old_path.name == "settings.csv":
        new, old = (table[table.iloc[:, 0] != "course"].reset_index(drop=True) for table in (new, old))
    if old_path.name == "nuts.csv":  # a chain takes another path after the least difference
        new, old = (table[table["method"] != "NUTS"] for table in (new, old))
    for name in old.columns.drop(UNREPEATABLE.get(old_path.name, [])):
        columns = [table[name] for table in (new, old)]
        if old_path.name.startswith("validation"):  # its sentences quote the chains
            columns = [column.replace(r"(?<=Sampling moves).*?\. ", "", regex=True) for column in columns]
        tolerance = {"rtol": 1e-2} if name in LOOSE.get(old_path.name, []) else TOLERANCE
        pd.testing.assert_series_equal(*columns, **tolerance, obj=f"{old_path.name}: {name}")
