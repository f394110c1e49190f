"""Tests of the Collie-Sissenwine analysis, as a chapter shows them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from shrimp.charts import diagnostics
from shrimp.charts.series import HALF
from shrimp.charts.theme import panels
from shrimp.methods.base import require_converged
from shrimp.methods.catch_survey import sentences
from shrimp.page.analysis import Analysis
from shrimp.page.formats import decimals
from shrimp.page.tables import headed

if TYPE_CHECKING:
    from shrimp.methods.catch_survey.assessment import CatchSurvey


class Validation:
    """How far the Collie-Sissenwine analysis depends on its years and on M. Raises FitError if the fit failed.

    >>> Assessment("gulf-of-maine").validation.natural_mortality(values=[0.4, 0.6])
    """

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment = assessment

    def retrospective(self, years: int | None = None) -> Analysis:
        """Refits without up to ``years`` of the last years, and then of the first."""
        assessment, fit = self._assessment, self._assessment.fit("csa")
        require_converged(fit)
        peels = assessment.peeled_fits(years or assessment.settings.model.peels)
        charts = []
        for end, fits in peels.items():
            for name, axis in (("abundance", "Abundance (millions)"), ("f", "F, log ratio")):
                shorter = [peel.series(name) for peel in fits if peel.converged]
                charts.append(
                    diagnostics.peels(fit.series(name), shorter, axis, f"Without the {end} years", HALF)
                )
        return Analysis(finding=sentences.retrospective(assessment, peels), chart=panels(charts))

    def natural_mortality(self, values: Sequence[float] | None = None) -> Analysis:
        """Refits under other ``values`` of M, beside the one assumed. A fit that fails has a blank row."""
        require_converged(self._assessment.fit("csa"))
        table = headed(
            sentences.mortality_table(self._assessment, values),
            m=("M", decimals(3)),
            abundance="Last abundance (millions)",
            relative=("Over its mean", decimals(2)),
            f=("Mean F, log ratio", decimals(2)),
            sum_of_squares=("Sum of squares", decimals(3)),
        )
        return Analysis(finding=sentences.mortality_sensitivity(table), table=table)
