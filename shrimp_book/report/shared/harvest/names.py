"""What the documents call a rule's parts."""

from shrimp.advice import Tac
from shrimp_book.formats import percent
from shrimp_book.report.shared.status_sentences import NOUNS


def as_rate(share: float) -> str:
    return percent(share, 1 if round(1000 * share) % 10 else 0)


def whole_stock(quantity: str) -> str:
    """The noun for all of a stock whose status is judged on this quantity."""
    return NOUNS["biomass_t" if quantity == "ssb_t" else quantity]


def base_noun(tac: Tac) -> str:
    return NOUNS["ssb_t"] if tac.is_of_ssb else whole_stock(tac.status.quantity)
