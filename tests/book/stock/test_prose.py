"""The analyst's prose and French words print as they were typed."""

import pytest
from bs4 import BeautifulSoup
from hypothesis import given
from hypothesis import strategies as st
from markdown_it.renderer import RendererHTML
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.mdit import create_md_parser
from stocks import read_stock

from shrimp.language import Edition, say, writing
from shrimp_book.formats import literal
from shrimp_book.publish.chapter_words import translate_code
from shrimp_book.stock.french import words_as_typed
from shrimp_book.stock.images import without_scripts
from shrimp_book.stock.prose import as_typed, read_prose

PARSER = create_md_parser(MdParserConfig(enable_extensions={"deflist", "dollarmath"}), RendererHTML)


def printed(markdown):
    page = BeautifulSoup(PARSER.render(markdown), "html.parser")
    assert {tag.name for tag in page.find_all()} <= {"p"}
    return page.get_text().split()


@pytest.mark.parametrize(
    "typed",
    [
        "Where x<y and y>z, see <survey name>.",
        "The\n% of females rose.\n\n% of males\n% too",
        "+++ more",
        "> 50% of tows",
        "Landings were\n~ 500 t",
        "(a+b)=",
        "2*3*4, or 0.5*K and 0.8*K",
        "Catch is q*E*B, growth is r*B*(1-B/K), and (1-M)*N*w. We used F*SSB and M*N.",
        "N[a,y](1-F) and C[t](x)",
        "<script>alert(1)</script>",
        "    <script>alert(1)</script>",
        '<img src="x" onerror="alert(1)"> <b onclick="alert(1)">a</b>',
        "x<b>y\n\nz</b>",
        "<?php a ?> <![CDATA[a]]> <!-- never closed",
        "<ratio:3> <javascript:alert(1)> [a](javascript:alert(1)) [b](../../secret.txt) [c](path:a.bib)",
        "[Note]: provisional",
        "[a][b] [c](<d e/f>)\n\n[b]: ../a.txt",
        "[^1]: A note with no mark.",
        "{{ name }} and R&D",
    ],
)
def test_words_that_look_like_markup_are_printed(typed):
    assert printed(as_typed(typed)) == typed.split()


@pytest.mark.parametrize(
    "markdown",
    [
        "*F*MSY, B*MSY* and l'*indice*, or **bold** and *Pandalus*s",
        "km<sup>2</sup>, CO<sub>2</sub>, <i>Pandalus <b>borealis</b></i>,<br>and <br/> more",
        "<https://example.org/?a=$1> <a@example.org> [a](https://example.org/a_(b)) [b](#fig-a) [c](survey.md)",
        "[a][1] and a note[^1]\n\n[1]: https://example.org\n[^1]: Its words.\n\n[//]: # (a remark)",
        "`<b> <!-- a --> $1 {citep}` and ``a ` <c>`` and $x<y$ and {numref}`this <fig-a>`",
        "A\n\n    <code> $1 <!-- a -->\n\n~~~html\n% <p> <!-- a -->\n~~~\n\n$$\na<b\n% c\n$$",
        "> A quotation.\n\n> 2019 was\n> a year.\n\nTerm\n: Its meaning.\n\n(sec-a)=\n## *B*msy",
        "![A map](<figures/a b.png>)\n\n```{figure} <a b.png>\n:alt: <b> $5\n\nA caption.\n```",
    ],
)
def test_real_markup_code_and_maths_are_left_alone(markdown):
    prose = read_prose(markdown)
    assert (prose.markdown, prose.mended) == (markdown, ())


@pytest.mark.parametrize(
    ("typed", "markdown", "row"),
    [
        ("---\ntitle: Mine\n---\nWords", "Words", 1),
        ("A\n\n# B\n\n## C\n\n```\n# D\n```", "A\n\n## B\n\n### C\n\n```\n# D\n```", 3),
        ("A\n===", "A\n---", 2),
        ("<!-- a\nb -->\nA\n{citep}`a`", "A\n{cite:p}`a`", 4),
        ("[a](www.example.org/a)", "[a](https://www.example.org/a)", 1),
        ("[a][b]\n\n[b]: dfo-mpo.gc.ca", "[a][b]\n\n[b]: https://dfo-mpo.gc.ca", 3),
        ("[a](doi:10.1139/f01)", "[a](https://doi.org/10.1139/f01)", 1),
        ("A\n\n:::{note}\n% B\n", "A\n\n:::{note}\n\\% B\n:::\n", 3),
        ("```{RAW} html\n:file: a\n<script>\n```", "```{code-block} text\n\n<script>\n```", 1),
        ("- A\n\n  :::{note}\n  <p>B</p>\n  :::", "- A\n\n  :::{note}\n  &lt;p>B&lt;/p>\n  :::", 4),
    ],
)
def test_a_plain_slip_is_mended_and_its_row_is_told(typed, markdown, row):
    prose = read_prose(typed)
    assert (prose.markdown, [told for told, _ in prose.mended]) == (markdown, [row])


def test_a_tag_alone_on_its_line_does_not_make_html_of_the_next():
    assert "<code>&lt;script&gt;</code>" in PARSER.render(as_typed("<br>\n`<script>`"))


def test_comments_are_left_out_and_the_rows_are_still_the_files():
    prose = read_prose("A <!-- $ ` -->$B$\n<!-- b -->\nC <!-- c\n\n```\n-->\n\n`D`  <!-- d -->\nE <e>")
    assert (prose.markdown, prose.rows) == ("A $B$\nC\n\n`D`\nE &lt;e>", (1, 3, 7, 8, 9))


def test_a_file_of_comments_is_empty_and_their_images_are_no_inputs(small):
    (small / "text").mkdir()
    (small / "text" / "a.png").write_bytes(b"\x89PNG")
    (small / "text" / "context.md").write_text("<!-- To write. ![A map](a.png) -->\n")
    stock = read_stock(small)
    assert not stock.texts["context"].strip() and "a.png" not in [path.name for path in stock.input_paths]


def test_an_image_that_only_the_french_shows_is_an_input(small):
    (small / "text" / "fr").mkdir(parents=True)
    (small / "text" / "a.png").write_bytes(b"\x89PNG")
    (small / "text" / "fr" / "context.md").write_text("![Une carte](a.png)", "utf-16")
    assert "a.png" in [path.name for path in read_stock(small).input_paths]


PIECES = "<!-- --> <br> <i> ` ``` ```{note} ```{raw} ::: $ $$ % +++ > - # === [a] [^1] : ]( ) ~ (a+b)= 5"


@given(st.lists(st.sampled_from([*PIECES.split(), "\n", "\n", "\n\n", " ", "    ", "\t"])).map("".join))
def test_any_text_can_be_read_and_each_line_has_a_row(typed):
    prose = read_prose(typed)
    assert len(prose.rows) == prose.markdown.count("\n") + 1 or not prose.markdown


def test_an_svg_keeps_its_drawing_and_loses_its_scripts():
    svg = """<svg xmlns="urn:svg" xmlns:s="urn:svg" onload="run()"><s:script>run()</s:script>
    <a href=" java&#10;script:run()"><text x="1">é</text></a></svg>"""
    cleaned = without_scripts(svg.encode()).decode()
    assert "run()" not in cleaned and '<text x="1">é</text>' in cleaned


@pytest.mark.parametrize("term", [r"essai\(s)", "<b>essai</b>", "*a* $1 $2", "{model} {", "% d’essai"])
def test_a_term_prints_as_typed_in_markdown_and_in_plain_words(term):
    with writing(Edition("fr", terms={"diagnostics": term})):
        sentence = say("{model} passed its checks.", model="A")
        assert term in sentence
        for markdown in (sentence, literal(sentence)):
            assert printed(words_as_typed(markdown)) == sentence.split()
        for same in (f"```\n{term}\n```", f":alt: {term}"):
            assert words_as_typed(same) == same
        assert words_as_typed(f"Mine: {term}", [f"Mine: {term}"]) == f"Mine: {term}"


def test_a_term_with_braces_in_a_caption_is_not_taken_for_a_value():
    with writing(Edition("fr", terms={"diagnostics": "{essais}"})):
        assert "{{essais}}" in translate_code('page.text(f"{model} passed its checks.")')


def test_a_sentence_of_the_folders_is_read_as_prose():
    words = {"{model} passed its checks.": "% <u>Succès</u> {A} de {model} à 5 $ ou 6 $."}
    with writing(Edition("fr", words)):
        sentence = say("{model} passed its checks.", model="le modèle")
        assert "{A} du modèle" in sentence and printed(words_as_typed(sentence)) == sentence.split()
