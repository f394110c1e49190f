"""Fit a delay-difference model."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from shrimp.inference.result import Fit
from shrimp.models.checks import at_boundary, model_checks
from shrimp.models.inputs import ModelInputs
from shrimp.models.parameters import starting_point
from shrimp.stock.settings import Model


@dataclass(frozen=True)
class ModelFit(Fit):
    """``total_process_sd`` is the log-scale SD that next year's process error gives the total biomass."""

    model: str
    total_process_sd: float


def fit_model(inputs: ModelInputs, settings: Model) -> ModelFit:
    # Imported here so that a notebook which only reads cached fits does not wait for JAX.
    from shrimp.inference.estimation import estimate
    from shrimp.inference.runtime import jax
    from shrimp.models import density

    model, data = density.build(inputs, settings)
    parameters, states = starting_point(inputs, settings)
    quantities = density.quantity_names(inputs)
    fit = estimate(model, data, parameters, states, inputs.years, quantities, partial(at_boundary, inputs))
    # The model's own checks come first, since they name causes where the engine's name symptoms.
    fit = replace(fit, checks=(*model_checks(inputs, fit), *fit.checks))

    prepared = jax.jit(type(model).prepare, static_argnums=0)(model, fit.theta, data.constants)
    shares = inputs.tonnes[""] * np.exp(fit.states[-1, : len(inputs.sites)])
    process_sd = np.linalg.norm(shares / shares.sum() @ np.asarray(prepared.error_root)[0])
    return ModelFit(**vars(fit), model=inputs.model, total_process_sd=float(process_sd))
