"""What the advisory report still lacks, and whether it keeps to the template."""

import re
import sys
from pathlib import Path

from shrimp.page.advisory import Advisory

MAX_PAGES = 10


def report_gaps(advisory: Advisory, pdf: Path) -> None:
    """Tell the analyst of the prompts that remain, and of any limit of the template that is exceeded."""
    if prompts := advisory.prompts():
        lines = ["Still to be supplied, and marked so in the documents:", *prompts]
        print("\n  ".join(lines), file=sys.stderr)
    warnings = advisory.overruns()
    if pdf.is_file() and (pages := page_count(pdf)) > MAX_PAGES:
        warnings.append(
            f"{pdf.name} has {pages} pages, and the template allows {MAX_PAGES}. Shorten your texts."
        )
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def page_count(pdf: Path) -> int:
    """For a file from Typst, which does not compress its page objects."""
    return len(re.findall(rb"/Type\s*/Page\b", pdf.read_bytes()))
