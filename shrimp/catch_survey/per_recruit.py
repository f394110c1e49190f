"""Yield and eggs from one recruit, for a shrimp that changes sex (Thompson and Bell 1934; Gabriel and others 1989)."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from shrimp.catch_survey.settings import PerRecruit

MAX_F = 3.0


def per_recruit(
    schedule: pd.DataFrame, mortality: float, f: np.ndarray | float, options: PerRecruit
) -> tuple[np.ndarray, np.ndarray]:
    """Grams and eggs at each fully selected ``f``. ``schedule`` is ``life_history``, in order of age."""
    female = schedule["female_share"].to_numpy()
    female_g, male_g = schedule["female_weight_g"].to_numpy(), schedule["male_weight_g"].to_numpy()
    weight_g = female * female_g + (1 - female) * male_g
    fishing = np.multiply.outer(f, schedule["selectivity"].to_numpy())
    total = fishing + mortality
    alive = np.exp(total - total.cumsum(axis=-1))
    if options.plus_group:
        alive[..., -1] /= -np.expm1(-total[..., -1])
    caught = alive * fishing / total * -np.expm1(-total)
    spawning = alive * np.exp(-options.spawning_time * total)
    return caught @ weight_g, spawning @ (female * schedule["fecundity"].to_numpy())


def replacement_eggs(pairs: pd.DataFrame) -> float:
    """The eggs that it took to make one recruit in a median year. ``pairs`` is ``eggs_recruits``."""
    return 1 / float((pairs["recruits"] / pairs["eggs"]).median())


def reference_rates(
    schedule: pd.DataFrame, mortality: float, options: PerRecruit, replacement_eggs: float | None
) -> pd.DataFrame:
    """F is blank where no rate up to ``MAX_F`` meets the definition. ``replacement_eggs`` is per recruit, for F_med."""

    def slope(f: float) -> float:
        below, above = per_recruit(schedule, mortality, f + np.array([-1e-6, 1e-6]), options)[0]
        return float((above - below) / 2e-6)

    def short_of(eggs: float) -> Callable[[float], float]:
        return lambda f: float(per_recruit(schedule, mortality, f, options)[1] - eggs)

    unfished = short_of(0)(0)
    equations = {"F max": slope, "F 0.1": lambda f: slope(f) - 0.1 * slope(0)}
    for percent in options.spawning_percents:
        equations[f"F {percent:g}%"] = short_of(unfished * percent / 100)
    if replacement_eggs is not None:
        equations["F med"] = short_of(replacement_eggs)
    rates = [brentq(one, 0, MAX_F) if one(0) > 0 > one(MAX_F) else np.nan for one in equations.values()]
    grams, eggs = per_recruit(schedule, mortality, np.array(rates), options)
    table = pd.DataFrame({"point": list(equations), "f": rates, "yield_g": grams, "eggs": eggs})
    return table.assign(spawning_pct=100 * eggs / (unfished or np.nan))
