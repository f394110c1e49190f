"""The validation tests that every report grades in the same way. docs/methods.md lists the limits.

The summary prints every warning and failure, so each message must stand alone and make sense to a manager.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from shrimp.advice.against_survey import runs_test
from shrimp.inference.result import Check
from shrimp.page.formats import counted, fixed, p_value, percent, signed_percent

FEWEST_YEARS = 3  # for a mean of past errors to say anything


def graded(
    name: str, size: float, limits: tuple[float, float], finding: str, concern: str, failures: str = ""
) -> Check:
    """Warn from the first limit and fail from the second. A pass states its ``finding`` and claims no more."""
    if np.isnan(size):
        return Check(
            name,
            "warn",
            f"There are too few surveys or successful fits to make this test. {failures}".strip(),
        )
    warn_from, fail_from = limits
    message = " ".join(filter(None, [finding, concern if size >= warn_from else "", failures]))
    if size >= fail_from:
        return Check(name, "fail", message)
    return Check(name, "warn" if size >= warn_from or failures else "pass", message)


def failed_fits(converged: pd.Series, kind: str = "trial fit") -> str:
    return "" if converged.all() else f"Of {counted(len(converged), kind)}, {(~converged).sum()} failed."


def off_by(error: float, words: tuple[str, str] = ("too high", "too low")) -> str:
    return f"{percent(abs(error))} {words[0] if error > 0 else words[1]}"


def residual_runs(residuals: dict[str, pd.Series]) -> Check:
    """``residuals`` are in order of year, under what they are of: "the recruit index"."""
    chances = pd.Series(
        {name: runs_test(values.dropna().to_numpy()) for name, values in residuals.items()}
    ).dropna()
    if chances.empty:
        return graded("Residuals", np.nan, (0, 0), "", "")
    worst, chance = chances.idxmin(), min(chances.min() * len(chances), 1)
    signs = np.sign(residuals[worst].dropna())
    longest = signs.groupby((signs != signs.shift()).cumsum()).size().max()
    finding = (
        f"The fit stays on one side of {worst} for up to {counted(longest, 'survey')} running (p-value: "
        f"{p_value(chance)})."
    )
    concern = "That is longer than chance explains, so its intervals may mislead."
    return graded("Residuals", -np.log10(chance), (-np.log10(0.05), 3), finding, concern)


def retrospective(errors: pd.Series, noun: str = "biomass") -> Check:
    """``errors`` are the peels' last estimates relative to the full fit, by last year, and blank for a failed peel."""
    passed = errors.dropna().sort_index()
    overall, recent = passed.mean(), passed.tail(5).mean()
    worst = max(overall, recent, key=abs)
    finding = f"With hindsight, past estimates of {noun} were on average {off_by(overall)}"
    finding += f", and the most recent ones {off_by(recent)}." if len(passed) > 5 else "."
    finding += f" Single years erred from {signed_percent(passed.min())} to {signed_percent(passed.max())}."
    scatter = passed.abs().mean()
    concern = f"This year's may also be too {'high' if worst > 0 else 'low'}."
    if abs(worst) < 0.15:
        concern = "This year's may be revised as much."
    size = max(abs(worst), min(scatter - 0.05, 0.29)) if len(passed) >= FEWEST_YEARS else np.nan
    return graded(
        "Retrospective pattern", size, (0.15, 0.3), finding, concern, failed_fits(errors.notna(), "refit")
    )


def projection_bias(errors: pd.Series) -> Check:
    """``errors`` are of one-year projections, relative to the next year's estimate."""
    errors = errors.dropna()
    bias = errors.mean() if len(errors) >= FEWEST_YEARS else np.nan
    finding = (
        f"Past one-year projections averaged {off_by(bias, ('above', 'below'))} the next year's estimate, and "
        f"missed it by up to {percent(errors.abs().max())}."
    )
    concern = f"The decision table may be too {'hopeful' if bias > 0 else 'gloomy'}."
    return graded("Projection bias", abs(bias), (0.05, 0.25), finding, concern)


def forecast_skill(ratios: dict[str, float], count: int, target: str = "the next survey") -> Check:
    """``ratios`` are the forecasts' error over each rival's, under its description: "repeating the last survey"."""
    known = pd.Series(ratios, dtype=float).dropna()
    against = " and ".join(f"{fixed(ratio, 2)} times as much as {rival}" for rival, ratio in known.items())
    size = known.max() if count >= FEWEST_YEARS else np.nan
    concern = f"They have done {'worse than' if size > 1.05 else 'about as well as'} assuming no change."
    return graded(
        "Forecast skill", size, (0.95, 1.5), f"Past projections missed {target} by {against}.", concern
    )


def forecast_coverage(covered: pd.Series) -> Check:
    """``covered`` is whether each past 95 % interval held its outcome."""
    from scipy.special import bdtr

    held, count = int(covered.sum()), len(covered)
    surprise = -np.log10(bdtr(held, count, 0.95)) if count >= FEWEST_YEARS else np.nan
    finding = f"The 95% intervals of past one-year forecasts held the outcome in {held} of {counted(count, 'year')}."
    return graded(
        "Forecast coverage",
        surprise,
        (-np.log10(0.05), 3),
        finding,
        "The probabilities for next year are less sure than they look.",
    )


def sensitivity(
    name: str,
    subject: str,
    biomass: float,
    times_lrp: float,
    refits: pd.DataFrame,
    concern: str = "The stated intervals leave this out.",
) -> Check:
    """``refits`` has ``biomass_t``, ``times_lrp`` and ``converged``. ``subject`` says what was changed."""
    moves = [
        (refits[column] / base - 1).abs().max()
        for column, base in (("biomass_t", biomass), ("times_lrp", times_lrp))
    ]
    by = "by up to" if len(refits) > 1 else "by"
    finding = (
        f"{subject} moves biomass {by} {percent(moves[0])} and its ratio to the LRP {by} {percent(moves[1])}."
    )
    if ((refits["times_lrp"].dropna() > 1) != (times_lrp > 1)).any():
        return Check(
            name, "fail", f"{finding} That can put the stock on the other side of the LRP. {concern}"
        )
    return graded(name, max(moves), (0.1, 0.3), finding, concern, failed_fits(refits["converged"]))


def grade_table(checks: dict[str, Sequence[Check]]) -> pd.DataFrame:
    """A grade for each model, by its label, and the finding of the first model that took each test."""
    grades = pd.DataFrame(
        {label: {check.name: check.status for check in own} for label, own in checks.items()}
    )
    first = next(iter(checks))
    messages = {
        check.name: check.message if label == first else f"{label}: {check.message}"
        for label, own in reversed(checks.items())
        for check in own
    }
    grades[f"What {first}'s result means" if len(checks) > 1 else "Finding"] = pd.Series(messages)
    return grades.rename_axis("Test").reset_index()


def tally(checks: Sequence[Check]) -> str:
    passed = sum(check.status == "pass" for check in checks)
    return f"It passed {passed} of {len(checks)} validation tests." if checks else "It was not validated."
