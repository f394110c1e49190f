"""The production models from DataFrames."""

import numpy as np
import pandas as pd
import pytest

from shrimp import FitError, InputError, advice, production


@pytest.fixture(scope="module")
def fit(tables):
    return production.fit(*tables("sfa-6"), swept_area=["Survey"])


def test_a_real_stock_is_fitted_peeled_and_projected(fit, reference):
    spict = pd.read_csv(reference / "pandalus" / "sfa-6" / "expected_spict.csv")["b_over_bmsy"].iloc[-1]
    assert fit.series("b_over_bmsy")["estimate"].iloc[-1] == pytest.approx(spict, rel=0.15)
    assert list(production.retrospective(fit, years=2).passed) == [2010, 2011]
    future = production.future(fit)
    assert future.status.lrp == pytest.approx(fit.parameters().set_index("name")["estimate"]["k_t"] / 4)
    none, much = advice.decision_table(future, [0, 150_000]).table["worst_p_below_lrp"]
    assert future.catch_year == 2013 and none < 0.1 and much > 0.5
    assert production.future(fit, lrp=1e7).status.p_above_lrp == 0
    assert "passed its checks" in repr(fit) and len(repr(fit).splitlines()) < 15


def test_an_index_table_is_in_tonnes_and_may_be_in_any_order(fit, tables):
    index, catch = tables("sfa-6")
    other = production.fit(index.set_index("year")["value"].rename("biomass_t")[::-1], catch[::-1])
    pd.testing.assert_frame_equal(other.series(), fit.series())


def test_a_catch_after_the_last_survey_is_used_and_a_blank_one_is_not(tables):
    index, catch = tables("sfa-6")
    later = pd.concat([catch, pd.DataFrame({"year": [2013, 2014], "catch_t": [60_000, np.nan]})])
    assert production.future(production.fit(index, later, swept_area=["Survey"])).catch_year == 2014


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"swept_area": None}, r"swept_area: it does not say.*\['Survey'\]"),
        ({"swept_area": ["Survy"]}, "'swept_area' has Survy.*did you mean 'Survey'"),
        ({"swept_area": "Survey"}, "should be a list"),
        ({"swept_area": [], "priors": {"catchability": {"Survey": (1, 0.2)}}}, "add it to swept_area"),
        ({"model": "spict"}, "'state-space' or 'production'"),
        ({"priors": {"r": (-1, 0.5)}}, "greater than 0"),
        ({"prior": {}}, "did you mean 'priors'"),
        ({"seed": -1}, "seed"),
    ],
)
def test_a_bad_argument_is_refused_in_the_callers_terms(tables, arguments, message):
    with pytest.raises(InputError, match=message) as error:
        production.fit(*tables("sfa-6"), **({"swept_area": ["Survey"]} | arguments))
    assert "stock.yml" not in str(error.value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda index, catch: (index, catch[catch["year"] != 2000]), "no catch for 2000"),
        (lambda index, catch: (index, catch[:-3]), "no rows for 2010–2011"),
        (lambda index, catch: (index, catch.assign(catch_t=catch["catch_t"] * 1000)), "kg and not tonnes"),
        (lambda index, catch: (index.assign(value=-1), catch), "row 2, column value: -1 is negative"),
        (lambda index, catch: (index.tail(4), catch), "needs 6 years"),
        (lambda index, catch: (index[["year"]].assign(biomass_t=np.nan), catch), "every value is blank"),
        (lambda index, catch: (catch, index), "column biomass_t: the column is missing"),
        (lambda index, catch: ("indices.csv", catch), "not a DataFrame"),
    ],
)
def test_a_bad_table_is_refused(tables, change, message):
    with pytest.raises(InputError, match=message):
        production.fit(*change(*tables("sfa-6")), swept_area=["Survey"])


def test_the_other_verbs_check_their_arguments(fit):
    with pytest.raises(InputError, match="years"):
        production.retrospective(fit, years=0)
    with pytest.raises(InputError, match="lrp"):
        production.future(fit, lrp=-5)
    with pytest.raises(InputError, match=r"give the result of production\.fit"):
        production.future(fit.series())


def test_a_fit_that_cannot_follow_a_collapse_gives_no_advice(tables):
    index, catch = tables("eastern-scotian-shelf")
    index = index.assign(value=index["value"].mask(index["year"] == 2012, 7000), cv=0.1)
    failed = production.fit(index, catch, swept_area=["Survey"], priors={"process_sd": (0.02, 0.02)})
    assert [check.name for check in failed.failures] == ["survey"]
    for verb in (production.retrospective, production.future):
        with pytest.raises(FitError, match="survey"):
            verb(failed)


def test_what_is_printed_says_how_wide_its_limits_are(fit):
    status, last = production.future(fit).status, fit.samples["biomass_t"][:, -1]
    assert "Limits are 80%" in repr(fit) and "80% for the stock, and 95% for the LRP" in repr(status)
    assert ((status.lower < last) & (last < status.upper)).mean() == pytest.approx(status.interval, abs=0.02)
