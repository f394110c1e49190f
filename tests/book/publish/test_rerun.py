"""A chapter that papermill runs for another year is the chapter of that year."""

import nbformat
import papermill
import pytest
from documents import article, build
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from stocks import configure

from shrimp_book.examples.folders import write_example
from shrimp_book.publish.chapters import has_own_code, read_chapter
from shrimp_book.publish.guards import add_guards

HEALTHY, BREACHED = 1992, 1998


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("rerun")
    write_example("gulf-of-maine", home / "stock")
    configure(home / "stock", model={"peels": 3})
    years = ("--year", HEALTHY, "--year", BREACHED)
    options = ("--chapter", "outlook", "--format", "html", "--language", "en,fr")
    built = build(home / "stock", "--out", home, *years, *options)
    assert built.returncode == 0, built.stderr
    return home


def shown(notebook, with_prose=True):
    blocks = []
    for cell in notebook.cells:
        blocks += [cell.source] if cell.cell_type == "markdown" and with_prose else []
        forms = [output.data for output in cell.get("outputs", []) if "data" in output]
        if with_prose or "%%markdown" not in cell.source:
            blocks += [data.get("text/markdown") or data.get("image/svg+xml") or "" for data in forms]
    return [block.strip() for block in blocks]


def rerun(path, year):
    return papermill.execute_notebook(path, None, {"year": year}, progress_bar=False, cwd=path.parent)


def outlook(home, edition):
    return home / str(edition) / "notebooks" / "outlook.ipynb"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("built", "year", "end", "heading"),
    [
        (HEALTHY, BREACHED, "", "Rebuilding"),
        (BREACHED, HEALTHY, "", "Rebuilding"),
        (HEALTHY, BREACHED, "-fr", "Rétablissement"),
    ],
)
def test_sections_come_and_go_as_in_a_build_of_that_year(home, built, year, end, heading):
    again = shown(rerun(outlook(home, f"{built}{end}"), year))
    assert again == shown(nbformat.read(outlook(home, f"{year}{end}"), 4))
    assert any(block.startswith(f"## {heading}") for block in again) == (year == BREACHED)
    page = article(home / f"{year}{end}" / "html" / "outlook.html")
    assert any(one.get_text().strip("#").endswith(heading) for one in page.select("h2")) == (year == BREACHED)
    assert "%%" not in (home / f"{year}{end}" / "html" / "outlook.html").read_text("utf-8")


@pytest.mark.slow
def test_a_copied_chapter_gives_the_results_of_any_year_and_still_counts_as_unedited(home, shrimp):
    assert shrimp("chapters", home / "stock", "--chapter", "outlook")[0] == 0
    copy = home / "stock" / "chapters" / "outlook.ipynb"
    assert not has_own_code(read_chapter(copy), "outlook")
    expected = shown(nbformat.read(outlook(home, HEALTHY), 4), with_prose=False)
    assert shown(rerun(copy, HEALTHY), with_prose=False) == expected


def chapter(path, title_tags, code):
    cells = [
        new_markdown_cell("# Mine", metadata={"tags": title_tags}),
        new_code_cell('stock = "gulf-of-maine"\nyear = None', metadata={"tags": ["parameters"]}),
        new_markdown_cell("## If breached", metadata={"tags": ["needs-breach", "mine"]}),
        new_code_cell(code, metadata={"tags": ["needs-breach"]}),
    ]
    notebook = new_notebook(
        cells=cells, metadata={"kernelspec": {"name": "python3", "display_name": "", "language": "python"}}
    )
    add_guards(notebook, "stock, year", with_prose=True)
    nbformat.write(notebook, path)
    return path


@pytest.mark.slow
def test_a_rerun_stops_if_the_year_has_no_such_chapter_or_a_guarded_cell_fails(tmp_path):
    path = chapter(tmp_path / "mine.ipynb", ["needs-breach"], "1 / 0")
    with pytest.raises(papermill.PapermillExecutionError, match=f"of {HEALTHY} has no such chapter"):
        rerun(path, HEALTHY)
    with pytest.raises(papermill.PapermillExecutionError, match="ZeroDivisionError"):
        rerun(path, BREACHED)


def test_a_guarded_notebook_is_read_back_as_tagged_cells_and_an_edited_guard_counts(tmp_path):
    path = chapter(tmp_path / "mine.ipynb", [], "a = 1\n\na")
    path.write_text(path.read_text().replace('needs-breach\\n",\n    "a =', 'needs-rule\\n",\n    "a ='))
    notebook = read_chapter(path)
    nbformat.validate(notebook)
    assert [(cell.cell_type, cell.source, cell.metadata.tags) for cell in notebook.cells[-2:]] == [
        ("markdown", "## If breached", ["needs-breach", "mine"]),
        ("code", "a = 1\n\na", ["needs-rule"]),
    ]
