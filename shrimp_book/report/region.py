"""The text of one advisory report for several stocks. Each stock's advice is that of its own report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd

from shrimp.language import english, joined, listed, own_words, say, translated
from shrimp_book.formats import capitalised, estimate, literal, number, probability, signed_percent, with_unit
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import headline
from shrimp_book.report.shared.advisory import Advisory, title_in_markdown
from shrimp_book.report.shared.first_page import bullets, paragraphs
from shrimp_book.report.shared.overview import Findings
from shrimp_book.report.shared.particulars import Particulars
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.report.shared.status_sentences import in_zone
from shrimp_book.report.tables import as_typed, headed
from shrimp_book.stock.region import RegionFolder
from shrimp_book.studies.study import Study

_TREND_YEARS = 5
_COLUMNS = [
    *(
        "stock",
        "folder",
        "report",
        "year",
        "simulated",
        "converged",
        "status_quantity",
        "status_value",
        "lrp",
        "usr",
    ),
    *(
        "p_above_lrp",
        "zone",
        "lrp_breached",
        "five_year_change",
        "catch_year",
        "catch_t",
        "withheld",
        "tac_year",
        "tac_t",
    ),
]
_DOCUMENTS = {
    "advisory": english("advisory report"),
    "report": english("research document"),
    "index": english("web book"),
}
_FORMS = {"pdf": "PDF", "docx": "Word"}


@dataclass(frozen=True)
class Member:
    """One stock. ``prospects`` is None if it has no outlook."""

    folder: str
    study: Study
    findings: Findings
    advisory: Advisory
    prospects: Prospects | None
    lrp_breached: bool | None

    @property
    def name(self) -> str:
        name = own_words(self.study.settings.name)
        return say("{stock} (simulated)", stock=name) if self.study.settings.simulated else name


class RegionReport(Particulars):
    """What the stocks of a region have in common, and each one's part.

    >>> Region("gulf").advisory.stocks().table
    """

    _file, _unasked = "stocks.yml", ("authors",)

    def __init__(self, region: RegionFolder, members: Sequence[Member]) -> None:
        super().__init__(region.settings.document, region.texts)
        self._region, self._members = region, members

    def title(self) -> str:
        """The report's title, as Markdown."""
        year = max(member.study.year for member in self._members)
        return title_in_markdown(
            self._region.settings.name, self._region.settings.species, year, is_update=False
        )

    def simulation_notice(self) -> str:
        """A sentence that names the stocks with simulated data, if there are any."""
        names = [own_words(one.study.settings.name) for one in self._members if one.study.settings.simulated]
        if not names:
            return ""
        return say(
            "These stocks have simulated data, and their results are not advice: {stocks}.",
            stocks=listed(names),
        )

    def stocks(self) -> Analysis:
        """A row for each stock, as in ``stocks.csv``. The ``finding`` has any totals."""
        table = pd.DataFrame(list(map(_row, self._members)), columns=_COLUMNS)
        table = table.astype({"catch_year": "Int64", "tac_year": "Int64"})
        return Analysis(finding=_totals(table), table=table)

    def overview(self) -> pd.DataFrame:
        """The same table as it is printed."""
        rows = self.stocks().table.to_dict("records")
        printed = [_printed(member, row) for member, row in zip(self._members, rows, strict=True)]
        headings = {
            "stock": say("Stock"),
            "zone": say("Zone"),
            "size": say("Stock size"),
            "lrp": say("LRP"),
            "chance": say("Chance above the LRP"),
            "change": say("Change in five years"),
            "catch": say("Last catch"),
            "tac": say("TAC by the rule"),
        }
        table = pd.DataFrame(printed, columns=list(headings))
        return headed(table, **{name: (heading, as_typed) for name, heading in headings.items()})

    def science_advice(self) -> str:
        """A Markdown bullet for each stock: its zone, and its TAC or the limit on its catch."""
        return bullets(f"**{literal(member.name)}.** {_in_brief(member)}" for member in self._members)

    def section(self, number: int, documents: Mapping[str, Sequence[str]] | None = None) -> Analysis:
        """One stock's heading and advice, with its four panels. ``documents`` has the paths to link to, by folder."""
        member = self._members[number]
        page = member.findings.briefing.page
        has_policy = member.study.gives_advice and not member.study.managed.is_critical
        advice = replace(page, decision=page.decision[:1] if has_policy else ()).shortened().sections()
        method = say(
            "{method} {{numref}}`fig-stock-{number}` shows the history of the stock.",
            method=_first_sentence(translated(member.findings.approach.summary)),
            number=str(number + 1),
        )
        links = _links((documents or {}).get(member.folder, ()))
        parts = {
            say("Status"): advice["status"],
            say("Trends"): joined([advice["trends"], advice["ecosystem"]], "\n"),
            say("Stock Advice"): advice["advice"],
        }
        blocks = [f"### {literal(member.name)}", joined([method, links])]
        blocks += [f"#### {heading}\n\n{text}" for heading, text in parts.items() if text]
        panels = member.advisory.panels()
        legend = f"{literal(own_words(member.study.settings.name))}. {panels.legend}"
        return Analysis(finding="\n\n".join(blocks), chart=panels.chart, legend=legend)

    def reliability(self) -> str:
        """A Markdown bullet for each stock, on how its fit fared in its checks and its validation."""
        return bullets(f"**{literal(one.name)}.** {one.advisory.reliability()}" for one in self._members)


def _row(member: Member) -> dict[str, Any]:
    study = member.study
    row = study.estimates() | {
        "folder": member.folder,
        "lrp_breached": member.lrp_breached,
        "withheld": False,
    }
    for last in study.shown_catch.tail(1).itertuples():
        row |= {"catch_year": last.year, "catch_t": last.catch_t, "withheld": last.withheld}
    if not study.gives_advice:
        return row
    managed, status = study.managed, study.status()
    biomass = managed.bases_t["biomass"]
    change = biomass[status.year] / biomass.get(status.year - _TREND_YEARS, np.nan) - 1
    row |= {"year": status.year, "zone": status.zone, "five_year_change": change}
    return row | (
        {"tac_year": managed.year, "tac_t": managed.tac.tac_t * managed.unit_t} if managed.tac else {}
    )


def _printed(member: Member, row: dict[Any, Any]) -> dict[str, str | None]:
    def dated(amount: str, year: int) -> str:
        return say("{amount} in {year}", amount=amount, year=year)

    printed: dict[str, str | None] = {"stock": member.name, "zone": say("No advice: the fit failed")}
    if row["withheld"]:
        printed["catch"] = say("withheld")
    elif pd.notna(row["catch_t"]):
        printed["catch"] = dated(with_unit(number(row["catch_t"]), " t"), row["catch_year"])
    if not row["converged"]:
        return printed
    managed = member.study.managed
    unit, tac = f" {managed.unit}", managed.tac
    return printed | {
        "zone": capitalised(translated(row["zone"])),
        "size": dated(with_unit(estimate(row["status_value"]), unit), row["year"]),
        "lrp": with_unit(estimate(row["lrp"]), unit),
        "chance": probability(row["p_above_lrp"]),
        "change": signed_percent(row["five_year_change"]) if pd.notna(row["five_year_change"]) else None,
        "tac": dated(with_unit(number(tac.tac_t), unit), tac.year) if tac else say("No rule"),
    }


def _totals(table: pd.DataFrame) -> str:
    """Only of values that are all shown, so that none can be found by subtraction, and none is left out unseen."""

    def total(amount: str, year: str) -> dict[str, object] | None:
        is_whole = (
            table[amount].notna().all() and table[year].nunique() == 1 and table["simulated"].nunique() == 1
        )
        return {"total": number(table[amount].sum()), "year": table[year].iloc[0]} if is_whole else None

    catch, tac = total("catch_t", "catch_year"), total("tac_t", "tac_year")
    sentences = [
        say("The stocks' catches came to {total} t in {year}.", **catch) if catch else "",
        say("Their harvest rules give {total} t in all for {year}.", **tac) if tac else "",
        say("No total catch is given, since a part of it is withheld.") if table["withheld"].any() else "",
    ]
    return joined(sentences) if len(table) > 1 else ""


def _in_brief(member: Member) -> str:
    """The zone, and any TAC or limit on the catch. The stock's section has the rest of its first page."""
    study, page = member.study, member.findings.briefing.page
    if not study.gives_advice:
        return joined(paragraphs(page.decision))
    managed, prospects = study.managed, member.prospects
    place = say("The stock is {zone}.", zone=in_zone(study.status().zone))
    parts = [place, headline.policy(managed) if managed.is_critical else "", *paragraphs(page.decision[1:])]
    if not (managed.tac or prospects):
        parts.append(say("There is no harvest rule, and this method gives no catch options."))
    if prospects and not managed.is_critical:
        level, most_t = prospects.future.options.risk_levels[0], headline.largest_in_question_t(prospects)
        parts += ["" if managed.tac else headline.limit(prospects, level, most_t), headline.doubt(prospects)]
    return joined(parts)


def _first_sentence(text: str) -> str:
    first, stop, _ = text.partition(". ")
    return first + stop.strip()


def _links(paths: Sequence[str]) -> str:
    """Each is relative to this report, so the folders must travel together."""
    links = []
    for path in paths:
        stem, _, suffix = path.rpartition("/")[2].partition(".")
        words = joined([translated(_DOCUMENTS[stem]), f"({_FORMS[suffix]})" if suffix in _FORMS else ""])
        links.append(f'<a class="beside" href="{quote(path)}">{words}</a>')
    if not links:
        return ""
    folder = paths[0].removesuffix("/html/index.html").removesuffix(paths[0].rpartition("/")[2]).rstrip("/")
    return say("Its own documents are in {folder}: {links}.", folder=literal(folder), links=listed(links))
