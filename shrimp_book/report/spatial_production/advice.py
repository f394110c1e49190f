"""The advice on a spatial-production stock, as its chapter shows it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from shrimp.advice import outlook
from shrimp.errors import Unavailable
from shrimp.inference.result import require_converged
from shrimp.language import joined, say
from shrimp.settings import overridden
from shrimp_book.charts.outlook import fan_panel
from shrimp_book.charts.series import HALF, catch_and_tac, time_series
from shrimp_book.charts.theme import Chart, panels
from shrimp_book.formats import estimate, probability
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import status_sentences
from shrimp_book.report.shared.explorer import productivity_name
from shrimp_book.report.spatial_production import sentences
from shrimp_book.report.spatial_production.dynamics import dynamics
from shrimp_book.report.tables import (
    DECISION_COLUMNS,
    USR_COLUMN,
    Heading,
    decline_column,
    headed,
    lower_limit_note,
)
from shrimp_book.studies.spatial_production.inputs import quantity_in

if TYPE_CHECKING:
    from shrimp_book.assessment.spatial_production import SpatialProduction


class Advice:
    """Status and next year's catch options. All but ``catch`` raise FitError if the fit failed.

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
            region=say("Area"),
            value=(say("Biomass (t)"), estimate),
            lrp=(say("LRP (t)"), estimate),
            usr=(say("USR (t)"), estimate),
            p_above_lrp=(say("Chance above LRP"), probability),
            p_above_usr=(say("Chance above USR"), probability),
        )
        charts = [self._biomass_chart(region, sentences.title(region), 130) for region in statuses]
        finding = joined([status_sentences.stock_status(statuses[""]), sentences.zones(assessment)])
        return Analysis(finding=finding.strip(), table=table, chart=panels(charts))

    def decisions(self, catches_t: Sequence[float] | None = None) -> Analysis:
        """Next year's stock under each catch. With no forecast the table is empty, and the finding says why.

        No catch, the last catch and any TAC are always among them.
        A model without catches has one row, for fishing as before, whatever ``catches_t`` is.
        """
        assessment = self._assessment
        finding = sentences.outlook(assessment, catches_t).strip()
        if not assessment.has_forecast:
            return Analysis(finding=finding)
        table = assessment.decision_table(catches_t=catches_t)
        note = lower_limit_note(table["lower_t"], table["p_below_lrp"], assessment.status().lrp)
        legend = joined([sentences.forecast_shift(assessment), note])
        if assessment.settings.model.catch == "none":
            legend = joined([say("Fishing is taken to go on as before."), legend])
        return Analysis(finding=finding, table=headed(table, **self._decision_columns), legend=legend)

    def decisions_by_area(self) -> Analysis:
        """The decision table of each area. The table is empty for a stock of one area, or with no forecast."""
        assessment = self._assessment
        require_converged(assessment.fit())
        if len(assessment.regions) == 1 or not assessment.has_forecast:
            return Analysis()
        table = sentences.decisions_by_area(assessment)
        lrps = {sentences.title(region): assessment.status(region).lrp for region in assessment.regions[1:]}
        return Analysis(
            table=headed(table, region=say("Area"), **self._decision_columns),
            legend=lower_limit_note(table["lower_t"], table["p_below_lrp"], table["region"].map(lrps)),
        )

    def continuation(self, years: int | None = None) -> Analysis:
        """Several years of fishing as before, for a model without catches. Others have ``assessment.outlook``."""
        assessment = self._assessment
        if assessment.settings.model.catch != "none":
            raise Unavailable(say("the model has catches, so its outlook is given by catch"))
        horizon = overridden(assessment.settings.advice, horizon_years=years).horizon_years
        views = outlook.at_each_productivity(
            dynamics(assessment, None),
            dynamics(assessment, assessment.settings.advice.recent_years),
            assessment.settings.seed,
        )
        yardstick = assessment.yardstick()
        tables = {
            name: outlook.path(one, yardstick, horizon).assign(productivity=name)
            for name, one in views.items()
        }
        table = pd.concat(tables.values(), ignore_index=True).assign(catch_t=float("nan"))
        blended, recent = (probability(tables[name]["p_below_lrp"].max()) for name in ("blended", "recent"))
        risks = say(
            "If fishing goes on as before, the chance of being below the LRP is {risk} in the worst year to {year}, "
            "or {recent} if recent productivity lasts.",
            year=assessment.year + horizon,
            risk=blended,
            recent=recent,
        )
        finding = joined([joined(one.basis for one in views.values()), risks], "\n\n")
        past, lrp = assessment.series("biomass_t"), assessment.status().lrp
        top = 1.05 * max(past["upper"].max(), 1.5 * table["upper_50"].max(), lrp)
        charts = [
            fan_panel(past, rows, say("Biomass (t)"), lrp, productivity_name(name), top)
            for name, rows in tables.items()
        ]
        table = headed(
            table,
            productivity=(say("Productivity"), productivity_name),
            year=say("Year"),
            status_value=(say("Biomass (t)"), estimate),
            lower=(say("Lower (t)"), estimate),
            upper=(say("Upper (t)"), estimate),
            p_below_lrp=(say("Chance below LRP"), probability),
        )
        return Analysis(finding=finding, table=table, chart=panels(charts, len(charts)))

    def catch(self) -> Analysis:
        """The catch and any TAC by year, which need no model."""
        history = self._assessment.official_catch
        return Analysis(
            table=headed(history, year=say("Year"), catch_t=say("Catch (t)"), tac_t=say("TAC (t)")),
            chart=catch_and_tac(history, height=150),
        )

    @property
    def _decision_columns(self) -> dict[str, Heading]:
        unknown = ("catch_t", "exploitation_pct") if self._assessment.settings.model.catch == "none" else ()
        columns = DECISION_COLUMNS | USR_COLUMN | decline_column(status_sentences.NOUNS["biomass_t"])
        return {name: heading for name, heading in columns.items() if name not in unknown}

    def _biomass_chart(self, region: str, title: str, height: int) -> Chart:
        status, series = self._assessment.status(region), self._assessment.series(quantity_in(region))
        levels = {say("LRP"): status.lrp, say("USR"): status.usr}
        return time_series(series, say("Biomass (t)"), levels=levels, title=title, width=HALF, height=height)
