"""Run a build, and read its documents back."""

import functools
import io
import re
import subprocess
import sys
from pathlib import Path

import docx
import pypdf
from bs4 import BeautifulSoup

AWKWARD = "Île d'Anticosti, 95% & <b>SFA_4</b> #1 $x$ | {{y}}"


def build(*arguments, kernels=True):
    program = ["-m", "shrimp"] if kernels else [Path(__file__).with_name("without_kernels.py")]
    command = [sys.executable, *program, "build", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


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
