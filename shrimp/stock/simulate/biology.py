"""True sizes, weights and growth, by quadrature over length. It shares no code with their estimation."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import lognorm

from shrimp.stock.simulate.settings import Biology, Simulation, along

LENGTHS_MM = np.arange(40, 361) / 10


@dataclass(frozen=True)
class Sizes:
    """Arrays are years by strata, then lengths or size group (main trawl, recruits)."""

    length_shares: np.ndarray
    recruit_length_shares: np.ndarray  # by length only
    condition: np.ndarray  # multiplies weight at length
    growth: np.ndarray


def weight_g(length_mm: np.ndarray, biology: Biology) -> np.ndarray:
    return biology.weight_a * length_mm**biology.weight_b


def length_shares_at_age(ages: np.ndarray, biology: Biology) -> np.ndarray:
    """Ages by lengths: lognormal about the von Bertalanffy curve, with one SD."""
    mean = biology.asymptotic_mm * (1 - np.exp(-biology.growth_k * (ages[:, None] - biology.growth_t0)))
    variance = np.log1p((biology.length_sd_mm / mean) ** 2)
    density = lognorm.pdf(LENGTHS_MM, np.sqrt(variance), scale=mean * np.exp(-variance / 2))
    return density / density.sum(axis=1, keepdims=True)


def make_sizes(simulation: Simulation, rng: np.random.Generator) -> Sizes:
    biology, years = simulation.biology, simulation.years
    ages = np.array(list(biology.numbers_at_age))
    year_class = (
        along(simulation.recruits_t, years[:, None] - ages + 1) ** 0.4
    )  # strong classes fade with age
    lean = np.exp(-simulation.by_stratum("youth")[:, None] * ages)
    numbers = np.array(list(biology.numbers_at_age.values())) * year_class[:, None] * lean
    shares = numbers / numbers.sum(axis=2, keepdims=True) @ length_shares_at_age(ages, biology)
    recruit_shares = length_shares_at_age(np.array([1]), biology)[0] * (LENGTHS_MM <= 10)
    recruit_shares /= recruit_shares.sum()

    condition = np.exp(biology.condition_sd * rng.standard_normal(shares.shape[:2]))
    change = np.vstack([condition[1:], condition[-1:]]) / condition
    gain = np.maximum(biology.asymptotic_mm - LENGTHS_MM, 0) * (1 - np.exp(-biology.growth_k))
    now, later = weight_g(LENGTHS_MM, biology), weight_g(LENGTHS_MM + gain, biology)
    growth = np.stack(
        [change * (group @ later) / (group @ now) for group in (shares, recruit_shares)], axis=2
    )
    return Sizes(shares, recruit_shares, condition, growth)
