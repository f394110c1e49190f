"""A likelihood-ratio test of whether natural mortality follows bottom temperature."""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from shrimp.delay_difference.model.fitting import ModelFit
from shrimp.errors import Unavailable
from shrimp.language import say


def likelihood_ratio(without: ModelFit, fit: ModelFit) -> pd.DataFrame:
    """A row for the fit whose slope ``beta_m`` is held at zero, and one for the fit that estimates it."""
    if not without.converged:
        raise Unavailable(say("the fit without it failed its checks"))
    if not fit.converged:
        raise Unavailable(say("the fit with it failed its checks"))
    effect = fit.parameters().set_index("name").loc["beta_m"]
    return pd.DataFrame({"model": ["Without temperature", "With temperature"]}).assign(
        nll=[without.nll, fit.nll],
        effect=[np.nan, effect["estimate"]],
        effect_se=[np.nan, effect["se"]],
        p_value=[np.nan, chdtrc(1, max(2 * (without.nll - fit.nll), 0))],
        biomass_t=[one.estimate("biomass_t")[-1] for one in (without, fit)],
    )
