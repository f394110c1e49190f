import numpy as np
import pytest
from stocks import configure, copy_stock, edit_table

from shrimp import Assessment
from shrimp.delay_difference import projection
from shrimp.delay_difference.model.parameters import field_range_km, field_sd


def real(reference, tmp_path, name, **settings):
    folder = copy_stock(reference / name, tmp_path / name)
    configure(folder, validation={"run": False}, **settings)
    return folder


@pytest.mark.parametrize("model", ["sdd", "state-space"])
def test_the_first_year_is_the_decision_table_and_more_catch_never_helps(model, reference, tmp_path):
    assessment = Assessment(real(reference, tmp_path, "ess-1995-2018", advice={"model": model}))
    table, decisions = assessment.outlook.projections().table, assessment.ssb_decision_table()
    by_catch = table.query("policy == 'catch'")
    first = by_catch.query("productivity == 'average' and year == 2020")
    for ours, theirs in (("catch_t", "catch_t"), ("status_value", "ssb_t"), ("p_below_lrp", "p_below_lrp")):
        assert first[ours].tolist() == pytest.approx(decisions[theirs].tolist())
    assert first["p_decline"].tolist() == pytest.approx(assessment.decision_table()["p_decline"].tolist())
    last = assessment.fishery.catch().table.iloc[-1]
    assert {0, last["catch_t"], last["tac_t"]} <= set(first["catch_t"]) and table["year"].max() == 2024
    assert by_catch.groupby(["productivity", "year"])["status_value"].is_monotonic_decreasing.all()
    assert (
        assessment.summary()["lrp_breached"] is False
        and "LRP is breached" not in assessment.outlook.headline()
    )


@pytest.mark.slow
def test_a_projection_agrees_with_a_plain_loop(reference, tmp_path):
    assessment = Assessment(real(reference, tmp_path, "ess-1995-2018", advice={"basis": "biomass"}))
    draws, rng, results = assessment.draws(), np.random.default_rng(5), []
    process_sd, mortality_sd = draws["process_sd"][0], draws["mortality_sd"][0]
    for biomass, recruits, log_m0 in zip(
        draws["biomass_t"], draws["recruits_t"], draws["log_m0"], strict=True
    ):
        left, joining = biomass[-1] - assessment.projection().known_catch_t, recruits[-1]
        for _ in range(4):
            m = np.exp(log_m0) * rng.lognormal(-(mortality_sd**2) / 2, mortality_sd)
            grown = np.exp(-m) * (1.35 * left + 4 * joining) * rng.lognormal(-(process_sd**2) / 2, process_sd)
            left = max(grown - 2000, 0)
            joining = rng.choice(recruits[7:]) * min(grown / biomass.min(), 1)  # surveyed from 2002
        results.append(grown)
    last = assessment.outlook.one(2000, years=3).iloc[-1]
    assert last[["lower_50", "status_value", "upper_50"]].tolist() == pytest.approx(
        np.quantile(results, [0.25, 0.5, 0.75]), rel=0.03
    )


def test_seams_median_error_is_that_of_a_sum_over_its_knots(small):
    from scipy.special import k1

    assessment = Assessment(small)
    fit, inputs = assessment.fit(), assessment.model_inputs("seam")
    scaled = np.maximum(np.sqrt(8) / field_range_km(fit.theta, "B") * inputs.distances_km(), 1e-9)
    covariance = field_sd(fit.theta, "B") ** 2 * scaled * k1(scaled)
    fields = np.random.default_rng(0).multivariate_normal(np.zeros(len(scaled)), covariance, 400_000)
    tonnes = np.exp(fit.states[-1, : len(scaled)]) * inputs.tonnes[""]
    median = np.median(np.log(np.exp(fields) @ tonnes / tonnes.sum()))
    assumed = projection.conditions(fit, fit.data, assessment.draws(), True, None)
    assert assumed.log_error[0] == pytest.approx(median, abs=0.002)


def test_implausible_biology_withholds_the_time_to_rebuild(reference, tmp_path):
    assessment = Assessment(real(reference, tmp_path, "sept-iles"))
    plan = assessment.outlook.rebuilding()
    assert assessment.summary()["lrp_breached"] and plan.target > assessment.status().lrp
    assert plan.t_min is None and plan.t_min_range == (None, None) and np.isnan(plan.largest_catch_t)
    assert "No time to rebuild is given" in assessment.overview.advice()


def test_a_plausible_stock_in_breach_is_given_a_range_of_times(reference, tmp_path):
    outlook = Assessment(real(reference, tmp_path, "anticosti")).outlook
    plan = outlook.rebuilding(aim=0.5)
    unfished = plan.by_year.query("catch_t == 0")["p_above_lrp"].to_numpy()
    assert unfished[plan.t_min - 2] < 0.5 <= unfished[plan.t_min - 1]
    assert plan.t_min_range[0] < plan.t_min and f"{plan.t_min_range[0]} " in plan.finding
    assert "does not rebuild within 30 years, even with no fishing" in outlook.rebuilding(aim=0.99).finding


def test_a_stock_above_its_limit_is_in_breach_if_it_will_fall_below_it_unfished(reference, tmp_path):
    folder = real(
        reference,
        tmp_path,
        "ess-1995-2018",
        advice={"basis": "biomass", "lrp": {"rule": "fixed", "tonnes": 22_000}},
    )
    assert not Assessment(folder).lrp_breached
    edit_table(
        folder,
        "catch_history",
        lambda rows: rows.assign(catch_t=rows["catch_t"].mask(rows["year"] == 2018, 8000)),
    )
    assessment = Assessment(folder)
    assert assessment.status().p_above_lrp > 0.5 and assessment.lrp_breached
