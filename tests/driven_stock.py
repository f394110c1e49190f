"""A simulated stock whose mortality, or production, follows last year's predators by a known amount."""

import numpy as np
import pandas as pd

YEARS = np.arange(1991, 2021)
# For each kg of predators: the change in log mortality, or in next year's log biomass.
EFFECTS = {"sdd": 0.05, "state-space": -0.02}


def driven_tables(model, seed):
    """The arguments of ``Assessment.from_tables``. The folder also has a ``bystander``, which has no effect."""
    rng, count = np.random.default_rng([seed, 28]), len(YEARS)
    predator, bystander = rng.normal(50, 10, (2, count))
    drive, recruits_t = (
        EFFECTS[model] * (predator - 50),
        1500 * np.exp(rng.normal(0, 0.15, count).cumsum() / 2),
    )
    rates, biomass_t = rng.uniform(0.03, 0.15, count), [20_000.0]
    for t in range(count - 1):
        now_t, catch_t = biomass_t[t], rates[t] * biomass_t[t]
        if model == "sdd":
            later_t = (1.25 * (now_t - catch_t) + 3 * recruits_t[t]) * np.exp(-0.35 * np.exp(drive[t]))
        else:
            later_t = (now_t + 0.5 * now_t * (1 - now_t / 25_000) - catch_t) * np.exp(drive[t])
        biomass_t.append(later_t * rng.lognormal(0, 0.04))
    index = pd.DataFrame({"year": YEARS, "biomass_t": biomass_t * rng.lognormal(0, 0.07, count)})
    species = {"predator": predator, "bystander": bystander}
    tables = {
        "index": index.assign(recruits_t=recruits_t * rng.lognormal(0, 0.2, count)),
        "catch_history": pd.DataFrame({"year": YEARS, "catch_t": rates * biomass_t}),
        "growth": pd.DataFrame({"year": YEARS, "g": 1.25, "g_recruits": 3.0}),
        "predators": pd.DataFrame(species, pd.Index(YEARS, name="year"))
        .melt(var_name="species", value_name="mean_kg_per_tow", ignore_index=False)
        .reset_index(),
    }
    settings = {"name": "Driven stock", "simulated": list(tables), "advice": {"model": model}}
    return {
        "settings": settings | {"model": {"recruit_catchability": 1}, "validation": {"run": False}}
    } | tables
