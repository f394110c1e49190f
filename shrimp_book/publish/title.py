"""The words on the title page and at the head of every page, the same in all three formats."""

import re
from dataclasses import dataclass, replace

from shrimp.language import current, english, joined, own_words, say, translated
from shrimp.version import __version__
from shrimp_book.publish.downloads import prefix_of
from shrimp_book.report.page import simulation_notice, trial_notice
from shrimp_book.stock.document_settings import NONE
from shrimp_book.stock.record import Stock

AUTHORS_PROMPT = english("[To be supplied: the authors of the research document]")


@dataclass(frozen=True)
class Title:
    """Every field is plain text, never markup."""

    name: str
    species: str
    heading: str
    notice: str
    running_head: str
    colophon: str
    full_title: str
    authors: tuple[tuple[str, str], ...] = ()  # name and address, which may be empty
    is_advisory: bool = False
    is_unsigned: bool = False  # the folder says that it has no authors
    file_prefix: str = ""  # of the web book's downloads

    @property
    def lacks_authors(self) -> bool:
        return not (self.authors or self.is_unsigned)

    def spans(self) -> list[tuple[str, bool]]:
        """The full title in pieces, each with whether it is the Latin name, which is italic and never in capitals."""
        pieces = (
            re.split(f"({re.escape(self.species)})", self.full_title) if self.species else [self.full_title]
        )
        return [(piece, piece == self.species) for piece in pieces if piece]

    def byline(self) -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
        """The authors and the addresses, each with the number that links them. An address that all share has none."""
        addresses = list(dict.fromkeys(address for _, address in self.authors if address))
        is_shared = len({address for _, address in self.authors}) == 1
        marks = {address: "" if is_shared else str(number) for number, address in enumerate(addresses, 1)}
        return [(name, marks.get(address, "")) for name, address in self.authors], list(marks.items())


def title_of(stock: Stock) -> Title:
    """The research document's."""
    settings, document = stock.settings, stock.settings.document
    notice = joined([trial_notice(stock), simulation_notice(stock)])
    title = _untitled(settings.name, settings.species, stock.year, notice)
    name = title.name + (f" ({settings.species})" if settings.species else "")
    usual_title = say("{stock}: Stock Assessment in {year}", stock=name, year=stock.year)
    authors = [] if isinstance(document.authors, str) else document.authors
    is_real_trial = notice and not settings.simulated
    return replace(
        title,
        running_head=say("TRIAL RUN: not the assessment") if is_real_trial else title.running_head,
        full_title=own_words(document.title) if document.title else usual_title,
        authors=tuple((author.name, translated((author.address or "").strip())) for author in authors),
        is_unsigned=document.authors == NONE,
        file_prefix=prefix_of(
            translated(settings.name), stock.year, current().language, bool(trial_notice(stock))
        ),
    )


def _untitled(name: str, species: str | None, year: int, notice: str) -> Title:
    heading = say("Stock assessment, {year}", year=year)
    return Title(
        name=own_words(name),
        species=species or "",
        heading=heading,
        notice=notice,
        running_head=say("Contains SIMULATED data: not for management") if notice else heading,
        colophon=say(
            "Built with shrimp-assessment {version} from data up to {year}.", version=__version__, year=year
        ),
        full_title="",
    )


def advisory_title_of(stock: Stock, title_markdown: str, heading: str = "") -> Title:
    """For a document of one chapter. A ``heading`` takes the place of the usual one at the head of its pages."""
    title = _of_one_chapter(title_of(stock), title_markdown)
    return replace(title, heading=heading, running_head=heading) if heading and not title.notice else title


def region_title(name: str, species: str | None, year: int, notice: str, title_markdown: str) -> Title:
    return _of_one_chapter(_untitled(name, species, year, notice), title_markdown)


def _of_one_chapter(title: Title, title_markdown: str) -> Title:
    """``title_markdown`` holds escapes and the Latin name's asterisks, and no other markup."""
    plain = re.sub(r"\\(.)|\*", r"\1", title_markdown)
    return replace(title, full_title=plain, authors=(), is_advisory=True)
