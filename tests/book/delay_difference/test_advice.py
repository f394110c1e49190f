from functools import partial

import numpy as np
import pandas as pd
import pytest
from stocks import add_logbooks, configure, copy_stock

from shrimp import Assessment, advice, delay_difference


def test_the_frameworks_tables_give_the_chance_of_being_below_the_lrp_after_the_years_known_catch(small):
    lrp = {"rule": "mean", "fraction": 0.8}
    add_logbooks(small)  # the framework's tables are only for dated landings
    configure(
        small, biology={"ssb_fraction": 0.5}, advice={"model": "tlm", "lrp": lrp, "catches_t": [1550, 3000]}
    )
    configure(small, advice={"catch_to_year_end_t": {2012: 123}})
    assessment = Assessment(small)
    projected, limits = assessment.projection(), 0.8 * assessment.draws()["biomass_t"].mean(axis=1)
    expected = [(projected.next_draws_t - catch < limits).mean() for catch in (0, 1550, 3000)]
    assert projected.known_catch_t == 123 and 0 < expected[0] < expected[2] < 1
    for table in (assessment.decision_table(), assessment.ssb_decision_table()):
        assert table["p_below_lrp"].tolist() == pytest.approx(expected)


def test_projection_follows_the_delay_difference_equation(small):
    configure(
        small,
        model={"natural_mortality": 0.3},
        advice={"model": "tlm", "growth": "mean", "process_error": False},
    )
    assessment, growth = Assessment(small), pd.read_csv(small / "growth.csv").mean()
    fit = assessment.fit()
    biomass, recruits = fit.estimate("biomass_t")[-1], fit.estimate("recruits_t")[-1]
    expected = np.exp(-0.3) * (growth["g"] * (biomass - 1550) + growth["g_recruits"] * recruits)
    assert np.median(assessment.projection().next_draws_t) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("stock", "model"), [("ess-1995-2018", "sdd"), ("scallop-spa3", "tlm"), ("scallop-spa3", "seam")]
)
def test_the_verbs_give_the_assessments_numbers(stock, model, reference, tmp_path):
    folder = copy_stock(reference / stock, tmp_path / stock)
    for path in folder.glob("mesh_*"):
        path.unlink()
    configure(folder, advice={"model": model, "basis": "biomass", "draws": 500})
    assessment, tables = Assessment(folder), {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}
    options = assessment.settings.model.model_dump(exclude_unset=True)
    if model == "sdd":
        fit = delay_difference.fit(tables["index"], tables["catch_history"], tables["growth"], **options)
    else:
        ground = (
            {"knots": tables["knots"]}
            if model == "seam"
            else {"area_km2": sum(assessment.stock.areas_km2.values())}
        )
        fit = delay_difference.fit(tables["tows"], tables["landings"], tables["growth"], **ground, **options)
    same = partial(pd.testing.assert_frame_equal, rtol=1e-6)
    same(fit.series(), assessment.fit().series())
    assert [(one.name, one.status) for one in fit.checks] == [
        (one.name, one.status) for one in assessment.fit().checks
    ]
    same(
        delay_difference.retrospective(fit, years=1).errors,
        assessment.retrospective(years=1).errors,
        atol=1e-5,
    )
    expected = advice.decision_table(assessment.future, [0, 500]).table
    for one in (fit, assessment.fit()):
        same(advice.decision_table(delay_difference.future(one, draws=500), [0, 500]).table, expected)


def test_the_production_model_has_an_ssb_forecast_with_its_own_past_tables(ess):
    configure(ess, advice={"model": "state-space"}, validation={"run": True, "peels": 2})
    assessment = Assessment(ess)
    past = assessment.advice.ssb_forecast().hindcast
    assert past["year"].tolist() == [2017, 2018] and (past["lower_t"] < past["ssb_t"]).all()
    fraction, then = assessment.survey.ssb_fraction(), Assessment(ess, 2017).fit().estimate("biomass_t")[-1]
    assert past["realised_t"].tolist() == pytest.approx([then * fraction[2017], assessment.status().value])


def test_the_chapters_present_the_result_that_they_are_given(small):
    configure(small, advice={"model": "tlm"})
    assessment = Assessment(small)
    assert assessment.advice.decisions(of=assessment.decision_table([70])).table["catch_t"].tolist() == [70]
    assert list(assessment.results.checks(of={"mine": assessment.fit()}).table) == ["Check", "MINE"]
    peels, validation = {"tlm": assessment.retrospective(years=1)}, assessment.validation
    assert validation.retrospective(of=peels).mohns_rho["fitted"].tolist() == ["1 of 1"]
    assert set(validation.past_projections(of=peels).details["year"]) == {2012}
    recent = assessment.residuals().query("year > 2010")
    assert validation.residuals(of={"tlm": recent}).table["count"].sum() == len(recent)


def test_status_is_on_ssb_if_any_year_has_a_fraction(small):
    configure(small, advice={"model": "tlm"})
    fractions = pd.DataFrame({"year": range(2001, 2013), "ssb_fraction": np.linspace(0.4, 0.62, 12)})
    assert Assessment(small).status_quantity == "biomass_t"
    fractions.iloc[:-1].to_csv(small / "ssb_fraction.csv", index=False)
    assert Assessment(small).survey.ssb_fraction()[2012] == pytest.approx(0.5)
    fractions.to_csv(small / "ssb_fraction.csv", index=False)
    assessment = Assessment(small)
    summary, ssb = assessment.summary(), assessment.fit().estimate("biomass_t") * fractions["ssb_fraction"]
    assert summary["status_quantity"] == "ssb_t"
    assert (summary["status_value"], summary["lrp"]) == pytest.approx((ssb.iloc[-1], 0.2 * ssb.max()))


def test_exploitation_uses_calendar_year_catches(small):
    pd.DataFrame({"year": range(2001, 2013), "catch_t": 700}).to_csv(small / "catch_history.csv", index=False)
    assessment = Assessment(small)
    rates = assessment.series("exploitation", "tlm")["estimate"].to_numpy()
    assert rates == pytest.approx(700 / assessment.fit("tlm").estimate("biomass_t"))
