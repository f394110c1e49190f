"""Weak priors, for a series too short to tell survey noise, process error and mortality apart.

Each is normal on the log scale. Unlike a half-normal on the SD itself, that keeps the mode off zero.
"""

from collections.abc import Iterator
from functools import reduce

import numpy as np
import pandas as pd
from scipy.special import betaln

from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.checks import ERRATIC_MORTALITY_SD
from shrimp.delay_difference.model.parameters import FIELD_SD_MEANINGS, MEANINGS, field_sd
from shrimp.delay_difference.settings import Model, WeakPriors
from shrimp.inference.result import Fit
from shrimp.language import english, say
from shrimp.settings import LogNormal

_OF_SURVEY, _OF_MORTALITY = ("log_sigma_epsilon", "log_sigma_upsilon"), ("log_sigma_eta", "log_m0")
# By whether the model is spatial. A prior on log_tau_B or log_tau_R is on the SD of that field.
PARAMETERS = {
    False: (*_OF_SURVEY, "log_sigma_tau", "log_sigma_phi", *_OF_MORTALITY),
    True: (*_OF_SURVEY, "log_tau_B", "log_tau_R", *_OF_MORTALITY),
}
_UNKNOWN_LOG_SE = 1.5  # a factor of 20 each way; a slope on a mortality near zero can take any size
_PROCESS = ("process_sd", "field_sd", "recruit_process_sd", "mortality_sd")
_SURVEY = ("survey_sd", "extra_survey_sd", "recruit_survey_sd", "extra_recruit_survey_sd")
# The priors that change, and the factors on their medians and on their log SDs.
_VARIANTS = {
    english("As adopted"): ((), 1, 1),
    english("Stock half as variable"): (_PROCESS, 0.5, 1),
    english("Stock twice as variable"): (_PROCESS, 2, 1),
    english("Survey half as noisy"): (_SURVEY, 0.5, 1),
    english("Survey twice as noisy"): (_SURVEY, 2, 1),
    english("Mortality twice as high"): (("mean_mortality",), 2, 1),
    english("All half again as wide"): (tuple(WeakPriors.model_fields), 1, 1.5),
}


def weak_priors(inputs: ModelInputs, settings: Model) -> dict[str, LogNormal]:
    """By parameter, for those that are not fixed. Replicate tows determine their own spread, so it has none."""
    chosen = settings.weak_priors
    priors = {"log_sigma_eta": chosen.mortality_sd, "log_m0": chosen.mean_mortality}
    if settings.natural_mortality is not None:
        priors = {}
    if inputs.spatial:
        priors |= {"log_tau_B": chosen.field_sd, "log_tau_R": chosen.recruit_process_sd}
    else:
        priors |= {"log_sigma_tau": chosen.process_sd, "log_sigma_phi": chosen.recruit_process_sd}
    if inputs.model == "sdd":
        biomass_known, recruits_known = (inputs.known_variance()[..., group].any() for group in (0, 1))
        priors["log_sigma_epsilon"] = chosen.extra_survey_sd if biomass_known else chosen.survey_sd
        of_recruits = chosen.extra_recruit_survey_sd if recruits_known else chosen.recruit_survey_sd
        priors["log_sigma_upsilon"] = of_recruits
    free = [name for name in PARAMETERS[inputs.spatial] if name not in settings.fixed]
    return {name: priors[name] for name in free if name in priors}


def variants(adopted: WeakPriors, model: str) -> Iterator[tuple[str, dict[str, LogNormal]]]:
    """Other reasonable priors, each under its label."""
    priors = dict(adopted)
    for label, (names, median, width) in _VARIANTS.items():
        if names != _SURVEY or model == "sdd":
            changed = {name: (priors[name][0] * median, priors[name][1] * width) for name in names}
            yield label, priors | changed


def prior_array(inputs: ModelInputs, priors: dict[str, LogNormal]) -> np.ndarray:
    """Rows of (in use, log median, log SD). Fits with and without priors share its shape, and so compile once."""
    rows = {name: (1.0, np.log(median), log_sd) for name, (median, log_sd) in priors.items()}
    return np.array([rows.get(name, (0.0, 0.0, 1.0)) for name in PARAMETERS[inputs.spatial]])


def recruit_catchability_prior(settings: Model) -> np.ndarray:
    """Whether it is in use, the bound, and the shapes and log normaliser of the beta above that."""
    has_prior = settings.recruit_catchability is None and "log_q_R" not in settings.fixed
    shapes = settings.recruit_catchability_beta
    return np.array([has_prior, settings.recruit_catchability_bound, *shapes, betaln(*shapes)])


def degeneracy(inputs: ModelInputs, fit: Fit) -> str:
    """How a fit that converged has stopped being a believable account of a stock, or "" if it has not.

    Process error and yearly mortality do the same job, so either may be zero while the other is not.
    """
    biomass, recruits = PARAMETERS[inputs.spatial][2:4]
    at_zero = set(fit.held)
    steady_mortality = "log_sigma_eta" in at_zero or fit.theta["log_sigma_eta"] < np.log(1e-6)
    faults = []
    if biomass in at_zero and steady_mortality:
        faults.append(say("the biomass could not depart from its equation, whatever the survey found"))
    if recruits in at_zero:
        faults.append(say("recruitment was the same in every year"))
    if "log_sigma_upsilon" in at_zero and not inputs.known_variance()[..., 1].any():
        faults.append(say("the recruit survey was taken to be exact"))
    if "log_sigma_eta" not in fit.fixed and np.exp(fit.theta["log_sigma_eta"]) > ERRATIC_MORTALITY_SD:
        faults.append(say("declines were put down to a few years of catastrophic mortality"))
    if inputs.covariate is not None and fit.series("natural_mortality")["log_se"].max() > _UNKNOWN_LOG_SE:
        faults.append(say("mortality could have had almost any value"))
    if not faults:
        return ""
    return reduce(lambda first, second: say("{first}, and {second}", first=first, second=second), faults)


def against_estimates(inputs: ModelInputs, settings: Model, fit: Fit) -> pd.DataFrame:
    """Each prior's median and log SD, beside the estimate and its log standard error."""
    names, rows = list(fit.theta), []
    for name, (median, log_sd) in weak_priors(inputs, settings).items():
        meaning, estimate, weights = MEANINGS[name], np.exp(fit.theta[name]), np.isin(names, [name])
        if name in ("log_tau_B", "log_tau_R"):
            group = name[-1]
            meaning = FIELD_SD_MEANINGS[group]
            estimate, weights = field_sd(fit.theta, group), np.isin(names, [name, f"log_kappa_{group}"])
        variance = fit.covariance[: len(names), : len(names)][np.ix_(weights, weights)].sum()
        rows.append((name, meaning, median, log_sd, estimate, np.sqrt(variance)))
    columns = ["name", "meaning", "prior_median", "prior_log_sd", "estimate", "log_se"]
    return pd.DataFrame(rows, columns=columns)
