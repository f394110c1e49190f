"""The spatial-production assessment: its study, with the objects that its chapters call."""

from collections.abc import Callable, Collection, Iterable
from functools import cached_property

from shrimp.advice.future import Future
from shrimp.inference.result import Check
from shrimp_book.assessment.base import Assessment
from shrimp_book.report.page import SURVEY_TABLES
from shrimp_book.report.shared.briefing import Approach, Briefing
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.shared.discussion import Evidence
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.report.spatial_production.advice import Advice
from shrimp_book.report.spatial_production.briefing import approach, briefing, own_cautions
from shrimp_book.report.spatial_production.discussion import evidence
from shrimp_book.report.spatial_production.history import History
from shrimp_book.report.spatial_production.needs import NEEDS
from shrimp_book.report.spatial_production.outlook import assumptions
from shrimp_book.report.spatial_production.predictors import Predictors
from shrimp_book.report.spatial_production.reference_points import ReferencePoints
from shrimp_book.report.spatial_production.results import Results
from shrimp_book.report.spatial_production.survey import Survey
from shrimp_book.report.spatial_production.validation import Validation, graded_tests
from shrimp_book.stock.spatial_production.folder import RULES
from shrimp_book.studies.spatial_production.study import SpatialProductionStudy

TABLES = (*SURVEY_TABLES, *(name for name in RULES.tables if name != "adjacency"))


class SpatialProduction(Assessment, SpatialProductionStudy):
    """The assessment of a stock whose production changes with its ecosystem.

    >>> assessment = Assessment("newfoundland")
    >>> assessment.results.effects()
    """

    folder_rules, needs, input_tables = RULES, NEEDS, TABLES

    @cached_property
    def survey(self) -> Survey:
        """The patches, and the survey smoothed over them."""
        return Survey(self)

    @cached_property
    def predictors(self) -> Predictors:
        """The predators, climate and plankton that may explain production."""
        return Predictors(self)

    @cached_property
    def results(self) -> Results:
        """The production model's checks, effects and carrying capacity."""
        return Results(self)

    @cached_property
    def validation(self) -> Validation:
        """Tests of the production model."""
        return Validation(self, self.validation_checks)

    @cached_property
    def history(self) -> History:
        """What older records say of the stock before its survey."""
        return History(self)

    @cached_property
    def reference_points(self) -> ReferencePoints:
        """The reference points in use, and others for comparison."""
        return ReferencePoints(self)

    @cached_property
    def advice(self) -> Advice:
        """Status and next year's catch options."""
        return Advice(self)

    def _briefing(self) -> Briefing:
        return briefing(self, self.validation_checks())

    def _evidence(self) -> Evidence:
        return evidence(self)

    def _approach(self) -> Approach:
        return approach(self)

    def _own_cautions(self) -> Iterable[Caution]:
        return own_cautions(self, is_breach_unknown=not self.has_catches and self.lrp_breached is None)

    def validation_checks(self) -> list[Check]:
        return list(self._graded_tests) if self.gives_advice else []

    @cached_property
    def _graded_tests(self) -> list[Check]:
        return graded_tests(self)

    def shared_steps(self, chapters: Collection[str]) -> dict[str, Callable[[], object]]:
        return {"Testing the production model": self.cautions} if self.gives_advice else {}

    def _prospects(self, future: Future) -> Prospects:
        named_t, catches_t = self.named_catches_t(), self.decision_table()["catch_t"].to_numpy()
        return Prospects(
            future, assumptions(self), named_t, catches_t, self.hindcasts, self.outcomes_t, self.managed
        )

    @property
    def lrp_breached(self) -> bool | None:
        """By DFO's rule: probably at or below the LRP now, or next year with no catch. None without advice.

        A model without catches can only project past fishing. If that alone ends below the LRP, this is None too.
        """
        breached = super().lrp_breached
        if breached is False and not self.has_catches and self.has_forecast:
            return None if self.decision_table()["p_below_lrp"].item() > 0.5 else False
        return breached
