"""Fit a delay-difference model."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shrimp.advice.driver import Driver
from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.checks import at_boundary, model_checks
from shrimp.delay_difference.model.parameters import jittered, starting_point
from shrimp.delay_difference.model.priors import degeneracy, weak_priors
from shrimp.delay_difference.settings import Model
from shrimp.errors import InputError, Problem
from shrimp.inference.result import Fit, NamedFit, Parameter, require_converged
from shrimp.language import say

if TYPE_CHECKING:
    from shrimp.delay_difference.model.density import CompiledSurface
    from shrimp.delay_difference.model.seam.surface import SeamSurface


@dataclass(frozen=True)
class FitData:
    """What a fit was made from, which its tests and projections need. The frames are of the whole stock."""

    inputs: ModelInputs
    settings: Model
    survey: pd.DataFrame  # its own estimates of biomass
    growth: pd.DataFrame  # g and g_recruits, indexed by year
    measured_growth: pd.DataFrame  # the same, but blank where a rate was assumed
    driver: Driver | None = None

    @property
    def survey_t(self) -> pd.Series:
        """By year, where it is above zero."""
        return self.survey[self.survey["estimate"] > 0].set_index("year")["estimate"]


@dataclass(frozen=True, repr=False)
class ModelFit(NamedFit):
    """The two arrays are years by sites by size group."""

    last_covariate: float  # of natural mortality, as foreseen for next year
    total_process_sd: float  # on the log scale: what next year's process error does to the total biomass
    log_observation_means: np.ndarray  # of a positive observation
    process_errors: np.ndarray  # on the log scale
    plain_fault: str  # why the fit without weak priors would not do, if it was tried and would not
    source: FitData | None = field(default=None, kw_only=True)  # peels and other trial fits have none

    @property
    def data(self) -> FitData:
        if self.source is None:
            raise InputError(Problem("fit", "it is a peel or a trial fit", "give the full fit"))
        return self.source

    def expected_survey_t(self) -> pd.Series:
        return pd.Series(self.estimate("biomass_t") * np.exp(self.theta["log_q_I"]), self.years)

    def next_mortality(self, theta: dict[str, Any]) -> np.ndarray:
        """Its expected value, from the estimates or from draws of them."""
        return np.exp(theta["log_m0"] + theta["beta_m"] * self.last_covariate)

    def draws(self, count: int, seed: int) -> dict[str, np.ndarray]:
        """With next year's variability at its estimate: a normal approximation to a log SD can be absurd."""
        process_sd = np.full(count, self.total_process_sd)
        mortality_sd = np.full(count, np.exp(self.theta["log_sigma_eta"]))
        return super().draws(count, seed) | {"process_sd": process_sd, "mortality_sd": mortality_sd}


def fit_model(
    inputs: ModelInputs,
    settings: Model,
    near: Fit | None = None,
    standard_errors: bool = True,
    jitter_seed: int | None = None,
) -> ModelFit:
    """``near`` is a fit to arrays of the same shape to start from. ``jitter_seed`` scatters the starting values.

    Weak priors are added as the settings say: by default, only if the fit without them fails or degenerates.
    """
    attempt = partial(_fit, inputs, settings, near, standard_errors, jitter_seed)
    if settings.priors == "always":
        return attempt(penalised=True)
    plain = attempt(penalised=False)
    if settings.priors == "never" or not plain.plain_fault or not weak_priors(inputs, settings):
        return plain
    fit = attempt(penalised=True)
    seconds = {name: value + plain.seconds[name] for name, value in fit.seconds.items()}
    return replace(fit, plain_fault=plain.plain_fault, seconds=seconds)


def as_fitted(settings: Model, fit: ModelFit) -> Model:
    """For refits whose likelihoods are to be compared with this one's, which needs the same priors in each."""
    return settings.model_copy(update={"priors": "always" if fit.penalised else "never"})


def require_own_fit(fit: object) -> None:
    """For the verbs: a fit of one of these models, that passed its checks."""
    if not isinstance(fit, ModelFit):
        raise InputError(Problem("fit", "it is not of SDD, TLM or SEAM", "use delay_difference.fit"))
    require_converged(fit)


def possible_remedies(fit: ModelFit, settings: Model, has_own_knots: bool) -> dict[str, object]:
    """Changes of the settings that may mend a failed fit, with the mildest first."""
    changes: dict[str, object] = {}
    if not fit.penalised:
        changes["priors"] = "auto" if settings.priors == "never" else "always"
    if fit.model != "sdd":
        changes["observation"] = settings.other_observation
    if fit.model == "seam" and not has_own_knots and settings.knots > 3:
        changes["knots"] = settings.knots // 2
    if settings.fixed:
        changes["fixed"] = {}
    if settings.natural_mortality is None:
        changes["natural_mortality"] = settings.weak_priors.mean_mortality[0]
    return changes


def likelihood_surface(
    inputs: ModelInputs, settings: Model, penalised: bool, parameters: list[Parameter], states: np.ndarray
) -> SeamSurface | CompiledSurface:
    """``states`` start the search for the mode, and may lack the years that padding added."""
    # Imported here, so that reading a cached fit waits for neither, and a fit of SEAM does not wait for JAX.
    if inputs.spatial:
        from shrimp.delay_difference.model.seam.surface import SeamSurface

        return SeamSurface(inputs, settings, penalised, parameters, states)
    from shrimp.delay_difference.model import density

    states = np.pad(states, ((0, len(inputs.years) - len(states)), (0, 0)), mode="edge")
    return density.CompiledSurface(*density.build(inputs, settings, penalised), parameters, states)


def _fit(
    inputs: ModelInputs,
    settings: Model,
    near: Fit | None,
    standard_errors: bool,
    jitter_seed: int | None,
    penalised: bool,
) -> ModelFit:
    from shrimp.inference.estimation import maximise

    parameters, states = starting_point(inputs, settings)
    if jitter_seed is not None:
        parameters = jittered(parameters, jitter_seed)
    if near is not None and (np.exp(near.states[:, : len(inputs.sites)]) > inputs.catch).all():
        states = near.states
    padded = inputs.padded()
    surface = likelihood_surface(padded, settings, penalised, parameters, states)
    held = partial(at_boundary, inputs)
    whole = maximise(
        surface, padded.years, inputs.quantities, held, near=near, standard_errors=standard_errors
    )
    fit = whole.up_to(inputs.last_year or inputs.years[-1])
    # The model's own checks come first, since they name causes where the engine's name symptoms.
    fit = replace(fit, checks=(*model_checks(inputs, fit), *fit.checks), penalised=penalised)
    fault = degeneracy(inputs, fit) if fit.converged else say("the fit failed its checks")
    count = len(fit.years)
    process_sd, log_means, errors = surface.describe(whole.theta, whole.states)
    return ModelFit(
        **vars(fit),
        model=inputs.model,
        last_covariate=0.0 if inputs.next_covariate is None else float(inputs.next_covariate[count - 1]),
        total_process_sd=float(process_sd[count - 1]),
        log_observation_means=log_means[:count],
        process_errors=errors[:count],
        plain_fault="" if penalised else fault,
    )
