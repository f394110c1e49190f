import json
import re

import numpy as np
import pandas as pd
import pytest
from figures import published, recorded_cell
from stocks import add_logbooks, configure, edit_table

from shrimp import Assessment, Page
from shrimp_book.publish.outputs import as_myst
from shrimp_book.report.downloads import table_csv
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps


@pytest.fixture
def logged(small):
    """Gulf has two licences in 2006, and the whole fishery three in 2012."""
    add_logbooks(small)
    configure(small, advice={"model": "tlm"})
    return small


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


def test_a_rate_from_a_withheld_catch_is_said_to_be_withheld(logged, tmp_path):
    assessment = Assessment(logged)
    results = assessment.results
    files = published({"rates": results.exploitation().chart, "maps": results.exploitation_maps()}, tmp_path)
    assert "TLM,2012,withheld" in files["rates"][1]
    assert re.search(r"^2012,.*,withheld$", files["maps"][1], re.MULTILINE)
    assert table_csv(results.yearly(), None, False).splitlines()[-1].endswith(",withheld")
    assert "withheld" not in published({"maps": results.density_maps()}, tmp_path)["maps"][1]


def test_no_script_or_csv_of_the_web_book_has_a_mark_a_record_or_a_withheld_value(logged, tmp_path):
    assessment = Assessment(logged)
    fishery, lights = assessment.fishery, assessment.traffic_lights
    analyses = [fishery.catch(), fishery.by_survey_year(), fishery.effort(), lights.catch_rates()]
    analyses += [lights.indicators(), lights.characteristic("abundance"), lights.characteristic("fishing")]
    with recorded_cell() as cell:
        page = Page(assessment)
        page.figure("maps", assessment.results.exploitation_maps(), "Maps.")
        for number, analysis in enumerate(analyses):
            page.figure(f"n{number}", analysis.chart, "A figure.")
            page.table(f"n{number}", analysis.table, "A table.")
    (tmp_path / "figures").mkdir()
    as_myst(cell, tmp_path)
    files = [path.read_text("utf-8") for path in (tmp_path / "_static").rglob("*.*")]
    assert len(files) == 3 * len(analyses) + 2 and not any(text.endswith("null);\n") for text in files)
    assert not re.search(
        r"MARK|(4[45]|6[01])\.\d\d79", json.dumps([files, [one.metadata for one in cell.outputs]])
    )

    text = re.sub(r'"M[^"]*"', "", "".join(files))  # a path's pixels match by chance
    numbers = np.array(re.findall(r"\d+\.?\d*", text), float)

    def is_given(value):
        return np.isclose(numbers, value, rtol=6e-6, atol=0).any()

    logs = pd.read_csv(logged / "logbooks.csv", parse_dates=["date"])
    catch_t = logs.groupby(logs["date"].dt.year)["catch_kg"].sum() / 1000
    gulf = logs[logs["fleet"] == "gulf"].groupby(logs["date"].dt.year)[["catch_kg", "hours"]].sum()
    gulf_cpue = gulf["catch_kg"] / gulf["hours"]
    assert is_given(catch_t[2005]) and is_given(gulf_cpue[2005])  # so the search can find a value
    assert not any(map(is_given, [catch_t[2012], gulf_cpue[2006], gulf_cpue[2012]]))
    records = (logs["catch_kg"] / logs["hours"])[lambda rates: rates % 0.5 > 0]
    assert np.mean([is_given(rate) for rate in records]) < 0.02  # all but chance matches
