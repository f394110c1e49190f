"""Guidance on a removal reference: the highest rate within the risk, and how far it moves."""

from dataclasses import dataclass

import pandas as pd

from shrimp.advice import Removal
from shrimp.advice.closed_loop import ERROR_SD, LASTING_FALL
from shrimp.advice.removal import OVERESTIMATE, RATES
from shrimp.language import joined, say
from shrimp_book.charts.harvest import trade_off
from shrimp_book.formats import percent, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.harvest.names import as_rate, whole_stock
from shrimp_book.report.shared.harvest.trial import scenario_name
from shrimp_book.report.tables import headed
from shrimp_book.studies.harvest import Managed


@dataclass(frozen=True, kw_only=True, repr=False)
class RemovalGuidance(Analysis):
    """The ``table`` has the rate under each assumption, and the ``chart`` catch against risk."""

    by_rate: pd.DataFrame
    """Catch and risk at a range of full rates, for each productivity."""


def _shown(rate: float) -> str:
    return say("{rate} or more", rate=as_rate(rate)) if rate == RATES[-1] else as_rate(rate)


def _quoted_rate(removal: Removal) -> float | None:
    """A stock in breach is offered none, even one that adds little to its risk."""
    return removal.rate or (None if removal.search.future.is_breached else removal.added_rate)


def guidance(managed: Managed, removal: Removal, doubt: str) -> str:
    """The rate, and what a reader must know before taking it as safe."""
    search, rate = removal.search, _quoted_rate(removal)
    values = {"risk": percent(search.risk), "years": search.years}
    found = say(
        "No rate of fishing keeps the chance of being below the LRP within {risk} in each of {years} years.",
        **values,
    )
    if not rate:
        return joined([found, _against_adopted(managed, removal)])
    values |= {"rate": _shown(rate), "base": whole_stock(managed.status.quantity)}
    found = joined(
        [found, say("Fishing itself adds no more than that risk at up to {rate} of {base}.", **values)]
    )
    if removal.rate:
        found = say(
            "The highest rate that keeps the chance of being below the LRP within {risk} in each of {years} years is "
            "{rate} of {base}.",
            **values,
        )
    conditions = say(
        "That holds only if the rate falls to zero at the LRP, and no cap slows a cut. It is an upper limit and not a "
        "target, since it does not allow for a collapse in productivity."
    )
    return joined([found, conditions, _if_recent(removal), _against_adopted(managed, removal), doubt])


def _if_recent(removal: Removal) -> str:
    """Only if it is lower. A higher rate would read as an offer."""
    recent = removal.searches["recent"].rate
    if not removal.rate or (recent and recent >= removal.rate):
        return ""
    if not recent:
        return say("If recent productivity lasts, no rate is within that risk.")
    return say("If recent productivity lasts, the highest rate is {rate}.", rate=_shown(recent))


def in_brief(managed: Managed) -> str:
    """For the first page of a stock with no rule, and only if the last catch is above it."""
    removal = managed.removal
    if not (removal and removal.rate) or managed.is_critical:
        return ""
    if (managed.present_t or 0.0) <= removal.rate * managed.biomass_t:
        return ""
    highest = say(
        "Over {years} years, a risk of {risk} allows a rate of at most {rate} of {base}, and less near the LRP.",
        years=removal.search.years,
        risk=percent(removal.search.risk),
        rate=as_rate(removal.rate),
        base=whole_stock(managed.status.quantity),
    )
    return joined([highest, _last_catch(managed)])


def overrun(managed: Managed) -> str:
    """For the first page."""
    if not managed.removal_rate or (managed.present_t or 0.0) <= managed.removal_rate * managed.biomass_t:
        return ""
    return say("**A catch as large as the last would be above the removal reference.**")


def _last_catch(managed: Managed) -> str:
    if not (managed.present_t and managed.biomass_t):
        return ""
    rate = as_rate(managed.present_t / managed.biomass_t)
    return say("The last catch is {rate} of the latest estimate.", rate=rate)


def adopted(managed: Managed) -> str:
    """A noun phrase, which is empty if none is set."""
    if not (rate := managed.options.removal_reference):
        return ""
    return say("{rate} of {base}", rate=as_rate(rate), base=whole_stock(managed.status.quantity))


def _against_adopted(managed: Managed, removal: Removal) -> str:
    if not (rate := managed.removal_rate) or rate <= (removal.rate or 0.0):
        return ""
    return say(
        "**The removal reference that is set, at {rate} of {base}, is not within that risk.**",
        rate=as_rate(rate),
        base=whole_stock(managed.status.quantity),
    )


def presented(managed: Managed, removal: Removal, doubt: str) -> RemovalGuidance:
    search = removal.search
    assumptions = {
        "blended": say("Blended productivity"),
        "recent": say("Recent productivity"),
        "fall": say("A lasting fall of {fall} a year", fall=percent(LASTING_FALL)),
        "larger errors": say("Estimates that err by {error}", error=percent(2 * ERROR_SD)),
        "overestimates": say("Estimates that are {bias} too high", bias=percent(OVERESTIMATE)),
        "twice as long": say("A test of {years} years", years=2 * search.years),
        "constant rate": say("The same rate at any stock size"),
        "own rule": say("The harvest rule's own shape, with any cap"),
    }
    table = headed(
        removal.sensitivity,
        assumption=(say("Assumption"), assumptions.get),
        unfished_risk=(say("Worst year's risk with no catch"), probability),
        rate=(say("Highest rate within a risk of {risk}", risk=percent(search.risk)), _shown),
        added_rate=(say("Highest rate that adds no more than that"), _shown),
    )
    lines = {scenario_name(name): rows for name, rows in removal.trade_off.groupby("scenario", sort=False)}
    return RemovalGuidance(
        finding=joined([guidance(managed, removal, doubt), _last_catch(managed)]),
        table=table,
        chart=trade_off(lines, search.risk, search.future.unit),
        by_rate=removal.trade_off,
    )
