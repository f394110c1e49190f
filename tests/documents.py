"""Run a build, and read its documents back."""

import contextlib
import functools
import io
import re
import subprocess
import sys
from pathlib import Path

import docx
import pypdf
from bs4 import BeautifulSoup

from shrimp_book.publish.staging import staged_together

AWKWARD = "Île d'Anticosti, 95% & <b>SFA_4</b> #1 $x$ | {{y}}"
# The mandatory headings of DFO's 2025 template for a Fisheries Science Advisory Report, in order.
REQUIRED_HEADINGS = (
    *("Context", "Science Advice", "Status", "Trends", "Ecosystem and Climate Change Considerations"),
    *("Stock Advice", "Basis for Assessment", "Assessment Details", "Year Assessment Approach was Approved"),
    *("Assessment Type", "Most Recent Assessment Date", "Stock Assessment Approach"),
    *("Stock Structure Assumption", "Reference Points", "Data", "Assessment", "Stock Status and Trends"),
    *("Current Status", "History of Landings", "Ecosystem and Climate Change Considerations", "Stock Advice"),
    *("Sources of Uncertainty", "List of Meeting Participants", "Sources of Information"),
    "This Report is Available from the:",
)


def build(*arguments, kernels=True):
    program = ["-m", "shrimp"] if kernels else [Path(__file__).with_name("without_kernels.py")]
    command = [sys.executable, *program, "build", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


@contextlib.contextmanager
def staged(target, provenance):
    """The folders for one edition's output and work."""
    with staged_together({target: provenance}) as places:
        yield places[target]


def texts(output):
    """The document's words in each format, with white space removed."""
    word = docx.Document(output / "report.docx")
    pages = [path for path in sorted(output.glob("html/*.html")) if path.stem != "python_reference"]
    found = {
        "html": " ".join(article(path).get_text() for path in pages),
        "pdf": " ".join(pdf_pages((output / "report.pdf").read_bytes())),
        "docx": " ".join(node.text or "" for node in word.element.xpath("//w:t")),
    }
    return {name: squeezed(text) for name, text in found.items()}


@functools.cache
def pdf_pages(content):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def squeezed(text):
    return re.sub(r"[\s\u00ad]", "", text)


def article(path):
    page = BeautifulSoup(path.read_text("utf-8"), "html.parser").select_one("article") or BeautifulSoup(
        "", "html.parser"
    )
    for code in page.select(".cell_input"):
        code.extract()
    return page


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def paragraphs(path):
    """Of a Word file, tables apart."""
    return ["".join(one._p.xpath(".//w:t/text()")) for one in docx.Document(path).paragraphs]


def uncited(site):
    """The numbered figures and tables of a web book that no chapter cites."""
    pages = {path.stem: article(path) for path in sorted(site.glob("*.html"))}
    links = [link for name, page in pages.items() if name != "_tables" for link in page.select("a[href]")]
    cited = {link["href"].partition("#")[2] for link in links if link.select(".std-numref")}
    numbers = [(name, number) for name, page in pages.items() for number in page.select(".caption-number")]
    anchors = [(name, number.find_parent(["figure", "table"])["id"]) for name, number in numbers]
    return [f"{name}: {anchor}" for name, anchor in anchors if anchor not in cited]


def check_advisory(output):
    """It keeps to the template's order and limits, and the research document has each number of its advice."""
    lines = paragraphs(output / "advisory.docx")
    headings = [line.strip().upper() for line in lines]
    position = 0
    for heading in REQUIRED_HEADINGS:
        assert heading.upper() in headings[position:], heading
        position = headings.index(heading.upper(), position) + 1
    assert len(pdf_pages((output / "advisory.pdf").read_bytes())) <= 10
    advice = " ".join(lines[headings.index("SCIENCE ADVICE") + 1 : headings.index("BASIS FOR ASSESSMENT")])
    assert 50 < len(advice.split()) <= 500
    number = r"\d+(?:[,.]\d+)*%?"
    stated = set(re.findall(number, advice))
    summary = article(output / "html" / "summary.html").get_text()
    assert stated and stated <= set(re.findall(number, summary)), stated - set(re.findall(number, summary))
