"""True sizes, weights and growth, by quadrature over length. It shares no code with their estimation."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit
from scipy.stats import lognorm

from shrimp_book.examples.ess.settings import Biology, Simulation, along

LENGTHS_MM = np.arange(40, 361) / 10
_STAGES = np.array(["male", "transitional", "primiparous", "multiparous"], object)
_STAGE_STARTS_MM = np.array([0, 0.7, 2.2])  # how far past its transition a shrimp enters each later stage
_TRANSITION_SCALE_MM = 0.7


@dataclass(frozen=True)
class Sizes:
    """Arrays are years by strata, then lengths or size group (main trawl, recruits)."""

    length_shares: np.ndarray
    recruit_length_shares: np.ndarray  # by length only
    condition: np.ndarray  # multiplies weight at length
    growth: np.ndarray
    transition_mm: np.ndarray  # by year only: the length at which half are spawners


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
    # Strong classes fade with age.
    year_class = along(simulation.recruits_t, years[:, None] - ages + 1) ** 0.4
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
    return Sizes(shares, recruit_shares, condition, growth, np.full(len(years), np.nan))


def with_maturity(sizes: Sizes, simulation: Simulation, biomass_t: np.ndarray) -> Sizes:
    """Find each year's length at transition, so that SSB is the share of biomass that the settings ask for."""
    weights = sizes.length_shares * weight_g(LENGTHS_MM, simulation.biology)
    by_length = (
        np.einsum("ts,tsl->tl", biomass_t / weights.sum(axis=2), weights) / biomass_t.sum(axis=1)[:, None]
    )

    def excess(transition_mm: float, shares: np.ndarray, wanted: float) -> float:
        return shares @ expit((LENGTHS_MM - transition_mm) / _TRANSITION_SCALE_MM) - wanted

    years = zip(by_length, simulation.path("ssb_fraction"), strict=True)
    return replace(sizes, transition_mm=np.array([brentq(excess, 5, 35, year) for year in years]))


def draw_shrimp(
    biology: Biology,
    sizes: Sizes,
    t: int,
    stratum: int,
    plumpness: np.ndarray,
    rng: np.random.Generator,
    selectivity: np.ndarray | float = 1.0,
) -> dict[str, np.ndarray]:
    """One shrimp for each value of ``plumpness``, which multiplies its weight. A few are not weighed."""
    count, shares = len(plumpness), sizes.length_shares[t, stratum] * selectivity
    length_mm = rng.choice(LENGTHS_MM, count, p=shares / shares.sum())
    error = rng.lognormal(-(biology.weight_sd**2) / 2, biology.weight_sd, count)
    grams = (weight_g(length_mm, biology) * sizes.condition[t, stratum] * plumpness * error).round(2)
    past_transition_mm = length_mm - rng.logistic(sizes.transition_mm[t], _TRANSITION_SCALE_MM, count)
    stage = _STAGES[np.searchsorted(_STAGE_STARTS_MM, past_transition_mm)]
    weighed_g = np.where(rng.random(count) < 0.02, np.nan, grams)
    return {"carapace_mm": length_mm, "weight_g": weighed_g, "stage": stage}


def sample_table(samples: list[dict[str, Any]]) -> pd.DataFrame:
    """One row a shrimp, from what ``draw_shrimp`` gives and labels. A frame for each sample would be slow."""
    columns = {
        name: np.concatenate([np.broadcast_to(sample[name], len(sample["stage"])) for sample in samples])
        for name in samples[0]
    }
    return pd.DataFrame(columns)
