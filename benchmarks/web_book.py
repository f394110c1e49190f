"""The size of a built web book, and how soon each page can be used: python benchmarks/web_book.py [SITE]

A page is usable once it has loaded and has answered two frames.
"""

import statistics
import sys
from pathlib import Path

from measure import report

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from browser import SETTLED, open_page

site = Path(sys.argv[1] if len(sys.argv) > 1 else "_build/ess/2024/html").resolve()
if not (site / "index.html").is_file():
    raise SystemExit(f"{site} holds no web book. Run: shrimp build ess")


def megabytes(pattern: str) -> float:
    return sum(path.stat().st_size for path in site.glob(pattern) if path.is_file()) / 1e6


report("the site", megabytes("**/*"), "MB", "under 15")
for what, pattern in {"pictures": "_images/*", "charts": "_static/charts/*", "CSV": "_static/data/*"}.items():
    report(f"  {what}", megabytes(pattern), "MB")

seconds, faults = {}, []
with open_page(faults) as page:
    for path in sorted(site.glob("*.html")):
        page.goto(path.as_uri())
        page.evaluate(SETTLED)
        seconds[path.stem] = page.evaluate("performance.now()") / 1000
slowest = max(seconds, key=seconds.__getitem__)
report("until a page is usable, median", statistics.median(seconds.values()), "s")
report(f"  the slowest ({slowest})", seconds[slowest], "s", "about 2")
if faults:
    raise SystemExit("\n".join(faults))
