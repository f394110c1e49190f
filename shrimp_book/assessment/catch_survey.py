"""The catch-survey assessment: its study, and the objects that its chapters call."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from shrimp.advice.future import Future
from shrimp.inference.result import Check, TableFit
from shrimp.language import english
from shrimp_book.assessment.base import Assessment
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.catch_survey import briefing
from shrimp_book.report.catch_survey.advice import Advice, catches
from shrimp_book.report.catch_survey.cautions import of_indices, own_cautions
from shrimp_book.report.catch_survey.discussion import evidence
from shrimp_book.report.catch_survey.needs import NEEDS
from shrimp_book.report.catch_survey.outlook import prospects
from shrimp_book.report.catch_survey.production import ProductionResults, StateSpaceResults
from shrimp_book.report.catch_survey.reference_points import ReferencePoints
from shrimp_book.report.catch_survey.results import Results
from shrimp_book.report.catch_survey.survey import Survey
from shrimp_book.report.catch_survey.validation import Validation, graded_tests
from shrimp_book.report.shared.briefing import Approach, Briefing, catch_history
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.shared.discussion import Evidence
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.stock.catch_survey.folder import RULES, CatchSurveySettings
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy


class CatchSurvey(Assessment, CatchSurveyStudy):
    """A stock assessed from its catch and survey indices, by Collie-Sissenwine analysis or surplus production.

    >>> Assessment("gulf-of-maine").results.estimates()
    """

    settings: CatchSurveySettings
    folder_rules, needs = RULES, NEEDS
    input_tables = (*RULES.surveys, "monthly_landings", "paired_tows", "catch_history")
    """The tables behind the results, for ``Page`` to say in captions which of them are simulated."""

    @cached_property
    def survey(self) -> Survey:
        """The catch and the survey's indices, in numbers."""
        return Survey(self)

    @cached_property
    def results(self) -> Results:
        """The Collie-Sissenwine analysis, its checks and its estimates."""
        return Results(self)

    @cached_property
    def validation(self) -> Validation:
        """The graded tests of the model behind the advice, and their evidence."""
        return Validation(self)

    @cached_property
    def production(self) -> ProductionResults:
        """The surplus production model, its checks and its estimates."""
        return ProductionResults(self)

    @cached_property
    def state_space(self) -> StateSpaceResults:
        """The production model with process error: its checks, estimates and priors."""
        return StateSpaceResults(self)

    @cached_property
    def reference_points(self) -> ReferencePoints:
        """The limit reference point, and the reference rates per recruit."""
        return ReferencePoints(self)

    @cached_property
    def advice(self) -> Advice:
        """Status and catch advice."""
        return Advice(self)

    def _own_cautions(self) -> Iterator[Caution]:
        return own_cautions(self)

    def _cautions_without_model(self) -> Iterator[Caution]:
        return of_indices(self)

    def _evidence(self) -> Evidence:
        return evidence(self)

    def _briefing(self) -> Briefing:
        return briefing.briefing(self)

    def _approach(self) -> Approach:
        return briefing.APPROACHES[self.advice_model]

    def _catch(self) -> Analysis:
        return replace(catch_history(*catches(self)), finding=self.advice.catch().finding)

    @property
    def _survey_measure(self) -> tuple[str, str]:
        return (english("biomass"), " t") if self.is_survey_in_tonnes else (english("the index"), "")

    def _prospects(self, future: Future) -> Prospects:
        return prospects(self)

    def validation_checks(self, model: str | None = None) -> list[Check]:
        """The graded tests of a model, by default the one behind the advice. A failed fit has none."""
        return graded_tests(self, model)

    @cached_property
    def peels(self) -> dict[str, list[TableFit]]:
        """For released chapters."""
        return {end: self.csa_fit.shortened(end, self.settings.model.peels) for end in ("last", "first")}
