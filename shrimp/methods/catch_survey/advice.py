"""Stock status and the summary page."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from shrimp.charts.series import HALF, catch_and_tac, time_series
from shrimp.charts.theme import panels
from shrimp.methods.base import require_converged
from shrimp.methods.catch_survey import sentences
from shrimp.page import status_sentences
from shrimp.page.analysis import Analysis
from shrimp.page.sentences import latest, no_advice, verdict
from shrimp.page.tables import headed

if TYPE_CHECKING:
    from shrimp.methods.catch_survey.assessment import CatchSurvey


class Advice:
    """What the model behind the advice says of the stock.

    >>> Assessment("gulf-of-maine").advice.status()
    """

    def __init__(self, assessment: CatchSurvey) -> None:
        self._assessment = assessment

    def status(self) -> Analysis:
        """Stock size against the reference points, with 80% limits. Raises FitError if the fit failed."""
        status = self._assessment.status()
        _, axis, unit = sentences.size_words(self._assessment)
        size = self._assessment.series(status.quantity)
        return Analysis(
            finding=status_sentences.stock_status(status, unit, "80%"),
            table=headed(size, year="Year", estimate=axis, lower="Lower", upper="Upper"),
            chart=time_series(size, axis, levels={"LRP": status.lrp, "USR": status.usr}),
        )

    def fishing(self) -> str:
        """The latest fishing mortality against any reference rates. Raises FitError if the fit failed."""
        require_converged(self._assessment.fit())
        return sentences.fishing(self._assessment)

    def summary(self) -> Analysis:
        """The summary page's four panels and its paragraphs. If the fit failed, only why there is no advice."""
        assessment, fit = self._assessment, self._assessment.fit()
        if not fit.converged:
            return Analysis(finding=no_advice(fit))
        status = assessment.status()
        noun, axis, unit = sentences.size_words(assessment)
        size, recruits = assessment.series(status.quantity), assessment.series("recruits")
        catches, catch_unit = sentences.catches(assessment)
        panel = partial(time_series, width=HALF, height=135)
        charts = [
            catch_and_tac(catches, "A  Catch", width=HALF, height=135, unit=catch_unit),
            panel(size, axis, levels={"LRP": status.lrp, "USR": status.usr}, title="B  Stock size"),
            panel(assessment.series("f"), "F", levels=sentences.f_levels(assessment), title="C  Fishing mortality"),
            panel(recruits, "Recruits (millions)", title="D  Recruitment"),
        ]
        paragraphs = [
            f"**Status.** {status_sentences.stock_status(status, unit, '80%')}",
            f"**Trends.** {latest(noun, size, unit)} {latest('recruitment', recruits, ' million')}",
            f"**Fishing.** {self.fishing()}",
            f"**Reliability.** {verdict(fit)} {sentences.assumed_mortality(assessment)}",
        ]
        return Analysis(finding="\n\n".join(paragraphs), chart=panels(charts))
