"""The models' parameters: their meaning, their limits, and starting values taken from the data."""

from dataclasses import replace

import numpy as np
import pandas as pd

from shrimp.delay_difference.model.arrays import ModelInputs, sufficient_statistics
from shrimp.delay_difference.settings import Model
from shrimp.inference.result import Parameter
from shrimp.language import english

MEANINGS = {
    "log_sigma_epsilon": english("SD of biomass observations"),
    "log_sigma_upsilon": english("SD of recruit observations"),
    "log_sigma_tau": english("SD of biomass process error"),
    "log_sigma_phi": english("SD of recruit process error"),
    "log_kappa_B": english("Inverse scale of the biomass field (1/km)"),
    "log_tau_B": english("Precision scale of the biomass field"),
    "log_kappa_R": english("Inverse scale of the recruit field (1/km)"),
    "log_tau_R": english("Precision scale of the recruit field"),
    "log_B0": english("Initial biomass"),
    "log_R0": english("Initial recruit biomass"),
    "log_m0": english("Mean natural mortality"),
    "log_sigma_eta": english("SD of yearly natural mortality"),
    "beta_m": english("Effect of the covariate on log mortality"),
    "logit_p_I": english("Chance that a tow has biomass"),
    "logit_p_R": english("Chance that a tow has recruits"),
    "log_q_I": english("Catchability of biomass"),
    "log_q_R": english("Catchability of recruits"),
}
FIELD_SD_MEANINGS = {"B": english("SD of the biomass field"), "R": english("SD of the recruit field")}
_LOG_SD_LIMITS = (np.log(1e-3), np.log(10))
_NEGLIGIBLE = 30.0  # exp(-30) stands for zero


def field_sd(theta: dict[str, float], group: str) -> float:
    return float(np.exp(-theta[f"log_kappa_{group}"] - theta[f"log_tau_{group}"]) / np.sqrt(4 * np.pi))


def field_range_km(theta: dict[str, float], group: str) -> float:
    return float(np.sqrt(8) * np.exp(-theta[f"log_kappa_{group}"]))


def range_limits_km(inputs: ModelInputs) -> tuple[float, float]:
    """Below the first the knots are independent; above the second they move as one."""
    distances = inputs.distances_km()
    return distances[distances > 0].min() / 2, 20 * distances.max()


def starting_point(inputs: ModelInputs, settings: Model) -> tuple[list[Parameter], np.ndarray]:
    """Every parameter of the model, fixed or free, and feasible states."""
    statistics = sufficient_statistics(inputs)
    bound, (a, b) = settings.recruit_catchability_bound, settings.recruit_catchability_beta
    fixed = _fixed_values(inputs, settings, statistics)
    log_q = np.array([fixed["log_q_I"], fixed.get("log_q_R", np.log(bound + (a - 1) / (a + b - 2)))])
    log_states = _smoothed_log_means(statistics) - log_q
    log_states[..., 0] = np.log(np.maximum(np.exp(log_states[..., 0]), 2 * inputs.catch))

    positives, empties, scatter = (
        statistics[name].sum(axis=(0, 1)) for name in ("positives", "empties", "scatter")
    )
    replicates = positives - (statistics["positives"] > 0).sum(axis=(0, 1))
    log_sd = np.log((scatter + 0.3**2) / (replicates + 1)) / 2
    precise = (1 / np.sqrt(2 * positives + 25)).tolist()
    parameters = [
        Parameter("log_sigma_epsilon", log_sd[0], *_LOG_SD_LIMITS, scale=precise[0]),
        Parameter("log_sigma_upsilon", log_sd[1], *_LOG_SD_LIMITS, scale=precise[1]),
        *_process_parameters(inputs),
        Parameter("log_B0", log_states[0, :, 0].mean(), scale=0.2),
        Parameter("log_R0", log_states[0, :, 1].mean(), scale=0.5),
        Parameter("log_m0", np.log(0.3), np.log(1e-3), np.log(5), scale=0.15),
        Parameter("log_sigma_eta", np.log(0.3), _LOG_SD_LIMITS[0], np.log(3), scale=0.4),
    ]
    for name, hits, misses in zip(("logit_p_I", "logit_p_R"), positives + 0.5, empties + 0.5, strict=True):
        parameters.append(Parameter(name, np.log(hits / misses), scale=np.sqrt(1 / hits + 1 / misses)))
    parameters += [
        Parameter("beta_m", 0.0, scale=0.1),
        Parameter("log_q_I", log_q[0]),
        Parameter("log_q_R", log_q[1], np.log(bound + 1e-3), np.log(bound + 1 - 1e-3), scale=0.15),
    ]
    parameters = [replace(p, start=fixed[p.name], fixed=True) if p.name in fixed else p for p in parameters]
    states = np.column_stack([log_states[..., 0], log_states[..., 1], np.zeros(len(inputs.years))])
    return parameters, states


def jittered(parameters: list[Parameter], seed: int) -> list[Parameter]:
    """Each free parameter's start moved by up to 0.7, which is a factor of two, but kept off its limits."""
    rng = np.random.default_rng(seed)
    ranges = [
        (max(p.start - 0.7, (p.start + p.lower) / 2), min(p.start + 0.7, (p.start + p.upper) / 2))
        for p in parameters
    ]
    return [
        p if p.fixed else replace(p, start=rng.uniform(*limits))
        for p, limits in zip(parameters, ranges, strict=True)
    ]


def _fixed_values(
    inputs: ModelInputs, settings: Model, statistics: dict[str, np.ndarray]
) -> dict[str, float]:
    fixed = {"log_q_I": np.log(settings.catchability)}
    if inputs.covariate is None:
        fixed["beta_m"] = 0.0
    if settings.natural_mortality is not None:
        fixed |= {"log_m0": np.log(settings.natural_mortality), "log_sigma_eta": -_NEGLIGIBLE}
    if settings.recruit_catchability is not None:
        fixed["log_q_R"] = np.log(settings.recruit_catchability)
    if settings.initial == "diffuse" and not inputs.spatial:
        fixed |= {"log_B0": 0.0, "log_R0": 0.0}  # they do not enter the density
    for name, empties in zip(("logit_p_I", "logit_p_R"), statistics["empties"].sum(axis=(0, 1)), strict=True):
        if empties == 0:  # the estimate is exactly one, which has no logit
            fixed[name] = _NEGLIGIBLE
    has_no_tows = inputs.model == "sdd"
    return fixed | {name: x for name, x in settings.fixed.items() if not (has_no_tows and "logit" in name)}


def _process_parameters(inputs: ModelInputs) -> list[Parameter]:
    sds = (0.3, 0.5)
    if not inputs.spatial:
        names = ("log_sigma_tau", "log_sigma_phi")
        return [
            Parameter(name, np.log(sd), *_LOG_SD_LIMITS, 0.3) for name, sd in zip(names, sds, strict=True)
        ]
    shortest, longest = range_limits_km(inputs)
    distances = inputs.distances_km()
    spacing = np.median(np.sort(distances)[:, 1])
    # A biomass field much smoother than the data makes the first searches for the states slow.
    ranges_km = (min(distances.max() / 2, max(4 * spacing, 2 * shortest)), distances.max() / 2)
    lowest, highest = np.log(np.sqrt(8) / np.array([2 * longest, shortest / 2]))
    parameters = []
    for group, sd, range_km in zip("BR", sds, ranges_km, strict=True):
        log_kappa = np.log(np.sqrt(8) / range_km)
        log_tau = -log_kappa - np.log(np.sqrt(4 * np.pi) * sd)
        parameters += [
            Parameter(f"log_kappa_{group}", log_kappa, lowest, highest, scale=0.15),
            Parameter(f"log_tau_{group}", log_tau, log_tau - 8, log_tau + 8, scale=0.15),
        ]
    return parameters


def _smoothed_log_means(statistics: dict[str, np.ndarray]) -> np.ndarray:
    """Log mean observations (years, sites, 2), pulled towards a year effect times a site effect."""
    count, total = statistics["positives"] + statistics["empties"], statistics["total"]
    overall = np.maximum(total.sum(axis=(0, 1)), 1e-9) / np.maximum(count.sum(axis=(0, 1)), 1)
    site_effect = (total.sum(axis=0) / overall + 1) / (count.sum(axis=0) + 1)
    expected = (count * site_effect).sum(axis=1)
    year_mean = pd.DataFrame(total.sum(axis=1) / np.maximum(expected, 1e-9))
    log_year_mean = np.log(year_mean.where(year_mean > 0)).interpolate(limit_direction="both").fillna(0)
    guess = np.exp(log_year_mean.to_numpy())[:, None] * site_effect
    return np.log((total + 3 * guess) / (count + 3))
