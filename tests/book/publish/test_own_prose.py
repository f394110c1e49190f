"""Each slip in the analyst's Markdown names its file and row, and the rest prints in all three formats."""

import re

import nbformat
import pytest
from documents import article, paragraphs, pdf_pages, squeezed, texts
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from shrimp import Assessment, InputError
from shrimp_book.examples.folders import write_example
from shrimp_book.publish.chapters import table_of_contents
from shrimp_book.publish.own_prose import OwnProse, checked

COMMENT = "<!-- {cite:p}`nobody` ![a](absent.png) {nothing}`a`\n\n```{include} a\n-->\n\n"  # five rows
FIGURE = "```{figure} a.svg\n:name: fig-NAME\n\nMine.\n```\n"
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><script>alert(1)</script></svg>'
CHAPTER = "---\njupytext: {text_representation: {format_name: myst}}\n---\n\n# Mine\n\n+++\n\n"  # eight rows


def write(folder, files):
    for name, text in {"text/a.svg": SVG, **files}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def notebook(markdown):
    cells = [new_markdown_cell("# Mine"), new_code_cell("a = 1"), new_markdown_cell(markdown)]
    return nbformat.writes(new_notebook(cells=cells))


def check(folder):
    return checked(Assessment(folder).stock)


@pytest.fixture
def maine(tmp_path):
    write_example("gulf-of-maine", tmp_path / "maine")
    return tmp_path / "maine"


@pytest.mark.parametrize("file", ["text/context.md", "text/fr/survey.md"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A\n{numrf}`fig-a`", r"row 7: there is no role \{numrf\}.*did you mean \{numref\}"),
        (":::{note}\n\n{cite:x}`dfo2009`\n:::", r"row 8: there is no role \{cite:x\}"),
        ("```{r}\nplot(a)\n```", r"row 6: there is no directive \{r\}"),
        ("{raw}`<b>`", r"row 6: there is no role \{raw\}"),
        ("A\n{cite:p}`nobody`", "row 7: it cites 'nobody'"),
        (FIGURE + FIGURE, "row 12: the document has another figure, table or section called 'fig-NAME'"),
        ("| a |\n|---|\n| 1 |\n| 2 | 3 |", "row 9: this row has more cells"),
        ("| `a | <script> | b` |\n|---|---|---|", "row 6: this would be read as HTML"),
        ("```{csv-table}\n`a,<script>,b`\n```", "row 6: this would be read as HTML"),
        ("```{csv-table}\n:file: a.csv\n```", "row 7: :file: would bring in another file"),
        ("```{image} a.svg\n:target: javascript:alert(1)\n```", "row 7: its target is not on the web"),
        ("[a][b]\n\n> [b]: ../a.txt", "row 6: the link to ../a.txt leads nowhere"),
        ("![a](../stock.yml)", "row 6: the image ../stock.yml is not a PNG"),
        ("![a](broken.svg)", "row 6: the image broken.svg is not a valid SVG"),
    ],
)
def test_a_slip_is_named_before_any_chapter_runs(small, file, text, message):
    write(small, {file: COMMENT + text, "text/broken.svg": SVG[:-3]})
    with pytest.raises(InputError, match=f"{file}, {message}"):
        check(small)


def test_comments_and_code_are_not_checked_and_each_document_has_its_own_labels(small):
    code = "``{cite:p}`nobody` `` `![a](absent.png)`\n\n````\n```{include} a\n```\n````\n\n{kbd}`F9`\n\n"
    write(small, {"text/context.md": COMMENT + code + FIGURE, "text/survey.md": FIGURE})
    write(small, {"chapters/mine.ipynb": notebook(COMMENT + code), "text/fr/survey.md": COMMENT})
    assert check(small) == []
    assessment = Assessment(small)
    assert OwnProse(assessment.stock, table_of_contents(assessment, ["survey", "advisory"])).texts.keys() == {
        "context",
        "survey",
    }
    write(small, {"text/introduction.md": FIGURE})
    assessment = Assessment(small)
    with pytest.raises(InputError, match=r"(?s)introduction.md, row 2: .*survey.md, row 2: "):
        OwnProse(assessment.stock, table_of_contents(assessment, ["survey", "introduction"]))


def test_the_prose_and_its_images_are_those_that_were_read(small):
    write(small, {"text/b.svg": SVG, "text/survey.md": f"![a](a.svg) ![b]({small / 'text' / 'b.svg'})"})
    assessment = Assessment(small)
    (small / "text" / "a.svg").unlink()
    (small / "text" / "b.svg").write_text("No image")
    (small / "text" / "survey.md").write_text("{nothing}`a`")
    assert checked(assessment.stock) == []


@pytest.mark.parametrize("has_own_code", [False, True])
def test_only_the_analysts_code_can_redraw_an_image_during_a_build(small, tmp_path, has_own_code):
    write(
        small,
        {"text/survey.md": "![a](a.svg)"} | ({"chapters/mine.ipynb": notebook("")} if has_own_code else {}),
    )
    prose = OwnProse(Assessment(small).stock, [], others=["survey"])
    (small / "text" / "a.svg").write_text(SVG.replace('"9"', '"77"'))
    (tmp_path / "figures").mkdir()
    prose.with_images("![a](a.svg)", tmp_path, [None], "")
    assert ['"77"' in path.read_text() for path in tmp_path.glob("figures/*")] == [has_own_code]


def test_the_command_that_checks_a_folder_reads_its_prose(small, shrimp):
    write(small, {"text/context.md": "{citep}`dfo2009`"})
    status, printed = shrimp("check", small)
    assert status == 0 and "Notice: text/context.md, row 1" in printed
    write(small, {"text/fr/context.md": "{nothing}`a`"})
    status, printed = shrimp("check", small)
    assert status == 2 and "text/fr/context.md, row 1" in printed


def test_a_mended_slip_is_told_once(small):
    write(small, {"text/survey.md": COMMENT + "{citep}`dfo2009`", "text/fr/survey.md": COMMENT})
    assert check(small) == ["Notice: text/survey.md, row 6: {citep} is read as {cite:p}."]


@pytest.mark.parametrize(
    ("file", "text", "place"),
    [
        ("chapters/mine.md", CHAPTER + "A\n{citep}`dfo2009`", "row 10"),
        ("chapters/mine.ipynb", notebook("A\n![a](absent.png)"), "cell 3, row 2"),
    ],
)
def test_a_slip_in_a_chapter_is_named_before_it_runs(small, file, text, place):
    write(small, {file: text})
    with pytest.raises(InputError, match=f"{file}, {place}: "):
        check(small)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "text", "chapter", "message"),
    [
        ("text/summary.md", COMMENT + "A\n\n[a](#nowhere)", "summary", "row 8: .*nowhere"),
        (
            "text/fr/context.md",
            COMMENT + "A\n\n:::{note}\n:colour: red\nB\n:::",
            "advisory",
            "row 8: .*colour",
        ),
        ("text/context.md", COMMENT + "A\nand $a \\nocommand b$", "advisory", "row 7: the maths"),
        ("text/summary.md", FIGURE.replace("NAME", "summary"), "summary", "row 2: .*'fig-summary'"),
        (
            "text/fr/words.yml",
            "translations: {Summary: '[Sommaire](#nowhere)'}",
            "summary",
            ".*'Summary'.*nowhere",
        ),
        ("chapters/mine.md", CHAPTER + "A\n\n[a](www.example.org)", "mine", "row 11: .*example.org"),
        ("chapters/mine.ipynb", notebook("A\n\n[a](#nowhere)"), "mine", "cell 3, row 3: .*nowhere"),
    ],
)
def test_a_slip_that_shows_only_in_the_book_is_named_too(maine, shrimp, file, text, chapter, message):
    write(maine, {file: text})
    options = [
        "--language",
        "fr" if "/fr/" in file else "en",
        "--format",
        "pdf",
        "--out",
        maine.parent / "out",
    ]
    status, printed = shrimp("build", maine, "--chapter", chapter, *options)
    assert status == 2 and re.search(f"{file}[,:] {message}", printed), printed


@pytest.mark.slow
def test_the_same_words_print_as_typed_wherever_they_are_given(maine, shrimp):
    typed = ["Where x<y and y>z, see <survey name>.", "% of females rose.", "<script>alert(1)</script>"]
    text = COMMENT + "### <img src=x>\n\n" + "\n\n".join([*typed, "![A dot](a.svg)"])
    write(maine, {f"text/fr/{name}.md": text for name in ("summary", "data", "context")})
    write(maine, {"text/fr/words.yml": r"terms: {stock: 'st\(<u>ck', rechercher: '<u>'}"})
    chapters = [f"--chapter={name}" for name in ("summary", "data", "advisory")]
    status, printed = shrimp("build", maine, *chapters, "--language=fr", "--out", maine.parent / "out")
    assert status == 0 and "Notice: text/fr/context.md, row 12: HTML is printed as typed" in printed, printed
    (output,) = maine.parent.glob("out/2*-fr")
    advisory = pdf_pages((output / "advisory.pdf").read_bytes()), paragraphs(output / "advisory.docx")
    for times, documents in ((2, texts(output).values()), (1, [squeezed("".join(one)) for one in advisory])):
        for words in documents:
            assert [words.count(squeezed(line)) for line in typed] == [times] * 3
            assert r"st\(<u>ck" in words and "nobody" not in words
    assert article(output / "html" / "summary.html").h2.get_text().startswith("<img src=x>")
    for path in (
        *output.glob("html/*.html"),
        *output.glob("html/_images/*"),
        *output.glob("html/_static/passages/*"),
    ):
        assert not re.search("<u>|<script>alert|<img src=x", path.read_text("utf-8")), path.name
