"""Simulate surveys from a fit, so that refits can be compared with a known truth."""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from shrimp.methods.delay_difference.model.arrays import ModelInputs
from shrimp.methods.delay_difference.model.fitting import ModelFit
from shrimp.methods.delay_difference.settings import Model
from shrimp.methods.delay_difference.validation.residuals import observation_sd


def simulate_replicates(
    inputs: ModelInputs, settings: Model, fit: ModelFit, count: int, seed: int
) -> tuple[list[ModelInputs], np.ndarray]:
    """New observations at the same tows, and the true biomass in tonnes (replicates by years).

    Each truth is a draw of the states given the data. The estimated states would be too smooth, and fresh random
    walks of recruitment would leave the range of anything the stock has done.
    """
    from shrimp.inference import tridiagonal
    from shrimp.inference.laplace import evaluate, no_guide
    from shrimp.inference.runtime import jax
    from shrimp.methods.delay_difference.model import density

    rng = np.random.default_rng([seed, 2])
    model, data = density.build(inputs, settings)
    theta = {name: np.float64(value) for name, value in fit.theta.items()}
    factor = evaluate(model, theta, *jax.device_put((fit.states, no_guide(fit.states), data))).factor
    noise = np.asarray(jax.jit(tridiagonal.colour)(factor, rng.standard_normal((*fit.states.shape, count))))

    rows = inputs.observations
    cell = (rows["year"] - inputs.years[0], rows["site"], rows["group"])
    sd, p = (
        observation_sd(inputs, settings, fit)[cell],
        expit([theta["logit_p_I"], theta["logit_p_R"]])[rows["group"]],
    )
    replicates, truths = [], []
    for states in fit.states + np.moveaxis(noise, 2, 0):
        mean = np.exp(np.asarray(density.describe(model, fit.theta, states, data)[1]))[cell]
        error = (
            rng.gamma(sd**-2, sd**2) if settings.observation == "gamma" else rng.lognormal(-(sd**2) / 2, sd)
        )
        biomass = np.exp(states[:, : len(inputs.sites)])
        observations = rows.assign(value=(rng.random(len(rows)) < p) * mean * error)
        replicates.append(
            replace(inputs, observations=observations, catch=np.minimum(inputs.catch, 0.95 * biomass))
        )
        truths.append(biomass @ inputs.tonnes[""])
    return replicates, np.array(truths)
