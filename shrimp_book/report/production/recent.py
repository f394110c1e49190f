"""The state-space model's productivity, for projections."""

import numpy as np

from shrimp.language import say
from shrimp.production.state_space import StateSpaceFit
from shrimp_book.formats import signed_percent


def productivity_shift(
    fit: StateSpaceFit, draws: dict[str, np.ndarray], catch_t: np.ndarray, recent_years: int | None
) -> tuple[np.ndarray, str]:
    """The factor on each year's result of ``fit.step``, by draw, and a sentence on it.

    ``catch_t`` is by year, from its survey to the next.
    """
    biomass_t = draws["biomass_t"]
    if recent_years is None:
        return np.ones(len(biomass_t)), say("At average productivity the stock follows its production curve.")
    count = min(recent_years, len(fit.years) - 1)
    exact, rng = draws | {"process_sd": np.zeros(len(biomass_t))}, np.random.default_rng(0)
    errors = [
        np.log(biomass_t[:, year + 1] / fit.step(exact, biomass_t[:, year], catch_t[year], rng))
        for year in range(len(fit.years) - count - 1, len(fit.years) - 1)
    ]
    # A draw that could barely give a year's catch has an enormous error there, which says nothing of productivity.
    log_shift = np.clip(errors, -1, 1).mean(axis=0)
    change = signed_percent(np.expm1(np.median(log_shift)))
    basis = say(
        "At recent productivity it departs from that curve by {change} a year, as it did in the last "
        "{count} years.",
        change=change,
        count=count,
    )
    return np.exp(log_shift + draws["process_sd"] ** 2 / 2), basis
