"""Whether a production model's estimates could be those of a real stock."""

import numpy as np

from shrimp.inference.result import Check
from shrimp.methods.catch_survey.production.inputs import ProductionInputs

_R = (0.015, 2.0)  # from the least resilient fishes to beyond the most (Froese and others 2017)
_CATCHABILITY = (0.05, 10.0)
_MAX_F = 2.3  # takes nine tenths of a stock in a year
_MAX_K_OVER_CATCH = 1000
_DEPLETED, _OVERFULL = 0.25, 2.0
_EARLY_YEARS, _LIGHT_CATCH = 3, 0.25
_WORDS = {
    "r": "the growth rate r",
    "msy_t": "MSY in tonnes",
    "b1_over_k": "the first biomass over K",
    "process_sd": "the process SD",
    "q": "the catchability of ",
    "index_sd": "the observation SD of ",
}


def in_words(parameter: str) -> str:
    kind, _, index = parameter.partition("[")
    return _WORDS[kind] + index.removesuffix("]")


def check(
    inputs: ProductionInputs, values: dict[str, float], f: np.ndarray, is_start_given: bool = False
) -> Check:
    """``values`` has ``r``, ``k_t``, ``b1_over_k`` and each ``q[NAME]``, and ``f`` is by year."""
    faults, first, f = [], values["b1_over_k"], np.nan_to_num(f)
    if not _R[0] < values["r"] < _R[1]:
        faults.append(f"The growth rate r is {values['r']:.2g} a year, outside {_R[0]:g} to {_R[1]:g}.")
    if not inputs.swept_area and values["k_t"] > _MAX_K_OVER_CATCH * inputs.highest_catch:
        faults.append("The catch is too small a part of the stock to give its size.")
    is_young = np.nanmean(inputs.catch[:_EARLY_YEARS]) < _LIGHT_CATCH * inputs.highest_catch
    if not is_start_given and first < _DEPLETED and is_young:
        faults.append(
            f"The stock of {inputs.years[0]} is put at {first:.0%} of K, though it was barely fished."
        )
    if not is_start_given and first > _OVERFULL:
        faults.append(f"The stock of {inputs.years[0]} is put at {first:.1f} times K.")
    if f.max() > _MAX_F:
        faults.append(
            f"F is {f.max():.1f} in {inputs.years[f.argmax()]}, which would take nearly all of the stock. "
            "Check that year's catch and index."
        )
    for name in inputs.swept_area:
        if not _CATCHABILITY[0] < (q := values[f"q[{name}]"]) < _CATCHABILITY[1]:
            faults.append(f"{name} is swept-area biomass, yet is put at {q:.2g} times the stock.")
    if faults:
        return Check("plausibility", "fail", " ".join(faults))
    return Check("plausibility", "pass", "The growth rate, the stock's size and F are all plausible.")
