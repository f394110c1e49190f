"""What the state-space model's projections assume."""

import numpy as np

from shrimp.language import say
from shrimp.production.motion import Draws, recent_log_error
from shrimp.production.state_space import StateSpaceFit
from shrimp_book.formats import signed_percent


def assumptions(fit: StateSpaceFit, draws: Draws, catch_t: np.ndarray, recent_years: int) -> list[str]:
    """At average productivity, and at recent. ``catch_t`` is by year, from its survey to the next."""
    recent = say(
        "At recent productivity it departs from that curve by {change} a year, as it did in the last "
        "{count} years.",
        change=signed_percent(np.expm1(np.median(recent_log_error(fit, draws, catch_t, recent_years)))),
        count=min(recent_years, len(fit.years) - 1),
    )
    return [say("At average productivity the stock follows its production curve."), recent]
