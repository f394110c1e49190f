"""How the chapter speaks of the stock, which may be SSB or total biomass."""

from shrimp.language import english, say
from shrimp_book.formats import as_heading, year_ranges
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_ONLY_BIOMASS = english(
    "so the stock of those years follows total biomass and says nothing of spawners as such"
)


def stock_label(study: DelayDifferenceStudy) -> str:
    return as_heading(NOUNS[study.status_quantity], " t")


def assumed_fractions(study: DelayDifferenceStudy, consequence: str = _ONLY_BIOMASS) -> str:
    """Nothing, unless the stock is SSB and some year's fraction is assumed."""
    if not (years := year_ranges(study.simulated.assumed_years)):
        return ""
    return say("The SSB fraction is assumed in {years}, {consequence}.", years=years, consequence=consequence)
