"""The delay-difference assessment: its study, and the objects that its chapters call."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

from shrimp.advice.future import Future
from shrimp.errors import Unavailable
from shrimp.inference.result import Check
from shrimp_book.assessment.base import Assessment
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference import briefing, outlook
from shrimp_book.report.delay_difference.advice import Advice
from shrimp_book.report.delay_difference.cautions import cautions
from shrimp_book.report.delay_difference.discussion import evidence
from shrimp_book.report.delay_difference.fishery import Fishery
from shrimp_book.report.delay_difference.growth import Growth
from shrimp_book.report.delay_difference.needs import NEEDS
from shrimp_book.report.delay_difference.reference_points.chapter import ReferencePoints
from shrimp_book.report.delay_difference.results import Results
from shrimp_book.report.delay_difference.survey import Survey
from shrimp_book.report.delay_difference.traffic_lights.chapter import TrafficLights
from shrimp_book.report.delay_difference.validation.chapter import Validation, validation_checks
from shrimp_book.report.delay_difference.warming import warming_effect
from shrimp_book.report.shared.briefing import Approach, Briefing, catch_history
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.shared.discussion import Evidence
from shrimp_book.report.shared.prospects import Prospects
from shrimp_book.report.shared.status_sentences import NOUNS
from shrimp_book.stock.delay_difference.folder import RULES, DelayDifferenceSettings
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


class DelayDifference(Assessment, DelayDifferenceStudy):
    """The assessment of a folder whose report is ``delay-difference``. Its models are ``seam``, ``tlm`` and ``sdd``.

    The production models ``state-space`` and ``production`` can be fitted too. The first gives the advice for a folder
    that has an index but no recruits or no growth.

    >>> assessment = Assessment("ess")
    >>> assessment.validation.retrospective(years=5).mohns_rho
    """

    settings: DelayDifferenceSettings
    folder_rules, needs = RULES, NEEDS

    @cached_property
    def fishery(self) -> Fishery:
        """Catch, effort and the make-up of the catch."""
        return Fishery(self)

    @cached_property
    def survey(self) -> Survey:
        """The tows, the swept-area index and the lengths."""
        return Survey(self)

    @cached_property
    def growth(self) -> Growth:
        """Ages, the growth curve and the growth rates."""
        return Growth(self)

    @cached_property
    def results(self) -> Results:
        """The fits' checks and estimates."""
        return Results(self)

    @cached_property
    def advice(self) -> Advice:
        """Status, the decision tables and the summary."""
        return Advice(self)

    @cached_property
    def validation(self) -> Validation:
        """Residuals, retrospectives, sensitivities and the self-test."""
        return Validation(self)

    @cached_property
    def reference_points(self) -> ReferencePoints:
        """Candidate limits, MSY and harvest rules."""
        return ReferencePoints(self)

    @cached_property
    def traffic_lights(self) -> TrafficLights:
        """The indicators and their colours."""
        return TrafficLights(self)

    @property
    def _survey_measure(self) -> tuple[str, str]:
        return NOUNS[self.status_quantity], " t"

    def _own_cautions(self) -> Iterator[Caution]:
        return cautions(self)

    def validation_checks(self, model: str | None = None) -> list[Check]:
        return validation_checks(self, model)

    def shared_steps(self, chapters: Collection[str]) -> dict[str, Callable[[], object]]:
        steps: dict[str, Callable[[], object]] = {"Fitting the strata": self.stratum_fits}
        if self.settings.validation.run and not self.uses_production:
            steps["Validating the model"] = self.validation_checks
        if self.gives_advice:
            steps["Testing the effect of temperature"] = partial(warming_effect, self)
        return steps

    def work_ahead(self) -> None:
        if self.uses_production:
            return
        for model in self.tested_models:
            if model != self.advice_model:
                self.validation_checks(model)
        if self.gives_advice:
            with suppress(Unavailable):
                self.yields  # noqa: B018  # two chapters need them, and might run side by side

    def _prospects(self, future: Future) -> Prospects:
        return outlook.prospects(self, future)

    def _briefing(self) -> Briefing:
        return briefing.briefing(self)

    def _briefing_without_model(self) -> Briefing:
        return briefing.with_lights(self, super()._briefing_without_model())

    def _evidence(self) -> Evidence:
        return evidence(self)

    def _approach(self) -> Approach:
        return briefing.approach(self)

    def _catch(self) -> Analysis:
        history = self.data.catch_history
        shown = catch_history(history[history["year"] >= self.data.years[0]])
        return replace(shown, finding=catch_history(history).finding)
