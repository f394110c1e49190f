"""Fit a delay-difference model by NUTS."""

import re
import time
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.checks import catch_check
from shrimp.delay_difference.model.fitting import ModelFit, as_fitted, fit_model
from shrimp.delay_difference.model.parameters import starting_point
from shrimp.delay_difference.model.priors import weak_priors
from shrimp.delay_difference.settings import Model, Nuts
from shrimp.inference.result import Parameter
from shrimp.settings import LogNormal

# Half-normal priors on these SDs allow zero, which is what makes NUTS useful where an estimate collapses.
HALF_NORMAL_SCALES = {
    "log_sigma_tau": 0.5,
    "log_sigma_phi": 1.0,
    "log_sigma_eta": 0.5,
    "log_tau_B": 0.5,
    "log_tau_R": 1.0,
}
# Normal on the estimation scale: mean (None for the starting value, which the data give) and SD.
NORMAL_PRIORS = {
    "log_sigma_epsilon": (np.log(0.4), 0.6),
    "log_sigma_upsilon": (np.log(0.7), 0.6),
    "log_m0": (np.log(0.3), 1.0),
    "beta_m": (0.0, 1.0),
    "logit_p_I": (0.0, 5.0),
    "logit_p_R": (0.0, 5.0),
    "log_B0": (None, 2.0),
    "log_R0": (None, 2.0),
    "log_kappa_B": (None, 1.5),
    "log_kappa_R": (None, 1.5),
}
_SMALL_SD = 0.1


@dataclass(frozen=True, repr=False)
class SampledFit(ModelFit):
    """Estimates are posterior medians and limits are quantiles. ``samples`` has the covariance's columns."""

    samples: np.ndarray
    process_sds: np.ndarray
    diagnostics: dict[str, float]

    def series(self, quantity: str | None = None) -> pd.DataFrame:
        table = super().series(quantity)
        draws = self._by_name(self.samples)
        names = table["quantity"].unique()
        limits = np.hstack([np.quantile(draws[name], [0.025, 0.975], axis=0) for name in names])
        return table.assign(lower=limits[0], upper=limits[1])

    def only(self, quantity: str) -> Self:
        return replace(super().only(quantity), samples=self.samples[:, self._columns(quantity)])

    def draws(self, count: int, seed: int) -> dict[str, np.ndarray]:
        """The samples in random order, repeated if there are too few."""
        rows = np.resize(np.random.default_rng(seed).permutation(len(self.samples)), count)
        draws = self._by_name(self.samples[rows])
        return draws | {"process_sd": self.process_sds[rows], "mortality_sd": np.exp(draws["log_sigma_eta"])}


def sample_model(inputs: ModelInputs, settings: Model, options: Nuts, seed: int) -> SampledFit:
    """Needs no successful Laplace fit: that only shapes the sampler's steps, and says whether weak priors apply."""
    from shrimp.delay_difference.model import density
    from shrimp.delay_difference.model.posterior import Posterior, Problem
    from shrimp.inference import nuts

    started = time.perf_counter()
    model, data = density.build(inputs, settings)
    parameters = starting_point(inputs, settings)[0]
    names = tuple(parameter.name for parameter in parameters)
    first = fit_model(inputs, settings)
    weak = weak_priors(inputs, settings) if first.penalised else {}
    pilot = _pilot_fit(inputs, as_fitted(settings, first), parameters, first)
    means, scales = zip(*(_prior(parameter, weak) for parameter in parameters), strict=True)
    is_fixed = np.array([parameter.fixed for parameter in parameters])
    starts = np.array([parameter.start for parameter in parameters])
    is_half_normal = np.isin(names, list(HALF_NORMAL_SCALES.keys() - weak.keys()))
    problem = Problem(data, is_fixed, starts, np.array(means), np.array(scales), is_half_normal, pilot.states)
    target = Posterior(options.warmup, options.draws_per_chain, model, names)
    centre = target.centre(pilot.theta, problem)
    outputs, divergences = nuts.sample(target, problem, centre, _rough_covariance(pilot, is_fixed), seed)

    diagnostics, checks = nuts.diagnose(outputs["sample"], divergences)
    samples = outputs["sample"].reshape(-1, outputs["sample"].shape[-1])
    median, states = np.median(samples, axis=0), np.median(outputs["states"], axis=(0, 1))
    theta = dict(zip(names, median.tolist(), strict=False))
    _, log_means, errors = map(np.asarray, density.describe(model, theta, states, data))
    summary = replace(
        pilot,
        theta=theta,
        fixed=tuple(np.array(names)[is_fixed].tolist()),
        held=(),
        penalised=first.penalised,
        plain_fault=first.plain_fault,
        states=states,
        log_series=median[len(names) :].reshape(pilot.log_series.shape),
        covariance=np.cov(samples.T),
        nll=np.nan,
        max_gradient=np.nan,
        checks=(*checks, catch_check(inputs, states, all(check.status != "fail" for check in checks))),
        seconds={"compile": 0.0, "fit": time.perf_counter() - started},
        total_process_sd=float(np.median(outputs["process_sd"])),
        log_observation_means=log_means,
        process_errors=errors,
    )
    process_sds = outputs["process_sd"].ravel()
    return SampledFit(**vars(summary), samples=samples, process_sds=process_sds, diagnostics=diagnostics)


def _prior(parameter: Parameter, weak: dict[str, LogNormal]) -> tuple[float, float]:
    if parameter.name in weak:
        return np.log(weak[parameter.name][0]), weak[parameter.name][1]
    mean, scale = NORMAL_PRIORS.get(parameter.name, (0.0, HALF_NORMAL_SCALES.get(parameter.name, 1.0)))
    return parameter.start if mean is None else mean, scale


def _pilot_fit(inputs: ModelInputs, settings: Model, parameters: list[Parameter], fit: ModelFit) -> ModelFit:
    """A Laplace fit in which no SD is near zero; failing that, one with all of them at their starting values."""
    free = {parameter.name: parameter.start for parameter in parameters if not parameter.fixed}
    spreads = {name: start for name, start in free.items() if re.search("sigma|kappa|tau", name)}
    least = np.log(_SMALL_SD)
    small = {name: least for name in spreads if "sigma" in name and fit.theta[name] < least}
    small |= {name: start for name, start in spreads.items() if name in fit.held and name not in small}
    for fixed in (small, spreads, free):
        if fit.converged and not small:
            break
        fit, small = fit_model(inputs, settings.model_copy(update={"fixed": settings.fixed | fixed})), {}
    return fit


def _rough_covariance(pilot: ModelFit, is_fixed: np.ndarray) -> np.ndarray:
    """Of the parameters' coordinates: the pilot's where it has one, but never wider than a unit SD."""
    names = list(pilot.theta)
    transformed = ("log_q_R", "log_tau_B", "log_tau_R")
    known = ~np.isin(names, [*pilot.fixed, *pilot.held, *transformed]) & pilot.converged
    covariance = np.diag(np.where(is_fixed, 1.0, 0.4**2))
    covariance[np.ix_(known, known)] = pilot.covariance[: len(names), : len(names)][np.ix_(known, known)]
    shrink = 1 / np.maximum(np.sqrt(np.diag(covariance)), 1)
    return covariance * np.outer(shrink, shrink)
