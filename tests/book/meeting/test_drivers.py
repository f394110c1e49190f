"""A yearly series that drives mortality or production."""

import numpy as np
import pytest
from driven_stock import EFFECTS, driven_tables

from shrimp import Assessment, InputError
from shrimp.delay_difference.projection import growth_after

AS_CATCH_SURVEY = {"report": "catch-survey", "model": None, "validation": None}


@pytest.fixture(scope="module", params=["sdd", "state-space", "catch-survey"])
def stock(request):
    stock = Assessment.from_tables(**driven_tables(request.param.replace("catch-survey", "state-space"), 0))
    return stock.variant(**AS_CATCH_SURVEY) if request.param == "catch-survey" else stock


def test_a_simulated_driver_is_recovered_and_a_useless_one_is_not_believed(stock):
    runs = {name: {"driver": {"series": name}} for name in ("predator", "bystander")}
    found = stock.variant(runs=runs).runs.drivers().table.set_index("run")
    assert found["believed"].to_dict() == {"predator": True, "bystander": False}
    per_kg, se = (
        found.loc["predator", ["effect", "effect_se"]] / stock.variant(**runs["predator"]).driver.spread
    )
    truth = EFFECTS[stock.advice_model]
    assert abs(per_kg - truth) < 2 * se < abs(truth) / 2


def test_advice_that_rests_on_a_useless_driver_says_so_on_its_first_page(stock):
    for name, is_doubted in (("predator", False), ("bystander", True)):
        driven = stock.variant(driver={"series": name})
        assert ("not believed" in driven.advisory.science_advice()["ecosystem"]) == is_doubted
        assert ("driver-not-believed" in [caution.code for caution in driven.cautions()]) == is_doubted
        assert "No measure of the ecosystem" not in driven.overview.ecosystem()


@pytest.mark.parametrize("productivity", ["average", "recent"])
def test_a_path_moves_the_outlook_after_its_lag_and_not_the_status(stock, productivity):
    level, rising = (stock.variant(driver={"series": "predator", "path": path}) for path in ({}, {2021: 90}))
    assert rising.status().value == pytest.approx(level.status().value, rel=1e-5)
    found = []
    for one in (level, rising):
        dynamics = one.future.dynamics[productivity]
        first_t = dynamics.advance(dynamics.start, 0.0, 0)
        found.append((first_t, dynamics.advance(first_t, 0.0, 1)))
    (first_t, second_t), (same_t, lower_t) = found
    assert np.median(same_t) == pytest.approx(np.median(first_t), rel=1e-4)
    rise = (90 - level.driver.recent_level) / level.driver.spread * level.driver_effect()[0]
    if stock.advice_model == "state-space":
        assert np.median(lower_t / second_t) == pytest.approx(np.exp(rise), rel=0.01)
    else:
        assert np.median(lower_t / second_t) < 0.5 and rise > 1
    assert "leaves the range" in rising.qualifications() and "leaves the range" not in level.qualifications()


def test_next_years_mortality_is_that_of_the_last_measured_value():
    stock = Assessment.from_tables(**driven_tables("sdd", 0))
    driven = stock.variant(driver={"series": "predator"}, advice={"process_error": False})
    fit, driver, dynamics = driven.fit(), driven.driver, driven.future.dynamics["average"]
    m = np.exp(
        fit.theta["log_m0"] + fit.theta["beta_m"] * (driver.values[2020] - driver.centre) / driver.spread
    )
    g, g_recruits = growth_after(2020, fit.data.measured_growth, "median")
    expected_t = np.exp(-m) * (
        g * fit.estimate("biomass_t")[-1] + g_recruits * fit.estimate("recruits_t")[-1]
    )
    assert np.median(dynamics.advance(dynamics.start, 0.0, 0)) == pytest.approx(expected_t, rel=0.01)


def test_a_gap_in_a_driver_is_stated():
    tables = driven_tables("sdd", 0)
    tables["predators"] = tables["predators"].query("year != 2005")
    assert (
        "no value for 2005"
        in Assessment.from_tables(**tables).variant(driver={"series": "predator"}).qualifications()
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"driver": {"series": "predatr"}}, "did you mean 'predator'"),
        ({"driver": {"series": "predator", "path": {2019: 3}}}, "ends by its last value"),
        ({"driver": {"series": "predator", "scale": "log", "path": {2025: 0}}}, "zero or less"),
        ({"driver": {"series": "predator"}, "model": {"first_year": 2015}}, "needs 8"),
        (
            {"driver": {"series": "predator"}, "model": {"mortality_covariate": "bottom_temperature"}},
            "only one",
        ),
        (
            {"driver": {"series": "predator"}, "advice": {"model": "production"}, **AS_CATCH_SURVEY},
            "cannot take one",
        ),
    ],
)
def test_a_driver_that_cannot_serve_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Assessment.from_tables(**driven_tables("sdd", 0)).variant(**changes)
