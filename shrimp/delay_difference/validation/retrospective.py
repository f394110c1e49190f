"""Retrospective bias and forecast skill."""

import numpy as np
import pandas as pd

from shrimp.advice.retrospective import mohns_rho as rho_of
from shrimp.delay_difference.model.fitting import ModelFit

QUANTITIES = ("biomass_t", "recruits_t", "natural_mortality")


def peel_errors(full: ModelFit, peels: dict[int, ModelFit | None]) -> pd.DataFrame:
    """Each peel's last estimate relative to the full fit's for that year; blank where the peel failed."""
    rows = {
        year: [peel.estimate(name)[-1] / full.estimate(name)[year - full.years[0]] - 1 for name in QUANTITIES]
        for year, peel in peels.items()
        if peel and peel.converged
    }
    return pd.DataFrame.from_dict(rows, "index", float, list(QUANTITIES)).reindex(list(peels))


def mohns_rho(errors: pd.DataFrame) -> pd.DataFrame:
    """A row for each quantity. There is a peel for each calendar year, so the latest five are those of five years."""
    rows = [(name, *rho_of(errors[name])) for name in errors]
    return pd.DataFrame(rows, columns=["quantity", "overall", "five_year"])


def mase(forecasts: pd.Series, observed: pd.Series, carried: pd.Series | None = None) -> float:
    """Mean absolute log error over that of "same as last year", on the years that allow both.

    What is ``carried`` forward from each year is by default its observation.
    """
    log_observed = np.log(observed[observed > 0])
    naive = log_observed if carried is None else np.log(carried)
    errors = pd.DataFrame(
        {"model": np.log(forecasts) - log_observed, "naive": naive.set_axis(naive.index + 1) - log_observed}
    )
    means = errors.dropna().abs().mean()
    return float(means["model"] / means["naive"]) if means["naive"] > 0 else np.nan
