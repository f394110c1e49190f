"""Tests of the models, as a chapter shows them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from shrimp.inference.result import require_converged
from shrimp.language import say, say_for
from shrimp_book.charts.retrospective import peel_panel
from shrimp_book.charts.series import HALF, time_series
from shrimp_book.charts.theme import panels
from shrimp_book.formats import decimals, literal
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.catch_survey import sentences, verdicts
from shrimp_book.report.production import evidence
from shrimp_book.report.production.trials import Trials
from shrimp_book.report.shared.grading import grade_table, tally
from shrimp_book.report.tables import headed

if TYPE_CHECKING:
    from shrimp_book.assessment.catch_survey import CatchSurvey


class Validation:
    """Tests of the model behind the advice, unless one names another. Raises FitError if the fit failed.

    >>> Assessment("gulf-of-maine").validation.natural_mortality(values=[0.4, 0.6])
    """

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment = assessment

    @property
    def _trials(self) -> Trials:
        return self._assessment.trials(self._assessment.advice_model)

    def grades(self) -> Analysis:
        """Each test as a pass, a warning or a failure, with what it found."""
        fit = self._assessment.fit()
        require_converged(fit)
        checks = self._assessment.validation_checks()
        return Analysis(finding=tally(checks), table=grade_table({fit.label: checks}))

    def residuals(self) -> Analysis:
        """Each index's residuals by year, and the test of their runs."""
        return evidence.residuals(self._trials)

    def precision(self) -> Analysis:
        """The CV of the main estimates, and any bias in their bootstraps."""
        return evidence.precision(self._assessment.fit(), self._trials)

    def retrospective(self, years: int | None = None) -> Analysis:
        """Stock size, F and catchability from refits without up to ``years`` of the last years."""
        assessment, trials = self._assessment, self._trials
        if years:
            trials = verdicts.trials(assessment, assessment.advice_model, years)
        return evidence.retrospective(trials, assessment.fit())

    def forecasts(self) -> Analysis:
        """Each peel projected one year, beside today's estimate and the survey that followed."""
        return evidence.forecasts(self._trials)

    def process_error(self) -> Analysis:
        """Stock size from the same model with process error added, or taken away."""
        assessment, trials = self._assessment, self._trials
        other = verdicts.other_process_error(assessment, assessment.advice_model)
        adopted, alternative = say("Without (adopted)"), say("With process error")
        if verdicts.has_process_error(assessment, assessment.advice_model):
            adopted, alternative = say("With process error (adopted)"), say_for("process error", "Without")
        lines = {adopted: assessment.series(trials.size)}
        finding = say("The other form of the model failed its checks, so the two cannot be compared.")
        if other.converged:
            lines[alternative] = other.series(trials.size)
            finding = literal(verdicts.process_error(assessment, assessment.advice_model).message)
        return Analysis(
            finding=finding,
            chart=time_series(lines, evidence.size_title(trials), ribbons=1, height=170),
            legend=say("The ribbon is the adopted fit's 80% interval."),
        )

    def first_years(self, years: int | None = None) -> Analysis:
        """The Collie-Sissenwine analysis without up to ``years`` of its first years."""
        assessment, fit = self._assessment, self._assessment.fit("csa")
        require_converged(fit)
        fits = assessment.peeled_fits(years or assessment.settings.model.peels)["first"]
        charts = [
            peel_panel(fit.series(name), [one.series(name) for one in fits if one.converged], axis, "", HALF)
            for name, axis in (("abundance", say("Abundance (millions)")), ("f", say("F, log ratio")))
        ]
        return Analysis(finding=sentences.retrospective(assessment, {"first": fits}), chart=panels(charts))

    def natural_mortality(self, values: Sequence[float] | None = None) -> Analysis:
        """The Collie-Sissenwine analysis under other ``values`` of M. A fit that fails has a blank row."""
        require_converged(self._assessment.fit("csa"))
        table = headed(
            sentences.mortality_table(self._assessment, values),
            m=("M", decimals(3)),
            abundance=say("Last abundance (millions)"),
            relative=(say("Over its mean"), decimals(2)),
            f=(say("Mean F, log ratio"), decimals(2)),
            sum_of_squares=(say("Sum of squares"), decimals(3)),
        )
        return Analysis(finding=sentences.mortality_sensitivity(table), table=table)
