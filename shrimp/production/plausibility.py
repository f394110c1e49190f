"""Whether a production model's estimates could be those of a real stock."""

import numpy as np

from shrimp.inference.result import Check
from shrimp.language import english, joined, own_words, say
from shrimp.production.inputs import ProductionInputs
from shrimp.production.settings import Production

_R = (0.015, 2.0)  # from the least resilient fishes to beyond the most (Froese and others 2017)
_CATCHABILITY = (0.05, 10.0)
_MAX_F = 2.3  # takes nine tenths of a stock in a year
_MAX_K_OVER_CATCH = 1000
_DEPLETED, _OVERFULL = 0.25, 2.0
_EARLY_YEARS, _LIGHT_CATCH = 3, 0.25
_WORDS = {
    "r": english("the growth rate r"),
    "msy_t": english("MSY in tonnes"),
    "b1_over_k": english("the first biomass over K"),
    "process_sd": english("the process SD"),
    "q": english("the catchability of {index}"),
    "index_sd": english("the observation SD of {index}"),
}


def in_words(parameter: str) -> str:
    kind, _, index = parameter.partition("[")
    return say(_WORDS[kind], index=own_words(index.removesuffix("]")))


def check(
    inputs: ProductionInputs,
    options: Production,
    values: dict[str, float],
    f: np.ndarray,
    is_start_given: bool = False,
) -> Check:
    """``values`` has ``r``, ``k_t``, ``b1_over_k`` and each ``q[NAME]``, and ``f`` is by year."""
    faults, year, first, f = [], inputs.years[0], values["b1_over_k"], np.nan_to_num(f)
    if not _R[0] < values["r"] < _R[1]:
        rates = {"r": values["r"], "lowest": _R[0], "highest": _R[1]}
        faults.append(say("The growth rate r is {r:.2g} a year, outside {lowest:g} to {highest:g}.", **rates))
    if not inputs.swept_area and values["k_t"] > _MAX_K_OVER_CATCH * inputs.highest_catch:
        faults.append(say("The catch is too small a part of the stock to give its size."))
    is_young = np.nanmean(inputs.catch[:_EARLY_YEARS]) < _LIGHT_CATCH * inputs.highest_catch
    if not is_start_given and first < _DEPLETED and is_young:
        fault = english("The stock of {year} is put at {share:.0%} of K, though it was barely fished.")
        faults.append(say(fault, year=year, share=first))
    if not is_start_given and first > _OVERFULL:
        faults.append(say("The stock of {year} is put at {ratio:.1f} times K.", year=year, ratio=first))
    if f.max() > _MAX_F:
        fault = english(
            "F is {f:.1f} in {year}, which would take nearly all of the stock. Check that year's catch and index."
        )
        faults.append(say(fault, f=f.max(), year=inputs.years[f.argmax()]))
    for name in inputs.swept_area:
        q, expected = values[f"q[{name}]"], options.priors.catchability_of(name)[0]
        if not _CATCHABILITY[0] * min(expected, 1) < q < _CATCHABILITY[1] * max(expected, 1):
            fault = english("{index} is swept-area biomass, yet is put at {q:.2g} times the stock.")
            faults.append(say(fault, index=own_words(name), q=q))
    passed = say("The growth rate, the stock's size and F are all plausible.")
    return Check(english("plausibility"), "fail" if faults else "pass", joined(faults) or passed)
