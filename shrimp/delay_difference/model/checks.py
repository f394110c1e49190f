"""Checks that need to know what the parameters mean. The engine adds those on convergence."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.parameters import (
    FIELD_SD_MEANINGS,
    MEANINGS,
    field_range_km,
    field_sd,
    range_limits_km,
)
from shrimp.inference.result import Check, Fit
from shrimp.language import english, joined, say

_COLLAPSED_SD = 0.02
_NEGLIGIBLE_MORTALITY = 0.01
ERRATIC_MORTALITY_SD = 1.0
HIGH_EXPLOITATION = 0.8
_MOST_EXHAUSTED_SHARE = 0.1
_MOST_TIMES_SURVEY = 10
_VAGUE_LOG_SE = 1.0
_ALIKE = {
    "B": english(
        "The model finds that yearly biomass changes are alike across the whole surveyed area, so it says "
        "little about local ones."
    ),
    "R": english(
        "The model finds that yearly recruit changes are alike across the whole surveyed area, so it says "
        "little about local ones."
    ),
}
_UNRELATED = {
    "B": english(
        "The model finds that yearly biomass changes are unrelated between neighbouring areas, so an area "
        "without tows is poorly known."
    ),
    "R": english(
        "The model finds that yearly recruit changes are unrelated between neighbouring areas, so an area "
        "without tows is poorly known."
    ),
}


def at_boundary(inputs: ModelInputs, theta: dict[str, float]) -> list[str]:
    """Parameters that have run to where the likelihood no longer changes with them."""
    held = _collapsed(theta)
    if inputs.spatial:
        shortest, longest = range_limits_km(inputs)
        for group in "BR":
            if field_sd(theta, group) < _COLLAPSED_SD:
                held += [f"log_kappa_{group}", f"log_tau_{group}"]
            elif not shortest < field_range_km(theta, group) < longest:
                held.append(f"log_kappa_{group}")
    return held


def model_checks(inputs: ModelInputs, fit: Fit) -> Iterator[Check]:
    yield _variances(inputs, fit)
    if inputs.spatial:
        yield _ranges(inputs, fit)
    yield _mortality(fit)
    yield catch_check(inputs, fit.states, fit.converged)
    yield _scale(inputs, fit)
    if np.isfinite(fit.covariance).all():
        yield _precision(fit)


def _collapsed(theta: dict[str, float]) -> list[str]:
    return [name for name, value in theta.items() if "sigma" in name and value < np.log(_COLLAPSED_SD)]


def _variances(inputs: ModelInputs, fit: Fit) -> Check:
    check = partial(Check, english("variances"))
    names = [MEANINGS[name] for name in _collapsed(fit.theta) if name in fit.held]
    names += [meaning for group, meaning in FIELD_SD_MEANINGS.items() if f"log_tau_{group}" in fit.held]
    if "log_sigma_epsilon" in fit.held and not inputs.known_variance()[..., 0].any():
        message = say(
            "The SD of biomass observations went to zero, so the model copies the index and claims to be certain."
        )
        return check("fail", message)
    if names:
        message = say(
            "The model could not separate one source of variation from the others, and left it out "
            "({sources}). Its intervals may therefore be too narrow.",
            sources=joined(names, "; "),
        )
        return check("warn", message)
    return check("pass", say("No estimated variance is at zero."))


def _ranges(inputs: ModelInputs, fit: Fit) -> Check:
    check = partial(Check, english("spatial range"))
    distances = inputs.distances_km()
    extent, spacing = distances.max(), distances[distances > 0].min()
    notes = []
    for group in "BR":
        range_km = field_range_km(fit.theta, group)
        if f"log_tau_{group}" in fit.held:
            continue
        if range_km > 3 * extent:
            notes.append(_ALIKE[group])
        elif range_km < spacing:
            notes.append(_UNRELATED[group])
    if notes:
        return check("warn", joined(notes))
    return check("pass", say("The ranges suit a survey that spans {extent:,.0f} km.", extent=extent))


def _mortality(fit: Fit) -> Check:
    check = partial(Check, english("natural mortality"))
    if "log_m0" not in fit.fixed and fit.theta["log_m0"] < np.log(_NEGLIGIBLE_MORTALITY):
        return check("fail", say("Natural mortality went to zero. Check the growth rates."))
    if (
        "log_sigma_eta" not in fit.fixed
        and (spread := np.exp(fit.theta["log_sigma_eta"])) > ERRATIC_MORTALITY_SD
    ):
        message = say(
            "Yearly natural mortality ran to a log SD of {spread:.1f}: the model explains the declines by a few "
            "catastrophic years. The data do not say which years, and the Laplace approximation, which needs one "
            "clear answer, is unreliable.",
            spread=spread,
        )
        return check("warn" if fit.converged else "fail", message)
    return check("pass", say("Natural mortality is neither zero nor erratic."))


def catch_check(inputs: ModelInputs, states: np.ndarray, converged: bool) -> Check:
    check = partial(Check, english("catch against biomass"))
    share = inputs.catch[: len(states)] / np.exp(states[:, : len(inputs.sites)])
    # No figure is given, since the catch behind it may be confidential.
    if share.max() < HIGH_EXPLOITATION:
        message = say("Catch is always under {share:.0%} of the biomass.", share=HIGH_EXPLOITATION)
        return check("pass", message)
    year, site = np.unravel_index(share.argmax(), share.shape)
    worst = {"share": HIGH_EXPLOITATION, "year": inputs.years[year]}
    message, usable = say("Catch is over {share:.0%} of the biomass in {year}.", **worst), converged
    if inputs.spatial:  # the barrier that lets SEAM fit must not be what holds the stock up
        knot = inputs.sites[site]
        message = say(
            "Catch is over {share:.0%} of the biomass at knot {knot} in {year}.", knot=knot, **worst
        )
        tonnes = inputs.tonnes[""] * np.exp(states[:, : len(inputs.sites)])
        exhausted = (tonnes * (share > HIGH_EXPLOITATION)).sum(axis=1) / tonnes.sum(axis=1)
        usable &= exhausted.max() < _MOST_EXHAUSTED_SHARE
    advice = say("Check the landings' units and places, and whether the survey covers the fishing grounds.")
    return check("warn" if usable else "fail", joined([message, advice]))


def _scale(inputs: ModelInputs, fit: Fit) -> Check:
    """A lognormal can put any mean behind the observations by widening, which lets an absurd catch fit."""
    check = partial(Check, english("scale"))
    seen = inputs.observations[inputs.observations["group"] == 0]
    log_fitted = fit.states[seen["year"] - inputs.years[0], seen["site"]] + fit.theta["log_q_I"]
    if np.exp(log_fitted).sum() < _MOST_TIMES_SURVEY * seen["value"].sum():
        return check("pass", say("The fit is on the survey's scale."))
    message = say(
        "The fit expects over {times} times what the survey caught. Check the landings' units.",
        times=_MOST_TIMES_SURVEY,
    )
    return check("fail", message)


def _precision(fit: Fit) -> Check:
    check = partial(Check, english("precision"))
    log_se = fit.series("biomass_t")["log_se"].iloc[-1]
    if log_se < _VAGUE_LOG_SE:
        return check("pass", say("The last year's biomass has a log standard error of {se:.2f}.", se=log_se))
    return check("fail", say("The data do not determine the last year's biomass within a factor of seven."))
