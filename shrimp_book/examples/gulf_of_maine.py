"""A stock that obeys the catch-survey equation, seen through landings, lengths and paired tows."""

import numpy as np
import pandas as pd
from scipy.special import expit

from shrimp_book.examples.ess.settings import every_combination
from shrimp_book.examples.small import SmallSimulation

MORTALITY, CATCHABILITY, SELECTIVITY = 0.25, 0.7, (0.6, -12.6)
_LENGTHS_MM = np.arange(10.0, 33)
_STRATA_KM2 = {"1": 2400, "3": 3100, "6": 2700, "8": 1900}
_STATES = {"Maine": 0.75, "New Hampshire": 0.17, "Massachusetts": 0.08}
_MONTHS = {12: 0.15, 1: 0.3, 2: 0.35, 3: 0.2}


def _weight_g(length_mm: np.ndarray) -> np.ndarray:
    return 0.0006 * length_mm**3


def _kept(length_mm: np.ndarray) -> np.ndarray:
    return expit(SELECTIVITY[0] * length_mm + SELECTIVITY[1])


def make_tables(simulation: SmallSimulation, strata: dict, crs: str) -> dict[str, pd.DataFrame]:
    rng, years, f = np.random.default_rng(simulation.seed), simulation.years, simulation.path("f")
    recruits = simulation.path("recruits") * rng.lognormal(0, 0.25, len(years))
    postrecruits = [1000.0]
    for t in range(len(years) - 1):
        postrecruits.append((postrecruits[t] + recruits[t]) * np.exp(-MORTALITY - f[t]))
    truth = np.column_stack([recruits, postrecruits])
    catch = truth.sum(axis=1) * np.exp(-MORTALITY / 2) * -np.expm1(-f)

    # Each year's lengths are the mix of a young and an old mode that the selectivity method splits into the truth.
    modes = np.exp(-(((_LENGTHS_MM - np.array([[16], [26]])) / np.array([[1.6], [2]])) ** 2) / 2)
    grown_mm = _LENGTHS_MM + (35.2 - _LENGTHS_MM) * -np.expm1(-0.36)
    split = np.array([(1 - _kept(_LENGTHS_MM)) * _kept(grown_mm), _kept(_LENGTHS_MM)])
    at_length = truth @ np.linalg.inv(modes @ split.T) @ modes
    biomass_t = at_length * split.sum(axis=0) @ _weight_g(_LENGTHS_MM)

    tows = every_combination(year=years, stratum=_STRATA_KM2, tow=range(simulation.tows_per_year // 4))
    seen = CATCHABILITY * at_length
    tilt = np.exp(rng.normal(0, 0.15, (len(years), 1)) * (_LENGTHS_MM - 21) / 5)
    counts = rng.poisson((seen * tilt)[tows["year"] - years[0]] * rng.lognormal(0, 0.6, (len(tows), 1)))
    lengths = pd.DataFrame(
        counts, pd.MultiIndex.from_frame(tows), pd.Index(_LENGTHS_MM, name="carapace_mm")
    ).stack()

    cells = every_combination(year=years[:-1], state=_STATES, month=_MONTHS)
    t = cells["year"] - years[0]
    weight_g = (
        rng.normal(10, 0.6, len(years))[t] + (cells["month"] == 2) * 0.8 + rng.normal(0, 0.3, len(cells))
    ).round(2)
    catch_t = (catch[t] * cells["state"].map(_STATES) * cells["month"].map(_MONTHS) * weight_g).round(1)
    reported_t = (catch_t * rng.uniform(0.5, 0.9, len(cells))).round(1)
    per_trip_t = 0.5 * (biomass_t[t] / biomass_t.mean()) ** 0.5 * rng.lognormal(0, 0.1, len(cells))
    landings = cells.assign(
        catch_t=catch_t, mean_weight_g=weight_g.mask(rng.random(len(cells)) < 0.08), reported_t=reported_t
    )

    paired = every_combination(tow=range(1, 6), carapace_mm=np.arange(13.5, 29))
    ages = np.arange(2, 8)
    age_mm = 35.2 * -np.expm1(-0.36 * ages)
    female_share = expit(age_mm - 24.5).round(3)
    schedule = {
        "age": ages,
        "selectivity": _kept(age_mm),
        "male_weight_g": _weight_g(age_mm),
        "female_weight_g": 1.1 * _weight_g(age_mm),
    }
    mean_t = biomass_t * -np.expm1(-f / 2) / (f / 2)

    def index(name: str, timing: str, expected: np.ndarray, sd: float) -> pd.DataFrame:
        values = expected * rng.lognormal(0, sd, len(years))
        return pd.DataFrame({"year": years, "index": name, "timing": timing, "value": values})

    indices = [
        ("Summer survey", "start", 0.001 * biomass_t, 0.15),
        ("Autumn survey", "mean", 0.0002 * mean_t, 0.3),
    ]
    return {
        "strata": pd.DataFrame(_STRATA_KM2.items(), columns=["stratum", "area_km2"]),
        "survey_catches": lengths[lengths > 0].reset_index(name="number"),
        "monthly_landings": landings.assign(reported_trips=np.ceil(reported_t / per_trip_t)),
        "paired_tows": paired.assign(
            control_n=rng.poisson(150, len(paired)),
            experimental_n=rng.poisson(150 * _kept(paired["carapace_mm"])),
        ),
        "catch_history": landings.groupby("year", as_index=False)["catch_t"].sum(),
        "indices": pd.concat(index(*one) for one in indices),
        "life_history": pd.DataFrame(
            schedule | {"female_share": female_share, "fecundity": (0.07 * age_mm**3).round()}
        ),
        "eggs_recruits": pd.DataFrame(
            {"year": years[2:], "eggs": 1400 * truth[:-2, 1], "recruits": recruits[2:]}
        ),
        "truth/series": pd.DataFrame(
            {
                "year": years,
                "recruits": recruits,
                "postrecruits": postrecruits,
                "biomass_t": biomass_t,
                "f": f,
            }
        ),
    }
