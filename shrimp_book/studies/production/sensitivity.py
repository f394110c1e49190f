"""How the state-space model's result moves with its priors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtr

from shrimp.errors import InputError, Problem
from shrimp.language import own_words, say
from shrimp.production.inputs import ProductionInputs
from shrimp.production.settings import Prior, Production
from shrimp.production.state_space import fit_state_space
from shrimp_book.cache import cached


def under_other_priors(inputs: ProductionInputs, options: Production, factor: float = 2) -> pd.DataFrame:
    """The adopted priors, and then each median divided and multiplied by ``factor``. A failed fit's row is blank."""
    if not factor > 1:
        raise InputError(Problem("factor", f"{factor} is not above 1", "use one such as 2"))
    varied = {"r": say("Growth rate"), "process_sd": say("Process SD")}
    varied |= (
        {"catchability": say("Catchability")}
        if inputs.swept_area
        else {"msy_over_catch": say("MSY over top catch")}
    )
    varied |= (
        {"extra_sd": say("Extra index SD")} if inputs.known_log_se().any() else {"index_sd": say("Index SD")}
    )
    if not options.b1_over_k:
        varied["b1_over_k"] = say("First biomass over K")
    cases = {say("As adopted"): options}
    for name, words in varied.items():
        for label, prior in _others(getattr(options.priors, name), words, factor, inputs, options):
            cases[label] = options.model_copy(
                update={"priors": options.priors.model_copy(update={name: prior})}
            )
    rows = [{"priors": label} | cached(last_year, inputs, case) for label, case in cases.items()]
    return pd.DataFrame(rows, columns=["priors", "biomass_t", "msy_t", "b_over_bmsy", "p_above_half"])


def _others(
    prior: Prior | dict[str, Prior], words: str, factor: float, inputs: ProductionInputs, options: Production
) -> Iterator[tuple[str, Prior | dict[str, Prior]]]:
    """Priors that are given by index are varied one at a time."""
    if isinstance(prior, dict):
        for index in inputs.swept_area:
            own = say("Catchability of {index}", index=own_words(index))
            for label, other in _either_side(options.priors.catchability_of(index), own, factor):
                yield label, prior | {index: other}
    else:
        yield from _either_side(prior, words, factor)


def _either_side(prior: Prior, words: str, factor: float) -> Iterator[tuple[str, Prior]]:
    for median in (prior[0] / factor, prior[0] * factor):
        yield say("{prior} {median:.2g}", prior=words, median=median), (median, prior[1])


def last_year(inputs: ProductionInputs, options: Production) -> dict[str, float]:
    fit = fit_state_space(inputs, options)
    if not fit.converged:
        return {}
    last = fit.series("b_over_bmsy").iloc[-1]
    return {
        "biomass_t": fit.estimate("biomass_t")[-1],
        "msy_t": np.exp(fit.theta["log_msy_t"]),
        "b_over_bmsy": last["estimate"],
        "p_above_half": ndtr(np.log(2 * last["estimate"]) / last["log_se"]),
    }
