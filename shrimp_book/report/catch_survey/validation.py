"""Tests of the models, as a chapter shows them."""

from collections.abc import Sequence
from dataclasses import replace

from shrimp.advice.retrospective import Retrospective
from shrimp.catch_survey.fitting import CsaFit
from shrimp.errors import InputError, Problem
from shrimp.inference.result import Check, require_converged
from shrimp.language import joined
from shrimp.production.trials import Trials
from shrimp_book.formats import literal
from shrimp_book.report.analysis import Analyses, Analysis, Judged
from shrimp_book.report.catch_survey import sensitivity
from shrimp_book.report.production import forecasts, precision, residuals, retrospective, validation
from shrimp_book.report.shared.findings import grades_only
from shrimp_book.report.shared.grading import grade_table, tally
from shrimp_book.studies.catch_survey.study import CatchSurveyStudy


def graded_tests(study: CatchSurveyStudy, model: str | None = None) -> list[Check]:
    if not (fit := study.fit(model)).converged:
        return []
    checks = validation.checks(trials := study.trials(model))
    if fit.model != "state-space":
        checks.append(precision.bias_check(fit, trials.q))
    if (other := study.other_process_error(fit.model)).converged:
        checks.append(sensitivity.process_error_check(study, fit, other))
    if isinstance(fit, CsaFit):
        checks.append(sensitivity.mortality_check(fit, study.adopted()[0]))
    return checks


class Validation(Analyses[CatchSurveyStudy]):
    """Tests of the model behind the advice, unless one names another. Raises FitError if the fit failed.

    ``of`` is a result of the assessment's ``retrospective`` or ``refit``, to present in place of the usual one.

    >>> Assessment("gulf-of-maine").validation.natural_mortality(values=[0.4, 0.6])
    """

    def grades(self) -> Analysis:
        """Each test as a pass, a warning or a failure, with what it found."""
        require_converged(fit := self._study.fit())
        checks = graded_tests(self._study)
        # The only test with no section in this chapter.
        mortality = (literal(check.message) for check in checks if check.name == "Natural mortality")
        return Analysis(
            finding=joined([tally(checks), *mortality]), table=grades_only(grade_table({fit.label: checks}))
        )

    def residuals(self) -> Analysis:
        """Each index's residuals by year, and the test of their runs."""
        return residuals.presented(self._study.trials())

    def precision(self) -> Analysis:
        """The CV of the main estimates, and any bias in their bootstraps."""
        return precision.presented(self._study.fit(), self._study.trials())

    def retrospective(self, years: int | None = None, *, of: Retrospective | None = None) -> Analysis:
        """Stock size, F and catchability from refits without up to ``years`` of the last years."""
        trials = self._trials(of or self._study.retrospective(years))
        return retrospective.presented(trials, self._study.fit())

    def forecasts(self, *, of: Retrospective | None = None) -> Analysis:
        """Each peel projected one year, beside today's estimate and the survey that followed."""
        return forecasts.presented(self._trials(of) if of else self._study.trials())

    def _trials(self, result: Retrospective) -> Trials:
        if result.full is not self._study.fit():
            raise InputError(Problem("of", "it is of another fit", "give assessment.retrospective()"))
        return replace(self._study.trials(), peels=result.peels)

    def process_error(self) -> Judged:
        """Stock size from the same model with process error added, or taken away."""
        return sensitivity.process_error(self._study)

    def first_years(self, years: int | None = None, *, of: CsaFit | None = None) -> Analysis:
        """The Collie-Sissenwine analysis without up to ``years`` of its first years."""
        require_converged(fit := of or self._study.csa_fit)
        return sensitivity.first_years(fit, years or fit.options.peels)

    def natural_mortality(
        self, values: Sequence[float] | None = None, *, of: CsaFit | None = None
    ) -> Analysis:
        """The Collie-Sissenwine analysis under other ``values`` of M. A fit that fails has a blank row."""
        require_converged(fit := of or self._study.csa_fit)
        return sensitivity.natural_mortality(fit, values)
