"""The parts of the method, on arrays whose truth is known."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.integrate import solve_ivp

from shrimp.advice import outlook
from shrimp.spatial_production import environment, old_records, recovery
from shrimp.spatial_production.forecast import forecast
from shrimp.spatial_production.model import Effect, Panel, fit_production
from shrimp.spatial_production.patches import draw_patches
from shrimp.spatial_production.settings import Patching


def test_drawn_patches_tile_their_areas():
    areas = {
        "west": shapely.box(0, 0, 200, 300),
        "east": shapely.box(200, 0, 350, 300),
        "bank": shapely.box(500, 0, 540, 40),
    }
    points = np.random.default_rng(1).uniform(0, [540, 300], (900, 2))
    tows = pd.DataFrame(points, columns=["x_km", "y_km"]).assign(year=2001)
    patches = draw_patches(tows, areas, Patching(seeds={"west": 14}, min_area_km2=2500), 1)
    table = patches.table
    assert table.groupby("stratum")["area_km2"].sum().to_dict() == pytest.approx(
        {name: box.area for name, box in areas.items()}
    )
    assert table.query("stratum != 'bank'")["area_km2"].min() >= 2500 and len(patches.bridges) == 1
    assert np.linalg.matrix_rank(patches.laplacian) == len(table) - 1
    inside = tows[tows["x_km"] < 350]
    shapes = np.array(list(patches.outlines.values()))[patches.of(inside)]
    assert shapely.contains_xy(shapes, inside["x_km"], inside["y_km"]).all()


def test_yearly_predictors_and_recruitment_by_hand():
    months = pd.DataFrame(
        {"year": np.repeat([1, 2], 12), "month": np.tile(range(1, 13), 2), "nao": range(24)}
    ).iloc[:-1]
    assert environment.nao_index(months, False).to_dict() == {1: 5.5}
    assert environment.nao_index(months, True).to_dict() == {2: 12.5}
    rows = pd.DataFrame(
        {"year": [1, 2, 3, 4] * 2, "line": list("aaaabbbb"), "value": [1, 2, 3, 6, 10, 20, 30, 20]}
    )
    assert environment.plankton_anomaly(rows, (1, 3)).tolist() == [-1, 0, 1, 2]
    index = environment.recruitment_index(
        pd.DataFrame([[10.0, 1], [np.nan, 1]]), np.array([[0, 0.5], [0, 1]]), np.array([400, 100])
    )
    assert index.to_numpy() == pytest.approx(np.array([[0, 21], [0, np.nan]]), nan_ok=True)


def test_known_densities_give_the_true_effects_at_each_lag_and_the_capacity():
    rng = np.random.default_rng(1)
    cod, density, catch = rng.uniform(0, 500, (41, 6)), np.full((41, 6), 1000.0), np.zeros((41, 6))
    for t in range(2, 41):
        rate = 0.8 - 0.0004 * density[t - 1] - 0.001 * cod[t - 2] + 0.003 * rng.standard_t(5, 6)
        catch[t] = (
            rng.uniform(0, 0.5, 6) * density[t - 1] * np.exp(rate)
        )  # else lagged cod would explain the density
        density[t] = density[t - 1] * np.exp(rate) - catch[t]
    panel = Panel(np.arange(41), {"shrimp": density, "cod": cod}, catch, 6 * np.eye(6) - 1)
    fit = fit_production(
        "it", panel, (Effect("shrimp", shape="smooth"), Effect("cod", (1, 2, 3, 4))), "smooth"
    )
    assert fit.carrying_capacity(panel)[4:] == pytest.approx((0.8 - 0.001 * cod[2:-2]) / 0.0004, rel=0.01)


def test_the_diet_regression_and_the_matching_of_tows():
    rng, share = np.random.default_rng(1), np.linspace(0.1, 0.6, 20)
    diets = pd.DataFrame({"year": range(20), "stomachs": 1000, "with_shrimp": 1000 * share})
    truth = pd.Series(np.exp(9 + 4 * share))
    surveyed = pd.DataFrame({"year": range(20), "estimate": truth * rng.lognormal(0, 0.02, 20)})
    inferred = old_records.biomass_from_diets(diets, surveyed[6:])[0]
    assert inferred["estimate"].tolist() == pytest.approx(truth.tolist(), rel=0.05)
    old = pd.DataFrame({"year": 1, "site": "a", "x_km": [0.0], "y_km": 0.0, "biomass_kg_km2": 0})
    for spacing_km, kept in ((0.5, 10), (3, 4)):
        tows = pd.DataFrame(
            {"year": 2, "x_km": spacing_km * np.arange(30), "y_km": 0.0, "biomass_kg_km2": range(30)}
        )
        assert old_records.matched_tows(old, tows).query("gear == 'survey'")[
            "biomass_kg_km2"
        ].tolist() == list(range(kept))


def test_recovery_levels_the_fall_back_and_the_harvest_rule():
    for logistic, target in ((False, 1000), (True, 500)):
        start = recovery.level_to_recover_from(1000, 0.3, 5, logistic)
        path = solve_ivp(
            lambda t, n, crowding=logistic: 0.3 * n * (1 - crowding * n / 1000), (0, 5), [start], rtol=1e-9
        )
        assert path.y[0, -1] == pytest.approx(target, rel=1e-5)
    assert [recovery.harvest_rate(stock, 30, 80, 0.2) for stock in (10, 55, 200)] == [0, 0.1, 0.2]
    falling = pd.Series([9.0, 8, 7, 6])
    assert recovery.forecast_is_discredited(falling, falling + 2)
    assert not recovery.forecast_is_discredited(falling, falling + np.array([2, 0, 2, 2]))


def test_later_years_follow_a_plain_loop_of_the_true_equation():
    rng, areas_km2 = np.random.default_rng(1), np.array([100.0, 200, 300, 400])
    cod = np.repeat(rng.uniform(0, 500, (31, 1)), 4, axis=1)
    cod[-6:] = 450
    density, catch = np.full((31, 4), 1000.0), np.zeros((31, 4))
    for t in range(1, 30):
        grown = density[t - 1] * np.exp(
            0.8 - 0.0004 * density[t - 1] - 0.001 * cod[t - 1] + rng.normal(0, 0.003, 4)
        )
        catch[t] = rng.uniform(0, 0.4, 4) * grown
        density[t] = grown - catch[t]
    density[-1] = np.nan
    panel = Panel(np.arange(31), {"shrimp": density, "cod": cod}, catch, 4 * np.eye(4) - 1)
    fit = fit_production("it", panel, (Effect("shrimp"), Effect("cod")), "common")
    ahead = forecast(panel, fit, np.tile(density[-2], (4000, 1)), areas_km2, 1)

    for recent_years, pool in ((5, cod[-6:-1, 0]), (None, cod[:-1, 0])):
        paths_t = np.zeros((2000, 5))
        for path_t in paths_t:
            now = density[-2]
            for step in range(5):
                now = now * np.exp(0.8 - 0.0004 * now - 0.001 * (rng.choice(pool) if step else 450))
                now = now * (1 - 60 / (now @ areas_km2 / 1000))
                path_t[step] = now @ areas_km2 / 1000
        ours = np.quantile(
            outlook.surveys(ahead.dynamics(recent_years), [60] * 5), [0.25, 0.5, 0.75], axis=1
        ).T
        expected = np.quantile(paths_t, [0.25, 0.5, 0.75], axis=0).T
        assert ours == pytest.approx(expected, rel=0.03)
