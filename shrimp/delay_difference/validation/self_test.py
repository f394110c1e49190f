"""Simulate surveys from a fit, so that refits can be compared with a known truth."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.fitting import ModelFit, likelihood_surface
from shrimp.delay_difference.settings import Model
from shrimp.delay_difference.validation.residuals import observation_sd
from shrimp.inference.result import Parameter


def simulate_replicates(
    inputs: ModelInputs, settings: Model, fit: ModelFit, count: int, seed: int
) -> tuple[list[ModelInputs], np.ndarray]:
    """New observations at the same tows, and the true biomass in tonnes (replicates by years).

    Each truth is a draw of the states given the data. The estimated states would be too smooth, and fresh random
    walks of recruitment would leave the range of anything the stock has done.
    """
    rng, theta = np.random.default_rng([seed, 2]), fit.theta
    parameters = [Parameter(name, value) for name, value in theta.items()]
    surface = likelihood_surface(inputs.padded(), settings, False, parameters, fit.states)
    factor = surface.block_factor(surface.evaluate(surface.start)).leading(len(fit.states))
    noise = factor.colour(rng.standard_normal((*fit.states.shape, count)))

    rows = inputs.observations
    cell = (rows["year"] - inputs.years[0], rows["site"], rows["group"])
    sd, p = (
        observation_sd(inputs, settings, fit)[cell],
        expit([theta["logit_p_I"], theta["logit_p_R"]])[rows["group"]],
    )
    replicates, truths = [], []
    for move in np.moveaxis(noise, 2, 0):
        mean = np.exp(fit.log_observation_means + move[:, :-1].reshape(len(move), 2, -1).mT)[cell]
        error = (
            rng.gamma(sd**-2, sd**2) if settings.observation == "gamma" else rng.lognormal(-(sd**2) / 2, sd)
        )
        biomass = np.exp((fit.states + move)[:, : len(inputs.sites)])
        observations = rows.assign(value=(rng.random(len(rows)) < p) * mean * error)
        replicates.append(
            replace(inputs, observations=observations, catch=np.minimum(inputs.catch, 0.95 * biomass))
        )
        truths.append(biomass @ inputs.tonnes[""])
    return replicates, np.array(truths)
