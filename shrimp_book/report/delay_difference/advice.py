"""``assessment.advice``: status and the decision tables."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from shrimp_book.report.analysis import Analysis
from shrimp_book.report.delay_difference import decisions, ssb_forecast, status
from shrimp_book.report.delay_difference.bridge import bridge_analysis
from shrimp_book.report.delay_difference.ssb_forecast import SsbForecast
from shrimp_book.report.shared.sentences import no_advice
from shrimp_book.report.shared.status_sentences import definitions
from shrimp_book.studies.delay_difference.study import DelayDifferenceStudy


class Advice:
    """Status and next year's options. Members that need the model raise FitError if it failed.

    ``of`` is a result of the assessment's, to present in place of the usual one.

    >>> assessment.advice.decisions(catches_t=[0, 500, 1000]).table
    """

    def __init__(self, study: DelayDifferenceStudy) -> None:
        self._study = study

    def refusal(self) -> str:
        """A paragraph on why there is no advice, which is empty if there is."""
        return "" if self._study.gives_advice else no_advice(self._study.fit())

    def definitions(self) -> str:
        """A sentence that defines the adopted reference points."""
        return definitions(self._study.status(), *self._study.adopted(), self._study.judged()[0])

    def status(self) -> Analysis:
        """The stock against its reference points."""
        return status.analysis(self._study)

    def projection_basis(self) -> str:
        """A paragraph on what the projection assumes."""
        return decisions.projection_basis(self._study, self._study.projection())

    def decisions(
        self, catches_t: Sequence[float] | None = None, *, of: pd.DataFrame | None = None
    ) -> Analysis:
        """Total biomass after each catch, at average productivity. With logbooks it is the framework's table."""
        return decisions.of_biomass(self._study, self._study.decision_table(catches_t) if of is None else of)

    def ssb_decisions(
        self, catches_t: Sequence[float] | None = None, *, of: pd.DataFrame | None = None
    ) -> Analysis:
        """The same for spawning stock biomass."""
        return decisions.of_ssb(self._study, self._study.ssb_decision_table(catches_t) if of is None else of)

    def ssb_forecast(self) -> SsbForecast:
        """Next year's share of spawners, and how well the SSB table would have done in past years."""
        return ssb_forecast.analysis(self._study)

    def bridge(self, previous: str | Path | None = None) -> Analysis:
        """From the last assessment to this one, a step at a time. ``previous`` is the folder of its build."""
        return bridge_analysis(self._study, previous)
