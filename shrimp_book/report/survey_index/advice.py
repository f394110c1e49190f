"""Stock status, and the catch."""

from __future__ import annotations

from typing import TYPE_CHECKING

from shrimp.language import joined, say
from shrimp_book.charts.series import catch_and_tac, time_series
from shrimp_book.report.analysis import Analysis
from shrimp_book.report.shared import status_sentences
from shrimp_book.report.shared.sentences import no_advice
from shrimp_book.report.survey_index import sentences
from shrimp_book.report.tables import headed

if TYPE_CHECKING:
    from shrimp_book.assessment.survey_index import SurveyIndex


class Advice:
    """What the index says of the stock. If the fit failed, ``status`` raises FitError.

    >>> Assessment("striped-shrimp").advice.status()
    """

    def __init__(self, assessment: SurveyIndex) -> None:
        self._assessment = assessment

    def status(self) -> Analysis:
        """Each year's index as a multiple of the LRP, with 95% intervals."""
        assessment = self._assessment
        multiples, status = assessment.times_lrp(), assessment.status()
        history = sentences.years_below(assessment.data.covered(multiples))
        return Analysis(
            finding=joined([status_sentences.stock_status(status), history]),
            table=headed(
                multiples,
                year=say("Year"),
                estimate=say("Times the LRP"),
                lower=say("Lower"),
                upper=say("Upper"),
            ),
            chart=time_series(
                multiples,
                say("Times the LRP"),
                survey=assessment.data.missed(multiples),
                levels={say("LRP"): 1},
            ),
            legend=sentences.missed_legend(assessment.data),
        )

    def refusal(self) -> str:
        """Why there is no advice. It is empty if the fit passed its checks."""
        fit = self._assessment.fit()
        return "" if fit.converged else no_advice(fit)

    def catch(self) -> Analysis:
        """The catch and any TAC by year, which need no model."""
        history = self._assessment.official_catch
        return Analysis(
            table=headed(history, year=say("Year"), catch_t=say("Catch (t)"), tac_t=say("TAC (t)")),
            chart=catch_and_tac(history, height=150),
        )
