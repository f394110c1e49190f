"""The production model without process error."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from shrimp.advice.outlook import surveys
from shrimp.production.aspic import fit_surplus, trajectory
from shrimp.production.inputs import ProductionInputs
from shrimp.production.motion import production_dynamics
from shrimp.production.settings import Production


def estimates(fit):
    return fit.parameters().set_index("name")["estimate"]


def one_index(years, catch, index):
    return ProductionInputs(
        years.to_numpy(), catch.to_numpy(float), ("i",), ("mean",), index.to_numpy(float)[None]
    )


def test_aspics_swordfish(reference):
    folder = reference / "raw" / "production-benchmarks"
    data, theirs = (
        pd.read_csv(folder / "swordfish_input.csv"),
        pd.read_csv(folder / "swordfish_aspic_estimates.csv", index_col=0)["value"],
    )
    k = np.array(theirs["k_kt"])
    starts, means = trajectory(4 * theirs["msy_kt"] / k, k, 0.85 * k, data["catch_kt"].to_numpy())
    assert starts == pytest.approx(
        pd.read_csv(folder / "swordfish_aspic_output.csv")["biomass_start_kt"].to_numpy(), rel=1e-4
    )
    fit = fit_surplus(
        one_index(data["year"], data["catch_kt"], data["index"]),
        Production(objective="least_absolute", b1_over_k=0.85),
        0,
        1,
    )
    # ASPIC prints 6.721128, from its own approximate trajectory. At its parameters the exact one gives 6.72131.
    assert estimates(fit)["objective"] <= np.abs(np.log(theirs["q"] * means / data["index"])).sum()
    assert estimates(fit)[["msy_t", "k_t"]].tolist() == pytest.approx(
        [theirs["msy_kt"], theirs["k_kt"]], rel=1e-4
    )


@pytest.mark.parametrize("stock", ["albacore", "hake", "lobster"])
def test_polachecks_series_fit_in_any_unit(reference, stock):
    data = pd.read_csv(reference / "raw" / "production-benchmarks" / "polacheck.csv").query(
        f"stock == '{stock}'"
    )
    fits = [
        fit_surplus(
            one_index(data["year"], data["catch"] * unit, data["cpue"] / unit), Production(b1_over_k=1), 0, 1
        )
        for unit in (1, 1e6)
    ]
    assert all(fit.converged for fit in fits)
    assert estimates(fits[1])["msy_t"] == pytest.approx(1e6 * estimates(fits[0])["msy_t"], rel=1e-3)
    # The reference fits are of the discrete model, so they are near but not the same.
    assert estimates(fits[0])["k_t"] == pytest.approx(
        {"albacore": 243.4, "hake": 2822.9, "lobster": 142_356}[stock], rel=0.15
    )


def test_aspics_projection_matches_the_integrated_equation():
    draws = {"biomass_t": np.array([[4000.0], [100]]), "r": np.full(2, 0.6), "k_t": np.full(2, 1e4)}

    def year(biomass, f):
        def slopes(t, y):
            return [(0.6 - f) * y[0] - 0.6e-4 * y[0] ** 2, f * y[0]]

        return solve_ivp(slopes, (0, 1), [biomass, 0], rtol=1e-10).y[:, -1]

    biomass = 4000.0
    for later_t in surveys(production_dynamics(None, draws, 2000, 1), [1700] * 3):
        biomass = year(biomass, brentq(lambda f, b=biomass: year(b, f)[1] - 1700, 0, 3))[0]
        assert later_t == pytest.approx([biomass, 0], rel=1e-6)
