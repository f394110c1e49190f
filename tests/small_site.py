"""A few pages as Sphinx writes them, for the PDF and Word writers."""

from dataclasses import replace

from documents import AWKWARD

from shrimp_book.publish.printable import join_pages
from shrimp_book.publish.title import Title

RESEARCH = Title(
    name=AWKWARD,
    species="Pandalus borealis",
    heading="Stock assessment, 2024",
    notice="Simulated data: tows.",
    running_head="Contains SIMULATED data: not for management",
    colophon="Built for a test.",
    full_title=f"{AWKWARD} (Pandalus borealis) in 2024",
    authors=(("First *Author*", "One Institute"), ("Second Author", "#Another")),
)
ADVISORY = replace(RESEARCH, authors=(), is_advisory=True)
ALT = 'Biomass "fell" by half \\ #1'
SVG = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="300" height="{height}">'
    '<text y="20" font-family="Liberation Sans, Arial">AXISLABEL</text>{marks}</svg>'
)
_MARKS = "".join(f'<path d="M{x},30h9v9h-9Z" fill="blue" opacity="0.5"/>' for x in range(50))


def figure(number, name, image="chart.svg"):
    return (
        f"<figure id='fig-{name}'><img alt='{ALT}' src='{image}'/><figcaption><p>"
        f'<span class="caption-number">Figure {number} </span><span class="caption-text">The {name}.</span>'
        "</p></figcaption></figure>"
    )


def table(number, name, rows=2):
    return (
        f'<table id="tab-{name}"><caption><span class="caption-number">Table {number} </span>'
        f'<span class="caption-text">The {name}.</span></caption><thead><tr><th><p>Year</p></th></tr></thead>'
        f"<tbody>{'<tr><td><p>2001</p></td></tr>' * rows}</tbody></table>"
    )


def cite(target, words):
    return f'<a href="{target}"><span class="std std-numref">{words}</span></a>'


def maths(tex):
    return f'<span class="math" data-tex="{tex}"><math></math></span>'


def heading(level, words, number=""):
    label = f'<span class="section-number">{number} </span>' if number else ""
    return f"<h{level}>{label}{words}</h{level}>"


PAGES = {
    "abstract": heading(1, "Abstract") + "<p>ABSTRACTTEXT</p>",
    "summary": heading(1, "Summary") + f"<p>SUMMARYTEXT {cite('results.html#fig-catch', 'Figure 2')}</p>",
    "results": heading(1, "Results for <em>Pandalus</em>", "1.")
    + f"<p>See {cite('#fig-biomass', 'Figure 1')} and {cite('#tab-years', 'Table 1')}.</p>"
    + figure(1, "biomass")
    + figure(2, "catch")
    + heading(2, "Trends", "1.1.")
    + table(1, "years")
    + heading(3, "Detail")
    + f"<ul><li><p>A bullet on {maths('B_t')}</p></li></ul><ol><li><p>A step</p></li></ol>"
    + r'<div class="math" data-tex="\frac{C}{B}"><span class="eqno">(1)</span></div>',
    "references": heading(1, "References")
    + '<div class="citation"><span class="label">[1]</span><p>DFO. 2009. A framework.</p></div>',
}
ADVISORY_PAGES = {
    "advisory": heading(1, "Advisory report")
    + heading(2, "CONTEXT")
    + heading(3, "Status")
    + figure(1, "panels")
}
ODD_PAGES = {
    "mine": heading(1, "Mine", "4.")
    + heading(4, "Skipped")
    + heading(2, "")
    + heading(2, maths("F") + " first", "4.2.")
    + '<img src="chart.svg"/><p><img alt="chart.svg" src="chart.svg"/></p>'
    + "<div><h1>Raw</h1></div><table><tr><td><h2>In a cell</h2></td><td></td></tr></table>"
    + f"<p><em>Slanted {maths('x &lt; 2')}</em> {cite('unprinted.html#fig-a', 'Figure 9')}</p>"
    + '<p><a href="https://example.org">A link</a></p><pre>printed\n  text</pre><hr/><blockquote>Said</blockquote>'
    + figure(7, "late")
}


def written(write, folder, pages=PAGES, title=RESEARCH):
    (folder / "chart.svg").write_text(SVG.format(height=60, marks=_MARKS))
    (folder / "tall.svg").write_text(SVG.format(height=1200, marks=""))
    for name, content in pages.items():
        (folder / f"{name}.html").write_text(f"<article><section>{content}</section></article>", "utf-8")
    target = folder / ("out.pdf" if write.__name__ == "write_pdf" else "out.docx")
    write(join_pages(folder, list(pages)), title, folder, folder / "work", target)
    return target
