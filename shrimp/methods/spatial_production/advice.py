"""The advice on a spatial-production stock, as its chapter and the summary show it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from shrimp.charts.series import HALF, catch_and_tac, scaled, time_series
from shrimp.charts.theme import Chart, panels
from shrimp.methods.base import require_converged
from shrimp.methods.spatial_production import sentences
from shrimp.methods.spatial_production.inputs import quantity_in
from shrimp.methods.spatial_production.review import ProductionReview
from shrimp.page import status_sentences
from shrimp.page.analysis import Analysis
from shrimp.page.formats import probability
from shrimp.page.sentences import exploitation, latest
from shrimp.page.tables import DECISION_COLUMNS, Heading, headed

if TYPE_CHECKING:
    from shrimp.methods.spatial_production.assessment import SpatialProduction


class Advice:
    """Status, next year's catch options and the summary. All but ``catch`` raise FitError if the fit failed.

    >>> Assessment("newfoundland").advice.decisions(catches_t=[0, 20_000, 40_000])
    """

    def __init__(self, assessment: SpatialProduction) -> None:
        self._assessment = assessment

    def status(self) -> Analysis:
        """The last year's biomass against the reference points, for the stock and for each area."""
        assessment = self._assessment
        statuses = {region: assessment.status(region) for region in assessment.regions}
        table = headed(
            sentences.status_table(statuses),
            region="Area",
            value="Biomass (t)",
            lrp="LRP (t)",
            usr="USR (t)",
            p_above_lrp=("Chance above LRP", probability),
            p_above_usr=("Chance above USR", probability),
        )
        charts = [self._biomass_chart(region, sentences.title(region), 130) for region in statuses]
        finding = f"{status_sentences.stock_status(statuses[''])} {sentences.zones(assessment)}"
        return Analysis(finding=finding.strip(), table=table, chart=panels(charts))

    def decisions(self, catches_t: Sequence[float] | None = None) -> Analysis:
        """Next year's stock under each catch. With no forecast the table is empty, and the finding says why.

        A model without catches has one row, for fishing as before, whatever ``catches_t`` is.
        """
        assessment = self._assessment
        finding = sentences.outlook(assessment, catches_t).strip()
        if not assessment.has_forecast:
            return Analysis(finding=finding)
        table = assessment.decision_table(catches_t=catches_t)
        legend = sentences.forecast_shift(assessment)
        if assessment.settings.model.catch == "none":
            legend = f"Fishing is taken to go on as before. {legend}"
        return Analysis(finding=finding, table=headed(table, **self._decision_columns), legend=legend)

    def decisions_by_area(self) -> Analysis:
        """A few catch options for each area. The table is empty for a stock of one area, or with no forecast."""
        assessment = self._assessment
        require_converged(assessment.fit())
        if len(assessment.regions) == 1 or not assessment.has_forecast:
            return Analysis()
        return Analysis(
            table=headed(sentences.decisions_by_area(assessment), region="Area", **self._decision_columns)
        )

    def catch(self) -> Analysis:
        """The catch and any TAC by year, which need no model."""
        history = self._assessment.official_catch
        return Analysis(
            table=headed(history, year="Year", catch_t="Catch (t)", tac_t="TAC (t)"),
            chart=catch_and_tac(history, height=150),
        )

    def trends(self) -> str:
        """A paragraph on the latest biomass and exploitation."""
        require_converged(self._assessment.fit())
        biomass, rates = self._assessment.series("biomass_t"), self._assessment.series("exploitation")
        return f"{latest('total biomass', biomass)} {exploitation(rates)}".strip()

    def panels(self) -> Analysis:
        """The summary's four panels: catch, biomass, exploitation and carrying capacity."""
        assessment = self._assessment
        rates = assessment.series("exploitation")
        capacity = sentences.capacity_lines(ProductionReview(assessment), "")
        charts = [
            catch_and_tac(assessment.official_catch, "A  Catch", width=HALF, height=135),
            self._biomass_chart("", "B  Biomass", 135),
            time_series(
                scaled(rates, 100), "Catch over biomass (%)", title="C  Exploitation", width=HALF, height=135
            ),
            time_series(capacity, "Tonnes", title="D  Carrying capacity", width=HALF, height=135),
        ]
        return Analysis(chart=panels(charts))

    @property
    def _decision_columns(self) -> dict[str, Heading]:
        unknown = ("catch_t", "exploitation_pct") if self._assessment.settings.model.catch == "none" else ()
        return {name: heading for name, heading in DECISION_COLUMNS.items() if name not in unknown}

    def _biomass_chart(self, region: str, title: str, height: int) -> Chart:
        status, series = self._assessment.status(region), self._assessment.series(quantity_in(region))
        levels = {"LRP": status.lrp, "USR": status.usr}
        return time_series(series, "Biomass (t)", levels=levels, title=title, width=HALF, height=height)
