"""How much of the state-space model's result rests on its priors."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from shrimp.errors import InputError, Problem
from shrimp.inference.bootstrap import LIMITS
from shrimp.inference.result import AnyFit, TableFit, by_year, parameter
from shrimp.production.fitting import ProductionFit
from shrimp.production.inputs import ProductionInputs
from shrimp.production.settings import Prior, Production
from shrimp.production.state_space import fit_state_space

LITTLE_LEARNT = 0.8  # the estimate's log SD over the prior's


def beside_estimates(fit: TableFit) -> tuple[pd.DataFrame, list[str]]:
    """Each prior with its 80% limits, and the names of those to which the data add little."""
    table = fit.parameters().dropna(subset="prior_median")
    median, spread = table["prior_median"], np.exp(ndtri(LIMITS[1]) * table["prior_log_sd"])
    assumed = table["name"][table["se"] / table["estimate"] > LITTLE_LEARNT * table["prior_log_sd"]]
    return table.assign(prior_lower=median / spread, prior_upper=median * spread), list(assumed)


def under_other_priors(fit: ProductionFit, factor: float = 2) -> pd.DataFrame:
    """The adopted priors, and then each median divided and multiplied by ``factor``. A failed fit's row is blank."""
    if not factor > 1:
        raise InputError(Problem("factor", f"{factor} is not above 1", "use one such as 2"))
    inputs, priors = fit.data.inputs, fit.options.priors
    rows = [{"prior": "", "of": ""} | last_year(fit.whole)]
    for name, index, (adopted, log_sd) in _varied(inputs, fit.options):
        for median in (adopted / factor, adopted * factor):
            prior = getattr(priors, name) | {index: (median, log_sd)} if index else (median, log_sd)
            options = fit.options.model_copy(update={"priors": priors.model_copy(update={name: prior})})
            refit = fit.run(fit_state_space, inputs, options)
            rows.append({"prior": name, "of": index, "median": median} | last_year(refit))
    columns = ["prior", "of", "median", "biomass_t", "msy_t", "b_over_bmsy", "p_above_half"]
    return pd.DataFrame(rows, columns=columns)


def _varied(inputs: ProductionInputs, options: Production) -> Iterator[tuple[str, str, Prior]]:
    """The priors in use. Those that are given by index are varied one at a time, and come with its name."""
    scale = "catchability" if inputs.swept_area else "msy_over_catch"
    noise = "extra_sd" if inputs.known_log_se().any() else "index_sd"
    for name in ["r", "process_sd", scale, noise, *([] if options.b1_over_k else ["b1_over_k"])]:
        if isinstance(prior := getattr(options.priors, name), dict):
            yield from ((name, index, options.priors.catchability_of(index)) for index in inputs.swept_area)
        else:
            yield name, "", prior


def if_in_tonnes(fit: ProductionFit) -> dict[str, float]:
    """The state-space model's last year, with the main index taken as swept-area biomass."""
    inputs = replace(fit.data.inputs, swept_area=(fit.data.main_index,))
    return last_year(fit.run(fit_state_space, inputs, fit.options))


def last_year(fit: AnyFit) -> dict[str, Any]:
    if not fit.converged:
        return {}
    last = fit.series("b_over_bmsy").iloc[-1]
    return {
        "biomass_t": by_year(fit, "biomass_t").iloc[-1],
        "msy_t": parameter(fit, "msy_t"),
        "b_over_bmsy": last["estimate"],
        "p_above_half": ndtr(np.log(2 * last["estimate"]) / last["log_se"]),
    }
