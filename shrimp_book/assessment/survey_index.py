"""The survey-index assessment: its study, and the objects that its chapters call."""

from collections.abc import Callable, Collection, Iterable
from functools import cached_property

from shrimp.inference.result import Check
from shrimp.language import say
from shrimp_book.assessment.base import Assessment
from shrimp_book.report.shared.briefing import Approach, Briefing
from shrimp_book.report.shared.cautions import Caution
from shrimp_book.report.shared.discussion import Evidence
from shrimp_book.report.survey_index import briefing
from shrimp_book.report.survey_index.advice import Advice
from shrimp_book.report.survey_index.cautions import own_cautions
from shrimp_book.report.survey_index.discussion import evidence
from shrimp_book.report.survey_index.needs import NEEDS
from shrimp_book.report.survey_index.red_flags import RedFlags
from shrimp_book.report.survey_index.reference_points import ReferencePoints
from shrimp_book.report.survey_index.results import Results
from shrimp_book.report.survey_index.survey import Survey
from shrimp_book.report.survey_index.validation import Validation
from shrimp_book.stock.survey_index.folder import RULES
from shrimp_book.studies.survey_index.study import SurveyIndexStudy

_SHOW_CAUTIONS = {"abstract", "summary", "discussion", "advisory"}


class SurveyIndex(Assessment, SurveyIndexStudy):
    """A stock judged on a modelled or design-based survey index, against a limit drawn from its history.

    >>> Assessment("striped-shrimp").results.index()
    """

    folder_rules, needs = RULES, NEEDS

    @cached_property
    def survey(self) -> Survey:
        """The tows."""
        return Survey(self)

    @cached_property
    def results(self) -> Results:
        """The model, its checks and the index."""
        return Results(self)

    @cached_property
    def validation(self) -> Validation:
        """The tests of the index."""
        return Validation(self)

    @cached_property
    def reference_points(self) -> ReferencePoints:
        """The limit reference point and its parts."""
        return ReferencePoints(self)

    @cached_property
    def advice(self) -> Advice:
        """Status, and the catch."""
        return Advice(self)

    @cached_property
    def red_flags(self) -> RedFlags:
        """The series that are watched beside the status."""
        return RedFlags(self)

    @property
    def _survey_measure(self) -> tuple[str, str]:
        return say("the swept-area index"), " t"

    def _briefing(self) -> Briefing:
        return briefing.briefing(self, self.validation.grades().finding)

    def _evidence(self) -> Evidence:
        return evidence(self)

    def _approach(self) -> Approach:
        return briefing.approach(self)

    def _own_cautions(self) -> Iterable[Caution]:
        return own_cautions(self)

    def validation_checks(self) -> list[Check]:
        return list(self.validation.checks) if self.gives_advice else []

    def shared_steps(self, chapters: Collection[str]) -> dict[str, Callable[[], object]]:
        steps: dict[str, Callable[[], object]] = {}
        if {*_SHOW_CAUTIONS, "red_flags"} & set(chapters):
            steps["Fitting the red flags"] = lambda: self.flags
        if {*_SHOW_CAUTIONS, "validation"} & set(chapters):
            steps["Validating the index"] = self.validation_checks
        return steps if self.gives_advice else {}
