"""Verdicts on the reference-point analyses. Each follows from the results, whichever way they fall."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrimp.inference.regression import fit_line
from shrimp.methods.delay_difference.bridge import Bridge
from shrimp.methods.delay_difference.reference_points.aim import Replacement
from shrimp.methods.delay_difference.reference_points.closed_loop import AssessmentError
from shrimp.methods.delay_difference.ssb_forecast import FractionForecast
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
from shrimp.page.sentences import change

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference


_LEVEL = 0.05
_FAULTS = {
    "collapses": "most runs collapse",
    "never levels off": "the stock never levels off",
    "a few runs dominate": "a few runs dominate the mean",
    "edge of grid": "the best rate is on the edge of the grid",
}
ACCEPTED_RISK = 0.05


def stock_and_recruits(influence: pd.DataFrame) -> str:
    whole, without = influence.iloc[0], influence.iloc[1:]
    falls = (influence["p_value"] < _LEVEL) & (influence["beta"] > 0)
    text = (
        f"Over {len(without)} years, recruits per spawner {'fall' if falls.iloc[0] else 'do not clearly fall'} as the "
        f"stock grows ($r^2$ = {whole['r_squared']:.2f}, {p_is(whole['p_value'])}). "
    )
    hinges = without["year"][falls.iloc[1:] != falls.iloc[0]]
    text += (
        f"That finding changes if the recruits of {listed((f'{year:.0f}' for year in hinges), 'or')} are left out. "
        if len(hinges)
        else "No single year decides that. "
    )
    skill = _skill(influence)
    return text + (
        f"Predicting each year from the others, the Ricker curve has {percent(abs(skill))} "
        f"{'less' if skill > 0 else 'more'} squared error than the plain mean, so stock size "
        f"{'helps' if skill > 0.1 else 'does little'} to predict recruitment."
    )


def _skill(influence: pd.DataFrame) -> float:
    return float(1 - (influence["error"] ** 2).sum() / (influence["constant_error"] ** 2).sum())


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
    return " ".join([f"The scenario{'s are' if len(usable) > 1 else ' is'} {listed(described)}.", *omitted])


def process_error_mean(assessment: DelayDifference) -> str:
    usable = assessment.scenarios[0]
    means = listed(
        f"{signed_percent(one.fitted_error_mean - 1, 1)} in {literal(name)}" for name, one in usable.items()
    )
    text = f"On average, the fit's process errors changed biomass each year by {means}. "
    if assessment.settings.simulations.process_error_mean == "period":
        return f"{text}The simulations continue that, where the framework's errors have a mean of one."
    return (
        f"{text}The simulations leave that out, as the framework's do. Each point "
        "of it is worth about a point of exploitation."
    )


def msy_verdict(points: pd.DataFrame, influence: pd.DataFrame, stock_t: pd.Series) -> str:
    reasons = []
    for fault, words in _FAULTS.items():
        hit = points[(points[["b0_fault", "bmsy_fault"]] == fault).any(axis=1)]
        if len(hit):
            where = listed(map(literal, hit["scenario"].unique()))
            reasons.append(f"{words} in {len(hit)} of the {len(points)} cases ({where})")
    if _skill(influence) <= 0.1:
        reasons.append("the data show little of how recruitment depends on the stock")
    sound = points[points["bmsy_fault"] == ""]
    if len(sound) and sound["bmsy_t"].max() > 2 * sound["bmsy_t"].min():
        reasons.append(
            f"$B_{{MSY}}$ varies {number(sound['bmsy_t'].max() / sound['bmsy_t'].min(), 2)}-fold with the assumptions"
        )
    if len(sound) and 0.4 * sound["bmsy_t"].median() < stock_t.min():
        reasons.append(
            "the typical 0.4 $B_{MSY}$ is below any stock yet seen, where nothing is known of recruitment"
        )
    text = (
        f"Where they pass their checks, the simulations put $F_{{MSY}}$ at {_span(sound['fmsy'], 1, 100)}% and MSY at "
        f"{_span(sound['msy_t'], 0)} t. "
        if len(sound)
        else "No simulation of MSY passes its checks. "
    )
    if not reasons:
        return f"{text}**They level off and agree with each other, so they are a usable basis for reference points.**"
    return (
        f"{text}**They are not a sound basis for reference points**, because:\n\n"
        + ";\n".join(f"- {r}" for r in reasons)
        + "."
    )


def _span(values: pd.Series, places: int, factor: float = 1) -> str:
    return " to ".join(dict.fromkeys(fixed(factor * value, places) for value in (values.min(), values.max())))


def candidates(table: pd.DataFrame, value_t: float, year: int) -> str:
    sound = table[table["note"] == ""]
    reached = sound["candidate"][sound["level_t"] >= value_t * (1 - 1e-9)]
    text = f"The {counted(len(sound), 'candidate')} with no fault range from {_span(sound['level_t'], 0)} t."
    if len(reached):
        return f"{text} The {year} estimate is at or below {listed(map(literal, reached))}."
    return f"{text} The {year} estimate is above all of them."


def aim(result: Replacement) -> str:
    text = (
        f"Over {len(result.points)} years the slope is {fixed(result.line.slope, 2)} (SE "
        f"{result.line.slope_se:.2f}). "
    )
    if result.reference is None:
        return (
            f"{text}**AIM gives no reference**, because the stock did not do worse when more of it was caught. "
            "That is what happens when catches follow a stock that something else drives."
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
    finding = "no clear change"
    if line.p_value < _LEVEL:
        finding = "a decline" if line.slope < 0 else "a rise"
    return (
        f"Higher exploitation was followed by {finding} in {noun} ($r^2$ = {line.r_squared:.2f}, "
        f"{p_is(line.p_value)})."
    )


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
        unfished = rows.loc[rows["rate"] == 0, "p_below_lrp"].iloc[0]
        safe = rows[(rows["p_below_lrp"] <= ACCEPTED_RISK) & (rows["rate"] > 0)]
        if safe.empty:
            finding = f"no rate tried keeps the risk under {percent(ACCEPTED_RISK)}"
        else:
            best = safe.loc[safe["catch_t"].idxmax()]
            finding = (
                f"the most catch for a risk under {percent(ACCEPTED_RISK)} is {number(best['catch_t'])} t a year, from "
                f"the {best['rule'].lower()} rule at {percent(best['rate'], 1)}"
            )
        lines.append(
            f"- {literal(name)}: the risk with no fishing is {probability(unfished)}, and {finding}."
        )
    return "\n".join(lines)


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


def fraction_forecast(forecast: FractionForecast, fraction: float, year: int) -> str:
    if forecast.line is None:
        return (
            f"There are too few years with ages and stages to predict the SSB fraction, so {year}'s "
            f"{percent(fraction, 1)} is carried forward, with the variability that its past changes show."
        )
    line = forecast.line
    link = "does not clearly predict"
    if line.p_value < _LEVEL:
        link = "predicts" if line.slope > 0 else "runs against"
    return (
        f"Over {line.count} years, the number of maturing males per female {link} the next change in the SSB fraction "
        f"($r^2$ = {line.r_squared:.2f}, {p_is(line.p_value)}). The regression takes the fraction from "
        f"{percent(fraction, 1)} in {year} to {percent(forecast.fraction, 1)}, and its prediction "
        "error enters every draw."
    )


def removal(assessment: DelayDifference) -> str:
    advice = assessment.settings.advice
    if advice.removal_reference is None:
        return "No removal reference is set."
    name = "female_exploitation" if advice.removal_basis == "ssb" else "exploitation"
    rates, noun = assessment.series(name), name.replace("_", " ")
    if rates.empty:
        return (
            f"The removal reference of {percent(advice.removal_reference, 1)} is on {noun}, which is unknown."
        )
    last, fit = rates.iloc[-1], assessment.fit()
    column = int(last["year"] - fit.years[0])
    draws = last["estimate"] * fit.estimate("biomass_t")[column] / assessment.draws()["biomass_t"][:, column]
    return (
        f"The probability that {noun} in {last['year']} ({percent(last['estimate'], 1)}) was above the removal "
        f"reference of {percent(advice.removal_reference, 1)} is "
        f"{probability((draws > advice.removal_reference).mean())}."
    )


def bridge(bridge: Bridge, steps: pd.DataFrame) -> str:
    """What each step did to the one before."""
    notes = []
    if not bridge.published:
        notes.append("No earlier results were given (`--previous`), so revisions to old data cannot be seen.")
    elif not bridge.published["lrp"]:
        notes.append(f"The assessment of {bridge.year} gave no advice.")
    if bridge.obstacle:
        notes.append(f"Today's tables give no advice for {bridge.year}: {literal(bridge.obstacle)}")
    openings = {
        "Revised data and settings": f"With the revisions, the estimate of biomass in {bridge.year}",
        "New data added": f"With the new data, the estimate of biomass in {bridge.year}",
        "This assessment": f"From {bridge.year} to {bridge.assessment.year}, biomass",
    }
    for (_, before), (_, after) in pairwise(steps.iterrows()):
        note = f"{openings[after['step']]} {change(before['biomass_t'], after['biomass_t'])}"
        if before["status_quantity"] != after["status_quantity"]:
            note += ", and status came to be judged on another quantity"
        elif after["lrp"] != before["lrp"]:
            note += f", and the LRP {change(before['lrp'], after['lrp'])}"
        if (before["times_lrp"] > 1) != (after["times_lrp"] > 1):
            note += (
                f". **This step takes the stock {'above' if after['times_lrp'] > 1 else 'below'} the LRP**"
            )
        notes.append(f"{note}.")
    return " ".join(notes)


def ssb_hindcast(past: pd.DataFrame) -> str:
    past = past.dropna(subset="realised_t")
    if past.empty:
        return ""
    error = (past["ssb_t"] / past["realised_t"] - 1).mean()
    held = past["realised_t"].between(past["lower_t"], past["upper_t"]).sum()
    return (
        f"Made in each of {counted(len(past), 'past year')}, this table averaged {percent(abs(error))} "
        f"{'above' if error > 0 else 'below'} the next year's fit, and its interval held that fit in {held}."
    )
