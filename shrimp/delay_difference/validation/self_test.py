"""Simulate surveys from a fit, so that refits can be compared with a known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import bdtr, expit

from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.batch import refit_all
from shrimp.delay_difference.model.fitting import ModelFit, as_fitted, likelihood_surface
from shrimp.delay_difference.settings import Model
from shrimp.delay_difference.validation.residuals import observation_sd
from shrimp.delay_difference.validation.sensitivity import TimesLrp
from shrimp.inference.result import Z_95, Parameter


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
    cell = inputs.cells(rows)
    sd = observation_sd(inputs, settings, fit)[cell]
    p = expit([theta["logit_p_I"], theta["logit_p_R"]])[rows["group"]]
    replicates, truths = [], []
    for move in np.moveaxis(noise, 2, 0):
        mean = np.exp(fit.log_observation_means + move[:, :-1].reshape(len(move), 2, -1).mT)[cell]
        is_gamma = settings.observation == "gamma"
        error = rng.gamma(sd**-2, sd**2) if is_gamma else rng.lognormal(-(sd**2) / 2, sd)
        biomass = np.exp((fit.states + move)[:, : len(inputs.sites)])
        observations = rows.assign(value=(rng.random(len(rows)) < p) * mean * error)
        catch = np.minimum(inputs.catch, 0.95 * biomass)
        replicates.append(replace(inputs, observations=observations, catch=catch))
        truths.append(biomass @ inputs.tonnes[""])
    return replicates, np.array(truths)


def refit_replicates(fit: ModelFit, count: int, seed: int) -> list[tuple[ModelFit, np.ndarray]]:
    """Each fit of a simulated survey, with its true biomass."""
    settings = fit.data.settings
    replicates, truths = simulate_replicates(fit.data.inputs, settings, fit, count, seed)
    if fit.penalised:  # it is tested with its weak priors, which also spares each replicate a plain fit
        settings = as_fitted(settings, fit)
    fits = refit_all([(replicate, settings) for replicate in replicates], fit)
    return [(one.only("biomass_t"), true_t) for one, true_t in zip(fits, truths, strict=True)]


def recovery(refits: list[tuple[ModelFit, np.ndarray]], times_lrp: TimesLrp) -> pd.DataFrame:
    """For each replicate: relative errors of last year's biomass and status, and whether their intervals held."""

    def row(fit: ModelFit, true_t: np.ndarray) -> dict[str, float]:
        last = fit.series("biomass_t").iloc[-1]
        ratio, true_status = last["estimate"] / true_t[-1], times_lrp(true_t)
        lower, upper = np.quantile(times_lrp(fit.draws(2000, 0)["biomass_t"]), [0.025, 0.975])
        return {
            "converged": True,
            "biomass_error": ratio - 1,
            "biomass_covered": float(abs(np.log(ratio)) < Z_95 * last["log_se"]),
            "status_error": float(times_lrp(fit.estimate("biomass_t")) / true_status - 1),
            "status_covered": float(lower < true_status < upper),
        }

    rows = [row(fit, true_t) if fit.converged else {"converged": False} for fit, true_t in refits]
    columns = ["converged", "biomass_error", "biomass_covered", "status_error", "status_covered"]
    return pd.DataFrame(rows, columns=columns)


def too_few_held(coverage: float, count: int) -> bool:
    """Whether true 95 % intervals would rarely do so badly by chance, in ``count`` replicates."""
    return not np.isnan(coverage) and bdtr(round(coverage * count), count, 0.95) < 0.02
