"""The trawl catch rates, and the commercial area."""

from shrimp.errors import Unavailable
from shrimp.language import say, translated
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.report.analysis import Analysis
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps


def presented(steps: TrafficSteps) -> Analysis:
    try:
        areas = steps.areas
    except Unavailable as lacking:
        raise Unavailable(say("it needs {lacking}", lacking=lacking)) from None
    finding = say(
        "{{numref}}`fig-catch-rates` sets the catch rates together, and the areas beside them. A change that "
        "they share is less likely to come from one fleet's habits, or from the choice of cut-off."
    )
    trawl = steps.lights[steps.lights["indicator"].isin(["gulf_cpue", "scotia_cpue", "joint_cpue"])]
    rates = {translated(label): rows for label, rows in trawl.groupby("label", sort=False)}
    by_cutoff = {say("{cutoff:g} kg/h", cutoff=cutoff): rows for cutoff, rows in areas.groupby("cutoff_kg_h")}
    left = time_series(rates, say("kg an hour"), width=HALF, height=150)
    right = time_series(by_cutoff, say("Cells over the cut-off"), width=HALF, height=150)
    return Analysis(finding=finding, table=areas, chart=panels([left, right]))
