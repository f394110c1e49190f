"""What an analyst's own cells show, read back from all three formats."""

import re

import docx
import nbformat
import pypdf
import pytest
from browser import faults_in_a_browser
from documents import AWKWARD, article, build, pdf_pages, squeezed, texts
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from shrimp_book.charts.theme import MAIN
from shrimp_book.examples.folders import write_example
from shrimp_book.paths import BUNDLED

pytestmark = pytest.mark.slow

WITHOUT_PAGE = f"""
import altair as alt, matplotlib.pyplot as plt, pandas as pd
name = {AWKWARD!r}
many = pd.DataFrame({{"x": range(6000)}})
print("STEPA ```", name)
display(alt.Chart(many, title="CHARTTITLE").mark_line().encode(x="x", y="x"))
print("STEPB")
display(pd.DataFrame({{name: [name, "STEPC"], "mixed": [123456.7, 0.00012]}}, index=[2010, 2011]))
plt.plot([1, 2])
plt.show()
print("STEPD")
grouped = many.assign(a=many.x % 2, b="STEPE").groupby(["a", "b"]).agg(["min", "max"])
display(grouped, grouped.style, many["x"])
figure, axes = plt.subplots()
figure
"""
WITH_PAGE = """
from IPython.display import HTML
from shrimp import Analysis, Assessment, Page
assessment = Assessment("..")
page = Page(assessment)
chart = alt.Chart(many.head()).mark_point().encode(x="x")
page.text("STEPF")
print("STEPG")
page.figure("mine", chart, "STEPH")
display(Analysis(finding="STEPI", chart=chart, table=pd.DataFrame({"only": ["STEPJ"]})))
display(assessment, assessment.fit(), assessment.status())
display(HTML('<script src="missing.js"></script>'))
page.text("STEPK")
plt.plot([2, 1])
"""


@pytest.fixture(scope="module")
def output(tmp_path_factory):
    root = tmp_path_factory.mktemp("own")
    write_example("gulf-of-maine", root / "stock")
    (root / "stock" / "chapters").mkdir()
    # The guide's own examples, after the cell that every chapter starts with.
    guide = re.findall(r"```python\n(.*?)```", (BUNDLED / "book" / "own_stock.md").read_text("utf-8"), re.S)
    cells = [new_markdown_cell("# Mine"), *map(new_code_cell, (WITHOUT_PAGE, WITH_PAGE, *guide))]
    nbformat.write(new_notebook(cells=cells), root / "stock" / "chapters" / "mine.ipynb")
    run = build(root / "stock", "--out", root / "out", "--chapter", "mine")
    assert run.returncode == 0, run.stderr
    return next(root.glob("out/2*"))


def test_words_and_tables_come_once_and_in_the_order_written(output):
    for form, text in texts(output).items():
        order = "HIJK|IHJK|IJHK|IJKH" if form == "pdf" else "HIJK"  # H is a numbered figure, which floats
        assert re.fullmatch(f"ABCDEEEEFG({order})", "".join(re.findall("STEP(.)", text))), form
        assert text.count(squeezed(AWKWARD)) == 3, form
        assert all(words in text for words in ("2010", "123,457", "0.00012", "Thefirst60of6,000rows")), form
        assert "bythecatch-surveymethod" in text and "timesitslimitreferencepoint" in text, form
        assert "Aninteractiveoutputisleftout" in text and "Line2D" not in text and "alt.Chart" not in text, (
            form
        )


def test_every_chart_is_in_every_format(output):
    page = article(output / "html" / "mine.html")
    images = [output / "html" / image["src"] for image in page.select("img")]
    assert [path.suffix for path in images] == [
        ".svg",
        ".png",
        ".png",
        ".svg",
        ".svg",
        ".png",
        ".svg",
        ".svg",
    ]
    assert (
        "STEPA" in page.img.find_previous("pre").get_text()
        and "STEPB" in page.img.find_next("pre").get_text()
    )
    assert MAIN in images[0].read_text("utf-8")
    assert len(docx.Document(output / "report.docx").inline_shapes) == len(images)
    pdf = pypdf.PdfReader(output / "report.pdf")
    assert sum(len(page.images) for page in pdf.pages) == 3 and "CHARTTITLE" in texts(output)["pdf"]


def test_a_long_table_runs_on_to_the_next_page_of_the_pdf(output):
    pages = pdf_pages((output / "report.pdf").read_bytes())
    assert len([page for page in pages if re.search(r"\nx\n\d+\n\d+\n", page)]) >= 2


def test_it_works_in_a_browser_without_a_network(output):
    assert faults_in_a_browser(output / "html") == []
