"""This report's findings in brief, and its four panels."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from shrimp.charts.series import HALF, catch_and_tac, note, scaled, time_series
from shrimp.charts.theme import panels
from shrimp.methods.survey_index import sentences
from shrimp.page.analysis import Analysis
from shrimp.page.briefing import PANEL_HEIGHT, Approach, Briefing
from shrimp.page.formats import percent
from shrimp.page.sentences import latest, verdict

if TYPE_CHECKING:
    from shrimp.methods.survey_index.assessment import SurveyIndex


def approach(assessment: SurveyIndex) -> Approach:
    source = (
        "The survey's mean density in each stratum is raised to the stratum's area, and the sum is an index of "
        "biomass."
        if assessment.data.is_design_based
        else "A spatiotemporal model of the survey's tows predicts density over the whole area, and the sum is an "
        "index of biomass."
    )
    limit = "The limit reference point is applied to that index, as for Striped Shrimp {cite:p}`baker2024`."
    return Approach("Index-based", "Index-based", f"{source} {limit}")


def briefing(assessment: SurveyIndex) -> Briefing:
    index, rates = (assessment.data.covered(assessment.series(name)) for name in ("index", "exploitation"))
    flags, reasons = assessment.flags
    exploitation = ""
    if len(rates):
        share = rates["estimate"]
        exploitation = (
            f"The catch of {rates['year'].iloc[-1]} was {percent(share.iloc[-1], 1)} of the index. Over the series "
            f"that share ranged from {percent(share.min(), 1)} to {percent(share.max(), 1)}."
        )
    predators = [sentences.flag(one) for one in flags if one.label.startswith("Potential predators")]
    return Briefing(
        status=assessment.advice.status().finding,
        other_evidence=f"Red flags are other series that can warn of trouble. {sentences.flags_in_brief(assessment)}"
        if flags or reasons
        else "",
        trends={"Biomass index": latest("the index", index), "Exploitation": exploitation},
        ecosystem=" ".join([*predators, "No measure of the ecosystem enters the index or the status."]),
        advice="This method gives the stock's status. It does not describe how the stock responds to fishing, so "
        "it gives no forecast and no catch options.",
        reliability=f"{verdict(assessment.fit())} {assessment.validation.grades().finding}",
        panels=four_panels(assessment),
        removal_reference="",
        decisions=None,
    )


def four_panels(assessment: SurveyIndex) -> Analysis:
    status, index, multiples = assessment.status(), assessment.series("index"), assessment.times_lrp()
    percents, missed = scaled(assessment.series("exploitation"), 100), assessment.data.missed
    levels = {"LRP": status.lrp, "USR": status.usr}
    panel = partial(time_series, width=HALF, height=PANEL_HEIGHT)
    charts = [
        catch_and_tac(assessment.official_catch, "A  Catch", HALF, PANEL_HEIGHT),
        panel(index, "Index (t)", survey=missed(index), levels=levels, title="B  Biomass index"),
        panel(percents, "Catch over the index (%)", survey=missed(percents), title="C  Exploitation")
        if len(percents)
        else note("Not estimated without catches", "C  Exploitation", HALF, PANEL_HEIGHT),
        panel(multiples, "Times the LRP", survey=missed(multiples), levels={"LRP": 1}, title="D  Status"),
    ]
    legend = (
        "(A) Catch, with any TAC as a black mark. (B) The index and reference points. (C) Exploitation. (D) The "
        "index as a multiple of the LRP, since recruitment is not estimated. Ribbons are 95% intervals. "
        f"{sentences.missed_legend(assessment.data)}"
    )
    return Analysis(chart=panels(charts), legend=legend.strip())
