"""The words on the title page and at the head of every page, the same in all three formats."""

from dataclasses import dataclass

from shrimp.page.page import simulation_notice
from shrimp.stock.record import Stock
from shrimp.version import __version__


@dataclass(frozen=True)
class Title:
    name: str
    species: str
    heading: str
    notice: str
    running_head: str
    colophon: str


def title_of(stock: Stock) -> Title:
    heading, notice = f"Stock assessment, {stock.year}", simulation_notice(stock)
    return Title(
        name=stock.settings.name,
        species=stock.settings.species or "",
        heading=heading,
        notice=notice,
        running_head="Contains SIMULATED data: not for management" if notice else heading,
        colophon=f"Built with shrimp-assessment {__version__} from data up to {stock.year}.",
    )
