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


def guidance(removal: Removal) -> str:
    """One sentence, which can stand alone."""
    search, base = removal.search, whole_stock(removal.search.future.status.quantity)
    values = {"risk": percent(search.risk), "years": search.years, "base": base}
    if removal.rate:
        return say(
            "The highest rate that keeps the chance of being below the LRP within {risk} in each of {years} years is "
            "{rate} of {base}, if the rate falls with the stock.",
            rate=_shown(removal.rate),
            **values,
        )
    if removal.added_rate and not search.future.is_breached:
        return say(
            "No rate of fishing keeps the chance of being below the LRP within {risk} in each of {years} years. "
            "Fishing itself adds no more than that risk at up to {rate} of {base}, if the rate falls with the stock.",
            rate=_shown(removal.added_rate),
            **values,
        )
    return say(
        "No rate of fishing keeps the chance of being below the LRP within {risk} in each of {years} years.",
        **values,
    )


def limits(removal: Removal) -> str:
    """What a reader must know before taking the rate as safe."""
    if not (removal.rate or (removal.added_rate and not removal.search.future.is_breached)):
        return ""
    upper = say(
        "That is an upper limit and not a target: real stocks have collapsed when fished below theirs."
    )
    if not removal.rate:
        return upper
    recent = removal.searches["recent"].rate
    lately = say("If recent productivity lasts, no rate is within that risk.")
    if recent:
        lately = say("If recent productivity lasts, it is {rate}.", rate=_shown(recent))
    return joined([lately, upper])


def in_brief(managed: Managed) -> str:
    """For the first page, and only if the fishing in question is above it. A lower rate would read as an offer."""
    removal, tac = managed.removal, managed.tac
    if not (removal and removal.rate) or managed.is_critical:
        return ""
    catch_t = max(tac.rates) * tac.base_t if tac else managed.present_t or 0.0
    if catch_t <= removal.rate * managed.biomass_t:
        return ""
    highest = say(
        "Over {years} years, a risk of {risk} allows a rate of at most {rate} of {base}, and less near the LRP.",
        years=removal.search.years,
        risk=percent(removal.search.risk),
        rate=as_rate(removal.rate),
        base=whole_stock(managed.status.quantity),
    )
    return joined([highest, "" if tac else _last_catch(managed)])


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


def beside_reference(managed: Managed) -> str:
    """For the advisory report's list of reference points."""
    if not (removal := managed.removal):
        return ""
    sentences = [guidance(removal), limits(removal), against_adopted(managed, removal)]
    return joined([say("What follows is only guidance."), *sentences])


def against_adopted(managed: Managed, removal: Removal) -> str:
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
    sentences = [
        guidance(removal),
        limits(removal),
        _last_catch(managed),
        against_adopted(managed, removal),
        doubt,
    ]
    return RemovalGuidance(
        finding=joined(sentences),
        table=table,
        chart=trade_off(lines, search.risk, search.future.unit),
        by_rate=removal.trade_off,
    )
