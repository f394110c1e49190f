import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from stocks import add_logbooks, configure, edit_table

from shrimp import Assessment
from shrimp.methods.delay_difference.traffic_lights.steps import TrafficSteps
from shrimp.survey import privacy


@pytest.fixture
def logged(small):
    """Gulf has two licences in 2006, and the whole fishery three in 2012."""
    add_logbooks(small)
    configure(small, advice={"model": "tlm"})
    return small


@given(st.lists(st.sets(st.integers(0, 9)), min_size=1, max_size=8))
def test_no_thin_part_can_be_found_by_subtraction(parts):
    hidden = privacy.hidden_parts(dict(enumerate(parts)), 5)
    assert all(number in hidden or len(part) == 0 or len(part) >= 5 for number, part in enumerate(parts))
    if hidden and len(set().union(*parts)) >= 5:
        assert len(set().union(*(parts[number] for number in hidden))) >= 5


def test_thin_values_are_withheld_and_the_joint_cpue_stands_in(logged):
    lights = TrafficSteps(Assessment(logged)).lights
    withheld = lights[lights["withheld"]]
    assert withheld[["estimate", "lower", "score", "colour"]].isna().all(axis=None)
    assert set(withheld.query("year == 2006")["indicator"]) == {"gulf_cpue", "effort"}
    assert set(withheld.query("year == 2012")["indicator"]) == {
        *("gulf_cpue", "scotia_cpue", "joint_cpue", "commercial_area", "effort", "count", "exploitation")
    }
    assert lights.query("indicator == 'joint_cpue' and counted").dropna(subset="score")["year"].tolist() == [
        2006
    ]
    configure(logged, confidentiality={"joint_cpue_with_both_fleets": True})
    assert not TrafficSteps(Assessment(logged)).lights.query("indicator == 'joint_cpue'")["withheld"].any()


def test_a_withheld_value_moves_no_limit_colour_mean_or_correlation(logged):
    def results():
        approach = TrafficSteps(Assessment(logged))
        return approach.lights, approach.means, approach.screening, approach.areas

    def alter(logs):
        factor = np.where(logs["date"] > "2012", 10, 1)
        return logs.assign(hours=logs["hours"] * factor, count_per_lb=logs["count_per_lb"] / factor)

    before = results()
    edit_table(logged, "logbooks", alter)
    for old, new in zip(before, results(), strict=True):
        pd.testing.assert_frame_equal(old, new)


def test_official_totals_are_exempt_only_by_the_setting(logged):
    pd.DataFrame({"year": range(2001, 2013), "catch_t": 700}).to_csv(
        logged / "catch_history.csv", index=False
    )
    assert Assessment(logged).series("exploitation")["year"].max() == 2011
    assert Assessment(logged).data.fishery.reconciliation().iloc[-1].isna().sum() == 4
    configure(logged, confidentiality={"official_totals_exempt": True})
    assert Assessment(logged).series("exploitation")["year"].max() == 2012
    assert Assessment(logged).data.fishery.reconciliation().iloc[-1].dropna().tolist() == [2012, 700, True]


def test_every_catch_shown_and_every_difference_has_enough_licences(logged):
    assessment = Assessment(logged)
    data, public = assessment.data, assessment.public_catch
    records = data.fishery.aligned(data.years)
    records = records.assign(knot=data.fishery.knot_of_records(data.knots))
    stratum_of = dict(
        zip(data.knots.names, np.array(data.strata)[data.knots.areas_km2.argmax(axis=1)], strict=True)
    )
    assert public.total.index[public.total.isna()].tolist() == [2011, 2012]
    assert 0.1 < public.by_knot.isna().mean(axis=None) < 0.9
    for year, rows in records.query("2001 <= survey_year <= 2010").groupby("survey_year"):
        shown = public.by_knot.loc[year].dropna()
        groups = [rows[rows["knot"] == knot] for knot in shown.index] + [
            rows[~rows["knot"].isin(shown.index)]
        ]
        for stratum in public.by_stratum.loc[year].dropna().index:
            groups.append(groups[len(shown)][groups[len(shown)]["knot"].map(stratum_of) == stratum])
        assert all(group.empty or group["holder"].nunique() >= 5 for group in groups)
    assert assessment.knot_estimates()["exploitation_pct"].isna().sum() == public.by_knot.isna().sum(
        axis=None
    )
