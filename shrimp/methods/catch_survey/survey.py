"""The catch and the survey's indices in numbers, as a chapter shows them."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.charts.scatter_plots import scatter
from shrimp.charts.series import HALF, from_columns, time_series
from shrimp.charts.theme import panels
from shrimp.errors import Unavailable
from shrimp.methods.catch_survey import sentences
from shrimp.methods.catch_survey.numbers import expanded_trips
from shrimp.page.analysis import Analysis
from shrimp.page.tables import headed

if TYPE_CHECKING:
    from shrimp.methods.catch_survey.assessment import CatchSurvey

_panel = partial(time_series, width=HALF, height=140)


class Survey:
    """How the inputs were derived from landings and lengths. Raises Unavailable for a table that the folder lacks.

    >>> Assessment("gulf-of-maine").survey.indices()
    """

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment = assessment

    def catch(self) -> Analysis:
        """The catch in millions, by year, state and month. The chart has yearly totals, and any effort."""
        landings = self._assessment.data.landings
        if landings.empty:
            raise Unavailable("the folder has no monthly landings")
        yearly = landings.groupby("year")["catch_millions"].sum().reset_index(name="estimate")
        charts = [_panel(yearly, "Catch (millions)")]
        if len(effort := self.effort()):
            charts.append(_panel(effort.rename(columns={"trips": "estimate"}), "Trips"))
        return Analysis(finding=sentences.landings(landings), table=landings, chart=panels(charts))

    def effort(self) -> pd.DataFrame:
        """Trips and the catch per trip by year, with no rows if vessels' reports were not supplied."""
        if not self._assessment.needs_are_met(["needs-effort"]):
            return pd.DataFrame(columns=["year", "trips", "kg_per_trip"])
        table = expanded_trips(self._assessment.data.landings)
        return headed(table, year="Year", trips="Trips", kg_per_trip="Catch per trip (kg)")

    def indices(self) -> Analysis:
        """By year, the stratified means of all shrimp and the indices of recruits and post-recruits."""
        assessment, data = self._assessment, self._assessment.data
        if data.survey.empty:
            raise Unavailable("the folder has no survey catches at length")
        by_year = data.survey.set_index("year")
        means = by_year[["arithmetic", "geometric"]].set_axis(["Arithmetic", "Geometric"], axis=1)
        groups = by_year[["recruit_index", "postrecruit_index"]].set_axis(
            ["Recruits", "Post-recruits"], axis=1
        )
        charts = [_panel(from_columns(means), "All shrimp per tow"), _panel(from_columns(groups), "Index")]
        legend = ""
        if assessment.stock.has("paired_tows"):
            x, y = ("carapace_mm", "Carapace length (mm)"), ("retained", "Share kept")
            charts.append(scatter(data.retention, x, y, sentences.ogive(assessment), height=140))
            legend = "The last panel shows the paired tows (points) and the selectivity curve."
        return Analysis(
            finding=sentences.selectivity(assessment), table=data.survey, chart=panels(charts), legend=legend
        )
