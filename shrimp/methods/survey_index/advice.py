"""Stock status and the summary page."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from shrimp.charts.series import HALF, catch_and_tac, scaled, time_series
from shrimp.charts.theme import panels
from shrimp.methods.survey_index import sentences
from shrimp.page import status_sentences
from shrimp.page.analysis import Analysis
from shrimp.page.sentences import exploitation, latest, no_advice, verdict
from shrimp.page.tables import headed

if TYPE_CHECKING:
    from shrimp.methods.survey_index.assessment import SurveyIndex


class Advice:
    """What the index says of the stock.

    >>> Assessment("striped-shrimp").advice.status()
    """

    def __init__(self, assessment: SurveyIndex) -> None:
        self._assessment = assessment

    def status(self) -> Analysis:
        """Each year's index as a multiple of the LRP, with 95% intervals. Raises FitError if the fit failed."""
        multiples = self._assessment.times_lrp()
        return Analysis(
            finding=f"{status_sentences.stock_status(self._assessment.status())} {sentences.multiple(multiples)}",
            table=headed(multiples, year="Year", estimate="Times the LRP", lower="Lower", upper="Upper"),
            chart=time_series(multiples, "Times the LRP", levels={"LRP": 1}),
        )

    def summary(self) -> Analysis:
        """The summary page's four panels and its paragraphs. If the fit failed, only why there is no advice."""
        assessment, fit = self._assessment, self._assessment.fit()
        if not fit.converged:
            return Analysis(finding=no_advice(fit))
        status, index, rates = assessment.status(), assessment.series("index"), assessment.series("exploitation")
        levels = {"LRP": status.lrp, "USR": status.usr}
        panel = partial(time_series, width=HALF, height=135)
        charts = [
            catch_and_tac(assessment.official_catch, "A  Catch", width=HALF, height=135),
            panel(index, "Index (t)", levels=levels, title="B  Biomass index"),
            panel(scaled(rates, 100), "Catch over the index (%)", title="C  Exploitation"),
            panel(assessment.times_lrp(), "Times the LRP", levels={"LRP": 1}, title="D  Status"),
        ]
        paragraphs = [
            f"**Status.** {status_sentences.stock_status(status)}",
            f"**Trends.** {latest('the index', index)} {exploitation(rates)}",
            f"**Red flags.** {sentences.flags_in_brief(assessment)}",
            f"**Reliability.** {verdict(fit)}",
        ]
        return Analysis(finding="\n\n".join(paragraphs), chart=panels(charts))
