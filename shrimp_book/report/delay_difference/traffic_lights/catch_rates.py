"""The trawl catch rates, and the commercial area."""

import pandas as pd

from shrimp.errors import Unavailable
from shrimp.language import joined, say, translated
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import percent, span
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared.trends import by_year
from shrimp_book.studies.delay_difference.traffic_lights_steps import TrafficSteps


def presented(steps: TrafficSteps) -> Analysis:
    try:
        areas = steps.areas
    except Unavailable as lacking:
        raise Unavailable(say("it needs {lacking}", lacking=lacking)) from None
    trawl = steps.lights[steps.lights["indicator"].isin(["gulf_cpue", "scotia_cpue", "joint_cpue"])]
    rates = {translated(label): rows for label, rows in trawl.groupby("label", sort=False)}
    opening = say("{{numref}}`fig-catch-rates` sets the catch rates together, and the areas beside them.")
    finding = joined([opening, _beside_peaks(rates)])
    by_cutoff = {say("{cutoff:g} kg/h", cutoff=cutoff): rows for cutoff, rows in areas.groupby("cutoff_kg_h")}
    left = time_series(rates, say("kg an hour"), width=HALF, height=150)
    right = time_series(by_cutoff, say("Cells over the cut-off"), width=HALF, height=150)
    return Analysis(finding=finding, table=areas, chart=panels([left, right]))


def _beside_peaks(rates: dict[str, pd.DataFrame]) -> str:
    shares = [values.iloc[-1] / values.max() for values in map(by_year, rates.values()) if values.max() > 0]
    if not shares:
        return ""
    if min(shares) > 0.9:
        return say("Every rate was last within a tenth of its peak.")
    level = span(percent(min(shares)), percent(max(shares)))
    return say("When last shown, the rates stood at {level} of their peaks.", level=level)
