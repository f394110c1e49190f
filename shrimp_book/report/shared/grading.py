"""The validation tests that every report grades in the same way. docs/methods.md lists the limits.

The summary prints every warning and failure, so each message must stand alone and make sense to a manager.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from shrimp.advice.against_survey import longest_run, runs_test
from shrimp.advice.hindcasts import chance_of_so_few
from shrimp.advice.retrospective import RECENT_PEELS, mohns_rho, pattern_size, worst_rho
from shrimp.inference.result import AnyFit, Check
from shrimp.language import english, joined, listed, say, say_count, translated
from shrimp_book.formats import fixed, in_sentence, p_value, percent, signed_percent
from shrimp_book.report.shared.cautions import ZONE, Graded, Stake, Way, quoted, share

FEWEST_YEARS = 3  # for a mean of past errors to say anything
_OUTLOOK_YEARS = 5
_NOTHING = 0.005  # it would print as 0%


def graded(
    name: str,
    size: float,
    limits: tuple[float, float],
    finding: str,
    concern: str,
    failures: str = "",
    stake: Stake | None = None,
    need: str = "",
) -> Check:
    """Warn from the first limit and fail from the second. A pass states its ``finding`` and claims no more."""
    if np.isnan(size):
        too_few = say(
            "There are too few surveys or successful fits for the test of {test}.", test=quoted(name)
        )
        return Check(name, "warn", joined([too_few, failures]))
    warn_from, fail_from = limits
    if size < warn_from:
        return Check(name, "warn" if failures else "pass", joined([finding, failures]))
    return Graded(
        name, "fail" if size >= fail_from else "warn", joined([finding, concern, failures]), stake, need
    )


def yearly_bias(cause: str, bias: float, theme: str = "projection") -> Stake:
    """A ``bias`` of each year's projection mounts up over the outlook."""
    return Stake(cause, "riskier" if bias > 0 else "safer", share(_OUTLOOK_YEARS * bias), theme)


def failed_fits(converged: pd.Series, kind: Literal["trial fit", "refit", "forecast"] = "trial fit") -> str:
    if converged.all():
        return ""
    count, failed = len(converged), (~converged).sum()
    if kind == "refit":
        return say_count(
            "Of {count} refit, {failed} failed.", "Of {count} refits, {failed} failed.", count, failed=failed
        )
    if kind == "forecast":
        return say_count(
            "Of {count} forecast, {failed} failed.",
            "Of {count} forecasts, {failed} failed.",
            count,
            failed=failed,
        )
    return say_count(
        "Of {count} trial fit, {failed} failed.",
        "Of {count} trial fits, {failed} failed.",
        count,
        failed=failed,
    )


def off_by(error: float) -> str:
    if abs(error) < _NOTHING:
        return say("less than 1% off")
    size = percent(abs(error))
    # Translators: a noun phrase that agrees with nothing, such as "un écart de 12 % à la hausse".
    return say("{size} too high", size=size) if error > 0 else say("{size} too low", size=size)


def residual_runs(residuals: dict[str, pd.Series]) -> Check:
    """``residuals`` are in order of year, under what they are of: "the recruit index"."""
    name = english("Residuals")
    chances = {of: runs_test(values.dropna().to_numpy()) for of, values in residuals.items()}
    chances = {of: chance for of, chance in chances.items() if not np.isnan(chance)}
    if not chances:
        return graded(name, np.nan, (0, 0), "", "")
    worst = min(chances, key=lambda of: chances[of])
    chance = min(chances[worst] * len(chances), 1)
    finding = say_count(
        "The fit stays on one side of {index} for up to {count} survey running (p-value: {p}).",
        "The fit stays on one side of {index} for up to {count} surveys running (p-value: {p}).",
        longest_run(residuals[worst].dropna().to_numpy()),
        index=worst,
        p=p_value(chance),
    )
    concern = say("That is longer than chance explains, so its intervals may mislead.")
    return graded(name, -np.log10(chance), (-np.log10(0.05), 3), finding, concern)


def retrospective(errors: pd.Series, noun: str = english("biomass")) -> Check:
    """``errors`` are the peels' last estimates relative to the full fit, by last year, and blank for a failed peel."""
    passed, (overall, recent) = errors.dropna(), mohns_rho(errors)
    worst = worst_rho(errors)
    mean = say(
        "With hindsight, past estimates of {noun} were on average {error}.", noun=noun, error=off_by(overall)
    )
    if len(errors) > RECENT_PEELS and not np.isnan(recent):
        mean = say(
            "With hindsight, past estimates of {noun} were on average {error}, and the most recent ones {recent}.",
            noun=noun,
            error=off_by(overall),
            recent=off_by(recent),
        )
    least, most = signed_percent(passed.min()), signed_percent(passed.max())
    extremes = say("Single years erred from {least} to {most}.", least=least, most=most)
    if passed.abs().max() < _NOTHING:
        mean, extremes = say("With hindsight, no past estimate of {noun} was 1% off.", noun=noun), ""
    concern = (
        say("This year's may also be too high.") if worst > 0 else say("This year's may also be too low.")
    )
    cause = say("With hindsight, past estimates were {error}", error=off_by(worst))
    stake = Stake(cause, "worse" if worst > 0 else "better", share(worst))
    if abs(worst) < 0.15:
        concern = say("This year's may be revised as much.")
        cause = say("With hindsight, past estimates erred from {least} to {most}", least=least, most=most)
        stake = Stake(cause, "either", share(passed.abs().max()))
    size = pattern_size(errors) if len(passed) >= FEWEST_YEARS else np.nan
    failures = failed_fits(errors.notna(), "refit")
    finding = joined([mean, extremes])
    return graded(english("Retrospective pattern"), size, (0.15, 0.3), finding, concern, failures, stake)


def projection_bias(errors: pd.Series) -> Check:
    """``errors`` are of one-year projections, relative to the next year's estimate."""
    errors = errors.dropna()
    bias = errors.mean() if len(errors) >= FEWEST_YEARS else np.nan
    sizes = {"mean": percent(abs(bias)), "most": percent(errors.abs().max())}
    if bias > 0:
        finding = say(
            "Past one-year projections averaged {mean} above the next year's estimate, and missed it by up to {most}.",
            **sizes,
        )
        concern = say("The decision table may be too hopeful.")
    else:
        finding = say(
            "Past one-year projections averaged {mean} below the next year's estimate, and missed it by up to {most}.",
            **sizes,
        )
        concern = say("The decision table may be too gloomy.")
    if abs(bias) < _NOTHING:
        finding = say(
            "Past one-year projections had no bias, and missed the next year's estimate by up to {most}.",
            most=sizes["most"],
        )
    stake = yearly_bias(say("Past one-year projections averaged {error}", error=off_by(bias)), bias)
    return graded(english("Projection bias"), abs(bias), (0.05, 0.25), finding, concern, stake=stake)


def forecast_skill(ratios: dict[str, float], count: int, target: str = english("the next survey")) -> Check:
    """``ratios`` are the forecasts' error over each rival's, under its description: "repeating the last survey"."""
    known = {rival: ratio for rival, ratio in ratios.items() if pd.notna(ratio)}
    against = listed(
        say("{ratio} times as much as {rival}", ratio=fixed(ratio, 2), rival=rival)
        for rival, ratio in known.items()
    )
    size = max(known.values(), default=np.nan) if count >= FEWEST_YEARS else np.nan
    finding = say("Past projections missed {target} by {against}.", target=target, against=against)
    concern, stake = say("They have done about as well as assuming no change."), None
    if size > 1.05:
        stake = Stake(say("Past projections did worse than assuming no change"), "either", 0.2, "projection")
        concern = say("They have done worse than assuming no change.")
    return graded(english("Forecast skill"), size, (0.95, 1.5), finding, concern, stake=stake)


def forecast_coverage(covered: pd.Series) -> Check:
    """``covered`` is whether each past 95 % interval held its outcome."""
    held, count = int(covered.sum()), len(covered)
    surprise = -np.log10(chance_of_so_few(held, count)) if count >= FEWEST_YEARS else np.nan
    finding = say_count(
        "The 95% intervals of past one-year forecasts held the outcome in {held} of {count} year.",
        "The 95% intervals of past one-year forecasts held the outcome in {held} of {count} years.",
        count,
        held=held,
    )
    if held == count:
        finding = say("The 95% intervals of past one-year forecasts held the outcome every time.")
    concern = say("The probabilities for next year are less sure than they look.")
    limits = (-np.log10(0.05), 3)
    return graded(english("Forecast coverage"), surprise, limits, finding, concern, stake=too_narrow())


def too_narrow() -> Stake:
    cause = say("Past outcomes often fell outside the range that was forecast")
    return Stake(cause, "riskier", 0.3, "projection")


def sensitivity(
    name: str,
    subject: str,
    biomass: float,
    times_lrp: float,
    refits: pd.DataFrame,
    concern: str = english("The stated intervals leave this out."),
    noun: str = english("biomass"),
    need: str = "",
) -> Check:
    """``refits`` has ``biomass_t``, ``times_lrp`` and ``converged``. ``subject`` says what was changed."""
    size_move = (refits["biomass_t"] / biomass - 1).abs().max()
    ratio_move = (refits["times_lrp"] / times_lrp - 1).abs().max()
    slight = percent(0.01) if len(refits) > 1 else say("less than 1%")
    of_size, of_ratio = (slight if move < _NOTHING else percent(move) for move in (size_move, ratio_move))
    values = {"change": subject, "noun": noun, "size": of_size, "ratio": of_ratio}
    finding = say("{change} moves {noun} by {size} and its ratio to the LRP by {ratio}.", **values)
    if len(refits) > 1:
        finding = say(
            "{change} moves {noun} by up to {size} and its ratio to the LRP by up to {ratio}.", **values
        )
    if max(size_move, ratio_move) < _NOTHING:
        finding = say("{change} barely moves {noun} or its ratio to the LRP.", change=subject, noun=noun)
    if ((refits["times_lrp"].dropna() > 1) != (times_lrp > 1)).any():
        crossing = say("That can put the stock on the other side of the LRP.")
        cause = say("{change} can put the stock on the other side of the LRP", change=subject)
        stake = Stake(cause, "worse" if times_lrp > 1 else "better", ZONE, "zone")
        return Graded(name, "fail", joined([finding, crossing, concern]), stake, need)
    # The larger of the two moves is the one that a manager is told of.
    moves, moved = refits["biomass_t"] / biomass, noun
    if ratio_move > size_move:
        moves, moved = refits["times_lrp"] / times_lrp, say("the stock's ratio to the LRP")
    size, logs = max(size_move, ratio_move), np.log(moves.dropna())
    cause = say("{change} moves {noun} by as much as {size}", change=subject, noun=moved, size=percent(size))
    stake = Stake(cause, _way(logs), share(logs.abs().max()))
    return graded(name, size, (0.1, 0.3), finding, concern, failed_fits(refits["converged"]), stake, need)


def _way(log_moves: pd.Series) -> Way:
    """A small move the other way does not count."""
    notable = log_moves[log_moves.abs() >= log_moves.abs().max() / 3]
    return "better" if (notable > 0).all() else "worse" if (notable < 0).all() else "either"


def grade_table(checks: dict[str, Sequence[Check]]) -> pd.DataFrame:
    """A grade for each model, by its label, and the finding of the first model that took each test."""
    statuses = {label: {check.name: check.status for check in own} for label, own in checks.items()}
    grades = pd.DataFrame(statuses)
    first = next(iter(checks))
    messages = {
        check.name: translated(check.message)
        if label == first
        else say("{model}: {finding}", model=label, finding=check.message)
        for label, own in reversed(checks.items())
        for check in own
    }
    heading = say("What {model}'s result means", model=first) if len(checks) > 1 else english("Finding")
    grades[heading] = pd.Series(messages)
    return grades.rename_axis(english("Test")).reset_index()


def tally(checks: Sequence[Check]) -> str:
    if not checks:
        return say("It was not validated.")
    doubts = sum(check.status != "pass" for check in checks)
    if not doubts:
        return say("None of its validation tests raised a doubt.")
    raised = say_count(
        "Of its {total} validation tests, {count} raised a doubt.",
        "Of its {total} validation tests, {count} raised doubts.",
        doubts,
        total=len(checks),
    )
    if doubts == len(checks):
        raised = say("Every one of its validation tests raised a doubt.")
    if not (failed := [quoted(check.name) for check in checks if check.status == "fail"]):
        return joined([raised, say("It failed none outright.")])
    outright = say_count(
        "It failed that of {tests} outright.",
        "It failed those of {tests} outright.",
        len(failed),
        tests=listed(failed),
    )
    return joined([raised, outright])


def reliability(fit: AnyFit, validation: str) -> str:
    return joined([say("The advice rests on {model}.", model=in_sentence(fit.label)), validation])


def failures_in_brief(checks: Sequence[Check]) -> str:
    if not (failed := sum(check.status == "fail" for check in checks)):
        return ""
    return say_count(
        "The model failed {count} validation test.", "The model failed {count} validation tests.", failed
    )
