"""Residuals that are standard normal if the model is right, and tests of them."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import digamma, gammainc, ndtri, polygamma

from shrimp.delay_difference.model.arrays import ModelInputs
from shrimp.delay_difference.model.fitting import ModelFit, fit_model
from shrimp.delay_difference.model.spread import yearly_spread
from shrimp.delay_difference.settings import Model
from shrimp.language import english

GROUPS = (english("Biomass"), english("Recruits"))


def observation_sd(inputs: ModelInputs, settings: Model, fit: ModelFit) -> np.ndarray:
    """By year, site and size group."""
    estimated = np.exp([fit.theta["log_sigma_epsilon"], fit.theta["log_sigma_upsilon"]])
    return np.sqrt(estimated**2 * yearly_spread(inputs, settings).multiple + inputs.known_variance())


def tow_residuals(inputs: ModelInputs, settings: Model, fit: ModelFit) -> pd.DataFrame:
    """Quantile residuals of the positive observations, given the estimated states."""
    rows = inputs.observations[inputs.observations["value"] > 0]
    cell = inputs.cells(rows)
    fitted = np.exp(fit.log_observation_means[cell])
    sd, ratio = observation_sd(inputs, settings, fit)[cell], rows["value"].to_numpy() / fitted
    if settings.observation == "gamma":
        residual = ndtri(gammainc(sd**-2, ratio * sd**-2).clip(1e-15, 1 - 1e-15))
    else:
        residual = np.log(ratio) / sd + sd / 2
    columns = {"knot": np.array(inputs.sites)[rows["site"]], "group": np.array(GROUPS)[rows["group"]]}
    return pd.DataFrame({"year": rows["year"].to_numpy(), **columns, "fitted": fitted, "residual": residual})


def one_step_residuals(inputs: ModelInputs, settings: Model, fit: ModelFit) -> pd.DataFrame:
    """For one observation a year: its error against a forecast from the earlier years alone.

    Ordinary residuals of such a model are correlated, since each state is fitted to its own observation. A
    size group's first observation has nothing to be forecast from. The two groups' forecasts are correlated,
    so the recruits' residual is also conditioned on that year's biomass.
    """
    at_estimates = settings.model_copy(update={"fixed": fit.theta, "priors": "never"})
    observed = inputs.observations.pivot(index="year", columns="group", values="value")
    sd = observation_sd(inputs, settings, fit)[:, 0]
    log_q = np.array([fit.theta["log_q_I"], fit.theta["log_q_R"]])
    offset, noise = -(sd**2) / 2, sd**2
    if settings.observation == "gamma":  # the mean and variance of its logarithm
        offset, noise = digamma(sd**-2) + np.log(sd**2), polygamma(1, sd**-2)
    first_seen = observed.apply(pd.Series.first_valid_index).to_numpy()
    rows = []
    for year, values in observed.iterrows():
        usable = np.flatnonzero(values.notna() & (year > first_seen))
        if not len(usable) or (settings.initial == "diffuse" and year <= first_seen.max()):
            continue
        earlier = inputs.peeled(year)
        earlier = replace(earlier, observations=earlier.observations[earlier.observations["year"] < year])
        forecast = fit_model(earlier, at_estimates, fit)
        at = len(forecast.covariance) - len(forecast.quantities) + usable
        mean = (forecast.log_series[-1, :2] + log_q + offset[year - inputs.years[0]])[usable]
        residual = np.full(len(usable), np.nan)
        if np.isfinite(forecast.covariance).all():
            covariance = forecast.covariance[np.ix_(at, at)] + np.diag(noise[year - inputs.years[0], usable])
            root = np.linalg.cholesky(covariance)
            residual = np.linalg.solve(root, np.log(values.to_numpy()[usable]) - mean)
        for group, fitted, value in zip(usable, np.exp(mean), residual, strict=True):
            rows.append((year, "all", GROUPS[group], fitted, value))
    return pd.DataFrame(rows, columns=["year", "knot", "group", "fitted", "residual"])


def residual_tests(residuals: pd.DataFrame) -> pd.DataFrame:
    """By size group: the residuals' moments, and p-values for bias, lag-one autocorrelation and normality."""
    from scipy import stats

    rows = []
    for group, of_group in residuals.dropna().groupby("group"):
        values = of_group["residual"]
        if len(values) < 4:
            continue
        row = {"group": group, "count": len(values)}
        row |= {"mean": values.mean(), "sd": values.std(), "skewness": values.skew()}
        if of_group["year"].is_unique:
            centred = (values - values.mean()).set_axis(of_group["year"])
            products = (centred * centred.set_axis(centred.index + 1)).dropna()  # a gap breaks the pair
            correlation = products.sum() / (centred**2).sum()
            ljung_box = len(values) * (len(values) + 2) * correlation**2 / max(len(products), 1)
            row["p_bias"] = stats.ttest_1samp(values, 0).pvalue
            row["p_autocorrelation"] = stats.chi2.sf(ljung_box, 1)
            row["p_normality"] = stats.shapiro(values).pvalue
        rows.append(row)
    return pd.DataFrame(rows)


def spread_by_year(residuals: pd.DataFrame) -> tuple[pd.DataFrame, float]:
    """The ``sd`` of the tows' biomass residuals by year, and the Brown-Forsythe p-value for its being constant."""
    from scipy import stats

    rows = residuals[residuals["group"] == "Biomass"].groupby("year").filter(lambda year: len(year) > 2)
    years = rows.groupby("year")["residual"]
    samples = [values.to_numpy() for _, values in years]
    return years.std().to_frame("sd"), float(stats.levene(*samples).pvalue) if len(samples) > 1 else np.nan


def process_errors(inputs: ModelInputs, fit: ModelFit) -> pd.DataFrame:
    """Log process errors by year, knot and size group. The first year's only measure the start's offset."""
    cells = pd.MultiIndex.from_product([fit.years[1:], inputs.sites, GROUPS], names=["year", "knot", "group"])
    return cells.to_frame(index=False).assign(error=fit.process_errors[1:].ravel())
