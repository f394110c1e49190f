"""How the report chooses and qualifies the state-space production model."""

import pandas as pd
import pytest
from stocks import apply_remedy, configure, copy_stock, edit_table

from shrimp import Assessment, InputError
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
    assert Assessment(shelf).production_data.inputs.swept_area == ()
    configure(shelf, inputs={"swept_area": ["CPUE"]})
    assert not codes(Assessment(shelf)) & {"assumed-swept-area", "relative-index"}
    configure(shelf, inputs={"swept_area": ["Trawl"]})
    with pytest.raises(InputError, match="Trawl"):
        Assessment(shelf)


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
