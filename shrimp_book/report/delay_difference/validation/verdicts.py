"""Grade each validation test, and say what its result means for the advice. docs/methods.md lists the limits.

The summary prints every warning and failure, so each message must stand alone and make sense to a manager.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import bdtr

from shrimp.delay_difference.validation.residuals import residual_tests, spread_by_year
from shrimp.delay_difference.validation.retrospective import peel_errors
from shrimp.inference.result import Check
from shrimp.language import english, joined, say, say_count, say_for
from shrimp_book.formats import fixed, listed, literal, p_value, percent
from shrimp_book.report.shared import grading
from shrimp_book.report.shared.grading import failed_fits, graded, off_by
from shrimp_book.studies.delay_difference.validation.steps import ValidationSteps, validations

if TYPE_CHECKING:
    from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


SAME_NLL = 0.01
PROFILE_95 = 1.92
_PATTERNS = {
    "p_bias": english(
        "The model's forecasts of {group} in the survey tend to miss on one side (smallest p-value: {p})."
    ),
    "p_autocorrelation": english(
        "The model's forecasts of {group} in the survey miss in a pattern from one year to the next "
        "(smallest p-value: {p})."
    ),
    "p_normality": english(
        "The model's forecasts of {group} in the survey have misses of another shape than it assumes "
        "(smallest p-value: {p})."
    ),
}


def verdicts(assessment: DelayDifferenceStudy) -> dict[str, list[Check]]:
    """Every test of every model that passed its checks. Running this fills the cache for the chapter."""
    return {name: list(all_tests(validation)) for name, validation in validations(assessment).items()}


def summary_sentence(assessment: DelayDifferenceStudy) -> str:
    """For released chapters."""
    if not assessment.settings.validation.run:
        return ""
    checks = verdicts(assessment).get(assessment.advice_model)
    if not checks:
        return ""
    statuses = [check.status for check in checks]
    text = f"Of {len(checks)} validation tests, it passed {statuses.count('pass')}"
    text += f" and drew a warning on {statuses.count('warn')}." if "warn" in statuses else "."
    if failed := [check.name.lower() for check in checks if check.status == "fail"]:
        text += f" **It failed on {listed(failed)}, so treat the advice with caution.**"
    return text


def all_tests(validation: ValidationSteps) -> Iterator[Check]:
    yield residuals(validation)
    if validation.model != "sdd":
        yield spread(validation)
    yield process_errors(validation)
    yield retrospective(validation)
    yield projection(validation)
    yield skill(validation)
    yield coverage(validation)
    yield prior_bounds(validation, validation.prior_bounds, validation.has_fixed_catchability)
    yield observation_model(validation)
    if len(validation.knot_counts):
        yield knot_counts(validation)
    yield starting_values(validation)
    yield profiles(validation)
    yield self_test(validation)
    if validation.model in validation.options.nuts:
        yield nuts(validation)


def residuals(validation: ValidationSteps) -> Check:
    tests = residual_tests(validation.residuals)
    if validation.model == "sdd":
        return _forecast_residuals(tests, failed_fits(validation.residuals["residual"].notna(), "forecast"))
    skewness = tests.set_index("group")["skewness"].get("Biomass", np.nan)
    finding = say(
        "The survey's catches have a skewness of {skewness} about the fit, where the model expects 0.",
        skewness=fixed(skewness, 2),
    )
    concern = say("Unusually small catches are too common, which can bias the tonnage.")
    if skewness > 0:
        concern = say("Unusually large catches are too common, which can bias the tonnage.")
    return graded(english("Residuals"), abs(skewness), (0.4, 1.0), finding, concern)


def _forecast_residuals(tests: pd.DataFrame, failures: str) -> Check:
    p_values = tests.set_index("group").filter(like="p_").stack().dropna() if len(tests) else pd.Series()
    if p_values.empty:
        return graded(english("Residuals"), np.nan, (2, 4), "", "", failures)
    (group, test), size = p_values.idxmin(), -np.log10(max(p_values.min(), 1e-300))
    p = p_value(p_values.min())
    finding = say(
        "No clear pattern was found in the errors of the model's survey forecasts (smallest p-value: {p}).",
        p=p,
    )
    if size >= 2:
        noun = say("biomass") if group == "Biomass" else say_for("with its article", "recruits")
        finding = say(_PATTERNS[test], group=noun, p=p)
    return graded(english("Residuals"), size, (2, 4), finding, say("Its intervals may mislead."), failures)


def spread(validation: ValidationSteps) -> Check:
    """A change in spread counts against a model only if it is both clear and large enough to move the advice."""
    name = english("Spread of the tows")
    if validation.settings.spread == "yearly":
        return Check(
            name, "pass", say("The model lets the patchiness of survey catches change from year to year.")
        )
    p = spread_by_year(validation.residuals)[1]
    if not p < 0.01:
        finding = say(
            "No clear change was found in the patchiness of survey catches (p-value: {p}).", p=p_value(p)
        )
        return graded(name, p, (np.inf, np.inf), finding, "")
    subject = say(
        "Survey catches are patchier in some years than in others, which the model ignores. Allowing for that"
    )
    cure = say("The model should be refitted with a spread for each year.")
    return _sensitivity(name, validation, validation.with_yearly_spread, subject, cure)


def process_errors(validation: ValidationSteps) -> Check:
    recent = validation.recent_departure
    values = {"year": validation.last_survey_year, "size": percent(abs(np.expm1(recent)))}
    if recent > 0:
        finding = say(
            "In the five years to {year}, biomass came out on average {size} higher each year than catch, growth, "
            "recruitment and the usual natural mortality would give.",
            **values,
        )
        concern = say("If that goes on, the projection is too low.")
    else:
        finding = say(
            "In the five years to {year}, biomass came out on average {size} lower each year than catch, growth, "
            "recruitment and the usual natural mortality would give.",
            **values,
        )
        concern = say("If that goes on, the projection is too high.")
    return graded(english("Process errors"), abs(recent), (0.1, 0.25), finding, concern)


def retrospective(validation: ValidationSteps) -> Check:
    return grading.retrospective(peel_errors(validation.fit, validation.peels)["biomass_t"])


def projection(validation: ValidationSteps) -> Check:
    return grading.projection_bias(validation.chosen_projections["error"])


def skill(validation: ValidationSteps) -> Check:
    rivals = {
        say("repeating the last survey"): validation.mase,
        say("repeating the last estimate"): validation.mase_against_estimate,
    }
    return grading.forecast_skill(rivals, len(validation.chosen_projections))


def coverage(validation: ValidationSteps) -> Check:
    past = validation.past_decisions.dropna(subset="realised_t")
    left_t = (past["realised_t"] - past["catch_t"]).clip(lower=0)
    return grading.forecast_coverage(left_t.between(past["lower_t"], past["upper_t"]))


def prior_bounds(validation: ValidationSteps, refits: pd.DataFrame, is_fixed: bool = False) -> Check:
    """``is_fixed`` if the refits are of a fixed catchability, and not of its prior."""
    name = english("Recruit catchability prior")
    if not is_fixed:
        subject = say("Assuming that the survey catches more or fewer of the recruits")
        return _sensitivity(name, validation, refits, subject)
    subject = say("Assuming that the survey catches from a quarter to four times as many of the recruits")
    check = _sensitivity(name, validation, refits, subject)
    if not refits["m0"].max() - refits["m0"].min() >= 0.01:
        return check
    # The survey holds the biomass in place, so it is mortality that makes up for more or fewer recruits.
    mortality = say(
        "Natural mortality, on which the projections rest, then ranges from {least:.2f} to {most:.2f}.",
        least=refits["m0"].min(),
        most=refits["m0"].max(),
    )
    return replace(check, message=joined([check.message, mortality]))


def observation_model(validation: ValidationSteps) -> Check:
    subject = say("Assuming another shape for the scatter of survey catches")
    return _sensitivity(
        english("Observation model"), validation, validation.observation_models.tail(1), subject
    )


def knot_counts(validation: ValidationSteps) -> Check:
    others = validation.knot_counts[validation.knot_counts["knots"] != validation.settings.knots]
    return _sensitivity(
        english("Number of knots"), validation, others, say("Dividing the grounds into more or fewer areas")
    )


def _sensitivity(
    name: str,
    validation: ValidationSteps,
    table: pd.DataFrame,
    subject: str,
    concern: str = english("The stated intervals leave this out."),
) -> Check:
    biomass = validation.fit.estimate("biomass_t")
    times_lrp = float(validation.assessment.times_lrp(biomass))
    return grading.sensitivity(name, subject, biomass[-1], times_lrp, table, concern)


def starting_values(validation: ValidationSteps) -> Check:
    name, rise = english("Starting values"), validation.jitters["rise"]
    same = int((rise.abs() < SAME_NLL).sum())
    finding = say_count(
        "Started from other guesses, the model reached the same fit in {same} of {count} attempt.",
        "Started from other guesses, the model reached the same fit in {same} of {count} attempts.",
        len(rise),
        same=same,
    )
    if rise.min() < -SAME_NLL:
        better = say("A better fit turned up, so the estimates here are not the best.")
        return Check(name, "fail", joined([finding, better]))
    concern = say("None did better, but a better fit could have been missed.")
    failures = failed_fits(validation.jitters["converged"])
    return graded(name, 1 - same / len(rise), (0.3, np.inf), finding, concern, failures)


def profiles(validation: ValidationSteps) -> Check:
    table = validation.profiles
    plausible = table[table["rise"] < PROFILE_95]
    moves = (plausible["biomass_t"] / validation.fit.estimate("biomass_t")[-1] - 1).abs()
    finding = say(
        "Of the values tried for natural mortality and for the share of recruits that the survey catches, "
        "those that fit the data move biomass by up to {size}.",
        size=percent(moves.max()),
    )
    concern = say("The data alone do not settle the tonnage.")
    failures = failed_fits(table["converged"])
    return graded(english("Likelihood profiles"), moves.max(), (0.15, 0.4), finding, concern, failures)


def self_test(validation: ValidationSteps) -> Check:
    table = validation.self_test
    means, count = table.mean(), int(table["converged"].sum())
    limits, failures = (0.1, 0.25), failed_fits(table["converged"])
    if not count:
        return graded(english("Self-test"), np.nan, limits, "", "", failures)
    measures = []  # the size of each, and what it shows
    for quantity, noun in (("biomass", say("biomass")), ("status", say_for("of the stock", "status"))):
        bias, coverage = means[f"{quantity}_error"], means[f"{quantity}_covered"]
        # Coverage counts against the model only if 95 % intervals would rarely do so badly by chance.
        is_short = not np.isnan(coverage) and bdtr(round(coverage * count), count, 0.95) < 0.02
        measures += [
            (abs(bias), say("{quantity} came out {error} on average", quantity=noun, error=off_by(bias))),
            (
                max(0.95 - coverage, limits[0]) if is_short else 0.0,
                say(
                    "95% intervals for {quantity} held the truth only {share} of the time",
                    quantity=noun,
                    share=percent(coverage),
                ),
            ),
        ]
    if faults := [words for size, words in measures if size >= limits[0]]:
        finding = say("On surveys simulated from the model itself, {faults}.", faults=listed(faults))
    else:
        finding = say(
            "On surveys simulated from the model itself, biomass and status were biased by at most {bias}, "
            "and 95% intervals held the true biomass {biomass} of the time and the true status {status}. That "
            "does not show that the model suits the real stock.",
            bias=percent(means[["biomass_error", "status_error"]].abs().max()),
            biomass=percent(means["biomass_covered"]),
            status=percent(means["status_covered"]),
        )
    concern = say("The probabilities in the advice are less sure than they look.")
    return graded(
        english("Self-test"), np.max([size for size, _ in measures]), limits, finding, concern, failures
    )


def nuts(validation: ValidationSteps) -> Check:
    sampled = validation.assessment.nuts_fit(validation.model)
    if not sampled.converged:
        message = say(
            "A slower, fuller way of computing the uncertainty failed, so it cannot check the quick one."
        )
        return Check("NUTS", "warn", message)
    ours, theirs = (fit.series("biomass_t").iloc[-1] for fit in (validation.fit, sampled))
    move, widening = theirs["estimate"] / ours["estimate"] - 1, theirs["log_se"] / ours["log_se"] - 1
    size, width = percent(abs(move)), percent(abs(widening))
    interval = (
        say("an interval {size} wider", size=width)
        if widening > 0
        else say("an interval {size} narrower", size=width)
    )
    finding = say(
        "A slower, fuller way of computing the uncertainty puts biomass {size} lower than the quick one, with "
        "{interval}.",
        size=size,
        interval=interval,
    )
    if move > 0:
        finding = say(
            "A slower, fuller way of computing the uncertainty puts biomass {size} higher than the quick one, with "
            "{interval}.",
            size=size,
            interval=interval,
        )
    advice = validation.assessment.settings.advice
    is_used = advice.inference == "nuts" and validation.model == validation.assessment.advice_model
    concern = (
        say("The advice uses the fuller one.")
        if is_used
        else say("The fuller one is the safer basis for advice.")
    )
    return graded("NUTS", max(abs(move), widening / 3), (0.1, 0.3), finding, concern)


def findings_by(test: Callable[[ValidationSteps], Check], models: dict[str, ValidationSteps]) -> str:
    return said_once({name: test(validation) for name, validation in models.items()})


def findings_of(assessment: DelayDifferenceStudy, test: str) -> str:
    """By the test's name, as released chapters ask for it."""
    named = verdicts(assessment).items()
    return said_once({model: check for model, checks in named for check in checks if check.name == test})


def said_once(checks: dict[str, Check]) -> str:
    """What one test found in each model, said once for the models that agree."""
    models: dict[str, list[str]] = {}
    for model, check in checks.items():
        models.setdefault(check.message, []).append(model.upper())
    return joined(f"**{listed(names)}.** {literal(message)}" for message, names in models.items())
