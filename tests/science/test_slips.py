"""An analyst's likely slips with the verbs, on a real stock. None may pass in silence."""

import pandas as pd
import pytest

from shrimp import (
    InputError,
    advice,
    catch_survey,
    delay_difference,
    production,
    spatial_production,
    survey_index,
)


def read(folder, *names):
    return [pd.read_csv(folder / f"{name}.csv") for name in names]


@pytest.fixture(scope="module")
def ess(reference):
    return read(reference / "ess-1995-2018", "index", "catch_history", "growth")


@pytest.fixture(scope="module")
def fit(ess):
    return production.fit(*ess[:2])


def test_a_survey_in_kg_is_refused_and_a_catch_in_kilotonnes_draws_a_warning(ess):
    index, catch, growth = ess
    in_kg = index.assign(biomass_t=1000 * index["biomass_t"])
    for method, others in ((production, ()), (delay_difference, (growth,))):
        with pytest.raises(InputError, match="million tonnes"):
            method.fit(in_kg, catch, *others)
    with pytest.warns(UserWarning, match="wrong unit"):
        production.fit(index, catch.assign(catch_t=catch["catch_t"] / 1000))


def test_a_share_is_not_taken_for_tonnes_nor_a_percentage_for_a_share(fit):
    with pytest.raises(InputError, match=r"lrp: 0\.4 .*looks like a fraction"):
        production.future(fit, lrp=0.4)
    with pytest.raises(InputError, match="usr: 'fraction' is 80"):
        production.future(fit, usr={"rule": "bmsy", "fraction": 80})
    assert "in tonnes. The LRP is 4,000." in repr(advice.decision_table(production.future(fit, 4000), [0]))


def test_an_old_survey_is_said_wherever_the_advice_is_printed(ess, fit):
    future = production.future(production.fit(ess[0].query("year <= 2010"), ess[1]))
    for result in (future, advice.project(future, [0]), advice.decision_table(future, [0])):
        assert "The last index is of 2010" in repr(result)
    assert not production.future(fit).concerns


def test_rows_that_are_not_used_and_growth_as_a_rate_draw_warnings(ess, reference):
    index, catch, growth = ess
    with pytest.warns(UserWarning, match="before the first catch, of 2000"):
        production.fit(index, catch.query("year >= 2000"))
    with (
        pytest.warns(UserWarning, match="after the last survey, of 2016"),
        pytest.warns(match="a multiplier"),
    ):
        delay_difference.fit(index.query("year <= 2016"), catch, growth.assign(g=growth["g"] - 1))
    tows, strata = read(reference / "maine-fall", "tows", "strata")
    with pytest.warns(UserWarning, match="2000–2003 missed too much"):
        survey_index.fit(tows, strata=strata)


def test_catches_in_numbers_are_printed_as_such(reference):
    counted = catch_survey.fit(*read(reference / "gulf-of-maine", "catch_survey"), 0.25, bootstraps=100)
    future = catch_survey.future(counted, lrp={"rule": "mean", "fraction": 0.5})
    assert "millions of shrimp" in repr(advice.decision_table(future, [100]))


def test_the_wrong_kind_of_argument_is_named(ess, fit):
    for verb in (advice.project, advice.decision_table):
        with pytest.raises(InputError, match=r"future: it is a ProductionFit.*future\(fit\)"):
            verb(fit, [0])
    for verb in ("future", "retrospective", "compare_models", "shuffled_slopes"):
        with pytest.raises(InputError, match=r"spatial_production\.fit"):
            getattr(spatial_production, verb)(fit)
    with pytest.raises(InputError, match="area_km2 for TLM"):
        delay_difference.fit(pd.DataFrame({"year": [2001], "biomass_kg_km2": 1}), *ess[1:])
