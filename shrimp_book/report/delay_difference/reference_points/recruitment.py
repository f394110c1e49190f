"""Stock and recruitment. The stock may be SSB or total biomass, and the other analyses speak of it as here."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.delay_difference.reference_points import Recruitment, stock_recruit
from shrimp.language import english, joined, listed, say
from shrimp_book.charts.scatter_plots import year_scatter
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.formats import as_heading, p_is, percent, year_ranges
from shrimp_book.report.analysis import Judged
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy

_ONLY_BIOMASS = english(
    "so the stock of those years follows total biomass and says nothing of spawners as such"
)


@dataclass(frozen=True, kw_only=True, repr=False)
class StockRecruit(Judged):
    """The ``table`` pairs each year's recruits with the stock of the year before."""

    influence: pd.DataFrame
    """The Ricker fit with all years, and then without each in turn."""


def presented(fit: Recruitment, study: DelayDifferenceStudy) -> StockRecruit:
    is_sound = stock_recruit.skill(fit.influence) > stock_recruit.MIN_SKILL and not len(
        stock_recruit.deciding_years(fit.influence)
    )
    finding = joined([stock_and_recruits(fit.influence), assumed_fractions(study)])
    chart = _chart(fit.pairs, fit.influence.iloc[1:], stock_label(study))
    return StockRecruit(
        finding=finding, table=fit.pairs, chart=chart, influence=fit.influence, is_sound=is_sound
    )


def stock_label(study: DelayDifferenceStudy) -> str:
    return as_heading(NOUNS[study.status_quantity], " t")


def assumed_fractions(study: DelayDifferenceStudy, consequence: str = _ONLY_BIOMASS) -> str:
    """Nothing, unless the stock is SSB and some year's fraction is assumed."""
    if not (years := year_ranges(study.simulated.assumed_years)):
        return ""
    return say("The SSB fraction is assumed in {years}, {consequence}.", years=years, consequence=consequence)


def stock_and_recruits(influence: pd.DataFrame) -> str:
    whole, hinges = influence.iloc[0], stock_recruit.deciding_years(influence)
    values = {"count": len(influence) - 1, "r2": whole["r_squared"], "p": p_is(whole["p_value"])}
    trend = say(
        "Over {count} years, recruits per spawner do not clearly fall as the stock grows ($r^2$ = {r2:.2f}, {p}).",
        **values,
    )
    if stock_recruit.falls(influence).iloc[0]:
        trend = say(
            "Over {count} years, recruits per spawner fall as the stock grows ($r^2$ = {r2:.2f}, {p}).",
            **values,
        )
    hinge = say("No single year decides that.")
    if len(hinges):
        years = listed((f"{year:.0f}" for year in hinges), "or")
        hinge = say("That finding changes if the recruits of {years} are left out.", years=years)
    return joined([trend, hinge, _skill(stock_recruit.skill(influence))])


def _skill(skill: float) -> str:
    if skill > stock_recruit.MIN_SKILL:
        return say(
            "Predicting each year from the others, the Ricker curve has {size} less squared error than the plain mean, "
            "so stock size helps to predict recruitment.",
            size=percent(skill),
        )
    return say(
        "Predicting each year from the others, the Ricker curve does little or no better than the plain mean, so "
        "**stock size says little of recruitment**."
    )


def _chart(pairs: pd.DataFrame, without: pd.DataFrame, label: str) -> Chart:
    curves = {"Ricker": stock_recruit.ricker(pairs), say("Hockey stick"): stock_recruit.hockey_stick(pairs)}
    recruits = ("recruits_t", say("Recruits a year later (t)"))
    left = year_scatter(pairs, ("stock_t", label), recruits, curve_lines(curves, pairs), zero=True)
    without = without.assign(year=without["year"].astype(int), beta=1000 * without["beta"])
    slope = ("beta", say("β per 1,000 t, without that year"))
    p_value = ("p_value", say("p-value, without that year"))
    return panels([left, year_scatter(without, slope, p_value, level=0.05)])


def curve_lines(curves: dict[str, stock_recruit.Curve], pairs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    grid = np.union1d(np.linspace(0, pairs["stock_t"].max(), 60), pairs["stock_t"].min())
    return {name: pd.DataFrame({"stock_t": grid, "recruits_t": one(grid)}) for name, one in curves.items()}
