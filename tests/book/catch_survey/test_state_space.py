"""The state-space production model, and how the report chooses and qualifies it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp
from stocks import apply_remedy, configure, copy_stock, edit_table

from shrimp import Assessment, InputError
from shrimp.production.inputs import ProductionInputs
from shrimp.production.schaefer import a_year_later
from shrimp.production.settings import Production
from shrimp.production.state_space import fit_state_space
from shrimp_book.report.catch_survey.cautions import own_cautions

STOCKS = "eastern-scotian-shelf gulf-of-maine gulf-of-st-lawrence sfa-2-3 sfa-4 sfa-5 sfa-6 skagerrak"


@pytest.fixture
def shelf(reference, tmp_path):
    return copy_stock(reference / "pandalus" / "eastern-scotian-shelf", tmp_path / "shelf")


def codes(assessment):
    """Without the validation's, which need many refits."""
    return {caution.code for caution in own_cautions(assessment)}


@pytest.mark.parametrize("stock", STOCKS.split())
@pytest.mark.slow
def test_real_stocks_get_advice_near_spicts(reference, stock):
    folder = reference / "pandalus" / stock
    assessment, theirs = Assessment(folder), pd.read_csv(folder / "expected_spict.csv").iloc[-1]
    assert assessment.gives_advice
    assert assessment.series("b_over_bmsy")["estimate"].iloc[-1] == pytest.approx(
        theirs["b_over_bmsy"], rel=0.15
    )


def test_a_years_step_solves_the_differential_equation():
    end = solve_ivp(lambda t, b: 0.7 * b * (1 - b) - 0.15, (0, 1), [0.4], rtol=1e-10).y[0, -1]
    assert np.exp(a_year_later(np.log(0.4), 0.7, 0.15)) == pytest.approx(end, rel=2e-3)


@pytest.mark.parametrize("swept_area", [(), ("Survey",)])
@pytest.mark.slow
def test_the_likelihood_matches_a_filter_on_a_grid(shelf, swept_area):
    inputs = Assessment(shelf).data.production
    inputs = replace(inputs, swept_area=swept_area, log_se=np.full_like(inputs.indices, 0.1))
    fit = fit_state_space(inputs, Production())
    value = fit.parameters().set_index("name")["estimate"]
    r, k, sd = value[["r", "k_t", "process_sd"]]
    grid, width = np.linspace(-3, 1.5, 400, retstep=True)
    mass = stats.norm.pdf(grid, np.log(0.8), 0.5) * width
    for catch, index in zip(inputs.catch, inputs.indices[0], strict=True):
        if np.isfinite(index):
            fitted = grid + np.log(value["q[Survey]"] * k)
            mass *= stats.norm.pdf(np.log(index), fitted, np.hypot(0.1, value["index_sd[Survey]"]))
        if swept_area:
            mean = np.exp((grid[:, None] + grid) / 2)
            centre, stretch = grid + r * (1 - mean) - catch / k / mean, 1 + r * mean / 2
        else:
            centre, stretch = a_year_later(grid, r, catch / k), 1
        mass = (stretch * stats.norm.pdf(grid[:, None], centre - sd**2 / 2, sd)) @ mass * width
    priors = sum(
        stats.norm.logpdf(np.log(value[name] / median), 0, log_sd)
        for name, (median, log_sd) in fit.priors.items()
        if name != "b1_over_k"
    )
    assert fit.nll == pytest.approx(-np.log(mass.sum()) - priors, abs=0.15)


def test_a_relative_indexs_unit_does_not_matter(shelf):
    fits = []
    for factor in (1e-3, 1e7):
        edit_table(shelf, "indices", lambda table, factor=factor: table.assign(value=table["value"] * factor))
        assessment = Assessment(shelf)
        fits.append(assessment.fit("state-space").series("biomass_t")["estimate"].to_numpy())
    assert fits[0] == pytest.approx(fits[1], rel=1e-3) and "relative-index" in codes(assessment)


def test_tonnes_are_assumed_with_a_caution_unless_the_settings_or_the_name_say(shelf):
    assert "assumed-swept-area" in codes(Assessment(shelf))
    edit_table(shelf, "indices", lambda table: table.assign(index="CPUE"))
    assert Assessment(shelf).data.swept_area == ()
    configure(shelf, inputs={"swept_area": ["CPUE"]})
    assert not codes(Assessment(shelf)) & {"assumed-swept-area", "relative-index"}
    configure(shelf, inputs={"swept_area": ["Trawl"]})
    with pytest.raises(InputError, match="Trawl"):
        Assessment(shelf)


def test_timings_gaps_and_a_blank_last_catch_recover_a_known_stock():
    catch, biomass = np.interp(range(25), [0, 10, 16, 24], [200, 1700, 300, 900]), [8000.0]
    for taken in catch:
        path = solve_ivp(lambda t, b, c=taken: 0.5 * b * (1 - b / 1e4) - c, (0, 1), biomass[-1:], rtol=1e-9)
        biomass.append(path.y[0, -1])
    indices = np.array([np.multiply(biomass[:-1], 2), np.multiply(biomass[1:], 0.01)])
    indices[0, 5:9], catch[-1] = np.nan, np.nan
    inputs = ProductionInputs(np.arange(2000, 2025), catch, ("a", "b"), ("start", "end"), indices)
    fit = fit_state_space(inputs, Production(priors={"process_sd": [0.02, 0.1], "index_sd": [0.02, 0.1]}))
    assert fit.converged and fit.estimate("biomass_t") == pytest.approx(biomass[:-1], rel=0.05)
    assert fit.series("f")["year"].max() == 2023 and "last catch" in [check.name for check in fit.checks]
    draws = fit.draws(2000, 1)
    later = fit.step(draws, draws["biomass_t"][:, -1], 900, np.random.default_rng(1))
    assert later.mean() == pytest.approx(biomass[-1], rel=0.05)


def test_a_zero_index_pulls_the_stock_down_and_is_reported(shelf):
    inputs = Assessment(shelf).data.production
    blank, zero = (
        fit_state_space(
            replace(inputs, indices=np.where(inputs.years == 2012, last, inputs.indices)), Production()
        )
        for last in (np.nan, 0)
    )
    assert zero.estimate("biomass_t")[-1] < 0.8 * blank.estimate("biomass_t")[-1]
    assert any("zero in 2012" in check.message for check in zero.checks)


def test_a_barely_fished_stock_cannot_start_depleted_and_the_remedy_works(shelf):
    assert "state-space" in Assessment(shelf).advice.model()
    configure(shelf, advice={"model": "production"}, production={"bootstraps": 100})
    failed = Assessment(shelf)
    message = failed.fit().failures[0].message
    assert "1980 is put at 5% of K" in message and "By the survey alone" in failed.survey_alone().finding
    apply_remedy(shelf, message)
    assert Assessment(shelf).gives_advice


def test_a_fit_that_cannot_follow_a_collapse_fails_and_its_remedy_works(shelf):
    edit_table(shelf, "indices", lambda t: t.assign(value=t["value"].mask(t["year"] == 2012, 7000), cv=0.1))
    configure(shelf, advice={"model": "state-space"}, production={"priors": {"process_sd": [0.02, 0.02]}})
    failed = Assessment(shelf)
    assert not failed.gives_advice
    apply_remedy(shelf, failed.fit().failures[0].message)
    assert Assessment(shelf).gives_advice


def test_heavy_catches_before_the_first_survey_do_not_lead_to_a_false_peak(reference):
    inputs = Assessment(reference / "pandalus" / "gulf-of-maine", 1994).data.production
    fit = fit_state_space(inputs, Production())
    assert fit.converged and "approximation" in [check.name for check in fit.checks]
    assert fit.estimate("index[Survey]")[-10:] == pytest.approx(inputs.indices[0, -10:], rel=0.25)
