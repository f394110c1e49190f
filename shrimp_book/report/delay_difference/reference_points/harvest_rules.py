"""Two shapes of harvest rule, compared under each of the productivity scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from shrimp.advice.closed_loop import ERROR_SD
from shrimp.language import english, joined, own_words, say
from shrimp_book.charts.diagnostics import curves
from shrimp_book.charts.series import HALF
from shrimp_book.charts.theme import panels
from shrimp_book.formats import number, percent, probability, short
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference.reference_points.msy import as_rate, lines_by_scenario, named
from shrimp_book.report.tables import Heading, headed
from shrimp_book.studies.delay_difference.reference_points_steps import ReferenceSteps

ACCEPTED_RISK = 0.05
RULE_COLUMNS: dict[str, Heading] = {
    "scenario": (english("Scenario"), own_words),
    "rate": (english("Rate"), as_rate),
    "p_below_lrp_constant": (english("Risk, C"), as_rate),
    "p_below_lrp_hockey": (english("Risk, H"), as_rate),
    "p_below_lrp_worst_year_constant": (english("Worst-year risk, C"), as_rate),
    "p_below_lrp_worst_year_hockey": (english("Worst-year risk, H"), as_rate),
    "catch_t_constant": (english("Catch, C (t)"), short),
    "catch_t_hockey": (english("Catch, H (t)"), short),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class HarvestRules(Analysis):
    """The ``table`` sets the two rules side by side at every other rate."""

    by_rate: pd.DataFrame
    """Risk and catch for every scenario, rule and rate."""


def presented(steps: ReferenceSteps) -> HarvestRules:
    by_rate, status = steps.trade_offs, steps.study.status()
    guide = say(
        "{{numref}}`fig-trade-offs` shows the catch that each rule gives for its risk, and "
        "{{numref}}`tab-harvest_rules_compared` sets the rules side by side at the same rates. Over {years} years:",
        years=steps.options.harvest_years,
    )
    errors = assessment_error(ERROR_SD, steps.ramp_t, status.usr is not None)
    below = say("The stock starts below the LRP, so every risk includes the years that it takes to rebuild.")
    lasting = say(
        "Each scenario is taken to last, so these runs serve to compare the rules, and not to set a catch."
    )
    cautions = [below if status.value < status.lrp else "", lasting]
    risks = lines_by_scenario(by_rate.assign(risk_pct=100 * by_rate["p_below_lrp"]), "rule")
    axes = ("risk_pct", say("Risk (%)")), ("catch_t", say("Mean catch (t)"))
    return HarvestRules(
        finding=joined([errors, guide, trade_offs(by_rate), *cautions], "\n\n"),
        table=headed(side_by_side(by_rate), **RULE_COLUMNS),
        chart=panels([curves(lines, *axes, HALF, title=own_words(name)) for name, lines in risks.items()]),
        by_rate=by_rate,
    )


def side_by_side(table: pd.DataFrame) -> pd.DataFrame:
    shown = table[table["rate"].isin(table["rate"].unique()[1::2])]
    constant, ramped = (rows.drop(columns="rule") for _, rows in shown.groupby("rule"))
    return constant.merge(ramped, on=["scenario", "rate"], suffixes=("_constant", "_hockey"))


def assessment_error(log_sd: float, ramp_t: Sequence[float], has_usr: bool) -> str:
    source = say(
        "The runs are those of the closed loop that tests a harvest rule, in which each estimate errs with a log SD "
        "of at least {sd:.2f}.",
        sd=log_sd,
    )
    ramp = say(
        "The hockey stick closes at {closed} t and reaches its full rate at {full} t ({basis}).",
        closed=number(ramp_t[0]),
        full=number(ramp_t[1]),
        basis=say("the USR") if has_usr else say("twice the LRP, as no USR is set"),
    )
    return joined([source, ramp])


def trade_offs(table: pd.DataFrame) -> str:
    lines = []
    for name, rows in table.groupby("scenario", sort=False):
        unfished = probability(rows["p_below_lrp_worst_year"][rows["rate"] == 0].iloc[0])
        values = {"scenario": named(name), "risk": unfished, "finding": _highest_rate(rows)}
        lines.append(
            say("{scenario}: the worst year's risk with no fishing is {risk}, and {finding}.", **values)
        )
    return "\n".join(f"- {line}" for line in lines)


def _highest_rate(rows: pd.DataFrame) -> str:
    is_safe = (rows["rule"] == "Hockey stick") & (rows["p_below_lrp_worst_year"] <= ACCEPTED_RISK)
    rate, limit = rows["rate"][is_safe].max(), percent(ACCEPTED_RISK)
    if not rate > 0:
        return say("no rate tried keeps the risk under {limit}", limit=limit)
    return say(
        "the highest rate tried at which the hockey stick keeps it under {limit} is {rate}",
        limit=limit,
        rate=as_rate(rate),
    )
