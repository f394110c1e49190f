"""Verdicts on the reference-point analyses. Each follows from the results, whichever way they fall."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.inference.regression import fit_line
from shrimp.methods.delay_difference.reference_points import layout, soundness, stock_recruit
from shrimp.methods.delay_difference.reference_points.aim import Replacement
from shrimp.methods.delay_difference.reference_points.closed_loop import AssessmentError
from shrimp.page.formats import (
    counted,
    fixed,
    listed,
    literal,
    number,
    p_is,
    percent,
    probability,
    signed_percent,
    year_ranges,
)

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference


_LEVEL = 0.05
ACCEPTED_RISK = 0.05


def stock_and_recruits(influence: pd.DataFrame) -> str:
    whole, without = influence.iloc[0], influence.iloc[1:]
    falls = stock_recruit.falls(influence)
    text = (
        f"Over {len(without)} years, recruits per spawner {'fall' if falls.iloc[0] else 'do not clearly fall'} as the "
        f"stock grows ($r^2$ = {whole['r_squared']:.2f}, {p_is(whole['p_value'])}). "
    )
    hinges = stock_recruit.deciding_years(influence)
    text += (
        f"That finding changes if the recruits of {listed((f'{year:.0f}' for year in hinges), 'or')} are left out. "
        if len(hinges)
        else "No single year decides that. "
    )
    skill = stock_recruit.skill(influence)
    return text + (
        f"Predicting each year from the others, the Ricker curve has {percent(abs(skill))} "
        f"{'less' if skill > 0 else 'more'} squared error than the plain mean, so stock size "
        f"{'helps' if skill > stock_recruit.MIN_SKILL else 'does little'} to predict recruitment."
    )


def assumed_fractions(assessment: DelayDifference, consequence: str) -> str:
    """Nothing, unless the stock is SSB and some year's fraction is assumed."""
    years = assessment.simulated.assumed_years
    return f" The SSB fraction is assumed in {year_ranges(years)}, {consequence}." if years else ""


def scenarios(assessment: DelayDifference) -> str:
    usable, reasons = assessment.scenarios

    def span(years: tuple[int, int]) -> str:
        return year_ranges(range(max(years[0], assessment.past.index[0]), min(years[1], assessment.year) + 1))

    described = []
    for name, productivity in usable.items():
        years = span(productivity.scenario.years)
        if productivity.scenario.mortality_years:
            years += f", with the mortality of {span(productivity.scenario.mortality_years)}"
        described.append(f"{literal(name)} ({years})")
    omitted = [f"{literal(name)} is left out, because {reason}." for name, reason in reasons.items()]
    if assessment.simulated.assumed_years:
        omitted.append("Years whose SSB fraction is assumed add nothing to its simulated variation.")
    if held := [literal(name) for name, one in usable.items() if not one.draws_fraction]:
        where = f" of {listed(held)}" if len(usable) > 1 else ""
        omitted.append(
            f"Too few years{where} measured that fraction, so every setting holds it at its mean, and the stock "
            "varies less than it should."
        )
    return " ".join([f"The scenario{'s are' if len(usable) > 1 else ' is'} {listed(described)}.", *omitted])


def process_error_mean(assessment: DelayDifference) -> str:
    usable = assessment.scenarios[0]
    means = listed(
        signed_percent(one.fitted_error_mean - 1, 1) + (f" in {literal(name)}" if len(usable) > 1 else "")
        for name, one in usable.items()
    )
    text = f"On average, the fit's process errors changed biomass each year by {means}. "
    if assessment.settings.simulations.process_error_mean == "period":
        return f"{text}The simulations continue that, where the framework's errors have a mean of one."
    return (
        f"{text}The simulations leave that out, as the framework's do. A loss of 1% a year "
        "weighs on the stock about as much as catching 1% of it."
    )


def msy_verdict(points: pd.DataFrame, influence: pd.DataFrame, stock_t: pd.Series) -> str:
    reasons = soundness.doubts(points, influence, stock_t, literal)
    sound = points[points["bmsy_fault"] == ""]
    text = (
        f"Where they settle and find a peak, the simulations put $F_{{MSY}}$ at "
        f"{_span(sound['fmsy'], 1, 100)}% and MSY at "
        f"{_span(sound['msy_t'], 0)} t. "
        if len(sound)
        else "No simulation gives a usable MSY. "
    )
    if not reasons:
        return f"{text}**They level off and agree with each other, so they are a usable basis for reference points.**"
    return (
        f"{text}**The simulations are not a sound basis for reference points**, and none can be adopted "
        "from them, because:\n\n" + ";\n".join(f"- {r}" for r in reasons) + "."
    )


def _span(values: pd.Series, places: int, factor: float = 1) -> str:
    return " to ".join(dict.fromkeys(fixed(factor * value, places) for value in (values.min(), values.max())))


def candidates(table: pd.DataFrame, value_t: float, year: int) -> str:
    sound = table[table["note"] == ""]
    reached = sound["candidate"][sound["level_t"] >= value_t * (1 - 1e-9)]
    text = f"The {counted(len(sound), 'candidate')} with no fault range from {_span(sound['level_t'], 0)} t."
    if reached.empty:
        return f"{text} The {year} estimate is above all of them."
    which = "all of them" if len(reached) == len(sound) else listed(f"“{_typeset(name)}”" for name in reached)
    text += f" The {year} estimate is at or below {which}."
    if (np.isclose(sound["level_t"], value_t) & (sound["rule"] == "lowest")).any():
        text += " It is itself the lowest estimate, so that candidate would fall with any further decline."
    return text


def _typeset(candidate: str) -> str:
    symbol, rest = layout.split_symbol(candidate)
    return (
        f"{layout.SYMBOLS[symbol][0]}{literal(rest[:1])}{' ' * bool(rest)}{literal(rest[1:])}"
        if symbol
        else literal(rest)
    )


def aim(result: Replacement) -> str:
    text = (
        f"Over {len(result.points)} years the slope is {fixed(result.line.slope, 2)} (SE "
        f"{result.line.slope_se:.2f}). "
    )
    if result.reference is None:
        return (
            f"{text}**AIM gives no reference**, because the stock did not do worse when more of it was caught. "
            "That can happen when catches follow a stock that something else drives."
        )
    rates = result.points["relative_f"]
    doubts = []
    if result.p_shuffled >= _LEVEL:
        doubts.append(f"shuffled series do as well ({p_is(result.p_shuffled)})")
    if not rates.min() <= result.reference <= rates.max():
        doubts.append("it lies outside the rates observed")
    text += f"The stock would replace itself at a relative F of {percent(result.reference, 1)}"
    if doubts:
        return f"{text}, but **that is not a usable reference**: {listed(doubts)}."
    return f"{text}, and shuffled series seldom show so clear a link ({p_is(result.p_shuffled)})."


def fishing_and_change(stock: pd.DataFrame, rates: pd.DataFrame, noun: str) -> str:
    estimate, rate = (frame.set_index("year")["estimate"] for frame in (stock, rates))
    pairs = pd.DataFrame(
        {"rate": rate, "change": np.log(estimate.set_axis(estimate.index - 1) / estimate)}
    ).dropna()
    if len(pairs) < 5 or not pairs["rate"].std() > 0:
        return ""
    line = fit_line(pairs["rate"], pairs["change"])
    finding = f"Exploitation shows no clear link with the next year's change in {noun}"
    if line.p_value < _LEVEL:
        finding = f"After years of higher exploitation, {noun} did {'worse' if line.slope < 0 else 'better'}"
    return f"{finding} ($r^2$ = {line.r_squared:.2f}, {p_is(line.p_value)})."


def assessment_error(error: AssessmentError, ramp_t: tuple[float, float], has_usr: bool) -> str:
    source = (
        f"From {error.peels} retrospective peels and the fit's standard error, the simulated assessment has a bias of "
        f"{percent(np.expm1(error.bias))}, a log SD of {error.sd:.2f} and an autocorrelation of "
        f"{error.autocorrelation:.2f}."
        if error.peels
        else "With too few retrospective peels to go on, assessment errors are independent, with a "
        f"log SD of {error.sd:.2f}."
    )
    top = "the USR" if has_usr else "twice the LRP, as no USR is set"
    return (
        f"{source} The hockey stick closes at {number(ramp_t[0])} t and reaches its full rate at "
        f"{number(ramp_t[1])} t ({top})."
    )


def trade_offs(table: pd.DataFrame) -> str:
    lines = []
    for name, rows in table.groupby("scenario", sort=False):
        unfished = rows[rows["rate"] == 0].iloc[0]
        safe = rows[(rows["p_below_lrp"] <= ACCEPTED_RISK) & (rows["rate"] > 0)]
        if safe.empty:
            finding = f"no rate tried keeps the risk under {percent(ACCEPTED_RISK)}"
        else:
            best = safe.loc[safe["catch_t"].idxmax()]
            finding = (
                f"the most catch for a risk under {percent(ACCEPTED_RISK)} is {number(best['catch_t'])} t a year, from "
                f"the {best['rule'].lower()} rule at {percent(best['rate'], 1)}"
            )
            if best["rate"] == rows["rate"].max():
                finding += ", which is the highest rate tried"
            finding += f". The risk of that choice is {_risk(best)}"
            if best["p_below_lrp_worst_year"] > ACCEPTED_RISK:
                finding += f", so it does not stay under {percent(ACCEPTED_RISK)} in every year"
        lines.append(f"- {literal(name)}: the risk with no fishing is {_risk(unfished)}, and {finding}.")
    return "\n".join(lines)


def _risk(row: pd.Series) -> str:
    if pd.isna(row["worst_year"]):
        return probability(row["p_below_lrp"])
    worst = f"{probability(row['p_below_lrp_worst_year'])} in the worst year, {row['worst_year']}"
    return f"{probability(row['p_below_lrp'])} ({worst})"


def memory(table: pd.DataFrame) -> str:
    beyond = table[table["correlation"].abs() > table["limit"]]
    parts = []
    for form, opening in (("raw", "As they stand"), ("detrended", "Without trends")):
        found = [
            f"{name[0].lower() + name[1:] if name[1].islower() else name} "
            f"(lag{'s' * (len(rows) > 1)} {listed(map(str, rows['lag']))})"
            for name, rows in beyond[beyond["form"] == form].groupby("series", sort=False)
        ]
        parts.append(f"{opening}, the limits are passed by {listed(found) if found else 'no series'}.")
    return " ".join(parts)


def exploitation_and_biomass(path: pd.DataFrame) -> str:
    if len(path) < 2:
        return "Too few years have an exploitation rate that can be shown."

    def place(row: pd.Series) -> str:
        return f"{percent(row['exploitation'], 1)} of {number(row['biomass_t'])} t"

    highest, last = path.loc[path["exploitation"].idxmax()], path.iloc[-1]
    text = f"Exploitation was highest in {highest['year']}, at {place(highest)}"
    text += "." if highest["year"] == last["year"] else f", and in {last['year']} it was {place(last)}."
    is_low = path["biomass_t"] < path["biomass_t"].median()
    low, high = (percent(path["exploitation"][years].mean(), 1) for years in (is_low, ~is_low))
    return f"{text} It averaged {low} in the years of below-median biomass, and {high} in the others."


def temperature(test: pd.DataFrame, in_use: bool) -> str:
    row = test.iloc[1]
    low, middle, high = np.expm1(row["effect"] + 1.96 * row["effect_se"] * np.array([-1, 0, 1]))
    return (
        f"A degree of warming changes natural mortality by {signed_percent(middle)} (95% interval "
        f"{signed_percent(low)} to "
        f"{signed_percent(high)}). The likelihood-ratio test "
        f"{'supports' if row['p_value'] < _LEVEL else 'does not support'} "
        f"the effect ({p_is(row['p_value'])}). The advice {'includes' if in_use else 'leaves out'} this term."
    )
