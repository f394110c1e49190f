"""Verdicts on the reference-point analyses. Each follows from the results, whichever way they fall."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.delay_difference.reference_points import stock_recruit
from shrimp.delay_difference.reference_points.aim import Replacement
from shrimp.delay_difference.reference_points.closed_loop import AssessmentError
from shrimp.inference.regression import fit_line
from shrimp.language import joined, own_words, say, say_count, say_for
from shrimp_book.formats import (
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
from shrimp_book.report.delay_difference.reference_points import layout, soundness
from shrimp_book.report.production.sentences import span

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


_LEVEL = 0.05
ACCEPTED_RISK = 0.05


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
    size = percent(abs(skill))
    error = (
        say("{size} less squared error", size=size)
        if skill > 0
        else say("{size} more squared error", size=size)
    )
    if skill > stock_recruit.MIN_SKILL:
        return say(
            "Predicting each year from the others, the Ricker curve has {error} than the plain mean, so stock size "
            "helps to predict recruitment.",
            error=error,
        )
    return say(
        "Predicting each year from the others, the Ricker curve has {error} than the plain mean, so stock size "
        "does little to predict recruitment.",
        error=error,
    )


def assumed_fractions(assessment: DelayDifferenceStudy, consequence: str) -> str:
    """Nothing, unless the stock is SSB and some year's fraction is assumed."""
    if not (years := assessment.simulated.assumed_years):
        return ""
    return say(
        "The SSB fraction is assumed in {years}, {consequence}.",
        years=year_ranges(years),
        consequence=consequence,
    )


def _named(scenario: str) -> str:
    return literal(own_words(scenario))


def scenarios(assessment: DelayDifferenceStudy) -> str:
    usable, reasons = assessment.scenarios

    def period(years: tuple[int, int]) -> str:
        return year_ranges(range(max(years[0], assessment.past.index[0]), min(years[1], assessment.year) + 1))

    described = []
    for name, productivity in usable.items():
        years = period(productivity.scenario.years)
        if other := productivity.scenario.mortality_years:
            years = say("{years}, with the mortality of {other}", years=years, other=period(other))
        described.append(say("{scenario} ({years})", scenario=_named(name), years=years))
    parts = [
        say_count(
            "The scenario is {names}.", "The scenarios are {names}.", len(usable), names=listed(described)
        )
    ]
    parts += [
        say_for(
            "a scenario", "{scenario} is left out, because {reason}.", scenario=_named(name), reason=reason
        )
        for name, reason in reasons.items()
    ]
    if assessment.simulated.assumed_years:
        parts.append(say("Years whose SSB fraction is assumed add nothing to its simulated variation."))
    if held := [_named(name) for name, one in usable.items() if not one.draws_fraction]:
        years = (
            say("Too few years of {scenarios}", scenarios=listed(held))
            if len(usable) > 1
            else say("Too few years")
        )
        parts.append(
            say(
                "{too_few_years} measured that fraction, so every setting holds it at its mean, and the "
                "stock varies less "
                "than it should.",
                too_few_years=years,
            )
        )
    return joined(parts)


def process_error_mean(assessment: DelayDifferenceStudy) -> str:
    usable = assessment.scenarios[0]
    means = [signed_percent(one.fitted_error_mean - 1, 1) for one in usable.values()]
    if len(usable) > 1:
        means = [
            say("{change} in {scenario}", change=mean, scenario=_named(name))
            for mean, name in zip(means, usable, strict=True)
        ]
    text = say(
        "On average, the fit's process errors changed biomass each year by {means}.", means=listed(means)
    )
    if assessment.settings.simulations.process_error_mean == "period":
        return joined(
            [text, say("The simulations continue that, where the framework's errors have a mean of one.")]
        )
    omitted = say(
        "The simulations leave that out, as the framework's do. A loss of 1% a year weighs on the stock about as much "
        "as catching 1% of it."
    )
    return joined([text, omitted])


def msy_verdict(points: pd.DataFrame, influence: pd.DataFrame, stock_t: pd.Series) -> str:
    reasons = soundness.doubts(points, influence, stock_t, literal)
    sound = points[points["bmsy_fault"] == ""]
    text = say("No simulation gives a usable MSY.")
    if len(sound):
        text = say(
            "Where they settle and find a peak, the simulations put $F_{{MSY}}$ at {rates}% and MSY at {catches} t.",
            rates=_span(sound["fmsy"], 1, 100),
            catches=_span(sound["msy_t"], 0),
        )
    if not reasons:
        usable = say(
            "**They level off and agree with each other, so they are a usable basis for reference points.**"
        )
        return joined([text, usable])
    unsound = say(
        "**The simulations are not a sound basis for reference points**, and none can be adopted from them, because:"
    )
    return f"{text} {unsound}\n\n" + ";\n".join(f"- {reason}" for reason in reasons) + "."


def _span(values: pd.Series, places: int, factor: float = 1) -> str:
    return span(fixed(factor * values.min(), places), fixed(factor * values.max(), places))


def candidates(table: pd.DataFrame, value_t: float, year: int) -> str:
    sound = table[table["note"] == ""]
    reached = sound["candidate"][sound["level_t"] >= value_t * (1 - 1e-9)]
    levels = say_count(
        "The {count} candidate with no fault range from {levels} t.",
        "The {count} candidates with no fault range from {levels} t.",
        len(sound),
        levels=_span(sound["level_t"], 0),
    )
    if reached.empty:
        return joined([levels, say("The {year} estimate is above all of them.", year=year)])
    names = listed(say("“{name}”", name=layout.typeset(name)) for name in reached)
    standing = say("The {year} estimate is at or below {candidates}.", year=year, candidates=names)
    if len(reached) == len(sound):
        standing = say("The {year} estimate is at or below all of them.", year=year)
    if (np.isclose(sound["level_t"], value_t) & (sound["rule"] == "lowest")).any():
        lowest = say(
            "It is itself the lowest estimate, so that candidate would fall with any further decline."
        )
        return joined([levels, standing, lowest])
    return joined([levels, standing])


def aim(result: Replacement) -> str:
    slope = say(
        "Over {count} years the slope is {slope} (SE {se:.2f}).",
        count=len(result.points),
        slope=fixed(result.line.slope, 2),
        se=result.line.slope_se,
    )
    if result.reference is None:
        finding = say(
            "**AIM gives no reference**, because the stock did not do worse when more of it was caught. That can "
            "happen when catches follow a stock that something else drives."
        )
        return joined([slope, finding])
    rates, rate, p = result.points["relative_f"], percent(result.reference, 1), p_is(result.p_shuffled)
    doubts = []
    if result.p_shuffled >= _LEVEL:
        doubts.append(say("shuffled series do as well ({p})", p=p))
    if not rates.min() <= result.reference <= rates.max():
        doubts.append(say("it lies outside the rates observed"))
    finding = say(
        "The stock would replace itself at a relative F of {rate}, and shuffled series seldom show so clear a link "
        "({p}).",
        rate=rate,
        p=p,
    )
    if doubts:
        finding = say(
            "The stock would replace itself at a relative F of {rate}, but **that is not a usable reference**: "
            "{doubts}.",
            rate=rate,
            doubts=listed(doubts),
        )
    return joined([slope, finding])


def fishing_and_change(stock: pd.DataFrame, rates: pd.DataFrame, noun: str) -> str:
    estimate, rate = (frame.set_index("year")["estimate"] for frame in (stock, rates))
    pairs = pd.DataFrame(
        {"rate": rate, "change": np.log(estimate.set_axis(estimate.index - 1) / estimate)}
    ).dropna()
    if len(pairs) < 5 or not pairs["rate"].std() > 0:
        return ""
    line = fit_line(pairs["rate"], pairs["change"])
    values = {"stock": noun, "r2": line.r_squared, "p": p_is(line.p_value)}
    if not line.p_value < _LEVEL:
        return say(
            "Exploitation shows no clear link with the next year's change in {stock} ($r^2$ = {r2:.2f}, {p}).",
            **values,
        )
    if line.slope < 0:
        return say("After years of higher exploitation, {stock} did worse ($r^2$ = {r2:.2f}, {p}).", **values)
    return say("After years of higher exploitation, {stock} did better ($r^2$ = {r2:.2f}, {p}).", **values)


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
    lines = [
        say(
            "{scenario}: the risk with no fishing is {risk}, and {finding}.",
            scenario=_named(name),
            risk=_risk(rows[rows["rate"] == 0].iloc[0]),
            finding=_best_rule(rows),
        )
        for name, rows in table.groupby("scenario", sort=False)
    ]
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
    if pd.isna(row["worst_year"]):
        return probability(row["p_below_lrp"])
    return say(
        "{risk} ({worst} in the worst year, {year})",
        risk=probability(row["p_below_lrp"]),
        worst=probability(row["p_below_lrp_worst_year"]),
        year=row["worst_year"],
    )


def memory(table: pd.DataFrame) -> str:
    beyond = table[table["correlation"].abs() > table["limit"]]
    nouns = {
        "Growth": say_for("with its article", "growth"),
        "Recruit growth": say_for("with its article", "recruit growth"),
        "SSB fraction": say_for("with its article", "SSB fraction"),
        "Recruitment errors": say_for("with its article", "recruitment errors"),
    }

    def passing(form: str) -> str:
        return listed(
            say_count(
                "{series} (lag {lags})",
                "{series} (lags {lags})",
                len(rows),
                series=nouns.get(name, name),
                lags=listed(rows["lag"]),
            )
            for name, rows in beyond[beyond["form"] == form].groupby("series", sort=False)
        )

    raw, detrended = passing("raw"), passing("detrended")
    return joined(
        [
            say("As they stand, the limits are passed by {series}.", series=raw)
            if raw
            else say("As they stand, the limits are passed by no series."),
            say("Without trends, the limits are passed by {series}.", series=detrended)
            if detrended
            else say("Without trends, the limits are passed by no series."),
        ]
    )


def exploitation_and_biomass(path: pd.DataFrame) -> str:
    if len(path) < 2:
        return say("Too few years have an exploitation rate that can be shown.")

    def place(row: pd.Series) -> str:
        return say(
            "{rate} of {biomass} t", rate=percent(row["exploitation"], 1), biomass=number(row["biomass_t"])
        )

    highest, last = path.loc[path["exploitation"].idxmax()], path.iloc[-1]
    peak = {"year": highest["year"], "highest": place(highest)}
    text = say("Exploitation was highest in {year}, at {highest}.", **peak)
    if highest["year"] != last["year"]:
        text = say(
            "Exploitation was highest in {year}, at {highest}, and in {last_year} it was {last}.",
            last_year=last["year"],
            last=place(last),
            **peak,
        )
    is_low = path["biomass_t"] < path["biomass_t"].median()
    low, high = (percent(path["exploitation"][years].mean(), 1) for years in (is_low, ~is_low))
    means = say(
        "It averaged {low} in the years of below-median biomass, and {high} in the others.",
        low=low,
        high=high,
    )
    return joined([text, means])


def temperature(test: pd.DataFrame, in_use: bool) -> str:
    row = test.iloc[1]
    low, middle, high = map(
        signed_percent, np.expm1(row["effect"] + 1.96 * row["effect_se"] * np.array([-1, 0, 1]))
    )
    effect = say(
        "A degree of warming changes natural mortality by {change} (95% interval {low} to {high}).",
        change=middle,
        low=low,
        high=high,
    )
    verdict = say("The likelihood-ratio test does not support the effect ({p}).", p=p_is(row["p_value"]))
    if row["p_value"] < _LEVEL:
        verdict = say("The likelihood-ratio test supports the effect ({p}).", p=p_is(row["p_value"]))
    use = say("The advice includes this term.") if in_use else say("The advice leaves out this term.")
    return joined([effect, verdict, use])
