"""The advice on a spatial-production stock, as its chapter shows it."""

from collections.abc import Sequence

import pandas as pd

from shrimp.language import say
from shrimp_book.charts.series import catch_and_tac
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.spatial_production import decisions, outlook, status
from shrimp_book.report.tables import headed
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy


class Advice:
    """Status and next year's catch options. All but ``catch`` raise FitError if the fit failed.

    >>> Assessment("newfoundland").advice.decisions(catches_t=[0, 20_000, 40_000])
    """

    def __init__(self, study: SpatialProductionStudy) -> None:
        self._study = study

    def status(self) -> Analysis:
        """The last year's biomass against the reference points, for the stock and for each area."""
        return status.presented(self._study)

    def decisions(
        self, catches_t: Sequence[float] | None = None, *, of: pd.DataFrame | None = None
    ) -> Analysis:
        """Next year's stock under each catch. With no forecast the table is empty, and the finding says why.

        No catch, the last catch and any TAC are always among them. A model without catches has one row, for fishing
        as before, whatever ``catches_t`` is. ``of`` is a result of ``assessment.decision_table``, to present instead.
        """
        return decisions.presented(self._study, catches_t, of)

    def decisions_by_area(self) -> Analysis:
        """The decision table of each area. The table is empty for a stock of one area, or with no forecast."""
        return decisions.by_area(self._study)

    def continuation(self, years: int | None = None) -> Analysis:
        """Several years of fishing as before, for a model without catches. Others have ``assessment.outlook``."""
        return outlook.continuation(self._study, years)

    def catch(self) -> Analysis:
        """The catch and any TAC by year, which need no model."""
        history = self._study.official_catch
        return Analysis(
            table=headed(history, year=say("Year"), catch_t=say("Catch (t)"), tac_t=say("TAC (t)")),
            chart=catch_and_tac(history, height=150),
        )
