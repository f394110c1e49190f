"""The exploratory trial of harvest rules."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from shrimp.delay_difference.reference_points.closed_loop import AssessmentError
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
    errors = assessment_error(steps.assessment_error, steps.ramp_t, status.usr is not None)
    below = say("The stock starts below the LRP, so every risk includes the years that it takes to rebuild.")
    unsound = say(
        "**The simulations behind these figures were found unsound above**, so they serve to compare the two rules, "
        "and not to choose a rate or a catch."
    )
    cautions = [below if status.value < status.lrp else "", unsound if steps.study.simulated.doubts else ""]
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


def assessment_error(error: AssessmentError, ramp_t: tuple[float, float], has_usr: bool) -> str:
    source = say(
        "With too few retrospective peels to go on, assessment errors are independent, with a log SD of {sd:.2f}.",
        sd=error.sd,
    )
    if error.peels:
        source = say(
            "From {count} retrospective peels and the fit's standard error, the simulated assessment has a bias of "
            "{bias}, a log SD of {sd:.2f} and an autocorrelation of {autocorrelation:.2f}.",
            count=error.peels,
            bias=percent(np.expm1(error.bias)),
            sd=error.sd,
            autocorrelation=error.autocorrelation,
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
        unfished = rows[rows["rate"] == 0].iloc[0]
        values = {"scenario": named(name), "risk": _risk(unfished), "finding": _best_rule(rows)}
        lines.append(say("{scenario}: the risk with no fishing is {risk}, and {finding}.", **values))
    return "\n".join(f"- {line}" for line in lines)


def _best_rule(rows: pd.DataFrame) -> str:
    safe, limit = rows[(rows["p_below_lrp"] <= ACCEPTED_RISK) & (rows["rate"] > 0)], percent(ACCEPTED_RISK)
    if safe.empty:
        return say("no rate tried keeps the risk under {limit}", limit=limit)
    best = safe.loc[safe["catch_t"].idxmax()]
    rate, risk = percent(best["rate"], 1), _risk(best)
    if best["rate"] == rows["rate"].max():
        rate = say("{rate}, which is the highest rate tried", rate=rate)
    if best["p_below_lrp_worst_year"] > ACCEPTED_RISK:
        risk = say("{risk}, so it does not stay under {limit} in every year", risk=risk, limit=limit)
    return say(
        "the most catch for a risk under {limit} is {catch} t a year, from {rule} at {rate}. The risk of that choice "
        "is {risk}",
        limit=limit,
        catch=number(best["catch_t"]),
        rule=say("the constant rule") if best["rule"] == "Constant" else say("the hockey stick rule"),
        rate=rate,
        risk=risk,
    )


def _risk(row: pd.Series) -> str:
    risk, worst, year = probability(row["p_below_lrp"]), row["p_below_lrp_worst_year"], row["worst_year"]
    if pd.isna(year):
        return risk
    return say("{risk} ({worst} in the worst year, {year})", risk=risk, worst=probability(worst), year=year)
