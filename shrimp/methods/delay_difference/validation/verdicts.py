"""Grade each validation test, and say what its result means for the advice. docs/methods.md lists the limits."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import bdtr

from shrimp.inference.result import Check
from shrimp.methods.delay_difference.validation.residuals import residual_tests
from shrimp.methods.delay_difference.validation.steps import ValidationSteps, validations
from shrimp.page.formats import counted, fixed, listed, literal, p_value, percent

if TYPE_CHECKING:
    from shrimp.methods.delay_difference.assessment import DelayDifference


SAME_NLL = 0.01
PROFILE_95 = 1.92


def verdicts(assessment: DelayDifference) -> dict[str, list[Check]]:
    """Every test of every model that passed its checks. Running this fills the cache for the chapter."""
    return {name: list(all_tests(validation)) for name, validation in validations(assessment).items()}


def summary_sentence(assessment: DelayDifference) -> str:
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
    yield process_errors(validation)
    yield retrospective(validation)
    yield projection(validation)
    yield skill(validation)
    yield prior_bounds(validation, validation.prior_bounds)
    yield observation_model(validation)
    if len(validation.knot_counts):
        yield knot_counts(validation)
    yield starting_values(validation)
    yield profiles(validation)
    yield self_test(validation)
    if validation.model in validation.options.nuts:
        yield nuts(validation)


def _graded(
    name: str,
    size: float,
    limits: tuple[float, float],
    finding: str,
    meanings: tuple[str, str],
    failures: str = "",
) -> Check:
    """Warn from the first limit and fail from the second. ``meanings`` are for a pass and for anything else."""
    if np.isnan(size):
        return Check(name, "warn", f"Too few years or successful fits to tell. {failures}".strip())
    warn_from, fail_from = limits
    meaning = meanings[0] if size < warn_from else meanings[1]
    message = f"{finding} {meaning} {failures}".strip()
    if size >= fail_from:
        return Check(name, "fail", message)
    if size >= warn_from or failures:
        return Check(name, "warn", message)
    return Check(name, "pass", message)


def _failures(converged: pd.Series, kind: str) -> str:
    return "" if converged.all() else f"{(~converged).sum()} of {counted(len(converged), kind)} failed."


def residuals(validation: ValidationSteps) -> Check:
    tests = residual_tests(validation.residuals)
    if validation.model == "sdd":
        smallest = tests.filter(like="p_").min(axis=None) if len(tests) else np.nan
        finding = f"The smallest p-value for bias, autocorrelation or non-normality is {p_value(smallest)}."
        meanings = (
            "The model's yearly forecasts err as it says they should.",
            "Its errors are patterned, so its intervals are suspect.",
        )
        failures = _failures(validation.residuals["residual"].notna(), "forecast")
        return _graded("Residuals", -np.log10(max(smallest, 1e-300)), (2, 4), finding, meanings, failures)
    skewness = tests.set_index("group")["skewness"].get("Biomass", np.nan)
    meanings = (
        "The assumed distribution suits the tows.",
        "The assumed distribution misfits, which can bias the scale of biomass.",
    )
    return _graded(
        "Residuals",
        abs(skewness),
        (0.4, 1.0),
        f"The biomass residuals have a skewness of {fixed(skewness, 2)}.",
        meanings,
    )


def process_errors(validation: ValidationSteps) -> Check:
    medians = validation.process_errors.query("group == 'Biomass'").groupby("year")["error"].median()
    recent = medians.tail(5).mean()
    finding = (
        f"In the last five years, biomass changed by {percent(np.expm1(recent), 1)} a year more than the "
        "dynamics explain."
    )
    meanings = (
        "The projection can assume none.",
        f"If that goes on, the projection is too {'low' if recent > 0 else 'high'}.",
    )
    return _graded("Process errors", abs(recent), (0.1, 0.25), finding, meanings)


def retrospective(validation: ValidationSteps) -> Check:
    rho = validation.mohns_rho.set_index("quantity").loc["biomass_t"]
    worst = rho.iloc[rho.abs().fillna(0).argmax()]
    finding = f"Mohn's rho for biomass is {fixed(rho['overall'], 2)}, and {fixed(rho['five_year'], 2)} over five years."
    meanings = (
        "New data have not revised it consistently.",
        f"This year's estimate is probably too {'high' if worst > 0 else 'low'}.",
    )
    converged = pd.Series([year in validation.passed_peels for year in validation.peels], dtype=bool)
    return _graded(
        "Retrospective pattern", abs(worst), (0.15, 0.3), finding, meanings, _failures(converged, "peel")
    )


def projection(validation: ValidationSteps) -> Check:
    bias = validation.chosen_projections["error"].mean()
    finding = f"Past projections averaged {percent(abs(bias))} {'above' if bias > 0 else 'below'} the next year's fit."
    meanings = (
        "The decision table needs no allowance.",
        f"The decision table may be too {'hopeful' if bias > 0 else 'gloomy'}.",
    )
    return _graded("Projection bias", abs(bias), (0.1, 0.25), finding, meanings)


def skill(validation: ValidationSteps) -> Check:
    finding = (
        f"Forecasts of the survey err {fixed(validation.mase, 2)} times as much as repeating the last one."
    )
    meanings = ("The model adds skill.", "The projection is no better than assuming no change.")
    return _graded("Forecast skill", validation.mase, (1.0, 1.5), finding, meanings)


def prior_bounds(validation: ValidationSteps, refits: pd.DataFrame) -> Check:
    return _sensitivity("Recruit catchability prior", validation, refits, "Other bounds for the prior move")


def observation_model(validation: ValidationSteps) -> Check:
    other = validation.observation_models.tail(1)
    return _sensitivity(
        "Observation model", validation, other, f"A {other['observation'].item()} model moves"
    )


def knot_counts(validation: ValidationSteps) -> Check:
    others = validation.knot_counts[validation.knot_counts["knots"] != validation.settings.knots]
    return _sensitivity("Number of knots", validation, others, "Other numbers of knots move")


def _sensitivity(name: str, validation: ValidationSteps, table: pd.DataFrame, subject: str) -> Check:
    biomass = validation.fit.estimate("biomass_t")
    times_lrp = validation.assessment.times_lrp(biomass)
    moves = [
        (table[column] / base - 1).abs().max()
        for column, base in (("biomass_t", biomass[-1]), ("times_lrp", times_lrp))
    ]
    by = "by up to" if len(table) > 1 else "by"
    finding = f"{subject} biomass {by} {percent(moves[0])} and its ratio to the LRP by {percent(moves[1])}."
    if ((table["times_lrp"].dropna() > 1) != (times_lrp > 1)).any():
        return Check(name, "fail", f"{finding} The choice decides which side of the LRP the stock is on.")
    meanings = ("The advice does not hinge on it.", "The intervals leave this uncertainty out.")
    return _graded(name, max(moves), (0.1, 0.3), finding, meanings, _failures(table["converged"], "fit"))


def starting_values(validation: ValidationSteps) -> Check:
    rise = validation.jitters["rise"]
    same = int((rise.abs() < SAME_NLL).sum())
    finding = f"{same} of {counted(len(rise), 'scattered start')} reached the same optimum."
    if rise.min() < -SAME_NLL:
        return Check(
            "Starting values",
            "fail",
            f"{finding} Another found a better one, so the estimates are not the best fit.",
        )
    meanings = ("No better one turned up.", "None did better, but the optimum is hard to find.")
    return _graded(
        "Starting values",
        1 - same / len(rise),
        (0.3, np.inf),
        finding,
        meanings,
        _failures(validation.jitters["converged"], "fit"),
    )


def profiles(validation: ValidationSteps) -> Check:
    table, findings = validation.profiles, []
    for name, label in (("log_m0", "mortality"), ("log_q_R", "recruit catchability")):
        ends = table.loc[table["parameter"] == name, "rise"].dropna()
        bounded = len(ends) > 2 and min(ends.iloc[0], ends.iloc[-1]) > PROFILE_95
        findings.append(f"{'bound' if bounded else 'do not bound'} {label}")
    plausible = table[table["rise"] < PROFILE_95]
    move = (plausible["biomass_t"] / validation.fit.estimate("biomass_t")[-1] - 1).abs().max()
    finding = f"The data {listed(findings)}. Values that they allow move biomass by up to {percent(move)}."
    meanings = ("The advice does not hinge on either.", "The advice leans on what was assumed about them.")
    return _graded(
        "Likelihood profiles", move, (0.15, 0.4), finding, meanings, _failures(table["converged"], "fit")
    )


def self_test(validation: ValidationSteps) -> Check:
    table = validation.self_test
    means, count = table.mean(), int(table["converged"].sum())
    finding = (
        f"Simulated biomass was recovered with a bias of {percent(means['biomass_error'])}. Intervals "
        "held the truth in "
        f"{percent(means['biomass_covered'])} of replicates for biomass and "
        f"{percent(means['status_covered'])} for status."
    )
    coverage = means[["biomass_covered", "status_covered"]].min()
    # Coverage counts against the model only if 95 % intervals would rarely do so badly by chance.
    shortfall = 0.0
    if count and bdtr(round(coverage * count), count, 0.95) < 0.02:
        shortfall = max(0.95 - coverage, 0.1)  # enough for a warning
    size = np.max([abs(means["biomass_error"]), abs(means["status_error"]), shortfall])
    meanings = (
        "The stated uncertainty is credible.",
        "The probabilities in the advice are less sure than they look.",
    )
    return _graded(
        "Self-test", size, (0.1, 0.25), finding, meanings, _failures(table["converged"], "replicate")
    )


def nuts(validation: ValidationSteps) -> Check:
    sampled = validation.assessment.nuts_fit(validation.model)
    if not sampled.converged:
        return Check(
            "NUTS",
            "warn",
            f"The sampler failed, so it cannot check the Laplace fit. {sampled.failures[0].message}",
        )
    ours, theirs = (fit.series("biomass_t").iloc[-1] for fit in (validation.fit, sampled))
    move, widening = theirs["estimate"] / ours["estimate"] - 1, theirs["log_se"] / ours["log_se"]
    finding = (
        f"Sampling moves biomass by {percent(move)} and multiplies its log standard error by {widening:.2f}."
    )
    meanings = (
        "The Laplace approximation is adequate.",
        "Consider drawing the advice from NUTS (advice.inference).",
    )
    return _graded("NUTS", max(abs(move), (widening - 1) / 3), (0.1, 0.3), finding, meanings)


def findings_by(test: Callable[[ValidationSteps], Check], models: dict[str, ValidationSteps]) -> str:
    return said_once({name: test(validation) for name, validation in models.items()})


def findings_of(assessment: DelayDifference, test: str) -> str:
    """By the test's name, as released chapters ask for it."""
    named = verdicts(assessment).items()
    return said_once({model: check for model, checks in named for check in checks if check.name == test})


def said_once(checks: dict[str, Check]) -> str:
    """What one test found in each model, said once for the models that agree."""
    models: dict[str, list[str]] = {}
    for model, check in checks.items():
        models.setdefault(check.message, []).append(model.upper())
    return " ".join(f"**{listed(names)}.** {literal(message)}" for message, names in models.items())
