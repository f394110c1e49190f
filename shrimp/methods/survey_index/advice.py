"""Stock status and the summary page."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from shrimp.charts.series import HALF, catch_and_tac, scaled, time_series
from shrimp.charts.theme import panels
from shrimp.methods.base import require_converged
from shrimp.methods.survey_index import sentences
from shrimp.page import status_sentences
from shrimp.page.analysis import Analysis
from shrimp.page.sentences import exploitation, latest, no_advice, verdict
from shrimp.page.tables import headed

if TYPE_CHECKING:
    from shrimp.methods.survey_index.assessment import SurveyIndex


class Advice:
    """What the index says of the stock. If the fit failed, all but ``refusal`` and ``catch`` raise FitError.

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
            finding=f"{status_sentences.stock_status(status)} {history}",
            table=headed(multiples, year="Year", estimate="Times the LRP", lower="Lower", upper="Upper"),
            chart=time_series(
                multiples, "Times the LRP", survey=assessment.data.missed(multiples), levels={"LRP": 1}
            ),
            legend=sentences.missed_legend(assessment.data.missed_years),
        )

    def refusal(self) -> str:
        """Why there is no advice. It is empty if the fit passed its checks."""
        fit = self._assessment.fit()
        return "" if fit.converged else no_advice(fit)

    def panels(self) -> Analysis:
        """The summary's four panels: catch, the index, exploitation and status."""
        assessment, status = self._assessment, self._assessment.status()
        index, rates = assessment.series("index"), assessment.series("exploitation")
        percents = scaled(rates, 100)
        levels = {"LRP": status.lrp, "USR": status.usr}
        multiples, missed = assessment.times_lrp(), assessment.data.missed
        panel = partial(time_series, width=HALF, height=135)
        charts = [
            catch_and_tac(assessment.official_catch, "A  Catch", width=HALF, height=135),
            panel(index, "Index (t)", survey=missed(index), levels=levels, title="B  Biomass index"),
            panel(percents, "Catch over the index (%)", survey=missed(percents), title="C  Exploitation"),
            panel(multiples, "Times the LRP", survey=missed(multiples), levels={"LRP": 1}, title="D  Status"),
        ]
        return Analysis(chart=panels(charts), legend=sentences.missed_legend(assessment.data.missed_years))

    def catch(self) -> Analysis:
        """The catch and any TAC by year, which need no model."""
        history = self._assessment.official_catch
        return Analysis(
            table=headed(history, year="Year", catch_t="Catch (t)", tac_t="TAC (t)"),
            chart=catch_and_tac(history, height=150),
        )

    def trends(self) -> str:
        """The latest index and exploitation, against their histories."""
        require_converged(self._assessment.fit())
        index, rates = (
            self._assessment.data.covered(self._assessment.series(name)) for name in ("index", "exploitation")
        )
        return f"{latest('the index', index)} {exploitation(rates)}".strip()

    def red_flags(self) -> str:
        """Which red flags are raised."""
        require_converged(self._assessment.fit())
        return sentences.flags_in_brief(self._assessment)

    def reliability(self) -> str:
        """How the fit fared in its checks."""
        require_converged(self._assessment.fit())
        return verdict(self._assessment.fit())
