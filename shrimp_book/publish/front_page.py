"""The web book's front page: what a manager wants first, and the files to take away."""

from collections.abc import Sequence
from html import escape
from pathlib import Path
from string import Template
from typing import cast

import altair as alt

from shrimp.language import english, say, say_count, say_for, translated
from shrimp_book.assessment.base import Assessment
from shrimp_book.charts.description import describe
from shrimp_book.charts.theme import Chart, to_svg
from shrimp_book.formats import listed, literal, probability
from shrimp_book.publish.downloads import address
from shrimp_book.publish.title import Title
from shrimp_book.report.shared.status_sentences import times

_ZONES = {
    "critical": english("Critical zone"),
    "cautious": english("Cautious zone"),
    "healthy": english("Healthy zone"),
    "above": english("Above the LRP"),
    "unknown": english("No advice"),
}
_DOCUMENTS = {
    "advisory": english("Advisory report"),
    "report": english("Research document"),
    "tables": english("All the results"),
}
_FORMS = {".pdf": "PDF", ".docx": "Word", ".xlsx": "Excel"}


def findings(assessment: Assessment) -> dict[str, str]:
    """What the page says of the stock, in plain strings. Sentences are Markdown, and panels are SVG."""
    overview = assessment.overview
    panels = overview.panels()
    is_simulated = any(name in assessment.input_tables for name in assessment.settings.simulated)
    found = {
        "zone": "unknown",
        "status": overview.status(),
        "cautions": assessment.qualifications(),
        "caution_count": str(len(assessment.cautions())),
        "advice": overview.advice(),
        "legend": f"{panels.legend} {say('**Simulated data.**')}" if is_simulated else panels.legend,
    }
    if assessment.gives_advice:
        status = assessment.status()
        found |= {
            "zone": status.zone.split()[0],
            "breach": say("The LRP is breached.") if assessment.lrp_breached else "",
            "year": str(status.year),
            "times_lrp": times(status.value / status.lrp),
            "p_above_lrp": probability(status.p_above_lrp),
        }
    for position, chart in enumerate(_apart(panels.chart) if panels.chart else ()):
        found |= {f"panel-{position}": to_svg(chart), f"alt-panel-{position}": describe(chart)}
    return {key: value[:] for key, value in found.items()}  # a slice of a Text is a plain string


def _apart(chart: Chart) -> list[Chart]:
    """So that a phone can stack them at full size. Panels that share their data stay together."""
    if isinstance(chart, alt.ConcatChart) and chart.data is alt.Undefined:
        return cast(list[Chart], chart.concat)
    return [chart]


def write(
    title: Title, front: dict[str, str] | None, downloads: Sequence[str], work: Path, root: Path
) -> None:
    """``index.md`` and its pictures."""

    def marked(text: str, mark: str) -> str:
        return f"{text}{{sup}}`{mark}`" if mark else text

    authors, addresses = title.byline()
    page = Template((root / "book" / "index.md").read_text("utf-8")).substitute(
        heading=literal(title.heading),
        name=literal(title.name),
        species=f"*{literal(title.species)}*" if title.species else "",
        notice=f":::{{warning}}\n{literal(title.notice)}\n:::" if title.notice else "",
        verdict=_verdict(front) if front else "",
        downloads=_downloads(downloads, title.file_prefix),
        findings=_findings(front, work) if front else "",
        about=say("About this document"),
        title=" ".join(
            f"*{literal(text)}*" if is_latin else literal(text) for text, is_latin in title.spans()
        )
        .replace(r"\( *", r"\(*")
        .replace(r"* \)", r"*\)"),
        authors=listed(marked(literal(name), mark) for name, mark in authors),
        addresses="\n\n".join(marked("", mark) + literal(address) for address, mark in addresses),
        colophon=literal(title.colophon),
    )
    (work / "index.md").write_text(page, "utf-8")


def _verdict(front: dict[str, str]) -> str:
    def card(value: str, meaning: str, kind: str = "") -> str:
        return f'<p class="{kind}"><strong>{escape(value)}</strong> {escape(meaning)}</p>'

    zone, kind = translated(_ZONES[front["zone"]]), f"zone-{front['zone']}"
    if front["zone"] == "unknown":
        cards = [card(zone, say("The model failed its checks."), kind)]
    else:
        cards = [
            card(zone, f"{say('Estimate for {year}.', year=front['year'])} {front['breach']}".strip(), kind),
            card(f"{front['times_lrp']} ×", say_for("after '1.4 ×'", "the limit reference point (LRP)")),
            card(front["p_above_lrp"], say("probability of being above the LRP")),
        ]
    verdict = f'<div class="verdict">{"".join(cards)}</div>'
    if count := int(front["caution_count"]):
        words = say_count(
            "This status comes with {count} caution.", "This status comes with {count} cautions.", count
        )
        verdict += f'\n\n<p class="qualified"><a href="#front-page-cautions">{escape(words)}</a></p>'
    return verdict


def _findings(front: dict[str, str], work: Path) -> str:
    blocks = [f"## {say('The stock and its fishery')}", "::::{container} panels"]
    for name in (key for key in front if key.startswith("panel-")):
        (work / "figures" / f"_{name}.svg").write_text(front[name], "utf-8")
        blocks.append(f"![{literal(front[f'alt-{name}'])}](figures/_{name}.svg)")
    blocks += ["::::", f":::{{container}} legend\n{front['legend']}\n:::"]
    blocks += [f"## {say_for('front page', 'Status')}", front["status"]]
    if front["cautions"]:
        options = ":class: caution\n:name: front-page-cautions"
        blocks.append(f":::{{admonition}} {say('Cautions')}\n{options}\n\n{front['cautions']}\n:::")
    return "\n\n".join([*blocks, f"## {say_for('front page', 'Advice')}", front["advice"]])


def _downloads(files: Sequence[str], prefix: str) -> str:
    """They are beside the site's own folder."""
    items = []
    for stem, label in _DOCUMENTS.items():
        name = escape(translated(label))
        links = [
            f'<a href="../{address(prefix, file)}" aria-label="{name}, {form}" download>{form}</a>'
            for suffix, form in _FORMS.items()
            for file in files
            if Path(file).name == stem + suffix
        ]
        if links:
            items.append(f"<li><span>{name}</span> {' '.join(links)}</li>")
    return (
        f'<ul class="downloads" aria-label="{escape(say("Downloads"))}">{"".join(items)}</ul>'
        if items
        else ""
    )
