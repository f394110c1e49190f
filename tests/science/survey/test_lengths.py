"""Modes, growth and weight at length, against known truth."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from shrimp.survey import length_weight, modes
from shrimp.survey.growth import GrowthCurve, fit_growth_curve
from shrimp.survey.settings import Modes


@pytest.mark.parametrize("distribution", ["lognormal", "normal"])
def test_modes_are_recovered(distribution):
    # The five modes that the Eastern Scotian Shelf analysts found in 2017 (ShrimpScience/bio.shrimp).
    means, shares = (
        np.array([13.54, 16.59, 19.03, 22.77, 25.72]),
        np.array([0.05056, 0.1842, 0.37934, 0.19304, 0.19287]),
    )
    spread = np.sqrt(np.log1p((0.9 / means) ** 2))
    shape = (
        stats.norm(means, 0.9)
        if distribution == "normal"
        else stats.lognorm(spread, scale=means * np.exp(-(spread**2) / 2))
    )
    lengths = np.arange(10, 33)
    numbers = (shape.cdf(lengths[:, None] + 0.5) - shape.cdf(lengths[:, None] - 0.5)) @ shares
    table = pd.DataFrame({"year": 2017, "carapace_mm": lengths, "estimate": numbers})
    found, fitted = modes.find_modes(table, 1.0, Modes(distribution=distribution))
    assert found["mean_mm"].to_numpy() == pytest.approx(means, abs=0.01)
    assert found["share"].to_numpy() == pytest.approx(shares, abs=0.001)
    assert fitted["fitted"].to_numpy() == pytest.approx(fitted["observed"].to_numpy(), abs=1e-3)


def test_ages_allow_for_a_missing_first_mode_and_can_be_overruled():
    means = {1: [13, 17, 20], 2: [13.4, 17, 20], 3: [16.8, 20, 23], 4: [13, 17, 20]}
    found = pd.DataFrame(
        [(y, n + 1, mm, 0.3) for y, mms in means.items() for n, mm in enumerate(mms)],
        columns=["year", "mode", "mean_mm", "share"],
    )
    overrides = pd.DataFrame({"year": 4, "mode": [1, 3], "age": [1, 5]})
    assert modes.assign_ages(found, 2, overrides).fillna(0).tolist() == [2, 3, 4, 2, 3, 4, 3, 4, 5, 1, 0, 5]


def test_growth_curve_is_recovered():
    true, ages = GrowthCurve(31, 0.3, -0.2), np.arange(2.0, 8)
    fitted = fit_growth_curve(ages, true.length_mm(ages), np.ones(6))
    assert (fitted.asymptotic_mm, fitted.k, fitted.t0) == pytest.approx((31, 0.3, -0.2), abs=1e-5)
    assert true.a_year_later(true.length_mm(ages)) == pytest.approx(true.length_mm(ages + 1))
    assert not fitted.at_limit and fit_growth_curve(ages, 3 * ages, np.ones(6)).at_limit


def test_length_weight_equals_dense_maximum_likelihood():
    rng = np.random.default_rng(4)
    tows = pd.DataFrame(
        {"x_km": rng.uniform(0, 50, 14), "y_km": rng.uniform(0, 50, 14), "depth_m": rng.uniform(100, 300, 14)}
    )
    row = np.repeat(np.arange(14), 9)
    distance = np.hypot(
        *(tows[axis].to_numpy()[row, None] - tows[axis].to_numpy()[row] for axis in ("x_km", "y_km"))
    )
    log_length, log_depth = rng.normal(3, 0.2, len(row)), np.log(tows["depth_m"].to_numpy()[row])

    def parts(values):
        intercept, b, slope, log_field, log_range, log_error = values
        u = np.maximum(np.sqrt(8) * distance / np.exp(log_range), 1e-12)
        field = np.exp(2 * log_field) * u * special.k1(u)
        mean = intercept + b * log_length + slope * (log_depth - log_depth.mean())
        return mean, field, field + np.exp(2 * log_error) * np.eye(len(row))

    true = [-7.4, 3, -0.1, np.log(0.1), np.log(30), np.log(0.08)]
    log_weight = rng.multivariate_normal(*parts(true)[::2])
    best = optimize.minimize(lambda v: -stats.multivariate_normal.logpdf(log_weight, *parts(v)[::2]), true)
    shrimp = pd.DataFrame({"tow_row": row, "carapace_mm": np.exp(log_length), "weight_g": np.exp(log_weight)})
    fit = length_weight.fit_length_weight(tows.join(length_weight.tow_statistics(shrimp)))
    assert fit.nll == pytest.approx(best.fun, abs=1e-4)
    assert [fit.intercept, fit.b, fit.depth_slope] == pytest.approx(best.x[:3], abs=1e-3)

    mean, field, covariance = parts(best.x)
    predicted = mean + field @ np.linalg.solve(covariance, log_weight - mean) + np.exp(2 * best.x[-1]) / 2
    assert fit.log_a(tows)[row] + fit.b * log_length == pytest.approx(predicted, abs=1e-3)
