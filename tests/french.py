"""Hold a French edition against the English one."""

import re
from collections import Counter

from bs4 import BeautifulSoup
from documents import article, contents, paragraphs, pdf_pages

from shrimp.version import __version__
from shrimp_book import translations
from shrimp_book.paths import BUNDLED

# None of these is also French.
COMMON_ENGLISH = {
    *("the", "and", "of", "is", "was", "were", "with", "for", "from", "that", "this", "which", "not", "than"),
    *("year", "years", "catch", "survey", "biomass", "above", "below", "LRP", "USR", "SSB", "MSY"),
}
# The works cited are in English, and the settings and file names are as the analyst typed them.
_AS_GIVEN = ("references", "provenance", "search")


def words(text):
    """Those of three letters or more that are not part of a file's or a setting's name."""
    text = re.sub(r"\u00ad\s*|(?<=\w)-\n", "", text)
    found = re.findall(r"(?<![\w./])[A-Za-z]{3,}(?![\w/]|\.\w)", text)
    return {word for word in found if len(set(word)) > 1}  # not page iii, nor a row of Ws


def english_left(french, english, stock):
    """The words of the French documents and their charts that only the English edition can have given them."""
    given = [BUNDLED / "book" / "references.bib", *stock.glob("text/fr/*"), *stock.glob("stock.yml")]
    known = " ".join(
        [
            *(form for forms in translations.messages("fr").values() for form in forms),
            *(path.read_text("utf-8") for path in given),
            article(french / "html" / "provenance.html").get_text(" "),
        ]
    )
    known = set(re.findall(r"[^\W\d_]+", f"{known} {known.replace('-', '')} million".lower()))
    left = {word for word in words(_printed(french)) & words(_printed(english)) if word.lower() not in known}
    # The works cited would excuse these, so they are sought in the pages that the documents are printed from.
    pages = [path for path in french.glob("html/*.html") if path.stem not in _AS_GIVEN]
    advisory = "\n".join(paragraphs(french / "advisory.docx")).partition("SOURCES DE RENSEIGNEMENTS")[0]
    shown = [
        advisory,
        *map(_prose, pages),
        *(path.read_text("utf-8") for path in french.glob("html/_images/*.svg")),
    ]
    shown = [BeautifulSoup(text, "html.parser").get_text(" ") if "<svg" in text else text for text in shown]
    return left | (words(" ".join(shown)) & COMMON_ENGLISH)


def _printed(output):
    pages = [
        page for name in ("report", "advisory") for page in pdf_pages((output / f"{name}.pdf").read_bytes())
    ]
    return "\n".join(pages)


def _prose(path):
    page = article(path)
    for not_prose in page.select(".math, script, .section-number, .std-ref, .editions, .web-only .highlight"):
        not_prose.extract()
    return " ".join([page.get_text(" "), *(image["alt"] for image in page.select("img[alt]"))])


def numbers(text, language):
    """As English writes them, less the separators of thousands. French ones in any other form are not found whole."""
    text = text.replace(__version__, "")
    if language == "en":
        return Counter(found.replace(",", "") for found in re.findall(r"\d+(?:,\d{3})*(?:\.\d+)?", text))
    found = re.findall(r"\d+(?:\u00a0\d{3})*(?:,\d+)?", text)
    return Counter(number.replace("\u00a0", "").replace(",", ".") for number in found)


def differing_numbers(french, english):
    """By page: those that only one edition has."""
    found = {}
    for path in (path for path in sorted(french.glob("html/*.html")) if path.stem not in _AS_GIVEN):
        ours, theirs = numbers(_prose(path), "fr"), numbers(_prose(english / "html" / path.name), "en")
        if differing := ours.keys() ^ theirs.keys():
            found[path.stem] = differing
    return found


def check_french(english, stock):
    french = english.with_name(f"{english.name}-fr")
    assert contents(french / "results") == contents(english / "results")
    assert "en anglais" not in _printed(french)
    assert english_left(french, english, stock) == set()
    assert differing_numbers(french, english) == {}
    assert 'lang="fr"' in (french / "html" / "index.html").read_text("utf-8")
    assert len(pdf_pages((french / "advisory.pdf").read_bytes())) <= 10
